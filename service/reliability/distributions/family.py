"""The interface that every family of life distributions implements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.numerics.jet import value_of
from service.reliability.numerics.log_space import log1mexp, log_difference
from service.reliability.numerics.scales import Scale
from service.reliability.types import Array, Fixed, Theta, Values


class Family(ABC):
    """The formulas of a family of life distributions, on the log scale.

    The formulas broadcast over ages `t` and parameters `theta`. Those named `log_*` also accept Jets.

    Searches and priors recognise a parameter's role by its name. The parameter that sets the typical age must be called
    `scale`, `mu` or `rate`. One that sets the dispersion should be called `shape` or `sigma`.
    """

    name: str
    parameters: Mapping[str, Scale]
    positive: bool = True  # whether every life is above 0
    has_threshold = False  # whether a parameter is the earliest life, which puts a kink in the likelihood
    life_may_be_infinite = False  # whether some parameters make the mean, or a B-life, infinite
    row_seconds = 6e-8  # for one row's term of the likelihood at one point, with no derivatives
    value_seconds = 2e-7  # for one reliability

    @abstractmethod
    def log_pdf(self, t: Values, theta: Theta) -> Values:
        """Return ln f(t), the logarithm of the density."""

    @abstractmethod
    def log_sf(self, t: Values, theta: Theta) -> Values:
        """Return ln R(t), with full relative accuracy where R is near 1."""

    @abstractmethod
    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        """Return the age at which ln R equals `log_sf`, or infinity if reliability never falls so low."""

    @abstractmethod
    def mean(self, theta: Theta) -> Values:
        """Return the mean life, which may be infinite."""

    @abstractmethod
    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        """Return starting values for a search on one data set, as a row of parameters for each start."""

    def given(self, theta: Theta) -> "Family":
        """Return the family of a model with these parameters. It differs only where they allow negative lives."""
        return self

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        """Return ln F(t), the logarithm of the failed fraction."""
        return log1mexp(self.log_sf(t, theta))

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        """Return the logarithm of the hazard rate f(t)/R(t)."""
        return self.log_pdf(t, theta) - self.log_sf(t, theta)

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        """Return ln(R(start) − R(end)), the log probability of failing in the interval."""
        at_end = self.log_sf(end, theta)
        between = log_difference(self.log_sf(start, theta), at_end)
        underflowed = value_of(at_end) > -1e-290
        if np.any(underflowed):
            return np.where(underflowed, log_difference(self.log_cdf(end, theta), self.log_cdf(start, theta)), between)
        return between

    def quantile(self, probability: Values, theta: Theta) -> Values:
        """Return the age by which this fraction of units has failed."""
        return self.age_at(np.log1p(-probability), theta)

    def standardised(self, t: Values, theta: Theta) -> Values:
        """Return the age on the scale where bounds on reliability are computed. By default that is ln(−ln R)."""
        return np.log(-self.log_sf(t, theta))

    def standard_reliability(self, z: Values) -> Values:
        """Return the reliability at a `standardised` age."""
        return np.exp(-np.exp(z))
