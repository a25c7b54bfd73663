"""A reserve's time: months from the end of `as_of`, so the past is negative. Month k runs from k to k + 1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from service.reliability.types import Array, Indices

DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
Days = NDArray[np.datetime64]
# The range of the dates that sales and claims may have.
FIRST_DAY, LAST_DAY = np.datetime64("1950-01-01"), np.datetime64("2199-12-31")
STEPS = 4  # to a month, on the grid that delays are worked on


@dataclass(frozen=True)
class Months:
    """The conversion between dates and a reserve's months, which are counted from the end of the day `as_of`."""

    as_of: np.datetime64

    def last_days(self, months: Indices) -> Days:
        """Return the last day of each of these months.

        A month ends on the same day of the month as `as_of`. If `as_of` ends a calendar month, so does every month.
        """
        own = self.as_of.astype("datetime64[M]")
        month = own + (np.asarray(months) + 1) * MONTH
        last = (month + MONTH).astype("datetime64[D]") - DAY
        if (self.as_of + DAY).astype("datetime64[M]") > own:
            return last
        return np.minimum(month.astype("datetime64[D]") + (self.as_of - own.astype("datetime64[D]")), last)

    def labels(self, months: Indices) -> list[str]:
        """Return the calendar month in which each of these months ends, such as `2025-06`."""
        return self.last_days(months).astype("datetime64[M]").astype(str).tolist()

    def at(self, days: Days, part_of_day: float = 0.5) -> Array:
        """Return the time of each day in months, or NaN for no date. A `part_of_day` of 1 is the end of the day."""
        known = ~np.isnat(days)
        if not known.any():
            return np.full(days.shape, np.nan)
        offsets = (days[known] - self.as_of).astype(np.int64)
        first, last = offsets.min(), offsets.max()
        months = np.arange(min(first, 0) // 28 - 2, max(last, 0) // 28 + 2)
        ends = (self.last_days(months) - self.as_of).astype(float)
        times = np.full(days.shape, np.nan)
        times[known] = np.interp(np.arange(first, last + 1) - 1 + part_of_day, ends, months + 1)[offsets - first]
        return times

    def calendar_months(self, times: Array) -> Days:
        """Return the calendar month in which each time lies."""
        months = self.as_of.astype("datetime64[M]") + np.arange(int(times.min()) - 2, int(times.max()) + 3) * MONTH
        return months[self.at(months.astype("datetime64[D]"), 0.0).searchsorted(times, side="right") - 1]

    def start_of(self, day: str) -> float:
        """Return the time at the start of this day."""
        return self.end_of(np.datetime64(day) - DAY)

    def end_of(self, day: str | np.datetime64) -> float:
        """Return the time at the end of this day."""
        return float(self.at(np.array([day], "datetime64[D]"), 1.0)[0])


def distinct_days(days: Days) -> Days:
    """Return the days that occur, in order. None may be NaT. Counting them is quicker than sorting them."""
    if not days.size:
        return days
    first = days.min()
    return first + np.flatnonzero(np.bincount((days - first).astype(np.intp))) * DAY


def summed(places: Indices, values: Array, size: int = 0) -> Array:
    """Add up `values` by their `places`, into an array of floats that has at least this `size`."""
    return np.bincount(places, values, size).astype(float, copy=False)


def added_rows(places: Indices, table: Array, size: int) -> Array:
    """Add up the rows of a table by their `places`, into a table of `size` rows."""
    if table.size < 8_000:  # Making a sparse matrix would take longer than the sums do.
        width = table.shape[1]
        return summed((places[:, None] * width + np.arange(width)).ravel(), table.ravel(), size * width).reshape(
            size, width
        )
    picks = sparse.csc_array((np.ones(places.size), places, np.arange(places.size + 1)), (size, places.size))
    return np.asarray(picks @ table)


def with_zeros(table: Array, before: int, after: int) -> Array:
    """Add zeros at both ends of the last axis. On a small table this takes a tenth of the time of `np.pad`."""
    wider = np.zeros((*table.shape[:-1], before + table.shape[-1] + after))
    wider[..., before : before + table.shape[-1]] = table
    return wider


def month_of(times: Array) -> Indices:
    """Return the month in which each time lies."""
    return np.floor(times).astype(np.intp)
