"""First-passage times: the life of a unit whose wear is a Wiener or a gamma process, and which fails at a distance D.

A Wiener process with drift μ towards the threshold gives the inverse Gaussian distribution. A gamma process, whose wear
by time t has shape αt and scale θ, gives the regularised incomplete gamma function P:

    Wiener:  F(t) = Φ((μt − D)/σ√t) + exp(2μD/σ²)·Φ(−(μt + D)/σ√t)
    Gamma:   R(t) = P(αt, D/θ)

References: Chhikara and Folks (1989), The Inverse Gaussian Distribution; van Noortwijk (2009), A Survey of the
Application of Gamma Processes in Maintenance.
"""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.gamma import GAMMA
from service.reliability.distributions.inversion import increasing_root
from service.reliability.numerics.log_space import log1mexp
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Array, Fixed, Indices, Theta, Values

# A quantile is sought within this many units of ln(age) on either side of distance ÷ rate.
SEARCHED = 100.0
_LOG_NODES, _NODE_STEP = np.linspace(-40, 100, 561, retstep=True)


class FirstPassage(Family):
    """The family of times at which a process first covers `distance`.

    Its parameters are those of the process. They are fitted to steps of wear, so this family cannot be fitted to lives.
    """

    def __init__(self, distance: Values) -> None:
        self.distance = distance

    @abstractmethod
    def _log_sf(self, t: Values, distance: Values, theta: Theta) -> Values: ...

    @abstractmethod
    def rate(self, theta: Theta) -> Values:
        """Return the mean wear in a unit of time."""

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return np.where(t > 0, self._log_sf(np.maximum(t, 1e-300), self.distance, theta), 0.0)

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        columns = np.broadcast_arrays(log_sf, self.distance, *theta)
        wanted, distance, *parameters = (column.ravel() for column in columns)
        target, middle = special.ndtri_exp(wanted), np.log(distance / self.rate(parameters))

        def residual(x: Array, problems: Indices) -> tuple[Array, Array]:
            ages, own = np.exp(x + np.array([[0], [1e-7]])), [parameter[problems] for parameter in parameters]
            value, nearby = target[problems] - special.ndtri_exp(self._log_sf(ages, distance[problems], own))
            return value, (nearby - value) / 1e-7

        return np.exp(increasing_root(residual, middle - SEARCHED, middle + SEARCHED)).reshape(columns[0].shape)

    def standardised(self, t: Values, theta: Theta) -> Values:
        return -special.ndtri_exp(self.log_sf(t, theta))

    def standard_reliability(self, z: Values) -> Values:
        return special.ndtr(-z)

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        raise TypeError("A process is not fitted to lives.")

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        raise TypeError("A process is not fitted to lives.")


class WienerLife(FirstPassage):
    """The life of a unit whose wear is a Wiener process, which may move both ways."""

    name = "wiener"
    parameters: Mapping[str, Scale] = {"drift": REAL, "sigma": POSITIVE}

    def rate(self, theta: Theta) -> Values:
        return np.abs(theta[0])

    def _log_sf(self, t: Values, distance: Values, theta: Theta) -> Values:
        # In terms of erfcx, since exp(2μD/σ²) overflows where wear is steady.
        near, far = ((self.rate(theta) * t + sign * distance) / (theta[1] * np.sqrt(2 * t)) for sign in (-1, 1))
        direct, reflected = special.erfcx(np.abs(near)), special.erfcx(far)
        log_tail = np.log(np.where(near < 0, direct + reflected, np.maximum(direct - reflected, 0)) / 2) - near * near
        return np.where(near < 0, log1mexp(np.minimum(log_tail, 0)), log_tail)

    def mean(self, theta: Theta) -> Values:
        return self.distance / self.rate(theta)


class GammaLife(FirstPassage):
    """The life of a unit whose wear is a gamma process, which only grows."""

    name = "gamma_process"
    parameters: Mapping[str, Scale] = {"shape_rate": POSITIVE, "scale": POSITIVE}

    def rate(self, theta: Theta) -> Values:
        return theta[0] * theta[1]

    def _log_sf(self, t: Values, distance: Values, theta: Theta) -> Values:
        shape, x = np.broadcast_arrays(theta[0] * t, distance / theta[1])
        # Reliability has long underflowed where the series for its logarithm would be slow.
        underflowed = shape - x > 60 * np.sqrt(x) + 800
        return np.where(underflowed, -np.inf, GAMMA.log_cdf(x, (np.where(underflowed, x, shape), 1.0)))

    def mean(self, theta: Theta) -> Values:
        """Return the mean life, which is ∫P(k, x) dk / α at x = D/θ.

        The integral's Laplace transform in x is 1/(s·ln(1 + s)). Its pole gives x + ½, and its branch cut is summed
        numerically.
        """
        x = np.asarray(self.distance / theta[1])
        cut = np.exp(-x[..., None] * (1 + np.exp(_LOG_NODES))) * special.expit(_LOG_NODES) / (np.pi**2 + _LOG_NODES**2)
        return (x + 0.5 - cut.sum(-1) * _NODE_STEP) / theta[0]
