"""The request and the result of /v1/recurrences."""

from typing import Any

from marshmallow import Schema, ValidationError, post_load
from marshmallow.fields import Raw

from service.operations.legacy import Request, results
from service.operations.problems import check_limit
from service.operations.regression.terms import LevelField
from service.operations.repairable.fleet_field import FleetField
from service.operations.schemas import fields
from service.reliability.errors import InvalidInput
from service.reliability.repairable.kijima import KINDS
from service.reliability.repairable.poisson_process import PROCESSES


class RecurrenceRequest(fields.Strict):
    systems = FleetField("Each system's events, and the ages over which it was watched.", required=True)
    times = fields.times("Ages at which to report. Default: those of the events, thinned to 200, and the last `end`.")
    process = fields.Choice("The model of all the systems' events.", (*PROCESSES, *KINDS), load_default="power_law")
    horizon = fields.positive("The further time that each system will run, for a forecast.")
    reference = LevelField(metadata={"description": "The group that the other is set against; by default the first."})
    confidence = fields.confidence()
    sides = fields.sides()
    seed = fields.seed()

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        fleet = request["systems"]
        if not fleet.groups:
            fields.forbid(request, ["reference"], "Applies only where the systems have a `group`.")
        elif request.setdefault("reference", fleet.groups[0]) not in fleet.groups:
            closest = fields.nearest(request["reference"], fleet.groups)
            raise ValidationError(f"No system has this `group`. The nearest is {fields.shown(closest)}.", "reference")
        check_limit("rows", len(fleet.groups) * len(request["times"]), "pairs of a group and a time", "/times")
        if request["process"] in KINDS and (late := fleet.histories.start > 0).any():
            raise InvalidInput(
                "Must be 0 under imperfect repair: the virtual age depends on the repairs before the watch began. "
                "Use the `power_law` process for late starts.",
                f"/systems/{late.argmax()}/start",
            )
        return request


class MeanCumulativeSchema(results.ParameterSchema):
    time = results.number(required=True)


class RecurrenceGroupSchema(Schema):
    group = results.text(required=True)
    systems = results.whole(required=True)
    events = results.whole(required=True)
    mcf = results.listed(MeanCumulativeSchema, required=True)
    cost_mcf = results.listed(MeanCumulativeSchema, "Where events have costs.")


class RecurrenceTestSchema(Schema):
    statistic = results.number(required=True)
    degrees_of_freedom = results.whole("Null for a normal test.", allow_none=True, required=True)
    p_value = results.number(required=True)


class RecurrenceTrendSchema(Schema):
    laplace = results.nested(RecurrenceTestSchema, "Negative where events slow down.", allow_none=True, required=True)
    mil_hdbk_189 = results.nested(RecurrenceTestSchema, "Best against a power law.", allow_none=True, required=True)
    direction = results.text("`improving`, `worsening` or `none`, by `mil_hdbk_189` at the 5% level.", required=True)


class FittedProcessSchema(Schema):
    time = results.number(required=True)
    expected_events = results.nested(results.EstimateSchema, "Of one system, from age 0.", required=True)
    rate = results.nested(results.EstimateSchema, "Events for each unit of time; null at age 0.", required=True)


class SystemForecastSchema(Schema):
    id = Raw(allow_none=True, required=True, metadata={"description": "As sent.", "type": ["string", "number"]})
    estimate = results.number(required=True)


class RecurrenceForecastSchema(Schema):
    systems = results.listed(SystemForecastSchema, "In the order sent.", required=True)
    total = results.nested(results.EstimateSchema, "Bounds are on the expected count, not the real one.", required=True)


class RecurrenceSampleSchema(Schema):
    systems = results.whole(required=True)
    events = results.whole(required=True)
    total_time = results.number("The sum of the watches.", required=True)


class RecurrenceResult(results.ResultSchema):
    sample = results.nested(RecurrenceSampleSchema, required=True)
    mcf = results.listed(MeanCumulativeSchema, "Mean events of a system; null after the last `end`.", required=True)
    cost_mcf = results.listed(MeanCumulativeSchema, "Mean cost of a system, where events have costs.")
    groups = results.listed(RecurrenceGroupSchema, "Where systems have a `group`, in sorted order.")
    difference = results.listed(MeanCumulativeSchema, "With two groups: the other's `mcf` less the reference's.")
    parameters = results.named(results.ParameterSchema, "Of the `process`, by maximum likelihood.", required=True)
    log_likelihood = results.number(required=True)
    mtbf = results.nested(results.EstimateSchema, "For the `constant` process, with exact bounds.")
    fitted = results.listed(FittedProcessSchema, "At the ages of `mcf`, for a Poisson process.")
    goodness_of_fit = results.nested(
        RecurrenceTestSchema, "Of a Poisson process, over bands of age; null with too few events.", allow_none=True
    )
    trend = results.nested(RecurrenceTrendSchema, "Two-sided tests of a constant rate.", required=True)
    forecast = results.nested(RecurrenceForecastSchema, "Events expected within `horizon` of each system's end.")
