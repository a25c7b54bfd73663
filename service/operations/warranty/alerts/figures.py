"""The findings of an early warning, as the members of the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, floor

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
from service.reliability.bounds.quantities import Estimates
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.design_changes import change_effect
from service.reliability.warranty.alerts.excess import ExcessToCome
from service.reliability.warranty.alerts.findings import Finding
from service.reliability.warranty.alerts.per_thousand import BuildMonth
from service.reliability.warranty.alerts.priors import ALERT_PRIORS
from service.reliability.warranty.alerts.watched_product import Alert, WatchedProduct
from service.reliability.warranty.reserves.history import History

_UNKNOWN = Estimate(estimate=None, lower=None, upper=None)


def sold_name(records: MatchedRecords, history: History) -> str | None:
    return records.products[records.sales.product[history.rows[0]]]


def alert_row(
    request: WarrantyAlertsRequest,
    finding: Finding,
    measured: Mapping[WatchedProduct, Alert],
    part_names: Sequence[str],
) -> WarrantyAlert:
    """`measured` has the finding's size under each of its product's covers."""
    level, alerts, product = request.level, list(measured.values()), next(iter(measured))
    ratio = Comparisons.pooled([it.compared for it in alerts]).estimate(ALERT_PRIORS.drift_sd**2, level)
    builds, observed = np.concatenate([it.builds for it in alerts]), sum(it.observed for it in alerts)
    costs = [it.excess_cost for it in alerts if it.excess_cost]

    def added(amounts: Sequence[ExcessToCome]) -> Estimates:
        """The covers share the defect, and so their errors."""
        return Estimates(*np.sum([it.bounds(level) for it in amounts], axis=0))

    claims = added([it.excess_claims for it in alerts])
    row = WarrantyAlert(
        product=product.name,
        part=None if finding.part is None else part_names[finding.part],
        attributes=dict(finding.attributes),
        built_from=str(builds.min()),
        built_to=str(builds.max()),
        units=round(sum(it.units for it in alerts)),
        observed=round(observed),
        expected=observed / ratio.estimate[0],
        ratio=Estimate.single(ratio, level),
        p_value=finding.p_value,
        excess_claims=Estimate.of(float(claims.estimate[0]), floor(claims.lower[0]), ceil(claims.upper[0]), level),
        excess_cost=Estimate.single(added(costs), level) if costs else _UNKNOWN,
        summary="",
        claims_per_thousand=[row for own, it in measured.items() for row in per_thousand_rows(own, it.per_thousand)],
    )
    return replace(row, summary=alert_sentence(row, product.cohorts.traced.has_build_dates, request.currency))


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
    request: WarrantyAlertsRequest,
    records: MatchedRecords,
    histories: Sequence[History],
    products: Sequence[WatchedProduct],
    findings: Mapping[str | None, Sequence[Finding]],
) -> Iterator[JudgedDesignChange]:
    built = {it: it.sales.built for it in histories} | {it.history: it.cohorts.traced.built for it in products}
    for stated, (name, change) in zip(request.design_changes, stated_changes(request, records), strict=True):
        start, changed = request.months.start_of(stated.built_from), [it for it in products if name in (None, it.name)]
        units = sum(
            float(it.sales.units @ (built[it] >= start)) for it in built if name in (None, sold_name(records, it))
        )
        sides = [found for own in changed if change and (found := own.before_and_after(change, findings[own.name]))]
        effect = change_effect(sides, request.level._replace(sides="two"))
        bounded = effect if request.sides == "two" else change_effect(sides, request.level)
        yield JudgedDesignChange(
            **vars(stated),
            units=round(units),
            ratio=Estimate.single(where_known(bounded.ratio), request.level),
            compared_from=None if effect.defect_from is None else str(effect.defect_from),
            verdict=effect.verdict,
            summary=change_sentence(stated, effect, units, request.confidence),
        )


def scanned_product(product: WatchedProduct) -> ScannedProduct:
    return ScannedProduct(
        product=product.history.product,
        units=round(product.history.sales.units.sum()),
        claims=round(np.sum(product.parts[None].number)),
        parts=sum(own.part is not None for own in product.scanned),
        months_of="build" if product.cohorts.traced.has_build_dates else "sale",
        attributes=[attribute.name for attribute in product.cohorts.attributes],
    )
