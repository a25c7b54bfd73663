"""Keeps only the rows that meet the query's `where`, and counts the others."""

import math
from collections.abc import Iterable

import numpy as np

from service.reliability.types import Mask
from service.tables.conditions import RowCondition, written
from service.tables.numbers import number
from service.tables.options import NO_COLUMN
from service.tables.refusals import Advice, ask, listing, quoted, when
from service.tables.table import Table
from service.vocabulary import BLANK, Cell, folded, label


def apply_filter(table: Table) -> None:
    """Takes out the rows that fail a condition. Where a condition chooses events, those rows stay, as `uncounted`."""
    if not (conditions := table.options.where):
        return
    header, option = table.header, f"{table.options.prefix}where"
    columns = [header.find(condition.column, option) for condition in conditions]
    meets = [_meets(table, index, condition) for index, condition in zip(columns, conditions, strict=True)]
    if not (chosen := np.all(meets, axis=0)).any():
        raise header.refuse(f"No row meets all the conditions of `{option}`.", ask("", option))
    table.settings |= {"where": written(conditions), "filtered_row_count": int((~chosen).sum())}
    table.filter_columns = frozenset(columns)
    kept = np.ones(table.size, bool)
    for index, own in zip(columns, meets, strict=True):
        if header.kind.chooses_events and header.kind.chooses_events(table, index):
            message = (
                f"`{header.name(index)}` was read as the kind of event. `where` therefore chose which events count, "
                "and all time in service was kept."
            )
            is_status = index == header.totals_column
            dropped = table.when("the other rows should be left out altogether", mode_column=NO_COLUMN)
            table.warn("events_filtered", message, Advice() if is_status else dropped)
        else:
            kept &= own
    if not kept.all():
        _check_statuses(table, kept)
        table.keep(kept)
    table.uncounted = None if chosen[kept].all() else ~chosen[kept]


def keeping(table: Table, case: str, column: int, values: Iterable[Cell], *, is_negated: bool = False) -> Advice:
    """Advises a further condition, beside those that the query has already."""
    condition = RowCondition(table.header.reference(column), tuple(label(one) or BLANK for one in values), is_negated)
    members = {"where": written([*table.options.where, condition])}
    members |= {} if table.header.row else {"header_row": "0"}
    return when(case, {table.options.prefix + name: value for name, value in members.items()})


def _meets(table: Table, index: int, condition: RowCondition) -> Mask:
    column, option = table.column(index), f"{table.options.prefix}where"
    decimal = table.options.decimal or ("comma" if table.header.grid.delimiter == ";" else "point")
    wanted = {_compared("" if value == BLANK else value, decimal): value for value in condition.values}
    forms = [_compared(cell, decimal) for cell in column.distinct]
    found = np.array([form in wanted for form in forms])[column.codes]
    held = set(forms)
    absent = [value for form, value in wanted.items() if form not in held]
    has = f"The column has {listing(map(quoted, column.distinct[:200]))}."
    message = (
        f"`{table.header.name(index)}` has no {listing(map(quoted, absent))} in any row, although `{option}` asks for "
        f"it. {has}"
    )
    if absent and not found.any() and not condition.is_negated:
        raise table.refuse(None, index, message, ask("", option))
    if absent:
        table.warn("filter_value_absent", message, ask("", option))
    return ~found if condition.is_negated else found


def _compared(cell: Cell, decimal: str) -> str:
    """The form in which cells are compared. Case does not count, and `85.0` is `85`, but `007` and `1.10` are codes."""
    text = folded(cell)
    whole, mark, fraction = text.partition("," if decimal == "comma" else ".")
    if not mark or not math.isfinite(number(text, decimal)):
        return text
    return f"{whole}.{fraction}" if fraction.strip("0") else whole


def _check_statuses(table: Table, kept: Mask) -> None:
    """Warns where the filter leaves one status of several, since failures without their suspensions look too early."""
    candidates = table.header.candidates
    statuses = candidates.get("status") or candidates.get("censored")
    if statuses and table.column(index := statuses[0]).variety > 1:
        left = table.column(index).take(kept.nonzero()[0])
        if left.variety == 1:
            table.warn(
                "one_status_left",
                f"Every row that `where` kept has {quoted(left[0])} in `{table.header.name(index)}`. If it left out "
                "the units that did not fail, the result is too pessimistic.",
                ask("", "where"),
            )
