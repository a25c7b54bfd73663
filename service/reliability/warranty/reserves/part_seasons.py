"""A part's own season: one yearly wave in its log rate, by penalised Poisson regression on its claims by month."""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices

WAVE_SD = 0.4  # of each of the wave's two coefficients, until the claims show more
MONTH_SD = 0.1  # one month's log rate may be this far from the wave
STEPS = 5


class PartSeasons(NamedTuple):
    """Each member has a row for each part. The coefficients are a level, a cosine and a sine."""

    coefficients: Array
    covariance: Array

    @classmethod
    def fit(cls, counts: Array, expected: Array, months: Indices) -> "PartSeasons":
        """`counts` and `expected` have a row for each part, and a column for each of `months`."""
        terms, found, precision = wave_terms(months), np.zeros((len(counts), 3)), np.array([1, *[WAVE_SD**-2] * 2])
        for _ in range(STEPS):
            means = expected * np.exp(found @ terms.T)
            weights = 1 / (1 + MONTH_SD**2 * means)
            covariance = np.linalg.inv((terms.T * (weights * means)[:, None]) @ terms + np.diag(precision))
            score = (weights * (counts - means)) @ terms - precision * found
            found += np.einsum("pjk,pk->pj", covariance, score).clip(-1, 1)
        return cls(found, covariance)

    def factors(self, months: Indices) -> Array:
        """Return the multiple of each part's expected claims in these months."""
        return np.exp(self.coefficients @ wave_terms(months).T)


def wave_terms(months: Indices) -> Array:
    """Return the three terms of each month."""
    return np.column_stack([np.ones(months.size), np.cos(np.pi * months / 6), np.sin(np.pi * months / 6)])
