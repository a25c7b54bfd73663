"""Accelerated life tests: the accelerated failure time model with one x, a function of stress."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.errors import NotEstimable
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.exposure import ExposureLikelihood, Histories
from service.reliability.regression.failure_time import FailureTimeFit, fit_failure_time, require_lives
from service.reliability.regression.groups import Group, with_common_shape
from service.reliability.regression.regressed import Regressed
from service.reliability.regression.search import NoPeak, find_peak
from service.reliability.regression.transforms import Transform
from service.reliability.types import Array

RELATIONS = {"arrhenius": "arrhenius", "inverse_power": "log", "exponential": "linear"}
# With more stresses than this, they are readings and not set levels.
MOST_LEVELS = 50
NO_SLOPE = (
    "The likelihood has no finite maximum: the failures are too few or too regular to tell the effect of stress from "
    "the spread of lives. Add failures at two or more stresses, or hold the shape with `fixed`."
)


def fit_accelerated(
    base: Family,
    data: LifeData,
    stresses: Histories,
    relation: Transform,
    use_stress: float,
    fixed: Mapping[str, float],
) -> FailureTimeFit:
    """Its origin is the use stress."""
    origin, x = np.array([relation(use_stress)]), stresses.transformed(relation)
    require_lives(base, data)
    _require_levels(data, x)
    try:
        if isinstance(base, LocationScale) and not stresses.stepped:
            return fit_failure_time(base, data, x.constant[None], ["stress"], fixed, origin)
        likelihood = ExposureLikelihood(Regressed(base, 1), data, x.transformed(lambda at: at - origin), fixed)
        peak = find_peak(likelihood.derivatives, likelihood.starts(), likelihood.reach, iterations=300)
        return FailureTimeFit.at_peak(likelihood, peak, origin)
    except NoPeak:
        raise NotEstimable(NO_SLOPE) from None


def _require_levels(data: LifeData, x: Histories) -> None:
    undergone, failed = x.undergone(data), x.constant[data.failed]
    if np.ptp(undergone) == 0:
        raise NotEstimable(
            "Every unit ran at one stress, so the effect of stress cannot be estimated. Add a second level; or, with "
            "a known acceleration factor, multiply the times by it and use /v1/fits."
        )
    if np.ptp(failed) == 0 and failed[0] in (undergone.min(), undergone.max()):
        raise NotEstimable(
            "Only one stress level has failures, so the likelihood only rises as the effect of stress grows. "
            "Test until a second level has failures."
        )


@dataclass(frozen=True)
class Acceleration:
    """What is read from a fit at given stresses."""

    fit: FailureTimeFit
    relation: Transform

    def lives(self, stresses: Array) -> Quantity:
        log_life = self.fit.family.log_life
        return Quantity(lambda theta, at: log_life(theta) + theta[-1] * at, np.exp, self._distance(stresses))

    def factors(self, stresses: Array) -> Quantity:
        """Life in use over life at each stress."""
        return Quantity(lambda theta, at: -theta[-1] * at, np.exp, self._distance(stresses))

    def _distance(self, stresses: Array) -> Array:
        return self.relation(stresses) - self.fit.origin[0]


def stress_levels(base: Family, data: LifeData, constant: Array, fixed: Mapping[str, float]) -> dict[float, Group]:
    """The rows at each constant stress. Empty where the stresses are too many to be levels."""
    stresses = np.unique(constant[~np.isnan(constant)]).tolist()
    if len(stresses) > MOST_LEVELS:
        return {}
    return {stress: Group.fitted(base, data.select(constant == stress), fixed) for stress in stresses}


def relation_test(fit: FailureTimeFit, levels: list[Group]) -> ChiSquareTest | None:
    """A life for each level against the relation, with one shape in both."""
    if len(levels) < 3:
        return None
    # Left free, a level where none failed, or all had by their first inspection, is fitted perfectly.
    informative = [level.data for level in levels if level.data.failures and level.data.start.any()]
    family = fit.family
    shared = with_common_shape(family.base, informative, fit.likelihood.fixed, family.shape(fit.joint.theta))
    return None if shared is None else ChiSquareTest.of_ratio(shared, fit.peak.value, len(levels) - 2)
