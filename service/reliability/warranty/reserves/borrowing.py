"""The claim rate that a product with little history borrows from the others.

The products of a family, or all products, are fitted together, each scaled by its own level. That pooled curve is the
prior of a product that has few claims or has seen little of its cover. The prior standard deviation of its level is
estimated from the differences between the products' levels. This is empirical Bayes credibility, as in Bühlmann and
Gisler (2005), "A Course in Credibility Theory and its Applications".

A pool is named by its family, and that of all products by None.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from service.reliability.errors import NotEstimable, Remedy
from service.reliability.progress import Progress, within
from service.reliability.sharing import RoundStep, Workers
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.random_effects import lot_effects
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models
from service.reliability.warranty.reserves.claim_rates import (
    BORROW,
    BorrowedRate,
    Experience,
    LentUsage,
    age_curve,
    cells_of,
    model_of,
    padded,
)
from service.reliability.warranty.reserves.fitted_claims import months_seen
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.months import added_rows, summed
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.usage import UsageRates

POOLS_AT_A_TIME = 16
_MONTHS = 2**16  # A cell's key is its lot's month times this, plus this, plus its month of report.


class RateEvidence(NamedTuple):
    """What borrowing needs to know of some products. Each member has an entry for each product."""

    claims: Array
    needs_to_borrow: Mask
    has_cells: Mask
    ages: Indices  # the months of age that its curves have
    origins: Indices
    limits: Array  # its usage limit, if it has usage rates as well; otherwise NaN
    # By month of age: its exposure, its weight, its weighted steps in log rate and log price, and its `_usage_sums`.
    by_age: Array

    @classmethod
    def of(cls, experiences: Sequence[Experience]) -> "RateEvidence":
        """Take the evidence from the products' fitted cells and curves."""
        rows = [
            (it.counts.sum(), it.needs_to_borrow, it.counts.size > 0, it.mix.ages.size, it.origin) for it in experiences
        ]
        claims, needs, has_cells, ages, origins = map(np.array, zip(*rows, strict=True))
        limits = np.array([it.mix.recorded_cover.usage_limit if it.mix.usage else None for it in experiences], float)
        by_age = np.array([_by_age(it, ages.max()) for it in experiences])
        return cls(claims, needs, has_cells, ages, origins, limits, by_age)

    @classmethod
    def joined(cls, parts: Sequence["RateEvidence"]) -> "RateEvidence":
        """Return the evidence of all these products, in order."""
        size = max(part.by_age.shape[-1] for part in parts)
        alike = [part._replace(by_age=padded(part.by_age, size)) for part in parts]
        return cls._make(map(np.concatenate, zip(*alike, strict=True)))


def _by_age(experience: Experience, size: int) -> Array:
    """Return what a product adds to its pool at each age, in seven rows.

    They hold the exposure, a weight, the weighted changes in log rate and in log price, and the three `_usage_sums`.
    """
    mix, found = experience.mix, np.zeros((7, size))
    exposure, weights, steps = found[0, : mix.ages.size], found[1, 1 : mix.ages.size], found[2:4, 1 : mix.ages.size]
    if not experience.counts.size:
        return found
    exposure[:] = experience.cells().weights.sum(axis=0) * mix.covered
    if experience.has_own_shape:
        unlimited = mix.total / mix.covered
        # Beyond the ages that any member has seen, each counts by its claims.
        weights[:] = (exposure * unlimited + 1e-3 * experience.counts.sum())[1:]
        steps[:] = weights * np.diff(np.log([unlimited, np.maximum(mix.mean_price, 1e-9)]))
    found[4:, : mix.ages.size] = _usage_sums(mix)
    return found


def _usage_sums(mix: PartMix) -> Array | float:
    """Return three rows by age, from which products' log usage rates are pooled, each weighted by its claims.

    They hold the number of claims, that number times the mean log usage rate, and that number times its mean square.
    """
    if not (mix.usage and mix.recorded_cover.usage_limit):
        return 0.0
    rates, logs = mix.curves.rates()[:, 0], mix.usage.log_medians
    return np.array([logs**0, logs, logs**2 + mix.usage.log_sd**2]) @ (rates / rates.sum(axis=0)) * mix.counts.sum()


def _lent_usage(sums: Array, limits: Array, claims: Array) -> LentUsage | None:
    """Pool the members' `_usage_sums`. The rate of a member without readings may be cut by a limit already."""
    is_read, ages = ~np.isnan(limits), np.flatnonzero(sums[0])
    if claims @ is_read < PRIORS.read_to_lend * claims.sum() or not ages.size:
        return None
    means, squares = sums[1:, ages] / sums[0, ages]
    # The spread is taken at the youngest age, which every member has whatever the scenarios are.
    by_age, sd = np.interp(np.arange(sums.shape[1]), ages, means), float(np.sqrt(squares[0] - means[0] ** 2))
    rates = UsageRates(np.zeros(1), sd, float(np.exp(means[0])), by_age)
    return LentUsage(rates, float(limits[is_read].min()), float(limits[is_read].max()))


class Lenders(NamedTuple):
    """The claims of each pool, and the rates of those that any product may borrow from."""

    claims: Mapping[str | None, float]
    rates: Mapping[str | None, BorrowedRate]

    def pools_for(self, family: str | None, own: float) -> list[str | None]:
        """Return the pool for a product with so many claims of its `own`. There is none if the others have too few."""
        pool = family if self.claims[family] - own >= PRIORS.claims_to_lend else None
        return [] if self.claims[pool] - own < min(max(own / 4, 1), PRIORS.claims_to_lend) else [pool]

    def prior_of(self, experience: Experience, family: str | None) -> BorrowedRate | None:
        """Return the rate that a product borrows, or None if it needs none or the others have too few claims."""
        own = experience.counts.sum()
        if not experience.needs_to_borrow or not (pools := self.pools_for(family, own)):
            return None
        lent = self.rates[pools[0]]
        sees_further = lent.oldest >= PRIORS.further_to_lend * months_seen(experience.by_age)
        is_alike = not experience.knows_its_parts or _shares_parts(experience, lent)
        return lent if (sees_further and is_alike) or own < PRIORS.claims_to_stand_alone else None


def lenders_of(workers: Workers, evidence: RateEvidence, families: Sequence[str | None], progress: Progress) -> Lenders:
    """Fit the pools that are needed. The workers' shares must hold the experiences that gave the `evidence`.

    Raises `NotEstimable` if no product has a claim to fit.
    """
    if not evidence.claims.any():
        raise NotEstimable(
            "No claim rate can be estimated, because there is no accepted claim within the cover other than campaign "
            "claims. Add the sales and claims of a similar product, so that its rate can be used. Or send a life "
            "`model` to /v1/warranty/forecasts.",
            [BORROW, Remedy("Forecast from a life model instead", path="/v1/warranty/forecasts")],
        )
    members: dict[str | None, list[int]] = {None: list(range(len(families)))}
    for place, family in enumerate(families):
        if family is not None:
            members.setdefault(family, []).append(place)
    lenders = Lenders({name: evidence.claims[places].sum() for name, places in members.items()}, {})
    borrowers = np.flatnonzero(evidence.needs_to_borrow).tolist()
    needed = dict.fromkeys(it for at in borrowers for it in lenders.pools_for(families[at], evidence.claims[at]))
    if not needed:
        return lenders
    pools = {name: _Pool.of(evidence, np.array(members[name])) for name in needed}
    fits = {name: _PoolFit(pool.first_rate, {}) for name, pool in pools.items()}
    # Without its own level, a young product's high rate would look like infant mortality. The levels depend in turn
    # on the curve, so both are estimated twice.
    for start in (0.0, 0.5):
        scaled = {name: pool.members(fits[name].rate) for name, pool in pools.items()}
        fits = workers.round(_AddMembers(scaled), partial(_fitted, pools, scaled), within(progress, start, start + 0.5))
    return lenders._replace(rates={name: pool.lent(name, fits[name]) for name, pool in pools.items()})


def _shares_parts(experience: Experience, lent: BorrowedRate) -> bool:
    mix = experience.mix
    costs = mix.counts * mix.prices[:, : experience.by_age.size].mean(axis=1)
    return bool(costs @ np.isin(mix.groups.parts, list(lent.part_shapes)) >= PRIORS.shared_to_borrow * costs.sum())


class _KeyedSums(NamedTuple):
    """A row of values by month of age, and a number of claims, for each key."""

    keys: Indices
    by_age: Array
    claims: Array

    @classmethod
    def added(cls, tables: Sequence["_KeyedSums"]) -> "_KeyedSums":
        keys, by_age, claims = map(np.concatenate, zip(*tables, strict=True))
        known, rows = np.unique(keys, return_inverse=True)
        return cls(known, added_rows(rows, by_age, known.size), summed(rows, claims, known.size))


class _PoolSums(NamedTuple):
    cells: _KeyedSums  # the exposure, by month of the lot and month of report
    parts: _KeyedSums  # the steps in each part's log rate, times its claims

    @classmethod
    def added(cls, sums: Sequence["_PoolSums"]) -> "_PoolSums":
        return cls(*map(_KeyedSums.added, zip(*sums, strict=True)))


class _PoolMembers(NamedTuple):
    places: Indices  # among all products
    levels: Array
    ages: int
    oldest: int

    def sums_of(self, member: Experience, level: float) -> _PoolSums:
        (lots, months), cells, mix = member.places, member.cells(), member.mix
        keys = (member.triangle.lots[lots] + 1) * _MONTHS + months
        exposure = _KeyedSums(keys, padded(level * cells.weights * mix.covered, self.ages), cells.count)
        named = (mix.groups.parts != NO_PART) & (PRIORS.further_to_lend * months_seen(member.by_age) > self.oldest)
        shapes, counts = mix.curves.shapes[named], mix.counts[named]
        steps = counts[:, None] * np.diff(shapes, prepend=shapes[:, :1])
        return _PoolSums(exposure, _KeyedSums(mix.groups.parts[named], padded(steps, self.ages), counts))


class _HasExperiences(Protocol):
    @property
    def first(self) -> int: ...

    @property
    def experiences(self) -> list[Experience]: ...


@dataclass(frozen=True)
class _AddMembers(RoundStep[_HasExperiences, dict[str | None, _PoolSums]]):
    pools: Mapping[str | None, _PoolMembers]

    def apply(self, share: _HasExperiences, progress: Progress) -> tuple[_HasExperiences, dict[str | None, _PoolSums]]:
        experiences, found = share.experiences, {}
        for name, pool in self.pools.items():
            if own := range(*pool.places.searchsorted([share.first, share.first + len(experiences)])):
                each = [pool.sums_of(experiences[pool.places[at] - share.first], pool.levels[at]) for at in own]
                found[name] = _PoolSums.added(each)
        return share, found


class _PoolFit(NamedTuple):
    rate: Array
    part_shapes: Mapping[int, Array]  # the mean shape of the log rate of each part that has a curve


class _Pool(NamedTuple):
    """The members of a pool that have fitted cells."""

    places: Indices
    claims: Array
    by_age: Array  # each one's exposure
    origin: int
    oldest: int
    log_shape: Array
    log_price: Array
    usage: LentUsage | None

    @classmethod
    def of(cls, evidence: RateEvidence, members: Indices) -> "_Pool":
        size, places = evidence.ages[members].max(), members[evidence.has_cells[members]]
        by_age = evidence.by_age[places, :, :size]
        (exposure, weights, *steps), usage_sums = np.split(by_age.sum(axis=0), [4])
        # Each step in age is a mean over the members that saw it.
        log_shape, log_price = (np.array(steps) / (weights + 1e-300)).cumsum(axis=1)
        origin, oldest = int(evidence.origins[places].min()), months_seen(exposure)
        usage = _lent_usage(usage_sums, evidence.limits[places], evidence.claims[places])
        return cls(places, evidence.claims[places], by_age[:, 0], origin, oldest, log_shape, log_price, usage)

    @property
    def first_rate(self) -> Array:
        return np.exp(self.log_shape) * self.claims.sum() / (self.by_age @ np.exp(self.log_shape)).sum()

    def members(self, rate: Array) -> _PoolMembers:
        return _PoolMembers(self.places, (self.claims + 1) / (self.by_age @ rate + 1), rate.size, self.oldest)

    def model(self, sums: _KeyedSums) -> RateModel:
        keys, exposure, counts = sums
        lots, periods = np.unique(keys // _MONTHS, return_inverse=True)[1], keys % _MONTHS - _MONTHS - self.origin
        curve = age_curve(PRIORS.rate, self.oldest, self.log_shape, PRIORS.extrapolation_reach)
        cells = cells_of(lots, periods, exposure, counts)
        return model_of(cells, curve, lot_effects(PRIORS.rate, lots.max() + 1), periods.max() + 1)

    def fitted(self, rate: Array, levels: Array, parts: _KeyedSums) -> _PoolFit:
        shapes = (parts.by_age / (parts.claims[:, None] + 1e-300)).cumsum(axis=1)
        rate = rate * self.claims.sum() / (levels @ self.by_age @ rate)
        return _PoolFit(rate, dict(zip(parts.keys.tolist(), shapes, strict=True)))

    def lent(self, family: str | None, fit: _PoolFit) -> BorrowedRate:
        claims, expected = self.claims, self.by_age @ fit.rate
        credibility = expected / (expected + PRIORS.product_rate_sd**-2)
        mean = float(credibility @ (claims / expected) / credibility.sum())
        logs, noise = np.log((claims + 0.5) / (mean * expected + 0.5)), 1 / (mean * expected + 1)
        weights = credibility**2
        between = max(weights @ (logs**2 - noise), 0.0)
        between = (between + 2 * PRIORS.product_rate_sd**2) / (max(weights.sum() - 1, 0) + 2)
        level = np.sqrt(between * (1 + 1 / max(credibility.sum(), 1)) + 1 / claims.sum())
        pooled_variance = PRIORS.pooled_slope_sd**2 / (1 + claims.sum() / PRIORS.claims_to_lend)
        slope = np.sqrt(PRIORS.product_slope_sd**2 + pooled_variance)
        source, log_rate = "all_products" if family is None else "family", np.log(mean * fit.rate)
        by_age = self.by_age.sum(axis=0) * fit.rate
        log_price = self.log_price - np.log(by_age @ np.exp(self.log_price) / by_age.sum())
        return BorrowedRate(
            source, log_rate, log_price, fit.part_shapes, self.oldest, float(level), float(slope), self.usage
        )


def _fitted(
    pools: Mapping[str | None, _Pool],
    members: Mapping[str | None, _PoolMembers],
    answers: Iterator[dict[str | None, _PoolSums]],
) -> dict[str | None, _PoolFit]:
    sums: dict[str | None, _PoolSums] = {}
    for answer in answers:
        sums |= {name: _PoolSums.added([sums[name], own]) if name in sums else own for name, own in answer.items()}
    names, found = list(pools), {}
    for some in (names[first : first + POOLS_AT_A_TIME] for first in range(0, len(names), POOLS_AT_A_TIME)):
        for name, fit in zip(some, fit_rate_models([pools[it].model(sums[it].cells) for it in some]), strict=True):
            found[name] = pools[name].fitted(fit.rate, members[name].levels, sums[name].parts)
    return found
