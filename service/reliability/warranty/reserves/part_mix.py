"""A product's claims split into groups, each with its own age curve, usage rates and cost.

The age-period-cohort model in `claim_rates` then fits the sum of these curves to the product's lots and months. So the
groups say how the claims and their cost are shared out at each age, and how the sum goes on beyond the oldest age.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.reliability.errors import InvalidInput, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.bursts import LASTING_SHARE, Burst, find_bursts
from service.reliability.warranty.reserves.costs import deflated_costs, depends_on_age, net_costs, relative_prices
from service.reliability.warranty.reserves.fitted_claims import FittedClaims, months_seen
from service.reliability.warranty.reserves.groups import ClaimGroups, part_groups, with_cost_bands
from service.reliability.warranty.reserves.history import NO_PART, Cover, History
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.part_curves import CurveFrame, PartCurves, fit_part_curves
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.recalls import Cells, find_recall
from service.reliability.warranty.reserves.usage import UsageRates, usage_rates, where_readings_stop

BURST_SEARCHES = 3  # each finds up to one more burst in every group
MOST_RECALL_SEARCHES = 8  # Only so many groups are searched for a recall, to bound the time of a fit.


@dataclass(frozen=True, eq=False)
class PartMix:
    """The groups' fitted curves and prices, for every month of age that any cover needs."""

    groups: ClaimGroups
    counts: Array  # the fitted claims of each group
    curves: PartCurves
    prices: Array  # by group and age: the cost of a claim, over the mean cost so far
    usage: UsageRates | None
    recorded_cover: Cover  # the age and the usage up to which claims were recorded
    bursts: Sequence[Burst] = ()

    @property
    def ages(self) -> Array:
        """The middle of each month of age."""
        return np.arange(0.5, len(self.curves.basis))

    def rates(self, cover: Cover) -> Array:
        """Return the covered claims for each unit-month under this cover, by group, design and month of age."""
        covered = self.usage.covered(cover.usage_limit, self.ages)[:, None] if self.usage else 1.0
        return self.curves.under_cover(cover.months).rates() * covered

    @cached_property
    def recorded(self) -> Array:
        """The rates at which the claims on record arose."""
        return self.rates(self.recorded_cover)

    @cached_property
    def total(self) -> Array:
        """The recorded rate of all groups together at each age, for the first design."""
        return self.recorded[:, 0].sum(axis=0)

    @cached_property
    def covered(self) -> Array:
        """The share of the failures at each age that the recorded limit on usage leaves covered."""
        return self.total / self.curves.rates()[:, 0].sum(axis=0)

    @property
    def mean_price(self) -> Array:
        """The relative cost of a recorded claim at each age, over all groups."""
        return (self.recorded[:, 0] * self.prices).sum(axis=0) / self.total

    def with_shapes(self, shapes: Mapping[int, Array], exposure: Array) -> "PartMix":
        """Give these parts other shapes of log rate. Each keeps its claims over the `exposure` by month of age."""
        offset = np.zeros(self.prices.shape)
        for row, part, own in zip(offset, self.groups.parts.tolist(), self.curves.shapes, strict=True):
            row[:] = shapes.get(part, own)[: own.size] - own
        seen = self.recorded[:, 0, : exposure.size] * exposure + 1e-300
        offset -= offset[:, [0]]
        offset -= np.log(np.average(np.exp(offset[:, : exposure.size]), axis=1, weights=seen))[:, None]
        return replace(self, curves=self.curves._replace(offset=offset))

    def usual(self, fitted: FittedClaims) -> Array:
        """Return the number of fitted claims in each row, which is 0 in a burst."""
        return fitted.number * ~in_bursts(self.bursts, self.groups.of_claim, fitted.reported)

    def expected_claims(self, fitted: FittedClaims, by_age: Array | float = 1.0) -> Array:
        """Return the claims that each group's curve, times `by_age`, gives in each fitted cell. A burst's are 0."""
        rates, designs = (self.recorded * by_age)[..., : fitted.exposure.shape[1]], fitted.triangle.designs[fitted.lots]
        expected = np.zeros((len(rates), designs.size))
        for design in range(rates.shape[1]):
            expected[:, designs == design] = rates[:, design] @ fitted.exposure[designs == design].T
        for burst in self.bursts:
            expected[burst.group, (fitted.months >= burst.start) & (fitted.months < burst.stop)] = 0
        return expected

    def burst_shares(self, reported: Indices) -> Array:
        """Return the share of each claim that came on top of the usual ones, given its month of report."""
        shares = np.zeros(reported.size)
        for burst in self.bursts:
            shares[in_bursts([burst], self.groups.of_claim, reported)] = 1 - burst.expected / burst.observed
        return shares

    def rise_with_bursts(self, fitted: FittedClaims) -> float:
        """Return the multiple of the claim rate if the bursts that name no part prove to be no campaigns.

        One that has not faded by the last month may be the new level. One that has faded is the exception only if
        there are claims enough to show the rule. Otherwise it may come again as often as it has so far.
        """
        is_unnamed, usual = self.groups.parts == NO_PART, max(self.counts.sum(), 1.0)
        # Every band of cost has a copy of the same burst.
        bursts = sorted({burst._replace(group=0) for burst in self.bursts if is_unnamed[burst.group]})
        if not bursts:
            return 1.0
        rise, latest, month = 0.0, bursts[-1], fitted.months.max()
        if usual < PRIORS.claims_to_stand_alone:
            rise = (usual + sum(it.observed for it in bursts)) / (usual + sum(it.expected for it in bursts)) - 1
        at_the_end = fitted.number @ (is_unnamed[self.groups.of_claim] & (fitted.reported == month))
        if latest.stop > month and at_the_end * (latest.stop - latest.start) > LASTING_SHARE * latest.observed:
            share = self.counts[is_unnamed].sum() / usual
            rise = max(rise, share * (latest.observed / max(latest.expected, 1.0) - 1))
        return 1 + max(float(rise), 0.0)

    def relative_rate(self, designs: Indices, months: Indices) -> Array:
        """Return the fitted rate in each of these cells over `total`, by age. It lacks the groups that had a burst."""
        rate = (self.recorded.sum(axis=0) / self.total)[designs]
        for burst in self.bursts:
            within = (months >= burst.start) & (months < burst.stop)
            rate[within] -= self.recorded[burst.group, designs[within]] / self.total
        return rate.clip(0) if self.bursts else rate


def in_bursts(bursts: Sequence[Burst], groups: Indices, months: Indices) -> Mask:
    """Mark the claims, of these groups and months of report, that belong to a burst."""
    marks = [(groups == burst.group) & (months >= burst.start) & (months < burst.stop) for burst in bursts]
    return np.any([np.zeros(groups.size, bool), *marks], axis=0)


def fit_part_mix(history: History, fitted: FittedClaims, months_of_age: int, inflation: float) -> PartMix:
    """Group a product's claims, and fit each group's usage rates, age curve and cost, without any bursts.

    The rare parts and the claims that name none are one group while bursts are sought. They are then put into bands of
    cost if their cost depends on age.
    """
    claims, limit = history.claims, history.terms.usage_limit
    # It takes twice the evidence to overrule a limit that the caller stated.
    counted, least_due = fitted.number > 0, PRIORS.due_beyond_an_end * (2 if limit else 1)
    stop = where_readings_stop(claims.usage[counted], fitted.ages[counted], least_due)
    if limit:
        _refuse_other_unit(history, limit, stop)
    cover = Cover(float(fitted.triangle.widths.sum()), stop if stop and (not limit or stop < 0.9 * limit) else limit)
    groups = part_groups(claims.part, fitted.number, [change.part for change in history.changes])
    mix = _fit_groups(history, fitted, groups, [], cover, months_of_age)
    for _ in range(BURST_SEARCHES):
        if not (more := _more_bursts(mix, fitted) or _recalls(mix, fitted)):
            break
        mix = _fit_groups(history, fitted, groups, [*mix.bursts, *more], cover, months_of_age)

    number = mix.usual(fitted)
    costs = deflated_costs(claims._replace(number=number), fitted.ages, inflation)
    if depends_on_age(costs, number * (groups.parts[groups.of_claim] == NO_PART), fitted.ages):
        rest, groups = groups.parts.size - 1, with_cost_bands(groups, claims.part, number, costs)
        bands = range(rest, groups.parts.size)
        bursts = [
            it._replace(group=group) for it in mix.bursts for group in (bands if it.group == rest else [it.group])
        ]
        mix = _fit_groups(history, fitted, groups, bursts, cover, months_of_age)
    reach = PRIORS.cost_reach * months_seen(fitted.exposure.sum(axis=0))
    costs = net_costs(costs, claims, groups, history.terms.cost_per_claim)
    return replace(mix, prices=relative_prices(costs, number, groups, fitted.ages, np.minimum(mix.ages, reach)))


def _refuse_other_unit(history: History, limit: float, stop: float | None) -> None:
    """Refuse readings that `stop` far short of the limit, or that are mostly far past it."""
    readings = history.claims.usage[history.claims.usage > 0]
    if stop and limit > PRIORS.most_raised_limit * stop:
        found = f"stop at {stop:,.0f}, far short of"
    elif readings.size >= PRIORS.fewest_readings and np.median(readings) > PRIORS.most_raised_limit * limit:
        found = f"have a median of {np.median(readings):,.0f}, far past"
    else:
        return
    raise InvalidInput(
        f"The usage readings of {history.name} {found} the `usage_limit` of {limit:,.0f}. Give the readings and the "
        "limit in the same unit.",
        "/usage_limit",
        [Remedy("Give the limit in the unit of the readings", ask="usage_limit")],
    )


def _fit_groups(
    history: History, fitted: FittedClaims, groups: ClaimGroups, bursts: Sequence[Burst], cover: Cover, size: int
) -> PartMix:
    """Fit the usage rates and the curves of these groups. The prices are left at 1, for the caller to fit."""
    number, count = fitted.number * ~in_bursts(bursts, groups.of_claim, fitted.reported), groups.parts.size
    ages, reliable, limit = np.arange(0.5, size), (number > 0) & fitted.has_usage_age, cover.usage_limit
    usage = usage_rates(history.claims.usage[reliable], fitted.ages[reliable], groups.of_claim[reliable], count, limit)
    change_sds = np.zeros((count, len(history.changes)))
    for sds, change in zip(change_sds.T, history.changes, strict=True):
        sds[:] = (
            PRIORS.whole_change_sd if change.part is None else PRIORS.part_change_sd * (groups.parts == change.part)
        )
    ones = np.ones((count, size))
    curves = fit_part_curves(
        fitted.classes(groups, number, bursts, size),
        CurveFrame(months_seen(fitted.exposure.sum(axis=0)), cover.months, groups.parts != NO_PART, change_sds),
        usage.covered(limit, ages) if usage else ones,
    )
    return PartMix(groups, summed(groups.of_claim, number, count), curves, ones, usage, cover, bursts)


def _more_bursts(mix: PartMix, fitted: FittedClaims) -> list[Burst]:
    if (number := mix.usual(fitted)).sum() < PRIORS.fewest_in_burst:
        return []
    first, groups = int(fitted.months.min()), mix.groups.of_claim
    shape = mix.counts.size, int(fitted.months.max()) + 1 - first
    expected = np.array([summed(fitted.months - first, row, shape[1]) for row in mix.expected_claims(fitted)])
    counts = cross_sums(groups, (fitted.reported - first).clip(0, shape[1] - 1), number, *shape)

    def is_widespread(burst: Burst) -> bool:
        """Whether the lots that have most of the burst's claims are also a good part of the units that could claim."""
        rows, cells = in_bursts([burst], groups, fitted.reported), fitted.months >= burst.start
        lots = fitted.triangle.lots.size
        observed = summed(fitted.triangle.lot_of_claim[rows].clip(0), number[rows], lots)
        units = summed(fitted.lots[cells], fitted.exposure[cells].sum(axis=1), lots)
        order = np.argsort(-observed / np.maximum(units, 1e-300))
        most = order[: np.searchsorted(observed[order].cumsum(), 0.8 * observed.sum()) + 1]
        is_large = (
            mix.groups.parts[burst.group] != NO_PART or burst.observed >= PRIORS.large_burst_ratio * burst.expected
        )
        return bool(is_large and units[most].sum() >= PRIORS.widespread_share * units.sum())

    found = find_bursts(counts, expected, first, is_widespread)
    fewest = np.where(mix.groups.parts == NO_PART, PRIORS.fewest_in_unnamed_burst, 0)
    return [
        new for new in found if new.observed >= fewest[new.group] and not any(_overlap(new, old) for old in mix.bursts)
    ]


def _recalls(mix: PartMix, fitted: FittedClaims) -> list[Burst]:
    """Seek a campaign on the oldest units in each group whose curve rises with age."""
    by_age = fitted.exposure.sum(axis=0)
    rates = mix.recorded[:, 0, : by_age.size]
    # A group's rise is its mean rate over the whole cover, divided by its mean rate at the ages seen so far.
    rises = rates.mean(axis=1) * by_age.sum() / np.maximum(rates @ by_age, 1e-300)
    rising = np.flatnonzero((rises > PRIORS.rise_to_check) & (mix.counts >= PRIORS.fewest_in_burst))
    if not rising.size:
        return []
    number, expected, exposure = mix.usual(fitted), mix.expected_claims(fitted), fitted.exposure.sum(axis=1)
    rows = np.flatnonzero(number)
    counts = cross_sums(mix.groups.of_claim[rows], fitted.cells_of(rows), number[rows], *expected.shape)
    found = []
    for group in rising[np.argsort(-(mix.counts * rises)[rising])[:MOST_RECALL_SEARCHES]].tolist():
        cells = Cells(fitted.triangle.lots[fitted.lots], fitted.months, counts[group], expected[group])
        if run := find_recall(cells, is_steep=bool(rises[group] > PRIORS.rise_of_steep_curve)):
            within = (fitted.months >= run[0]) & (fitted.months < run[1])
            others, observed = ~within & (cells.expected > 0), float(cells.counts[within].sum())
            # The curve has bent to fit the campaign, so the usual claims come from the mean rate of the other months.
            usual = cells.counts[others].sum() * exposure[within].sum() / max(exposure[others].sum(), 1e-300)
            found.append(Burst(group, *run, observed, min(float(usual), observed)))
    return [new for new in found if not any(_overlap(new, old) for old in mix.bursts)]


def _overlap(one: Burst, other: Burst) -> bool:
    return one.group == other.group and one.start < other.stop and other.start < one.stop
