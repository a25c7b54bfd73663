"""Which of a product's build dates and attributes can be scanned.

A claim that is matched only to an order, or to a month of sale, is put on one of several rows of sales. If those rows
differ in their plant, the claim may be put on the wrong one, and a scan by plant would raise false alerts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.history import Attribute, History
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS


class Traced(NamedTuple):
    """What is known of the units that made a product's claims."""

    built: Array  # of each row of sales; the time of sale, unless it `has_build_dates`
    has_build_dates: bool
    estimated_builds: float  # the units whose time of build was estimated from their sale
    attributes: Sequence[Attribute]
    is_exact: bool  # whether nearly every claim is matched to its own unit's row
    is_placed: Mask  # the claims whose month of build and attributes are certain
    untraced: Sequence[str | None]  # the attributes that could not be used; None stands for the build dates
    crowded: Sequence[str]  # the attributes that have too many values

    @classmethod
    def of(
        cls, history: History, months: Months, attributes: Sequence[Attribute], has_build_date: Mask, orders: Indices
    ) -> "Traced":
        """The arrays have an entry for each row of sales. `orders` is -1 for a row whose order no claim names."""
        sales, claims = history.sales, history.claims

        def is_mostly(marked: Mask) -> bool:
            return bool(claims.number @ marked >= RESERVE_PRIORS.dated_share * claims.number.sum())

        is_exact, is_placed, untraced = is_mostly(claims.exact), claims.exact.copy(), []
        is_placed |= not is_exact

        def is_traced(name: str | None, values: Indices) -> bool:
            is_certain = claims.exact if is_exact else claims.exact | _is_shared(values, orders)[claims.sale]
            if not is_mostly(is_certain):
                untraced.append(name)
                return False
            np.logical_and(is_placed, is_certain, out=is_placed)
            return True

        built, estimated = sales.built, float(sales.units @ ~has_build_date)
        is_dated = estimated < PRIORS.most_undated_share * sales.units.sum()
        if is_dated and estimated:
            built = np.where(has_build_date, built, sales.sold - np.median((sales.sold - built)[has_build_date]))
        is_dated = is_dated and is_traced(None, months.calendar_months(built).astype(np.intp))
        crowded = [it.name for it in attributes if len(it.labels) > PRIORS.most_values]
        dividing = [it for it in attributes if np.ptp(it.of_sale) and it.name not in crowded]
        usable = [it for it in dividing if is_traced(it.name, it.of_sale)]
        built, estimated = (built, estimated) if is_dated else (sales.sold, 0.0)
        return cls(built, is_dated, estimated, usable, is_exact, is_placed, untraced, crowded)


def _is_shared(values: Indices, orders: Indices) -> Mask:
    """Mark the rows whose value is that of every row of their order."""
    place = np.unique(orders, return_inverse=True)[1]
    some = np.zeros(place.max() + 1, np.intp)
    some[place] = values
    return (orders >= 0) & (np.bincount(place, values != some[place]) == 0)[place]
