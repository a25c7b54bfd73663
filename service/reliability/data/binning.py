"""Binning: a large sample as a few weighted rows with nearly the same likelihood.

Each bin of ages, or of their logarithms, becomes its two-point Gauss quadrature rule, which keeps the bin's count,
mean, variance and third moment. A sum over the bin is then exact for any cubic.

`binned` is accurate enough to answer from, once checked. `coarsely_binned` is only for finding where to start a search.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import BLOCK, Sample, Spans, Times
from service.reliability.distributions.family import Family
from service.reliability.types import Array, Indices

# A group of up to this many rows is not binned. `binned` reduces a larger group of ages to at most this many.
MOST_ROWS = 192
EVEN_BINS, RANKED_BINS, WIDTH_BINS = 96, 24, 6

# For each value: its bin, and its distance from the bin's lower edge. Then each bin's lower edge.
Bins = tuple[Indices, Array, Array]
Binning = Callable[[Array], Bins]


def coarsely_binned(sample: Sample, *, by_rank: bool = False) -> Sample:
    """Return a rough summary of one data set in a few hundred rows, for the first stage of a search.

    With `by_rank`, bins also follow the ranks of the ages. That costs a sort, but preserves a narrow cluster of ages.
    """
    binning = (lambda y: _ranked(y, RANKED_BINS)) if by_rank else (lambda y: _even(y, EVEN_BINS))
    return replace(_with_fewer_times(sample, binning, logged=True), intervals=_pooled(sample.intervals, binning))


def binned(family: Family, sample: Sample) -> Sample:
    """Return an accurate summary of one data set, for methods that evaluate the likelihood at thousands of points.

    The caller must check its result against the whole data.
    """
    if sample.rows <= MOST_ROWS:
        return sample
    if not family.has_threshold:
        sample = _with_fewer_times(sample, lambda y: _ranked(y, MOST_ROWS // 4), logged=family.positive)
    return replace(sample, intervals=_distinct(sample.intervals))


def binned_rows(family: Family, sample: Sample) -> int:
    """Return an upper limit on the number of rows that `binned` leaves, for estimates of run time."""
    most = sample.rows if family.has_threshold else MOST_ROWS
    groups = (sample.failures, sample.survivals, sample.left_censored, sample.entries)
    return sum(min(group.count.size, most) for group in groups) + _distinct(sample.intervals).count.size


def merged(data: LifeData) -> LifeData:
    """Return the data sorted by age, with equal rows merged.

    A search on merged data gives the same result however the rows were ordered or grouped in the request.
    """
    entry = np.zeros(data.rows) if data.entry is None else data.entry
    order = np.lexsort((entry, data.end, data.start))
    keys = np.array([data.start[order], data.end[order], entry[order]])
    first = np.append(data.rows > 0, (keys[:, 1:] != keys[:, :-1]).any(0)).nonzero()[0]
    start, end, entry = keys[:, first]
    return LifeData.of(start, end, np.add.reduceat(data.count[order], first), entry)


def _even(y: Array, bins: int) -> Bins:
    least = y.min()
    width = max(y.max() - least, 1e-12) / (bins - 1e-6)
    offset = y - least
    offset /= width
    which = offset.astype(np.intp)
    offset -= which
    offset *= width
    return which, offset, least + width * np.arange(bins)


def _ranked(y: Array, bins: int) -> Bins:
    """Bin by both value and rank. Bins of equal width limit the error in the tails, and equal counts in the bulk."""
    ordered = np.sort(y)
    edges = np.union1d(np.linspace(ordered[0], ordered[-1], bins, endpoint=False), ordered[:: y.size // bins + 1])
    which = np.searchsorted(edges, y, side="right") - 1
    return which, y - edges[which], edges


def _with_fewer_times(sample: Sample, binning: Binning, logged: bool) -> Sample:
    failures, survivals, left, entries = (
        _two_in_each_bin(group, binning, logged)
        for group in (sample.failures, sample.survivals, sample.left_censored, sample.entries)
    )
    return replace(sample, failures=failures, survivals=survivals, left_censored=left, entries=entries)


def _two_in_each_bin(group: Times, binning: Binning, logged: bool) -> Times:
    time, count = group.time[0], group.count[0]
    if time.size <= MOST_ROWS or (logged and time.min() <= 0):
        return group
    which, offset, edges = binning(np.log(time) if logged else time)
    unit = 1.0 if logged else float(np.ptp(time)) or 1.0  # so that cubes of ages stay in range
    sums = _power_sums(which, offset if logged else offset / unit, count, edges.size)
    used = sums[0] > 0
    units = sums[0, used]
    mean, square, cube = sums[1:, used] / units
    variance = square - mean * mean
    # Tied ages have no variance, although rounding can leave a little.
    variance[variance < 1e-9 * square] = 0
    # The two-point Gauss rule: its nodes are the roots of x² − (third moment/variance)·x − variance.
    half = np.where(variance > 0, (cube - mean * (3 * variance + mean * mean)) / variance / 2, 0)
    root = np.sqrt(half * half + variance)
    upper_share = np.where(root > 0, (root - half) / (2 * root), 0)
    nodes = edges[used] + unit * (mean + half + root * [[-1], [1]])
    weights = units * [1 - upper_share, upper_share]
    nodes, weights = nodes[weights > 0], weights[weights > 0]
    return Times((np.exp(nodes) if logged else nodes)[None], weights[None])


def _power_sums(which: Indices, offset: Array, count: Array, bins: int) -> Array:
    """Σ count·offset^k in each bin, for k from 0 to 3."""
    sums = np.zeros((4, bins))
    for first in range(0, which.size, BLOCK):
        rows = slice(first, first + BLOCK)
        term = count[rows]
        for power, total in enumerate(sums):
            term = term * offset[rows] if power else term
            total += np.bincount(which[rows], term, bins)
    return sums


def _distinct(spans: Spans) -> Spans:
    if spans.count.size <= MOST_ROWS:
        return spans
    distinct, rows = np.unique(spans.start[0] + 1j * spans.end[0], return_inverse=True)
    return Spans(distinct.real[None], distinct.imag[None], np.bincount(rows, spans.count[0]).astype(float)[None])


def _pooled(spans: Spans, binning: Binning) -> Spans:
    """Merge intervals that have similar ends and similar widths into one, at their mean start and end."""
    start, end, count = (column[0] for column in spans)
    if count.size <= MOST_ROWS:
        return spans
    which = binning(np.log(end))[0] * WIDTH_BINS + _even(np.log(1 - start / end), WIDTH_BINS)[0]
    units, starts, ends = (np.bincount(which, weight).astype(float) for weight in (count, count * start, count * end))
    used = units > 0
    return Spans((starts / units)[None, used], (ends / units)[None, used], units[None, used])
