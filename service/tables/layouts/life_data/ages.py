"""Each row's age or interval, from a time or two bounds and a status."""

import math
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.tables.layouts.life_data.statuses import FAILED, INTERVAL, LEFT, SUSPENDED, UNREAD
from service.tables.numbers import Numbers
from service.tables.profiles import OPEN_END, rough_number
from service.tables.refusals import ask, quoted, refuse
from service.tables.table import Table
from service.vocabulary import MISSING


class Lives(NamedTuple):
    """Failures in (start, end]. Equal ends are an exact failure, and an infinite end is a suspension."""

    rows: Indices  # of the table
    start: Array
    end: Array
    count: Array | None = None  # type: ignore[assignment]

    def take(self, chosen: Indices) -> "Lives":
        return Lives(*(None if column is None else column[chosen] for column in self))  # type: ignore[arg-type]


def from_times(table: Table, numbers: Numbers, statuses: Indices | None) -> tuple[Array, Array]:
    columns = table.header.columns
    times = numbers.measures(columns["time"])
    if statuses is None:
        if table.size > 4 and math.isclose(times[:-1].sum(), times[-1]):
            row = table.row_numbers[-1]
            table.warn("possible_total", f"Row {row} was read as a failure, but it is the sum of the rows above it.")
        return times, times
    end = np.where(statuses == SUSPENDED, np.inf, times)
    if statuses.max() < LEFT:
        return times, end
    advice = ask("Name their columns with `start_column` and `end_column`.", "start_column", "end_column")
    table.fault(statuses == INTERVAL, columns["time"], "An interval needs two ages.", advice)
    return np.where(statuses == LEFT, 0, times), end


def from_bounds(table: Table, numbers: Numbers, statuses: Indices | None) -> tuple[Array, Array]:
    columns = table.header.columns
    start, end = numbers.measures(columns["start"], MISSING), numbers.measures(columns["end"], OPEN_END)
    table.fault(np.isnan(start) & np.isnan(end), columns["start"], "The row needs a start or an end.")
    if statuses is not None:
        suspended, left = statuses == SUSPENDED, statuses == LEFT
        differ = (start < end) | (start > end)
        # Beside words for intervals, a failure is exact, and one age is enough. An unread code may be such a word.
        if statuses.max() > FAILED or statuses.min() == UNREAD:
            exact = statuses == FAILED
            start, end = (
                np.where(exact & np.isnan(start), end, start),
                np.where((exact | left) & np.isnan(end), start, end),
            )
        table.fault((statuses >= FAILED) & np.isnan(end), columns["end"], "A failure needs an end age, not {}.")
        table.fault(left & differ & (start > 0), columns["start"], "A left-censored row starts at 0, not {}.")
        case = "units were observed from the first age to the second"
        advice = table.when(case, entry_column=columns["start"], time_column=columns["end"])
        table.fault(suspended & differ, columns["end"], "A suspension has one age, and this row has two.", advice)
        start = np.where(left, 0, np.where(suspended & np.isnan(start), end, start))
        end = np.where(suspended, np.nan, end)
    return np.nan_to_num(start), np.where(np.isnan(end), np.inf, end)


class TwoLists:
    """A column of ages at failure beside one of ages at suspension. Either may be empty on any row."""

    def __init__(self, table: Table, numbers: Numbers) -> None:
        columns = table.header.columns
        self.start, self.suspensions = (
            numbers.measures(columns[role], MISSING) for role in ("time", "suspension_time")
        )
        self.end = self.start
        if "count" in columns or "entry" in columns:
            on_one_row = ~np.isnan(self.start) & ~np.isnan(self.suspensions)
            message = "A row with a count or an entry age must hold either a failure or a suspension, not both."
            table.fault(on_one_row, columns["suspension_time"], message)
        self.count = numbers.units(columns.get("count"))

    def lives(self, rows: Indices) -> Lives:
        ages, both = np.append(self.start[rows], self.suspensions[rows]), np.tile(rows, 2)
        ends = np.append(self.start[rows], np.full(rows.size, np.inf))
        return Lives(both, ages, ends, None if self.count is None else self.count[both]).take(
            np.flatnonzero(~np.isnan(ages))
        )


def without_failures_at_zero(table: Table, lives: Lives) -> Lives:
    """Applies the option `failures_at_zero`. Without it such failures stay, and some families then refuse them."""
    choice = table.options.failures_at_zero
    if choice is None:
        return lives
    age = rough_number(choice)
    if choice != "drop" and not 0 < age < math.inf:
        raise refuse(
            f"`failures_at_zero` must be `drop` or an age above 0, not {quoted(choice)}.", ask("", "failures_at_zero")
        )
    at_zero = (lives.start == 0) & (lives.end == 0)
    units = at_zero.sum() if lives.count is None else lives.count[at_zero].sum()
    if units and choice == "drop":
        message = (
            f"Failures at age 0 were left out ({units:,.0f}), so the result applies only to units that worked when new."
        )
        table.warn("failures_at_zero", message)
        return lives.take((~at_zero).nonzero()[0])
    if units:
        table.warn("failures_at_zero", f"Failures at age 0 ({units:,.0f}) were read as failures by age {age:g}.")
    return lives._replace(end=np.where(at_zero, age, lives.end))
