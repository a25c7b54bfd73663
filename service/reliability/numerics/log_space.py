"""Differences of probabilities that are held as logarithms."""

import numpy as np

from service.reliability.numerics.jet import Jet
from service.reliability.types import Values


def log1mexp(x: Values) -> Values:
    """Return ln(1 − eˣ) for x ≤ 0, accurately both near 0 and far below it."""
    if isinstance(x, Jet):
        odds = 1 / np.expm1(-x.value)
        # Scale the gradient before squaring it. The squares of the gradient and of the odds can each overflow, although
        # their product does not.
        gradient = -odds * x.gradient
        hessian = -odds * x.hessian + gradient[:, None] * (x.gradient - gradient)
        return Jet(log1mexp(x.value), gradient, hessian)
    return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def log_difference(larger: Values, smaller: Values) -> Values:
    """Return ln(e^larger − e^smaller), without leaving the log scale."""
    gap = smaller - larger
    return larger + np.where(gap > -700, log1mexp(gap), 0.0)
