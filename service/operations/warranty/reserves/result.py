"""The result of a reserve."""

from dataclasses import field
from typing import Annotated

from service.operations.json_objects import InJson, JsonObject
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty.lots_field import LabelField
from service.reliability.warranty.periods import Label
from service.reliability.warranty.reserves.movements import RollForward

DelaySource = Annotated[
    str, "`dates`, `given`, `other_products`, `end_of_cover` (from how claims tail off) or `assumed`."
]


class ReserveFigures(JsonObject):
    units: Annotated[int, "Sold by `as_of`, net of credit notes."]
    claims_to_date: Annotated[int, "The accepted claims that match a sale and were reported by `as_of`."]
    paid: Annotated[float, "Their cost, with `cost_per_claim` for those that have none."]
    claims: Annotated[Estimate, "The claims still to be reported, with prediction bounds."]
    reserve: Annotated[Estimate, "Their cost."]
    unreported: Annotated[Estimate, "The share of the reserve that is for failures which have already happened."]
    next_12_months: Annotated[Estimate, "The share of the reserve that falls due within a year."]
    present_value: Annotated[Estimate, "The reserve at `discount_rate`."]
    cost_per_unit: Annotated[Estimate, "The expected cost of one more unit. In `total`, of the last year's mix."]
    extended_cover: Annotated[
        Estimate | None, "The part of `reserve` for cover beyond the product's usual length, where any units have it."
    ] = None


class CampaignFigures(JsonObject):
    claims_to_date: int
    paid: float


class PartFigures(JsonObject, component="PartReserve"):
    part: Annotated[str | None, "Null for the claims that name none."]
    claims_to_date: int
    paid: float
    claims: Annotated[Estimate, "The claims still to be reported."]
    reserve: Annotated[Estimate, "Their cost."]


class ScenarioFigures(JsonObject, component="ScenarioCost"):
    name: Annotated[Label, LabelField("As sent.", required=True)]
    cost_per_unit: Annotated[
        Estimate, "Null where another usage limit cannot be priced, because there are no usage readings."
    ]
    claims_per_unit: Estimate


class BudgetMonth(JsonObject):
    period: Annotated[str, "The calendar month in which it ends."]
    claims: Estimate
    cost: Estimate


class ReserveAssumptions(JsonObject):
    warranty_length: float
    usage_limit: Annotated[float | None, "As sent, or where the readings stop.", InJson.ALWAYS] = None
    usage_per_month: Annotated[
        float | None, "The median among the units that fail. Null without readings.", InJson.ALWAYS
    ] = None
    batch_months: Annotated[
        int | None,
        "If claims are reported in batches, the months from one batch to the next. Otherwise null.",
        InJson.ALWAYS,
    ] = None
    family: str | None
    rate_source: Annotated[str, "`own`, or what it borrows from: `family` or `all_products`."]
    extrapolated: Annotated[float, "The share of the claims to come that are at ages it has not reached."]
    not_in_service: Annotated[int | None, "Null without service dates."]
    service_delay: Annotated[float, "The mean months from sale to service."]
    service_delay_source: DelaySource
    reporting_lag: Annotated[float, "The mean months from failure to report."]
    reporting_lag_source: DelaySource
    cost_per_claim: Annotated[float, "The mean, at the prices of `as_of`."]
    cost_source: Annotated[str, "`claims`, `given`, `family` or `all_products`."]
    cost_variation: Annotated[float, "The standard deviation of a claim's cost, over its mean."]
    cost_trend: Annotated[
        float | None,
        "The yearly rise in the cost of a claim so far. Null where the claims cannot estimate it to within 10%.",
    ]


class ProductFigures(ReserveFigures, component="ProductReserve"):
    product: Annotated[str | None, "Null for sales that name none.", InJson.FIRST]
    assumptions: Annotated[ReserveAssumptions | None, "Null if every sale was undone."]
    parts: Annotated[list[PartFigures], "Largest reserve first. They add up to the product."] = field(
        default_factory=list
    )
    scenarios: Annotated[list[ScenarioFigures], "For one new unit, in the order sent."] = field(default_factory=list)


class RunOffMonth(JsonObject):
    index: Annotated[int, "Months after `as_of`, from 1."]
    period: Annotated[str, "The calendar month in which it ends."]
    claims: Estimate
    cost: Estimate
    remaining: Annotated[float, "The reserve for these units at its end."]


class PaidMonth(JsonObject):
    period: str
    claims: int
    cost: float


class Worsening(JsonObject):
    kind: Annotated[str, "`lot`, or `product` for the last six months of all its lots."]
    product: str | None
    lot: Annotated[str | None, "The month of build where that is known, and otherwise of sale."]
    observed: Annotated[int, "Claims."]
    expected: Annotated[float, "Those of a typical lot, or those foreseen six months ago."]
    ratio: float
    p_value: float
    excess_cost: Annotated[float, "The part of the reserve that is due to it. A product's includes its lots'."]


class ReserveBacktest(JsonObject):
    as_of: str
    reserve: Annotated[Estimate, "The reserve that would have been set then."]
    claims: Annotated[Estimate, "Its forecast of the claims since, on the units sold by then."]
    cost: Annotated[Estimate, "Its forecast of the cost of those claims."]
    actual_claims: int
    actual_cost: float
    error: Annotated[float | None, "The forecast cost over the actual, less 1."]


class LeftOutReason(JsonObject, component="LeftOut"):
    reason: str
    detail: str
    rows: Annotated[int, "A row with several serials is left out only if all of them are."]
    quantity: Annotated[float | None, "The units or claims left out."]
    cost: float | None
    first_rows: Annotated[list[int], "The first ten: rows of the file, or indexes in the JSON list."]


class TableReconciliation(JsonObject, component="Account"):
    read: Annotated[int, "Rows: `used` + `left_out`."]
    used: int
    left_out: int
    reasons: list[LeftOutReason]


class Reconciliation(JsonObject):
    sales: TableReconciliation
    claims: TableReconciliation


class WarrantyReserveResult(Result):
    total: Annotated[ReserveFigures, "Its bounds are those of the sum."]
    products: Annotated[list[ProductFigures], "In order of first appearance in `sales`."]
    periods: Annotated[list[RunOffMonth], "The run-off of the total."]
    history: Annotated[list[PaidMonth], "The claims so far, by month of report."]
    worsening: Annotated[list[Worsening], "Products and lots that stand out, the most costly first."]
    reconciliation: Reconciliation
    campaigns: Annotated[CampaignFigures | None, "They are in `claims_to_date` and `paid`, and not in the reserve."] = (
        None
    )
    budget: Annotated[list[BudgetMonth], "For the units sold and `future_sales` together."] = field(
        default_factory=list
    )
    roll_forward: Annotated[RollForward | None, "With `opening`."] = None
    backtests: Annotated[
        list[ReserveBacktest] | None, "One for each of `backtest_dates` that has claims to compare with."
    ] = None
