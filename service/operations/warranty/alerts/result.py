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
    units: Annotated[int, "Of that month, sold by `as_of`."]
    values: Annotated[list[float], "The cumulative claims for each 1,000 units, at 1, 2, 3, ... months in service."]
    complete: Annotated[int, "How many of the first `values` are observed counts. The rest are partly estimated."]


class WarrantyAlert(JsonObject):
    product: str | None
    part: Annotated[str | None, "Null for all parts together."]
    attributes: Annotated[dict[str, str], "What the affected units have in common. It is empty if all are affected."]
    built_from: Annotated[str, "The first month of build."]
    built_to: Annotated[str, "The last month of build."]
    units: Annotated[int, "The affected units that were sold by `as_of`."]
    observed: Annotated[int, "Their claims on the part so far."]
    expected: Annotated[float, "The claims that they would have had at the rate of the other units."]
    ratio: Annotated[Estimate, "Their claim rate over that of the other units, at equal ages."]
    p_value: Annotated[float, "It allows for the usual variation between lots, and for the number of comparisons made."]
    excess_claims: Annotated[Estimate, "The claims to come beyond the usual ones, over the rest of the cover."]
    excess_cost: Annotated[Estimate, "Their cost. Its members are null if no cost is known."]
    summary: Annotated[str, "The alert in words."]
    claims_per_thousand: Annotated[list[ClaimsPerThousand], "Of the part, on all builds with these attributes."]


class JudgedDesignChange(JsonObject):
    built_from: str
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
    units: int
    claims: Annotated[int, "Those that were scanned: within the cover, and without those of campaigns."]
    parts: Annotated[int, "The parts with claims enough to scan."]
    months_of: Annotated[str, "`build`, or `sale` where the months of build are not known."]
    attributes: Annotated[list[str], "The attributes that were scanned."]


class WarrantyAlertsResult(Result):
    alerts: Annotated[list[WarrantyAlert], "One for each problem, the most costly first."]
    design_changes: Annotated[list[JudgedDesignChange], "In the order sent."]
    claims_per_thousand: Annotated[list[ClaimsPerThousand], "Of all parts, by product and month of build."]
    products: Annotated[list[ScannedProduct], "What was looked at."]
    reconciliation: Reconciliation
