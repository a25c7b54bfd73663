"""Months in which the claims' parts were not recorded: before an ERP had the field, or while diagnosis is pending.

A part's claims then rise and fall with the records, and not with its failures. The early warning lowers each part's
usual claims in those months. A reserve and a stock list fill in the missing parts from claims of a similar age and
cost, which is known as hot deck imputation.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.history import NO_PART, History
from service.reliability.warranty.reserves.months import month_of, summed

# The monthly share of claims with a part must vary by this much of its mean, with at most this p-value.
LEAST_VARIATION, CHANCE = 0.2, 1e-4
FEWEST_OTHERS = 30  # It takes this many claims on the other parts to show that only a few parts' claims vary.
MOST_CAMPAIGN_PARTS = 3  # A campaign on up to this many parts is told apart from missing records.
USUAL_QUANTILE = 0.85  # of those shares, by claims: the share in a month whose records are complete
COMPLETE = 0.85  # A month with this much of that share counts as complete.
BURST = 2.0  # A month with this multiple of the usual claims has extra claims, and not missing parts.
NEAREST = 0.1  # the share of the complete months' claims that count as being of a similar age
DRAWS = 15  # Of so many of those, the one that is nearest in cost gives its part.


def recorded_shares(history: History, months: Indices) -> Array:
    """Return the share of claims with a part in each of these months of report, over that in a complete month."""
    claims, complete = history.claims, np.ones(months.size)
    is_named = claims.part != NO_PART
    if not (claims.number @ is_named and claims.number @ ~is_named):
        return complete
    counted = claims.number > 0
    known, month = np.unique(month_of(claims.reported[counted]), return_inverse=True)
    total, named = (summed(month, it[counted]) for it in (claims.number, claims.number * is_named))
    mean, (correlation, p_value) = named.sum() / total.sum(), _variation(named, total)
    if not correlation or p_value > CHANCE:
        return complete
    # A campaign or a defect on a few parts moves the share too. Missing records still move it without those parts.
    parts, number = claims.part[counted], (claims.number * is_named)[counted]
    by_influence = summed(parts.clip(0), number * (named / total - mean)[month]).argsort()
    for leading in range(1, MOST_CAMPAIGN_PARTS + 1):
        own = summed(month, number * np.isin(parts, by_influence[-leading:]))
        if (named - own).sum() >= FEWEST_OTHERS and not _variation(named - own, total - own)[0]:
            return complete
    weight = max(1 / correlation - 1, 0.1)
    shares = (named + weight * mean) / (total + weight)
    shares /= np.quantile(shares, USUAL_QUANTILE, weights=total, method="inverted_cdf")
    is_complete, units = shares >= COMPLETE, _units_under_cover(history, known)
    usual = units * np.interp(known, known[is_complete], (total / units)[is_complete])
    is_burst = total > BURST * usual + 3 * np.sqrt(usual)
    return np.interp(months, known, np.where(is_burst, 1.0, shares))


def _variation(named: Array, total: Array) -> tuple[float, float]:
    """Return the variance of the months' true shares over the most that it could be, and the p-value of no variance.

    The first is 0 if the shares vary too little to matter.
    """
    named, total = named[total > 0], total[total > 0]
    mean, degrees = named.sum() / total.sum(), total.size - 1
    statistic = ((named - mean * total) ** 2 / total).sum() / (mean * (1 - mean))
    correlation = (statistic - degrees) / total.sum()
    return correlation * (correlation * (1 - mean) / mean >= LEAST_VARIATION**2), special.chdtrc(degrees, statistic)


def _units_under_cover(history: History, months: Indices) -> Array:
    """Estimate the units under cover in each month. The delays before service and before a report are ignored."""
    order = history.sales.sold.argsort()
    sold, units = history.sales.sold[order], history.sales.units[order].cumsum()
    by_then, expired = (np.interp(months + 0.5 - age, sold, units, 0) for age in (0, history.terms.warranty_length))
    return np.maximum(by_then - expired, 1)


def with_assumed_parts(history: History) -> History:
    """Give each claim whose part was not recorded the part of a similar claim from a complete month.

    That claim may itself have no part, so the claims that need none keep their usual share.
    """
    claims = history.claims
    months, month = np.unique(month_of(claims.reported), return_inverse=True)
    shares = recorded_shares(history, months)
    missing = (1 - shares) * (shares < COMPLETE)
    if not missing.any():
        return history
    ages, is_blank = claims.reported - history.sales.sold[claims.sale], claims.part == NO_PART
    rows = np.lexsort((claims.unit_cost, claims.reported, ages))
    rows = rows[claims.number[rows] > 0]
    donors, blanks = rows[missing[month[rows]] == 0], rows[is_blank[rows]]
    of_blanks = missing * summed(month, claims.number) / np.maximum(summed(month, claims.number * is_blank), 1)
    # Multiples of an irrational number are spread evenly, and so take the place of random draws.
    blanks = blanks[np.arange(blanks.size) * np.sqrt(2) % 1 < of_blanks[month[blanks]]]
    width = int(np.ceil(NEAREST * donors.size))
    first = (ages[donors].searchsorted(ages[blanks]) - width // 2).clip(0, donors.size - width)
    draws = (np.arange(blanks.size)[:, None] * np.sqrt(3) + np.arange(DRAWS) / DRAWS) % 1
    drawn = donors[first[:, None] + (draws * width).astype(np.intp)]
    # Without costs, all the draws tie and the first is taken.
    gaps = np.nan_to_num(np.abs(claims.unit_cost[drawn] - claims.unit_cost[blanks, None]), nan=np.inf)
    parts = claims.part.copy()
    parts[blanks] = claims.part[drawn[np.arange(blanks.size), gaps.argmin(axis=1)]]
    return replace(history, claims=claims._replace(part=parts), assumed_parts=np.flatnonzero(parts != claims.part))
