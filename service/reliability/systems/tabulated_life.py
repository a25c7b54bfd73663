"""A life that is costly to compute, held as Chebyshev panels of z = ln(−ln R) against u = ln(age).

That curve is straight for a Weibull and smooth for most lives, and it keeps the digits of both R and 1 − R.

Reference: Trefethen (2013), Approximation Theory and Approximation Practice.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import PPoly

from service.reliability.types import Array

DEGREE = 10
FIRST, LAST = -690.0, 690.0  # u
FLOOR, CEILING = -700.0, 6.6  # z: nothing has failed, and everything has
# Ages nearer in ratio than the first are not told apart.
NARROWEST, MOST_PANELS = 1e-10, 1_000
# The values of z whose ages mark out where the failures lie.
LANDMARKS = np.array(
    [-36, -30, -25, -20, -16, -13, -10, -8, -6, -4.5, -3, -2, -1, 0, 0.7, 1.3, 1.8, 2.3, 2.8, 3.2, 3.6]
)

_X = -np.cos(np.arange(DEGREE + 1) * np.pi / DEGREE)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_X, DEGREE)).T
_TO_POWERS = np.linalg.inv(np.vander((_X + 1) / 2)).T
_CHECKS = np.linspace(0, 1, 33)


class TabulatedLife:
    """A piecewise polynomial approximation of `log_reliability`, which is a function of age.

    The first panels lie between the ages in `near`. Each is halved until it fits to the tolerance. `landmarks` holds
    ages at fixed quantiles of the failures, at which integrals over this life should be cut.
    """

    def __init__(self, log_reliability: Callable[[Array], Array], tolerance: float, near: Array | None = None) -> None:
        edges = np.log(near) if near is not None else np.array([-230.0, -20, 0, 20, 230])
        edges = np.unique(np.clip(np.append(edges, [FIRST, LAST]), FIRST, LAST))
        start, end, before = edges[:-1], edges[1:], np.full(edges.size - 1, np.inf)
        starts: list[Array] = []
        powers: list[Array] = []
        self.at_zero = float(log_reliability(np.zeros(1))[0])
        self.error = 0.0  # the worst that was left in R, where a panel could not be made to fit
        while start.size:
            u = start[:, None] + np.outer(end - start, (_X + 1) / 2)
            z = np.clip(np.log(np.abs(log_reliability(np.exp(u).ravel()))), FLOOR, CEILING).reshape(u.shape)
            # Far in a tail, fewer digits are needed.
            depth = np.maximum(-z, np.exp(z)).min(1) * ((z.max(1) < 0) | (z.min(1) > 0))
            miss = np.abs(z @ _TO_CHEBYSHEV[:, -2:]).sum(1) / (1 + (depth / 12) ** 4)
            # A small miss that halving does not cure is the rounding of the values themselves.
            fits = (miss <= tolerance) | ((miss < min(100 * tolerance, 1e-3)) & (miss > before / 3))
            crowded = sum(map(len, starts)) + 2 * start.size > MOST_PANELS
            given_up = ~fits & ((end - start < NARROWEST) | crowded | np.isnan(miss))
            drop = np.abs(np.diff(np.exp(-np.exp(z[given_up][:, [0, -1]])))).ravel()
            self.error = np.append(drop * np.minimum(miss[given_up], 1) * crowded, self.error).max()
            coefficients = (z - z[:, :1]) @ _TO_POWERS
            coefficients[given_up] = 0
            coefficients[given_up, -2] = (z[:, -1] - z[:, 0])[given_up]
            coefficients[:, -1] = z[:, 0]
            done = fits | given_up
            starts.append(start[done])
            powers.append((coefficients / (end - start)[:, None] ** np.arange(DEGREE, -1, -1))[done])
            start, end, before = start[~done], end[~done], np.tile(miss[~done], 2)
            middle = (start + end) / 2
            start, end = np.append(start, middle), np.append(middle, end)
        order = np.argsort(edges := np.concatenate(starts))
        by_power = np.ascontiguousarray(np.concatenate(powers)[order].T)
        self._z = PPoly.construct_fast(by_power, np.append(edges[order], LAST))
        self.landmarks = self._landmarks()

    def log_reliability(self, age: Array) -> Array:
        """Return the approximate ln R at each age."""
        z = self._z(np.clip(np.log(age), FIRST, LAST))
        found = np.where(z > CEILING - 0.05, -np.inf, np.where(z < FLOOR + 10, 0, -np.exp(z)))
        return np.where(age > 0, found, np.where(age < 0, 0, self.at_zero))

    @property
    def edges(self) -> Array:
        """The ages between panels, which crowd around any corner of the curve."""
        return np.exp(self._z.x[1:-1])

    def _landmarks(self) -> Array:
        """Return quantiles of the failures at finite, positive ages, so that even a defective life has all of them."""
        u = (self._z.x[:-1, None] + np.outer(np.diff(self._z.x), _CHECKS[:-1])).ravel()
        hazard = np.exp(np.maximum.accumulate(self._z(u)))
        failed = -np.expm1(hazard[0] - hazard)
        left = np.exp(hazard[0] - hazard) * -np.expm1(hazard - hazard[-1])
        z = np.log(np.log1p(failed / left))
        return np.exp(np.interp(LANDMARKS, np.clip(np.nan_to_num(z, nan=FLOOR), -50, 5), u))
