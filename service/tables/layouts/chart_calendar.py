"""Puts a Nevada chart's lots and columns on one calendar."""

from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from service.tables import dates, periods
from service.tables.periods import Period
from service.tables.refusals import choose, quoted
from service.tables.table import Table
from service.vocabulary import Cell


def read_calendar(table: Table) -> tuple[list[Any], list[tuple[Period, int]]]:
    """Each row's period (None where it is at fault), and the columns of returns in the order of time."""
    header, lot_column = table.header, table.header.columns["period"]
    lot_cells: list[Cell] = list(table.cells[lot_column])
    head_cells: list[Cell] = [header.names[index] for index in header.period_columns]
    parsed = {cell: periods.parse(cell) for cell in dict.fromkeys([*head_cells, *lot_cells])}
    found = {cell: one for cell, one in parsed.items() if isinstance(one, Period)}
    written = {cell: one for cell, one in parsed.items() if isinstance(one, dates.Written)}
    if written:
        found |= _of_dates(table, written, head_cells, lot_cells, {one.unit for one in found.values()})

    for index, cell in zip(header.period_columns, head_cells, strict=True):
        if cell not in found or found[cell].unit != found[head_cells[0]].unit:
            raise table.refuse(
                None, index, f"{quoted(cell)} is not the same kind of period as {quoted(head_cells[0])}."
            )
    heads, lots = [found[cell] for cell in head_cells], [found.get(cell) for cell in lot_cells]
    unit = heads[0].unit if heads[0].unit != "number" else next((lot.unit for lot in lots if lot), "number")
    lots = [lot if lot and lot.unit == unit else None for lot in lots]
    like = quoted(head_cells[0]) if unit == heads[0].unit != "number" else "2025-01"
    table.fault(np.array([lot is None for lot in lots]), lot_column, f"Must be a period such as {like}, not {{}}.")
    if unit == "month_name" and all(lots):
        first = found[lot_cells[0]].step
        lots = [*periods.running_on([found[cell] for cell in lot_cells], first)]
        heads = periods.running_on(heads, first) if heads[0].unit == unit else heads
    columns = sorted(zip(heads, header.period_columns, strict=True))
    for (earlier, _), (later, index) in pairwise(columns):
        if later.step == earlier.step:
            raise table.refuse(None, index, f"The returns of {later} are given twice.")
        if later.step > earlier.step + 1:
            missing = earlier._replace(step=earlier.step + 1)
            raise table.refuse(None, index, f"The returns of {missing} are missing. Add them, with zeros if none came.")
    return lots, columns


def _of_dates(
    table: Table, written: dict[Cell, dates.Written], heads: list[Cell], lots: list[Cell], units: set[str]
) -> dict[Cell, Period]:
    order = _order(table, written, heads, lots)
    table.settings["date_order"] = order
    days = {cell: one.by_order[order] for cell, one in written.items() if order in one.by_order}
    if not days:
        return {}
    named = units & {"week", "quarter"}
    unit = min(named) if named else _unit(days, heads, lots)
    first = min(days.values())
    return {cell: periods.of_date(day, unit, first) for cell, day in days.items()}


def _unit(days: dict[Cell, date], heads: list[Cell], lots: list[Cell]) -> str:
    across, down = (periods.spacing([days[cell] for cell in cells if cell in days]) for cells in (heads, lots))
    order = ("day", "week_from", "month", "quarter", "year")
    # Lots may be dated on any day of their month, but returns that skip months must not pass for quarters.
    if across and down and order.index(across) > order.index(down) >= order.index("month"):
        return down
    return across or down or "month"


def _order(table: Table, written: dict[Cell, dates.Written], heads: list[Cell], lots: list[Cell]) -> str:
    if table.options.date_order:
        return table.options.date_order
    try:
        orders = dates.possible_orders(written) or ["ymd"]
        if len(orders) == 1:
            return orders[0]
        firsts = [order for order in orders if all(one.by_order[order].day == 1 for one in written.values())]
        if len(firsts) != 1:
            raise dates.ambiguity(written, orders)
    except dates.UnsettledOrder as error:
        advice = error.advice(table.options)
        if error.cell in lots:
            raise table.refuse(lots.index(error.cell), table.header.columns["period"], str(error), *advice) from None
        raise table.refuse(None, table.header.period_columns[heads.index(error.cell)], str(error), *advice) from None
    message = f"The chart's dates were read as the first days of months ({firsts[0]})."
    table.warn("date_order_assumed", message, choose("If they are days, set `date_order`.", "date_order", orders))
    return firsts[0]
