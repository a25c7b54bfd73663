"""The claims that a defect will still bring, beyond the usual ones, if nothing is done.

The usual claims follow the reserve's curve for one part, fitted to the other units. A defect need not age as the part
does. So its claims are the usual curve times a power of age, and it may have begun or ended at some age. Each such
course is weighed by its prior probability and by the alerted units' claims. That is Bayesian model averaging, as in
Hoeting, Madigan, Raftery and Volinsky (1999). The estimate is the median over the courses, and the bounds span them.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Mask
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.claim_rates import padded
from service.reliability.warranty.reserves.costs import NO_COST
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.months import added_rows, summed
from service.reliability.warranty.reserves.part_curves import AgeClasses, CurveFrame, damped_ages, fit_part_curves
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS

POWERS = np.linspace(-3, 3, 13)
MOST_CUTS = 24  # the ages at which a defect may begin or end
LEAST_WEIGHT = 1e-4  # of a course that is kept


class ExcessToCome(NamedTuple):
    """An amount to come, as a mixture with an entry for each course. Given its course, it has a gamma distribution."""

    weights: Array
    means: Array
    squared_variation: Array  # of each mean
    unit: float = 1.0  # the variance of the outcome over its mean, if that were known

    def bounds(self, level: Level) -> Estimates:
        """Return the median of the means, with prediction bounds."""
        order = np.argsort(self.means)
        median = self.means[order][self.weights[order].cumsum().searchsorted(0.5)]
        lower, upper = (self._quantile(tail) for tail in (level.tail, 1 - level.tail))
        return Estimates(*np.array([[median], [min(lower, median)], [max(upper, median)]]))

    def _quantile(self, probability: float) -> float:
        is_some = self.means > 0
        weights, means, ended = self.weights[is_some], self.means[is_some], self.weights[~is_some].sum()
        scales = self.unit + self.squared_variation[is_some] * means

        def beyond(log_amount: float) -> float:
            return ended + weights @ special.gammainc(means / scales, np.exp(log_amount) / scales) - probability

        least, most = np.log(self.unit) - 7, np.log(50 * (means + scales).max(initial=self.unit))
        if beyond(least) >= 0:
            return 0.0
        return float(np.exp(most if beyond(most) <= 0 else optimize.brentq(beyond, least, most)))


def excess_claims(claims: PartClaims, chosen: Mask) -> ExcessToCome:
    """Return the claims to come on the `chosen` strata, less those that the usual rate would bring."""
    cohorts, task = claims.cohorts, claims.cohorts.task
    recorded, ages = task.experience.mix.recorded_cover, cohorts.remaining.shape[1]
    outside, inside = (_classes(claims, own) for own in (~chosen, chosen))
    frame = CurveFrame(
        months_seen(outside.exposure.sum(axis=0)),
        recorded.months,
        np.array([claims.part is not None]),
        np.zeros((1, 0)),
    )
    on_record = _covered(claims, recorded.usage_limit, ages)
    curves = fit_part_curves(outside, frame, on_record)
    stated = curves.under_cover(task.cover.months)
    is_watched = inside.exposure.any(axis=1)
    past = inside.exposure[is_watched] * curves.rates()[0, 0] * on_record
    left = cohorts.units(claims.weights * chosen) @ cohorts.remaining
    future = left * stated.rates()[0, 0] * _covered(claims, task.cover.usage_limit, ages)[0]
    oldest = months_seen(inside.exposure.sum(axis=0))
    powers = damped_ages(np.arange(0.5, ages), oldest, RESERVE_PRIORS.extrapolation_reach) ** POWERS[:, None]
    found = _courses(inside.counts[0, is_watched], past.sum(axis=1), powers @ past.T, powers @ future)
    # The curve's level cancels out. Its shape says how the claims to come compare with those so far.
    shift = future @ stated.basis / max(future.sum(), 1e-300) - past.sum(axis=0) @ curves.basis / past.sum()
    of_shape = min(shift @ curves.covariance[0] @ shift, 1.0) + PRIORS.course_sd**2
    return found._replace(squared_variation=found.squared_variation + of_shape)


def _classes(claims: PartClaims, chosen: Mask) -> AgeClasses:
    """The claims and the exposure of some strata, by development month."""
    cohorts, size = claims.cohorts, claims.cohorts.developments
    units = cohorts.units(claims.weights * chosen)[:, None]
    exposure, lots = np.zeros((size, cohorts.triangle.widths.size)), np.zeros(size)
    for month, (table, factor) in enumerate(zip(cohorts.by_age(cohorts.months), claims.calendar, strict=True)):
        found = added_rows(cohorts.development[:, month], factor * units * table, size)
        exposure, lots = exposure + found, lots + found.any(axis=1)
    counts = claims.counts(claims.number * chosen[claims.stratum])[None]
    return AgeClasses(counts, padded(exposure, cohorts.remaining.shape[1]), np.zeros(size, np.intp), lots.clip(1), {})


def _courses(counts: Array, usual: Array, past: Array, future: Array) -> ExcessToCome:
    """Weigh every course. `past` and `future` have the usual claims times each of the `POWERS` of age."""
    cuts = np.unique(np.linspace(0, counts.size, MOST_CUTS).round())
    starts, stops = (cuts[ends] for ends in np.triu_indices(cuts.size, 1))
    is_on = (np.arange(counts.size) >= starts[:, None]) & (np.arange(counts.size) < stops[:, None])
    extra = np.maximum(is_on @ (counts - usual), 1e-9)
    levels = extra / np.maximum(past @ is_on.T, 1e-300)
    means, size = usual + levels[..., None] * past[:, None] * is_on + 1e-12, PRIORS.defect_month_sd**-2
    likelihoods = (special.xlogy(counts, means) - (counts + size) * np.log(means + size)).sum(axis=2)

    of_power = np.exp(-((POWERS / PRIORS.power_sd) ** 2) / 2) * (POWERS != 0)
    of_power = np.where(POWERS == 0, PRIORS.ages_alike, (1 - PRIORS.ages_alike) * of_power / of_power.sum())
    each, goes_on = PRIORS.begins_or_ends / max(cuts.size - 2, 1), stops == counts.size
    of_span = np.where(starts == 0, 1 - PRIORS.begins_or_ends, each) * np.where(
        goes_on, 1 - PRIORS.begins_or_ends, each
    )
    weights = special.softmax(likelihoods + np.log(of_power[:, None] * of_span))
    kept = weights > LEAST_WEIGHT * weights.max()
    variation = np.broadcast_to(np.minimum(is_on @ counts / extra**2, 1), weights.shape)
    return ExcessToCome(
        weights[kept] / weights[kept].sum(), (levels * future[:, None] * goes_on)[kept], variation[kept]
    )


def _covered(claims: PartClaims, limit: float | None, ages: int) -> Array:
    """The share of these failures at each age that a limit on usage leaves covered, as one row."""
    mix = claims.cohorts.task.experience.mix
    if not mix.usage:
        return np.ones((1, ages))
    shares = summed(mix.groups.of_claim[claims.rows], claims.number, mix.counts.size) / claims.number.sum()
    return (shares @ mix.usage.covered(limit, mix.ages[:ages]))[None]


def excess_cost(claims: PartClaims, chosen: Mask, excess: ExcessToCome) -> ExcessToCome | None:
    """Price the claims at the mean cost of those on the `chosen` strata so far. It is None if no cost is known."""
    history, usual = claims.cohorts.history, claims.cohorts.task.cost
    if usual == NO_COST:
        return None
    costs, stand_in = history.claims.unit_cost[claims.rows], history.terms.cost_per_claim
    costs = np.where(np.isnan(costs), np.nan if stand_in is None else stand_in, costs)
    known = claims.number * ~np.isnan(costs)
    weights = known * chosen[claims.stratum] if known @ chosen[claims.stratum] else known
    price, variation = usual.mean, usual.log_variance + usual.dispersion
    if weights.any():
        price = max(float(weights @ np.nan_to_num(costs) / weights.sum()), 0.0)
        variation = weights @ (np.nan_to_num(costs) / max(price, 1e-300) - 1) ** 2 / weights.sum() ** 2
    unit = (price or 1) * (1 + usual.dispersion)
    return ExcessToCome(excess.weights, price * excess.means, excess.squared_variation + variation, unit)
