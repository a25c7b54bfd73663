"""Bounds on counts of returns: Poisson bounds, binomial quantiles under an uncertain hazard, and quantiles of draws.

Garwood (1936), "Fiducial limits for the Poisson distribution". Wilson and Hilferty (1931), "The distribution of
chi-square".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Mask, Values

# A bound is read from draws only if this many lie beyond it.
DRAWS_BEYOND = 20


class Prediction(NamedTuple):
    """The returns in each period, their running total, each cohort's over the whole horizon, and the spares
    to stock.
    """

    periods: Estimates
    cumulative: Estimates
    cohorts: Estimates
    spares: float


def poisson_mean_bounds(mean: Array, level: Level) -> Estimates:
    """Return Garwood's chi-square bounds around each mean. Where the mean is 0, both bounds are 0."""
    possible = mean > 0
    lower = np.nan_to_num(special.gammaincinv(mean, level.tail))
    return Estimates(mean, lower * possible, special.gammainccinv(mean + 1, level.tail) * possible)


def _least_count(low: Array, high: Array, enough: Callable[[Array], Mask]) -> Array:
    """By bisection: the least whole number above `low` that is `enough`, or else `high`."""
    for _ in range(int(np.log2(np.max(high - low, initial=1))) + 1):
        middle = np.ceil((low + high) / 2)
        reached = enough(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.abs(high)  # never −0


def poisson_quantile(mean: Values, probability: float) -> Array:
    """Return the least count that a Poisson variable with this mean stays at or below with this probability."""
    distance = 10 * np.sqrt(mean) + 40
    low, high = np.maximum(np.floor(mean - distance), 0) - 1, np.ceil(mean + distance)
    return _least_count(low, high, lambda count: special.gammaincc(count + 1, mean) >= probability)


def mixed_count_quantile(
    mean: Array, units: Values, probability: Values, shift: Values = 0.0, distance: Values = 0.0
) -> Array:
    """Return a quantile of the number of `units` that fail, where `mean` are expected to and the hazard is uncertain.

    The median of the log hazard is `shift` above the value that `mean` implies. The log hazard's own quantile at this
    probability is `distance` from that median.

    At most k of n units fail if the hazard is less than −ln(1 − B), where B is Beta(k + 1, n − k). That limit is taken
    to be a gamma variable, whose quantile comes from Wilson and Hilferty's approximation. The two distances from the
    median are added in quadrature, on the log scale.
    """
    units, score = units + np.zeros(mean.size), special.ndtri(probability)
    log_hazard = np.log(-np.log1p(-np.minimum(mean / np.maximum(units, 1), 1 - 1e-16))) + shift
    total, side = units + 1 / 3, np.sign(score)

    def enough(count: Array) -> Mask:
        share = (count + 2 / 3) / total
        hazard = -np.log1p(-share)
        root = 3 * np.sqrt((1 - share) * total * hazard**2 / share + 1 / 3)  # three times the root of the gamma's shape
        noise = 3 * np.log(np.maximum(1 - score / (root - 1 / root), 0))
        return (count >= units) | (np.log(hazard) - log_hazard >= side * np.hypot(noise, distance))

    return _least_count(np.full(mean.size, -1.0), np.where(mean > 0, units, 0), enough)


def quantiles(draws: Array, probabilities: Array) -> Array:
    """Return quantiles of simulated counts, along the first axis of `draws`.

    Where too few draws lie beyond a quantile, the log count is extrapolated linearly in the normal score.
    """
    ordered, edge = np.sort(draws, axis=0), DRAWS_BEYOND / len(draws)

    def at(probability: float) -> Array:
        return ordered[int(np.ceil(probability * len(ordered))) - 1]

    found = []
    for probability in probabilities:
        if edge <= probability <= 1 - edge:
            found.append(at(probability))
            continue
        inner, outer = (0.1, edge) if probability < 0.5 else (0.9, 1 - edge)
        near, far, wanted = special.ndtri([inner, outer, np.clip(probability, 1e-16, 1 - 1e-16)])
        rise = (np.log1p(at(outer)) - np.log1p(at(inner))) * (wanted - far) / (far - near)
        found.append(np.rint(np.maximum((1 + at(outer)) * np.exp(rise) - 1, 0)))
    return np.array(found)


def poisson_prediction(by_period: Array, by_cohort: Array, level: Level, service_level: float) -> Prediction:
    """Put Poisson bounds on expected returns. The spares are enough with the probability `service_level`."""
    cumulative = by_period.cumsum()
    periods, running, cohorts = (poisson_mean_bounds(mean, level) for mean in (by_period, cumulative, by_cohort))
    return Prediction(periods, running, cohorts, float(poisson_quantile(cumulative[-1], service_level)))
