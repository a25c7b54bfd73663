"""The periods that head a Nevada chart's rows and columns, as steps along one calendar."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from service.tables import dates
from service.vocabulary import PATTERNS, Cell, folded, unaccented

_QUARTER = re.compile(r"(?P<year>\d{4})[ /_-]?q(?P<part>[1-4])|q(?P<part2>[1-4])[ /_'-]*(?P<year2>\d{4}|\d\d)")
_WEEK = re.compile(
    r"(?P<year>\d{4})[ /_-]?[ck]?w ?(?P<part>\d\d?)|([ck]?w|week) ?(?P<part2>\d\d?)[ /_-]+(?P<year2>\d{4})"
)
_NUMBERED = re.compile(r"(?:(?:month|week|day|quarter|year|period|age|mis|[mpwq])[ _-]?)?(\d{1,4})(?:\.0+)?(?: ?mis)?")
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Period(NamedTuple):
    unit: str  # day, week, week_from, month, quarter, year; month_name if it has no year; number
    step: int
    weekday: int = 0  # on which a `week_from` starts

    def __str__(self) -> str:
        if self.unit == "month":
            return f"{self.step // 12}-{self.step % 12 + 1:02}"
        if self.unit == "quarter":
            return f"{self.step // 4}-Q{self.step % 4 + 1}"
        if self.unit == "week":
            return "{}-W{:02}".format(*date.fromordinal(7 * self.step + 1).isocalendar()[:2])
        if self.unit in ("day", "week_from"):
            return date.fromordinal(self.step if self.unit == "day" else 7 * self.step + self.weekday).isoformat()
        return date(2000, self.step % 12 + 1, 1).strftime("%b") if self.unit == "month_name" else str(self.step)


def parse(cell: Cell) -> Period | dates.Written | None:
    """A period, or a date whose period depends on its neighbours."""
    text = PATTERNS["period_prefix"].sub("", folded(str(cell)[:80]))
    if numbered := _NUMBERED.fullmatch(text):
        number = int(numbered[1])
        return Period("year" if 1950 <= number < 2200 else "number", number)
    if month := dates.MONTHS.get(unaccented(text).rstrip(".")):
        return Period("month_name", month - 1)
    if match := _QUARTER.fullmatch(text) or _WEEK.fullmatch(text):
        year, part = int(match["year"] or match["year2"]), int(match["part"] or match["part2"])
        if match.re is _QUARTER:
            return Period("quarter", 4 * (year + 2000 * (year < 100)) + part - 1)
        try:
            return Period("week", date.fromisocalendar(year, part, 1).toordinal() // 7) if year < 2200 else None
        except ValueError:
            return None
    return dates.parse(text)


def spacing(days: Sequence[date]) -> str | None:
    """The unit that the closest two dates are apart."""
    gap = min(((later - earlier).days for earlier, later in pairwise(sorted(set(days)))), default=None)
    if gap is None:
        return None
    return next(
        unit
        for least, unit in ((360, "year"), (88, "quarter"), (26, "month"), (7, "week_from"), (0, "day"))
        if gap >= least
    )


def of_date(day: date, unit: str, first: date) -> Period:
    if unit in _MONTHS_IN:
        return Period(unit, (12 * day.year + day.month - 1) // _MONTHS_IN[unit])
    if unit == "week":
        return Period(unit, (day.toordinal() - 1) // 7)
    if unit == "week_from":
        weekday = first.toordinal() % 7
        return Period(unit, (day.toordinal() - weekday) // 7, weekday)
    return Period("day", day.toordinal())


def running_on(months: Sequence[Period], first: int) -> list[Period]:
    """Months that have no year, each taken as the next of its name from the step `first`."""
    periods = []
    for month in months:
        first += (month.step - first) % 12
        periods.append(month._replace(step=first))
    return periods
