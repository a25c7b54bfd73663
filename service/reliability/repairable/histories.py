"""Recurrent-event data: the events of repairable systems, each observed over its own ages (start, end]."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.reliability.nonparametric.risk import UnitsAtRisk
from service.reliability.types import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Histories:
    """The event histories of a fleet.

    `start`, `end` and `failure_terminated` have an entry for each system. The other arrays have a row for each age at
    which a system had events, sorted by system and then by age.
    """

    start: Array
    end: Array
    failure_terminated: Mask
    system: Indices
    time: Array
    count: Array
    cost: Array | None = None

    @classmethod
    def of(
        cls, start: Array, end: Array, system: Indices, time: Array, count: Array, cost: Array | None
    ) -> "Histories":
        """Build histories from rows that are sorted by system, and merge the rows of one system and age.

        An `end` of NaN means that the system was observed until its last event.
        """
        same = system[1:] == system[:-1]
        if (same & (time[1:] <= time[:-1])).any():
            order = np.lexsort((time, system))
            time = time[order]
            (first,) = np.append(True, ~same | (time[1:] > time[:-1])).nonzero()
            system, time, count = system[first], time[first], np.add.reduceat(count[order], first)
            cost = None if cost is None else np.add.reduceat(cost[order], first)
        if (failure_terminated := np.isnan(end)).any():
            last = np.zeros(end.size)
            np.maximum.at(last, system, time * (count > 0))
            end = np.where(failure_terminated, last, end)
        return cls(start, end, failure_terminated, system, time, count, cost)

    @property
    def systems(self) -> int:
        return self.end.size

    @cached_property
    def events(self) -> float:
        return float(self.count.sum())

    @cached_property
    def total_time(self) -> float:
        return float((self.end - self.start).sum())

    @cached_property
    def free_count(self) -> Array:
        """`count` without each event that ended an observation. Given that end, the event's age is not random."""
        return self.count - (self.failure_terminated[self.system] & (self.time == self.end[self.system]))

    @cached_property
    def ages(self) -> tuple[Array, Indices]:
        """The distinct ages of events, and each row's index among them."""
        return np.unique(self.time, return_inverse=True)

    @cached_property
    def at_risk(self) -> UnitsAtRisk:
        """The number of systems under observation at each age."""
        return UnitsAtRisk.of(self.start, self.end, np.ones(self.systems))

    def only(self, chosen: Mask) -> "Histories":
        """Return the histories of the systems that `chosen` marks."""
        rows = chosen[self.system]
        by_system = self.start[chosen], self.end[chosen], self.failure_terminated[chosen]
        system, cost = (chosen.cumsum() - 1)[self.system[rows]], None if self.cost is None else self.cost[rows]
        return Histories(*by_system, system, self.time[rows], self.count[rows], cost)
