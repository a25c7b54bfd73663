"""Least squares for the line x = μ + σ·y, where x is the age or its logarithm and y the standard quantile.

    rrx     σ = Sxy/Syy        rry     σ = Sxx/Sxy        both     μ = x̄ − σ·ȳ

With μ held, the sums are about (μ, 0). A third parameter is the one that makes the plot straightest. The covariance is
the sampling error of the plotted fractions, carried through the least squares by the delta method.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_minimum

from service.reliability.estimators.rank_regression.probability_scales import PlotLine, ProbabilityAxes
from service.reliability.nonparametric.plotting_positions import Plot, PlottingPoints
from service.reliability.types import Array, Values


class Regression(NamedTuple):
    """A fitted line for each replicate, and the coordinates of the points that it was fitted to."""

    line: PlotLine  # NaN where the points fix none
    x: Array
    y: Array


def regress(axes: ProbabilityAxes, points: PlottingPoints, held: PlotLine, method: str) -> Regression:
    """Fit a line to each replicate's points, keeping the members of `held` that are not None.

    `rrx` minimises the distances along the axis of ages, and `rry` those along the axis of failed fractions.
    """
    third = _best_third(axes, points, held, method) if held.third is None else held.third
    regression = _least_squares(axes, points, held._replace(third=third), method)
    mu, sigma, _ = regression.line
    solved = (levels(points) >= max(sum(value is None for value in held), 1))[:, None] & (sigma > 0) & np.isfinite(mu)
    return regression._replace(line=PlotLine(*(np.where(solved, value, np.nan) for value in (mu, sigma, third))))


def levels(points: PlottingPoints) -> Array:
    """Count the distinct ages in each replicate, or its distinct failed fractions if those are fewer."""
    present = points.weight > 0
    rises = (((np.diff(values) > 0) & present[:, 1:]).sum(1) for values in (points.time, points.fraction))
    return np.minimum(*rises) + present[:, :1].sum(1)


def correlation(regression: Regression, weight: Array) -> float:
    """Return the weighted correlation of the points' x and y, for the first replicate."""
    x, y = (values - _mean(values, weight) for values in (regression.x, regression.y))
    rho = _mean(x * y, weight) / np.sqrt(_mean(x * x, weight)) / np.sqrt(_mean(y * y, weight))
    return float(np.clip(rho[0, 0], -1, 1))


def covariance(axes: ProbabilityAxes, plot: Plot, line: PlotLine, held: PlotLine) -> Array:
    """Return the covariance of the family's parameters, by the delta method.

    The estimates are nearly linear in the errors of the plotted fractions, whose covariance is known. Neighbouring
    points share nearly all their error, so the usual least-squares formulas would give far too small a variance.
    """
    _, fraction, weight = plot.points
    free = [index for index, value in enumerate(held) if value is None]
    y = axes.y(fraction, line.third)
    design = np.array([np.ones(y.size), y, axes.third_slope(fraction, line)])[free]
    hazard = -np.log1p(-fraction)
    step = 1e-4 * np.minimum(hazard, 1)
    # The ratio is taken on what the fractions really moved, which rounding changes close to 1.
    below = np.minimum(-np.expm1(step - hazard), np.nextafter(fraction, 0))
    x_by_hazard = line.sigma * (y - axes.y(below, line.third)) / (hazard + np.log1p(-below))
    size, root = np.abs(design).max(1, keepdims=True), np.sqrt(weight)
    loads = np.linalg.pinv((design / size * root).T) / size * root * x_by_hazard
    return plot.covariance(_jacobian(axes, line)[:, free] @ loads)


def _jacobian(axes: ProbabilityAxes, line: PlotLine) -> Array:
    """The derivatives of the family's parameters in the line's, by the complex step, which has no rounding."""
    steps = 1e-20 * np.array([line.sigma, line.sigma, abs(line.third) or 1.0])
    moved = PlotLine(*(np.array(line)[:, None] + 1j * np.diag(steps)))
    return np.imag(axes.theta(moved)) / steps


def _least_squares(axes: ProbabilityAxes, points: PlottingPoints, held: PlotLine, method: str) -> Regression:
    x, y, weight = axes.x(points.time, held.third), axes.y(points.fraction, held.third), points.weight
    x_centre, y_centre = (_mean(x, weight), _mean(y, weight)) if held.mu is None else (held.mu, 0.0)
    sigma = held.sigma
    if sigma is None:
        across, up = x - x_centre, y - y_centre
        both = _mean(across * up, weight)
        sigma = both / _mean(up * up, weight) if method == "rrx" else _mean(across * across, weight) / both
    return Regression(PlotLine(x_centre - sigma * y_centre, sigma, held.third), x, y)


def _best_third(axes: ProbabilityAxes, points: PlottingPoints, held: PlotLine, method: str) -> Array:
    """Find the third parameter that makes the plot straightest, as measured along the axis that it does not change."""

    def misfit(searched: Array, replicates: Array) -> Array:
        chosen = PlottingPoints(*(part[replicates.astype(np.intp)] for part in points))
        line, x, y = _least_squares(axes, chosen, held._replace(third=axes.third_at(searched[:, None], chosen)), method)
        residual = (x - line.mu - line.sigma * y) / (line.sigma if axes.shifts_ages else chosen.time[:, :1] + x[:, -1:])
        return np.nan_to_num(_mean(residual * residual, chosen.weight)[:, 0], nan=np.inf, posinf=np.inf)

    grid, replicates = axes.grid, np.arange(len(points.time), dtype=float)
    best = np.argmin([misfit(np.full(replicates.size, value), replicates) for value in grid], axis=0)
    inner = np.clip(best, 1, grid.size - 2)
    bracket = (grid[inner - 1], grid[inner], grid[inner + 1])
    found = find_minimum(misfit, bracket, args=(replicates,), tolerances={"xatol": 1e-8, "xrtol": 0.0})
    return axes.third_at(np.where(found.success & (best == inner), found.x, np.nan)[:, None], points)


def _mean(values: Values, weight: Array) -> Array:
    return (np.vecdot(values, weight) / weight.sum(1))[:, None]
