"""A plant as flat arrays, laid out from its block diagram.

A leaf is a part as the request describes it. A unit is one physical copy of a leaf. A node is one place in the diagram,
with every `count` written out, so a shared part is one unit at several nodes.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from service.reliability.distributions.model import Model
from service.reliability.systems.diagram import Node
from service.reliability.systems.network import SINK, SOURCE, Network
from service.reliability.systems.shared_parts import SharedPart
from service.reliability.systems.standby import Standby
from service.reliability.types import Array, Indices

# The kinds of node. A parallel block is a k-of-n block that needs one member.
LEAF, SERIES, K_OF_N, STANDBY, NETWORK = range(5)
FIXED = "fixed"
NO_POOL = -1


class PlannedRenewal(NamedTuple):
    """A part is renewed when it reaches the age `interval`, and is then down for `duration`."""

    interval: float = np.inf
    duration: float = 0.0
    cost: float = 0.0


class PlantPart(NamedTuple):
    """What a leaf of the diagram holds."""

    life: Model
    repair: Model | float
    preventive: PlannedRenewal = PlannedRenewal()
    spare: str | None = None
    repair_cost: float = 0.0
    capacity: float = np.inf


class SparePool(NamedTuple):
    """A stock of spares, with one ordered for each that is asked for."""

    stock: int
    lead_time: float


class DurationTable(NamedTuple):
    """A distribution, or a fixed time, for each leaf."""

    families: list[str]
    family: Indices  # each leaf's place in `families`
    theta: Array  # a row for each parameter, and a column for each leaf

    @classmethod
    def of(cls, durations: Sequence[Model | float]) -> "DurationTable":
        """Gather models and fixed times into a table."""
        names = [it.family.name if isinstance(it, Model) else FIXED for it in durations]
        values = [it.theta if isinstance(it, Model) else (it,) for it in durations]
        families, most = list(dict.fromkeys(names)), max(map(len, values))
        theta = np.array([(*row, *[0.0] * (most - len(row))) for row in values]).T
        return cls(families, np.array([families.index(name) for name in names]), theta)


class NetworkLinks(NamedTuple):
    """A network's node, and its edges between members. Members are numbered from 0, and the source and sink follow."""

    node: int
    size: int
    edges: list[tuple[int, int]]


class NodeTable(NamedTuple):
    """The diagram's nodes, each before its members. Node 0 is the whole system."""

    kind: Indices
    parent: Indices
    needed: Indices
    first_unit: Indices  # a leaf's unit, or the first of the units that a block introduces
    end_unit: Indices
    switch_reliability: Array
    stream: NDArray[np.uint64]  # the key of a standby block's random numbers
    networks: list[NetworkLinks]


@dataclass(frozen=True, eq=False)
class Plant:
    """Everything that a replication depends on, apart from the seed."""

    horizon: float
    crews: int | None
    ages_while_down: bool
    demand: float | None
    downtime_cost: float
    pools: list[SparePool]
    nodes: NodeTable
    # For each unit.
    leaf: Indices
    stream: NDArray[np.uint64]
    # For each leaf.
    life: DurationTable
    repair: DurationTable
    interval: Array
    planned_duration: Array
    planned_cost: Array
    repair_cost: Array
    capacity: Array
    pool: Indices

    @property
    def units(self) -> int:
        return len(self.leaf)

    @property
    def limited_crews(self) -> int:
        """The number of crews, or 0 if there are so many that no part ever waits for one."""
        return self.crews if self.crews and self.crews < self.units else 0

    @property
    def uses_spares(self) -> bool:
        return bool((self.pool != NO_POOL).any())

    @property
    def has_standby(self) -> bool:
        return bool((self.nodes.kind == STANDBY).any())

    @property
    def needs_crew_queue(self) -> bool:
        """Whether repairs must queue for crews, since they cannot be booked when their parts fail.

        A repair that has its spare overtakes one that has not. In a standby block it also matters that a repair of no
        length ends after the one that it waited for, though at the same instant.
        """
        return bool(self.limited_crews) and (self.uses_spares or self.has_standby)


def written_out(node: Node[Any]) -> int:
    """Count the nodes of a diagram with every `count` written out, without writing it out."""
    if isinstance(node.part, Network):
        return 1 + len(node.part.parts)
    return 1 + sum(member.count * written_out(member) for member in _members(node))


def _members(node: Node[Any]) -> Sequence[Node[Any]]:
    return [member.nodes[-1] for member in node.part.members] if isinstance(node.part, Standby) else node.members


class PlantLayout:
    """Writes a diagram out as nodes and units. `leaves` lists its leaves in order of first appearance."""

    def __init__(self, system: Node[Any], parts: Mapping[str, Node[Any]]) -> None:
        self._parts, self._shared = parts, dict[str, int]()
        self._rows: list[list[int]] = []
        self._standbys: dict[int, tuple[float, int]] = {}
        self._networks: list[NetworkLinks] = []
        self._leaf_numbers: dict[Node[Any], int] = {}
        self._units: list[tuple[int, int]] = []
        self._labels: Counter[str] = Counter()
        is_leaf = isinstance(system.part, PlantPart | SharedPart)
        self._add(Node(members=[system], needed=1) if is_leaf else system, -1)
        self.leaves: list[Node[Any]] = list(self._leaf_numbers)

    def plant(self, pools: Mapping[str, SparePool], **conditions: Any) -> Plant:
        """Return the plant. `conditions` are those of its members that do not come from the diagram."""
        parts: list[Any] = [leaf.part for leaf in self.leaves]
        kind, parent, needed, first_unit, end_unit = np.array(self._rows).T
        switch, stream = np.ones(len(kind)), np.zeros(len(kind), np.uint64)
        for node, (reliability, key) in self._standbys.items():
            switch[node], stream[node] = reliability, key
        interval, duration, cost = np.array([part.preventive for part in parts], float).T
        pool_numbers = {name: number for number, name in enumerate(pools)}
        return Plant(
            pools=list(pools.values()),
            nodes=NodeTable(kind, parent, needed, first_unit, end_unit, switch, stream, self._networks),
            leaf=np.array([leaf for leaf, _ in self._units]),
            stream=np.array([key for _, key in self._units], np.uint64),
            life=DurationTable.of([part.life for part in parts]),
            repair=DurationTable.of([part.repair for part in parts]),
            interval=interval,
            planned_duration=duration,
            planned_cost=cost,
            repair_cost=np.array([part.repair_cost for part in parts], float),
            capacity=np.array([part.capacity for part in parts], float),
            pool=np.array([pool_numbers.get(part.spare, NO_POOL) for part in parts]),
            **conditions,
        )

    def _add(self, node: Node[Any], parent: int) -> None:
        part, number = node.part, len(self._rows)
        if isinstance(part, PlantPart | SharedPart):
            unit = self._new_unit(node) if isinstance(part, PlantPart) else self._shared_unit(part.name)
            self._rows.append([LEAF, parent, 0, unit, unit + 1])
            return
        members, needed = _members(node), node.needed
        kind = SERIES if node.is_series else K_OF_N
        if isinstance(part, Standby):
            kind = STANDBY
            self._standbys[number] = part.switch_reliability, self._stream(f"standby {node.name or ''}")
        elif isinstance(part, Network):
            kind, members = NETWORK, [Node(SharedPart(name)) for name in part.parts]
            place = {name: index for index, name in enumerate([*part.parts, SOURCE, SINK])}
            useful = {*part.on_paths, SINK}
            starts = (SOURCE, *part.on_paths)
            edges = [(place[start], place[end]) for start in starts for end in part.feeds[start] if end in useful]
            self._networks.append(NetworkLinks(number, len(members), edges))
        self._rows.append(row := [kind, parent, needed, len(self._units), 0])
        for member in members:
            for _ in range(member.count):
                self._add(member, number)
        row[-1] = len(self._units)

    def _shared_unit(self, name: str) -> int:
        if name not in self._shared:
            self._shared[name] = self._new_unit(self._parts[name])
        return self._shared[name]

    def _new_unit(self, leaf: Node[Any]) -> int:
        # A part's place would change when another is added, so one that has no name is known by its life model.
        life = leaf.part.life  # type: ignore[union-attr]
        label = f"part {leaf.name}" if leaf.name else f"model {life.family.name} {life.parameters}"
        self._units.append((self._leaf_numbers.setdefault(leaf, len(self._leaf_numbers)), self._stream(label)))
        return len(self._units) - 1

    def _stream(self, label: str) -> int:
        """The key of the random numbers for the next copy of whatever has this label."""
        self._labels[label] += 1
        text = f"{self._labels[label]} {label}".encode(errors="surrogatepass")
        return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little")


class Groups:
    """Lists of whole numbers that differ in length, such as the members of each block."""

    def __init__(self, owners: Indices, values: Indices, groups: int) -> None:
        self.values = values[np.argsort(owners, kind="stable")]
        self.sizes = np.bincount(owners, minlength=groups)
        self.starts = self.sizes.cumsum() - self.sizes

    def of(self, groups: Indices) -> tuple[Indices, Indices]:
        """Return the values of these groups one after another, and for each value its group's place in `groups`."""
        places, owners = ranges(self.starts[groups], self.sizes[groups])
        return self.values[places], owners


def ranges(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Return the numbers in several ranges one after another, and for each number the range that it is in."""
    owners = np.arange(len(sizes)).repeat(sizes)
    return np.arange(len(owners)) + (starts + sizes - sizes.cumsum())[owners], owners


def members_of_nodes(nodes: NodeTable) -> Groups:
    """Return the members of each node, in the order written."""
    return Groups(nodes.parent[1:], np.arange(1, len(nodes.parent)), len(nodes.parent))


def depths(parent: Indices) -> Indices:
    """Return the number of blocks around each node."""
    found, above = np.zeros(len(parent), np.intp), parent
    while (inside := above >= 0).any():
        found += inside
        above = np.where(inside, parent[above], -1)
    return found
