"""Weibayes: the bound from a test with no failures, when the Weibull shape β is known.

No failure has the probability exp(−Σ (tᵝ − entryᵝ)/scaleᵝ). Setting that to 1 − confidence gives

    scale ≥ (Σ (tᵝ − entryᵝ)/−ln(1 − confidence))^(1/β)

Reference: Abernethy (2006), The New Weibull Handbook.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level, Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.location_scale import Weibull
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice

NOTICE = Notice(
    "no_failures",
    "With no failures there is no estimate, only the Weibayes bound, which rests on the shape that was assumed. "
    "`model` is the distribution at that bound: the worst that the data still allows.",
)


def weibayes_model(family: Weibull, data: LifeData, sigma: float, confidence: float) -> Model:
    """Return the Weibull of shape 1/sigma under which seeing no failure has the probability 1 − confidence."""
    log_hazards = np.log(data.start) / sigma
    if data.entry is not None:
        log_hazards += np.log(-np.expm1(np.log(data.entry / data.start) / sigma))
    mu = sigma * (special.logsumexp(log_hazards, b=data.count) - np.log(-np.log1p(-confidence)))
    return Model(family, tuple(family.from_location_scale(mu, sigma)))


@dataclass(frozen=True)
class WeibayesBounds:
    """One-sided bounds from the Weibayes model. There are no estimates.

    Each quantity's value under the model is its bound on the pessimistic side.
    """

    model: Model
    notices: Sequence[Notice] = (NOTICE,)

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        family = self.model.family
        assert isinstance(family, Weibull)
        mu, sigma = family.location_scale(self.model.theta)
        thetas = np.array([self.model.theta, family.from_location_scale(mu + sigma, sigma)])
        found = []
        for quantity in quantities:
            limit, longer_lived = quantity.natural(quantity.over(thetas))
            lower, upper = np.where(longer_lived >= limit, limit, np.nan), np.where(longer_lived < limit, limit, np.nan)
            found.append(Estimates(np.full(limit.size, np.nan), lower, upper))
        return found
