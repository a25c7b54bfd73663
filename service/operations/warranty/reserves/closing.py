"""The reserve on `as_of`, with each product's figures and warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves import figures
from service.operations.warranty.reserves.histories import unsold_products, unused_design_changes
from service.operations.warranty.reserves.records import ExportDays
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.result import CampaignFigures, PaidMonth, ProductFigures, Reconciliation
from service.operations.warranty.reserves.valuing import PREPARING, AddUp, MatchedProducts
from service.reliability.errors import Notice
from service.reliability.progress import Progress, within
from service.reliability.sharing import RoundStep, Workers
from service.reliability.types import Array
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.cautions import cautions
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import ProductClaims
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.movements import Movements, actual_run_off
from service.reliability.warranty.reserves.naming import ProductCaution, notices_of
from service.reliability.warranty.reserves.part_cautions import part_cautions, step_cautions
from service.reliability.warranty.reserves.tasks import Catalogue, ProductRange, fit_products
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.totals import LastYearsSales, ReserveTotal
from service.reliability.warranty.reserves.worsening import Excess, table_of, worsening


class Recorded(NamedTuple):
    """What the sales and claims show without any fit."""

    to_date: figures.ToDate
    history: list[PaidMonth]
    campaigns: CampaignFigures
    without_units: dict[int, ProductFigures]  # by their places among all products
    payments: Movements  # since the opening date
    reconciliation: Reconciliation
    days: ExportDays
    part_names: list[str]
    notices: list[Notice]

    @classmethod
    def of(cls, request: WarrantyReserveRequest, matched: MatchedProducts) -> "Recorded":
        records, histories, months = matched.records, matched.histories, request.months
        campaigns = ProductClaims.joined([history.campaigns for history in histories])
        every = ProductClaims.joined([*(history.claims for history in histories), campaigns])
        payments = Movements()
        if request.opening:
            since = months.end_of(request.opening.date)
            payments = Movements.of_payments(every, campaigns, since, request.discount_rate)
        undone = {place: history for place, history in enumerate(histories) if not history.sales.units.any()}
        return cls(
            figures.ToDate.of(histories, every),
            figures.months_past(every, months),
            figures.campaigns(campaigns),
            {place: figures.without_units(history, request.level) for place, history in undone.items()},
            payments,
            records.reconciliation,
            ExportDays.of(request),
            records.part_names,
            [*records.notices, *unsold_products(request, records.products), *unused_design_changes(request, records)],
        )


class _ValuedRange(NamedTuple):
    total: ReserveTotal
    products: list[ProductFigures]
    cautions: list[ProductCaution]
    tests: Array  # of worsening
    movements: Movements
    actual: Array
    timings: dict[str | None, Timing]


class ClosingReserve(NamedTuple):
    """What the fits show of the products that have units."""

    window: ReportingWindow
    total: ReserveTotal
    products: list[ProductFigures]
    notices: list[Notice]
    worsening: list[tuple[int, Excess]]
    movements: Movements  # since the opening date, without the `payments`
    actual: Array  # the number and the cost of the claims since each day of a backtest, in order
    timings: dict[str | None, Timing]  # by product; only where there is an opening date

    @classmethod
    def of(cls, window: ReportingWindow, ranges: Iterator[_ValuedRange]) -> "ClosingReserve":
        totals, products, found, tests, movements, actual, timings = zip(*ranges, strict=True)
        return cls(
            window,
            ReserveTotal.added(totals),
            [own for some in products for own in some],
            notices_of(found),
            worsening(np.concatenate(tests)),
            Movements.added(movements),
            np.sum(actual, axis=0),
            {name: own for some in timings for name, own in some.items()},
        )


def closing_reserve(
    request: WarrantyReserveRequest, workers: Workers, progress: Progress
) -> tuple[Recorded, ClosingReserve]:
    def deal() -> tuple[Recorded, Catalogue, LastYearsSales]:
        matched = MatchedProducts.of(request)
        return Recorded.of(request, matched), *matched.deal(workers)

    recorded, catalogue, sales = workers.once(deal)
    pooled = workers.once(lambda: fit_products(workers, catalogue, within(progress, 0, PREPARING)))
    months, names = request.months, [scenario.name for scenario in request.scenarios]
    opening = months.end_of(request.opening.date) if request.opening else None
    backtests = [months.end_of(day) for day in sorted(set(request.backtest_dates))]
    step = _ValueProducts(AddUp(pooled, sales, request.level), months, recorded.part_names, names, opening, backtests)
    return recorded, workers.round(
        step, lambda it: ClosingReserve.of(pooled.window, it), within(progress, PREPARING, 1)
    )


@dataclass(frozen=True)
class _ValueProducts(RoundStep[ProductRange, _ValuedRange]):
    adding: AddUp
    months: Months
    part_names: Sequence[str]
    scenario_names: Sequence[Label]
    opening: float | None  # the time of the opening date
    backtests: Sequence[float]  # and those of the backtests

    def apply(self, share: ProductRange, progress: Progress) -> tuple[ProductRange, _ValuedRange]:
        products, bounded, total, excesses, steps = self.adding.solved(share)
        valuation, count = self.adding.pooled.valuation, self.adding.pooled.costs.means.size
        found = [
            *cautions(products, self.months, valuation.cost_inflation, count),
            *part_cautions(products, self.part_names, self.months, valuation),
            *step_cautions(products, steps, self.part_names, self.months),
        ]
        movements, timings = [], {}
        if self.opening is not None:
            movements = [Movements.of_product(own, self.opening, valuation.discount_rate) for own in products]
            timings = {own.history.product: own.timing for own in products}
        return share, _ValuedRange(
            total,
            figures.of_products(products, bounded, self.part_names, self.scenario_names, valuation, self.adding.level),
            found,
            table_of(excesses, share.first),
            Movements.added(movements),
            np.array([actual_run_off(products, since) for since in self.backtests]),
            timings,
        )
