"""Optimal preventive replacement: the long-run cost for each unit of time, and the interval T that minimises it.

A planned replacement costs p, and a failure costs f. Each policy has its own cost rate:

    age              replace at age T, or at failure         (p·R(T) + f·F(T)) / ∫₀ᵀ R
    block            replace every T, and at each failure    (p + f·M(T)) / T     M is the renewal function
    minimal_repair   replace every T, and repair between     (p + f·H(T)) / T     H is the cumulative hazard

Reference: Barlow and Proschan (1965), Mathematical Theory of Reliability.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from service.reliability.bounds.delta import standard_errors
from service.reliability.bounds.quantities import Level, NormalEstimate
from service.reliability.distributions.model import Model
from service.reliability.numerics.grid_search import minimise_on_grid
from service.reliability.repairable.renewal import RenewalFunction
from service.reliability.types import Array

POLICIES = ("age", "block", "minimal_repair")
# A saving under this share of the cost is within the error of computing it.
LEAST_SAVING = {"age": 1e-9, "block": 1e-6, "minimal_repair": 1e-9}
# Past this many mean lives, M is on its asymptote, and a block policy's cost only nears its limit.
LONGEST_BLOCK = 60
MINIMA_REFINED = 4
STEP = 1e-3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_HAZARDS = np.concatenate([np.geomspace(1e-16, 700, 300), -np.log1p(-np.linspace(0, 1, 400)[1:-1])])


def _weibull_limit(shape: float, scale: float, *_: float) -> float:
    return np.inf if shape > 1 else 1 / scale if shape == 1 else 0.0


# The hazard at great ages, from each family's parameters.
HAZARD_LIMITS: dict[str, Callable[..., float]] = {
    "weibull": _weibull_limit,
    "weibull_3p": _weibull_limit,
    "weibull_mixture": lambda _, *theta: min(_weibull_limit(*theta[:2]), _weibull_limit(*theta[2:])),
    "weibull_competing": lambda *theta: _weibull_limit(*theta[:2]) + _weibull_limit(*theta[2:]),
    "exponential": lambda rate: rate,
    "gamma": lambda _, scale: 1 / scale,
    "largest_extreme_value": lambda _, sigma: 1 / sigma,
    **dict.fromkeys(("normal", "smallest_extreme_value"), lambda *_: np.inf),
    **dict.fromkeys(("lognormal", "loglogistic", "burr12", "weibull_defective"), lambda *_: 0.0),
}


def search_ages(model: Model) -> Array:
    """Return the ages at which to seek an interval. Neighbours are close both in ratio and in the fraction failed."""
    quantiles = model.age_at(-_HAZARDS)
    quantiles = quantiles[(quantiles > 1e-250) & (quantiles < 1e250)]
    typical = np.median(quantiles) if quantiles.size else 1.0
    near, far = 2.0 ** np.arange(-12, 12, 0.125), 2.0 ** np.arange(-700, 700, 0.5)
    ages = np.unique(np.concatenate([quantiles, typical * near, typical * far]))
    return ages[(ages > 1e-290) & (ages < 1e290)]


class RunningIntegral:
    """The integral of a function of age from 0 up to any age, by Gauss-Legendre quadrature between the `ages`."""

    def __init__(self, function: Callable[[Array], Array], ages: Array) -> None:
        self.ages, self._function, self._knots = ages, function, np.append(0, ages)
        self._areas = np.append(0, self._area(self._knots[:-1], ages).cumsum())

    def __call__(self, end: Array) -> Array:
        before = self._knots.searchsorted(end, "right") - 1
        return self._areas[before] + self._area(self._knots[before], end)

    def _area(self, start: Array, end: Array) -> Array:
        half = (end - start) / 2
        return np.nan_to_num(self._function(start[:, None] + np.outer(half, 1 + _NODES))) @ _WEIGHTS * half


@dataclass(frozen=True, eq=False)
class CostedPolicy(ABC):
    """A maintenance policy whose interval is chosen for the least long-run cost."""

    policy: str
    model: Model
    preventive_cost: float
    failure_cost: float
    base: "CostedPolicy | None" = None  # its grids are reused, so that nearby models have the same rounding errors

    @abstractmethod
    def cost_rate(self, interval: Array) -> Array:
        """Return the long-run cost for each unit of time, at each interval."""

    @property
    @abstractmethod
    def run_to_failure(self) -> float:
        """The cost rate with no planned work."""

    @abstractmethod
    def best_interval(self) -> float | None:
        """Return the interval with the lowest cost rate, or None if no interval beats running to failure."""

    def under(self, model: Model) -> Self:
        """Return the same policy for a slightly different model, as numerical derivatives need."""
        return replace(self, model=model, base=self)

    def best_near(self, interval: float) -> float:
        """Return the best interval by one Newton step from `interval`, which is the best for a nearby model."""
        base = (self.base or self).model
        if base.family.has_threshold and abs(interval / base.theta[2] - 1) < 2 * STEP:
            return self.model.theta[2]  # the cost has a corner at the first possible failure
        below, here, above = self.cost_rate(interval * np.exp([-STEP, 0, STEP]))
        return float(interval * np.exp(-STEP * (above - below) / (2 * (above - 2 * here + below))))

    def bounds(self, interval: float | None, times: Array, level: Level) -> tuple[Array, Array]:
        """Return lower and upper bounds from the model's covariance, by the delta method on logarithms.

        The entries are the best `interval`, its cost rate, the run-to-failure cost rate, the share saved, and then the
        cost rate at each of `times`. An entry that does not exist is NaN.
        """

        def logarithms(model: Model) -> Array:
            varied = self.under(model)
            unplanned = np.log(varied.run_to_failure)
            if interval is None:
                of_plan = [np.nan, unplanned, unplanned, np.nan]
            else:
                best = varied.best_near(interval)
                planned = np.log(varied.cost_rate(np.array([best]))[0])
                of_plan = [np.log(best), planned, unplanned, planned - unplanned]
            return np.append(of_plan, np.log(varied.cost_rate(times)))

        centre = logarithms(self.model)
        centre[0] = np.log(interval or np.nan)
        errors = standard_errors(self.model, logarithms, centre.size)
        _, lower, upper = NormalEstimate(centre, np.where(np.isfinite(centre), errors, np.nan)).exp_bounds(level)
        lower[3], upper[3] = 1 - upper[3], 1 - lower[3]
        return lower, upper

    @cached_property
    def _ages(self) -> Array:
        return search_ages(self.model) if self.base is None else self.base._ages

    @cached_property
    def _restricted_mean(self) -> RunningIntegral:
        """∫R up to an interval, which is the mean time that a part stays in use."""
        return RunningIntegral(self.model.reliability, self._ages)


@dataclass(frozen=True, eq=False)
class Replacement(CostedPolicy):
    """A replacement policy for a part with a given life distribution and costs."""

    def cost_rate(self, interval: Array) -> Array:
        """Return the long-run cost for each unit of time, at each replacement interval."""
        log_reliability = self.model.log_reliability(interval)
        if self.policy == "age":
            spent = self.preventive_cost * np.exp(log_reliability) - self.failure_cost * np.expm1(log_reliability)
            return spent / self._restricted_mean(interval)
        failures = self._renewals(interval) if self.policy == "block" else -log_reliability
        return (self.preventive_cost + self.failure_cost * failures) / interval

    @property
    def run_to_failure(self) -> float:
        """The cost rate with no planned replacement. It is infinite under minimal repair if the hazard is unbounded."""
        if self.policy == "minimal_repair":
            return self.failure_cost * HAZARD_LIMITS[self.model.family.name](*self.model.theta)
        return self.failure_cost / np.float64(self.model.mean)

    def best_interval(self) -> float | None:
        """Return the interval with the lowest cost rate, or None if no interval beats running to failure."""
        limit = self.run_to_failure
        if self.policy != "minimal_repair" and not self.model.family.positive:
            # Lives below 0 take no time here, so the costs tend to a limit under that of the plain mean.
            limit = self.failure_cost / self._restricted_mean(self._ages[-1:])[0]
        # Planned replacements alone cost about p/T.
        ages = self._ages[self._ages * limit > min(self.preventive_cost, self.failure_cost) / 2]
        if self.policy == "block":
            # M lies between F and F/R, which rules most intervals out before any is solved for.
            log_reliability = self.model.log_reliability(ages)
            failures = np.array([-np.expm1(log_reliability), np.expm1(-log_reliability)])
            least, most = (self.preventive_cost + self.failure_cost * failures) / ages
            (candidates,) = ((least <= most.min(initial=limit)) & (ages < LONGEST_BLOCK * self.model.mean)).nonzero()
            ages = ages[max(candidates[0] - 1, 0) : candidates[-1] + 2] if candidates.size else ages[:0]
        rates = np.nan_to_num(self.cost_rate(ages), nan=np.inf, posinf=np.inf)
        padded = np.concatenate([[np.inf], rates, [np.inf]])
        (minima,) = ((rates <= padded[:-2]) & (rates <= padded[2:]) & np.isfinite(rates)).nonzero()
        best, cheapest = None, limit * (1 - LEAST_SAVING[self.policy])
        for index in minima[np.argsort(rates[minima], kind="stable")][:MINIMA_REFINED]:
            interval = minimise_on_grid(self.cost_rate, ages[max(index - 1, 0)], ages[min(index + 1, ages.size - 1)])
            if (rate := self.cost_rate(np.array([interval]))[0]) < cheapest:
                best, cheapest = interval, rate
        return best

    @cached_property
    def _renewals(self) -> RenewalFunction:
        return RenewalFunction(self.model, renewal_steps((self.base or self).model))


def renewal_steps(model: Model) -> int:
    """Return the renewal function's grid size, so that the interquartile range of life always spans several steps."""
    early, middle, late = model.quantile(np.array([0.25, 0.5, 0.75]))
    return 2 ** int(np.clip(np.nan_to_num(np.ceil(np.log2(1000 * middle / (late - early)))), 12, 16))
