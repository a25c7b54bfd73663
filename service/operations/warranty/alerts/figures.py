"""The findings of an early warning, as the members of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from service.operations.schemas.results import Estimate, where_known
from service.operations.warranty.alerts.request import WarrantyAlertsRequest
from service.operations.warranty.alerts.result import (
    ClaimsPerThousand,
    JudgedDesignChange,
    ScannedProduct,
    WarrantyAlert,
)
from service.operations.warranty.alerts.sentences import alert_sentence, change_sentence
from service.operations.warranty.reserves.histories import stated_changes
from service.operations.warranty.reserves.records import MatchedRecords
from service.reliability.warranty.alerts.design_changes import change_effect
from service.reliability.warranty.alerts.per_thousand import BuildMonth
from service.reliability.warranty.alerts.watched_product import Alert, WatchedProduct

_UNKNOWN = Estimate(estimate=None, lower=None, upper=None)


def alert_row(
    request: WarrantyAlertsRequest, product: WatchedProduct, alert: Alert, part_names: Sequence[str]
) -> WarrantyAlert:
    level, builds = request.level, product.cohorts.builds
    ratio = alert.compared.estimate(alert.variance, level)
    row = WarrantyAlert(
        product=product.history.product,
        part=None if alert.part is None else part_names[alert.part],
        attributes=dict(alert.attributes),
        built_from=str(builds[alert.first_build]),
        built_to=str(builds[alert.last_build]),
        units=round(alert.units),
        observed=round(alert.observed),
        expected=alert.observed / ratio.estimate[0],
        ratio=Estimate.single(ratio, level),
        p_value=alert.p_value,
        excess_claims=Estimate.single(alert.excess_claims.bounds(level, counts=True), level),
        excess_cost=Estimate.single(alert.excess_cost.bounds(level), level) if alert.excess_cost else _UNKNOWN,
        summary="",
        claims_per_thousand=per_thousand_rows(product, alert.per_thousand),
    )
    return replace(row, summary=alert_sentence(row, product.cohorts.has_build_dates, request.currency))


def per_thousand_rows(product: WatchedProduct, months: Sequence[BuildMonth]) -> list[ClaimsPerThousand]:
    return [
        ClaimsPerThousand(
            product=product.history.product,
            built=str(product.cohorts.builds[month.build]),
            units=round(month.units),
            values=month.values.round(4).tolist(),
            complete=month.complete,
        )
        for month in months
    ]


def judged_changes(
    request: WarrantyAlertsRequest, records: MatchedRecords, products: Sequence[WatchedProduct]
) -> Iterator[JudgedDesignChange]:
    sold_as = [records.products[records.sales.product[own.history.rows[0]]] for own in products]
    for stated, (name, change) in zip(request.design_changes, stated_changes(request, records), strict=True):
        changed = [own for own, sold in zip(products, sold_as, strict=True) if name in (None, sold)]
        start = request.months.start_of(stated.built_from)
        units = sum(float(own.history.sales.units @ (own.cohorts.built >= start)) for own in changed)
        sides = [found for own in changed if change and (found := own.before_and_after(change))]
        effect = change_effect(sides, request.level._replace(sides="two"))
        bounded = effect if request.sides == "two" else change_effect(sides, request.level)
        yield JudgedDesignChange(
            **vars(stated),
            units=round(units),
            ratio=Estimate.single(where_known(bounded.ratio), request.level),
            verdict=effect.verdict,
            summary=change_sentence(stated, effect, units, request.confidence),
        )


def scanned_product(product: WatchedProduct) -> ScannedProduct:
    return ScannedProduct(
        product=product.history.product,
        units=round(product.history.sales.units.sum()),
        claims=round(np.sum(product.parts[None].number)),
        parts=sum(own.part is not None for own in product.scanned),
        months_of="build" if product.cohorts.has_build_dates else "sale",
        attributes=[attribute.name for attribute in product.cohorts.attributes],
    )
