"""Dated records that are grouped by something that only a return has, such as its causal part."""

import numpy as np

from service.operations.problems import check_limit
from service.reliability.types import Indices, Mask
from service.tables.exports.statuses import is_mark
from service.tables.table import Table
from service.vocabulary import WORDS, Cell, folded, key

NO_PART = "(blank)"


def returns_by_part(table: Table, dated: Mask, returned: Mask) -> dict[str, Indices] | None:
    """The returns of each group, or None if `group_by` names something that every unit has, such as its model.

    `dated` are the rows with a date of return, and `returned` those among them that count.
    """
    if not table.options.group_by or dated.all() or not returned.any():
        return None
    column = table.header.find(table.options.group_by, "group_by")
    named = table.column(column).where(lambda cell: is_mark(cell) and key(cell) not in _NO_FAILURE)
    if named[~dated].mean() > 0.05 or named[returned].mean() < 0.5:
        return None
    first: dict[str, Cell] = {}
    rows = np.flatnonzero(returned)
    labels = table.labels(column).take(rows).recoded(lambda cell: first.setdefault(folded(cell), cell or NO_PART))
    check_limit("batch", labels.variety, "groups")
    check_limit("rows", labels.variety * table.size, "rows, counted once for each group")
    table.warn(
        "groups_keep_every_unit",
        f"Only returned units have a `{table.header.name(column)}`, so each result keeps every unit sold. A unit that "
        "came back in another group was taken as repaired and still in service.",
    )
    return {str(label): rows[own] for label, own in labels.groups().items()}


_NO_FAILURE = WORDS["no_failure"] | WORDS["suspension"] - {"s", "c"}
