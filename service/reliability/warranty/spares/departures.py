"""Parts whose claims have left their fitted course in the calendar: by a season of their own, or by a lasting shift.

A product's parts share one calendar. That misses a part which fails in winter, and a part number that another has
superseded. So each part's claims by month are compared with its fitted ones. Where they clearly differ, the better of
a yearly wave and a shift in the last months is carried on.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.reserves.part_seasons import PartSeasons, wave_terms
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS
from service.reliability.warranty.spares.priors import SPARES_PRIORS as PRIORS

RECENT_MONTHS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 24)  # the lengths of shift that are tried
TESTS_OF_A_PART = 8  # Neighbouring lengths give nearly the same test, so with the wave they count as this many.


class Departures(NamedTuple):
    """Each member has a row for each part. One that keeps to its course has only zeros."""

    waves: PartSeasons  # a shift has only the level
    is_seasonal: Mask
    shifted_for: Indices  # the months that a shift has lasted

    @classmethod
    def of(cls, counts: Array, expected: Array, months: Indices, is_tested: Mask, products: int) -> "Departures":
        """`counts` and `expected` have a column for each of `months`, and are in units of one claim's noise.

        The threshold allows for this many `products` being searched.
        """
        size = len(counts)
        found = cls(PartSeasons(np.zeros((size, 3)), np.zeros((size, 3, 3))), np.zeros(size, bool), np.zeros(size, int))
        rows = np.flatnonzero(is_tested & (counts.sum(axis=1) >= PRIORS.claims_to_depart))
        if not rows.size:
            return found
        counts, expected = counts[rows], np.maximum(expected[rows], 1e-100)
        chance = PRIORS.false_departures / (TESTS_OF_A_PART * rows.size * products)
        scaled = expected * (counts.sum(axis=1) / expected.sum(axis=1))[:, None]
        lengths, of_shift = _shifts(counts, scaled, -special.ndtri(chance / 2))
        if months.size >= RESERVE_PRIORS.fewest_months_for_seasons:
            seasons = PartSeasons.fit(counts, scaled, months)
            wave, factors = seasons.coefficients[:, 1:], seasons.factors(months)
            squared_score = np.einsum("pj,pjk,pk->p", wave, np.linalg.inv(seasons.covariance[:, 1:, 1:]), wave)
            of_wave = (counts * np.log(factors) - scaled * (factors - 1)).sum(axis=1)
            is_clear = (squared_score > -2 * np.log(chance)) | (lengths > 0)
            is_wave = is_clear & (of_wave > of_shift) & (np.hypot(*wave.T) > PRIORS.least_wave)
            found.is_seasonal[rows], lengths[is_wave] = is_wave, 0
            found.waves.coefficients[rows[is_wave]] = seasons.coefficients[is_wave]
            found.waves.covariance[rows[is_wave], 1:, 1:] = seasons.covariance[is_wave, 1:, 1:]
        found.shifted_for[rows] = lengths
        recent = found.settled(months)[rows[lengths > 0]]
        observed, due = ((table[lengths > 0] * recent).sum(axis=1) for table in (counts, expected))
        observed, due = observed + 0.5, np.maximum(due, 0.25)  # A part that has stopped may yet have a claim.
        found.waves.coefficients[rows[lengths > 0], 0] = np.log(observed / due)
        found.waves.covariance[rows[lengths > 0], 0, 0] = 1 / observed + PRIORS.shift_sd**2
        return found

    def settled(self, months: Indices) -> Mask:
        """Mark the months that show each shift's new level. Its first still has late reports at the old one."""
        return np.arange(months.size)[::-1] < (self.shifted_for - (self.shifted_for > 2))[:, None]

    def squared_variation(self, by_month: Array, weights: Array) -> Array:
        """Return the variance that a departure gives weighted sums of the demand `by_month`, over their squares."""
        found, rows = np.zeros((len(by_month), len(weights))), self.is_seasonal | (self.shifted_for > 0)
        terms = np.einsum("pm,sm,mj->psj", by_month[rows], weights, wave_terms(np.arange(weights.shape[1])))
        terms /= np.maximum(terms[..., :1], 1e-300)
        found[rows] = (terms @ self.waves.covariance[rows] * terms).sum(axis=2)
        return found


def _shifts(counts: Array, expected: Array, least_score: float) -> tuple[Indices, Array]:
    """The length of each part's clear shift, or 0, and its log-likelihood. `expected` adds up to `counts`."""
    lengths = np.array([it for it in RECENT_MONTHS if it <= counts.shape[1] - 3], int)
    if not lengths.size:
        return np.zeros(len(counts), int), np.zeros(len(counts))
    observed, inside = (table[:, ::-1].cumsum(axis=1)[:, lengths - 1].reshape(-1, 1) for table in (counts, expected))
    claims = counts.sum(axis=1).repeat(lengths.size)[:, None]
    tests = Comparisons.of(observed, claims, inside, claims)
    log_ratios = tests.best()
    is_large = (log_ratios > np.log(PRIORS.least_rise)) | (log_ratios < np.log(PRIORS.least_fall))
    is_clear = (is_large & (np.abs(tests.scores(PRIORS.shift_sd**2)) > least_score)).reshape(len(counts), -1)
    likelihoods = tests.log_likelihood(log_ratios).reshape(is_clear.shape) * is_clear
    return lengths[likelihoods.argmax(axis=1)] * is_clear.any(axis=1), likelihoods.max(axis=1)
