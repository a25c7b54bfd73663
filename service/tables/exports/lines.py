"""Rows that depend on the rows above: the further lines of a document, and sums with no label."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from service.reliability.types import Array, Indices, Mask
from service.tables.exports.export import Export, mask_of

_OWN_TO_A_LINE = ("quantity", "returned_quantity", "cost", "home_cost", "cost_part", "unit_cost", "line")


def last_before(rows: Mask) -> Indices:
    """For each row, the last of `rows` that is not after it; or the first row."""
    return np.maximum.accumulate(np.where(rows, np.arange(rows.size), 0))


def leave_out_sums(export: Export, values: Array) -> None:
    """Leaves out undated rows that hold the sum of the rows above, since the last such row or since the start."""
    undated = np.flatnonzero(
        ~export.filled(export.column("date")) & ~export.filled(export.column("serial")) & (values != 0)
    )
    if not undated.size or undated.size > export.size / 3:
        return
    own = np.nan_to_num(values)
    own[undated] = 0
    running = own.cumsum()[undated]
    grand = np.isclose(values[undated], running) & (undated > 1)
    since = np.isclose(values[undated], np.diff(running, prepend=0))
    # One line may match the sum above it by chance, but not nearly every one.
    often = (since | grand).mean() > 0.9 and np.diff(undated, prepend=-1).max() > 2
    sums = np.zeros(export.size, bool)
    sums[undated[(since | grand) if often else grand & (undated == export.size - 1)]] = True
    export.leave_out(sums, "total", "A row of totals.")


def fill_further_lines(export: Export) -> Mask:
    """Copies a document's fields from its first line to its further lines, and gives the mask of those lines."""
    roles = {role: columns for role, columns in export.roles.items() if role not in _OWN_TO_A_LINE}
    if export.kind == "sales":
        roles.pop("serial", None)
    shared = [column for columns in roles.values() for column in columns]
    further = _unheaded(export)
    if not further.any():
        further = _under_the_same_number(
            export, [*roles["date"], *roles.get("status", ()), *roles.get("payment_status", ())]
        )
    if not further.any():
        return further
    heads = last_before(~further)
    for column in dict.fromkeys(shared):
        filled = export.filled(column)
        if not filled[further].any():
            export.replace(column, export.cells(column).take(heads))
        elif column == export.column("product") and export.kind == "sales":
            # A line's serials may have rows of their own.
            listed = further & ~filled & export.filled(export.column("serial"))
            export.replace(column, export.cells(column).take(last_before(~listed)))
    export.table.settings["further_lines"] = int(further.sum())
    return further


def _unheaded(export: Export) -> Mask:
    """The rows that have neither a date nor a first cell, but that say what was sold or claimed."""
    date = export.roles["date"][0]
    further = ~export.filled(date) & export.kept
    if not further.any():
        return further
    first = next(column for column in export.columns if export.sample(column))
    further &= ~export.filled(first) & (export.filled(date).cumsum() > 0)
    says = [*export.roles.get("product", ()), *export.roles.get("serial", ())]
    if export.kind == "claims" and further.any():
        others = (*export.unused, *export.roles.get("part", ()), *export.roles.get("campaign", ()))
        says += [column for column in others if not export.profile(column).has_amounts]
    further &= np.any([export.filled(column) for column in says], 0)
    if first == date and further.any():
        export.warn(
            "dates_carried_down",
            f"`{export.name(date)}` is blank in {export.where(further)}. Each such row was treated as a further line "
            "of the document above, and given its date. Remove any rows for which that is wrong.",
        )
    return further


def _under_the_same_number(export: Export, headed: Sequence[int]) -> Mask:
    """The rows that repeat the number above but lack its date or status, as the lines of a Shopify order do."""
    repeats = np.zeros(export.size, bool)
    sparse = [column for column in headed if not export.filled(column).all()]
    if sparse and export.size > 1:
        numbers = export.texts(next(column for column in export.columns if export.sample(column)))
        repeats[1:] = mask_of(pc.equal(numbers[1:], numbers[:-1]))
    is_number = next((one for one in export.columns if export.sample(one)), None) in (
        *export.roles.get("order", ()),
        *export.roles.get("claim", ()),
        *export.rivals.get("order", ()),
    )
    headed_only = any(
        not export.filled(column)[repeats].any() and export.filled(column)[~repeats].mean() > 0.7 for column in sparse
    )
    return repeats & (is_number and headed_only)
