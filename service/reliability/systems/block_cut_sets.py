"""The minimal cut sets of a reliability block diagram: the smallest sets of parts whose failure fails the system."""

from collections import Counter
from contextlib import suppress
from typing import Any

from service.reliability.systems.cut_sets import CutSets, minimal_cut_sets
from service.reliability.systems.diagram import Diagram, Node
from service.reliability.systems.diagram_builder import Builder, Decisions, Function, OutOfNodes, capacities
from service.reliability.types import Array


def block_cut_sets(diagram: Diagram[Any], unreliability: Array, most: int, most_nodes: int) -> CutSets:
    """`unreliability` has a value for each of the diagram's parts. Raises OutOfNodes if the sets cannot be held.

    A part is called by its name, or else by its pointer. Copies are numbered. A standby block counts as one part.
    """
    for capacity in capacities(most_nodes):
        leaves: list[Node[Any]] = []
        with suppress(OutOfNodes):
            with Builder(capacity) as builder:
                failure = Decisions.of(_failure(diagram.nodes[-1], builder, leaves))
            break
    else:
        raise OutOfNodes
    del builder
    rows = {node: row for row, node in enumerate(diagram.nodes)}
    return minimal_cut_sets(failure, _names(leaves), unreliability[[rows[leaf] for leaf in leaves]], most, most_nodes)


def _failure(node: Node[Any], builder: Builder, leaves: list[Node[Any]]) -> Function:
    """The function that is true when a new copy of the node has failed. `leaves` gets the leaf of each variable."""
    if not node.members:
        leaves.append(node)
        return builder.variable(len(leaves) - 1)
    if node.structure is None:
        copies = [_failure(member, builder, leaves) for member in node.members for _ in range(member.count)]
        return builder.at_least(len(copies) - node.needed + 1, copies)
    levels = node.structure.levels
    members = [_failure(node.members[level[0]], builder, leaves) for level in reversed(levels)]
    failed = [builder.true, builder.false]  # The structure's own ends say whether it works.
    for member, (_, _, lows, highs) in zip(reversed(members), levels, strict=True):
        failed += [member.ite(failed[low], failed[high]) for low, high in zip(lows, highs, strict=True)]
    return failed[node.structure.root]


def _names(leaves: list[Node[Any]]) -> list[str]:
    labels = [leaf.name or leaf.pointer for leaf in leaves]
    copies, seen, names = Counter(labels), Counter[str](), []
    for label in labels:
        seen[label] += 1
        while f"{label} #{seen[label]}" in copies:  # Another part has that very name.
            seen[label] += 1
        names.append(f"{label} #{seen[label]}" if copies[label] > 1 else label)
    return names
