"""Bounds on the simulated means, which still hold when a few failures carry much of the loss.

Student's t interval is too narrow if system failures are rare, or if a rare long outage hides among many short ones.
The gamma interval then takes over. Its upper bound allows for one more bad replication than was seen, and is the exact
Poisson bound where bad replications are all alike.

Reference: Fay and Feuer (1997), Confidence intervals for directly standardized rates.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.distributions import FAMILIES
from service.reliability.plants.draws import durations_at
from service.reliability.plants.plant import DurationTable, Plant, SparePool
from service.reliability.plants.totals import PlantTotals, RunSummary
from service.reliability.types import Array

# Student's t interval needs this many replications that have a system failure.
ENOUGH_FAILED_RUNS = 100
# It also needs one more failure to move the mean by no more than this share of its standard error.
SMALL_SHIFT = 0.2
# That failure's repair is taken to be so long that only this share of repairs are longer.
LONGER_REPAIRS = 0.1


class MeanBounds(NamedTuple):
    """A mean with its standard error and bounds. With one replication, those three are NaN."""

    mean: float
    standard_error: float
    lower: float
    upper: float

    def complement(self, whole: float) -> "MeanBounds":
        """Return the same for 1 − x/`whole`."""
        mean, error, lower, upper = (value / whole for value in self)
        return MeanBounds(1 - mean, error, 1 - upper, 1 - lower)


class PlantMeans(NamedTuple):
    """The means over the replications."""

    down_time: MeanBounds
    system_failures: MeanBounds
    cost: MeanBounds
    shortfall: MeanBounds


def plant_means(plant: Plant, totals: PlantTotals, tail: float) -> PlantMeans:
    """Return the means, with bounds that each leave out the probability `tail`."""
    outages, costs = possible_failures(plant, totals)
    outage, cost = float(outages.max()), float(costs.max())
    if is_rare := totals.runs_with_failure < ENOUGH_FAILED_RUNS:
        # The few outages that were seen may all be short. With none, only the horizon limits an outage's length.
        outage = max(outage, totals.longest_repair) if totals.runs_with_failure else plant.horizon
        cost = plant.downtime_cost * outage + float(plant.repair_cost.max())
    return PlantMeans(
        _bounded(totals.down_time, tail, outage, is_rare, plant.horizon),
        _bounded(totals.system_failures, tail, float(is_rare), is_rare, math.inf),
        _bounded(totals.cost, tail, cost, is_rare, math.inf),
        _bounded(totals.shortfall, tail, outage / plant.horizon, is_rare, 1.0),
    )


def possible_failures(plant: Plant, totals: PlantTotals) -> tuple[Array, Array]:
    """Return the down time and the cost that one more failure of each leaf could add, if it stopped the system.

    A failure or an empty pool that is expected less than once in all the replications counts in that proportion.
    """
    runs, failures = totals.down_time.runs, totals.leaves.failures
    age = np.minimum(plant.interval, plant.horizon)
    expected = runs * np.bincount(plant.leaf) * plant.horizon / age * _cumulative_hazards(plant.life, age)
    chance = np.minimum(np.maximum(failures, expected), 1)
    long_repair = durations_at(plant.repair, np.arange(len(age)), np.full(len(age), math.log(LONGER_REPAIRS)))
    stock, lead_time = np.array([*plant.pools, SparePool(0, 0.0)], float)[plant.pool].T
    lead_time, asked = np.minimum(lead_time, plant.horizon), np.bincount(plant.pool + 1, failures)[plant.pool + 1]
    # By Palm's theorem, the number of spares on order is about Poisson.
    empty = asked * special.gammainc(np.maximum(stock, 1), asked / runs * lead_time / plant.horizon)
    waits = np.where(stock > 0, np.minimum(np.maximum(totals.leaves.spare_waits, empty), 1), 1)
    outages = chance * np.minimum(np.maximum(long_repair, 0) + waits * lead_time, plant.horizon)
    return outages, plant.downtime_cost * outages + chance * plant.repair_cost


def _cumulative_hazards(lives: DurationTable, age: Array) -> Array:
    found = np.empty(len(age))
    for number, name in enumerate(lives.families):
        family, own = FAMILIES[name], lives.family == number
        found[own] = -family.log_sf(age[own], list(lives.theta[: len(family.parameters), own]))
    return found


def _bounded(summary: RunSummary, tail: float, unseen: float, is_rare: bool, most: float) -> MeanBounds:
    """`unseen` is what one more failure might add to a replication's figure."""
    runs, mean = summary.runs, summary.mean
    if runs == 1:
        return MeanBounds(mean, math.nan, math.nan, math.nan)
    error = math.sqrt(summary.squares / (runs - 1) / runs)
    reach = -float(special.stdtrit(runs - 1, tail)) * error
    lower, upper = mean - reach, mean + reach
    if is_rare or unseen / runs > SMALL_SHIFT * error:
        # What every replication has, such as its planned stops, is not rare.
        least, greatest = float(summary.sketch.least[0]), float(summary.sketch.greatest[-1])
        excess, one_more = mean - least, max(unseen, greatest - least) / runs
        upper = max(upper, least + _gamma_quantile(excess + one_more, math.hypot(error, one_more), 1 - tail))
        if not least:
            lower = _gamma_quantile(excess, error, tail)
    return MeanBounds(mean, error, max(lower, 0.0), min(upper, most))


def _gamma_quantile(mean: float, deviation: float, probability: float) -> float:
    if not (mean > 0 and deviation > 0):
        return mean
    shape = (mean / deviation) ** 2
    return float(special.gammaincinv(shape, probability)) * mean / shape
