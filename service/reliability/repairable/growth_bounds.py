"""Crow's exact small-sample bounds, for n failures at known times in one test that runs from 0 to T.

β·Σ ln(T/t) is a gamma variable, whose shape is n, or n − 1 if a failure ended the test. For the MTBF at T, let
x = n² × its estimate/its true value. If a failure ended the test, x is a product of gamma variables of shapes n − 1
and n. Otherwise, given Σ ln(T/t), the number of failures has P(N = j) ∝ xʲ/(j!·(j − 1)!).

Reference: Crow (1982), Confidence Interval Procedures for the Weibull Process with Applications to Reliability
Growth.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.repairable.growth import GrowthFit
from service.reliability.repairable.poisson_process import constant_mtbf


def beta(fit: GrowthFit, level: Level) -> Estimates:
    """Return β with exact bounds, from the gamma distribution of β·Σ ln(T/t)."""
    terms = fit.test.failures - (fit.test.kind == "failure_terminated")
    ends = special.gammaincinv(terms, level.tail), special.gammainccinv(terms, level.tail)
    return _scaled(fit.beta, *(end / fit.test.failures for end in ends))


def cumulative_mtbf(fit: GrowthFit, level: Level) -> Estimates:
    """Return the MTBF over the whole test, with the chi-square bounds of a Poisson count."""
    n = fit.test.failures
    return constant_mtbf(fit.test.end * n / fit.expected_at_end, n, fit.test.kind == "failure_terminated", level)


def instantaneous_mtbf(fit: GrowthFit, level: Level) -> Estimates:
    """Return the MTBF at the end of the test, with bounds found by solving each tail probability for x."""
    n = int(fit.test.failures)
    if fit.test.kind == "failure_terminated":
        largest = _solve(lambda log_x: level.tail - _product_tail(n, log_x, special.gammaincc))
        least = _solve(lambda log_x: _product_tail(n, log_x, special.gammainc) - level.tail)
    else:
        largest = _solve(lambda log_x: level.tail - _count_tails(n, log_x)[0])
        least = _solve(lambda log_x: _count_tails(n, log_x)[1] - level.tail) if n > 1 else 0.0
    return _scaled(fit.test.end / (fit.expected_at_end * fit.beta), *n * n / np.array([largest, least]))


def _product_tail(n: int, log_x: float, tail: np.ufunc) -> float:
    """Return a tail probability of x for a test that ends at failure n, by integrating over one gamma variable."""
    offset = np.linspace(-40, 14, 865) / np.sqrt(n)
    weight = np.exp(n * (offset - np.expm1(offset)))
    return float(weight @ tail(n - 1, np.exp(log_x - offset) / n) / weight.sum())


def _count_tails(n: int, log_x: float) -> tuple[float, float]:
    """P(N ≤ n) and P(N ≥ n) where the test ends at a set time."""
    mode = min(np.exp(log_x / 2), 4.0 * n + 1000)
    half_width = 10 * np.sqrt(mode) + 30
    count = np.arange(max(int(mode - half_width), 1), int(mode + half_width))
    probability = special.softmax(count * log_x - special.gammaln(count + 1) - special.gammaln(count))
    return float(probability[count <= n].sum()), float(probability[count >= n].sum())


def _solve(rising: Callable[[float], float]) -> float:
    """Return the x at which a rising function of ln x is 0. It is 0 or infinite if the function never crosses."""
    if rising(-80) >= 0:
        return 0.0
    return float(np.exp(optimize.brentq(rising, -80, 50, xtol=1e-13))) if rising(50) > 0 else np.inf


def _scaled(estimate: float, lower: float, upper: float) -> Estimates:
    return Estimates(*estimate * np.array([[1], [lower], [upper]]))
