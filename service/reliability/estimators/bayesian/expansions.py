"""What the two asymptotic methods share: the step of their differences, and the Cornish-Fisher expansion.

From the first three cumulants, the percentile at the normal score z is κ₁ + z·√κ₂ + (z² − 1)·κ₃/(6·κ₂).
"""

import numpy as np
from scipy import special

from service.reliability.types import Array


def step_for(log_density: float) -> float:
    """Return the step for finite differences of a log density of this size, in standard deviations.

    A large log density has more rounding error, but is also nearer to a quadratic, so its step is longer.
    """
    return float(np.clip(0.01 * abs(log_density) ** 0.2, 0.02, 1))


def percentiles(mean: Array, variance: Array, third_cumulant: Array, tail: float) -> Array:
    """Return the percentiles at `tail` and 1 − `tail` from three cumulants, by the Cornish-Fisher expansion."""
    z = special.ndtri(tail) * np.array([[1.0], [-1.0]])
    return mean + np.sqrt(variance) * z + third_cumulant / variance * (z * z - 1) / 6
