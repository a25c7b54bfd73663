"""A request's two tables as they stood on `as_of`: tidied, matched to each other, and checked for being out of date."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from service.operations.problems import check_limit
from service.operations.warranty.reserves.claims import MatchedClaims, matched_claims
from service.operations.warranty.reserves.codes import Codes, codes_of, named_alike, trimmed
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.operations.warranty.reserves.repairs import leave_out_repairs
from service.operations.warranty.reserves.request import ExportsRequest
from service.operations.warranty.reserves.result import Reconciliation
from service.operations.warranty.reserves.sales import NetSales, net_sales
from service.reliability.errors import Notice, Remedy
from service.reliability.numerics.threads import threaded_map
from service.reliability.types import Indices
from service.reliability.warranty.reserves.cautions import EXPORT_CLAIMS
from service.reliability.warranty.reserves.gaps import ReportingWindow, stops_early
from service.reliability.warranty.reserves.matching import Identifiers
from service.reliability.warranty.reserves.months import Days, distinct_days


class MatchedRecords(NamedTuple):
    products: list[str | None]  # their names, in order of first appearance
    sales: NetSales
    claims: MatchedClaims
    part_names: list[str]
    parts: Indices  # of each claim: a place in `part_names`, or -1
    orders: Identifiers

    @property
    def notices(self) -> list[Notice]:
        return self.sales.rows.notices + self.claims.rows.notices

    @property
    def reconciliation(self) -> Reconciliation:
        return Reconciliation(sales=self.sales.rows.reconciliation(), claims=self.claims.rows.reconciliation())


def matched_records(request: ExportsRequest) -> MatchedRecords:
    def codes_in(name: str) -> Codes:
        return codes_of(*(trimmed(table.members.get(name), len(table)) for table in (request.sales, request.claims)))

    names, *keys = threaded_map(codes_in, ("product", "serial", "order"), len(request.sales))
    serials, orders = (Identifiers(codes.sales, codes.claims, codes.stated) for codes in keys)
    labels, products = _products(names)
    sold = TrackedRows("sales", request.sales)
    leave_out_repairs(sold, request.claims, products, serials)
    sales = net_sales(sold, request.months.as_of, products.sales, serials.sales, orders.sales)
    parts = named_alike(trimmed(request.claims.members.get("part"), len(request.claims)))
    return MatchedRecords(labels, sales, matched_claims(request, sales, products, serials, orders), *parts, orders)


def _products(names: Codes) -> tuple[list[str | None], Identifiers]:
    """Return the products' names, and the product of each row. Sales with no name are one product, named None."""
    check_limit("points", len(names.labels), "products", "/sales")
    labels: list[str | None] = names.labels.to_pylist()
    sold, claimed = names.sales, names.claims
    if (blank := sold < 0).any():
        place = int(sold[: blank.argmax()].max(initial=-1)) + 1
        labels.insert(place, None)
        sold, claimed = np.where(blank, place, sold + (sold >= place)), claimed + (claimed >= place)
    if len(labels) == 1:
        claimed = np.where(~names.stated | (labels[0] is None), 0, claimed)
    return labels, Identifiers(sold, claimed, names.stated)


class ExportDays(NamedTuple):
    """The distinct days of the sales and of the claims."""

    sold: Days
    reported: Days

    @classmethod
    def of(cls, request: ExportsRequest) -> "ExportDays":
        tables = request.sales, request.claims
        return cls(*(distinct_days(it.members.get("date", np.zeros(0, "datetime64[D]"))) for it in tables))


def stale_exports(request: ExportsRequest, days: ExportDays, window: ReportingWindow) -> Iterator[Notice]:
    """Warn of an export that stops well before `as_of`, and of claims that start well after the sales."""
    (sold, reported), months = days, request.months
    if stops_early(months.at(sold)):
        message = (
            f"The last sale is dated {sold.max()}, {(months.as_of - sold.max()).astype(int)} days before `as_of`. "
            "Units sold since then are not counted. Unless selling has stopped, export the sales again."
        )
        yield Notice("stale_sales", message, (Remedy("Send the sales up to `as_of`", ask="sales"),))
    if window.stop < 0:
        last = reported.max()
        message = (
            f"The last claim is dated {last}, {(months.as_of - last).astype(int)} days before `as_of`. The export was "
            "assumed to end there, so the gap does not lower the claim rate. Any claims reported during the gap are "
            "missing from all of these figures. Export the claims again."
        )
        earlier = Remedy(f"Take the figures as of {last} instead", {"as_of": str(last)})
        stays_last = str(last) > max(request.earlier_dates, default="")
        yield Notice("stale_claims", message, (EXPORT_CLAIMS, earlier) if stays_last else (EXPORT_CLAIMS,))
    if window.start > window.stop + ReportingWindow().start:
        message = (
            f"The first claim is dated {reported.min()}, long after the first sales should have had claims. The "
            "earlier months were assumed to be missing from the export, and were left out of the fit."
        )
        yield Notice("claims_start_late", message, (EXPORT_CLAIMS,))
