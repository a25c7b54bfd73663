"""Outliers among overdispersed counts, by negative binomial tests with Bonferroni's correction.

For the model, see Lawless (1987), "Negative binomial and mixed Poisson regression".

A count with the mean m has the variance m + v·m². Robust residuals of square roots pick the inliers, which give the
level and v. Each other count gets a two-sided p-value, which allows for the error in both. It is an outlier if that is
below FALSE_ALARM/(the number of counts). The counts that pass join the inliers, and the test is repeated.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Mask

# The chance that a set of counts with nothing wrong in it has any flagged.
FALSE_ALARM = 0.01
FEWEST_TO_COMPARE = 4
# Counts within this many robust standard deviations set the standard for the others.
INLIER_SCORE = 2.8
_VARIANCES = np.append(0, np.geomspace(1e-4, 4, 60))


class Outlier(NamedTuple):
    """A count that stands out: its index, its value, the value that would be typical, and its two-sided p-value."""

    place: int
    observed: float
    expected: float
    p_value: float

    @property
    def direction(self) -> str:
        return "high" if self.observed > self.expected else "low"


def extra_variance(observed: Array, expected: Array, fitted: int = 1) -> float:
    """Estimate v by moments, where a count with the mean m has the variance m + v·m².

    `fitted` is the number of parameters of `expected` that were estimated from these counts.
    """
    observed, expected = observed[expected > 0], expected[expected > 0]
    if observed.size <= fitted:
        return 0.0
    squares, variance = (observed - expected) ** 2 * observed.size / (observed.size - fitted), 0.0
    for _ in range(8):
        weight = 1 / (1 + variance * expected) ** 2
        moment = min(max(float(weight @ (squares - expected) / (weight @ expected**2)), 0.0), float(_VARIANCES[-1]))
        if moment == variance:
            break
        variance = moment
    return variance


def outliers(observed: Array, expected: Array) -> list[Outlier]:
    """Return the counts that stand out from the rest. `expected` need only be proportional to the typical counts."""
    (places,) = (expected > 1e-9).nonzero()
    observed, expected = observed[places], expected[places]
    if places.size < FEWEST_TO_COMPARE or not observed.any():
        return []
    inliers = np.abs(_robust_scores(observed, expected)) < INLIER_SCORE
    if inliers.sum() < FEWEST_TO_COMPARE - 1:
        return []
    while not inliers.all():
        typical, p_values = _p_values(inliers, observed, expected)
        # Those that prove ordinary join the standard, which would otherwise be too tight.
        ordinary = inliers | ~(p_values < FALSE_ALARM / places.size)
        if (ordinary == inliers).all():
            return [Outlier(int(places[i]), observed[i], typical[i], p_values[i]) for i in (~inliers).nonzero()[0]]
        inliers = ordinary
    return []


def _p_values(inliers: Mask, observed: Array, expected: Array) -> tuple[Array, Array]:
    """What is typical of each count, going by the inliers, and its two-sided p-value."""
    variance = 0.0
    for _ in range(3):
        weight = 1 / (1 + variance * expected[inliers])
        expected = expected * max(float(weight @ observed[inliers]), 0.5) / (weight @ expected[inliers])
        variance = extra_variance(observed[inliers], expected[inliers])
    relative = variance + 1 / expected
    # The inliers give the level and the variance only roughly. So the variance is raised, and the tails are Student's.
    size = 1 / (variance + 1 / (1 / relative[inliers]).sum())
    share = expected / (expected + size)
    above = np.where(observed > 0, special.betainc(np.maximum(observed, 1), size, share), 1)
    tail = np.minimum(np.minimum(above, special.betaincc(observed + 1, size, share)), 0.5)
    # A lognormal's upper tail is longer than a gamma's, and nothing tells which the effects have.
    lognormal = np.log(np.maximum(observed, 1) / expected) / np.sqrt(np.log1p(1 / size + 1 / expected))
    score = np.maximum(special.ndtri(tail), -38)
    score = np.where((observed > expected) & (expected > size), np.maximum(score, -np.abs(lognormal)), score)
    df = np.maximum(relative**2 * (relative[inliers] ** -2).sum() - 1, 2)
    return expected, 2 * special.stdtr(df, score)


def _robust_scores(observed: Array, expected: Array) -> Array:
    """Return residuals of square roots, scaled so that their median size is at most that of a normal sample."""
    level = _median((observed + 0.2) / expected) if _median(observed) >= 5 else observed.sum() / expected.sum()
    typical = expected * level
    residuals = 2 * (np.sqrt(observed + 0.375) - np.sqrt(typical + 0.375))
    scores = residuals / np.sqrt(1 + _VARIANCES[:, None] * typical)
    small_enough = _median(np.abs(scores)) <= special.ndtri(0.75)
    return scores[small_enough.argmax() if small_enough.any() else -1]


def _median(values: Array) -> Array:
    """The median along the last axis. For a few dozen values, `np.median` takes ten times as long as a sort."""
    ordered, size = np.sort(values), values.shape[-1]
    return (ordered[..., (size - 1) // 2] + ordered[..., size // 2]) / 2
