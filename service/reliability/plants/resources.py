"""What a repair may have to wait for: a spare, and then a crew."""

from typing import NamedTuple

import numpy as np

from service.reliability.plants.events import NEVER, TIME_MASK, UNIT_MASK, EventList, TimeScale
from service.reliability.plants.plant import Plant, SparePool
from service.reliability.types import Indices


class RepairTimes(NamedTuple):
    """The course of some repairs. A time past the horizon, or not yet known, is given as the horizon."""

    run: Indices
    unit: Indices
    failed: Indices
    ready: Indices  # when the spare is at hand
    started: Indices
    ended: Indices


def limiting_pools(plant: Plant, most_events: int) -> list[SparePool]:
    """Return the pools, with any that cannot run out as one whose orders arrive at once. The last is for no pool."""
    unlimited = SparePool(0, 0.0)
    return [*(pool if pool.stock < most_events and pool.lead_time else unlimited for pool in plant.pools), unlimited]


class SpareOrders:
    """One-for-one replenishment. With a stock of S, a failure gets the spare that was ordered S failures before it."""

    def __init__(self, plant: Plant, scale: TimeScale, runs: int, most_events: int) -> None:
        pools = limiting_pools(plant, most_events)
        self._runs, self._end, self._pool = runs, scale.end, plant.pool[plant.leaf] % len(pools)
        self._lead_time = scale.of(np.array([pool.lead_time for pool in pools]))
        # Each pool keeps the arrival times of its last S + 1 orders in a ring.
        self._sizes = np.array([pool.stock + 1 for pool in pools])
        self._starts = self._sizes.cumsum() - self._sizes
        self._arrivals = np.zeros(self._sizes.sum() * runs, np.int64)
        self._newest = np.zeros(len(pools) * runs, np.int64)

    def take(self, run: Indices, unit: Indices, now: Indices) -> Indices:
        """Order a spare for each of these failed units, and return when each unit gets one."""
        pool = self._pool.take(unit)
        at, start = pool * self._runs + run, self._starts.take(pool)
        place = self._newest.take(at)
        self._arrivals[(start + place) * self._runs + run] = np.minimum(now + self._lead_time.take(pool), self._end)
        self._newest[at] = place = (place + 1) % self._sizes.take(pool)
        return np.maximum(now, self._arrivals.take((start + place) * self._runs + run))


class CrewBookings:
    """Crews for repairs that need no spare. No repair can overtake another, so each is booked when its part fails."""

    def __init__(self, crews: int, runs: int, end: int) -> None:
        self._free, self._end = EventList(crews, runs), end
        for crew in range(crews):
            self._free.set(np.arange(runs), np.full(runs, crew), crew)

    def book(self, run: Indices, now: Indices, duration: Indices) -> tuple[Indices, Indices]:
        """Give each repair to the crew that is free first, and return when it starts and ends."""
        first = self._free.first().take(run)
        crew, started = first & UNIT_MASK, np.maximum(first & TIME_MASK, now)
        ended = np.minimum(started + duration, self._end)
        self._free.set(run, crew, ended + crew)
        return started, ended


class CrewQueue:
    """Crews for repairs that may wait for spares. A free crew takes the earliest failure that has its spare."""

    def __init__(self, crews: int, units: int, runs: int, end: int) -> None:
        self._runs, self._end = runs, end
        self._free, self._queue = np.full(runs, crews), EventList(units, runs)
        self._failed, self._ready = np.full((2, units * runs), NEVER)
        self._in_repair = np.zeros(units * runs, np.bool_)

    def report(self, run: Indices, unit: Indices, failed: Indices, ready: Indices) -> None:
        """Note these failures, and when each will have its spare."""
        at = unit * self._runs + run
        self._failed[at], self._ready[at] = failed, ready

    def join(self, run: Indices, unit: Indices) -> None:
        """Queue these units, which now have their spares."""
        self._queue.set(run, unit, self._failed.take(unit * self._runs + run) + unit)

    def release(self, run: Indices, unit: Indices) -> None:
        """Free the crews of these restored units. A unit that was stopped for renewal had none."""
        at = unit * self._runs + run
        self._free[run] += self._in_repair.take(at)
        self._in_repair[at] = False

    def assign(self) -> tuple[Indices, Indices, Indices, Indices]:
        """Start a repair wherever one can start. Return its replication, unit, time of failure and time of spare."""
        first = self._queue.first()
        run = ((first < NEVER) & (self._free > 0)).nonzero()[0]
        unit = first.take(run) & UNIT_MASK
        at = unit * self._runs + run
        failed = self._failed.take(at)
        self._queue.set(run, unit, NEVER)
        self._free[run] -= 1
        self._in_repair[at], self._failed[at] = True, NEVER
        return run, unit, failed, self._ready.take(at)

    def never_started(self) -> RepairTimes:
        """Return the repairs that are still waiting at the horizon."""
        at = (self._failed < NEVER).nonzero()[0]
        unit, run = np.divmod(at, self._runs)
        end = np.full(len(at), self._end)
        return RepairTimes(run, unit, self._failed[at], self._ready[at], end, end)
