"""Why a posterior is improper, where theory can say. The quadrature finds the other cases."""

import numpy as np

from service.reliability.errors import NotEstimable
from service.reliability.estimators.bayesian.axes import ParameterAxis
from service.reliability.estimators.bayesian.posterior import DEPTH, PLACE, SPREAD, Posterior
from service.reliability.likelihood.estimability import Obstacle, obstacles_in
from service.reliability.remedies import GIVE_A_PRIOR, HOLD_A_PARAMETER


def improper(reason: str, posterior: Posterior, *, in_tail: bool = True) -> NotEstimable:
    """Return the refusal for a reason that `improper_tail` gave, or else that `unbounded_mass` gave."""
    if in_tail and _diverges_at_location(posterior):
        message = f"The posterior is improper: {reason}. Send them as intervals, or hold `location` with `fixed`."
        return NotEstimable(message, [HOLD_A_PARAMETER])
    vague = " and ".join(f"`{axis.name}`" for axis in posterior.axes if _vague(axis))
    return NotEstimable(
        f"The posterior is improper: {reason}. Give {vague} a proper `prior` (gamma, lognormal, exponential or "
        "uniform), or hold a parameter with `fixed`.",
        [GIVE_A_PRIOR, HOLD_A_PARAMETER],
    )


def unbounded_mass(posterior: Posterior) -> str | None:
    """Return the reason that the posterior has infinite mass around its highest density, or None."""
    applies = obstacles_in(posterior.family, posterior.sample, posterior.fixed)
    place, spread = _with_part(posterior, PLACE), _with_part(posterior, SPREAD)
    if not posterior.sample.rows and any(map(_vague, posterior.axes)):
        return "the data says nothing"
    if Obstacle.NO_FAILURES in applies and _vague(place) and not _flat(place, "rate"):
        return "with no failures, nothing limits how long life may be"
    if Obstacle.NO_SURVIVAL in applies and _vague(place) and not _flat(place, "scale"):
        return "every unit had failed by its first inspection, so nothing limits how short life may be"
    # A bounded prior on the place may rule out that one age.
    if Obstacle.ONE_AGE in applies and _vague(spread) and not _flat(spread, "sigma") and place and place.high == np.inf:
        if Obstacle.NO_FAILURES in applies:
            return "with no failures, nothing limits the spread of lives"
        return "the data is consistent with every unit failing at one age, so nothing limits how alike lives may be"
    return None


def improper_tail(posterior: Posterior) -> str | None:
    """Return the reason that some tail of the posterior has infinite mass, however low its density, or None."""
    axes, sample = {axis.name: axis for axis in posterior.axes}, posterior.sample
    place, spread = _with_part(posterior, PLACE), _with_part(posterior, SPREAD)
    if _diverges_at_location(posterior):
        return "the first failures are tied, and their density grows without limit as `location` nears them"
    if _vague(axes.get("k")) and _vague(place):
        return "as `k` and `scale` grow together the likelihood levels off at the Weibull's"
    if _flat(place, "scale") and spread and spread.low == 0:
        return "a flat prior on `scale` outweighs the likelihood where the shape is small"
    if not _vague(spread) or (posterior.family.name == "gamma" and not _vague(place)):
        return None
    # As the spread σ grows, each such failure divides the density by σ, and an unlimited place multiplies it by σ.
    needed = 1 + _vague(place) + _flat(spread, "sigma") - _flat(spread, "shape", "c")
    if sample.failures.count.sum() + sample.intervals.count.sum() < needed:
        return f"to limit the spread of lives, {needed} or more failures need an exact age or an interval after age 0"
    units = sample.failed_units[0] + sample.survivals.count.sum()
    if _vague(place) and not _flat(spread, "shape", "c") and sample.entries.count.sum() >= units * (1 - 1e-12):
        return "every unit has an entry age, so the likelihood levels off as more and more lives end unseen before it"
    return None


def _diverges_at_location(posterior: Posterior) -> bool:
    """With m tied first failures, the mass as the location nears them is infinite for shapes up to 1 − 1/m."""
    (time, count), shape = posterior.sample.failures, _with_part(posterior, SPREAD)
    tied = sum(count[time == axis.high].sum() for axis in posterior.axes if axis.name == "location")
    return bool(tied > 1 and (shape.low if shape else posterior.fixed["shape"]) <= 1 - 1 / tied)


def _with_part(posterior: Posterior, part: int) -> ParameterAxis | None:
    return next((axis for axis in posterior.axes if DEPTH.get(axis.name) == part), None)


def _vague(axis: ParameterAxis | None) -> bool:
    """Whether the parameter is free, with an improper prior over an infinite range."""
    return axis is not None and axis.high == np.inf and not axis.prior.proper


def _flat(axis: ParameterAxis | None, *names: str) -> bool:
    return axis is not None and axis.name in names and axis.prior.distribution == "flat"
