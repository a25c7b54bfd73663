"""Labels of periods: which are dates or serial numbers, whether they run without a gap, and how they go on."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from service.reliability.errors import InvalidInput, Remedy

Label = str | int | float

MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_MONTH_NUMBERS = {name.lower(): number for number, full in enumerate(MONTHS) for name in (full, full[:3])}


@dataclass(frozen=True)
class Notation:
    """A way to write periods. `read` numbers them in order, and raises ValueError on a label of another kind."""

    read: Callable[[str], int]
    write: Callable[[int], str]
    steps: tuple[int, ...] = (1,)  # the usual lengths of a period, in what `read` counts
    per_year: float = 0.0  # of what `read` counts; 0 if the labels do not say


@dataclass(frozen=True)
class Calendar:
    """The labels of periods, counted from the first lot's. Beyond those `given`, they go on in the same notation."""

    given: Sequence[Label] = ()
    notation: Notation | None = None
    first: int = 0
    step: int = 1

    @property
    def periods_per_year(self) -> float:
        """The number of periods in a year, or 0 if the labels do not say."""
        return self.notation.per_year / self.step if self.notation else 0.0

    def label(self, period: int) -> Label | None:
        """Return a period's label, or None if it lies beyond the given labels and they do not show how to go on."""
        if period < len(self.given):
            return self.given[period]
        if self.notation is not None:
            try:
                text = self.notation.write(self.first + period * self.step)
                return int(text) if self.given and not isinstance(self.given[0], str) else text
            except (ValueError, OverflowError):  # past the year 9999
                return None
        return None

    def labels(self, start: int, stop: int) -> list[Label | None]:
        """Return the labels of the periods from `start` to `stop` − 1."""
        return [self.label(period) for period in range(start, stop)]


def _groups(pattern: str, text: str) -> tuple[str, ...]:
    if not (match := re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.ASCII)):
        raise ValueError(text)
    return match.groups()


def _parts_of_year(pattern: str, template: str, parts: int, steps: tuple[int, ...] = (1,)) -> Notation:
    """Months or quarters. The year is the group of four digits."""

    def read(text: str) -> int:
        part, year = map(int, sorted(_groups(pattern, text), key=len))
        if not 1 <= part <= parts:
            raise ValueError(text)
        return year * parts + part - 1

    @lru_cache(1024)  # The products of a catalogue share their months.
    def write(number: int) -> str:
        return template.format(year=number // parts, part=number % parts + 1)

    return Notation(read, write, steps, parts)


def _named_months(example: str) -> Notation:
    pattern = r"([a-z]+)([ \-/])(\d{4}|\d{2})"
    name, separator, digits = _groups(pattern, example)

    def read(text: str) -> int:
        month, _, year = _groups(pattern, text)
        if month.lower() not in _MONTH_NUMBERS:
            raise ValueError(text)
        return int(year) * 12 + _MONTH_NUMBERS[month.lower()]

    def write(number: int) -> str:
        return f"{MONTHS[number % 12][: None if len(name) > 3 else 3]}{separator}{number // 12:0{len(digits)}d}"

    return Notation(read, write, (1, 3, 6, 12), 12)


def _day(text: str) -> date:
    return date(*map(int, _groups(r"(\d{4})-(\d\d)-(\d\d)(?:[T ]00:00(?::00)?Z?)?", text)))


def _months_by_date(day: int) -> Notation:
    """Months that are named by one of their days; day 0 is the last."""

    def write(number: int) -> str:
        year, month = divmod(number + (day == 0), 12)
        return (date(year, month + 1, 1) + timedelta(day - 1)).isoformat()

    def read(text: str) -> int:
        found = _day(text)
        number = found.year * 12 + found.month - 1
        if write(number) != found.isoformat():
            raise ValueError(text)
        return number

    return Notation(read, write, (1, 3, 6, 12), 12)


def _read_week(text: str) -> int:
    year, week = map(int, _groups(r"(\d{4})[- ]?W(\d\d?)", text))
    return date.fromisocalendar(year, week, 1).toordinal() // 7


def _write_week(number: int) -> str:
    year, week, _ = date.fromordinal(number * 7 + 1).isocalendar()
    return f"{year:04d}-W{week:02d}"


MONTH = _parts_of_year(r"(\d{4})-(\d\d?)", "{year:04d}-{part:02d}", 12, (1, 3, 6, 12))
WEEK = Notation(_read_week, _write_week, per_year=365.25 / 7)
DAY = Notation(
    lambda text: _day(text).toordinal(), lambda number: date.fromordinal(number).isoformat(), (1, 7, 14, 28), 365.25
)
_SERIAL = Notation(lambda text: int(_groups(r"(-?\d{1,15})", text)[0]), str)
_OTHERS = (
    _parts_of_year(r"(\d{4})/(\d\d?)", "{year:04d}/{part:02d}", 12),
    _parts_of_year(r"(\d\d?)/(\d{4})", "{part:02d}/{year:04d}", 12),
    _parts_of_year(r"(\d\d?)\.(\d{4})", "{part:02d}.{year:04d}", 12),
    _parts_of_year(r"((?:19|20)\d\d)(\d\d)", "{year:04d}{part:02d}", 12),
    _parts_of_year(r"(\d{4})[- ]?Q(\d)", "{year:04d}-Q{part}", 4),
    _parts_of_year(r"Q(\d)[- ](\d{4})", "Q{part} {year:04d}", 4),
)


def _notations(texts: list[str]) -> Iterator[Notation]:
    yield from (MONTH, WEEK, *_OTHERS)
    with suppress(ValueError):
        yield _named_months(texts[0])
    if len(texts) > 1:
        with suppress(ValueError):
            yield _months_by_date(0)
            yield _months_by_date(_day(texts[0]).day)
        # One date alone does not say how long a period is.
        yield DAY
    yield _SERIAL


def calendar_of(labels: Sequence[Label]) -> Calendar:
    """Work out the calendar of lots with these labels. Raises `InvalidInput` for a repeat, a gap or a step back."""
    texts = [str(label) for label in labels]
    _refuse_repeats(texts)
    for notation in _notations(texts):
        try:
            numbers = [notation.read(text) for text in texts]
        except (ValueError, OverflowError):
            continue
        steps = [after - before for before, after in pairwise(numbers)]
        if notation is _SERIAL and not _counts_periods(steps):
            break
        shortest = min(map(abs, steps), default=1)
        step = shortest if shortest in notation.steps else 1
        calendar = Calendar(labels, notation, numbers[0], step)
        _refuse_gaps(calendar, notation, texts, steps)
        return calendar
    return Calendar(labels)


def _counts_periods(steps: list[int]) -> bool:
    """Batch numbers, and codes such as 2552 then 2601, jump about; numbers of periods go up by one."""
    return 2 * steps.count(1) >= len(steps) and all(abs(step) < 40 for step in steps)


def _refuse_repeats(texts: list[str]) -> None:
    seen: set[str] = set()
    for index, text in enumerate(texts):
        if text in seen:
            message = f"Lot {text} comes twice. Send one lot for each period, with its counts added up."
            raise InvalidInput(message, f"/lots/{index}/period", [Remedy("Add up the lots of one period", ask="lots")])
        seen.add(text)


def _refuse_gaps(calendar: Calendar, notation: Notation, texts: list[str], steps: list[int]) -> None:
    for index, step in enumerate(steps, 1):
        if step <= 0:
            message = f"Lot {texts[index]} is not later than lot {texts[index - 1]}. Send lots oldest first."
            raise InvalidInput(message, f"/lots/{index}/period", [Remedy("Put the lots in order", ask="lots")])
    for index, step in enumerate(steps, 1):
        if step != calendar.step:
            missing = notation.write(calendar.first + index * calendar.step)
            raise InvalidInput(
                f"Lot {texts[index]} follows lot {texts[index - 1]}, which leaves a gap at {missing}. "
                "Send a period with no shipments as a lot with `shipped` 0 and returns of 0.",
                f"/lots/{index}/period",
                [Remedy(f"Add a lot for {missing}", ask="lots")],
            )
