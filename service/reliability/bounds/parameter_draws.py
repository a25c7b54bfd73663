"""Monte Carlo draws of a fitted model's parameters, from its covariance."""

from collections.abc import Hashable

import numpy as np

from service.reliability.bounds.delta import normal_draws
from service.reliability.distributions.location_scale import LocationScale, ShapeScale
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.types import Array

# Maximum likelihood puts ln σ too low by a multiple of its variance: 1.5 under heavy censoring, 2 for a complete
# normal sample.
SPREAD_BIAS = 1.7
MOST_SUGGESTED_DRAWS = 10_000
SHAPES = ("shape", "shape_1", "shape_2", "sigma", "c")


def is_uncertain(model: Model) -> bool:
    """Return whether the model has a covariance that is not all zero."""
    return model.covariance is not None and bool(model.covariance.any())


def shape_error(model: Model) -> float:
    """Return the largest relative standard error of a shape or σ. It is large for a fit to few failures."""
    if model.covariance is None:
        return 0.0
    rows = zip(model.family.parameters, model.theta, np.sqrt(model.covariance.diagonal()).tolist(), strict=True)
    return max((error / value for name, value, error in rows if name in SHAPES), default=0.0)


def draw_parameters(model: Model, random: np.random.Generator, size: int, *, refits: bool = False) -> Array:
    """Draw `size` rows of true parameters that are plausible given this fit.

    With `refits`, draw instead the estimates that fits to the model's own lives would give. The two differ in the sign
    of the bias in ln σ.

    Under heavy censoring, the plausible μ and σ lie on a curved ridge that joint normal draws would miss. So the draws
    are of ln σ, and of the standardised age at the one age where those two are uncorrelated.
    """
    family, covariance = model.family, model.covariance
    if covariance is None or not covariance.any():
        return np.tile(model.theta, (size, 1))
    if not isinstance(family, LocationScale) or len(model.theta) == 1 or not covariance.diagonal().all():
        return normal_draws(model, random, size)
    mu, sigma = family.location_scale(model.theta)
    if isinstance(family, ShapeScale):
        to_linked = np.array([[0, 1 / model.theta[1]], [-sigma, 0]])
    else:
        to_linked = np.diag([1, 1 / sigma])
    (of_mu, cross), (_, of_log_sigma) = to_linked @ covariance @ to_linked.T
    offset = -cross / of_log_sigma
    bias = SPREAD_BIAS * min(of_log_sigma, 1)
    first, second = random.standard_normal((2, size))
    z = (offset + np.sqrt(max(of_mu + offset * cross, 0)) * first) / sigma
    drawn_sigma = sigma * np.exp(np.sqrt(of_log_sigma) * second + (-bias if refits else bias))
    return np.stack(family.from_location_scale(mu + offset - z * drawn_sigma, drawn_sigma), axis=1)


def percentiles(values: Array, tail: float) -> Array:
    """Return the median and the percentiles at `tail` and 1 − `tail`, along the first axis. Values may be infinite."""
    ranks = np.clip(np.rint(np.array([0.5, tail, 1 - tail]) * (len(values) + 1)), 1, len(values)).astype(int)
    return np.where(np.isnan(values).any(0), np.nan, np.sort(values, axis=0)[ranks - 1])


def require_enough_draws(replications: int, tail: float, what: str = "draws", least: int = 0) -> None:
    """Raise InvalidInput if the draws are fewer than `least`, or too few to leave one beyond each bound."""
    needed = max(round(1 / max(min(tail, 1 - tail), 1e-18)) - 1, least)
    if replications < needed:
        count = min(50 * needed, MOST_SUGGESTED_DRAWS)
        more = Remedy(f"Use {count:,} {what}", {"replications": str(count)})
        raise InvalidInput(
            f"{replications:,} {what} are too few for a bound at this confidence. Send at least {needed:,}, and "
            "preferably fifty times that.",
            "/replications",
            [more] if count >= needed else [Remedy("Lower the confidence", ask="confidence")],
        )


def fit_identity(model: Model) -> Hashable:
    """Return a key that is equal for copies of one fitted model. Such copies share one estimation error."""
    assert model.covariance is not None
    return model.family.name, model.theta, model.covariance.tobytes()
