"""Adds up the stops of parts and the outages of the system. They are gathered, and then counted in bulk.

An outage is put down to the part whose stop began it. Its time is divided by what that part was doing meanwhile.
"""

from collections.abc import Callable, Sequence

import numpy as np

from service.reliability.plants.events import TICK, TimeScale
from service.reliability.plants.plant import Plant
from service.reliability.plants.resources import RepairTimes
from service.reliability.plants.totals import PERIODS, LeafTotals, PlantTotals, RunSummary
from service.reliability.types import Array, Indices

MOST_ROWS, MOST_PIECES = 12_000, 200


class _Pending:
    """Columns that arrive in small pieces, and are handed to `count` in large ones."""

    def __init__(self, count: Callable[..., None]) -> None:
        self._count, self._pieces, self._rows = count, list[Sequence[Indices]](), 0

    def add(self, columns: Sequence[Indices]) -> None:
        self._pieces.append(columns)
        self._rows += len(columns[0])
        if self._rows > MOST_ROWS or len(self._pieces) > MOST_PIECES:
            self.flush()

    def flush(self) -> None:
        if self._rows:
            self._count(*map(np.concatenate, zip(*self._pieces, strict=True)))
        self._pieces, self._rows = [], 0


class PlantHistory:
    """The running totals of some replications."""

    def __init__(self, plant: Plant, scale: TimeScale, runs: int, times: Array) -> None:
        self._plant, self._scale, self._runs = plant, scale, runs
        self._leaves = LeafTotals(*np.zeros((len(LeafTotals._fields), len(plant.pool))))
        self._down_time, self._failures, self._cost, self._shortfall = np.zeros((4, runs))
        self._times = np.minimum(scale.of(times), scale.end - TICK)
        self._down_at_times, self._down_in_periods = np.zeros(len(times)), np.zeros(PERIODS)
        self._longest_repair = 0
        # For each replication, the stop that began its latest outage. The first row says whether it was planned.
        self._cause = np.zeros((len(RepairTimes._fields), runs), np.int64)
        self._repairs, self._renewals = _Pending(self._count_repairs), _Pending(self._count_renewals)
        self._outages = _Pending(self._count_outages)

    def add_repairs(self, repairs: RepairTimes) -> None:
        """Record failures whose whole course is known."""
        self._repairs.add(repairs)

    def add_renewals(self, renewals: RepairTimes) -> None:
        """Record planned stops."""
        self._renewals.add((renewals.run, renewals.unit, renewals.ended - renewals.started))

    def add_output(self, output: Array, elapsed: Indices) -> None:
        """Record that each replication has had this output, which is at most the demand, for this long."""
        assert self._plant.demand
        self._shortfall += (1 - output / self._plant.demand) * elapsed

    def begin_outages(self, stops: RepairTimes, causes: Indices, planned: bool) -> None:
        """Record that the stops at the places `causes` have brought their systems down."""
        run = stops.run.take(causes)
        self._cause[0][run] = planned
        for row, column in enumerate(stops[1:], 1):
            self._cause[row][run] = column.take(causes)

    def update_outages(self, repairs: RepairTimes) -> None:
        """Complete the course of any of these repairs whose failure began an outage."""
        _, unit, failed, _, started, ended = self._cause
        run = repairs.run
        own = (failed.take(run) == repairs.failed) & (unit.take(run) == repairs.unit)
        started[run[own]], ended[run[own]] = repairs.started[own], repairs.ended[own]

    def end_outages(self, run: Indices, now: Indices) -> None:
        """Record that these replications' systems are up again."""
        self._outages.add((run, now, *self._cause.take(run, axis=1)))

    def totals(self, still_down: Indices, full_output: float) -> PlantTotals:
        """Return the totals at the horizon. `still_down` are the replications whose system is then down."""
        self.end_outages(still_down, np.full(len(still_down), self._scale.end))
        for pending in (self._repairs, self._renewals, self._outages):
            pending.flush()
        # Each of these refers back to this history, which would keep its arrays alive until a garbage collection.
        del self._repairs, self._renewals, self._outages
        down_time = self._scale.back(self._down_time)
        return PlantTotals(
            down_time=RunSummary.of(down_time),
            system_failures=RunSummary.of(self._failures),
            cost=RunSummary.of(self._cost + self._plant.downtime_cost * down_time),
            shortfall=RunSummary.of(np.minimum(self._shortfall / self._scale.end, 1)),
            leaves=self._leaves,
            full_output=full_output,
            runs_with_failure=int(np.count_nonzero(self._failures)),
            longest_repair=float(self._scale.back(np.array(self._longest_repair))),
            down_at_times=self._down_at_times,
            down_in_periods=self._down_in_periods,
        )

    def _add(self, total: Array, leaf: Indices, times: Indices | None = None) -> None:
        """Add to each leaf's total its number of rows, or the sum of their times."""
        sums = np.bincount(leaf, times, len(total))
        total += sums if times is None else self._scale.back(sums)

    def _charge(self, run: Indices, leaf: Indices, costs: Array) -> None:
        if costs.any():
            self._cost += np.bincount(run, costs.take(leaf), self._runs)

    def _count_repairs(
        self, run: Indices, unit: Indices, failed: Indices, ready: Indices, started: Indices, ended: Indices
    ) -> None:
        leaf, totals = self._plant.leaf.take(unit), self._leaves
        self._add(totals.failures, leaf)
        self._add(totals.repair_time, leaf, ended - started)
        for waits, total, wait in (
            (totals.spare_waits, totals.spare_wait, ready - failed),
            (totals.crew_waits, totals.crew_wait, started - ready),
        ):
            if (waited := (wait > 0).nonzero()[0]).size:
                self._add(waits, leaf.take(waited))
                self._add(total, leaf.take(waited), wait.take(waited))
        self._charge(run, leaf, self._plant.repair_cost)
        self._longest_repair = max(self._longest_repair, int((ended - failed).max()))

    def _count_renewals(self, run: Indices, unit: Indices, duration: Indices) -> None:
        leaf = self._plant.leaf.take(unit)
        self._add(self._leaves.renewals, leaf)
        self._add(self._leaves.renewal_time, leaf, duration)
        self._charge(run, leaf, self._plant.planned_cost)

    def _count_outages(self, run: Indices, end: Indices, planned: Indices, unit: Indices, *course: Indices) -> None:
        leaf, totals, by_failure = self._plant.leaf.take(unit), self._leaves, planned == 0
        start, ready, started, ended = (np.minimum(time, end) for time in course)
        self._down_time += np.bincount(run, end - start, self._runs)
        self._failures += np.bincount(run[by_failure], minlength=self._runs)
        self._add(totals.system_failures, leaf[by_failure])
        self._add(totals.lost_to_spare, leaf, ready - start)
        self._add(totals.lost_to_crew, leaf, started - ready)
        self._add(totals.lost_to_repair, leaf, (ended - started) * by_failure)
        self._add(totals.lost_to_renewal, leaf, (ended - started) * planned)
        self._add(totals.lost_to_overlap, leaf, end - ended)
        for sign, edge in ((1, start), (-1, end)):
            if self._times.size:
                self._down_at_times += sign * np.searchsorted(np.sort(edge), self._times, "right")
            # An edge counts for the rest of its own period, and for the whole of each later one.
            position = edge / self._scale.end * PERIODS
            period = np.minimum(position.astype(np.intp), PERIODS - 1)
            passed = np.bincount(period, minlength=PERIODS).cumsum()
            self._down_in_periods += sign * (passed - np.bincount(period, position - period, PERIODS))
