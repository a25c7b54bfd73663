"""Fisher and Wald bounds on lives that may be infinite, such as a B-life of a defective population."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations_with_replacement

import numpy as np

from service.reliability.bounds.delta import linked_normal
from service.reliability.bounds.quantities import Estimates, Level, Quantity, Uncertainty
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.numerics.scales import POSITIVE
from service.reliability.types import Array

INFINITE_LIFE = Notice(
    "open_bound",
    "Within the parameters' own bounds, some of these lives are infinite: the tail may be too heavy for a mean, or "
    "too few units may ever fail. Their upper bounds are null.",
)


@dataclass(eq=False)
class InfiniteLifeBounds:
    """The bounds of `inner`, with an infinite upper bound on any life that is infinite for plausible parameters.

    The delta method uses only derivatives at the estimate, so it cannot see that a life becomes infinite further out.
    This class also evaluates each life at the edge of the parameters' confidence region.
    """

    model: Model
    inner: Uncertainty
    notices: list[Notice] = field(default_factory=list)

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        found = self.inner.estimates(quantities, level)
        self.notices += self.inner.notices
        if not self.model.family.life_may_be_infinite or self.model.covariance is None or level.sides == "lower":
            return found
        edge = self._edge(max(level.z, 0))
        for index, (quantity, estimates) in enumerate(zip(quantities, found, strict=True)):
            if quantity.natural is not POSITIVE.back:
                continue
            infinite = (quantity.over(edge) == np.inf).any(0) & np.isfinite(estimates.upper)
            if infinite.any():
                found[index] = estimates._replace(upper=np.where(infinite, np.inf, estimates.upper))
                self.notices.append(INFINITE_LIFE)
        return found

    def _edge(self, z: float) -> Array:
        """The likeliest parameters with one of them, or the product of two, at its own lower bound."""
        centre, factor = linked_normal(self.model)
        pairs = combinations_with_replacement(factor.T, 2)
        directions = np.array([first + second for first, second in pairs])
        lengths = np.linalg.norm(directions, axis=1, keepdims=True)
        linked = centre - z * (directions / np.where(lengths > 0, lengths, 1)) @ factor
        scales = self.model.family.parameters.values()
        return np.column_stack([scale.back(column) for scale, column in zip(scales, linked.T, strict=True)])
