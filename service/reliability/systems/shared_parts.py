"""Modular decomposition: turns a system whose parts are used in several places into a tree of independent members.

A module is a block that holds every use of each part in it. The smallest modules around shared parts, and networks,
become decision diagrams over those parts and the independent blocks beside them. Everything else stays as written.

Reference: Birnbaum and Esary (1965), Modules of coherent binary systems.
"""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from service.reliability.systems.decision_diagram import DecisionDiagram
from service.reliability.systems.diagram import Node
from service.reliability.systems.diagram_builder import Builder, Decisions, Function, OutOfNodes, capacities
from service.reliability.systems.network import Network

# For all the decision diagrams of a system. They are built while the request is read, at about 2 µs a step.
MOST_STEPS, MOST_NODES = 500_000, 2**20


class SharedPart(NamedTuple):
    """A leaf that stands for one of the system's named parts."""

    name: str


class DiagramTooLarge(Exception):
    """The decision diagrams need too many steps or nodes. `pointer` names the block that passed the limit."""

    def __init__(self, pointer: str) -> None:
        self.pointer = pointer


def uses(node: Node[Any]) -> Counter[str]:
    """Count how often one copy of the node uses each named part."""
    if not node.members:
        return Counter(_names(node))
    found: Counter[str] = Counter()
    for member in node.members:
        if member.members or isinstance(member.part, SharedPart | Network):
            found.update({name: number * member.count for name, number in uses(member).items()})
    return found


def _names(leaf: Node[Any]) -> list[str]:
    if isinstance(leaf.part, Network):
        return leaf.part.parts
    return [leaf.part.name] if isinstance(leaf.part, SharedPart) else []


class Decomposition:
    """Decomposes a system, given its named parts.

    `system` is the resulting tree. `off_path` lists the parts of networks that lie on no path from source to sink.
    """

    def __init__(self, system: Node[Any], parts: Mapping[str, Node[Any]]) -> None:
        self.parts, self.uses = parts, uses(system)
        for capacity in capacities(MOST_NODES):
            self.steps, self.pointer = 0, system.pointer  # of the module in hand
            self.dependent: set[Node[Any]] = set()  # the nodes that are not modules
            self.off_path: list[str] = []
            # Every module numbers its variables from 0, so one builder serves them all.
            with suppress(OutOfNodes):
                with Builder(capacity, self.spend) as builder:
                    self.system, _ = self._modules(system, builder)
                return
        raise DiagramTooLarge(self.pointer)

    def spend(self, steps: int) -> None:
        """Count steps of work, and raise DiagramTooLarge once they pass the limit."""
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise DiagramTooLarge(self.pointer)

    def _modules(self, node: Node[Any], builder: Builder) -> tuple[Node[Any], Counter[str]]:
        """The node with each module in it made independent, and its uses of parts that are also used outside it."""
        members, inside = [], Counter(_names(node))
        if not node.members and not inside:
            return node, inside
        if isinstance(node.part, Network):
            self.off_path += sorted(inside.keys() - node.part.on_paths)
        for member in node.members:
            rebuilt, used_outside = self._modules(member, builder)
            members.append(rebuilt)
            inside.update({name: number * member.count for name, number in used_outside.items()})
        node = replace(node, members=members)
        outside = Counter({name: number for name, number in inside.items() if number < self.uses[name]})
        if outside:
            self.dependent.add(node)
        elif isinstance(node.part, SharedPart):
            node = self.parts[node.part.name]
        elif inside:
            self.pointer = node.pointer
            node = _Module(self, node, builder).block()
        return node, outside


class _Module:
    """Variables are numbered as they are first met, which keeps those of one block together."""

    def __init__(self, whole: Decomposition, root: Node[Any], builder: Builder) -> None:
        self.whole, self.root, self.builder = whole, root, builder
        self.rows: dict[Node[Any], int] = {}
        self.members: list[int] = []  # the row of each variable
        self.shared: dict[str, Function] = {}
        self.gathered: dict[Node[Any], list[Node[Any]]] = {}

    def block(self) -> Node[Any]:
        function = self._function(self.root)
        copies = Counter(self.members)
        members = [replace(node, count=copies[row]) for node, row in self.rows.items()]
        structure = DecisionDiagram(Decisions.of(function), self.members)
        return replace(self.root, part=None, members=members, structure=structure)

    def _variable(self, node: Node[Any]) -> Function:
        self.builder.spend(5)
        self.members.append(self.rows.setdefault(node, len(self.rows)))
        return self.builder.variable(len(self.members) - 1)

    def _part(self, name: str) -> Function:
        if name not in self.shared:
            self.shared[name] = self._variable(self.whole.parts[name])
        return self.shared[name]

    def _function(self, node: Node[Any]) -> Function:
        """Build the function of one copy of the node. Each copy has new variables for all but the shared parts."""
        self.builder.spend(1)
        if isinstance(node.part, SharedPart):
            return self._part(node.part.name)
        if isinstance(node.part, Network):
            variables = {name: self._part(name) for name in node.part.order(self.builder.spend)}
            for name in node.part.parts:  # a part on no path still has its row of importance
                self._part(name)
            return node.part.function(self.builder, variables)
        total = sum(member.count for member in node.members)
        functions = [
            self._function(member) if member in self.whole.dependent else self._variable(member)
            for member in self._members(node, total)
            for _ in range(member.count)
        ]
        return self.builder.at_least(len(functions) if node.needed == total else node.needed, functions)

    def _members(self, block: Node[Any], total: int) -> list[Node[Any]]:
        """List the dependent members first. In series or in parallel, all the others become one variable."""
        if block not in self.gathered:
            dependent = [member for member in block.members if member in self.whole.dependent]
            free = [member for member in block.members if member not in self.whole.dependent]
            if block.needed in (1, total) and (count := sum(member.count for member in free)) > 1:
                free = [Node(members=free, needed=1 if block.needed == 1 else count, pointer=block.pointer)]
            self.gathered[block] = dependent + free
        return self.gathered[block]
