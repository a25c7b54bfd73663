"""The request for a reserve."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.requests import BoundedRequest, RequestObject, member, nested, optional
from service.operations.warranty.lots_field import LabelField
from service.operations.warranty.records_field import Date
from service.operations.warranty.reserves.columns import LARGEST, LONGEST_COVER, ClaimsField, Columns, SalesField
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.months import Months

LONGEST_DELAY = 36
EARLIER_DAYS = Remedy("Choose other days to backtest from", ask="backtest_dates")


def _delay(description: str) -> fields.Number:
    return fields.Number(description, least=0, most=LONGEST_DELAY)


def _yearly_rate(description: str) -> fields.Number:
    return fields.Number(description, above=-0.5, below=1, load_default=0.0)


def _statuses(kind: str) -> fields.Items[str]:
    return fields.Items(fields.Text(), f"Statuses of {kind} claims, beyond the usual.", load_default=list)


class ReserveTerms(RequestObject):
    warranty_length: float | None = optional(
        fields.Number("Months of cover, from the start of service.", above=0, most=LONGEST_COVER)
    )
    cost_per_claim: float | None = optional(
        fields.Number("Stands in where claims have no cost.", least=0, most=LARGEST)
    )
    service_delay: float | None = optional(
        _delay("The mean months from sale to service, where sales have no `service_date`.")
    )
    reporting_lag: float | None = optional(
        _delay("The mean months from failure to report, where claims have no `failure_date`.")
    )
    family: Label | None = optional(LabelField("A product with few claims borrows from the others of its family."))


class ReserveProduct(ReserveTerms):
    product: Label = member(LabelField("As in `sales`."))


class OpeningReserve(RequestObject):
    date: str = member(Date("The day on which the last reserve was booked."))
    reserve: float = member(fields.Number("Its amount.", least=0))


class _ProductsList(fields.OncePerMember[list[ReserveProduct | None]], fields.Items[ReserveProduct]): ...


class WarrantyReserveRequest(BoundedRequest, ReserveTerms):
    sales: Columns = member(
        SalesField(metadata={"description": "Every sale whose units may have claimed or may yet."}), echoed=False
    )
    claims: Columns = member(
        ClaimsField(metadata={"description": "Every claim on them, repeats included."}), echoed=False
    )
    products: list[ReserveProduct] = member(
        _ProductsList(
            nested(ReserveProduct),
            "Each product's own terms. The top-level members are their defaults.",
            load_default=list,
        ),
        echoed=False,
    )
    accepted_values: list[str] = member(_statuses("accepted"))
    rejected_values: list[str] = member(_statuses("rejected"))
    as_of: str = member(Date("The day of the balance sheet. Later sales and claims are left out."))
    discount_rate: float = member(_yearly_rate("A year, for `present_value`: 0.04 is 4%."))
    cost_inflation: float = member(_yearly_rate("The rise in a claim's cost in a year."))
    opening: OpeningReserve | None = optional(nested(OpeningReserve, "The last reserve booked, for a roll-forward."))
    backtest_dates: list[str] = member(
        fields.Items(
            Date(""), "Earlier days from which to forecast again, and compare with the claims since.", load_default=list
        )
    )
    seed: int = member(fields.seed())

    @property
    def months(self) -> Months:
        return Months(np.datetime64(self.as_of))

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if not len(self.sales):
            message = "Holds no sales. Claims alone do not say how many units could claim."
            raise ValidationError({"sales": [Mendable(message)]})
        late = f"Must be before `as_of`, {self.as_of}."
        if self.opening and self.opening.date >= self.as_of:
            raise ValidationError({"opening": {"date": [Mendable(late)]}})
        for index, day in enumerate(self.backtest_dates):
            if day >= self.as_of:
                raise InvalidInput(late, f"/backtest_dates/{index}", [EARLIER_DAYS])
        return self
