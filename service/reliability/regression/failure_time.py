"""The accelerated failure time model: ln(life) = intercept + Σ coefficient·x, with one shape for all.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data, on failure-time regression.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.profile import ProfileBounds
from service.reliability.bounds.quantities import Quantity, Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.estimability import Obstacle, obstacles_in
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS, model_at
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.scales import REAL
from service.reliability.regression.design import ASK_TERMS, Whitened
from service.reliability.regression.family import RegressionFamily
from service.reliability.regression.linear_likelihood import LinearLikelihood
from service.reliability.regression.search import NoMaximum, Optimum, find_optimum, monotone_refusal, ratio_test
from service.reliability.types import Array, Fixed

NO_SPREAD = (
    "The likelihood has no finite maximum: the failures are too few or too regular to tell the effects from the "
    "spread of lives. Add failures, use fewer terms, or hold the shape with `fixed`."
)


@dataclass(frozen=True, eq=False)
class FailureTimeFit:
    """A fitted model. `joint` holds the base family's parameters and the coefficients, with their covariance."""

    family: RegressionFamily
    likelihood: Likelihood
    optimum: Optimum
    origin: Array  # the x's at which `joint` has the base family's parameters
    joint: Model

    @classmethod
    def at_optimum(cls, likelihood: Likelihood, optimum: Optimum, origin: Array) -> "FailureTimeFit":
        """Build the fit from the likelihood's maximum. Refuse a life that a double cannot hold."""
        assert isinstance(likelihood.family, RegressionFamily)
        try:
            joint = model_at(likelihood, optimum.point, optimum.hessian)
        except NotEstimable:
            raise NotEstimable(
                "The fitted life is too extreme to compute with. Check that the times are in a usual unit, and that "
                "any `use_stress` is in the data's unit.",
                [Remedy("Give the use stress in the data's unit", ask="use_stress")],
            ) from None
        return cls(likelihood.family, likelihood, optimum, origin, joint)

    @property
    def covariance(self) -> Array:
        """The covariance of all the parameters, which this kind of fit always has."""
        assert self.joint.covariance is not None
        return self.joint.covariance

    @property
    def coefficients(self) -> Array:
        """The change in ln(life) for each unit of each x."""
        return np.array(self.joint.theta[self.family.first :])

    def uncertainty(self, bounds: str) -> Uncertainty:
        """Return the method that gives `likelihood_ratio` or `fisher` bounds on this fit."""
        if bounds == "likelihood_ratio":
            likelihood = self.likelihood
            return ProfileBounds(self.joint, self.joint, likelihood.sample, likelihood.fixed, likelihood)
        return DeltaBounds(self.joint)

    def model_at(self, x: Array) -> Model:
        """Return the life distribution of units with these x's. Its covariance allows for the coefficients' errors."""
        family = self.family
        theta = family.shifted(self.joint.theta, x - self.origin)
        jacobian = np.eye(family.first, len(self.covariance))
        jacobian[family.life_index] = family.life_derivative(theta) * self._log_life_gradient(x)
        covariance = jacobian @ self.covariance @ jacobian.T
        return Model(family.base, tuple(theta), (covariance + covariance.T) / 2)

    def at_origin(self, data: LifeData, x: Array) -> LifeData:
        """Return the rows with each age rescaled to the equivalent age of a unit at `origin`."""
        return over_fitted_life(data, np.exp(self.coefficients @ x - self.coefficients @ self.origin))

    def at(self, x: Array, quantity: Quantity) -> Quantity:
        """Turn a quantity of the base family into the same quantity for units with these x's."""
        shifted, distance = self.family.shifted, x - self.origin
        return replace(quantity, linked=lambda theta, at: quantity.linked(shifted(theta, distance), at))

    def intercept(self) -> tuple[Quantity, float]:
        """Return ln(life) where every x is 0, and its standard error."""
        family, gradient = self.family, self._log_life_gradient(0 * self.origin)
        quantity = Quantity.on(REAL, lambda theta, _: family.log_life(theta) - family.shift(theta, self.origin))
        return quantity, float(np.sqrt(gradient @ self.covariance @ gradient))

    def test_of(self, coefficients: slice) -> ChiSquareTest | None:
        """Return the likelihood-ratio test that the chosen coefficients are 0, or None if its search fails."""
        likelihood = self.likelihood
        assert isinstance(likelihood, LinearLikelihood)
        held = likelihood.whitened.matrix[coefficients]
        held = np.pad(held, ((0, 0), (1, likelihood.size - likelihood.locations)))
        return ratio_test(likelihood, self.optimum, held, np.eye(likelihood.size)[likelihood.locations :].sum(0))

    def _log_life_gradient(self, x: Array) -> Array:
        gradient = np.append(np.zeros(self.family.first), x - self.origin)
        gradient[self.family.life_index] = 1 / self.family.life_derivative(self.joint.theta)
        return gradient


def over_fitted_life(data: LifeData, life: Array) -> LifeData:
    """Return the rows with their ages divided by each row's `life`. These are the regression's residuals."""
    entry = None if data.entry is None else data.entry / life
    return LifeData.of(data.start / life, data.end / life, data.count, entry)


def require_lives(base: Family, data: LifeData) -> None:
    """Raise `NotEstimable` if no unit failed, or if no unit is known to have survived for any time."""
    if not data.failures:
        raise NotEstimable(
            "The data has no failures, so it cannot say what drives life. Test for longer, or at a higher stress."
        )
    if Obstacle.NO_SURVIVAL in obstacles_in(base, data.sample, {}):
        raise Obstacle.NO_SURVIVAL.refusal()


def fit_failure_time(
    base: Family, data: LifeData, x: Array, term_names: Sequence[str], fixed: Fixed, origin: Array | None = None
) -> FailureTimeFit:
    """Fit the model for a location-scale family, by maximum likelihood.

    `x` has the shape (x's, rows), and `term_names` names each x's term for use in messages. `fixed` may hold the shape.
    `origin` is by default the mean of the x's. Raise `NotEstimable` if the likelihood has no finite maximum.
    """
    require_lives(base, data)
    family, whitened = RegressionFamily(base, len(x)), Whitened.of(x, term_names)
    origin = whitened.centres[:, 0] if origin is None else origin
    starts = family.starts(data.sample, fixed)
    likelihood = LinearLikelihood(family, data, whitened, origin, fixed, tuple(starts[0, : family.first]))
    points = likelihood.point(list(starts.T))
    if len(points) > 1 and data.rows > BINNED_ABOVE_ROWS:
        # Entry ages add starts, because small samples can then have several maxima. A large one seldom needs them.
        with suppress(NoMaximum):
            return FailureTimeFit.at_optimum(likelihood, find_optimum(likelihood.derivatives, points[:1]), origin)
    try:
        return FailureTimeFit.at_optimum(likelihood, find_optimum(likelihood.derivatives, points), origin)
    except NoMaximum as failure:
        raise _refusal(failure.direction, likelihood, data) from None


def _refusal(direction: Array | None, likelihood: LinearLikelihood, data: LifeData) -> NoMaximum:
    if direction is not None:
        gamma, b = direction[1 : likelihood.locations], direction[likelihood.locations :]
        if np.abs(gamma).sum() > 1e-2 > np.abs(b).sum():
            return monotone_refusal(likelihood.whitened.terms_along(gamma))
    late = " With entry ages, the data may also say too little about early life." if data.entry is not None else ""
    return NoMaximum(NO_SPREAD + late, [*RegressionFamily(likelihood.form).hold_shape(likelihood.fixed), ASK_TERMS])
