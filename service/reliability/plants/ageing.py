"""When each working unit will next fail or stop for renewal. A unit does not age while it waits in standby."""

import numpy as np

from service.reliability.plants.draws import LIVES, DurationDraws, RandomStreams
from service.reliability.plants.events import FAILS, KIND_MASK, NEVER, PLANNED_STOP, TICK, EventList, TimeScale
from service.reliability.plants.plant import Plant
from service.reliability.types import Indices

_STARTED_AT_A_TIME = 16_384


class PartAges:
    """Puts each unit's next stop in `stops`, on the `clock` by which parts age in each replication."""

    def __init__(self, plant: Plant, scale: TimeScale, stops: EventList, seed: int, replications: range) -> None:
        self._scale, self._stops, self._runs = scale, stops, len(replications)
        self._lives = DurationDraws(plant.life, plant.leaf, RandomStreams(plant.stream, seed, LIVES, replications))
        self.clock: Indices = np.zeros(self._runs, np.int64)
        self._planned = scale.at_least(plant.interval[plant.leaf]) if (plant.interval < plant.horizon).any() else None
        self._has_standby = plant.has_standby
        size = plant.units * self._runs
        # For each unit: how many of the standby members around it are waiting, and then its stop from the age it has.
        self._waits = np.zeros(size * self._has_standby, np.int16)
        self._postponed = np.zeros(size * self._has_standby, np.int64)
        for start in range(0, size, _STARTED_AT_A_TIME):
            unit, run = np.divmod(np.arange(start, min(start + _STARTED_AT_A_TIME, size)), self._runs)
            self.renew(run, unit)

    def renew(self, run: Indices, unit: Indices) -> None:
        """Give these units their next lives. A life lasts at least one tick, so that time always moves on."""
        life = self._scale.of(self._lives.next(run, unit), 1)
        if self._planned is None:
            stop = life + (unit + FAILS)
        else:
            planned = self._planned.take(unit)
            stop = np.where(life < planned, life + FAILS, planned + PLANNED_STOP) + unit
        due = stop + self.clock.take(run)
        if self._has_standby:
            at = unit * self._runs + run
            waiting = self._waits.take(at).nonzero()[0]
            self._postponed[at[waiting]], due[waiting] = stop[waiting], NEVER
        self._stops.set(run, unit, due)

    def pause(self, run: Indices, unit: Indices) -> None:
        """Stop the ageing of these units. A stop that is due at this very instant still takes place."""
        at = unit * self._runs + run
        self._waits[at] += 1
        due = self._stops.get(run, unit)
        left = due - self.clock.take(run)
        ageing = (((due & KIND_MASK) >= FAILS) & (left >= TICK)).nonzero()[0]
        self._postponed[at[ageing]] = left[ageing]
        self._stops.set(run[ageing], unit[ageing], NEVER)

    def resume(self, run: Indices, unit: Indices) -> None:
        """Undo one `pause` of these units."""
        at = unit * self._runs + run
        self._waits[at] = waits = self._waits.take(at) - 1
        left = self._postponed.take(at)
        ageing = ((waits == 0) & (left > 0)).nonzero()[0]
        self._postponed[at[ageing]] = 0
        self._stops.set(run[ageing], unit[ageing], left[ageing] + self.clock.take(run[ageing]))
