"""The precision that an accelerated test really has, from simulated tests that are fitted by maximum likelihood.

The estimates of a location-scale regression move with its true parameters. So each test is drawn and fitted on the
standardised scale, where ln(life) is Z at every level. As in `linear_likelihood.py`, z = b·y − a − γ·u, and the
log-likelihood is concave in (a, γ, b).

Reference: Ma and Meeker (2009), Strategy for Planning Accelerated Life Tests with Small Sample Sizes.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.progress import Progress, no_progress
from service.reliability.test_plans.accelerated import PlanningValues
from service.reliability.types import Array, Indices, Mask

LIVES_AT_A_TIME = 2**15
# A concave likelihood that has a maximum reaches it in far fewer steps.
MOST_ITERATIONS = 50


class SimulatedFits(NamedTuple):
    """For each test: the error of its estimate of ln(quantile), and the standard error that its own fit reports.

    Both are NaN for a test that cannot be fitted.
    """

    error: Array
    standard_error: Array


def simulate_tests(
    values: PlanningValues,
    places: Array,
    units: Indices,
    replications: int,
    random: np.random.Generator,
    progress: Progress = no_progress,
) -> SimulatedFits:
    """Draw and fit tests that have these whole numbers of units at these standardised stresses."""
    place, found = places.repeat(units), np.empty((2, replications))
    block = max(LIVES_AT_A_TIME // place.size, 1)
    for first in range(0, replications, block):
        last = min(first + block, replications)
        lives = values.family.standard.at_log_sf(-random.standard_exponential((last - first, place.size)))
        found[:, first:last] = fit_tests(values, place, lives)
        progress(last / replications)
    return SimulatedFits(*found)


def fit_tests(values: PlanningValues, place: Array, lives: Array) -> SimulatedFits:
    """Fit each row of standardised log lives, censored at the test's end. `place` is each unit's level."""
    end = values.standardised_end(place)
    failed, found = lives <= end, np.full((2, len(lives)), np.nan)
    tests = _has_slope(place, failed).nonzero()[0]
    if not tests.size:
        return SimulatedFits(*found)
    u, in_use = ((at - place.mean()) / place.std() for at in (place, 0.0))
    likelihood = _TestsLikelihood(values, u, np.minimum(lives, end)[tests], failed[tests])
    start = np.tile([0.0, 0, 1][: values.size], (tests.size, 1))
    search = maximise(likelihood.derivatives, start, iterations=MOST_ITERATIONS)
    point, hessian = search.point[search.converged], search.hessian[search.converged]
    b = point[:, 2] if values.size == 3 else np.ones(len(point))
    quantile = (point[:, 0] + point[:, 1] * in_use + values.z) / b
    gradient = np.column_stack([1 / b, in_use / b, -quantile / b])[:, : values.size]
    variance = np.vecdot(gradient, np.linalg.solve(-hessian, gradient[:, :, None])[:, :, 0])
    found[:, tests[search.converged]] = values.sigma * np.array([quantile - values.z, np.sqrt(variance)])
    return SimulatedFits(*found)


def _has_slope(place: Array, failed: Mask) -> Mask:
    """Mark the tests with a finite slope. One whose failures are all at the lowest or the highest level has none."""
    return (failed & (place > place.min())).any(1) & (failed & (place < place.max())).any(1)


class _TestsLikelihood:
    """The log-likelihoods of many tests, each with its own row of censored standardised lives."""

    def __init__(self, values: PlanningValues, u: Array, y: Array, failed: Mask) -> None:
        self.standard, self.size, self.y, self.failed = values.family.standard, values.size, y, failed
        self.powers = np.column_stack([np.ones_like(u), u, u * u])

    def derivatives(self, points: Array, tests: Indices) -> Derivatives:
        y, failed, design = self.y[tests], self.failed[tests], self.powers[:, :2]
        b, failures = points[:, 2] if self.size == 3 else np.ones(len(points)), failed.sum(1)
        z = b[:, None] * y - points[:, :2] @ design.T
        pairs = zip(self.standard.density_term(z), self.standard.survival_term(z), strict=True)
        value, slope, curvature = (np.where(failed, *pair) for pair in pairs)
        gradient = np.column_stack([-slope @ design, np.vecdot(slope, y) + failures / b])
        hessian = np.empty((len(points), 3, 3))
        hessian[:, :2, :2] = (curvature @ self.powers)[:, [[0, 1], [1, 2]]]
        hessian[:, 2, :2] = hessian[:, :2, 2] = -(curvature * y) @ design
        hessian[:, 2, 2] = np.vecdot(curvature * y, y) - failures / b**2
        free = slice(self.size)
        return Derivatives(value.sum(1) + failures * np.log(b), gradient[:, free], hessian[:, free, free])
