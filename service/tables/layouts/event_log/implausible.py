"""Readings of an event log that its columns allow, but that its values make unlikely."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from service.operations.repairable.fleet_field import FleetColumns
from service.reliability.regression import heterogeneity
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.mean_cumulative import mean_cumulative
from service.reliability.types import Array, Indices
from service.tables import pooling
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile
from service.tables.refusals import Advice, ask, when
from service.tables.table import Table
from service.tables.unused import UnusedColumns

_FEWEST_LATE, _LATE = 10, 0.75


def holds_totals(unused: UnusedColumns, times: Array, counts: Array) -> bool:
    """Whether each row is a whole system, with its time in service and its total of events."""
    table, columns = unused.table, unused.table.header.columns
    if "count" not in columns or table.size < 3 or not (counts > 1).any() or "status" in table.options.columns:
        return False
    if "system" in columns:
        return table.column(columns["system"]).variety == table.size
    steps = np.diff(times)
    return "time" in columns and unused.is_open("system") and bool((steps < 0).any() and (steps > 0).any())


def judge_totals(unused: UnusedColumns, members: Mapping[str, Any]) -> None:
    """Totals give a constant rate, and nothing else."""
    table = unused.table
    message = (
        f"Each system has one row, so `{table.header.titles['count']}` was read as its total number of events. No "
        "event has a known age."
    )
    as_events = table.when("the events came at the row's age", status_column=NO_COLUMN)
    if members.get("process") == "constant" and "system" in table.header.columns:
        consequence = (
            "The MTBF is still valid. Disregard `mcf`, `trend` and `goodness_of_fit`, which place all of a system's "
            "events at the end of its observation."
        )
        table.warn("events_at_ends", f"{message} {consequence}")
    elif "system" not in table.header.columns:
        advice = table.choose("Totals need a column that names the systems. Name it with {}.", "system")
        unused.add_ambiguity(message, advice, as_events)
    elif table.header.layout == "event_log":
        unused.add_ambiguity(message, when("the MTBF is wanted", {"process": "constant"}), as_events)
    else:
        unused.add_ambiguity(message, Advice("Reliability growth cannot be estimated from totals."), as_events)


def check_missing_systems(table: Table, events: Array, *, has_own_ends: bool) -> None:
    """Warns where every system has an event, though so many have few that some should have none."""
    if events.size < 3 or not events.all():
        return
    once, twice = (int((events == count).sum()) for count in (1, 2))
    # Chao's (1987) estimate of the unseen, which allows for systems that differ; or else a Poisson count's zeros.
    missing = max(once * (once - 1) / (2 * twice + 2), events.size * math.exp(-events.mean()))
    if missing >= max(3 if has_own_ends else 0.5, 0.03 * events.size):
        table.warn(
            "failed_systems_alone",
            f"Every system in the log has an event, and {once:,} of the {events.size:,} have only one. Systems with no "
            "events are probably missing, which makes the rate too high and the MTBF too short.",
            ask(
                "Give the number of systems observed as {}, or add a row for each system with its end of observation.",
                "fleet_size",
            ),
            table.when("none is missing", fleet_size=str(events.size)),
        )


def check_ages(table: Table, fleet: FleetColumns) -> None:
    """Warns where all events have one age, or each closes its system's watch. Such ages are seldom the events' own."""
    if fleet.time.size < 4 or any(warning.code == "events_at_ends" for warning in table.warnings):
        return
    if (is_one_age := np.ptp(fleet.time) == 0) or (fleet.time == fleet.end[fleet.system]).all():
        place = "has the same age" if is_one_age else "is at the very end of its system's observation"
        message = (
            f"Every event {place}. If that is when the events were counted rather than when they happened, any trend "
            "in the result is false."
        )
        table.warn("events_at_ends", message)


def check_late_start(table: Table, fleet: FleetColumns) -> None:
    """Warns where many events all come late in the watch. The log then began long after age 0, or holds day numbers."""
    if fleet.time.size < _FEWEST_LATE or fleet.time.size < 2 * len(fleet.ids) or np.nan_to_num(fleet.start).any():
        return
    if (first := fleet.time.min()) > _LATE * fleet.time.max() > _LATE * first:
        table.warn(
            "late_first_event",
            f"The systems were assumed to be observed from age 0, and no event comes before {first:,.6g}. If the log "
            "starts later, the MTBF is far too long and the trend is not real.",
            ask(
                "Give the age or date at which the log starts as {}. Day numbers are then read as dates.", "watch_start"
            ),
        )


def check_pooled_systems(table: Table, columns: list[ColumnProfile], fleet: FleetColumns, first_rows: Indices) -> None:
    """Warns of a column that describes the systems, if their rates of events differ by it."""
    splits = [split for column in columns if (split := pooling.split_by(table, column, first_rows))]
    start = np.nan_to_num(fleet.start)
    if not splits or not fleet.count.sum() or (fleet.time <= start[fleet.system]).any():
        return
    histories = Histories.of(start, fleet.end, fleet.system, fleet.time, fleet.count, None)
    if (histories.end <= start).any() or (histories.time > histories.end[histories.system]).any():
        return  # The route refuses such a log.
    # Systems that were watched at other ages are expected to have other numbers of events.
    curve = mean_cumulative(histories, histories.count)
    expected = np.nan_to_num(curve.at(histories.end).value) - np.nan_to_num(curve.at(start).value)
    events = np.bincount(fleet.system, fleet.count, start.size).astype(float)
    found = pooling.clear_differences(
        splits, lambda split: heterogeneity.of_rates(events[split.filled], expected[split.filled], split.labels.codes)
    )
    if found:
        compared = table.when("they should be compared", group_column=found[0].split.column.index)
        advice = [compared] * ("group" not in table.header.columns)
        pooling.warn_of_pooling(table, [it.split for it in found], pooling.counts_in_words(found[0], "events"), *advice)
