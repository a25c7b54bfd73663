"""A growth test: cumulative times at failure, counts by stretch of test time, or the log of several systems."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from service.operations.problems import check_limit
from service.reliability.types import Indices
from service.tables.layout import Contents
from service.tables.layouts import event_log
from service.tables.layouts.event_log import implausible
from service.tables.layouts.event_log.event_groups import contents
from service.tables.layouts.event_log.events import END, EVENT, OTHER, START
from service.tables.layouts.event_log.log import Log
from service.tables.layouts.event_log.mixed_events import check_delayed_fixes
from service.tables.layouts.event_log.systems import Built, build_systems
from service.tables.numbers import Numbers
from service.tables.reading import Places, RowPlaces
from service.tables.refusals import ask, refuse
from service.tables.table import Table


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    log = event_log.read_log(table)
    _count_from_running_total(log)
    check_delayed_fixes(log.unused, log.kinds == EVENT)
    if log.dated or _has_several_clocks(log):
        if implausible.holds_totals(log.unused, log.time, log.count):
            log.read_as_totals(members)
        if "end_time" in members:
            advice = ask("Give `watch_end` in place of `end_time`.", "watch_end")
            raise refuse("`end_time` does not apply, because each system has its own time on test.", advice)
        return contents(log, build_systems)
    table.options.refuse_unused(
        ("watch_start", "watch_end", "fleet_size", "failures_at_zero"), "one test, which runs from 0 to `end_time`"
    )
    return contents(log, partial(_stretches if _is_grouped(log) else _failures, members))


def _count_from_running_total(log: Log) -> None:
    for profile in log.unused if log.unused.is_open("count", "system") else ():
        words = " ".join(profile.name.words)
        if "cum" in words and "fail" in words and profile.whole and not profile.numbers_the_rows:
            log.unused.assume(
                "count", profile, "it is a running total, so each increase counts the failures since the previous row"
            )
            log.count = np.diff(Numbers(log.table, [], [profile.index]).counts(profile.index), prepend=0)
            log.table.fault(log.count < 0, profile.index, "A cumulative count cannot fall.")
            return


def _has_several_clocks(log: Log) -> bool:
    table, columns = log.table, log.table.header.columns
    if (log.kinds == START).any() or (log.clock != "end" and columns.keys() & {"start", "end"}):
        return True
    if "system" not in columns or table.column(columns["system"]).variety == 1:
        return False
    has_ends = (log.kinds == END).sum() > 1 or table.options.watch_end or "system" in table.options.columns
    if has_ends or log.clock != "time" or (np.diff(log.time) < 0).any():
        return True
    message = (
        f"The times were read as cumulative times for the whole test, and `{table.header.name(columns['system'])}` was "
        "left out."
    )
    log.unused.caution(message, table.when("the times are each system's own", system_column=columns["system"]))
    return False


def _is_grouped(log: Log) -> bool:
    """Whether counts are of the failures since the row before, and not of failures at one time."""
    table, columns = log.table, log.table.header.columns
    if "count" not in columns or columns.keys() & {"status", "censored"}:
        return False
    if log.clock == "end" or "count" in table.options.columns or ((log.count[:-1] == 1).all() and log.count[-1] <= 1):
        return log.clock == "end"
    grouped = bool(np.mean(log.count == 1) <= 0.5 or (log.count[:-1] == 0).any())
    if grouped:
        reading, advice = (
            "since the previous row",
            table.when("they happened at the row's time", count_column=columns["count"]),
        )
    else:
        reading = "at exactly the row's time"
        advice = table.when("they happened since the previous row", end_column=columns[log.clock])
    table.warn("column_assumed", f"`{table.header.name(columns['count'])}` was read as the failures {reading}.", advice)
    return grouped


def _times(log: Log, rows: Indices) -> np.ndarray:
    table, index = log.table, log.table.header.columns[log.clock]
    times = log.time[rows].cumsum() if log.clock == "gap" else log.time[rows]
    if (falls := np.diff(times) < 0).any():
        message = "This time is earlier than the one in the row above. Put cumulative test times in order."
        advice = table.when("these are the times between failures", gap_column=index)
        raise table.refuse(int(rows[falls.argmax() + 1]), index, message, advice)
    return times


def _places(log: Log, member: str, rows: Indices) -> Places:
    header = log.table.header
    titles = header.titles
    return RowPlaces({member: log.table.row_numbers[rows]}, dict.fromkeys(("", "end"), titles[log.clock]) | titles)


def _failures(members: Mapping[str, Any], log: Log, rows: Indices) -> Built:
    times, kinds = _times(log, rows), log.kinds[rows]
    counts = np.where(kinds == EVENT, log.count[rows], 0)
    check_limit("rows", counts.sum(), "failures")
    events = np.arange(rows.size).repeat(counts.astype(np.intp))
    body: dict[str, Any] = {"failures": times[events].tolist()}
    if kinds[-1] == OTHER and "end_time" not in members:
        body["end_time"] = float(times[-1])
    elif kinds[-1] not in (EVENT, OTHER):
        body["end_time"] = float(times[-1])
        if members.get("end_time", times[-1]) != times[-1]:
            raise refuse(f"The table ends the test at {times[-1]:g}, and `end_time` says otherwise. Give it once.")
    return body, _places(log, "/failures", rows[events])


def _stretches(members: Mapping[str, Any], log: Log, rows: Indices) -> Built:
    check_limit("points", rows.size, "intervals")
    ends = _times(log, rows)
    starts = np.nan_to_num(log.moments["start"][rows]) if "start" in log.moments else np.append(0, ends[:-1])
    counts = np.where(log.kinds[rows] == OTHER, 0, np.nan_to_num(log.count[rows]))
    stretches = zip(starts.tolist(), ends.tolist(), counts.tolist(), strict=True)
    intervals = [{"start": start, "end": end, "count": int(count)} for start, end, count in stretches]
    return {"intervals": intervals}, _places(log, "/intervals", rows)


LAYOUT = replace(
    event_log.LAYOUT,
    name="growth_test",
    title="a growth test",
    needs="the cumulative `time` at each failure; or `start`, `end` and `count`; or an event log's columns",
    roles={name: role for name, role in event_log.LAYOUT.roles.items() if name not in ("cost", "group")},
    read=_read,
)
