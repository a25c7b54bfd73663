"""An age-period-cohort model of claim counts: a negative binomial mixed model, fitted by Laplace's approximation.

Breslow and Clayton (1993), "Approximate inference in generalized linear mixed models".

    count_i ~ negative binomial, with mean μ_i and variance μ_i + φ·μ_i²
    μ_i = exposure_i · Σ_b weight_ib·exp(f_b) · exp(u[lot_i] + v[period_i])

f is the log rate in each bin of age. It, u and v are each a sum of random effects (see `random_effects`). Newton's
method finds their posterior mode, and the effects' standard deviations are updated between its steps. The
overdispersion φ is estimated by moments. A lot's first period has a φ of its own, because its count depends on the day
that the lot shipped.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import linalg

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import (
    AgeCurve,
    Effect,
    Innovations,
    RateFactor,
    lower_cholesky,
    multiplier_of,
    update_sds,
)

# Newton steps with the standard deviations held at their prior means, and then with them updated. Fixed numbers keep
# the answer a smooth function of the counts.
FIRST_STEPS, UPDATING_STEPS = 2, 6
MOST_STEPS = 30
# The search stops when a step is predicted to increase the log posterior by less than this.
CONVERGED_GAIN = 0.02
FIRST_OVERDISPERSION, LEAST_OVERDISPERSION = 0.1, 1e-5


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
        return replace(
            self, **{name: getattr(self, name)[kept] for name in ("lot", "period", "exposure", "row", "count")}
        )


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


@dataclass(frozen=True, eq=False)
class RateFit:
    """A fitted age-period-cohort model. It gives the expected claims of any cells, and the variance of their sums."""

    curve: AgeCurve
    factors: Sequence[RateFactor]  # age, lots and periods
    overdispersions: Array  # of ordinary periods, and of a lot's first
    mode: Array  # the posterior mode of the levels that occur in the data, factor after factor
    cholesky: Array  # the Cholesky factor of the posterior precision at the mode

    @property
    def overdispersion(self) -> float:
        return float(self.overdispersions[0])

    @cached_property
    def _parts(self) -> list[slice]:
        return _parts(self.factors)

    @cached_property
    def _scores(self) -> list[Array]:
        return [factor.precision @ self.mode[part] for factor, part in zip(self.factors, self._parts, strict=True)]

    @cached_property
    def levels(self) -> list[Array]:
        """The age coefficients, and the log multiplier of every lot and of every period, those to come included."""
        return [factor.extend(scores) for factor, scores in zip(self.factors, self._scores, strict=True)]

    @cached_property
    def rate(self) -> Array:
        """Claims for each unit of exposure, in each bin of age."""
        return self.curve.rate(self.levels[0])

    def sd(self, name: str) -> float:
        """Return the estimated standard deviation of the named effect: the root mean square of its innovations."""
        found = next(effect for factor in self.factors for effect in factor.effects if effect.name == name)
        return float(np.sqrt(found.variances.mean())) if found.variances.size else 0.0

    def expected(self, cells: ClaimCells) -> Array:
        """Return the expected claims in each cell."""
        _, lots, periods = self.levels
        return cells.exposure * (cells.weights @ self.rate)[cells.row] * np.exp(lots[cells.lot] + periods[cells.period])

    def gradients(self, cells: ClaimCells, value: Array, sums: Indices, size: int) -> Gradients:
        """Return the gradients of `size` sums of `value`, where cell i belongs to the sum `sums[i]`.

        `value` must be proportional to each cell's expected claims.
        """
        by_row = self.curve.rates_and_gradients(cells.weights, self.rate)[1]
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
        fitting = (linalg.blas.dtrsm(1.0, self.cholesky, np.concatenate(through, 1).T, lower=True) ** 2).sum(0)
        unseen = sum(map(RateFactor.unseen_variance, self.factors, gradients, through))
        return fitting + unseen + self.overdispersion * gradients.squares

    def prior_variance(self, name: str, gradients: Array) -> Array:
        """Return the prior variance that the named effect of age gives to sums with these gradients by age."""
        effect = next(effect for effect in self.factors[0].effects if effect.name == name)
        return (gradients @ effect.loadings) ** 2 @ effect.variances

    def variance_by_effect(self, gradients: Gradients) -> dict[str, Array]:
        """Split `variance` among the effects, `overdispersion`, and `past_counts`, the noise in the fitted counts."""
        through = np.hstack(
            [factor.through_seen(gradient) for factor, gradient in zip(self.factors, gradients[:3], strict=True)]
        )
        solved = linalg.cho_solve((self.cholesky, True), through.T, check_finite=False).T
        found = {"overdispersion": self.overdispersion * gradients.squares}
        for factor, gradient, part in zip(self.factors, gradients[:3], self._parts, strict=True):
            found |= factor.unexplained(gradient, through[:, part] - solved[:, part] @ factor.precision)
        return found | {"past_counts": np.maximum(self.variance(gradients) - sum(found.values()), 0)}

    def refit(self, cells: ClaimCells) -> "RateFit":
        """Fit a subset of the same cells again, with the standard deviations and the overdispersion held."""
        factors = _with_seen_levels(self.factors, cells)
        start = np.concatenate([level[factor.seen] for factor, level in zip(factors, self.levels, strict=True)])
        return _Likelihood(cells, self.curve, factors).converge(factors, self.overdispersions, start)


def fit_rate_model(
    priors: RatePriors, cells: ClaimCells, curve: AgeCurve, lots: Sequence[Effect], periods: Sequence[Effect]
) -> RateFit:
    """Fit the model to the cells, with this age curve and these effects of lots and of periods.

    Every cell must have some exposure. With no cells, the fit is the prior.
    """
    curve = curve.centred(cells.count.sum(), float(cells.exposure @ (cells.weights @ np.exp(curve.offset))[cells.row]))
    factors = _with_seen_levels((RateFactor.of(curve.effects), RateFactor.of(lots), RateFactor.of(periods)), cells)
    likelihood, overdispersion = _Likelihood(cells, curve, factors), np.full(2, FIRST_OVERDISPERSION)
    point = likelihood.at(np.zeros(likelihood.size))
    common = 1.0
    for index in range(FIRST_STEPS + UPDATING_STEPS):
        point, cholesky, _ = likelihood.step(factors, overdispersion, point)
        if index >= FIRST_STEPS:
            innovations = likelihood.innovations(factors, point, cholesky)
            fitted = sum(float(found.effective_df.sum()) for own in innovations for found in own)
            overdispersion = likelihood.overdispersions(overdispersion, point.mean, fitted, priors)
            factors, common = update_sds(factors, innovations, common, priors)
    return likelihood.converge(factors, overdispersion, point.levels)


def cross_sums(row: Indices, column: Indices, values: Array, rows: int, columns: int) -> Array:
    """Add up `values` into a table of `rows` by `columns`, where each value has its own `row` and `column`."""
    return np.bincount(row * columns + column, values, rows * columns).reshape(rows, columns).astype(float, copy=False)


def _with_seen_levels(factors: Sequence[RateFactor], cells: ClaimCells) -> Sequence[RateFactor]:
    age, lots, periods = factors
    return age, replace(lots, seen=_present(cells.lot)), replace(periods, seen=_present(cells.period))


def _present(indices: Indices) -> Indices:
    return np.bincount(indices).nonzero()[0]


def _parts(factors: Sequence[RateFactor]) -> list[slice]:
    ends = [0, *accumulate(factor.seen.size for factor in factors)]
    return list(map(slice, ends, ends[1:]))


class _SearchPoint(NamedTuple):
    levels: Array
    mean: Array
    by_row: Array  # the gradient of each row's log rate with respect to the age coefficients


class _Likelihood:
    def __init__(self, cells: ClaimCells, curve: AgeCurve, factors: Sequence[RateFactor]) -> None:
        rows = _present(cells.row)
        self.row = rows.searchsorted(cells.row)
        self.cells, self.curve, self.weights, self.parts = cells, curve, cells.weights[rows], _parts(factors)
        self.lot, self.period = factors[1].seen.searchsorted(cells.lot), factors[2].seen.searchsorted(cells.period)
        self.lots, self.periods, self.size = factors[1].seen.size, factors[2].seen.size, self.parts[-1].stop
        self.first = cells.is_first.astype(np.intp)

    def at(self, levels: Array) -> _SearchPoint:
        age, lots, periods = (levels[part] for part in self.parts)
        rate, by_row = self.curve.rates_and_gradients(self.weights, self.curve.rate(age))
        multiplier = multiplier_of(lots)[self.lot] * multiplier_of(periods)[self.period]
        return _SearchPoint(levels, np.maximum(self.cells.exposure * rate[self.row] * multiplier, 1e-300), by_row)

    def _gain(self, precision: Array, overdispersion: Array, old: _SearchPoint, new: _SearchPoint) -> float:
        count, shrunk = self.cells.count, np.log((1 + overdispersion * new.mean) / (1 + overdispersion * old.mean))
        fit = count @ np.log(new.mean / old.mean) - (count + 1 / overdispersion) @ shrunk
        return float(fit - (new.levels - old.levels) @ precision @ (new.levels + old.levels) / 2)

    def step(
        self, factors: Sequence[RateFactor], overdispersions: Array, point: _SearchPoint
    ) -> tuple[_SearchPoint, Array, float]:
        """Take one Newton step, and halve it until the log posterior increases.

        Return the next point, the Cholesky factor of the posterior precision at this point, and the predicted increase
        in the log posterior.
        """
        (age, lots, periods), by_row, rows = self.parts, point.by_row, len(point.by_row)
        overdispersion = overdispersions[self.first]
        inflation = 1 + overdispersion * point.mean
        residual = (self.cells.count - point.mean) / inflation
        # Midway between the observed and the expected information, each of which overshoots on one side.
        weight = point.mean / inflation * (1 + overdispersion * residual / 2)
        precision = np.zeros((self.size, self.size))
        for factor, part in zip(factors, self.parts, strict=True):
            precision[part, part] = factor.precision
        crossed = cross_sums(self.period, self.lot, weight, self.periods, self.lots)
        information = precision.copy()  # only its lower triangle is used
        information[age, age] += by_row.T * np.bincount(self.row, weight, rows) @ by_row
        information[lots, age] = cross_sums(self.lot, self.row, weight, self.lots, rows) @ by_row
        information[periods, age] = cross_sums(self.period, self.row, weight, self.periods, rows) @ by_row
        information[periods, lots] = crossed
        information.ravel()[:: self.size + 1][age.stop :] += np.append(crossed.sum(0), crossed.sum(1))
        score = -precision @ point.levels
        score[age] += np.bincount(self.row, residual, rows) @ by_row
        score[lots] += np.bincount(self.lot, residual, self.lots)
        score[periods] += np.bincount(self.period, residual, self.periods)
        cholesky = lower_cholesky(information)
        change = linalg.lapack.dpotrs(cholesky, score, lower=True)[0]
        predicted_gain = float(change @ score) / 2
        for halvings in range(12):
            trial = self.at(point.levels + 0.5**halvings * change)
            if predicted_gain < CONVERGED_GAIN or self._gain(precision, overdispersion, point, trial) > 0:
                return trial, cholesky, predicted_gain
        return point, cholesky, 0.0

    def converge(self, factors: Sequence[RateFactor], overdispersion: Array, start: Array) -> RateFit:
        point = self.at(start)
        for _ in range(MOST_STEPS):
            point, cholesky, predicted_gain = self.step(factors, overdispersion, point)
            if predicted_gain < CONVERGED_GAIN:
                break
        return RateFit(self.curve, factors, overdispersion, point.levels, cholesky)

    def innovations(
        self, factors: Sequence[RateFactor], point: _SearchPoint, cholesky: Array
    ) -> list[list[Innovations]]:
        lower = linalg.lapack.dpotri(cholesky, lower=True)[0]
        covariance = lower + lower.T  # the upper triangle was zero
        np.fill_diagonal(covariance, lower.diagonal())
        return [
            factor.innovations(point.levels[part], covariance[part, part])
            for factor, part in zip(factors, self.parts, strict=True)
        ]

    def overdispersions(self, before: Array, mean: Array, fitted: float, priors: RatePriors) -> Array:
        """Estimate both by moments, allowing for the scatter that a fit with `fitted` effective parameters hides."""
        count, inflation = self.cells.count, 1 + before[self.first] * mean
        weight = mean / inflation
        excess = ((count - mean) ** 2 - count) / inflation**2 + weight**2 * fitted / max(weight.sum(), 1e-300)
        # One count cannot tell scatter from a lasting fault. A lot with only one is left to its lot effect.
        repeated = np.bincount(self.lot, minlength=self.lots)[self.lot] > 1
        excesses, squares = (np.bincount(self.first, part * repeated, 2) for part in (excess, weight**2))
        found = np.maximum(excesses / (squares + priors.overdispersion_shrinkage), before / 4)
        return np.maximum.accumulate(found).clip(LEAST_OVERDISPERSION, priors.most_overdispersion)
