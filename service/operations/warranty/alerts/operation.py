"""POST /v1/warranty/alerts."""

from collections.abc import Iterator, Sequence
from itertools import groupby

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
from service.operations.warranty.reserves.records import ExportDays, MatchedRecords, matched_records, stale_exports
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.warranty.alerts.cautions import alert_cautions
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.findings import problems
from service.reliability.warranty.alerts.search import Search
from service.reliability.warranty.alerts.tracing import Traced
from service.reliability.warranty.alerts.watched_product import WatchedProduct
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import Attribute, History
from service.reliability.warranty.reserves.projection import Valuation
from service.reliability.warranty.reserves.tasks import stepped_tasks, with_units

SECONDS_PER_SCAN, SECONDS_PER_ROW = 5e-4, 2e-7  # for each attribute, and once more for none
SCAN_OVER_A_FIT = 0.5
_NO_CLAIMS = Notice(
    "not_scanned", "Nothing was scanned, because these sales have no accepted claims other than campaign claims."
)


def run(request: WarrantyAlertsRequest, progress: Progress) -> WarrantyAlertsResult:
    records = matched_records(request)
    histories = with_units(histories_of(request, records))
    has_claims = any(history.claim_count for history in histories)
    products = list(_watched(request, records, histories)) if has_claims else []
    priorities = sum(claims.priority for product in products for claims in product.scanned)
    alerts, findings, per_thousand = [], {}, []
    searched: dict[WatchedProduct, Search] = {}
    for name, covers in groupby(products, key=lambda product: product.name):
        searches = {own: own.search(priorities, request.false_alarm_probability) for own in covers}
        findings[name] = found = problems(it for search in searches.values() for it in search.findings)
        for finding in found:
            measured = {own: alert for own, search in searches.items() if (alert := own.alert(finding, found, search))}
            alerts += [figures.alert_row(request, finding, measured, records.part_names)] if measured else []
        per_thousand += [row for own in searches for row in figures.per_thousand_rows(own, own.per_thousand())]
        searched |= searches
        progress(len(searched) / len(products))
    alerts.sort(key=lambda it: (-(it.excess_cost.estimate or 0), -(it.excess_claims.estimate or 0), it.p_value))
    return WarrantyAlertsResult(
        alerts=alerts,
        design_changes=list(figures.judged_changes(request, records, histories, products, findings)),
        claims_per_thousand=per_thousand,
        products=list(map(figures.scanned_product, products)),
        reconciliation=records.reconciliation,
        warnings=[
            *stale_exports(
                request, ExportDays.of(request), products[0].experience.window if products else ReportingWindow()
            ),
            *records.notices,
            *unsold_products(request, records.products),
            *unused_design_changes(request, records),
            *(alert_cautions(products, searched, records.part_names, request.months) if products else [_NO_CLAIMS]),
        ],
    )


def _watched(
    request: WarrantyAlertsRequest, records: MatchedRecords, histories: Sequence[History]
) -> Iterator[WatchedProduct]:
    months, size = request.months, len(request.sales)
    reported = months.at(np.unique(records.claims.reported))
    tasks = stepped_tasks(histories, reported, Valuation(), seeks_steps=False).tasks
    attributes = [Attribute(name, *named_alike(trimmed(it, size))) for name, it in request.sales.attributes.items()]
    has_build_date = ~np.isnat(records.sales.rows.days("build_date"))
    orders = np.where(np.isin(records.orders.sales, records.orders.claims), records.orders.sales, -1)
    for history, task in zip(histories, tasks, strict=True):
        own = [it.of_rows(history.rows) for it in attributes]
        traced = Traced.of(history, months, own, has_build_date[history.rows], orders[history.rows])
        yield WatchedProduct(Cohorts.of(history, task, months, traced), own, figures.sold_name(records, history))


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
    summary="Find which part, built when and where, has a raised claim rate, from tables of sales and claims",
    run=run,
    title="Early warning",
    main_options=("as_of", "warranty_length", "usage_limit", "currency"),
    cost=_seconds,
    examples=EXAMPLES,
    layouts=("exports",),
    export_needs=ExportNeeds(attributes=True),
    model_version="4",
)
