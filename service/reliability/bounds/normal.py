"""Fisher bounds from an estimate and its standard error."""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Values


class NormalEstimate(NamedTuple):
    """Estimates that are taken to be normal, with their standard errors. Most are logarithms."""

    value: Values
    error: Values

    def bounds(self, level: Level) -> Estimates:
        value, margin = np.atleast_1d(self.value), -special.ndtri(level.tail) * self.error
        return Estimates(value, value - margin, value + margin)

    def exp_bounds(self, level: Level) -> Estimates:
        return Estimates(*np.exp(self.bounds(level)))
