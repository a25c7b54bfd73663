"""Which blocks are up. A change in a part is passed up the diagram only as far as it changes the blocks around it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from service.reliability.plants.ageing import PartAges
from service.reliability.plants.changeovers import Changeovers
from service.reliability.plants.networks import connects
from service.reliability.plants.plant import K_OF_N, LEAF, NETWORK, STANDBY, Groups, NetworkLinks, Plant, depths
from service.reliability.types import Indices


class BlockStates:
    """The state of every node in every replication.

    A node's `margin` is the number of its working members beyond those that it needs, so it is up unless that is
    negative. A leaf, a standby block and a network have the margin 0 or −1.
    """

    def __init__(self, plant: Plant, ageing: PartAges, seed: int, replications: range) -> None:
        nodes, self.runs = plant.nodes, len(replications)
        size, leaves = len(nodes.kind), (nodes.kind == LEAF).nonzero()[0]
        self.places = Groups(nodes.first_unit[leaves], leaves, plant.units)
        self._is_shared = len(leaves) > plant.units
        self._depth = int(depths(nodes.parent).max())
        # One more node stands above the system, so that changes need no test for the top. Only some changes reach it,
        # so its margin drifts, and starts too high ever to run out.
        self._parent = np.append(size, nodes.parent[1:])
        self._kind = np.append(nodes.kind, K_OF_N)
        members = np.bincount(nodes.parent[1:], minlength=size)
        margins = np.append(np.where(nodes.kind == K_OF_N, members - nodes.needed, 0), 2**30)
        self.margin = margins.astype(np.int32).repeat(self.runs)
        self.system_margin = self.margin[: self.runs]
        self._networks = {network.node: network for network in nodes.networks}
        self.changeovers = Changeovers(nodes, self.margin, ageing, seed, replications) if plant.has_standby else None
        self._only_counts = not (plant.has_standby or self._networks)
        self._tracks_leaves = not self._only_counts or plant.demand is not None

    def nodes_of(self, run: Indices, unit: Indices) -> tuple[Indices, Indices]:
        """Return the replication and the node of each place where these units are used."""
        if not self._is_shared:
            return run, self.places.values.take(unit)
        node, owner = self.places.of(unit)
        return run[owner], node

    def change(self, run: Indices, unit: Indices, *, up: bool, planned: bool = False) -> Indices:
        """Bring one unit up or down in each of these replications. Return the places of those whose system followed."""
        before, step = self.system_margin.take(run), 1 if up else -1
        changing, member = self.nodes_of(run, unit)
        if self._tracks_leaves:
            self.margin[member * self.runs + changing] = 0 if up else -1
        for levels_left in reversed(range(self._depth)):
            block = self._parent.take(member)
            if not self._only_counts:
                counted = self._counted(changing, block, member, up, planned)
                changing, block = changing[counted], block[counted]
            at = block * self.runs + changing
            if self._is_shared:  # several members of one block may change together
                was = self.margin.take(at)
                np.add.at(self.margin, at, np.int32(step))
                member, changing = np.divmod(np.unique(at[(was ^ self.margin.take(at)) < 0]), self.runs)
            else:
                self.margin[at] = margin = self.margin.take(at) + step
                if not levels_left:
                    break
                followed = (margin == (0 if up else -1)).nonzero()[0]
                member, changing = block.take(followed), changing.take(followed)
            if not member.size:
                break
        return ((before ^ self.system_margin.take(run)) < 0).nonzero()[0]

    def networks_among(self, run: Indices, block: Indices) -> Iterator[tuple[NetworkLinks, Indices, NDArray[np.bool_]]]:
        """Yield each network among these blocks, its places in `block`, and which of its parts work in each place."""
        places = (self._kind.take(block) == NETWORK).nonzero()[0]
        for node in set(block[places].tolist()):
            network, own = self._networks[node], places[block[places] == node]
            parts = self.margin.reshape(-1, self.runs)[node + 1 : node + 1 + network.size]
            yield network, own, parts.take(run[own], axis=1) >= 0

    def _counted(self, run: Indices, block: Indices, member: Indices, up: bool, planned: bool) -> NDArray[np.bool_]:
        """Whether each member's change counts in its block's margin."""
        counted = np.ones(len(run), np.bool_)
        if self.changeovers and (own := (self._kind.take(block) == STANDBY).nonzero()[0]).size:
            changed = run[own], block[own], member[own]
            blocks = self.changeovers
            counted[own] = blocks.member_restored(*changed) if up else blocks.member_stopped(*changed, planned)
        if self._networks:
            for network, own, working in self.networks_among(run, block):
                counted[own] = connects(network, working) != (self.margin[network.node * self.runs + run[own]] >= 0)
        return counted
