"""Fisher bounds from an estimate and its standard error."""

from typing import NamedTuple

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Values


class NormalEstimate(NamedTuple):
    """Estimates that are taken to be normally distributed, with their standard errors."""

    value: Values
    error: Values

    def bounds(self, level: Level) -> Estimates:
        """Return the estimates with the bounds value ± z·error."""
        value, margin = np.atleast_1d(self.value), level.z * self.error
        return Estimates(value, value - margin, value + margin)

    def exp_bounds(self, level: Level) -> Estimates:
        """Return exp(value) with the bounds exp(value ± z·error), for estimates that are logarithms."""
        return Estimates(*np.exp(self.bounds(level)))
