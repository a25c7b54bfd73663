"""The maximum of a regression's likelihood, and likelihood-ratio tests of leaving coefficients out."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from service.reliability.errors import NotEstimable
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.newton import Derivatives, Objective, maximise
from service.reliability.types import Array, Indices

# A peak whose standard errors are this many times the size of its coordinates is a ridge.
VAGUEST = 1e3
SECANT_STEPS = 15


class Peak(NamedTuple):
    point: Array
    value: float
    hessian: Array


class NoPeak(NotEstimable):
    """`direction` is the one in which the likelihood was flattest where the search ended, if that is known."""

    def __init__(self, message: str = "The likelihood has no finite maximum.", direction: Array | None = None) -> None:
        super().__init__(message)
        self.direction = direction


def find_peak(objective: Objective, starts: Array, reach: float = np.inf, iterations: int = 200) -> Peak:
    """The highest verified maximum. A local one is no fit if a search that ran off went higher."""
    if not starts.shape[1]:
        return Peak(starts[0], float(objective(starts[:1], np.arange(1)).value[0]), np.empty((0, 0)))
    ascent = maximise(objective, starts, reach, iterations)
    highest = ascent.value.max()
    as_high = ascent.converged & (ascent.value >= highest - 1e-6 - 1e-10 * abs(highest))
    best = as_high.argmax() if as_high.any() else ascent.value.argmax()
    point, hessian = ascent.point[best], ascent.hessian[best]
    if not np.isfinite(hessian).all():
        raise NoPeak
    curvature, axes = np.linalg.eigh(-hessian)
    if not as_high[best] or curvature[0] <= 0 or (axes**2 @ (1 / curvature) > (VAGUEST * (1 + abs(point))) ** 2).any():
        raise NoPeak(direction=axes[:, np.abs(curvature).argmin()])
    return Peak(point, float(ascent.value[best]), hessian)


def monotone(terms: str) -> NoPeak:
    return NoPeak(
        f"The likelihood is monotone in {terms}: it only rises, or stays level, as the effect grows, so there is no "
        "finite estimate. That happens where a term sets the failures wholly apart from the other units, as when "
        "only its highest value or some combinations of levels have failures. Leave it out, or merge levels."
    )


class Differentiable(Protocol):
    def derivatives(self, points: Array, replicates: Indices) -> Derivatives: ...

    def gradient(self, point: Array) -> tuple[float, Array]:
        """The value and first derivatives alone, which cost much less."""


def ratio_test(likelihood: Differentiable, peak: Peak, held: Array, safe: Array) -> ChiSquareTest | None:
    """The likelihood-ratio test of held·point = 0. `safe` is a point that meets it, with a finite likelihood."""
    basis = np.linalg.qr(held.T, mode="complete").Q[:, len(held) :].T
    if not basis.size:
        return ChiSquareTest.of_ratio(peak.value, likelihood.gradient(safe)[0], len(held))

    def gradient(point: Array) -> tuple[float, Array]:
        value, slope = likelihood.gradient(point @ basis)
        return value, basis @ slope

    def derivatives(points: Array, replicates: Indices) -> Derivatives:
        value, slope, curvature = likelihood.derivatives(points @ basis, replicates)
        return Derivatives(value, slope @ basis.T, basis @ curvature @ basis.T)

    inverse = np.linalg.inv(basis @ peak.hessian @ basis.T).astype(float)
    point, value, reached = approach(gradient, inverse @ (basis @ (peak.hessian @ peak.point)), inverse, peak.value)
    if not reached:
        ascent = maximise(derivatives, (point if value > likelihood.gradient(safe)[0] else basis @ safe)[None])
        # The highest value may only be approached, as another parameter runs off.
        value, reached = ascent.value[0], ascent.gain[0] < 1e-4
    return ChiSquareTest.of_ratio(peak.value, value, len(held)) if reached else None


def approach(
    gradient: Callable[[Array], tuple[float, Array]], start: Array, inverse: Array, ceiling: float | None = None
) -> tuple[Array, float, bool]:
    """Climb by gradients alone, from a guess at the Hessian's `inverse` that follows them by the BFGS update.

    Gives the best point, its value, and whether that is the top, to a small share of its fall from `ceiling`.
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
        if 0 <= (gain := float(step @ slope) / 2) < (1e-6 if ceiling is None else 1e-6 * max(ceiling - value, 1e-2)):
            return point + step, value + gain, True
    return point, best, False
