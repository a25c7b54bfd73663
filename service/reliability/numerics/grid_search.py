"""Grids in one variable: Chebyshev's points, and the search for a minimum on ever finer grids."""

from collections.abc import Callable

import numpy as np

from service.reliability.types import Array

GRID_REFINEMENTS = 12

Measure = Callable[[Array], Array]


def minimise_on_grid(measure: Measure, low: float, high: float) -> float:
    """Grids cope with kinks, and with a lowest point at an end."""
    for _ in range(GRID_REFINEMENTS):
        points = np.linspace(low, high, 33)
        best = int(measure(points).argmin())
        low, high = points[max(best - 1, 0)], points[min(best + 1, 32)]
    return float(points[best])


def chebyshev_points(count: int) -> Array:
    """From 0 to 1, and crowded towards both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2
