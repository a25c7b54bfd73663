"""Pseudo failure times: fit each unit's degradation path by least squares, and extend it to the threshold.

Each path is a straight line y = c + b·x, with x the time or its logarithm, and y the value or its logarithm.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data, on approximate degradation analysis.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.degradation.readings import Readings
from service.reliability.regression.acceleration import MOST_LEVELS
from service.reliability.types import Array, Indices, Mask, Values

LATEST_FAILURE = 1e100


class PathForm(NamedTuple):
    """The axes on which a path is a straight line."""

    log_time: bool
    log_value: bool

    def x(self, time: Values) -> Values:
        """Return the times on the form's horizontal axis."""
        return np.log(time) if self.log_time else time

    def y(self, value: Values) -> Values:
        """Return the values on the form's vertical axis."""
        return np.log(value) if self.log_value else value

    def uses(self, readings: Readings) -> Mask:
        """Mark the readings that the form can use. A logarithmic time axis leaves out those at time 0."""
        return (readings.time > 0) | (not self.log_time)

    def value_at(self, time: Array, a: float, b: float) -> Array:
        """Return the path's value at each time: a + b·t, a·exp(b·t) or a·t^b."""
        return a * np.exp(b * self.x(time)) if self.log_value else a + b * time


PATHS = {"linear": PathForm(False, False), "exponential": PathForm(False, True), "power": PathForm(True, True)}


class UnitLines(NamedTuple):
    """A line for each unit, through its mean point. The slope is NaN if the unit has only one distinct x."""

    x: Array
    y: Array
    slope: Array

    @classmethod
    def fitted(cls, unit: Indices, x: Array, y: Array, units: int) -> "UnitLines":
        """Fit each unit's points by least squares. `unit` gives each point's unit, and must be sorted."""
        sizes, firsts = np.bincount(unit, minlength=units), unit.searchsorted(unit)
        means, centred = [], []
        for column in (x, y):
            # From the unit's first reading, so that one that never moves has a slope of exactly 0.
            moved = column - column[firsts]
            centred.append(moved - (np.bincount(unit, moved, units) / sizes)[unit])
            means.append(np.bincount(unit, column, units) / sizes)
        products, squares = (np.bincount(unit, centred[0] * other, units) for other in centred[::-1])
        return cls(means[0], means[1], products / squares)

    def residuals(self, unit: Indices, x: Array, y: Array) -> Array:
        """Return each point's height above its unit's line."""
        return y - self.y[unit] - self.slope[unit] * (x - self.x[unit])

    def error_share(self, unit: Indices, x: Array, y: Array) -> float:
        """Return the share of the slopes' variance that scatter about the lines explains.

        The result is NaN if no line has a third point, or if there is only one line.
        """
        known = np.isfinite(self.slope)
        degrees_of_freedom = known[unit].sum() - 2 * known.sum()
        if not degrees_of_freedom or known.sum() < 2:
            return np.nan
        scatter = np.nansum(self.residuals(unit, x, y) ** 2) / degrees_of_freedom
        squares = np.bincount(unit, (x - self.x[unit]) ** 2, known.size)[known]
        return float(np.mean(scatter / squares) / self.slope[known].var(ddof=1))

    def error_share_by_level(self, unit: Indices, x: Array, y: Array, stress: Array) -> float:
        """Return the largest `error_share` among the levels of stress, since slopes differ between them by design.

        Stresses that are too many to be set levels are grouped into bands of about ten units.
        """
        levels, level = np.unique(stress, return_inverse=True)
        if levels.size > min(MOST_LEVELS, stress.size / 2):
            level = stress.argsort().argsort() * np.clip(stress.size // 10, 1, MOST_LEVELS) // stress.size
        shares = [
            self._replace(slope=np.where(level == index, self.slope, np.nan)).error_share(unit, x, y)
            for index in range(level.max() + 1)
        ]
        return float(np.fmax.reduce(shares))


class Paths(NamedTuple):
    """Each unit's fitted path, with the parameters of `PathForm.value_at`, and the time when it meets the threshold."""

    a: Array
    b: Array  # NaN where the unit has too few readings for a path
    failure_time: Array  # NaN where the path never gets there, and 0 where it starts past the threshold
    error_share: float  # the share of the variance of b among the units that is due to scatter in the readings


def fit_paths(
    readings: Readings, form: PathForm, threshold: float, direction: float, stress: Array | None = None
) -> Paths:
    """Fit a path to each unit. `direction` is 1 if units fail by rising to the threshold, and −1 if by falling.

    If the units have a `stress`, the share of scatter is that of the level where it is largest.
    """
    used = form.uses(readings)
    unit, x, y = readings.unit[used], form.x(readings.time[used]), form.y(readings.value[used])
    lines = UnitLines.fitted(unit, x, y, readings.units)
    intercept, meets = lines.y - lines.slope * lines.x, lines.x + (form.y(threshold) - lines.y) / lines.slope
    time = np.exp(meets) if form.log_time else meets
    time = np.where((lines.slope * direction > 0) & (time < LATEST_FAILURE), time, np.nan)
    always_past = np.minimum.reduceat((readings.value - threshold) * direction, readings.first) >= 0
    time[(time < 1 / LATEST_FAILURE) | (np.isnan(time) & always_past)] = 0
    share = lines.error_share(unit, x, y) if stress is None else lines.error_share_by_level(unit, x, y, stress)
    return Paths(np.exp(intercept) if form.log_value else intercept, lines.slope, time, share)


def pseudo_lives(readings: Readings, failure_time: Array, stress: Array | None = None) -> LifeData:
    """Turn the paths' failure times into life data.

    A unit with no failure time is suspended at its last reading. A unit whose path starts past the threshold is
    left-censored at its first reading after time 0.
    """
    first_after_zero = np.minimum.reduceat(np.where(readings.time > 0, readings.time, np.inf), readings.first)
    never = np.isnan(failure_time)
    end = np.where(never, np.inf, np.where(failure_time == 0, first_after_zero, failure_time))
    return LifeData.of(np.where(never, readings.time[readings.last], failure_time), end, stress=stress)


def curvature_p_value(readings: Readings, form: PathForm) -> float:
    """Return the p-value of Student's test that the paths have no mean curvature on the form's axes.

    The test takes one number from each unit, so it holds however a unit's own readings are correlated. The result is
    NaN if fewer than three units can show curvature.
    """
    used = form.uses(readings)
    unit, x, y = readings.unit[used], form.x(readings.time[used]), form.y(readings.value[used])
    if not np.ptp(x) > 0 < np.ptp(y):
        return np.nan
    x, y = (x - x.mean()) / np.ptp(x), (y - y.mean()) / np.ptp(y)
    curve, off_line = (UnitLines.fitted(unit, x, each, readings.units).residuals(unit, x, each) for each in (x * x, y))
    sizes = np.sqrt(np.bincount(unit, curve * curve, readings.units))
    curvatures = (np.bincount(unit, curve * off_line, readings.units) / sizes)[sizes > 1e-9]
    if curvatures.size < 3 or np.abs(curvatures).max() < 1e-9:
        return np.nan
    statistic = abs(curvatures.mean()) / curvatures.std(ddof=1) * np.sqrt(curvatures.size)
    return float(2 * special.stdtr(curvatures.size - 1, -statistic))
