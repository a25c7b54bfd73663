"""The reserve as it would have been set on earlier days, against the claims that came."""

from collections.abc import Iterator

import numpy as np

from service.operations.legacy import Request, Result
from service.operations.legacy.results import estimates_json, level_of
from service.operations.warranty.reserves.valuing import Prepared, Solver, Valued, prepare
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.progress import Progress, within
from service.reliability.warranty.reserves.run_off import CURRENT, WHOLE


def earlier_days(request: Request, end: np.datetime64) -> Iterator[tuple[str, Prepared | Notice]]:
    """Each of `backtest_dates`, with its current part running to `end`, or with the reason why it has no reserve."""
    for day in sorted(set(request["backtest_dates"])):
        try:
            if np.datetime64(day) >= end:
                raise NotEstimable("The claims end before it.")
            yield day, prepare(request | {"as_of": day}, end)
        except (InvalidInput, NotEstimable) as error:
            yield day, _skipped(day, error)


def _skipped(day: str, error: Exception) -> Notice:
    return Notice("backtest_skipped", f"There is no backtest from {day}. {error}")


def backtests(
    request: Request, now: Valued, end: np.datetime64, progress: Progress, solver: Solver
) -> tuple[list[Result], list[Notice]]:
    level, days, rows, notices = level_of(request), len(request["backtest_dates"]), [], []
    for index, (day, prepared) in enumerate(earlier_days(request, end)):
        if isinstance(prepared, Notice):
            notices.append(prepared)
            continue
        try:
            then = prepared.valued(within(progress, index / days, (index + 1) / days), solver)
        except NotEstimable as error:
            notices.append(_skipped(day, error))
            continue
        cut, count, cost = now.time_after(day), 0.0, 0.0
        for product in now.reserve.products:
            sales, claims = product.history.sales, product.history.claims
            since = (claims.reported > cut) & (sales.sold[claims.sale] < cut)
            count += claims.number[since].sum()
            cost += claims.paid[since].sum()
            if product.history.terms.cost_per_claim is None:
                cost += product.cost.mean * claims.number[since & np.isnan(claims.unit_cost)].sum()
        whole, forecast = estimates_json(then.reserve.costs.part([WHOLE, CURRENT]).bounds(level), level)
        rows.append(
            {
                "as_of": day,
                "reserve": whole,
                "claims": estimates_json(then.reserve.claims.part([CURRENT]).bounds(level, counts=True), level)[0],
                "cost": forecast,
                "actual_claims": int(count),
                "actual_cost": cost,
                "error": forecast["estimate"] / cost - 1 if cost else None,
            }
        )
    return rows, notices
