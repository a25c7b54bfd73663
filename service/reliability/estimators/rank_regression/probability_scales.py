"""Probability scales: axes on which a family is the straight line x = μ + σ·y."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL, LocationScale
from service.reliability.nonparametric.plotting_positions import PlottingPoints
from service.reliability.types import Array, Fixed, Theta, Values


class PlotLine(NamedTuple):
    """The line x = μ + σ·y. Each member is a column over the replicates.

    In a line of fixed values, None marks a member that is free.
    """

    mu: Values
    sigma: Values
    third: Values  # the gamma's shape or a Weibull's location, on which the axes themselves depend


class ProbabilityAxes(ABC):
    """The axes of one family's probability plot, and the conversion between its parameters and a line."""

    # The values at which the search for a third parameter begins, and past which it does not go.
    grid = np.zeros(0)
    # Whether the third parameter changes the axis of ages. If not, it changes that of failed fractions.
    shifts_ages = False

    @abstractmethod
    def held(self, fixed: Fixed) -> PlotLine:
        """Convert fixed parameters to members of the line, with None for each that is free."""

    @abstractmethod
    def theta(self, line: PlotLine) -> Theta:
        """Convert a line to the family's parameters."""

    @abstractmethod
    def y(self, fraction: Array, third: Values) -> Array:
        """Return the plot's coordinate for each failed fraction."""

    def x(self, time: Array, third: Values) -> Array:
        """Return the plot's coordinate for each age."""
        return time

    def third_at(self, searched: Array, points: PlottingPoints) -> Array:
        """Convert a column of values on the scale of `grid` to the third parameter."""
        return np.exp(searched)

    def third_slope(self, fraction: Array, line: PlotLine) -> Array:
        """Return the derivative of μ + σ·y − x with respect to the third parameter, at each point of the line."""
        return 0 * fraction


class LocationScaleAxes(ProbabilityAxes):
    """The standard quantile against the age or its logarithm."""

    def __init__(self, family: LocationScale) -> None:
        self.family = family

    def held(self, fixed: Fixed) -> PlotLine:
        return PlotLine(*self.family.held(fixed), 0.0)

    def theta(self, line: PlotLine) -> Theta:
        return self.family.from_location_scale(line.mu, line.sigma)

    def x(self, time: Array, third: Values) -> Array:
        return self.family.axis(time)

    def y(self, fraction: Array, third: Values) -> Array:
        return self.family.standard.quantile(fraction)


class ExponentialAxes(ProbabilityAxes):
    """Cumulative hazard against age, through the origin."""

    def held(self, fixed: Fixed) -> PlotLine:
        return PlotLine(0.0, 1 / fixed["rate"] if fixed else None, 0.0)

    def theta(self, line: PlotLine) -> Theta:
        return (1 / line.sigma,)

    def y(self, fraction: Array, third: Values) -> Array:
        return -np.log1p(-fraction)


class GammaAxes(ProbabilityAxes):
    """The quantiles of a gamma of scale 1 against age, through the origin. The third parameter is the shape."""

    grid = np.array([-5.0, -3, -1.5, 0, 1.5, 3, 5, 8, 12, 16, 20])

    def held(self, fixed: Fixed) -> PlotLine:
        return PlotLine(0.0, fixed.get("scale"), fixed.get("shape"))

    def theta(self, line: PlotLine) -> Theta:
        return line.third, line.sigma

    def y(self, fraction: Array, third: Values) -> Array:
        return special.gammaincinv(third, fraction)

    def third_slope(self, fraction: Array, line: PlotLine) -> Array:
        step = 1e-5 * line.third
        return line.sigma * (self.y(fraction, line.third + step) - self.y(fraction, line.third - step)) / (2 * step)


class ShiftedWeibullAxes(ProbabilityAxes):
    """Weibull axes for the age less a location, which is the third parameter."""

    grid = np.arange(-22.0, 10, 1.5)
    shifts_ages = True

    def held(self, fixed: Fixed) -> PlotLine:
        return PlotLine(*WEIBULL.held(fixed), fixed.get("location"))

    def theta(self, line: PlotLine) -> Theta:
        return *WEIBULL.from_location_scale(line.mu, line.sigma), line.third

    def x(self, time: Array, third: Values) -> Array:
        return np.log(time - third)

    def y(self, fraction: Array, third: Values) -> Array:
        return WEIBULL.standard.quantile(fraction)

    def third_at(self, searched: Array, points: PlottingPoints) -> Array:
        """The search is on the logarithm of the gap before the first point, as a share of the points' range."""
        first, last = points.time[:, :1], np.where(points.weight > 0, points.time, -np.inf).max(1, keepdims=True)
        return first - np.where(last > first, last - first, first) * np.exp(searched)

    def third_slope(self, fraction: Array, line: PlotLine) -> Array:
        return np.exp(-line.mu - line.sigma * self.y(fraction, line.third))


_OWN_AXES = {"exponential": ExponentialAxes(), "gamma": GammaAxes(), "weibull_3p": ShiftedWeibullAxes()}


def has_probability_scale(family: Family) -> bool:
    """Return whether the family can be drawn as a straight line, and so be fitted by rank regression."""
    return family.name in _OWN_AXES or isinstance(family, LocationScale)


def probability_axes(family: Family) -> ProbabilityAxes:
    """Return the axes of a family for which `has_probability_scale` is true."""
    if family.name in _OWN_AXES:
        return _OWN_AXES[family.name]
    assert isinstance(family, LocationScale)
    return LocationScaleAxes(family)
