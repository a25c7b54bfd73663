"""The number of units under observation at each age, where each unit is observed over its own (start, end].

A curve that sums events/Y(s) over ages s, with Y units at risk, has a variance near ∫rate/Y. The estimate of that
variance depends most on the ages where Y is least. At a constant rate, it is as precise as if ∫(1/Y)/∫(1/Y²) units had
been observed throughout. That is the effective number of units.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.nonparametric.risk import units_from
from service.reliability.types import Array


class UnitsAtRisk(NamedTuple):
    """The number of units under observation, as a step function of age."""

    edges: Array  # rising from 0 to the last end
    units: Array  # between each edge and the next

    @classmethod
    def of(cls, start: Array, end: Array, count: Array) -> "UnitsAtRisk":
        """Count the units, given the ages at which each row's observation starts and ends."""
        edges = np.union1d(np.append(0, start), end)
        return cls(edges, units_from(end, count, edges[1:]) - units_from(start, count, edges[1:]))

    @property
    def first_gap(self) -> tuple[float, float] | None:
        """The first stretch of ages at which no unit was watched."""
        (gaps,) = (self.units == 0).nonzero()
        return (float(self.edges[gaps[0]]), float(self.edges[gaps[0] + 1])) if gaps.size else None

    def effective_units(self, ages: Array) -> Array:
        """Return the effective number of units behind a curve up to each age. It is NaN outside the observed ages."""
        inverse = np.where(self.units > 0, 1 / np.maximum(self.units, 1), 0)
        sums = (np.append(0, (np.diff(self.edges) * weight).cumsum()) for weight in (inverse, inverse**2))
        first, second = (np.interp(ages, self.edges, each, right=np.nan) for each in sums)
        return first / np.where(second > 0, second, np.nan)
