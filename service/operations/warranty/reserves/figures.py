"""A reserve's figures, as the members of the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.operations.schemas.results import Estimate, rows_of
from service.operations.warranty.reserves.result import (
    PaidMonth,
    ProductFigures,
    ReserveAssumptions,
    ReserveFigures,
    RunOffMonth,
    Worsening,
)
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.movements import paid_by_month, paid_since
from service.reliability.warranty.reserves.reserve import BoundedSums, ProductReserve, Reserve
from service.reliability.warranty.reserves.run_off import CURRENT, DISCOUNTED, MONTHS, PER_UNIT, UNREPORTED, WHOLE

_NOTHING = BoundedSums(Estimates(*np.zeros((3, 1))), Estimates(*np.zeros((3, MONTHS))))


def total_and_products(reserve: Reserve, level: Level) -> tuple[ReserveFigures, list[ProductFigures]]:
    total, bounded = reserve.bounds(level)
    found = {own.history: (sums, _assumptions(own)) for own, sums in zip(reserve.products, bounded, strict=True)}
    products = []
    for history in reserve.histories:
        sums, assumptions = found.get(history, (_NOTHING, None))
        figures = _figures([history], sums, level)
        if not assumptions:
            figures = replace(figures, cost_per_unit=Estimate(estimate=None, lower=None, upper=None))
        products.append(ProductFigures(product=history.product, assumptions=assumptions, **vars(figures)))
    return _figures(reserve.histories, total, level), products


def _figures(histories: Sequence[History], sums: BoundedSums, level: Level) -> ReserveFigures:
    costs = Estimate.rows(sums.costs, level)
    return ReserveFigures(
        units=int(sum(history.sales.units.sum() for history in histories)),
        claims_to_date=int(sum(history.claim_count for history in histories)),
        paid=paid_since(histories),
        claims=Estimate.single(sums.claims, level),
        reserve=costs[WHOLE],
        unreported=costs[UNREPORTED],
        next_12_months=costs[CURRENT],
        present_value=costs[DISCOUNTED],
        cost_per_unit=costs[PER_UNIT],
    )


def _assumptions(found: ProductReserve) -> ReserveAssumptions:
    timing, cost, sales, terms = found.timing, found.cost, found.history.sales, found.history.terms
    return ReserveAssumptions(
        warranty_length=terms.warranty_length,
        family=terms.family,
        rate_source=found.prior.source if found.prior else "own",
        extrapolated=found.run_off.extrapolated,
        not_in_service=int(sales.units[np.isnan(sales.started)].sum()) if timing.dated_service else None,
        service_delay=timing.shelf.mean,
        service_delay_source=timing.shelf.source,
        reporting_lag=timing.lag.mean,
        reporting_lag_source=timing.lag.source,
        cost_per_claim=cost.mean,
        cost_source=cost.source,
        cost_variation=np.sqrt(cost.dispersion),
        cost_trend=np.expm1(cost.trend) if cost.trend_error < 0.1 else None,
    )


def months_ahead(reserve: Reserve, months: Months, level: Level) -> list[RunOffMonth]:
    claims, costs = (amounts.part(slice(MONTHS, None)) for amounts in (reserve.claims, reserve.costs))
    return rows_of(
        RunOffMonth,
        index=range(1, costs.mean.size + 1),
        period=months.labels(np.arange(costs.mean.size)),
        claims=Estimate.rows(claims.bounds(level, counts=True), level),
        cost=Estimate.rows(costs.bounds(level), level),
        remaining=reserve.remaining,
    )


def months_past(reserve: Reserve, months: Months) -> list[PaidMonth]:
    past, claims, costs = paid_by_month(reserve.histories)
    return rows_of(PaidMonth, period=months.labels(past), claims=claims, cost=costs)


def worsening(reserve: Reserve, months: Months) -> list[Worsening]:
    return [
        Worsening(
            kind="product" if excess.lot is None else "lot",
            product=reserve.products[product].history.product,
            lot=None if excess.lot is None else months.labels(np.array([excess.lot]))[0],
            observed=int(excess.observed),
            expected=excess.expected,
            ratio=excess.observed / excess.expected,
            p_value=excess.p_value,
            excess_cost=excess.cost,
        )
        for product, excess in reserve.worsening
    ]
