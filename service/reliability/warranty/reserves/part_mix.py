"""A product's claims split into groups, each with its own age curve, usage rates and cost.

The age-period-cohort model in `claim_rates` then fits the sum of these curves to the product's lots and months. So the
groups say how the claims and their cost are shared out at each age, and how the sum goes on beyond the oldest age.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.bursts import Burst, find_bursts
from service.reliability.warranty.reserves.costs import deflated_costs, relative_prices
from service.reliability.warranty.reserves.fitted_claims import FittedClaims, months_seen
from service.reliability.warranty.reserves.groups import ClaimGroups, claim_groups
from service.reliability.warranty.reserves.history import NO_PART, History
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.part_curves import PartCurves, fit_part_curves
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.usage import UsageRates, usage_rates, where_readings_stop

BURST_SEARCHES = 3  # each finds up to one more burst in every group


@dataclass(frozen=True, eq=False)
class PartMix:
    """The groups' fitted curves and prices, for every month of age that any cover needs."""

    groups: ClaimGroups
    counts: Array  # the fitted claims of each group
    curves: PartCurves
    prices: Array  # by group and age: the cost of a claim, over the mean cost so far
    usage: UsageRates | None
    recorded_limit: float | None  # the usage up to which claims were recorded
    bursts: Sequence[Burst] = ()

    @property
    def ages(self) -> Array:
        """The middle of each month of age."""
        return np.arange(len(self.curves.basis)) + 0.5

    def rates(self, usage_limit: float | None) -> Array:
        """Return the covered claims for each unit-month under this limit, by group, design and month of age."""
        return self.curves.rates() * (self.usage.covered(usage_limit, self.ages)[:, None] if self.usage else 1.0)

    @cached_property
    def recorded(self) -> Array:
        """The rates at which the claims on record arose."""
        return self.rates(self.recorded_limit)

    @cached_property
    def total(self) -> Array:
        """The recorded rate of all groups together at each age, for the first design."""
        return self.recorded[:, 0].sum(axis=0)

    def relative_rate(self, designs: Indices, months: Indices) -> Array:
        """Return the fitted rate in each of these cells over `total`, by age. It lacks the groups that had a burst."""
        rate = self.recorded.sum(axis=0)[designs]
        for burst in self.bursts:
            within = (months >= burst.start) & (months < burst.stop)
            rate[within] -= self.recorded[burst.group, designs[within]]
        return (rate / self.total).clip(0)


def in_bursts(bursts: Sequence[Burst], groups: Indices, months: Indices) -> Mask:
    """Mark the claims, of these groups and months of report, that belong to a burst."""
    marks = [(groups == burst.group) & (months >= burst.start) & (months < burst.stop) for burst in bursts]
    return np.any([np.zeros(groups.size, bool), *marks], axis=0)


def fit_part_mix(history: History, fitted: FittedClaims, months_of_age: int, inflation: float) -> PartMix:
    """Group a product's claims, and fit each group's usage rates, age curve and cost, without any bursts."""
    claims, size = history.claims, months_of_age
    costs = deflated_costs(history, fitted.ages, inflation)
    changed = [change.part for change in history.changes if change.part is not None]
    groups = claim_groups(claims.part, fitted.number, costs, changed)
    count, ages = groups.parts.size, np.arange(size) + 0.5
    oldest = months_seen(fitted.exposure.sum(axis=0))

    limit, stop = history.terms.usage_limit, where_readings_stop(claims.usage[fitted.number > 0])
    recorded = stop if stop and (not limit or stop < 0.9 * limit) else limit
    reliable = (fitted.number > 0) & fitted.has_usage_age
    usage = usage_rates(claims.usage[reliable], fitted.ages[reliable], groups.of_claim[reliable], count, recorded)
    covered = usage.covered(recorded, ages) if usage else np.ones((count, size))
    change_sds = np.zeros((count, len(history.changes)))
    for sds, change in zip(change_sds.T, history.changes, strict=True):
        sds[:] = PRIORS.part_change_sd * (0.5 if change.part is None else groups.parts == change.part)

    bursts: list[Burst] = []
    for search in range(BURST_SEARCHES + 1):
        number = fitted.number * ~in_bursts(bursts, groups.of_claim, fitted.reported)
        curves = fit_part_curves(fitted.classes(groups, number, bursts, size), ages, oldest, covered, change_sds)
        mix = PartMix(groups, summed(groups.of_claim, number, count), curves, covered, usage, recorded, bursts)
        if search == BURST_SEARCHES or not (more := _more_bursts(mix, fitted, number)):
            break
        bursts = [*bursts, *more]
    prices = relative_prices(costs, number, groups, fitted.ages, np.minimum(ages, PRIORS.cost_reach * oldest))
    return replace(mix, prices=prices)


def _more_bursts(mix: PartMix, fitted: FittedClaims, number: Array) -> list[Burst]:
    if number.sum() < PRIORS.fewest_in_burst:
        return []
    first, groups, designs = int(fitted.months.min()), mix.groups.of_claim, fitted.triangle.designs[fitted.lots]
    shape = mix.counts.size, int(fitted.months.max()) + 1 - first
    rates = mix.recorded[..., : fitted.exposure.shape[1]]
    by_cell = sum((rates[:, it] @ fitted.exposure.T) * (designs == it) for it in range(rates.shape[1]))
    expected = np.array([summed(fitted.months - first, row, shape[1]) for row in np.asarray(by_cell)])
    for burst in mix.bursts:
        expected[burst.group, burst.start - first : burst.stop - first] = 0
    counts = cross_sums(groups, (fitted.reported - first).clip(0, shape[1] - 1), number, *shape)

    def is_widespread(burst: Burst) -> bool:
        """Whether the lots that have most of the burst's claims are also a good part of the units that could claim."""
        rows, cells = in_bursts([burst], groups, fitted.reported), fitted.months >= burst.start
        lots = fitted.triangle.lots.size
        observed = summed(fitted.triangle.lot_of_claim[rows].clip(0), number[rows], lots)
        units = summed(fitted.lots[cells], fitted.exposure[cells].sum(axis=1), lots)
        order = np.argsort(-observed / np.maximum(units, 1e-300))
        most = order[: np.searchsorted(observed[order].cumsum(), 0.8 * observed.sum()) + 1]
        is_one_part = mix.groups.parts[burst.group] != NO_PART or mix.counts.size > 1
        return bool(is_one_part and units[most].sum() >= PRIORS.widespread_share * units.sum())

    found = find_bursts(counts, expected, first, is_widespread)
    return [new for new in found if not any(_overlap(new, old) for old in mix.bursts)]


def _overlap(one: Burst, other: Burst) -> bool:
    return one.group == other.group and one.start < other.stop and other.start < one.stop
