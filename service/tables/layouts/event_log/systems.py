"""The rows of an event log as systems, each with its watch and its events."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from service.operations.repairable.fleet_field import FleetColumns
from service.reliability.types import Array, Indices
from service.tables import pooling
from service.tables.column import Column
from service.tables.layouts.event_log import implausible, watches
from service.tables.layouts.event_log.events import END, EVENT, OTHER, START
from service.tables.layouts.event_log.log import Log
from service.tables.layouts.life_data.ages import Lives, without_failures_at_zero
from service.tables.options import NO_COLUMN
from service.tables.reading import Place, Places
from service.tables.refusals import Advice, ask

Built = tuple[dict[str, Any], Places]


@dataclass(frozen=True)
class LogPlaces:
    first_rows: Indices  # of each system
    event_rows: Indices
    system: Indices  # of each event
    columns: dict[str, str]

    def find(self, pointer: str) -> Place | None:
        _, name, index, member, event, part, *_ = [*pointer.split("/"), "", "", "", "", ""]
        if name != "systems" or not index.isdecimal() or int(index) >= self.first_rows.size:
            return None
        if not event.isdecimal():
            return int(self.first_rows[int(index)]), self.columns.get(member, self.columns.get("system"))
        return int(self.event_rows[self.system.searchsorted(int(index)) + int(event)]), self.columns.get(part or "time")


def build_systems(log: Log, rows: Indices) -> Built:
    return _Systems(log).build(rows)


class _Systems:
    def __init__(self, log: Log) -> None:
        self.log, self.table = log, log.table

    def build(self, rows: Indices) -> Built:
        table, columns = self.table, self.table.header.columns
        ids = self._labels("system", rows) if "system" in columns else Column.of(["1"]).take(np.zeros(rows.size, int))
        order = ids.codes.argsort(kind="stable")
        rows, system = rows[order], ids.codes[order].astype(np.intp)
        firsts = system.searchsorted(np.arange(ids.variety))
        time = self.log.time[rows]
        if self.log.clock == "gap":
            summed = np.nancumsum(time)
            time = summed - (summed - np.nan_to_num(time))[firsts][system]
        start, end = self._watches(rows, system, firsts, time)
        end = np.where(np.isnan(end), time, end) if self.log.holds_totals else end
        kinds = self._within_watch(rows, time, start[system], end[system])
        self._check_order(system, time, end)
        # An event that does not count still shows that its system was watched until then.
        last_event, last_other = (
            np.fmax.reduceat(np.where(kinds == it, time, np.nan), firsts) for it in (EVENT, OTHER)
        )
        end = np.where(np.isnan(end) & ~(last_event >= last_other), last_other, end)
        message = "The system has no end of observation, and no row after `watch_start`."
        self._refuse(
            (last_other <= start) & (end == last_other),
            rows[firsts],
            self.log.clock,
            message,
            ask("Give {}.", "watch_end"),
        )
        if self.log.dated:
            time, end, start = time - start[system], end - start, np.zeros(start.size)
        events = (kinds == EVENT).nonzero()[0]
        lives = Lives(events, time[events], time[events], self.log.count[rows[events]])
        events, _, ages, _ = without_failures_at_zero(table, lives)
        drop = table.when("they should be left out", failures_at_zero="drop")
        shift = ask("Otherwise set that option to a small age, at which they will be placed.", "failures_at_zero")
        self._refuse(ages == 0, rows[events], self.log.clock, "Events at age 0 cannot be fitted.", drop, shift)
        cost = None if self.log.cost is None else self.log.cost[rows[events]]
        groups = self._groups(rows, system, firsts) if "group" in columns else None
        fleet = FleetColumns(
            list(ids.distinct), start, end, groups, system[events], ages, self.log.count[rows[events]], cost
        )
        listed = np.bincount(system, np.isin(kinds, (EVENT, OTHER)) * np.nan_to_num(self.log.count[rows]))
        fleet = self._judged(fleet, rows, firsts, listed.astype(float))
        titles = table.header.titles
        titles |= {"time": titles[self.log.clock]}
        numbers = table.row_numbers[rows]
        return {"systems": fleet}, LogPlaces(numbers[firsts], numbers[events], system[events], titles)

    def _within_watch(self, rows: Indices, time: Array, start: Array, end: Array) -> Indices:
        """The rows' kinds, less the events that `watch_start` or `watch_end` leaves out. All arrays are by row."""
        kinds = self.log.kinds[rows]
        is_event, is_early = kinds == EVENT, (time < start) | ((time == start) & (start > 0) & (not self.log.dated))
        early, late = (
            is_early & (start == self.log.option("watch_start")),
            (time > end) & (end == self.log.option("watch_end")),
        )
        watches.warn_of_unwatched(self.table, is_event & early, "watch_start")
        watches.warn_of_unwatched(self.table, is_event & late, "watch_end")
        if self.log.dated:
            for wrong, side in (
                (is_early & ~early, "before its system's start"),
                ((time > end) & ~late, "after its end"),
            ):
                self._refuse(
                    is_event & wrong,
                    rows,
                    self.log.clock,
                    f"The event is outside the observation period: it is {side}.",
                )
        return np.where(is_event & (early | late), OTHER, kinds)

    def _judged(self, fleet: FleetColumns, rows: Indices, firsts: Indices, listed: Array) -> FleetColumns:
        """Warns of what is implausible, and applies `fleet_size`. `listed` has each system's events of any kind."""
        table = self.table
        implausible.check_ages(table, fleet)
        if table.options.watch_start is None:
            implausible.check_late_start(table, fleet)
        if table.options.fleet_size:
            start, end = self.log.option("watch_start"), self.log.option("watch_end")
            start, end = (0, end - start) if self.log.dated else (np.nan_to_num(start), end)
            return watches.with_unlisted_systems(table, fleet, start, end)
        if "system" in table.header.columns:
            has_own_ends = (
                "end" in self.log.moments or self.log.holds_totals or bool((self.log.kinds[rows] == END).any())
            )
            implausible.check_missing_systems(table, listed, has_own_ends=has_own_ends)
            if pooling.is_judged(table, rows):
                implausible.check_pooled_systems(table, self.log.attributes, fleet, rows[firsts])
        return fleet

    def _labels(self, role: str, rows: Indices) -> Column:
        labels = self.table.labels(self.table.header.columns[role])
        self.table.warn_of_alike(self.table.header.columns[role], labels)
        labels = labels if rows.size == len(labels) and role == "system" else labels.take(rows)
        if role == "system":
            self._refuse(labels.empty, rows, role, "The row names no system.")
        return labels

    def _watches(self, rows: Indices, system: Indices, firsts: Indices, time: Array) -> tuple[Array, Array]:
        kinds = self.log.kinds[rows]
        bounds = {role: values[rows] for role, values in self.log.moments.items() if role in {"start", "end"}}
        starts, ends = np.where(kinds == START, time, np.nan), np.where(kinds == END, time, np.nan)
        if self.log.clock == "end":
            self._check_windows(rows, system, bounds)
        else:
            for role, values in bounds.items():
                differs = np.fmax.reduceat(values, firsts)[system] > values
                message = (
                    f"A later row gives this system a different `{role}` of observation. Each system can have only one."
                )
                advice = self.table.when(f"it is the {role} of each event", **{f"{role}_column": NO_COLUMN})
                self._refuse(differs, rows, role, message, advice)
        start = np.fmin.reduceat(np.fmin(starts, bounds.get("start", np.nan)), firsts)
        end = np.fmax.reduceat(np.fmax(ends, bounds.get("end", np.nan)), firsts)
        if self.log.clock == "end":  # A last window that closes with an event ends the watch at that event.
            end[end == np.fmax.reduceat(np.where(kinds == EVENT, time, np.nan), firsts)] = np.nan
        start = np.where(np.isnan(start), self.log.option("watch_start"), start)
        if self.log.dated:
            message = "The system has no start date. Its ages are counted from the day that it entered service."
            advice = ask("Set `start_column`, or `watch_start`.", "start_column", "watch_start")
            self._refuse(np.isnan(start), rows[firsts], self.log.clock, message, advice)
        return start, np.where(np.isnan(end), self.log.option("watch_end"), end)

    def _check_windows(self, rows: Indices, system: Indices, bounds: dict[str, Array]) -> None:
        if "start" in bounds:
            order = np.lexsort((bounds["start"], system))
            breaks = (np.diff(system[order]) == 0) & (bounds["start"][order][1:] != bounds["end"][order][:-1])
            message = (
                "Must equal the end of the system's previous row. A system must be observed over one unbroken period."
            )
            clock = {"date_column" if self.log.dated else "time_column": self.table.header.columns["start"]}
            advice = self.table.when("each row is a stoppage", **clock, start_column=NO_COLUMN, end_column=NO_COLUMN)
            self._refuse(breaks, rows[order][1:], "start", message, advice)
        if not self.log.is_marked and (self.log.count[rows] > 1).any():
            self.table.warn("events_at_ends", "Each row's events were placed at the end of its interval.")

    def _check_order(self, system: Indices, time: Array, end: Array) -> None:
        if unended := int(np.isnan(end).sum()) * (self.log.clock != "end"):
            self.table.warn(
                "watch_end_assumed",
                f"No end of observation is given for {unended:,} of {end.size:,} systems. Each was assumed to be "
                "observed only up to its last event. If it ran for longer, the event rate is overstated.",
                ask("Add each system's end of observation to the table, or give `watch_end`.", "watch_end"),
            )
        steps = np.diff(time)[np.diff(system) == 0]
        if self.log.clock == "time" and unended and (steps < 0).any() and (steps > 0).any():
            index = self.table.header.columns["time"]
            message = (
                f"`{self.table.header.name(index)}` was read as the system's age, but it both rises and falls within a "
                "system."
            )
            self.table.warn(
                "column_assumed", message, self.table.when("it is the time between events", gap_column=index)
            )

    def _groups(self, rows: Indices, system: Indices, firsts: Indices) -> list[Any]:
        labels = self._labels("group", rows)
        codes = np.where(labels.empty, -1, labels.codes)
        own = np.maximum.reduceat(codes, firsts)
        self._refuse(
            (codes >= 0) & (codes != own[system]), rows, "group", "Another row puts this system in a different group."
        )
        return np.array([*labels.distinct, None], object)[own].tolist()

    def _refuse(self, wrong: np.ndarray, rows: Indices, role: str, message: str, *advice: Advice) -> None:
        if wrong.any():
            raise self.table.refuse(int(rows[wrong.argmax()]), self.table.header.columns[role], message, *advice)
