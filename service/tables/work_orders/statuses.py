"""What a work order's status says of it: that it was cancelled, or that it has not been done yet."""

import re
from enum import Enum, auto

from service.operations.work_orders.work_types import pieces_of
from service.reliability.types import Mask
from service.tables.exports.export import Export
from service.tables.exports.statuses import marked
from service.tables.names import hinted
from service.tables.options import NO_COLUMN, Options
from service.tables.refusals import Advice, listing, quoted
from service.vocabulary import WORDS, Cell, folded, key, label

# SAP lists all of an order's statuses in one cell, each in up to four letters: `TECO CNF  PRC  SETC`.
_SAP_STATUSES = re.compile(r"\w{3,4}( \w{2,4})+ ?\*?")
_CANCELLED = WORDS["cancelled"] | WORDS["cancelled_work"]


class OrderStatus(Enum):
    COUNTS = auto()
    CANCELLED = auto()
    FLAGGED = auto()  # SAP's deletion flag, on an order with no work confirmed
    WAITING = auto()
    DOUBTFUL = auto()  # not known, but it reads like a cancellation


def status_codes(cell: Cell) -> set[str]:
    """The keys of a cell's statuses: several if SAP wrote it, and otherwise one."""
    text = label(cell)[:400]
    return set(map(key, text.split())) if text.isupper() and _SAP_STATUSES.fullmatch(text) else {key(text)}


def _status(cell: Cell, options: Options) -> OrderStatus:
    codes, text = status_codes(cell), folded(cell)
    for listed, status in (
        (options.accepted_values, OrderStatus.COUNTS),
        (options.cancelled_values, OrderStatus.CANCELLED),
    ):
        if text in listed or (len(codes) > 1 and not codes.isdisjoint(map(key, listed))):
            return status
    # Among SAP's statuses, CANC says only that capacity was not checked.
    if (
        codes & _CANCELLED - ({"canc"} if len(codes) > 1 else set())
        or key(text.partition(" ")[0]) in WORDS["cancelled"]
        or any(key(piece) in WORDS["cancelled"] for piece in pieces_of(text))
    ):
        return OrderStatus.CANCELLED
    if codes & WORDS["confirmed_work"]:  # Finished orders get the deletion flag too, before they are archived.
        return OrderStatus.COUNTS
    if codes & WORDS["deletion_flag"]:
        return OrderStatus.FLAGGED
    if codes & WORDS["waiting_work"] and not codes & WORDS["finished_work"]:
        return OrderStatus.WAITING
    return OrderStatus.DOUBTFUL if hinted("undoing", text) else OrderStatus.COUNTS


def _rows(orders: Export, column: int, status: OrderStatus) -> Mask:
    return orders.cells(column).where(lambda cell: _status(cell, orders.options) is status) & orders.kept


def _offer(orders: Export, column: int, rows: Mask, case: str, option: str) -> tuple[str, Advice]:
    """The statuses of these rows for a message, and the advice to list them in an option."""
    cells = orders.cells(column).take(rows.nonzero()[0]).distinct
    return listing(map(quoted, cells), 4), orders.when(case, **{option: ",".join(map(label, cells[:20]))})


def leave_out_cancelled(orders: Export) -> None:
    no_marks = orders.when("that work was done, and is only archived", cancelled_column=NO_COLUMN)
    orders.leave_out(marked(orders, "cancelled"), "deleted", "It is marked as cancelled or deleted.", no_marks)
    for column in orders.roles.get("status", ()):
        orders.leave_out(
            _rows(orders, column, OrderStatus.CANCELLED), "cancelled", "It was cancelled, or not executed."
        )
        if (rows := _rows(orders, column, OrderStatus.FLAGGED)).any():
            _, advice = _offer(orders, column, rows, "that work was done, and is only archived", "accepted_values")
            orders.leave_out(rows, "deleted", "It has a deletion flag, and no work was confirmed.", advice)
        if (rows := _rows(orders, column, OrderStatus.DOUBTFUL)).any():
            words, advice = _offer(orders, column, rows, "they were cancelled", "cancelled_values")
            orders.warn(
                "status_assumed", f"Work orders with the status {words} were counted, in {orders.where(rows)}.", advice
            )


def warn_of_waiting(orders: Export, renewals: Mask) -> None:
    """A failure has happened once it is reported, but a renewal has not happened until it is done."""
    for column in orders.roles.get("status", ())[:1]:
        if (rows := _rows(orders, column, OrderStatus.WAITING) & renewals).any():
            words, advice = _offer(orders, column, rows, "work with that status should not count", "cancelled_values")
            message = f"Renewals with the status {words} were treated as done, in {orders.where(rows)}."
            orders.warn("renewals_not_done", message, advice)
