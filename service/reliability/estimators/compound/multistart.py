"""Multistart: the local maxima of a likelihood, by Newton's method from many starts at once.

The starts are read off the data's Weibull plot, and use no random numbers. Every start is first run on binned data. The
highest distinct results are then refined on the whole data. No search can prove that it has found every maximum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.estimability import Obstacle, obstacles_in
from service.reliability.likelihood.maximum import model_at
from service.reliability.numerics.newton import Derivatives, OptimisationResult, maximise
from service.reliability.numerics.scales import REAL
from service.reliability.remedies import SIMPLER_MODEL, USE_WEIBULL
from service.reliability.types import Array, Fixed, Indices, Theta, Values

# A test of whether parameters are so near the edge of their range that a search should stop.
Diverged = Callable[[Theta], Values]

SCREENING_STEPS, FINAL_STEPS = 40, 150
# A standard error, on the log or logit scale, past which a maximum is only rounding on a level ridge.
WIDEST_ERROR = 300.0
# Two searches that end this close, on the log or logit scale, have found the same point.
SAME_PLACE = 1e-3
MANY_ROWS = 5_000


@dataclass(frozen=True, eq=False)
class SearchEnd:
    """The parameters at which one or more searches ended, and the log-likelihood there."""

    theta: Array
    value: float
    model: Model | None  # None unless it is a verified local maximum
    origins: Array  # the starts that led here


def maximise_from(
    likelihood: Likelihood, starts: Array, diverged: Diverged, steps: int = FINAL_STEPS
) -> tuple[Array, OptimisationResult]:
    """Run Newton's method from each row of parameters. Return the rows where it ended, and the solver's result."""

    def derivatives(points: Array, replicates: Indices) -> Derivatives:
        found = likelihood.derivatives(points, replicates)
        # Zero derivatives make the solver stop without converging.
        has_diverged = np.broadcast_to(diverged(likelihood.theta(points)), len(points))
        found.gradient[has_diverged] = found.hessian[has_diverged] = 0
        return found

    result = maximise(derivatives, likelihood.point(list(starts.T)), likelihood.reach, steps)
    return np.stack(np.broadcast_arrays(*likelihood.theta(result.point)), axis=1), result


def multistart_search(
    likelihood: Likelihood,
    screen: Likelihood,
    starts: Array,
    diverged: Diverged,
    arranged: Callable[[Array], Array] = np.asarray,
) -> list[SearchEnd]:
    """Return the distinct points at which searches from `starts` end, highest first.

    Every start runs on `screen`, the likelihood of binned data, and the best continue on `likelihood`. `arranged` puts
    the components of each row of parameters in their standard order.
    """
    ends, result = maximise_from(screen, starts, diverged, SCREENING_STEPS)
    ends = arranged(ends)
    groups = _alike(screen.point(list(ends.T)), result.value)
    has_diverged = np.broadcast_to(diverged(list(ends.T)), len(ends))
    is_large = likelihood.sample.rows > MANY_ROWS
    converged = [group for group in groups if result.converged[group[0]]]
    unfinished = [group for group in groups if not result.converged[group[0]] and not has_diverged[group[0]]]
    abandoned = [group for group in groups if has_diverged[group[0]]]
    chosen = converged[: 3 if is_large else 8] + unfinished[: 1 if is_large else 3] + abandoned[: 1 if is_large else 3]
    if not chosen:
        return []
    steps = FINAL_STEPS // (3 if is_large else 1)
    ends, result = maximise_from(likelihood, ends[[group[0] for group in chosen]], diverged, steps)
    found = []
    for first, *others in _alike(result.point, result.value):
        model = _verified(likelihood, result.point[first], result.hessian[first]) if result.converged[first] else None
        origins = starts[np.concatenate([chosen[index] for index in (first, *others)])]
        found.append(SearchEnd(ends[first], float(result.value[first]), model, origins))
    return found


def refitted(
    likelihood: Likelihood, model: Model, replicates: int, diverged: Diverged, at_limit: Diverged = lambda theta: False
) -> Array:
    """Return a row of maximum-likelihood parameters for each replicate, searching from `model`.

    A row is NaN if its search did not converge, unless `at_limit` accepts the parameters at which it ended.
    """
    ends, result = maximise_from(likelihood, np.tile(model.theta, (replicates, 1)), diverged, 2 * SCREENING_STEPS)
    ends[~(result.converged | at_limit(list(ends.T)))] = np.nan
    return ends


def require_information(family: Family, data: LifeData, fixed: Fixed) -> None:
    """Raise NotEstimable if the data has no failures, no survivals, or fewer distinct ages than free parameters."""
    for obstacle in obstacles_in(family, data.sample, {}):
        if obstacle is Obstacle.NO_FAILURES or (obstacle is Obstacle.NO_SURVIVAL and not fixed):
            raise obstacle.refusal()
    free = len(family.parameters) - len(fixed)
    ages = np.unique(np.concatenate([data.start, data.end]))
    known = int(((ages > 0) & (ages < np.inf)).sum())
    if known < free and not (fixed and data.exact.stop):
        raise NotEstimable(
            f"`{family.name}` has {free} free parameters, and the data has only {known} distinct "
            f"{'age' if known == 1 else 'ages'}. Hold some parameters with `fixed`, or fit `weibull`.",
            SIMPLER_MODEL,
        )


def simpler_fits(family: Family, gain: float, needed: float) -> list[Notice]:
    """Return a warning if the `gain` in log-likelihood over one Weibull is less than `needed`."""
    if not gain < needed:
        return []
    message = (
        f"The data does not clearly need `{family.name}`: its log-likelihood differs from that of `weibull` by only "
        f"{gain:+.2f}. Its parameters are weakly determined, and their Fisher and Wald bounds are not to be trusted."
    )
    return [Notice("simpler_model_fits", message, (USE_WEIBULL,))]


def higher_at_edge(rise: float, where: str) -> list[Notice]:
    """Return a warning if the log-likelihood exceeds the reported maximum by `rise` at the place that `where` names."""
    if not rise > 0.01:
        return []
    message = f"This is the best regular maximum, but the log-likelihood is at least {rise:.2f} higher {where}."
    return [Notice("local_maximum", message)]


def _alike(points: Array, values: Array) -> list[list[int]]:
    """Group the searches that ended at the same point, highest first."""
    order = np.argsort(-values, kind="stable")
    order = order[np.isfinite(values[order])]
    together = np.abs(points[order, None] - points[order]).max(2, initial=0) < SAME_PLACE
    groups: dict[int, list[int]] = {}
    for index, row in zip(order.tolist(), together, strict=True):
        groups.setdefault(int(row.argmax()), []).append(index)
    return list(groups.values())


def _verified(likelihood: Likelihood, point: Array, hessian: Array) -> Model | None:
    try:
        model = model_at(likelihood, point, hessian)
    except (NotEstimable, np.linalg.LinAlgError):
        return None
    assert model.covariance is not None
    parts = zip(model.family.parameters.values(), model.theta, np.sqrt(model.covariance.diagonal()), strict=True)
    sharp = all(scale is REAL or error < WIDEST_ERROR * scale.slope(value) for scale, value, error in parts)
    return model if sharp else None
