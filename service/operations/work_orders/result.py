"""The result of /v1/work-orders. Times are in days, and downtime is in hours."""

from typing import Annotated, Literal

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result
from service.operations.warranty.reserves.result import TableReconciliation
from service.reliability.distributions.model import Model

FailurePattern = Literal["wear_out", "early_failures", "unclear"]


class FleetTotals(JsonObject):
    assets: int
    failures: int
    days: Annotated[int, "The days observed, summed over all assets."]
    mtbf: Annotated[Estimate, "Days ÷ failures. With no failure it has only a lower bound."]
    mttr: Annotated[float | None, "The mean downtime, in hours, of the failures that state one."]
    cost: Annotated[float | None, "The total cost of the failures."]
    downtime: Annotated[float | None, "The hours lost to failures."]
    dispersion: Annotated[float, "Above 1 if failures come in runs. It widens the bounds on `mtbf`."]


class AssetFailures(JsonObject):
    asset: str
    failures: int
    expected: Annotated[float, "The fleet's rate of failures × this asset's days."]
    days: Annotated[int, "The days watched."]
    cost: Annotated[float | None, "The cost of its failures. It is null if none of them states one."]
    downtime: Annotated[float | None, "The hours lost to its failures; null if none of them states any."]
    p_value: Annotated[float, "The chance of so many failures if this one asset were like the rest."]
    bad_actor: Annotated[bool, "Whether `p_value` is at most `false_alarm_probability` ÷ the number of assets."]


class ComponentLife(JsonObject):
    component: str
    failures: Annotated[int, "The lives of known age that ended in a failure."]
    suspensions: Annotated[int, "The lives that were cut short by a renewal or by the end of observation."]
    pattern: Annotated[
        FailurePattern | None,
        "Whether a Weibull shape lies above or below 1 by more than chance explains, whatever the `distribution`.",
    ]
    parameters: Annotated[dict[str, Parameter] | None, "As in a fit. The fit's members are null if it cannot be made."]
    model: Annotated[Model | None, "Every route that takes a `model` takes this unchanged. Its ages are in days."]
    mean_life: Estimate | None
    quantiles: Annotated[list[Quantile] | None, "B-lives at `probabilities`."]
    reliability: Annotated[list[Reliability] | None, "At `times`."]
    oldest_age: Annotated[float | None, "The longest of its lives. Past that age, the model is an extrapolation."]
    failure_cost: Annotated[float | None, "The mean cost of its failures, as the work orders state it."]
    renewal_cost: Annotated[float | None, "The mean cost of its planned renewals."]


class WorkTypeCount(JsonObject):
    type: str
    meaning: Literal["failure", "renewal", "other"]
    work_orders: int


class LogReconciliation(JsonObject):
    work_orders: Annotated[TableReconciliation, "Inspections, and rows that share an event, count as used."]
    assets: Annotated[TableReconciliation | None, "Of the register, if there is one."] = None


class WorkOrderResult(Result):
    total: FleetTotals
    assets: Annotated[list[AssetFailures], "Sorted by `failures` − `expected`, largest first."]
    components: Annotated[list[ComponentLife], "In order of name."]
    types: Annotated[list[WorkTypeCount], "What each type of work was taken to mean."]
    reconciliation: LogReconciliation
