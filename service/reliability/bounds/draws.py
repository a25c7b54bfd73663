"""Percentile bounds from many draws of the parameters.

With bias correction (BC), the bound at the normal score z is the percentile at Φ(z + 2·z₀), where Φ(z₀) is the share of
the draws that lie below the estimate.

Reference: Efron and Tibshirani (1993), An Introduction to the Bootstrap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level, Quantity, from_linked
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.types import Array

VALUES_AT_A_TIME = 2**21


@dataclass(frozen=True, eq=False)
class DrawBounds:
    """Percentiles of a quantity over rows of parameters; with `bias_corrected`, Efron's BC percentiles."""

    model: Model
    draws: Array
    bias_corrected: bool = False
    notices: Sequence[Notice] = ()

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        found = []
        for quantity in quantities:
            centre = quantity.over(np.array([self.model.theta]))[0]
            ends = [self._percentiles(piece, level) for piece in pieces(quantity, len(self.draws))]
            found.append(from_linked(quantity, centre, *np.concatenate(ends, axis=1)))
        return found

    def _percentiles(self, quantity: Quantity, level: Level) -> Array:
        values = np.sort(quantity.over(self.draws), axis=0)
        z = special.ndtri(level.tail) * np.array([[1.0], [-1.0]]) + np.zeros(quantity.at.size)
        if self.bias_corrected:
            centre = quantity.over(np.array([self.model.theta]))
            below = ((values < centre).sum(0) + (values == centre).sum(0) / 2 + 0.5) / (len(values) + 1)
            z = z + 2 * special.ndtri(below)
        # The k-th of n draws leaves k/(n + 1) below it on average. Taking a draw, not a blend, copes with infinities.
        ranks = np.clip(np.rint(special.ndtr(z) * (len(values) + 1)), 1, len(values)).astype(int)
        return np.take_along_axis(values, ranks - 1, axis=0)


def pieces(quantity: Quantity, draws: int) -> Iterator[Quantity]:
    """Split a quantity along its `at`, so that the values of one piece over all the draws fit in memory."""
    width = max(VALUES_AT_A_TIME // draws, 1)
    for first in range(0, max(quantity.at.size, 1), width):
        yield replace(quantity, at=quantity.at[first : first + width])
