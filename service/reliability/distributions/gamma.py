"""The gamma family, with shape k, and x = t/scale.

    f(t) = xᵏ⁻¹·e⁻ˣ/(scale·Γ(k))        F = P(k, x)        R = Q(k, x)

P and Q are the regularised incomplete gamma functions. Their derivatives in k are central differences.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL, rough_location_scale
from service.reliability.numerics.jet import Jet, value_of
from service.reliability.numerics.scales import POSITIVE, Scale
from service.reliability.types import Array, Fixed, Theta, Values

# The incomplete gamma function has no closed derivative in the shape. This step balances rounding and truncation.
SHAPE_STEP = 2e-4
_SHAPE_FACTORS = np.exp([0, SHAPE_STEP, -SHAPE_STEP])[:, None, None]
TINY = 1e-290


class Gamma(Family):
    """The gamma family, with a shape and a scale."""

    name = "gamma"
    parameters: Mapping[str, Scale] = {"shape": POSITIVE, "scale": POSITIVE}
    row_seconds = 3e-7

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        shape, scale = theta
        at_zero = np.any(t <= 0)
        power = special.xlogy(shape - 1, t) if at_zero else (shape - 1) * np.log(t)
        return power - t / scale - (shape * np.log(scale) + special.gammaln(shape))

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return _tail(_log_upper, -1.0, t, theta)

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return _tail(_log_lower, 1.0, t, theta)

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        shape, scale, log_sf = np.broadcast_arrays(*theta, log_sf)
        early, x = log_sf > -1, np.empty(log_sf.shape)
        x[early] = special.gammaincinv(shape[early], -np.expm1(log_sf[early]))
        x[~early] = special.gammainccinv(shape[~early], np.exp(log_sf[~early]))
        far = np.isinf(x) & np.isfinite(log_sf)
        if far.any():
            x[far] = _far_tail_age(shape[far], log_sf[far])
        return scale * x

    def mean(self, theta: Theta) -> Values:
        return theta[0] * theta[1]

    def standardised(self, t: Values, theta: Theta) -> Values:
        return -special.ndtri_exp(self.log_sf(t, theta))

    def standard_reliability(self, z: Values) -> Values:
        return special.ndtr(-z)

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        mu, sigma = rough_location_scale(WEIBULL, sample)
        shape = np.full(mu.size, fixed["shape"]) if "shape" in fixed else np.where(sigma < 1, sigma**-2.0, 1 / sigma)
        if "scale" in fixed:
            shape = np.maximum(np.exp(mu) / fixed["scale"], 0.1)
        return np.stack([shape, np.exp(mu) / shape], axis=1)


def survival_derivatives(shape: Array, x: Array) -> Array:
    """Return ln R at x = t/scale, and its derivatives with respect to s = ln shape and u = ln(t/mean).

    The rows are the value, then the derivatives by s, u, ss, su and uu.
    """
    return _tail_derivatives(_log_upper, -1.0, shape, x)


def _tail_derivatives(log_tail: Callable[[Array, Array], Array], sign: float, k: Array, x: Array) -> Array:
    """A tail's logarithm at x = t/scale, and its derivatives by s, u, ss, su and uu.

    It is smooth in s = ln shape and u = ln(t/mean), however large the shape.
    """
    value, up, down = log_tail(k * _SHAPE_FACTORS, x * _SHAPE_FACTORS)
    log_x = np.log(x)
    by_u = sign * np.exp(k * log_x - x - special.gammaln(k) - value)
    by_s, by_ss = (up - down) / (2 * SHAPE_STEP), (up - 2 * value + down) / SHAPE_STEP**2
    by_su = by_u * (k * (log_x - special.digamma(k)) + k - x - by_s)
    return np.array([value, by_s, by_u, by_ss, by_su, by_u * (k - x - by_u)])


def _tail(log_tail: Callable[[Array, Array], Array], sign: float, t: Values, theta: Theta) -> Values:
    shape, scale = theta
    k = value_of(shape)
    x = t / value_of(scale)
    if not isinstance(shape, Jet) and not isinstance(scale, Jet):
        return log_tail(k, x)
    value, by_s, by_u, by_ss, by_su, by_uu = _tail_derivatives(log_tail, sign, k, x)
    u: Values = -np.log(shape * scale)
    tail = u.chain(value, by_u, by_uu)
    if not isinstance(shape, Jet):
        return tail
    s: Values = np.log(shape)
    along_shape, cross = s.chain(value, by_s, by_ss), u.gradient[:, None] * s.gradient
    hessian = tail.hessian + along_shape.hessian + by_su * (cross + cross.swapaxes(0, 1))
    return Jet(value, tail.gradient + along_shape.gradient, hessian)


def _log_upper(shape: Array, x: Array) -> Array:
    """ln Q(shape, x)."""
    shape, x = np.broadcast_arrays(shape, x)
    lower = np.asarray(special.gammainc(shape, x))
    value = np.log1p(-lower, out=np.empty(x.shape))
    # Q itself is several times slower, and is needed only where 1 − P has lost its digits.
    late = lower > 0.9
    if late.any():
        k, x = shape[late], x[late]
        upper = special.gammaincc(k, x)
        value[late] = np.where(upper > TINY, np.log(upper), _far_upper(k, x)) if upper.min() <= TINY else np.log(upper)
    return value


def _log_lower(shape: Array, x: Array) -> Array:
    """ln P(shape, x)."""
    lower = special.gammainc(shape, x)
    value = np.where(lower < 0.9, np.log(lower), np.log1p(-special.gammaincc(shape, x)))
    if np.any(lower <= TINY):
        series = np.log(special.hyp1f1(1, shape + 1, np.where(lower <= TINY, x, 0)))
        return np.where(lower <= TINY, shape * np.log(x) - x - special.gammaln(shape + 1) + series, value)
    return value


def _far_upper(shape: Array, x: Array) -> Array:
    """ln Q where Q underflows, by Legendre's continued fraction."""
    denominator = x + 17 - shape
    for level in range(8, 0, -1):
        denominator = x + 2 * level - 1 - shape - level * (level - shape) / denominator
    return np.where(x < np.inf, shape * np.log(x) - x - special.gammaln(shape) - np.log(denominator), -np.inf)


def _far_tail_age(shape: Array, log_sf: Array) -> Array:
    """The inverse of `_far_upper`, by Newton's method."""
    x = special.gammainccinv(shape, TINY)
    for _ in range(30):
        value = _far_upper(shape, x)
        x = x + (value - log_sf) / np.exp((shape - 1) * np.log(x) - x - special.gammaln(shape) - value)
    return x


GAMMA = Gamma()
