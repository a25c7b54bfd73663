"""Accelerated life tests: the accelerated failure time model with one x, which is a function of stress.

That function is 1/kelvin (Arrhenius), ln(stress) (inverse power) or the stress itself (exponential).

Reference: Nelson (1990), Accelerated Testing: Statistical Models, Test Plans, and Data Analyses.
"""

from dataclasses import dataclass

import numpy as np

from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.exposure import ExposureLikelihood, StressHistories
from service.reliability.regression.failure_time import FailureTimeFit, fit_failure_time, require_lives
from service.reliability.regression.family import RegressionFamily
from service.reliability.regression.groups import FittedGroup, with_common_shape
from service.reliability.regression.search import NoMaximum, find_optimum
from service.reliability.regression.transforms import Transform
from service.reliability.types import Array, Fixed

RELATIONS = {"arrhenius": "arrhenius", "inverse_power": "log", "exponential": "linear"}
# More distinct stresses than this are taken as measurements, and not as the set levels of a test.
MOST_LEVELS = 50
NO_SLOPE = (
    "The likelihood has no finite maximum: the failures are too few or too regular to tell the effect of stress from "
    "the spread of lives."
)


def fit_accelerated(
    base: Family, data: LifeData, stresses: StressHistories, relation: Transform, use_stress: float, fixed: Fixed
) -> FailureTimeFit:
    """Fit ln(life) = intercept + slope·relation(stress) by maximum likelihood, with one shape for all stresses.

    The fit's origin is the use stress, so its base parameters describe life in use. `fixed` may hold the shape.
    """
    origin, x = np.array([relation(use_stress)]), stresses.transformed(relation)
    require_lives(base, data)
    _require_levels(data, x)
    try:
        if isinstance(base, LocationScale) and not stresses.stepped:
            return fit_failure_time(base, data, x.constant[None], ["stress"], fixed, origin)
        likelihood = ExposureLikelihood(RegressionFamily(base, 1), data, x.transformed(lambda at: at - origin), fixed)
        optimum = find_optimum(likelihood.derivatives, likelihood.starts(), likelihood.reach, iterations=300)
        return FailureTimeFit.at_optimum(likelihood, optimum, origin)
    except NoMaximum:
        advice = "Add failures at two or more stresses, or hold the shape with `fixed`."
        raise NotEstimable(NO_SLOPE, RegressionFamily(base).hold_shape(fixed), advice=advice) from None


def _require_levels(data: LifeData, x: StressHistories) -> None:
    applied, failed = x.applied(data), x.constant[data.failed]
    if np.ptp(applied) == 0:
        raise NotEstimable(
            "Every unit ran at one stress, so the effect of stress cannot be estimated.",
            [Remedy("Fit the lives at this one stress", path="/v1/fits")],
            advice="Add a second stress level. Or multiply the times by a known acceleration factor, and use /v1/fits.",
        )
    if np.ptp(failed) == 0 and failed[0] in (applied.min(), applied.max()):
        raise NotEstimable(
            "Only one stress level has failures, so the likelihood only rises as the effect of stress grows. "
            "Test until a second level has failures."
        )


@dataclass(frozen=True)
class Acceleration:
    """The lives and acceleration factors that a fit implies, as quantities that can be given bounds."""

    fit: FailureTimeFit
    relation: Transform

    def lives(self, stresses: Array) -> Quantity:
        """Return the life at each stress."""
        log_life = self.fit.family.log_life
        return Quantity(lambda theta, at: log_life(theta) + theta[-1] * at, np.exp, self._distance(stresses))

    def factors(self, stresses: Array) -> Quantity:
        """Return the acceleration factor of each stress: the life in use divided by the life at that stress."""
        return Quantity(lambda theta, at: -theta[-1] * at, np.exp, self._distance(stresses))

    def _distance(self, stresses: Array) -> Array:
        return self.relation(stresses) - self.fit.origin[0]


def stress_levels(base: Family, data: LifeData, constant: Array, fixed: Fixed) -> dict[float, FittedGroup]:
    """Fit the rows at each constant stress on their own. The result is empty if there are over `MOST_LEVELS`."""
    stresses = np.unique(constant[~np.isnan(constant)]).tolist()
    if len(stresses) > MOST_LEVELS:
        return {}
    return {stress: FittedGroup.fitted(base, data.select(constant == stress), fixed) for stress in stresses}


def relation_test(fit: FailureTimeFit, levels: list[FittedGroup]) -> ChiSquareTest | None:
    """Test the relation against a free life for each level, by likelihood ratio. Both models have one shape.

    The result is None with fewer than three levels, or if the wider model has no maximum.
    """
    if len(levels) < 3:
        return None
    # A level where no unit failed, or all had failed by their first inspection, adds 0 to the log-likelihood.
    informative = [level.data for level in levels if level.data.failures and level.data.start.any()]
    family = fit.family
    shared = with_common_shape(family.base, informative, fit.likelihood.fixed, family.shape(fit.joint.theta))
    return None if shared is None else ChiSquareTest.of_ratio(shared, fit.optimum.value, len(levels) - 2)
