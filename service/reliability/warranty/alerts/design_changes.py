"""Whether a change of design worked: the claim rate after it over that before it, at equal ages."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.lots import BuildLots, LotCounts, lot_variance, run_variance
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.reserves.history import DesignChange

Verdict = Literal["better", "worse", "too_early"]
LEAST_FACTOR = 0.05  # a fix is never taken to have removed more claims than this leaves


class BeforeAndAfter(NamedTuple):
    """One product's claims on either side of a change of design."""

    compared: Comparisons
    variance: float  # what ordinary lots add to that of the log ratio

    @classmethod
    def of(cls, claims: PartClaims, change: DesignChange) -> "BeforeAndAfter":
        """Compare the builds back to the part's previous change with those up to its next one."""
        cohorts, lots = claims.cohorts, BuildLots(claims.cohorts, None)
        others = [it.built_from for it in cohorts.history.changes if it.part == change.part]
        since = max((it for it in others if it < change.built_from), default=-np.inf)
        until = min((it for it in others if it > change.built_from), default=np.inf)
        is_compared = (cohorts.designs_from(since) & ~cohorts.designs_from(until))[cohorts.design_of_stratum]
        claims = claims.only(is_compared)
        is_changed = cohorts.designs_from(change.built_from)[cohorts.design_of_stratum]
        of_lots = lot_variance([LotCounts.of(lots, claims.with_change(change.built_from)).telling()])
        after = lots.table(lots.of_stratum, claims.due * is_changed)
        variance = run_variance(after.sum(), (after**2).sum(), LotCounts.of(lots, claims).expected, of_lots)
        # Repeat claims make the counts vary more than chance would.
        compared, repeats = claims.compared(is_changed, claims.number), claims.first.sum() / max(claims.number.sum(), 1)
        compared = compared._replace(observed=compared.observed * repeats, claims=compared.claims * repeats)
        return cls(compared, float(variance))


class ChangeEffect(NamedTuple):
    """What the claims say of one change of design."""

    ratio: Estimates  # it is NaN while no claim could show a difference
    verdict: Verdict


def change_effect(products: Sequence[BeforeAndAfter], level: Level) -> ChangeEffect:
    """Judge a change on the claims of all the products that it was made to. The verdict follows two-sided bounds."""
    if not any(own.compared.claims.any() for own in products):
        return ChangeEffect(Estimates(*np.full((3, 1), np.nan)), "too_early")
    compared = Comparisons.pooled([own.compared for own in products])
    shares = np.array([own.compared.claims.sum() for own in products]) / compared.claims.sum()
    variance = float(shares @ [own.variance for own in products])
    score, needed = compared.scores(variance)[0], level._replace(sides="two").z
    verdict: Verdict = "better" if score < -needed else "worse" if score > needed else "too_early"
    return ChangeEffect(compared.estimate(variance, level), verdict)


def with_improvements(claims: PartClaims) -> PartClaims:
    """Allow for the stated fixes that have worked, so that earlier builds raise no alert merely for lacking them."""
    changes = [it for it in claims.cohorts.history.changes if claims.part is None or it.part in (None, claims.part)]
    for built_from in sorted({it.built_from for it in changes}):
        claims = claims.with_change(built_from, LEAST_FACTOR, 1.0)
    return claims
