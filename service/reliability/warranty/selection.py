"""The choice of a life distribution for `distribution: auto`, by Akaike's information criterion.

Burnham and Anderson (2002), "Model Selection and Multimodel Inference".
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import EXPONENTIAL, LOGLOGISTIC, LOGNORMAL, WEIBULL
from service.reliability.errors import NotEstimable
from service.reliability.estimators import methods_for
from service.reliability.likelihood.criteria import akaike_weights
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS

# In order of preference. The exponential is a last resort: its bounds would hide what is unknown about ageing.
CANDIDATES = (WEIBULL, LOGNORMAL, LOGLOGISTIC)


@dataclass(frozen=True)
class CandidateFamily:
    """A family that was fitted, with its AIC and its Akaike weight."""

    distribution: str
    aic: float
    weight: float


@dataclass(frozen=True)
class Selection:
    """The chosen family, the reason in a sentence, and the candidates in order of AIC."""

    family: Family
    reason: str
    candidates: Sequence[CandidateFamily] = ()


def select_family(data: LifeData, method: str) -> Selection:
    """Choose the first of `CANDIDATES` whose AIC is close to the lowest, among those that `method` can fit.

    If none can be fitted, the choice is the exponential.
    """
    scores: dict[Family, float] = {}
    for family in CANDIDATES if data.failures >= PRIORS.fewest_returns_for_a_shape else ():
        if method in methods_for(family):
            with suppress(NotEstimable):
                scores[family] = 2 * len(family.parameters) - 2 * find_maximum(family, data.sample).log_likelihood
    if not scores:
        if method not in methods_for(EXPONENTIAL):
            return Selection(
                WEIBULL,
                f"The data supports only the exponential, but `{method}` cannot fit it. The Weibull was used instead.",
            )
        reason = (
            "The returns are too few, or too close in age, to show how the failure rate changes with age. A constant "
            "rate was assumed."
        )
        return Selection(EXPONENTIAL, reason)

    best = min(scores.values())
    chosen = next(family for family, aic in scores.items() if aic < best + PRIORS.aic_margin)
    weights = akaike_weights(np.array(list(scores.values())))
    candidates = [
        CandidateFamily(family.name, aic, float(weight))
        for (family, aic), weight in zip(scores.items(), weights, strict=True)
    ]
    return Selection(chosen, _reason(chosen, scores), sorted(candidates, key=lambda candidate: candidate.aic))


def _reason(chosen: Family, scores: dict[Family, float]) -> str:
    others = {family.name: aic for family, aic in scores.items() if family is not chosen}
    if not others:
        return f"The {chosen.name} is the only candidate that could be fitted."
    rival = min(others, key=others.__getitem__)
    lead = others[rival] - scores[chosen]
    if lead >= 0:
        return f"The {chosen.name} has the lowest AIC, {lead:,.1f} below the {rival}'s."
    return (
        f"The {rival}'s AIC is only {-lead:.1f} lower, which is too little to prefer it to the more usual "
        f"{chosen.name}."
    )
