"""The distributions of shelf time and reporting lag, estimated from censored or truncated delays.

Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of warranty claims".

A delay d that could be watched for a time T adds one of these to the likelihood:

    f(d), or 1 − F(T) if it has not ended   where those still waiting are known (right censoring: units on a shelf)
    f(d) / F(T)                             where they are not (right truncation: failures not yet reported)

F is the posterior mean over a table of gamma and lognormal distributions, on a grid of `STEPS` to a month.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.months import STEPS, summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

BINS = 60 * STEPS  # bin j is a delay of j / STEPS months; the last also holds all longer ones
_LENGTHS = np.arange(BINS) / STEPS
_EDGES = _LENGTHS[:-1] + 0.5 / STEPS


@dataclass(frozen=True, eq=False)
class Delay:
    """The distribution of a delay, and where it came from."""

    shares: Array  # the probability of each bin
    source: str  # `dates`, `given`, `other_products`, `end_of_cover` or `assumed`
    error: float = 0.0  # the standard error of the mean

    @property
    def mean(self) -> float:
        """The mean delay in months."""
        return float(self.shares @ _LENGTHS)

    @property
    def is_guessed(self) -> bool:
        """Whether there were neither dates nor a given mean to go by."""
        return self.source in ("assumed", "end_of_cover")


@lru_cache(maxsize=256)
def gamma_shares(mean: float, shape: float) -> Array:
    """Return the probability of each bin under a gamma distribution with this mean, in months, and this shape."""
    return _shares(special.gammainc(shape, _EDGES * shape / max(mean, 1e-9)))


def _shares(below: Array) -> Array:
    return np.diff(below, prepend=0.0, append=1.0).clip(0)


class DelayCounts(NamedTuple):
    """Observed delays, counted by bin.

    `ended` counts those that ended in the bin. `running` counts those that were censored at its end. `limited` counts
    those that were truncated there, and so would not have been seen had they been longer.
    """

    ended: Array
    running: Array
    limited: Array

    @classmethod
    def censored(cls, delays: Array, watched: Array, counts: Array) -> "DelayCounts":
        """Count right-censored delays. Each could be `watched` for so many months, and is NaN if it has not ended."""
        last = _last_whole_bin(watched)
        bins = _bins(np.nan_to_num(delays, nan=BINS))
        ended, running = bins <= last, (bins > last) & (last >= 0)
        return cls(_count(bins[ended], counts[ended]), _count(last[running], counts[running]), np.zeros(BINS))

    @classmethod
    def truncated(cls, delays: Array, watched: Array, counts: Array) -> "DelayCounts":
        """Count right-truncated delays. Each is known only because it ended within the months that it was `watched`."""
        last = _last_whole_bin(watched)
        bins = _bins(np.nan_to_num(delays, nan=BINS))
        seen = bins <= last
        return cls(_count(bins[seen], counts[seen]), np.zeros(BINS), _count(last[seen], counts[seen]))

    @classmethod
    def pooled(cls, tallies: Sequence["DelayCounts"]) -> "DelayCounts":
        """Add up the counts of all products, and scale them down to the weight that they have as a prior."""
        total = np.array(tallies).sum(axis=0)
        return cls(*total * min(1.0, PRIORS.pooled_delay_weight / max(total[0].sum(), 1.0)))


def _bins(delays: Array) -> Indices:
    return np.rint(delays * STEPS).clip(0, BINS - 1).astype(np.intp)


def _last_whole_bin(watched: Array) -> Indices:
    return np.floor(np.nan_to_num(watched) * STEPS - 0.5).clip(-1, BINS - 2).astype(np.intp)


def _count(bins: Indices, counts: Array) -> Array:
    return summed(bins, counts, BINS)


@cache
def _table() -> tuple[Array, Array, Array]:
    """Return each candidate distribution's bin probabilities, its log prior, and its log likelihood for each count."""
    means = np.geomspace(0.02, 24, 100)[:, None]
    gammas = [special.gammainc(shape, _EDGES * shape / means) for shape in (0.3, 0.6, 1, 1.5, 2, 3, 5, 12)]
    lognormals = [special.ndtr(np.log(_EDGES / means) / sigma + sigma / 2) for sigma in (0.5, 0.8, 1.2)]
    shares = _shares(np.concatenate(gammas + lognormals))
    likely = (1 - PRIORS.mistyped_share) * shares + PRIORS.mistyped_share / BINS
    below = likely.cumsum(axis=1)
    logs = np.hstack([np.log(likely), np.log(np.maximum(1 - below, 1e-12)), -np.log(below)])
    return shares, np.tile(-0.5 * np.log(means[:, 0]) ** 2, len(gammas + lognormals)), logs


def estimate_delay(own: DelayCounts, pooled: DelayCounts) -> Delay:
    """Return the posterior mean distribution of a delay, given a product's `own` counts and the `pooled` ones."""
    shares, log_prior, logs = _table()
    log_posterior = log_prior + logs @ (np.concatenate(own) + np.concatenate(pooled))
    weights = special.softmax(log_posterior)
    likely = weights > 1e-9
    weights, shares = weights[likely] / weights[likely].sum(), shares[likely]
    means = shares @ _LENGTHS
    error = np.sqrt(weights @ (means - weights @ means) ** 2)
    return Delay(weights @ shares, "dates" if own.ended.any() else "other_products", float(error))
