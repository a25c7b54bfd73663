"""Dates and costs that an ERP writes in place of the real ones: one date for a month's sales, and 0 until billing."""

from typing import Literal

import numpy as np
from scipy import special

from service.reliability.types import Array, Mask
from service.reliability.warranty.reserves.months import DAY, Days

# It takes this many months of sales for their dates to show that they are monthly totals.
FEWEST_MONTHS = 3
# A repair is taken to be billed within this many days of its claim.
BILLED_WITHIN = 183


def day_of_monthly_totals(dates: Days) -> Literal["first", "last"] | None:
    """Say whether every sale is dated on the first day of a month, or on the last, as monthly totals are."""
    days = np.arange(dates.min(), dates.max() + DAY)[np.bincount((dates - dates.min()).astype(np.intp)) > 0]
    first, last = ((edge.astype("datetime64[M]") == edge).all() for edge in (days, days + DAY))
    return None if days.size < FEWEST_MONTHS else "first" if first else "last" if last else None


def first_and_middle_days(dates: Days, as_of: np.datetime64) -> tuple[Days, Days]:
    """Return the first day of each date's month, and the middle of as much of that month as had passed by `as_of`.

    A date after `as_of` is kept in place of its middle day.
    """
    first = dates.astype("datetime64[M]").astype("datetime64[D]")
    return first, np.where(dates > as_of, dates, first + np.minimum(as_of - first, 30 * DAY) // 2)


def unbilled_claims(claims: Mask, reported: Days, cost: Array) -> Mask:
    """Mark the recent `claims` whose cost of 0 seems to mean that the repair has not been billed yet.

    A binomial test compares the share of zeros in the last three months with that among claims over six months old.
    Only if it is far higher are the zeros of the last six months marked.
    """
    priced = claims & (cost >= 0)
    if not (free := priced & (cost == 0)).any():
        return free
    waited = (reported[priced].max() - reported).astype(int)
    latest, settled = priced & (waited < BILLED_WITHIN / 2), priced & (waited >= BILLED_WITHIN)
    usual = (free[settled].sum() + 1) / (settled.sum() + 2)
    p_value = special.bdtrc(free[latest].sum() - 1, latest.sum(), min(1.5 * usual + 0.02, 1.0))
    return free & (waited < BILLED_WITHIN) & (p_value <= 1e-3)
