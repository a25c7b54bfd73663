"""Ages that carry a unit or a mark of censoring in their own cells: `50 h`, `50+`, `>50`, `<50`."""

import re

import numpy as np

from service.reliability.types import Indices
from service.tables.layouts.life_data.statuses import FAILED, LEFT, SUSPENDED
from service.tables.names import LIFE_UNITS
from service.tables.options import NO_COLUMN
from service.tables.table import Table
from service.tables.unused import UnusedColumns
from service.vocabulary import Cell, folded, key

_AGE = re.compile(r"([<>]?) ?(\d[\d.,'’ ]*?) ?([+*]?) ?([^\W\d]*)\.? ?([+*]?)")
_MARKS = {"+": SUSPENDED, ">": SUSPENDED, "<": LEFT}
_SPELT_OUT = {"h": "hour", "hr": "hour", "d": "day", "wk": "week", "yr": "year", "mi": "mile"}


def take_marks(unused: UnusedColumns) -> Indices | None:
    """Leaves bare numbers in the column of times. Gives the statuses that its marks say, if it has any."""
    table = unused.table
    index, sample = table.header.columns["time"], unused.of("time")
    column = table.column(index)
    # Searches for one byte cost nothing, and find marks that are too rare for the sample.
    signs = b"<>" if any("e" in text for text in sample.distinct) else b"<>+"
    has_marks = any(sign in column.content for sign in signs) and column.matches(r"[<>]|\+\D*$").any()
    if sample.known.size == len(sample.filled) and not has_marks:
        return None
    parts = {cell: _parts(cell) for cell in column.distinct}
    if len({unit for _, _, unit in parts.values()}) > 1:
        with_unit = column.where(lambda cell: parts[cell][2])
        table.fault(with_unit, index, "Must be a number, not {}. Write every age with the same unit, or with none.")
        return None
    starred = column.where(lambda cell: parts[cell][1] == "*")
    table.fault(starred, index, "Must be a number, not {}. If the star marks a suspension, write `+` in its place.")
    table.cells[index] = column.recoded(lambda cell: cell if parts[cell][1] == "*" else parts[cell][0])
    marks = column.map(lambda cell: _MARKS.get(parts[cell][1], FAILED), np.int8)
    return marks if (marks != FAILED).any() else None


def _parts(cell: Cell) -> tuple[Cell, str, str]:
    """The number, the mark and the unit. Any other cell is left whole, for the reader of numbers."""
    if not (found := _AGE.fullmatch(folded(cell)) if isinstance(cell, str) and len(cell) < 60 else None):
        return cell, "", ""
    mark, unit = found[1] + found[3] + found[5], key(found[4])
    if len(mark) > 1 or (found[4] and unit not in LIFE_UNITS and unit not in _SPELT_OUT):
        return cell, "", ""
    return found[2], mark, _SPELT_OUT.get(singular := unit.removesuffix("s"), singular)


def with_marks(table: Table, statuses: Indices | None, marks: Indices | None) -> Indices | None:
    if marks is None or statuses is None:
        return statuses if marks is None else marks
    differ = (marks != FAILED) & ((marks == SUSPENDED) != (statuses == SUSPENDED))
    advice = table.when("the marks alone give the statuses", status_column=NO_COLUMN, censored_column=NO_COLUMN)
    table.fault(differ, table.header.columns["time"], "The mark on the age {} contradicts the row's status.", advice)
    return np.where(marks == LEFT, LEFT, statuses)
