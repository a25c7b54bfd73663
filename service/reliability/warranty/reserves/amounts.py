"""Amounts still to come, in a form that adds up over products, and their prediction bounds.

An amount with mean m has two errors. Its mean is lognormal, with log variance (own + sum of shared^2) / m^2: `own`
adds up over products as a variance, and each `shared` error as a standard deviation. Given its mean, a count is
Poisson and a cost is gamma. The two distances to a bound are added in quadrature (the MOVER rule).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array

LARGEST_LOG_SD = 2.5  # past this the delta method means nothing


class FutureAmounts(NamedTuple):
    """The last axis runs over the amounts."""

    mean: Array
    chance: Array  # the variance given the mean
    own: Array
    shared: Array  # a row for each cause
    wear: Array  # a further shared error, on the upper side alone

    def part(self, which: slice | Sequence[int]) -> "FutureAmounts":
        return FutureAmounts(*(values[..., which] for values in self))

    def times(self, factor: float) -> "FutureAmounts":
        return FutureAmounts(*(factor**power * values for power, values in zip((1, 2, 2, 1, 1), self, strict=True)))

    def bounds(self, level: Level, counts: bool = False) -> Estimates:
        mean = np.maximum(self.mean, 1e-300)
        ends = []
        for share in (level.tail, 1 - level.tail):
            variance = self.own + (self.shared**2).sum(axis=0) + (share > 0.5) * self.wear**2
            log_sd = np.minimum(np.sqrt(variance) / mean, LARGEST_LOG_SD)
            of_mean = mean * np.expm1(special.ndtri(share) * log_sd)
            if counts:
                by_chance = stats.poisson.ppf(share, np.minimum(mean, 1e9)) - np.minimum(mean, 1e9)
                by_chance *= np.sqrt(np.maximum(mean / 1e9, 1))
            else:
                shape = np.maximum(mean**2 / np.maximum(self.chance, 1e-12 * mean**2 + 1e-300), 1e-12)
                # The gamma law lacks the chance of no claim at all.
                by_chance = mean * (
                    special.gammaincinv(shape, share) / shape * (shape > -np.log(share) * (share < 0.5)) - 1
                )
            side = np.sign(share - 0.5)
            end = np.maximum(self.mean + side * np.hypot(of_mean, np.maximum(side * by_chance, 0)), 0)
            ends.append(np.where(self.mean > 0, end, 0.0))
        if counts:
            ends = [np.minimum(np.round(ends[0]), np.floor(mean)), np.maximum(np.round(ends[1]), np.ceil(self.mean))]
        return Estimates(self.mean, *ends)


def added(parts: Sequence[FutureAmounts]) -> FutureAmounts:
    """Shorter ones are taken to end in zeros."""
    size = max(part.mean.size for part in parts)
    total = FutureAmounts(*(np.zeros((*values.shape[:-1], size)) for values in parts[0]))
    for part in parts:
        for sums, values in zip(total, part, strict=True):
            sums[..., : values.shape[-1]] += values
    return total
