"""Downtime in hours: from a length in any unit, or from a start and an end."""

import re

import numpy as np
import pyarrow.compute as pc

from service.reliability.types import Array
from service.tables.column import Column
from service.tables.exports.amounts import Amounts
from service.tables.exports.export import Export
from service.tables.names import name_of
from service.tables.refusals import Advice, when
from service.tables.work_orders.days import DaysByColumn, checked
from service.tables.work_orders.options import DOWNTIME_UNIT, HOURS_IN
from service.tables.work_orders.roles import SPAN, is_named, rank
from service.vocabulary import Cell, expanded, folded, key

_UNITS = {
    word: unit
    for unit, words in {
        "seconds": "s, sec, secs, second, seconds, sek",
        "minutes": "m, min, mins, minute, minutes, minuten, minutos",
        "hours": "h, hr, hrs, hour, hours, hur, std, stunden, heures, horas",
        "days": "d, day, days, tag, tage, jours, días",
    }.items()
    for word in expanded(words)
}
_WITH_UNIT = re.compile(r"([\d.,' -]*\d) ?([^\W\d]+)\.?")
# A spreadsheet's duration, or one typed like it.
_CLOCK_LENGTH = re.compile(r"(?:(\d{1,5}) days?, )?(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?")
_HOURS_AND_MINUTES = re.compile(
    r"(?:(\d{1,5}) ?d(?:ays?)?,? ?)?(\d{1,6}) ?h(?:rs?|ours?)?,? ?(\d\d?) ?m(?:ins?|inutes?)?()"
)
_CLOCKS = (
    r"(?i)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d))?(?:[.,]\d+)?\s*(?P<half>[ap]?)",
    r"(?i)^(?:pt)?(?P<h>\d\d)h?(?P<m>\d\d)m?(?P<s>\d\d)s?(?P<half>)$",
)
_SERIAL_FRACTION = r"^\d{5}[.,](?P<digits>\d+)$"
# SAP stores these in seconds, and shows them in the notification's unit. An export may have either.
_SAP_NAMES = ("auszt", "maintobjectdowntimeduration")
_SURELY_SECONDS = 600  # a median that would be 25 days, if it were in hours
_PERHAPS_MINUTES = 24


class Downtime:
    """A table's downtime. Its lengths are made plain numbers first, to be read under the costs' decimal mark."""

    def __init__(self, orders: Export, unit: str | None) -> None:
        self.orders, self.unit = orders, unit
        if any(is_named(orders, role) and role in orders.roles for role in SPAN) and not is_named(orders, "downtime"):
            orders.roles.pop("downtime", None)
        self.column = orders.column("downtime")
        if self.column is None:
            # Reading the dates may cut off their times of day.
            self._clocks = [self._clock(role) for role in ("down_start", "down_end")]
            return
        for role in SPAN:
            orders.roles.pop(role, None)
        cells = orders.cells(self.column)
        self._clock_lengths, self._stated = cells.map(_clock_length), cells.map(_hours_in_own_unit)
        orders.replace(self.column, cells.recoded(_plain_number))

    def hours(self, amounts: Amounts, days: DaysByColumn) -> Array | None:
        if self.column is None:
            return self._from_span(days)
        lengths = amounts.of(self.column)
        bare = lengths[self.orders.kept & np.isnan(self._stated) & (lengths > 0)]
        hours = lengths * np.where(np.isnan(self._stated), self._hours_in_unit(self.column, bare), self._stated)
        return np.where(np.isnan(self._clock_lengths), hours, self._clock_lengths)

    def _hours_in_unit(self, column: int, bare: Array) -> Array | float:
        """The hours in the unit of each length that states none. `bare` has those that are above 0."""
        orders, name = self.orders, name_of(self.orders.name(column))
        typical = float(np.median(bare)) if bare.size else 0.0
        unit = self.unit or next((_UNITS[word] for word in (*name.remark, *name.words[::-1]) if word in _UNITS), None)
        unit = unit or _UNITS.get(name.whole.removeprefix("downtime"))
        offers = [when(f"they are in {one}", {DOWNTIME_UNIT: one}) for one in HOURS_IN]
        choices = [Advice(f"If that is wrong, set `{DOWNTIME_UNIT}`."), *(Advice("", one.remedies) for one in offers)]
        if not unit and name.whole in _SAP_NAMES and typical >= _SURELY_SECONDS:
            unit = "seconds"
            orders.warn("unit_assumed", f"`{orders.name(column)}` was read in seconds, as SAP stores it.", *choices)
        if not unit and (units := orders.column("downtime_unit")) is not None:
            found = orders.cells(units).map(lambda cell: HOURS_IN.get(_UNITS.get(key(cell), ""), np.nan))
            orders.table.fault(
                np.isnan(found) & orders.filled(units), units, "{} is not a known unit of time.", *offers
            )
            return np.nan_to_num(found, nan=1.0)
        if not unit and typical >= _PERHAPS_MINUTES and not (bare % 1).any():
            message = (
                f"`{orders.name(column)}` states no unit, and was read in hours. Its typical value is {typical:g}, so "
                "it may be in another unit."
            )
            orders.warn("unit_assumed", message, *choices)
        orders.table.settings["downtime_unit"] = unit or "hours"
        return HOURS_IN[unit or "hours"]

    def _clock(self, role: str) -> Array | None:
        """The hour of the day at one end of the downtime, if the table has times."""
        times = self.orders.column(f"{role}_time")
        if (column := self.orders.column(role) if times is None else times) is None:
            return None
        hours = _hours_of_day(self.orders.cells(column))
        if times is not None:
            self.orders.table.fault(np.isnan(hours) & self.orders.filled(times), times, "{} is not a time of day.")
        # A date with no time among those that have one is midnight, as a spreadsheet writes it.
        return None if not np.nansum(hours) else np.nan_to_num(hours) if times is None else hours

    def _from_span(self, days: DaysByColumn) -> Array | None:
        orders, (began, ended) = self.orders, self._clocks
        first, last = orders.column("down_start"), orders.column("down_end")
        is_dated, is_given = first is not None and last is not None, is_named(orders, "down_end")
        if began is not None and ended is not None:
            hours = ended - began
        elif is_dated and is_given:
            hours = np.zeros(orders.size)
        else:
            if is_dated:
                message = "The start and end of downtime have no times of day, so they were not used."
                orders.warn(
                    "column_ignored", message, orders.when("whole days are precise enough", down_end_column=last or 0)
                )
            orders.roles = {role: columns for role, columns in orders.roles.items() if role not in SPAN}
            return None
        role = "down_end" if last is not None else "down_end_time"
        if not is_named(orders, role) and rank(orders, role, end := orders.roles[role][0]):
            orders.assume(role, end, "the end of downtime")
        if not is_dated:  # A stop that has only times of day may run past midnight.
            return hours % 24
        hours = hours + (checked(orders, days, last) - checked(orders, days, first)) / np.timedelta64(1, "h")
        orders.warn_of_blanked(orders.roles[role][0], hours < 0, "cells_ignored", "is before the downtime began")
        return np.where(hours < 0, np.nan, hours)


def _clock_length(cell: Cell) -> float:
    if not (found := _CLOCK_LENGTH.fullmatch(text := folded(cell)) or _HOURS_AND_MINUTES.fullmatch(text)):
        return np.nan
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return 24 * days + hours + minutes / 60 + seconds / 3600


def _hours_in_own_unit(cell: Cell) -> float:
    found = _WITH_UNIT.fullmatch(folded(cell)[:60])
    return HOURS_IN[_UNITS[key(found[2])]] if found and key(found[2]) in _UNITS else np.nan


def _plain_number(cell: Cell) -> Cell:
    """The number without its unit. A length like 2:30 is read apart, and is left blank here."""
    if not np.isnan(_clock_length(cell)):
        return ""
    found = _WITH_UNIT.fullmatch(folded(cell)[:60])
    return found[1] if found and key(found[2]) in _UNITS else cell


def _hours_of_day(cells: Column) -> Array:
    """The time of day in each cell, in hours. It is NaN where there is none."""
    hours = np.full(len(cells), np.nan) if cells.floats is None else cells.floats % 1 * 24
    digits = pc.struct_field(pc.extract_regex(cells.texts, _SERIAL_FRACTION), "digits")
    fraction = pc.binary_join_element_wise("0.", digits, "").cast("float64").to_numpy(zero_copy_only=False)
    hours = np.fmin(hours, 24 * fraction)
    for pattern in _CLOCKS:
        parts = pc.extract_regex(cells.texts, pattern)
        hour, minute, second = (
            pc.utf8_lpad(pc.struct_field(parts, name), 1, "0").cast("float64").to_numpy(zero_copy_only=False)
            for name in "hms"
        )
        half = pc.utf8_lower(pc.struct_field(parts, "half").fill_null("")).to_numpy(zero_copy_only=False)
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
        hours = np.fmin(hours, hour + minute / 60 + second / 3600)
    return hours
