"""Location-scale and log-location-scale families: F(t) = G((y − μ)/σ), with y the age or its logarithm.

G                         y = t                     y = ln t
1 − exp(−eᶻ)              smallest_extreme_value    weibull (shape 1/σ, scale e^μ); exponential (σ = 1, rate e^−μ)
Φ(z)                      normal                    lognormal
1/(1 + e⁻ᶻ)                                         loglogistic (shape 1/σ, scale e^μ)
exp(−e⁻ᶻ)                 largest_extreme_value

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.distributions import standard
from service.reliability.distributions.family import Family
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Array, Fixed, Theta, Values

# Below this width in z, an interval's probability is more accurate as density × width than as a difference.
NARROW_Z = 1e-5


class LocationScale(Family):
    """A family in which age, or its logarithm, is μ + σ·Z for a standard Z. By default the parameters are μ and σ."""

    standard: standard.Standard
    row_seconds, value_seconds = 2.5e-8, 2e-8
    parameters: Mapping[str, Scale] = {"mu": REAL, "sigma": POSITIVE}
    # The parameters that set μ and σ. The exponential has none for σ, which is always 1.
    location_name: ClassVar[str] = "mu"
    spread_name: ClassVar[str | None] = "sigma"

    def location_scale(self, theta: Theta) -> tuple[Values, Values]:
        """Convert the family's own parameters to μ and σ."""
        return theta[0], theta[1]

    def from_location_scale(self, mu: Values, sigma: Values) -> Theta:
        """Convert μ and σ to the family's own parameters."""
        return mu, sigma

    def jacobian(self, mu: Values, sigma: Values) -> Array:
        """Return the derivatives of the parameters (rows) with respect to μ and σ (columns)."""
        return np.eye(2)

    def held(self, fixed: Fixed) -> tuple[float | None, float | None]:
        """Return the values that `fixed` gives to μ and σ, with None for one that is free."""
        mu, sigma = self.location_scale([fixed.get(name, 1.0) for name in self.parameters])
        is_sigma_held = self.spread_name is None or self.spread_name in fixed
        return mu if self.location_name in fixed else None, sigma if is_sigma_held else None

    def axis(self, t: Values) -> Values:
        """Return y at age t: the horizontal axis of the family's probability plot."""
        return np.log(t) if self.positive else t

    def standardised(self, t: Values, theta: Theta) -> Values:
        mu, sigma = self.location_scale(theta)
        return (self.axis(t) - mu) / sigma

    def standard_reliability(self, z: Values) -> Values:
        return np.exp(self.standard.log_sf(z))

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return self._per_unit_age(self.standard.log_pdf(self.standardised(t, theta)), t, theta)

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        return self._per_unit_age(self.standard.log_hazard(self.standardised(t, theta)), t, theta)

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return self.standard.log_sf(self.standardised(t, theta))

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return self.standard.log_cdf(self.standardised(t, theta))

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        between = super().log_between(start, end, theta)
        if self.positive:  # LifeData has already made densities of the intervals that are narrow in ln(age).
            return between
        narrow = end - start < NARROW_Z * theta[1]
        if not np.any(narrow):
            return between
        return np.where(narrow, self.log_pdf((start + end) / 2, theta) + np.log(end - start), between)

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        mu, sigma = self.location_scale(theta)
        y = mu + sigma * self.standard.at_log_sf(log_sf)
        return np.exp(y) if self.positive else y

    def mean(self, theta: Theta) -> Values:
        mu, sigma = self.location_scale(theta)
        return mu + sigma * self.standard.mean

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        held = self.held(fixed)
        mu, sigma = rough_location_scale(self, sample, *held)
        if sample.entries.count.size:
            # With entry ages the likelihood is not concave. It can have another maximum at shorter lives, where few
            # units would have survived to be observed.
            earlier, wider = np.array([[0, 0, 0, 3, 8, 8], [1, 0.3, 4, 1, 1, 4]])
            sigma = sigma * (wider if held[1] is None else 1)
            mu = mu - sigma * earlier if held[0] is None else mu
        return np.stack(np.broadcast_arrays(*self.from_location_scale(mu, sigma)), axis=1)

    def _per_unit_age(self, log_rate: Values, t: Values, theta: Theta) -> Values:
        per_unit_y = log_rate - np.log(self.location_scale(theta)[1])
        if not self.positive:
            return per_unit_y
        per_unit_age = per_unit_y - np.log(t)
        return np.where(t > 0, per_unit_age, self._log_density_at_zero(theta)) if np.any(t <= 0) else per_unit_age

    def _log_density_at_zero(self, theta: Theta) -> Values:
        return -np.inf


def rough_location_scale(
    family: LocationScale, sample: Sample, mu: float | None = None, sigma: float | None = None
) -> tuple[Array, Array]:
    """Return starting values of μ and σ for each replicate, at which no term of the likelihood overflows.

    A `mu` or `sigma` that is given is kept.
    """
    replicates = sample.replicates
    spans = sample.intervals
    groups = [*sample.groups[:3], (spans.start, spans.count / 2), (spans.end, spans.count / 2)]
    pieces = [[np.broadcast_to(column, (replicates, column.shape[1])) for column in group] for group in groups]
    time, count = (np.concatenate(columns, axis=1) for columns in zip(*pieces, strict=True))
    y, units = family.axis(time), count.sum(1)
    centre = np.vecdot(y, count) / units
    deviation = np.where(count > 0, y - (centre[:, None] if mu is None else mu), 0)
    if sigma is None:
        spread = np.maximum(np.sqrt(np.vecdot(deviation**2, count) / units), np.abs(deviation).max(1) / 4)
        spread = np.where(spread > 0, spread, 1.0 if family.positive else np.maximum(np.abs(centre), 1e-300))
    else:
        spread = np.full(replicates, sigma)
    if mu is not None:
        return np.full(replicates, mu), spread
    location = centre - spread * family.standard.quantile((sample.failed_units + 0.25) / (units + 1) * 0.6)
    # An extreme-value tail is doubly exponential, so the row that lies deepest in it sets the start.
    if family.standard is standard.LARGEST_EXTREME:
        return np.minimum(location, centre + deviation.min(1) + 4 * spread), spread
    if family.standard is standard.SMALLEST_EXTREME:
        return np.maximum(location, centre + deviation.max(1) - 4 * spread), spread
    return location, spread


class ShapeScale(LocationScale):
    """Families of positive lives whose parameters are 1/σ and e^μ."""

    parameters: Mapping[str, Scale] = {"shape": POSITIVE, "scale": POSITIVE}
    location_name, spread_name = "scale", "shape"

    def location_scale(self, theta: Theta) -> tuple[Values, Values]:
        return np.log(theta[1]), 1 / theta[0]

    def from_location_scale(self, mu: Values, sigma: Values) -> Theta:
        return 1 / sigma, np.exp(mu)

    def jacobian(self, mu: Values, sigma: Values) -> Array:
        return np.array([[0, -1 / sigma**2], [np.exp(mu), 0]])

    def _log_density_at_zero(self, theta: Theta) -> Values:
        mu, sigma = self.location_scale(theta)
        return np.where(sigma == 1, -mu, np.where(sigma > 1, np.inf, -np.inf))


class Weibull(ShapeScale):
    """The Weibull: R(t) = exp(−(t/scale)^shape)."""

    name, standard = "weibull", standard.SMALLEST_EXTREME

    def mean(self, theta: Theta) -> Values:
        mu, sigma = self.location_scale(theta)
        return np.exp(mu + special.gammaln(1 + sigma))


class Exponential(Weibull):
    """The exponential, whose hazard is constant: R(t) = exp(−rate·t)."""

    name = "exponential"
    parameters: Mapping[str, Scale] = {"rate": POSITIVE}
    location_name, spread_name = "rate", None  # type: ignore[assignment]

    def location_scale(self, theta: Theta) -> tuple[Values, Values]:
        return -np.log(theta[0]), 1.0

    def from_location_scale(self, mu: Values, sigma: Values) -> Theta:
        return (np.exp(-mu),)

    def jacobian(self, mu: Values, sigma: Values) -> Array:
        return np.array([[-np.exp(-mu), 0]])


class Loglogistic(ShapeScale):
    """The loglogistic: R(t) = 1/(1 + (t/scale)^shape). Its mean is infinite unless the shape is above 1."""

    name, standard = "loglogistic", standard.LOGISTIC
    life_may_be_infinite = True

    def mean(self, theta: Theta) -> Values:
        shape, scale = theta
        return np.where(shape > 1, scale / np.sinc(1 / shape), np.inf)


class Lognormal(LocationScale):
    """The lognormal: ln(life) is normal, with mean `mu` and standard deviation `sigma`."""

    name, standard = "lognormal", standard.NORMAL

    def mean(self, theta: Theta) -> Values:
        mu, sigma = theta
        return np.exp(mu + sigma * sigma / 2)


class Normal(LocationScale):
    """The normal, with mean `mu` and standard deviation `sigma`."""

    name, standard, positive = "normal", standard.NORMAL, False


class SmallestExtremeValue(LocationScale):
    """The Gumbel distribution of minima: R(t) = exp(−exp((t − mu)/sigma))."""

    name, standard, positive = "smallest_extreme_value", standard.SMALLEST_EXTREME, False


class LargestExtremeValue(LocationScale):
    """The Gumbel distribution of maxima: F(t) = exp(−exp(−(t − mu)/sigma))."""

    name, standard, positive = "largest_extreme_value", standard.LARGEST_EXTREME, False


WEIBULL, EXPONENTIAL, LOGNORMAL, LOGLOGISTIC = Weibull(), Exponential(), Lognormal(), Loglogistic()
NORMAL, SMALLEST_EXTREME_VALUE, LARGEST_EXTREME_VALUE = Normal(), SmallestExtremeValue(), LargestExtremeValue()


class MuSigma(LocationScale):
    """The given family with μ and σ as its parameters. They stay finite where a `scale` of e^μ would overflow.

    If `positive` is false, its ages are values of y on the given family's `axis`. Those cannot underflow either.
    """

    def __init__(self, family: LocationScale, positive: bool) -> None:
        self.name, self.standard, self.positive = family.name, family.standard, positive
