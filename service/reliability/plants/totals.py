"""What replications add up to. Two totals merge into one whose size does not grow with the number of replications.

References: Chan, Golub and LeVeque (1983), Algorithms for computing the sample variance; Masson, Rim and Lee (2019),
DDSketch: a fast and fully-mergeable quantile sketch with relative-error guarantees.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices

# The horizon is cut into this many equal periods, for availability over time.
PERIODS = 50
# Values share a bin if they agree in their exponent and in this many bits after it, which is to 0.2% or better.
BIN_BITS = 9


class QuantileSketch(NamedTuple):
    """A histogram of values that are not negative, with the least and the greatest value in each bin that has any."""

    counts: Indices
    least: Array
    greatest: Array

    def binned(self) -> "QuantileSketch":
        """Return the same values with one entry for each bin, in rising order."""
        order = np.argsort(self.least)
        counts, least, greatest = self.counts[order], self.least[order], self.greatest[order]
        starts = np.unique(least.view(np.int64) >> (52 - BIN_BITS), return_index=True)[1]
        return QuantileSketch(np.add.reduceat(counts, starts), least[starts], np.maximum.reduceat(greatest, starts))

    def quantiles(self, probabilities: Array) -> Array:
        """Return sample quantiles, taking the values within a bin to be evenly spaced."""
        last = self.counts.cumsum() - 1
        ranks = np.column_stack([last - self.counts + 1, last]).ravel()
        return np.interp(probabilities * last[-1], ranks, np.column_stack([self.least, self.greatest]).ravel())


class RunSummary(NamedTuple):
    """The distribution of one figure over the replications."""

    runs: int
    mean: float
    squares: float  # the sum of squared deviations from the mean
    sketch: QuantileSketch

    @classmethod
    def of(cls, values: Array) -> "RunSummary":
        """Summarise a value from each replication."""
        mean = float(np.clip(values.mean(), values.min(), values.max()))
        sketch = QuantileSketch(np.ones(len(values), np.intp), values, values).binned()
        return cls(len(values), mean, float(np.square(values - mean).sum()), sketch)

    def merged(self, other: "RunSummary") -> "RunSummary":
        """Return the summary of both sets of replications."""
        runs, gap = self.runs + other.runs, other.mean - self.mean
        squares = self.squares + other.squares + gap**2 * self.runs * other.runs / runs
        sketch = QuantileSketch._make(map(np.append, self.sketch, other.sketch)).binned()
        return RunSummary(runs, self.mean + gap * other.runs / runs, squares, sketch)


class LeafTotals(NamedTuple):
    """Sums over the replications, for each leaf with its copies together."""

    failures: Array
    renewals: Array
    system_failures: Array
    spare_waits: Array  # the number of failures that had to wait
    crew_waits: Array
    # The leaf's own down time.
    spare_wait: Array
    crew_wait: Array
    repair_time: Array
    renewal_time: Array
    # The system's down time in the outages that the leaf began.
    lost_to_spare: Array
    lost_to_crew: Array
    lost_to_repair: Array
    lost_to_renewal: Array
    lost_to_overlap: Array  # after the leaf was back, while other parts kept the system down


class PlantTotals(NamedTuple):
    """The outcome of some replications."""

    down_time: RunSummary
    system_failures: RunSummary
    cost: RunSummary
    shortfall: RunSummary  # the share of the demand that was not met
    leaves: LeafTotals
    full_output: float  # with every part working, up to the demand
    runs_with_failure: int
    longest_repair: float  # from a failure to the end of its repair
    down_at_times: Array  # the number of replications that are down at each time
    down_in_periods: Array  # the sum of their shares of each period spent down

    def merged(self, other: "PlantTotals") -> "PlantTotals":
        """Return the totals of both sets of replications."""
        return PlantTotals(
            self.down_time.merged(other.down_time),
            self.system_failures.merged(other.system_failures),
            self.cost.merged(other.cost),
            self.shortfall.merged(other.shortfall),
            LeafTotals(*map(np.add, self.leaves, other.leaves)),
            self.full_output,
            self.runs_with_failure + other.runs_with_failure,
            max(self.longest_repair, other.longest_repair),
            self.down_at_times + other.down_at_times,
            self.down_in_periods + other.down_in_periods,
        )
