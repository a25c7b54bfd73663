"""Tierney and Kadane's posterior mean: the ratio of two integrals, each by Laplace's method about its own maximum.

With L the log posterior, L* = L + ln g, and H and H* their Hessians at their maxima,

    E[g] ≈ √(det H/det H*)·exp(max L* − max L)

That needs a positive g. Means of either sign, and the cumulants behind the Cornish-Fisher bounds, come from the same
ratio for exp(s·g), which is g's moment generating function.

Reference: Tierney and Kadane (1986), Accurate approximations for posterior moments and marginal densities.
"""

from collections.abc import Callable, Sequence

import numpy as np

from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.bayesian.checking import CheckedSummary
from service.reliability.estimators.bayesian.credible import TOO_POOR, posterior_fit
from service.reliability.estimators.bayesian.expansions import percentiles, step_for
from service.reliability.estimators.bayesian.integration import Integration
from service.reliability.estimators.bayesian.summary import Marginal
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.numerics.differences import differences, stencil
from service.reliability.numerics.newton import ascent_direction
from service.reliability.progress import Progress
from service.reliability.remedies import USE_QUADRATURE
from service.reliability.types import Array, Theta, Values

MOST_ITERATIONS = 25
# The values of s, in reciprocal standard deviations, at which the generating function is taken.
TILT = 0.25
TILTS = TILT * np.array([-2.0, -1.0, 1.0, 2.0])

# The logarithm of the function to average. Its parameters have the shape (problems, points of the stencil).
Tilt = Callable[[Theta], Values]


class TierneyKadane:
    """A PosteriorSummary from ratios of Laplace approximations."""

    notices: Sequence[Notice] = ()

    def __init__(self, integration: Integration) -> None:
        self.posterior, self.size = integration.posterior, len(integration.posterior.axes)
        # Coordinates are in standard deviations about the mode: roughly at first, and then exactly.
        ends = integration.standardisation.place(0.1 * np.concatenate([np.zeros((1, self.size)), np.eye(self.size)]))[0]
        self.mode, self.axes = ends[0], (ends[1:] - ends[0]) / 0.15
        self.step = step_for(self.posterior.log_density(ends[:1])[0])
        for _ in range(2):
            (log_integral,), (shift,), (hessian,) = self._laplace(lambda theta: 0.0, 1)
            if not np.isfinite(log_integral):
                raise NotEstimable(TOO_POOR, [USE_QUADRATURE])
            self.mode = self.mode + shift @ self.axes
            self.axes = np.linalg.inv(np.linalg.cholesky(-hessian)) @ self.axes
        self.log_integral = self._laplace(lambda theta: 0.0, 1)[0][0]
        self.thetas = self.posterior.thetas(self.mode + self.step * stencil(self.size) @ self.axes)

    def summarise(self, quantity: Quantity, reference: Sequence[Marginal], tail: float) -> Array:
        cumulants, at = self._cumulants(quantity), quantity.at[:, None]
        mean = cumulants[0]
        if quantity.natural(-np.inf) != -np.inf:
            mean = np.exp(self._log_mean(lambda theta: np.log(quantity.natural(quantity.linked(theta, at))), at.size))
        return np.array([mean, *percentiles(*cumulants, tail)])

    def covariance(self, means: Array) -> Array:
        """The correlations at the mode, and each parameter's own variance."""
        family, rows = self.posterior.family, []
        parameters = zip(family.parameters.items(), quantities.parameters(family), means, strict=True)
        for (name, scale), quantity, mean in parameters:
            if name in self.posterior.fixed:
                rows.append(np.zeros(self.size))
                continue
            _, (variance,), (third,) = self._cumulants(quantity)
            # For a positive parameter, ln E[x²] − 2 ln E[x] from the cumulants of ln x.
            variance = np.expm1(variance + third) if scale.low == 0 and scale.high == np.inf else variance
            direction = differences(quantity.over(self.thetas).T, self.size, self.step).gradient[0]
            rows.append(scale.slope(mean) * np.sqrt(variance) * direction / np.linalg.norm(direction))
        if not np.isfinite(rows).all():
            raise NotEstimable(TOO_POOR, [USE_QUADRATURE])
        return np.array(rows) @ np.array(rows).T

    def _cumulants(self, quantity: Quantity) -> tuple[Array, Array, Array]:
        """Return the quantity's first three posterior cumulants, on its linked scale."""
        centre, gradient, _ = differences(quantity.over(self.thetas).T, self.size, self.step)
        unit = np.linalg.norm(gradient, axis=1)
        at, centres = (np.tile(part, TILTS.size)[:, None] for part in (quantity.at, centre))
        tilts = np.outer(TILTS, 1 / unit).reshape(-1, 1)
        log_means = self._log_mean(lambda theta: tilts * (quantity.linked(theta, at) - centres), tilts.size)
        far_left, left, right, far_right = log_means.reshape(TILTS.size, -1)
        first = (8 * (right - left) - (far_right - far_left)) / (12 * TILT)
        second = (16 * (right + left) - (far_right + far_left)) / (12 * TILT**2)
        third = (far_right - far_left - 2 * (right - left)) / (2 * TILT**3)
        return centre + unit * first, unit**2 * second, unit**3 * third

    def _log_mean(self, tilt: Tilt, problems: int) -> Array:
        return self._laplace(tilt, problems)[0] - self.log_integral

    def _laplace(self, tilt: Tilt, problems: int) -> tuple[Array, Array, Array]:
        """Return Laplace's approximation to each ln ∫posterior·e^tilt, with the integrand's mode and Hessian.

        An integral is NaN where no mode was found.
        """
        modes = np.zeros((problems, self.size))
        for _ in range(MOST_ITERATIONS):
            points = self.mode + (modes[:, None] + self.step * stencil(self.size)).reshape(-1, self.size) @ self.axes
            theta = list(self.posterior.thetas(points).T.reshape(-1, problems, len(points) // problems))
            log_integrand = self.posterior.log_density(points).reshape(problems, -1) + tilt(theta)
            usable = np.isfinite(log_integrand).all(1)
            value, gradient, hessian = differences(np.where(usable[:, None], log_integrand, 0), self.size, self.step)
            direction, concave = ascent_direction(gradient, hessian)
            length = np.where(usable, np.linalg.norm(direction, axis=1), 0)
            converged = length < 1e-6 + 1e-14 * np.abs(value)
            if converged.all():
                break
            modes += np.where(usable[:, None], direction, 0) / np.maximum(length / 1.5, 1)[:, None]
        log_integral = value - np.linalg.slogdet(-hessian)[1] / 2
        return np.where(usable & concave & converged, log_integral, np.nan), modes, hessian


def fit(integration: Integration, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit by Tierney and Kadane's approximation, checked against the quadrature."""
    posterior, method = integration.posterior, TierneyKadane(integration)
    diagnostics = {"posterior_mode": dict(zip(posterior.family.parameters, method.thetas[0].tolist(), strict=True))}
    return posterior_fit(integration, data, CheckedSummary(method, integration), diagnostics)
