"""POST /v1/availability."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.json_objects import Written, schema_of
from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.model_field import model_field
from service.operations.systems.importance import SystemMember, ranked_members
from service.operations.systems.system_field import PartsField, SystemField, assemble, read_member, read_model
from service.reliability.bounds.quantities import Level
from service.reliability.errors import InvalidInput
from service.reliability.progress import Progress
from service.reliability.repairable.availability import HOURS_IN_A_YEAR, Availability, Repairable, availability
from service.reliability.systems.diagram import Node

FEW_FAILURES_ADVICE = (
    "These bounds can then cover less than stated. Better: get `likelihood_ratio` or `bootstrap` bounds on "
    "`mean_life` from /v1/fits, and send each in turn as `mtbf`."
)
NO_STANDBY = (
    "A standby block's availability depends on its crews and its changeovers, which this route does not model. With a "
    "crew for each member and a changeover that never fails, the same members in `parallel` give a cautious figure."
)
_DESCRIPTIONS = {
    "mtbf": "The mean working time between failures.",
    "model": "A life distribution whose mean is the MTBF, in place of `mtbf`.",
    "mttr": "The mean time that the repair itself takes.",
    "mean_down_time": "The mean time from a failure to working again: the repair, and every wait for it.",
}
_READERS: dict[str, Callable[[Any], Any]] = {
    "mtbf": fields.positive().deserialize,
    "model": read_model,
    "mttr": fields.not_negative().deserialize,
    "mean_down_time": fields.not_negative().deserialize,
}
LEAF = {
    name: {"description": text, **({"type": "object"} if name == "model" else {"type": "number", "minimum": 0})}
    for name, text in _DESCRIPTIONS.items()
}


def _repairable(given: Mapping[str, Any]) -> Repairable:
    fields.require(given, ["mttr"], "It is the mean time to repair.")
    if "model" in given:
        fields.forbid(given, ["mtbf"], "Send `mtbf` or a `model`, not both.")
        if not LEAST_AGE <= (mtbf := given["model"].mean) <= GREATEST_AGE:
            raise ValidationError({"model": [f"Its mean life, {mtbf:g}, cannot serve as an MTBF. Send `mtbf`."]})
    else:
        fields.require(given, ["mtbf"], "Send it, or a `model`.")
        mtbf = given["mtbf"]
    if given.get("mean_down_time", np.inf) < given["mttr"]:
        raise ValidationError({"mean_down_time": ["Includes the repair, so it must be at least `mttr`."]})
    return Repairable(mtbf, given["mttr"], given.get("mean_down_time"), given.get("model"))


def _read_part(leaf: dict[str, Any]) -> Repairable:
    return _repairable({name: read_member(leaf, name, read) for name, read in _READERS.items() if name in leaf})


class AvailabilityRequest(fields.Strict):
    mtbf = fields.positive(_DESCRIPTIONS["mtbf"])
    model = model_field(_DESCRIPTIONS["model"])
    mttr = fields.not_negative(_DESCRIPTIONS["mttr"])
    mean_down_time = fields.not_negative(_DESCRIPTIONS["mean_down_time"])
    system = SystemField(
        "In place of those: nested blocks of parts that are repaired independently.", LEAF, _read_part, NO_STANDBY
    )
    parts = PartsField(LEAF, _read_part)
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load
    def _as_diagram(self, request: Request, **_: Any) -> Request:
        if "system" in request:
            fields.forbid(request, LEAF, "With a `system`, each leaf has its own.")
        else:
            fields.forbid(request, ["parts"], "Applies only to a `system`.")
        system = request.get("system") or Node(_repairable(request))
        diagram, request["cautions"] = assemble(system, request.pop("parts", {}))
        request["diagram"] = diagram
        given = [part.mean_down_time is not None for part in diagram.parts]
        if any(given) and not all(given):
            pointer = diagram.nodes[given.index(False)].pointer
            raise InvalidInput("Missing. Give it for every leaf, or for none.", f"{pointer}/mean_down_time")
        return request


class BasisSchema(Schema):
    unavailability = results.number("1 − availability, with all its digits.", required=True)
    down_hours_per_year = results.number("Of 8,760, whatever the request's unit of time.", required=True)
    mtbf = results.number("The mean working time between the whole system's failures.", required=True)
    mean_outage = results.number("The mean length of one of its outages.", required=True)


class MemberAvailability(SystemMember):
    availability: float
    birnbaum: Annotated[float, "The system's gain in availability for each unit of gain in this one's."]
    criticality: Annotated[
        float | None, "The share of the system's down time in which mending this one would end it.", Written.LAST
    ] = None


class AvailabilityResult(results.ResultSchema):
    inherent = results.number("Counting repair time alone.", required=True)
    operational = results.number("Counting all down time; null without `mean_down_time`.", required=True)
    details = results.named(BasisSchema, "For `inherent`, and for `operational` where there is one.", required=True)
    bounds = results.named(results.BoundsSchema, "On `inherent` and `operational`, where a model has a covariance.")
    importance = results.listed(
        schema_of(MemberAvailability),
        "For a `system`: parts and named blocks, on the operational basis if there is one.",
    )


def run(request: Request, progress: Progress) -> Result:
    diagram, level = request["diagram"], results.level_of(request)
    found = {"inherent": availability(diagram, np.array([part.mttr for part in diagram.parts]))}
    if diagram.parts[0].mean_down_time is not None:
        found["operational"] = availability(diagram, np.array([part.mean_down_time for part in diagram.parts]))
    result: Result = {"inherent": None, "operational": None} | {basis: each.up[-1] for basis, each in found.items()}
    result["details"] = {basis: _details_json(each) for basis, each in found.items()}
    result["warnings"] = list(request["cautions"])
    if found["inherent"].log_odds_error is not None:
        result["bounds"] = {basis: _bounds_json(each, level) for basis, each in found.items()}
        result["warnings"] += model_cautions.few_failures(
            (part.model for part in diagram.parts if part.model), FEW_FAILURES_ADVICE
        )
    if "system" in request:
        last = found.get("operational", found["inherent"])
        columns = {"availability": last.up, "birnbaum": last.birnbaum, "criticality": last.criticality}
        result["importance"] = ranked_members(MemberAvailability, diagram, last.birnbaum * last.down, **columns)
    return result


def _details_json(found: Availability) -> Result:
    return {
        "unavailability": found.down[-1],
        "down_hours_per_year": found.down[-1] * HOURS_IN_A_YEAR,
        "mtbf": found.mtbf,
        "mean_outage": found.mean_outage,
    }


def _bounds_json(found: Availability, level: Level) -> Result:
    lower, upper = found.bounds(level)
    return results.bounds_json(lower, upper, level)


def cost(request: Request) -> float:
    diagram = request["diagram"]
    fitted = sum(part.model is not None and part.model.covariance is not None for part in diagram.parts)
    return 1.5e-5 * len(diagram.nodes) + 4e-4 * fitted + diagram.seconds(6, 6)


OPERATION = Operation(
    path="/v1/availability",
    summary="Inherent and operational availability of a repairable item or system",
    request_schema=AvailabilityRequest,
    result_schema=AvailabilityResult,
    run=run,
    cost=cost,
    examples={
        "One item": {"mtbf": 2400, "mttr": 6, "mean_down_time": 30},
        "A system": {
            "system": {
                "series": [
                    {"name": "switch", "mtbf": 50000, "mttr": 2, "mean_down_time": 8},
                    {"parallel": [{"name": "server", "count": 2, "mtbf": 4000, "mttr": 4, "mean_down_time": 24}]},
                ]
            }
        },
    },
    inputs=("model", "system", "diagram", "cautions"),
)
