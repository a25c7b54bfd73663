"""Dated records that are grouped or filtered by something that only a return has, such as its causal part."""

import numpy as np

from service.operations.problems import check_limit
from service.reliability.types import Indices, Mask
from service.tables.date_columns import has_dates
from service.tables.exports.statuses import is_mark
from service.tables.options import NO_COLUMN
from service.tables.table import Table
from service.vocabulary import BLANK, WORDS, Cell, folded, key


def chooses_returns(table: Table, column: int) -> bool:
    """Whether `where` on this column chooses returns, so that every unit sold stays."""
    if (back := table.header.columns.get("return_date")) is None:
        return False
    dated = has_dates(table.column(back))
    return _describes_returns(table, column, dated, dated)


def _describes_returns(table: Table, column: int, dated: Mask, returned: Mask) -> bool:
    if column == table.header.columns.get("mode"):
        return True
    if table.options.columns.get("mode") == NO_COLUMN or dated.all() or not returned.any():
        return False
    named = table.column(column).where(lambda cell: is_mark(cell) and key(cell) not in _NO_FAILURE)
    return bool(named[~dated].mean() <= 0.05 and named[returned].mean() >= 0.5)


def returns_by_part(table: Table, dated: Mask, returned: Mask) -> dict[str, Indices] | None:
    """The returns of each group, or None if `group_by` names something that every unit has, such as its model.

    `dated` are the rows with a date of return, and `returned` those among them that count.
    """
    if not table.options.group_by or not returned.any():
        return None
    column = table.header.find(table.options.group_by, "group_by")
    if not _describes_returns(table, column, dated, returned):
        return None
    first: dict[str, Cell] = {}
    rows = np.flatnonzero(returned)
    labels = table.labels(column).take(rows).recoded(lambda cell: first.setdefault(folded(cell), cell or BLANK))
    check_limit("batch", labels.variety, "groups")
    check_limit("rows", labels.variety * table.size, "rows, counted once for each group")
    table.warn(
        "groups_keep_every_unit",
        f"Only returned units have a `{table.header.name(column)}`, so each result keeps every unit sold. A unit that "
        "came back in another group was treated as repaired and still in service.",
    )
    return {str(label): rows[own] for label, own in labels.groups().items()}


_NO_FAILURE = WORDS["no_failure"] | WORDS["suspension"] - {"s", "c"}
