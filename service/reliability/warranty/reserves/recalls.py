"""Unmarked campaigns on the oldest units. An age curve bends to fit one, and so hides it from the search for bursts.

Wear reaches each lot at the same age, and a campaign reaches its lots in the same months. So a block of lots and months
is compared with the other cells of the same ages, and no curve is assumed. Given the claims at one age, those in the
block are binomial. This is a scan statistic that is stratified by age, as in Kulldorff and others (2005), "A space-time
permutation scan statistic for disease outbreak detection".
"""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.bursts import LONGEST_CAMPAIGN
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

RATIOS = np.array([1.5, 2.2, 3.3, 5, 8, 14, 30, 100])  # These ratios of a block's rate to the usual rate are tried.
MOST_BLOCKS = 1500  # A rough score ranks all blocks, and the likelihood is computed for this many of the best.
FADED_SHARE = 1 / 3  # A run has faded if its last month has at most this share of the claims of its peak month.
EDGE_SHARE = 0.85  # Counting from the oldest lot, a run's edge is the lot at which this share of its claims is reached.
EDGE_HEIGHT = 0.6  # A run tapers like wear if the lots at its edge have at most this share of its peak lots' claims.
SHORT_RUN = 6  # A run of up to this many months is too short to show whether it grows.
WEAR_GROWTH = 1.5  # A run grows like wear if its later half has over this multiple of the claims of its earlier half.


class Cells(NamedTuple):
    """One group's claims by cell. The months of the lots and of the reports are on the same scale."""

    lots: Indices
    months: Indices
    counts: Array
    expected: Array  # Only the ratios between cells of the same age matter.


def find_recall(cells: Cells, is_steep: bool) -> tuple[int, int] | None:
    """Return the first month of a campaign on the oldest lots and the month after its last, if there is one.

    A block is the oldest so many lots in a run of months. The best block must explain the claims far better than a bad
    build, which raises those lots in every month. It must also do better than a season or a batch, which raises every
    lot in some months. That second test is skipped if the curve `is_steep`, since younger lots then have few claims.
    """
    origin = int(cells.lots.min())
    lots, months = cells.lots - origin, np.maximum(cells.months, cells.lots) - origin
    ages, size = months - lots, int(months.max()) + 1
    counts, due = (cross_sums(ages, lots, values, size, size) for values in (cells.counts, cells.expected))
    claims, shares = counts.sum(axis=1), due / np.maximum(due.sum(axis=1, keepdims=True), 1e-300)
    running = np.pad(np.array([counts, shares]).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))

    def best_of(blocks: Indices) -> tuple[float, float, Indices]:
        """The best block's log likelihood ratio, its ratio of rates, and the block: its lots, start and stop."""
        age, (width, start, stop) = np.arange(size), blocks.T[..., None]
        low, high = (np.minimum(end - age, width).clip(0) for end in (start, stop))
        inside, share = running[:, age, high] - running[:, age, low]
        gains = np.array([inside.sum(axis=1) * np.log(it) - np.log1p(share * (it - 1)) @ claims for it in RATIOS])
        ratio, block = np.unravel_index(gains.argmax(), gains.shape)
        return float(gains.max()), float(RATIOS[ratio]), blocks[block]

    usual = claims[ages] * cells.expected / np.maximum(due.sum(axis=1)[ages], 1e-300)
    by_lot_and_month = cross_sums(lots, months, cells.counts, size, size)
    blocks = _likely_blocks(by_lot_and_month, cross_sums(lots, months, usual, size, size))
    if not blocks.size:
        return None
    gain, ratio, (width, start, stop) = best_of(blocks)
    if ratio < PRIORS.least_burst_ratio:
        return None
    bad_builds = np.column_stack([np.arange(size), np.zeros(size, np.intp), np.full(size, size)])
    seasons = np.column_stack([np.full(size * (size + 1) // 2, size), *np.triu_indices(size + 1, 1)])
    gain -= max(best_of(bad_builds)[0], 0.0 if is_steep else best_of(seasons)[0])
    fitted = cells.expected * np.where((lots < width) & (months >= start) & (months < stop), ratio, 1.0)
    fitted *= (claims / np.maximum(np.bincount(ages, fitted, size), 1e-300))[ages]
    dispersion = ((cells.counts - fitted) ** 2 / (fitted + 1)).sum() / (fitted / (fitted + 1)).sum()
    if gain < PRIORS.recall_evidence * max(dispersion, 1.0):
        return None
    # Reports trail the repairs, so the months on each side hold some of the campaign too. A large one trails further.
    start, stop = max(start - 1, 0), min(stop + 1 + is_steep, size)
    if stop == size and _may_be_wear(by_lot_and_month[:, start:]):
        return None
    return origin + int(start), origin + int(stop)


def _may_be_wear(counts: Array) -> bool:
    """Whether a run that reaches the last month may be wear, given its claims by lot and month.

    A season or a new part number makes wear start in one month, as a campaign does. But wear goes on, and it tapers
    from the oldest lots to the younger ones, where a campaign stops at its last lot.
    """
    by_lot, by_month = counts.sum(axis=1), counts.sum(axis=0)
    if by_month[-1] <= FADED_SHARE * by_month.max():
        return False
    edge = int(by_lot.cumsum().searchsorted(EDGE_SHARE * by_lot.sum()))
    tapers = by_lot[max(edge - 1, 0) : edge + 1].mean() <= EDGE_HEIGHT * np.sort(by_lot)[-2:].mean()
    half = by_month.size // 2
    grows = by_month.size > SHORT_RUN and by_month[-half:].sum() > WEAR_GROWTH * by_month[:half].sum()
    return bool(tapers or grows)


def _likely_blocks(counts: Array, usual: Array) -> Indices:
    """Return the blocks that have most claims over the `usual` ones. Both tables are by lot and month."""
    size = len(counts)
    width, start, length = np.indices((size, size, LONGEST_CAMPAIGN)).reshape(3, -1)
    blocks = np.column_stack([width + 1, start, start + length + 1])[start + length < size]
    width, start, stop = blocks.T
    running = np.pad(np.array([counts, usual]).cumsum(axis=1).cumsum(axis=2), ((0, 0), (1, 0), (1, 0)))
    inside, due = running[:, width, stop] - running[:, width, start]
    scores = (inside - due) / (due + 1) ** 0.25
    likely = np.flatnonzero((inside >= PRIORS.fewest_in_burst) & (inside > due + np.sqrt(due.clip(0))))
    return blocks[likely[np.argsort(-scores[likely], kind="stable")[:MOST_BLOCKS]]]
