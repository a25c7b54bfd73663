"""A register of serial numbers, which lists the units in stock beside those that were sold."""

import numpy as np
import pyarrow.compute as pc

from service.reliability.types import Mask
from service.tables.exports.export import Export, mask_of
from service.tables.names import hinted, meaning
from service.tables.refusals import listing, quoted
from service.vocabulary import Cell, key

_MOST = 0.9


def unsold_statuses(export: Export, column: int) -> list[Cell]:
    """The statuses that mean a unit was never sold, in a column that has `Delivered` for those that were.

    ERPNext calls a unit in a warehouse `Active`. Elsewhere that is a unit in service, which then has a customer
    or claims.
    """
    cells = export.cells(column)
    if "serial" not in export.roles or not any(meaning(cell, ("delivered_unit",)) for cell in cells.distinct):
        return []
    listed = set(map(key, export.options.sold_values))
    words = [cell for cell in cells.distinct if meaning(cell, ("undelivered_unit",)) and key(cell) not in listed]
    stocked, owned = _in_warehouse(export), _filled(export, "customer")
    rows = {word: cells.where(word.__eq__) for word in words}
    claimed = _claimed(export)
    usual = claimed[cells.where(lambda cell: cell not in words)].mean()
    return [
        word
        for word, own in rows.items()
        if stocked[own].mean() > _MOST or (owned[own].mean() < 0.5 and claimed[own].mean() <= usual / 2)
    ]


def _claimed(export: Export) -> Mask:
    if export.claimed_serials is None:
        return np.zeros(export.size, bool)
    return mask_of(pc.is_in(export.texts(export.column("serial")), export.claimed_serials, skip_nulls=True))


def leave_out_stock(export: Export, column: int, words: list[Cell]) -> None:
    if words:
        detail = (
            f"`{export.name(column)}` is {listing(map(quoted, words))}, while other units are marked as delivered. "
            "These units were treated as not sold."
        )
        advice = export.when("they were sold", sold_values=",".join(map(key, words)))
        export.leave_out(export.cells(column).where(words.__contains__), "in_stock", detail, advice)


def warn_of_stock(export: Export) -> None:
    """Warns of units that have a warehouse and no customer, where it is the other way round for the rest."""
    if "serial" not in export.roles or export.options.sold_values:
        return
    owned = _filled(export, "customer")
    if owned.any() and (rows := _in_warehouse(export) & ~owned & export.kept).any():
        message = (
            f"The units in {export.where(rows)} have a warehouse and no customer, and were counted as sold. "
            "If they are still in stock, remove them."
        )
        export.warn("stock_counted", message)


def _in_warehouse(export: Export) -> Mask:
    """The rows that have a warehouse. Where nearly all do, it is the one that they were shipped from."""
    rows = _filled(export, "warehouse")
    return rows & (rows.mean() < _MOST)


def _filled(export: Export, hint: str) -> Mask:
    filled = [export.filled(column) for column in export.columns if hinted(hint, export.name(column))]
    return np.any([np.zeros(export.size, bool), *filled], 0)
