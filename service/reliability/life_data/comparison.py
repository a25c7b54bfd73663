"""Measures for comparing fits of different families to the same data."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.nonparametric.risk import first_entry, risk_table
from service.reliability.nonparametric.turnbull import turnbull
from service.reliability.types import Array

# Beyond this many ages, an even selection of them gives the same mean to about three digits.
MOST_AGES = 20_000


class FailedFractions(NamedTuple):
    """The nonparametric failed fraction at each age at failure, among the units that reach `first_age`."""

    time: Array
    fraction: Array
    first_age: float

    @classmethod
    def of(cls, data: LifeData) -> "FailedFractions":
        """Estimate the fractions by Kaplan-Meier, or by Turnbull's method at the ends of intervals."""
        if data.has_intervals:
            time = np.unique(data.end[data.failed])
            try:
                hazard = turnbull(data).cumulative_hazard(time)
            except NotEstimable:
                # The ranking does not rest on it, so only the MAPE is lost.
                hazard = np.zeros(time.size)
        else:
            time, failures, at_risk = risk_table(data)
            hazard = -np.log1p(-failures / at_risk).cumsum()
        stride = time.size // MOST_AGES + 1
        time, hazard = time[stride // 2 :: stride], hazard[stride // 2 :: stride]
        return cls(time[hazard > 0], -np.expm1(-hazard[hazard > 0]), first_entry(data))

    def mape(self, model: Model) -> float:
        """Return the mean absolute percentage error of the model's failed fractions, as a fraction."""
        if not self.time.size:
            return float("nan")
        reached = model.log_reliability(self.first_age) if self.first_age else 0
        return float(np.abs(-np.expm1(model.log_reliability(self.time) - reached) / self.fraction - 1).mean())


def without_modes(data: LifeData) -> LifeData:
    """Return the data without its failure modes.

    A likelihood that also explains each failure's mode cannot be compared with one that explains only the ages.
    """
    return data if data.mode is None else replace(data, mode=None)
