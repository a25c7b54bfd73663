"""A product's sales, and the accepted claims that are matched to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask

NO_PART = -1


class WarrantyTerms(NamedTuple):
    """What the caller states about a product. Lengths are in months, and the two delays are means."""

    warranty_length: float
    cost_per_claim: float | None = None
    service_delay: float | None = None
    reporting_lag: float | None = None
    family: str | None = None
    usage_limit: float | None = None


class Cover(NamedTuple):
    """Cover ends at this many months of service or at this usage, whichever comes first."""

    months: float
    usage_limit: float | None


class DesignChange(NamedTuple):
    """Units that are built from this time on have a changed design: of one part, or of any if `part` is None."""

    built_from: float
    part: int | None


class ProductSales(NamedTuple):
    """A product's rows of sales: the times of sale, service and build, and the units net of credit notes."""

    sold: Array
    started: Array  # NaN without a service date
    units: Array
    built: Array  # the time of sale, where there is no build date


class Attribute(NamedTuple):
    """Something that is known of the units, such as their plant."""

    name: str
    labels: Sequence[str]
    of_sale: Indices  # for each row of sales: a place in `labels`, or -1 for a blank

    def of_rows(self, rows: Indices) -> "Attribute":
        """Return the attribute of these rows of sales, with only the labels that they have."""
        own = self.of_sale[rows]
        used = np.flatnonzero(np.bincount(own + 1)[1:])
        return Attribute(
            self.name, [self.labels[at] for at in used.tolist()], np.where(own < 0, -1, used.searchsorted(own))
        )


class ProductClaims(NamedTuple):
    """A product's rows of accepted claims, each matched to one of its sales."""

    sale: Indices  # a row of the product's sales
    exact: Mask  # whether that row is certainly the unit's own, and not just one of the same order or month
    reported: Array
    failed: Array  # NaN without a failure date
    number: Array  # the claims in the row; 0 if it only adjusts the cost, or was undone
    unit_cost: Array  # the cost of one claim; NaN without a cost
    paid: Array  # the row's whole cost; without one, its claims at `cost_per_claim`, or else 0
    part: Indices  # a place in the list of all parts' names, or `NO_PART`
    usage: Array  # the odometer or hour meter at the failure; NaN without a reading

    @classmethod
    def joined(cls, tables: Sequence["ProductClaims"]) -> "ProductClaims":
        """Return the rows of all these tables. Each `sale` stays a row of its own product's sales."""
        return cls._make(map(np.concatenate, zip(*tables, strict=True)))

    def select(self, rows: Mask) -> "ProductClaims":
        """Return the rows that the mask picks."""
        return ProductClaims._make(column[rows] for column in self)


@dataclass(frozen=True, eq=False)
class History:
    """All that is known about one product. Times are in months from `as_of`, and so the past is negative."""

    product: str | None
    terms: WarrantyTerms
    sales: ProductSales
    claims: ProductClaims  # without those of campaigns
    campaigns: ProductClaims
    changes: Sequence[DesignChange] = ()  # in order of time
    planned: ProductSales | None = None  # the sales that are still to be made
    standard_cover: float | None = None  # the product's usual months of cover, if these units have more
    rows: Indices = field(default_factory=lambda: np.zeros(0, np.intp))  # of its `sales`, among those of all products
    untied: bool = False  # whether its claims name no sale, so that their ages are not known
    assumed_parts: Indices = field(default_factory=lambda: np.zeros(0, np.intp))  # the claims whose part was filled in

    @property
    def claim_count(self) -> float:
        """The number of claims, without those of campaigns."""
        return float(self.claims.number.sum())

    @property
    def all_claims(self) -> ProductClaims:
        """The claims and those of campaigns together, with their parts as they were recorded."""
        every = ProductClaims.joined([self.claims, self.campaigns])
        every.part[self.assumed_parts] = NO_PART
        return every

    @property
    def name(self) -> str:
        """The product's name, for a message."""
        return "the product" if self.product is None else self.product
