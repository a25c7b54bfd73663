"""A log of repairs: a row for each event, and one for the end of each system's watch."""

from collections.abc import Mapping
from typing import Any

from service.tables.layout import Contents, Layout
from service.tables.layouts.event_log import columns, event_groups, implausible
from service.tables.layouts.event_log.event_kinds import chooses_events
from service.tables.layouts.event_log.log import Log
from service.tables.layouts.event_log.systems import build_systems
from service.tables.layouts.life_data.ambiguities import check_time
from service.tables.layouts.life_data.columns import guess
from service.tables.options import NO_COLUMN
from service.tables.profiles import titles_of
from service.tables.refusals import Advice
from service.tables.table import Table
from service.tables.unused import UnusedColumns


def read_log(table: Table) -> Log:
    log = Log(UnusedColumns(table))
    log.find_system()
    if log.clock == "time":
        check_time(log.unused)
    log.judge_unused()
    return log


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    log = read_log(table)
    is_one_each = (
        "system" in table.header.columns and table.column(table.header.columns["system"]).variety == table.size
    )
    if implausible.holds_totals(log.unused, log.time, log.count):
        log.read_as_totals(members)
    elif is_one_each and table.size > 2 and not log.is_marked and log.unused.is_open("status", "end"):
        log.unused.add_ambiguity(
            "Each system has one row, and nothing marks the end of its observation. An event log needs one row for "
            "each event.",
            _offer_totals(log.unused),
            table.when("these rows are the events", status_column=NO_COLUMN),
        )
    return event_groups.contents(log, build_systems)


def _offer_totals(unused: UnusedColumns) -> Advice:
    counts = [profile for profile in unused if profile.whole and not profile.describes and not profile.names_rows]
    sentence = f"If one of {titles_of(counts)} is each system's total of events, name it with {{}}."
    return unused.table.choose(sentence, "count", counts) if counts and unused.is_open("count") else Advice()


LAYOUT = Layout(
    "event_log",
    "an event log",
    "`system`, `time` or `date`, and `status`; or `system`, `start`, `stop` and `status`",
    columns.ROLES,
    key_roles=("time", "gap", "date", "end"),
    totals_roles=("status", "censored"),
    dated=("date", "end"),
    certain_with=("system", "status", "censored", "count", "end"),
    options=("failure_values", "suspension_values", "failures_at_zero", "watch_start", "watch_end", "fleet_size"),
    match=columns.match,
    guess=guess,
    chooses_events=chooses_events,
    read=_read,
)
