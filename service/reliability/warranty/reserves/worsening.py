"""Lots with more claims than their product's typical lot, and products whose last months are worse than predicted.

Each count is tested against a negative binomial that allows for the usual differences between lots, or between months.
The false discovery rate is then controlled as in Benjamini and Hochberg (1995), "Controlling the false discovery rate:
a practical and powerful approach to multiple testing".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.types import Array
from service.reliability.warranty.rate_fitting import refit_rate_models
from service.reliability.warranty.rate_model import ClaimCells, RateFit
from service.reliability.warranty.reserves.claim_rates import Experience
from service.reliability.warranty.reserves.months import summed

RECENT_MONTHS = 6
LOT_SD, MONTHS_SD = 0.2, 0.1  # ordinary differences in the log rate, which the tests allow for
FALSE_ALARMS = 0.05


class Excess(NamedTuple):
    """One test of the claims of a lot, or of a product's recent months, against those expected."""

    lot: int | None  # the month of build or of sale; None for the whole product's recent months
    observed: float
    expected: float
    p_value: float
    cost: float  # what it adds to the reserve


def excesses(
    experiences: Sequence[Experience], cells: Sequence[ClaimCells], fits: Sequence[RateFit], costs: Sequence[Array]
) -> list[list[Excess]]:
    """Test each product's watched lots, and its recent months. All the tests are returned, significant or not.

    Each of `fits` was fitted to its `cells`. Each of `costs` has every lot's part of the product's reserve.
    """
    found = list(map(_of_lots, experiences, cells, fits, costs))
    recent = [own.places[1] >= own.window.stop - RECENT_MONTHS for own in experiences]
    tested = [it for it, own in enumerate(recent) if found[it] and own.any() and cells[it].count[~own].any()]
    refits = refit_rate_models([(fits[it], cells[it].select(~recent[it])) for it in tested])
    for it, earlier in zip(tested, refits, strict=True):
        found[it].append(_of_recent_months(cells[it].select(recent[it]), fits[it], earlier, costs[it].sum()))
    return found


def _of_lots(experience: Experience, cells: ClaimCells, fit: RateFit, cost_by_lot: Array) -> list[Excess]:
    size = cost_by_lot.size
    observed, fitted = summed(cells.lot, cells.count, size), summed(cells.lot, fit.expected(cells), size)
    watched = np.flatnonzero(fitted > 0)
    if not watched.size:
        return []
    above = fit.levels[1][watched] - np.median(fit.levels[1][watched])
    typical = fitted[watched] * np.exp(-above)
    columns = (
        experience.triangle.lots[watched],
        observed[watched],
        typical,
        _p_values(observed[watched], typical, LOT_SD**2 + 1 / max(cells.count.sum(), 1)),
        cost_by_lot[watched] * -np.expm1(-above),
    )
    return [Excess(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _of_recent_months(cells: ClaimCells, fit: RateFit, earlier: RateFit, reserve: float) -> Excess:
    """`cells` are those of the recent months, and `earlier` is the fit without them."""
    predicted = earlier.expected(cells)
    gradients = earlier.gradients(cells, predicted, np.zeros(predicted.size, np.intp), 1)
    # The effects' standard deviations were estimated with these months included, and would explain away any change.
    unseen = earlier.factors[1].unseen_variance(gradients.lot) + earlier.factors[2].unseen_variance(gradients.period)
    count, expected = float(cells.count.sum()), float(predicted.sum())
    error = max((earlier.variance(gradients) - unseen)[0], 0) / expected**2 + MONTHS_SD**2
    cost = reserve * (1 - expected / fit.expected(cells).sum())
    return Excess(None, count, expected, float(_p_values(count, expected, error)), cost)


def _p_values(observed: Array | float, expected: Array | float, relative_variance: float) -> Array:
    """The chance that a negative binomial count is at least the `observed` one."""
    whole, excess = np.floor(observed), relative_variance * expected
    return np.where(whole < 1, 1.0, special.betainc(whole, 1 / relative_variance, excess / (1 + excess)))


def table_of(by_product: Sequence[Sequence[Excess]], first: int) -> Array:
    """Return a row for each test: its product's place, counted from `first`, and its members. No lot is NaN."""
    rows = [(product, *excess) for product, own in enumerate(by_product, first) for excess in own]
    return np.array(rows, float).reshape(-1, 1 + len(Excess._fields))


def worsening(tests: Array) -> list[tuple[int, Excess]]:
    """Return the significant excesses that add to the reserve, largest first, each with the place of its product.

    `tests` is the `table_of` all the products' tests.
    """
    _, lots, _, _, p_values, costs = tests.T
    found = []
    for rows in (np.flatnonzero(np.isnan(lots)), np.flatnonzero(~np.isnan(lots))):
        if rows.size:
            adjusted = stats.false_discovery_control(np.nan_to_num(p_values[rows], nan=1.0))
            found += tests[rows[(adjusted < FALSE_ALARMS) & (costs[rows] > 0)]].tolist()
    pairs = [(int(product), Excess(None if np.isnan(lot) else int(lot), *rest)) for product, lot, *rest in found]
    return sorted(pairs, key=lambda pair: -pair[1].cost)
