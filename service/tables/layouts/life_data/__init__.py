"""Life data: a row for each unit, or for each count of units."""

from collections.abc import Mapping
from typing import Any

from service.tables.layout import Contents, Layout
from service.tables.layouts.life_data import ambiguities, columns, roles, stresses
from service.tables.layouts.life_data.rows import LifeTable, chooses_modes
from service.tables.layouts.life_data.statuses import STATUS_OPTIONS
from service.tables.table import Table
from service.tables.unused import UnusedColumns


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    unused = UnusedColumns(table)
    ambiguities.find_status(unused)
    stresses.find_stress(unused, members)
    lives = LifeTable(unused)
    if members.get("relation") == "arrhenius" and "stress" in table.header.columns:
        lives.request |= stresses.stress_unit(unused, [unused.of("stress")], members, [members.get("use_stress")])
    lives.judge_unused()
    is_accelerated = "relation" in members or "profiles" in members
    lives.seek_pooled_groups(*(("profile", "stress") if is_accelerated else ()))
    return lives.contents()


LAYOUT = Layout(
    "life_data",
    "life data",
    "`time` and `status`, or `start` and `end`",
    roles.ROLES,
    key_roles=("time", "start"),
    totals_roles=("status", "censored"),
    certain_with=("status", "censored", "end", "failed", "suspension_time"),
    options=(*STATUS_OPTIONS, "failures_at_zero", "inspections", "run_out", "watch_end"),
    match=columns.match,
    guess=columns.guess,
    chooses_events=chooses_modes,
    read=_read,
)
