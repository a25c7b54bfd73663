"""The width of a forecast's bounds, learnt from how the same model did on the same chart: rolling-origin evaluation.

From each of the latest cut-offs the model is fitted again, and forecasts what followed. With z the error of the log
count over its standard deviation, r the share of that variance that is the model's and not count noise, and a
weight w that falls with the cut-off's age,

    width² = (ν₀ + Σ w·r·(z² − 1 + r)) / ν,    ν = ν₀ + Σ w·r²

multiplies the model's variance, and the bounds are Student's t with ν degrees of freedom.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import ClaimCells, RateFit

CUTOFFS = 6
# The cut-offs lie in this last share of the history, and leave at least so many periods to fit.
REPLAYED_SHARE, SHORTEST_HISTORY = 0.5, 4
# Each cut-off weighs this much less than the next.
FADING = 0.8
# ν₀: how many errors the model's own variance is worth.
PRIOR_FREEDOM = 4.0
# One disaster widens the bounds only as much as an error of this many standard deviations.
LARGEST_ERROR = 4.0
NARROWEST = 0.85


class Replay(NamedTuple):
    """A forecast from one cut-off, added up to the end of each period that followed."""

    cutoff: int
    actual: Array
    expected: Array
    variance: Array  # of the log of `expected`


class Calibration(NamedTuple):
    """`width` and `freedom` are for a forecast of one period, of two, and so on; the last serves for any longer."""

    replays: list[Replay]
    width: Array
    freedom: Array

    def at(self, periods: Indices) -> tuple[Array, Array]:
        index = np.minimum(periods, self.width.size) - 1
        return self.width[index], self.freedom[index]


def calibrate(fit: RateFit, cells: ClaimCells, periods: int) -> Calibration:
    """`cells` are those that were fitted, and lie in the first `periods`. Lot i begins in period i."""
    gap = max(round(REPLAYED_SHARE * periods / CUTOFFS), 1)
    cutoffs = range(periods - gap, SHORTEST_HISTORY - 1, -gap)[:CUTOFFS]
    replays = [replay for cutoff in cutoffs if (replay := _replay(fit, cells, cutoff, periods))]
    leads = np.arange(max((replay.actual.size for replay in replays), default=1))
    squares, freedom = np.full((2, leads.size), float(PRIOR_FREEDOM))
    for rank, replay in enumerate(replays):
        actual, expected, variance = (part[np.minimum(leads, part.size - 1)] for part in replay[1:])
        whole = variance + 1 / (expected + 0.5)
        share, error = variance / whole, np.log((actual + 0.5) / (expected + 0.5)) ** 2 / whole
        squares += FADING**rank * share * (np.minimum(error, LARGEST_ERROR**2) - 1 + share)
        freedom += FADING**rank * share**2
    return Calibration(replays[::-1], np.sqrt(np.maximum(squares / freedom, NARROWEST**2)), freedom)


def _replay(fit: RateFit, cells: ClaimCells, cutoff: int, periods: int) -> Replay | None:
    before = cells.period < cutoff
    known, later = cells.select(before), cells.select(~before & (cells.lot < cutoff))
    if not (known.count.any() and later.count.size):
        return None
    refit, lead, size = fit.refit(known), later.period - cutoff, periods - cutoff
    mean = refit.expected(later)
    actual, expected = (np.bincount(lead, part, size).cumsum() for part in (later.count, mean))
    variance = refit.variance(refit.slopes(later, mean, lead, size).cumulative())
    return Replay(cutoff, actual, expected, variance / np.maximum(expected, 1e-150) ** 2)
