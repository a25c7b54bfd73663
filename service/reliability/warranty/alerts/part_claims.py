"""The claims of each part, and what any unit would usually have had of them.

A part's usual claims are the product of three terms: a unit's exposure, a rate for each development month, and a factor
for each calendar month. The rates are the part's own claims over their exposure.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.calendar_factors import CalendarCells
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.bursts import Burst
from service.reliability.warranty.reserves.history import NO_PART
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.part_mix import in_bursts
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS
from service.reliability.warranty.reserves.unrecorded_parts import recorded_shares

RECENT_MONTHS = 3  # a whole quarter, since claims may come in batches
CHANGE_VARIANCE = RESERVE_PRIORS.part_change_sd**2


@dataclass(frozen=True, eq=False)
class PartClaims:
    """The claims of one part of a product, or of all its parts together if `part` is None."""

    cohorts: Cohorts
    part: int | None
    rows: Indices  # among the history's claims
    number: Array  # the claims in each of those rows
    first: Array  # likewise, but a unit counts only once, so that one troublesome unit cannot raise an alert
    usual_calendar: Array  # the factors that `calendar` is shrunk towards
    calendar: Array  # the factor of each of the cohorts' months; it is 0 during a campaign
    in_use: Array  # for each of those months: 1, or near 0 if the part's number was not in use
    design_factors: Array | None = None  # the rate that is usual for each design, over that of the first
    build_factors: Array | None = None  # likewise for each month of build, after a fix that was not stated
    kept: Mask | None = None  # the strata that count, if not all do

    @property
    def is_weighted(self) -> bool:
        """Whether any of `weights` may differ from 1."""
        return any(it is not None for it in (self.design_factors, self.build_factors, self.kept))

    @property
    def weights(self) -> Array:
        """The rate that is usual for each stratum, over that of the first design. It is 0 if it does not count."""
        designs = self.cohorts.design_of_stratum
        factors = np.ones(designs.size) if self.design_factors is None else self.design_factors[designs]
        if self.build_factors is not None:
            factors = factors * self.build_factors[self.cohorts.build_of_stratum]
        return factors if self.kept is None else factors * self.kept

    @cached_property
    def stratum(self) -> Indices:
        """The stratum of each claim."""
        return self.cohorts.stratum_of_claim[self.rows]

    @cached_property
    def development(self) -> Indices:
        """The development month of each claim."""
        return self.cohorts.development_of_claim[self.rows]

    @cached_property
    def exposure(self) -> Array:
        """One unit's exposure, by cohort and development month."""
        return self.cohorts.by_development(self.cohorts.exposure * self.calendar)

    @cached_property
    def total_exposure(self) -> Array:
        """The exposure of all the units, by development month."""
        return (self.cohorts.units(self.weights) if self.is_weighted else self.cohorts.all_units) @ self.exposure

    @property
    def priority(self) -> float:
        """Its share of the chance of a false alarm is in proportion to this. A part that claims more matters more."""
        return float(np.sqrt(self.first.sum()))

    def counts(self, number: Array) -> Array:
        """Add up a number for each claim by development month."""
        return summed(self.development, number, self.cohorts.developments)

    @cached_property
    def expected(self) -> Array:
        """The first claims that one unit of each cohort would usually have had by now."""
        return self.exposure @ (self.counts(self.first) / np.maximum(self.total_exposure, 1e-300))

    @property
    def due(self) -> Array:
        """The first claims that are usual for each stratum."""
        return self.cohorts.stratum_units * self.weights * self.expected[self.cohorts.of_stratum]

    def compared(self, chosen: Mask, number: Array) -> Comparisons:
        """Compare the `chosen` strata with the others. `number` is either `number` or `first`."""
        inside = self.cohorts.units(self.weights * chosen) @ self.exposure
        return Comparisons.of(
            self.counts(number * chosen[self.stratum]), self.counts(number), inside, self.total_exposure
        )

    def only(self, kept: Mask) -> "PartClaims":
        """Keep only these strata, and their claims."""
        own, kept = kept[self.stratum], kept if self.kept is None else kept & self.kept
        return replace(self, rows=self.rows[own], number=self.number[own], first=self.first[own], kept=kept)

    def with_change(self, time: float, shown_by: Mask | None = None, most: float = np.inf) -> "PartClaims":
        """Allow for the change of design at this time, by the factor that the strata `shown_by` show, up to `most`."""
        is_changed, shown = self.cohorts.designs_from(time), self if shown_by is None else self.only(shown_by)
        compared = shown.compared(is_changed[self.cohorts.design_of_stratum], shown.first)
        factor = np.clip(np.exp(compared.best(0.0, CHANGE_VARIANCE)[0]), PRIORS.least_fix_factor, most)
        factors = np.where(is_changed, factor, 1.0)
        return replace(self, design_factors=factors if self.design_factors is None else factors * self.design_factors)

    def with_fall(self, build: int, factor: float) -> "PartClaims":
        """Lower the usual rate by this factor, from this month of build on."""
        factors = np.where(np.arange(self.cohorts.builds.size) >= build, max(factor, PRIORS.least_fix_factor), 1.0)
        return replace(self, build_factors=factors if self.build_factors is None else factors * self.build_factors)

    def with_calendar_of(self, kept: Mask) -> "PartClaims":
        """Fit the calendar factors again on these strata alone, so that a defect elsewhere cannot shape them."""
        cells, own = CalendarCells(self.cohorts, self.cohorts.units(self.weights * kept)), kept[self.stratum]
        return replace(self, calendar=cells.factors(self.rows[own], self.first[own], self.usual_calendar))

    def without_excess(self, part: "PartClaims", chosen: Mask) -> "PartClaims":
        """Among the claims of all parts, scale one part's on the `chosen` rows down to its usual rate."""
        is_explained = np.isin(self.rows, part.rows[chosen[part.stratum]])
        factors = np.where(is_explained, 1 / max(part.compared(chosen, part.first).ratio, 1), 1)
        return replace(self, number=self.number * factors, first=self.first * factors)


def campaigns(cohorts: Cohorts) -> list[Burst]:
    """Return those of the reserve's bursts that look like a campaign, and so are left out of the scan.

    A campaign reaches many builds at once, among them units that had long been in service. A burst on a few builds, or
    on new units alone, is what the scan is there to find. So is one that goes on while older builds are spared.
    """
    mix, stratum = cohorts.task.experience.mix, cohorts.stratum_of_claim

    def is_campaign(burst: Burst) -> bool:
        number = cohorts.number * in_bursts([burst], mix.groups.of_claim, cohorts.fitted.reported)
        exposure = cohorts.exposure @ ((cohorts.months >= burst.start) & (cohorts.months < burst.stop))
        watched = summed(cohorts.build_of_stratum, cohorts.stratum_units * exposure[cohorts.of_stratum])
        watched /= max(watched.sum(), 1e-300)
        extra = summed(cohorts.build_of_stratum[stratum], number, watched.size) - burst.expected * watched
        builds = np.argmax(np.sort(extra)[::-1].cumsum() >= PRIORS.most_of_a_burst * extra.sum()) + 1
        in_service = number @ (cohorts.triangle.lots[cohorts.cohort_of_claim] < burst.start - 1)
        if builds < PRIORS.builds_in_a_campaign or 2 * in_service <= number.sum():
            return False
        is_recent = cohorts.fitted.reported > cohorts.months[-1] - RECENT_MONTHS
        recent = cohorts.number @ (is_recent & (mix.groups.of_claim == burst.group)) / RECENT_MONTHS
        goes_on = recent > number.sum() / (burst.stop - burst.start) / 2
        # The builds are spared up to where they have fallen furthest behind their share of the excess.
        spared = watched.cumsum() - extra.cumsum() / extra.sum()
        return bool(not goes_on or spared.max() < PRIORS.spared_by_a_defect)

    return list(filter(is_campaign, mix.bursts))


def part_claims(cohorts: Cohorts, bursts: list[Burst]) -> dict[int | None, PartClaims]:
    """Return the claims of all parts together under None, and then those of each part that has any.

    The claims in these `bursts` are left out. So are the few that cannot be traced to a unit, where the rest can.
    """
    claims, groups = cohorts.history.claims, cohorts.task.experience.mix.groups
    # A campaign's first claims and its late reports may lie beside its burst, or in the batch before or after it.
    margin = cohorts.triangle.cycle.size
    bursts = [burst._replace(start=burst.start - margin, stop=burst.stop + margin) for burst in bursts]
    number = cohorts.number * ~in_bursts(bursts, groups.of_claim, cohorts.fitted.reported)
    number *= cohorts.traced.is_placed
    rows = np.flatnonzero(number > 0)
    rows = rows[np.lexsort((claims.reported[rows], claims.sale[rows], claims.part[rows]))]
    is_unit = claims.exact[rows] & (cohorts.history.sales.units[claims.sale[rows]] == 1)
    is_repeat = (np.diff(claims.sale[rows], prepend=-1) == 0) & (np.diff(claims.part[rows], prepend=-2) == 0)
    first = np.where(is_unit, ~is_repeat, number[rows])

    is_open = np.ones((groups.parts.size, cohorts.months.size))
    for burst in bursts:
        is_open[burst.group, (cohorts.months >= burst.start) & (cohorts.months < burst.stop)] = 0
    by_group = summed(groups.of_claim, number, groups.parts.size) + 1e-9
    cells, open_share = CalendarCells(cohorts, cohorts.all_units), by_group @ is_open / by_group.sum()
    # A burst on one part must not become the busy season of the others.
    is_calm = ~np.isin(groups.of_claim[rows], [burst.group for burst in cohorts.task.experience.mix.bursts])
    shared = cells.factors(rows[is_calm], first[is_calm], np.ones(cohorts.months.size))
    shared = shared * recorded_shares(cohorts.history, cohorts.months)

    def of_part(part: int | None, own: slice, usual: Array) -> PartClaims:
        in_use = np.ones(usual.size) if part is None else cells.months_in_use(rows[own], first[own], usual)
        calendar = cells.factors(rows[own], first[own], usual * in_use)
        return PartClaims(cohorts, part, rows[own], number[rows[own]], first[own], usual * in_use, calendar, in_use)

    found: dict[int | None, PartClaims] = {None: of_part(None, slice(None), open_share)}
    parts, starts = np.unique(claims.part[rows], return_index=True)
    for part, start, stop in zip(parts.tolist(), starts, [*starts[1:], rows.size], strict=False):
        if part != NO_PART:
            found[part] = of_part(part, slice(start, stop), shared * is_open[groups.of_claim[rows[start]]])
    return found
