"""A table of sales as the request's `sales`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.reserves.codes import firsts_of, groups_of
from service.operations.warranty.reserves.columns import Columns
from service.reliability.types import Array, Mask
from service.tables.exports.amounts import Amounts
from service.tables.exports.credits import unnamed_credits, with_own_credits
from service.tables.exports.days import build_days
from service.tables.exports.export import Export, Texts, mask_of, texts_of
from service.tables.exports.lines import fill_further_lines, last_before, leave_out_sums
from service.tables.exports.links import ProductNames
from service.tables.exports.serials import refuse_rounded, spell_out_lists, split_serials
from service.tables.exports.statuses import SaleKinds, sort_sales
from service.tables.names import meaning
from service.tables.options import NO_COLUMN
from service.tables.refusals import ask, listing, quoted


@dataclass(eq=False)
class Sales:
    """The sales as they were read. Each array has a value for each row of the export."""

    export: Export
    days: dict[str, np.ndarray]
    quantity: Array  # NaN where it is not stated
    products: ProductNames | None
    product: Texts
    order: Texts
    cover: Array | None = None  # in months, where it is not the product's


def read_quantities(export: Export) -> None:
    if "quantity" not in export.roles and "quantity_in" in export.roles:
        export.roles["quantity"] = export.roles.pop("quantity_in")
    counts = [
        column for role in ("quantity", "quantity_in", "returned_quantity") for column in export.roles.get(role, ())
    ]
    amounts = Amounts(export, [], counts)
    for column in export.roles.get("quantity", ()):
        export.quantity = amounts.of(column)
        leave_out_sums(export, export.quantity)
        amounts.check_total(column, export.quantity[export.kept])
        for incoming in map(amounts.of, export.roles.get("quantity_in", ())):
            inward = -np.copysign(incoming, np.nansum(export.quantity))
            export.quantity = np.where(np.abs(inward) > 0, np.nan_to_num(export.quantity) + inward, export.quantity)
    for column in export.roles.get("returned_quantity", ()):
        _name_returned(export, column, amounts.of(column))
    spell_out_lists(export)


def complete_lines(export: Export) -> None:
    unnamed = ~export.filled(export.column("product"))
    further = fill_further_lines(export)
    if export.quantity is not None and "product" in export.roles:
        # Under a line, a row with a serial alone is one of that line's units.
        listed = further & unnamed & np.isnan(export.quantity) & export.filled(export.column("serial"))
        if listed.any():
            under = np.bincount(last_before(~listed)[listed], minlength=export.size)
            sign = np.where(export.quantity < 0, -1, 1)
            export.quantity = np.where(
                listed, sign[last_before(~listed)], sign * (np.abs(export.quantity) - under).clip(0)
            )


def _name_returned(export: Export, column: int, returned: Array) -> None:
    if total := np.abs(np.nansum(returned)):
        export.warn(
            "returns_not_subtracted",
            f"`{export.name(column)}` adds up to {total:,.0f} units. They were not taken off the sales, since a "
            "return often has a row of its own too.",
            export.when("that is right", returned_quantity_column=NO_COLUMN),
        )


def read_sales(export: Export, days: dict[str, np.ndarray]) -> Sales:
    kinds = sort_sales(export)
    if "service_date" in days:
        days["date"] = np.where(np.isnat(days["date"]), days["service_date"], days["date"])
    advice = export.choose("If these units were sold, name a column with fewer blanks, using {}.", "date")
    export.leave_out(
        np.isnat(days["date"]), "no_date", "The row has no date of sale. The goods may not have shipped yet.", advice
    )
    products, product = None, None
    if (column := export.column("product")) is not None:
        products = ProductNames(export.table.labels(column))
        product = texts_of(products.of(export.cells(column)))
        nameless = ~export.filled(column) & ~export.filled(export.column("serial"))
        if (nameless & export.kept).sum() > 0.9 * export.kept.sum():
            message = "Most sales name no product. If the report is grouped by product, export it as a plain list."
            advice = export.choose("Otherwise see {}.", "product")
            raise export.refuse(message, advice, rows=nameless & export.kept, column=column)
        advice = export.choose(
            "If they are units under warranty, name a column with fewer blanks, using {}.", "product"
        )
        export.leave_out(nameless, "no_product", "The row names no product. It may be freight or a comment.", advice)
    quantity = _signed(export, kinds)
    export.leave_out(
        kinds.reversed & (export.undoing | (quantity < 0)), "cancelled", "A credit note that was reversed."
    )
    credited = with_own_credits(export, kinds.reversed | kinds.taken_back, quantity, product, days["date"])
    export.leave_out(
        kinds.reversed & ~credited,
        "cancelled",
        "The sale is marked as reversed, and its credit note is not in the table.",
    )
    _leave_out_taken_back(export, kinds.taken_back & ~(quantity < 0) & ~credited, quantity)
    export.leave_out(quantity == 0, "no_units", "Has a quantity of 0.")
    _check_quantities(export, quantity)
    refuse_rounded(export)
    export.check()
    if not export.kept.any():
        advice = ask("See `sales.sold_values` and `sales.status_column`.", "sales.sold_values", "sales.status_column")
        raise export.refuse(f"No sales remain, because every row was left out. {export.reasons}", advice)
    order = export.texts(export.column("order")) if "order" in export.roles else None
    return Sales(export, days, quantity, products, product, order)


def _signed(export: Export, kinds: SaleKinds) -> Array:
    """Each row's quantity: positive for a sale, and negative for a return."""
    quantity = np.full(export.size, np.nan) if export.quantity is None else export.quantity
    plain = quantity[export.kept & ~kinds.credits]
    if (plain < 0).sum() > (plain > 0).sum():
        quantity = -quantity
        export.warn("signs_turned", "Most quantities are negative, as in a stock ledger, so every sign was reversed.")
    credits = kinds.credits | unnamed_credits(export, quantity, ~kinds.typed)
    # A credit with no quantity undoes as many units as it has serials.
    export.undoing = credits
    return np.where(credits, -np.abs(quantity), quantity)


def _leave_out_taken_back(export: Export, rows: Mask, quantity: Array) -> None:
    """Handles rows marked `Returned`. A serial's second row undoes its first, and a serial's only row is left out."""
    if not rows.any():
        return
    serials = export.texts(export.column("serial"))
    second = rows & mask_of(pc.is_in(serials, serials.filter(export.kept & ~rows), skip_nulls=True))
    if second.sum() > rows.sum() / 2:
        quantity[second], export.undoing, rows = -quantity[second], export.undoing | second, rows & ~second
    advice = ask("If they are still under warranty, list their status in `sales.sold_values`.", "sales.sold_values")
    export.leave_out(rows, "taken_back", "Returned or refunded.", advice)


def _check_quantities(export: Export, quantity: Array) -> None:
    if (column := export.column("quantity")) is not None:
        export.table.fault(np.abs(quantity) % 1 > 0, column, "Must be a whole number of units, not {}.")
        if (blank := export.kept & np.isnan(quantity) & ~export.filled(export.column("serial"))).any():
            export.warn(
                "quantity_assumed",
                f"`{export.name(column)}` is blank in {export.where(blank)}. Each such row was counted as one unit.",
            )
    for column in export.roles.get("unit", ()):
        if packs := [text for text in dict.fromkeys(export.cells(column).distinct[:100]) if meaning(text, ("packs",))]:
            message = (
                f"`{export.name(column)}` has {listing(map(quoted, packs))}, which may hold several units. Each was "
                "counted as one unit."
            )
            advice = export.choose("If a column counts single units, name it with {}.", "quantity")
            export.warn("packs_counted", message, advice)


def sales_columns(sales: Sales) -> Columns:
    """The request's `sales`: an entry for each serial, and one for those units of a row that have no serial."""
    export = sales.export
    _leave_out_repeats(sales)
    rows = np.flatnonzero(export.kept)
    members: dict[str, Any] = {}
    stated, sign = np.abs(sales.quantity[rows]), np.where((sales.quantity[rows] < 0) | export.undoing[rows], -1.0, 1.0)
    entries, units = np.arange(rows.size), np.nan_to_num(stated, nan=1.0)
    if (column := export.column("serial")) is not None:
        serials, entries = split_serials(export.texts(column).take(rows))
        listed = np.bincount(entries, minlength=rows.size)
        stated = np.where(_one_row_for_each_serial(sales, rows, (listed == 1) & export.filled(column)[rows]), 1, stated)
        if (excess := (listed > 1) & (listed > stated)).any():
            where = export.where(np.isin(np.arange(export.size), rows[excess]))
            export.warn(
                "more_serials_than_units",
                f"There are more serials than the quantity says in {where}. Each serial was counted as one unit.",
            )
        units = np.where(listed == 1, np.nan_to_num(stated, nan=1.0), 1.0)[entries]
        if (rest := np.flatnonzero((listed > 1) & (stated > listed))).size:
            places = np.searchsorted(entries, rest, "right")
            serials = serials.take(
                pa.array(
                    np.insert(np.arange(entries.size), places, 0),
                    mask=np.insert(np.zeros(entries.size, bool), places, True),
                )
            )
            entries, units = np.insert(entries, places, rest), np.insert(units, places, (stated - listed)[rest])
        members["serial"] = serials
    at = rows[entries]
    members |= {role: sales.days[role][at] for role in ("date", "service_date") if role in sales.days}
    members |= {
        name: texts.take(at)
        for name, texts in (("product", sales.product), ("order", sales.order))
        if texts is not None
    }
    if sales.cover is not None:
        members["warranty_length"] = sales.cover[at]
    if (column := export.column("build_date")) is not None:
        members["build_date"] = build_days(export, column, sales.days["date"])[at]
    attributes = {export.name(one): export.texts(one).take(at) for one in export.roles.get("attribute", ())}
    return replace(export.as_columns(members | {"quantity": units * sign[entries]}, at), attributes=attributes)


def _line_keys(sales: Sales, rows: np.ndarray) -> list[Any]:
    export = sales.export
    texts = [export.texts(column) for role in ("order", "product", "line") for column in export.roles.get(role, ())]
    return [sales.days["date"][rows], sales.quantity[rows], *(one.take(rows) for one in texts)]


def _one_row_for_each_serial(sales: Sales, rows: np.ndarray, single: Mask) -> Mask:
    """The rows that repeat their whole line's quantity beside each serial, and so stand for one unit each."""
    export, repeated = sales.export, np.zeros(rows.size, bool)
    if not (several := single & (np.abs(sales.quantity[rows]) > 1)).any():
        return repeated
    own, serials = rows[several], export.texts(export.column("serial")).take(rows[several])
    lines = groups_of(_line_keys(sales, own))
    counted = np.bincount(lines, firsts_of(groups_of([lines, serials])))[lines]
    whole = counted % np.abs(sales.quantity[own]) == 0
    name = export.column_names["serial"]
    if whole.mean() > 0.5:
        repeated[several] = counted > 1
        export.table.settings["quantity_repeated_for_each_serial"] = True
    elif (counted > 1).mean() > 0.5:
        export.warn(
            "serials_read_as_batches",
            f"Some rows have one `{name}` but a quantity of several units. It was read as a batch number on those "
            "rows.",
            export.when(
                "each row is one unit, and its quantity is that of the whole order line", quantity_column=NO_COLUMN
            ),
        )
    return repeated


def _leave_out_repeats(sales: Sales) -> None:
    """Leaves out lines that a join has repeated. Repeated serials are left to the reserve, which counts each once."""
    export = sales.export
    rows = np.flatnonzero(export.kept & ~export.filled(export.column("serial")))
    if "order" not in export.roles or rows.size < 2 or export.is_joined:
        return
    groups = groups_of(_line_keys(sales, rows))
    if (firsts := firsts_of(groups)).all():
        return
    repeats = np.zeros(export.size, bool)
    repeats[rows[~firsts]] = True
    numbered = export.filled(export.column("line")) & export.filled(export.column("order"))
    advice = export.when("they are further units", line_column=NO_COLUMN)
    export.leave_out(
        repeats & numbered, "repeated_line", "The row repeats an earlier row's order, line, date and quantity.", advice
    )
    if (repeats := repeats & export.kept & (sales.quantity > 1)).any():
        message = f"An earlier row's order, product, date and quantity appear again in {export.where(repeats)}."
        export.warn(
            "repeated_rows",
            f"{message} All of them were counted. Remove any duplicates, or add the order line numbers to the export.",
        )
