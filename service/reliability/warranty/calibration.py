"""The width of a forecast's bounds, estimated by rolling-origin evaluation on the same chart.

Tashman (2000), "Out-of-sample tests of forecasting accuracy: an analysis and review".

The model is fitted again at each of the latest cut-offs, and forecasts what followed. Let z be the error of the log
count over its standard deviation. Let r be the share of that variance which is the model's and not count noise. Let w
be a weight that falls with the cut-off's age, and ν₀ the prior's degrees of freedom. Then

    width² = (ν₀ + Σ w·r·(z² − 1 + r)) / ν,    ν = ν₀ + Σ w·r²

multiplies the model's variance, and the bounds are Student's t with ν degrees of freedom.
"""

from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS
from service.reliability.warranty.rate_fitting import refit_rate_models
from service.reliability.warranty.rate_model import ClaimCells, RateFit
from service.reliability.warranty.return_rate import ReturnRate


class Replay(NamedTuple):
    """A forecast from one cut-off beside the actual returns. Both are running totals over the periods that followed."""

    cutoff: int
    actual: Array
    expected: Array
    variance: Array  # of the log of `expected`


class Calibration(NamedTuple):
    """The backtest's forecasts, and the width and degrees of freedom that they give for 1, 2, 3... periods ahead."""

    replays: list[Replay]
    width: Array
    df: Array

    def at(self, periods: Indices) -> tuple[Array, Array]:
        """Return the width and the degrees of freedom so many periods ahead. The last ones serve for longer
        forecasts.
        """
        index = np.minimum(periods, self.width.size) - 1
        return self.width[index], self.df[index]


class _CutChart(NamedTuple):
    """A chart's cells before a cut-off, and the later cells of the lots that had shipped by then."""

    cutoff: int
    periods: int  # from the cut-off to the end of the chart
    known: ClaimCells
    later: ClaimCells


def calibrate(rates: Sequence[ReturnRate]) -> list[Calibration]:
    """Backtest each rate on the cells that it was fitted to."""
    splits = [_splits(rate.cells, rate.timeline.past) for rate in rates]
    subsets = [(rate.fit, split.known) for rate, own in zip(rates, splits, strict=True) for split in own]
    replays = iter(list(map(_replay, chain(*splits), refit_rate_models(subsets))))
    return [_calibration(list(islice(replays, len(own)))) for own in splits]


def _splits(cells: ClaimCells, periods: int) -> list[_CutChart]:
    """Split the cells at each cut-off, the latest first. They lie in the first `periods`. Lot i ships in period i."""
    gap, splits = max(round(PRIORS.backtest_share * periods / PRIORS.backtest_cutoffs), 1), []
    for cutoff in range(periods - gap, PRIORS.backtest_fewest_periods - 1, -gap)[: PRIORS.backtest_cutoffs]:
        before = cells.period < cutoff
        known, later = cells.select(before), cells.select(~before & (cells.lot < cutoff))
        if later.count.size and known.count.any():
            splits.append(_CutChart(cutoff, periods - cutoff, known, later))
    return splits


def _replay(split: _CutChart, refit: RateFit) -> Replay:
    cutoff, size, _, later = split
    lead, mean = later.period - cutoff, refit.expected(later)
    actual, expected = (np.bincount(lead, part, size).cumsum() for part in (later.count, mean))
    variance = refit.variance(refit.gradients(later, mean, lead, size).cumulative())
    return Replay(cutoff, actual, expected, variance / np.maximum(expected, 1e-150) ** 2)


def _calibration(replays: list[Replay]) -> Calibration:
    leads = np.arange(max((replay.actual.size for replay in replays), default=1))
    squares, df = np.full((2, leads.size), float(PRIORS.backtest_prior_df))
    for rank, replay in enumerate(replays):
        actual, expected, variance = (part[np.minimum(leads, part.size - 1)] for part in replay[1:])
        whole = variance + 1 / (expected + 0.5)
        share, error = variance / whole, np.log((actual + 0.5) / (expected + 0.5)) ** 2 / whole
        squares += (
            PRIORS.backtest_decay**rank * share * (np.minimum(error, PRIORS.backtest_largest_error**2) - 1 + share)
        )
        df += PRIORS.backtest_decay**rank * share**2
    return Calibration(replays[::-1], np.sqrt(np.maximum(squares / df, PRIORS.narrowest_width**2)), df)
