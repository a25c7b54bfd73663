"""Burn-in: running new units for a time, and shipping only those that survive it.

After a burn-in to age b, the share 1 − R(b)/R(0) is lost, and a shipped unit lasts a mission m with R(b + m)/R(b).

Reference: Jensen and Petersen (1982), Burn-In: An Engineering Approach to the Design and Analysis of Burn-In
Procedures.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Quantity
from service.reliability.distributions.model import Model
from service.reliability.numerics.grid_search import GRID_REFINEMENTS, Measure, minimise_on_grid
from service.reliability.types import Array, Theta, Values

# A gain smaller than this share is rounding, as under a constant hazard.
LEAST_GAIN = 1e-9


class BurnInCosts(NamedTuple):
    """The costs of burning in one unit, and of a failure during burn-in or in the field."""

    per_unit: float  # of burning a unit in at all
    per_time: float
    per_burn_in_failure: float
    per_field_failure: float


@dataclass(frozen=True)
class BurnIn:
    """The effects of burn-in on units that must then last `mission_time`.

    The methods take the length of the burn-in, during which a unit ages `acceleration` times as fast as in use.
    """

    model: Model
    mission_time: float
    acceleration: float = 1.0

    def lost_fraction(self, time: Values) -> Values:
        """Return the fraction of units that fail during burn-in."""
        return -np.expm1(-self._lost_hazard(self.model.theta, time))

    def mission_hazard(self, time: Values) -> Values:
        """Return −ln of a shipped unit's reliability over the mission."""
        return self._mission_hazard(self.model.theta, time)

    def failure_rate(self, time: Values) -> Values:
        """Return the highest hazard rate that a shipped unit has during the mission."""
        start = np.asarray(time * self.acceleration, float)
        highest = np.maximum(self.model.hazard(start), self.model.hazard(start + self.mission_time))
        for age in self._hazard_peaks:
            within = (start < age) & (age < start + self.mission_time)
            highest = np.where(within, np.maximum(highest, self.model.hazard(age)), highest)
        return highest

    def cost(self, time: Values, costs: BurnInCosts) -> Values:
        """Return the expected cost for each unit shipped, including its share of the units that were lost."""
        lost = self.lost_fraction(time)
        started = costs.per_unit * (time > 0) + costs.per_time * time + costs.per_burn_in_failure * lost
        return started / (1 - lost) - costs.per_field_failure * np.expm1(-self.mission_hazard(time))

    def harms(self, time: float) -> bool:
        """Return whether a unit is less likely to survive the mission after this burn-in than when it was new."""
        return bool(self.mission_hazard(np.float64(time)) > self.mission_hazard(np.float64(0)) * (1 + LEAST_GAIN))

    def quantities(self, time: float) -> list[Quantity]:
        """Return the mission reliability and the lost fraction as quantities to put bounds on."""
        at = np.array([time])
        return [
            Quantity(lambda theta, t: np.log(self._mission_hazard(theta, t)), lambda x: np.exp(-np.exp(x)), at, True),
            Quantity(lambda theta, t: np.log(self._lost_hazard(theta, t)), lambda x: -np.expm1(-np.exp(x)), at),
        ]

    def candidates(self, most_lost: float, longest: float = np.inf) -> Array:
        """Return a fine grid of burn-in times, from 0 up to `longest` or the time that loses `most_lost`."""
        at_zero, floor = self.model.log_reliability(0.0), self.model.log_reliability(np.inf)
        # Where some never fail, nothing is left to gain once nearly all the others have.
        deepest = max(at_zero + np.log1p(-most_lost), np.logaddexp(floor, at_zero - 30), floor * (1 - 1e-13))
        last = min(float(self.model.age_at(deepest)) / self.acceleration, longest, 1e150)
        shares = np.concatenate([np.geomspace(1e-15, 0.01, 300), np.linspace(0.01, 1, 300)])
        by_loss = self.model.age_at(at_zero + shares * (deepest - at_zero)) / self.acceleration
        times = np.concatenate([[0], by_loss, last * np.geomspace(1e-30, 1, 1500)])
        return np.unique(times[(times >= 0) & (times <= max(last, 0))])

    def _lost_hazard(self, theta: Theta, time: Values) -> Values:
        log_sf = self.model.family.log_sf
        return np.abs(log_sf(0 * time, theta) - log_sf(time * self.acceleration, theta))

    def _mission_hazard(self, theta: Theta, time: Values) -> Values:
        family, start = self.model.family, time * self.acceleration
        difference = np.abs(family.log_sf(start, theta) - family.log_sf(start + self.mission_time, theta))
        # If the mission is tiny beside the age, that difference is lost in rounding, and the hazard rate is used.
        from_hazard = self.mission_time * np.exp(family.log_hazard(start + self.mission_time / 2, theta))
        return np.where(self.mission_time < 1e-5 * start, from_hazard, difference)

    @cached_property
    def _hazard_peaks(self) -> list[float]:
        ages = self.model.age_at(-np.geomspace(1e-30, 600, 4000))
        ages = np.unique(ages[np.isfinite(ages) & (ages > 0)])
        hazard = self.model.hazard(ages)
        if ages.size < 3:
            return []
        before, here, after = hazard[:-2], hazard[1:-1], hazard[2:]
        peaks = ((here >= np.maximum(before, after)) & (here > np.minimum(before, after) * (1 + 1e-11))).nonzero()[0]
        return [minimise_on_grid(lambda age: -self.model.hazard(age), ages[at], ages[at + 2]) for at in peaks[:8]]


def best_time(measure: Measure, candidates: Array) -> float:
    """Return the burn-in time at which the measure is least, or 0 if burn-in gains nothing."""
    values = np.nan_to_num(measure(candidates), nan=np.inf, posinf=np.inf)
    best = int(values.argmin())
    if not values[best] < values[0] * (1 - LEAST_GAIN):
        return 0.0
    return minimise_on_grid(measure, candidates[max(best - 1, 1)], candidates[min(best + 1, candidates.size - 1)])


def first_time(measure: Measure, target: float, candidates: Array) -> float | None:
    """Return the shortest burn-in time that brings the measure down to the target, or None if none does."""
    times = np.union1d(candidates, [best_time(measure, candidates)])
    met = measure(times) <= target * (1 + 1e-12)
    if not met.any():
        return None
    if met[0]:
        return 0.0
    low, high = times[met.argmax() - 1 : met.argmax() + 1]
    for _ in range(GRID_REFINEMENTS):
        times = np.linspace(low, high, 33)
        first = int(np.append(measure(times[1:-1]) <= target, True).argmax())
        low, high = times[first : first + 2]
    return float(high)
