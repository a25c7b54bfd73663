"""The cost of a claim, by a quasi-likelihood fit with a log-linear trend.

Wedderburn (1974), "Quasi-likelihood functions, generalized linear models, and the Gauss-Newton method".

    E[cost] = mean·exp(trend·years from `as_of`),    Var[cost] = dispersion·E[cost]²

The fit needs no distribution for the costs, and keeps their arithmetic mean. The trend has a normal prior about
`cost_inflation`. It brings past costs to the prices of `as_of`. From there on, costs rise by `cost_inflation`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.errors import InvalidInput, Remedy
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

GIVE_COST = Remedy("Give the cost of a claim", ask="cost_per_claim")


class Cost(NamedTuple):
    """What one claim of a product costs, at the prices of `as_of`."""

    mean: float
    log_variance: float  # the variance of the log of the mean
    dispersion: float  # the squared coefficient of variation of one claim's cost
    source: str  # `claims`, `given`, `family` or `all_products`
    known: float = 0.0  # the number of claims that have a cost
    trend: float = 0.0  # the yearly change in the log cost, estimated without the prior
    trend_error: float = 1e3  # its standard error, without the prior


def claim_costs(histories: Sequence[History], inflation: float) -> list[Cost]:
    """Estimate each product's cost of a claim. `inflation` is the yearly rise that is expected, such as 0.03.

    A product with few costs uses its `cost_per_claim`, or else borrows from the others. Raises `InvalidInput` if it can
    do neither.
    """
    own = [_fit(history, np.log1p(inflation)) for history in histories]
    df, pooled_weight = np.array([max(cost.known - 1, 0) for cost in own]), PRIORS.pooled_dispersion_weight
    usual = (df @ [cost.dispersion for cost in own] + PRIORS.cost_dispersion) / (df.sum() + 1)
    for index, (cost, weight) in enumerate(zip(own, df, strict=True)):
        dispersion = (weight * cost.dispersion + pooled_weight * usual) / (weight + pooled_weight)
        own[index] = cost._replace(
            dispersion=dispersion, log_variance=cost.log_variance + dispersion / max(cost.known, 1)
        )
    priced = [(history.terms.family, cost) for history, cost in zip(histories, own, strict=True) if cost.mean > 0]
    return [_completed(history, cost, priced) for history, cost in zip(histories, own, strict=True)]


def _fit(history: History, inflation: float) -> Cost:
    """Fit one product's own costs. The `log_variance` of the result holds only the error that comes from the trend."""
    claims = history.claims
    known = (claims.number > 0) & ~np.isnan(claims.unit_cost)
    number, cost, years = claims.number[known], claims.unit_cost[known], claims.reported[known] / 12
    count, gross = float(number.sum()), float(number @ cost)
    if gross <= 0:
        return Cost(0.0, 0.0, 0.0, "claims", count)
    centre = float(number @ years / count)
    years = years - centre
    trend, trend_sd, dispersion, information = inflation, PRIORS.cost_trend_sd, 0.0, 0.0
    for _ in range(6):
        growth = np.exp(trend * years)
        ratios = cost / growth * (number @ growth) / gross
        dispersion = float(number @ (ratios - 1) ** 2 / max(count - 1, 1))
        weights = number * growth * count / (number @ growth)
        centred = years - weights @ years / count
        scatter = (count * dispersion + PRIORS.cost_dispersion) / (count + 1)
        information = float(weights @ centred**2 / scatter)
        score = weights @ (centred * (ratios - 1)) / scatter - (trend - inflation) / trend_sd**2
        trend += float(np.clip(score / (information + trend_sd**-2), -0.2, 0.2))
    # Credits and extra charges on rows of their own scale every claim's cost alike.
    net = max(claims.paid[~np.isnan(claims.unit_cost)].sum(), 0.0)
    mean = float(net / (number @ np.exp(trend * (years + centre))))
    log_variance = centre**2 / (information + trend_sd**-2)
    if information <= 0:
        return Cost(mean, log_variance, dispersion, "claims", count)
    unshrunk = trend + (trend - inflation) / (trend_sd**2 * information)
    return Cost(mean, log_variance, dispersion, "claims", count, unshrunk, information**-0.5)


def _completed(history: History, own: Cost, priced: list[tuple[str | None, Cost]]) -> Cost:
    """Blend a product's own cost with its `cost_per_claim`, or with other products' costs if it has few of its own."""
    given = history.terms.cost_per_claim
    if given is not None:
        share = own.known / max(history.claim_count, 1)
        mean = share * own.mean + (1 - share) * given
        if not own.known:
            return Cost(given, 0.0, own.dispersion if priced else 0.0, "given")
        return own._replace(mean=mean, log_variance=own.log_variance * (share * own.mean / mean) ** 2 if mean else 0.0)
    if own.known >= PRIORS.costs_to_stand_alone:
        return own
    others = [(family, cost) for family, cost in priced if cost is not own]
    relatives = [cost for family, cost in others if family is not None and family == history.terms.family]
    peers = relatives or [cost for _, cost in others]
    if not peers and own.known:
        return own
    if not peers:
        message = f"No claim has a cost, so {history.name} needs a `cost_per_claim`."
        raise InvalidInput(message, "/cost_per_claim", [GIVE_COST])
    logs = np.log([cost.mean for cost in peers])
    between = (((logs - logs.mean()) ** 2).sum() + PRIORS.product_cost_sd**2) / len(peers) * (1 + 1 / len(peers))
    credibility = between / (between + own.log_variance) if own.mean > 0 else 0.0
    typical = float(np.mean([cost.mean for cost in peers]))
    mean = own.mean**credibility * typical ** (1 - credibility)
    source = "claims" if credibility > 0.8 else "family" if relatives else "all_products"
    return own._replace(mean=mean, log_variance=(1 - credibility) * between, source=source)
