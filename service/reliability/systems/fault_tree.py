"""A fault tree, and the binary decision diagram of its top event.

The size of the diagram depends greatly on the order of the events. No one order suits every tree, so three
depth-first orders are tried in turn, with ever more nodes.

References: Vesely and others (1981), Fault Tree Handbook (NUREG-0492); Rauzy (1993), New algorithms for fault trees
analysis.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

from service.reliability.progress import Progress, no_progress
from service.reliability.systems.diagram_builder import Builder, Decisions, Function, OutOfNodes, capacities

GATE_TYPES = ("and", "or", "at_least", "not", "xor")


class Gate(NamedTuple):
    """`k` is the number of inputs that an `at_least` gate needs. `xor` is true when an odd number of inputs are."""

    type: str
    inputs: Sequence[str]
    k: int = 0
    label: str | None = None

    @property
    def needed(self) -> int:
        """The number of true inputs that make an `and`, `or` or `at_least` gate true."""
        return {"and": len(self.inputs), "or": 1}.get(self.type, self.k)


class CommonCause(NamedTuple):
    """The beta-factor model: a share `beta` of each member's probability is that of all failing together."""

    name: str
    members: Sequence[str]
    beta: float


class Cycle(Exception):
    """Gates that feed each other. The last of `gates` is the first again."""

    def __init__(self, gates: list[str]) -> None:
        self.gates = gates


def inputs_first(
    gates: Mapping[str, Gate], tops: Sequence[str], key: Callable[[str], int] = lambda _: 0
) -> Iterator[str]:
    """Yield each gate and event under `tops` once, depth first and after its inputs, which go in order of `key`.

    Raises Cycle. It keeps its own stack, since a tree can be thousands of gates deep.
    """
    done, stack, path = set[str](), [iter(tops)], dict[str, None]()
    while stack:
        if (name := next(stack[-1], None)) is None:
            stack.pop()
            if path:
                done.add(finished := path.popitem()[0])
                yield finished
        elif name in path:
            raise Cycle([*list(path)[list(path).index(name) :], name])
        elif name not in done:
            path[name] = None
            stack.append(iter(sorted(gates[name].inputs, key=key) if name in gates else ()))


@dataclass(frozen=True)
class FaultTree:
    """`events` has each basic event's probability. `states` has the house events, which are fixed as true or false."""

    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, float]
    states: Mapping[str, bool]
    common_causes: Sequence[CommonCause] = ()

    @cached_property
    def used(self) -> list[str]:
        """The gates and events that the top event depends on, each after its inputs."""
        return list(inputs_first(self.gates, [self.top]))

    @cached_property
    def cause_of(self) -> dict[str, CommonCause]:
        """The common cause of each event that has one."""
        return {member: cause for cause in self.common_causes for member in cause.members}

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """The probability of each independent event in use. A common cause is one, and so is a member failing alone."""
        found = {name: self.events[name] for name in self.used if name in self.events}
        for name in [name for name in found if name in self.cause_of]:
            cause = self.cause_of[name]
            found[name] = (1 - cause.beta) * self.events[name]
            found[cause.name] = cause.beta * self.events[cause.members[0]]
        return found

    @property
    def is_coherent(self) -> bool:
        """Whether the tree has only gates through which no event can make the top event less likely."""
        return not any(self.gates[name].type in ("not", "xor") for name in self.used if name in self.gates)

    def diagram(self, most_nodes: int, progress: Progress = no_progress) -> tuple[Decisions, list[str]]:
        """Return the top event's diagram and the event of each of its variables. Raises OutOfNodes."""
        orders = list(dict.fromkeys(self._orders()))
        for capacity in capacities(most_nodes):
            for order in orders:
                with suppress(OutOfNodes):
                    return self._diagram_within(capacity, order), list(order)
                progress(0.5 * capacity / most_nodes)
        raise OutOfNodes

    def _orders(self) -> Iterator[tuple[str, ...]]:
        """Take each gate's inputs with the most events first, with the fewest first, and as they were written."""
        beneath: dict[str, int] = {}  # a bit for each event under a gate
        for number, name in enumerate(name for name in self.used if name not in self.gates):
            beneath[name] = 1 << number
        for name in filter(self.gates.__contains__, self.used):
            beneath[name] = reduce(operator.or_, map(beneath.__getitem__, self.gates[name].inputs))
        for sign in (-1, 1, 0):
            sizes, order = {name: sign * bits.bit_count() for name, bits in beneath.items()}, dict[str, None]()
            for name in filter(self.events.__contains__, inputs_first(self.gates, [self.top], sizes.__getitem__)):
                order |= dict.fromkeys([self.cause_of[name].name, name] if name in self.cause_of else [name])
            yield tuple(order)

    def _diagram_within(self, capacity: int, order: Sequence[str]) -> Decisions:
        with Builder(capacity) as builder:
            functions = {name: builder.variable(number) for number, name in enumerate(order)}
            for name in self.used:
                if name in self.gates:
                    functions[name] = _output(builder, self.gates[name], functions)
                elif name in self.states:
                    functions[name] = builder.true if self.states[name] else builder.false
                elif name in self.cause_of:
                    functions[name] |= functions[self.cause_of[name].name]
        return Decisions.of(functions[self.top])


def _output(builder: Builder, gate: Gate, functions: Mapping[str, Function]) -> Function:
    inputs = [functions[name] for name in gate.inputs]
    if gate.type == "not":
        return ~inputs[0]
    if gate.type == "xor":
        return reduce(operator.xor, builder.from_the_bottom(inputs))
    return builder.at_least(gate.needed, inputs)
