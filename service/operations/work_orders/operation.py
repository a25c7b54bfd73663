"""POST /v1/work-orders."""

import numpy as np

from service.operations.operation import Operation
from service.operations.schemas.results import Estimate, rows_of
from service.operations.work_orders.cautions import log_cautions
from service.operations.work_orders.components import fit_components, fitting_seconds, stated_mean
from service.operations.work_orders.examples import EXAMPLES
from service.operations.work_orders.log import MaintenanceLog
from service.operations.work_orders.request import WorkOrderRequest
from service.operations.work_orders.result import (
    AssetFailures,
    FleetTotals,
    LogReconciliation,
    WorkOrderResult,
    WorkTypeCount,
)
from service.reliability.progress import Progress
from service.reliability.types import Mask
from service.reliability.work_orders.events import stated_sums
from service.reliability.work_orders.failure_rates import FailureRates

SECONDS_PER_ORDER, SECONDS_PER_ASSET = 1e-6, 2e-5


def run(request: WorkOrderRequest, progress: Progress) -> WorkOrderResult:
    log, events = request.log, request.log.events
    rates = FailureRates(log.watches, events.asset[events.failed], events.day[events.failed])
    bad_actors = rates.bad_actors(request.false_alarm_probability)
    components, notices = fit_components(request, progress)
    mtbf, lower, upper = rates.mtbf(request.level)
    counts = np.bincount(log.types.codes)[: len(log.types.names)]
    meanings = [meaning.value for meaning in log.types.meanings]
    return WorkOrderResult(
        total=FleetTotals(
            assets=len(log.assets),
            failures=rates.total,
            days=int(rates.days.sum()),
            mtbf=Estimate.of(mtbf if rates.total else None, lower, upper, request.level),
            mttr=stated_mean(events.downtime[events.failed]),
            cost=_total(log, "cost"),
            downtime=_total(log, "downtime"),
            dispersion=rates.dispersion,
        ),
        assets=_asset_rows(log, rates, bad_actors),
        components=components,
        types=rows_of(WorkTypeCount, type=log.types.names, meaning=meanings, work_orders=counts),
        reconciliation=LogReconciliation(
            work_orders=log.orders.reconciliation(), assets=log.register.reconciliation() if log.register else None
        ),
        settings={"start": str(log.start), "as_of": str(log.as_of), "time_unit": "days"},
        warnings=[*log_cautions(request, rates, bad_actors), *notices],
    )


def _total(log: MaintenanceLog, member: str) -> float | None:
    """The failures' cost or downtime. With no failure it is 0, provided that the log states such amounts."""
    amounts = getattr(log.events, member)[log.events.failed]
    stated = amounts if amounts.size else log.orders.columns.members.get(member, amounts)
    return None if stated_mean(stated) is None else float(np.nansum(amounts))


def _asset_rows(log: MaintenanceLog, rates: FailureRates, bad_actors: Mask) -> list[AssetFailures]:
    """Assets that tie keep the order of their names, so that the order of the rows does not matter."""
    events, names = log.events, np.array(log.assets, object)

    def by_asset(member: str) -> np.ndarray:
        if _total(log, member) is None:
            return np.full(names.size, None)
        amounts = getattr(events, member)[events.failed]
        sums = np.where(rates.failures > 0, stated_sums(events.asset[events.failed], amounts, names.size), 0)
        return np.where(np.isnan(sums), np.array(None), sums)

    by_name = names.argsort()
    order = by_name[(rates.expected - rates.failures)[by_name].argsort(kind="stable")]
    columns = {
        "asset": names,
        "failures": rates.failures,
        "expected": rates.expected,
        "days": rates.days,
        "cost": by_asset("cost"),
        "downtime": by_asset("downtime"),
        "p_value": rates.p_values,
        "bad_actor": bad_actors,
    }
    return rows_of(AssetFailures, **{name: column[order] for name, column in columns.items()})


def cost(request: WorkOrderRequest) -> float:
    rows = SECONDS_PER_ORDER * len(request.work_orders) + SECONDS_PER_ASSET * len(request.log.assets)
    return 0.01 + rows + fitting_seconds(request)


OPERATION = Operation(
    path="/v1/work-orders",
    summary="Find the bad actors, the MTBF and each component's life from a maintenance system's work orders",
    run=run,
    title="Work orders",
    main_options=("start", "as_of", "currency"),
    cost=cost,
    examples=EXAMPLES,
    layouts=("work_orders",),
    model_version="3",
)
