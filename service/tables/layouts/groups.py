"""Life data with a column that says which group each row is in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from service.tables.layout import Contents
from service.tables.layouts import life_data, side_by_side
from service.tables.layouts.life_data import ambiguities
from service.tables.layouts.life_data.rows import LifeTable
from service.tables.names import names_a_category
from service.tables.refusals import names
from service.tables.roles import layout_role
from service.tables.table import Table
from service.tables.unused import UnusedColumns

GROUP = layout_role("group")
MOST_LIKELY_GROUPS = 20


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    if stacked := table.header.grid.settings.get(side_by_side.SETTING):
        table.warn("column_assumed", f"Each of {names(stacked)} was read as the ages of one group.")
    unused = UnusedColumns(table)
    ambiguities.find_status(unused)
    if "group" not in table.header.columns:
        _find_group(unused)
    lives = LifeTable(unused)
    lives.judge_unused()
    lives.seek_pooled_groups("group")
    return lives.contents()


def _find_group(unused: UnusedColumns) -> None:
    most = min(MOST_LIKELY_GROUPS, unused.rows.size / 2)
    few = [
        profile for profile in unused if 1 < len(profile.distinct) <= most and not ambiguities.is_truncation(profile)
    ]
    labelled = [profile for profile in few if names_a_category(profile.name) or not profile.numeric]
    found = labelled or few
    if not found or not unused.is_open("group"):
        advice = unused.table.choose("Name it with {}, not `group_by`.", "group")
        unused.add_ambiguity("No column says which group each row is in.", advice)
    elif len(found) > 1 or (found == few and labelled):
        unused.use_one("group", found)
    else:
        unused.assume("group", found[0], "it is the column most likely to hold group labels")


LAYOUT = replace(
    life_data.LAYOUT,
    name="groups",
    title="life data in groups",
    needs="`time`, `status` and `group`",
    roles={name: role for name, role in life_data.LAYOUT.roles.items() if name not in ("stress", "profile")}
    | {"group": GROUP},
    read=_read,
)
