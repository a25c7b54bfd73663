"""A reserve's figures, as the members of the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.operations.schemas.results import Estimate, rows_of
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.result import (
    BudgetMonth,
    CampaignFigures,
    PaidMonth,
    PartFigures,
    ProductFigures,
    ReserveAssumptions,
    ReserveFigures,
    RunOffMonth,
    ScenarioFigures,
    Worsening,
)
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.warranty.reserves.by_part import part_reserves
from service.reliability.warranty.reserves.history import NO_PART, History
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.movements import paid_by_month, paid_on, rounded_money
from service.reliability.warranty.reserves.reserve import BoundedSums, ProductReserve, Reserve
from service.reliability.warranty.reserves.run_off import (
    CURRENT,
    DISCOUNTED,
    EXTENDED,
    MONTHS,
    PER_UNIT,
    UNREPORTED,
    WHOLE,
)

_NOTHING = BoundedSums(Estimates(*np.zeros((3, 1))), Estimates(*np.zeros((3, MONTHS))))
_UNKNOWN = Estimate(estimate=None, lower=None, upper=None)


def total_and_products(
    request: WarrantyReserveRequest, reserve: Reserve, part_names: Sequence[str]
) -> tuple[ReserveFigures, list[ProductFigures]]:
    level = request.level
    total, bounded = reserve.bounds(level)
    found = {own.history: (own, sums) for own, sums in zip(reserve.products, bounded, strict=True)}
    products = []
    for history in reserve.histories:
        own, sums = found.get(history, (None, _NOTHING))
        figures = _figures([history], sums, level)
        products.append(
            ProductFigures(
                product=history.product,
                **vars(figures if own else replace(figures, cost_per_unit=_UNKNOWN)),
                assumptions=own and _assumptions(own),
                parts=_parts(own, part_names, level) if own else [],
                scenarios=_scenarios(own, request) if own else [],
            )
        )
    return _figures(reserve.histories, total, level), products


def _parts(product: ProductReserve, names: Sequence[str], level: Level) -> list[PartFigures]:
    found = part_reserves(product)
    rows = rows_of(
        PartFigures,
        part=[None if part == NO_PART else names[part] for part in found.parts],
        claims_to_date=found.claims_to_date.astype(int),
        paid=list(map(rounded_money, found.paid)),
        claims=Estimate.rows(found.to_come.claims.bounds(level, counts=True), level),
        reserve=Estimate.rows(found.to_come.costs.bounds(level), level),
    )
    return sorted(rows, key=lambda row: -(row.reserve.estimate or 0))


def _scenarios(product: ProductReserve, request: WarrantyReserveRequest) -> list[ScenarioFigures]:
    if not product.run_off.scenarios:
        return []
    claims, costs = (
        Estimate.rows(amounts.bounds(request.level), request.level) for amounts in product.run_off.scenarios
    )
    return [
        ScenarioFigures(name=scenario.name, cost_per_unit=cost, claims_per_unit=count)
        if product.can_price(scenario.usage_limit)
        else ScenarioFigures(name=scenario.name, cost_per_unit=_UNKNOWN, claims_per_unit=_UNKNOWN)
        for scenario, cost, count in zip(request.scenarios, costs, claims, strict=True)
    ]


def campaigns(reserve: Reserve) -> CampaignFigures:
    every = [history.campaigns for history in reserve.histories]
    return CampaignFigures(claims_to_date=int(sum(own.number.sum() for own in every)), paid=paid_on(every))


def budget(reserve: Reserve, months: Months, level: Level) -> list[BudgetMonth]:
    claims, costs = reserve.budget
    return rows_of(
        BudgetMonth,
        period=months.labels(np.arange(costs.mean.size)),
        claims=Estimate.rows(claims.bounds(level, counts=True), level),
        cost=Estimate.rows(costs.bounds(level), level),
    )


def _figures(histories: Sequence[History], sums: BoundedSums, level: Level) -> ReserveFigures:
    costs, every = Estimate.rows(sums.costs, level), [history.all_claims for history in histories]
    return ReserveFigures(
        units=int(sum(history.sales.units.sum() for history in histories)),
        claims_to_date=int(sum(claims.number.sum() for claims in every)),
        paid=paid_on(every),
        claims=Estimate.single(sums.claims, level),
        reserve=costs[WHOLE],
        unreported=costs[UNREPORTED],
        next_12_months=costs[CURRENT],
        present_value=costs[DISCOUNTED],
        cost_per_unit=costs[PER_UNIT],
        extended_cover=costs[EXTENDED] if any(history.standard_cover for history in histories) else None,
    )


def _assumptions(found: ProductReserve) -> ReserveAssumptions:
    timing, cost, sales, terms = found.timing, found.cost, found.history.sales, found.history.terms
    return ReserveAssumptions(
        warranty_length=terms.warranty_length,
        usage_limit=found.cover.usage_limit,
        usage_per_month=usage.typical if (usage := found.experience.mix.usage) else None,
        batch_months=cycle if (cycle := found.experience.triangle.cycle.size) > 1 else None,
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
