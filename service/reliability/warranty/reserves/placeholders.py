"""What an ERP holds in place of the real value: one date for a month's sales, a cost of 0, or a reading of 1."""

from typing import Literal

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.months import DAY, Days

# It takes this many months of sales for their dates to show that they are monthly totals.
FEWEST_MONTHS = 3
# A repair is taken to be billed within this many days of its claim.
BILLED_WITHIN = 183
NINES = 10.0 ** np.arange(5, 13) - 1  # readings that mean "unknown"
# Any other reading is a placeholder if so many claims have it, if they are this share of their product's readings, and
# if they are this many times those of the next lower and the next higher reading.
FEWEST_ALIKE, SHARE_ALIKE, OVER_NEIGHBOURS = 10, 0.1, 5
NEAR_A_CAP = 0.85  # A highest reading is a cap if the next lower one is above this share of it.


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


def placeholder_readings(claims: Mask, product: Indices, usage: Array) -> Mask:
    """Mark the `claims` whose reading was typed only because the form needed one, such as 1 or 999999.

    Readings that are merely rounded also repeat, but then so do the values next to them.
    """
    rows = np.flatnonzero(claims & (usage > 0))
    values, value = np.unique(usage[rows], return_inverse=True)
    pairs, pair, counts = np.unique(product[rows] * values.size + value, return_inverse=True, return_counts=True)
    owner = pairs // max(values.size, 1)
    neighbours = np.maximum(*(np.roll(counts, by) * (np.roll(owner, by) == owner) for by in (1, -1))) * (pairs.size > 1)
    least = np.maximum(SHARE_ALIKE * np.bincount(owner, counts)[owner], OVER_NEIGHBOURS * neighbours)
    # A product's highest reading may be a cap, which the others run up to. It still shows how far claims are recorded.
    reading = values[pairs % max(values.size, 1)]
    is_highest, has_lower = np.diff(owner, append=-1) != 0, np.diff(owner, prepend=-1) == 0
    is_cap = is_highest & has_lower & (np.roll(reading, 1) > NEAR_A_CAP * reading)
    found = claims & np.isin(usage, NINES)
    found[rows] |= ((counts >= least.clip(FEWEST_ALIKE)) & ~is_cap)[pair]
    return found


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
