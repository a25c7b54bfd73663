"""Counts and costs that are still to come, in a form that adds up over products, and their prediction bounds.

An amount with the mean m has estimation error and process error. The estimate of the mean is lognormal, with the log
variance (independent variance + Σ correlated errors²)/m². Over products, independent variances add up as variances, and
each correlated error adds up as a standard deviation. Given its mean, a count is Poisson and a cost is gamma.
Wear that has not begun to show, a new cause of claims, and a burst that comes again can only add to an amount. They
widen its upper bound.

The two distances to a bound are added in quadrature. That is the method of variance estimates recovery (MOVER) of Zou
and Donner (2008), "Construction of confidence limits about effect measures: a general approach".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

FEW_CLAIMS = 30  # below this upper bound, it matters that claims are whole
_NONE = np.zeros(1)
_SCORES = np.linspace(-5, 5, 61)  # a grid for the mean over a normal variable
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)


class FutureAmounts(NamedTuple):
    """Several amounts to come, with their errors. The last axis of each member runs over the amounts."""

    mean: Array
    process_variance: Array  # the variance of the outcome, if the mean were known
    independent_variance: Array  # the variance of the mean, from errors that each product has alone
    correlated_errors: Array  # standard errors of the mean that all products share, with a row for each cause
    wear_error: Array  # one more correlated error, for unseen wear, which enters upper bounds only
    jump_variance: Array  # one more independent variance, for a new cause of claims, which does likewise
    burst_variance: Array = _NONE  # another, for bursts that may recur, which `widest_allowance` does not limit

    def part(self, which: slice | Sequence[int] | Indices) -> "FutureAmounts":
        """Return the amounts that `which` picks."""
        whole = self
        if self.burst_variance.shape != self.mean.shape:
            whole = self._replace(burst_variance=np.broadcast_to(self.burst_variance, self.mean.shape))
        return FutureAmounts(*(values[..., which] for values in whole))

    def times(self, factor: float | Array) -> "FutureAmounts":
        """Return the amounts multiplied by a known factor."""
        powers = (1, 2, 2, 1, 1, 2, 2)
        return FutureAmounts(*(factor**power * values for power, values in zip(powers, self, strict=True)))

    def bounds(self, level: Level, counts: bool = False) -> Estimates:
        """Return the means with their prediction bounds. With `counts`, the amounts are claims, and bounds
        are whole.
        """
        tail, variance = 1 - level.tail, self.independent_variance + (self.correlated_errors**2).sum(axis=0)
        lower = self._quantile(level.tail, variance, counts)
        if tail <= 0.5:
            upper = self._quantile(tail, variance, counts)
        else:
            variance = variance + self.burst_variance
            widened = self._quantile(tail, variance + self.wear_error**2 + self.jump_variance, counts)
            widest = self.mean * np.exp(special.ndtri(tail) * PRIORS.widest_allowance)
            upper = np.maximum(self._quantile(tail, variance, counts), np.minimum(widened, widest))
        if counts:
            lower, upper = (
                np.minimum(lower.round(), np.floor(self.mean)),
                np.maximum(upper.round(), np.ceil(self.mean)),
            )
            upper = _raised_to_hold(upper, self.mean, self._log_sd(variance), tail)
        return Estimates(self.mean, lower, upper)

    def _log_sd(self, variance: Array) -> Array:
        return np.minimum(np.sqrt(variance) / np.maximum(self.mean, 1e-300), PRIORS.largest_log_sd)

    def _quantile(self, tail: float, variance: Array, counts: bool) -> Array:
        """The quantile of each outcome by MOVER, given the `variance` of its mean."""
        mean = np.maximum(self.mean, 1e-300)
        of_mean = mean * np.expm1(special.ndtri(tail) * self._log_sd(variance))
        if counts:
            of_process = stats.poisson.ppf(tail, np.minimum(mean, 1e9)) - np.minimum(mean, 1e9)
            of_process *= np.sqrt(np.maximum(mean / 1e9, 1))
        else:
            shape = np.maximum(mean**2 / np.maximum(self.process_variance, 1e-12 * mean**2 + 1e-300), 1e-12)
            # A gamma variable is never 0. The lower quantile is set to 0 where no claim at all is likely enough.
            some_claim = shape > -np.log(tail) * (tail < 0.5)
            of_process = mean * (special.gammaincinv(shape, tail) / shape * some_claim - 1)
        side = np.sign(tail - 0.5)
        end = np.maximum(self.mean + side * np.hypot(of_mean, np.maximum(side * of_process, 0)), 0)
        return np.where(self.mean > 0, end, 0.0)


def _raised_to_hold(upper: Array, mean: Array, log_sd: Array, probability: float) -> Array:
    """Raise the upper bounds of small counts until they hold with this `probability`. MOVER can be a claim short."""
    upper, short = upper.copy(), np.flatnonzero(upper < FEW_CLAIMS)
    while short.size:
        means = mean[short, None] * np.exp(log_sd[short, None] * _SCORES)
        short = short[special.pdtr(upper[short, None], means) @ _WEIGHTS < probability]
        upper[short] += 1
        short = short[upper[short] < FEW_CLAIMS]
    return upper


def in_whole_claims(costs: Estimates, claims: Estimates, level: Level) -> Estimates:
    """Raise each cost's upper bound to what the upper bound of its few `claims` would cost.

    A gamma variable is smooth, so its bound may pay for only part of a claim. Nothing is raised where no claim at all
    is likely enough, because the bound of one claim is then only a rounding.
    """
    is_few = (claims.estimate > -np.log1p(-level.tail)) & (claims.upper < FEW_CLAIMS)
    least = costs.estimate / np.where(is_few, claims.estimate, np.inf) * claims.upper
    least *= 1 + 1e-12  # Rounding error must not leave it short of that many claims at a fixed price.
    return costs._replace(upper=np.maximum(costs.upper, least))


def widest_margins(parts: Estimates) -> Array:
    """Return how far any part's upper bound lies above its estimate, at most. The arrays have a row for each part."""
    margins = parts.upper - parts.estimate
    return margins.max(axis=0, where=np.isfinite(margins), initial=-np.inf)


def covering(total: Estimates, margins: Array) -> Estimates:
    """Raise the upper bounds of a sum until each is at least its parts' `widest_margins` above its estimate."""
    least = total.estimate + margins
    return total._replace(upper=np.where(least > total.upper * (1 + 1e-9), least, total.upper))


def side_by_side(parts: Sequence[FutureAmounts]) -> FutureAmounts:
    """Return the amounts of several products one after another, so that all can be bounded at once."""
    whole = (part.part(slice(None)) for part in parts)
    return FutureAmounts(*(np.concatenate(values, axis=-1) for values in zip(*whole, strict=True)))


def added(parts: Sequence[FutureAmounts]) -> FutureAmounts:
    """Add up the amounts of several products, place by place. Shorter ones are taken to end in zeros."""
    size = max(part.mean.size for part in parts)
    total = FutureAmounts(*(np.zeros((*values.shape[:-1], size)) for values in parts[0]))
    for part in parts:
        for sums, values in zip(total, part, strict=True):
            sums[..., : values.shape[-1]] += values
    return total
