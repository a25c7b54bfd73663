"""Aalen and Johansen's cumulative incidence of one failure mode, with the others competing.

In a step where d of the n at risk fail, e of them by the mode, I rises by S·e/n, with S the reliability before it.
By the delta method, Var I(t) = Σ (I(t) − Iⱼ)²·d/n(n − d) + Σ S²·e(n − e)/n³ − 2·Σ (I(t) − Iⱼ)·S·e/n².

Reference: Aalen and Johansen (1978), An empirical transition matrix for non-homogeneous Markov chains based on censored
observations.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.life_data import LifeData
from service.reliability.nonparametric.curve import Curve
from service.reliability.types import Array, Mask


class CumulativeIncidence(NamedTuple):
    """The probability of having failed by one mode, at each step of the curve of all the failures."""

    curve: Curve
    failures: Array  # by the mode, in each of the curve's steps
    levels: Estimates  # before the first step and after each, with bounds on ln(−ln(1 − I))

    def at(self, times: Array) -> Estimates:
        """Return the incidence and its bounds at each time. It is interpolated inside a step, and NaN past the data."""
        curve, (estimate, lower, upper) = self.curve, self.levels
        value, before, inside = curve.interpolate(estimate, times)
        unknown = (times > curve.last_age) & (curve.at_risk > curve.failures).all()
        value, most = np.where(unknown, np.nan, [value, upper[before + inside]])
        return Estimates(value, lower[before], most)


def cumulative_incidence(data: LifeData, curve: Curve, rows: Mask, level: Level) -> CumulativeIncidence:
    """Estimate the cumulative incidence of the mode whose failures are `rows`.

    `curve` is the estimate from all the failures. Each failure must lie within one of its steps, or after the last.
    """
    n, d = curve.at_risk, curve.failures
    own = np.bincount(curve.end.searchsorted(data.end[rows]), data.count[rows], n.size + 1)[:-1].astype(float)
    before = np.append(1, np.cumprod(1 - d / n))[:-1]
    estimate = np.minimum((before * own / n).cumsum(), 1)
    greenwood, joint = np.where(n > d, d / (n * (n - d)), 0), before * own / n**2
    zeroth, first, second = ((greenwood * estimate**power).cumsum() for power in range(3))
    variance = estimate**2 * zeroth - 2 * estimate * first + second + (before * joint * (1 - own / n)).cumsum()
    variance -= 2 * (estimate * joint.cumsum() - (estimate * joint).cumsum())
    hazard = -np.log1p(-estimate)
    error_factor = np.exp(level.z * np.sqrt(np.maximum(variance, 0)) / ((1 - estimate) * hazard))
    ends = -np.expm1(-hazard / error_factor), -np.expm1(-hazard * error_factor)
    estimate, lower, upper = (np.append(0, each) for each in (estimate, *ends))
    # Before the mode's first failure, the upper bound at it holds.
    none = estimate == 0
    lower[none], upper[none] = 0, np.nan if none.all() else upper[none.sum()]
    return CumulativeIncidence(curve, own, Estimates(estimate, lower, upper))
