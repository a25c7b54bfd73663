"""Information criteria, for k free parameters and n units. Lower is better.

    AIC = 2k − 2ℓ        AICc = AIC + 2k(k + 1)/(n − k − 1)        BIC = k·ln n − 2ℓ

Akaike's weights are in proportion to exp(−criterion/2).

Reference: Burnham and Anderson (2002), Model Selection and Multimodel Inference.
"""

import math
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array


class Criteria(NamedTuple):
    """Akaike's criterion, its small-sample correction, and the Bayesian criterion."""

    aic: float
    aicc: float
    bic: float


def information_criteria(log_likelihood: float, free_parameters: int, units: float) -> Criteria:
    """Return the criteria of a fit. AICc is infinite if there are too few units for its correction."""
    aic = 2 * free_parameters - 2 * log_likelihood
    residual_degrees = units - free_parameters - 1
    correction = 2 * free_parameters * (free_parameters + 1) / residual_degrees if residual_degrees > 0 else math.inf
    return Criteria(aic, aic + correction, free_parameters * math.log(units) - 2 * log_likelihood)


def akaike_weights(criteria: Array) -> Array:
    """Return each fit's Akaike weight. The weights sum to 1. At least one criterion must be finite."""
    support = np.exp((criteria.min() - criteria) / 2)
    return support / support.sum()
