"""Nested blocks in a request. They are read by hand, since a schema for each part would cost more than the answer."""

from collections.abc import Callable, Collection, Mapping
from itertools import islice
from typing import Any

from marshmallow import ValidationError

from service.operations.problems import check_limit, too_large
from service.operations.schemas import fields
from service.operations.schemas.fields import nearest, object_schema, read_member, refuse_unknown, shown, some_of
from service.operations.schemas.model_field import check_parameters, model_field
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, json_pointer
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.systems.diagram import Diagram, Node
from service.reliability.systems.network import SINK, SOURCE, Network
from service.reliability.systems.shared_parts import MOST_STEPS, Decomposition, DiagramTooLarge, SharedPart
from service.reliability.systems.standby import MOST_MEMBERS, Standby

BLOCKS = ("series", "parallel", "k_of_n", "standby", "network", "part")
_COUNT, _NAME, _MODEL = fields.Whole(least=1, most=MOST_UNITS), fields.Text(), model_field()
_SWITCH = fields.Number(least=0, most=1)

# Turns a leaf's members into a part, or raises a ValidationError.
ReadPart = Callable[[dict[str, Any]], Any]


class SystemField(fields.DescribedField[Node[Any]]):
    """`leaf` holds the JSON schema of each member that a leaf may have. `no_standby` says why there can be none."""

    def __init__(self, description: str, leaf: Mapping[str, Any], read_part: ReadPart, no_standby: str = "") -> None:
        super().__init__(description)
        self.leaf, self.read_part, self.no_standby = leaf, read_part, no_standby
        members = {
            "type": "array",
            "minItems": 1,
            "items": {"type": "object", "description": "A block, or a single part."},
        }
        edge = {"type": "array", "minItems": 2, "maxItems": 2, "items": {"type": "string"}}
        whole = {"type": "integer", "minimum": 1}
        standby = object_schema(
            {"of": members, "switch_reliability": {"type": "number", "minimum": 0, "maximum": 1, "default": 1}},
            "of",
            description=(
                "A standby block, which works while its running member works. Members run one at a time, in order, "
                "and do not age while they wait."
            ),
        )
        properties = {
            "series": {
                **members,
                "description": (
                    "The members of a block that works while all of them work. Each member is a part or another block."
                ),
            },
            "parallel": {
                **members,
                "description": "The members of a block that works while at least one of them works.",
            },
            "k_of_n": object_schema(
                {"k": whole, "of": members},
                "k",
                "of",
                description="A block that works while at least `k` of its members work.",
            ),
            **({} if no_standby else {"standby": standby}),
            "network": object_schema(
                {"edges": {"type": "array", "minItems": 1, "items": edge}},
                "edges",
                description=(
                    "A block that works while working `parts` form a path of one-way edges from `source` to `sink`."
                ),
            ),
            "part": {
                "type": "string",
                "description": "The name of an entry in `parts`. It is the same physical part wherever it is used.",
            },
            **leaf,
            "name": {"type": "string", "maxLength": 200, "description": "A label for the results."},
            "count": {
                **whole,
                "description": "The number of separate copies of this part or block in the enclosing block.",
            },
        }
        self.json_schema = object_schema(properties)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Node[Any]:
        parts = data.get("parts")
        system = _Reader(self, parts.keys() if isinstance(parts, dict) else ()).node(value, f"/{attr}", 0)
        if system.count != 1:
            raise ValidationError(
                {
                    "count": [
                        "`count` applies only to a member of a block. Put this one inside a `series` or `parallel`."
                    ]
                }
            )
        return system


class PartsField(fields.DescribedField[dict[str, Node[Any]]]):
    def __init__(self, leaf: Mapping[str, Any], read_part: ReadPart) -> None:
        super().__init__("Parts by name, for `part` and `network` to refer to. Each is one physical part.")
        self.leaf, self.read_part = leaf, read_part
        self.json_schema = {"type": "object", "additionalProperties": object_schema(leaf)}

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, Node[Any]]:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object of leaves by name, not {shown(value)}.")
        check_limit("parts", len(value), "named parts", f"/{attr}")
        if any(len(name) > 200 for name in value):
            raise ValidationError("A name must be at most 200 characters long.")
        pointers = {name: json_pointer(attr, name) for name in value}
        return {name: Node(read_member(value, name, self._leaf), name=name, pointer=pointers[name]) for name in value}

    def _leaf(self, value: Any) -> Any:
        if not isinstance(value, dict) or self.leaf.keys().isdisjoint(value):
            raise ValidationError(f"Must be a leaf ({', '.join(self.leaf)}).")
        refuse_unknown(value, self.leaf)
        return self.read_part(value)


def assemble(system: Node[Any], parts: Mapping[str, Node[Any]]) -> tuple[Diagram[Any], list[Notice]]:
    if not parts:
        return Diagram(system), []
    try:
        found = Decomposition(system, parts)
    except DiagramTooLarge as error:
        detail = (
            f"An exact answer for its networks and shared parts needs more than the limit of {MOST_STEPS:,} steps. "
            "Share fewer parts, use fewer copies of the blocks that hold them, or split a network into smaller ones."
        )
        raise too_large(detail, error.pointer) from None
    notices = []
    for code, names, message in (
        ("unused_parts", [name for name in parts if name not in found.uses], "Named parts that the system never uses"),
        ("parts_off_path", found.off_path, "Parts of a network that lie on no path from its source to its sink"),
    ):
        if names:
            notices.append(Notice(code, f"{message}: {some_of(names)}."))
    return Diagram(found.system), notices


class _Reader:
    def __init__(self, field: SystemField, parts: Collection[str]) -> None:
        self.field, self.leaf, self.parts, self.nodes, self.standbys = field, field.leaf.keys(), parts, 1, 0
        self.known = dict.fromkeys([*BLOCKS, *self.leaf, "name", "count"]).keys()

    def node(self, value: Any, pointer: str, depth: int) -> Node[Any]:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object: a block or a leaf, not {shown(value)}.")
        if not value.keys() <= self.known:
            refuse_unknown(value, self.known)
        count = read_member(value, "count", _COUNT.deserialize) if "count" in value else 1
        name = read_member(value, "name", _NAME.deserialize) if "name" in value else None
        kinds, is_leaf = [kind for kind in BLOCKS if kind in value], not self.leaf.isdisjoint(value)
        if len(kinds) + is_leaf != 1:
            raise ValidationError(f"Must be just one of {', '.join(BLOCKS)}, or a leaf ({', '.join(self.leaf)}).")
        if is_leaf:
            return Node(self.field.read_part(value), (), 0, count, name, pointer)
        (kind,) = kinds
        if kind in ("part", "network"):
            if self.standbys:
                raise ValidationError({kind: ["A named part always runs, so it cannot wait in a `standby` block."]})
            read = self._part if kind == "part" else self._network
            return Node(read_member(value, kind, read), (), 0, count, name, pointer)
        check_limit("depth", depth + 1, "levels of nested blocks", pointer)
        inside = f"{pointer}/{kind}"
        if kind == "standby":
            standby = read_member(value, kind, lambda inner: self._standby(inner, inside, depth + 1))
            return Node(standby, (), 0, count, name, pointer)
        members, needed = read_member(value, kind, lambda inner: self._block(kind, inner, inside, depth + 1))
        return Node(None, members, needed, count, name, pointer, is_series=kind == "series")

    def _part(self, name: Any) -> SharedPart:
        if not isinstance(name, str):
            raise ValidationError(f"Must be the name of one of `parts`, not {shown(name)}.")
        if name not in self.parts:
            hint = (
                f"The nearest is {shown(nearest(name, islice(self.parts, 1000)))}." if self.parts else "Send it there."
            )
            raise ValidationError(f"{shown(name)} is not one of `parts`. {hint}")
        return SharedPart(name)

    def _network(self, value: Any) -> Network:
        _require_object(value, ("edges",))
        if SOURCE in self.parts or SINK in self.parts:
            raise ValidationError("`source` and `sink` are its ends, which never fail. Give the part another name.")
        network = read_member(value, "edges", self._edges)
        if not network.has_path:
            message = "No path leads from `source` to `sink`. Each edge is one-way: [from, to]."
            raise ValidationError({"edges": [message]})
        if not network.parts:
            raise ValidationError({"edges": ["Must name at least one of `parts`."]})
        return network

    def _edges(self, edges: Any) -> Network:
        if not isinstance(edges, list):
            raise ValidationError(f"Must be a list of edges, not {shown(edges)}.")
        self.nodes += len(edges)
        check_limit("parts", self.nodes, "blocks, leaves and edges", "/system")
        for index, edge in enumerate(edges):
            if not isinstance(edge, list) or len(edge) != 2:
                raise ValidationError({index: ['Must be two names, such as ["source", "pump"].']})
            for side, name in enumerate(edge):
                try:
                    if name not in (SOURCE, SINK):
                        self._part(name)
                except ValidationError as error:
                    raise ValidationError({index: {side: error.messages}}) from None
        return Network(edges)

    def _standby(self, value: Any, pointer: str, depth: int) -> Standby:
        if self.field.no_standby:
            raise ValidationError(self.field.no_standby)
        _require_object(value, ("of", "switch_reliability"))
        switch = read_member(value, "switch_reliability", _SWITCH.deserialize) if "switch_reliability" in value else 1.0
        self.standbys += 1
        members, total = read_member(value, "of", lambda inner: self._members(inner, f"{pointer}/of", depth))
        self.standbys -= 1
        if total > MOST_MEMBERS:
            raise ValidationError({"of": [f"{total:,} members, with counts, is past the limit of {MOST_MEMBERS:,}."]})
        return Standby([Diagram(node) for node in members], [node.count for node in members], switch)

    def _block(self, kind: str, value: Any, pointer: str, depth: int) -> tuple[list[Node[Any]], int]:
        if kind != "k_of_n":
            members, total = self._members(value, pointer, depth)
            return members, total if kind == "series" else 1
        _require_object(value, ("k", "of"))
        needed = read_member(value, "k", _COUNT.deserialize)
        members, total = read_member(value, "of", lambda inner: self._members(inner, f"{pointer}/of", depth))
        if needed > total:
            raise ValidationError({"k": [f"Must be at most the number of members, {total:,}."]})
        return members, needed

    def _members(self, value: Any, pointer: str, depth: int) -> tuple[list[Node[Any]], int]:
        if not isinstance(value, list) or not value:
            raise ValidationError("Must be a list of one or more blocks or leaves.")
        self.nodes += len(value)
        check_limit("parts", self.nodes, "blocks and leaves", pointer)
        members: list[Node[Any]] = []
        try:
            for index, inner in enumerate(value):
                members.append(self.node(inner, f"{pointer}/{index}", depth))
        except ValidationError as error:
            raise ValidationError({len(members): error.messages}) from None
        if (total := sum(node.count for node in members)) > MOST_UNITS:
            raise ValidationError(f"The counts add up to more than {MOST_UNITS:,}.")
        return members, total


def _require_object(value: Any, members: tuple[str, ...]) -> None:
    if not isinstance(value, dict):
        raise ValidationError(f"Must be an object with `{'` and `'.join(members)}`, not {shown(value)}.")
    refuse_unknown(value, members)


def read_model(value: Any) -> Model:
    """Read a model as `model_field` does, but faster where it has no covariance."""
    if type(value) is dict and len(value) == 2 and type(value.get("parameters")) is dict:
        name = value.get("distribution")
        if type(name) is str and name in FAMILIES:
            parameters = check_parameters(FAMILIES[name], value["parameters"], "parameters", complete=True)
            return Model(FAMILIES[name], tuple(parameters.values()))
    return _MODEL.deserialize(value)
