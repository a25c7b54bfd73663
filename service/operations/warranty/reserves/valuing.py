"""From a request to the tasks of its reserve, on `as_of` or on the earlier days of its backtests."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.histories import histories_of
from service.operations.warranty.reserves.records import MatchedRecords, matched_records
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.reliability.errors import NotEstimable, Refusal
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.reserve import Task, tasks_of
from service.reliability.warranty.reserves.run_off import Valuation


class PreparedReserve(NamedTuple):
    records: MatchedRecords
    histories: list[History]
    tasks: list[Task]


def prepare(request: WarrantyReserveRequest, current_until: np.datetime64 | None = None) -> PreparedReserve:
    """Do all but the products' fits. The reserve's current part runs to `current_until`, or else for a year."""
    records, months = matched_records(request), request.months
    histories = histories_of(request, records)
    valuation = Valuation(request.discount_rate, request.cost_inflation)
    if current_until is not None:
        valuation = valuation._replace(current_months=months.end_of(current_until))
    tasks = tasks_of(histories, months.at(np.unique(records.claims.reported)), valuation)
    return PreparedReserve(records, histories, tasks)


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
            yield day, prepare(replace(request, as_of=day), end)
        except Refusal as refusal:
            yield day, refusal
