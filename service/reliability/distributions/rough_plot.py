"""A rough Weibull plot of one data set, from which the searches of the larger families start."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from service.reliability.data.sample import Sample
from service.reliability.types import Array, Fixed

MOST_POINTS = 400


@dataclass(frozen=True, eq=False)
class RoughPlot:
    """The points of an approximate Weibull plot, in order of age. An interval's failures are placed at its middle."""

    log_age: Array
    failed: Array  # the fraction of the population that has failed, halfway up each point's step
    rank: Array  # the same as a fraction of the failures that were seen
    weight: Array
    total: float  # the fraction that has failed by the last point

    @classmethod
    def of(cls, sample: Sample) -> "RoughPlot":
        """Build the plot of the sample's first replicate, with at most MOST_POINTS points."""
        exact, survivals, left, spans, entries = sample.groups
        ages = np.concatenate([exact.time[0], left.time[0] / 2, (spans.start[0] + spans.end[0]) / 2])
        counts = np.concatenate([exact.count[0], left.count[0], spans.count[0]])
        ages, which = np.unique(ages[counts > 0], return_inverse=True)
        weight = np.bincount(which, counts[counts > 0], ages.size)
        running, waiting = (
            np.bincount(np.searchsorted(ages, time[0], "right"), count[0], ages.size + 1)[::-1].cumsum()[::-1][1:]
            for time, count in (survivals, entries)
        )
        at_risk = np.maximum(weight[::-1].cumsum()[::-1] + running - waiting, weight)
        # The extra unit at risk keeps the curve below 1.
        after = -np.expm1(np.log1p(-weight / (at_risk + 1)).cumsum())
        failed = after - np.diff(after, prepend=0) / 2
        rank = (weight.cumsum() - weight / 2) / weight.sum()
        kept = np.unique(np.linspace(0, ages.size - 1, min(ages.size, MOST_POINTS)).astype(int))
        weight = np.diff(weight.cumsum()[kept], prepend=0)
        return cls(np.log(ages[kept]), failed[kept], rank[kept], weight, float(after[-1]))

    def failed_by(self, rank: float) -> float:
        """Return the population's failed fraction at the point where the share `rank` of the failures has occurred."""
        return float(np.interp(rank, self.rank, self.failed))

    def age_by(self, rank: float) -> float:
        """Return the age by which the share `rank` of the failures has occurred."""
        return float(np.exp(np.interp(rank, self.rank, self.log_age)))

    def line(self, low: float = 0.0, high: float = 1.0, location: float = 0.0) -> tuple[float, float]:
        """Return a Weibull shape and scale for the units that fail between the fractions `low` and `high`.

        Ages are measured from `location`.
        """
        inside = (self.failed > low) & (self.failed < high)
        if not inside.any():
            return 1.0, float(np.exp(np.interp(low, self.failed, self.log_age)))
        x = np.log(np.exp(self.log_age[inside]) - location) if location else self.log_age[inside]
        y = np.log(-np.log1p(-(self.failed[inside] - low) / (high - low)))
        weight = self.weight[inside] / self.weight[inside].sum()
        centre, height = weight @ x, weight @ y
        shape = np.sqrt(weight @ (y - height) ** 2 / (weight @ (x - centre) ** 2)) if x[-1] > x[0] else 2.0
        shape = float(np.clip(shape, 0.05, 1e4))
        return shape, float(np.exp(centre - height / shape))


def with_fixed_values(starts: ArrayLike, names: Iterable[str], fixed: Fixed) -> Array:
    """Return the starts as an array, with each fixed parameter set to its value. `names` names the columns."""
    rows = np.array(starts, float)
    for index, name in enumerate(names):
        if name in fixed:
            rows[:, index] = fixed[name]
    return rows
