"""The renewal function M(t): the failures expected by t where each failed unit is replaced by a new one.

M solves ∫₀ᵗ R(t − x) dM(x) = F(t). With M taken as straight within each equal step, that is a division of two power
series, done by FFT. Richardson's extrapolation from two sizes of step removes the leading error. A life below 0 counts
as a failure at once.

Reference: Xie (1989), On the Solution of Renewal-Type Integral Equations.
"""

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from service.reliability.distributions.model import Model
from service.reliability.types import Array

# Below this failed fraction, M is F to as many digits.
FIRST_FAILURES_ONLY = 1e-9
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
# The first step is cut ever finer towards age 0, where the failed fraction may rise steeply.
_EDGES = np.append(2.0 ** -np.arange(0, 24, 0.25), 2.0 ** -np.arange(24.0, 61))
_FIRST_NODES = (_EDGES[1:, None] - np.outer(np.diff(_EDGES), _NODES)).ravel()
_FIRST_WEIGHTS = -np.outer(np.diff(_EDGES), _WEIGHTS).ravel()


class RenewalFunction:
    """The renewal function of a model. Call it with times to get the failures expected by each.

    Times within a factor of 4 share one grid of `steps`, which is solved when it is first needed.
    """

    def __init__(self, model: Model, steps: int) -> None:
        self.model, self.steps = model, steps
        self._repeats: dict[float, CubicSpline | None] = {}

    def __call__(self, times: Array) -> Array:
        log_reliability = self.model.log_reliability(times)
        failed, odds = -np.expm1(log_reliability), np.expm1(-log_reliability)
        tops = np.where((failed > FIRST_FAILURES_ONLY) & (times > 0), 4 ** np.ceil(np.log2(times) / 2), 0)
        found = odds.copy()
        for top in np.unique(tops[tops > 0]):
            if top not in self._repeats:
                self._repeats[top] = self._solve(top)
            repeats, within = self._repeats[top], tops == top
            found[within] = np.inf if repeats is None else failed[within] + repeats(times[within] / top)
        return np.clip(found, failed, odds)

    def _solve(self, top: float) -> CubicSpline | None:
        """Interpolate M − F, which is smoother than M, against t/top. Return None if M overflows."""
        surviving = np.exp(self.model.log_reliability(top / self.steps * step_nodes(self.steps)))
        fine = step_means(surviving)
        shares = np.linspace(0, 1, self.steps + 1)
        failed = self.model.unreliability(top * shares)
        solved = _renewals(fine, failed)[::2]
        coarse = _renewals((fine[::2] + fine[1::2]) / 2, failed[::2])
        repeats = solved + (solved - coarse) / 3 - failed[::2]
        return CubicSpline(shares[::2], repeats) if (np.abs(repeats) < 1e250).all() else None


def step_nodes(steps: int) -> Array:
    """Return the quadrature nodes at which `step_means` needs a function's values, measured in steps from 0."""
    return np.append(_FIRST_NODES, np.arange(1, steps)[:, None] + _NODES)


def step_means(values: Array) -> Array:
    """Return a function's mean over each step, from its values at `step_nodes` along the last axis."""
    first, later = values[..., : _FIRST_NODES.size], values[..., _FIRST_NODES.size :]
    later = later.reshape(*values.shape[:-1], -1, _NODES.size) @ _WEIGHTS
    return np.concatenate([(first @ _FIRST_WEIGHTS)[..., None], later], axis=-1)


def _renewals(surviving: Array, failed: Array) -> Array:
    """M at the ends of the steps, from the mean of R over each step and F at their ends."""
    at_once, size = failed[0] / (1 - failed[0]), surviving.size
    inverse = 1 / surviving[:1]
    while inverse.size < size:  # Newton's iteration doubles the terms of the reciprocal series.
        known = min(2 * inverse.size, size)
        miss = _product(surviving[:known], inverse, known)[inverse.size :]
        inverse = np.append(inverse, -_product(inverse, miss, miss.size))
    added = _product(inverse, failed[1:] - at_once * (1 - failed[1:]), size)
    return at_once + np.append(0, added.cumsum())


def _product(first: Array, second: Array, terms: int) -> Array:
    if first.size * second.size < 2**17:
        return np.convolve(first, second)[:terms]
    size = fft.next_fast_len(first.size + second.size, real=True)
    return fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[:terms]
