"""Whether a likelihood has a finite maximum, decided from the data before any search."""

from enum import Enum
from functools import reduce

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.errors import NotEstimable
from service.reliability.remedies import HOLD_A_PARAMETER, use_distribution
from service.reliability.types import Array, Fixed, Mask

SIMPLER = "Hold a parameter with `fixed` (a Weibull's `shape`, from experience), or fit the `exponential`."
SIMPLER_REMEDIES = (HOLD_A_PARAMETER, use_distribution("exponential"))


class Obstacle(Enum):
    """A reason that a likelihood has no finite maximum. Its value is the cause in words, and the advice."""

    NO_FAILURES = (
        "The data has no failures, so the likelihood only rises as life gets longer.",
        "For a lower bound on life (Weibayes), send `sides=lower` with the `exponential`, or with a Weibull and "
        "`fixed.shape`.",
    )
    NO_SURVIVAL = (
        "Every unit had failed by its first inspection, so the likelihood only rises as life gets shorter.",
        "Add units that were seen working at some age.",
    )
    ONE_AGE = (
        "The data is consistent with every unit failing at one age (the failures are tied, or their intervals share a "
        "point, and no unit is known to outlive it), so the spread of lives cannot be estimated.",
        SIMPLER,
    )
    NO_AGEING = (
        "Each unit was seen once, and those that had failed were on average no older than those that had not, so the "
        "likelihood only rises as the spread of lives grows.",
        SIMPLER,
    )

    def refusal(self) -> NotEstimable:
        """Return the error to raise, with its remedies."""
        cause, advice = self.value
        remedies = SIMPLER_REMEDIES if self in (Obstacle.ONE_AGE, Obstacle.NO_AGEING) else ()
        return NotEstimable(cause, remedies, advice=advice)


def obstacles(family: Family, sample: Sample, fixed: Fixed) -> dict[Obstacle, Mask]:
    """Return a mask of the replicates that each obstacle applies to.

    For a location-scale family with no fixed location and no entry ages the list is complete. Other cases can also
    fail in the search, which verifies its result.
    """
    failures, survivals, left, intervals, _ = sample.groups
    found = {Obstacle.NO_FAILURES: sample.failed_units == 0}
    if fixed.keys() & {"scale", "mu"}:
        return found
    oldest_alive = np.maximum(_greatest(failures.time, failures.count), _greatest(survivals.time, survivals.count))
    if intervals.count.size:
        oldest_alive = np.maximum(oldest_alive, _greatest(intervals.start, intervals.count))
    found[Obstacle.NO_SURVIVAL] = oldest_alive == -np.inf
    if fixed or len(family.parameters) == 1:
        return found

    ends = [(failures.time, failures.count), (left.time, left.count), (intervals.end, intervals.count)]
    one_age = np.array([True])
    for end, count in ends:
        if count.size:
            one_age = one_age & (oldest_alive <= -_greatest(-end, count))
    found[Obstacle.ONE_AGE] = one_age
    if left.count.size and survivals.count.size and not sample.entries.count.size:
        axis = np.log if family.positive else np.positive
        failed, alive = (np.vecdot(axis(time), count) / count.sum(1) for time, count in (left, survivals))
        seen_once = sample.failed_units == left.count.sum(1)
        found[Obstacle.NO_AGEING] = seen_once & (failed <= alive + 1e-13 * np.abs(alive))
    return found


def estimable(family: Family, sample: Sample, fixed: Fixed) -> Mask:
    """Return a mask of the replicates that have no obstacle."""
    return ~reduce(np.logical_or, obstacles(family, sample, fixed).values(), np.zeros(sample.replicates, bool))


def obstacles_in(family: Family, sample: Sample, fixed: Fixed) -> list[Obstacle]:
    """Return the obstacles that apply to a single data set, the most basic first."""
    return [obstacle for obstacle, applies in obstacles(family, sample, fixed).items() if applies[0]]


def _greatest(time: Array, count: Array) -> Array:
    return np.where(count > 0, time, -np.inf).max(1, initial=-np.inf)
