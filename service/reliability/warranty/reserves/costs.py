"""The cost of a claim, by a quasi-likelihood fit with a log-linear trend.

Wedderburn (1974), "Quasi-likelihood functions, generalized linear models, and the Gauss-Newton method".

    E[cost] = its part's mean·exp(trend·years from `as_of`)·(age + shift)^power,    Var[cost] = dispersion·E[cost]²

The fit needs no distribution for the costs, and keeps their arithmetic mean. The trend has a normal prior about
`cost_inflation`. It brings past costs to the prices of `as_of`. From there on, costs rise by `cost_inflation`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.errors import InvalidInput, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.groups import ClaimGroups
from service.reliability.warranty.reserves.history import NO_PART, History, ProductClaims
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

GIVE_COST = Remedy("Give the cost of a claim", ask="cost_per_claim")


class Cost(NamedTuple):
    """What one claim of a product costs, at the prices of `as_of`."""

    mean: float
    log_variance: float  # the variance of the log of the mean
    dispersion: float  # the squared coefficient of variation of one claim's cost
    source: str  # `claims`, `given`, `family` or `all_products`; or `none`, in `NO_COST`
    known: float = 0.0  # the number of claims that have a cost
    trend: float = 0.0  # the yearly change in the log cost, estimated without the prior
    trend_error: float = 1e3  # its standard error, without the prior
    borrowed: float = 0.0  # the weight of other products' costs in the log of the mean


NO_COST = Cost(0.0, 0.0, 0.0, "none")


class PooledCosts(NamedTuple):
    """What the products' own costs say together. Each array has an entry for each product."""

    dispersion: float  # the usual one
    means: Array  # 0 for a product with no cost
    families: Indices  # a number for each family, or -1 for none

    @classmethod
    def of(cls, means: Array, dispersions: Array, known: Array, families: Sequence[str | None]) -> "PooledCosts":
        """Pool these members of each product's `own_cost`."""
        df, numbers = np.maximum(known - 1, 0), {family: number for number, family in enumerate(families)}
        usual = float((df @ dispersions + PRIORS.cost_dispersion) / (df.sum() + 1))
        return cls(usual, means, np.array([-1 if family is None else numbers[family] for family in families]))

    def cost_of(self, place: int, history: History, own: Cost, claims: float, needs_cost: bool) -> Cost:
        """Return the cost of a claim of the product at this `place`. Its `own` cost was fitted to so many `claims`.

        A product with few costs uses its `cost_per_claim`, or else borrows from the others. If it can do neither, it
        has `NO_COST`, or `InvalidInput` is raised if the caller `needs_cost`.
        """
        weight, pooled_weight = max(own.known - 1, 0), PRIORS.pooled_dispersion_weight
        dispersion = (weight * own.dispersion + pooled_weight * self.dispersion) / (weight + pooled_weight)
        own = own._replace(dispersion=dispersion, log_variance=own.log_variance + dispersion / max(own.known, 1))
        if (given := history.terms.cost_per_claim) is not None:
            return _with_given(own, given, claims, bool(self.means.any()))
        cost = own if own.known >= PRIORS.costs_to_stand_alone else self._with_peers(place, own)
        if needs_cost and cost == NO_COST:
            message = f"No claim has a cost above 0, so {history.name} needs a `cost_per_claim`."
            raise InvalidInput(message, "/cost_per_claim", [GIVE_COST])
        return cost

    def _with_peers(self, place: int, own: Cost) -> Cost:
        others = self.means > 0
        others[place] = False
        relatives = others & (self.families == self.families[place]) & (self.families >= 0)
        peers = self.means[relatives if relatives.any() else others]
        if not peers.size:
            return own if own.known else NO_COST
        logs = np.log(peers)
        between = (((logs - logs.mean()) ** 2).sum() + PRIORS.product_cost_sd**2) / peers.size * (1 + 1 / peers.size)
        credibility = between / (between + own.log_variance) if own.mean > 0 else 0.0
        mean = own.mean**credibility * float(peers.mean()) ** (1 - credibility)
        source = "claims" if credibility > 0.8 else "family" if relatives.any() else "all_products"
        return own._replace(
            mean=mean, log_variance=(1 - credibility) * between, source=source, borrowed=1 - credibility
        )


def _with_given(own: Cost, given: float, claims: float, any_priced: bool) -> Cost:
    if not own.known:
        return Cost(given, 0.0, own.dispersion if any_priced else 0.0, "given")
    share = own.known / max(claims, 1)
    mean = share * own.mean + (1 - share) * given
    return own._replace(mean=mean, log_variance=own.log_variance * (share * own.mean / mean) ** 2 if mean else 0.0)


class _CostSlopes(NamedTuple):
    """The yearly trend in log cost and the power of age, each with its standard error without its prior."""

    trend: float
    trend_error: float
    power: float
    power_error: float


def _cost_slopes(
    cost: Array, number: Array, groups: Indices, years: Array, ages: Array, inflation: float
) -> _CostSlopes:
    """Fit both slopes within the groups, so that a changing mix of parts is not taken for a trend."""
    groups = np.unique(groups, return_inverse=True)[1]
    terms = np.stack([years, np.log(ages + PRIORS.cost_age_shift)], axis=1)
    prior, precision = np.array([inflation, 0.0]), np.diag([PRIORS.cost_trend_sd**-2, 1.0])
    counts, slopes, information = summed(groups, number), prior, np.zeros((2, 2))
    for _ in range(10):
        growth = np.exp((terms - terms.mean(axis=0)) @ slopes)
        scale = summed(groups, number * growth)
        fitted = growth * (summed(groups, number * cost) / scale)[groups]
        ratios = np.divide(cost, fitted, out=np.ones(cost.size), where=fitted > 0)
        weights = number * growth * (counts / scale)[groups]
        centred = terms - np.stack([summed(groups, weights * term) / counts for term in terms.T], axis=1)[groups]
        scatter = (number @ (ratios - 1) ** 2 + PRIORS.cost_dispersion) / (number.sum() - counts.size + 1)
        information = centred.T * weights @ centred / scatter
        score = centred.T @ (weights * (ratios - 1)) / scatter - precision @ (slopes - prior)
        slopes = slopes + (step := np.linalg.solve(information + precision, score).clip(-0.2, 0.2))
        if np.abs(step).max() < 1e-3:
            break
    # Each slope's error allows for the other slope, under that one's prior.
    own = information.diagonal() - information[0, 1] ** 2 / (information + precision).diagonal()[::-1]
    trend_error, power_error = np.maximum(own, 1e-6) ** -0.5
    return _CostSlopes(float(slopes[0]), float(trend_error), float(slopes[1]), float(power_error))


def _priced(claims: ProductClaims) -> Mask:
    return (claims.number > 0) & ~np.isnan(claims.unit_cost)


def _slopes_by_part(claims: ProductClaims, ages: Array, inflation: float) -> _CostSlopes:
    own = claims.select(known := _priced(claims))
    return _cost_slopes(own.unit_cost, own.number, own.part, own.reported / 12, ages[known], inflation)


def deflated_costs(claims: ProductClaims, ages: Array, inflation: float) -> Array:
    """Return each claim's cost at the prices of `as_of`, or NaN if it has none. `ages` are those at failure."""
    trend = _slopes_by_part(claims, ages, np.log1p(inflation)).trend if _priced(claims).any() else 0.0
    return claims.unit_cost * np.exp(-trend * claims.reported / 12)


def net_costs(costs: Array, claims: ProductClaims, groups: ClaimGroups, given: float | None) -> Array:
    """Scale each named part's `costs` by its credits and charges. A claim with no cost takes the `given` one."""
    known, size = ~np.isnan(claims.unit_cost), groups.parts.size
    paid, billed = (
        summed(groups.of_claim[known], it[known], size) for it in (claims.paid, claims.number * claims.unit_cost)
    )
    net = np.divide(paid, billed, out=np.ones(size), where=(billed > 0) & (groups.parts != NO_PART)).clip(0)
    return np.where(known, costs * net[groups.of_claim], np.nan if given is None else given)


def depends_on_age(costs: Array, number: Array, ages: Array) -> bool:
    """Say whether the cost of these claims clearly changes with their age."""
    known = (number > 0) & (costs > 0)
    weights, logs, x = number[known], np.log(costs[known]), ages[known]
    if known.sum() < 2 * PRIORS.claims_for_a_curve or not (np.ptp(logs) > 1e-6 and np.ptp(x)):
        return False
    covariance = np.cov(logs, x, aweights=weights)
    return bool(covariance[0, 1] ** 2 * known.sum() > PRIORS.cost_age_score**2 * covariance[0, 0] * covariance[1, 1])


def relative_prices(costs: Array, number: Array, groups: ClaimGroups, claim_ages: Array, ages: Array) -> Array:
    """Return the cost of a claim by group and at each of `ages`, over the mean cost of these claims."""
    known, size = (number > 0) & ~np.isnan(costs), groups.parts.size
    cost, number, group, claim_ages = costs[known], number[known], groups.of_claim[known], claim_ages[known]
    if not number @ cost > 0:
        return np.ones((size, ages.size))
    slopes = _cost_slopes(cost, number, group, np.zeros(cost.size), claim_ages, 0.0)
    power = slopes.power * max(1 - (PRIORS.cost_age_score * slopes.power_error) ** 2 / (slopes.power**2 + 1e-300), 0)
    then, later = ((it + PRIORS.cost_age_shift) ** power for it in (claim_ages, ages))
    weight = PRIORS.pooled_cost_weight * (number @ then) / number.sum()
    levels = summed(group, number * cost, size) + weight * (number @ cost) / (number @ then)
    levels /= summed(group, number * then, size) + weight
    return np.outer(levels, later) * number.sum() / (number @ (levels[group] * then))


def own_cost(claims: ProductClaims, ages: Array, yearly_rise: float) -> Cost:
    """Fit one product's own costs, given the claims' `ages` at failure and the rise that is expected, such as 0.03.

    The `log_variance` of the result holds only the error that comes from the trend.
    """
    known, inflation = _priced(claims), np.log1p(yearly_rise)
    number, years = claims.number[known], claims.reported[known] / 12
    count = float(number.sum())
    if number @ claims.unit_cost[known] <= 0:
        return Cost(0.0, 0.0, 0.0, "claims", count)
    trend, error, *_ = _slopes_by_part(claims, ages, inflation)
    growth = np.exp(trend * years)
    ratios = claims.unit_cost[known] / growth * (number @ growth) / (number @ claims.unit_cost[known])
    dispersion = float(number @ (ratios - 1) ** 2 / max(count - 1, 1))
    # Credits and extra charges on rows of their own enter the mean here. `net_costs` puts them to their parts.
    net = max(claims.paid[~np.isnan(claims.unit_cost)].sum(), 0.0)
    log_variance = float(number @ years / count) ** 2 / (error**-2 + PRIORS.cost_trend_sd**-2)
    unshrunk = trend + (trend - inflation) * (error / PRIORS.cost_trend_sd) ** 2
    return Cost(float(net / (number @ growth)), log_variance, dispersion, "claims", count, unshrunk, error)
