"""Ages at a given reliability, for families that have no formula for them."""

from collections.abc import Callable

import numpy as np

from service.reliability.types import Array, Indices

ROUNDS = 200


def increasing_root(residual: Callable[[Array, Indices], tuple[Array, Array]], low: Array, high: Array) -> Array:
    """Return the root of each of many increasing functions, by Newton's method safeguarded with bisection.

    Each root must lie between its `low` and `high`. `residual(x, problems)` returns the values and slopes of the
    functions whose indices are `problems`.
    """
    root = high.copy()
    active = (np.isfinite(low + high) & (low < high)).nonzero()[0]
    low, high = low[active], high[active]
    x, last_step = (low + high) / 2, high - low
    for _ in range(ROUNDS):
        if not active.size:
            break
        value, slope = residual(x, active)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        step = np.where(value == 0, 0, -value / slope)
        newton = (x + step >= low) & (x + step <= high) & (np.abs(step) <= last_step / 2)
        step = np.where(newton, step, (low + high) / 2 - x)
        root[active] = x = x + step
        going = np.abs(step) > 1e-14 * (1 + np.abs(x))
        active, x, low, high, last_step = active[going], x[going], low[going], high[going], np.abs(step[going])
    return root
