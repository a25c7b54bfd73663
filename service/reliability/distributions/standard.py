"""The standard forms (location 0, scale 1) of the location-scale families. All have log-concave densities."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from service.reliability.numerics.log_space import log1mexp
from service.reliability.types import Array, Values

# A term of the log-likelihood with its first and second derivatives in z.
Term = tuple[Array, Array, Array]

LOG_ROOT_TWO_PI = float(np.log(2 * np.pi) / 2)


class Standard(ABC):
    """A distribution G of the standardised age z, with the derivatives that a likelihood needs."""

    mean: float

    @abstractmethod
    def log_pdf(self, z: Values) -> Values:
        """Return ln g(z), the logarithm of the density."""

    @abstractmethod
    def log_sf(self, z: Values) -> Values:
        """Return ln(1 − G(z))."""

    @abstractmethod
    def at_log_sf(self, log_sf: Values) -> Values:
        """Return the z at which ln(1 − G(z)) has this value."""

    @abstractmethod
    def density_term(self, z: Array) -> Term:
        """Return ln g(z) and its first two derivatives: the term of an exact failure."""

    @abstractmethod
    def survival_term(self, z: Array) -> Term:
        """Return ln(1 − G(z)) and its first two derivatives: the term of a suspension."""

    def log_cdf(self, z: Values) -> Values:
        """Return ln G(z). This default assumes symmetry, so the skewed forms override it."""
        return self.log_sf(-z)

    def failed_term(self, z: Array) -> Term:
        """Return ln G(z) and its first two derivatives: the term of a left-censored failure."""
        return _reflected(self.survival_term(-z))

    def log_hazard(self, z: Values) -> Values:
        """Return ln(g(z)/(1 − G(z)))."""
        return self.log_pdf(z) - self.log_sf(z)

    def quantile(self, probability: Values) -> Values:
        """Return the z at which G(z) equals the probability."""
        return self.at_log_sf(np.log1p(-probability))


class SmallestExtreme(Standard):
    """G(z) = 1 − exp(−eᶻ): the distribution of the logarithm of a Weibull life."""

    mean = -np.euler_gamma

    def log_pdf(self, z: Values) -> Values:
        return z - np.exp(z)

    def log_sf(self, z: Values) -> Values:
        return -np.exp(z)

    def log_cdf(self, z: Values) -> Values:
        return np.where(z < -40, z, np.where(z > 6.5, 0.0, log1mexp(-np.exp(z))))

    def log_hazard(self, z: Values) -> Values:
        return z

    def at_log_sf(self, log_sf: Values) -> Values:
        return np.log(-log_sf)

    def density_term(self, z: Array) -> Term:
        falling = -np.exp(z)
        return z + falling, 1 + falling, falling

    def survival_term(self, z: Array) -> Term:
        falling = -np.exp(z)
        return falling, falling, falling

    def failed_term(self, z: Array) -> Term:
        hazard = np.exp(np.minimum(z, 7))
        slope = 1 / special.exprel(hazard)
        # The general form cancels where few have failed.
        curvature = np.where(hazard < 1e-5, -hazard / 2, 1 - hazard - slope)
        return self.log_cdf(z), slope, slope * curvature


class LargestExtreme(Standard):
    """The mirror image of the smallest extreme value."""

    mean = np.euler_gamma

    def log_pdf(self, z: Values) -> Values:
        return SMALLEST_EXTREME.log_pdf(-z)

    def log_sf(self, z: Values) -> Values:
        return SMALLEST_EXTREME.log_cdf(-z)

    def log_cdf(self, z: Values) -> Values:
        return SMALLEST_EXTREME.log_sf(-z)

    def at_log_sf(self, log_sf: Values) -> Values:
        return np.where(log_sf < -40, -log_sf, -np.log(-log1mexp(log_sf)))

    def density_term(self, z: Array) -> Term:
        return _reflected(SMALLEST_EXTREME.density_term(-z))

    def survival_term(self, z: Array) -> Term:
        return _reflected(SMALLEST_EXTREME.failed_term(-z))

    def failed_term(self, z: Array) -> Term:
        return _reflected(SMALLEST_EXTREME.survival_term(-z))


class StandardNormal(Standard):
    """G(z) = Φ(z)."""

    mean = 0.0

    def log_pdf(self, z: Values) -> Values:
        return -0.5 * z * z - LOG_ROOT_TWO_PI

    def log_sf(self, z: Values) -> Values:
        return special.log_ndtr(-z)

    def at_log_sf(self, log_sf: Values) -> Values:
        return -special.ndtri_exp(log_sf)

    def density_term(self, z: Array) -> Term:
        return self.log_pdf(z), -z, np.full_like(z, -1.0)

    def survival_term(self, z: Array) -> Term:
        value = self.log_sf(z)
        hazard = np.exp(self.log_pdf(z) - value)
        return value, -hazard, hazard * (z - hazard)


class Logistic(Standard):
    """G(z) = 1/(1 + e⁻ᶻ)."""

    mean = 0.0

    def log_pdf(self, z: Values) -> Values:
        return special.log_expit(z) + special.log_expit(-z)

    def log_sf(self, z: Values) -> Values:
        return special.log_expit(-z)

    def at_log_sf(self, log_sf: Values) -> Values:
        return log1mexp(log_sf) - log_sf

    def density_term(self, z: Array) -> Term:
        value = self.log_pdf(z)
        return value, -np.tanh(z / 2), -2 * np.exp(value)

    def survival_term(self, z: Array) -> Term:
        value, failed = self.log_sf(z), special.expit(z)
        return value, -failed, -failed * np.exp(value)


def _reflected(term: Term) -> Term:
    return term[0], -term[1], term[2]


SMALLEST_EXTREME, LARGEST_EXTREME, NORMAL, LOGISTIC = SmallestExtreme(), LargestExtreme(), StandardNormal(), Logistic()
