"""Rows of totals, which would count every unit twice."""

import math
from collections.abc import Sequence

from service.tables.header import Header
from service.tables.names import IDENTIFIERS, TOTAL
from service.tables.numbers import number
from service.tables.table import Table
from service.tables.text import MISSING, Cell
from service.vocabulary import folded, key

_SUMMED = ("shipped", "count", "quantity", "time")


def is_total(cell: Cell) -> bool:
    return bool(TOTAL.fullmatch(folded(cell)[:200]))


def is_total_row(row: Sequence[Cell], header: Header) -> bool:
    """A label alone does not make one, since a remark may say `total`: the row must also lack a status or a date."""
    filled = [cell for cell in row if folded(cell)]
    if is_total(row[header.key_column]):
        return True
    if header.totals_column is None:
        return is_total(filled[0]) or (is_total(row[-1]) and key(header.names[-1]) in IDENTIFIERS)
    text = folded(row[header.totals_column])
    is_tally = text.isdecimal() and len(text) < 5 and (header.layout == "records" or int(text) > 2)
    if text in MISSING or (is_tally and header.layout != "nevada_chart"):
        return is_total(filled[0]) or (text in MISSING and is_total(filled[-1]))
    return text in ("total", "totals", "grand total", "sum")


def ends_in_bare_total(table: Table) -> bool:
    """Whether the last row has no status, date or label, and holds the sum of the others."""
    if (index := table.header.totals_column) is None or table.size < 3 or folded(table.cells[index][-1]):
        return False
    columns = [table.cells[table.header.columns[role]] for role in _SUMMED if role in table.header.columns]
    return bool(columns) and any(all(_adds_up(cells, mark) for cells in columns) for mark in ("point", "comma"))


def _adds_up(cells: Sequence[Cell], decimal: str) -> bool:
    *parts, whole = (number(cell, decimal) for cell in cells)
    return math.isclose(sum(parts), whole)
