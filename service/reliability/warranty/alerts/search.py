"""From the runs that stand out to one finding for each problem.

The run with the most evidence, of any part or of all parts together, is taken first. Its units are then set aside, and
the scan is repeated. So the runs that overlap a problem, and the attributes that merely go with it, raise no further
alert. See Zhang, Assunção and Kulldorff (2010), "Spatial scan statistics adjusted for multiple clusters".
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.design_changes import with_improvements
from service.reliability.warranty.alerts.lots import BuildLots, LotCounts, lot_variance, own_variance
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.scan import Run, RunScan, rough_squared_scores
from service.reliability.warranty.reserves.history import Attribute
from service.reliability.warranty.reserves.months import summed

DUE_WITHOUT_ANY = 5.0  # units are taken to lack a part if they have none of its claims, though this many were due
MOST_OF_THE_BUILDS = 0.7
NARROWING_P_VALUE = 0.001


class Finding(NamedTuple):
    """One problem: a part's claims on the units of some builds that have these values of some attributes."""

    part: int | None  # None for all parts
    values: Mapping[int, int]  # by the place of each attribute, the place of its value
    start: int
    stop: int
    chosen: Mask  # its strata
    p_value: float


class Variant(NamedTuple):
    """A part that stands out only because some units have it and others do not."""

    part: int
    replaces: int | None  # the part that the other units have in its place, if one was found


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
        self.usual = {own.part: with_improvements(own) for own in scanned}
        self.variances = [self._variances(scan.lots) for scan in self.scans]
        self.findings: list[Finding] = []
        self.variants: list[Variant] = []
        self.lacking: dict[int | None, Mask] = {}  # by part: the strata that seem not to have it

    def _variances(self, lots: BuildLots) -> dict[int | None, float]:
        """The parts together give a variance, which each part's own lots may raise."""
        counts = {part: LotCounts.of(lots, claims).telling() for part, claims in self.usual.items()}
        pooled = lot_variance([own for part, own in counts.items() if part is not None])
        return {
            part: lot_variance([own]) if part is None else own_variance(own, pooled) for part, own in counts.items()
        }

    def _best(self, claims: PartClaims) -> Run | None:
        runs = (scan.best(claims, it[claims.part]) for scan, it in zip(self.scans, self.variances, strict=True))
        return max(filter(None, runs), key=lambda run: run.evidence, default=None)

    def run(self) -> None:
        """Fill in `findings` and `variants`."""
        left, taken = dict(self.usual), Counter[int | None]()
        best = {part: run for part, claims in left.items() if (run := self._best(claims))}
        while best:
            part = max(best, key=lambda part: best[part].evidence)
            claims, run = left[part], best[part]
            taken[part] += 1
            kept = ~self._settle(claims, run)
            changed = {part: claims.only(kept).with_calendar_of(kept)}
            if part is None:
                changed |= {own: left[own].only(kept).with_calendar_of(kept) for own in best if own is not None}
            elif None in best:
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
        values = {place: run.value for place, it in enumerate(self.attributes) if it is run.lots.attribute}
        for place, attribute in enumerate(self.attributes):
            if place not in values and (value := _narrower(claims, chosen, attribute, self.variances[place + 1])) >= 0:
                values[place], chosen = value, chosen & (attribute.of_sale == value)
        found = Finding(part, values, run.start, run.stop, chosen, run.p_value)
        while earlier := next((it for it in self.findings if _is_one_problem(it, found)), None):
            self.findings = [it for it in self.findings if it is not earlier]
            found = _joined(earlier, found)
        self.findings.append(found)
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
                if due - observed > max(most, DUE_WITHOUT_ANY) and observed < due / 5:
                    most, found = due - observed, other.part
        return found


def _lacking(claims: PartClaims, run: Run) -> Mask:
    """Mark the units that seem not to have the part at all, if the run is just the units that have it."""
    lots, counts = run.lots, LotCounts.of(run.lots, claims)
    by_build = counts.expected[run.value]
    lacks = (counts.observed.sum(axis=1) == 0) & (counts.expected.sum(axis=1) >= DUE_WITHOUT_ANY)
    is_lasting = by_build[run.start : run.stop].sum() >= MOST_OF_THE_BUILDS * by_build.sum()
    return lacks[lots.of_stratum // lots.shape[1]] & is_lasting


def _narrower(claims: PartClaims, chosen: Mask, attribute: Attribute, variances: Mapping[int | None, float]) -> int:
    """Return the value of this attribute that holds all of the excess of the chosen units, or -1 if none does."""
    size, value = len(attribute.labels) + 1, attribute.of_sale % (len(attribute.labels) + 1)
    observed, due = (
        summed(value[claims.stratum], claims.first * chosen[claims.stratum], size),
        summed(value, claims.due * chosen, size),
    )
    shared = np.maximum(due * observed.sum() / due.sum(), 1e-300)
    squares = rough_squared_scores(observed, shared, observed.sum(), 2 * variances[claims.part])
    at = int(squares[:-1].argmax())
    contrast = observed[at] / shared[at] * (observed.sum() - shared[at]) / (observed.sum() - observed[at] + 0.5)
    holds_all = contrast**2 > claims.compared(chosen, claims.first).ratio
    return at if holds_all and special.ndtr(-np.sqrt(squares[at])) * size < NARROWING_P_VALUE else -1


def _is_one_problem(one: Finding, other: Finding) -> bool:
    """Two runs of a part are one problem if the same units go on being bad, or other units are bad at the same time."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    whole = max(one.stop, other.stop) - min(one.start, other.start)
    return one.part == other.part and (shared >= -1 if one.values == other.values else 2 * shared >= whole)


def _joined(one: Finding, other: Finding) -> Finding:
    values = {place: value for place, value in one.values.items() if other.values.get(place) == value}
    start, stop = min(one.start, other.start), max(one.stop, other.stop)
    return Finding(one.part, values, start, stop, one.chosen | other.chosen, min(one.p_value, other.p_value))
