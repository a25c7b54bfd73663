"""How many events a plant will have, and the time and memory that it takes to simulate them."""

import math
from typing import NamedTuple

import numpy as np

from service.reliability.plants.draws import durations_at
from service.reliability.plants.events import MOST_SCANNED
from service.reliability.plants.networks import FLOWS_KEPT
from service.reliability.plants.output import MOST_INPUTS
from service.reliability.plants.plant import LEAF, STANDBY, DurationTable, Plant, depths
from service.reliability.plants.resources import limiting_pools
from service.reliability.types import Array

# A replication is stopped when it has this many times the expected events, and this many more.
OVERRUN, OVERRUN_EVENTS = 10, 2_000
# Cumulative hazards that cut a distribution into slices. They reach far into the tail, where a wide one has its mean.
_HAZARDS = np.concatenate([[0], np.geomspace(0.01, 2, 12), np.arange(3, 20, 1.5)])
# The seconds for one call and for one draw, of the families that are slow to invert.
_DRAW_SECONDS = {"gamma": (2e-5, 6e-7), "weibull_mixture": (5e-4, 8e-7), "weibull_competing": (3e-4, 4e-7)}
_USUAL_DRAW_SECONDS = (1e-5, 2e-8)


class PlantWorkload(NamedTuple):
    """Estimates for one replication. They err on the high side, because parts do not fail while they wait."""

    events: float
    most_events: int
    busiest_leaf: int
    run_bytes: int
    run_seconds: float
    batch_seconds: float  # what a batch of replications takes in addition, however many it holds


def workload(plant: Plant) -> PlantWorkload:
    """Estimate the work from the mean length of each part's cycle of running and repair."""
    nodes, has_queue, has_standby = plant.nodes, plant.needs_crew_queue, plant.has_standby
    stops, in_all = _stops(plant)
    events = in_all * (2 + has_queue)
    most_events = int(min(OVERRUN * events + OVERRUN_EVENTS, 1e18))
    leaves = (nodes.kind == LEAF).nonzero()[0]
    changes = stops[plant.leaf[nodes.first_unit[leaves]]]
    depth = depths(nodes.parent)[leaves]
    lists = (1 + has_queue + (not plant.ages_while_down)) * max(math.log(plant.units / MOST_SCANNED, 8) + 0.5, 0)
    # Each feature adds seconds to a step, and seconds to an event.
    is_shared, passes = len(leaves) > plant.units, float(changes @ depth / max(stops[plant.leaf].sum(), 1e-300))
    costs = np.array([3e-5, 3e-8]) + lists * np.array([2e-5, 4e-8])
    costs += np.array([1e-5 * depth.max(), 1e-8 * passes]) * (3 if is_shared else 1)
    costs += np.array([4e-5, 2e-8]) * (plant.uses_spares + has_queue + (plant.interval < plant.horizon).any())
    if has_standby:
        costs += (2e-4, 5e-8 + 1.5e-8 * (nodes.end_unit - nodes.first_unit)[nodes.kind == STANDBY].max())
    for family in (*plant.life.families, *plant.repair.families):
        costs += np.array(_DRAW_SECONDS.get(family, _USUAL_DRAW_SECONDS)) * (1, 0.5)
    if plant.demand is not None:
        subtotals = math.log(np.bincount(nodes.parent[1:]).max(), MOST_INPUTS)
        costs += np.array([2.5e-5 * (depth.max() + subtotals), 3e-8 * (passes + subtotals)])
    run_seconds = events * costs[1] + 1e-7 * len(nodes.kind)
    steps = events + 4 * math.sqrt(events) + 1
    batch_seconds = steps * costs[0] + 1e-3 + 2e-6 * len(nodes.kind)
    for network in nodes.networks:
        parts = plant.leaf[nodes.first_unit[network.node + 1 :][: network.size]]
        own, edges = 2 * stops[parts].sum(), len(network.edges)
        batch_seconds += min(steps, 1e3 * own) * (5e-5 + 6e-7 * edges)
        run_seconds += own * 3e-9 * network.size
        if plant.demand is not None and (plant.capacity[parts] < plant.demand).any():
            # A small network's flows are all remembered.
            is_small = network.size <= math.log2(FLOWS_KEPT / len(nodes.networks))
            run_seconds += own * (2e-7 if is_small else 1e-6 * edges)
    unit_bytes = 36 + 28 * has_queue + 10 * (not plant.ages_while_down) + 10 * has_standby
    stock = sum(pool.stock + 2 for pool in limiting_pools(plant, most_events))
    run_bytes = unit_bytes * plant.units + (4 if plant.demand is None else 14) * len(nodes.kind) + 8 * stock + 600
    busiest = int(np.argmax(stops * np.bincount(plant.leaf)))
    return PlantWorkload(events, most_events, busiest, run_bytes, float(run_seconds), float(batch_seconds))


def _stops(plant: Plant) -> tuple[Array, float]:
    """The expected stops of one unit of each leaf if it never waited, and those of the whole plant."""
    horizon, nodes = plant.horizon, plant.nodes
    limit, weights = np.minimum(plant.interval, horizon)[:, None], -np.diff(np.exp(-_HAZARDS))
    lives, repairs = _slices(plant.life), np.minimum(_slices(plant.repair), horizon)
    running = np.maximum(np.minimum(lives, limit) @ weights, 1e-12 * horizon)
    renewed = (lives >= plant.interval[:, None]) @ weights
    down = renewed * np.minimum(plant.planned_duration, horizon) + (1 - renewed) * (repairs @ weights)
    # A part that seldom stops within the horizon has far fewer stops than cycles.
    ever = np.minimum(((lives < horizon) | (limit < horizon)) @ weights * 2 + 0.01, 1)
    stops = ever * horizon / (running + down)
    # The members of a standby block run in turn, so it has no more stops than its busiest member would if never down.
    totals = np.zeros((2, len(nodes.kind)))
    leaves = (nodes.kind == LEAF).nonzero()[0]
    units, first = np.unique(nodes.first_unit[leaves], return_index=True)
    totals[:, leaves[first]] = np.array([stops, horizon / running])[:, plant.leaf[units]]
    depth = depths(nodes.parent)
    for level in range(depth.max(), 0, -1):
        members = (depth == level).nonzero()[0]
        blocks = nodes.parent[members]
        in_turn = nodes.kind[blocks] == STANDBY
        np.add.at(totals[0], blocks, totals[0, members])
        np.add.at(totals[1], blocks[~in_turn], totals[1, members[~in_turn]])
        np.maximum.at(totals[1], blocks[in_turn], totals[1, members[in_turn]])
        totals[0] = totals.min(0)
    return stops, float(totals[0, 0])


def _slices(table: DurationTable) -> Array:
    """A typical duration in each slice of each leaf's distribution, as a row for each leaf."""
    middles, leaves = (_HAZARDS[1:] + _HAZARDS[:-1]) / 2, len(table.family)
    found = durations_at(table, np.arange(leaves).repeat(len(middles)), -np.tile(middles, leaves))
    return np.maximum(found, 0).reshape(leaves, -1)
