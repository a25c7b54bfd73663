"""A product's claims to come and their cost, month by month, and the sums of them that finance asks for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import ClaimCells, Gradients, RateFit
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.claim_rates import Experience, cells_of, months_seen
from service.reliability.warranty.reserves.costs import TREND_SD, Cost
from service.reliability.warranty.reserves.timing import Timing

# The places of the sums in a product's `FutureAmounts`. Its months follow them.
WHOLE, UNREPORTED, CURRENT, DISCOUNTED, PER_UNIT, MONTHS = range(6)
THIN_TAIL = 1e-3  # of the claims to come
# Wear that has not begun to show can only raise claims. Upper bounds add this many times the claims at unseen ages
# as a standard deviation, up to this share of the whole.
UNSEEN_WEAR, MOST_UNSEEN_WEAR = 1.5, 0.5
BLOCK = 2_000_000  # cells times months of age that are held at once


class Valuation(NamedTuple):
    discount_rate: float = 0.0
    cost_inflation: float = 0.0
    current_months: float = 12.0  # the span of the `CURRENT` sum


class RunOff(NamedTuple):
    claims: FutureAmounts
    costs: FutureAmounts
    cost_by_lot: Array
    extrapolated: float  # the share of the claims that come at ages which the product has not reached


@dataclass(frozen=True, eq=False)
class _ExpectedClaims:
    """Expected claims and their slopes. Rows are the months ahead, then the months of a new unit's age, and last
    the failures that are not yet reported."""

    fit: RateFit
    oldest: int  # the months of age that the product, or those that it borrows from, have reached
    mean: Array
    unseen: Array  # the part of `mean` at later ages
    slopes: Gradients

    def add(self, cells: ClaimCells, rows: Indices) -> Array:
        expected = self.fit.expected(cells)
        self.mean[:] += np.bincount(rows, expected, self.mean.size)
        by_age = cells.weights * self.fit.rate
        later = by_age[:, self.oldest :].sum(axis=1) / np.maximum(by_age.sum(axis=1), 1e-300)
        self.unseen[:] += np.bincount(rows, expected * later, self.mean.size)
        for total, more in zip(self.slopes, self.fit.slopes(cells, expected, rows, self.mean.size), strict=True):
            total += more
        return expected


def new_unit_delay(timing: Timing) -> float:
    return timing.shelf.mean + timing.lag.mean


def months_needed(experience: Experience, timing: Timing) -> int:
    triangle = experience.triangle
    return max(triangle.months_ahead, round(new_unit_delay(timing)) + triangle.widths.size)


def run_off(
    experience: Experience, fit: RateFit, oldest: int, timing: Timing, cost: Cost, valuation: Valuation
) -> RunOff:
    triangle, now = experience.triangle, -experience.origin
    ahead, ages, lot_count = triangle.months_ahead, triangle.widths.size, triangle.lots.size
    rows = ahead + ages + 1
    age, lot, period = (np.zeros((rows, factor.size)) for factor in fit.factors)
    sums = _ExpectedClaims(fit, oldest, np.zeros(rows), np.zeros(rows), Gradients(age, lot, period, np.zeros(rows)))
    years = (
        np.concatenate([np.arange(ahead) + 0.5, np.arange(ages) + 0.5 + new_unit_delay(timing), [timing.lag.mean]]) / 12
    )
    prices = cost.mean * (1 + valuation.cost_inflation) ** years

    lots, months = triangle.cells(0, ahead)
    cost_by_lot, by_age = np.zeros(lot_count), np.zeros(ages)
    for block in np.array_split(np.arange(lots.size), lots.size * ages // BLOCK + 1):
        cells = cells_of(lots[block], months[block] + now, triangle.exposure(lots[block], months[block]))
        cost_by_lot += np.bincount(cells.lot, sums.add(cells, months[block]) * prices[months[block]], lot_count)
        by_age += cells.weights.sum(axis=0) * fit.rate
    periods = now + round(new_unit_delay(timing)) + np.arange(ages)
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
    # They are part of the whole, which their being valued in a single month must not let them pass.
    parts[UNREPORTED, -1] = min(1.0, (sums.mean * prices)[:ahead].sum() / max(sums.mean[-1] * prices[-1], 1e-300))
    parts[MONTHS + np.minimum(np.arange(ahead), shown - 1), np.arange(ahead)] = 1
    extrapolated = float(by_age[months_seen(experience.by_age) :].sum() / max(by_age.sum(), 1e-300))
    claims, costs = (_amounts(sums, parts * scale, timing, extrapolated, ahead) for scale in (1.0, prices))
    drift = (parts * prices) @ (sums.mean * years) * _drift(cost, valuation.cost_inflation)
    costs.shared[-1] = drift
    costs = costs._replace(chance=costs.chance * (1 + cost.spread), own=costs.own + cost.error * costs.mean**2)
    return RunOff(claims, costs, cost_by_lot, extrapolated)


def _amounts(sums: _ExpectedClaims, weights: Array, timing: Timing, extrapolated: float, ahead: int) -> FutureAmounts:
    """Products share the months to come, whatever is wrong with the curve at unseen ages, and the drift of costs."""
    age, lot, period, squares = sums.slopes
    slopes = Gradients(weights @ age, weights @ lot, weights @ period, weights**2 @ squares)
    mean, chance = weights @ sums.mean, weights**2 @ sums.mean
    chance[PER_UNIT] = 0
    calendar = sums.fit.factors[2].unseen_variance(slopes.period)
    fitting = (sums.fit.variance(slopes) - calendar).clip(0)
    # A delay that is a month longer moves a month's claims from the past into the future.
    shifted = weights[:, :ahead] @ -np.diff(sums.mean[:ahead], append=0.0)
    shifted[UNREPORTED] = mean[UNREPORTED] / max(timing.lag.mean, 0.05)
    shelf_error = np.where(np.arange(mean.size) == UNREPORTED, 0.0, 0.0 if timing.dated_service else timing.shelf.error)
    delays = np.abs(shifted) * np.hypot(timing.lag.error, shelf_error)
    assumed = "assumed" in (timing.shelf.source, timing.lag.source)
    own = (1 - extrapolated**2) * fitting + (not assumed) * delays**2
    shared = [np.sqrt(calendar), extrapolated * np.sqrt(fitting), assumed * delays, np.zeros(mean.size)]
    wear = np.minimum(UNSEEN_WEAR * weights @ sums.unseen, MOST_UNSEEN_WEAR * mean)
    return FutureAmounts(mean, chance, own, np.array(shared), wear)


def _drift(cost: Cost, inflation: float) -> float:
    """The root mean square of how far, a year, costs may part from `cost_inflation`. A given cost is taken as it is."""
    if cost.source == "given":
        return 0.0
    weight = TREND_SD**2 / (TREND_SD**2 + cost.trend_error**2)
    return float(np.hypot(weight * (cost.trend - np.log1p(inflation)), TREND_SD * np.sqrt(1 - weight)))
