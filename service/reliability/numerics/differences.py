"""Gradients and Hessians by central differences.

With d(u) = (f(hu) − 2f(0) + f(−hu))/h², the diagonal is d(eᵢ) and a mixed derivative is (d(eᵢ + eⱼ) − d(eᵢ) − d(eⱼ))/2.
"""

from functools import cache
from itertools import combinations

import numpy as np

from service.reliability.numerics.newton import Derivatives
from service.reliability.types import Array


@cache
def stencil(size: int) -> Array:
    """Return the offsets, in steps, at which `differences` needs a function of `size` variables.

    They are the centre, a step each way along each axis, and a step each way along the sum of each pair of axes.
    """
    axes = np.eye(size)
    steps = np.array([*axes, *(first + second for first, second in combinations(axes, 2))])
    return np.concatenate([np.zeros((1, size)), steps, -steps])


def differences(values: Array, size: int, step: float) -> Derivatives:
    """Return the derivatives at the centre of the stencil. `values` has a row of stencil values for each function."""
    centre, (forward, backward) = values[:, :1], np.split(values[:, 1:], 2, axis=1)
    curvatures = (forward - centre + (backward - centre)) / step**2
    hessian = curvatures[:, :size, None] * np.eye(size)
    for index, (row, column) in enumerate(combinations(range(size), 2), start=size):
        mixed = (curvatures[:, index] - curvatures[:, row] - curvatures[:, column]) / 2
        hessian[:, row, column] = hessian[:, column, row] = mixed
    return Derivatives(centre[:, 0], (forward - backward)[:, :size] / (2 * step), hessian)
