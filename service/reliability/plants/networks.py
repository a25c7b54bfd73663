"""Whether working parts lead from a network's source to its sink, and the greatest flow that they can carry.

Reference: Edmonds and Karp (1972), Theoretical improvements in algorithmic efficiency for network flow problems.
"""

import math
from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from service.reliability.plants.plant import NetworkLinks
from service.reliability.types import Array

FLOWS_KEPT = 2**14


def connects(network: NetworkLinks, working: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return whether the sink is reached in each case. `working` has a row for each part and a column for each case."""
    # A whole number holds one bit for each case, so that one pass over the edges serves them all.
    cases = working.shape[1]
    everywhere = (1 << cases) - 1
    works = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(working, axis=1, bitorder="little")]
    works += [everywhere, everywhere]
    reached, before = [0] * network.size + [everywhere, 0], None
    while reached != before:
        before = reached.copy()
        for start, end in network.edges:
            reached[end] |= reached[start] & works[end]
    bits = np.frombuffer(reached[-1].to_bytes(-(-cases // 8), "little"), np.uint8)
    return np.unpackbits(bits, count=cases, bitorder="little").view(np.bool_)


class NetworkFlow:
    """The maximum flow through a network whose parts have these capacities, up to `demand`."""

    def __init__(self, network: NetworkLinks, capacities: Array, demand: float, states_kept: int) -> None:
        self._network, self._capacities, self._demand = network, capacities.tolist(), demand
        self._of_state = lru_cache(states_kept)(self._maximum_flow)

    def flows(self, working: NDArray[np.bool_]) -> list[float]:
        """Return the flow in each case. `working` has a row for each part and a column for each case."""
        states = np.ascontiguousarray(np.packbits(working, axis=0).T)
        return list(map(self._of_state, states.view(f"V{states.shape[1]}").ravel().tolist()))

    def _maximum_flow(self, state: bytes) -> float:
        # Part p becomes an edge from vertex 2p to vertex 2p + 1, which has its capacity.
        size = self._network.size
        working = np.unpackbits(np.frombuffer(state, np.uint8), count=size).nonzero()[0].tolist()
        room: dict[int, dict[int, float]] = defaultdict(dict)
        for part in working:
            room[2 * part][2 * part + 1] = self._capacities[part]
        for start, end in self._network.edges:
            room[2 * start + 1][2 * end] = math.inf
        source, sink, total = 2 * size + 1, 2 * size + 2, 0.0
        while path := _shortest_path(room, source, sink):
            added = min(room[start][end] for start, end in path)
            if (total := total + added) >= self._demand:
                return self._demand
            for start, end in path:
                room[start][end] -= added
                room[end][start] = room[end].get(start, 0.0) + added
        return total


def _shortest_path(room: dict[int, dict[int, float]], source: int, sink: int) -> list[tuple[int, int]]:
    """The edges of a shortest path that has room left. There are none if there is no such path."""
    previous, queue = {source: source}, [source]
    for start in queue:
        for end, left in room[start].items():
            if left > 0 and end not in previous:
                previous[end] = start
                queue.append(end)
    path = []
    while sink in previous and sink != source:
        path.append((previous[sink], sink))
        sink = previous[sink]
    return path
