"""The request of /v1/fault-trees. Gates and events are read by hand, since a tree may have thousands."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, Self, TypeVar

from marshmallow import ValidationError

from service.operations.problems import check_limit, too_large
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.fields import object_schema, read_member, refuse_unknown, shown, some_of
from service.operations.schemas.requests import Request, RequestObject, member, nested, optional
from service.operations.systems.system_field import read_model
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy, json_pointer
from service.reliability.systems.fault_tree import GATE_TYPES, CommonCause, Cycle, FaultTree, Gate, inputs_first

T = TypeVar("T")

MOST_NAMES = 20_000  # of gates, and of events
LONGEST_NAME, LONGEST_LABEL = 200, 2_000
_TYPE, _K, _LABEL = fields.Choice("", GATE_TYPES), fields.Whole(least=1), fields.Text(longest=LONGEST_LABEL)
_PROBABILITY, _STATE = fields.Number(least=0, most=1), fields.Flag()
_LABEL_SCHEMA = {
    "type": "string",
    "maxLength": LONGEST_LABEL,
    "description": "A description of the gate or event, for the report.",
}
_GATE = {
    "type": {
        "type": "string",
        "enum": list(GATE_TYPES),
        "description": "The kind of gate. An `xor` gate occurs when an odd number of its inputs occur.",
    },
    "inputs": {
        "type": "array",
        "minItems": 1,
        "items": {"type": "string"},
        "description": "The names of the gates and events that feed this gate.",
    },
    "k": {
        "type": "integer",
        "minimum": 1,
        "description": "For `at_least`: the number of inputs that must occur for the gate to occur.",
    },
    "label": _LABEL_SCHEMA,
}
_EVENT = {
    "probability": {"type": "number", "minimum": 0, "maximum": 1},
    "model": {"type": "object", "description": "A life distribution, as a fit returns it. It is evaluated at `time`."},
    "state": {
        "type": "boolean",
        "description": "The state of a house event, which is an event that is known to be true or false.",
    },
    "label": _LABEL_SCHEMA,
}


class BasicEvent(NamedTuple):
    value: float | Model | bool
    label: str | None


class _ByName(fields.DescribedField[dict[str, T]]):
    def __init__(self, description: str, schema: Mapping[str, Any], read: Callable[[dict[str, Any]], T]) -> None:
        super().__init__(description)
        self.known, self.read = schema["properties"], read
        self.json_schema = {"type": "object", "additionalProperties": schema}

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, T]:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object of {attr} by name, not {shown(value)}.")
        if len(value) > MOST_NAMES:
            raise too_large(f"{len(value):,} {attr} is past the limit of {MOST_NAMES:,}.", f"/{attr}")
        if any(not 0 < len(name) <= LONGEST_NAME for name in value):
            raise ValidationError(f"A name must have from 1 to {LONGEST_NAME} characters.")
        return {name: read_member(value, name, self._one) for name in value}

    def _one(self, value: Any) -> T:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object, not {shown(value)}.")
        refuse_unknown(value, self.known)
        return self.read(value)


def _label(value: Mapping[str, Any]) -> str | None:
    return read_member(value, "label", _LABEL.deserialize) if "label" in value else None


def _inputs(value: Any) -> list[str]:
    if not isinstance(value, list) or not value or not all(isinstance(name, str) for name in value):
        raise ValidationError("Must be a list of one or more names of gates or events.")
    return value


def _read_gate(value: dict[str, Any]) -> Gate:
    kind, inputs = read_member(value, "type", _TYPE.deserialize), read_member(value, "inputs", _inputs)
    if kind == "not" and len(inputs) > 1:
        raise ValidationError({"inputs": [f"A `not` gate has one input, not {len(inputs):,}."]})
    if kind != "at_least":
        fields.forbid(value, ["k"], "Applies only to an `at_least` gate.")
        return Gate(kind, inputs, label=_label(value))
    if (needed := read_member(value, "k", _K.deserialize, "Give the number of inputs that it needs.")) > len(inputs):
        raise ValidationError({"k": [f"Must be at most the number of inputs, {len(inputs):,}."]})
    return Gate(kind, inputs, needed, _label(value))


def _read_event(value: dict[str, Any]) -> BasicEvent:
    readers: dict[str, Callable[[Any], Any]]
    readers = {"probability": _PROBABILITY.deserialize, "model": read_model, "state": _STATE.deserialize}
    if len(given := [name for name in readers if name in value]) != 1:
        raise ValidationError("Must have just one of `probability`, `model` and `state`.")
    return BasicEvent(read_member(value, given[0], readers[given[0]]), _label(value))


class CommonCauseGroup(RequestObject):
    name: str = member(fields.Text("The name of the event in which all the members fail together."))
    members: list[str] = member(
        fields.Items(
            fields.Text(), "The names of the events in the group. They must all have the same probability.", fewest=2
        )
    )
    beta: float = member(
        fields.Number(
            "The beta factor: the share of each member's probability that is due to the common cause.", least=0, most=1
        )
    )


class FaultTreeRequest(Request):
    top: str | None = optional(fields.Text("The top event. By default, it is the gate that no other gate uses."))
    gates: dict[str, Gate] = member(
        _ByName("The gates, by name.", object_schema(_GATE, "type", "inputs"), _read_gate), echoed=False
    )
    events: dict[str, BasicEvent] = member(
        _ByName("The basic events, by name. They are independent.", object_schema(_EVENT), _read_event), echoed=False
    )
    common_causes: list[CommonCauseGroup] = member(
        fields.Items(nested(CommonCauseGroup), "Groups of events that can fail together.", load_default=list),
        echoed=False,
    )
    time: float | None = optional(fields.not_negative("The age at which the events' models are evaluated."))
    max_cut_sets: int = member(
        fields.Whole("How many of the most probable minimal cut sets to list.", limit="points", load_default=100)
    )
    checked: FaultTree | None = None

    @property
    def tree(self) -> FaultTree:
        assert self.checked
        return self.checked

    def resolved(self, body: Mapping[str, Any]) -> Self:
        self._check_names()
        models = {name: it.value for name, it in self.events.items() if isinstance(it.value, Model)}
        if models:
            fields.require(body, ["time"], f"The event {shown(next(iter(models)))} has a life model, which needs it.")
        values = {name: it.value for name, it in self.events.items()}
        states = {name: value for name, value in values.items() if isinstance(value, bool)}
        events = {name: value for name, value in values.items() if isinstance(value, float)}
        events |= {name: float(model.unreliability(self.time or 0.0)) for name, model in models.items()}
        tree = FaultTree(self._top(), self.gates, events, states, list(self._common_causes(events)))
        notices = [*_cautions(tree), *self._model_cautions([models[name] for name in tree.used if name in models])]
        return replace(self, top=tree.top, checked=tree, load_notices=notices)

    def _check_names(self) -> None:
        inputs = sum(len(gate.inputs) for gate in self.gates.values())
        check_limit("parts", inputs, "inputs of gates", "/gates")
        for name, gate in self.gates.items():
            if name in self.events:
                raise InvalidInput(
                    f"{shown(name)} is both a gate and an event. Rename one.", json_pointer("gates", name)
                )
            for index, used in enumerate(gate.inputs):
                self._require_known(used, json_pointer("gates", name, "inputs", index))
        try:
            list(inputs_first(self.gates, list(self.gates)))
        except Cycle as cycle:
            message = (
                f"These gates form a cycle, in which each is an input of the one before: {some_of(cycle.gates, 8)}."
            )
            raise InvalidInput(message, json_pointer("gates", cycle.gates[-2], "inputs")) from None

    def _require_known(self, name: str, pointer: str) -> None:
        if name not in self.gates and name not in self.events:
            hint = fields.suggestion(name, [*islice(self.gates, 1000), *islice(self.events, 1000)])
            raise InvalidInput(f"{shown(name)} is neither a gate nor an event. {hint}".strip(), pointer)

    def _top(self) -> str:
        if self.top is not None:
            self._require_known(self.top, "/top")
            return self.top
        used = {name for gate in self.gates.values() for name in gate.inputs}
        if not (tops := [name for name in self.gates if name not in used]):
            raise InvalidInput("Must hold at least one gate.", "/gates")
        if len(tops) > 1:
            message = f"Missing. Several gates could be the top event, since no other gate uses them: {some_of(tops)}."
            raise InvalidInput(message, "/top", [Remedy(f"Use {shown(name)}", {"top": name}) for name in tops[:10]])
        return tops[0]

    def _common_causes(self, events: Mapping[str, float]) -> Iterator[CommonCause]:
        names, grouped = {*self.gates, *self.events}, set[str]()
        for index, cause in enumerate(self.common_causes):
            if cause.name in names or not cause.name:
                raise InvalidInput(
                    "Must be a name that no gate, event or other common cause has.",
                    json_pointer("common_causes", index, "name"),
                )
            names.add(cause.name)
            for place, name in enumerate(cause.members):
                pointer, first = json_pointer("common_causes", index, "members", place), cause.members[0]
                self._require_known(name, pointer)
                if name not in events:
                    raise InvalidInput(f"{shown(name)} must be an event with a probability or a model.", pointer)
                if name in grouped:
                    raise InvalidInput(
                        f"{shown(name)} is already a member of a common cause. An event can have only one.", pointer
                    )
                if not math.isclose(events[name], events[first], rel_tol=1e-9):
                    values = f"{shown(first)} has {events[first]:.10g} and {shown(name)} has {events[name]:.10g}"
                    raise InvalidInput(f"The members must all have the same probability, but {values}.", pointer)
                grouped.add(name)
            yield CommonCause(cause.name, cause.members, cause.beta)

    def _model_cautions(self, models: list[Model]) -> Iterator[Notice]:
        if not models and self.time is not None:
            yield Notice("time_unused", "No event of the tree has a life model, so `time` has no effect.")
        if any(map(is_uncertain, models)):
            message = (
                "Each event's model is treated as exact. The uncertainty of its fit is not included in the result."
            )
            yield Notice("uncertainty_not_carried", message)
        early = max((model.unreliability(0.0) for model in models), default=0)
        yield from model_cautions.negative_lives(early, "Under its model, an event happens")


def _cautions(tree: FaultTree) -> Iterator[Notice]:
    used = set(tree.used)
    gates = {name: gate for name, gate in tree.gates.items() if name in used}
    unused = [name for name in (*tree.gates, *tree.events, *tree.states) if name not in used]
    repeating = [
        name
        for name, gate in gates.items()
        if gate.type in ("at_least", "xor") and max(Counter(gate.inputs).values()) > 1
    ]
    parities = [name for name, gate in gates.items() if gate.type == "xor" and len(gate.inputs) > 2]
    for code, names, message in (
        ("unused_events", unused, "The top event does not depend on these gates and events"),
        ("repeated_input", repeating, "These gates name an input more than once, and count it each time"),
        ("xor_of_many", parities, "These `xor` gates are true when any odd number of inputs is, and not only one"),
    ):
        if names:
            yield Notice(code, f"{message}: {some_of(names)}.")
