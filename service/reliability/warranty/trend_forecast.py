"""A shape trend fitted to field data, and the forecast of a whole warranty's returns that follows from it.

Comert, Altun, Nadar and Erturk, "Warranty Forecasting of Electronic Boards using Short-term Field Data".

A unit of age u has the probability 1 − exp(H(u) − H(end)) of a return to come. The bounds are percentiles of a
simulation. It draws the cut-offs' shapes (lognormal, with correlated errors), the trend's own error, the level of H
(gamma, from the number of returns) and the count (binomial).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.life_data import LifeData
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.estimator import FitOptions
from service.reliability.progress import Progress
from service.reliability.types import Array, Mask
from service.reliability.warranty.counts import quantiles
from service.reliability.warranty.fleet import WarrantyFleet
from service.reliability.warranty.shape_trend import (
    CutoffFit,
    Trend,
    censored_at,
    clean_cut,
    departure,
    fit_at_cutoff,
    fit_trend,
    require_positive_trend,
    shape_draws,
)
from service.reliability.warranty.trend_life import TrendLife, early_spans

DRAWS = 2_000


def cutoff_fits(
    data: LifeData, ages: Sequence[float], options: FitOptions, progress: Progress
) -> tuple[list[CutoffFit], dict[float, str]]:
    """Fit a Weibull up to each of these ages. Return the fits, and the reason for each age at which there is none."""
    fits, skipped = [], {}
    for index, age in enumerate(ages):
        try:
            fits.append(fit_at_cutoff(data, age, options))
        except NotEstimable as error:
            skipped[age] = str(error)
        progress(index / len(ages))
    return fits, skipped


@dataclass(frozen=True, eq=False)
class FieldTrend:
    """The shape trend of one product, from its `fits` at several cut-offs, for a warranty that ends at the age `end`.

    If the family's `b` is given, only the returns up to `early_age` set the trend, and the later returns test it.
    """

    data: LifeData
    edges: Array | None  # the ages at the edges of a chart's periods
    fits: Sequence[CutoffFit]
    early_age: float
    end: float
    b: float | None
    slope_log_sd: float
    seed: int

    @cached_property
    def times(self) -> Array:
        return np.array([fit.time for fit in self.fits])

    @cached_property
    def shapes(self) -> Array:
        return np.array([fit.model.theta[0] for fit in self.fits])

    @cached_property
    def early_cutoff(self) -> float:
        """The cut-off that stands for `early_age`: the nearest age at or below it that splits no period."""
        return clean_cut(self.data, self.early_age, self.edges) or float(self.times[0])

    @cached_property
    def used(self) -> Mask:
        """Which of the cut-offs set the trend."""
        return np.ones(self.times.size, bool) if self.b is None else self.times == self.early_cutoff

    @cached_property
    def basis(self) -> CutoffFit:
        """The fit to all the returns that are used."""
        return self.fits[self.used.nonzero()[0][-1]]

    @cached_property
    def trend(self) -> Trend:
        """The least-squares trend through the shapes that are used."""
        if self.b is not None:
            require_positive_trend(self.b, self.times[self.used])
        return fit_trend(self.times[self.used], self.shapes[self.used], self.b)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @cached_property
    def trend_draws(self) -> Trend:
        """Simulated trends, which carry the error of the shapes and of the trend itself."""
        times = self.times[self.used]
        shapes = shape_draws([fit for fit, used in zip(self.fits, self.used, strict=True) if used], self._random, DRAWS)
        if self.b is None:
            scatter = np.linalg.norm(self.shapes - self.trend.shape(times)) / np.sqrt(max(times.size - 2, 1))
            return fit_trend(times, shapes + scatter * self._random.standard_normal(shapes.shape))
        a = (
            shapes[:, 0]
            / np.log(self.b * self.early_cutoff)
            * np.exp(self.slope_log_sd * self._random.standard_normal(DRAWS))
        )
        return Trend(a, shapes[:, 0] - a * np.log(self.early_cutoff))

    def _life(self, trend: Trend, drawn: bool) -> TrendLife:
        known = censored_at(self.data, self.basis.time)
        returns = self._random.standard_gamma(known.failures, DRAWS) if drawn else known.failures
        early = early_spans(self.data, self.early_cutoff, self.edges)
        return TrendLife.of(trend, early, max(self.end, self.basis.time)).matched(known, returns)

    @cached_property
    def life(self) -> TrendLife:
        """The life that the trend implies, scaled to the returns so far."""
        return self._life(self.trend, drawn=False)

    @cached_property
    def life_draws(self) -> TrendLife:
        """The life for each simulated trend, scaled to a simulated number of returns."""
        return self._life(self.trend_draws, drawn=True)

    def constants(self, level: Level) -> Array:
        """Return the bounds of a and of b, in two rows. Those of b are NaN if b was given, or if a may be 0."""
        a, b = np.quantile(
            [self.trend_draws.a, np.minimum(self.trend_draws.b, 1e300)], [level.tail, 1 - level.tail], 1
        ).T
        return np.array([a, b if self.b is None and a[0] * a[1] > 0 else np.full(2, np.nan)])

    def unreliability(self, ages: Array, level: Level) -> Estimates:
        """Estimate the share of units that fail by each of these ages."""
        bounds = np.quantile(self.life_draws.cumulative_hazard(ages), [level.tail, 1 - level.tail], axis=0)
        return Estimates(*-np.expm1(-np.vstack([self.life.cumulative_hazard(ages), bounds])))

    def returns(self, fleet: WarrantyFleet, level: Level) -> Estimates:
        """Predict the fleet's returns from now to the end of the warranty."""
        units = fleet.units[fleet.age < self.end].sum()
        share = np.nan_to_num(self.life_draws.returns_to_come(fleet, self.end) / max(units, 1), nan=1)
        counts = self._random.binomial(int(units), np.clip(share, 0, 1)).astype(float)
        bounds = np.minimum(quantiles(counts[:, None], np.array([level.tail, 1 - level.tail])), units)
        return Estimates(self.life.returns_to_come(fleet, self.end), *bounds)

    def _mean_age(self, cutoff: float) -> float:
        return float(np.minimum(self.data.last_seen, cutoff) @ self.data.count / self.data.units)

    @cached_property
    def departure(self) -> Notice | None:
        """A warning if `b` was given and the later shapes do not follow the trend."""
        times = self.times[self.times > self.early_cutoff]
        if self.b is None or not times.size:
            return None
        # The trend carries the early shape's error, grown in proportion.
        errors = np.sqrt(self.basis.variance) * self.trend.shape(times) / self.basis.model.theta[0]
        reached = np.maximum([self._mean_age(time) for time in times], self.early_cutoff)
        return departure(self.trend, times, self.shapes[self.times > self.early_cutoff], errors, reached)

    def notices(self) -> list[Notice]:
        """Return the warnings about this trend."""
        found = [*self.basis.notices, *([self.departure] if self.departure else [])]
        if self.b is None and self._mean_age(self.times[-1]) < 0.7 * self.times[-1]:
            message = (
                f"Most units are much younger than the last cut-off, {self.times[-1]:g}. The later shapes therefore "
                "change too little, and the trend is too flat. Estimate a product family's `b` from lots that have "
                "reached the end of their warranty."
            )
            found.append(Notice("young_units", message))
        return found
