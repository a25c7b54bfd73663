"""A product's run-off: its claims to come and their cost, month by month, and the sums that finance asks for.

The expected claims follow Kalbfleisch, Lawless and Robinson (1991), "Methods for the analysis and prediction of
warranty claims". Their errors come from the delta method.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import ClaimCells, Gradients, RateFit
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.claim_rates import Experience, cells_of, months_seen
from service.reliability.warranty.reserves.costs import Cost
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing

# The places of the sums in a product's `FutureAmounts`. Its months follow them.
WHOLE, UNREPORTED, CURRENT, DISCOUNTED, PER_UNIT, MONTHS = range(6)
THIN_TAIL = 1e-3  # the share of the claims to come that is merged into the last month shown
BLOCK = 2_000_000  # cells times months of age that are held at once


class Valuation(NamedTuple):
    """The financial assumptions. Both rates are for a year."""

    discount_rate: float = 0.0
    cost_inflation: float = 0.0
    current_months: float = 12.0  # the span of the `CURRENT` sum


class RunOff(NamedTuple):
    """One product's claims to come and their cost.

    Both hold the sums from `WHOLE` to `PER_UNIT`, and then each month ahead from the place `MONTHS` on.
    """

    claims: FutureAmounts
    costs: FutureAmounts
    cost_by_lot: Array
    extrapolated: float  # the share of the claims that come at ages which the product has not reached


@dataclass(frozen=True, eq=False)
class _ExpectedClaims:
    """Running totals of expected claims and their gradients.

    The rows are the months ahead, then the months of a new unit's age, and last the failures that are not yet reported.
    """

    fit: RateFit
    oldest: int  # the months of age that the product, or those that it borrows from, have reached
    mean: Array
    unseen: Array  # the part of `mean` at later ages
    gradients: Gradients

    def add(self, cells: ClaimCells, rows: Indices) -> Array:
        expected = self.fit.expected(cells)
        self.mean[:] += np.bincount(rows, expected, self.mean.size)
        by_age = cells.weights * self.fit.rate
        later = by_age[:, self.oldest :].sum(axis=1) / np.maximum(by_age.sum(axis=1), 1e-300)
        self.unseen[:] += np.bincount(rows, expected * later, self.mean.size)
        for total, more in zip(self.gradients, self.fit.gradients(cells, expected, rows, self.mean.size), strict=True):
            total += more
        return expected


def run_off(
    experience: Experience, fit: RateFit, oldest: int, timing: Timing, cost: Cost, valuation: Valuation
) -> RunOff:
    """Project a product's fitted claim rate over the cover that its units have left, and price the claims.

    `oldest` is the number of months of age that the product, or the products that it borrows from, have seen. Claims at
    later ages widen the upper bounds.
    """
    triangle, now = experience.triangle, -experience.origin
    ahead, ages, lot_count = triangle.months_ahead, triangle.widths.size, triangle.lots.size
    rows = ahead + ages + 1
    age, lot, period = (np.zeros((rows, factor.size)) for factor in fit.factors)
    sums = _ExpectedClaims(fit, oldest, np.zeros(rows), np.zeros(rows), Gradients(age, lot, period, np.zeros(rows)))
    years = np.concatenate([np.arange(ahead) + 0.5, np.arange(ages) + 0.5 + timing.mean_delay, [timing.lag.mean]]) / 12
    prices = cost.mean * (1 + valuation.cost_inflation) ** years

    lots, months = triangle.cells(0, ahead)
    cost_by_lot, by_age = np.zeros(lot_count), np.zeros(ages)
    for block in np.array_split(np.arange(lots.size), lots.size * ages // BLOCK + 1):
        cells = cells_of(lots[block], months[block] + now, triangle.exposure(lots[block], months[block]))
        cost_by_lot += np.bincount(cells.lot, sums.add(cells, months[block]) * prices[months[block]], lot_count)
        by_age += cells.weights.sum(axis=0) * fit.rate
    periods = now + round(timing.mean_delay) + np.arange(ages)
    sums.add(cells_of(np.full(ages, lot_count), periods, np.diag(triangle.widths)), ahead + np.arange(ages))
    waiting = (triangle.exposure_before(prompt=True) - triangle.exposure_before(prompt=False)).clip(0)
    waiting[waiting < 1e-9 * triangle.units[:, None]] = 0
    sums.add(cells_of(np.arange(lot_count), np.full(lot_count, now), waiting), np.full(lot_count, rows - 1))

    # The last month that is shown takes in the long, thin tail of late starts and late reports.
    left = sums.mean[:ahead][::-1].cumsum()
    shown = min(max(int((left > THIN_TAIL * left[-1:]).sum()), 13), ahead)
    parts = np.zeros((MONTHS + shown, rows))
    parts[WHOLE, :ahead] = 1
    parts[CURRENT, :ahead] = (valuation.current_months - np.arange(ahead)).clip(0, 1)
    parts[DISCOUNTED, :ahead] = (1 + valuation.discount_rate) ** -years[:ahead]
    parts[PER_UNIT, ahead:-1] = 1
    # Unreported failures are all valued in one month. That shortcut must not make them exceed the whole reserve.
    parts[UNREPORTED, -1] = min(1.0, (sums.mean * prices)[:ahead].sum() / max(sums.mean[-1] * prices[-1], 1e-300))
    parts[MONTHS + np.minimum(np.arange(ahead), shown - 1), np.arange(ahead)] = 1
    extrapolated = float(by_age[months_seen(experience.by_age) :].sum() / max(by_age.sum(), 1e-300))
    claims, costs = (_amounts(sums, parts * scale, timing, extrapolated, ahead) for scale in (1.0, prices))
    costs.correlated_errors[-1] = (parts * prices) @ (sums.mean * years) * _drift(cost, valuation.cost_inflation)
    costs.process_variance[:] *= 1 + cost.dispersion
    costs.independent_variance[:] += cost.log_variance * costs.mean**2
    return RunOff(claims, costs, cost_by_lot, extrapolated)


def _amounts(sums: _ExpectedClaims, weights: Array, timing: Timing, extrapolated: float, ahead: int) -> FutureAmounts:
    """Return weighted sums of the expected claims, with their errors. Each row of `weights` gives one sum.

    Four errors are correlated between products: the calendar effects to come, the curve at unseen ages, delays that
    were assumed, and the drift of costs. The last is left at 0 for the caller to fill in.
    """
    age, lot, period, squares = sums.gradients
    gradients = Gradients(weights @ age, weights @ lot, weights @ period, weights**2 @ squares)
    mean, process = weights @ sums.mean, weights**2 @ sums.mean
    process[PER_UNIT] = 0
    calendar = sums.fit.factors[2].unseen_variance(gradients.period)
    fitting = (sums.fit.variance(gradients) - calendar).clip(0)
    # A delay that is a month longer moves a month's claims from the past into the future.
    shifted = weights[:, :ahead] @ -np.diff(sums.mean[:ahead], append=0.0)
    shifted[UNREPORTED] = mean[UNREPORTED] / max(timing.lag.mean, 0.05)
    shelf_error = np.where(np.arange(mean.size) == UNREPORTED, 0.0, 0.0 if timing.dated_service else timing.shelf.error)
    delays = np.abs(shifted) * np.hypot(timing.lag.error, shelf_error)
    assumed = "assumed" in (timing.shelf.source, timing.lag.source)
    independent = (1 - extrapolated**2) * fitting + (not assumed) * delays**2
    correlated = [np.sqrt(calendar), extrapolated * np.sqrt(fitting), assumed * delays, np.zeros(mean.size)]
    wear = np.minimum(PRIORS.unseen_wear * weights @ sums.unseen, PRIORS.most_unseen_wear * mean)
    return FutureAmounts(mean, process, independent, np.array(correlated), wear)


def _drift(cost: Cost, inflation: float) -> float:
    """Return the root mean square of the yearly difference between the costs' trend and `cost_inflation`.

    It is 0 for a cost that the caller gave.
    """
    if cost.source == "given":
        return 0.0
    trend_sd = PRIORS.cost_trend_sd
    weight = trend_sd**2 / (trend_sd**2 + cost.trend_error**2)
    return float(np.hypot(weight * (cost.trend - np.log1p(inflation)), trend_sd * np.sqrt(1 - weight)))
