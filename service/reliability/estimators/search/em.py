"""The maximum of the likelihood by EM, with Aitken's acceleration.

With M the EM map and J its Jacobian, taken by differences, the accelerated step is

    θ + (I − J)⁻¹·(M(θ) − θ)

A plain step covers only a share of the distance to the maximum: the ratio of observed to complete information. Under
heavy censoring that is a thousandth or less. The accelerated step is kept only if it does as well as the plain one.

References: Dempster, Laird and Rubin (1977), Maximum likelihood from incomplete data via the EM algorithm. Louis
(1982), Finding the observed information matrix when using the EM algorithm.
"""

from functools import partial

import numpy as np

from service.reliability.data.binning import binned_rows
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import bounds_seconds, pass_seconds
from service.reliability.estimators.search.em_step import NODES, em_step
from service.reliability.estimators.search.searching import MOST_UNBINNED_ROWS, SearchResult, fit_by
from service.reliability.likelihood import likelihood_of, log_likelihood
from service.reliability.progress import Progress
from service.reliability.types import Array, Fixed, Theta

MOST_CYCLES = 60
NEIGHBOUR = 1e-5
TOLERANCE = 1e-8
# Far from the maximum Aitken's step may miss, so parts of it are tried, and multiples of the plain step.
PARTS = np.concatenate([2.0 ** -np.arange(14), [2, 4], -(4.0 ** -np.arange(6))])
MULTIPLES = 2.0 ** np.arange(40)


def accelerated_em(family: Family, fixed: Fixed, sample: Sample, theta: Theta, progress: Progress) -> SearchResult:
    """Run accelerated EM from `theta` until the likelihood stops rising. The caller must verify the result."""
    cycles, idle = 0, 0
    while cycles < MOST_CYCLES and idle < 2:
        cycles += 1
        coordinates = likelihood_of(family, sample, fixed, theta)
        here = coordinates.point(theta)[0]
        points = here + NEIGHBOUR * np.concatenate([np.zeros((1, here.size)), np.eye(here.size)])
        images = [coordinates.point(em_step(family, sample, fixed, coordinates.theta(point)))[0] for point in points]
        steps = np.array(images) - points
        aitken_step = _aitken_step(steps)
        candidates = here + np.concatenate([np.outer(PARTS, aitken_step), np.outer(MULTIPLES, steps[0]), 0 * steps[:1]])
        values = log_likelihood(family, sample, coordinates.theta(candidates))
        values = np.where(values < np.inf, values, -np.inf)
        # At the maximum the values differ only by rounding, so Aitken's whole step is preferred.
        rounding = 1e-12 + 1e-14 * abs(values[-1])
        chosen = 0 if values[0] >= values.max() - rounding else values.argmax()
        theta = coordinates.theta(candidates[chosen])
        idle = 0 if values[chosen] > values[-1] + rounding else idle + 1
        if np.abs(aitken_step).max() < TOLERANCE:
            break
        progress(cycles / MOST_CYCLES)
    return SearchResult(theta, {"cycles": cycles, "em_steps": cycles * len(points)})


def _aitken_step(steps: Array) -> Array:
    """Return the step to the point where the EM step would be zero, if it changed linearly."""
    contraction = (steps[0] - steps[1:]).T / NEIGHBOUR
    if not np.isfinite(contraction).all() or np.linalg.det(contraction) == 0:
        return steps[0]
    return np.linalg.solve(contraction, steps[0])


def fit(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by maximum likelihood, with accelerated EM as the search."""

    search = partial(accelerated_em, family, options.fixed)
    return fit_by(search, family, data, options, progress, {"acceleration": "aitken"})


def cost(family: Family, data: LifeData, options: FitOptions) -> float:
    """Estimate the seconds that `fit` takes, with its bounds."""
    rows = binned_rows(family, data.sample) if data.rows > MOST_UNBINNED_ROWS else data.sample.rows
    step = 1e-3 + rows * NODES * (1.5e-7 if isinstance(family, LocationScale) else 1.5e-6)
    return 25 * step + 12 * pass_seconds(family, data.rows) + bounds_seconds(family, data, options)
