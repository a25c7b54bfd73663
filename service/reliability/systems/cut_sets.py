"""Minimal cut sets of a coherent structure, counted and ranked without listing them all.

They are kept in a zero-suppressed decision diagram. Where a node's variable is x, the minimal cut sets are those of
the low branch, and x with each of the high branch's that the low branch lacks.

Reference: Rauzy (1993), New algorithms for fault trees analysis.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from service.reliability.systems.diagram_builder import FALSE, TRUE, Decisions, OutOfNodes, capacities, new_manager
from service.reliability.types import Array

LOG_OF_ZERO = -1e6  # for an event that cannot happen, whose cut sets are still cut sets


@dataclass(frozen=True)
class CutSet:
    """Events that together fail the system, and of which none can be left out."""

    events: Annotated[list[str], "The names of the events in the cut set, in sorted order."]
    probability: Annotated[float, "The probability that all the events in the cut set occur."]


class CutSets(NamedTuple):
    """The number of minimal cut sets, and the most probable ones."""

    total: float
    leading: list[CutSet]


def minimal_cut_sets(
    failure: Decisions, names: Sequence[str], probabilities: Array, most: int, most_nodes: int
) -> CutSets:
    """Count the minimal cut sets and list the `most` most probable. Raises OutOfNodes if they cannot be held.

    `failure` must never turn false when a variable turns true.
    """
    family = _minimal_solutions(failure, len(names), most_nodes)
    counts = np.zeros(family.variable.size)
    counts[TRUE] = 1
    for _, nodes in family.levels():
        counts[nodes] = counts[family.low[nodes]] + counts[family.high[nodes]]
    leading = [
        CutSet(sorted(names[event] for event in events), math.prod(sorted(probabilities[events].tolist())))
        for events in itertools.islice(_by_falling_probability(family, probabilities, most), most)
    ]
    total = float(counts[family.root])
    return CutSets(int(total) if total < 2**53 else total, sorted(leading, key=lambda it: (-it.probability, it.events)))


def _minimal_solutions(failure: Decisions, variables: int, most_nodes: int) -> Decisions:
    for capacity in capacities(most_nodes, least_nodes=2 * variables + failure.variable.size):
        try:
            return _solutions_within(failure, variables, capacity)
        except DDMemoryError:
            continue
    raise OutOfNodes


def _solutions_within(failure: Decisions, variables: int, capacity: int) -> Decisions:
    if capacity <= 2 * variables:  # adding the variables would end the process
        raise OutOfNodes
    manager: ZBDDManager = new_manager(ZBDDManager, capacity)
    manager.add_vars(variables)
    families = [manager.empty(), manager.base()]
    for variable, nodes in failure.levels():
        with_event = manager.singleton(variable).make_node
        branches = zip(failure.low[nodes].tolist(), failure.high[nodes].tolist(), strict=True)
        families += [with_event(families[high] - families[low], families[low]) for low, high in branches]
    root = families[failure.root]
    del families
    return Decisions.of(root)


class _Path(NamedTuple):
    rank: float  # minus the log probability of the best cut set that begins this way
    serial: int
    node: int
    log_so_far: float
    events: tuple[int, ...]


def _by_falling_probability(family: Decisions, probabilities: Array, most: int) -> Iterator[list[int]]:
    """Best-first search. Each set is the best path on from a node, and each branch that it passes by is a candidate."""
    logs = np.where(probabilities > 0, np.log(np.maximum(probabilities, 5e-324)), LOG_OF_ZERO)
    best = np.zeros(family.variable.size)
    best[FALSE] = -np.inf
    for variable, nodes in family.levels():
        best[nodes] = np.maximum(best[family.low[nodes]], logs[variable] + best[family.high[nodes]])
    serial = itertools.count()  # settles ties, so that the order is the same every time
    candidates = [_Path(0.0, next(serial), family.root, 0.0, ())] if family.root != FALSE else []

    def onward(node: int, log_so_far: float, events: tuple[int, ...]) -> _Path:
        return _Path(-(log_so_far + best[node]), next(serial), node, log_so_far, events)

    while candidates:
        path = heapq.heappop(candidates)
        while path.node > TRUE:
            variable = int(family.variable[path.node])
            path, other = sorted([
                onward(family.high[path.node], path.log_so_far + logs[variable], (*path.events, variable)),
                onward(family.low[path.node], path.log_so_far, path.events),
            ])  # fmt: skip
            if other.node != FALSE:
                heapq.heappush(candidates, other)
        yield list(path.events)
        if len(candidates) > 8 * most:  # The rest can no longer be among the first.
            candidates = heapq.nsmallest(most, candidates)
