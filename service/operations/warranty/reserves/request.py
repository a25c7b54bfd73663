"""The request for a reserve, and the members that it shares with other questions about sales and claims."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import Mendable, too_large
from service.operations.schemas import fields
from service.operations.schemas.requests import BoundedRequest, RequestObject, member, nested, optional
from service.operations.warranty.lots_field import LabelField
from service.operations.warranty.records_field import Date
from service.operations.warranty.reserves.columns import LARGEST, LONGEST_COVER, ClaimsField, Columns, SalesField
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.months import Months

LONGEST_DELAY, FURTHEST_SALE, MOST_SCENARIOS = 36, 120, 20
CORRECT_FUTURE_SALES = Remedy("Correct the future sales", ask="future_sales")
EARLIER_DAYS = Remedy("Choose other days to backtest from", ask="backtest_dates")


def _delay(description: str) -> fields.Number:
    return fields.Number(description, least=0, most=LONGEST_DELAY)


def _usage_limit(description: str) -> fields.Number:
    return fields.Number(description, above=0, most=LARGEST, allow_none=True)


def _yearly_rate(description: str) -> fields.Number:
    return fields.Number(description, above=-0.5, below=1, load_default=0.0)


def _statuses(kind: str) -> fields.Items[str]:
    return fields.Items(fields.Text(), f"Statuses of {kind} claims, beyond the usual.", load_default=list)


class ReserveTerms(RequestObject):
    warranty_length: float | None = optional(
        fields.Number("Months of cover, from the start of service.", above=0, most=LONGEST_COVER)
    )
    usage_limit: float | None = optional(_usage_limit("Cover also ends at this reading of the claims' `usage`."))
    cost_per_claim: float | None = optional(
        fields.Number("The cost to use for claims that have none.", least=0, most=LARGEST)
    )
    service_delay: float | None = optional(
        _delay("The mean months from sale to service, where sales have no `service_date`.")
    )
    reporting_lag: float | None = optional(
        _delay("The mean months from failure to report, where claims have no `failure_date`.")
    )
    family: Label | None = optional(
        LabelField("The product family. A product with few claims borrows from the other products of its family.")
    )


class ReserveProduct(ReserveTerms):
    product: Label = member(LabelField("The product's name, as in `sales`."))


class OpeningReserve(RequestObject):
    date: str = member(Date("The day on which the last reserve was booked."))
    reserve: float = member(fields.Number("The amount of the last reserve that was booked.", least=0))


class StatedDesignChange(RequestObject, component="DesignChange"):
    built_from: str = member(
        Date("Units built from this day on are changed. Without `build_date`, the sale's date counts.")
    )
    part: Label | None = optional(LabelField("The part, as in `claims`. Without it, the change may affect every part."))
    product: Label | None = optional(
        LabelField("The product, as in `sales`. Without it, the change is made to every product.")
    )


class FutureSale(RequestObject):
    product: Label | None = optional(LabelField("The product, as in `sales`. It is needed where there are several."))
    date: str = member(Date("The day of the sale, after `as_of`."))
    quantity: float = member(fields.Number("The number of units to be sold.", least=0, most=LARGEST, load_default=1))


class CoverScenario(RequestObject, component="Scenario"):
    name: Label = member(LabelField("Your name for this cover."))
    warranty_length: float = member(fields.Number("Months of cover.", above=0, most=LONGEST_COVER))
    usage_limit: float | None = optional(_usage_limit("Without it, this cover has no limit on usage."))


class _ProductsList(fields.OncePerMember[list[ReserveProduct | None]], fields.Items[ReserveProduct]): ...


class ExportsRequest(BoundedRequest, ReserveTerms):
    """A request that starts from sales and claims."""

    sales: Columns = member(
        SalesField(metadata={"description": "Every sale whose units may have claimed or may yet."}), echoed=False
    )
    claims: Columns = member(
        ClaimsField(metadata={"description": "Every claim on those units, repeats included."}), echoed=False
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
    as_of: str = member(Date("The day of the balance sheet, or of the export. Later rows are left out."))
    design_changes: list[StatedDesignChange] = member(
        fields.Items(
            nested(StatedDesignChange),
            "Design changes or fixes. The effect of each is estimated from its own claims.",
            load_default=list,
        )
    )

    @property
    def months(self) -> Months:
        return Months(np.datetime64(self.as_of))

    @property
    def takes_untied_claims(self) -> bool:
        """Whether claims that name only their product can be shared among the units that were under cover."""
        has_limit = any(terms.usage_limit for terms in (self, *self.products))
        return not has_limit and "warranty_length" not in self.sales.members

    @property
    def earlier_dates(self) -> list[str]:
        """The request's other dates, which must stay before `as_of`."""
        return []

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if not len(self.sales):
            message = "Holds no sales. Claims alone do not say how many units could claim."
            raise ValidationError({"sales": [Mendable(message)]})
        return self


class WarrantyReserveRequest(ExportsRequest):
    discount_rate: float = member(_yearly_rate("A year, for `present_value`: 0.04 is 4%."))
    cost_inflation: float = member(_yearly_rate("The rise in a claim's cost in a year."))
    opening: OpeningReserve | None = optional(nested(OpeningReserve, "The last reserve booked, for a roll-forward."))
    backtest_dates: list[str] = member(
        fields.Items(
            Date(""), "Earlier days from which to forecast again, and compare with the claims since.", load_default=list
        )
    )
    future_sales: list[FutureSale] = member(
        fields.Items(
            nested(FutureSale), "Planned sales. They count in `budget`, but never in the reserve.", load_default=list
        ),
        echoed=False,
    )
    scenarios: list[CoverScenario] = member(
        fields.Items(nested(CoverScenario), "Other covers to price, for one new unit.", load_default=list)
    )
    seed: int = member(fields.seed())
    total_row: bool | None = optional(
        fields.Flag("Ends the CSV with a row for the total. Without it, a column of the CSV can be added up.")
    )

    @property
    def earlier_dates(self) -> list[str]:
        return [*self.backtest_dates, *([self.opening.date] if self.opening else [])]

    def resolved(self, body: Mapping[str, Any]) -> Self:
        super().resolved(body)
        late = f"Must be before `as_of`, {self.as_of}."
        if self.opening and self.opening.date >= self.as_of:
            raise ValidationError({"opening": {"date": [Mendable(late)]}})
        for index, day in enumerate(self.backtest_dates):
            if day >= self.as_of:
                raise InvalidInput(late, f"/backtest_dates/{index}", [EARLIER_DAYS])
        if len(self.scenarios) > MOST_SCENARIOS:
            raise too_large(f"{len(self.scenarios):,} scenarios is past the limit of {MOST_SCENARIOS}.", "/scenarios")
        furthest = str(self.months.last_days(np.array(FURTHEST_SALE - 1)))
        for index, sale in enumerate(self.future_sales):
            if not self.as_of < sale.date <= furthest:
                message = f"Must be after `as_of`, {self.as_of}, and at most {FURTHEST_SALE} months after it."
                raise InvalidInput(message, f"/future_sales/{index}/date", [CORRECT_FUTURE_SALES])
        return self
