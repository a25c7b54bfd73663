"""The plant's output, from the capacities of the parts that work.

No node's output is taken above the demand. That leaves the share of the demand that is met unchanged.
"""

import numpy as np

from service.reliability.plants.networks import FLOWS_KEPT, NetworkFlow
from service.reliability.plants.plant import K_OF_N, LEAF, SERIES, STANDBY, Plant, depths, members_of_nodes
from service.reliability.plants.structure import BlockStates
from service.reliability.types import Array, Indices

# A wider block is split into a tree of subtotals, so that a change in one member need not visit all the others.
MOST_INPUTS = 6


class PlantOutput:
    """The output of every node in every replication. `system` is that of the whole plant."""

    def __init__(self, plant: Plant, demand: float, states: BlockStates) -> None:
        self._states, self._runs, self._demand = states, states.runs, demand
        nodes, members = plant.nodes, members_of_nodes(plant.nodes)
        self._capacity = np.minimum(plant.capacity[plant.leaf], demand)
        size = len(nodes.kind)
        kind, parent, inputs = nodes.kind.tolist(), nodes.parent.tolist(), dict[int, list[int]]()
        for block in np.isin(nodes.kind, (SERIES, K_OF_N)).nonzero()[0].tolist():
            own = members.values[members.starts[block] :][: members.sizes[block]].tolist()
            while len(own) > MOST_INPUTS:
                groups = [own[start : start + MOST_INPUTS] for start in range(0, len(own), MOST_INPUTS)]
                own = list(range(len(kind), len(kind) + len(groups)))
                inputs.update(zip(own, groups, strict=True))
                kind += [kind[block]] * len(groups)
                parent += [block] * len(groups)
            inputs[block] = own
        # Two more rows fill the unused inputs. One gives nothing to a sum, and one sets no limit on a series.
        self._kind, self._parent, total = np.array(kind), np.array(parent), len(kind)
        width = max(map(len, inputs.values()), default=1)
        table = np.tile(total + (self._kind == SERIES), (width, 1))
        for block, own in inputs.items():
            table[: len(own), block], self._parent[own] = own, block
        self._inputs = table * self._runs
        # A subtotal is never down, like the node that stands above the system.
        self._margin_row = np.minimum(np.arange(total), size) * self._runs
        self._flows = {}
        for network in nodes.networks:
            capacities = self._capacity[nodes.first_unit[network.node + 1 :][: network.size]]
            if (capacities < demand).any():
                kept = max(FLOWS_KEPT // len(nodes.networks), 1)
                self._flows[network.node] = NetworkFlow(network, capacities, demand, kept)
        self._values = np.zeros((total + 2) * self._runs)
        self.system: Array = self._values[: self._runs]
        self._start(nodes.first_unit)

    def update(self, run: Indices, unit: Indices) -> None:
        """Follow a change in these units, once the blocks' states have."""
        run, node = self._states.nodes_of(run, unit)
        at = node * self._runs + run
        self._values[at] = self._full.take(node) * (self._states.margin.take(at) >= 0)
        while node.size:
            node = self._parent.take(node)
            self._recompute(run, node)
            below_top = node.nonzero()[0]
            run, node = run.take(below_top), node.take(below_top)

    def _start(self, unit: Indices) -> None:
        """Work out the first replication from the leaves up, and copy it to the others."""
        rows, leaves = self._values.reshape(-1, self._runs), (self._kind == LEAF).nonzero()[0]
        rows[-1], rows[leaves, 0] = self._demand, self._capacity[unit[leaves]]
        depth = depths(self._parent)
        for level in reversed(range(depth.max())):
            blocks = ((depth == level) & (self._kind != LEAF)).nonzero()[0]
            self._recompute(np.zeros_like(blocks), blocks)
        self._full = rows[:, 0].copy()
        rows[:] = self._full[:, None]

    def _recompute(self, run: Indices, node: Indices) -> None:
        states, kind = self._states, self._kind.take(node)
        inputs = self._values.take(self._inputs.take(node, axis=1) + run)
        value = np.where(kind == SERIES, inputs.min(0), inputs.sum(0))
        if (special := (kind >= STANDBY).nonzero()[0]).size:
            value[special] = self._demand
            if states.changeovers and (own := (kind == STANDBY).nonzero()[0]).size:
                value[own] = self._values.take(states.changeovers.running(run[own], node[own]) * self._runs + run[own])
            for network, own, working in states.networks_among(run[special], node[special]) if self._flows else ():
                if network.node in self._flows:
                    value[special[own]] = self._flows[network.node].flows(working)
        is_up = states.margin.take(self._margin_row.take(node) + run) >= 0
        self._values[node * self._runs + run] = np.minimum(value, self._demand) * is_up
