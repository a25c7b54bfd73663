"""Each product's claim rate, from the age-period-cohort model. `borrowing` gives a product's prior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.errors import Remedy
from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import AgeCurve, Effect, lot_effects, period_effects
from service.reliability.warranty.rate_fitting import RateModel
from service.reliability.warranty.rate_model import ClaimCells, cross_sums
from service.reliability.warranty.reserves.fitted_claims import FittedClaims, months_seen
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.part_curves import damped_ages
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.triangle import Triangle
from service.reliability.warranty.reserves.usage import UsageRates

BORROW = Remedy("Add the sales and claims of a similar product", ask="sales")


@dataclass(frozen=True, eq=False)
class Experience:
    """What is fitted of a product: the cells of its triangle whose claims are complete, and its parts' curves."""

    triangle: Triangle  # under the cover that the claims were recorded under
    window: ReportingWindow
    gap: Indices  # the months that the export seems to lack for this product
    mix: PartMix
    places: tuple[Indices, Indices]  # the lot and the month of each fitted cell
    counts: Array  # the claims in each fitted cell, without those of bursts
    by_age: Array  # the fitted exposure in each month of age of the recorded cover, in unit-months
    in_bursts: float  # the claims of those bursts
    changed_from: Indices  # the designs from which on the whole product is a changed one
    rise_with_bursts: float = 1.0  # the multiple of the claim rate if its bursts prove to be no campaigns

    @classmethod
    def of(
        cls, history: History, fitted: FittedClaims, window: ReportingWindow, gap: Indices, mix: PartMix
    ) -> "Experience":
        """Take the bursts out of the fitted cells. A cell that has nothing else is dropped."""
        triangle = fitted.triangle
        number = mix.usual(fitted)
        counts = cross_sums(
            triangle.lot_of_claim.clip(0), fitted.reported - triangle.first, number, *triangle.counts.shape
        )
        kept = mix.relative_rate(triangle.designs[fitted.lots], fitted.months).max(axis=1) > 1e-6
        lots, months = places = fitted.lots[kept], fitted.months[kept]
        counts, in_bursts = counts[lots, months - triangle.first], float((fitted.number - number).sum())
        changed = np.flatnonzero([change.part is None for change in history.changes]) + 1
        by_age, rise = kept @ fitted.exposure, mix.rise_with_bursts(fitted)
        return cls(triangle, window, gap, mix, places, counts, by_age, in_bursts, changed, rise)

    def with_usage_of(self, prior: "BorrowedRate | None") -> "Experience":
        """Take the lenders' usage rates if there are too few readings, since a borrowed rate is for unlimited usage.

        The limits must be alike, or the readings may be in different units.
        """
        limit, lent = self.mix.recorded_cover.usage_limit, prior.usage if prior else None
        if self.mix.usage or not limit or not lent:
            return self
        if not lent.most_limit / PRIORS.most_raised_limit <= limit <= lent.least_limit * PRIORS.most_raised_limit:
            return self
        usage = lent.rates._replace(log_medians=np.zeros(self.mix.counts.size))
        return replace(self, mix=replace(self.mix, usage=usage))

    @property
    def origin(self) -> int:
        """The month that is the model's period 0."""
        return max(self.triangle.first, self.window.start)

    def cells(self) -> ClaimCells:
        """Return the fitted cells for the rate model. Their exposure is in unit-months of the first design.

        A lot's first month has an overdispersion of its own, so that an erratic start does not set the lot's level.
        """
        lots, months = self.places
        exposure = self.mix.relative_rate(self.triangle.designs[lots], months)
        exposure *= padded(self.triangle.exposure(lots, months), self.mix.ages.size)
        cells = cells_of(lots, months - self.origin, exposure, self.counts)
        return replace(cells, first=months <= self.triangle.lots[lots])

    @cached_property
    def has_own_shape(self) -> bool:
        """Whether the groups' curves are a better guide to the ages not yet seen than a rate that soon levels off.

        One curve for all claims is a poor guide, unless it clearly rises. A rise must show in many lots, or it might
        as well be a change in the calendar.
        """
        claims = summed(self.places[0], self.counts)
        is_widespread = claims.sum() ** 2 >= PRIORS.lots_to_show_a_rise * (claims @ claims)
        return self.mix.counts.size > 1 or (is_widespread and self.mix.curves.is_rising(0))

    @property
    def knows_its_parts(self) -> bool:
        """Whether the product has claims enough to show what each of several groups costs, and how often it fails."""
        return self.mix.counts.size > 1 and self.counts.sum() >= PRIORS.claims_to_stand_alone

    @property
    def needs_to_borrow(self) -> bool:
        """Whether the product has too few claims, or has seen too little of its cover, to be fitted alone."""
        young = months_seen(self.by_age) < PRIORS.seen_to_stand_alone * self.by_age.size
        return young or self.counts.sum() < PRIORS.claims_to_stand_alone


class BorrowedRate(NamedTuple):
    """The prior of a product's age curve, taken from the pooled claims of several products."""

    source: str  # `family` or `all_products`
    log_rate: Array  # by month of age, with no limit on usage
    log_price: Array  # of a claim at each age, over the mean cost of the pool's claims so far
    part_shapes: Mapping[int, Array]  # how the log rate of each part changes with age, likewise
    oldest: float  # the months of age that the pooled products have seen
    level_sd: float
    slope_sd: float
    usage: "LentUsage | None"  # None if the pooled products have no usage limit, or too few readings


class LentUsage(NamedTuple):
    """The usage rates of the pooled products' failures, as one group, and the range of those products' limits."""

    rates: UsageRates
    least_limit: float
    most_limit: float


def cells_of(lots: Indices, periods: Indices, exposure: Array, counts: Array | None = None) -> ClaimCells:
    """Make cells that each have their own row of `exposure` by month of age. Cells to be predicted need no `counts`."""
    size = lots.size
    return ClaimCells(
        lots, periods, np.ones(size), np.arange(size), exposure, np.zeros(size) if counts is None else counts
    )


def padded(by_age: Array, size: int) -> Array:
    """Add zeros along the last axis, up to `size` months of age."""
    if by_age.shape[-1] == size:
        return by_age
    return np.pad(by_age, [(0, 0)] * (by_age.ndim - 1) + [(0, size - by_age.shape[-1])])


def model_of(cells: ClaimCells, curve: AgeCurve, lots: Sequence[Effect], periods: int) -> RateModel:
    """Return the rate model of these cells, with calendar effects for so many `periods`."""
    seasons = 12 if np.unique(cells.period).size >= PRIORS.fewest_months_for_seasons else 0
    return RateModel(PRIORS.rate, cells, curve, lots, period_effects(PRIORS.rate, periods, seasons))


def age_curve(priors: RatePriors, oldest: float, log_rate: Array, reach: float) -> AgeCurve:
    """Build an age curve around `log_rate`, whose departure from that levels off beyond the `oldest` age."""
    ages = damped_ages(np.arange(0.5, log_rate.size), oldest, reach)
    return AgeCurve.of(priors, ages, oldest, log_rate)


def product_model(experience: Experience, prior: BorrowedRate | None, months_ahead: int) -> RateModel:
    """Return the model of one product's claim rate, with calendar effects for so many months after `as_of`.

    The model has one lot more than the triangle. That lot stands for the next units to be sold.
    """
    mix = experience.mix
    if prior:
        scale = PRIORS.borrowed_shape_scale
        priors = replace(PRIORS.rate, level_sd=prior.level_sd, slope_sd=prior.slope_sd, shape_scale=scale)
        curve = age_curve(
            priors,
            min(prior.oldest, experience.by_age.size),
            prior.log_rate[: mix.ages.size] + np.log(mix.covered),
            PRIORS.extrapolation_reach,
        )
    elif not experience.has_own_shape:
        steady = np.log(mix.total / mix.curves.rates()[0, 0])
        curve = age_curve(PRIORS.rate, months_seen(experience.by_age), steady, PRIORS.single_curve_reach)
    else:
        priors = replace(PRIORS.rate, slope_sd=PRIORS.total_slope_sd, shape_scale=PRIORS.total_shape_scale)
        curve = age_curve(priors, months_seen(experience.by_age), np.log(mix.total), PRIORS.total_reach)
    designs = np.append(experience.triangle.designs, len(mix.curves.changes) - 1)
    changes = Effect("design", (designs[:, None] >= experience.changed_from).astype(float), PRIORS.part_change_sd)
    lots = [*lot_effects(PRIORS.rate, designs.size), changes]
    return model_of(experience.cells(), curve, lots, months_ahead - experience.origin)
