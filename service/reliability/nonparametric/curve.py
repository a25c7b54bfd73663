"""A nonparametric reliability curve, and what is read from it with pointwise bounds.

Bounds are on the log-log scale: exp(−H·exp(±z·√Var H/H)), for the cumulative hazard H. Where none of n units has failed
the lower bound is the binomial α^(1/n), and where all have, the upper is 1 − α^(1/n). A quantile's bounds are the ages
at which the curve's bounds reach it. The restricted mean is the area under the curve, with the delta method's variance.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.types import Array, Indices, Mask


class Survivors(NamedTuple):
    """The number of units known to have survived to each of some rising ages, before the first failure."""

    ages: Array
    units: Array  # never rising


@dataclass(frozen=True, eq=False)
class Curve:
    """A step estimate of reliability. It falls within each step (start, end], and is level between steps.

    A step may be a single age.
    """

    start: Array
    end: Array
    at_risk: Array
    failures: Array
    hazard: Array  # cumulative, at each step's end
    variance: Array  # of `hazard`
    variance_of_sum: Callable[[Array], float]  # of Σ load·hazard over the steps
    first_age: float  # the curve is conditional on surviving to it
    last_age: float  # nothing is known of the units that outlive it
    survivors: Survivors
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    search_error: float = 0  # the relative error that a search for the estimate may have left in it

    def levels(self, level: Level) -> Estimates:
        """Return the reliability before the first step and after each, with log-log bounds."""
        error_factor = np.exp(level.z * np.sqrt(self.variance) / self.hazard)
        factors = 1, error_factor, 1 / error_factor
        estimate, lower, upper = (np.append(1.0, np.exp(-self.hazard * factor)) for factor in factors)
        # Where none or all have failed the variance says nothing, so the bounds are the exact binomial ones.
        none_failed = np.append(True, self.hazard == 0)
        lower[none_failed] = self._lower_at_one(np.append(self.first_age, self.end)[none_failed], level)
        upper[none_failed] = 1
        if (all_failed := np.append(False, self.hazard == np.inf)).any():
            last = all_failed.argmax() - 1
            units = self.at_risk[last] / estimate[last]
            lower[all_failed], upper[all_failed] = 0, min(-np.expm1(np.log(level.tail) / units), upper[last])
        return Estimates(estimate, lower, upper)

    def _lower_at_one(self, times: Array, level: Level) -> Array:
        """The lower bound before any failure. Reliability cannot rise, so the bound at the first failure holds too."""
        ages, units = self.survivors
        lower = level.tail ** (1 / units[np.minimum(ages.searchsorted(times), ages.size - 1)])
        for first in np.flatnonzero(self.hazard > 0)[:1]:
            error_factor = np.exp(level.z * np.sqrt(self.variance[first]) / self.hazard[first])
            lower = np.fmax(lower, np.exp(-self.hazard[first] * error_factor))
        return lower

    def actuarial_hazard(self) -> Array:
        """Give each step's failures for each unit of time at risk, as a life table does."""
        return self.failures / (self.at_risk - self.failures / 2) / (self.end - self.start)

    def inside_steps(self, times: Array) -> Mask:
        """Return whether each time lies strictly inside a step, where the data does not determine the curve."""
        return times > np.append(self.start, np.inf)[self.end.searchsorted(times, "right")]

    def interpolate(self, levels: Array, times: Array) -> tuple[Array, Indices, Mask]:
        """Read at each time a curve that has these `levels` before the first step and after each.

        Also return the number of steps that have ended by each time, and whether it lies inside the next.
        """
        before, inside = self.end.searchsorted(times, "right"), self.inside_steps(times)
        step, value = before[inside], levels[before]
        value[inside] += (times[inside] - self.start[step]) / (self.end - self.start)[step] * np.diff(levels)[step]
        return value, before, inside

    def reliability(self, times: Array, level: Level) -> Estimates:
        """Return the reliability and its bounds at each time.

        Inside a step the estimate is interpolated, and the bounds cover both ends of the step. Past the last age the
        estimate is NaN.
        """
        estimate, lower, upper = self.levels(level)
        value, before, inside = self.interpolate(estimate, times)
        unknown = (times > self.last_age) & (value > 0)
        none_failed = np.append(0, self.hazard)[before + inside] == 0
        least = np.where(none_failed, self._lower_at_one(times, level), lower[before + inside])
        return Estimates(np.where(unknown, np.nan, value), np.where(unknown, 0, least), upper[before])

    def quantiles(self, probabilities: Array, level: Level) -> Estimates:
        """Return the ages at which the curve and its bounds reach each failed fraction, or infinity if never."""
        estimate, lower, upper = self.levels(level)
        target, lower = 1 - probabilities, np.where(np.append(0, self.hazard) == 0, np.inf, lower)
        # A curve that is level at the target reaches it at the start of that stretch, whatever its last digits are.
        near_target = target * (1 + 1e-12) + self.search_error * np.minimum(target, probabilities)
        reached, earliest, latest, unfailed = (
            (-np.minimum.accumulate(values)).searchsorted(-near_target)
            for values in (estimate, lower, upper, self._lower_at_one(self.survivors.ages, level))
        )
        before_failures = np.concatenate([[self.first_age], self.survivors.ages[:-1], [self.last_age]])[unfailed]
        start, end = (np.concatenate([[self.first_age], ages, [np.inf]]) for ages in (self.start, self.end))
        above, below = estimate[reached - 1], np.append(estimate, 0)[reached]
        share = np.clip((above - target) / (above - below), 0, 1)
        low, high = start[reached], end[reached]
        age = np.where(high > low, low + share * (high - low), high)
        return Estimates(age, np.minimum(start[earliest], before_failures), end[latest])

    def restricted_mean(self, level: Level) -> Estimates:
        """The mean of life cut off at the last age: the area under the curve.

        Failures stand at the middle of their step for the estimate, and at its start and its end for the bounds.
        """
        middle = np.append((self.start + self.end) / 2, self.last_age)
        areas = np.exp(-self.hazard) * np.diff(middle)
        mean = middle[0] + areas.sum()
        variance = self.variance_of_sum(areas)
        margin = level.z * np.sqrt(variance) if variance > 0 else np.nan
        margin += -np.diff(np.exp(-self.hazard), prepend=1) @ (self.end - self.start) / 2
        return Estimates(*np.clip([[mean], [mean - margin], [mean + margin]], self.first_age, self.last_age))
