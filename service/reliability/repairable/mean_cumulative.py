"""Nelson's mean cumulative function, with the robust variance of Lawless and Nadeau.

Let Y(s) systems be at risk at age s, let nᵢ(s) be the events (or cost) of system i there, and let m(s) = Σᵢ nᵢ(s)/Y(s):

    M(t) = Σ_{s ≤ t} m(s)        Var M(t) = Σᵢ Uᵢ(t)²        Uᵢ(t) = Σ_{s ≤ t, i at risk} (nᵢ(s) − m(s))/Y(s)

The variance is summed from its rise at each age, 2·Σᵢ Uᵢ·ΔUᵢ + Σᵢ ΔUᵢ², so no table of systems by ages is built.

References: Nelson (2003), Recurrent Events Data Analysis for Product Repairs, Disease Recurrences, and Other
Applications; Lawless and Nadeau (1995), Some Simple Robust Methods for the Analysis of Recurrent Events.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level, NormalEstimate
from service.reliability.data import ties
from service.reliability.repairable.histories import Histories
from service.reliability.types import Array, Indices

# A variance under this share of the terms that it is summed from is only rounding error.
ROUNDING = 1e-13


class MeanCumulative(NamedTuple):
    """A step function that rises at `ages`. `mean` and `error` begin with their value before the first step."""

    ages: Array
    mean: Array
    error: Array
    last_end: float

    def at(self, times: Array) -> NormalEstimate:
        """Return the estimate and its standard error at each time. Both are NaN past the last age observed."""
        step = self.ages.searchsorted(times * (1 + ties.ROUNDING), "right")
        known = times <= self.last_end * (1 + ties.ROUNDING)
        return NormalEstimate(np.where(known, self.mean[step], np.nan), np.where(known, self.error[step], np.nan))


def mean_cumulative(histories: Histories, amounts: Array) -> MeanCumulative:
    """Estimate one system's mean total by each age. `amounts` holds the count or the cost of each row of events."""
    (ages, step), system = histories.ages, histories.system
    unit = amounts.max(initial=0) or 1.0
    entered, left = _ages_up_to(ages, histories.start), _ages_up_to(ages, histories.end)
    at_risk = (np.bincount(entered, None, ages.size + 1) - np.bincount(left, None, ages.size + 1)).cumsum()[:-1]
    share = amounts / unit / at_risk[step]
    rise = np.bincount(step, share, ages.size)
    expected = rise / at_risk
    drift = _running(expected)

    # Each system's U just before each of its events, and after its observation ends.
    own = np.bincount(system, share, histories.systems)
    shares_before = _running(share)
    first_row = _running(np.bincount(system, minlength=histories.systems))[:-1].astype(np.intp)
    before = shares_before[:-1] - shares_before[first_row[system]] - (drift[step] - drift[entered[system]])
    final = own - (drift[left] - drift[entered])
    # The U of all systems add up to 0, so the sum over those still at risk is minus the sum over those that left.
    still_at_risk = -np.bincount(left, final, ages.size + 1).cumsum()[:-1]

    added = np.bincount(step, share * (2 * before + share), ages.size) - expected * (2 * still_at_risk + rise)
    mean, variance = _running(rise), _running(added)
    variance[variance <= ROUNDING * mean * drift] = 0
    return MeanCumulative(ages, mean * unit, np.sqrt(variance) * unit, float(histories.end.max()))


def difference(mean: NormalEstimate, reference: NormalEstimate) -> NormalEstimate:
    """Subtract one group's mean from another's. The groups are independent, so their variances add."""
    return NormalEstimate(mean.value - reference.value, np.hypot(mean.error, reference.error))


def mean_bounds(mean: NormalEstimate, level: Level, *, positive: bool = True) -> Estimates:
    """Return a mean with its bounds. They take its logarithm to be normal, if it is `positive`.

    An error of 0 only says that no variation between systems has been seen yet, so it gives bounds of NaN.
    """
    log = NormalEstimate(np.log(mean.value), mean.error / mean.value)
    _, *ends = log.exp_bounds(level) if positive else mean.bounds(level)
    return Estimates(mean.value, *np.where(mean.error > 0, ends, np.nan))


def _ages_up_to(ages: Array, limits: Array) -> Indices:
    """Count the ages at or below each limit. Sorting the limits first keeps the search in the processor's cache."""
    order, found = limits.argsort(), np.empty(limits.size, np.intp)
    found[order] = ages.searchsorted(limits[order], "right")
    return found


def _running(values: np.ndarray) -> Array:
    return np.append(0.0, values.cumsum())
