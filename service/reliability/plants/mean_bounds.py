"""Bounds on the simulated means, which still hold when few replications have a system failure.

Student's t interval shrinks to nothing as failures become rare. The gamma interval then takes over. Its upper bound
allows for one more bad replication than was seen, and is the exact Poisson bound where bad replications are all alike.

Reference: Fay and Feuer (1997), Confidence intervals for directly standardized rates.
"""

import math
from typing import NamedTuple

from scipy import special

from service.reliability.plants.plant import Plant
from service.reliability.plants.totals import PlantTotals, RunSummary

# With this many replications that have a system failure, Student's t interval is used alone.
ENOUGH_FAILED_RUNS = 100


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
    # The few outages that were seen may all be short. With none, only the horizon limits an outage's length.
    outage = totals.longest_repair if totals.runs_with_failure else plant.horizon
    cost = plant.downtime_cost * outage + float(plant.repair_cost.max())
    is_rare = totals.runs_with_failure < ENOUGH_FAILED_RUNS
    return PlantMeans(
        _bounded(totals.down_time, tail, outage if is_rare else None, plant.horizon),
        _bounded(totals.system_failures, tail, 1.0 if is_rare else None, math.inf),
        _bounded(totals.cost, tail, cost if is_rare else None, math.inf),
        _bounded(totals.shortfall, tail, outage / plant.horizon if is_rare else None, 1.0),
    )


def _bounded(summary: RunSummary, tail: float, unseen: float | None, most: float) -> MeanBounds:
    """`unseen` is what one more system failure might add to a replication's figure, where failures are rare."""
    runs, mean = summary.runs, summary.mean
    if runs == 1:
        return MeanBounds(mean, math.nan, math.nan, math.nan)
    error = math.sqrt(summary.squares / (runs - 1) / runs)
    reach = -float(special.stdtrit(runs - 1, tail)) * error
    lower, upper = mean - reach, mean + reach
    if unseen is not None:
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
