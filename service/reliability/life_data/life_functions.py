"""The functions of a life distribution at given ages, with Fisher (delta-method) bounds on each.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

import numpy as np

from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.infinite_life import InfiniteLifeBounds
from service.reliability.bounds.quantities import Estimates, Level, Uncertainty
from service.reliability.distributions.model import Model
from service.reliability.estimators.compound.threshold_bounds import ThresholdBounds
from service.reliability.life_data import evaluation
from service.reliability.types import Array


def model_uncertainty(model: Model) -> Uncertainty:
    """Give the method that draws bounds from a saved model's covariance."""
    return (ThresholdBounds if _has_uncertain_location(model) else InfiniteLifeBounds)(model, DeltaBounds(model))


def life_functions(model: Model, times: Array, age: float | None, level: Level) -> dict[str, Estimates]:
    """Give reliability, density, hazard and the functions that follow from them, by name, at each of `times`.

    With an `age`, `conditional_reliability` is the chance that a unit of that age lasts each time longer.
    """
    wanted = {
        "density": evaluation.density(model.family, times),
        "hazard": evaluation.hazard(model.family, times),
        "cumulative_hazard": evaluation.cumulative_hazard(model.family, times),
        "hazard_slope": evaluation.hazard_slope(model.family, times),
    }
    if age is not None:
        wanted["conditional_reliability"] = evaluation.conditional_reliability(model.family, age, times)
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
