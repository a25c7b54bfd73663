"""Cautions about a model that a route was given or has tested."""

from collections.abc import Iterable

from service.reliability.bounds.parameter_draws import shape_error
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice

# Below this p-value a test of the model gives a warning.
SIGNIFICANCE = 0.05
# The relative standard error of a Weibull shape from 36 failures of 36, or from 59 of very many.
VAGUE_SHAPE = 0.13
COVERS_LESS = "These bounds may then miss the true value more often than stated."


def negative_lives(chance: float, what: str) -> list[Notice]:
    if not chance >= 1e-3:
        return []
    message = f"{what} before time 0 with probability {chance:.3g}. A family of positive lives may suit better."
    return [Notice("negative_lives", message)]


def few_failures(models: Iterable[Model], advice: str = COVERS_LESS) -> list[Notice]:
    """A caution where bounds are drawn from the covariance of a fit to few failures."""
    if not (error := max(map(shape_error, models), default=0.0)) > VAGUE_SHAPE:
        return []
    message = (
        f"A model's shape has a standard error of {error:.0%}, which suggests that it was fitted to few failures. "
        f"{advice}"
    )
    return [Notice("few_failures", message)]
