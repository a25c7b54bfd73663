"""Bounds for a three-parameter Weibull at ages near its location, where the general methods break down."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.profile import NOT_HIGHEST, OPEN
from service.reliability.bounds.quantities import Estimates, Level, Quantity, Uncertainty
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.types import Array

# Cumulative hazards at which the lower bound on life is traced.
_LOG_HAZARDS = np.concatenate([[-30, -20, -15, -12], np.arange(-10, 0.1, 0.5)])


@dataclass(eq=False)
class ThresholdBounds:
    """The bounds of `inner`, corrected near the location.

    Before the estimated location, reliability is estimated as exactly 1, but the true location may be earlier. The
    lower bound on reliability at such an age is found by inverting the lower bounds on the B-lives.
    """

    model: Model
    inner: Uncertainty
    latest_location: float = np.nan  # stands for an upper bound on the location that `inner` leaves open
    notices: list[Notice] = field(default_factory=list)

    def estimates(self, wanted: Sequence[Quantity], level: Level) -> list[Estimates]:
        found = self.inner.estimates(wanted, level)
        cautions = list(self.inner.notices)
        family, location = self.model.family, self.model.theta[2]
        for index, quantity in enumerate(wanted):
            near = (quantity.at <= location + self._singular_range(level)) & (quantity.at > 0)
            if quantity.natural == family.standard_reliability and near.any() and level.sides != "upper":
                lower, ages = found[index].lower.copy(), quantity.at[near]
                lower[near] = np.fmax(self._lowest(ages, level), np.where(ages > location, lower[near], np.nan))
                found[index] = found[index]._replace(lower=lower)
            elif self.latest_location < np.inf and self._is_location(quantity):
                found[index] = found[index]._replace(upper=np.fmin(found[index].upper, self.latest_location))
        sides = ("lower", "upper") if level.sides == "two" else (level.sides,)
        closed = all(np.isfinite(getattr(part, side)).all() for part in found for side in sides)
        self.notices = [notice for notice in cautions if not (closed and notice in (OPEN, NOT_HIGHEST))]
        return found

    def _singular_range(self, level: Level) -> float:
        """Return how far past the location a delta-method bound fails, because ln(hazard) has an unbounded slope."""
        if not isinstance(self.inner, DeltaBounds) or self.model.covariance is None:
            return 0.0
        return float(max(level.z, 0) * np.sqrt(self.model.covariance[2, 2]))

    def _is_location(self, quantity: Quantity) -> bool:
        return quantity.at.size == 1 and quantity.over(np.array([self.model.theta]))[0, 0] == self.model.theta[2]

    def _lowest(self, ages: Array, level: Level) -> Array:
        lives = quantities.quantiles(self.model.family, -np.expm1(-np.exp(_LOG_HAZARDS)))
        (bounds,) = self.inner.estimates([lives], Level(1 - level.tail, "lower"))
        known = ~np.isnan(bounds.lower)
        if not known.any():
            return np.full(ages.size, np.nan)
        # A curve that doubles back is read at its cautious side.
        earliest = np.minimum.accumulate(bounds.lower[known][::-1])[::-1]
        log_hazard = np.interp(ages, earliest, _LOG_HAZARDS[known], left=-np.inf if known[0] else None, right=np.nan)
        return np.exp(-np.exp(log_hazard))
