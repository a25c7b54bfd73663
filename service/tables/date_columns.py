"""A table's columns of dates as numpy days. One order of day and month holds for all of them."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow.compute as pc

from service.operations.warranty.records_field import day_of
from service.reliability.types import Mask
from service.reliability.warranty.records import EPOCH, NEVER
from service.tables import dates
from service.tables.column import Column
from service.tables.refusals import ask, listing, quoted, refuse, when
from service.tables.table import MOST_ODD_CELLS, Table
from service.vocabulary import MISSING, PATTERNS, Cell, folded, label

NOT_A_DATE = "Must be a date, such as 2025-01-31, not {}."
_ISO_TIME = r"^(\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)?)?)?$"


def read_days(
    table: Table,
    columns: Sequence[int],
    optional: Sequence[int] = (),
    *,
    by_month: bool = True,
    like: Table | None = None,
) -> list[np.ndarray]:
    """Each column as `datetime64[D]`: NaT where an `optional` one has no date, and NO_DATE where a cell is none.

    Where the dates leave the order of day and month open, it is that of the table that they are `like`.
    """
    for column in columns:
        table.cells[column] = without_clock(table.column(column))
    absent = {cell for column in optional for cell in _absent(table, column)}
    written = _parsed(table, columns, absent)
    order = _order(table, written, columns, like)
    days: dict[Cell, date | None] = {cell: one.by_order.get(order) for cell, one in written.items()}
    wrong = {cell for cell, day in days.items() if day is None}
    months = {cell for cell, one in written.items() if one.month_only}
    other_order = [ask("", f"{table.options.prefix}date_order")] if table.options.date_order else []
    by_months = when("the records are by month", {"period": "month"})
    for column in columns:
        table.fault_cells(wrong, column, f"{{}} is not a valid date in the order {order}.", *other_order)
        table.fault_cells(() if by_month else months, column, "{} has no day.", by_months)
    if months and by_month:
        example = next(cell for cell in written if cell in months)
        table.warn("day_assumed", f"Dates with no day, such as {quoted(example)}, were read as the first of the month.")
    days |= dict.fromkeys(absent)
    return [
        table.cells[column].map(lambda cell: days[cell] if cell in days else _odd(cell), "M8[D]") for column in columns
    ]


def day_of_option(table: Table, name: str) -> np.datetime64:
    """The date that a query option gives."""
    text = getattr(table.options, name)
    if not (written := dates.parse(text)) or written.ordered:
        raise refuse(f"`{name}` must be a date such as 2025-12-31, not {quoted(text)}.", ask("", name))
    return np.datetime64(written.by_order["ymd"], "D")


def _odd(cell: Cell) -> np.datetime64:
    """Reads a cell that no date form fits as JSON would, which takes ISO dates of any century."""
    day = day_of(label(cell)[:80])
    return np.datetime64("NaT", "D") if day == NEVER else np.datetime64(day - EPOCH, "D")


def has_dates(column: Column) -> Mask:
    """A quick guess at the rows that have a date: those with a digit other than 0."""
    if column.floats is None and _has_few_cells(column):  # Each distinct cell is then searched only once.
        return Column.of(column.distinct).matches("[1-9]")[column.codes]
    return column.matches("[1-9]") | (False if column.floats is None else column.floats > 0)


def _has_few_cells(column: Column) -> bool:
    """Whether few cells are distinct. The first rows are tried first, since that is much quicker."""
    return column.take(slice(2 * MOST_ODD_CELLS)).variety <= MOST_ODD_CELLS and column.variety <= MOST_ODD_CELLS


def without_clock(column: Column) -> Column:
    """The column with its times of day cut off, where they would make nearly every cell distinct."""
    if _has_few_cells(column):
        return column
    if column.matches(_ISO_TIME).all():
        texts = pc.utf8_slice_codeunits(column.texts, 0, 10)
    else:
        texts = pc.replace_substring_regex(pc.utf8_lower(column.texts), dates.CLOCK.pattern, "", max_replacements=1)
    return Column(texts, None if column.floats is None else np.floor(column.floats))


def _parsed(table: Table, columns: Sequence[int], absent: set[Cell]) -> dict[Cell, dates.Written]:
    written = {}
    for column in columns:
        odd = []
        for cell in table.cells[column].distinct:
            if cell not in absent and cell not in written:
                if one := dates.parse(cell):
                    written[cell] = one
                else:
                    odd.append(cell)
            if len(odd) > MOST_ODD_CELLS:
                raise table.refuse(table.cells[column].index(odd[0]), column, NOT_A_DATE.format(quoted(odd[0])))
    return written


def _absent(table: Table, column: int) -> set[Cell]:
    texts = {cell: folded(cell) for cell in table.cells[column].distinct}
    stand_ins = [cell for cell, text in texts.items() if text not in MISSING and PATTERNS["no_date"].fullmatch(text)]
    if stand_ins:
        shown = listing(map(quoted, stand_ins), 3)
        table.warn("placeholder_dates", f"In `{table.header.name(column)}`, {shown} was read as a missing date.")
    return {*stand_ins, *(cell for cell, text in texts.items() if text in MISSING)}


def _order(table: Table, written: dict[Cell, dates.Written], columns: Sequence[int], like: Table | None) -> str:
    order = table.options.date_order
    try:
        if order is None:
            orders = dates.possible_orders(written)
            order = next(iter(orders), None)
            if len(orders) > 1:
                ambiguity, order = dates.ambiguity(written, orders), like.settings.get("date_order") if like else None
                if order == "ymd" or order not in orders:
                    raise ambiguity
                message = (
                    "The table's dates could be day first or month first. They were read in the same order as the "
                    "other table's."
                )
                table.warn("date_order_assumed", message, *ambiguity.advice(table.options))
            elif order and table.header.grid.delimiter is None:
                _check_half_converted(written, order)
    except dates.UnsettledOrder as error:
        column = next(column for column in columns if error.cell in table.cells[column])
        index = table.cells[column].index(error.cell)
        raise table.refuse(index, column, str(error), *error.advice(table.options)) from None
    table.settings["date_order"] = order or "ymd"
    return order or "ymd"


def _check_half_converted(written: dict[Cell, dates.Written], order: str) -> None:
    """Refuses dates that a spreadsheet seems to have converted in the wrong order.

    A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text.
    """
    as_text = {cell: one.by_order[order].day for cell, one in written.items() if one.ordered}
    converted = [one.by_order[order].day for one in written.values() if not one.ordered]
    if as_text and len(converted) > 2 and max(converted) <= 12 < min(as_text.values()):
        cell = next(iter(as_text))
        raise dates.UnsettledOrder(
            f"Dates after the 12th of a month, such as {quoted(cell)}, are stored as text, while the others are "
            "spreadsheet dates. The spreadsheet probably swapped day and month when it imported the file. Import the "
            "file again with the right date order.",
            cell,
            {order: "the dates are right"},
        )
