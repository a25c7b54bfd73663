"""Credit notes that no column names as such, and the sales that they have undone."""

import numpy as np

from service.operations.warranty.reserves.codes import groups_of
from service.reliability.types import Array, Mask
from service.reliability.warranty.reserves.netting import opposite_rows
from service.tables.exports.amounts import negative_cells
from service.tables.exports.export import Export, Texts
from service.tables.names import hinted
from service.tables.options import NO_COLUMN
from service.tables.refusals import names

# Odoo's, ERPNext's and Dolibarr's numbers for returns and credit notes, and the usual home-made ones.
_CREDIT_NUMBER = r"(?i)^(cn|cm|rinv|ret|rma)[-/ _]?\d|^av\d{4}-\d|/(ret|in)/|-ret-"


def unnamed_credits(export: Export, quantity: Array, untyped: Mask) -> Mask:
    """The rows that their amounts or numbers show to be credit notes. `untyped` rows have no known kind of document."""
    found = np.zeros(export.size, bool)
    if export.options.columns.get("type") == NO_COLUMN:
        return found
    rows = export.kept & untyped & ~(quantity < 0)
    signs = {column: negative_cells(export.cells(column)) & rows for column in _prices(export)}
    signs = {column: own for column, own in signs.items() if 0 < own.sum() < export.kept.sum() / 2}
    sign = f"their negative {names(map(export.name, signs), 3)}" if signs else "their document numbers"
    if signs:
        found = np.any(list(signs.values()), 0)
    elif not (quantity < 0).any() and untyped.all() and not export.roles.keys() & {"is_return", "destination"}:
        for column in [*export.roles.get("order", ()), *export.rivals.get("order", ())]:
            own = export.cells(column).matches(_CREDIT_NUMBER)
            found |= own & rows & (own.mean() < 0.5)
    if found.any():
        message = f"Some rows were read as credit notes or returns because of {sign}: {export.where(found)}."
        export.warn("credits_assumed", message, export.when("they are sales", type_column=NO_COLUMN))
    return found


def _prices(export: Export) -> list[int]:
    titles = {column: export.name(column) for column in export.unused}
    named = (one for one, title in titles.items() if hinted("prices", title) and not hinted("not_prices", title))
    return [column for column in named if export.profile(column).has_amounts]


def with_own_credits(export: Export, undone: Mask, quantity: Array, product: Texts, days: np.ndarray) -> Mask:
    """Of the sales that are marked as `undone`, gives those whose credit notes are in the table too.

    Such a sale must not be both left out and credited. One that a credit note matches exactly is left out with it.
    """
    credits = export.kept & ((quantity < 0) | export.undoing)
    undone = undone & export.kept & ~credits
    if not (undone.any() and credits.any()):
        return np.zeros(export.size, bool)
    units = np.nan_to_num(np.abs(quantity), nan=1.0)
    goods = groups_of([export.texts(None) if product is None else product, export.texts(export.column("serial"))])
    credits &= days >= days[undone].min()
    paired = np.zeros(export.size, bool)
    paired[np.concatenate(opposite_rows(groups_of([goods, units]), days, undone, credits))] = True
    export.leave_out(paired, "reversed", "A sale that was reversed in full, or its credit note.")
    # What is left may have been credited in several parts.
    sold, credited = (np.bincount(goods, units * (rows & ~paired)) for rows in (undone, credits))
    return undone & (credited >= sold)[goods]
