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
    units: Annotated[int, "The units sold by `as_of`, net of credit notes."]
    claims_to_date: Annotated[int, "The accepted claims that match a sale and were reported by `as_of`."]
    paid: Annotated[
        float, "The cost of the claims to date. A claim that has no cost counts at `cost_per_claim`, if given."
    ]
    claims: Annotated[Estimate, "The claims still to be reported, with prediction bounds."]
    reserve: Annotated[Estimate, "The cost of the claims still to be reported, with prediction bounds."]
    unreported: Annotated[Estimate, "The part of `reserve` for failures that have happened but are not yet reported."]
    next_12_months: Annotated[Estimate, "The part of `reserve` that falls due within a year."]
    present_value: Annotated[Estimate, "The reserve, discounted at `discount_rate`."]
    cost_per_unit: Annotated[
        Estimate, "The expected warranty cost of one new unit. In `total`, it is a mean over the last year's sales."
    ]
    extended_cover: Annotated[
        Estimate | None, "The part of `reserve` for cover beyond the product's usual length, where any units have it."
    ] = None


class CampaignFigures(JsonObject):
    claims_to_date: Annotated[int, "The claims so far that are marked as campaigns."]
    paid: Annotated[float, "The cost of those claims."]


class PartFigures(JsonObject, component="PartReserve"):
    part: Annotated[str | None, "The part's name. It is null for the claims that name no part."]
    claims_to_date: Annotated[int, "The accepted claims on this part so far."]
    paid: Annotated[float, "The cost of the claims on this part so far."]
    claims: Annotated[Estimate, "The claims still to be reported."]
    reserve: Annotated[Estimate, "The cost of the claims on this part that are still to be reported."]


class ScenarioFigures(JsonObject, component="ScenarioCost"):
    name: Annotated[Label, LabelField("As sent.", required=True)]
    cost_per_unit: Annotated[
        Estimate,
        "The expected cost of one new unit under this cover. It is null if another usage limit cannot be priced for "
        "lack of readings.",
    ]
    claims_per_unit: Annotated[Estimate, "The expected claims on one new unit under this cover."]


class BudgetMonth(JsonObject):
    period: Annotated[str, "The calendar month in which this month of the budget ends."]
    claims: Annotated[Estimate, "The claims that are expected in this month."]
    cost: Annotated[Estimate, "The expected cost of this month's claims."]


class ReserveAssumptions(JsonObject):
    warranty_length: Annotated[float, "The months of cover."]
    usage_limit: Annotated[
        float | None,
        "The reading at which cover ends: the one that was sent, or else the one at which the readings stop.",
        InJson.ALWAYS,
    ] = None
    usage_per_month: Annotated[
        float | None,
        "The median monthly usage of the units that fail. It is null if the product has too few readings.",
        InJson.ALWAYS,
    ] = None
    batch_months: Annotated[
        int | None,
        "If claims are reported in batches, the months from one batch to the next. Otherwise null.",
        InJson.ALWAYS,
    ] = None
    family: Annotated[str | None, "The product's family, as sent."]
    rate_source: Annotated[
        str, "Where the claim rate comes from: `own` claims, or partly the `family` or `all_products`."
    ]
    extrapolated: Annotated[
        float, "The share of the claims to come that are at ages which the product's units have not reached."
    ]
    not_in_service: Annotated[
        int | None, "The units that are sold but not yet in service. It is null without service dates."
    ]
    service_delay: Annotated[float, "The mean months from sale to service."]
    service_delay_source: DelaySource
    reporting_lag: Annotated[float, "The mean months from failure to report."]
    reporting_lag_source: DelaySource
    cost_per_claim: Annotated[float, "The mean cost of a claim, at the prices of `as_of`."]
    cost_source: Annotated[str, "Where that cost comes from: `claims`, `given`, `family` or `all_products`."]
    cost_variation: Annotated[float, "The standard deviation of a claim's cost, over its mean."]
    cost_trend: Annotated[
        float | None,
        "The yearly rise in the cost of a claim so far. Null where the claims cannot estimate it to within 10%.",
    ]


class ProductFigures(ReserveFigures, component="ProductReserve"):
    product: Annotated[str | None, "The product's name. It is null for sales that name no product.", InJson.FIRST]
    assumptions: Annotated[
        ReserveAssumptions | None, "The terms, delays and cost that were used. It is null if every sale was undone."
    ]
    parts: Annotated[
        list[PartFigures], "The reserve by part, with the largest first. The parts add up to the product."
    ] = field(default_factory=list)
    scenarios: Annotated[
        list[ScenarioFigures], "The claims and the cost of one new unit under each scenario, in the order sent."
    ] = field(default_factory=list)


class RunOffMonth(JsonObject):
    index: Annotated[int, "The number of this month. The first month after `as_of` is 1."]
    period: Annotated[str, "The calendar month in which this month of the run-off ends."]
    claims: Annotated[Estimate, "The claims that are expected in this month."]
    cost: Annotated[Estimate, "The expected cost of this month's claims."]
    remaining: Annotated[float, "The reserve that is left at the end of this month, for the units sold by `as_of`."]


class PaidMonth(JsonObject):
    period: Annotated[str, "The calendar month."]
    claims: Annotated[int, "The accepted claims that were reported in this month."]
    cost: Annotated[float, "The cost of this month's claims."]


class Worsening(JsonObject):
    kind: Annotated[str, "What has unusually many claims: one `lot`, or the whole `product` in the last six months."]
    product: str | None
    lot: Annotated[str | None, "The month of build where that is known, and otherwise of sale."]
    observed: Annotated[int, "The claims that the lot has had, or that the product had in the last six months."]
    expected: Annotated[
        float, "The claims of a typical lot, or those that were forecast for the product six months ago."
    ]
    ratio: Annotated[float, "The observed claims divided by the expected claims."]
    p_value: float
    excess_cost: Annotated[
        float, "The part of the reserve that is due to the excess. A product's figure includes those of its lots."
    ]


class ReserveBacktest(JsonObject):
    as_of: Annotated[str, "The earlier date from which the forecast was made."]
    reserve: Annotated[Estimate, "The reserve that would have been set then."]
    claims: Annotated[Estimate, "The forecast of the claims since that date, on the units that were sold by then."]
    cost: Annotated[Estimate, "The forecast of the cost of those claims."]
    actual_claims: Annotated[
        int, "The claims that those units really had, without marked campaigns and claims outside the cover."
    ]
    actual_cost: Annotated[float, "The cost of the actual claims."]
    error: Annotated[float | None, "The forecast cost divided by the actual cost, less 1."]


class LeftOutReason(JsonObject, component="LeftOut"):
    reason: Annotated[str, "A code for the reason why the rows were left out."]
    detail: Annotated[str, "The reason in words."]
    rows: Annotated[
        int, "The number of rows left out. A row with several serials counts only if all of them are left out."
    ]
    quantity: Annotated[float | None, "The units or claims left out."]
    cost: Annotated[float | None, "The cost in those rows. It is null if the table has no costs."]
    first_rows: Annotated[
        list[int], "The first ten of those rows, as row numbers in the file or indexes in the JSON list."
    ]


class TableReconciliation(JsonObject, component="Account"):
    read: Annotated[int, "The rows that were read, which is `used` plus `left_out`."]
    used: Annotated[int, "The rows that count in the result."]
    left_out: Annotated[int, "The rows that do not count in the result."]
    reasons: Annotated[list[LeftOutReason], "Why rows were left out, with one entry for each reason."]


class Reconciliation(JsonObject):
    sales: TableReconciliation
    claims: TableReconciliation


class WarrantyReserveResult(Result):
    total: Annotated[
        ReserveFigures, "The figures of all products together. The bounds are those of the sum, not sums of bounds."
    ]
    products: Annotated[list[ProductFigures], "The figures of each product, in order of first appearance in `sales`."]
    periods: Annotated[
        list[RunOffMonth], "The run-off: the claims to come and their cost by month, for all products together."
    ]
    history: Annotated[list[PaidMonth], "The claims so far, by month of report."]
    worsening: Annotated[
        list[Worsening], "The products and lots that have unusually many claims, with the most costly first."
    ]
    reconciliation: Annotated[Reconciliation, "How many rows of each table were used, and why any were left out."]
    campaigns: Annotated[
        CampaignFigures | None,
        "The claims that are marked as campaigns. They count in `claims_to_date` and `paid`, but not in the reserve.",
    ] = None
    budget: Annotated[
        list[BudgetMonth], "The claims to come and their cost by month, for the units sold and `future_sales` together."
    ] = field(default_factory=list)
    roll_forward: Annotated[
        RollForward | None, "The movements from the `opening` reserve to this one. It needs `opening`."
    ] = None
    backtests: Annotated[
        list[ReserveBacktest] | None, "One for each of `backtest_dates` that has claims to compare with."
    ] = None
