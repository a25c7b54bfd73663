"""A request's sales as they stood on `as_of`: net of credit notes, and with each unit counted once."""

from typing import NamedTuple

import numpy as np

from service.operations.warranty.reserves.codes import groups_of
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves import netting, placeholders
from service.reliability.warranty.reserves.duplicates import copied_rows
from service.reliability.warranty.reserves.matching import SalesIndex, keys_of
from service.reliability.warranty.reserves.months import DAY, Days

# If credit notes undo over this share of the units sold, they may be other movements of stock.
MOST_CREDITED = 0.2
_ADD_EARLIER_SALES = "Send the earlier sales that the credit notes undo"


class NetSales(NamedTuple):
    """The arrays have an entry for each of the request's sales. `rows.used` says which of them count."""

    rows: TrackedRows
    lookup: SalesIndex
    product: Indices
    sold: Days  # or the start of service, if that came first
    started: Days
    units: Array
    cover: Array | None  # NaN where the row has its product's cover


def net_sales(rows: TrackedRows, as_of: np.datetime64, product: Indices, serials: Indices, orders: Indices) -> NetSales:
    """`product`, `serials` and `orders` number those members of each row."""
    is_sale = rows.used & (rows.quantity > 0)
    dates, started = rows.days("date"), rows.days("service_date")
    earliest, sold = (np.fmin(days, started) for days in _days_of_sale(rows, as_of))
    rows.leave_out(dates > as_of, "after_as_of", "Sold after `as_of`.")
    if (far := rows.used & (dates - started > 365 * DAY)).any():
        message = (
            f"Some service dates are over a year before the sale: {rows.counted(far)}. Cover was counted from those "
            "dates. If they are placeholders for a missing date, the reserve is too low."
        )
        rows.warn("service_before_sale", message, "Leave placeholder service dates blank")
    if (unbuilt := rows.used & (rows.days("build_date") - dates > 31 * DAY)).any():
        message = f"Some build dates are over a month after the sale, and were not used: {rows.counted(unbuilt)}."
        rows.warn("built_after_sale", message, "Correct the build dates")
    units = _net_of_credits(rows, product, serials, orders)
    batches = _leave_out_resold(rows, units, product, serials)
    if not units[rows.used].sum() > 0:
        remedies = [Remedy("Give a later `as_of`", ask="as_of"), Remedy("Send the earlier sales", ask="sales")]
        raise InvalidInput(f"No units had been sold by {as_of}, net of credit notes.", "/sales", remedies)
    _warn_of_copies(rows, rows.used & ((serials < 0) | batches), product, (serials, orders, started))
    # A claim may match a sale after `as_of`, so that it can be named as coming before its sale.
    usable = is_sale & (rows.used | (dates > as_of))
    lookup = SalesIndex(product, earliest, earliest != sold, usable, batches)
    return NetSales(rows, lookup, product, sold, started, units, rows.columns.members.get("warranty_length"))


def _days_of_sale(rows: TrackedRows, as_of: np.datetime64) -> tuple[Days, Days]:
    """Return the earliest day on which each row's units can have been sold, and the day that they count from."""
    dates = rows.days("date")
    if not (day := placeholders.day_of_monthly_totals(dates)):
        return dates, dates
    message = (
        f"Every sale is dated on the {day} day of a month, so the sales were treated as monthly totals. Their units "
        "were assumed to be sold around the middle of the month."
    )
    rows.warn("monthly_sales", message)
    return placeholders.first_and_middle_days(dates, as_of)


def _net_of_credits(rows: TrackedRows, product: Indices, serials: Indices, orders: Indices) -> Array:
    units = np.where(rows.used, rows.quantity, 0.0)
    if not (units < 0).any():
        return units
    if (undone := -units[units < 0].sum()) > MOST_CREDITED * (sold := units[units > 0].sum()):
        message = (
            f"Credit notes and returns total {undone:,.0f} units, against {sold:,.0f} sold. If they include purchases "
            "or other stock movements, the reserve is too low. Export only sales and returns."
        )
        rows.warn("many_credits", message, "Send only sales and returns")
    units = netting.net_sales(rows.quantity, rows.used, product, serials, orders, rows.days("date"))
    unmet, detail = (units < 0) & (units == rows.quantity), "The row is a credit note that matches no earlier sale."
    rows.warn_left_out(rows.leave_out(unmet, "credit_without_sale", detail), remedy=_ADD_EARLIER_SALES)
    if (excess := rows.used & (units < 0)).any():
        where = rows.where(rows.columns.rows[excess])
        message = f"Credit notes undo {-units[excess].sum():,.0f} more units than were sold before them ({where})."
        rows.warn("credit_without_sale", message, _ADD_EARLIER_SALES)
    return units.clip(0)


def _leave_out_resold(rows: TrackedRows, units: Array, product: Indices, serials: Indices) -> Mask:
    """Keep only the last sale of each unit. Return the sales whose serial is a batch number, and so may repeat."""
    if np.bincount(serials + 1)[1:].max(initial=0) <= 1:
        return np.zeros(units.size, bool)
    keys = keys_of(serials, product, int(product.max()) + 1)
    batches = netting.batch_numbers(keys, product, np.where(rows.used, rows.quantity, 0.0))
    resold = netting.superseded(np.where((units > 0) & ~batches, keys, -1), rows.days("date"))
    detail = "The same serial is sold again later, with no credit note in between. Only its last sale counts."
    rows.warn_left_out(rows.leave_out(resold, "repeated_serial", detail))
    return batches


def _warn_of_copies(rows: TrackedRows, tested: Mask, product: Indices, others: tuple[np.ndarray, ...]) -> None:
    """`others` are the further columns that tell two sales apart."""
    days, copies = rows.days("date"), tested.copy()
    compared = [column[tested] for column in (days, product, rows.quantity, *others)]
    copies[tested] = copied_rows(groups_of(compared), *compared[:3])
    if copies.any():
        share = rows.quantity[copies].sum() / rows.quantity[rows.used].sum()
        message = (
            f"Sales from {days[copies].min()} to {days[copies].max()} appear more than once: {rows.counted(copies)}. "
            "An export may have been pasted twice, or two exports may overlap. The repeated rows were counted, and are "
            f"{share:.0%} of the units. If they are duplicates, remove them, because they lower the warranty cost per "
            "unit."
        )
        rows.warn("repeated_sales", message, "Send the sales without the duplicates")
