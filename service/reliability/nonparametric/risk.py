"""The numbers of units at risk and of failures at each age."""

from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.types import Array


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


def tally(ages: Array, count: Array) -> tuple[Array, Array]:
    """Return the distinct ages in rising order, and the total count at each."""
    if not ages.size:
        return ages, count
    ages, count = in_order(ages, count)
    firsts = np.flatnonzero(np.concatenate([[True], ages[1:] != ages[:-1]]))
    return ages[firsts], np.add.reduceat(count, firsts)


def in_order(ages: Array, count: Array) -> tuple[Array, Array]:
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
