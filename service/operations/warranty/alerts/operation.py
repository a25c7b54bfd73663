"""POST /v1/warranty/alerts."""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from service.operations.operation import ExportNeeds, Operation
from service.operations.warranty.alerts import figures
from service.operations.warranty.alerts.examples import EXAMPLES
from service.operations.warranty.alerts.request import WarrantyAlertsRequest
from service.operations.warranty.alerts.result import WarrantyAlertsResult
from service.operations.warranty.reserves.codes import named_alike, trimmed
from service.operations.warranty.reserves.histories import histories_of, unsold_products, unused_design_changes
from service.operations.warranty.reserves.operation import seconds
from service.operations.warranty.reserves.records import MatchedRecords, matched_records, stale_exports
from service.reliability.progress import Progress
from service.reliability.warranty.alerts.cautions import alert_cautions
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.watched_product import WatchedProduct
from service.reliability.warranty.reserves.history import Attribute
from service.reliability.warranty.reserves.projection import Valuation
from service.reliability.warranty.reserves.tasks import tasks_of, with_units

SECONDS_PER_SCAN, SECONDS_PER_ROW = 5e-4, 2e-7  # for each attribute, and once more for none
SCAN_OVER_A_FIT = 0.5


def run(request: WarrantyAlertsRequest, progress: Progress) -> WarrantyAlertsResult:
    records = matched_records(request)
    products = list(_watched(request, records))
    priorities = sum(claims.priority for product in products for claims in product.scanned)
    alerts, variants, per_thousand = [], {}, []
    for done, product in enumerate(products, 1):
        found, variants[product] = product.search(priorities, request.false_alarm_probability)
        alerts += [figures.alert_row(request, product, alert, records.part_names) for alert in found]
        per_thousand += figures.per_thousand_rows(product, product.per_thousand())
        progress(done / len(products))
    alerts.sort(key=lambda it: (-(it.excess_cost.estimate or 0), -(it.excess_claims.estimate or 0), it.p_value))
    return WarrantyAlertsResult(
        alerts=alerts,
        design_changes=list(figures.judged_changes(request, records, products)),
        claims_per_thousand=per_thousand,
        products=list(map(figures.scanned_product, products)),
        reconciliation=records.reconciliation,
        warnings=[
            *stale_exports(request, records, products[0].cohorts.task.experience.window),
            *records.notices,
            *unsold_products(request, records.products),
            *unused_design_changes(request, records),
            *alert_cautions(products, variants, records.part_names, request.months),
        ],
    )


def _watched(request: WarrantyAlertsRequest, records: MatchedRecords) -> Iterator[WatchedProduct]:
    histories, months, size = with_units(histories_of(request, records)), request.months, len(request.sales)
    tasks = tasks_of(histories, months.at(np.unique(records.claims.reported)), Valuation(), needs_costs=False)
    attributes = [Attribute(name, *named_alike(trimmed(it, size))) for name, it in request.sales.attributes.items()]
    for history, task in zip(histories, tasks, strict=True):
        own = [it.of_rows(history.rows) for it in attributes]
        yield WatchedProduct(Cohorts.of(history, task, months, own), own)


def _seconds(request: WarrantyAlertsRequest) -> float:
    preparing, solving = seconds(request)
    parts, products = (
        pc.count_distinct(trimmed(table.members.get(name), 1)).as_py() + 1
        for table, name in ((request.claims, "part"), (request.sales, "product"))
    )
    scans = SECONDS_PER_SCAN * min(parts * products, len(request.claims) / 10) + SECONDS_PER_ROW * len(request.sales)
    return preparing + SCAN_OVER_A_FIT * solving + scans * (1 + len(request.sales.attributes))


OPERATION = Operation(
    path="/v1/warranty/alerts",
    summary="Find which part, built when and where, is going bad, from tables of sales and claims",
    run=run,
    cost=_seconds,
    examples=EXAMPLES,
    layouts=("exports",),
    export_needs=ExportNeeds(attributes=True),
)
