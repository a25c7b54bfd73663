"""The numbers of units at risk and of failures at each age."""

from typing import NamedTuple, TypeVar

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.types import Array, Indices

Keys = TypeVar("Keys", Array, Indices)


class RiskTable(NamedTuple):
    """The failures, and the units at risk just before them, at each age at failure."""

    time: Array  # distinct ages at failure, rising
    failures: Array
    at_risk: Array


def risk_table(data: LifeData) -> RiskTable:
    """Tabulate exact failures and suspensions. A unit is at risk at the age of its suspension, but not of its entry."""
    time, failures = tally(data.start[data.exact], data.count[data.exact])
    at_risk = failures[::-1].cumsum()[::-1] + units_from(data.start[data.suspended], data.count[data.suspended], time)
    return RiskTable(time, failures, at_risk - yet_to_enter(data, time))


def tally(ages: Keys, count: Array) -> tuple[Keys, Array]:
    """Return the distinct ages in rising order, and the total count at each."""
    if not ages.size:
        return ages, count
    ages, count = in_order(ages, count)
    firsts = np.flatnonzero(np.concatenate([[True], ages[1:] != ages[:-1]]))
    return ages[firsts], np.add.reduceat(count, firsts)


def in_order(ages: Keys, count: Array) -> tuple[Keys, Array]:
    """Return the ages and their counts, sorted by age."""
    if count.sum() == count.size:
        # Every count is 1, and sorting values is several times faster than sorting their places.
        return np.sort(ages), count
    order = ages.argsort()
    return ages[order], count[order]


def units_from(ages: Array, count: Array, at: Array) -> Array:
    """Count the units whose age is at least each value in `at`."""
    ages, count = in_order(ages, count)
    return np.append(count[::-1].cumsum()[::-1], 0.0)[ages.searchsorted(at)]


def yet_to_enter(data: LifeData, at: Array) -> Array:
    """Count the units that enter observation late, at or after each age in `at`."""
    if data.entry is None:
        return np.zeros(at.size)
    late = data.entry > 0
    return units_from(data.entry[late], data.count[late], at)


def first_entry(data: LifeData) -> float:
    """Return the age at which observation begins. Every nonparametric estimate is conditional on surviving to it."""
    return 0.0 if data.entry is None or not data.rows else float(data.entry.min())


class UnitsAtRisk(NamedTuple):
    """The number of units under observation, as a step function of age. Each is observed over its own (start, end]."""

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
        """Return the effective number of units behind a curve up to each age. It is NaN outside the observed ages.

        A curve that sums events/Y(s) over ages s, with Y units at risk, has a variance near ∫rate/Y. The estimate of
        that variance depends most on the ages where Y is least. At a constant rate, it is as precise as if
        ∫(1/Y)/∫(1/Y²) units had been observed throughout. That is the effective number of units.
        """
        inverse = np.where(self.units > 0, 1 / np.maximum(self.units, 1), 0)
        sums = (np.append(0, (np.diff(self.edges) * weight).cumsum()) for weight in (inverse, inverse**2))
        first, second = (np.interp(ages, self.edges, each, right=np.nan) for each in sums)
        return first / np.where(second > 0, second, np.nan)
