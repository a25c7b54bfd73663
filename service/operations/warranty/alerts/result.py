"""The result of an early warning."""

from typing import Annotated

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty.lots_field import LabelField
from service.operations.warranty.reserves.result import Reconciliation
from service.reliability.warranty.periods import Label


class ClaimsPerThousand(JsonObject):
    product: str | None
    built: Annotated[str, "The month of build, or of sale where that is not known."]
    units: Annotated[int, "The units of that month that were sold by `as_of`."]
    values: Annotated[list[float], "The cumulative claims for each 1,000 units, at 1, 2, 3, ... months in service."]
    complete: Annotated[int, "How many of the first `values` are observed counts. The rest are partly estimated."]


class WarrantyAlert(JsonObject):
    product: str | None
    part: Annotated[str | None, "The part that has too many claims. It is null for all parts together."]
    attributes: Annotated[dict[str, str], "What the affected units have in common. It is empty if all are affected."]
    built_from: Annotated[str, "The first month of build that is affected."]
    built_to: Annotated[str, "The last month of build that is affected."]
    units: Annotated[int, "The affected units that were sold by `as_of`."]
    observed: Annotated[int, "The affected units' claims on the part so far."]
    expected: Annotated[float, "The claims that they would have had at the rate of the other units."]
    ratio: Annotated[Estimate, "The affected units' claim rate divided by that of the other units, at equal ages."]
    p_value: Annotated[
        float,
        "The lowest `false_alarm_probability` that would raise this alert. It allows for the usual variation between "
        "lots, and for the number of comparisons made.",
    ]
    excess_claims: Annotated[Estimate, "The claims to come beyond the usual ones, over the rest of the cover."]
    excess_cost: Annotated[Estimate, "The cost of the excess claims. Its members are null if no cost is known."]
    summary: Annotated[str, "The alert in words."]
    claims_per_thousand: Annotated[
        list[ClaimsPerThousand], "The claims on this part by month of build, for all units with these attributes."
    ]


class JudgedDesignChange(JsonObject):
    built_from: Annotated[str, "The first day of build with the change, as sent."]
    part: Annotated[Label | None, LabelField("As sent.", allow_none=True)] = None
    product: Annotated[Label | None, LabelField("As sent.", allow_none=True)] = None
    units: Annotated[int, "The changed units that were sold by `as_of`."]
    ratio: Annotated[Estimate, "The claim rate after the change over that before it, at equal ages."]
    compared_from: Annotated[
        str | None, "If the change follows an alert, the first month of build that is counted as before the change."
    ]
    verdict: Annotated[str, "`better` or `worse` if two-sided bounds on the ratio exclude 1, and else `too_early`."]
    summary: Annotated[str, "The verdict in words."]


class ScannedProduct(JsonObject):
    product: str | None
    units: Annotated[int, "The units that were sold by `as_of`."]
    claims: Annotated[int, "The claims that were scanned. Campaigns and claims outside the cover are not among them."]
    parts: Annotated[int, "The number of parts that have enough claims to scan."]
    months_of: Annotated[str, "`build`, or `sale` where the months of build are not known."]
    attributes: Annotated[list[str], "The attributes that were scanned."]


class WarrantyAlertsResult(Result):
    alerts: Annotated[list[WarrantyAlert], "One for each problem, the most costly first."]
    design_changes: Annotated[list[JudgedDesignChange], "The verdict on each design change, in the order sent."]
    claims_per_thousand: Annotated[
        list[ClaimsPerThousand], "The claims on all parts together, by product and month of build."
    ]
    products: Annotated[list[ScannedProduct], "What was scanned in each product."]
    reconciliation: Annotated[Reconciliation, "How many rows of each table were used, and why any were left out."]
