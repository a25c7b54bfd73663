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

from service.reliability.types import Array, Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.design_changes import improvements
from service.reliability.warranty.alerts.lots import LotCounts, Lots, lot_variance
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.scan import Run, Scan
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
    chosen: Mask  # its rows of sales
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
        attributes: Sequence[Attribute],
        scanned: Sequence[PartClaims],
        priorities: float,
        false_alarm_probability: float,
    ) -> None:
        self.cohorts, self.attributes = cohorts, attributes
        each = PRIORS.share_for_attributes / max(len(attributes), 1)
        shares = [1 - each * len(attributes), *[each] * len(attributes)]
        self.scans = [
            Scan(Lots(cohorts, attribute), share, priorities, false_alarm_probability)
            for attribute, share in zip([None, *attributes], shares, strict=True)
        ]
        self.usual = {
            own.part: own if (factors := improvements(own)) is None else own.reweighted(factors) for own in scanned
        }
        self.variances = [self._variances(scan.lots) for scan in self.scans]
        self.findings: list[Finding] = []
        self.variants: list[Variant] = []
        self.lacking: dict[int | None, Mask] = {}  # by part: the rows of sales that seem not to have it

    def _variances(self, lots: Lots) -> dict[int | None, float]:
        """The parts together give a variance. A part whose own lots differ more than that has a larger one."""
        counts = {part: LotCounts.of(lots, claims).telling() for part, claims in self.usual.items()}
        pooled = lot_variance([own for part, own in counts.items() if part is not None])
        return {
            part: lot_variance([own]) if part is None else max(lot_variance([own], pooled), pooled)
            for part, own in counts.items()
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
            changed = {part: claims.reweighted(kept).with_calendar_of(kept)}
            if part is None:
                changed |= {own: left[own].reweighted(kept).with_calendar_of(kept) for own in best if own is not None}
            elif None in best:
                changed[None] = left[None].without_excess(claims, run.chosen)
            left |= changed
            for own in changed:
                del best[own]
                if taken[own] < PRIORS.most_runs_of_a_part and (again := self._best(left[own])):
                    best[own] = again

    def _settle(self, claims: PartClaims, run: Run) -> Mask:
        """Record what the run shows, and return the rows of sales to set aside."""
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
        excess = float(claims.first @ chosen[claims.sale]) * (1 - 1 / claims.compared(chosen, claims.first).ratio)
        if claims.first @ ~chosen[claims.sale] > excess / 2:
            return None
        units, most, found = self.cohorts.units(chosen), excess / 2, None
        for other in self.usual.values():
            if other.part not in (None, claims.part) and other.first.sum() > most:
                inside, is_inside = units @ other.exposure, chosen[other.sale]
                outside = np.maximum(other.total_exposure - inside, 0.05 * inside + 1e-300)
                due = float(other.counts(other.first * ~is_inside) @ (inside / outside))
                observed = float(other.first @ is_inside)
                if due - observed > max(most, DUE_WITHOUT_ANY) and observed < due / 5:
                    most, found = due - observed, other.part
        return found


def _due(claims: PartClaims) -> Array:
    """The first claims that are usual for each row of sales."""
    return claims.cohorts.history.sales.units * claims.weights * claims.expected[claims.cohorts.of_sale]


def _lacking(claims: PartClaims, run: Run) -> Mask:
    """Mark the units that seem not to have the part at all, if the run is just the units that have it."""
    lots, counts = run.lots, LotCounts.of(run.lots, claims)
    by_build = counts.expected[run.value]
    lacks = (counts.observed.sum(axis=1) == 0) & (counts.expected.sum(axis=1) >= DUE_WITHOUT_ANY)
    is_lasting = by_build[run.start : run.stop].sum() >= MOST_OF_THE_BUILDS * by_build.sum()
    return lacks[lots.of_sale // lots.shape[1]] & is_lasting


def _narrower(claims: PartClaims, chosen: Mask, attribute: Attribute, variances: Mapping[int | None, float]) -> int:
    """Return the value of this attribute that holds all of the excess of the chosen units, or -1 if none does."""
    size, value = len(attribute.labels) + 1, attribute.of_sale % (len(attribute.labels) + 1)
    observed, due = (
        summed(value[claims.sale], claims.first * chosen[claims.sale], size),
        summed(value, _due(claims) * chosen, size),
    )
    shared = np.maximum(due * observed.sum() / due.sum(), 1e-300)
    rest, rest_shared = observed.sum() - observed, np.maximum(observed.sum() - shared, 1e-300)
    deviance = 2 * (special.xlogy(observed, observed / shared) + special.xlogy(rest, rest / rest_shared))
    at = int(np.where(observed > shared, deviance, 0)[:-1].argmax())
    contrast = np.log(observed[at] / shared[at] * rest_shared[at] / (rest[at] + 0.5))
    score = np.sqrt(1 / (1 / deviance[at] + 2 * variances[claims.part] / contrast**2))
    holds_all = contrast > np.log(claims.compared(chosen, claims.first).ratio) / 2 and observed[at] > shared[at]
    return at if holds_all and special.ndtr(-score) * size < NARROWING_P_VALUE else -1


def _is_one_problem(one: Finding, other: Finding) -> bool:
    """Two runs of a part are one problem if the same units go on being bad, or other units are bad at the same time."""
    shared = min(one.stop, other.stop) - max(one.start, other.start)
    whole = max(one.stop, other.stop) - min(one.start, other.start)
    return one.part == other.part and (shared >= -1 if one.values == other.values else 2 * shared >= whole)


def _joined(one: Finding, other: Finding) -> Finding:
    values = {place: value for place, value in one.values.items() if other.values.get(place) == value}
    start, stop = min(one.start, other.start), max(one.stop, other.stop)
    return Finding(one.part, values, start, stop, one.chosen | other.chosen, min(one.p_value, other.p_value))
