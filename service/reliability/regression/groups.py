"""Separate fits to groups of rows, and likelihood-ratio tests of what they have in common.

Reference: Nelson (1982), Applied Life Data Analysis, on maximum likelihood comparisons.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from service.reliability.bounds.delta import ONE_STANDARD_ERROR, DeltaBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.data.life_data import LifeData, failure_at_zero
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.likelihood.maximum import Maximum, find_maximum
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.scales import POSITIVE
from service.reliability.regression.family import RegressionFamily
from service.reliability.types import Fixed


class FittedGroup(NamedTuple):
    """The rows of one group, with their own fit."""

    data: LifeData
    fit: Maximum | None  # to this group alone, where that is possible
    refusal: str = ""  # why there is no fit

    @property
    def model(self) -> Model | None:
        return self.fit.model if self.fit else None

    @classmethod
    def fitted(cls, family: Family, data: LifeData, fixed: Fixed) -> "FittedGroup":
        """Fit the rows by maximum likelihood. If they cannot be fitted, keep the reason."""
        if family.positive and data.has_failure_at_zero:
            return cls(data, None, failure_at_zero(family.name))
        try:
            return cls(data, find_maximum(family, data.sample, fixed))
        except NotEstimable as error:
            return cls(data, None, error.cause)


def common_shape_test(family: Family, groups: Sequence[FittedGroup]) -> ChiSquareTest | None:
    """Test one shape for all groups against a shape for each, by likelihood ratio. Each group keeps its own life.

    Groups with no fit are left out. The result is None if fewer than two remain, or if the family has no shape.
    """
    fits, name = [group.fit for group in groups if group.fit], RegressionFamily(family).shape_name
    if len(fits) < 2 or name is None:
        return None
    near = float(np.median([fit.model.parameters[name] for fit in fits]))
    shared = with_common_shape(family, [group.data for group in groups if group.fit], {}, near)
    return _ratio_test(fits, shared, len(fits) - 1)


def wald_shape_test(family: Family, groups: Sequence[FittedGroup]) -> ChiSquareTest | None:
    """Return Wald's form of `common_shape_test`, on ln(shape). It needs no further fit, but more failures."""
    place, models = 1 - RegressionFamily(family).life_index, [group.fit.model for group in groups if group.fit]
    known = [(each.theta[place], each.covariance[place, place]) for each in models if each.covariance is not None]
    if len(known) < 2:
        return None
    shape, variance = np.array(known).T
    logs, weight = np.log(shape), shape**2 / variance
    return ChiSquareTest.of(float(weight @ (logs - np.average(logs, weights=weight)) ** 2), shape.size - 1)


def common_distribution_test(family: Family, groups: Sequence[FittedGroup], pooled: LifeData) -> ChiSquareTest | None:
    """Test one fit to the `pooled` rows against a fit to each group. Return None if any of those fits is missing."""
    fits, one = [group.fit for group in groups if group.fit], FittedGroup.fitted(family, pooled, {}).fit
    if len(fits) < len(groups) or one is None:
        return None
    return _ratio_test(fits, one.log_likelihood, len(family.parameters) * (len(fits) - 1))


def _ratio_test(fits: Sequence[Maximum], narrower: float | None, degrees_of_freedom: int) -> ChiSquareTest | None:
    separate = sum(fit.log_likelihood for fit in fits)
    return None if narrower is None else ChiSquareTest.of_ratio(separate, narrower, degrees_of_freedom)


def with_common_shape(family: Family, groups: Sequence[LifeData], fixed: Fixed, near: float) -> float | None:
    """Return the highest log-likelihood of a model with one shape and a life for each group, or None if it has none.

    The search starts from the shape `near`, unless `fixed` holds the shape.
    """
    name = RegressionFamily(family).shape_name

    def total(held: Fixed) -> float:
        return sum(find_maximum(family, data.sample, held).log_likelihood for data in groups)

    try:
        if name is None or fixed:
            return total(fixed)
        best = optimize.minimize_scalar(
            lambda step: -total({name: near * np.exp(step - 1)}), bracket=(0.95, 1.05), options={"xtol": 1e-5}
        )
    except NotEstimable:
        return None
    return -float(best.fun) if best.success else None


def quantile_ratios(model: Model, reference: Model, probabilities: Sequence[float], level: Level) -> Estimates:
    """Return each quantile of `model` divided by that of `reference`, with bounds by the delta method.

    The two fits must be of one family and independent, so that the variances of their log quantiles add.
    """
    quantile = Quantity.on(POSITIVE, lambda theta, p: model.family.quantile(p, theta), probabilities)
    own, other = (DeltaBounds(each).estimates([quantile], ONE_STANDARD_ERROR)[0] for each in (model, reference))
    error = np.hypot(np.log(own.upper / own.estimate), np.log(other.upper / other.estimate))
    ratio, factor = own.estimate / other.estimate, np.exp(level.z * error)
    return Estimates(ratio, ratio / factor, ratio * factor)
