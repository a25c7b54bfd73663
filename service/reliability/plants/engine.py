"""Next-event simulation of many replications at once. Each step takes one or two events of every replication.

Reference: Law (2015), Simulation Modeling and Analysis.
"""

from collections.abc import Callable, Mapping

import numpy as np

from service.reliability.errors import Refusal
from service.reliability.plants import events
from service.reliability.plants.ageing import PartAges
from service.reliability.plants.draws import REPAIRS, DurationDraws, RandomStreams
from service.reliability.plants.events import NEVER, RESTORED, TIME_MASK, UNIT_MASK, EventList, TimeScale
from service.reliability.plants.history import PlantHistory
from service.reliability.plants.output import PlantOutput
from service.reliability.plants.plant import Plant
from service.reliability.plants.resources import CrewBookings, CrewQueue, RepairTimes, SpareOrders
from service.reliability.plants.structure import BlockStates
from service.reliability.plants.totals import PlantTotals
from service.reliability.progress import Progress
from service.reliability.types import Array, Indices

STEPS_BETWEEN_REPORTS = 256


class TooManyEvents(Refusal):
    """A replication has had far more events than the plant's models led one to expect."""


class Replications:
    """Some consecutive replications of a plant. `times` are those at which availability is wanted."""

    def __init__(self, plant: Plant, seed: int, numbers: range, times: Array, most_events: int) -> None:
        self._plant, self._most_events, runs = plant, most_events, len(numbers)
        self._scale = scale = TimeScale(plant.horizon)
        self._now: Indices = np.zeros(runs, np.int64)
        self._events = EventList(plant.units, runs)
        # Where ageing stops with the system, failures and planned stops are on a clock of their own.
        self._stops = self._events if plant.ages_while_down else EventList(plant.units, runs)
        self._ageing = PartAges(plant, scale, self._stops, seed, numbers)
        self._states = BlockStates(plant, self._ageing, seed, numbers)
        self._output = None if plant.demand is None else PlantOutput(plant, plant.demand, self._states)
        self._repairs = DurationDraws(plant.repair, plant.leaf, RandomStreams(plant.stream, seed, REPAIRS, numbers))
        self._planned_duration = scale.of(plant.planned_duration[plant.leaf])
        crews = plant.limited_crews
        self._spares = SpareOrders(plant, scale, runs, most_events) if plant.uses_spares else None
        self._queue = CrewQueue(crews, plant.units, runs, scale.end) if plant.needs_crew_queue else None
        self._bookings = CrewBookings(crews, runs, scale.end) if crews and not self._queue else None
        self._history = PlantHistory(plant, scale, runs, times)

    def run(self, progress: Progress) -> PlantTotals:
        """Simulate up to the horizon. Raises TooManyEvents if a replication has more than `most_events`."""
        returns, stops = {RESTORED: self._restore}, {events.FAILS: self._fail}
        if self._queue:
            returns[events.SPARE_ARRIVES] = self._receive_spare
        if (self._plant.interval < self._plant.horizon).any():
            stops[events.PLANNED_STOP] = self._stop_for_renewal
        full_output = float(self._output.system[0]) if self._output else 0.0
        for step in range(1, self._most_events + 2):
            # A stop is usually followed by a return. Taking them in turn keeps most replications in each call.
            if not self._take_next(stops) + self._take_next(returns):
                if self._queue:
                    self._history.add_repairs(self._queue.never_started())
                return self._history.totals((self._states.system_margin < 0).nonzero()[0], full_output)
            if not step % STEPS_BETWEEN_REPORTS:
                progress(float(self._now.mean()) / self._scale.end)
        raise TooManyEvents(
            f"The simulation was stopped, because one replication had more than {self._most_events:,} events. "
            "That is far more than its models' mean lives imply.",
            advice="Look for a life model that gives many very short lives, or shorten the `horizon`.",
        )

    def _take_next(self, handlers: Mapping[int, Callable[[Indices, Indices], None]]) -> int:
        """Handle each replication's next event if it is of one of these kinds, and return how many were."""
        event, taken = self._advance(), 0
        kinds, units = event & events.KIND_MASK, event & UNIT_MASK
        changed = []
        for kind, handle in handlers.items():
            if (run := (kinds == kind).nonzero()[0]).size:
                handle(run, units.take(run))
                taken += run.size
                changed += [run] * (kind != events.SPARE_ARRIVES)
        if self._queue and taken:
            self._start_repairs(self._queue)
        if self._output and changed:
            run = np.concatenate(changed)
            self._output.update(run, units.take(run))
        return taken

    def _advance(self) -> Indices:
        """Move each replication on to its next event, and return those events."""
        event, ageing = np.minimum(self._events.first(), self._scale.end), self._ageing
        if self._plant.ages_while_down:
            ageing.clock = now = event & TIME_MASK
        else:
            is_up, wait = self._states.system_margin >= 0, self._stops.first() - ageing.clock
            # A part that had reached its age when the system went down still stops at that instant.
            event = np.where(is_up | (wait < events.TICK), np.minimum(event, self._now + wait), event)
            now = event & TIME_MASK
            ageing.clock = ageing.clock + (now - self._now) * is_up
        if self._output:
            self._history.add_output(self._output.system, now - self._now)
        self._now = now
        return event

    def _restore(self, run: Indices, unit: Indices) -> None:
        if self._stops is not self._events:
            self._events.set(run, unit, NEVER)
        self._ageing.renew(run, unit)
        if self._queue:
            self._queue.release(run, unit)
        if (back := run.take(self._states.change(run, unit, up=True))).size:
            self._history.end_outages(back, self._now.take(back))

    def _fail(self, run: Indices, unit: Indices) -> None:
        now = self._now.take(run)
        ready = self._spares.take(run, unit, now) if self._spares else now
        if self._queue:
            started = ended = np.full(len(run), self._scale.end)
            self._queue.report(run, unit, now, ready)
            at_hand = ready == now
            self._queue.join(run[at_hand], unit[at_hand])
            following = np.where(at_hand, NEVER, ready + (unit + events.SPARE_ARRIVES))
        else:
            duration = self._scale.of(self._repairs.next(run, unit))
            if self._bookings:
                started, ended = self._bookings.book(run, now, duration)
            else:
                started, ended = ready, np.minimum(ready + duration, self._scale.end)
            following = ended + (unit + RESTORED)
        repairs = RepairTimes(run, unit, now, ready, started, ended)
        if not self._queue:
            self._history.add_repairs(repairs)
        self._take_down(repairs, following, planned=False)

    def _stop_for_renewal(self, run: Indices, unit: Indices) -> None:
        now = self._now.take(run)
        ended = np.minimum(now + self._planned_duration.take(unit), self._scale.end)
        renewals = RepairTimes(run, unit, now, now, now, ended)
        self._history.add_renewals(renewals)
        self._take_down(renewals, ended + (unit + RESTORED), planned=True)

    def _take_down(self, stops: RepairTimes, following: Indices, planned: bool) -> None:
        if self._stops is not self._events:
            self._stops.set(stops.run, stops.unit, NEVER)
        self._events.set(stops.run, stops.unit, following)
        if (causes := self._states.change(stops.run, stops.unit, up=False, planned=planned)).size:
            self._history.begin_outages(stops, causes, planned)

    def _receive_spare(self, run: Indices, unit: Indices) -> None:
        assert self._queue
        self._events.set(run, unit, NEVER)
        self._queue.join(run, unit)

    def _start_repairs(self, queue: CrewQueue) -> None:
        # An event frees one crew or queues one part, so it lets at most one repair start.
        run, unit, failed, ready = queue.assign()
        if run.size:
            now = self._now.take(run)
            ended = np.minimum(now + self._scale.of(self._repairs.next(run, unit)), self._scale.end)
            self._events.set(run, unit, ended + (unit + RESTORED))
            repairs = RepairTimes(run, unit, failed, ready, now, ended)
            self._history.add_repairs(repairs)
            self._history.update_outages(repairs)
