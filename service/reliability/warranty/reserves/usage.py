"""How fast the units that claim are driven or run, and so how many claims a limit on usage cuts off.

Lawless, Hu and Cao (1995), "Methods for the estimation of failure distributions and rates from automobile warranty
data".

A claim's usage rate is its reading over its age. Heavy users claim more often, and more so on parts that wear, so the
rates are estimated for each group of claims and not for the units. They are lognormal. A claim at the age a is on
record only if its rate is under limit/a, so the sample is right-truncated, and it is fitted by the EM algorithm. The
share of a group's failures at the age a that a limit leaves covered is then Φ((ln(limit/a) − μ)/σ).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices
from service.reliability.warranty.reserves.months import month_of, summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

EM_STEPS = 60
# Readings this far from the median rate, in standard deviations, are taken to be mistyped or in another unit.
OUTLIER = 4.0
# No share is taken as less than this, so that dividing by it cannot turn one claim into thousands.
LEAST_SHARE = 0.02
MOST_TIED = 0.5  # of the readings just under a limit, the share that may equal it


class UsageRates(NamedTuple):
    """The lognormal distribution of usage in a month, among the failures of each group of claims."""

    log_medians: Array
    log_sd: float
    typical: float  # the median over all groups together
    by_age: Array | None = None  # only if the rates are other products': what each month of age adds to the log medians

    def covered(self, limit: float | None, ages: Array) -> Array:
        """Return the share of failures that come before the usage `limit`, by group and by age in months."""
        log_medians = self.log_medians[:, None] + (0 if self.by_age is None else self.by_age[month_of(ages)])
        scores = (np.log((limit or np.inf) / ages) - log_medians) / self.log_sd
        return np.maximum(special.ndtr(scores), 1e-12)


def usage_rates(readings: Array, ages: Array, groups: Indices, size: int, limit: float | None) -> UsageRates | None:
    """Fit the usage rates of `size` groups to claims that were recorded up to this `limit`.

    Returns None if too few claims have a reading.
    """
    known = (readings > 0) & (ages > 0)
    if known.sum() < PRIORS.fewest_readings:
        return None
    logs = np.log(readings[known] / ages[known])
    centre = np.median(logs)
    usual = np.abs(logs - centre) <= OUTLIER * max(1.48 * np.median(np.abs(logs - centre)), 0.1)
    logs, groups = logs[usual] - centre, groups[known][usual]
    count, total, squares = (summed(groups, logs**power, size) for power in range(3))
    # The claims of one group in one month of age share their point of truncation.
    cells, place = np.unique(np.floor(ages[known][usual]).astype(np.intp) * size + groups, return_inverse=True)
    claims, own = np.bincount(place), cells % size
    ends = np.log((limit or 1e300) / (summed(place, ages[known][usual]) / claims)) - centre
    means, sd, weight = np.zeros(size), PRIORS.usage_log_sd, PRIORS.pooled_usage_weight
    for _ in range(EM_STEPS if limit else 2):
        score = ((ends - means[own]) / sd).clip(-3, 8)
        unseen = claims * special.ndtr(-score) / np.maximum(special.ndtr(score), LEAST_SHARE)
        hazard = np.exp(-(score**2) / 2 - special.log_ndtr(-score)) / np.sqrt(2 * np.pi)
        first = means[own] + sd * hazard
        second = first**2 + sd**2 * (1 + score * hazard - hazard**2)
        n, sums = count + summed(own, unseen, size), total + summed(own, unseen * first, size)
        pooled = sums.sum() / n.sum()
        means = (sums + weight * pooled) / (n + weight)
        scatter = squares.sum() + unseen @ second - 2 * means @ sums + n @ means**2
        sd = float(np.sqrt((scatter + PRIORS.usage_log_sd**2) / (n.sum() + 1)))
    return UsageRates(means + centre, sd, float(np.exp(pooled + centre)))


def where_readings_stop(readings: Array, ages: Array, least_due: float = PRIORS.due_beyond_an_end) -> float | None:
    """Return the usage at which the readings stop short, as they do at a limit. It is None if they thin out.

    At least `least_due` more readings must have been due. A few beyond that point are allowed, since goodwill and
    typing both give some.
    """
    ages, readings = ages[readings > 0], readings[readings > 0]
    if readings.size < PRIORS.fewest_readings:
        return None
    for edge in np.quantile(readings, [1.0, 0.995, 0.99, 0.98], method="lower"):
        below, near, above = np.histogram(readings, edge * np.array([0.7, 0.85, 1 + 1e-9, 1.15]))[0]
        # Without a limit, the three spans hold ever fewer readings, and by about the same factor.
        due = near * min(near / max(below, 1), 1.0)
        # Readings that pile up on one value are placeholders, or were cut down to it. Their claims are on record.
        is_placeholder = (readings == edge).sum() > MOST_TIED * near
        is_abrupt = due >= least_due and above <= 0.1 * due and not is_placeholder
        if is_abrupt and _due_beyond(edge, readings, ages) >= max(least_due, 3 * (readings > edge).sum()):
            step = 10 ** np.floor(np.log10(edge) - 1)
            return float(np.ceil(edge / step - 0.05) * step)
    return None


def _due_beyond(edge: float, readings: Array, ages: Array) -> float:
    """The claims that a limit at `edge` would have cut off, going by the usage rates of the younger claims.

    Where all units are used alike, readings also end abruptly without a limit, because the ages do.
    """
    is_young = (ages <= np.median(ages)) & (ages >= np.quantile(ages, 0.1))
    rates = np.sort(readings[is_young] / np.maximum(ages[is_young], 1e-9))
    within = np.maximum(rates.searchsorted(edge / np.maximum(ages, 1e-9), side="right") / rates.size, LEAST_SHARE)
    return float((1 / within - 1).sum())
