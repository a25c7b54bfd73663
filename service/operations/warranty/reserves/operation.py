"""POST /v1/warranty/reserves."""

import numpy as np
import pyarrow.compute as pc

from service.operations.operation import Operation
from service.operations.warranty.reserves import figures
from service.operations.warranty.reserves.backtests import backtests
from service.operations.warranty.reserves.codes import trimmed
from service.operations.warranty.reserves.examples import EXAMPLES
from service.operations.warranty.reserves.histories import unsold_products, unused_design_changes
from service.operations.warranty.reserves.records import stale_exports
from service.operations.warranty.reserves.request import ExportsRequest, WarrantyReserveRequest
from service.operations.warranty.reserves.result import WarrantyReserveResult
from service.operations.warranty.reserves.valuing import opening_reserves, prepare
from service.reliability.progress import Progress, within
from service.reliability.warranty.reserves.cautions import cautions
from service.reliability.warranty.reserves.movements import roll_forward
from service.reliability.warranty.reserves.part_cautions import part_cautions, step_cautions
from service.reliability.warranty.reserves.reserve import Solver, reserve_of, solve

SECONDS_PER_ROW, SECONDS_PER_PRODUCT, SECONDS_PER_WEIGHT = 1e-6, 0.03, 2e-7


def run(request: WarrantyReserveRequest, progress: Progress, solver: Solver = solve) -> WarrantyReserveResult:
    share, now = 1 / (1 + len(request.backtest_dates)), prepare(request)
    records, months = now.records, request.months
    reserve = reserve_of(now.histories, now.tasks, within(progress, 0, share), solver)
    total, products = figures.total_and_products(request, reserve, records.part_names)
    tested, skipped = backtests(request, now, reserve, within(progress, share, 1), solver)
    movements = None
    if opening := request.opening:
        earlier = opening_reserves(request, now, solver)
        movements = roll_forward(reserve, earlier, months, opening.date, opening.reserve, request.discount_rate)
    return WarrantyReserveResult(
        total=total,
        products=products,
        periods=figures.months_ahead(reserve, months, request.level),
        history=figures.months_past(reserve, months),
        worsening=figures.worsening(reserve, months),
        reconciliation=records.reconciliation,
        campaigns=figures.campaigns(reserve),
        budget=figures.budget(reserve, months, request.level),
        roll_forward=movements,
        backtests=tested if request.backtest_dates else None,
        warnings=[
            *stale_exports(request, records, reserve.window),
            *records.notices,
            *unsold_products(request, records.products),
            *unused_design_changes(request, records),
            *cautions(reserve, months, request.cost_inflation),
            *part_cautions(reserve.products, records.part_names, months, now.tasks[0].valuation),
            *step_cautions(reserve.products, now.steps, records.part_names, months),
            *skipped,
        ],
    )


def seconds(request: ExportsRequest) -> tuple[float, float]:
    """Estimate the seconds that it takes to prepare the products, and those that it takes to solve them."""
    sales = request.sales
    products = max(pc.count_distinct(trimmed(sales.members.get("product"), 1)).as_py(), 1)
    cover = max([request.warranty_length or 0, *(own.warranty_length or 0 for own in request.products)])
    if (lengths := sales.members.get("warranty_length")) is not None and (lengths := lengths[lengths > 0]).size:
        products += min(products * np.unique(lengths).size, lengths.size)
        cover = max(cover, lengths.max())
    span = np.clip((request.months.as_of - sales.members["date"].min()).astype(float) / 30, 1, cover + 72)
    weights = min(span, len(sales) / products + 1) * (cover + 12) * cover
    days, rows = 1, len(sales) + len(request.claims)
    if isinstance(request, WarrantyReserveRequest):
        days += len(request.backtest_dates) + 2 * bool(request.opening)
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
    model_version="3",
)
