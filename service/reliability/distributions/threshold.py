"""The three-parameter Weibull: R(t) = exp(−((t − location)/scale)^shape), and 1 before the location."""

from collections.abc import Mapping

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Array, Fixed, Theta, Values


class Weibull3P(Family):
    """A Weibull whose ages are shifted by a location.

    A negative location makes some lives negative. Such a model uses a second instance, which is not `positive`.
    """

    name = "weibull_3p"
    parameters: Mapping[str, Scale] = {"shape": POSITIVE, "scale": POSITIVE, "location": REAL}
    has_threshold = True

    def __init__(self, positive: bool) -> None:
        self.positive = positive

    def given(self, theta: Theta) -> Family:
        return _WITH_NEGATIVE_LIVES if theta[2] < 0 else WEIBULL_3P

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return np.where(t < theta[2], -np.inf, WEIBULL.log_pdf(t - theta[2], theta[:2]))

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return np.where(t <= theta[2], 0.0, WEIBULL.log_sf(t - theta[2], theta[:2]))

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return np.where(t <= theta[2], -np.inf, WEIBULL.log_cdf(t - theta[2], theta[:2]))

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        return np.where(t < theta[2], -np.inf, WEIBULL.log_hazard(t - theta[2], theta[:2]))

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        later = WEIBULL.log_between(start - theta[2], end - theta[2], theta[:2])
        return np.where(start <= theta[2], self.log_cdf(end, theta), later)

    def standardised(self, t: Values, theta: Theta) -> Values:
        return np.where(t <= theta[2], -np.inf, WEIBULL.standardised(t - theta[2], theta[:2]))

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        age = theta[2] + WEIBULL.age_at(log_sf, theta[:2])
        # Parameters drawn around a positive location may stray below 0, and bounds take the age's logarithm.
        return np.maximum(age, 0) if self.positive else age

    def mean(self, theta: Theta) -> Values:
        return theta[2] + WEIBULL.mean(theta[:2])

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        plot = RoughPlot.of(sample)
        first = plot.age_by(0)
        spread = plot.age_by(0.5) - first or first
        locations = first - spread * np.array([0.3, 0.03, 1.5])
        if "location" in fixed:
            locations = np.array([min(fixed["location"], first - 1e-3 * spread)])
        return with_fixed_values([(*plot.line(location=at), at) for at in locations], self.parameters, fixed)


WEIBULL_3P, _WITH_NEGATIVE_LIVES = Weibull3P(positive=True), Weibull3P(positive=False)
