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
        fields.times(
            "The ages at which to report the mean number of events. By default, they are up to 200 of the events' "
            "ages, and the last `end`."
        )
    )
    process: str = member(
        fields.Choice(
            "The model of repeated events that is fitted to all the systems together.",
            (*PROCESSES, *KINDS),
            load_default="power_law",
        )
    )
    horizon: float | None = optional(fields.positive("The further time that each system will run, for a forecast."))
    reference: str | None = optional(
        LevelField("The group with which the other is compared. By default, it is the first.")
    )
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
    cost_mcf: Annotated[
        list[MeanCumulativePoint] | None,
        "The mean cumulative cost of one system in this group, by age, where events have costs.",
    ] = None


class RecurrenceTest(JsonObject):
    statistic: float
    degrees_of_freedom: Annotated[
        int | None, "The degrees of freedom of the test. It is null for a test whose statistic is normally distributed."
    ]
    p_value: float

    @classmethod
    def of(cls, test: HypothesisTest | None) -> Self | None:
        if test is None:
            return None
        return cls(statistic=test.statistic, degrees_of_freedom=test.degrees_of_freedom, p_value=test.p_value)


class RecurrenceTrend(JsonObject):
    laplace: Annotated[
        RecurrenceTest | None,
        "The Laplace test of a trend. Its statistic is negative if events become less frequent with age.",
    ]
    mil_hdbk_189: Annotated[
        RecurrenceTest | None,
        "The MIL-HDBK-189 test of a trend. It is the best test where the rate follows a power law.",
    ]
    direction: Annotated[
        str,
        "The direction of the trend by `mil_hdbk_189`, at the 5% significance level: `improving`, `worsening` or "
        "`none`.",
    ]


class ProcessPoint(JsonObject, component="FittedProcess"):
    time: float
    expected_events: Annotated[Estimate, "The expected number of events of one system from age 0 to this age."]
    rate: Annotated[Estimate, "The rate of events per unit of time at this age. It is null at age 0."]


class SystemForecast(JsonObject):
    id: Annotated[str | float | None, "The system's `id`, as it was sent.", {"type": ["string", "number"]}]
    estimate: float


class RecurrenceForecast(JsonObject):
    systems: Annotated[
        list[SystemForecast],
        "The expected number of events for each system, in the order in which the systems were sent.",
    ]
    total: Annotated[
        Estimate,
        "The expected number of events for the whole fleet. The bounds are on this expected number, and the real "
        "count varies more.",
    ]


class RecurrenceSample(JsonObject):
    systems: int
    events: int
    total_time: Annotated[float, "The total time for which the systems were observed."]


class MeanCurves(JsonObject):
    mcf: Annotated[
        list[MeanCumulativePoint],
        "The mean cumulative function: the mean number of events that a system has had by each age. It is null after "
        "the last `end`.",
    ]
    cost_mcf: Annotated[
        list[MeanCumulativePoint] | None, "The mean cumulative cost of one system, by age, where events have costs."
    ] = None
    groups: Annotated[
        list[RecurrenceGroup] | None, "The figures for each group, in sorted order, where the systems have a `group`."
    ] = None
    difference: Annotated[
        list[MeanCumulativePoint] | None, "With two groups: the other group's `mcf` minus that of the reference group."
    ] = None


class ProcessSummary(Result):
    parameters: Annotated[dict[str, Parameter], "The maximum-likelihood estimates of the parameters of the `process`."]
    log_likelihood: float
    fitted: Annotated[
        list[ProcessPoint] | None, "For a Poisson process: the fitted number and rate of events at the ages in `mcf`."
    ] = None
    goodness_of_fit: Annotated[
        RecurrenceTest | None,
        "The test of whether a Poisson process fits the events, counted in bands of age. It is null with too few "
        "events.",
        InJson.ALWAYS,
    ] = None
    forecast: Annotated[
        RecurrenceForecast | None, "The events that are expected if each system runs for a further `horizon`."
    ] = None
    mtbf: Annotated[
        Estimate | None, "For the `constant` process: the mean time between failures, with exact bounds."
    ] = None


class RecurrenceResult(ProcessSummary, MeanCurves):
    sample: Annotated[RecurrenceSample, InJson.FIRST]
    trend: Annotated[RecurrenceTrend, "Two-sided tests of a constant rate."]
