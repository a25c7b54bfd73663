"""From a request to the tasks of its reserve, on `as_of` or on the earlier days of its backtests."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.histories import histories_of
from service.operations.warranty.reserves.records import MatchedRecords, matched_records
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.reliability.errors import NotEstimable, Refusal
from service.reliability.progress import no_progress
from service.reliability.types import Array
from service.reliability.warranty.reserves.build_steps import BuildStep
from service.reliability.warranty.reserves.history import Cover, History
from service.reliability.warranty.reserves.movements import OpeningReserves
from service.reliability.warranty.reserves.projection import Task, Valuation
from service.reliability.warranty.reserves.reserve import Solver, reserve_of
from service.reliability.warranty.reserves.tasks import stepped_tasks, tasks_of, with_units


class PreparedReserve(NamedTuple):
    records: MatchedRecords
    histories: list[History]
    tasks: list[Task]
    reported: Array  # the times of all the claims in the export
    steps: dict[History, list[BuildStep]]  # which `histories` hold as changes of design


def prepare(
    request: WarrantyReserveRequest, current_until: np.datetime64 | None = None, *, needs_costs: bool = True
) -> PreparedReserve:
    """Do all but the products' fits. The reserve's current part runs to `current_until`, or else for a year.

    Claims without costs are refused only if the caller `needs_costs`.
    """
    records, months = matched_records(request), request.months
    histories = histories_of(request, records, request.future_sales)
    covers = [Cover(scenario.warranty_length, scenario.usage_limit) for scenario in request.scenarios]
    valuation = Valuation(request.discount_rate, request.cost_inflation, scenarios=covers)
    if current_until is not None:
        valuation = valuation._replace(current_months=months.end_of(current_until))
    reported = months.at(np.unique(records.claims.reported))
    histories, tasks, steps = stepped_tasks(histories, reported, valuation, needs_costs=needs_costs)
    return PreparedReserve(records, histories, tasks, reported, steps)


def _as_of(request: WarrantyReserveRequest, day: str) -> WarrantyReserveRequest:
    return replace(request, as_of=day, future_sales=[], scenarios=[])


def opening_day(request: WarrantyReserveRequest, now: PreparedReserve) -> list[PreparedReserve]:
    """Prepare the reserve of the opening date, as it was then and with today's delays. There may be none to prepare."""
    if not request.opening:
        return []
    try:
        then = prepare(_as_of(request, request.opening.date))
        delays = {it.product: task.timing for it, task in zip(with_units(now.histories), now.tasks, strict=True)}
        return [then, then._replace(tasks=tasks_of(then.histories, then.reported, then.tasks[0].valuation, delays))]
    except Refusal:
        return []


def opening_reserves(request: WarrantyReserveRequest, now: PreparedReserve, solver: Solver) -> OpeningReserves | None:
    try:
        found = [reserve_of(it.histories, it.tasks, no_progress, solver) for it in opening_day(request, now)]
    except Refusal:
        return None
    return OpeningReserves(*found) if found else None


def earlier_days(
    request: WarrantyReserveRequest, now: PreparedReserve
) -> Iterator[tuple[str, PreparedReserve | Refusal]]:
    """Yield each of `backtest_dates` with its prepared reserve, or with the reason why it has none.

    The current part of each runs to `as_of`, or to the last claim if the export of claims stops early.
    """
    end = now.records.claims.reported.max() if now.tasks[0].experience.window.stop < 0 else request.months.as_of
    for day in sorted(set(request.backtest_dates)):
        try:
            if np.datetime64(day) >= end:
                raise NotEstimable("The claims end before it.")
            yield day, prepare(_as_of(request, day), end)
        except Refusal as refusal:
            yield day, refusal
