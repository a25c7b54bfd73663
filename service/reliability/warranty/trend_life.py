"""The life distribution that a shape trend implies. This rule is Fieldlife's own; `shape_trend` cites the trend.

Putting shape(t) into a Weibull's formula would make the failed fraction fall as the shape rises. But shape(t) is what a
fit to all returns up to t gives, and that fixes the hazard. While few have failed, the span of ages (tⱼ₋₁, tⱼ] has the
share πⱼ = (tⱼᵝ − tⱼ₋₁ᵝ)/tₖᵝ of a Weibull's returns up to tₖ, and the likelihood equation for the shape β is

    Σ ΔHⱼ·d(ln πⱼ)/dβ = 0, over j ≤ k, at β = shape(tₖ)

That is linear in the added hazards ΔHⱼ, so each follows from those before it. None may be negative.
"""

from dataclasses import dataclass

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Values
from service.reliability.warranty.fleet import WarrantyFleet
from service.reliability.warranty.shape_trend import Trend

LATER_STEPS = 48
MOST_EARLY_SPANS = 16
MOST_AGES = 256
# Keeps a falling or wild trend to shapes that can be computed with.
LEAST_SHAPE, GREATEST_SHAPE = 0.02, 20.0


@dataclass(frozen=True, eq=False)
class TrendLife:
    """A life given by its log cumulative hazard at some ages, with a row for each draw of the trend.

    Between and below those ages, the cumulative hazard is a power of age.
    """

    ages: Array
    log_hazard: Array

    @classmethod
    def of(cls, trend: Trend, early: Array, end: float) -> "TrendLife":
        """Build the life that is a Weibull over the spans ending at the ages `early`, and follows the trend up to
        `end`.

        Its cumulative hazard is 1 at the last early age. `times` or `matched` then sets the level.
        """
        early_end = early[-1]
        ages = np.append(early, np.geomspace(early_end, max(end, early_end * 1.05), LATER_STEPS + 1)[1:])
        shapes = np.clip(np.atleast_2d(trend.shape(ages[:, None]).T), LEAST_SHAPE, GREATEST_SHAPE)
        added = np.zeros(shapes.shape)
        added[:, : early.size] = np.diff((early / early_end) ** shapes[:, [early.size - 1]], prepend=0)
        for span in range(early.size, ages.size):
            scores = _shape_scores(ages[: span + 1], shapes[:, [span]])
            added[:, span] = np.maximum(-np.vecdot(added[:, :span], scores[:, :span]) / scores[:, span], 0)
        return cls(ages, np.log(np.maximum(added.cumsum(1), 1e-300)))

    def cumulative_hazard(self, ages: Array) -> Array:
        """Return the cumulative hazard at these ages, with a row for each draw."""
        log_ages, wanted = np.log(self.ages), np.log(np.where(ages > 0, ages, self.ages[0]))
        after = np.clip(np.searchsorted(log_ages, wanted), 1, log_ages.size - 1)
        along = (wanted - log_ages[after - 1]) / (log_ages[after] - log_ages[after - 1])
        return np.exp(self.log_hazard[:, after - 1] * (1 - along) + self.log_hazard[:, after] * along) * (ages > 0)

    def times(self, level: Values) -> "TrendLife":
        """Multiply the hazard by `level`, which is one number or one for each draw."""
        return TrendLife(self.ages, self.log_hazard + np.log(level).reshape(-1, 1))

    def matched(self, data: LifeData, returns: Values) -> "TrendLife":
        """Scale the hazard so that the units of this data are expected to give so many returns."""
        ages, units = _pooled(np.append(data.start, data.last_seen), np.tile(data.count / 2, 2))
        exposure = self.cumulative_hazard(ages) @ units
        if data.entry is not None:
            ages, units = _pooled(data.entry, data.count)
            exposure -= self.cumulative_hazard(ages) @ units
        return self.times(returns / exposure)

    def returns_to_come(self, fleet: WarrantyFleet, end: float) -> Array:
        """Return the fleet's expected returns from now until the age `end`, for each draw."""
        ages, units = _pooled(np.clip(fleet.age, 0, end), fleet.units)
        remaining = self.cumulative_hazard(np.array([end])) - self.cumulative_hazard(ages)
        return -np.expm1(-np.maximum(remaining, 0)) @ units


def early_spans(data: LifeData, early_end: float, edges: Array | None) -> Array:
    """Return the ages that end the spans in which returns were counted, up to `early_end`.

    `edges` are those of a chart's periods, if there is a chart. Exact ages get spans that are too fine to matter.
    """
    ends = np.unique(data.end[data.interval]) if edges is None else edges
    ends = np.append(ends[(ends > 0) & (ends < early_end)], early_end)
    if ends.size < 2 or (edges is None and data.exact.stop):
        return np.geomspace(early_end * 1e-6, early_end, 2 * MOST_EARLY_SPANS)
    return ends if ends.size <= MOST_EARLY_SPANS else np.geomspace(ends[0], early_end, MOST_EARLY_SPANS)


def _shape_scores(ends: Array, shape: Array) -> Array:
    """d/dβ of the log share of a Weibull's early returns that falls in each span, of those up to the last end."""
    steps = np.diff(np.log(ends))
    return np.log(ends / ends[-1]) + np.pad(steps / np.expm1(shape * steps), ((0, 0), (1, 0)))


def _pooled(ages: Array, units: Array) -> tuple[Array, Array]:
    """Pool neighbouring ages into at most `MOST_AGES` groups. Return each group's mean age and its units."""
    distinct, pool = np.unique(ages, return_inverse=True)
    pool = pool * min(MOST_AGES, distinct.size) // max(distinct.size, 1)
    pooled = np.bincount(pool, units).astype(float)
    return (np.bincount(pool, units * ages) / pooled)[pooled > 0], pooled[pooled > 0]


def unreliability_by_trend(trend: Trend, first: Model, first_age: float, ages: Array, end: float) -> Array:
    """Return the fraction failed at `ages`, for a life that is the Weibull `first` up to `first_age`.

    After that it follows the trend, as far as the age `end`.
    """
    life = TrendLife.of(trend, np.geomspace(first_age * 1e-6, first_age, 32), end)
    return -np.expm1(-life.times(-first.log_reliability(first_age)).cumulative_hazard(ages)[0])
