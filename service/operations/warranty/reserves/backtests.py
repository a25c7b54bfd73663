"""The reserve as it would have been set on earlier days, against the claims that came."""

from service.operations.schemas.results import Estimate
from service.operations.warranty.reserves.request import EARLIER_DAYS, WarrantyReserveRequest
from service.operations.warranty.reserves.result import ReserveBacktest
from service.operations.warranty.reserves.valuing import PreparedReserve, earlier_days
from service.reliability.bounds.quantities import Level
from service.reliability.errors import Notice, Refusal
from service.reliability.progress import Progress, within
from service.reliability.warranty.reserves.movements import actual_run_off
from service.reliability.warranty.reserves.reserve import Reserve, Solver, reserve_of
from service.reliability.warranty.reserves.run_off import CURRENT, WHOLE


def backtests(
    request: WarrantyReserveRequest, now: PreparedReserve, reserve: Reserve, progress: Progress, solver: Solver
) -> tuple[list[ReserveBacktest], list[Notice]]:
    """Return the backtests, and a warning for each day that has none."""
    days, rows, notices = len(request.backtest_dates), [], []
    for index, (day, then) in enumerate(earlier_days(request, now)):
        try:
            if isinstance(then, Refusal):
                raise then
            earlier = reserve_of(then.histories, then.tasks, within(progress, index / days, (index + 1) / days), solver)
        except Refusal as refusal:
            notices.append(Notice("backtest_skipped", f"There is no backtest from {day}. {refusal}", (EARLIER_DAYS,)))
        else:
            rows.append(_backtest(day, earlier, *actual_run_off(reserve, request.months.end_of(day)), request.level))
    return rows, notices


def _backtest(day: str, earlier: Reserve, claims: int, cost: float, level: Level) -> ReserveBacktest:
    costs = Estimate.rows(earlier.bounds(level)[0].costs, level)
    return ReserveBacktest(
        as_of=day,
        reserve=costs[WHOLE],
        claims=Estimate.single(earlier.claims.part([CURRENT]).bounds(level, counts=True), level),
        cost=costs[CURRENT],
        actual_claims=claims,
        actual_cost=cost,
        error=earlier.costs.mean[CURRENT] / cost - 1 if cost else None,
    )
