"""POST /v1/availability."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.plants.referrals import SIMULATE, SIMULATED_MEMBERS
from service.operations.problems import Mendable
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE, read_member
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, optional
from service.operations.schemas.results import Bounds, Result
from service.operations.systems.importance import SystemMember, ranked_members
from service.operations.systems.system_field import PartsField, SystemField, assemble, read_model
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.repairable.availability import HOURS_IN_A_YEAR, Availability, Repairable, availability
from service.reliability.systems.diagram import Diagram, Node

FEW_FAILURES_ADVICE = (
    "These bounds may then miss the true value more often than stated. For better bounds, get `likelihood_ratio` or "
    "`bootstrap` bounds on `mean_life` from /v1/fits, and send each in turn as `mtbf`."
)
NO_STANDBY = Mendable(
    "A standby block's availability depends on its crews and its changeovers, which this route does not model. "
    f"{SIMULATE.path} does. If each member has its own crew and the changeover never fails, you can put the members in "
    "`parallel` for a conservative figure.",
    remedies=[SIMULATE],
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


def _repairable(given: Mapping[str, Any], holder: str | None = None) -> Repairable:
    """`holder` is the request's member that holds the item, unless the request is the item."""
    fields.require(given, ["mttr"], "It is the mean time to repair.")
    if "model" in given:
        fields.forbid(given, ["mtbf"], "Send `mtbf` or a `model`, not both.")
        if not LEAST_AGE <= (mtbf := given["model"].mean) <= GREATEST_AGE:
            message = f"Its mean life, {mtbf:g}, cannot serve as an MTBF. Send `mtbf`."
            remedy = Remedy("Give `mtbf` in place of this `model`", ask=holder or "mtbf")
            raise ValidationError({"model": [Mendable(message, remedies=[remedy])]})
    else:
        fields.require(given, ["mtbf"], "Send it, or a `model`.")
        mtbf = given["mtbf"]
    if given.get("mean_down_time", np.inf) < given["mttr"]:
        raise ValidationError(
            {"mean_down_time": [Mendable("This time includes the repair, so it must be at least `mttr`.")]}
        )
    return Repairable(mtbf, given["mttr"], given.get("mean_down_time"), given.get("model"))


def _read_part(holder: str, leaf: dict[str, Any]) -> Repairable:
    return _repairable({name: read_member(leaf, name, read) for name, read in _READERS.items() if name in leaf}, holder)


class AvailabilityRequest(BoundedRequest):
    misplaced = SIMULATED_MEMBERS

    mtbf: float | None = optional(fields.positive(_DESCRIPTIONS["mtbf"]))
    model: Model | None = optional(model_field(_DESCRIPTIONS["model"]), echoed=False)
    mttr: float | None = optional(fields.not_negative(_DESCRIPTIONS["mttr"]))
    mean_down_time: float | None = optional(fields.not_negative(_DESCRIPTIONS["mean_down_time"]))
    system: Node[Repairable] | None = optional(
        SystemField(
            "A block diagram of parts that are repaired independently, in place of the figures for a single item.",
            LEAF,
            partial(_read_part, "system"),
            NO_STANDBY,
        ),
        echoed=False,
    )
    parts: dict[str, Node[Repairable]] | None = optional(PartsField(LEAF, partial(_read_part, "parts")), echoed=False)

    @cached_property
    def assembled(self) -> tuple[Diagram[Repairable], list[Notice]]:
        """The diagram of the system or the single item, and the warnings about it."""
        item = {name: value for name in LEAF if (value := getattr(self, name)) is not None}
        return assemble(self.system or Node(_repairable(item)), self.parts or {})

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.system:
            fields.forbid(body, LEAF, "With a `system`, give this on each leaf instead.")
        else:
            fields.forbid(body, ["parts"], "Applies only to a `system`.")
        diagram, _ = self.assembled
        given = [part.mean_down_time is not None for part in diagram.parts]
        if any(given) and not all(given):
            pointer = diagram.nodes[given.index(False)].pointer
            raise InvalidInput("Missing. Give it for every leaf, or for none.", f"{pointer}/mean_down_time")
        return self


class DownTime(JsonObject, component="Basis"):
    unavailability: Annotated[float, "1 − availability, computed without loss of precision."]
    down_hours_per_year: Annotated[
        float, "The hours of down time in a year of 8,760 hours, whatever the request's unit of time."
    ]
    mtbf: Annotated[float, "The mean working time between the whole system's failures."]
    mean_outage: Annotated[float, "The mean length of an outage of the whole system."]

    @classmethod
    def of(cls, found: Availability) -> Self:
        down = found.down[-1]
        return cls(
            unavailability=down,
            down_hours_per_year=down * HOURS_IN_A_YEAR,
            mtbf=found.mtbf,
            mean_outage=found.mean_outage,
        )


class MemberAvailability(SystemMember):
    availability: float
    birnbaum: Annotated[
        float,
        "The Birnbaum importance: how much the system's availability rises for each unit rise in that of this part "
        "or block.",
    ]
    criticality: Annotated[
        float | None,
        "The share of the system's down time during which repairing this part or block would restore the system.",
        InJson.LAST,
    ] = None


class AvailabilityResult(Result):
    inherent: Annotated[float, "The inherent availability, which counts only repair time as down time."]
    operational: Annotated[
        float | None, "The operational availability, which counts all down time. It is null without `mean_down_time`."
    ]
    details: Annotated[
        dict[str, DownTime],
        "The figures on down time for `inherent` availability, and for `operational` availability where there is one.",
    ]
    bounds: Annotated[
        dict[str, Bounds] | None, "Confidence bounds on `inherent` and `operational`, where a model has a covariance."
    ] = None
    importance: Annotated[
        list[MemberAvailability] | None,
        "For a `system`: the importance of each part and named block. It uses operational availability where there "
        "is one.",
    ] = None


def run(request: AvailabilityRequest, progress: Progress) -> AvailabilityResult:
    (diagram, notices), level, bounds, importance = request.assembled, request.level, None, None
    found = {"inherent": availability(diagram, np.array([part.mttr for part in diagram.parts]))}
    if diagram.parts[0].mean_down_time is not None:
        found["operational"] = availability(diagram, np.array([part.mean_down_time for part in diagram.parts]))
    if found["inherent"].log_odds_error is not None:
        bounds = {basis: Bounds.of(*each.bounds(level), level) for basis, each in found.items()}
        models = (part.model for part in diagram.parts if part.model)
        notices = [*notices, *model_cautions.few_failures(models, FEW_FAILURES_ADVICE)]
    if request.system:
        last = found.get("operational", found["inherent"])
        columns = {"availability": last.up, "birnbaum": last.birnbaum, "criticality": last.criticality}
        importance = ranked_members(MemberAvailability, diagram, last.birnbaum * last.down, **columns)
    return AvailabilityResult(
        inherent=found["inherent"].up[-1],
        operational=found["operational"].up[-1] if "operational" in found else None,
        details={basis: DownTime.of(each) for basis, each in found.items()},
        bounds=bounds,
        importance=importance,
        warnings=notices,
    )


def cost(request: AvailabilityRequest) -> float:
    diagram, _ = request.assembled
    fitted = sum(part.model is not None and part.model.covariance is not None for part in diagram.parts)
    return 1.5e-5 * len(diagram.nodes) + 4e-4 * fitted + diagram.seconds(6, 6)


OPERATION = Operation(
    path="/v1/availability",
    summary="Inherent and operational availability of a repairable item or system",
    run=run,
    title="Availability",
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
)
