"""Restoring ties that rounding has broken.

Ages such as 0.1 + 0.2 and 0.3 must count as one age in any method that depends on the order of ages.
"""

from dataclasses import replace

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.types import Array

# The relative difference below which ages are tied. It allows for an age that is the difference of two much larger
# readings.
ROUNDING = 1e-10


def tied(*columns: Array) -> tuple[Array, ...] | None:
    """Return the columns with each run of nearly equal ages replaced by its least, or None if nothing would change."""
    ages = np.concatenate(columns)
    ages = np.sort(ages[np.isfinite(ages)])
    steps = np.diff(ages)
    apart = np.append(True, steps > ROUNDING * ages[1:])
    if not (near := np.append(False, steps > 0) & ~apart).any():
        return None
    runs = apart.nonzero()[0]
    firsts = runs[runs.searchsorted(near.nonzero()[0]) - 1]
    moved, least = np.append(ages[near], np.nan), np.append(ages[firsts], np.nan)

    def restored(column: Array) -> Array:
        place = moved.searchsorted(column)
        return np.where(moved[place] == column, least[place], column)

    return tuple(map(restored, columns))


def with_ties_restored(data: LifeData) -> LifeData:
    """Return the data with nearly equal ages made equal. Each row keeps its kind and its position."""
    if data.has_intervals:  # Turnbull's estimate needs the distinct ages next, so they are sorted only once.
        ages, _ = data.distinct_ages
        if (np.diff(ages) > ROUNDING * ages[1:]).all():
            return data
    entry = np.empty(0) if data.entry is None else data.entry
    if (columns := tied(data.start, data.end, entry)) is None:
        return data
    start, end, entered = columns
    # An interval, or a time at risk, that is itself so short is left as it is.
    short = (start == end) & (data.start != data.end)
    if data.entry is not None:
        short |= (entered == start) & (entry != data.start)
    start, end = np.where(short, data.start, start), np.where(short, data.end, end)
    return replace(data, start=start, end=end, entry=None if data.entry is None else np.where(short, entry, entered))
