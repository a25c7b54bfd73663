"""An age-period-cohort model of claim counts: a negative binomial mixed model, fitted by Laplace's approximation.

Breslow and Clayton (1993), "Approximate inference in generalized linear mixed models".

    count_i ~ negative binomial, with mean μ_i and variance μ_i + φ·μ_i²
    μ_i = exposure_i · Σ_b weight_ib·exp(f_b) · exp(u[lot_i] + v[period_i])

f is the log rate in each bin of age. It, u and v are each a sum of random effects (see `random_effects`). A lot's first
period has a φ of its own, because its count depends on the day that the lot shipped. `rate_fitting` fits the model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.random_effects import (
    AgeCurve,
    RateFactor,
    consecutive,
    multiplier_of,
    rates_and_gradients,
)


@dataclass(frozen=True, eq=False)
class ClaimCells:
    """Cells of one lot in one calendar period each, with the claims that were counted or that are to be predicted.

    A cell's units spend `weights[row]` of time in each bin of age. Cells with the same ages share a row.
    """

    lot: Indices
    period: Indices
    exposure: Array
    row: Indices
    weights: Array  # rows by bins of age
    count: Array
    first: Mask | None = None  # whether each row of `weights` is that of a lot's first period

    @property
    def is_first(self) -> Mask:
        """Whether each cell is its lot's first period."""
        return np.zeros(self.row.size, bool) if self.first is None else self.first[self.row]

    def select(self, kept: Mask | Indices) -> "ClaimCells":
        """Return the cells that a mask or a list of indices picks."""
        lot, period, exposure, row = self.lot[kept], self.period[kept], self.exposure[kept], self.row[kept]
        return ClaimCells(lot, period, exposure, row, self.weights, self.count[kept], self.first)


class Gradients(NamedTuple):
    """The gradients of some sums of expected claims, with a row for each sum.

    They are taken with respect to the age curve's coefficients, the lots' levels and the periods' levels.
    """

    age: Array
    lot: Array
    period: Array
    squares: Array  # the sum of the cells' squared means, each weighted by its overdispersion over the ordinary one

    def cumulative(self) -> "Gradients":
        """Return the gradients of the running totals of the sums."""
        return Gradients(*(part.cumsum(0) for part in self))


class RateFit:
    """A fitted age-period-cohort model. It gives the expected claims of any cells, and the variance of their sums."""

    def __init__(
        self, curve: AgeCurve, factors: Sequence[RateFactor], overdispersions: Array, mode: Array, cholesky: Array
    ) -> None:
        """`mode` is the posterior mode of the seen levels, factor after factor. `cholesky` is the lower Cholesky factor
        of their posterior precision.
        """
        self.curve, self._cholesky = curve, cholesky
        self.factors = factors  # age, lots and periods
        self.overdispersions = overdispersions  # of ordinary periods, and of a lot's first
        self.overdispersion = float(overdispersions[0])
        self._parts = consecutive(factor.seen.size for factor in factors)
        # The age coefficients, and the log multiplier of every lot and of every period, those to come included.
        self.levels = [factor.extend(mode[part]) for factor, part in zip(factors, self._parts, strict=True)]
        # The claims for each unit of exposure, in each bin of age.
        self.rate = multiplier_of(curve.offset + curve.basis @ self.levels[0])

    def sd(self, name: str, count: int | None = None) -> float:
        """Return the named effect's standard deviation: the root mean square of its (first `count`) innovations."""
        prior = next(factor.prior for factor in self.factors if name in factor.prior.places)
        variances = prior.variances[prior.places[name]][:count]
        return math.sqrt(variances.sum() / variances.size) if variances.size else 0.0

    def expected(self, cells: ClaimCells) -> Array:
        """Return the expected claims in each cell."""
        _, lots, periods = self.levels
        return cells.exposure * (cells.weights @ self.rate)[cells.row] * np.exp(lots[cells.lot] + periods[cells.period])

    def gradients(self, cells: ClaimCells, value: Array, sums: Indices, size: int) -> Gradients:
        """Return the gradients of `size` sums of `value`, where cell i belongs to the sum `sums[i]`.

        `value` must be proportional to each cell's expected claims.
        """
        by_row = rates_and_gradients(cells.weights.T, self.curve.basis.T, self.rate)[1].T
        return Gradients(
            cross_sums(sums, cells.row, value, size, len(by_row)) @ by_row,
            cross_sums(sums, cells.lot, value, size, self.factors[1].size),
            cross_sums(sums, cells.period, value, size, self.factors[2].size),
            np.bincount(sums, value**2 * self.overdispersions[cells.is_first * 1], size) / self.overdispersion,
        )

    def variance(self, gradients: Gradients) -> Array:
        """Return the variance of each sum by the delta method, without the Poisson noise of the counts.

        It holds the error of the fit, the effects of the lots and periods that are still to come, and overdispersion.
        """
        through = list(map(RateFactor.through_seen, self.factors, gradients))
        fitting = (linalg.blas.dtrsm(1.0, self._cholesky, np.concatenate(through, 1).T, lower=True) ** 2).sum(0)
        unseen = sum(map(RateFactor.unseen_variance, self.factors, gradients))
        return fitting + unseen + self.overdispersion * gradients.squares

    def prior_variance(self, name: str, gradients: Array) -> Array:
        """Return the prior variance that the named effect of age gives to sums with these gradients by age."""
        prior = self.factors[0].prior
        return (gradients @ prior.loadings[:, prior.places[name]]) ** 2 @ prior.variances[prior.places[name]]

    def variance_by_effect(self, gradients: Gradients) -> dict[str, Array]:
        """Split `variance` among the effects, `overdispersion`, and `past_counts`, the noise in the fitted counts."""
        through = np.hstack(
            [factor.through_seen(gradient) for factor, gradient in zip(self.factors, gradients[:3], strict=True)]
        )
        solved = linalg.cho_solve((self._cholesky, True), through.T, check_finite=False).T
        found = {"overdispersion": self.overdispersion * gradients.squares}
        for factor, gradient, part in zip(self.factors, gradients[:3], self._parts, strict=True):
            found |= factor.unexplained(gradient, through[:, part] - solved[:, part] @ factor.precision)
        return found | {"past_counts": np.maximum(self.variance(gradients) - sum(found.values()), 0)}


def cross_sums(row: Indices, column: Indices, values: Array, rows: int, columns: int) -> Array:
    """Add up `values` into a table of `rows` by `columns`, where each value has its own `row` and `column`."""
    return np.bincount(row * columns + column, values, rows * columns).reshape(rows, columns).astype(float, copy=False)
