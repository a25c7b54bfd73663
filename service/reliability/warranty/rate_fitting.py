"""Fits of the age-period-cohort model of `rate_model`, for many products at once.

Newton's method finds the posterior mode of the levels, and the effects' variances are updated between its steps (see
`variance_components`). The overdispersion φ is estimated by moments.

Models of the same shape are fitted as one stack, so the first axis of every array of the search runs over models.
Each model has its own step lengths and stops by itself.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.numerics import cholesky
from service.reliability.stacks import in_stacks
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import (
    AgeCurve,
    Effect,
    FactorPrior,
    RateFactor,
    consecutive,
    multiplier_of,
    rates_and_gradients,
)
from service.reliability.warranty.rate_model import ClaimCells, RateFit
from service.reliability.warranty.variance_components import SeenEffects, VarianceComponents

# Newton steps with the standard deviations held at their prior means, and then with them updated. Fixed numbers keep
# the answer a smooth function of the counts.
FIRST_STEPS, UPDATING_STEPS = 2, 6
MOST_STEPS, MOST_HALVINGS = 30, 12
# The search stops when a step is predicted to increase the log posterior by less than this.
CONVERGED_GAIN = 0.02
FIRST_OVERDISPERSION, LEAST_OVERDISPERSION = 0.1, 1e-5
# The numbers in a stack's largest arrays. A larger stack would not stay in the processor's cache.
STACK_NUMBERS = 2**19


class RateModel(NamedTuple):
    """A model to fit: its cells, its age curve, and its effects of lots and of periods.

    Every cell must have some exposure. With no cells, the fit is the prior.
    """

    priors: RatePriors
    cells: ClaimCells
    curve: AgeCurve
    lots: Sequence[Effect]
    periods: Sequence[Effect]


def fit_rate_models(models: Sequence[RateModel]) -> list[RateFit]:
    """Fit each model. A fit does not depend on the models that are fitted with it."""
    return in_stacks(_fit_stack, list(map(_Fitting.of, models)))


def refit_rate_models(subsets: Sequence[tuple[RateFit, ClaimCells]]) -> list[RateFit]:
    """Fit each model again to a subset of its cells, with the standard deviations and the overdispersion held."""
    return in_stacks(_refit_stack, [_Refitting(_Observed.of(cells, fit.curve), fit) for fit, cells in subsets])


class _Data(NamedTuple):
    """The arrays of one model's likelihood, or of a stack's. Rows, lots and periods count only those that occur."""

    counts: Array
    exposure: Array
    first: Indices  # 1 for a lot's first period, and otherwise 0
    row: Indices
    lot: Indices
    period: Indices
    weights: Array  # by row and bin of age
    offset: Array
    basis: Array  # by coefficient and bin of age


class _Observed(NamedTuple):
    """One model's data, and the levels of each factor that occur in it."""

    data: _Data
    curve: AgeCurve
    seen: tuple[Indices, Indices, Indices]

    @classmethod
    def of(cls, cells: ClaimCells, curve: AgeCurve) -> "_Observed":
        (rows, row), (lots, lot), (periods, period) = map(_renumbered, (cells.row, cells.lot, cells.period))
        first, weights = cells.is_first.astype(np.intp), cells.weights.take(rows, 0)
        data = _Data(cells.count, cells.exposure, first, row, lot, period, weights, curve.offset, curve.basis.T)
        return cls(data, curve, (np.arange(curve.basis.shape[1]), lots, periods))

    @property
    def shape(self) -> Hashable:
        return self.data.counts.size, self.data.weights.shape, *map(len, self.seen)

    @property
    def most_in_a_stack(self) -> int:
        levels = sum(map(len, self.seen))
        return STACK_NUMBERS // (self.data.weights.size + levels * (levels + len(self.data.weights)))


def _renumbered(indices: Indices) -> tuple[Indices, Indices]:
    """The indices that occur, and the place of each index among those."""
    (present,) = np.bincount(indices).nonzero()
    has_gaps = present.size and present[-1] >= present.size
    return present, present.searchsorted(indices) if has_gaps else indices


class _Fitting(NamedTuple):
    observed: _Observed
    priors: RatePriors
    factors: list[SeenEffects]

    @classmethod
    def of(cls, model: RateModel) -> "_Fitting":
        priors, cells, curve, lots, periods = model
        expected = float(cells.exposure @ (cells.weights @ np.exp(curve.offset))[cells.row])
        observed = _Observed.of(cells, curve.centred(cells.count.sum(), expected))
        return cls(observed, priors, list(map(SeenEffects.of, (curve.effects, lots, periods), observed.seen)))

    @property
    def shape(self) -> Hashable:
        return self.observed.shape, self.priors, *(factor.shape for factor in self.factors)

    @property
    def most_in_a_stack(self) -> int:
        return self.observed.most_in_a_stack


class _Refitting(NamedTuple):
    observed: _Observed
    fit: RateFit

    @property
    def shape(self) -> Hashable:
        return self.observed.shape

    @property
    def most_in_a_stack(self) -> int:
        return self.observed.most_in_a_stack


def _fit_stack(stack: Sequence[_Fitting]) -> Iterator[RateFit]:
    observed, priors = [model.observed for model in stack], stack[0].priors
    components = VarianceComponents(priors, [model.factors for model in stack])
    posterior = _Posterior.of(observed, components.precisions, np.full((len(stack), 2), FIRST_OVERDISPERSION))
    point = posterior.at(np.zeros((len(stack), posterior.size)))
    for index in range(FIRST_STEPS + UPDATING_STEPS):
        step = posterior.newton_step(point)
        point, _ = posterior.advance(point, step.change, step.predicted_gain)
        if index >= FIRST_STEPS:
            innovations = components.innovations(posterior.split(point.levels), posterior.covariances(step.factor))
            overdispersions = posterior.estimate_overdispersions(point.mean, innovations.effective_df.sum(1), priors)
            components.update(innovations)
            posterior.hold(components.precisions, overdispersions)
    return _fits(observed, list(map(components.priors_of, range(len(stack)))), posterior, point)


def _refit_stack(stack: Sequence[_Refitting]) -> Iterator[RateFit]:
    observed, fits = zip(*stack, strict=True)
    priors = [[factor.prior for factor in fit.factors] for fit in fits]
    # Every coefficient of age is seen in any subset, so only the lots and the periods have new precisions.
    covariances = [map(_seen_covariance, own[1:], model.seen[1:]) for own, model in zip(priors, observed, strict=True)]
    precisions = [np.array([fit.factors[0].precision for fit in fits])]
    precisions += [cholesky.inverses(np.array(factor)) for factor in zip(*covariances, strict=True)]
    posterior = _Posterior.of(observed, precisions, np.array([fit.overdispersions for fit in fits]))
    start = np.array([np.concatenate(list(map(np.ndarray.take, fit.levels, model.seen))) for model, fit in stack])
    return _fits(observed, priors, posterior, posterior.at(start))


def _seen_covariance(prior: FactorPrior, seen: Indices) -> Array:
    return prior.covariance.take(seen, 0).take(seen, 1)


def _fits(
    observed: Sequence[_Observed], priors: Sequence[Sequence[FactorPrior]], posterior: "_Posterior", start: "_Point"
) -> Iterator[RateFit]:
    """Search on from `start` until each model has converged, and yield its fit."""
    modes, factors = posterior.converge(start)
    for place, model in enumerate(observed):
        precisions = (precision[place] for precision in posterior.precisions)
        fitted = list(map(RateFactor, priors[place], model.seen, precisions))
        yield RateFit(model.curve, fitted, posterior.overdispersions[place], modes[place], factors[place].T)


class _Point(NamedTuple):
    levels: Array  # the age coefficients, the lots' levels and the periods' levels, side by side
    mean: Array  # of each cell
    by_row: Array  # the gradient of each row's log rate, by age coefficient and row

    def take(self, models: Mask) -> "_Point":
        return self if models.all() else _Point(*(part[models] for part in self))


class _Step(NamedTuple):
    change: Array
    factor: Array  # the upper Cholesky factor of the posterior precision, where the step starts
    predicted_gain: Array  # the increase in the log posterior


class _Posterior:
    """The log posterior of the levels of a stack of models, with their variances and overdispersions held."""

    def __init__(self, data: _Data, precisions: Sequence[Array], overdispersions: Array) -> None:
        self.data, (self.models, self.rows, _) = data, data.weights.shape
        self.parts = _, lots, periods = consecutive(precision.shape[1] for precision in precisions)
        self.size, self.lots, self.periods = periods.stop, lots.stop - lots.start, periods.stop - periods.start
        # Each cell's place in the flattened arrays of all the models.
        model = np.arange(self.models)[:, None]
        self.row, self.first = data.row + model * self.rows, data.first + model * 2
        self.lot = data.lot + (model * self.size + lots.start)
        self.period = data.period + (model * self.size + periods.start)
        self.lot_and_period = (data.lot + model * self.lots) * self.periods + data.period
        levels = np.concatenate([data.lot, data.period + self.lots], 1) + model * (self.lots + self.periods)
        self.level_and_row = levels * self.rows + np.concatenate([data.row, data.row], 1)  # each cell is there twice
        self.hold(precisions, overdispersions)

    @classmethod
    def of(cls, observed: Sequence[_Observed], precisions: Sequence[Array], overdispersions: Array) -> "_Posterior":
        data = _Data(*map(np.array, zip(*(model.data for model in observed), strict=True)))
        return cls(data, precisions, overdispersions)

    def hold(self, precisions: Sequence[Array], overdispersions: Array) -> None:
        """Set the prior precision of each factor's levels, and the two overdispersions."""
        self.precisions, self.overdispersions = precisions, overdispersions
        self.phi = overdispersions.take(self.first)

    def take(self, models: Mask) -> "_Posterior":
        if models.all():
            return self
        data = _Data._make(part[models] for part in self.data)
        return _Posterior(data, [precision[models] for precision in self.precisions], self.overdispersions[models])

    def split(self, levels: Array) -> list[Array]:
        return [levels[:, part] for part in self.parts]

    def _sums(self, places: Indices, values: Array, *shape: int) -> Array:
        """Add up a value of each cell into an array of this shape for each model."""
        sums = np.bincount(places.ravel(), values.ravel(), self.models * math.prod(shape))
        return sums.reshape(self.models, *shape).astype(float, copy=False)

    def _times_precision(self, levels: Array) -> Array:
        return np.concatenate(list(map(np.matvec, self.precisions, self.split(levels))), 1)

    def at(self, levels: Array) -> _Point:
        data, multipliers = self.data, multiplier_of(levels)
        by_bin = multiplier_of(data.offset + np.vecmat(levels[:, self.parts[0]], data.basis))
        rate, by_row = rates_and_gradients(data.weights.mT, data.basis, by_bin)
        mean = data.exposure * rate.take(self.row) * (multipliers.take(self.lot) * multipliers.take(self.period))
        return _Point(levels, np.maximum(mean, 1e-300), by_row)

    def gain(self, old: _Point, new: _Point) -> Array:
        """Return the increase in the log posterior from one point to another."""
        counts, shrunk = self.data.counts, np.log((1 + self.phi * new.mean) / (1 + self.phi * old.mean))
        fit = np.vecdot(counts, np.log(new.mean / old.mean)) - np.vecdot(counts + 1 / self.phi, shrunk)
        return fit - np.vecdot(new.levels - old.levels, self._times_precision(new.levels + old.levels)) / 2

    def newton_step(self, point: _Point) -> _Step:
        (age, lots, periods), by_row, size = self.parts, point.by_row, self.size
        inflation = 1 + self.phi * point.mean
        residual = (self.data.counts - point.mean) / inflation
        # Midway between the observed and the expected information, each of which overshoots on one side.
        weight = point.mean / inflation * (1 + self.phi * residual / 2)

        score = self._sums(self.lot, residual, size) + self._sums(self.period, residual, size)
        score[:, age] = np.matvec(by_row, self._sums(self.row, residual, self.rows))
        score -= self._times_precision(point.levels)

        information = np.zeros((self.models, size, size))  # only its upper triangle is used
        for part, precision in zip(self.parts, self.precisions, strict=True):
            information[:, part, part] = precision
        information[:, age, age] += by_row * self._sums(self.row, weight, 1, self.rows) @ by_row.mT
        crossed = self._sums(self.level_and_row, np.concatenate([weight, weight], 1), size - age.stop, self.rows)
        np.matmul(by_row, crossed.mT, out=information[:, age, age.stop :])
        information[:, lots, periods] = self._sums(self.lot_and_period, weight, self.lots, self.periods)
        diagonal = information.reshape(self.models, -1)[:, :: size + 1]
        diagonal += self._sums(self.lot, weight, size) + self._sums(self.period, weight, size)

        factor = cholesky.factorise(information)
        change = cholesky.solve(factor, score)
        return _Step(change, factor, np.vecdot(change, score) / 2)

    def advance(self, point: _Point, change: Array, predicted_gain: Array) -> tuple[_Point, Mask]:
        """Take each model's step, and halve it until the log posterior increases.

        Return the next point, and which models moved. One stays where it was if no length of its step helps.
        """
        is_small = predicted_gain < CONVERGED_GAIN
        for _ in range(MOST_HALVINGS):
            trial = self.at(point.levels + change)
            moved = is_small if is_small.all() else is_small | (self.gain(point, trial) > 0)
            if moved.all():
                return trial, moved
            change = np.where(moved[:, None], change, change / 2)
        return self.at(np.where(moved[:, None], trial.levels, point.levels)), moved

    def converge(self, point: _Point) -> tuple[Array, list[Array]]:
        """Return each model's mode, and the upper Cholesky factor of its posterior precision."""
        factors: dict[int, Array] = {}
        posterior, active, modes = self, np.arange(self.models), np.empty_like(point.levels)
        for _ in range(MOST_STEPS):
            change, factor, predicted_gain = posterior.newton_step(point)
            modes[active] = point.levels + change
            factors.update(zip(active.tolist(), factor, strict=True))
            if not (going := ~(predicted_gain < CONVERGED_GAIN)).any():
                break
            posterior, active = posterior.take(going), active[going]
            point, moved = posterior.advance(point.take(going), change[going], predicted_gain[going])
            modes[active] = point.levels
            if not moved.any():
                break
            posterior, active, point = posterior.take(moved), active[moved], point.take(moved)
        return modes, list(factors.values())

    def covariances(self, factor: Array) -> list[Array]:
        """Return the posterior covariance of each factor's levels. The Cholesky `factor` is overwritten."""
        root = cholesky.invert_factors(factor)
        return [root[:, part, part.start :] @ root[:, part, part.start :].mT for part in self.parts]

    def estimate_overdispersions(self, mean: Array, fitted: Array, priors: RatePriors) -> Array:
        """Estimate both by moments, allowing for the scatter that a fit with `fitted` effective parameters hides."""
        counts, inflation = self.data.counts, 1 + self.phi * mean
        weight = mean / inflation
        hidden = fitted / np.maximum(weight.sum(1), 1e-300)
        excess = ((counts - mean) ** 2 - counts) / inflation**2 + weight**2 * hidden[:, None]
        excesses, squares = (self._sums(self.first, part * self._is_repeated, 2) for part in (excess, weight**2))
        found = np.maximum(excesses / (squares + priors.overdispersion_shrinkage), self.overdispersions / 4)
        return np.maximum.accumulate(found, 1).clip(LEAST_OVERDISPERSION, priors.most_overdispersion)

    @cached_property
    def _is_repeated(self) -> Mask:
        """One count cannot tell scatter from a lasting fault. A lot with only one is left to its lot effect."""
        return np.bincount(self.lot.ravel()).take(self.lot) > 1
