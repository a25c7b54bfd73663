"""A statistic with its chi-square p-value. For nested models it is 2(ln L₁ − ln L₀), by Wilks's theorem."""

from typing import NamedTuple

from scipy import special


class ChiSquareTest(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float

    @staticmethod
    def of(statistic: float, degrees_of_freedom: int) -> "ChiSquareTest":
        return ChiSquareTest(statistic, degrees_of_freedom, float(special.chdtrc(degrees_of_freedom, statistic)))

    @staticmethod
    def of_ratio(wider: float, narrower: float, degrees_of_freedom: int) -> "ChiSquareTest":
        """From the highest log-likelihoods of two nested models."""
        return ChiSquareTest.of(max(2 * (wider - narrower), 0), degrees_of_freedom)
