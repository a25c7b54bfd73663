"""Tails of the binomial distribution, accurate however near 0 or 1 a unit's reliability R is.

P(r or more of n fail) = I(1 − R; r, n − r + 1), the regularised incomplete beta function
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from service.reliability.types import Array, Values

# The incomplete beta function and its inverse are tested up to here.
MOST_UNITS = 10**12


def at_least(failures: Values, units: Values, log_reliability: Values) -> Array:
    """Return the probability that `failures` or more of the units fail, given ln R of one unit."""
    return _beta_tail(failures, units - failures + 1, -np.expm1(log_reliability), np.exp(log_reliability))


def fewer_than(failures: Values, units: Values, log_reliability: Values) -> Array:
    """Return the probability that fewer than `failures` of the units fail: the complement of `at_least`."""
    return _beta_tail(units - failures + 1, failures, np.exp(log_reliability), -np.expm1(log_reliability))


def log_reliability_at(failures: Values, units: Values, chance: Values) -> Array:
    """Return the ln R at which `at_least` equals `chance`."""
    failures, units, chance = np.broadcast_arrays(failures, units, chance)
    others = units - failures + 1
    failed = special.betaincinv(failures, others, chance)
    found = np.where(failed < 0.5, np.log1p(-failed), np.log(special.betainccinv(others, failures, chance)))
    # scipy's inverse can be far out, as it is for 1,000 failures in 10⁹, so each answer is checked.
    wrong = ~(np.abs(_excess(np.log(-found), failures, units, chance)) < 1e-9)
    if wrong.any():
        plans = (failures[wrong], units[wrong], chance[wrong])
        found[wrong] = -np.exp(elementwise.find_root(_excess, (-740.0, 6.0), args=plans).x)
    return found


def _excess(log_hazard: Array, failures: Array, units: Array, chance: Array) -> Array:
    """How far the smaller tail is from its target, as a share of it."""
    plan = failures, units, -np.exp(log_hazard)
    return np.where(chance < 0.5, at_least(*plan) / chance - 1, 1 - fewer_than(*plan) / (1 - chance))


def fewest_units(enough: Callable[[int], bool], least: int) -> int | None:
    """Return the smallest number from `least` up for which `enough` is true, or None if it is above MOST_UNITS.

    `enough` must stay true for every larger number.
    """
    low = high = least
    while not enough(high):
        if high >= MOST_UNITS:
            return None
        low, high = high + 1, min(2 * high, MOST_UNITS)
    return low + bisect_left(range(low, high), True, key=enough)


def _beta_tail(a: Values, b: Values, x: Values, complement: Values) -> Array:
    """I_x(a, b), from whichever of x and 1 − x has kept its digits."""
    a, b, x, complement = np.broadcast_arrays(a, b, x, complement)
    direct, tail = x < 0.5, np.empty(x.shape)
    tail[direct] = special.betainc(a[direct], b[direct], x[direct])
    tail[~direct] = special.betaincc(b[~direct], a[~direct], complement[~direct])
    return tail
