"""The claims that a defect will still bring, beyond the usual ones, if nothing is done.

The reserve's curve for one part is fitted again, with the alerted units as a design of their own. It then runs over the
cover that those units have left. If the defect has clearly faded or grown as they aged, only their later months count.
"""

import numpy as np

from service.reliability.types import Array, Mask
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.claim_rates import padded
from service.reliability.warranty.reserves.costs import NO_COST
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.months import added_rows, summed
from service.reliability.warranty.reserves.part_curves import AgeClasses, CurveFrame, fit_part_curves

HALVINGS, CHANGE_SCORE = 2, 2.5
# A ratio near 1 may still hide an excess. The mean of the positive part of a standard normal variable is 0.4.
LEAST_EXCESS_SCORE = 0.4


def excess_claims(claims: PartClaims, chosen: Mask) -> FutureAmounts:
    """Return the claims to come on the `chosen` strata, less those that the usual rate would bring."""
    cohorts, task = claims.cohorts, claims.cohorts.task
    mix, ages, size = task.experience.mix, cohorts.remaining.shape[1], cohorts.developments
    units = np.array([cohorts.units(claims.weights * own) for own in (~chosen, chosen)])
    exposure, lots = np.zeros((2 * size, cohorts.triangle.widths.size)), np.zeros(2 * size)
    for month, (table, factor) in enumerate(zip(cohorts.by_age(cohorts.months), claims.calendar, strict=True)):
        classes = np.append(cohorts.development[:, month], cohorts.development[:, month] + size)
        found = added_rows(classes, (factor * units[..., None] * table).reshape(classes.size, -1), 2 * size)
        exposure, lots = exposure + found, lots + found.any(axis=1)
    counts = summed(claims.development + size * chosen[claims.stratum], claims.number, 2 * size)
    compared = claims.compared(chosen, claims.number)
    since = _steady_since(compared, exposure[size:].sum(axis=1))
    counts[size : size + since], exposure[size : size + since] = 0, 0
    curves = fit_part_curves(
        AgeClasses(counts[None], padded(exposure, ages), np.arange(2 * size) // size, lots.clip(1), {}),
        CurveFrame(
            months_seen(exposure.sum(axis=0)),
            mix.recorded_cover.months,
            np.array([claims.part is not None]),
            np.array([[PRIORS.defect_sd]]),
        ),
        _covered(claims, mix.recorded_cover.usage_limit, ages),
    ).under_cover(task.cover.months)
    rates = curves.rates() * _covered(claims, task.cover.usage_limit, ages)[:, None]
    gradient = curves.gradients((np.array([[0], [1]]) * (units[1] @ cohorts.remaining))[None], rates)[0, 0]
    ratio = max(np.nan_to_num(_months(compared, slice(since, None)).ratio), 1)
    share = max(1 - 1 / ratio, LEAST_EXCESS_SCORE / np.sqrt(counts[size:].sum() + 1))
    mean = share * gradient[:1]
    # The usual claims are taken off, so an error in the ratio counts in full and not just by that share.
    gradient = np.append(share * gradient[:-1], gradient[-1])
    variance = gradient @ curves.covariance[0] @ gradient + (PRIORS.course_sd * mean) ** 2
    return FutureAmounts(mean, mean, variance, np.zeros((1, 1)), np.zeros(1), np.zeros(1))


def _months(compared: Comparisons, months: slice) -> Comparisons:
    return Comparisons(*(table[:, months] for table in compared))


def _steady_since(compared: Comparisons, exposure: Array) -> int:
    """The development month from which the ratio has stayed the same. `exposure` is that of the alerted units."""
    since = 0
    for _ in range(HALVINGS):
        middle = since + int(exposure[since:].cumsum().searchsorted(exposure[since:].sum() / 2)) + 1
        halves = _months(compared, slice(since, middle)), _months(compared, slice(middle, None))
        apart, together = (
            sum(it.log_likelihood(it.best())[0] for it in parts) for parts in (halves, [Comparisons.pooled(halves)])
        )
        if 2 * (apart - together) < CHANGE_SCORE**2:
            break
        since = middle
    return since


def _covered(claims: PartClaims, limit: float | None, ages: int) -> Array:
    """The share of these failures at each age that a limit on usage leaves covered, as one row."""
    mix = claims.cohorts.task.experience.mix
    if not mix.usage:
        return np.ones((1, ages))
    shares = summed(mix.groups.of_claim[claims.rows], claims.number, mix.counts.size) / claims.number.sum()
    return (shares @ mix.usage.covered(limit, mix.ages[:ages]))[None]


def excess_cost(claims: PartClaims, chosen: Mask, excess: FutureAmounts) -> FutureAmounts | None:
    """Price the claims at the mean cost of those on the `chosen` rows so far. It is None if no cost is known."""
    history, usual = claims.cohorts.history, claims.cohorts.task.cost
    if usual == NO_COST:
        return None
    costs, stand_in = history.claims.unit_cost[claims.rows], history.terms.cost_per_claim
    costs = np.where(np.isnan(costs), np.nan if stand_in is None else stand_in, costs)
    known = claims.number * ~np.isnan(costs)
    weights = known * chosen[claims.stratum] if known @ chosen[claims.stratum] else known
    price, log_variance = usual.mean, usual.log_variance + usual.dispersion
    if weights.any():
        price = weights @ np.nan_to_num(costs) / weights.sum()
        log_variance = weights @ (np.nan_to_num(costs) / max(price, 1e-300) - 1) ** 2 / weights.sum() ** 2
    priced = excess.times(max(price, 0))
    return priced._replace(
        process_variance=priced.process_variance * (1 + usual.dispersion),
        independent_variance=priced.independent_variance + log_variance * priced.mean**2,
    )
