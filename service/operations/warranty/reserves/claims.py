"""A request's claims as they stood on `as_of`: accepted, matched to a sale, and net of reversals."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from service.operations.warranty.claim_status import StatusWords
from service.operations.warranty.reserves.codes import firsts_of, groups_of, numbers_of, trimmed
from service.operations.warranty.reserves.plausibility import FEWEST_CLAIMS, warn_of_implausible
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.operations.warranty.reserves.request import ExportsRequest
from service.operations.warranty.reserves.sales import NetSales
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.duplicates import copied_rows, duplicate_claims
from service.reliability.warranty.reserves.matching import Identifiers, Matches
from service.reliability.warranty.reserves.months import Days
from service.reliability.warranty.reserves.netting import net_of_credits, opposite_rows
from service.reliability.warranty.reserves.placeholders import placeholder_readings, unbilled_claims
from service.vocabulary import WORDS, key

# If under this share of the accepted claims match a sale, the two tables cannot be about the same units.
FEWEST_MATCHED = 0.1
_NAME_ALIKE = "Send claims that identify their units in the same way as the sales"
_NOT_TIED = (
    "No claim has a serial, an order or a date of sale to match it to a sale, so the ages at failure are not known. "
    "The claim rate was assumed to be the same at every age. The result is too high if units mostly fail early, and "
    "too low if they wear out. For a young product, the error can be a factor of 2 or more. The bounds allow for "
    "Weibull shapes from 0.5 to 2."
)


class MatchedClaims(NamedTuple):
    """The arrays have an entry for each of the request's claims. `rows.used` says which of them count."""

    rows: TrackedRows
    sale: Indices
    exact: Mask  # whether no other sale could be the claim's
    reported: Days
    failed: Days
    number: Array
    cost: Array
    usage: Array
    untied: bool = False  # whether the claims name only their products, so that `sale` is just one of the product's


def matched_claims(
    request: ExportsRequest, sales: NetSales, products: Identifiers, serials: Identifiers, orders: Identifiers
) -> MatchedClaims:
    rows = TrackedRows("claims", request.claims)
    reported, failed, sale_date = rows.days("date"), rows.days("failure_date"), rows.days("sale_date")
    cost = _settle_signs(rows)
    rows.leave_out(reported > request.months.as_of, "after_as_of", "Reported after `as_of`.")
    statuses = trimmed(request.claims.members.get("status"), len(request.claims))
    rejected, notices = StatusWords(request.accepted_values, request.rejected_values).rejected(statuses, rows.used)
    in_time = rows.used.copy()
    rows.leave_out(rejected, "rejected", "Rejected or cancelled.")
    rows.notices += notices
    cost = _without_zero_costs(rows, cost, ~rejected)

    identified = serials.stated | orders.stated
    has_key = identified | ~np.isnat(sale_date)
    untied = bool(rows.used.any()) and not has_key.any() and request.takes_untied_claims
    if untied:
        matches = sales.lookup.match_products(products, reported)
        rows.warn("claims_not_tied", _NOT_TIED, "Send the claims with their serials, orders or dates of sale")
    else:
        matches = sales.lookup.match(products, serials, orders, sale_date, reported)
    # Either row of a reversal may have a status that rejects it, and the other row must then go too.
    is_reversal = (cost < 0) & _says_reversed(statuses) if (cost[rejected] < 0).any() else rows.used
    candidates = rows.used | (in_time & ((cost > 0) | is_reversal))
    reversed_claims, reversals = _reversals(rows, candidates, cost, matches.sale, has_key)
    halves = np.append(reversed_claims[rejected[reversals]], reversals[rejected[reversed_claims]])
    rows.leave_out(np.isin(np.arange(cost.size), halves), "reversed", "A reversed claim, or the row that reverses it.")
    # A reversal belongs to its claim's sale, whether or not it names that sale.
    origin, undone = np.arange(cost.size), np.zeros(cost.size, bool)
    origin[reversals], undone[reversals], undone[reversed_claims] = reversed_claims, True, True
    matches = Matches._make(column[origin] for column in matches) if reversals.size else matches
    _leave_out_unmatched(rows, sales, matches, has_key[origin] | untied)
    _warn_of_loose_matches(rows, sales, matches, identified)
    sale = matches.sale

    netted_by = sales.product[sale] if untied else sale
    number = net_of_credits(np.where(rows.used & ~undone, rows.quantity, 0.0), netted_by, reported)
    detail = "The quantity is negative, but the same sale has no earlier claim for it to reverse."
    unmet = rows.leave_out((number < 0) & (number == rows.quantity), "reversal_without_claim", detail)
    rows.warn_left_out(unmet, remedy="Send the earlier claims that are reversed")
    if (backwards := rows.used & (failed > reported)).any():
        message = (
            f"Some failure dates are later than the date of the report, and were not used: {rows.counted(backwards)}."
        )
        rows.warn("failure_after_report", message, "Correct the failure dates")
        failed = np.where(backwards, np.datetime64("NaT", "D"), failed)
    single = serials.stated & ~sales.lookup.batches[sale] & (sales.units[sale] == 1)
    _warn_of_duplicates(rows, ~undone, single, sale, sales.product[sale], np.nan_to_num(cost))
    if (unbilled := unbilled_claims(rows.used & (rows.quantity > 0), reported, cost)).any():
        message = (
            "Recent claims have a cost of 0 far more often than older ones. These were treated as not yet billed: "
            f"{rows.counted(unbilled)}. They do not lower the average cost of a claim."
        )
        rows.warn("unbilled_claims", message)
    cost = np.where(unbilled, np.nan, cost)
    warn_of_implausible(rows, sales, None if untied else sale, number, cost)
    usage = _readings(rows, sales.product[sale])
    return MatchedClaims(rows, sale, matches.exact, reported, failed, number.clip(0), cost, usage, untied)


def _readings(rows: TrackedRows, product: Indices) -> Array:
    """Return each claim's reading. It is NaN where there is none, or only a placeholder."""
    if (usage := rows.columns.members.get("usage")) is None:
        return np.full(product.size, np.nan)
    if (placeholders := placeholder_readings(rows.used, product, usage)).any():
        message = (
            f"Some claims have a reading that seems to be a placeholder, such as {usage[placeholders][0]:,.0f}: "
            f"{rows.counted(placeholders)}. They were counted as claims without a reading."
        )
        rows.warn("placeholder_readings", message)
    return np.where(placeholders, np.nan, usage)


def _settle_signs(rows: TrackedRows) -> Array:
    """Make a claim's quantity and cost positive, and give a credit a quantity of 0. Return the costs, NaN if absent."""
    quantity, cost = rows.quantity, np.full(rows.quantity.size, np.nan) if rows.cost is None else rows.cost
    for name, column in (("quantity", quantity), ("cost", cost)):
        if (column < 0).sum() > (column > 0).sum() and np.nansum(column) < 0:
            message = f"Most claims have a negative `{name}`, as a ledger writes them, so every sign was reversed."
            rows.warn("signs_turned", message)
            quantity, cost = (-quantity, cost) if name == "quantity" else (quantity, -cost)
    rows.quantity, cost = np.where((cost < 0) & (quantity > 0), 0.0, quantity), np.where(quantity < 0, -abs(cost), cost)
    rows.cost = None if rows.cost is None else cost
    return cost


def _without_zero_costs(rows: TrackedRows, cost: Array, accepted: Mask) -> Array:
    """Return the costs, or all NaN if those of the accepted claims are all 0."""
    if (np.abs(cost[accepted]) > 0).any() or not (cost[accepted] == 0).any():
        return cost
    message = (
        "Every claim has a cost of 0, so the costs were treated as not recorded. `cost_per_claim` is used instead."
    )
    rows.warn("zero_costs", message, "Send the claims with their costs")
    rows.cost = None
    return np.full(cost.size, np.nan)


def _says_reversed(statuses: pa.StringArray) -> Mask:
    encoded = statuses.fill_null("").dictionary_encode()
    says = np.array([key(text[:200]) in WORDS["reversed"] for text in encoded.dictionary.to_pylist()])
    return says[encoded.indices.to_numpy()]


def _reversals(rows: TrackedRows, tested: Mask, cost: Array, sale: Indices, has_key: Mask) -> tuple[Indices, Indices]:
    """Return the claims that a row with their `id` and the opposite cost undoes, and that row for each of them."""
    if "id" not in rows.columns.members or not (cost < 0).any():
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    numbers = numbers_of(trimmed(rows.columns.members["id"], cost.size).dictionary_encode().indices)
    credits = tested & (numbers >= 0) & (cost < 0)
    claims = tested & np.isin(numbers, numbers[credits]) & (cost > 0) & (rows.quantity > 0)
    keys, days = [numbers, np.abs(cost).round(6)], rows.days("date")
    # One number may cover several units, so a reversal that names its sale undoes only a claim on that sale.
    named = opposite_rows(groups_of([*keys, sale]), days, claims, credits & has_key)
    claims[named[0]] = False
    unnamed = opposite_rows(groups_of(keys), days, claims, credits & ~has_key)
    undone, reversals = np.append(named[0], unnamed[0]), np.append(named[1], unnamed[1])
    if undone.size and rows.used[undone].sum() == (rows.used & (cost > 0)).sum() >= FEWEST_CLAIMS:
        message = (
            "Every claim is reversed by a row with the same number and exactly the opposite cost. A service ledger "
            "books each cost again with the opposite sign when it is invoiced. Send only the cost entries, without the "
            "invoice entries."
        )
        raise InvalidInput(message, f"/claims/{reversals[0]}", [Remedy("Send only the cost entries", ask="claims")])
    if undone.size:
        message = (
            f"Claims that are reversed by a row with the same number and exactly the opposite cost: {undone.size:,} "
            f"({rows.where(rows.columns.rows[undone])}). They do not count as claims."
        )
        rows.warn("reversed_claims", message)
    return undone, reversals


def _leave_out_unmatched(rows: TrackedRows, sales: NetSales, matches: Matches, has_key: Mask) -> None:
    accepted = rows.used.copy()
    reasons = (
        (~has_key, "no_tie", "The claim has no `serial`, `order` or `sale_date` to match it to a sale."),
        (matches.ambiguous, "ambiguous_product", "The claim could belong to several products, and does not say which."),
        (matches.sale < 0, "no_matching_sale", "Matches no sale."),
        (
            matches.before_sale | ~sales.rows.used[matches.sale],
            "before_sale",
            "The claim was reported before its sale.",
        ),
    )
    left_out = [entry for reason in reasons if (entry := rows.leave_out(*reason))]
    if rows.used.sum() < FEWEST_MATCHED * accepted.sum():
        commonest = max(left_out, key=lambda entry: len(entry.rows))
        raise InvalidInput(
            f"Only {rows.used.sum():,} of {accepted.sum():,} accepted claims can be matched to a sale. The commonest "
            f"reason: {commonest.detail} The sales must include the units that claimed, and both tables must identify "
            "them in the same way.",
            f"/claims/{(accepted & ~rows.used).argmax()}",
            [Remedy(_NAME_ALIKE, ask="claims"), Remedy("Send the sales of the units that claimed", ask="sales")],
        )
    for entry in left_out:
        share = len(entry.rows) / accepted.sum()
        risk = f" If they belong to these sales, the reserve is about {share:.0%} too low." if share >= 0.005 else ""
        rows.warn_left_out(entry, risk, _NAME_ALIKE)


def _warn_of_loose_matches(rows: TrackedRows, sales: NetSales, matches: Matches, identified: Mask) -> None:
    """`identified` are the claims that have a serial or an order."""
    if (loose := rows.used & matches.loose).sum() > 0.05 * rows.used.sum():
        message = (
            f"For {loose.sum():,} claims, the order or batch was sold over several months. Each claim was matched to "
            "the latest of those sales. That makes units seem to fail younger, and the reserve too low. Give each "
            "claim's `sale_date`."
        )
        rows.warn("loose_ties", message, "Send the claims with their dates of sale")
    if sales.cover is None:
        return
    several_covers = np.isin(sales.product[matches.sale], sales.product[sales.cover > 0])
    if (guessed := rows.used & ~identified & ~matches.exact & several_covers).any():
        message = (
            f"{guessed.sum():,} claims are on products that were sold with several warranty lengths. A date of sale "
            "does not show which length the unit had. Give each claim's `serial` or `order`."
        )
        rows.warn("loose_ties", message, "Send the claims with their serials or orders")


def _warn_of_duplicates(
    rows: TrackedRows, standing: Mask, single: Mask, sale: Indices, product: Indices, cost: Array
) -> None:
    """`standing` are the claims that were not reversed, and `single` those on one known unit."""
    tested = np.flatnonzero(standing & rows.used & (rows.quantity > 0))
    compared: list[np.ndarray] = [column[tested] for column in (rows.days("date"), product, rows.quantity, cost, sale)]
    days, product, quantity, cost, sale = compared
    parts = trimmed(rows.columns.members.get("part"), len(rows.columns)).take(tested)
    repeats = ~firsts_of(groups_of([cost, days, sale, parts]))
    repeats = duplicate_claims(repeats, single[tested], None if rows.cost is None else cost)
    if repeats.sum() < tested.size / 2:
        repeats |= copied_rows(groups_of([*compared, parts]), days, product, quantity)
    if repeats.any():
        where = rows.where(rows.columns.rows[tested[repeats]])
        message = (
            f"Some claims have the same sale, date and cost as another claim: {repeats.sum():,} of {tested.size:,} "
            f"({where}). They were counted. Remove them if they are duplicates."
        )
        rows.warn("repeated_claims", message, "Send the claims without the duplicates")
