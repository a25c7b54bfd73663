"""A statistic with its chi-square p-value. For nested models it is 2(ln L₁ − ln L₀), by Wilks's theorem.

Reference: Wilks (1938), The large-sample distribution of the likelihood ratio for testing composite hypotheses.
"""

from typing import NamedTuple

from scipy import special


class ChiSquareTest(NamedTuple):
    """A test statistic, its degrees of freedom, and the probability of a larger value under the null hypothesis."""

    statistic: float
    degrees_of_freedom: int
    p_value: float

    @staticmethod
    def of(statistic: float, degrees_of_freedom: int) -> "ChiSquareTest":
        """Return the test of a statistic that is chi-square under the null hypothesis."""
        return ChiSquareTest(statistic, degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, statistic)))

    @staticmethod
    def of_ratio(wider: float, narrower: float, degrees_of_freedom: int) -> "ChiSquareTest":
        """Return the likelihood-ratio test, from the maximum log-likelihoods of two nested models."""
        return ChiSquareTest.of(max(2 * (wider - narrower), 0), degrees_of_freedom)
