"""Turnbull's innermost intervals: the only places where the likelihood gains by putting failures.

Reference: Turnbull (1976), The empirical distribution function with arbitrarily grouped, censored and truncated data.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.nonparametric.risk import tally
from service.reliability.types import Array, Indices


class TurnbullCells(NamedTuple):
    """Disjoint cells (start, end] in rising order; equal ends make a single age."""

    start: Array
    end: Array
    survivors: Array  # units known to have been watched through the whole cell, and to have outlived it
    # Each distinct kind of failure lies somewhere in the cells first, ..., stop − 1.
    first: Indices
    stop: Indices
    failures: Array


def innermost_cells(data: LifeData) -> TurnbullCells:
    """Return the data's innermost intervals, and the range of them in which each failure may lie."""
    failed = data.failed
    entry = np.zeros(0) if data.entry is None else data.entry
    ages, place = data.distinct_ages
    # Slot 2i is the age ages[i] itself, and slot 2i + 1 is the open stretch after it.
    opens, closes, enters = np.split(2 * place + 1, [data.rows, data.rows + int(failed.sum())])
    opens[data.exact] -= 1
    enters[entry == 0] = 0
    slots = 2 * ages.size + 1

    # A cell opens where a unit was last seen working. It closes at the end of a failure's interval, or at an entry.
    # Moving hazard from any other age into a cell cannot lower the likelihood.
    opening, closing = np.zeros((2, slots), bool)
    opening[opens] = closing[closes] = closing[enters] = True
    marks = np.flatnonzero(opening | closing)
    inner = np.flatnonzero(opening[marks[:-1]] & closing[marks[1:]])
    low, high = marks[inner], marks[inner + 1]
    # For each slot, this is the number of cells that open before it.
    cells_before = np.arange(low.size + 1).repeat(np.diff(np.concatenate([[-1], low, [slots - 1]])))

    def up_to_each(cell: Indices, count: Array | None = None) -> Array:
        """For each cell, total the events whose number is that cell's or lower."""
        return np.bincount(cell, count, low.size + 1)[:-1].cumsum()

    opened, stop = cells_before[opens], cells_before[closes]
    watched = up_to_each(cells_before[enters], data.count) if entry.size else data.units
    survivors, first = watched - up_to_each(opened, data.count), opened[failed]
    # A cell that no failure's interval covers is dropped, and the others are numbered again.
    if not (covered := up_to_each(first) > up_to_each(stop)).all():
        place = np.append(0, covered.cumsum())
        low, high, survivors, first, stop = low[covered], high[covered], survivors[covered], place[first], place[stop]
    spans = _merge_equal_spans(first, stop, data.count[failed])
    return TurnbullCells(ages[low // 2], ages[(high - 1) // 2], survivors, *spans)


def _merge_equal_spans(first: Indices, stop: Indices, count: Array) -> tuple[Indices, Indices, Array]:
    """Return the distinct ranges of cells, from `first` up to `stop`, and the total count of each."""
    keys, count = tally(first << 32 | stop, count)  # Each range is one number, with `first` in its upper half.
    return keys >> 32, keys & (2**32 - 1), count
