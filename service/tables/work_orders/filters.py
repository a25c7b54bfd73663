"""The query's `where`, on two tables. An asset that is left out of one must be left out of the other too.

Otherwise the register would show it as never failing, or its work orders would bring it back as unregistered.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from service.operations.schemas.fields import some_of
from service.operations.work_orders.register import asset_key
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.exports.export import Export, Texts, naming
from service.tables.filters import apply_filter
from service.tables.refusals import ask
from service.tables.work_orders.options import ASSETS, ORDERS


def leave_out_filtered(export: Export) -> Mask:
    """Leaves out the rows that fail the table's own conditions, and gives them."""
    table = replace(export.table, options=export.options)  # It shares the export's settings and warnings.
    with naming(export.kind, export.file):
        apply_filter(table)
    rows = np.isin(export.table.row_numbers, table.filtered_rows)
    export.leave_out(rows, "filtered", f"It does not meet `{export.kind}.where`.")
    return rows


def follow_filters(orders: Export, register: Export, assets: dict[str, Texts], filtered: dict[str, Mask]) -> None:
    """`assets` has each table's names of assets, and `filtered` the rows that its own conditions left out."""
    if not (orders.options.where or register.options.where):
        return
    names = {kind: Column(own.fill_null("")) for kind, own in assets.items()}

    def wholly_filtered(kind: str) -> set[str]:
        sides = (names[kind].take(rows.nonzero()[0]).distinct for rows in (filtered[kind], ~filtered[kind]))
        out, kept = ({asset_key(str(name)) for name in side if name} for side in sides)
        return out - kept

    def among(keys: set[str]) -> Callable[[object], bool]:
        return lambda name: asset_key(str(name)) in keys

    unwanted = names[ORDERS].where(among(wholly_filtered(ASSETS)))
    orders.leave_out(unwanted, "filtered", f"Its asset does not meet `{ASSETS}.where`.")
    for condition in orders.options.where:
        if orders.table.header.find(condition.column, f"{ORDERS}.where") == orders.column("asset"):
            is_listed = names[ASSETS].where(among(set(map(asset_key, condition.values))))
            register.leave_out(is_listed == condition.is_negated, "filtered", f"It does not meet `{ORDERS}.where`.")
    if (emptied := names[ASSETS].where(among(wholly_filtered(ORDERS))) & register.kept).any():
        register.warn(
            "register_not_filtered",
            f"`where` left out every work order of {some_of(names[ASSETS].take(emptied.nonzero()[0]).distinct)}, so "
            "those assets count as never failing.",
            ask("If they should not count at all, filter the register with {}.", f"{ASSETS}.where"),
        )
