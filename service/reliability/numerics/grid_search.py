"""Grids in one variable: Chebyshev's points, and the search for a minimum on ever finer grids."""

from collections.abc import Callable

import numpy as np

from service.reliability.types import Array

GRID_REFINEMENTS = 12

Measure = Callable[[Array], Array]


def minimise_on_grid(measure: Measure, low: float, high: float) -> float:
    """Return the point between `low` and `high` at which the measure is least.

    Each round evaluates a grid, and keeps the two steps around its lowest point. Unlike a method that uses derivatives,
    this copes with kinks and with a minimum at either end.
    """
    for _ in range(GRID_REFINEMENTS):
        points = np.linspace(low, high, 33)
        best = int(measure(points).argmin())
        low, high = points[max(best - 1, 0)], points[min(best + 1, 32)]
    return float(points[best])


def chebyshev_points(count: int) -> Array:
    """Return `count` Chebyshev points from 0 to 1. They lie closest together near both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2
