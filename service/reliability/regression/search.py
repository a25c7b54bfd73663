"""The maximum of a regression's likelihood, and likelihood-ratio tests of leaving coefficients out.

Reference for the BFGS update: Nocedal and Wright (2006), Numerical Optimization.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from service.reliability.errors import NotEstimable
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.newton import Derivatives, Objective, maximise
from service.reliability.regression.design import ASK_TERMS
from service.reliability.types import Array, Indices

# A maximum whose standard errors are this many times the size of its coordinates is taken to be a flat ridge.
LARGEST_RELATIVE_ERROR = 1e3
SECANT_STEPS = 15


class Optimum(NamedTuple):
    """The point at which a log-likelihood is highest, with its value and Hessian there."""

    point: Array
    value: float
    hessian: Array


class NoMaximum(NotEstimable):
    """The likelihood has no finite maximum. `direction`, if known, is where it was flattest when the search ended."""

    direction: Array | None = None


def find_optimum(objective: Objective, starts: Array, reach: float = np.inf, iterations: int = 200) -> Optimum:
    """Return the highest maximum that Newton's method finds from `starts`, with steps no longer than `reach`.

    Raise `NoMaximum` if that is a flat ridge, or if a search that did not converge went higher.
    """
    if not starts.shape[1]:
        return Optimum(starts[0], float(objective(starts[:1], np.arange(1)).value[0]), np.empty((0, 0)))
    search = maximise(objective, starts, reach, iterations)
    highest = search.value.max()
    as_high = search.converged & (search.value >= highest - 1e-6 - 1e-10 * abs(highest))
    best = as_high.argmax() if as_high.any() else search.value.argmax()
    point, hessian = search.point[best], search.hessian[best]
    failure = NoMaximum("The likelihood has no finite maximum.")
    if not np.isfinite(hessian).all():
        raise failure
    curvature, axes = np.linalg.eigh(-hessian)
    largest_variance = (LARGEST_RELATIVE_ERROR * (1 + abs(point))) ** 2
    if not as_high[best] or curvature[0] <= 0 or (axes**2 @ (1 / curvature) > largest_variance).any():
        failure.direction = axes[:, np.abs(curvature).argmin()]
        raise failure
    return Optimum(point, float(search.value[best]), hessian)


def monotone_refusal(terms: str) -> NoMaximum:
    """Return the refusal for a likelihood that keeps rising as the effect of the named terms grows."""
    return NoMaximum(
        f"The likelihood is monotone in {terms}: it only rises, or stays level, as the effect grows, so there is no "
        "finite estimate. That happens where a term completely separates the failures from the other units, as when "
        "only its highest value or some combinations of levels have failures. Leave it out, or merge levels.",
        [ASK_TERMS],
    )


class Differentiable(Protocol):
    """A log-likelihood that `ratio_test` can maximise under a constraint."""

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        """Return the value, the gradient and the Hessian at each of the points."""

    def gradient(self, point: Array) -> tuple[float, Array]:
        """Return the value and the gradient alone, which cost much less than `derivatives`."""


def ratio_test(likelihood: Differentiable, optimum: Optimum, held: Array, feasible: Array) -> ChiSquareTest | None:
    """Return the likelihood-ratio test of held·point = 0, or None if the constrained search fails.

    `feasible` is a point that meets the constraint and has a finite likelihood.
    """
    basis = np.linalg.qr(held.T, mode="complete").Q[:, len(held) :].T
    if not basis.size:
        return ChiSquareTest.of_ratio(optimum.value, likelihood.gradient(feasible)[0], len(held))

    def gradient(point: Array) -> tuple[float, Array]:
        value, slope = likelihood.gradient(point @ basis)
        return value, basis @ slope

    def derivatives(points: Array, replicates: Indices) -> Derivatives:
        value, slope, curvature = likelihood.derivatives(points @ basis, replicates)
        return Derivatives(value, slope @ basis.T, basis @ curvature @ basis.T)

    inverse = np.linalg.inv(basis @ optimum.hessian @ basis.T).astype(float)
    start = inverse @ (basis @ (optimum.hessian @ optimum.point))
    point, value, reached = quasi_newton(gradient, start, inverse, optimum.value)
    if not reached:
        search = maximise(derivatives, (point if value > likelihood.gradient(feasible)[0] else basis @ feasible)[None])
        # The highest value may only be approached, as another parameter goes to infinity.
        value, reached = search.value[0], search.gain[0] < 1e-4
    return ChiSquareTest.of_ratio(optimum.value, value, len(held)) if reached else None


def quasi_newton(
    gradient: Callable[[Array], tuple[float, Array]], start: Array, inverse: Array, unconstrained: float | None = None
) -> tuple[Array, float, bool]:
    """Maximise by the BFGS method, from `start` and a guess at the Hessian's `inverse`.

    Return the best point, its value, and whether the search converged. For a constrained search, pass the
    `unconstrained` maximum. The tolerance is then relative to the drop from it, which is all that a likelihood-ratio
    test needs.
    """
    point, step, best, last = start, 0 * start, -np.inf, 0 * start
    for _ in range(SECANT_STEPS):
        value, slope = gradient(point + step)
        if not np.isfinite(value + slope.sum()) or value < best:
            if best == -np.inf:
                break
            step = step / 4
            continue
        if step @ (change := slope - last) < 0:
            along, curvature = inverse @ change, step @ change
            mixed = np.outer(step, along - step * (1 + change @ along / curvature) / 2) / curvature
            inverse = inverse - mixed - mixed.T
        point, best, last = point + step, value, slope
        step = -inverse @ slope
        tolerance = 1e-6 if unconstrained is None else 1e-6 * max(unconstrained - value, 1e-2)
        if 0 <= (gain := float(step @ slope) / 2) < tolerance:
            return point + step, value + gain, True
    return point, best, False
