"""A product's sales, and the accepted claims that are matched to them."""

from dataclasses import dataclass
from typing import NamedTuple

from service.reliability.types import Array, Indices, Mask


class WarrantyTerms(NamedTuple):
    """What the caller states about a product. Lengths are in months, and the two delays are means."""

    warranty_length: float
    cost_per_claim: float | None = None
    service_delay: float | None = None
    reporting_lag: float | None = None
    family: str | None = None


class ProductSales(NamedTuple):
    """A product's rows of sales: the time of sale, the start of service, and the units net of credit notes."""

    sold: Array
    started: Array  # NaN without a service date
    units: Array


class ProductClaims(NamedTuple):
    """A product's rows of accepted claims, each matched to one of its sales."""

    sale: Indices  # a row of the product's sales
    exact: Mask  # whether that row is certainly the unit's own, and not just one of the same order or month
    reported: Array
    failed: Array  # NaN without a failure date
    number: Array  # the claims in the row; 0 if it only adjusts the cost, or was undone
    unit_cost: Array  # the cost of one claim; NaN without a cost
    paid: Array  # the row's whole cost; without one, its claims at `cost_per_claim`, or else 0


@dataclass(frozen=True, eq=False)
class History:
    """All that is known about one product. Times are in months from `as_of`, and so are negative."""

    product: str | None
    terms: WarrantyTerms
    sales: ProductSales
    claims: ProductClaims

    @property
    def claim_count(self) -> float:
        return float(self.claims.number.sum())

    @property
    def name(self) -> str:
        """The product's name, for a message."""
        return "the product" if self.product is None else self.product
