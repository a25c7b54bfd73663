"""The columns of an event log, read once: what each row says, and when."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Array
from service.tables import pooling
from service.tables.column import Column
from service.tables.date_columns import NOT_A_DATE, day_of_option, read_days
from service.tables.layouts.event_log import implausible, stoppages
from service.tables.layouts.event_log.columns import CURRENCY, holds_days
from service.tables.layouts.event_log.event_kinds import chooses_events
from service.tables.layouts.event_log.events import END, EVENT, OTHER, find_status, read_events
from service.tables.layouts.event_log.mixed_events import planned_work
from service.tables.layouts.life_data.roles import is_qualified_time
from service.tables.numbers import Numbers
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, rough_number, titles_of
from service.tables.refusals import ask, names, quoted, refuse
from service.tables.unused import UnusedColumns
from service.vocabulary import MISSING, PATTERNS

_CLOCKS = ("time", "gap", "date", "end")
_MOMENTS = ("time", "gap", "date", "start", "end")


class Log:
    def __init__(self, unused: UnusedColumns) -> None:
        self.unused, self.table = unused, unused.table
        find_status(unused)
        table, columns = self.table, self.table.header.columns
        self.clock = next(role for role in _CLOCKS if role in columns)
        self.dated = self.clock == "date" or holds_days(table.header, columns[self.clock], table.options)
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
            unused.assume("system", found[0], "each of its values has exactly one end of observation")
        elif ends.sum() > 1 or (profiles and self.clock != "gap" and (np.diff(self.time) < 0).any()):
            choices = f" It may be one of {titles_of(found or profiles)}." if profiles else ""
            unused.add_ambiguity(
                f"No column is recognised as identifying the systems.{choices}",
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
                    "No column marks the end of a system's observation.",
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
            message = "This row ends the observation of {} systems at once. Give each system a row of its own."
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
