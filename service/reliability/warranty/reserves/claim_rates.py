"""Each product's claim rate, from the age-period-cohort model, and what a product with little history borrows.

The products of a family, or all products, are fitted together, each scaled by its own level. That pooled curve is the
prior of a product that has few claims or has seen little of its cover. The prior standard deviation of its level is
estimated from the differences between the products' levels. This is empirical Bayes credibility, as in Bühlmann and
Gisler (2005), "A Course in Credibility Theory and its Applications".
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.errors import NotEstimable, Remedy
from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import AgeCurve, Effect, lot_effects, period_effects
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models
from service.reliability.warranty.rate_model import ClaimCells, cross_sums
from service.reliability.warranty.reserves.fitted_claims import FittedClaims, months_seen
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.history import NO_PART, History
from service.reliability.warranty.reserves.months import added_rows, summed
from service.reliability.warranty.reserves.part_curves import damped_ages
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.triangle import Triangle

BORROW = Remedy("Add a similar product's sales and claims to borrow from", ask="sales")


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
    log_price: Array  # how the cost of a claim changes with age, up to a constant
    part_shapes: Mapping[int, Array]  # how the log rate of each part changes with age, likewise
    oldest: float  # the months of age that the pooled products have seen
    level_sd: float
    slope_sd: float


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


def _model(cells: ClaimCells, curve: AgeCurve, lots: Sequence[Effect], periods: int) -> RateModel:
    seasons = 12 if np.unique(cells.period).size >= PRIORS.fewest_months_for_seasons else 0
    return RateModel(PRIORS.rate, cells, curve, lots, period_effects(PRIORS.rate, periods, seasons))


def _curve(priors: RatePriors, oldest: float, log_rate: Array, reach: float) -> AgeCurve:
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
        curve = _curve(
            priors,
            min(prior.oldest, experience.by_age.size),
            prior.log_rate[: mix.ages.size] + np.log(mix.covered),
            PRIORS.extrapolation_reach,
        )
    elif not experience.has_own_shape:
        steady = np.log(mix.total / mix.curves.rates()[0, 0])
        curve = _curve(PRIORS.rate, months_seen(experience.by_age), steady, PRIORS.single_curve_reach)
    else:
        priors = replace(PRIORS.rate, slope_sd=PRIORS.total_slope_sd, shape_scale=PRIORS.total_shape_scale)
        curve = _curve(priors, months_seen(experience.by_age), np.log(mix.total), PRIORS.total_reach)
    designs = np.append(experience.triangle.designs, len(mix.curves.changes) - 1)
    changes = Effect("design", (designs[:, None] >= experience.changed_from).astype(float), PRIORS.part_change_sd)
    lots = [*lot_effects(PRIORS.rate, designs.size), changes]
    return _model(experience.cells(), curve, lots, months_ahead - experience.origin)


def borrowed_rates(experiences: Sequence[Experience], families: Sequence[str | None]) -> list[BorrowedRate | None]:
    """Return the rate that each product borrows, or None if it needs none or the others have too few claims to lend.

    Raises `NotEstimable` if no product has a claim to fit.
    """
    claims = np.array([experience.counts.sum() for experience in experiences])
    if not claims.any():
        raise NotEstimable(
            "No accepted claim outside a campaign falls within the cover, so there is no rate to go by. Add the sales "
            "and claims of a similar product to borrow from, or send a life `model` to /v1/warranty/forecasts.",
            [BORROW, Remedy("Forecast from a life model instead", path="/v1/warranty/forecasts")],
        )
    by_family: dict[str | None, list[int]] = {None: list(range(len(families)))}
    for index, family in enumerate(families):
        if family is not None:
            by_family.setdefault(family, []).append(index)
    totals = {family: claims[members].sum() for family, members in by_family.items()}
    pools: dict[str | None, BorrowedRate] = {}
    found: list[BorrowedRate | None] = []
    for experience, family, own in zip(experiences, families, claims, strict=True):
        pool = family if totals[family] - own >= PRIORS.claims_to_lend else None
        if totals[pool] - own < min(max(own / 4, 1), PRIORS.claims_to_lend) or not experience.needs_to_borrow:
            found.append(None)
            continue
        if pool not in pools:
            members = [experiences[index] for index in by_family[pool]]
            pools[pool] = _pooled(members, "all_products" if pool is None else "family")
        sees_further = pools[pool].oldest >= PRIORS.further_to_lend * months_seen(experience.by_age)
        is_alike = not experience.knows_its_parts or _shares_parts(experience.mix, pools[pool])
        found.append(pools[pool] if (sees_further and is_alike) or own < PRIORS.claims_to_stand_alone else None)
    return found


def _shares_parts(mix: PartMix, lent: BorrowedRate) -> bool:
    costs = mix.counts * mix.prices.mean(axis=1)
    return bool(costs @ np.isin(mix.groups.parts, list(lent.part_shapes)) >= PRIORS.shared_to_borrow * costs.sum())


def _pooled(members: Sequence[Experience], source: str) -> BorrowedRate:
    size = max(member.mix.ages.size for member in members)
    members = [member for member in members if member.counts.size]
    by_age = np.array([padded(member.cells().weights.sum(axis=0) * member.mix.covered, size) for member in members])
    claims, oldest = np.array([member.counts.sum() for member in members]), months_seen(by_age.sum(axis=0))
    log_shape, log_price = _mean_curves(members, by_age)
    rate = np.exp(log_shape) * claims.sum() / (by_age @ np.exp(log_shape)).sum()
    # Without its own level, a young product's high rate would look like infant mortality. The levels depend in turn
    # on the curve, so both are estimated twice.
    for _ in range(2):
        levels = (claims + 1) / (by_age @ rate + 1)
        cells = _added(members, levels, size)
        curve, lots = (
            _curve(PRIORS.rate, oldest, log_shape, PRIORS.extrapolation_reach),
            lot_effects(PRIORS.rate, cells.lot.max() + 1),
        )
        [fit] = fit_rate_models([_model(cells, curve, lots, cells.period.max() + 1)])
        rate = fit.rate * claims.sum() / (levels @ by_age @ fit.rate)
    expected = by_age @ rate
    credibility = expected / (expected + PRIORS.product_rate_sd**-2)
    mean = float(credibility @ (claims / expected) / credibility.sum())
    logs, noise = np.log((claims + 0.5) / (mean * expected + 0.5)), 1 / (mean * expected + 1)
    weights = credibility**2
    between = max(weights @ (logs**2 - noise), 0.0)
    between = (between + 2 * PRIORS.product_rate_sd**2) / (max(weights.sum() - 1, 0) + 2)
    level = np.sqrt(between * (1 + 1 / max(credibility.sum(), 1)) + 1 / claims.sum())
    slope = np.sqrt(PRIORS.product_slope_sd**2 + PRIORS.pooled_slope_sd**2 / (1 + claims.sum() / PRIORS.claims_to_lend))
    shapes = _part_shapes([it.mix for it in members if PRIORS.further_to_lend * months_seen(it.by_age) > oldest], size)
    return BorrowedRate(source, np.log(mean * rate), log_price, shapes, oldest, float(level), float(slope))


def _part_shapes(mixes: Sequence[PartMix], size: int) -> dict[int, Array]:
    """The mean shape of the log rate of each part that has a curve in these products. Each counts by its claims."""
    steps: dict[int, Array] = defaultdict(lambda: np.zeros(size))
    counts: dict[int, float] = defaultdict(lambda: 1e-300)
    for mix in mixes:
        for part, count, shape in zip(mix.groups.parts.tolist(), mix.counts, mix.curves.shapes, strict=True):
            steps[part][1 : shape.size] += count * np.diff(shape)
            counts[part] += count
    return {part: (own / counts[part]).cumsum() for part, own in steps.items() if part != NO_PART}


def _mean_curves(members: Sequence[Experience], by_age: Array) -> tuple[Array, Array]:
    """The shapes of the members' log rate and log price. Each step in age is a mean over the members that saw it."""
    size = by_age.shape[1]
    steps, weights = np.zeros((2, size)), np.full(size, 1e-300)
    for member, exposure in zip(members, by_age, strict=True):
        if not member.has_own_shape:
            continue
        mix = member.mix
        price = mix.mean_price
        unlimited = mix.total / mix.covered
        seen = exposure[: mix.ages.size] * unlimited
        # Beyond the ages that any member has seen, each counts by its claims.
        weight = seen + 1e-3 * member.counts.sum()
        steps[:, 1 : weight.size] += weight[1:] * np.diff(np.log([unlimited, np.maximum(price, 1e-9)]))
        weights[1 : weight.size] += weight[1:]
    log_rate, log_price = (steps / weights).cumsum(axis=1)
    return log_rate, log_price


def _added(members: Sequence[Experience], levels: Array, ages: int) -> ClaimCells:
    """The members' cells, added up by month of the lot and month of report."""
    first = min(member.triangle.lots.min() for member in members)
    origin = min(member.origin for member in members)
    keys = [
        (member.triangle.lots[member.places[0]] - first) * -origin + member.places[1] - origin for member in members
    ]
    known = np.unique(np.concatenate(keys))
    exposure, counts = np.zeros((known.size, ages)), np.zeros(known.size)
    for member, level, own in zip(members, levels, keys, strict=True):
        cells, rows = member.cells(), known.searchsorted(own)
        exposure += level * added_rows(rows, padded(cells.weights * member.mix.covered, ages), known.size)
        counts += summed(rows, cells.count, known.size)
    return cells_of(np.unique(known // -origin, return_inverse=True)[1], known % -origin, exposure, counts)
