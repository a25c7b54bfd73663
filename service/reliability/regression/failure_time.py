"""The accelerated failure time model: ln(life) = intercept + Σ coefficient·x, with one shape for all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.profile import ProfileBounds
from service.reliability.bounds.quantities import Quantity, Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.estimability import NO_SURVIVAL, obstacles
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS, model_at
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.scales import REAL
from service.reliability.regression.design import Whitened
from service.reliability.regression.linear_likelihood import LinearLikelihood
from service.reliability.regression.regressed import Regressed
from service.reliability.regression.search import NoPeak, Peak, find_peak, monotone, ratio_test
from service.reliability.types import Array

NO_SPREAD = (
    "The likelihood has no finite maximum: the failures are too few or too regular to tell the effects from the "
    "spread of lives. Add failures, use fewer terms, or hold the shape with `fixed`."
)


@dataclass(frozen=True, eq=False)
class FailureTimeFit:
    family: Regressed
    likelihood: Likelihood
    peak: Peak
    origin: Array  # the x's at which `joint` has the base family's parameters
    joint: Model

    @classmethod
    def at_peak(cls, likelihood: Likelihood, peak: Peak, origin: Array) -> "FailureTimeFit":
        assert isinstance(likelihood.family, Regressed)
        try:
            joint = model_at(likelihood, peak.point, peak.hessian)
        except NotEstimable:
            raise NotEstimable(
                "The fitted life is too extreme to compute with. Check that the times are in a usual unit, and that "
                "any `use_stress` is in the data's unit."
            ) from None
        return cls(likelihood.family, likelihood, peak, origin, joint)

    @property
    def covariance(self) -> Array:
        assert self.joint.covariance is not None
        return self.joint.covariance

    @property
    def coefficients(self) -> Array:
        return np.array(self.joint.theta[self.family.first :])

    def uncertainty(self, bounds: str) -> Uncertainty:
        if bounds == "likelihood_ratio":
            likelihood = self.likelihood
            return ProfileBounds(self.joint, self.joint, likelihood.sample, likelihood.fixed, likelihood)
        return DeltaBounds(self.joint)

    def model_at(self, x: Array) -> Model:
        """Its covariance includes the coefficients' uncertainty."""
        family = self.family
        theta = family.shifted(self.joint.theta, x - self.origin)
        jacobian = np.eye(family.first, len(self.covariance))
        jacobian[family.life_index] = family.life_slope(theta) * self._log_life_slopes(x)
        covariance = jacobian @ self.covariance @ jacobian.T
        return Model(family.base, tuple(theta), (covariance + covariance.T) / 2)

    def at_origin(self, data: LifeData, x: Array) -> LifeData:
        """The rows, carried to the ages that would have worn them as much at `origin`."""
        return over_fitted_life(data, np.exp(self.coefficients @ x - self.coefficients @ self.origin))

    def at(self, x: Array, quantity: Quantity) -> Quantity:
        """A quantity of the base family, for units with these x's."""
        shifted, distance = self.family.shifted, x - self.origin
        return replace(quantity, linked=lambda theta, at: quantity.linked(shifted(theta, distance), at))

    def intercept(self) -> tuple[Quantity, float]:
        """With its standard error."""
        family, slopes = self.family, self._log_life_slopes(0 * self.origin)
        quantity = Quantity.on(REAL, lambda theta, _: family.log_life(theta) - family.shift(theta, self.origin))
        return quantity, float(np.sqrt(slopes @ self.covariance @ slopes))

    def test_of(self, coefficients: slice) -> ChiSquareTest | None:
        """The likelihood-ratio test of leaving them out."""
        likelihood = self.likelihood
        assert isinstance(likelihood, LinearLikelihood)
        held = likelihood.whitened.matrix[coefficients]
        held = np.pad(held, ((0, 0), (1, likelihood.size - likelihood.locations)))
        return ratio_test(likelihood, self.peak, held, np.eye(likelihood.size)[likelihood.locations :].sum(0))

    def _log_life_slopes(self, x: Array) -> Array:
        slopes = np.append(np.zeros(self.family.first), x - self.origin)
        slopes[self.family.life_index] = 1 / self.family.life_slope(self.joint.theta)
        return slopes


def over_fitted_life(data: LifeData, life: Array) -> LifeData:
    """Each row's ages in units of its own fitted life."""
    entry = None if data.entry is None else data.entry / life
    return LifeData.of(data.start / life, data.end / life, data.count, entry)


def require_lives(base: Family, data: LifeData) -> None:
    if not data.failures:
        raise NotEstimable("The data has no failures, so it cannot say what drives life. Test for longer, or harder.")
    if obstacles(base, data.sample, {}).get(NO_SURVIVAL, [False])[0]:
        raise NotEstimable(NO_SURVIVAL)


def fit_failure_time(
    base: Family,
    data: LifeData,
    x: Array,
    owners: Sequence[str],
    fixed: Mapping[str, float],
    origin: Array | None = None,
) -> FailureTimeFit:
    """For a location-scale family. `x` has a column for each row, and `owners` names its lines."""
    require_lives(base, data)
    family, whitened = Regressed(base, len(x)), Whitened.of(x, owners)
    origin = whitened.centres[:, 0] if origin is None else origin
    starts = family.starts(data.sample, fixed)
    likelihood = LinearLikelihood(family, data, whitened, origin, fixed, tuple(starts[0, : family.first]))
    points = likelihood.point(list(starts.T))
    if len(points) > 1 and data.rows > BINNED_ABOVE_ROWS:
        # The further starts, for entry ages, are for the rival peaks of thin data.
        with suppress(NoPeak):
            return FailureTimeFit.at_peak(likelihood, find_peak(likelihood.derivatives, points[:1]), origin)
    try:
        return FailureTimeFit.at_peak(likelihood, find_peak(likelihood.derivatives, points), origin)
    except NoPeak as failure:
        raise _cause(failure.direction, likelihood, data) from None


def _cause(direction: Array | None, likelihood: LinearLikelihood, data: LifeData) -> NoPeak:
    if direction is not None:
        gamma, b = direction[1 : likelihood.locations], direction[likelihood.locations :]
        if np.abs(gamma).sum() > 1e-2 > np.abs(b).sum():
            return monotone(likelihood.whitened.terms_along(gamma))
    late = " With entry ages, the data may also say too little about early life." if data.entry is not None else ""
    return NoPeak(NO_SPREAD + late)
