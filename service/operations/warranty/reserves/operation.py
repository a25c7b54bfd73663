"""POST /v1/warranty/reserves."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from service.operations.legacy import Operation, Request, Result
from service.operations.legacy.results import estimate_json, estimates_json, level_of, rows_of
from service.operations.warranty.reserves.backtests import backtests
from service.operations.warranty.reserves.cautions import cautions, stale_exports
from service.operations.warranty.reserves.codes import trimmed
from service.operations.warranty.reserves.examples import EXAMPLES
from service.operations.warranty.reserves.histories import unsold_products
from service.operations.warranty.reserves.request import INPUTS, WarrantyReserveRequest
from service.operations.warranty.reserves.result import WarrantyReserveResult
from service.operations.warranty.reserves.valuing import Solver, Valued, prepare
from service.reliability.bounds.quantities import Level
from service.reliability.progress import Progress, within
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import month_of
from service.reliability.warranty.reserves.reserve import ProductReserve, solve
from service.reliability.warranty.reserves.run_off import MONTHS, PER_UNIT, WHOLE

_SUMS = ("reserve", "unreported", "next_12_months", "present_value", "cost_per_unit")
SECONDS_PER_ROW, SECONDS_PER_PRODUCT, SECONDS_PER_WEIGHT = 1e-6, 0.02, 1.5e-7


def run(request: Request, progress: Progress, solver: Solver = solve) -> Result:
    share, level = 1 / (1 + len(request["backtest_dates"])), level_of(request)
    prepared = prepare(request)
    now = prepared.valued(within(progress, 0, share), solver)
    books, reserve = now.books, now.reserve
    by_name = {product.history.product: product for product in reserve.products}
    result: Result = {
        "total": _to_date(now.histories) | _to_come(reserve.claims, reserve.costs, level),
        "products": [_product_json(history, by_name.get(history.product), level) for history in now.histories],
        "periods": _periods_json(now, level),
        "history": _history_json(now),
        "worsening": _worsening_json(now),
        "reconciliation": {"sales": books.sales.json(), "claims": books.claims.json()},
        "warnings": [
            *stale_exports(books, now.months, reserve.window),
            *books.notices,
            *unsold_products(request, books.products),
            *cautions(request, reserve, now.months),
        ],
    }
    _reach_each_product(result["total"], result["products"])
    if "opening" in request:
        result["roll_forward"] = _roll_forward(request["opening"], now)
    if request["backtest_dates"]:
        result["backtests"], skipped = backtests(
            request, now, prepared.last_known_day, within(progress, share, 1), solver
        )
        result["warnings"] = [*result["warnings"], *skipped]
    return result


def _to_date(histories: list[History]) -> Result:
    return {
        "units": int(sum(history.sales.units.sum() for history in histories)),
        "claims_to_date": int(sum(history.claim_count for history in histories)),
        "paid": _summed(sum(history.claims.paid.sum() for history in histories)),
    }


def _summed(money: float) -> float:
    """Without the dust that adding decimal amounts in binary leaves."""
    return round(float(money), 6)


def _reach_each_product(total: Result, products: list[Result]) -> None:
    """The total's moments miss the long tail of one uncertain product. Its upper bound must cover that product's."""
    for name in ("claims", "reserve", "unreported", "next_12_months", "present_value"):
        bounded = [product[name] for product in products if product[name]["upper"] is not None]
        if total[name]["upper"] is not None and bounded:
            reach = total[name]["estimate"] + max(own["upper"] - own["estimate"] for own in bounded)
            if reach > total[name]["upper"] * (1 + 1e-9):
                total[name]["upper"] = float(round(reach)) if name == "claims" else reach


def _to_come(claims: FutureAmounts, costs: FutureAmounts, level: Level) -> Result:
    sums = estimates_json(costs.part(slice(MONTHS)).bounds(level), level)
    count = estimates_json(claims.part([WHOLE]).bounds(level, counts=True), level)[0]
    return {"claims": count, **dict(zip(_SUMS, sums, strict=True))}


def _product_json(history: History, found: ProductReserve | None, level: Level) -> Result:
    row = {"product": history.product, **_to_date([history])}
    if found is None:
        nothing = dict.fromkeys(("claims", *_SUMS), estimate_json(0.0, 0.0, 0.0, level))
        return row | nothing | {"cost_per_unit": estimate_json(None, np.nan, np.nan, level), "assumptions": None}
    timing, cost, sales = found.timing, found.cost, history.sales
    assumptions = {
        "warranty_length": history.terms.warranty_length,
        "family": history.terms.family,
        "rate_source": found.prior.source if found.prior else "own",
        "extrapolated": found.run_off.extrapolated,
        "not_in_service": int(sales.units[np.isnan(sales.started)].sum()) if timing.dated_service else None,
        "service_delay": timing.shelf.mean,
        "service_delay_source": timing.shelf.source,
        "reporting_lag": timing.lag.mean,
        "reporting_lag_source": timing.lag.source,
        "cost_per_claim": cost.mean,
        "cost_source": cost.source,
        "cost_variation": np.sqrt(cost.dispersion),
        "cost_trend": np.expm1(cost.trend) if cost.trend_error < 0.1 else None,
    }
    return row | _to_come(found.run_off.claims, found.run_off.costs, level) | {"assumptions": assumptions}


def _periods_json(now: Valued, level: Level) -> list[Result]:
    claims, costs = (amounts.part(slice(MONTHS, None)) for amounts in (now.reserve.claims, now.reserve.costs))
    months = np.arange(costs.mean.size)
    columns: dict[str, Any] = {
        "index": months + 1,
        "period": now.months.labels(months),
        "claims": estimates_json(claims.bounds(level, counts=True), level),
        "cost": estimates_json(costs.bounds(level), level),
        "remaining": np.append(costs.mean[::-1].cumsum()[::-1], 0.0)[1:],
    }
    return rows_of(columns)


def _history_json(now: Valued) -> list[Result]:
    claims = [history.claims for history in now.histories]
    reported, number, paid = (
        np.concatenate([getattr(own, name) for own in claims]) for name in ("reported", "number", "paid")
    )
    months = np.arange(month_of(reported).min(initial=0), 0)
    counts, costs = (np.bincount(month_of(reported) + months.size, values, months.size) for values in (number, paid))
    return rows_of(
        {"period": now.months.labels(months), "claims": counts.astype(int), "cost": list(map(_summed, costs))}
    )


def _worsening_json(now: Valued) -> list[Result]:
    return [
        {
            "kind": "product" if excess.lot is None else "lot",
            "product": now.reserve.products[product].history.product,
            "lot": None if excess.lot is None else now.months.labels(np.array([excess.lot]))[0],
            "observed": int(excess.observed),
            "expected": excess.expected,
            "ratio": excess.observed / excess.expected,
            "p_value": excess.p_value,
            "excess_cost": excess.cost,
        }
        for product, excess in now.reserve.worsening
    ]


def _roll_forward(opening: Request, now: Valued) -> Result:
    since, closing = now.time_after(opening["date"]), now.reserve.costs.mean[WHOLE]
    accrued = sum(
        product.history.sales.units[product.history.sales.sold > since].sum() * product.run_off.costs.mean[PER_UNIT]
        for product in now.reserve.products
    )
    paid = _summed(sum(history.claims.paid[history.claims.reported > since].sum() for history in now.histories))
    return {
        "opening_date": opening["date"],
        "opening": opening["reserve"],
        "accrued": accrued,
        "paid": paid,
        "change_in_estimate": closing - opening["reserve"] - accrued + paid,
        "closing": closing,
    }


def seconds(request: Request) -> tuple[float, float]:
    """To prepare the products, and to solve them."""
    sales, terms = request["sales"], [request, *request["products"]]
    products = max(pc.count_distinct(trimmed(sales.members.get("product"), 1)).as_py(), 1)
    cover = max(own.get("warranty_length", 0) for own in terms)
    if (lengths := sales.members.get("warranty_length")) is not None and (lengths := lengths[lengths > 0]).size:
        products += min(products * np.unique(lengths).size, lengths.size)
        cover = max(cover, lengths.max())
    span = np.clip((np.datetime64(request["as_of"]) - sales.members["date"].min()).astype(float) / 30, 1, cover + 72)
    weights = min(span, len(sales) / products + 1) * (cover + 12) * cover
    days, rows = 1 + len(request["backtest_dates"]), len(sales) + len(request["claims"])
    fits = (products + 1) * (SECONDS_PER_PRODUCT + SECONDS_PER_WEIGHT * weights)
    return days * (SECONDS_PER_ROW * rows + 0.15 * fits), float(days * 0.85 * fits)


OPERATION = Operation(
    path="/v1/warranty/reserves",
    summary="Set a warranty reserve from tables of sales and claims, with its run-off and roll-forward",
    request_schema=WarrantyReserveRequest,
    result_schema=WarrantyReserveResult,
    run=run,
    cost=lambda request: sum(seconds(request)),
    examples=EXAMPLES,
    inputs=INPUTS,
    layouts=("exports",),
)
