"""The busy and the quiet months of a part's claims. Seasons reach every build alike, and so are no defect.

The factors are shrunk by empirical Bayes, as in Clayton and Kaldor (1987), "Empirical Bayes estimates of
age-standardized relative risks for use in disease mapping".
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.months import added_rows, summed

CALENDAR_STEPS, SPAN_STEPS = 4, 30


class CalendarCells:
    """The cells of origin and month of report, in which the factors are fitted to some `units` by cohort."""

    def __init__(self, cohorts: Cohorts, units: Array) -> None:
        self.cohorts, self.of_cohort = cohorts, cohorts.triangle.lots - cohorts.triangle.lots.min()
        by_cohort = cohorts.exposure * units[:, None]
        table = added_rows(self.of_cohort, by_cohort, int(self.of_cohort.max()) + 1)
        self.origin, self.month = np.nonzero(table)
        self.development = (cohorts.months[self.month] - self.origin - cohorts.triangle.lots.min()).clip(0)
        self.exposure, self.size = table[self.origin, self.month], len(table)

    def months_in_use(self, rows: Indices, number: Array, usual: Array) -> Array:
        """Return a factor for each month, which is near 0 before a part number came into use and after it went out.

        A fault in some builds also starts in some month. So the factors must clearly improve on a fit in which every
        origin has a rate of its own. Otherwise they are all 1.
        """
        cohorts, always = self.cohorts, np.ones(usual.size)
        if number.sum() < PRIORS.claims_for_a_calendar:
            return always
        month = cohorts.month_of_claim[rows]
        strays = [PRIORS.stray_share, 1 - PRIORS.stray_share]
        first, last = np.quantile(month, strays, weights=number, method="inverted_cdf")
        span = np.searchsorted([first, last + 1], np.arange(usual.size), side="right")  # before, within and after
        cells = self.development, self.origin, span[self.month]
        claims = cohorts.development_of_claim[rows], self.of_cohort[cohorts.cohort_of_claim[rows]], span[month]
        counts = [
            summed(own, number, size) for own, size in zip(claims, (cohorts.developments, self.size, 3), strict=True)
        ]
        exposure = self.exposure * usual[self.month]
        if exposure[cells[2] != 1].sum() <= PRIORS.stray_share * exposure.sum():
            return always
        likelihood, (*_, levels) = _proportional_fit(exposure, cells, counts)
        is_out = (levels < PRIORS.out_of_use * levels[1]) & (summed(cells[2], exposure, 3) > 0)
        if not is_out.any() or likelihood - _proportional_fit(exposure, cells[:2], counts[:2])[0] < PRIORS.use_evidence:
            return always
        return np.where(is_out, np.maximum(levels / levels[1], 1e-3), 1.0)[span]

    def factors(self, rows: Indices, number: Array, usual: Array) -> Array:
        """Return the factor of each month for these claims, shrunk towards the `usual` factors.

        The origins get factors too. Without them, the claims of bad new builds would be put down to the last months.
        """
        if number.sum() < PRIORS.claims_for_a_calendar:
            return usual
        cohorts, exposure = self.cohorts, self.exposure * usual[self.month]
        by_age = summed(cohorts.development_of_claim[rows], number, cohorts.developments)
        by_origin = summed(self.of_cohort[cohorts.cohort_of_claim[rows]], number, self.size)
        by_month = summed(cohorts.month_of_claim[rows], number, usual.size)
        origins, months = np.ones(self.size), np.ones(usual.size)
        for _ in range(CALENDAR_STEPS):
            due = summed(self.development, exposure * origins[self.origin] * months[self.month], by_age.size)
            expected = exposure * (by_age / np.maximum(due, 1e-300))[self.development]
            origins = _shrunk(by_origin, summed(self.origin, expected * months[self.month], self.size))
            months = _shrunk(
                by_month, summed(self.month, expected * origins[self.origin], usual.size), PRIORS.calendar_score
            )
        return usual * months


def _proportional_fit(exposure: Array, cells: Sequence[Indices], counts: Sequence[Array]) -> tuple[float, list[Array]]:
    """Fit a Poisson rate that is a product of factors, by iterative proportional fitting.

    For each factor, `cells` has the level of each cell, and `counts` the claims of each level. Return the
    log-likelihood, up to a constant, and the factors.
    """
    expected, factors = exposure, [np.ones(own.size) for own in counts]
    for _ in range(SPAN_STEPS):
        for level, observed, factor in zip(cells, counts, factors, strict=True):
            due = summed(level, expected, observed.size)
            step = np.divide(observed, due, out=np.ones(due.size), where=due > 0)
            factor *= step
            expected = expected * step[level]
    return float(sum(special.xlogy(*own).sum() for own in zip(counts, factors, strict=True))), factors


def _shrunk(observed: Array, expected: Array, score: float = 0.0) -> Array:
    """The posterior means of gamma factors with a mean of 1.

    Their variance is estimated by the method of moments, and then lowered by `score` standard errors.
    """
    squares = max(float(expected @ expected), 1e-300)
    variance = (((observed - expected) ** 2 - observed).sum() - score * np.sqrt(2 * squares)) / squares
    weight = 1 / max(variance, 1e-4)
    return (observed + weight) / (expected + weight)
