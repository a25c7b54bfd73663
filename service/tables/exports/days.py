"""An export's dates."""

import numpy as np
import pyarrow.compute as pc

from service.operations.warranty.records_field import NO_DATE
from service.reliability.types import Mask
from service.reliability.warranty.reserves.months import DAY, FIRST_DAY, LAST_DAY, Days
from service.tables import dates
from service.tables.column import Column
from service.tables.date_columns import NOT_A_DATE, read_days, without_clock
from service.tables.exports.export import Export, naming
from service.tables.roles import DESCRIPTIONS

_HEADING_ROWS = 3
_MOST_MONTH_NAMES = 13  # with the blank
_MOST_BUILD_DATES = 50_000
_LONGEST_STOCK = 1826 * DAY


def days_of(export: Export, other: Export | None) -> dict[str, np.ndarray]:
    """Each role's dates, with NaT where blank. If they leave the order of day and month open, `other`'s holds."""
    table = export.table
    _join_year(export)
    roles = [role for role in DESCRIPTIONS[export.kind] if role in export.roles and role.endswith(("date", "_end"))]
    roles = [role for role in roles if role != "build_date"]
    columns = [export.roles[role][0] for role in roles]
    with naming(export.kind, export.file):
        days = read_days(table, columns, columns, like=other.table if other else None)
    for column, found in zip(columns, days, strict=True):
        table.fault(found == NO_DATE, column, NOT_A_DATE)
    export.leave_out(
        _second_header(export, days[0] == NO_DATE), "not_data", "The row repeats or continues the column names."
    )
    return dict(zip(roles, days, strict=True))


def build_days(sales: Export, column: int, sold: Days) -> Days:
    """The dates of build. They are read apart from the others, so that no cell of theirs can refuse the file."""
    cells, name = without_clock(sales.cells(column)), sales.name(column)
    written = {cell: one for cell in cells.distinct[:_MOST_BUILD_DATES] if (one := dates.parse(cell))}

    def days_in(order: str) -> Days:
        days = cells.map(lambda cell: written[cell].by_order.get(order) if cell in written else None, "M8[D]")
        return np.where((days >= FIRST_DAY) & (days <= LAST_DAY), days, np.datetime64("NaT", "D"))

    usual = sales.table.settings["date_order"]
    orders = [usual] if sales.options.date_order else list(dict.fromkeys([usual, *dates.ORDERS]))
    readings = {order: days_in(order) for order in orders}
    # The right order gives the most dates that come before their sales, and not long before.
    fits = {order: int(((days <= sold) & (days > sold - _LONGEST_STOCK)).sum()) for order, days in readings.items()}
    days = readings[order := max(fits, key=fits.__getitem__)]
    rivals = [one for one in fits if fits[one] == fits[order] and not np.array_equal(readings[one], days, True)]
    if rivals and order != usual:
        advice = (sales.when(f"they are {one}", date_order=one) for one in (order, *rivals))
        sales.warn("date_order_assumed", f"The dates in `{name}` were read in the order {order}.", *advice)
    sales.warn_of_blanked(column, sales.filled(column) & np.isnat(days), "cells_ignored", "is not a date")
    return days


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
