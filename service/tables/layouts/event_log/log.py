"""The rows of an event log as systems, each with its watch and its events."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from service.operations.repairable.fleet_field import FleetColumns
from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Array, Indices
from service.tables import pooling
from service.tables.column import Column
from service.tables.date_columns import NOT_A_DATE, day_of_option, read_days
from service.tables.layouts.event_log import implausible, stoppages, watches
from service.tables.layouts.event_log.columns import CURRENCY
from service.tables.layouts.event_log.event_kinds import chooses_events
from service.tables.layouts.event_log.events import END, EVENT, OTHER, START, find_status, read_events
from service.tables.layouts.event_log.mixed_events import planned_work
from service.tables.layouts.life_data.ages import Lives, without_failures_at_zero
from service.tables.layouts.life_data.roles import is_qualified_time
from service.tables.layouts.life_data.service_dates import holds_dates
from service.tables.numbers import Numbers
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, rough_number, titles_of
from service.tables.reading import Place, Places
from service.tables.refusals import Advice, ask, names, quoted, refuse
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, PATTERNS

_CLOCKS = ("time", "gap", "date", "end")
_MOMENTS = ("time", "gap", "date", "start", "end")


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


class Log:
    def __init__(self, unused: UnusedColumns) -> None:
        self.unused, self.table = unused, unused.table
        find_status(unused)
        table, columns = self.table, self.table.header.columns
        self.clock = next(role for role in _CLOCKS if role in columns)
        self.dated = self.clock == "date" or holds_dates(table.header, columns[self.clock])
        moments = {role: columns[role] for role in _MOMENTS if role in columns}
        measures = [
            *([] if self.dated else moments.values()),
            *(columns[role] for role in ("cost",) if role in columns),
        ]
        if "cost" in columns:
            self._drop_currency(columns["cost"])
        numbers = Numbers(table, measures, [columns["count"]] if "count" in columns else [])
        self.moments = (
            self._days(moments) if self.dated else {role: numbers.measures(at, MISSING) for role, at in moments.items()}
        )
        self.time = self.moments[self.clock]
        self.count = numbers.counts(columns["count"], MISSING) if "count" in columns else np.ones(table.size)
        self.cost = numbers.measures(columns["cost"], MISSING) if "cost" in columns else None
        kinds = read_events(table)
        self.kinds = np.where(self.count == 0, END, EVENT) if kinds is None else kinds
        self.is_marked = kinds is not None or bool((self.count == 0).any())
        self.holds_totals = False
        self.attributes: list[ColumnProfile] = []  # the unused columns that describe systems
        if not (self.kinds == END).any():
            self.moments = stoppages.without_stoppages(table, self.moments, is_dated=self.dated)
            columns = table.header.columns
            self.clock = next(role for role in _CLOCKS if role in columns)
            self.time = self.moments[self.clock]
        # A system that has had no event may stand on a row of its own, with only its end.
        bare = np.isnan(self.time) & ("end" in columns or table.options.watch_end is not None) & (self.clock != "end")
        if kinds is not None:
            bare &= kinds != EVENT
        table.fault(np.isnan(self.time) & ~bare, columns[self.clock], "The row needs an age or a date, not {}.")
        self.kinds = np.where(bare, END, self.kinds)
        table.fault((self.kinds == EVENT) & np.isnan(self.count), columns.get("count", 0), "Must be a number, not {}.")
        if table.uncounted is not None:
            self.kinds = np.where(table.uncounted & (self.kinds == EVENT), OTHER, self.kinds)

    def read_as_totals(self, members: Mapping[str, Any]) -> None:
        self.holds_totals = True
        implausible.judge_totals(self.unused, members)

    def _drop_currency(self, index: int) -> None:
        column = self.table.column(index)
        if not column.matches(r"[\p{Sc}]|[A-Za-z]{3}").any():
            return
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in column.distinct]
        signs = {sign.strip().upper() for cell in cells for sign in CURRENCY.findall(str(cell))}
        if len(signs) > 1:
            message = f"The costs are in {names(sorted(signs))}, which cannot be added. Give them in one currency."
            raise self.table.refuse(None, index, message)
        bare = [CURRENCY.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
        self.table.cells[index] = Column.of(bare).take(column.codes)

    def _days(self, moments: dict[str, int]) -> dict[str, Array]:
        found = {}
        indices = list(moments.values())
        for (role, index), days in zip(moments.items(), read_days(self.table, indices, indices), strict=True):
            self.table.fault(days == NO_DATE, index, NOT_A_DATE)
            found[role] = np.where(np.isnat(days), np.nan, days.astype(np.int64))
        self.table.settings["time_unit"] = "day"
        return found

    def option(self, name: str) -> float:
        """`watch_start` or `watch_end`, in the log's own terms. NaN if it is not given."""
        if (text := getattr(self.table.options, name)) is None:
            return math.nan
        if self.dated:
            return float(day_of_option(self.table, name).astype(np.int64))
        if not math.isfinite(value := rough_number(text)):
            raise refuse(f"`{name}` must be an age, not {quoted(text)}.", ask("", name))
        return value

    def find_system(self) -> None:
        """Finds the column of systems under an unknown name: the one in which each value has one end of watch."""
        unused, ends = self.unused, self.kinds == END
        if not unused.is_open("system"):
            return
        profiles = [profile for profile in unused if not profile.names_rows and not profile.dated]
        profiles = [profile for profile in profiles if profile.whole or not profile.numeric]
        columns = ((profile, self.table.column(profile.index)) for profile in profiles if ends.sum() > 1)
        found = [profile for profile, column in columns if (np.bincount(column.codes, ends) == 1).all()]
        if len(found) == 1:
            unused.assume("system", found[0], "each of its values has one end of watch")
        elif ends.sum() > 1 or (profiles and self.clock != "gap" and (np.diff(self.time) < 0).any()):
            choices = f" It may be one of {titles_of(found or profiles)}." if profiles else ""
            unused.add_ambiguity(
                f"No column is named as that of the systems.{choices}",
                self.table.choose("Name it with {}.", "system", found or profiles),
                self.table.when("the log is of one system", system_column=NO_COLUMN),
            )

    def judge_unused(self) -> None:
        unused, table = self.unused, self.table
        self.attributes = [it for it in pooling.splitting_columns(unused) if not chooses_events(table, it.index)]
        if planned := planned_work(unused, self.kinds == EVENT, is_dated=self.dated):
            table.warn("planned_work_counted", "Work of every type was counted.", *planned)
        if not self.is_marked and unused.is_open("status", "end"):
            flags = [profile for profile in unused if len(profile.distinct) == 2 and not profile.describes]
            flags = [profile for profile in flags if not self._is_explained(profile)]
            if flags := [profile for profile in flags if "system" in table.header.columns or profile.numeric]:
                unused.add_ambiguity(
                    "No column marks the end of a watch.",
                    table.choose(f"If one of {titles_of(flags)} does, name it with {{}}.", "status", flags),
                    table.when("every row is an event", status_column=NO_COLUMN),
                    *planned,
                )
        for profile in unused:
            are_counts = profile.whole and profile.known.min() <= 1 < profile.known.max()
            is_money = re.search(r"[$€£]|\b(usd|eur|gbp|chf)\b", profile.title, re.IGNORECASE)
            if is_money and profile.numeric and unused.is_open("cost") and "cost" in table.header.kind.roles:
                advice = table.when("it is the cost of each event", cost_column=profile.index)
                unused.caution(f"`{profile.title}` was left out.", advice)
            is_named = PATTERNS["quantity"].search(profile.name.whole)
            if are_counts and unused.is_open("count") and (is_named or self._is_of_events_alone(profile)):
                unused.caution(
                    f"Each row was read as one event, and `{profile.title}` was left out.",
                    table.when("it counts events", count_column=profile.index),
                    table.when("each row is one event", count_column=NO_COLUMN),
                )
        if "count" in table.header.columns:
            message = "The end of a watch counts {} systems. Give each system a row of its own."
            table.fault((self.kinds == END) & (self.count > 1), table.header.columns["count"], message)

    def _is_explained(self, profile: ColumnProfile) -> bool:
        """Whether a column of two values cannot mark the ends of watches: it is filtered by, or describes systems."""
        columns = self.table.header.columns
        has_repeats = "system" in columns and self.table.column(columns["system"]).variety < self.table.size / 2
        return profile.index in self.table.filter_columns or (has_repeats and profile in self.attributes)

    def _is_of_events_alone(self, profile: ColumnProfile) -> bool:
        """Whether it has a small number for each event and none for an end, under a name that explains nothing."""
        is_event, numbers = self.kinds[self.unused.rows] == EVENT, profile.numbers
        is_unexplained = not profile.describes and not profile.name.remark and not is_qualified_time(profile.name)
        is_small = ((numbers > 0) == is_event).all() and not is_event.all() and np.median(numbers[is_event]) <= 5
        return bool(is_unexplained and is_small)

    def build(self, rows: Indices) -> tuple[dict[str, Any], Places]:
        table, columns = self.table, self.table.header.columns
        ids = self._labels("system", rows) if "system" in columns else Column.of(["1"]).take(np.zeros(rows.size, int))
        order = ids.codes.argsort(kind="stable")
        rows, system = rows[order], ids.codes[order].astype(np.intp)
        firsts = system.searchsorted(np.arange(ids.variety))
        time = self.time[rows]
        if self.clock == "gap":
            summed = np.nancumsum(time)
            time = summed - (summed - np.nan_to_num(time))[firsts][system]
        start, end = self._watches(rows, system, firsts, time)
        end = np.where(np.isnan(end), time, end) if self.holds_totals else end
        kinds = self._within_watch(rows, time, start[system], end[system])
        self._check_order(system, time, end)
        # An event that does not count still shows that its system was watched until then.
        last_event, last_other = (
            np.fmax.reduceat(np.where(kinds == it, time, np.nan), firsts) for it in (EVENT, OTHER)
        )
        end = np.where(np.isnan(end) & ~(last_event >= last_other), last_other, end)
        message = "The system has no end of watch, and no row after `watch_start`."
        self._refuse(
            (last_other <= start) & (end == last_other), rows[firsts], self.clock, message, ask("Give {}.", "watch_end")
        )
        if self.dated:
            time, end, start = time - start[system], end - start, np.zeros(start.size)
        events = (kinds == EVENT).nonzero()[0]
        lives = Lives(events, time[events], time[events], self.count[rows[events]])
        events, _, ages, _ = without_failures_at_zero(table, lives)
        drop = table.when("they are to be left out", failures_at_zero="drop")
        shift = ask("Otherwise give that option a small age for them.", "failures_at_zero")
        self._refuse(ages == 0, rows[events], self.clock, "Events at age 0 cannot be fitted.", drop, shift)
        cost = None if self.cost is None else self.cost[rows[events]]
        groups = self._groups(rows, system, firsts) if "group" in columns else None
        fleet = FleetColumns(
            list(ids.distinct), start, end, groups, system[events], ages, self.count[rows[events]], cost
        )
        listed = np.bincount(system, np.isin(kinds, (EVENT, OTHER)) * np.nan_to_num(self.count[rows]))
        fleet = self._judged(fleet, rows, firsts, listed.astype(float))
        titles = table.header.titles
        titles |= {"time": titles[self.clock]}
        numbers = table.row_numbers[rows]
        return {"systems": fleet}, LogPlaces(numbers[firsts], numbers[events], system[events], titles)

    def _within_watch(self, rows: Indices, time: Array, start: Array, end: Array) -> Indices:
        """The rows' kinds, less the events that `watch_start` or `watch_end` leaves out. All arrays are by row."""
        kinds = self.kinds[rows]
        is_event, is_early = kinds == EVENT, (time < start) | ((time == start) & (start > 0) & (not self.dated))
        early, late = is_early & (start == self.option("watch_start")), (time > end) & (end == self.option("watch_end"))
        watches.warn_of_unwatched(self.table, is_event & early, "watch_start")
        watches.warn_of_unwatched(self.table, is_event & late, "watch_end")
        if self.dated:
            for wrong, side in (
                (is_early & ~early, "before its system's start"),
                ((time > end) & ~late, "after its end"),
            ):
                self._refuse(is_event & wrong, rows, self.clock, f"The event is outside the watch: it is {side}.")
        return np.where(is_event & (early | late), OTHER, kinds)

    def _judged(self, fleet: FleetColumns, rows: Indices, firsts: Indices, listed: Array) -> FleetColumns:
        """Warns of what is implausible, and applies `fleet_size`. `listed` has each system's events of any kind."""
        table = self.table
        implausible.check_ages(table, fleet)
        if table.options.fleet_size:
            start, end = self.option("watch_start"), self.option("watch_end")
            start, end = (0, end - start) if self.dated else (np.nan_to_num(start), end)
            return watches.with_unlisted_systems(table, fleet, start, end)
        if "system" in table.header.columns:
            has_own_ends = "end" in self.moments or self.holds_totals or bool((self.kinds[rows] == END).any())
            implausible.check_missing_systems(table, listed, has_own_ends=has_own_ends)
            if pooling.is_judged(table, rows):
                implausible.check_pooled_systems(table, self.attributes, fleet, rows[firsts])
        return fleet

    def _labels(self, role: str, rows: Indices) -> Column:
        labels = self.table.labels(self.table.header.columns[role])
        self.table.warn_of_alike(self.table.header.columns[role], labels)
        labels = labels if rows.size == len(labels) and role == "system" else labels.take(rows)
        if role == "system":
            self._refuse(labels.empty, rows, role, "The row names no system.")
        return labels

    def _watches(self, rows: Indices, system: Indices, firsts: Indices, time: Array) -> tuple[Array, Array]:
        kinds = self.kinds[rows]
        bounds = {role: values[rows] for role, values in self.moments.items() if role in {"start", "end"}}
        starts, ends = np.where(kinds == START, time, np.nan), np.where(kinds == END, time, np.nan)
        if self.clock == "end":
            self._check_windows(rows, system, bounds)
        else:
            for role, values in bounds.items():
                differs = np.fmax.reduceat(values, firsts)[system] > values
                message = f"A system has one `{role}` of its watch, and a later row has another."
                advice = self.table.when(f"it is the {role} of each event", **{f"{role}_column": NO_COLUMN})
                self._refuse(differs, rows, role, message, advice)
        start = np.fmin.reduceat(np.fmin(starts, bounds.get("start", np.nan)), firsts)
        end = np.fmax.reduceat(np.fmax(ends, bounds.get("end", np.nan)), firsts)
        if self.clock == "end":  # A last window that closes with an event ends the watch at that event.
            end[end == np.fmax.reduceat(np.where(kinds == EVENT, time, np.nan), firsts)] = np.nan
        start = np.where(np.isnan(start), self.option("watch_start"), start)
        if self.dated:
            message = "Ages count from the day that the system entered service."
            advice = ask("Set `start_column`, or `watch_start`.", "start_column", "watch_start")
            self._refuse(np.isnan(start), rows[firsts], self.clock, message, advice)
        return start, np.where(np.isnan(end), self.option("watch_end"), end)

    def _check_windows(self, rows: Indices, system: Indices, bounds: dict[str, Array]) -> None:
        if "start" in bounds:
            order = np.lexsort((bounds["start"], system))
            breaks = (np.diff(system[order]) == 0) & (bounds["start"][order][1:] != bounds["end"][order][:-1])
            message = "Must be where the system's row before ends: a system is watched over one unbroken stretch."
            clock = {"date_column" if self.dated else "time_column": self.table.header.columns["start"]}
            advice = self.table.when("each row is a stoppage", **clock, start_column=NO_COLUMN, end_column=NO_COLUMN)
            self._refuse(breaks, rows[order][1:], "start", message, advice)
        if not self.is_marked and (self.count[rows] > 1).any():
            self.table.warn("events_at_ends", "The events of each stretch were placed at its end.")

    def _check_order(self, system: Indices, time: Array, end: Array) -> None:
        if unended := int(np.isnan(end).sum()) * (self.clock != "end"):
            self.table.warn(
                "watch_end_assumed",
                f"No end of watch is given for {unended:,} of {end.size:,} systems, so each was taken to be watched "
                "only up to its last event. That overstates the rate if it ran on.",
                ask("Add its end, or `watch_end`.", "watch_end"),
            )
        steps = np.diff(time)[np.diff(system) == 0]
        if self.clock == "time" and unended and (steps < 0).any() and (steps > 0).any():
            index = self.table.header.columns["time"]
            message = f"`{self.table.header.name(index)}` rises and falls within a system."
            self.table.warn(
                "column_assumed", message, self.table.when("it is the time between events", gap_column=index)
            )

    def _groups(self, rows: Indices, system: Indices, firsts: Indices) -> list[Any]:
        labels = self._labels("group", rows)
        codes = np.where(labels.empty, -1, labels.codes)
        own = np.maximum.reduceat(codes, firsts)
        self._refuse(
            (codes >= 0) & (codes != own[system]), rows, "group", "The system has another group on another row."
        )
        return np.array([*labels.distinct, None], object)[own].tolist()

    def _refuse(self, wrong: np.ndarray, rows: Indices, role: str, message: str, *advice: Advice) -> None:
        if wrong.any():
            raise self.table.refuse(int(rows[wrong.argmax()]), self.table.header.columns[role], message, *advice)
