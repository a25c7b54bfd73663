"""The request and the result of /v1/recurrences."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from service.operations.json_objects import InJson, JsonObject
from service.operations.problems import check_limit
from service.operations.regression import parts
from service.operations.regression.terms import LevelField
from service.operations.repairable.fleet_field import Fleet, FleetField
from service.operations.schemas import fields
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Bound, Estimate, Parameter, Result
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.repairable.kijima import KINDS
from service.reliability.repairable.poisson_process import PROCESSES, USE_POWER_LAW
from service.reliability.repairable.trend import HypothesisTest


class RecurrenceRequest(BoundedRequest):
    systems: Fleet = member(FleetField("Each system's events, and the ages over which it was observed."), echoed=False)
    times: list[float] = member(
        fields.times("Ages at which to report. Default: those of the events, thinned to 200, and the last `end`.")
    )
    process: str = member(
        fields.Choice("The model of all the systems' events.", (*PROCESSES, *KINDS), load_default="power_law")
    )
    horizon: float | None = optional(fields.positive("The further time that each system will run, for a forecast."))
    reference: str | None = optional(LevelField("The group that the other is set against; by default the first."))
    time_unit: str | None = optional(parts.time_unit())
    seed: int = member(fields.seed())

    def resolved(self, body: Mapping[str, Any]) -> Self:
        groups = self.systems.groups
        if not groups:
            fields.forbid(body, ["reference"], "Applies only where the systems have a `group`.")
        elif self.reference not in (None, *groups):
            nearest = fields.shown(fields.nearest(self.reference, groups))
            message = f"No system has this `group`. The nearest is {nearest}."
            raise InvalidInput(message, "/reference", [Remedy("Choose the reference group", ask="reference")])
        check_limit("rows", len(groups) * len(self.times), "pairs of a group and a time", "/times")
        if self.process in KINDS and (late := self.systems.histories.start > 0).any():
            raise InvalidInput(
                "Must be 0 under imperfect repair: the virtual age depends on the repairs before observation began. "
                "Use the `power_law` process for late starts.",
                f"/systems/{late.argmax()}/start",
                [USE_POWER_LAW],
            )
        return replace(self, reference=groups[0]) if groups and self.reference is None else self


class MeanCumulativePoint(Parameter, component="MeanCumulative"):
    time: Annotated[float, InJson.FIRST]
    lower: Annotated[Bound, InJson.LAST]
    upper: Annotated[Bound, InJson.LAST]


class RecurrenceGroup(JsonObject):
    group: str
    systems: int
    events: int
    mcf: list[MeanCumulativePoint]
    cost_mcf: Annotated[list[MeanCumulativePoint] | None, "Where events have costs."] = None


class RecurrenceTest(JsonObject):
    statistic: float
    degrees_of_freedom: Annotated[int | None, "Null for a normal test."]
    p_value: float

    @classmethod
    def of(cls, test: HypothesisTest | None) -> Self | None:
        if test is None:
            return None
        return cls(statistic=test.statistic, degrees_of_freedom=test.degrees_of_freedom, p_value=test.p_value)


class RecurrenceTrend(JsonObject):
    laplace: Annotated[RecurrenceTest | None, "Negative where events slow down."]
    mil_hdbk_189: Annotated[RecurrenceTest | None, "Best against a power law."]
    direction: Annotated[str, "`improving`, `worsening` or `none`, by `mil_hdbk_189` at the 5% level."]


class ProcessPoint(JsonObject, component="FittedProcess"):
    time: float
    expected_events: Annotated[Estimate, "Of one system, from age 0."]
    rate: Annotated[Estimate, "Events for each unit of time; null at age 0."]


class SystemForecast(JsonObject):
    id: Annotated[str | float | None, "As sent.", {"type": ["string", "number"]}]
    estimate: float


class RecurrenceForecast(JsonObject):
    systems: Annotated[list[SystemForecast], "In the order sent."]
    total: Annotated[Estimate, "Bounds are on the expected count, not the real one."]


class RecurrenceSample(JsonObject):
    systems: int
    events: int
    total_time: Annotated[float, "The total time for which the systems were observed."]


class MeanCurves(JsonObject):
    mcf: Annotated[list[MeanCumulativePoint], "Mean events of a system; null after the last `end`."]
    cost_mcf: Annotated[list[MeanCumulativePoint] | None, "Mean cost of a system, where events have costs."] = None
    groups: Annotated[list[RecurrenceGroup] | None, "Where systems have a `group`, in sorted order."] = None
    difference: Annotated[
        list[MeanCumulativePoint] | None, "With two groups: the other's `mcf` less the reference's."
    ] = None


class ProcessSummary(Result):
    parameters: Annotated[dict[str, Parameter], "Of the `process`, by maximum likelihood."]
    log_likelihood: float
    fitted: Annotated[list[ProcessPoint] | None, "At the ages of `mcf`, for a Poisson process."] = None
    goodness_of_fit: Annotated[
        RecurrenceTest | None, "Of a Poisson process, over bands of age; null with too few events.", InJson.ALWAYS
    ] = None
    forecast: Annotated[RecurrenceForecast | None, "Events expected within `horizon` of each system's end."] = None
    mtbf: Annotated[Estimate | None, "For the `constant` process, with exact bounds."] = None


class RecurrenceResult(ProcessSummary, MeanCurves):
    sample: Annotated[RecurrenceSample, InJson.FIRST]
    trend: Annotated[RecurrenceTrend, "Two-sided tests of a constant rate."]
