"""Which member of each standby block is running."""

import numpy as np
from numpy.typing import NDArray

from service.reliability.plants.ageing import PartAges
from service.reliability.plants.draws import CHANGEOVERS, RandomStreams
from service.reliability.plants.plant import STANDBY, NodeTable, members_of_nodes, ranges
from service.reliability.types import Indices

NONE_RUNNING = -1


class Changeovers:
    """The standby blocks of all replications. `margin` is not negative for a node that is in working order."""

    def __init__(
        self, nodes: NodeTable, margin: NDArray[np.int32], ageing: PartAges, seed: int, replications: range
    ) -> None:
        self._nodes, self._margin, self._ageing, self._runs = nodes, margin, ageing, len(replications)
        self._members = members_of_nodes(nodes)
        blocks = (nodes.kind == STANDBY).nonzero()[0]
        self._number = np.cumsum(nodes.kind == STANDBY) - 1
        self._streams = RandomStreams(nodes.stream[blocks], seed, CHANGEOVERS, replications)
        self._can_fail = bool((nodes.switch_reliability < 1).any())
        self._running = (blocks + 1).repeat(self._runs)
        everywhere = np.arange(self._runs)
        for member in np.setdiff1d(self._members.of(blocks)[0], blocks + 1):
            ageing.pause(*self._units(everywhere, np.full(self._runs, member)))

    def running(self, run: Indices, block: Indices) -> Indices:
        """Return the node of each block's running member, or NONE_RUNNING."""
        return self._running.take(self._number.take(block) * self._runs + run)

    def member_restored(self, run: Indices, block: Indices, member: Indices) -> NDArray[np.bool_]:
        """Start each member whose block has none running. Return whether each block has come back up."""
        starts = self.running(run, block) == NONE_RUNNING
        if starts.any():
            self._start(run[starts], block[starts], member[starts])
        return starts

    def member_stopped(self, run: Indices, block: Indices, member: Indices, planned: bool) -> NDArray[np.bool_]:
        """Hand over from each member that was running. Return whether each block has gone down."""
        goes_down = self.running(run, block) == member
        if not (was_running := goes_down.nonzero()[0]).size:
            return goes_down
        run, block = run[was_running], block[was_running]
        self._ageing.pause(*self._units(run, member[was_running]))
        self._running[self._number[block] * self._runs + run] = NONE_RUNNING
        candidates, owner = self._members.of(block)
        in_order = self._margin.take(candidates * self._runs + run[owner]) >= 0
        taken, first = np.unique(owner[in_order], return_index=True)
        successor = candidates[in_order][first]
        if self._can_fail and not planned:
            chance = self._streams.uniform(run[taken], self._number[block[taken]])
            switched = chance < self._nodes.switch_reliability[block[taken]]
            taken, successor = taken[switched], successor[switched]
        self._start(run[taken], block[taken], successor)
        goes_down[was_running[taken]] = False
        return goes_down

    def _start(self, run: Indices, block: Indices, member: Indices) -> None:
        self._running[self._number[block] * self._runs + run] = member
        self._ageing.resume(*self._units(run, member))

    def _units(self, run: Indices, member: Indices) -> tuple[Indices, Indices]:
        first = self._nodes.first_unit[member]
        unit, owner = ranges(first, self._nodes.end_unit[member] - first)
        return run[owner], unit
