"""Logs in which `start` and `end` belong to each stoppage, and not to the system's watch."""

import numpy as np

from service.reliability.types import Array
from service.tables.options import NO_COLUMN
from service.tables.roles import OWN
from service.tables.table import Table


def without_stoppages(table: Table, moments: dict[str, Array], *, is_dated: bool) -> dict[str, Array]:
    """The columns of ages or dates by role, less any start or end of a stoppage. The header is changed to agree."""
    columns, titles = table.header.columns, table.header.titles
    bounds = [role for role in ("start", "end") if role in moments and role not in table.options.columns]
    if not bounds:
        return moments
    system = table.column(columns["system"]).codes if "system" in columns else np.zeros(table.size, int)
    order = np.lexsort((moments[bounds[0]], system))
    follows = np.diff(system[order]) == 0  # whether the next row in that order is of the same system
    if moments.keys() - {"start", "end"}:
        # A watch has one start and one end, whatever the row.
        own = [role for role in bounds if 2 * (abs(np.diff(moments[role][order])) > 0)[follows].sum() > follows.sum()]
        for role in own:
            table.header = table.header.given(OWN, **{role: []})
            message = (
                f"`{titles[role]}` changes from one event to the next, so it is not the {role} of the system's "
                "observation."
            )
            table.warn("column_ignored", message, table.when("that is right", **{f"{role}_column": NO_COLUMN}))
        return {role: values for role, values in moments.items() if role not in own}
    if len(bounds) < 2 or "count" in columns:
        return moments
    # Stretches of watch follow on from each other. Stoppages are shorter than the times between them.
    start, end = moments["start"][order], moments["end"][order]
    are_apart = 2 * (start[1:] - end[:-1] > (end - start)[1:])[follows].sum() > follows.sum()
    if not are_apart and not (is_dated and 2 * (end == start).sum() > end.size):
        return moments
    clock = "date" if is_dated else "time"
    table.header = table.header.given(OWN, start=[], end=[], **{clock: [columns["start"]]})
    table.warn(
        "column_assumed",
        f"`{titles['start']}` and `{titles['end']}` were read as the start and end of each stoppage. Each event is "
        "placed at the start of its stoppage. The stoppage itself counts as time observed.",
        table.when(
            "that is right", **{f"{clock}_column": columns["start"]}, start_column=NO_COLUMN, end_column=NO_COLUMN
        ),
    )
    return {clock: moments["start"]}
