"""The request for a reserve."""

from typing import Any

from marshmallow import ValidationError, post_load
from marshmallow.fields import Nested

from service.operations.legacy import Request
from service.operations.schemas import fields
from service.operations.warranty.lots_field import LabelField
from service.operations.warranty.records_field import Date
from service.operations.warranty.reserves.columns import LARGEST, LONGEST_COVER, ClaimsField, SalesField

LONGEST_DELAY = 36
INPUTS = ("sales", "claims", "products")


class ReserveTerms(fields.Strict):
    warranty_length = fields.Number("Months of cover, from the start of service.", above=0, most=LONGEST_COVER)
    cost_per_claim = fields.Number("Stands in where claims have no cost.", least=0, most=LARGEST)
    service_delay = fields.Number(
        "The mean months from sale to service, where sales have no `service_date`.", least=0, most=LONGEST_DELAY
    )
    reporting_lag = fields.Number(
        "The mean months from failure to report, where claims have no `failure_date`.", least=0, most=LONGEST_DELAY
    )
    family = LabelField("A product with few claims borrows from the others of its family.")


class ReserveProduct(ReserveTerms):
    product = LabelField("As in `sales`.", required=True)


class OpeningReserve(fields.Strict):
    date = Date("The day on which the last reserve was booked.")
    date.required = True
    reserve = fields.Number("Its amount.", least=0, required=True)


class WarrantyReserveRequest(ReserveTerms):
    sales = SalesField(required=True, metadata={"description": "Every sale whose units may have claimed or may yet."})
    claims = ClaimsField(required=True, metadata={"description": "Every claim on them, repeats included."})
    products = fields.Items(
        Nested(ReserveProduct), "Each product's own terms. The top-level members are their defaults.", load_default=list
    )
    accepted_values = fields.Items(fields.Text(), "Statuses of accepted claims, beyond the usual.", load_default=list)
    rejected_values = fields.Items(fields.Text(), "Statuses of rejected claims, beyond the usual.", load_default=list)
    as_of = Date("The day of the balance sheet. Later sales and claims are left out.")
    as_of.required = True
    discount_rate = fields.Number("A year, for `present_value`: 0.04 is 4%.", above=-0.5, below=1, load_default=0.0)
    cost_inflation = fields.Number("The rise in a claim's cost in a year.", above=-0.5, below=1, load_default=0.0)
    opening = Nested(OpeningReserve, metadata={"description": "The last reserve booked, for a roll-forward."})
    backtest_dates = fields.Items(
        Date(""), "Earlier days from which to forecast again, and compare with the claims since.", load_default=list
    )
    confidence = fields.confidence()
    sides = fields.sides()
    seed = fields.seed()

    @post_load
    def _check(self, request: Request, **_: Any) -> Request:
        if not len(request["sales"]):
            raise ValidationError({"sales": ["Holds no sales. Claims alone do not say how many units could claim."]})
        late = [f"Must be before `as_of`, {request['as_of']}."]
        if "opening" in request and request["opening"]["date"] >= request["as_of"]:
            raise ValidationError({"opening": {"date": late}})
        for index, day in enumerate(request["backtest_dates"]):
            if day >= request["as_of"]:
                raise ValidationError({"backtest_dates": {index: late}})
        return request
