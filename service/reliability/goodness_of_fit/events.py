"""Exact failures, suspensions and entries in order of age, binned where there are many."""

import math
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.nonparametric.risk import in_order
from service.reliability.numerics.grid_search import chebyshev_points
from service.reliability.types import Array, Indices, Mask

MOST_ROWS = 2_000
# Steps of the grid, and bins that stand in for a sort, for each √units. What binning loses then stays well below
# the sampling error.
STEPS, BINS = 2.0, 12.0


class Events(NamedTuple):
    """The units that leave the risk set at each age, and those of them that fail. At one age, failures come first."""

    time: Array
    leaving: Array  # negative for units that enter
    failing: Array
    on_grid: Mask | None = None  # where binned events give the true counts


class SortedEvents(NamedTuple):
    """One kind of event: rows, or bins of rows, in rising order."""

    age: Array
    units: Array
    top: Array  # no unit of the row is older


def events_of(data: LifeData) -> Events:
    """Return the data's failures, suspensions and entries in order of age. Large data is binned."""
    if data.rows > MOST_ROWS and data.rows > 3 * (steps := int(STEPS * math.sqrt(data.units))):
        return _binned(data, steps)
    time, leaving = data.start, data.count
    if data.entry is not None:
        late = data.entry > 0
        time, leaving = np.append(time, data.entry[late]), np.append(leaving, -leaving[late])
    order = time.argsort(kind="stable")
    leaving = leaving[order]
    return Events(time[order], leaving, leaving * (order < data.exact.stop) if time.size > data.exact.stop else leaving)


def _binned(data: LifeData, steps: int) -> Events:
    """Within each step of a grid, the failures, the suspensions and the entries each move to their mean age."""
    kinds = [_ordered(data.start[rows], data.count[rows]) for rows in (data.exact, data.suspended)]
    if data.entry is not None:
        kinds.append(_ordered(data.entry[data.entry > 0], data.count[data.entry > 0]))
    shares = chebyshev_points(steps // 4 * 4 + 1)
    strides = zip(kinds, (1, 4, 2), strict=False)
    grid = np.unique(np.concatenate([_picked(kind, shares[::stride]) for kind, stride in strides if kind.age.size]))
    failures, suspensions, *entries = (_means(kind, grid, failed=not index) for index, kind in enumerate(kinds))
    parts = [failures, (grid, np.zeros(grid.size)), suspensions, *((time, -count) for time, count in entries)]
    time, leaving = map(np.concatenate, zip(*parts, strict=True))
    order = time.argsort(kind="stable")
    time, leaving = time[order], leaving[order]
    marks = leaving == 0
    marks[:-1] |= marks[1:] & (time[:-1] == time[1:])
    return Events(time, leaving, leaving * (order < failures[0].size), marks)


def _ordered(ages: Array, count: Array) -> SortedEvents:
    """Put events in order by binning, which costs a tenth of a sort. If ties or outliers crowd a bin, sort them."""
    bits = ages.view(np.int64)
    if ages.size > MOST_ROWS and (least := int(bits.min())) > 0:
        # A positive double's bits rise with it, nearly as its logarithm does.
        shift = int((int(bits.max()) - least) / (2 * BINS * math.sqrt(ages.size))).bit_length()
        bins = bits >> shift
        bins -= least >> shift
        total = float(count.sum())
        units = np.bincount(bins, None if total == ages.size else count)
        if units.max() <= math.sqrt(total):
            used = units.nonzero()[0]
            mean = np.bincount(bins, ages if total == ages.size else ages * count)[used] / units[used]
            top = (((used + (least >> shift) + 1) << shift) - 1).view(float)
            top[-1] = ages.max()
            return SortedEvents(np.minimum(mean, top), units[used].astype(float), top)
    ages, count = in_order(ages, count)
    return SortedEvents(ages, count, ages)


def _picked(kind: SortedEvents, shares: Array) -> Array:
    """The ages by which those shares of the units are reached."""
    if kind.units.sum() == kind.units.size:
        rows: Indices = (shares * (kind.units.size - 1) + 0.5).astype(np.intp)
    else:
        running = kind.units.cumsum()
        rows = running.searchsorted(shares * running[-1])
    return kind.top[rows]


def _means(kind: SortedEvents, grid: Array, *, failed: bool) -> tuple[Array, Array]:
    """A failure at an age of the grid belongs to the step before it, and any other event to the step after."""
    ages, count, _ = kind
    if ages.size <= grid.size:
        return ages, count
    edges = np.concatenate([[0], ages.searchsorted(grid, "right" if failed else "left"), [ages.size]])
    filled = edges[1:] > edges[:-1]
    firsts, lasts = edges[:-1][filled], edges[1:][filled] - 1
    units = np.add.reduceat(count, firsts)
    return np.minimum(np.maximum(np.add.reduceat(ages * count, firsts) / units, ages[firsts]), ages[lasts]), units
