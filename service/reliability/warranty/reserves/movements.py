"""The claims that have been paid, and the movements of a reserve from one date to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import Months, month_of
from service.reliability.warranty.reserves.reserve import Reserve
from service.reliability.warranty.reserves.run_off import PER_UNIT, WHOLE


@dataclass(frozen=True)
class RollForward:
    """The movements from the last reserve that was booked to this one."""

    opening_date: str
    opening: Annotated[float, "The last reserve booked."]
    accrued: Annotated[float, "Units sold since then, at their `cost_per_unit`."]
    paid: Annotated[float, "The cost of the claims reported since then."]
    change_in_estimate: Annotated[float, "What makes the rest add up: the change for units sold earlier."]
    closing: Annotated[float, "opening + accrued - paid + change_in_estimate: the total's `reserve`."]


def paid_since(histories: Sequence[History], since: float = -np.inf) -> float:
    """Return the cost of the claims that were reported after the time `since`, or by default of all claims."""
    return _rounded(sum(history.claims.paid[history.claims.reported > since].sum() for history in histories))


def paid_by_month(histories: Sequence[History]) -> tuple[Indices, Array, list[float]]:
    """Return the months from the first claim to `as_of`, with the claims reported in each and their cost."""
    reported, number, paid = np.hstack([(own.claims.reported, own.claims.number, own.claims.paid) for own in histories])
    months = np.arange(month_of(reported).min(initial=0), 0)
    counts, costs = (np.bincount(month_of(reported) + months.size, values, months.size) for values in (number, paid))
    return months, counts.astype(int), list(map(_rounded, costs))


def roll_forward(reserve: Reserve, months: Months, day: str, opening: float) -> RollForward:
    """Explain the step from the `opening` reserve, booked on this `day`, to this reserve.

    Units sold in between are accrued at today's cost of a unit. The change in estimate is what is left unexplained.
    """
    since = months.end_of(day)
    closing, paid = reserve.costs.mean[WHOLE], paid_since(reserve.histories, since)
    accrued = sum(
        product.history.sales.units[product.history.sales.sold > since].sum() * product.run_off.costs.mean[PER_UNIT]
        for product in reserve.products
    )
    return RollForward(day, opening, accrued, paid, closing - opening - accrued + paid, closing)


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


def _rounded(money: float) -> float:
    """Remove the rounding error that comes from adding decimal amounts in binary."""
    return round(float(money), 6)
