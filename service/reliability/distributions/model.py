"""A life distribution with its parameters."""

from dataclasses import dataclass

import numpy as np

from service.reliability.distributions.family import Family
from service.reliability.types import Array, Values


@dataclass(frozen=True, eq=False)
class Model:
    """A family with values for its parameters, `theta`, and their covariance if it is known."""

    family: Family
    theta: tuple[float, ...]
    covariance: Array | None = None  # of the parameters as they are named, in the family's order; 0 for a fixed one
    from_posterior: bool = False  # whether these are a posterior's means and covariance

    def __post_init__(self) -> None:
        # numpy's floats overflow and divide by zero as its arrays do, where Python's raise.
        object.__setattr__(self, "theta", tuple(map(np.float64, self.theta)))
        object.__setattr__(self, "family", self.family.given(self.theta))

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.family.parameters, map(float, self.theta), strict=True))

    def log_reliability(self, t: Values) -> Values:
        """Return ln R(t), which stays accurate where R is near 0 or 1."""
        return self.family.log_sf(t, self.theta)

    def reliability(self, t: Values) -> Values:
        """Return R(t), the probability of surviving past age t."""
        return np.exp(self.log_reliability(t))

    def unreliability(self, t: Values) -> Values:
        """Return F(t) = 1 − R(t), the probability of failing by age t."""
        return -np.expm1(self.log_reliability(t))

    def density(self, t: Values) -> Values:
        """Return the probability density f(t)."""
        return np.exp(self.family.log_pdf(t, self.theta))

    def hazard(self, t: Values) -> Values:
        """Return the hazard rate f(t)/R(t)."""
        return np.exp(self.family.log_hazard(t, self.theta))

    def quantile(self, probability: Values) -> Values:
        """Return the age by which this fraction of units has failed."""
        return self.family.quantile(probability, self.theta)

    def age_at(self, log_reliability: Values) -> Values:
        """Return the age at which ln R has this value, or infinity if reliability never falls so low."""
        return self.family.age_at(log_reliability, self.theta)

    @property
    def mean(self) -> float:
        return float(self.family.mean(self.theta))

    def random_lives(self, random: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        """Draw an array of independent lives."""
        return self.age_at(-random.standard_exponential(size))
