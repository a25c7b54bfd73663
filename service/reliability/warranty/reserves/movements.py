"""The claims that have been paid, and the movements of a reserve from one date to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.history import History, ProductClaims
from service.reliability.warranty.reserves.months import Months, month_of
from service.reliability.warranty.reserves.reserve import Reserve
from service.reliability.warranty.reserves.run_off import DISCOUNTED, PER_UNIT, PER_UNIT_DISCOUNTED, WHOLE


@dataclass(frozen=True)
class EstimateChange:
    """One cause of the change in estimate."""

    cause: Annotated[
        str,
        "`claim_rate`, `cost_per_claim`, `delays`, or `opening_gap`: this method's own reserve for the opening date, "
        "less the one booked. Where they apply, also `campaigns` and bursts that were paid, and the `unwinding` of "
        "the discount. "
        "`unexplained` stands for the first four where the opening date has too few claims for a reserve.",
    ]
    amount: float


@dataclass(frozen=True)
class RollForward:
    """The movements from the last reserve that was booked to this one. With a discount rate they are present values."""

    opening_date: str
    opening: Annotated[float, "The last reserve booked."]
    accrued: Annotated[float, "Units sold since then, at their `cost_per_unit`, discounted to the day of sale."]
    paid: Annotated[float, "The cost of the claims reported since then."]
    change_in_estimate: Annotated[float, "What makes the rest add up: the change for units sold earlier."]
    closing: Annotated[float, "opening + accrued - paid + change_in_estimate: the total's `present_value`."]
    changes: Annotated[list[EstimateChange], "They add up to `change_in_estimate`."] = field(default_factory=list)


class OpeningReserves(NamedTuple):
    """This method's reserve for the opening date: as it would have been set then, and with today's delays."""

    then: Reserve
    with_todays_delays: Reserve


def paid_on(claims: Sequence[ProductClaims], since: float = -np.inf) -> float:
    """Return the cost of the claims that were reported after the time `since`, or by default of all of them."""
    return rounded_money(sum(own.paid[own.reported > since].sum() for own in claims))


def paid_by_month(histories: Sequence[History]) -> tuple[Indices, Array, list[float]]:
    """Return the months from the first claim to `as_of`, with the claims reported in each and their cost."""
    every = [history.all_claims for history in histories]
    reported, number, paid = np.hstack([(own.reported, own.number, own.paid) for own in every])
    months = np.arange(month_of(reported).min(initial=0), 0)
    counts, costs = (np.bincount(month_of(reported) + months.size, values, months.size) for values in (number, paid))
    return months, counts.astype(int), list(map(rounded_money, costs))


def roll_forward(
    reserve: Reserve, earlier: OpeningReserves | None, months: Months, day: str, opening: float, discount_rate: float
) -> RollForward:
    """Explain the step from the `opening` reserve, booked on this `day`, to this reserve.

    Units sold in between are accrued at today's cost of a unit. The change in estimate is what is left, and `earlier`
    serves to split it by cause. Its claim rate is the change in the number of claims, at the cost expected then.
    """

    def interest(times: Array | float) -> Array:
        return np.expm1(-np.log1p(discount_rate) * np.asarray(times) / 12)

    since, every = months.end_of(day), [history.all_claims for history in reserve.histories]
    closing, paid = reserve.costs.mean[DISCOUNTED], paid_on(every, since)
    campaigns = paid_on([history.campaigns for history in reserve.histories], since)
    accrued, count = 0.0, reserve.claims.mean[WHOLE]
    unwinding = opening * interest(since) - sum(
        (own.paid * (own.reported > since)) @ interest(own.reported) for own in every
    )
    for product in reserve.products:
        sales, claims, run_off = product.history.sales, product.history.claims, product.run_off
        units, unit_cost = sales.units * (sales.sold > since), run_off.costs.mean[PER_UNIT_DISCOUNTED]
        accrued += units.sum() * unit_cost
        unwinding += units @ interest(sales.sold) * unit_cost
        in_burst = product.experience.mix.burst_shares(month_of(claims.reported)) * (claims.reported > since)
        campaigns += float(claims.paid @ in_burst)
        count += claims.number[claims.reported > since].sum() - claims.number @ in_burst
        count -= units.sum() * run_off.claims.mean[PER_UNIT]
    change = closing - opening - accrued + paid
    others = {cause: float(amount) for cause, amount in (("campaigns", campaigns), ("unwinding", unwinding)) if amount}
    left = change - sum(others.values())
    causes = {"unexplained": left}
    if earlier:
        then, adjusted = (float(it.costs.mean[DISCOUNTED]) for it in earlier)
        expected = earlier.with_todays_delays.claims.mean[WHOLE]
        rate = (count - expected) * adjusted / expected if expected else left - (adjusted - opening)
        cost = left - rate - (adjusted - opening)
        causes = {"claim_rate": rate, "cost_per_claim": cost, "delays": adjusted - then, "opening_gap": then - opening}
    changes = [EstimateChange(*cause) for cause in (causes | others).items()]
    return RollForward(day, opening, accrued, paid, change, closing, changes)


def actual_run_off(reserve: Reserve, since: float) -> tuple[int, float]:
    """Return the number and the cost of the claims after the time `since`, on the units that had been sold by then.

    A backtest compares these with its forecast. Claims that have no cost count at their product's mean cost.
    """
    count, cost = 0.0, 0.0
    for product in reserve.products:
        sales, claims = product.history.sales, product.history.claims
        later = (claims.reported > since) & (sales.sold[claims.sale] < since)
        count += claims.number[later].sum()
        cost += claims.paid[later].sum()
        if product.history.terms.cost_per_claim is None:
            cost += product.cost.mean * claims.number[later & np.isnan(claims.unit_cost)].sum()
    return int(count), cost


def rounded_money(money: float) -> float:
    """Remove the rounding error that comes from adding decimal amounts in binary."""
    return round(float(money), 6)
