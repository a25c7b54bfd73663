"""Whether claims have lately been reported more slowly, or faster, than before.

A recent failure is on record only if its lag was short, so recent lags cannot be compared with all the older ones. They
are compared with the lags that an export of an earlier date would have shown, which are truncated in the same way. The
earlier dates are whole half-years back, so that they fall at the same point of any cycle of batches. The difference of
the mean lags is stratified by product and by month of failure, with the weights of Cochran (1954), "Some methods for
strengthening the common χ² tests".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array
from service.reliability.warranty.reserves.history import ProductClaims
from service.reliability.warranty.reserves.months import summed

# The failures of the last so many months are compared with those before each of these months before `as_of`.
COMPARISONS = ((3, (6, 12, 18, 24)), (6, (6, 12, 18, 24)), (12, (12, 24)))
# A change counts only beyond this many standard errors. That is rare by chance even among hundreds of products.
LEAST_SCORE = 4.5
# The longer mean must also be this multiple of the shorter, and this many months more. Less hardly moves a reserve.
LEAST_RATIO, LEAST_MONTHS = 1.25, 0.15
# The weights must add up to this many claims, or the difference is too far from normal for its score to hold.
LEAST_WEIGHT = 10


class LagChange(NamedTuple):
    """The mean lag of the reported failures of the last `months`, and that of earlier ones watched for as long."""

    months: int
    recent: float
    earlier: float


def lag_sums(products: Sequence[ProductClaims]) -> Array:
    """Return each product's sums for `clearest_change`. Those of several products can be added up."""
    dated = [(claims.failed <= claims.reported) & (claims.number > 0) for claims in products]
    failed = np.concatenate([claims.failed[rows] for claims, rows in zip(products, dated, strict=True)])
    reported = np.concatenate([claims.reported[rows] for claims, rows in zip(products, dated, strict=True)])
    product = np.repeat(np.arange(len(products)), [rows.sum() for rows in dated])

    def moments(months: int, back: int) -> Array:
        """The count, sum and sum of squares of the lags known `back` months ago, by product and month of failure."""
        known = (failed >= -back - months) & (reported < -back)
        places = product[known] * months + np.floor(failed[known] + back + months).astype(np.intp).clip(0, months - 1)
        lags = reported[known] - failed[known]
        return np.array([summed(places, lags**power, len(products) * months) for power in range(3)])

    sums = np.array(
        [
            _weighted(moments(months, 0), np.sum([moments(months, back) for back in dates], axis=0))
            .reshape(-1, len(products), months)
            .sum(axis=2)
            for months, dates in COMPARISONS
        ]
    )
    return np.moveaxis(sums, 2, 0)


def _weighted(recent: Array, earlier: Array) -> Array:
    """Each stratum's weight, its two weighted means, and the variance of their difference if nothing has changed."""
    count, total, squares = recent + earlier
    weight = recent[0] * earlier[0] / count.clip(1)
    variance = (squares - total**2 / count.clip(1)).clip(0) / (count - 1).clip(1)
    return weight * np.array(
        [np.ones(count.size), recent[1] / recent[0].clip(1), earlier[1] / earlier[0].clip(1), variance]
    )


def clearest_change(sums: Array) -> LagChange | None:
    """Return the clearest change in the reporting lag that these `lag_sums` show, if any is clear."""
    found, best = None, LEAST_SCORE
    for (months, _), (weight, recent, earlier, variance) in zip(COMPARISONS, sums.tolist(), strict=True):
        if weight < LEAST_WEIGHT:
            continue
        score = abs(recent - earlier) / max(variance, 1e-12) ** 0.5
        shorter, longer = sorted((recent / weight, earlier / weight))
        if score > best and longer >= max(LEAST_RATIO * shorter, shorter + LEAST_MONTHS):
            found, best = LagChange(months, recent / weight, earlier / weight), score
    return found
