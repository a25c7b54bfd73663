"""The units that estimate a quantile to a precision, from the expected Fisher information.

With s = ∂ln f/∂θ and r = ∂ln R/∂θ, one unit on a test that stops at c gives I = ∫₀ᶜ s·sᵀ dF + R(c)·r(c)·r(c)ᵀ.
The quantile t has g = ∂ln t/∂θ = r(t)/(t·h(t)), where h is the hazard, and the variance factor is V = gᵀ·I⁻¹·g.
A test that stops at a fraction failed has, in large samples, the information of one that stops at that quantile.
For the normal score z, an upper bound within the factor P of the estimate needs V·(z/ln P)² units.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.delta import standard_errors
from service.reliability.bounds.quantities import Level, NormalEstimate
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.numerics.jet import Jet
from service.reliability.types import Array, Theta, Values

# Gauss-Legendre panels in the logit of the share of the test's failures, finest where most of them are.
_EDGES = np.sinh(np.linspace(-1, 1, 161) * np.arcsinh(32))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_LOGITS = (_EDGES[:-1, None] + np.outer(np.diff(_EDGES), (1 + _NODES) / 2)).ravel()
_SHARES = special.expit(_LOGITS)
_SHARE_WEIGHTS = np.outer(np.diff(_EDGES), _WEIGHTS / 2).ravel() * _SHARES * special.expit(-_LOGITS)
NODES = _SHARES.size
# The least eigenvalue of the information's correlations that is told from 0.
SINGULAR = 1e-10


class Stop(NamedTuple):
    """When the test ends: at a time, at a fraction failed, or with neither, when all have failed."""

    test_time: float | None = None
    failure_fraction: float | None = None

    def time(self, model: Model) -> float:
        """Return the age at which the test stops, or infinity if it runs until all have failed."""
        if self.failure_fraction is not None:
            return float(model.quantile(self.failure_fraction))
        return self.test_time or np.inf

    def failed(self, model: Model) -> float:
        """Return the fraction of units that is expected to fail in the test."""
        return self.failure_fraction or (float(model.unreliability(self.test_time)) if self.test_time else 1.0)

    @property
    def later(self) -> list[Remedy]:
        """The remedy of stopping later, if the test stops before all its units have failed."""
        name = "test_time" if self.test_time else "failure_fraction"
        return [Remedy("Test for longer", ask=name)] if self.test_time or (self.failure_fraction or 1) < 1 else []


class SampleSize(NamedTuple):
    """The fewest units that estimate the quantile at `probability` to a precision, at a two-sided `level`."""

    model: Model
    probability: float
    stop: Stop
    level: Level
    variance_factor: float
    units_per_factor: float  # (z/ln P)²

    @classmethod
    def of(cls, model: Model, probability: float, precision: float, stop: Stop, level: Level) -> "SampleSize":
        """Plan for an upper bound that is at most `precision` times the estimate."""
        factor, per_factor = variance_factor(model, probability, stop), (level.z / np.log(precision)) ** 2
        if not factor * per_factor <= MOST_UNITS:
            message = f"The plan needs over {MOST_UNITS:,} units. Test for longer, or ask for less precision."
            raise NotEstimable(message, [*stop.later, Remedy("Ask for less precision", ask="precision")])
        return cls(model, probability, stop, level, factor, per_factor)

    @property
    def units(self) -> int:
        return max(math.ceil(self.variance_factor * self.units_per_factor), 1)

    @property
    def achieved_precision(self) -> float:
        """The upper bound over the estimate, with a whole number of units."""
        return float(np.exp(self.level.z * np.sqrt(self.variance_factor / self.units)))

    def bounds(self) -> tuple[Array, Array, Array]:
        """Return the lower and upper bounds on the units needed, on the variance factor and on the expected failures.

        They are delta-method bounds from the model's covariance, on ln V and on the logit of the fraction that fails.
        """

        def linked(model: Model) -> Array:
            factor = variance_factor(model, self.probability, self.stop)
            return np.array([np.log(factor), special.logit(self.stop.failed(model))])

        found = NormalEstimate(linked(self.model), standard_errors(self.model, linked, 2)).bounds(self.level)
        log_factor, logit = np.transpose(found[1:])
        factor = np.exp(log_factor)
        return np.ceil(factor * self.units_per_factor), factor, self.units * special.expit(logit)


def expected_information(model: Model, stop: Stop) -> Array:
    """Return one unit's expected Fisher information. A positive parameter is measured in proportion to its size."""
    family, failed, end = model.family, stop.failed(model), stop.time(model)
    if not failed > 1e-100:
        raise NotEstimable("Under this model almost no unit fails within the test. Test for longer.", stop.later)
    scores = _gradients(model, family.log_pdf, model.quantile(failed * _SHARES))
    usable = np.isfinite(scores).all(0)
    if _SHARE_WEIGHTS[~usable].sum() > 1e-9:
        raise NotEstimable("This model's lives are too extreme to compute with. Check its parameters and their unit.")
    information = scores[:, usable] * (failed * _SHARE_WEIGHTS[usable]) @ scores[:, usable].T
    if failed < 1:
        at_end = _gradients(model, family.log_sf, np.array([end]))
        information += (1 - failed) * at_end @ at_end.T
    return information


def variance_factor(model: Model, probability: float, stop: Stop) -> float:
    """Return V: the number of units times the large-sample variance of ln(the quantile at `probability`)."""
    family, information = model.family, expected_information(model, stop)
    quantile = model.quantile(np.array([probability]))
    gradient = _gradients(model, family.log_sf, quantile)[:, 0] / (quantile * model.hazard(quantile))
    size = np.sqrt(information.diagonal())
    correlations = information / size / size[:, None]
    if not np.isfinite(correlations).all() or not np.linalg.eigvalsh(correlations)[0] > SINGULAR:
        raise NotEstimable(
            "However many units it has, this test cannot tell the model's parameters apart. Test for longer, or plan "
            "with a family that has fewer.",
            stop.later,
        )
    return float(gradient / size @ np.linalg.solve(correlations, gradient / size))


def _gradients(model: Model, function: Callable[[Values, Theta], Values], ages: Array) -> Array:
    """Return the function's derivatives at each age, with a row for each parameter.

    A positive parameter is changed in proportion to its size, so that no unit of time causes an overflow.
    """
    moves = Jet.variables(np.zeros((1, len(model.theta))))
    scales = model.family.parameters.values()
    theta = [
        value + move * (value if scale.low == 0 else 1.0)
        for value, move, scale in zip(model.theta, moves, scales, strict=True)
    ]
    return np.broadcast_to(function(ages[None], theta).gradient[:, 0], (len(theta), ages.size))
