"""Claims that name only their product, and so have no age.

At a claim rate that is the same at every age, each unit under cover is as likely as any other to have made a claim.
The claims are shared among those units by systematic sampling, so the rate is the claims over the months of cover.
"""

import numpy as np
from scipy import special

from service.reliability.types import Array
from service.reliability.warranty.reserves.history import History, ProductClaims, ProductSales, WarrantyTerms
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.priors import DelayPrior

# The multiples of each, less their whole parts, fill the unit interval evenly and independently of the others.
_STEPS = np.sqrt([2, 3, 7, 13]) % 1
MOST_PIECES = 200_000  # into which the rows that count several claims are split
# The Weibull shapes of early failures and of wear that 90% bounds reach, where the claims cannot show their own.
_SHAPES = np.array([0.5, 2.0])


def spread_over_cover(claims: ProductClaims, sales: ProductSales, terms: WarrantyTerms, monthly: bool) -> ProductClaims:
    """Return the claims, each given to one of the sales that were under cover when it failed.

    `monthly` says that each sale stands for a whole month's.
    """
    if not claims.sale.size:
        return claims
    claims = _one_by_one(claims)
    turns = np.empty((_STEPS.size, claims.sale.size))
    turns[:, np.lexsort((claims.reported, claims.part))] = (0.5 + np.outer(_STEPS, np.arange(claims.sale.size))) % 1
    of_sale, of_lag, of_shelf, of_day = turns
    failed = np.where(
        np.isnan(claims.failed),
        claims.reported - _delays(of_lag, terms.reporting_lag, PRIORS.reporting_lag),
        claims.failed,
    )
    starts = np.where(np.isnan(sales.started), sales.sold, sales.started)
    # To put off every unit's start of service is the same as to bring the failure forward.
    if np.isnan(sales.started).all():
        failed -= _delays(of_shelf, terms.service_delay or 0, PRIORS.shelf_time) + monthly * (of_day - 0.5)
    order = np.argsort(starts, kind="stable")
    starts, units = starts[order], np.append(0.0, sales.units[order].cumsum())
    last = np.searchsorted(starts, failed, "right").clip(1)
    first = np.minimum(np.searchsorted(starts, failed - terms.warranty_length, "right"), last - 1)
    chosen = np.searchsorted(units, units[first] + of_sale * (units[last] - units[first]), "right") - 1
    return claims._replace(sale=order[chosen.clip(first, last - 1)], exact=np.zeros(failed.size, bool))


def shape_error(history: History, delay: float) -> float:
    """Return the error of the log of the claims to come that taking the rate to be steady leaves. It is 0 if tied.

    Under the shape b, a unit that has used the share x of its cover has made x^b of its claims. Claims are reported
    `delay` months later, on average, than the sale and the age at failure alone would make them.
    """
    if not history.untied:
        return 0.0
    used = ((-history.sales.sold - delay) / history.terms.warranty_length).clip(1e-3, 1 - 1e-3)
    made = np.average(used ** np.append(1, _SHAPES)[:, None], axis=1, weights=history.sales.units)
    steady, *others = special.logit(made)
    return float(np.abs(np.array(others) - steady).max() / special.ndtri(0.95))


def _delays(probabilities: Array, mean: float | None, prior: DelayPrior) -> Array:
    """Return these quantiles of the delay that the reserve takes, which has the prior's mean if none is given."""
    mean = float(np.dot(prior.means, prior.probabilities)) if mean is None else mean
    return special.gammaincinv(prior.shape, probabilities) * mean / prior.shape


def _one_by_one(claims: ProductClaims) -> ProductClaims:
    """Split each row of several claims, since they are not all on units of one sale."""
    pieces = claims.number.clip(1, max(MOST_PIECES // claims.number.size, 1)).astype(np.intp)
    rows = np.arange(pieces.size).repeat(pieces)
    place, whole, count = np.arange(rows.size) - (pieces.cumsum() - pieces)[rows], claims.number[rows], pieces[rows]
    number = whole // count + (place < whole % count)
    split = ProductClaims._make(column[rows] for column in claims)
    return split._replace(number=number, paid=split.paid * np.where(count > 1, number / np.maximum(whole, 1), 1))
