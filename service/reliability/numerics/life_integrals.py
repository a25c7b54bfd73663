"""Means and quantiles of lives that are known only by their reliability function, for many at once.

    E[T] = ∫₀^∞ R(t) dt − ∫₀^∞ F(−t) dt

Each integral is by adaptive Clenshaw-Curtis quadrature in ln t: 17 nodes a panel, checked against 9 of them.
Past the last age T, a tail R ∝ t⁻ᵖ adds T·R(T)/(p − 1), or is infinite for p ≤ 1. A quantile is a bracketed root in
ln t.

Reference: Clenshaw and Curtis (1960), A method for numerical integration on an automatic computer.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import elementwise

from service.reliability.types import Array, Indices, Mask

# A life function takes ages, and the index of the life that each age belongs to.
LifeFunction = Callable[[Array, Indices], Array]

# Ages are followed between these logarithms. Past the last, a tail must be negligible or a power of age.
EARLIEST, LATEST = -690.0, 345.0
WIDEST_PANEL = 4.1
ROUNDS = 64


def _clenshaw_curtis(order: int) -> Array:
    """Weights on [0, 1] for the nodes (1 − cos(jπ/order))/2."""
    degree = np.arange(order + 1)
    moments = np.zeros(order + 1)
    moments[::2] = 1 / (1 - degree[::2] ** 2)
    return np.linalg.solve(np.cos(np.outer(degree, degree) * np.pi / order), moments).astype(float)


_NODES = (1 - np.cos(np.arange(17) * np.pi / 16)) / 2
_FINE, _COARSE = _clenshaw_curtis(16), _clenshaw_curtis(8)


def means(reliability: LifeFunction, unreliability: LifeFunction | None, lives: int, tolerance: float = 1e-8) -> Array:
    """Return the mean of each of `lives` lives, to the relative `tolerance`.

    A mean is infinite if its integral diverges, and NaN if it cannot be computed. Pass `unreliability` only if lives
    can be negative.
    """
    found = _area(reliability, lives, tolerance)
    if unreliability is not None:
        found -= _area(lambda age, life: unreliability(-age, life), lives, tolerance)
    return found


def _area(curve: LifeFunction, lives: int, tolerance: float) -> Array:
    """The area under each falling curve from age 0 on, by adaptive quadrature in ln(age).

    A falling curve lies between its values at a panel's ends, so even a sudden drop is detected.
    """
    ends = np.array([EARLIEST, LATEST - 20, LATEST - 10, LATEST])
    at_ends = curve(np.tile(np.exp(ends), lives), np.repeat(np.arange(lives), 4)).reshape(lives, 4)
    tail, trusted = _power_tail(at_ends[:, 1:])
    total, life = np.zeros(lives), np.isfinite(tail).nonzero()[0]
    # A panel is a column: ln(age) at its two ends, and the curve there.
    panels = np.array([np.full(life.size, EARLIEST), np.full(life.size, LATEST), *at_ends[life][:, [0, 3]].T])
    for _ in range(ROUNDS):
        start, end, high, low = panels
        width = -np.exp(end) * np.expm1(start - end)
        allowed = tolerance * (total + np.bincount(life, low * width, lives))[life]
        area, accepted = (high + low) / 2 * width, ~((high - low) * width > allowed / 100)
        ready = ~accepted & (end - start < WIDEST_PANEL) & (high - low < 0.5)
        if ready.any():
            area[ready], error = _integrate(curve, panels[:, ready], life[ready])
            accepted[ready] = error <= allowed[ready]
        total += np.bincount(life[accepted], area[accepted], lives)
        if accepted.all():
            break
        (start, end, high, low), life = panels[:, ~accepted], life[~accepted]
        middle = (start + end) / 2
        value = curve(np.exp(middle), life)
        panels, life = np.hstack([[start, middle, high, value], [middle, end, value, low]]), np.tile(life, 2)
    else:
        total[life] = np.nan
    return np.where(trusted | (tail < tolerance * total), total + tail, np.nan)


def _integrate(curve: LifeFunction, panels: Array, life: Indices) -> tuple[Array, Array]:
    start, end, high, low = panels
    age = np.exp(start[:, None] + (end - start)[:, None] * _NODES)
    inner = curve(age[:, 1:-1].ravel(), np.repeat(life, _NODES.size - 2)).reshape(life.size, -1)
    values = np.column_stack([high, inner, low]) * age * (end - start)[:, None]
    area = values @ _FINE
    return area, np.abs(area - values[:, ::2] @ _COARSE)


def _power_tail(last: Array) -> tuple[Array, Mask]:
    """The area past LATEST if the curve goes on as a power of age, and whether it looks like one."""
    before, power = -np.diff(np.log(last), axis=1).T / 10
    tail = np.where(power > 1 + 1e-9, last[:, -1] * np.exp(LATEST) / (power - 1), np.inf)
    gone = last[:, -1] == 0
    return np.where(gone, 0, tail), gone | (np.abs(power - before) < 1e-9)


def ages_at(log_reliability: LifeFunction, targets: Array, life: Indices, tolerance: float = 1e-12) -> Array:
    """Return the first age at which ln R falls to each target, or infinity if it never does.

    `life` holds the index of the life that each target belongs to.
    """
    if not targets.size:
        return np.empty(0)
    early = log_reliability(np.full(life.size, np.exp(EARLIEST)), life) <= targets
    sign = np.where(early, -1.0, 1.0)

    def excess(log_age: Array, problem: Array) -> Array:
        # ln(−ln R) is nearly straight in ln(age). It is held finite, so that interpolation keeps working.
        chosen = problem.astype(np.intp)
        ratio = log_reliability(sign[chosen] * np.exp(log_age), life[chosen]) / targets[chosen]
        return np.clip(np.log(np.abs(ratio)), -750, 750)

    root = elementwise.find_root(
        excess,
        (EARLIEST, -EARLIEST),
        args=(np.arange(life.size, dtype=float),),
        tolerances={"xatol": tolerance, "xrtol": 1e-15, "fatol": 0},
    )
    unbracketed = np.where(root.status == -1, np.where(early, 0.0, np.inf), np.nan)
    return np.where(root.success, sign * np.exp(root.x), unbracketed)
