"""The units that can still come back, and the returns that a model expects of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Theta, Values
from service.reliability.warranty.chart import Clock, NevadaChart

CELLS_AT_A_TIME = 2**17
# No unit survives a period with this much hazard, and sums of it stay finite.
CERTAIN = 50.0


@dataclass(frozen=True, eq=False)
class WarrantyFleet:
    """The units whose returns are forecast, in cohorts of one age each. Those in the field come before those
    to ship.
    """

    units: Array
    age: Array  # when the forecast begins; negative for a cohort that is not yet in service
    limit: Array  # the age at which its cover ends
    fielded: int  # how many of the cohorts are in the field
    horizon: int
    step: float = 1.0  # a period's length, in the unit of the ages

    @classmethod
    def of(
        cls,
        field: NevadaChart | LifeData,
        clock: Clock,
        horizon: int,
        shipments: Sequence[float] = (),
        step: float = 1.0,
        unwatched: Sequence[tuple[float, float]] = (),
    ) -> "WarrantyFleet":
        """Gather the survivors of the `field` data, and one cohort for each of the coming periods' `shipments`.

        `unwatched` has the age and the count of any further survivors, which the life data leaves out.
        """
        if isinstance(field, NevadaChart):
            units, age = field.survivors, clock.age_after(field.periods - np.arange(field.lots))
        else:
            more_ages, more_units = np.reshape(unwatched, (-1, 2)).T
            age, cohort = np.unique(np.append(field.start[field.suspended], more_ages), return_inverse=True)
            units = np.bincount(cohort, np.append(field.count[field.suspended], more_units), age.size).astype(float)
            age, units = age[::-1], units[::-1]
        ages = np.append(age, clock.age_after(-np.arange(len(shipments))) * step)
        return cls(np.append(units, shipments), ages, np.full(ages.size, clock.warranty), age.size, horizon, step)

    @property
    def covered(self) -> Array:
        """The units of each cohort that are under warranty at some time in the horizon."""
        return self.units * ((self.age < self.limit) & (self.age + self.horizon * self.step > 0))

    def pieces(self) -> Iterator[tuple[slice, Array]]:
        """Yield a few cohorts at a time, with their ages at the edges of the horizon's periods, clipped to
        their cover.
        """
        size = max(CELLS_AT_A_TIME // self.horizon, 1)
        elapsed = np.arange(self.horizon + 1) * self.step
        for first in range(0, self.units.size, size):
            rows = slice(first, first + size)
            yield rows, np.clip(self.age[rows, None] + elapsed, 0, self.limit[rows, None])


def cumulative_hazard(model: Model, age: Array, theta: Theta | None = None) -> Array:
    """Return −ln R at each age, and 0 at ages up to 0. `theta` replaces the model's parameters.

    In a family that allows negative lives, those units fail in their first period. A fit reads returns in the same way.
    """
    started = age > 0
    return np.where(started, -model.family.log_sf(np.where(started, age, 1.0), theta or model.theta), 0.0)


def hazards(model: Model, edges: Array) -> Array:
    """Return the hazard between each pair of neighbouring ages on the last axis."""
    between = np.fmin(np.diff(cumulative_hazard(model, edges)), CERTAIN)  # `fmin` also replaces NaN
    return np.where(np.diff(edges) > 0, np.maximum(between, 0), 0.0)


def failing(units: Values, hazard: Array) -> Array:
    """Return the expected failures in each period, among `units` that meet the hazards on the last axis in turn."""
    return units * np.exp(hazard - hazard.cumsum(-1)) * -np.expm1(-hazard)


def expected_returns(fleet: WarrantyFleet, model: Model) -> tuple[Array, Array]:
    """Return the returns that the model expects of the fleet: by period of the horizon, and by cohort."""
    by_period, by_cohort = np.zeros(fleet.horizon), np.zeros(fleet.units.size)
    for rows, edges in fleet.pieces():
        returns = failing(fleet.units[rows, None], hazards(model, edges))
        by_period += returns.sum(0)
        by_cohort[rows] = returns.sum(1)
    return by_period, by_cohort
