"""A model's life functions, and the life that is left at an age, with Fisher (delta-method) bounds.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

import numpy as np
from scipy import special

from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.infinite_life import InfiniteLifeBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity, Uncertainty
from service.reliability.distributions.family import Family
from service.reliability.distributions.gamma import GAMMA
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.estimators.compound.threshold_bounds import ThresholdBounds
from service.reliability.numerics.life_integrals import means
from service.reliability.numerics.scales import POSITIVE, REAL
from service.reliability.types import Array, Indices, Theta, Values

# A hazard that goes as a power of age within ± this is called level: a Weibull shape from 0.95 to 1.05.
LEVEL_SLOPE = 0.05
SLOPE_STEP = 1e-5
# Reliability at an age past this cumulative hazard is 0 in a double.
MOST_HAZARD = 700.0
PHASES = ("failure_free", "infant_mortality", "useful_life", "wear_out", "past_peak")


def cumulative_hazard(family: Family, times: Array) -> Quantity:
    """Return the cumulative hazard −ln R at each time.

    It is linked in the same way as reliability, so that their bounds agree. It stays accurate where R is near 1.
    """

    def natural(z: Values) -> Values:
        if isinstance(family, LocationScale):
            return 0 - family.standard.log_sf(z)
        return 0 - special.log_ndtr(-z) if family is GAMMA else np.exp(z)

    return Quantity(lambda theta, t: family.standardised(t, theta), natural, times)


def density(family: Family, times: Array) -> Quantity:
    """Return the probability density at each time, with bounds to be taken on its logarithm."""
    return Quantity(lambda theta, t: family.log_pdf(t, theta), np.exp, times)


def hazard(family: Family, times: Array) -> Quantity:
    """Return the hazard rate at each time, with bounds to be taken on its logarithm."""
    return Quantity(lambda theta, t: family.log_hazard(t, theta), np.exp, times)


def conditional_reliability(family: Family, age: float, missions: Array) -> Quantity:
    """Return R(age + mission)/R(age): the probability that a unit of this age survives each further mission."""

    def linked(theta: Theta, mission: Array) -> Values:
        return np.log(np.maximum(family.log_sf(np.float64(age), theta) - family.log_sf(age + mission, theta), 0))

    return Quantity(linked, lambda z: np.exp(-np.exp(z)), missions, falling=True)


def remaining_quantiles(family: Family, age: float, probabilities: Array) -> Quantity:
    """Return the further time by which each fraction of the units that reached this age will have failed."""

    def remaining(theta: Theta, probability: Array) -> Values:
        return np.maximum(family.age_at(family.log_sf(np.float64(age), theta) + np.log1p(-probability), theta) - age, 0)

    return Quantity.on(POSITIVE, remaining, probabilities)


def mean_remaining_life(family: Family, age: float) -> Quantity:
    """Return the mean residual life at this age: the integral of R(age + t)/R(age) over t from 0."""

    def remaining(theta: Theta, _: Array) -> Array:
        columns = np.array(np.broadcast_arrays(*theta)).reshape(len(theta), -1)
        reached = family.log_sf(np.float64(age), tuple(columns))

        def surviving(further: Array, life: Indices) -> Array:
            return np.exp(np.minimum(family.log_sf(age + further, tuple(columns[:, life])) - reached[life], 0))

        finite = np.isfinite(family.mean(tuple(columns)))
        return np.where(finite, means(surviving, None, reached.size, 1e-10), np.inf)[:, None]

    return Quantity.on(POSITIVE, remaining)


def hazard_slope(family: Family, times: Array) -> Quantity:
    """Return d ln(hazard)/d ln(age) at each time. For a Weibull this is the shape less 1."""

    def slope(theta: Theta, t: Array) -> Values:
        # At age 0 the slope is a limit, so it is taken where almost nothing has failed.
        t = np.where(t > 0, t, np.clip(family.quantile(1e-12, theta), 1e-290, None))
        later, earlier = (family.log_hazard(t * np.exp(step), theta) for step in (SLOPE_STEP, -SLOPE_STEP))
        return (later - earlier) / (2 * SLOPE_STEP)

    return Quantity.on(REAL, slope, times)


def phases(model: Model, times: Array) -> list[str]:
    """Return the phase of the bathtub curve at each time, as one of PHASES.

    A hazard that falls after it has risen is `past_peak`, and not infant mortality.
    """
    theta = np.array([model.theta])
    # A rise that is over before one unit in a thousand has failed, as a wide lognormal's is, is no wear-out.
    ages = model.quantile(special.expit(np.linspace(-7, 30, 150)))
    slope, along = (hazard_slope(model.family, at).over(theta)[0] for at in (times, ages))
    first_rise = ages[(along > LEVEL_SLOPE) & (ages > 0)].min(initial=np.inf)
    rising = (slope > LEVEL_SLOPE + 1e-8) | (np.isnan(slope) & (model.hazard(times) == np.inf))
    falling = slope < -LEVEL_SLOPE - 1e-8
    dormant = ~np.isfinite(slope) & (model.log_reliability(times) == 0)
    cases = [dormant, falling & (times <= first_rise), ~(rising | falling), rising, falling]
    return np.select(cases, PHASES, "").tolist()


def model_uncertainty(model: Model) -> Uncertainty:
    """Give the method that draws bounds from a saved model's covariance."""
    return (ThresholdBounds if _has_uncertain_location(model) else InfiniteLifeBounds)(model, DeltaBounds(model))


def life_functions(model: Model, times: Array, age: float | None, level: Level) -> dict[str, Estimates]:
    """Give reliability, density, hazard and the functions that follow from them, by name, at each of `times`.

    With an `age`, `conditional_reliability` is the chance that a unit of that age lasts each time longer.
    """
    wanted = {
        "density": density(model.family, times),
        "hazard": hazard(model.family, times),
        "cumulative_hazard": cumulative_hazard(model.family, times),
        "hazard_slope": hazard_slope(model.family, times),
    }
    if age is not None:
        wanted["conditional_reliability"] = conditional_reliability(model.family, age, times)
    found = dict(zip(wanted, DeltaBounds(model).estimates(list(wanted.values()), level), strict=True))
    if _has_uncertain_location(model):
        # The upper bound on the cumulative hazard is the lower bound on reliability, whichever side was asked for.
        below = level._replace(sides="lower") if level.sides == "upper" else level
        (reliability,) = model_uncertainty(model).estimates([quantities.reliability(model.family, times)], below)
        early, most, upper = times <= model.theta[2], 0 - np.log(reliability.lower), found["cumulative_hazard"].upper
        upper[:] = np.where(early | (most < 0.999 * upper), most, upper)
        # Before the estimated location the delta method sees no slope, though the true location may be earlier.
        for name in ("density", "hazard"):
            found[name].upper[early] = np.nan
        if age is not None:
            found["conditional_reliability"].lower[age + times <= model.theta[2]] = np.nan
    total = np.array(found["cumulative_hazard"])
    return {
        "reliability": Estimates(*np.exp(-total[[0, 2, 1]])),
        "unreliability": Estimates(*-np.expm1(-total)),
        **found,
        "average_failure_rate": Estimates(*np.where((times > 0) | (total > 0), total / times, found["hazard"])),
    }


def _has_uncertain_location(model: Model) -> bool:
    return model.family.has_threshold and model.covariance is not None and model.covariance[2, 2] > 0
