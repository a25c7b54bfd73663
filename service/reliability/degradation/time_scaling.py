"""Stress that speeds up degradation: time at x is worth exp(−slope·(x − x in use)) times as much time in use.

Given the slope, each model here has a closed-form fit to the ages in use. The slope is therefore found from its profile
likelihood, by a search in one variable.

Reference: Escobar and Meeker (2006), A Review of Accelerated Test Models.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level, NormalEstimate
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.numerics.grid_search import minimise_smooth
from service.reliability.types import Array

# The search covers factors from e^−24 to e^24 between the lowest and the highest stress of the test.
_LOG_FACTORS = np.linspace(-24, 24, 97)
PROFILE_PASSES = _LOG_FACTORS.size + 20
# The square of a larger factor between the test and use would soon leave the range of a double.
GREATEST_LOG_FACTOR = 100
# A slope is weak if the 95% likelihood-ratio bounds on ln(the factor across the test) reach this far on either side.
WEAK_WIDTH, HALF_CHI_SQUARE_95 = 1.0, 1.92


class FittedSlope(NamedTuple):
    """The change in ln(life) for each unit of the relation's x, and its standard error."""

    value: float
    error: float
    is_weak: bool  # whether its likelihood is too flat for bounds from that error to be trusted

    def factors(self, from_use: Array, level: Level) -> Estimates:
        """Return the acceleration factor, with its bounds, at each distance in x from the use stress."""
        return NormalEstimate(-self.value * from_use, self.error * np.abs(from_use)).exp_bounds(level)


def require_two_stresses(from_use: Array) -> None:
    """Raise `NotEstimable` unless the rows that have aged differ in stress."""
    if not np.ptp(from_use) > 0:
        raise NotEstimable(
            "Every unit that aged ran at one stress, so the effect of stress cannot be estimated. Add a second level. "
            "For life at this one stress, leave out the stresses, `relation` and `use_stress`."
        )


def best_slope(log_likelihood: Callable[[Array], float], from_use: Array) -> tuple[float, bool]:
    """Return the slope with the highest profile likelihood, and whether it is weak. Refuse if none is highest.

    `from_use` holds each row's x, less its value in use. `log_likelihood` takes the rows' acceleration factors, and
    must not change if all are multiplied by one number.
    """
    require_two_stresses(from_use)
    span = float(np.ptp(from_use))
    centred = (from_use - from_use.min()) / span - 0.5

    def deviance(log_factor: float) -> float:
        return -log_likelihood(np.exp(-log_factor * centred))

    best = minimise_smooth(deviance, _LOG_FACTORS, 1e-10)
    if np.isfinite(least := deviance(best)) and not least < min(map(deviance, _LOG_FACTORS[[0, -1]])) - 1e-4:
        raise NotEstimable(
            "The readings show degradation at one stress at most, so the effect of stress has no finite estimate. "
            "Test for longer at the other stresses."
        )
    if np.abs(best / span * from_use).max() > GREATEST_LOG_FACTOR:
        raise NotEstimable(
            "The acceleration from use to the test is too extreme to compute with. Check that `use_stress` is in the "
            "data's unit.",
            [Remedy("Give the use stress in the data's unit", ask="use_stress")],
        )
    drop = min(deviance(best - WEAK_WIDTH), deviance(best + WEAK_WIDTH)) - least
    return best / span, bool(drop < HALF_CHI_SQUARE_95)
