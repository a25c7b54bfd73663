"""POST /v1/warranty/reserves."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from service.operations.operation import Operation
from service.operations.warranty.reserves import figures
from service.operations.warranty.reserves.closing import closing_reserve
from service.operations.warranty.reserves.codes import trimmed
from service.operations.warranty.reserves.columns import Columns
from service.operations.warranty.reserves.earlier_days import backtests, opening_reserves
from service.operations.warranty.reserves.examples import EXAMPLES
from service.operations.warranty.reserves.records import stale_exports
from service.operations.warranty.reserves.request import ExportsRequest, WarrantyReserveRequest
from service.operations.warranty.reserves.result import WarrantyReserveResult
from service.reliability.progress import Progress, within
from service.reliability.sharing import Workers
from service.reliability.warranty.reserves.movements import Movements, roll_forward

SECONDS_PER_ROW, SECONDS_PER_PRODUCT, SECONDS_PER_WEIGHT = 1e-6, 0.03, 2e-7


def run(request: WarrantyReserveRequest, progress: Progress, workers: Workers | None = None) -> WarrantyReserveResult:
    workers, months, level = workers or Workers(), request.months, request.level
    closed, tested_by = 1 / _days(request), (1 + len(request.backtest_dates)) / _days(request)
    recorded, now = workers.once(lambda: closing_reserve(request, workers, within(progress, 0, closed)))
    tested, skipped = backtests(request, now, workers, within(progress, closed, tested_by))
    rolled = None
    if opening := request.opening:
        earlier = opening_reserves(request, opening.date, now, workers, within(progress, tested_by, 1))
        movements = Movements.added([recorded.payments, now.movements])
        rolled = roll_forward(
            now.total, movements, earlier, months, opening.date, opening.reserve, request.discount_rate
        )
    products = list(now.products)
    for place, undone in recorded.without_units.items():
        products.insert(place, undone)
    return WarrantyReserveResult(
        total=recorded.to_date.figures(now.total.bounds(level), level),
        products=products,
        periods=figures.months_ahead(now.total, months, level),
        history=recorded.history,
        worsening=figures.worsening(now.worsening, now.products, months),
        reconciliation=recorded.reconciliation,
        campaigns=recorded.campaigns,
        budget=figures.budget(now.total, months, level),
        roll_forward=rolled,
        backtests=tested if request.backtest_dates else None,
        warnings=[*stale_exports(request, recorded.days, now.window), *recorded.notices, *now.notices, *skipped],
    )


def _days(request: ExportsRequest) -> int:
    """The number of reserves to work out. The opening date has two."""
    if not isinstance(request, WarrantyReserveRequest):
        return 1
    return 1 + len(request.backtest_dates) + 2 * bool(request.opening)


def without_rows(request: WarrantyReserveRequest) -> WarrantyReserveRequest | None:
    """Return a request that serves once the products have been dealt. There is none if earlier days need the rows."""
    return None if request.earlier_dates else replace(request, sales=Columns({}), claims=Columns({}), products=[])


def seconds_to_share(request: WarrantyReserveRequest) -> float:
    """Estimate the seconds that the products of one day's reserve take, which the workers can share."""
    return sum(seconds(request)) / _days(request) - SECONDS_PER_ROW * (len(request.sales) + len(request.claims))


def seconds(request: ExportsRequest) -> tuple[float, float]:
    """Estimate the seconds that it takes to prepare the products, and those that it takes to solve them."""
    sales = request.sales
    names = sales.members.get("product")
    products = 1 if names is None else max(pc.count_distinct(trimmed(pc.unique(names), 1)).as_py(), 1)
    cover = max([request.warranty_length or 0, *(own.warranty_length or 0 for own in request.products)])
    if (lengths := sales.members.get("warranty_length")) is not None and (lengths := lengths[lengths > 0]).size:
        products += min(products * np.unique(lengths).size, lengths.size)
        cover = max(cover, lengths.max())
    span = np.clip((request.months.as_of - sales.members["date"].min()).astype(float) / 30, 1, cover + 72)
    weights = min(span, len(sales) / products + 1) * (cover + 12) * cover
    days, rows = _days(request), len(sales) + len(request.claims)
    fits = (products + 1) * (SECONDS_PER_PRODUCT + SECONDS_PER_WEIGHT * weights)
    of_parts = 0.15 * fits + 0.25 * (products + 1) * SECONDS_PER_PRODUCT  # the parts' curves are fitted in preparing
    return days * (SECONDS_PER_ROW * rows + of_parts), float(days * (fits - of_parts))


OPERATION = Operation(
    path="/v1/warranty/reserves",
    summary="Set a warranty reserve from tables of sales and claims, with its run-off and roll-forward",
    run=run,
    title="Warranty reserve",
    main_options=("as_of", "warranty_length", "usage_limit", "currency", "opening"),
    cost=lambda request: sum(seconds(request)),
    examples=EXAMPLES,
    layouts=("exports",),
    model_version="5",
)
