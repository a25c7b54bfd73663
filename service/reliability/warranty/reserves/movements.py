"""The claims that have been paid, and the movements of a reserve from one date to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.history import ProductClaims
from service.reliability.warranty.reserves.months import Months, month_of
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.reserves.run_off import DISCOUNTED, PER_UNIT, PER_UNIT_DISCOUNTED, WHOLE
from service.reliability.warranty.reserves.totals import ReserveTotal
from service.reliability.warranty.reserves.triangle import triangle_of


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
    change_in_estimate: Annotated[
        float, "The change in the estimate for units sold earlier. It is the amount that balances the roll-forward."
    ]
    closing: Annotated[float, "opening + accrued - paid + change_in_estimate: the total's `present_value`."]
    changes: Annotated[list[EstimateChange], "They add up to `change_in_estimate`."] = field(default_factory=list)


class OpeningReserves(NamedTuple):
    """This method's reserve for the opening date: as it would have been set then, and with today's delays."""

    then: ReserveTotal
    with_todays_delays: ReserveTotal


def paid_by_month(claims: ProductClaims) -> tuple[Indices, Array, list[float]]:
    """Return the months from the first claim to `as_of`, with the claims reported in each and their cost."""
    reported = month_of(claims.reported)
    months = np.arange(reported.min(initial=0), 0)
    counts, costs = (np.bincount(reported + months.size, it, months.size) for it in (claims.number, claims.paid))
    return months, counts.astype(int), list(map(rounded_money, costs))


class Movements(NamedTuple):
    """What has happened since the opening date. The movements of different products add up, member by member."""

    paid: float = 0.0
    campaigns: float = 0.0  # the part of that which was for campaigns and bursts
    accrued: float = 0.0
    unwinding: float = 0.0  # without that of the opening reserve
    claims: float = 0.0  # those reported, less bursts and all those expected of the units sold since

    @classmethod
    def of_payments(cls, every: ProductClaims, campaigns: ProductClaims, since: float, rate: float) -> "Movements":
        """Return those that the claims alone show. `every` has the `campaigns` too, and `rate` is the discount rate."""
        paid = every.paid * (every.reported > since)
        in_campaigns = rounded_money(campaigns.paid[campaigns.reported > since].sum())
        return cls(rounded_money(paid.sum()), in_campaigns, unwinding=-float(paid @ _interest(every.reported, rate)))

    @classmethod
    def of_product(cls, product: ProductReserve, since: float, rate: float) -> "Movements":
        """Return those that depend on a product's fit. Units sold since are accrued at today's cost of a unit."""
        sales, claims, run_off = product.history.sales, product.history.claims, product.run_off
        units, unit_cost = sales.units * (sales.sold > since), run_off.costs.mean[PER_UNIT_DISCOUNTED]
        in_burst = product.experience.mix.burst_shares(month_of(claims.reported)) * (claims.reported > since)
        count = claims.number[claims.reported > since].sum() - claims.number @ in_burst
        return cls(
            campaigns=float(claims.paid @ in_burst),
            accrued=units.sum() * unit_cost,
            unwinding=units @ _interest(sales.sold, rate) * unit_cost,
            claims=count - units.sum() * run_off.claims.mean[PER_UNIT],
        )

    @classmethod
    def added(cls, parts: Sequence["Movements"]) -> "Movements":
        """Add up these movements."""
        return cls(*np.sum([cls(), *parts], axis=0).tolist())


def _interest(times: Array | float, rate: float) -> Array:
    return np.expm1(-np.log1p(rate) * np.asarray(times) / 12)


def roll_forward(
    total: ReserveTotal,
    movements: Movements,
    earlier: OpeningReserves | None,
    months: Months,
    day: str,
    opening: float,
    discount_rate: float,
) -> RollForward:
    """Explain the step from the `opening` reserve, booked on this `day`, to this `total`.

    The change in estimate is what the `movements` leave, and `earlier` serves to split it by cause. Its claim rate is
    the change in the number of claims, at the cost expected then.
    """
    paid, campaigns, accrued, unwinding, count = movements
    unwinding += float(opening * _interest(months.end_of(day), discount_rate))
    closing, count = total.costs.mean[DISCOUNTED], count + total.claims.mean[WHOLE]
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


def actual_run_off(products: Sequence[ProductReserve], since: float) -> tuple[float, float]:
    """Return the number and the cost of the claims after the time `since`, on the units that had been sold by then.

    A backtest compares these with its forecast. Claims that have no cost count at their product's mean cost.
    Claims outside the cover are left out, as they are in the forecast.
    """
    count, cost = 0.0, 0.0
    for product in products:
        sales, claims = product.history.sales, product.history.claims
        later = (claims.reported > since) & (sales.sold[claims.sale] < since) & _within_cover(product)
        count += claims.number[later].sum()
        cost += claims.paid[later].sum()
        if product.history.terms.cost_per_claim is None:
            cost += product.cost.mean * claims.number[later & np.isnan(claims.unit_cost)].sum()
    return count, cost


def _within_cover(product: ProductReserve) -> Mask:
    """Mark the claims that are not shown to be past the cover by their own dates or readings, or by their lot's age."""
    history = product.history
    triangle = triangle_of(history, product.timing)  # The fitted one may have an earlier, shorter cover.
    months = (month_of(history.claims.reported) - triangle.first).clip(0)
    # Only the far end counts, since a claim that comes before its lot's assumed start of service is no goodwill.
    cover_left = triangle.covered[:, ::-1].cumsum(axis=1)[:, ::-1]
    is_open = cover_left > PRIORS.least_covered_share * triangle.widths[0] * triangle.units[:, None]
    return (triangle.lot_of_claim >= 0) & is_open[triangle.lot_of_claim, months]


def rounded_money(money: float) -> float:
    """Remove the rounding error that comes from adding decimal amounts in binary."""
    return round(float(money), 6)
