"""Destructive degradation: each unit gives one reading, and the readings scatter normally about one path.

    g(value) = initial + rate·h(age in use) + σ·ε

g is the value or its logarithm, and h is the age or its square root. A unit has failed by an age if its value then is
past the threshold. The fit is by maximum likelihood, and its covariance is from the expected information.

Reference: Escobar, Meeker, Kugler and Kramer (2003), Accelerated Destructive Degradation Tests: Data, Models, and
Analysis.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.degradation.processes import ASK_THRESHOLD, LEAST_SCATTER
from service.reliability.degradation.time_scaling import FittedSlope, best_slope
from service.reliability.distributions import standard
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.likelihood.maximum import require_representable
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Array, Fixed, Theta, Values

TIME_POWERS = {"linear": 1.0, "sqrt": 0.5}
# The design's correlations count as singular if an eigenvalue is below this.
SINGULAR = 1e-12


class DestructiveForm(NamedTuple):
    """The scales on which the path is a straight line."""

    log_value: bool
    time_power: float

    def y(self, value: Values) -> Values:
        """Return g(value)."""
        return np.log(value) if self.log_value else value

    def value_at(self, age: Array, initial: float, rate: float) -> Array:
        """Return the median value at each age in use."""
        y = initial + rate * age**self.time_power
        return np.exp(y) if self.log_value else y


class DestructiveLife(Family):
    """The age at which a unit's value passes the threshold. The share of units that start past it fail at age 0."""

    name = "destructive"
    parameters: Mapping[str, Scale] = {"initial": REAL, "rate": REAL, "sigma": POSITIVE}

    def __init__(self, threshold: float, direction: float, time_power: float) -> None:
        """`threshold` is on g's scale. `direction` is 1 if units fail by rising to it, and −1 if by falling."""
        self.threshold, self.direction, self.time_power = threshold, direction, time_power

    def _margin_and_rate(self, theta: Theta) -> tuple[Values, Values]:
        """A new unit's distance from the threshold, and the rate towards it, in standard deviations."""
        initial, rate, sigma = theta
        return self.direction * (self.threshold - initial) / sigma, self.direction * rate / sigma

    def standardised(self, t: Values, theta: Theta) -> Values:
        margin, rate = self._margin_and_rate(theta)
        return rate * np.power(t, self.time_power) - margin

    def standard_reliability(self, z: Values) -> Values:
        return special.ndtr(-z)

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return special.log_ndtr(-self.standardised(t, theta))

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        margin, rate = self._margin_and_rate(theta)
        return (np.maximum(margin - special.ndtri_exp(log_sf), 0) / rate) ** (1 / self.time_power)

    def mean(self, theta: Theta) -> Values:
        """Return the mean life, from the first or second moment of the positive part of a normal variable."""
        margin, rate = self._margin_and_rate(theta)
        first = margin * special.ndtr(margin) + np.exp(standard.NORMAL.log_pdf(margin))
        return first / rate if self.time_power == 1 else (margin * first + special.ndtr(margin)) / rate**2

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        raise TypeError("A degradation path is not fitted to lives.")

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        raise TypeError("A degradation path is not fitted to lives.")


class DestructiveFit(NamedTuple):
    """The life in use, with what the checks of the fit need."""

    model: Model  # its covariance allows for the slope's error
    slope: FittedSlope | None
    log_likelihood: float  # of the untransformed values
    age_in_use: Array  # of each unit
    residuals: Array  # on g's scale
    design: Array  # the derivatives of each unit's mean by `initial`, `rate` and any slope, with a column for each

    def lack_of_fit(self) -> float:
        """Return the p-value of the F test that the readings follow the path, or NaN if they are too few.

        Where most readings are replicated, the path is set against a free mean for each age and stress. Otherwise it
        is set against a path with a quadratic term.
        """
        count, size = self.design.shape
        cell = np.unique(self.age_in_use, return_inverse=True)[1]
        if size < (wider := cell.max() + 1) <= count / 2:
            left = self.residuals - (np.bincount(cell, self.residuals) / np.bincount(cell))[cell]
        else:
            design = np.column_stack([self.design, self.design[:, 1] ** 2])
            design = design / np.linalg.norm(design, axis=0)
            coefficients, _, wider, _ = np.linalg.lstsq(design, self.residuals, rcond=1e-9)
            left = self.residuals - design @ coefficients
        if not size < wider < count:
            return np.nan
        ratio = max(self.residuals @ self.residuals / (left @ left) - 1, 0) * (count - wider) / (wider - size)
        return float(special.fdtrc(wider - size, count - wider, ratio))

    def rate_score(self) -> float:
        """Return the size of the rate in standard errors, with the slope taken as known."""
        _, rate, sigma = self.model.theta
        return float(abs(rate) * self.design[:, 1].std() * np.sqrt(self.residuals.size) / sigma)

    def scatter_trend(self) -> float:
        """Return the normal score of Koenker's test that scatter changes along the path. Above 0, it grows."""
        return float(np.sqrt(self.residuals.size) * np.corrcoef(self.design[:, 1], self.residuals**2)[0, 1])


def _line(h: Array, y: Array) -> tuple[float, float, Array]:
    """Return the intercept, the gradient and the residuals of the least-squares line."""
    across, up = h - h.mean(), y - y.mean()
    rate = across @ up / (across @ across)
    return y.mean() - rate * h.mean(), rate, up - rate * across


def fit_destructive(
    time: Array, value: Array, from_use: Array | None, form: DestructiveForm, threshold: float
) -> DestructiveFit:
    """Fit one reading of each unit. `from_use` is each unit's x less its value in use, or None with no stress."""
    y, power, aged = form.y(value), form.time_power, time > 0
    _require_design(time, from_use)
    slope, is_weak, age = 0.0, False, time
    if from_use is not None:
        h = time**power

        def profile(factors: Array) -> float:
            scaled = h.copy()
            scaled[aged] *= factors**power
            return -y.size / 2 * np.log(np.square(_line(scaled, y)[2]).sum())

        slope, is_weak = best_slope(profile, from_use[aged])
        age = time * np.exp(-slope * from_use * aged)
    h = age**power
    initial, rate, residuals = _line(h, y)
    if not (sigma := np.sqrt(np.mean(residuals**2))) > LEAST_SCATTER * y.std() > 0:
        raise NotEstimable(
            "The readings have no scatter about their path, so the spread of lives cannot be estimated. Send readings "
            "as they were measured, and not from a fitted line."
        )
    direction = np.sign(form.y(threshold) - initial)
    if not rate * direction > 0:
        start = form.value_at(np.zeros(1), initial, rate)[0]
        raise NotEstimable(
            f"The fitted path starts from {start:.4g} and does not move towards the threshold, so there is no life to "
            "estimate. Check `threshold`.",
            [ASK_THRESHOLD],
        )
    design = np.column_stack([np.ones_like(h), h, *([] if from_use is None else [-power * rate * h * from_use])])
    of_path, covariance = sigma**2 * _inverse_information(design), np.diag([0, 0, sigma**2 / (2 * y.size)])
    covariance[:2, :2] = of_path[:2, :2]
    model = Model(DestructiveLife(form.y(threshold), direction, power), (initial, rate, sigma), covariance)
    require_representable(model.family, model.theta)
    log_likelihood = -y.size * (np.log(2 * np.pi * sigma**2) + 1) / 2 - (y.sum() if form.log_value else 0)
    fitted_slope = None if from_use is None else FittedSlope(slope, float(np.sqrt(of_path[2, 2])), is_weak)
    return DestructiveFit(model, fitted_slope, float(log_likelihood), age, residuals, design)


def _require_design(time: Array, from_use: Array | None) -> None:
    """The path needs as many test conditions as it has parameters, and σ needs one more reading."""
    size, conditions = 2, time
    if from_use is not None:
        size, conditions = 3, time + 1j * from_use * (time > 0)
    if np.unique(conditions).size < size or time.size <= size:
        where = "two ages" if from_use is None else "three combinations of age and stress, with age 0 counted once"
        raise NotEstimable(f"The path needs at least {size + 1} units, read at no fewer than {where}. Send more.")


def _inverse_information(design: Array) -> Array:
    scale = np.linalg.norm(design, axis=0)
    correlations = (design / scale).T @ (design / scale)
    if not np.isfinite(correlations).all() or not np.linalg.eigvalsh(correlations)[0] > SINGULAR:
        raise NotEstimable(
            "These ages and stresses cannot tell the path's parameters apart. Add readings at age 0, or at more ages."
        )
    return np.linalg.inv(correlations) / scale / scale[:, None]
