"""Turnbull's innermost intervals: the only places where the likelihood gains by putting failures.

Reference: Turnbull (1976), The empirical distribution function with arbitrarily grouped, censored and truncated data.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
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
    ages, place = np.unique(np.concatenate([data.start, data.end[failed], entry]), return_inverse=True)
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
    covered = (np.bincount(opens[failed], minlength=slots) - np.bincount(closes, minlength=slots)).cumsum()[low] > 0
    low, high = low[covered], high[covered]

    watched = np.bincount(enters, data.count, slots).cumsum()[low] if entry.size else data.units
    survivors = watched - np.bincount(opens, data.count, slots).cumsum()[low]
    cells_before = np.bincount(low + 1, minlength=slots).cumsum()
    spans = merge_equal_spans(cells_before[opens[failed]], cells_before[closes], data.count[failed])
    return TurnbullCells(ages[low // 2], ages[(high - 1) // 2], survivors, *spans)


def merge_equal_spans(first: Indices, stop: Indices, count: Array) -> tuple[Indices, Indices, Array]:
    """Return the distinct ranges of cells, from `first` up to `stop`, and the total count of each."""
    base = int(stop.max(initial=0)) + 1
    keys, which = np.unique(first * base + stop, return_inverse=True)
    return keys // base, keys % base, np.bincount(which, count, keys.size).astype(float)
