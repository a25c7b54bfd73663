"""A Wiener process whose time scale depends on stress, by maximum likelihood from the steps between readings.

A step over the time Δ, at a stress whose acceleration factor is A, is normal with mean μAΔ and variance σ²AΔ. The
covariance is from the expected information.

Reference: Whitmore and Schenkelberg (1997), Modelling Accelerated Degradation Data Using Wiener Diffusion with a Time
Scale Transformation.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.degradation.processes import fit_wiener, require_scatter, wiener_log_likelihood
from service.reliability.degradation.readings import Steps
from service.reliability.degradation.time_scaling import FittedSlope, best_slope
from service.reliability.distributions.model import Model
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.acceleration import MOST_LEVELS
from service.reliability.types import Array

# With fewer steps at a level, the likelihood-ratio test of the relation rejects it far too often.
LEAST_STEPS_AT_A_LEVEL = 8


class AcceleratedWiener(NamedTuple):
    """The life in use, and the steps with their durations as time in use."""

    model: Model  # its covariance allows for the slope's error
    slope: FittedSlope
    log_likelihood: float
    steps: Steps
    relation_test: ChiSquareTest | None  # against a drift and a σ for each level

    def no_reading_error(self) -> float:
        """Return the p-value of the score test that the readings have no error of measurement.

        Such an error adds the same variance to every step, which shows most at low stress. It also makes successive
        steps reverse.
        """
        (unit, duration, change), (drift, sigma) = self.steps, self.model.theta
        z, weight = (change - drift * duration) / (sigma * np.sqrt(duration)), duration.min() / duration
        of_pairs, of_steps = np.sqrt(weight[1:] * weight[:-1]) * (np.diff(unit) == 0), weight - weight.mean()
        score = of_steps @ z**2 - of_pairs @ (z[1:] * z[:-1])
        return float(special.ndtr(-score / np.sqrt(2 * of_steps @ of_steps + of_pairs @ of_pairs)))


def fit_accelerated_wiener(steps: Steps, from_use: Array, gap: float) -> AcceleratedWiener:
    """Fit the drift and σ in use, and the slope. `from_use` is each unit's x, less its value in use."""
    require_scatter(steps)
    x = from_use[steps.unit]
    slope, is_weak = best_slope(
        lambda factors: wiener_log_likelihood(steps._replace(duration=steps.duration * factors)), x
    )
    in_use = steps._replace(duration=steps.duration * np.exp(-slope * x))
    given_slope = fit_wiener(in_use, gap)
    drift, sigma = given_slope.model.theta
    # The steps' means and variances each tell the slope, through the spread of x under their own weights.
    weights = (drift / sigma) ** 2 * in_use.duration
    of_means = np.average(x, weights=weights)
    variance = 1 / (weights @ (x - of_means) ** 2 + x.size * x.var() / 2)
    by_slope = np.array([drift * of_means, sigma * x.mean() / 2])
    covariance = given_slope.model.covariance + variance * np.outer(by_slope, by_slope)
    return AcceleratedWiener(
        replace(given_slope.model, covariance=covariance),
        FittedSlope(slope, float(np.sqrt(variance)), is_weak),
        given_slope.log_likelihood,
        in_use,
        _relation_test(steps, x, given_slope.log_likelihood),
    )


def _relation_test(steps: Steps, x: Array, log_likelihood: float) -> ChiSquareTest | None:
    levels, sizes = np.unique(x, return_counts=True)
    if levels.size > MOST_LEVELS or sizes.min() < LEAST_STEPS_AT_A_LEVEL:
        return None
    apart = sum(wiener_log_likelihood(Steps(*(column[x == level] for column in steps))) for level in levels)
    return ChiSquareTest.of_ratio(apart, log_likelihood, 2 * levels.size - 3) if np.isfinite(apart) else None
