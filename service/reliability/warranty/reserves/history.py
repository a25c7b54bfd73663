"""A product's sales, and the accepted claims that are tied to them."""

from dataclasses import dataclass
from typing import NamedTuple

from service.reliability.types import Array, Indices, Mask


class WarrantyTerms(NamedTuple):
    warranty_length: float
    cost_per_claim: float | None = None
    service_delay: float | None = None
    reporting_lag: float | None = None
    family: str | None = None


class ProductSales(NamedTuple):
    sold: Array
    started: Array  # NaN without a service date
    units: Array


class ProductClaims(NamedTuple):
    sale: Indices  # a row of the product's sales
    exact: Mask  # whether that row is surely the unit's own, and not just of its order or month
    reported: Array
    failed: Array  # NaN without a failure date
    number: Array  # 0 for a row that only adjusts the cost, or that was undone
    unit_cost: Array  # NaN without a cost
    paid: Array  # the row's whole cost, or what stands in for it; else 0


@dataclass(frozen=True, eq=False)
class History:
    """Times are in months from `as_of`."""

    product: str | None
    terms: WarrantyTerms
    sales: ProductSales
    claims: ProductClaims

    @property
    def claim_count(self) -> float:
        return float(self.claims.number.sum())

    @property
    def name(self) -> str:
        return "the product" if self.product is None else self.product
