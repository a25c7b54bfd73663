"""An age-period-cohort model of claim counts: a negative binomial mixed model, fitted by Laplace's method.

    count_i ~ negative binomial, with mean μ_i and variance μ_i + φ·μ_i²
    μ_i = exposure_i · Σ_b weight_ib·exp(f_b) · exp(u[lot_i] + v[period_i])

f is the log rate in each bin of age. It, u and v are each a sum of random effects (see `random_effects`). Newton's
method finds their posterior mode, and between its steps each effect's spread takes a Fellner-Schall step.
φ is found by moments. A lot's first period has a φ of its own, since its count turns on the day that the lot shipped.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import linalg

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.random_effects import (
    AgeCurve,
    Effect,
    Evidence,
    RateFactor,
    learn_spreads,
    lower_cholesky,
    multiplier_of,
)

# Steps with the spreads held at their typical sizes, and then with them learnt. A fixed number keeps the answer a
# smooth function of the counts.
FIRST_STEPS, LEARNING_STEPS = 2, 6
MOST_STEPS = 30
# The rise in the log posterior that is not worth a further step.
SETTLED = 0.02
FIRST_OVERDISPERSION, LEAST_OVERDISPERSION, MOST_OVERDISPERSION = 0.1, 1e-5, 2.0
# Added to the sum of squared weights, so that a few small counts do not show overdispersion.
OVERDISPERSION_SHRINKAGE = 10.0


@dataclass(frozen=True, eq=False)
class ClaimCells:
    """Counts of claims, or places where claims are to come. Cells that share a row of `weights` share their ages."""

    lot: Indices
    period: Indices
    exposure: Array
    row: Indices
    weights: Array  # rows by bins of age
    count: Array
    first: Mask | None = None  # whether each row of `weights` is that of a lot's first period

    @property
    def is_first(self) -> Mask:
        return np.zeros(self.row.size, bool) if self.first is None else self.first[self.row]

    def select(self, kept: Mask | Indices) -> "ClaimCells":
        return replace(
            self, **{name: getattr(self, name)[kept] for name in ("lot", "period", "exposure", "row", "count")}
        )


class Gradients(NamedTuple):
    """The derivatives of some sums, a row for each: by the age curve's coefficients, the lots and the periods."""

    age: Array
    lot: Array
    period: Array
    squares: Array  # the sum of its cells' squared means; those of first periods count for their larger overdispersion

    def cumulative(self) -> "Gradients":
        """Of the first sum, the first two together, and so on."""
        return Gradients(*(part.cumsum(0) for part in self))


@dataclass(frozen=True, eq=False)
class RateFit:
    curve: AgeCurve
    factors: Sequence[RateFactor]  # age, lots and periods
    overdispersions: Array  # of ordinary periods, and of a lot's first
    mode: Array  # of the levels that the cells have seen, factor after factor
    cholesky: Array  # of the posterior precision there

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

    def spread(self, name: str) -> float:
        """The root mean square of an effect's innovations."""
        found = next(effect for factor in self.factors for effect in factor.effects if effect.name == name)
        return float(np.sqrt(found.variances.mean())) if found.variances.size else 0.0

    def expected(self, cells: ClaimCells) -> Array:
        _, lots, periods = self.levels
        return cells.exposure * (cells.weights @ self.rate)[cells.row] * np.exp(lots[cells.lot] + periods[cells.period])

    def slopes(self, cells: ClaimCells, value: Array, sums: Indices, size: int) -> Gradients:
        """Of `size` sums of `value`, which is in proportion to each cell's mean. Cell i belongs to `sums[i]`."""
        by_row = self.curve.shares(cells.weights, self.rate)[1]
        return Gradients(
            table(sums, cells.row, value, size, len(by_row)) @ by_row,
            table(sums, cells.lot, value, size, self.factors[1].size),
            table(sums, cells.period, value, size, self.factors[2].size),
            np.bincount(sums, value**2 * self.overdispersions[cells.is_first * 1], size) / self.overdispersion,
        )

    def variance(self, slopes: Gradients) -> Array:
        """Of each sum's mean, to first order: the error of the fit, and the effects that are still to come."""
        through = list(map(RateFactor.through_seen, self.factors, slopes))
        fitting = (linalg.blas.dtrsm(1.0, self.cholesky, np.concatenate(through, 1).T, lower=True) ** 2).sum(0)
        unseen = sum(map(RateFactor.unseen_variance, self.factors, slopes, through))
        return fitting + unseen + self.overdispersion * slopes.squares

    def prior_variance(self, name: str, slopes: Array) -> Array:
        """That which one effect of age gives to sums with these slopes, before any data."""
        effect = next(effect for effect in self.factors[0].effects if effect.name == name)
        return (slopes @ effect.loadings) ** 2 @ effect.variances

    def variance_by_effect(self, slopes: Gradients) -> dict[str, Array]:
        """`variance`, in the parts that come from each effect, from `overdispersion` and from `past_counts`."""
        through = np.hstack(
            [factor.through_seen(slope) for factor, slope in zip(self.factors, slopes[:3], strict=True)]
        )
        solved = linalg.cho_solve((self.cholesky, True), through.T, check_finite=False).T
        found = {"overdispersion": self.overdispersion * slopes.squares}
        for factor, slope, part in zip(self.factors, slopes[:3], self._parts, strict=True):
            found |= factor.unexplained(slope, through[:, part] - solved[:, part] @ factor.precision)
        return found | {"past_counts": np.maximum(self.variance(slopes) - sum(found.values()), 0)}

    def refit(self, cells: ClaimCells) -> "RateFit":
        """The fit to some of the same cells, with the spreads held."""
        factors = _seeing(self.factors, cells)
        start = np.concatenate([level[factor.seen] for factor, level in zip(factors, self.levels, strict=True)])
        return _Likelihood(cells, self.curve, factors).settle(factors, self.overdispersions, start)


def fit_rate_model(cells: ClaimCells, curve: AgeCurve, lots: Sequence[Effect], periods: Sequence[Effect]) -> RateFit:
    """Every cell must have some exposure. With no cells, the fit is the prior."""
    curve = curve.levelled(cells.count.sum(), float(cells.exposure @ (cells.weights @ np.exp(curve.offset))[cells.row]))
    factors = _seeing((RateFactor.of(curve.effects), RateFactor.of(lots), RateFactor.of(periods)), cells)
    likelihood, overdispersion = _Likelihood(cells, curve, factors), np.full(2, FIRST_OVERDISPERSION)
    point = likelihood.at(np.zeros(likelihood.size))
    common = 1.0
    for index in range(FIRST_STEPS + LEARNING_STEPS):
        point, cholesky, _ = likelihood.step(factors, overdispersion, point)
        if index >= FIRST_STEPS:
            evidence = likelihood.evidence(factors, point, cholesky)
            fitted = sum(float(found.decided.sum()) for own in evidence for found in own)
            overdispersion = likelihood.overdispersions(overdispersion, point.mean, fitted)
            factors, common = learn_spreads(factors, evidence, common)
    return likelihood.settle(factors, overdispersion, point.levels)


def table(row: Indices, column: Indices, values: Array, rows: int, columns: int) -> Array:
    return np.bincount(row * columns + column, values, rows * columns).reshape(rows, columns).astype(float, copy=False)


def _seeing(factors: Sequence[RateFactor], cells: ClaimCells) -> Sequence[RateFactor]:
    age, lots, periods = factors
    return age, replace(lots, seen=_present(cells.lot)), replace(periods, seen=_present(cells.period))


def _present(indices: Indices) -> Indices:
    return np.bincount(indices).nonzero()[0]


def _parts(factors: Sequence[RateFactor]) -> list[slice]:
    ends = [0, *accumulate(factor.seen.size for factor in factors)]
    return list(map(slice, ends, ends[1:]))


class _Iterate(NamedTuple):
    levels: Array
    mean: Array
    by_row: Array  # the slopes of a row's log mean, by the age coefficients


class _Likelihood:
    def __init__(self, cells: ClaimCells, curve: AgeCurve, factors: Sequence[RateFactor]) -> None:
        rows = _present(cells.row)
        self.row = rows.searchsorted(cells.row)
        self.cells, self.curve, self.weights, self.parts = cells, curve, cells.weights[rows], _parts(factors)
        self.lot, self.period = factors[1].seen.searchsorted(cells.lot), factors[2].seen.searchsorted(cells.period)
        self.lots, self.periods, self.size = factors[1].seen.size, factors[2].seen.size, self.parts[-1].stop
        self.first = cells.is_first.astype(np.intp)

    def at(self, levels: Array) -> _Iterate:
        age, lots, periods = (levels[part] for part in self.parts)
        rate, by_row = self.curve.shares(self.weights, self.curve.rate(age))
        multiplier = multiplier_of(lots)[self.lot] * multiplier_of(periods)[self.period]
        return _Iterate(levels, np.maximum(self.cells.exposure * rate[self.row] * multiplier, 1e-300), by_row)

    def _rise(self, precision: Array, overdispersion: Array, old: _Iterate, new: _Iterate) -> float:
        count, shrunk = self.cells.count, np.log((1 + overdispersion * new.mean) / (1 + overdispersion * old.mean))
        fit = count @ np.log(new.mean / old.mean) - (count + 1 / overdispersion) @ shrunk
        return float(fit - (new.levels - old.levels) @ precision @ (new.levels + old.levels) / 2)

    def step(
        self, factors: Sequence[RateFactor], overdispersions: Array, point: _Iterate
    ) -> tuple[_Iterate, Array, float]:
        """The next point, the Cholesky factor of the posterior precision at this one, and the rise that was hoped."""
        (age, lots, periods), by_row, rows = self.parts, point.by_row, len(point.by_row)
        overdispersion = overdispersions[self.first]
        inflation = 1 + overdispersion * point.mean
        residual = (self.cells.count - point.mean) / inflation
        # Midway between the observed and the expected information, each of which overshoots on one side.
        weight = point.mean / inflation * (1 + overdispersion * residual / 2)
        precision = np.zeros((self.size, self.size))
        for factor, part in zip(factors, self.parts, strict=True):
            precision[part, part] = factor.precision
        crossed = table(self.period, self.lot, weight, self.periods, self.lots)
        information = precision.copy()  # only its lower triangle is used
        information[age, age] += by_row.T * np.bincount(self.row, weight, rows) @ by_row
        information[lots, age] = table(self.lot, self.row, weight, self.lots, rows) @ by_row
        information[periods, age] = table(self.period, self.row, weight, self.periods, rows) @ by_row
        information[periods, lots] = crossed
        information.ravel()[:: self.size + 1][age.stop :] += np.append(crossed.sum(0), crossed.sum(1))
        score = -precision @ point.levels
        score[age] += np.bincount(self.row, residual, rows) @ by_row
        score[lots] += np.bincount(self.lot, residual, self.lots)
        score[periods] += np.bincount(self.period, residual, self.periods)
        cholesky = lower_cholesky(information)
        change = linalg.lapack.dpotrs(cholesky, score, lower=True)[0]
        hoped = float(change @ score) / 2
        for halvings in range(12):
            trial = self.at(point.levels + 0.5**halvings * change)
            if hoped < SETTLED or self._rise(precision, overdispersion, point, trial) > 0:
                return trial, cholesky, hoped
        return point, cholesky, 0.0

    def settle(self, factors: Sequence[RateFactor], overdispersion: Array, start: Array) -> RateFit:
        point = self.at(start)
        for _ in range(MOST_STEPS):
            point, cholesky, hoped = self.step(factors, overdispersion, point)
            if hoped < SETTLED:
                break
        return RateFit(self.curve, factors, overdispersion, point.levels, cholesky)

    def evidence(self, factors: Sequence[RateFactor], point: _Iterate, cholesky: Array) -> list[list[Evidence]]:
        lower = linalg.lapack.dpotri(cholesky, lower=True)[0]
        covariance = lower + lower.T  # the upper triangle was zero
        np.fill_diagonal(covariance, lower.diagonal())
        return [
            factor.evidence(point.levels[part], covariance[part, part])
            for factor, part in zip(factors, self.parts, strict=True)
        ]

    def overdispersions(self, before: Array, mean: Array, fitted: float) -> Array:
        """By moments. A fit with `fitted` effective parameters hides that much of the scatter."""
        count, inflation = self.cells.count, 1 + before[self.first] * mean
        weight = mean / inflation
        excess = ((count - mean) ** 2 - count) / inflation**2 + weight**2 * fitted / max(weight.sum(), 1e-300)
        # A lot's only count cannot tell scatter from a lasting fault, and is left to show the fault.
        telling = np.bincount(self.lot, minlength=self.lots)[self.lot] > 1
        excesses, squares = (np.bincount(self.first, part * telling, 2) for part in (excess, weight**2))
        found = np.maximum(excesses / (squares + OVERDISPERSION_SHRINKAGE), before / 4)
        return np.maximum.accumulate(found).clip(LEAST_OVERDISPERSION, MOST_OVERDISPERSION)
