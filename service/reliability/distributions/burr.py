"""The Burr XII family: R(t) = (1 + (t/scale)ᶜ)⁻ᵏ, with the mean scale·k·B(k − 1/c, 1 + 1/c) if c·k > 1.

It is the loglogistic at k = 1, the Weibull as k grows, and a Pareto as c grows.

Reference: Burr (1942), Cumulative frequency functions.
"""

from collections.abc import Mapping

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LOGLOGISTIC
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.numerics.scales import POSITIVE, Scale
from service.reliability.types import Array, Fixed, Theta, Values


class Burr12(Family):
    """The Burr XII family. Its hazard is k times that of a loglogistic with shape c."""

    name = "burr12"
    parameters: Mapping[str, Scale] = {"c": POSITIVE, "k": POSITIVE, "scale": POSITIVE}
    life_may_be_infinite = True

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return self.log_hazard(t, theta) + self.log_sf(t, theta)

    def log_sf(self, t: Values, theta: Theta) -> Values:
        c, k, scale = theta
        return k * LOGLOGISTIC.log_sf(t, (c, scale))

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        c, k, scale = theta
        z = LOGLOGISTIC.standardised(t, (c, scale))
        return np.where(z < -600, z + np.log(k), super().log_cdf(t, theta))

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        c, k, scale = theta
        return np.log(k) + LOGLOGISTIC.log_hazard(t, (c, scale))

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        c, k, scale = theta
        return LOGLOGISTIC.age_at(log_sf / k, (c, scale))

    def mean(self, theta: Theta) -> Values:
        c, k, scale = theta
        return np.where(c * k > 1, scale * k * np.exp(special.betaln(k - 1 / c, 1 + 1 / c)), np.inf)

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        """For each of several k, the curve through the plot's middle with the plot's slope there."""
        plot = RoughPlot.of(sample)
        shape, scale = plot.line()
        hazard = -np.log1p(-plot.failed_by(0.5))
        age = scale * hazard ** (1 / shape)
        starts = []
        for k in [fixed["k"]] if "k" in fixed else hazard * np.array([1.5, 0.15, 0.5, 10]):
            x = hazard / k
            c = fixed.get("c", shape * x / -np.expm1(-x))
            starts.append((c, k, age * np.exp(-(x + np.log(-np.expm1(-x))) / c)))
        return with_fixed_values(starts, self.parameters, fixed)


BURR12 = Burr12()
