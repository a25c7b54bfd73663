"""What statuses, types and marks say of each row."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.claim_status import ClaimStatus, StatusWords
from service.reliability.types import Mask
from service.tables.exports.export import Export, Texts, mask_of
from service.tables.exports.roles import MOST_STATUSES
from service.tables.exports.stock import leave_out_stock, unsold_statuses, warn_of_stock
from service.tables.names import export_forms, meaning
from service.tables.options import NO_COLUMN
from service.tables.refusals import ask, listing, quoted
from service.vocabulary import MISSING, PATTERNS, VOCABULARY, WORDS, Cell, expanded, folded, key, label

_MEANINGS = {
    "status": ("reversed", "cancelled", "not_shipped", "taken_back", "credit", "sold"),
    "payment_status": ("reversed", "cancelled", "taken_back"),
    "type": ("credit", "other_movement", "order", "delivery", "invoice", "sale", "cancelled"),
}
_LEFT_OUT = {
    "cancelled": "Cancelled or deleted.",
    "not_shipped": "A draft, or not yet shipped.",
    "other_movement": "Neither a sale nor a return of one.",
}
_OVERRIDE = ask("If these are sales, list their statuses or types in `sales.sold_values`.", "sales.sold_values")
_LISTS = {"sold": "they are sales", "cancelled": "they do not count", "credit": "they undo sales"}
_CODED = {"cancelled": ClaimStatus.REJECTED, "sold": ClaimStatus.ACCEPTED}
_TICKS = pa.array(["x", "true", "1"])
_DOLIBARR = {
    role: {code: word for word, codes in words.items() for code in expanded(codes)}
    for role, words in VOCABULARY["dolibarr"].items()
}


class SaleKinds(NamedTuple):
    """What the statuses and types say of the rows of sales that are kept."""

    credits: Mask  # they undo a sale
    taken_back: Mask  # sales that were returned or refunded
    reversed: Mask  # sales that a credit note has settled
    typed: Mask  # their kind of document is known


def marked(export: Export, role: str) -> Mask:
    """The rows that a role's columns mark with anything but a no. A column that marks every row is ignored."""
    rows = np.zeros(export.size, bool)
    for column in export.roles.get(role, ()):
        cells = export.cells(column)
        own = ~cells.empty if cells.variety > 10_000 else cells.where(is_mark)
        if own.all() and export.size > 3 and role not in export.options.columns:
            message = f"Not used: `{export.name(column)}`, which marks every row."
            export.warn("column_ignored", message, export.when("that is right", **{f"{role}_column": NO_COLUMN}))
        else:
            rows |= own
    return rows


def is_mark(cell: Cell) -> bool:
    """Whether the cell holds anything but a blank or a no."""
    text = folded(cell)
    return text not in MISSING and not PATTERNS["no_date"].fullmatch(text) and not meaning(text, ("no",))


def sort_sales(export: Export) -> SaleKinds:
    """Leaves out what was never a sale, and sorts the rest."""
    export.leave_out(marked(export, "cancelled"), "cancelled", _LEFT_OUT["cancelled"])
    rows_meaning = _meanings_of_sales(export)
    none = np.zeros(export.size, bool)
    for reason, detail in _LEFT_OUT.items():
        rows = rows_meaning.get(reason, none)
        export.leave_out(rows, reason, detail, *[_OVERRIDE] * bool(reason == "not_shipped" or rows.mean() > 0.25))
    credits = rows_meaning.get("credit", none) | marked(export, "is_return")
    if "cancelled" in export.roles:
        export.leave_out(rows_meaning.get("reversal", none), "reversal", "The reversal of a cancelled document.")
    else:
        credits |= rows_meaning.get("reversal", none)
    if "order" in rows_meaning and rows_meaning.keys() & {"delivery", "invoice"}:
        export.leave_out(
            rows_meaning["order"],
            "order",
            "The row is an order, and the table has deliveries or invoices too.",
            _OVERRIDE,
        )
    if rows_meaning.keys() >= {"delivery", "invoice"}:
        message = "The table has both deliveries and invoices, and both were counted as sales."
        sentence = "If they are for the same units, list one of the two types in `sales.cancelled_values`."
        export.warn("two_kinds_of_sale", message, ask(sentence, "sales.cancelled_values"))
    credits |= _from_customers(export)
    warn_of_stock(export)
    typed = np.any([credits, *(rows_meaning.get(word, none) for word in ("order", "delivery", "invoice"))], 0)
    return SaleKinds(credits, rows_meaning.get("taken_back", none), rows_meaning.get("reversed", none), typed)


def _meanings_of_sales(export: Export) -> dict[str, Mask]:
    """The rows that have each meaning, by their statuses and types."""
    rows_meaning: dict[str, Mask] = {}
    listed = {key(word): one for one in _LISTS for word in getattr(export.options, f"{one}_values")}
    is_dolibarr = any(form in WORDS["dolibarr"] for one in export.columns for form, _ in export_forms(export.name(one)))
    for role, meanings in _MEANINGS.items():
        codes = _DOLIBARR.get(role, {}) if is_dolibarr else {}
        for column in export.roles.get(role, ()):
            cells, name = export.cells(column), export.name(column)
            if cells.variety > 1_000:
                message = (
                    f"The column has {cells.variety:,} different values, which is too many for a status or a type."
                )
                raise export.refuse(message, export.choose("See {}.", role), column=column)
            unsold = unsold_statuses(export, column) if role == "status" else []
            leave_out_stock(export, column, unsold)
            found = {
                cell: listed.get(key(cell)) or meaning(cell, meanings, name) or codes.get(key(cell))
                for cell in cells.distinct
                if cell not in unsold
            }
            for word in dict.fromkeys(filter(None, found.values())):
                rows_meaning[word] = rows_meaning.get(word, False) | cells.where(
                    {cell for cell in found if found[cell] == word}.__contains__
                )
            unknown = [cell for cell, word in found.items() if not word and folded(cell) not in MISSING]
            # A plain `Type` with no known word in it is more likely the product's, unless it holds short codes.
            is_document = len(key(name)) > 4 or any(found.values()) or all(len(key(cell)) < 3 for cell in unknown)
            is_telling = role == "status" or (role == "type" and is_document)
            if unknown and is_telling and len(found) > 1:
                words = ",".join(key(cell) or "-" for cell in unknown)
                advice = (export.when(case, **{f"{one}_values": words}) for one, case in _LISTS.items())
                message = f"Rows whose `{name}` is {listing(map(quoted, unknown))} were counted as sales."
                export.warn("status_assumed", message, *advice)
    return rows_meaning


def _from_customers(export: Export) -> Mask:
    """The stock moves that come from a customer, which are returns. Moves that involve no customer are left out."""
    source, destination = (_at_customers(export, export.column(role)) for role in ("source", "destination"))
    if destination.any():
        export.leave_out(
            source == destination if "source" in export.roles else ~destination,
            "other_movement",
            _LEFT_OUT["other_movement"],
        )
        return source
    for role in {"source", "destination"} - export.options.columns.keys():
        export.roles.pop(role, None)
    return np.zeros(export.size, bool)


def _at_customers(export: Export, column: int | None) -> Mask:
    if column is None or export.cells(column).variety > 10_000:
        return np.zeros(export.size, bool)
    words = WORDS["customer_location"]
    return export.cells(column).where(
        lambda cell: key(str(cell).rpartition("/")[2]).rstrip("sne") in {word.rstrip("sne") for word in words}
    )


def leave_out_billing(export: Export) -> None:
    """A service ledger books each cost as usage, and again with the opposite sign when it is invoiced or consumed."""
    if (column := export.column("entry_type")) is None:
        return
    cells = export.cells(column)
    kinds = {cell: meaning(cell, ("usage_entry", "billing_entry")) for cell in cells.distinct[:MOST_STATUSES]}
    if "usage_entry" not in kinds.values():
        del export.roles["entry_type"]
        return
    detail = f"`{export.name(column)}` shows that the row bills or offsets a cost that is already in a usage entry."
    advice = export.when("every entry is a cost", entry_type_column=NO_COLUMN)
    export.leave_out(cells.where(lambda cell: kinds.get(cell) == "billing_entry"), "billing_entry", detail, advice)


def claim_statuses(export: Export, words: StatusWords) -> Texts:
    """Leaves out deleted claims and repairs outside the warranty. Gives the others' statuses, if the table has any."""
    export.leave_out(marked(export, "cancelled"), "cancelled", _LEFT_OUT["cancelled"])
    _leave_out_uncovered(export)
    refused = marked(export, "rejected")
    if (column := export.column("approved")) is not None:
        refused |= export.cells(column).where(lambda cell: meaning(cell, ("no",)))
        if not export.roles.keys() & {"status", "rejected"} and not refused.any():
            refused |= ~export.filled(column)  # a box that is ticked or left empty
    texts = export.texts(None)
    for place, column in enumerate(export.roles.get("status", ())):
        cells = export.cells(column).recoded(partial(_decoded, export.name(column), words))
        if place:  # A further column of statuses can only reject a claim.
            refused |= export.filled(column) & (words.statuses(cells.texts) == ClaimStatus.REJECTED)
        else:
            texts = pc.if_else(export.filled(column), cells.texts, None)
    return pc.if_else(refused, "rejected", texts) if refused.any() or "status" in export.roles else None


def _decoded(title: str, words: StatusWords, cell: Cell) -> str:
    """A status in the form in which the lines of one claim are compared. A code's meaning depends on the title."""
    if words.lists(text := label(cell)):
        return text
    if key(text) in WORDS["accepted_claim_english"] | WORDS["rejected_claim_english"] | WORDS["reversed"]:
        return key(text)
    status = _CODED.get(meaning(cell, (), title) or "") or words.status_of(text)
    return status.name.lower() if status and key(text) else text


def _leave_out_uncovered(export: Export) -> None:
    if (column := export.column("covered")) is None:
        return
    yes, no = (export.cells(column).where(lambda cell, word=word: meaning(cell, (word,))) for word in ("yes", "no"))  # type: ignore[misc]
    name, advice = export.name(column), export.when("every claim counts", covered_column=NO_COLUMN)
    if yes.any() or "covered" in export.options.columns:
        # A box that is ticked or left empty says no by being empty.
        outside = no if no.any() or not mask_of(pc.is_in(pc.utf8_lower(export.texts(column)), _TICKS)).any() else ~yes
        export.leave_out(outside, "not_under_warranty", f"`{name}` says that the claim is not under warranty.", advice)
    else:
        export.warn("column_ignored", f"`{name}` says that no claim was under warranty, yet all were counted.", advice)
