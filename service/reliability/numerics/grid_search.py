"""Grids in one variable: Chebyshev's points, and the search for a minimum on ever finer grids."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from service.reliability.types import Array

GRID_REFINEMENTS = 12

Measure = Callable[[Array], Array]


def minimise_on_grid(measure: Measure, low: float, high: float, refinements: int = GRID_REFINEMENTS) -> float:
    """Return the point between `low` and `high` at which the measure is least.

    Each round evaluates a grid, and keeps the two steps around its lowest point. Unlike a method that uses derivatives,
    this copes with kinks and with a minimum at either end.
    """
    for _ in range(refinements):
        points = np.linspace(low, high, 33)
        best = int(measure(points).argmin())
        low, high = points[max(best - 1, 0)], points[min(best + 1, 32)]
    return float(points[best])


def minimise_smooth(function: Callable[[float], float], grid: Array, tolerance: float) -> float:
    """Return the point within a rising grid at which a smooth function is least. That may be an end of the grid.

    The grid picks the deepest valley, and Brent's method finds its bottom. This suits a function that is costly to
    evaluate.
    """
    values = np.nan_to_num([function(point) for point in grid.tolist()], nan=np.inf, posinf=np.inf, neginf=-np.inf)
    best = int(values.argmin())
    ends = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    found = optimize.minimize_scalar(function, bounds=ends, method="bounded", options={"xatol": tolerance})
    return float(found.x if found.fun < values[best] else grid[best])


def chebyshev_points(count: int) -> Array:
    """Return `count` Chebyshev points from 0 to 1. They lie closest together near both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2
