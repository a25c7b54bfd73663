"""The request of a plant simulation."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

from marshmallow import ValidationError

from service.operations.problems import check_limit, too_large
from service.operations.schemas import fields
from service.operations.schemas.fields import object_schema, read_member, read_members, refuse_unknown, shown
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.systems.system_field import PartsField, SystemField, read_model
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.plants.events import MOST_UNITS
from service.reliability.plants.plant import PlannedRenewal, Plant, PlantLayout, PlantPart, SparePool, written_out
from service.reliability.plants.workload import PlantWorkload, workload
from service.reliability.systems.diagram import Node

_AMOUNT, _POSITIVE = fields.not_negative().deserialize, fields.positive().deserialize
_NOT_NEGATIVE = {"type": "number", "minimum": 0}
LEAF = {
    "model": {"type": "object", "description": "The part's life distribution, as a fit returns it."},
    "repair": {
        "anyOf": [_NOT_NEGATIVE, {"type": "object"}],
        "description": "The time that a repair takes, as a model or a fixed number. It leaves the part as good as new.",
    },
    "preventive": object_schema(
        {"interval": {"type": "number", "exclusiveMinimum": 0}, "duration": _NOT_NEGATIVE, "cost": _NOT_NEGATIVE},
        "interval",
        description=(
            "The part's preventive replacement. It is renewed at the age `interval`, and is down for `duration`. "
            "This needs no crew or spare."
        ),
    ),
    "spare": {
        "type": "string",
        "description": "The name of the pool in `spares` from which each repair takes a spare.",
    },
    "repair_cost": {**_NOT_NEGATIVE, "description": "The cost that is charged each time that the part fails."},
    "capacity": {
        **_NOT_NEGATIVE,
        "description": "The part's output while it works. A part with no capacity does not limit the output.",
    },
}


def _read_repair(value: Any) -> Model | float:
    return read_model(value) if isinstance(value, dict) else _AMOUNT(value)


def _read_preventive(value: Any) -> PlannedRenewal:
    if not isinstance(value, dict):
        raise ValidationError(f"Must be an object with `interval`, `duration` and `cost`, not {shown(value)}.")
    refuse_unknown(value, PlannedRenewal._fields)
    readers = {"interval": _POSITIVE} | {name: _AMOUNT for name in ("duration", "cost") if name in value}
    return PlannedRenewal(**read_members(value, readers, "It is the age at which the part is renewed."))


_OPTIONAL: dict[str, Callable[[Any], Any]] = {
    "preventive": _read_preventive,
    "spare": fields.Text().deserialize,
    "repair_cost": _AMOUNT,
    "capacity": _AMOUNT,
}


def _read_part(leaf: dict[str, Any]) -> PlantPart:
    return PlantPart(
        read_member(leaf, "model", read_model, "It is the part's life distribution."),
        read_member(leaf, "repair", _read_repair, "It is the time that a repair takes, as a number or a model."),
        **read_members(leaf, {name: read for name, read in _OPTIONAL.items() if name in leaf}),
    )


class SparesField(fields.DescribedField[dict[str, SparePool]]):
    json_schema = {  # noqa: RUF012
        "type": "object",
        "additionalProperties": object_schema(
            {"stock": {"type": "integer", "minimum": 0}, "lead_time": _NOT_NEGATIVE}, "stock", "lead_time"
        ),
    }

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, SparePool]:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object of pools by name, not {shown(value)}.")
        check_limit("points", len(value), "pools of spares", f"/{attr}")
        if any(len(name) > 200 for name in value):
            raise ValidationError("A name must be at most 200 characters long.")
        readers = {"stock": fields.Whole().deserialize, "lead_time": _AMOUNT}
        return {name: read_member(value, name, partial(self._pool, readers)) for name in value}

    @staticmethod
    def _pool(readers: Mapping[str, Any], value: Any) -> SparePool:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object with `stock` and `lead_time`, not {shown(value)}.")
        refuse_unknown(value, readers)
        return SparePool(**read_members(value, readers))


class LaidOutPlant(NamedTuple):
    plant: Plant
    leaves: list[Node[Any]]  # in order of first appearance
    work: PlantWorkload


class PlantRequest(BoundedRequest):
    system: Node[Any] = member(
        SystemField("The plant's block diagram, as nested blocks of parts. Every part starts new.", LEAF, _read_part),
        echoed=False,
    )
    parts: dict[str, Node[Any]] | None = optional(PartsField(LEAF, _read_part), echoed=False)
    horizon: float = member(fields.positive("The length of time to simulate, in the models' unit of time."))
    crews: int | None = optional(
        fields.Whole("The number of repairs that can go on at once. By default, there is no limit.", least=1)
    )
    spares: dict[str, SparePool] | None = optional(
        SparesField(
            "The pools of spares, by name. Each failure orders a new spare at once, and it arrives after `lead_time`."
        ),
        echoed=False,
    )
    ages_while_down: bool = member(
        fields.Flag("If false, no part ages or fails while the system is down.", load_default=True)
    )
    demand: float | None = optional(fields.positive("The output that is wanted, in the unit of `capacity`."))
    downtime_cost: float = member(
        fields.not_negative("The cost of each unit of time that the system is down.", load_default=0.0)
    )
    times: list[float] = member(fields.times("Times up to the `horizon` at which to report availability."))
    probabilities: list[float] = member(
        fields.Items(
            fields.Probability(),
            "The probabilities at which to report the quantiles of down time and cost.",
            load_default=lambda: [0.1, 0.5, 0.9],
        )
    )
    replications: int = member(
        fields.Whole("How many histories of the plant to simulate.", least=1, limit="replications", load_default=1_000)
    )
    seed: int = member(fields.seed())
    assembled: LaidOutPlant | None = None

    @property
    def laid_out(self) -> LaidOutPlant:
        assert self.assembled
        return self.assembled

    def resolved(self, body: Mapping[str, Any]) -> Self:
        for index, time in enumerate(self.times):
            if time > self.horizon:
                message = f"Must be at most the `horizon`, {self.horizon:g}, not {time:g}."
                raise InvalidInput(message, f"/times/{index}", [Remedy("Simulate for longer", ask="horizon")])
        check_limit("parts", written_out(self.system), "blocks and parts, with every copy counted,", "/system")
        layout, pools = PlantLayout(self.system, self.parts or {}), self.spares or {}
        for leaf in layout.leaves:
            _require_pool(leaf, pools)
        plant = layout.plant(
            pools,
            horizon=self.horizon,
            crews=self.crews,
            ages_while_down=self.ages_while_down,
            demand=self.demand,
            downtime_cost=self.downtime_cost,
        )
        if plant.units > MOST_UNITS:
            raise too_large(f"{plant.units:,} parts is past the {MOST_UNITS:,} that can be simulated.", "/system")
        return replace(self, assembled=LaidOutPlant(plant, layout.leaves, workload(plant)))


def _require_pool(leaf: Node[Any], pools: Mapping[str, SparePool]) -> None:
    assert leaf.part
    if (name := leaf.part.spare) is not None and name not in pools:
        hint = f"The nearest is {shown(fields.nearest(name, pools))}." if pools else "Send it there."
        message = f"{shown(name)} is not one of `spares`. {hint}"
        raise InvalidInput(message, f"{leaf.pointer}/spare", [Remedy("Give the pool of spares", ask="spares")])
