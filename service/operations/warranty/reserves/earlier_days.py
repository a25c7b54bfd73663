"""The reserve as it would have been set on earlier days: on the opening date, and on those of the backtests."""

from dataclasses import replace
from functools import partial

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty.reserves.closing import ClosingReserve
from service.operations.warranty.reserves.request import EARLIER_DAYS, WarrantyReserveRequest
from service.operations.warranty.reserves.result import ReserveBacktest
from service.operations.warranty.reserves.valuing import PREPARING, AddUp, MatchedProducts
from service.reliability.bounds.quantities import Level
from service.reliability.errors import NotEstimable, Notice, Refusal
from service.reliability.progress import Progress, within
from service.reliability.sharing import Workers
from service.reliability.warranty.reserves.movements import OpeningReserves
from service.reliability.warranty.reserves.run_off import CURRENT, WHOLE
from service.reliability.warranty.reserves.tasks import Catalogue, fit_products
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.totals import LastYearsSales, ReserveTotal


def backtests(
    request: WarrantyReserveRequest, now: ClosingReserve, workers: Workers, progress: Progress
) -> tuple[list[ReserveBacktest], list[Notice]]:
    """Return the backtests, and a warning for each day that has none.

    The current part of each runs to `as_of`, or to the last claim if the export of claims stops early.
    """
    days = sorted(set(request.backtest_dates))

    def backtest(place: int, day: str) -> ReserveBacktest | Notice:
        try:
            end = request.claims.members["date"].max() if now.window.stop < 0 else request.months.as_of
            if np.datetime64(day) >= end:
                raise NotEstimable("The claims end on or before that date, so there is nothing to compare with.")
            dealt = _deal(request, day, end, workers)
            earlier = _total(
                *dealt, request.level, workers, within(progress, place / len(days), (place + 1) / len(days))
            )
        except Refusal as refusal:
            return Notice("backtest_skipped", f"There is no backtest from {day}. {refusal}", (EARLIER_DAYS,))
        claims, cost = now.actual[place].tolist()
        return _backtest(day, earlier, int(claims), cost, request.level)

    found = [workers.once(partial(backtest, place, day)) for place, day in enumerate(days)]
    return [it for it in found if isinstance(it, ReserveBacktest)], [it for it in found if isinstance(it, Notice)]


def opening_reserves(
    request: WarrantyReserveRequest, day: str, now: ClosingReserve, workers: Workers, progress: Progress
) -> OpeningReserves | None:
    """Return the reserve of the opening date, as it was then and with today's delays. It may have none."""

    def both() -> OpeningReserves | None:
        try:
            catalogue, sales = _deal(request, day, None, workers)
            then = _total(catalogue, sales, request.level, workers, within(progress, 0, 0.5))
            stepped = catalogue._replace(seeks_steps=False)
            return OpeningReserves(
                then, _total(stepped, sales, request.level, workers, within(progress, 0.5, 1), now.timings)
            )
        except Refusal:
            return None

    return workers.once(both)


def _deal(
    request: WarrantyReserveRequest, day: str, current_until: np.datetime64 | None, workers: Workers
) -> tuple[Catalogue, LastYearsSales]:
    then = replace(request, as_of=day, future_sales=[], scenarios=[])
    return workers.once(lambda: MatchedProducts.of(then, current_until).deal(workers))


def _total(
    catalogue: Catalogue,
    sales: LastYearsSales,
    level: Level,
    workers: Workers,
    progress: Progress,
    timings: dict[str | None, Timing] | None = None,
) -> ReserveTotal:
    pooled = workers.once(lambda: fit_products(workers, catalogue, within(progress, 0, PREPARING), timings))
    return workers.round(AddUp(pooled, sales, level), AddUp.combine, within(progress, PREPARING, 1))


def _backtest(day: str, earlier: ReserveTotal, claims: int, cost: float, level: Level) -> ReserveBacktest:
    costs = Estimate.rows(earlier.bounds(level).costs, level)
    return ReserveBacktest(
        as_of=day,
        reserve=costs[WHOLE],
        claims=Estimate.single(earlier.claims.part([CURRENT]).bounds(level, counts=True), level),
        cost=costs[CURRENT],
        actual_claims=claims,
        actual_cost=cost,
        error=earlier.costs.mean[CURRENT] / cost - 1 if cost else None,
    )
