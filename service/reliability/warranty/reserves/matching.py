"""Deterministic record linkage of claims to sales.

A claim is matched by its unit's serial. Failing that, it is matched by its order, then by its month of sale, and last
by its batch number. Among several sales with the same key, it takes the latest that is not after the claim.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.types import Indices, Mask
from service.reliability.warranty.reserves.months import DAY, FIRST_DAY, LAST_DAY, Days

# If the possible sales of a claim are further apart than this, the claim's age is uncertain.
LOOSE_DAYS = 45 * DAY
# What `_sole_products` gives for a serial or an order under which several products were sold.
_SEVERAL = -2
_DAYS = 2**17  # more than there are between `FIRST_DAY` and `LAST_DAY`


class Identifiers(NamedTuple):
    """A text that sales and claims share, such as the serial, as a number in each row.

    The number is -1 where the text is blank, and for a claim whose text no sale has.
    """

    sales: Indices
    claims: Indices
    stated: Mask  # the claims in which the text is not blank


class Matches(NamedTuple):
    """The sale that each claim belongs to, and how certain that is."""

    sale: Indices  # the row of the sale, or -1 if there is none
    exact: Mask  # no other row could be the sale, so its service date is the unit's own
    loose: Mask  # a much earlier row could also be the sale
    ambiguous: Mask  # the claim could belong to several products
    before_sale: Mask  # the claim was reported before the sale


@dataclass(frozen=True, eq=False)
class SalesIndex:
    """The rows of sales to which claims can be matched."""

    product: Indices
    sold: Days  # the earliest day on which the row's units can have been sold
    monthly: Mask  # the rows that stand for a whole month's sales, and so have no exact day
    usable: Mask
    batches: Mask  # the rows whose serial is a batch number

    def match(
        self, products: Identifiers, serials: Identifiers, orders: Identifiers, sale_date: Days, reported: Days
    ) -> Matches:
        """Find each claim's sale. `sale_date` is the date of sale that the claim states, or NaT."""
        dated, named = ~np.isnat(sale_date), products.claims
        days = np.where(dated, sale_date, reported)
        # A serial settles the product even where the claim names another thing, such as the spare part.
        of_serial = np.where(named >= 0, named, self._sole_products(serials))
        of_order = np.where((named >= 0) | products.stated, named, self._sole_products(orders))
        product = np.maximum(np.maximum(named, of_serial), of_order)

        by_serial = self._latest(serials.sales, serials.claims, of_serial, days)
        exact = (by_serial >= 0) & ~self.batches[by_serial]
        sale, loose = np.where(exact, by_serial, -1), np.zeros(days.size, bool)
        months = Identifiers(_month_numbers(self.sold), np.where(dated, _month_numbers(days), -1), dated)
        # One search gives the latest sale up to the claim, the first of all sales, and the last of all.
        ends = np.array([days, np.full(days.size, FIRST_DAY - DAY), np.full(days.size, LAST_DAY)])
        for key in (orders, months, serials):
            found, first, last = self._latest(key.sales, np.where(sale < 0, key.claims, -1), product, ends)
            sale = np.where(found >= 0, found, sale)
            exact |= (found >= 0) & (first == last)
            loose |= (found >= 0) & ~dated & (self.sold[found] - self.sold[first] > LOOSE_DAYS)
        several = (of_serial == _SEVERAL) | (of_order == _SEVERAL) | (dated & ~products.stated)
        # A claim that is matched by month is compared with its own date of sale, unless that stands for the month.
        own_day = ~serials.stated & ~orders.stated & ~self.monthly[sale]
        before_sale = reported < np.where(own_day, sale_date, self.sold[sale])
        return Matches(sale, exact, loose, (product < 0) & several, before_sale)

    def match_products(self, products: Identifiers, reported: Days) -> Matches:
        """For claims that name only their product: its latest sale up to each claim, which stands for all of them."""
        alike, never = np.zeros(reported.size, np.intp), np.zeros(reported.size, bool)
        sale = self._latest(np.zeros(self.sold.size, np.intp), alike, products.claims, reported)
        return Matches(sale, never, never, (products.claims < 0) & ~products.stated, reported < self.sold[sale])

    def _sole_products(self, key: Identifiers) -> Indices:
        """Return the one product that was sold under each claim's key: -1 if none was, or `_SEVERAL`."""
        rows = self.usable & (key.sales >= 0)
        sole = np.full(key.sales.max() + 2, -1)
        sole[key.sales[rows]] = self.product[rows]
        sole[key.sales[rows & (sole[key.sales] != self.product)]] = _SEVERAL
        return sole[key.claims]

    def _latest(self, sold: Indices, claimed: Indices, products: Indices, days: Days) -> Indices:
        """Return the last sale with each claim's key up to its day, or else the first after it; -1 if there is none."""
        count = int(self.product.max()) + 1
        sale_keys = np.where(self.usable, keys_of(sold, self.product, count), -1)
        keys = np.broadcast_to(keys_of(claimed, products, count), days.shape)
        if not (keys >= 0).any() or not (rows := np.flatnonzero(sale_keys >= 0)).size:
            return np.full(keys.shape, -1)
        dated = dated_keys(sale_keys[rows], self.sold[rows])
        order = np.argsort(dated, kind="stable")
        place = np.searchsorted(dated[order], dated_keys(keys, days), side="right")
        before, after = (rows[order[at.clip(0, rows.size - 1)]] for at in (place - 1, place))
        return np.where(sale_keys[before] == keys, before, np.where(sale_keys[after] == keys, after, -1))


def keys_of(identifiers: Indices, products: Indices, count: int) -> Indices:
    """Combine a serial or an order with one of `count` products into one number. It is -1 if either is unknown."""
    return np.where((identifiers >= 0) & (products >= 0), identifiers * count + products, -1)


def dated_keys(keys: Indices, days: Days) -> Indices:
    """Return numbers that sort the rows by key, and then by day."""
    return keys * _DAYS + (days - FIRST_DAY).astype(np.intp) + 1


def _month_numbers(days: Days) -> Indices:
    return (days.astype("datetime64[M]") - FIRST_DAY.astype("datetime64[M]")).astype(np.intp)
