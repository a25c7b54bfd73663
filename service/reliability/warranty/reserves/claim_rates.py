"""Each product's claim rate, from the age-period-cohort model, and what a product with little history borrows.

The products of a family, or all products, are fitted together, each scaled by its own level. That pooled curve is the
prior of a product that has few claims or has seen little of its cover. The prior standard deviation of its level is
estimated from the differences between the products' levels. This is empirical Bayes credibility, as in Bühlmann and
Gisler (2005), "A Course in Credibility Theory and its Applications".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.errors import NotEstimable, Remedy
from service.reliability.types import Array, Indices
from service.reliability.warranty.random_effects import AgeCurve, lot_effects, period_effects
from service.reliability.warranty.rate_model import ClaimCells, RateFit, fit_rate_model
from service.reliability.warranty.reserves.gaps import ReportingWindow, gap_months
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.triangle import Triangle

BORROW = Remedy("Add a similar product's sales and claims to borrow from", ask="sales")


@dataclass(frozen=True, eq=False)
class Experience:
    """The part of a product's triangle that is fitted: its cells in the months whose claims are complete."""

    triangle: Triangle
    window: ReportingWindow

    @cached_property
    def gap(self) -> Indices:
        """The months that the export seems to lack for this product."""
        return gap_months(self.triangle, self.window)

    @cached_property
    def places(self) -> tuple[Indices, Indices]:
        """The lot and the month of each fitted cell."""
        lots, months = self.triangle.cells(*self.window, PRIORS.least_covered_share)
        kept = ~np.isin(months, self.gap)
        return lots[kept], months[kept]

    @property
    def origin(self) -> int:
        """The month that is the model's period 0."""
        return max(self.triangle.first, self.window.start)

    @cached_property
    def counts(self) -> Array:
        """The claims in each fitted cell."""
        return self.triangle.counts[self.places[0], self.places[1] - self.triangle.first]

    @cached_property
    def by_age(self) -> Array:
        """The fitted exposure in each month of age, in unit-months."""
        return self.cells().weights.sum(axis=0)

    def cells(self) -> ClaimCells:
        """Return the fitted cells in the form that the rate model takes."""
        lots, months = self.places
        return cells_of(lots, months - self.origin, self.triangle.exposure(lots, months), self.counts)

    @property
    def needs_to_borrow(self) -> bool:
        """Whether the product has too few claims, or has seen too little of its cover, to be fitted alone."""
        young = months_seen(self.by_age) < PRIORS.seen_to_stand_alone * self.by_age.size
        return young or self.counts.sum() < PRIORS.claims_to_stand_alone


class BorrowedRate(NamedTuple):
    """The prior of a product's age curve, taken from the pooled claims of several products."""

    source: str  # `family` or `all_products`
    log_rate: Array  # by month of age
    oldest: float  # the months of age that the pooled products have seen
    level_sd: float
    slope_sd: float


def cells_of(lots: Indices, periods: Indices, exposure: Array, counts: Array | None = None) -> ClaimCells:
    """Make cells that each have their own row of `exposure` by month of age. Cells to be predicted need no `counts`."""
    size = lots.size
    return ClaimCells(
        lots, periods, np.ones(size), np.arange(size), exposure, np.zeros(size) if counts is None else counts
    )


def months_seen(by_age: Array) -> int:
    """Return the number of months of age that the data has reached, given its exposure in each."""
    return int(np.flatnonzero(by_age > PRIORS.seen_exposure_share * by_age.max()).max(initial=0)) + 1


def _fit(cells: ClaimCells, curve: AgeCurve, lots: int, periods: int) -> RateFit:
    rate, seasons = PRIORS.rate, 12 if np.unique(cells.period).size >= PRIORS.fewest_months_for_seasons else 0
    return fit_rate_model(rate, cells, curve, lot_effects(rate, lots), period_effects(rate, periods, seasons))


def _curve(ages: Array, oldest: float, prior: BorrowedRate | None = None) -> AgeCurve:
    """Build an age curve that levels off beyond the `oldest` age, around a steady rate or a borrowed one."""
    reach, scale = PRIORS.extrapolation_reach, PRIORS.borrowed_shape_scale
    damped = np.minimum(ages, oldest * np.exp(reach * np.tanh(np.log(np.maximum(ages / oldest, 1)) / reach)))
    if prior is None:
        return AgeCurve.of(PRIORS.rate, damped, oldest, None)
    narrowed = replace(PRIORS.rate, level_sd=prior.level_sd, slope_sd=prior.slope_sd, shape_scale=scale)
    return AgeCurve.of(narrowed, damped, oldest, prior.log_rate[: ages.size])


def fit_product(experience: Experience, prior: BorrowedRate | None, timing: Timing) -> RateFit:
    """Fit one product's claim rate, with calendar effects up to the last claim of a unit that is sold today.

    The fit has one lot more than the triangle. That lot stands for the next units to be sold.
    """
    widths = experience.triangle.widths
    ages = np.arange(widths.size) + widths / 2
    curve = _curve(ages, min(prior.oldest, ages.size) if prior else months_seen(experience.by_age), prior)
    months_ahead = max(experience.triangle.months_ahead, round(timing.mean_delay) + widths.size)
    return _fit(experience.cells(), curve, experience.triangle.lots.size + 1, months_ahead - experience.origin)


def borrowed_rates(experiences: Sequence[Experience], families: Sequence[str | None]) -> list[BorrowedRate | None]:
    """Return the rate that each product borrows, or None if it needs none or the others have too few claims to lend.

    Raises `NotEstimable` if no product has a claim to fit.
    """
    claims = np.array([experience.counts.sum() for experience in experiences])
    if not claims.any():
        raise NotEstimable(
            "No accepted claim falls within the cover, so there is no rate to go by. Add the sales and claims of a "
            "similar product to borrow from, or send a life `model` to /v1/warranty/forecasts.",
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
        found.append(pools[pool])
    return found


def _pooled(members: Sequence[Experience], source: str) -> BorrowedRate:
    ages = np.arange(0.5, max(member.by_age.size for member in members), dtype=np.float64)
    members = [member for member in members if member.counts.size]
    by_age = np.array([np.pad(member.by_age, (0, ages.size - member.by_age.size)) for member in members])
    claims, oldest = np.array([member.counts.sum() for member in members]), months_seen(by_age.sum(axis=0))
    rate = np.full(ages.size, claims.sum() / by_age.sum())
    # Without its own level, a young product's high rate would look like infant mortality. The levels depend in turn
    # on the curve, so both are estimated twice.
    for _ in range(2):
        levels = (claims + 1) / (by_age @ rate + 1)
        cells = _added(members, levels, ages.size)
        fit = _fit(cells, _curve(ages, oldest), cells.lot.max() + 1, cells.period.max() + 1)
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
    return BorrowedRate(source, np.log(mean * rate), oldest, float(level), float(slope))


def _added(members: Sequence[Experience], levels: Array, ages: int) -> ClaimCells:
    """The members' cells, added up by month of sale and month of report."""
    first = min(member.triangle.first for member in members)
    origin = min(member.origin for member in members)
    keys = [
        (member.triangle.lots[member.places[0]] - first) * -origin + member.places[1] - origin for member in members
    ]
    known = np.unique(np.concatenate(keys))
    exposure, counts = np.zeros((known.size, ages)), np.zeros(known.size)
    for member, level, own in zip(members, levels, keys, strict=True):
        cells, rows = member.cells(), known.searchsorted(own)
        exposure[rows, : cells.weights.shape[1]] += level * cells.weights
        counts[rows] += cells.count
    return cells_of(np.unique(known // -origin, return_inverse=True)[1], known % -origin, exposure, counts)
