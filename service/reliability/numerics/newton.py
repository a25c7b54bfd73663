"""Newton's method with backtracking, to maximise many functions at once.

The step is −H⁻¹g, for gradient g and Hessian H. Where H is not negative definite, the eigenvalues of −H, scaled to a
unit diagonal, are replaced by their absolute values. A step that lowers the value is cut to a quarter. A problem has
converged when H is negative definite, and both the step and the predicted gain −g′H⁻¹g/2 are within tolerance.

Reference: Nocedal and Wright (2006), Numerical Optimization.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices, Mask


class Derivatives(NamedTuple):
    """The value, gradient and Hessian at several points, with shapes (points,), (points, k) and (points, k, k)."""

    value: Array
    gradient: Array
    hessian: Array


class OptimisationResult(NamedTuple):
    """Where the search for each problem's maximum ended. Each array has a row for each problem."""

    point: Array
    value: Array
    hessian: Array
    converged: Mask  # at a local maximum: the gradient is 0 and the Hessian is negative definite
    gain: Array  # the predicted increase from one more step
    iterations: int


# An objective takes rows of points, and the index of the problem that each row belongs to.
Objective = Callable[[Array, Indices], Derivatives]

# A function that only approaches its supremum keeps taking long steps for no gain, so both must be small.
STEP_TOLERANCE = 1e-6
GAIN_TOLERANCE = 1e-6
# A curvature below this share of the greatest one counts as a flat ridge.
LEAST_CURVATURE = 1e-13


def maximise(
    objective: Objective, start: Array, reach: float = np.inf, iterations: int = 200, rounding: float = 0.0
) -> OptimisationResult:
    """Search for a local maximum of the objective from each row of `start`.

    No step is longer than `reach` in any coordinate. `rounding` is the absolute error of the objective's value, for an
    objective that is a small difference of large numbers. The caller must check `converged` in the result.
    """
    problems, size = start.shape
    point, value = start.astype(float), np.full(problems, -np.inf)
    hessian, gain = np.full((problems, size, size), np.nan), np.full(problems, np.inf)
    step, converged = np.zeros_like(point), np.zeros(problems, bool)
    active = np.arange(problems)
    iteration = 0
    while active.size and iteration < iterations:
        iteration += 1
        trial = point[active] + step[active]
        derivatives = objective(trial, active)
        finite = np.isfinite(derivatives.value + derivatives.gradient.sum(1) + derivatives.hessian.sum((1, 2)))
        # Near the maximum, a true increase can be smaller than the rounding error of the value.
        slack = np.where(gain[active] < GAIN_TOLERANCE, GAIN_TOLERANCE, rounding) + 1e-13 * np.abs(derivatives.value)
        better = finite & (derivatives.value >= value[active] - slack)
        moved, retrying = active, active[:0]
        if not better.all():
            moved, retrying = active[better], active[~better]
            trial, derivatives = trial[better], Derivatives(*(part[better] for part in derivatives))
            step[retrying] /= 4
            retrying = retrying[_relative_length(step[retrying], point[retrying]) > 1e-14]

        direction, concave = ascent_direction(derivatives.gradient, derivatives.hessian)
        predicted_gain = np.vecdot(direction, derivatives.gradient) / 2
        stationary = (_relative_length(direction, trial) < STEP_TOLERANCE) & (predicted_gain < GAIN_TOLERANCE)
        done = stationary & concave
        if reach < np.inf:
            direction /= np.maximum(np.abs(direction).max(1, keepdims=True) / reach, 1)
        # The last step squares the error, and needs no evaluation.
        point[moved] = np.where(done[:, None], trial + direction, trial)
        value[moved] = derivatives.value + np.where(done, predicted_gain, 0)
        step[moved], hessian[moved] = direction, derivatives.hessian
        gain[moved], converged[moved] = predicted_gain, done
        active = np.concatenate([moved[~stationary], retrying])
    return OptimisationResult(point, value, hessian, converged, gain, iteration)


def ascent_direction(gradient: Array, hessian: Array) -> tuple[Array, Mask]:
    """Return Newton's step for each row, and whether that row's Hessian is negative definite.

    Where the Hessian is not negative definite, the step is modified so that it still increases the function.
    """
    size = gradient.shape[1]
    if size != 2:
        return _eigen_direction(gradient, hessian)
    first, cross, second = hessian[:, 0, 0], hessian[:, 0, 1], hessian[:, 1, 1]
    determinant = first * second - cross * cross
    concave = (first < 0) & (determinant > 4 * LEAST_CURVATURE * first * second) & (second < 0)
    direction = np.empty_like(gradient)
    direction[:, 0] = (cross * gradient[:, 1] - second * gradient[:, 0]) / determinant
    direction[:, 1] = (cross * gradient[:, 0] - first * gradient[:, 1]) / determinant
    if not concave.all():
        direction[~concave] = _eigen_direction(gradient[~concave], hessian[~concave])[0]
    return direction, concave


def _eigen_direction(gradient: Array, hessian: Array) -> tuple[Array, Mask]:
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(hessian, axis1=1, axis2=2)), 1e-150))
    curvature, axes = np.linalg.eigh(np.clip(-hessian / scale[:, :, None] / scale[:, None, :], -1e100, 1e100))
    floor = LEAST_CURVATURE * np.maximum(np.abs(curvature).max(1, keepdims=True), 1)
    along = np.einsum("pij,pi->pj", axes, gradient / scale) / np.maximum(np.abs(curvature), floor)
    return np.einsum("pij,pj->pi", axes, along) / scale, (curvature > floor).all(1)


def _relative_length(step: Array, point: Array) -> Array:
    return (np.abs(step) / (1 + np.abs(point))).max(1)
