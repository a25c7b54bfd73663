"""Whether a change of design worked: the claim rate after it over that before it, at equal ages."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Mask
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.findings import Finding
from service.reliability.warranty.alerts.lots import BuildLots, LotCounts, Variation, lot_variance, run_variance
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.reserves.history import DesignChange
from service.reliability.warranty.reserves.months import MONTH

Verdict = Literal["better", "worse", "too_early"]
LEAST_SHARE = 0.2  # of the expected claims before a fix, which must lie outside a run to show the usual rate


class BeforeAndAfter(NamedTuple):
    """One product's claims on either side of a change of design."""

    compared: Comparisons
    variance: float  # what ordinary lots add to that of the log ratio
    defect_from: np.datetime64 | None  # the first month of the alerted builds, if only they count as before

    @classmethod
    def of(cls, claims: PartClaims, change: DesignChange, findings: Sequence[Finding]) -> "BeforeAndAfter":
        """Compare the builds back to the part's previous change with those up to its next one.

        A fix that follows one of the `findings` is compared with those bad builds, and not with the sound ones too.
        """
        cohorts, lots = claims.cohorts, BuildLots(claims.cohorts, None)
        others = [it.built_from for it in cohorts.history.changes if it.part == change.part]
        since = max((it for it in others if it < change.built_from), default=-np.inf)
        until = min((it for it in others if it > change.built_from), default=np.inf)
        is_compared = (cohorts.designs_from(since) & ~cohorts.designs_from(until))[cohorts.design_of_stratum]
        claims = claims.only(is_compared)
        is_changed = cohorts.designs_from(change.built_from)[cohorts.design_of_stratum]
        if (defect_from := _defect_before(claims, is_changed, findings)) is not None:
            claims = claims.only(cohorts.builds[cohorts.build_of_stratum] >= defect_from)
        of_lots = lot_variance([LotCounts.of(lots, claims.with_change(change.built_from)).telling()])
        after = lots.table(lots.of_stratum, claims.due * is_changed)
        variance = run_variance(after.sum(), (after**2).sum(), LotCounts.of(lots, claims).expected, Variation(of_lots))
        # Repeat claims make the counts vary more than chance would.
        compared, repeats = claims.compared(is_changed, claims.number), claims.first.sum() / max(claims.number.sum(), 1)
        compared = compared._replace(observed=compared.observed * repeats, claims=compared.claims * repeats)
        return cls(compared, float(variance), defect_from)


def _defect_before(claims: PartClaims, is_changed: Mask, findings: Sequence[Finding]) -> np.datetime64 | None:
    """The first month of a finding that runs up to the change, and that stood out even before it."""
    cohorts, before = claims.cohorts, claims.only(~is_changed)
    if not before.first.any():
        return None
    built = cohorts.builds[cohorts.build_of_stratum]
    for finding in findings:
        if finding.part in (None, claims.part) and finding.last >= built[~is_changed].max() - MONTH:
            score = before.compared(built >= finding.first, before.first).scores(PRIORS.lot_sd**2)[0]
            if score > PRIORS.defect_score:
                return finding.first
    return None


class ChangeEffect(NamedTuple):
    """What the claims say of one change of design."""

    ratio: Estimates  # it is NaN while no claim could show a difference
    verdict: Verdict
    defect_from: np.datetime64 | None = None  # the earliest of any product


def change_effect(products: Sequence[BeforeAndAfter], level: Level) -> ChangeEffect:
    """Judge a change on the claims of all the products that it was made to. The verdict follows two-sided bounds."""
    if not any(own.compared.claims.any() for own in products):
        return ChangeEffect(Estimates(*np.full((3, 1), np.nan)), "too_early")
    compared = Comparisons.pooled([own.compared for own in products])
    shares = np.array([own.compared.claims.sum() for own in products]) / compared.claims.sum()
    variance = float(shares @ [own.variance for own in products])
    score, needed = compared.scores(variance)[0], level._replace(sides="two").z
    verdict: Verdict = "better" if score < -needed else "worse" if score > needed else "too_early"
    defect_from = min((own.defect_from for own in products if own.defect_from is not None), default=None)
    return ChangeEffect(compared.estimate(variance, level), verdict, defect_from)


def fix_dates(claims: PartClaims) -> list[float]:
    """Return the times of the stated changes that concern these claims."""
    changes = claims.cohorts.history.changes
    return sorted({it.built_from for it in changes if claims.part is None or it.part in (None, claims.part)})


def with_improvements(claims: PartClaims, run: Mask | None) -> PartClaims:
    """Allow for the stated fixes that have worked, so that earlier builds raise no alert merely for lacking them.

    `run` marks the strata that stand out most. A fix gets no credit for ending their defect, because the builds after
    it would then look too high against the sound ones before.
    """
    for time in fix_dates(claims):
        before = claims.due * ~claims.cohorts.designs_from(time)[claims.cohorts.design_of_stratum]
        shown_by = ~run if run is not None and before @ ~run > LEAST_SHARE * before.sum() else None
        claims = claims.with_change(time, shown_by, most=1.0)
    return claims
