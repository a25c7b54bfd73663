"""The result of /v1/work-orders. Times are in days, and downtime is in hours."""

from typing import Annotated, Literal

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result
from service.operations.warranty.reserves.result import TableReconciliation
from service.reliability.distributions.model import Model

FailurePattern = Literal["wear_out", "early_failures", "unclear"]


class FleetTotals(JsonObject):
    assets: Annotated[int, "The number of assets that were observed."]
    failures: Annotated[int, "The number of failures of all assets."]
    days: Annotated[int, "The days observed, summed over all assets."]
    mtbf: Annotated[
        Estimate,
        "The mean days between failures, which is `days` ÷ `failures`. With no failure it has only a lower bound.",
    ]
    mttr: Annotated[float | None, "The mean downtime, in hours, of the failures that state one."]
    cost: Annotated[float | None, "The total cost of the failures."]
    downtime: Annotated[float | None, "The hours lost to failures."]
    dispersion: Annotated[float, "A factor that is above 1 if failures come in runs. It widens the bounds on `mtbf`."]


class AssetFailures(JsonObject):
    asset: str
    failures: int
    expected: Annotated[float, "The failures that this asset would have had at the fleet's rate."]
    days: Annotated[int, "The days for which this asset was observed."]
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
    parameters: Annotated[
        dict[str, Parameter] | None,
        "The fitted parameters. They and the other members of the fit are null if no fit can be made.",
    ]
    model: Annotated[Model | None, "Every route that takes a `model` takes this unchanged. Its ages are in days."]
    mean_life: Annotated[Estimate | None, "The mean life in days."]
    quantiles: Annotated[
        list[Quantile] | None, "The age in days by which each of `probabilities` of these components have failed."
    ]
    reliability: Annotated[list[Reliability] | None, "The share of these components that survive to each of `times`."]
    oldest_age: Annotated[float | None, "The longest of its lives. Past that age, the model is an extrapolation."]
    failure_cost: Annotated[float | None, "The mean cost of its failures, as the work orders state it."]
    renewal_cost: Annotated[float | None, "The mean cost of its planned renewals."]


class WorkTypeCount(JsonObject):
    type: Annotated[str, "A type of work, as the log names it."]
    meaning: Literal["failure", "renewal", "other"]
    work_orders: Annotated[int, "The number of work orders of this type."]


class LogReconciliation(JsonObject):
    work_orders: Annotated[
        TableReconciliation, "The rows of the log. Inspections, and rows that share an event, count as used."
    ]
    assets: Annotated[TableReconciliation | None, "The rows of the asset register, if there is one."] = None


class WorkOrderResult(Result):
    total: Annotated[FleetTotals, "The figures of all assets together."]
    assets: Annotated[
        list[AssetFailures], "The failures of each asset, sorted by `failures` − `expected` with the largest first."
    ]
    components: Annotated[list[ComponentLife], "The life of each component, in order of name."]
    types: Annotated[list[WorkTypeCount], "How each type of work was read: as a failure, a renewal or other work."]
    reconciliation: Annotated[LogReconciliation, "How many rows of each table were used, and why any were left out."]
