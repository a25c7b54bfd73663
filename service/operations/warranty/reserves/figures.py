"""A reserve's figures, as the members of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from service.operations.schemas.results import Estimate, rows_of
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
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.amounts import side_by_side
from service.reliability.warranty.reserves.by_part import part_reserves
from service.reliability.warranty.reserves.history import NO_PART, Cover, History, ProductClaims
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.movements import paid_by_month, rounded_money
from service.reliability.warranty.reserves.projection import Valuation
from service.reliability.warranty.reserves.reserve import ProductReserve
from service.reliability.warranty.reserves.run_off import (
    CURRENT,
    DISCOUNTED,
    EXTENDED,
    MONTHS,
    PER_UNIT,
    UNREPORTED,
    WHOLE,
)
from service.reliability.warranty.reserves.totals import BoundedSums, ReserveTotal
from service.reliability.warranty.reserves.worsening import Excess

_NOTHING = BoundedSums(Estimates(*np.zeros((3, 1))), Estimates(*np.zeros((3, MONTHS))))
_UNKNOWN = Estimate(estimate=None, lower=None, upper=None)


class ToDate(NamedTuple):
    """What has been sold and claimed of some products."""

    units: int
    claims: int
    paid: float
    has_extended_cover: bool

    @classmethod
    def of(cls, histories: Sequence[History], every: ProductClaims) -> "ToDate":
        """`every` has all their claims, with those of campaigns."""
        units = int(sum(history.sales.units.sum() for history in histories))
        is_extended = any(history.standard_cover for history in histories)
        return cls(units, int(every.number.sum()), rounded_money(every.paid.sum()), is_extended)

    def figures(self, sums: BoundedSums, level: Level) -> ReserveFigures:
        costs = Estimate.rows(sums.costs, level)
        return ReserveFigures(
            units=self.units,
            claims_to_date=self.claims,
            paid=self.paid,
            claims=Estimate.single(sums.claims, level),
            reserve=costs[WHOLE],
            unreported=costs[UNREPORTED],
            next_12_months=costs[CURRENT],
            present_value=costs[DISCOUNTED],
            cost_per_unit=costs[PER_UNIT],
            extended_cover=costs[EXTENDED] if self.has_extended_cover else None,
        )


def of_products(
    products: Sequence[ProductReserve],
    bounded: BoundedSums,
    part_names: Sequence[str],
    scenario_names: Sequence[Label],
    valuation: Valuation,
    level: Level,
) -> list[ProductFigures]:
    return [
        ProductFigures(
            product=own.history.product,
            **vars(ToDate.of([own.history], own.history.all_claims).figures(bounded.row(place), level)),
            assumptions=_assumptions(own),
            parts=parts,
            scenarios=_scenarios(own, scenario_names, valuation.scenarios, level),
        )
        for place, (own, parts) in enumerate(zip(products, _parts(products, part_names, level), strict=True))
    ]


def without_units(history: History, level: Level) -> ProductFigures:
    """The figures of a product whose every sale was undone."""
    figures = replace(ToDate.of([history], history.all_claims).figures(_NOTHING, level), cost_per_unit=_UNKNOWN)
    return ProductFigures(product=history.product, **vars(figures), assumptions=None)


def _parts(products: Sequence[ProductReserve], names: Sequence[str], level: Level) -> Iterator[list[PartFigures]]:
    """Yield each product's parts. All are bounded at once."""
    parts, claims_to_date, paid, to_come = zip(*map(part_reserves, products), strict=True)
    claims, costs = map(side_by_side, zip(*to_come, strict=True))
    rows = rows_of(
        PartFigures,
        part=[None if part == NO_PART else names[part] for part in np.concatenate(parts).tolist()],
        claims_to_date=np.concatenate(claims_to_date).astype(int),
        paid=list(map(rounded_money, np.concatenate(paid))),
        claims=Estimate.rows(claims.bounds(level, counts=True), level),
        reserve=Estimate.rows(costs.bounds(level), level),
    )
    for start, stop in pairwise(accumulate((own.size for own in parts), initial=0)):
        yield sorted(rows[start:stop], key=lambda row: -(row.reserve.estimate or 0))


def _scenarios(
    product: ProductReserve, names: Sequence[Label], covers: Sequence[Cover], level: Level
) -> list[ScenarioFigures]:
    if not product.run_off.scenarios:
        return []
    claims, costs = (Estimate.rows(amounts.bounds(level), level) for amounts in product.run_off.scenarios)
    return [
        ScenarioFigures(name=name, cost_per_unit=cost, claims_per_unit=count)
        if product.can_price(cover.usage_limit)
        else ScenarioFigures(name=name, cost_per_unit=_UNKNOWN, claims_per_unit=_UNKNOWN)
        for name, cover, cost, count in zip(names, covers, costs, claims, strict=True)
    ]


def campaigns(claims: ProductClaims) -> CampaignFigures:
    return CampaignFigures(claims_to_date=int(claims.number.sum()), paid=rounded_money(claims.paid.sum()))


def budget(reserve: ReserveTotal, months: Months, level: Level) -> list[BudgetMonth]:
    claims, costs = reserve.budget
    return rows_of(
        BudgetMonth,
        period=months.labels(np.arange(costs.mean.size)),
        claims=Estimate.rows(claims.bounds(level, counts=True), level),
        cost=Estimate.rows(costs.bounds(level), level),
    )


def _assumptions(found: ProductReserve) -> ReserveAssumptions:
    timing, cost, sales, terms = found.timing, found.cost, found.history.sales, found.history.terms
    return ReserveAssumptions(
        warranty_length=terms.warranty_length,
        usage_limit=found.cover.usage_limit,
        usage_per_month=usage.typical if (usage := found.experience.mix.usage) and usage.by_age is None else None,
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


def months_ahead(reserve: ReserveTotal, months: Months, level: Level) -> list[RunOffMonth]:
    claims, costs = (amounts.part(slice(MONTHS, None)) for amounts in (reserve.claims, reserve.costs))
    return rows_of(
        RunOffMonth,
        index=range(1, costs.mean.size + 1),
        period=months.labels(np.arange(costs.mean.size)),
        claims=Estimate.rows(claims.bounds(level, counts=True), level),
        cost=Estimate.rows(costs.bounds(level), level),
        remaining=reserve.remaining,
    )


def months_past(every: ProductClaims, months: Months) -> list[PaidMonth]:
    past, claims, costs = paid_by_month(every)
    return rows_of(PaidMonth, period=months.labels(past), claims=claims, cost=costs)


def worsening(
    found: Sequence[tuple[int, Excess]], products: Sequence[ProductFigures], months: Months
) -> list[Worsening]:
    return [
        Worsening(
            kind="product" if excess.lot is None else "lot",
            product=products[product].product,
            lot=None if excess.lot is None else months.labels(np.array([excess.lot]))[0],
            observed=int(excess.observed),
            expected=excess.expected,
            ratio=excess.observed / excess.expected,
            p_value=excess.p_value,
            excess_cost=excess.cost,
        )
        for product, excess in found
    ]
