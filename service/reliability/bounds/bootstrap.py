"""Bootstrap bounds: by pivots for the families of one or two parameters, and otherwise bias-corrected percentiles.

(μ̂ − μ)/σ̂ and σ̂/σ are pivots, so each refit (μ*, σ*) gives the draw

    σ = σ̂²/σ*        μ = μ̂ + (μ̂ − μ*)·σ̂/σ*

and a quantity's bounds are its percentiles over the draws.

Samples that cannot be fitted, such as those with no failures, are the most extreme ones. Leaving them out shortens one
tail of the draws. If they could fill much of a tail, each bound is widened to the likelihood-ratio bound.

References: Efron and Tibshirani (1993), An Introduction to the Bootstrap. Meeker and Escobar (1998), Statistical
Methods for Reliability Data.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from service.reliability.bounds.draws import DrawBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity, Uncertainty
from service.reliability.data.resampling import Scheme
from service.reliability.data.sample import Sample
from service.reliability.distributions.gamma import GAMMA
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice
from service.reliability.progress import Progress
from service.reliability.remedies import HOLD_A_PARAMETER, use_bounds
from service.reliability.types import Array

# Estimates for each replicate: a row of parameters each, NaN where the fit failed.
Refit = Callable[[Sample], Array]

VALUES_AT_A_TIME = 2**16
# The share of a tail that samples with no fit may make up.
TOLERATED_FAILURES = 0.2


@dataclass(frozen=True, eq=False)
class WiderBounds:
    """The first method's estimates, with the further of the two methods' bounds."""

    first: Uncertainty
    second: Uncertainty

    @property
    def notices(self) -> Sequence[Notice]:
        return [*self.first.notices, *self.second.notices]

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        # Below 50% confidence, a lower bound lies above the estimate.
        lower, upper = (np.fmin, np.fmax) if level.tail < 0.5 else (np.fmax, np.fmin)
        pairs = zip(self.first.estimates(quantities, level), self.second.estimates(quantities, level), strict=True)
        return [Estimates(a.estimate, lower(a.lower, b.lower), upper(a.upper, b.upper)) for a, b in pairs]


def bootstrap(
    model: Model,
    scheme: Scheme,
    refit: Refit,
    replications: int,
    seed: int,
    level: Level,
    likelihood_ratio: Callable[[], Uncertainty],
    progress: Progress,
) -> tuple[Uncertainty, dict[str, Any]]:
    """Return bootstrap bounds for the model, and diagnostics that say how they were made.

    `scheme` draws the samples and `refit` estimates the parameters of each. `likelihood_ratio` is called only if many
    refits fail. Raises NotEstimable if more than half of them fail.
    """
    random = np.random.default_rng(seed)
    chunk = max(int(VALUES_AT_A_TIME // scheme.rows), 1)
    parts = []
    for done in range(0, replications, chunk):
        parts.append(refit(scheme.draw(random, min(chunk, replications - done))))
        progress(min(done + chunk, replications) / replications)
    estimates = np.concatenate(parts)
    estimates = estimates[np.isfinite(estimates).all(1)]
    failed = replications - len(estimates)
    if failed > replications / 2:
        raise NotEstimable(
            f"{failed:,} of {replications:,} bootstrap samples could not be fitted, so bounds from the rest would "
            "mislead. Use `likelihood_ratio` bounds, or hold a parameter with `fixed`.",
            [use_bounds("likelihood_ratio"), HOLD_A_PARAMETER],
        )
    notices, wider = [], None
    if failed > TOLERATED_FAILURES * level.smaller_tail * replications:
        try:
            wider = likelihood_ratio()
            outcome = "so each bound is widened to the `likelihood_ratio` bound if that lies further out"
        except NotEstimable:
            outcome = "and the likelihood has no maximum to check the rest against, so the bounds may be too narrow"
        message = f"{failed:,} of {replications:,} bootstrap samples had too few failures or no fit, {outcome}."
        notices.append(Notice("failed_refits", message, (use_bounds("likelihood_ratio"),) if wider else ()))

    pivots = _pivotal_draws(model, estimates)
    bounds = DrawBounds(model, estimates if pivots is None else pivots, pivots is None, notices)
    diagnostics = {
        "scheme": scheme.name,
        "interval": "bias_corrected" if pivots is None else "pivotal",
        "replications": replications,
        "failed_refits": failed,
    }
    return WiderBounds(bounds, wider) if wider else bounds, diagnostics


def _pivotal_draws(model: Model, estimates: Array) -> Array | None:
    """For each refit, return the true parameters under which the same error would give the observed estimate.

    For a location-scale family on complete or Type II data, their percentiles are exact bounds. The gamma is nearly
    location-scale in ln(mean) and 1/√shape, and is treated as such. Other families give None.
    """
    family = model.family
    if isinstance(family, LocationScale):
        mu, sigma = _invert_pivots(family.location_scale(model.theta), family.location_scale(list(estimates.T)))
        return np.stack(np.broadcast_arrays(*family.from_location_scale(mu, sigma)), axis=1)
    if family is GAMMA and np.ptp(estimates[:, 1]) > 0:
        seen, refitted = ((np.log(shape * scale), shape**-0.5) for shape, scale in (model.theta, estimates.T))
        mu, sigma = _invert_pivots(seen, refitted)
        return np.stack([sigma**-2.0, np.exp(mu) * sigma**2], axis=1)
    return None


def _invert_pivots(seen: tuple[Any, Any], refitted: tuple[Any, Any]) -> tuple[Array, Array]:
    ratio = seen[1] / refitted[1]
    return seen[0] + (seen[0] - refitted[0]) * ratio, seen[1] * ratio
