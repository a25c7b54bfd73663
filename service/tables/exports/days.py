"""An export's dates."""

import numpy as np
import pyarrow.compute as pc

from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.date_columns import NOT_A_DATE, read_days
from service.tables.exports.export import Export, naming
from service.tables.roles import DESCRIPTIONS

_HEADING_ROWS = 3
_MOST_MONTH_NAMES = 13  # with the blank


def days_of(export: Export, other: Export | None) -> dict[str, np.ndarray]:
    """Each role's dates, with NaT where blank. If they leave the order of day and month open, `other`'s holds."""
    table = export.table
    _join_year(export)
    roles = [role for role in DESCRIPTIONS[export.kind] if role in export.roles and role.endswith(("date", "_end"))]
    columns = [export.roles[role][0] for role in roles]
    with naming(export.kind, export.file):
        days = read_days(table, columns, columns, like=other.table if other else None)
    for column, found in zip(columns, days, strict=True):
        table.fault(found == NO_DATE, column, NOT_A_DATE)
    export.leave_out(_second_header(export, days[0] == NO_DATE), "not_data", "A further row of column names.")
    return dict(zip(roles, days, strict=True))


def _join_year(export: Export) -> None:
    """Joins a column of years to a column of months, as monthly totals may have them."""
    year, month = export.column("year"), export.roles["date"][0]
    if year is None or export.profile(month).may_be_dates:
        export.passed_over += export.roles.pop("year", [])
    elif export.cells(month).variety <= _MOST_MONTH_NAMES:
        joined = pc.binary_join_element_wise(export.texts(month), export.texts(year), "/")
        export.replace(month, Column(joined.fill_null("")))


def _second_header(export: Export, undated: Mask) -> Mask:
    """The first rows that hold further column names. Some exports give a label and, below it, a field name."""
    rows = np.zeros(export.size, bool)
    for row in range(min(export.size - 1, _HEADING_ROWS)):
        cells = [str(export.cells(column)[row]) for columns in export.roles.values() for column in columns]
        if not undated[row] or len(cells) < 2 or any(letter.isdecimal() for letter in "".join(cells)):
            break
        rows[row] = True
    return rows
