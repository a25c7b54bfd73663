"""Each product's claim rate, from the age-period-cohort model, and what a product with little history borrows.

The products of a family, or all of them, are fitted as one, each scaled by its own level. That curve is the prior of
a product with few claims or with much of its cover unseen. The prior's doubt about the level is the spread of the
products' levels (empirical Bayes, with Poisson counts).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.errors import NotEstimable
from service.reliability.types import Array, Indices
from service.reliability.warranty.random_effects import AgeCurve, Effect, lot_effects, period_effects
from service.reliability.warranty.rate_model import ClaimCells, RateFit, fit_rate_model
from service.reliability.warranty.reserves.gaps import ReportingWindow, silent_months
from service.reliability.warranty.reserves.triangle import Triangle

LEAST_COVERED = 0.005  # the share of a lot under cover for its cell to be fitted
ENOUGH_CLAIMS, ENOUGH_SEEN = 100, 0.6  # and the share of the cover seen, for a product to stand alone
FAMILY_CLAIMS = 30  # that the rest of a family needs, to be borrowed from
REACHED = 0.02  # of the exposure in the first month of age, for a later month to count as seen
PRODUCT_SD = 0.7  # of the log rate between products, until they show their own
PRODUCT_SLOPE, POOL_SLOPE = 0.2, 0.5  # doubts about the slope in log age: between products, and with no claims
PRODUCT_FREEDOM = 0.5  # a product's own bends about the borrowed curve, as a share of the usual size
REACH = 1.0  # in log age: how far past the oldest age a slope carries
# Where the typical size of an effect differs from a forecast's. Shelf time and lag are in the exposure here, which
# leaves less for the onset; wear can set in within the cover; and the walks take monthly steps.
TYPICAL = {"onset": 0.5, "bend": 0.8, "lot_walk": 0.04, "period_walk": 0.08}


@dataclass(frozen=True, eq=False)
class Experience:
    """The cells of a triangle that are fitted."""

    triangle: Triangle
    window: ReportingWindow

    @cached_property
    def silent(self) -> Indices:
        return silent_months(self.triangle, self.window)

    @cached_property
    def places(self) -> tuple[Indices, Indices]:
        lots, months = self.triangle.cells(*self.window, LEAST_COVERED)
        kept = ~np.isin(months, self.silent)
        return lots[kept], months[kept]

    @property
    def origin(self) -> int:
        """The month that is the model's period 0."""
        return max(self.triangle.first, self.window.start)

    @cached_property
    def counts(self) -> Array:
        return self.triangle.counts[self.places[0], self.places[1] - self.triangle.first]

    @cached_property
    def by_age(self) -> Array:
        return self.cells().weights.sum(axis=0)

    def cells(self) -> ClaimCells:
        lots, months = self.places
        return cells_of(lots, months - self.origin, self.triangle.exposure(lots, months), self.counts)

    @property
    def needs_to_borrow(self) -> bool:
        return self.counts.sum() < ENOUGH_CLAIMS or months_seen(self.by_age) < ENOUGH_SEEN * self.by_age.size


class BorrowedRate(NamedTuple):
    source: str  # `family` or `all_products`
    log_rate: Array  # by month of age
    oldest: float
    level: float
    slope: float


def cells_of(lots: Indices, periods: Indices, exposure: Array, counts: Array | None = None) -> ClaimCells:
    size = lots.size
    return ClaimCells(
        lots, periods, np.ones(size), np.arange(size), exposure, np.zeros(size) if counts is None else counts
    )


def months_seen(by_age: Array) -> int:
    return int(np.flatnonzero(by_age > REACHED * by_age.max()).max(initial=0)) + 1


def _fit(cells: ClaimCells, curve: AgeCurve, lots: int, periods: int) -> RateFit:
    seasons = 12 if np.unique(cells.period).size >= 24 else 0
    return fit_rate_model(cells, curve, _resized(lot_effects(lots)), _resized(period_effects(periods, seasons)))


def _curve(ages: Array, oldest: float, prior: BorrowedRate | None = None) -> AgeCurve:
    """Far past the oldest age the curve levels off: a slope from the first months must not run on for years."""
    damped = np.minimum(ages, oldest * np.exp(REACH * np.tanh(np.log(np.maximum(ages / oldest, 1)) / REACH)))
    if prior is None:
        curve = AgeCurve.of(damped, oldest)
        return replace(curve, effects=_resized(curve.effects))
    offset = prior.log_rate[: ages.size]
    curve = AgeCurve.of(damped, oldest, offset, level=prior.level, slope=prior.slope, freedom=PRODUCT_FREEDOM)
    return replace(curve, effects=_resized(curve.effects, PRODUCT_FREEDOM))


def _resized(effects: Sequence[Effect], freedom: float = 1.0) -> list[Effect]:
    sizes = {name: freedom * size for name, size in TYPICAL.items()}
    return [it._replace(spread=sizes[it.name], typical=sizes[it.name]) if it.name in sizes else it for it in effects]


def fit_product(experience: Experience, prior: BorrowedRate | None, months_ahead: int) -> RateFit:
    """Its last lot is the next to be sold."""
    widths = experience.triangle.widths
    ages = np.arange(widths.size) + widths / 2
    curve = _curve(ages, min(prior.oldest, ages.size) if prior else months_seen(experience.by_age), prior)
    return _fit(experience.cells(), curve, experience.triangle.lots.size + 1, months_ahead - experience.origin)


def priors(experiences: Sequence[Experience], families: Sequence[str | None]) -> list[BorrowedRate | None]:
    claims = np.array([experience.counts.sum() for experience in experiences])
    if not claims.any():
        raise NotEstimable(
            "No accepted claim falls within the cover, so there is no rate to go by. Add the sales and claims of a "
            "similar product to borrow from, or send a life `model` to /v1/warranty/forecasts."
        )
    by_family: dict[str | None, list[int]] = {None: list(range(len(families)))}
    for index, family in enumerate(families):
        if family is not None:
            by_family.setdefault(family, []).append(index)
    totals = {family: claims[members].sum() for family, members in by_family.items()}
    pools: dict[str | None, BorrowedRate] = {}
    found: list[BorrowedRate | None] = []
    for experience, family, own in zip(experiences, families, claims, strict=True):
        pool = family if totals[family] - own >= FAMILY_CLAIMS else None
        if totals[pool] - own < min(max(own / 4, 1), FAMILY_CLAIMS) or not experience.needs_to_borrow:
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
    # The levels keep a young product's high rate from reading as infant mortality, and depend in turn on the curve.
    for _ in range(2):
        levels = (claims + 1) / (by_age @ rate + 1)
        cells = _added(members, levels, ages.size)
        fit = _fit(cells, _curve(ages, oldest), cells.lot.max() + 1, cells.period.max() + 1)
        rate = fit.rate * claims.sum() / (levels @ by_age @ fit.rate)
    expected = by_age @ rate
    credibility = expected / (expected + PRODUCT_SD**-2)
    mean = float(credibility @ (claims / expected) / credibility.sum())
    logs, noise = np.log((claims + 0.5) / (mean * expected + 0.5)), 1 / (mean * expected + 1)
    weights = credibility**2
    between = max(weights @ (logs**2 - noise), 0.0)
    between = (between + 2 * PRODUCT_SD**2) / (max(weights.sum() - 1, 0) + 2)
    level = np.sqrt(between * (1 + 1 / max(credibility.sum(), 1)) + 1 / claims.sum())
    slope = np.sqrt(PRODUCT_SLOPE**2 + POOL_SLOPE**2 / (1 + claims.sum() / FAMILY_CLAIMS))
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
