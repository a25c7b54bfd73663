"""Dates as people write them. One order of day and month holds for a whole file, and is never guessed."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from service.operations.warranty.records_field import iso_date
from service.tables.options import Options
from service.tables.refusals import Advice, quoted
from service.vocabulary import VOCABULARY, Cell, folded, unaccented

ORDERS = ("dmy", "mdy", "ymd")
MONTHS = {
    name[:length]: number
    for number, names in enumerate(VOCABULARY["calendar"]["months"], 1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"  # June or July
}
CLOCK = re.compile(r"[ t,:]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|(?<=\d{4})m(?=\d)|[年月日년월일]")
_PARTS = re.compile(r"[0-9]+|[a-z]+")
_DATE_LIKE = re.compile(r"[0-9a-z][0-9a-z ./,'’_-]{2,40}")
_SERIAL = re.compile(r"([2-7][0-9]{4})([.,][0-9]+)?")  # 1954 to 2119
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_SHORT_ISO = re.compile(r"\s*\d\d-\d\d-\d\d")
_SERIAL_ZERO = date(1899, 12, 30)
_LONGEST_HISTORY = timedelta(days=3653)


class Written(NamedTuple):
    """What a cell may mean."""

    by_order: dict[str, date]  # under each order in which it is a date
    ordered: bool = False  # whether the order matters to its form
    month_only: bool = False


class UnsettledOrder(Exception):
    """The dates do not show the order of day and month. `cases` says when each order that may be right would be."""

    def __init__(self, message: str, cell: Cell, cases: Mapping[str, str]) -> None:
        super().__init__(message)
        self.cell, self.cases = cell, cases

    def advice(self, options: Options) -> list[Advice]:
        return [options.when(case, date_order=order) for order, case in self.cases.items()]


def parse(cell: Cell) -> Written | None:
    if isinstance(cell, str) and (iso := _ISO.fullmatch(cell)):  # by far the commonest form
        return _certain(_date(*iso.groups()))
    text = folded(iso_date(cell) if isinstance(cell, str) else cell)
    if len(text) > 60:
        return None
    if serial := _SERIAL.fullmatch(text):
        return _certain(_SERIAL_ZERO + timedelta(int(serial[1])))
    text = unaccented(_FILLER.sub(" ", _WEEKDAY.sub("", CLOCK.sub("", text)))).strip()
    if not _DATE_LIKE.fullmatch(text):
        return None
    parts = _PARTS.findall(text)
    if len(parts) == 1 and text.isdecimal() and len(text) in (6, 8):
        parts = [text[:4], text[4:6], text[6:]][: len(text) // 2 - 1]
    words = [part for part in parts if part.isalpha()]
    numbers = [part for part in parts if not part.isalpha()]
    if not words:
        return _numeric(numbers)
    return _named(MONTHS[words[0]], numbers, parts[0]) if len(words) == 1 and words[0] in MONTHS else None


def _named(month: int, numbers: list[str], first: str) -> Written | None:
    if len(numbers) == 1:
        return _certain(_date(numbers[0], month, "1"), month_only=True)
    if len(numbers) != 2:
        return None
    day_first, year_first = _date(numbers[1], month, numbers[0]), _date(numbers[0], month, numbers[1])
    if day_first and year_first and not first.isalpha():
        return Written({"dmy": day_first, "mdy": day_first, "ymd": year_first})
    return _certain(day_first or year_first)


def _numeric(numbers: list[str]) -> Written | None:
    if len(numbers) == 2 and 4 in map(len, numbers):
        month, year = sorted(numbers, key=len)
        return _certain(_date(year, month, "1"), month_only=True)
    if len(numbers) != 3:
        return None
    first, second, third = numbers
    if len(first) == 4:
        return _certain(_date(first, second, third))
    readings = _date(third, second, first), _date(third, first, second), _date(first, second, third)
    by_order = {order: day for order, day in zip(ORDERS, readings, strict=True) if day}
    return Written(by_order, ordered=True) if by_order else None


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        return date(number, int(month), int(day)) if 1900 <= number < 2200 else None
    except ValueError:
        return None


def _certain(day: date | None, *, month_only: bool = False) -> Written | None:
    return Written(dict.fromkeys(ORDERS, day), month_only=month_only) if day else None


def possible_orders(written: dict[Cell, Written]) -> list[str]:
    """The orders that fit every date and give different dates. Empty if the order does not matter."""
    open_ = {cell: one.by_order for cell, one in written.items() if one.ordered or len({*one.by_order.values()}) > 1}
    if not open_:
        return []
    orders = [order for order in ORDERS if all(order in readings for readings in open_.values())]
    if not orders:
        raise _mixed(open_)
    if "ymd" in orders and len(orders) > 1:
        orders = _with_likely_year(orders, open_)
    # Nobody writes the month first with points.
    if "dmy" in orders and "mdy" in orders and all(str(cell).count(".") >= 2 for cell in open_):
        orders.remove("mdy")
    outcomes = {tuple(readings[order] for readings in open_.values()): order for order in reversed(orders)}
    return sorted(outcomes.values())


def _with_likely_year(orders: list[str], readings: dict[Cell, dict[str, date]]) -> list[str]:
    """Drops the orders that would take days for two-digit years, which scatters the dates over decades."""
    dates = readings.values()
    spans = {order: max(one[order] for one in dates) - min(one[order] for one in dates) for order in orders}
    year_first, year_last = spans.pop("ymd"), min(spans.values())
    if year_first < year_last:
        return ["ymd"] if year_last > _LONGEST_HISTORY else orders
    could_be_iso = all(_SHORT_ISO.match(str(cell)) or one["ymd"].day == 1 for cell, one in readings.items())
    return orders if could_be_iso and year_first <= _LONGEST_HISTORY else list(spans)


def _mixed(dates: dict[Cell, dict[str, date]]) -> UnsettledOrder:
    usual = max(ORDERS, key=lambda order: sum(order in readings for readings in dates.values()))
    odd = next(cell for cell, readings in dates.items() if usual not in readings)
    other = next(cell for cell, readings in dates.items() if next(iter(dates[odd])) not in readings)
    message = f"{quoted(odd)} and {quoted(other)} put day and month in different orders. Write all dates one way."
    return UnsettledOrder(message, odd, {})


def ambiguity(written: dict[Cell, Written], orders: list[str]) -> UnsettledOrder:
    cell = next(cell for cell, one in written.items() if len({one.by_order[order] for order in orders}) > 1)
    cases = {order: f"{quoted(cell)} is {written[cell].by_order[order]}" for order in orders}
    return UnsettledOrder(
        f"{quoted(cell)} is ambiguous, and no other date shows the order of day, month and year.", cell, cases
    )
