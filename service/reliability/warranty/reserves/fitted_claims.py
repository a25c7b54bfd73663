"""The cells of a triangle that are fitted, and the claims in them with their ages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.bursts import Burst
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.groups import ClaimGroups
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import month_of
from service.reliability.warranty.reserves.part_curves import AgeClasses
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.triangle import Triangle


def months_seen(by_age: Array) -> int:
    """Return the number of months of age that the data has reached, given its exposure in each."""
    return int(np.flatnonzero(by_age > PRIORS.seen_exposure_share * by_age.max()).max(initial=0)) + 1


@dataclass(frozen=True, eq=False)
class FittedClaims:
    """`lots`, `months` and `exposure` have an entry for each fitted cell. The other arrays have one for each claim."""

    triangle: Triangle
    lots: Indices
    months: Indices
    exposure: Array  # cells by months of age
    number: Array  # 0 for a row that is in no fitted cell
    reported: Indices
    ages: Array  # at the failure; with mean delays in place of any dates that the claim lacks
    is_dated: Mask  # whether the age comes from dates of service and failure
    has_usage_age: Mask  # whether the age is known well enough to give a usage rate

    @classmethod
    def of(
        cls, history: History, triangle: Triangle, timing: Timing, window: ReportingWindow, gap: Indices
    ) -> "FittedClaims":
        """Take the cells in the months of the `window`, except for those of the `gap`."""
        sales, claims = history.sales, history.claims
        lots, months = triangle.cells(*window, PRIORS.least_covered_share)
        lots, months = lots[~np.isin(months, gap)], months[~np.isin(months, gap)]
        is_fitted = np.zeros((triangle.lots.size + 1, -triangle.first), bool)  # the last row is for no lot
        is_fitted[lots, months - triangle.first] = True
        reported = month_of(claims.reported).clip(triangle.first)
        number = claims.number * is_fitted[triangle.lot_of_claim, reported - triangle.first]
        started = np.where(claims.exact, sales.started[claims.sale], np.nan)
        guessed = np.isnan(started) * timing.shelf.mean + np.isnan(claims.failed) * timing.lag.mean
        ages = np.fmin(claims.failed, claims.reported) - np.where(np.isnan(started), sales.sold[claims.sale], started)
        ages = (ages - guessed).clip(0, triangle.widths.sum() * (1 - 1e-9))
        is_dated = ~np.isnan(started) & (~np.isnan(claims.failed) | (timing.lag.mean < 0.1))
        exposure = triangle.exposure(lots, months)
        return cls(triangle, lots, months, exposure, number, reported, ages, is_dated, ages > 1 + 2 * guessed)

    def cells_of(self, rows: Indices) -> Indices:
        """Return the fitted cell that each of these rows of claims is in."""
        triangle = self.triangle
        places = np.zeros(triangle.counts.shape, np.intp)
        places[self.lots, self.months - triangle.first] = np.arange(self.lots.size)
        return places[triangle.lot_of_claim[rows], self.reported[rows] - triangle.first]

    def classes(self, groups: ClaimGroups, number: Array, bursts: Sequence[Burst], months_of_age: int) -> AgeClasses:
        """Count the claims of each group in classes, and give each class's exposure at each month of age.

        `number` has the claims to count in each row. If nearly all have dates of service and failure, a class is one
        design and one month of age. Otherwise it is one design and one count of months from the lot's month to the
        month of report. Shelf time and reporting lag then spread its exposure over several months of age.
        """
        triangle, width = self.triangle, self.exposure.shape[1]
        lot = triangle.lot_of_claim
        if number @ self.is_dated >= PRIORS.dated_share * number.sum():
            size, claim_class = width, month_of(self.ages)
            cell_class = np.tile(np.arange(width), (self.lots.size, 1))
        else:
            since = (self.months - triangle.lots[self.lots]).clip(0)
            size, cell_class = int(since.max(initial=0)) + 1, np.tile(since[:, None], (1, width))
            claim_class = (self.reported - triangle.lots[lot]).clip(0, size - 1)
        count = size * (int(triangle.designs.max()) + 1)
        cell_class = cell_class + size * triangle.designs[self.lots, None]

        def exposure(cells: Mask | slice) -> Array:
            values, ages = self.exposure[cells], np.broadcast_to(np.arange(width), cell_class[cells].shape)
            return cross_sums(cell_class[cells].ravel(), ages.ravel(), values.ravel(), count, months_of_age)

        left_out: dict[int, Array] = {}
        for burst in bursts:
            within = exposure((self.months >= burst.start) & (self.months < burst.stop))
            left_out[burst.group] = left_out.get(burst.group, 0) + within
        by_lot = cross_sums(
            cell_class.ravel(), self.lots.repeat(width), self.exposure.ravel(), count, triangle.lots.size
        )
        lots = (by_lot.sum(axis=1) ** 2 / np.maximum((by_lot**2).sum(axis=1), 1e-300)).clip(1)
        counts = cross_sums(
            groups.of_claim, claim_class + size * triangle.designs[lot], number, groups.parts.size, count
        )
        return AgeClasses(counts, exposure(slice(None)), np.arange(count) // size, lots, left_out)
