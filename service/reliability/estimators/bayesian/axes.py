"""The map between a free parameter and its unbounded coordinate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.estimators.bayesian.priors import Prior
from service.reliability.types import Array


class ValuesAndPrior(NamedTuple):
    """A parameter's values at some coordinates, and the log prior density there."""

    value: Array
    log_value: Array  # finite even where the value overflows; NaN where it is negative
    log_prior: Array  # per unit of the coordinate


@dataclass(frozen=True)
class ParameterAxis:
    """One free parameter, with its prior and its range from `low` to `high`.

    The coordinate is the value itself if the range has no ends, its logarithm if it has one, and a logit if it has two.
    """

    name: str
    prior: Prior
    low: float
    high: float
    typical: float  # a value to search from
    step: float  # how far from it to look first, as a value

    def place(self, u: Array) -> ValuesAndPrior:
        """Return the parameter's value and log prior density at each coordinate u."""
        prior = self.prior
        if self.low == -np.inf:
            return ValuesAndPrior(u, np.full_like(u, np.nan), np.zeros_like(u))
        if self.high == np.inf:
            value = np.exp(u)
            return ValuesAndPrior(value, u, (prior.power + 1) * u + prior.remainder(value, u))
        length = self.high - self.low
        # Measured from the nearest of the ends and the middle, so that a wide range costs no digits.
        from_end = np.where(u < 0, self.low + length * special.expit(u), self.high - length * special.expit(-u))
        value = np.where(np.abs(u) < 1, self.low / 2 + self.high / 2 + length / 2 * np.tanh(u / 2), from_end)
        rising, falling = special.log_expit(u), special.log_expit(-u)
        log_value = np.log(length) + rising if self.low == 0 else np.log(value)
        return ValuesAndPrior(value, log_value, prior.log_density(value, log_value) + rising + falling)

    def coordinate(self, value: float) -> float:
        """Return the coordinate of a value. It is infinite if the value is outside the range."""
        if self.low == -np.inf:
            return value
        above = np.log(max(value - self.low, 0.0))
        return float(above if self.high == np.inf else above - np.log(max(self.high - value, 0.0)))

    @property
    def start(self) -> tuple[float, float]:
        """`typical` and `step` as a coordinate."""
        centre, beyond = self.coordinate(self.typical), self.coordinate(self.typical + self.step)
        if not np.isfinite(centre):
            return 0.0, 1.0
        return centre, max(beyond - centre, 1e-13 * abs(centre), 1e-300) if np.isfinite(beyond) else 1.0
