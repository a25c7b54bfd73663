"""Posterior means and equal-tailed credible bounds from weighted points.

A mean can be infinite in theory through a tail that is too remote to matter. A Weibull scale's is, under the reciprocal
prior. So each mean is winsorised at the probability 1e-8 in each tail. If winsorising at 1e-6 instead moves the values
by 1% of their mean size or more, the mean counts as infinite. For a variance the share is 10%.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.draws import pieces
from service.reliability.bounds.quantities import Quantity
from service.reliability.types import Array, Indices, Mask

# Moments are winsorised at the second of these probabilities. They count as finite if using the first instead changes
# them by less than the shares below.
WINSORISING_TAILS = (1e-6, 1e-8)
MEAN_SHARE = 0.01
VARIANCE_SHARE = 0.1
# Values past this come from parameters at the edge of what can be computed.
LARGEST_FINITE = 1e200

# Percentiles are averaged over nearby normal scores with a fourth-order kernel: it removes the graininess of the
# points, and leaves any cubic unchanged.
_OFFSETS = np.linspace(-5, 5, 201)
_KERNEL = (3 - _OFFSETS**2) * np.exp(-(_OFFSETS**2) / 2)
_KERNEL /= _KERNEL.sum()
BANDWIDTH = 0.12


class Marginal(NamedTuple):
    """One quantity's posterior: its linked values in rising order."""

    quantity: Quantity
    values: Array
    weights: Array
    below: Array  # the probability below each value, with half its own
    order: Indices  # the point that each value belongs to

    def percentile(self, probability: float) -> float:
        """Return the smoothed percentile at this probability, on the linked scale."""
        nearby = np.interp(special.ndtr(special.ndtri(probability) + BANDWIDTH * _OFFSETS), self.below, self.values)
        plain = self._at(probability)
        if not np.isfinite(nearby).all():
            return plain
        # Beside a gap or an overflow the values are not smooth, and the kernel must not carry them far.
        return float(np.clip(plain + _KERNEL @ (nearby - plain), nearby[90], nearby[110]))

    def score(self, value: float) -> float:
        """Return the normal score of the probability below a linked value."""
        return float(special.ndtri(np.interp(value, self.values, self.below)))

    def winsorised(self, tail: float) -> Array:
        """Return the natural values, with those beyond the probability `tail` at either end moved in to that point."""
        return self.quantity.natural(np.clip(self.values, self._at(tail), self._at(1 - tail)))

    def mean(self) -> tuple[float, float]:
        """Return the mean, and the share of it that is due to the far tails. If they dominate, it is infinite."""
        near, far = map(self.winsorised, WINSORISING_TAILS)
        if not np.abs(far).max() < LARGEST_FINITE:
            return np.inf, 1.0
        size = self.weights @ np.abs(far)
        share = float(self.weights @ np.abs(far - near) / size) if size else 0.0
        bounded = np.isfinite(self.quantity.natural(np.array([-np.inf, np.inf]))).all()
        mean = far[0] if far[0] == far[-1] else self.weights @ far
        return float(mean) if bounded or share < MEAN_SHARE else np.inf, share

    @property
    def has_variance(self) -> bool:
        """Whether the variance is finite, and is not dominated by the far tails."""
        clipped = map(self.winsorised, WINSORISING_TAILS)
        near, far = (self.weights @ (values - self.weights @ values) ** 2 for values in clipped)
        return bool(self.values[0] == self.values[-1] or (1 - VARIANCE_SHARE) * far <= near < np.inf)

    def deviations(self) -> Array:
        """Return each point's difference from the mean, in the original order of the points."""
        values = np.empty_like(self.values)
        values[self.order] = winsorised = self.winsorised(WINSORISING_TAILS[1])
        return values - self.weights @ winsorised

    def _at(self, probability: float) -> float:
        return float(self.values[min(int(np.searchsorted(self.below, probability)), len(self.values) - 1)])


class RescaledModels(NamedTuple):
    """Stand-ins for models whose scale overflows. Their ln(age) is shrunk towards `centre` until the scale fits."""

    thetas: Array
    shrink: Array
    centre: float

    def over(self, quantity: Quantity, rows: Mask) -> Array:
        """Return the quantity's linked values for the chosen rows, with the shrinking undone."""
        values = quantity.over(self.thetas[rows])
        # Reliability hardly changes with age in such a model; the other quantities are ages, and stretch back.
        return values if quantity.falling else self.centre + (values - self.centre) / self.shrink[rows, None]


@dataclass(frozen=True, eq=False)
class WeightedPoints:
    """Rows of parameters with weights that sum to 1."""

    thetas: Array
    rescaled: RescaledModels
    weights: Array

    def pieces(self, quantity: Quantity) -> Iterator[Quantity]:
        """Split the quantity along its `at`, so that the marginals of one piece fit in memory."""
        return pieces(quantity, 4 * len(self.thetas)) if quantity.at.size else iter(())

    def marginals(self, quantity: Quantity) -> Iterator[Marginal]:
        """Yield the quantity's marginal posterior at each of its `at`."""
        overflowed = ((self.thetas == 0) | np.isinf(self.thetas)).any(1)
        for piece in self.pieces(quantity):
            values = np.array(piece.over(self.thetas))
            if overflowed.any():
                direct = values[overflowed]
                values[overflowed] = np.where(np.isfinite(direct), direct, self.rescaled.over(piece, overflowed))
            for column in np.where(np.isnan(values), np.inf, values).T:
                order = np.argsort(column)
                weights = self.weights[order]
                yield Marginal(piece, column[order], weights, weights.cumsum() - weights / 2, order)
