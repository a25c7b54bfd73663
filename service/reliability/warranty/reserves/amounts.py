"""Counts and costs that are still to come, in a form that adds up over products, and their prediction bounds.

An amount with the mean m has estimation error and process error. The estimate of the mean is lognormal, with the log
variance (independent variance + Σ correlated errors²)/m². Over products, independent variances add up as variances, and
each correlated error adds up as a standard deviation. Given its mean, a count is Poisson and a cost is gamma.
Wear that has not begun to show, and a new cause of claims, can only add to an amount. They widen its upper bound.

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


class FutureAmounts(NamedTuple):
    """Several amounts to come, with their errors. The last axis of each member runs over the amounts."""

    mean: Array
    process_variance: Array  # the variance of the outcome, if the mean were known
    independent_variance: Array  # the variance of the mean, from errors that each product has alone
    correlated_errors: Array  # standard errors of the mean that all products share, with a row for each cause
    wear_error: Array  # one more correlated error, for unseen wear, which enters upper bounds only
    jump_variance: Array  # one more independent variance, for a new cause of claims, which does likewise

    def part(self, which: slice | Sequence[int] | Indices) -> "FutureAmounts":
        """Return the amounts that `which` picks."""
        return FutureAmounts(*(values[..., which] for values in self))

    def times(self, factor: float | Array) -> "FutureAmounts":
        """Return the amounts multiplied by a known factor."""
        return FutureAmounts(*(factor**power * values for power, values in zip((1, 2, 2, 1, 1, 2), self, strict=True)))

    def bounds(self, level: Level, counts: bool = False) -> Estimates:
        """Return the means with their prediction bounds. With `counts`, the amounts are claims, and bounds
        are whole.
        """
        mean = np.maximum(self.mean, 1e-300)
        variance, ends = self.independent_variance + (self.correlated_errors**2).sum(axis=0), []
        for tail in (level.tail, 1 - level.tail):
            log_sd = np.sqrt(variance) / mean
            if tail > 0.5:
                widened = np.sqrt(variance + self.wear_error**2 + self.jump_variance) / mean
                log_sd = np.maximum(log_sd, np.minimum(widened, PRIORS.widest_allowance))
            log_sd = np.minimum(log_sd, PRIORS.largest_log_sd)
            of_mean = mean * np.expm1(special.ndtri(tail) * log_sd)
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
            ends.append(np.where(self.mean > 0, end, 0.0))
        if counts:
            ends = [np.minimum(np.round(ends[0]), np.floor(mean)), np.maximum(np.round(ends[1]), np.ceil(self.mean))]
        return Estimates(self.mean, *ends)


def covering(total: Estimates, parts: Sequence[Estimates]) -> Estimates:
    """Raise the upper bounds of a sum until each is at least as far above its estimate as that of any of its parts."""
    margins = np.array([part.upper - part.estimate for part in parts])
    least = total.estimate + margins.max(axis=0, where=np.isfinite(margins), initial=-np.inf)
    return total._replace(upper=np.where(least > total.upper * (1 + 1e-9), least, total.upper))


def added(parts: Sequence[FutureAmounts]) -> FutureAmounts:
    """Add up the amounts of several products, place by place. Shorter ones are taken to end in zeros."""
    size = max(part.mean.size for part in parts)
    total = FutureAmounts(*(np.zeros((*values.shape[:-1], size)) for values in parts[0]))
    for part in parts:
        for sums, values in zip(total, part, strict=True):
            sums[..., : values.shape[-1]] += values
    return total
