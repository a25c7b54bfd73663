"""A fast path for the commonest fit: a Weibull or smallest extreme value, on exact failures and suspensions.

With b = 1/σ and r failures of mean ȳ, and sums over all the units,

    e^(bμ) = Σ e^(by)/r        1/b = m(b) − ȳ, where m(b) = Σ y·e^(by)/Σ e^(by)

The second equation is the profile likelihood's. It has one root, unless the failures are all at the greatest y.

Reference: Lawless (2003), Statistical Models and Methods for Lifetime Data.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.standard import SMALLEST_EXTREME
from service.reliability.types import Array, Fixed, Values

ITERATIONS = 30
TOLERANCE = 1e-6  # of the last step in b, whose square is the error


class ProfileRoot(NamedTuple):
    """The maximum of the likelihood. `found` is false where the search failed.

    The members are numbers for one data set, and vectors for several replicates.
    """

    found: Values
    mu: Values
    sigma: Values
    log_likelihood: Values
    covariance: tuple[Values, Values, Values]  # of μ, of μ with σ, and of σ
    iterations: int


def applies(family: Family, sample: Sample, fixed: Fixed) -> bool:
    """Return whether `solve` can fit this family to this sample."""
    return (
        isinstance(family, LocationScale)
        and family.standard is SMALLEST_EXTREME
        and family.spread_name is not None
        and not fixed
        and sample.failures.count.size > 0
        and sample.right_censored
    )


def solve(family: LocationScale, sample: Sample, sigma: float | None = None) -> ProfileRoot:
    """Return the maximum-likelihood μ and σ of each replicate. The search starts from `sigma` if that is given."""
    y, moments, oldest = _moments(family, sample)
    exact = sample.failures.count.shape[1]
    failures, failed_total = moments[:2, ..., :exact].sum(-1)
    failed_mean = failed_total / failures
    # m ≤ 0, so the root is no less than this.
    least = -1 / failed_mean
    b = 1.2 * least if sigma is None else np.maximum(least, 1 / sigma)

    weight = np.empty_like(y)
    for iteration in range(1, ITERATIONS + 1):  # noqa: B007
        np.exp(np.multiply(y, b[..., None], out=weight), out=weight)
        total, first, second = np.vecdot(moments, weight)
        mean = first / total
        variance = abs(second / total - mean * mean)
        # With m taken as linear in b, the equation is a quadratic.
        half = (mean - variance * b - failed_mean) / 2
        step = 1 / (half + np.sqrt(half * half + variance)) - b
        b = b + step
        moving = abs(step) > TOLERANCE * b
        if not moving.any():
            break

    mu = (np.log(total / failures) + step * mean) / b
    log_likelihood = failures * (np.log(b) + b * (failed_mean - mu) - 1) + sample.constant
    if family.positive:
        log_likelihood -= failed_total + failures * oldest
    # The level of the hazard at y = m is independent of b.
    spread, offset = 1 / b, mean - mu
    relative = 1 / (failures * (1 + variance * b * b))  # the variance of ln b
    covariance = spread**2 / failures + offset**2 * relative, -offset * spread * relative, spread**2 * relative
    found = ~moving & (failed_mean < 0) & np.isfinite(log_likelihood)
    return ProfileRoot(found, oldest + mu, spread, log_likelihood, covariance, iteration)


def _moments(family: LocationScale, sample: Sample) -> tuple[Array, Array, Values]:
    """Return y less its greatest value, the counts times 1, y and y², and that greatest value.

    The subtraction keeps e^(b·y) from overflowing.
    """
    replicates, exact = sample.replicates, sample.failures.count.shape[1]
    y = np.empty((replicates, sample.rows))
    moments = np.empty((3, *y.shape))
    y[:, :exact], y[:, exact:] = family.axis(sample.failures.time), family.axis(sample.survivals.time)
    moments[0, :, :exact], moments[0, :, exact:] = sample.failures.count, sample.survivals.count
    if replicates == 1:
        y, moments = y[0], moments[:, 0]
    if not moments[0].all():
        y = np.where(moments[0] > 0, y, y.min())
    oldest = y.max(-1)
    y -= oldest[..., None]
    np.multiply(moments[0], y, out=moments[1])
    np.multiply(moments[1], y, out=moments[2])
    return y, moments, oldest
