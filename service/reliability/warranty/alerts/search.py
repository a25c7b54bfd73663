"""From the runs that stand out to one finding for each problem.

The run with the most evidence, of any part or of all parts together, is taken first. Its units are then set aside, and
the scan is repeated. So the runs that overlap a problem, and the attributes that merely go with it, raise no further
alert. See Zhang, Assunção and Kulldorff (2010), "Spatial scan statistics adjusted for multiple clusters".
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from service.reliability.types import Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.design_changes import fix_dates, with_improvements
from service.reliability.warranty.alerts.findings import Fall, Finding, Variant
from service.reliability.warranty.alerts.lots import (
    BuildLots,
    LotCounts,
    Variation,
    lot_variance,
    own_variance,
    pooled_variation,
)
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.scan import Run, RunScan, rough_squared_scores
from service.reliability.warranty.reserves.history import Attribute
from service.reliability.warranty.reserves.months import summed


class Search:
    """The search of one product. `scanned` are its claims to look at. `priorities` adds up those of all products."""

    def __init__(
        self,
        cohorts: Cohorts,
        scanned: Sequence[PartClaims],
        priorities: float,
        false_alarm_probability: float,
    ) -> None:
        self.cohorts = cohorts
        self.attributes = attributes = cohorts.attributes
        each = PRIORS.share_for_attributes / max(len(attributes), 1)
        shares = [1 - each * len(attributes), *[each] * len(attributes)]
        self.scans = [
            RunScan(BuildLots(cohorts, attribute), share, priorities, false_alarm_probability)
            for attribute, share in zip([None, *attributes], shares, strict=True)
        ]
        self.usual = {own.part: own for own in scanned}
        self.variations = [self._variations(scan.lots) for scan in self.scans]
        for own in filter(fix_dates, scanned):
            self.usual[own.part] = with_improvements(own, run.chosen if (run := self._best(own)) else None)
        self.findings: list[Finding] = []
        self.variants: list[Variant] = []
        self.falls: list[Fall] = []
        self.lacking: dict[int | None, Mask] = {}  # by part: the strata that seem not to have it

    def _variations(self, lots: BuildLots) -> dict[int | None, Variation]:
        """The parts together give a variance, which each part's own lots may raise."""
        counts = {part: LotCounts.of(lots, claims).telling() for part, claims in self.usual.items()}
        pooled = pooled_variation([own for part, own in counts.items() if part is not None])
        return {
            part: pooled._replace(lot=lot_variance([own]) if part is None else own_variance(own, pooled.lot))
            for part, own in counts.items()
        }

    def _best(self, claims: PartClaims) -> Run | None:
        runs = (scan.best(claims, it[claims.part]) for scan, it in zip(self.scans, self.variations, strict=True))
        return max(filter(None, runs), key=lambda run: run.evidence, default=None)

    def run(self) -> None:
        """Fill in `findings`, `variants` and `falls`."""
        left, taken = dict(self.usual), Counter[int | None]()
        best = {part: run for part, claims in left.items() if (run := self._best(claims))}
        while best:
            part = max(best, key=lambda part: best[part].evidence)
            claims, run = left[part], best[part]
            taken[part] += 1
            if fall := _fall_after(claims, run, sum(self.variations[0][part])):
                self.falls.append(Fall(part, self.cohorts.builds[fall[0]], fall[1]))
                self.usual[part], changed = self.usual[part].with_fall(*fall), {part: claims.with_fall(*fall)}
            else:
                kept = ~self._settle(claims, run)
                others = [own for own in best if part is None or own == part]
                changed = {own: left[own].only(kept).with_calendar_of(kept) for own in others}
                if part is not None and None in best:
                    changed[None] = left[None].without_excess(claims, run.chosen)
            left |= changed
            for own in changed:
                del best[own]
                if taken[own] < PRIORS.most_runs_of_a_part and (again := self._best(left[own])):
                    best[own] = again

    def _settle(self, claims: PartClaims, run: Run) -> Mask:
        """Record what the run shows, and return the strata to set aside."""
        chosen, part = run.chosen & (claims.weights > 0), claims.part
        if part is not None:
            lacking, other = _lacking(claims, run), self._replaced(claims, chosen)
            if lacking.any() or other is not None:
                lacking = lacking if lacking.any() else ~chosen
                self.variants.append(Variant(part, other))
                self.lacking[part] = lacking | self.lacking.get(part, False)
                return lacking
        values = {it.name: it.labels[run.value] for it in self.attributes if it is run.lots.attribute}
        for it, variations in zip(self.attributes, self.variations[1:], strict=True):
            if it.name not in values and (value := _narrower(claims, chosen, it, variations)) >= 0:
                values[it.name], chosen = it.labels[value], chosen & (it.of_sale == value)
        first, last = self.cohorts.builds[[run.start, run.stop - 1]]
        self.findings.append(Finding(part, values, first, last, run.p_value))
        return chosen

    def _replaced(self, claims: PartClaims, chosen: Mask) -> int | None:
        """The part that these units lack, if their claims on this part merely stand in for its claims."""
        excess = float(claims.first @ chosen[claims.stratum]) * (1 - 1 / claims.compared(chosen, claims.first).ratio)
        if claims.first @ ~chosen[claims.stratum] > excess / 2:
            return None
        units, most, found = self.cohorts.units(chosen), excess / 2, None
        for other in self.usual.values():
            if other.part not in (None, claims.part) and other.first.sum() > most:
                inside, is_inside = units @ other.exposure, chosen[other.stratum]
                outside = np.maximum(other.total_exposure - inside, 0.05 * inside + 1e-300)
                due = float(other.counts(other.first * ~is_inside) @ (inside / outside))
                observed = float(other.first @ is_inside)
                if due - observed > max(most, PRIORS.due_without_any) and observed < due / 5:
                    most, found = due - observed, other.part
        return found


def _fall_after(claims: PartClaims, run: Run, variance: float) -> tuple[int, float] | None:
    """Return the month of build from which the rate fell, and its factor, if that is why the run stands out.

    The run is then like the builds before it, and those together have most of the part's expected claims.
    """
    build = claims.cohorts.build_of_stratum
    observed, expected = (table[0].cumsum() for table in LotCounts.of(BuildLots(claims.cohorts, None), claims))
    squares = rough_squared_scores(observed, expected, expected[-1], 1e-9)
    may_end = (expected > PRIORS.largest_first_share * expected[-1]) & (np.arange(expected.size) >= run.stop - 1)
    if not (squares := (squares * may_end)[:-1]).any():
        return None
    since = int(squares.argmax()) + 1
    later, own = (claims.compared(chosen, claims.first) for chosen in (build >= since, run.chosen))
    up_to_run = claims.only(build < run.stop)
    has_risen = up_to_run.compared(run.chosen, up_to_run.first).scores(variance)[0] > PRIORS.defect_score
    explains_more = later.log_likelihood(later.best())[0] >= own.log_likelihood(own.best())[0] - 1e-9
    return (since, later.ratio) if explains_more and later.ratio < 1 and not has_risen else None


def _lacking(claims: PartClaims, run: Run) -> Mask:
    """Mark the units that seem not to have the part at all, if the run is just the units that have it."""
    lots, counts = run.lots, LotCounts.of(run.lots, claims)
    by_build = counts.expected[run.value]
    lacks = (counts.observed.sum(axis=1) == 0) & (counts.expected.sum(axis=1) >= PRIORS.due_without_any)
    is_lasting = by_build[run.start : run.stop].sum() >= PRIORS.most_of_the_builds * by_build.sum()
    return lacks[lots.of_stratum // lots.shape[1]] & is_lasting


def _narrower(
    claims: PartClaims, chosen: Mask, attribute: Attribute, variations: Mapping[int | None, Variation]
) -> int:
    """Return the value of this attribute that holds all of the excess of the chosen units, or -1 if none does."""
    size, value = len(attribute.labels) + 1, attribute.of_sale % (len(attribute.labels) + 1)
    observed, due = (
        summed(value[claims.stratum], claims.first * chosen[claims.stratum], size),
        summed(value, claims.due * chosen, size),
    )
    shared = np.maximum(due * observed.sum() / due.sum(), 1e-300)
    squares = rough_squared_scores(observed, shared, observed.sum(), 2 * variations[claims.part].lot)
    at = int(squares[:-1].argmax())
    contrast = observed[at] / shared[at] * (observed.sum() - shared[at]) / (observed.sum() - observed[at] + 0.5)
    holds_all = contrast**2 > claims.compared(chosen, claims.first).ratio
    return at if holds_all and special.ndtr(-np.sqrt(squares[at])) * size < PRIORS.narrowing_p_value else -1
