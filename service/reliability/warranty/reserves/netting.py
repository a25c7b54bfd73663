"""Rows that undo other rows: credit notes, reversed claims, and serials that are sold again.

A negative quantity is netted against earlier rows, last in, first out.
"""

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.matching import dated_keys, keys_of
from service.reliability.warranty.reserves.months import FIRST_DAY, Days

# A product's serials are batch numbers if there are this many rows of sales to each, on average.
BATCH_ROWS = 3
# A repaired unit goes back within this many days of its claim, and the claim is entered at most this many days later.
LONGEST_REPAIR, LATEST_CLAIM = 90, 7


def net_of_credits(quantity: Array, keys: Indices, days: Days) -> Array:
    """Return what is left of each row's quantity after each negative one undoes the latest earlier rows of its key.

    The part of a negative quantity that finds nothing to undo stays negative. Rows with the key -1 are not changed.
    """
    credited = keys[(quantity < 0) & (keys >= 0)]
    if not credited.size:
        return quantity
    rows = np.flatnonzero(np.isin(keys, credited))
    rows = rows[np.lexsort((quantity[rows] < 0, dated_keys(keys[rows], days[rows])))]
    own = quantity[rows]
    starts = np.append(True, np.diff(keys[rows]) != 0)
    group = starts.cumsum() - 1
    # Steps between the groups, higher than any balance, keep a running minimum within its own group.
    sizes = np.bincount(group, np.abs(own))
    steps = (4 * sizes.cumsum() - 2 * sizes)[group]
    rising, falling = own.cumsum() + steps, own.cumsum() - steps
    kept = np.minimum.accumulate(rising[::-1])[::-1] - (rising - own)
    unmet = falling - np.minimum.accumulate(falling - own)
    net = quantity.copy()
    net[rows] = np.where(own > 0, kept.clip(0, own), unmet.clip(own, 0))
    return net


def opposite_rows(keys: Indices, days: Days, debits: Mask, credits: Mask) -> tuple[Indices, Indices]:
    """Pair the first of each key's `debits` with the first of its `credits`, the second with the second, and so on.

    Return the rows of the debits that have a credit, and the rows of those credits in the same order.
    """
    sides = []
    for chosen in (debits, credits):
        rows = np.flatnonzero(chosen)
        rows = rows[np.lexsort((days[rows], keys[rows]))]
        turn = np.arange(rows.size) - np.searchsorted(keys[rows], keys[rows])
        sides.append((rows, keys[rows] * keys.size + turn))
    _, left, right = np.intersect1d(sides[0][1], sides[1][1], assume_unique=True, return_indices=True)
    return sides[0][0][left], sides[1][0][right]


def net_sales(quantity: Array, used: Mask, product: Indices, serials: Indices, orders: Indices, days: Days) -> Array:
    """Net the credit notes among the `used` sales: first by serial, then by order, and last by product alone."""
    count = int(product.max()) + 1
    units = net_of_credits(np.where(used, quantity, 0.0), keys_of(serials, product, count), days)
    # Where a product is sold by serial, the credit for a serial that was never sold must not undo another's sale.
    held = (units < 0) & (serials >= 0) & np.isin(product, product[(serials >= 0) & (quantity > 0)])
    for keys in (keys_of(orders, product, count), product):
        units = net_of_credits(units, np.where(held, -1, keys), days)
    return units


def batch_numbers(keys: Indices, products: Indices, quantity: Array) -> Mask:
    """Mark the sales whose serial, in `keys`, names a batch of units and not one unit.

    It does if it was ever sold with a quantity above 1, or if its product's serials are each sold many times.
    """
    rows = np.flatnonzero((keys >= 0) & (quantity > 0))
    _, group, size = np.unique(keys[rows], return_inverse=True, return_counts=True)
    sales, serials = (np.bincount(products[rows], weights, products.max() + 1) for weights in (None, 1 / size[group]))
    batch = np.zeros(keys.size, bool)
    batch[rows] = (sales >= BATCH_ROWS * serials)[products[rows]] | (np.bincount(group, quantity[rows] > 1) > 0)[group]
    return batch


def superseded(keys: Indices, days: Days) -> Mask:
    """Mark the rows whose key comes again on the same day or later. Rows with the key -1 are never marked."""
    rows = np.flatnonzero(keys >= 0)
    rows = rows[np.argsort(dated_keys(keys[rows], days[rows]), kind="stable")]
    earlier = np.zeros(keys.size, bool)
    earlier[rows[:-1]] = np.diff(keys[rows]) == 0
    return earlier


def repair_moves(keys: Indices, quantity: Array, days: Days, claimed: Indices, reported: Days) -> Mask:
    """Mark the later sales of units that only went back to their owners after a repair, and the returns before them.

    `keys` names the unit in each row of sales, and `claimed` the unit of each claim; both are -1 for none.
    """
    moves, at = np.zeros(keys.size, bool), dated_keys(keys, days)
    sales, returns = (np.flatnonzero((keys >= 0) & (sign * quantity > 0)) for sign in (1, -1))
    sales, returns = (rows[np.argsort(at[rows], kind="stable")] for rows in (sales, returns))
    # A unit's first row may be a return, if it was sold before the export starts.
    is_first = np.diff(keys[sales], prepend=-1) > 0
    shipped = at[sales]
    before = np.where(is_first, dated_keys(keys[sales], np.full(sales.size, FIRST_DAY)), np.roll(shipped, 1))
    # The unit's last return up to each sale. The place -1 stands for none, and is before every sale.
    place = np.searchsorted(at[returns], shipped - is_first, "right") - 1
    came_in = np.append(at[returns], -1)[place]
    has_return = came_in >= before
    again = (shipped > before) & (has_return | ~is_first)
    claims, since = np.sort(dated_keys(claimed, reported)[claimed >= 0]), np.maximum(before, shipped - LONGEST_REPAIR)
    repaired = again & (np.searchsorted(claims, shipped + LATEST_CLAIM, "right") > np.searchsorted(claims, since))
    if repaired.sum() > again.sum() / 2:  # Then a quick round trip with no claim is a repair that the owner paid for.
        repaired |= again & (came_in >= since) & (came_in - before > LONGEST_REPAIR)
    moves[sales[repaired]] = moves[returns[place[repaired & has_return]]] = True
    return moves
