"""A request's sales and claims as they stood on `as_of`: cleaned, tied together, and every row accounted for."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from service.operations.legacy import Request
from service.operations.problems import check_limit
from service.operations.warranty.reserves import matching
from service.operations.warranty.reserves.codes import Codes, codes_of, trimmed
from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.operations.warranty.reserves.reconciliation import Account
from service.operations.warranty.reserves.repeats import repeated_claims, repeated_sales
from service.operations.warranty.reserves.statuses import rejected_claims
from service.operations.warranty.reserves.ties import SalesIndex
from service.reliability.errors import InvalidInput, Notice
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.months import Days

FEWEST_TIED = 0.1  # the share of accepted claims below which the two tables cannot be about the same units
FEWEST_MONTHS = 3  # of sales, for their dates to show that they are monthly totals
MOST_CREDITED = 0.2  # the share of the units sold past which credits may be something else
BILLED_WITHIN = 183  # days from a claim
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class Books:
    """Arrays have an entry for each row of the request; `sales.used` and `claims.used` say which count."""

    products: list[str | None]
    sales: Account
    product: Indices
    sold: Days  # or the start of service, if that came first
    started: Days
    units: Array  # net of credit notes
    claims: Account
    sale: Indices
    exact: Mask  # whether no other sale could be the claim's
    reported: Days
    failed: Days
    number: Array  # net of reversals
    cost: Array
    notices: list[Notice]


def books_of(request: Request) -> Books:
    sales, claims, as_of = request["sales"], request["claims"], np.datetime64(request["as_of"])
    names, serials, orders = (
        codes_of(trimmed(sales.members.get(name), len(sales)), trimmed(claims.members.get(name), len(claims)))
        for name in ("product", "serial", "order")
    )
    products, product, claimed_product = _products(names)
    notices: list[Notice] = []

    started = _dates(sales, "service_date")
    earliest, sold = (np.fmin(days, started) for days in _days_of_sale(sales.members["date"], as_of, notices))
    sales_account = Account(sales, _quantities(sales))
    sales_account.leave_out(sales.members["date"] > as_of, "after_as_of", "Sold after `as_of`.")
    if (far := sales_account.used & (sales.members["date"] - started > np.timedelta64(365, "D"))).any():
        message = (
            f"Service dates that are over a year before the sale: {far.sum():,} "
            f"({sales_account.where(sales.rows[far])}). "
            "Cover was counted from them, so the reserve is too low if they stand for no date."
        )
        notices.append(Notice("service_before_sale", message))
    units, batches = _net_units(sales_account, product, serials, orders, notices)
    if not units[sales_account.used].sum() > 0:
        raise InvalidInput(f"No units had been sold by {as_of}, net of credit notes.", "/sales")
    facts = serials.sales, orders.sales, started
    notices += repeated_sales(sales_account, (serials.sales < 0) | batches, product, facts)

    reported, failed = claims.members.get("date", _dates(claims, "date")), _dates(claims, "failure_date")
    quantity, cost = _signed(claims, notices)
    account = Account(claims, quantity, cost if "cost" in claims.members else None)
    account.leave_out(reported > as_of, "after_as_of", "Reported after `as_of`.")
    rejected, doubts = rejected_claims(request, account.used)
    account.leave_out(rejected, "rejected", "Rejected or cancelled.")
    notices += doubts

    # A sale after `as_of` can be tied to, so that its claim is named as being before it.
    usable = sales_account.used | (sales.members["date"] > as_of)
    usable &= sales_account.quantity > 0
    dates = _dates(claims, "sale_date"), reported
    ties = SalesIndex(product, earliest, usable, batches).ties(claimed_product, names.stated, serials, orders, dates)
    sale = ties.sale
    stated = serials.stated | orders.stated | ~np.isnat(_dates(claims, "sale_date"))
    by_date = ~serials.stated & ~orders.stated
    # A claim that is tied by its month of sale is held to its own date of sale, unless that stands for the month.
    own_day = by_date & (earliest == sold)[sale]
    early = (reported < np.where(own_day, _dates(claims, "sale_date"), earliest[sale])) | ~sales_account.used[sale]
    _leave_out_untied(account, stated, ties.ambiguous, sale < 0, early, notices)
    if (loose := account.used & ties.loose).sum() > 0.05 * account.used.sum():
        message = (
            f"The order or batch of {loose.sum():,} claims was sold over several months, and each was tied to the "
            "latest of those sales. That makes units seem to fail younger, and the reserve too low. "
            "Give each claim's `sale_date`."
        )
        notices.append(Notice("loose_ties", message))
    if (lengths := sales.members.get("warranty_length")) is not None:
        guessed = account.used & by_date & ~ties.exact & np.isin(product[sale], product[lengths > 0])
        if guessed.any():
            message = (
                f"{guessed.sum():,} claims are on products with several lengths of cover, and a date of sale does not "
                "say which they had. Give each claim's `serial` or `order`."
            )
            notices.append(Notice("loose_ties", message))

    number = matching.net_of_credits(np.where(account.used, quantity, 0.0), sale, reported)
    unmet = account.leave_out((number < 0) & (number == quantity), "reversal_without_claim", _DETAILS["reversal"])
    notices += _named(unmet, account, "claims")
    if (backwards := account.used & (failed > reported)).any():
        where = account.where(claims.rows[backwards])
        message = f"Failure dates that are after the report were not used: {backwards.sum():,} ({where})."
        notices.append(Notice("failure_after_report", message))
        failed = np.where(backwards, np.datetime64("NaT", "D"), failed)
    single = serials.stated & ~batches[sale] & (units[sale] == 1)
    notices += repeated_claims(account, single, sale, product[sale], reported, cost)
    cost = _without_open_costs(account, reported, cost, notices)
    return Books(
        products,
        sales_account,
        product,
        sold,
        started,
        units,
        account,
        sale,
        ties.exact,
        reported,
        failed,
        number.clip(0),
        cost,
        notices,
    )


_DETAILS = {
    "credit": "A credit note that no earlier sale answers to.",
    "repeat": "The serial is sold again, with no credit note between. Its last sale counts.",
    "reversal": "A negative quantity that no earlier claim on the same sale answers to.",
}


def _dates(columns: Columns, member: str) -> Days:
    return columns.members.get(member, np.full(len(columns), "NaT", "datetime64[D]"))


def _days_of_sale(dates: Days, as_of: np.datetime64, notices: list[Notice]) -> tuple[Days, Days]:
    """The earliest day on which each row's units can have been sold, and the day that they count from."""
    days = np.arange(dates.min(), dates.max() + _DAY)[np.bincount((dates - dates.min()).astype(np.intp)) > 0]
    ends = [(edge.astype("datetime64[M]") == edge).all() for edge in (days, days + _DAY)]
    if days.size < FEWEST_MONTHS or not any(ends):
        return dates, dates
    message = (
        f"Every sale is dated on the {'first' if ends[0] else 'last'} day of a month, so the sales were taken as "
        "monthly totals, made around the middle of their months."
    )
    notices.append(Notice("monthly_sales", message))
    first = dates.astype("datetime64[M]").astype("datetime64[D]")
    return first, np.where(dates > as_of, dates, first + np.minimum(as_of - first, 30 * _DAY) // 2)


def _without_open_costs(account: Account, reported: Days, cost: Array, notices: list[Notice]) -> Array:
    """An ERP shows a cost of 0 until a repair is billed, which would read as a fall in the cost of a claim."""
    priced = account.used & (account.quantity > 0) & (cost >= 0)
    if not (free := priced & (cost == 0)).any():
        return cost
    waited = (reported[priced].max() - reported).astype(int)
    latest, settled = priced & (waited < BILLED_WITHIN / 2), priced & (waited >= BILLED_WITHIN)
    usual = (free[settled].sum() + 1) / (settled.sum() + 2)
    if special.bdtrc(free[latest].sum() - 1, latest.sum(), min(1.5 * usual + 0.02, 1.0)) > 1e-3:
        return cost
    unbilled = free & (waited < BILLED_WITHIN)
    message = (
        f"Recent claims have a cost of 0 far more often than older ones, and were taken as not yet billed: "
        f"{unbilled.sum():,} ({account.where(account.columns.rows[unbilled])}). They do not lower the cost of a claim."
    )
    notices.append(Notice("unbilled_claims", message))
    return np.where(unbilled, np.nan, cost)


def _quantities(columns: Columns) -> Array:
    return np.nan_to_num(columns.members.get("quantity", np.ones(len(columns))), nan=1.0)


def _products(names: Codes) -> tuple[list[str | None], Indices, Indices]:
    """Their names, each sale's, and each claim's (-1 if it does not say). Sales with no name are one product."""
    check_limit("points", len(names.labels), "products", "/sales")
    labels: list[Any] = names.labels.to_pylist()
    product, claimed = names.sales, names.claims
    if (blank := product < 0).any():
        place = int(product[: blank.argmax()].max(initial=-1)) + 1
        labels.insert(place, None)
        product, claimed = np.where(blank, place, product + (product >= place)), claimed + (claimed >= place)
    if len(labels) == 1:
        claimed = np.where(~names.stated | (labels[0] is None), 0, claimed)
    return labels, product, claimed


def _net_units(
    account: Account, product: Indices, serials: Codes, orders: Codes, notices: list[Notice]
) -> tuple[Array, Mask]:
    """Each sale's units less credit notes, and whether its serial is a batch number."""
    days, count = account.columns.members["date"], int(product.max()) + 1
    by_serial = matching.keys_of(serials.sales, product, count)
    units = np.where(account.used, account.quantity, 0.0)
    if (units < 0).any():
        if (undone := -units[units < 0].sum()) > MOST_CREDITED * (sold := units[units > 0].sum()):
            message = (
                f"Credit notes and returns are {undone:,.0f} units, against {sold:,.0f} sold. If purchases or other "
                "movements of stock are among them, the reserve is too low: export sales and returns alone."
            )
            notices.append(Notice("many_credits", message))
        units = matching.net_of_credits(units, by_serial, days)
        # A serial that was never sold here must not undo the sale of another.
        free = ~((units < 0) & (by_serial >= 0) & np.isin(product, product[(by_serial >= 0) & (account.quantity > 0)]))
        for keys in (matching.keys_of(orders.sales, product, count), product):
            units = matching.net_of_credits(units, np.where(free, keys, -1), days)
        unmet = account.leave_out((units < 0) & (units == account.quantity), "credit_without_sale", _DETAILS["credit"])
        notices += _named(unmet, account, "sales")
        if (excess := account.used & (units < 0)).any():
            where = account.where(account.columns.rows[excess])
            message = f"Credit notes undo {-units[excess].sum():,.0f} more units than were sold before them ({where})."
            notices.append(Notice("credit_without_sale", message))
    if not len(serials.labels) or np.bincount(serials.sales + 1)[1:].max() == 1:
        return units.clip(0), np.zeros(units.size, bool)
    batches = matching.batch_numbers(by_serial, product, np.where(account.used, account.quantity, 0.0))
    repeats = matching.superseded(np.where((units > 0) & ~batches, by_serial, -1), days)
    notices += _named(account.leave_out(repeats, "repeated_serial", _DETAILS["repeat"]), account, "sales")
    return units.clip(0), batches


def _signed(claims: Columns, notices: list[Notice]) -> tuple[Array, Array]:
    """Each row's claims and cost, positive for a claim. A credit alone is no claim."""
    quantity, cost = _quantities(claims), claims.members.get("cost", np.full(len(claims), np.nan))
    for name, column in (("quantity", quantity), ("cost", cost)):
        if (column < 0).sum() > (column > 0).sum() and np.nansum(column) < 0:
            message = f"Most claims have a negative `{name}`, as a ledger writes them, so every sign was turned."
            notices.append(Notice("signs_turned", message))
            quantity, cost = (-quantity, cost) if name == "quantity" else (quantity, -cost)
    return np.where((cost < 0) & (quantity > 0), 0.0, quantity), np.where(quantity < 0, -np.abs(cost), cost)


def _leave_out_untied(
    account: Account, stated: Mask, ambiguous: Mask, unmatched: Mask, early: Mask, notices: list[Notice]
) -> None:
    accepted = account.used.copy()
    reasons = (
        (~stated, "no_tie", "Has no `serial`, `order` or `sale_date` to tie it to a sale."),
        (ambiguous, "ambiguous_product", "Could belong to several products, and does not say which."),
        (unmatched, "no_matching_sale", "Matches no sale."),
        (early, "before_sale", "Reported before its sale."),
    )
    left_out = [entry for reason in reasons if (entry := account.leave_out(*reason))]
    if account.used.sum() < FEWEST_TIED * accepted.sum():
        commonest = max(left_out, key=lambda entry: len(entry.rows))
        raise InvalidInput(
            f"Only {account.used.sum():,} of {accepted.sum():,} accepted claims can be tied to a sale. "
            f"The commonest reason: {commonest.detail} Both tables must cover the same units, and name them alike.",
            f"/claims/{(accepted & ~account.used).argmax()}",
        )
    for entry in left_out:
        share = len(entry.rows) / accepted.sum()
        risk = f" If they belong to these sales, the reserve is about {share:.0%} too low." if share >= 0.005 else ""
        notices += _named(entry, account, "claims", risk)


def _named(entry: LeftOut | None, account: Account, table: str, more: str = "") -> list[Notice]:
    if entry is None:
        return []
    count = f"{len(entry.rows):,} of the {table} {'was' if len(entry.rows) == 1 else 'were'}"
    message = f"{count} left out ({account.where(entry.rows)}). {entry.detail}{more}"
    return [Notice(entry.reason, message)]
