"""A family whose life moves with covariates: ln(life) = ln(life at an origin) + Σ coefficient·(x − origin)."""

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.errors import Remedy
from service.reliability.numerics.scales import REAL
from service.reliability.types import Array, Fixed, Theta, Values


class RegressionFamily(Family):
    """The base family at the origin, with the coefficients as further parameters, so that bounds can allow for them.

    "Life" is the family's scale, the lognormal's median or the exponential's mean. `first` is the index of the first
    coefficient among the parameters.
    """

    def __init__(self, base: Family, coefficients: int = 0) -> None:
        self.base, self.name, self.first = base, base.name, len(base.parameters)
        self.parameters = {**base.parameters, **{f"coefficient_{index}": REAL for index in range(coefficients)}}
        self.life_name = next(name for name in base.parameters if name in ("scale", "mu", "rate"))
        self.shape_name = next((name for name in base.parameters if name != self.life_name), None)
        self.life_index = list(base.parameters).index(self.life_name)

    def hold_shape(self, fixed: Fixed) -> tuple[Remedy, ...]:
        """Return the remedy of holding the shape, unless the family has none or it is held already."""
        remedy = Remedy("Hold the shape at a known value", ask=f"fixed.{self.shape_name}")
        return (remedy,) if self.shape_name and not fixed else ()

    def log_life(self, theta: Theta) -> Values:
        """Return ln(life) at the origin."""
        life = theta[self.life_index]
        return life if self.life_name == "mu" else -np.log(life) if self.life_name == "rate" else np.log(life)

    def shape(self, theta: Theta) -> Values:
        """Return the parameter that does not set life, or 1 if the family has none."""
        return theta[1 - self.life_index] if self.shape_name else 1.0

    def of_base(self, log_life: Values, shape: Values) -> Theta:
        """Return the base family's parameters for a given ln(life) and shape."""
        life = log_life if self.life_name == "mu" else np.exp(-log_life if self.life_name == "rate" else log_life)
        return tuple(life if name == self.life_name else shape for name in self.base.parameters)

    def life_derivative(self, theta: Theta) -> float:
        """Return the derivative of the parameter that sets life, with respect to ln(life)."""
        life = theta[self.life_index]
        return 1.0 if self.life_name == "mu" else -life if self.life_name == "rate" else life

    def shift(self, theta: Theta, distance: Values) -> Values:
        """Return the change in ln(life) at `distance` from the origin, whose last axis runs over the x's."""
        return sum((coefficient * distance[..., index] for index, coefficient in enumerate(theta[self.first :])), 0.0)

    def shifted(self, theta: Theta, distance: Values) -> Theta:
        """Return the base family's parameters at `distance` from the origin."""
        return self.of_base(self.log_life(theta) + self.shift(theta, distance), self.shape(theta))

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return self.base.log_pdf(t, theta[: self.first])

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return self.base.log_sf(t, theta[: self.first])

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        return self.base.age_at(log_sf, theta[: self.first])

    def mean(self, theta: Theta) -> Values:
        return self.base.mean(theta[: self.first])

    def standardised(self, t: Values, theta: Theta) -> Values:
        return self.base.standardised(t, theta[: self.first])

    def standard_reliability(self, z: Values) -> Values:
        return self.base.standard_reliability(z)

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        return np.pad(self.base.starts(sample, fixed), ((0, 0), (0, len(self.parameters) - self.first)))
