"""Claims per thousand units, by month of build and months in service.

Each figure is the claims that were reported, and an estimate for the exposure that has not been watched yet. That is
the exposure of units that are still too young, and of failures whose reports are still to come. The estimate is the
usual rate at that age, times the lot's own level so far. It is the method of Benktander (1976), which lies between the
chain ladder and that of Bornhuetter and Ferguson.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.months import added_rows, month_of, summed

NO_DELAY = 0.1  # months; a delay that is shorter on average needs no date
SPREADING_STEPS = 10


class BuildMonth(NamedTuple):
    """One month of build."""

    build: int  # its place among the cohorts' `builds`
    units: float
    values: Array  # cumulative, at the end of each month in service
    complete: int  # so many of the first values are counts, with next to nothing estimated


def per_thousand(cohorts: Cohorts, number: Array, chosen: Mask) -> list[BuildMonth]:
    """Return each month of build of the `chosen` strata. `number` has the claims to count in each row."""
    size, widths = cohorts.builds.size, cohorts.triangle.widths
    units = cross_sums(cohorts.build_of_stratum, cohorts.of_stratum, cohorts.stratum_units * chosen, size, cohorts.size)
    watched, whole = units @ cohorts.watched, units.sum(axis=1)[:, None] * widths
    rows = np.flatnonzero(number * chosen[cohorts.stratum_of_claim])
    counts = _by_age(cohorts, rows, number[rows], watched.sum(axis=0))
    usual = counts.sum(axis=0) / np.maximum(watched.sum(axis=0), 1e-300)
    level = (counts.sum(axis=1) + PRIORS.usual_rate_weight) / (watched @ usual + PRIORS.usual_rate_weight)
    totals = (counts + level[:, None] * usual * (whole - watched).clip(0)).cumsum(axis=1)
    found = []
    for build in np.flatnonzero(whole[:, 0]).tolist():
        share, count = watched[build] / whole[build], units[build].sum()
        ages = int(np.flatnonzero(share >= PRIORS.least_seen_share).max(initial=-1)) + 1
        complete = int(np.append(share[:ages] < PRIORS.complete_share, True).argmax())
        found.append(BuildMonth(build, float(count), 1000 * totals[build, :ages] / count, complete))
    return found


def _by_age(cohorts: Cohorts, rows: Indices, number: Array, watched: Array) -> Array:
    """Count these claims by month of build and month of age.

    A claim whose dates do not give its age is spread over the ages that it may have had, by the EM algorithm.
    """
    history, timing, size = cohorts.history, cohorts.task.timing, cohorts.builds.size
    claims, ages = history.claims, watched.size
    has_start = claims.exact[rows] & ~np.isnan(history.sales.started[claims.sale[rows]])
    has_failure = ~np.isnan(claims.failed[rows])
    is_dated = (has_start | (timing.shelf.mean < NO_DELAY)) & (has_failure | (timing.lag.mean < NO_DELAY))
    build = cohorts.build_of_stratum[cohorts.stratum_of_claim[rows]]
    dated = cross_sums(build, month_of(cohorts.fitted.ages[rows]), number * is_dated, size, ages)
    if is_dated.all():
        return dated
    rows, build, number = rows[~is_dated], build[~is_dated], number[~is_dated]
    keys = (build * cohorts.size + cohorts.cohort_of_claim[rows]) * cohorts.months.size + cohorts.month_of_claim[rows]
    _, firsts, cell = np.unique(keys, return_index=True, return_inverse=True)
    rows, build, number = rows[firsts], build[firsts], summed(cell, number)
    exposure = cohorts.triangle.exposure(cohorts.cohort_of_claim[rows], cohorts.fitted.reported[rows])
    rate = np.ones(ages)
    for _ in range(SPREADING_STEPS):
        weights = number / np.maximum(exposure @ rate, 1e-300)
        rate = (dated.sum(axis=0) + rate * (weights @ exposure)) / np.maximum(watched, 1e-300) + 1e-12
    weights = number / np.maximum(exposure @ rate, 1e-300)
    return dated + added_rows(build, weights[:, None] * exposure * rate, size)
