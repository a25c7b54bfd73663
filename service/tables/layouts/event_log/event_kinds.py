"""Whether a column of a log tells its events apart, as a failure code does, or its systems, as a site does."""

import numpy as np

from service.reliability.types import Indices
from service.tables.layouts.event_log.events import ENDS
from service.tables.names import name_of, names_an_event_kind
from service.tables.options import NO_COLUMN
from service.tables.profiles import word
from service.tables.table import Table

# A column that would have changed within a system this often by chance has shown whether it does.
_ENOUGH_CHANGES = 5
# A system may move to another site, or its model may be mistyped, on this share of the rows that chance would change.
_STRAY_CHANGES = 0.2


def chooses_events(table: Table, index: int) -> bool:
    """Whether `where` or `group_by` on this column chooses events, so that every system stays, with its whole watch."""
    columns = table.header.columns
    if index in (columns.get("status"), columns.get("censored"), columns.get("mode")):
        return True
    if table.options.columns.get("mode") == NO_COLUMN or index in (columns.get("system"), columns.get("group")):
        return False
    column, is_named = table.column(index), names_an_event_kind(name_of(table.header.names[index]))
    filled = ~column.empty
    if "system" not in columns:
        return is_named or not filled.all()
    changes, by_chance = _changes(table.column(columns["system"]).codes[filled], column.codes[filled])
    if by_chance >= _ENOUGH_CHANGES:
        return changes > (0 if is_named else _STRAY_CHANGES * by_chance)
    return changes > 0 or _is_blank_by_status(table, index) or (is_named and not _is_on_ends(table, index))


def _changes(system: Indices, value: Indices) -> tuple[int, float]:
    """How often the value differs between one row of a system and its next, and how often it would if shuffled."""
    order = system.argsort(kind="stable")
    is_same_system = np.diff(system[order]) == 0
    shares = np.bincount(value) / max(value.size, 1)
    return int((np.diff(value[order]) != 0)[is_same_system].sum()), is_same_system.sum() * float(1 - shares @ shares)


def _is_on_ends(table: Table, index: int) -> bool:
    """Whether the rows that end a watch have the values that the other rows have."""
    if (status := table.header.totals_column) is None:
        return False
    ends, codes = table.column(status).where(lambda cell: word(cell) in ENDS | {"0", "s"}), table.column(index).codes
    return bool(ends.any() and np.isin(codes[~ends], codes[ends]).all())


def _is_blank_by_status(table: Table, index: int) -> bool:
    """Whether the column is empty on all the rows of some status, such as those that end a watch."""
    if (status := table.header.totals_column) is None:
        return False
    return bool((np.bincount(table.column(status).codes, ~table.column(index).empty) == 0).any())
