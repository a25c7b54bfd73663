"""What the other searches for the maximum share with `mle`: its refusals, its covariance and its bounds.

Newton's method runs first, only to learn whether a maximum exists and how high it is. The search starts from a rough
guess, and its result is accepted only if it is a maximum as high as that.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from service.reliability.data.binning import binned
from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.distributions.rough_plot import with_fixed_values
from service.reliability.errors import NotEstimable
from service.reliability.estimators.compound import best_maximum
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import PointEstimate, with_bounds
from service.reliability.likelihood import likelihood_of
from service.reliability.likelihood.maximum import model_at
from service.reliability.numerics.newton import ascent_direction
from service.reliability.progress import Progress
from service.reliability.remedies import USE_MLE
from service.reliability.types import Fixed, Theta

# Above this many rows, a search first runs on binned ones.
MOST_UNBINNED_ROWS = 1_000
MOST_SEARCHES = 4
# The rise in the log-likelihood that may be left: the estimates are then within 0.005 standard errors of the maximum.
SHORTFALL = 1e-5
LONGEST_STEP = 1e-2


class SearchResult(NamedTuple):
    """The parameters at which a search ended, and counts of the work that it did."""

    theta: Theta
    work: dict[str, int]  # counts, which add up over searches


# Called with the rows, the parameters to start from or around, and a `Progress`.
Search = Callable[[Sample, Theta, Progress], SearchResult]


def fit_by(
    search: Search, family: Family, data: LifeData, options: FitOptions, progress: Progress, tuning: dict[str, Any]
) -> Fit:
    """Fit by the given search, and verify that it reached the maximum that Newton's method finds.

    The reported estimates are the search's own. `tuning` holds the search's settings, for the diagnostics.
    """
    fixed, sample = options.fixed, data.sample
    known = best_maximum(family, data, fixed)
    if len(fixed) == len(family.parameters):
        return with_bounds(known, data, options, progress)
    starts = with_fixed_values(family.starts(sample, fixed), family.parameters, fixed)
    theta: Theta = list(starts[0])
    rows = binned(family, sample) if sample.rows > MOST_UNBINNED_ROWS else sample
    work: dict[str, int] = {}
    for searches in range(1, MOST_SEARCHES + 1):
        theta, done = search(rows, theta, lambda _: progress(0))
        work = {name: work.get(name, 0) + count for name, count in done.items()}
        model, value_reached, shortfall = _verified(family, sample, fixed, theta, known)
        if model:
            diagnostics = {**tuning, **work, "searches": searches, "log_likelihood_shortfall": shortfall}
            point = PointEstimate(model, value_reached, diagnostics, known.notices, known.refit)
            return with_bounds(point, data, options, progress)
        # Near the maximum, go on from there on the whole data; far from it, start again elsewhere.
        if abs(known.log_likelihood - value_reached) < 0.1 or (len(starts) == 1 and np.isfinite(value_reached)):
            rows = sample
        else:
            theta = list(starts[searches % len(starts)])
    raise NotEstimable(
        f"`{options.method}` did not reach the maximum in {MOST_SEARCHES} searches: the likelihood is too flat or too "
        "uneven for it. Use `mle`, which does reach it on this data.",
        [USE_MLE],
    )


def _verified(
    family: Family, sample: Sample, fixed: Fixed, theta: Theta, known: PointEstimate
) -> tuple[Model | None, float, float]:
    """Return the model, its log-likelihood, and how far that is below the maximum.

    The model is None unless `theta` is a local maximum as high as the known one.
    """
    likelihood = likelihood_of(family, sample, fixed, theta)
    point = likelihood.point(theta)
    (value,), gradient, hessian = likelihood.derivatives(point, np.arange(1))
    if not np.isfinite(value + gradient.sum() + hessian.sum()):
        return None, -np.inf, np.inf
    (direction,), (concave,) = ascent_direction(gradient, hessian)
    shortfall = max(direction @ gradient[0] / 2, known.log_likelihood - value, 0.0)
    # On a level ridge the gradient is small too, but Newton's step stays long.
    converged = np.abs(direction).max() < LONGEST_STEP and shortfall < SHORTFALL + 1e-13 * abs(value)
    if not (concave and converged) or likelihood.is_flat(hessian[0]):
        return None, value, shortfall
    model = model_at(likelihood, point[0], hessian[0])
    assert model.covariance is not None and known.model.covariance is not None
    # At a very flat maximum, two points with the same likelihood can give different covariances.
    agrees = np.allclose(model.covariance.diagonal(), known.model.covariance.diagonal(), rtol=0.1, atol=0)
    return model if agrees or value > known.log_likelihood + 0.01 else None, float(value), float(shortfall)
