"""Two-terminal reliability of a directed network whose nodes fail: whether working parts lead from source to sink.

A part leads to the sink if it works and one that it feeds does. With loops, that rule is applied until nothing changes.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from service.reliability.systems.diagram_builder import Builder, Function

SOURCE, SINK = "source", "sink"


class Network:
    """A directed network of named parts, built from its edges as pairs (from, to)."""

    def __init__(self, edges: Sequence[Sequence[str]]) -> None:
        self.parts = list(dict.fromkeys(name for edge in edges for name in edge if name not in (SOURCE, SINK)))
        self.feeds: dict[str, list[str]] = defaultdict(list)
        self.fed_by: dict[str, list[str]] = defaultdict(list)
        for start, end in dict.fromkeys(map(tuple, edges)):
            if start not in (end, SINK) and end != SOURCE:
                self.feeds[start].append(end)
                self.fed_by[end].append(start)

    @cached_property
    def on_paths(self) -> list[str]:
        """The parts that the source reaches and that reach the sink, the nearest to the source first."""
        useful = _reached(self.fed_by, SINK)
        return [name for name in _reached(self.feeds, SOURCE) if name in useful and name not in (SOURCE, SINK)]

    @property
    def has_path(self) -> bool:
        return bool(self.on_paths) or SINK in self.feeds[SOURCE]

    def order(self, spend: Callable[[int], None]) -> list[str]:
        """Return `on_paths` in an order that keeps the decision diagram small.

        The order is greedy: at each step, few of the parts placed so far have a neighbour that is still to come.
        """
        # Grids are best taken in breadth, and trees in depth.
        return min(self._greedy_order(1, spend), self._greedy_order(-1, spend))[1]

    def _greedy_order(self, breadth: int, spend: Callable[[int], None]) -> tuple[float, list[str]]:
        """The ln of a rough size of the diagram, and the order."""
        rank = {name: place for place, name in enumerate(self.on_paths)}
        around = {name: {*self.feeds[name], *self.fed_by[name]} & rank.keys() for name in rank}
        waiting = {name: len(around[name]) for name in rank}
        placed: dict[str, None] = {}
        candidates: set[str] = set()
        entries = iter(rank)

        def widening(name: str) -> tuple[int, int]:
            closed = sum(waiting[other] == 1 and other in placed for other in around[name])
            return bool(waiting[name]) - closed, breadth * rank[name]

        earliest, widths = next(entries, None), [0]
        while earliest is not None:
            candidates.add(earliest)
            spend(1 + sum(len(around[name]) for name in candidates) // 16)
            chosen = min(candidates, key=widening)
            widths.append(widths[-1] + widening(chosen)[0])
            placed[chosen] = None
            candidates.remove(chosen)
            for other in around[chosen]:
                waiting[other] -= 1
                if other not in placed:
                    candidates.add(other)
            while earliest in placed:
                earliest = next(entries, None)
        return float(np.logaddexp.reduce(widths)), list(placed)

    def function(self, builder: Builder, variables: Mapping[str, Function]) -> Function:
        """Build the function that is true when the sink can be reached.

        `variables` holds the variable of each part in `on_paths`, in the order that `order` gives.
        """
        leads = dict.fromkeys(variables, builder.false) | {SINK: builder.true}

        def onwards(name: str) -> Function:
            return builder.at_least(1, (leads.get(other, builder.false) for other in self.feeds[name]))

        stale, sweep = set(variables), list(variables)
        while stale:
            sweep.reverse()
            builder.spend(len(sweep) // 16)
            for name in sweep:
                if name in stale:
                    stale.remove(name)
                    if (found := variables[name] & onwards(name)) != leads[name]:
                        leads[name] = found
                        stale.update(other for other in self.fed_by[name] if other in variables)
        return onwards(SOURCE)


def _reached(links: Mapping[str, list[str]], origin: str) -> dict[str, None]:
    found, queue = {origin: None}, [origin]
    for name in queue:
        for other in links.get(name, ()):
            if other not in found:
                found[other] = None
                queue.append(other)
    return found
