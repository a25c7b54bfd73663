"""Inspection intervals: failure finding for hidden failures, and the delay-time model for defects that show first.

Both rest on b(T) = (∫₀ᵀ F)/T, the mean of the distribution function over an interval.

    failure finding   F is that of the part's life, and b is the share of time for which it lies failed and unseen
    delay time        F is that of the delay from a defect to its failure, and b is the share of defects that fail

With defects arising at rate λ, an inspection costing c, a repair p and a failure f, the cost rate of the delay-time
model is c/T + λ·(f·b + p·(1 − b)).

References: Rausand and Høyland (2004), System Reliability Theory; Christer and Waller (1984), Delay time models of
industrial inspection maintenance problems.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.delta import standard_errors
from service.reliability.bounds.quantities import Level, NormalEstimate
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.repairable.maintenance import CostedPolicy, RunningIntegral, search_ages
from service.reliability.types import Array

FAILURE_FINDING, INSPECTION = "failure_finding", "inspection"
_TOLERANCE = 1e-12  # on the logarithm of an interval


def _first_crossing(rising: Callable[[Array], Array], level: float, ages: Array) -> float | None:
    """Return the age at which a rising function reaches a level: None if it never does, and 0 if it starts above it."""
    (above,) = (rising(ages) > level).nonzero()
    if not above.size or not above[0]:
        return 0.0 if above.size else None
    low, high = ages[above[0] - 1 : above[0] + 1]
    span = np.log(high / low)

    def excess(step: float) -> float:
        return rising(np.array([high if step == span else low * np.exp(step)]))[0] - level

    # The root is moved down by the solver's error, so that the level is not passed.
    return float(low * np.exp(optimize.brentq(excess, 0, span, xtol=_TOLERANCE) - 2 * _TOLERANCE))


@dataclass(frozen=True, eq=False)
class FailureFinding:
    """Periodic tests of a part whose failure stays hidden. Each test takes no time, and leaves it as good as new."""

    model: Model
    target: float  # of the mean unavailability

    def unavailability(self, interval: Array) -> Array:
        """Return the mean share of each interval for which the part lies failed."""
        return self._time_failed(interval) / interval

    def longest_interval(self) -> float | None:
        """Return the longest interval that meets the target, or None if the part meets it without any test."""
        interval = _first_crossing(self.unavailability, self.target, self._time_failed.ages)
        if interval == 0:
            raise NotEstimable(
                f"No interval meets the target, because the model has {float(self.model.unreliability(0.0)):.3g} of "
                "parts failed from the start.",
                [Remedy("Give a model of positive lives", ask="model")],
            )
        return interval

    def bounds(self, interval: float | None, times: Array, level: Level) -> tuple[Array, Array]:
        """Return lower and upper bounds from the model's covariance, by the delta method.

        The entries are the longest interval, and then the unavailability at `interval` and at each of `times`.
        """
        at = np.append(interval or np.nan, times)

        def linked(model: Model) -> Array:
            varied = replace(self, model=model)
            longest = _first_crossing(varied.unavailability, self.target, varied._time_failed.ages)
            return np.append(np.log(longest or np.nan), special.logit(varied.unavailability(at)))

        centre = linked(self.model)
        errors = np.where(np.isfinite(centre), standard_errors(self.model, linked, centre.size), np.nan)
        ends = NormalEstimate(centre, errors).bounds(level)[1:]
        lower, upper = (np.append(np.exp(end[0]), special.expit(end[1:])) for end in ends)
        return lower, upper

    @cached_property
    def _time_failed(self) -> RunningIntegral:
        return RunningIntegral(self.model.unreliability, search_ages(self.model))


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayTime(CostedPolicy):
    """Periodic inspections that find every defect that has shown. `model` is that of the delay to its failure."""

    defect_rate: float
    inspection_cost: float

    def missed_share(self, interval: Array) -> Array:
        """Return the share of defects that end in a failure before an inspection finds them."""
        return self._time_failed(interval) / interval

    def cost_rate(self, interval: Array) -> Array:
        """Return the long-run cost for each unit of time, at each interval between inspections."""
        per_defect = self.preventive_cost + (self.failure_cost - self.preventive_cost) * self.missed_share(interval)
        return self.inspection_cost / interval + self.defect_rate * per_defect

    @property
    def run_to_failure(self) -> float:
        """The cost rate with no inspections. Under a defective model, only some defects ever fail."""
        failing = float(self.model.unreliability(1e300)) if self.model.family.life_may_be_infinite else 1.0
        return self.defect_rate * self.failure_cost * failing

    def best_interval(self) -> float | None:
        """Return the interval with the lowest cost rate, or None if no interval beats running to failure.

        The cost's derivative is 0 where λ·(f − p)·∫₀ᵀ t dF equals c. That integral only rises, so there is one root.
        """
        if (gain := self.defect_rate * (self.failure_cost - self.preventive_cost)) <= 0:
            return None
        interval = _first_crossing(self._partial_mean, self.inspection_cost / gain, self._ages)
        if not interval or not self.cost_rate(np.array([interval]))[0] < self.run_to_failure * (1 - 1e-9):
            return None
        return interval

    def _partial_mean(self, interval: Array) -> Array:
        """Return ∫t dF up to each interval, by whichever form loses fewer digits there."""
        failed = self.model.unreliability(interval)
        early = interval * failed - self._time_failed(interval)
        late = self._restricted_mean(interval) - interval * self.model.reliability(interval)
        return np.where(failed < 0.5, early, late)

    @cached_property
    def _time_failed(self) -> RunningIntegral:
        return RunningIntegral(self.model.unreliability, self._ages)
