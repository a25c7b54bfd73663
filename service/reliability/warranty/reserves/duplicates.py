"""Rows that are in a table more than once, as when an export was pasted twice or two exports overlap.

Identical rows are common in sound data, so each test here asks whether chance could explain them.
"""

import numpy as np

from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.months import Days

# The numbers of copies of an export that are looked for. Four copies are found as twice two.
COPIES = (2, 3, 5)
# A stretch of repeated rows is named if chance would give it less often than this.
BY_CHANCE = 1e-3
# A table's only repeats are named, however few rows they are, if they hold over this share of its quantity.
NOTABLE_SHARE = 0.01
# A list of standard prices is taken to have this many, so only further distinct costs show that costs vary freely.
FEWEST_PRICES = 10


def copied_rows(groups: Indices, days: Days, product: Indices, quantity: Array) -> Mask:
    """Mark the copies in the longest stretch of rows, or of time, in which every row comes an even number of times.

    Identical rows share a number in `groups`, which are numbered in order of first appearance. Rows that are alike by
    chance come an odd number of times at least as often as an even number, so a long stretch without one is unlikely.
    The same test is made for three copies, and for five.
    """
    sizes, copies = np.bincount(groups), np.zeros(groups.size, bool)
    if sizes.size in (1, groups.size):
        return copies
    firsts = np.maximum.accumulate(groups).searchsorted(np.arange(sizes.size))
    by_date = np.argsort(days[firsts], kind="stable")
    orders = np.arange(sizes.size), by_date, by_date[np.argsort(product[firsts][by_date], kind="stable")]
    for times in COPIES:
        even = sizes % times == 0
        run = max((order[_longest_run(even[order])] for order in orders), key=len)
        others = even.sum() - run.size
        chance = (sizes.size - run.size + 1) * min((others + 1) / (sizes.size - run.size + 2), 1 / times) ** run.size
        units = np.abs(quantity[firsts[run]])
        # Two exports may overlap by as little as one month's total.
        alone = not others and (run.size > 2 or (units > 1).all())
        if chance < BY_CHANCE or (alone and units.sum() > NOTABLE_SHARE * np.abs(quantity).sum()):
            return np.isin(groups, run) & (_places(groups) >= sizes[groups] // times)
    return copies


def duplicate_claims(repeats: Mask, single: Mask, cost: Array | None) -> Mask:
    """Keep those `repeats`, the claims with an earlier claim's sale, date and cost, that chance does not explain.

    `single` marks the claims on one known unit. `cost` is None if the table has no costs.
    """
    # The units of one sale often claim alike. Their repeats count only if there are many, and costs vary freely.
    if cost is not None and 0.25 * repeats.size < repeats.sum() < 2 * (np.unique(cost).size - FEWEST_PRICES):
        return repeats
    repeats = repeats & single
    # Without costs to tell them apart, a few units may well claim twice in a day.
    return repeats & (cost is not None or repeats.sum() > 0.01 * single.sum())


def _places(groups: Indices) -> Indices:
    """Return each row's place in its group, from 0."""
    order, places = np.argsort(groups, kind="stable"), np.empty(groups.size, np.intp)
    places[order] = np.arange(groups.size) - np.searchsorted(groups[order], groups[order])
    return places


def _longest_run(flags: Mask) -> slice:
    runs = runs_of(flags)
    return slice(*runs[np.diff(runs).argmax()]) if runs.size else slice(0)
