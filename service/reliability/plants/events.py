"""Events as whole numbers, and the tournament tree that finds the next one in each replication.

An event holds its time in its high bits, then its kind, then its unit. The least number is therefore the next event,
and events at one instant are taken by kind and then by unit.

Time is counted in ticks. A tick is a power of ten, so times written as decimals add up exactly, and events that are
meant to coincide do.

Reference: Knuth (1998), The Art of Computer Programming, volume 3, on trees of selection.
"""

import math

import numpy as np

from service.reliability.types import Array, Indices, Values

UNIT_BITS, TIME_SHIFT = 17, 20
MOST_UNITS = 2**UNIT_BITS
TICK = 1 << TIME_SHIFT
UNIT_MASK, KIND_MASK, TIME_MASK = MOST_UNITS - 1, TICK - MOST_UNITS, -TICK
# The kind 0 is the end of the horizon, which comes before any event at that instant.
SPARE_ARRIVES, RESTORED, FAILS, PLANNED_STOP = (kind << UNIT_BITS for kind in range(1, 5))
NEVER = 1 << 62
HORIZON_DIGITS = 12
# This is just under half a tick, so that a decimal which a float holds a little too high keeps its own tick.
_ROUNDS_UP = 0.499

# One pass over this many slots is quicker than another level of the tree.
MOST_SCANNED = 40
_GROUP_BITS = 3
_GROUP = 1 << _GROUP_BITS
_WITHIN_GROUP = np.arange(_GROUP)[:, None]


class TimeScale:
    """Turns the request's times into the times of events. `end` is the horizon, of 10¹¹ to 10¹² ticks."""

    def __init__(self, horizon: float) -> None:
        self._per_time = np.array(10.0 ** (HORIZON_DIGITS - math.ceil(math.log10(horizon))))
        self._ticks = np.array(np.rint(horizon * self._per_time))
        self.end = int(self._ticks) << TIME_SHIFT

    def of(self, times: Values, least_ticks: float = 0.0) -> Indices:
        """Return the times to the nearest tick. Any that is longer than the horizon is cut to it."""
        ticks = np.rint(np.maximum(np.minimum(times * self._per_time, self._ticks), least_ticks))
        return ticks.astype(np.int64) << TIME_SHIFT

    def at_least(self, times: Array) -> Indices:
        """Return the times rounded up to a tick, so that three thirds of the horizon do not fall short of it."""
        return self.of(times + _ROUNDS_UP / self._per_time, 1)

    def back(self, times: Values) -> Array:
        """Return times of events in the request's unit."""
        return times / TICK / self._per_time


class EventList:
    """For each replication, one event in each of several slots. A change takes time in the logarithm of the slots."""

    def __init__(self, slots: int, runs: int) -> None:
        self._runs = np.array(runs)
        # A lower level keeps each group of one replication together in memory.
        self._levels: list[Indices] = []
        while slots > MOST_SCANNED:
            slots = -(-slots // _GROUP)
            self._levels.append(np.full(slots * runs * _GROUP, NEVER))
        self._top = np.full((slots, runs), NEVER)
        self._flat_top = self._top.reshape(-1)

    def first(self) -> Indices:
        """Return the earliest event of each replication."""
        return np.minimum.reduce(self._top)

    def get(self, run: Indices, slot: Indices) -> Indices:
        """Return the events in these slots."""
        if not self._levels:
            return self._flat_top[slot * self._runs + run]
        return self._levels[0][((slot >> _GROUP_BITS) * self._runs + run) * _GROUP + (slot & _GROUP - 1)]

    def set(self, run: Indices, slot: Indices, events: Indices | int) -> None:
        """Put events in these slots, in place of those that were there."""
        for level in self._levels:
            within, slot = slot & _GROUP - 1, slot >> _GROUP_BITS
            group = (slot * self._runs + run) << _GROUP_BITS
            level[group + within] = events
            events = np.minimum.reduce(level.take(group + _WITHIN_GROUP))
        self._flat_top[slot * self._runs + run] = events
