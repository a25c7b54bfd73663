"""A reliability block diagram of independent parts, laid out so that blocks of one form are computed together.

In series R = Π Rᵢ, and in parallel 1 − R = Π (1 − Rᵢ). `k_of_n` and `decision_diagram` have the other forms.
Values are ln R, which keeps its digits near both 0 and 1. Arrays have a row for each node, a column for each case.

Reference: Rausand and Høyland (2004), System Reliability Theory.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from service.reliability.numerics import binomial
from service.reliability.numerics.log_space import log1mexp
from service.reliability.systems import k_of_n
from service.reliability.systems.decision_diagram import DecisionDiagram
from service.reliability.systems.k_of_n import LOG_NOTHING, TiltedCount
from service.reliability.types import Array, Indices

Part = TypeVar("Part")

# Up to this many tallies for each row of a block, and this many members, recursion is cheaper than the Fourier sum.
MOST_TALLIES = 48
MOST_RECURSIONS = 24


@dataclass(frozen=True, eq=False, slots=True)
class Node(Generic[Part]):
    """A part, or a block that works while `needed` of its members do, or as its `structure` says.

    `count` is its separate copies in its block.
    """

    part: Part | None = None
    members: "Sequence[Node[Part]]" = ()
    needed: int = 0
    count: int = 1
    name: str | None = None
    pointer: str = ""
    structure: DecisionDiagram | None = None
    is_series: bool = False  # an n-of-n block is as reliable as a series, but its members' capacities add up


@dataclass(frozen=True, eq=False)
class _Blocks:
    """Blocks of one form whose members are all known by their turn."""

    form: str
    rows: Indices
    members: Indices  # shape (members, blocks), like `count`
    count: Array
    needed: Array
    structure: DecisionDiagram | None  # of a step that has one block

    def log_reliability(self, values: Array) -> Array:
        inner, count = values[self.members], self.count[:, :, None]
        if self.structure is not None:
            return self.structure.log_reliability(inner[:, 0])[None]
        if self.form == "series":
            return (inner * count).sum(0)
        if self.form == "parallel":
            return log1mexp((log1mexp(inner) * count).sum(0))
        if self.form == "alike":
            plan = count[0] - self.needed[:, None] + 1, count[0], inner[0]
            down = binomial.at_least(*plan)
            return np.where(down < 0.5, np.log1p(-down), np.log(binomial.fewer_than(*plan)))
        if self.form == "few":
            return k_of_n.by_recursion(inner.repeat(self.count[:, 0].astype(int), axis=0), int(self.needed[0]))
        return self._tilted(inner).log_reliability().reshape(inner.shape[1:])

    def log_pivotal(self, values: Array) -> Array:
        """For one copy of each member, ln P(the block works if and only if that copy does)."""
        inner = values[self.members]
        if self.structure is not None:
            return np.log(self.structure.birnbaum(inner[:, 0]) / self.count)[:, None]
        if self.form not in ("series", "parallel"):
            return self._tilted(inner).log_pivotal().reshape(inner.shape)
        own = np.maximum(inner if self.form == "series" else log1mexp(inner), LOG_NOTHING)
        return (own * self.count[:, :, None]).sum(0) - own

    def _tilted(self, inner: Array) -> TiltedCount:
        cases = inner.shape[2]
        return TiltedCount(inner.reshape(len(inner), -1), self.count.repeat(cases, axis=1), self.needed.repeat(cases))

    @property
    def seconds(self) -> float:
        if self.structure is not None:
            return 2e-8 * self.structure.size + 2e-8 * self.members.size
        per_member = {"series": 5e-9, "parallel": 4e-8, "alike": 2e-6, "few": 3e-8}
        if self.form == "many":
            return self.members.size * (1.5e-7 if (self.count == 1).all() else 8e-7) + self.rows.size * 3e-5
        tallies = min(self.needed[0], self.count[:, 0].sum() - self.needed[0] + 1) if self.form == "few" else 0
        return float(self.members.size * per_member[self.form] + tallies * self.count.sum() * 3e-9)


class Diagram(Generic[Part]):
    """A block diagram, arranged for evaluation.

    `nodes` holds the parts in the order written, and then the blocks. The last node is the whole system.
    """

    def __init__(self, system: Node[Part]) -> None:
        parts: list[Node[Part]] = []
        blocks: list[tuple[int, Node[Part]]] = []
        _gather(system, parts, blocks)
        self.parts: list[Part] = [node.part for node in parts if node.part is not None]
        self.nodes = parts + [block for _, block in blocks]
        row = {id(node): index for index, node in enumerate(self.nodes)}
        alike = defaultdict(list)
        for height, block in blocks:
            alike[height, *_form(block)].append(block)
        self.steps = [
            _Blocks(
                key[1],
                np.array([row[id(block)] for block in group]),
                np.array([[row[id(member)] for member in block.members] for block in group]).T,
                np.array([[member.count for member in block.members] for block in group], float).T,
                np.array([block.needed for block in group], float),
                group[0].structure,
            )
            for key, group in sorted(alike.items(), key=lambda item: item[0][0])
        ]

    @property
    def values_in_a_case(self) -> int:
        """The number of values held in memory while one case is evaluated."""
        return len(self.nodes) + max((2 * step.structure.size for step in self.steps if step.structure), default=0)

    def log_reliabilities(self, of_parts: Array) -> Array:
        """Return ln R of every node, given ln R of each part."""
        values = np.empty((len(self.nodes), of_parts.shape[1]))
        values[: len(of_parts)] = of_parts
        for step in self.steps:
            values[step.rows] = step.log_reliability(values)
        return values

    def log_birnbaum(self, values: Array) -> Array:
        """Return ln ∂R_system/∂R_node for one copy of each node, given the result of `log_reliabilities`."""
        found = np.zeros(values.shape)
        for step in reversed(self.steps):
            found[step.members] = found[step.rows] + step.log_pivotal(values)
        return found

    def copies(self) -> Array:
        """Return the number of copies of each node in the whole system."""
        found = np.ones(len(self.nodes))
        for step in reversed(self.steps):
            found[step.members] = found[step.rows] * step.count
        return found

    def seconds(self, cases: float, calls: float) -> float:
        """Estimate the seconds to evaluate `cases` cases in all, over `calls` calls."""
        overhead = sum({"many": 3e-3, "few": 5e-4}.get(step.form, 4e-5) for step in self.steps)
        overhead += 1e-5 * sum(len(step.structure.levels) for step in self.steps if step.structure)
        return cases * sum(step.seconds for step in self.steps) + calls * overhead


def _gather(node: Node[Part], parts: list[Node[Part]], blocks: list[tuple[int, Node[Part]]]) -> int:
    """The node's height."""
    if not node.members:
        parts.append(node)
        return 0
    height = 1 + max(_gather(member, parts, blocks) for member in node.members)
    blocks.append((height, node))
    return height


def _form(block: Node[Part]) -> tuple[str, object]:
    """How a block is computed, and what else blocks must share to be computed together."""
    if block.structure is not None:
        return "decisions", block.structure
    counts = tuple(member.count for member in block.members)
    total = sum(counts)
    if block.needed in (1, total):
        return "series" if block.needed == total else "parallel", len(counts)
    tallies = total * min(block.needed, total - block.needed + 1)
    if total <= MOST_RECURSIONS and tallies <= MOST_TALLIES * len(counts):
        return "few", (block.needed, counts)
    return "alike" if len(counts) == 1 else "many", len(counts)
