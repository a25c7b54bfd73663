"""A statistic with its chi-square p-value. For nested models it is 2(ln L₁ − ln L₀), by Wilks's theorem.

Reference: Wilks (1938), The large-sample distribution of the likelihood ratio for testing composite hypotheses.
"""

from dataclasses import dataclass
from typing import Self

from scipy import special


@dataclass(frozen=True)
class ChiSquareTest:
    """A test statistic, its degrees of freedom, and the probability of a larger value under the null hypothesis."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def of(cls, statistic: float, degrees_of_freedom: int) -> Self:
        """Return the test of a statistic that is chi-square under the null hypothesis."""
        return cls(statistic, degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, statistic)))

    @classmethod
    def of_ratio(cls, wider: float, narrower: float, degrees_of_freedom: int) -> Self:
        """Return the likelihood-ratio test, from the maximum log-likelihoods of two nested models."""
        return cls.of(max(2 * (wider - narrower), 0), degrees_of_freedom)
