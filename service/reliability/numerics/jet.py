"""Forward-mode automatic differentiation, to second order. A jet is a value with its gradient and Hessian.

    ∇f(x) = f′·∇x        ∇²f(x) = f′·∇²x + f″·∇x∇x′

A Jet passes through arithmetic, `np.where` and the numpy and scipy functions in `_UNARY` and `_BINARY`.

Reference: Griewank and Walther (2008), Evaluating Derivatives.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import special

from service.reliability.types import Array, Values


class Jet(NDArrayOperatorsMixin):
    """A value of shape (points, rows), with the variables along one more leading axis for each derivative."""

    def __init__(self, value: Array, gradient: Array, hessian: Array) -> None:
        self.value, self.gradient, self.hessian = value, gradient, hessian

    @staticmethod
    def variables(points: Array) -> list["Jet"]:
        """Return one independent variable, as a Jet, for each column of `points`."""
        size = points.shape[1]
        unit, flat = np.eye(size)[:, :, None, None], np.zeros((size, size, 1, 1))
        return [Jet(points[:, index, None], unit[index], flat) for index in range(size)]

    def chain(self, value: Array, slope: Values, curvature: Values = None) -> "Jet":
        """Apply the chain rule: return f(self), given f, f′ and f″ at this Jet's value. None means that f″ is 0."""
        hessian = slope * self.hessian
        if curvature is not None:
            hessian = hessian + curvature * (self.gradient[:, None] * self.gradient)
        return Jet(value, slope * self.gradient, hessian)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        if ufunc in _UNARY:
            value = ufunc(self.value)
            return self.chain(value, *_UNARY[ufunc](self.value, value))
        if ufunc in _BINARY:
            return _BINARY[ufunc](*inputs)
        if ufunc in _COMPARISONS:
            return ufunc(*map(value_of, inputs))
        return NotImplemented

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        condition, *choices = arguments
        parts = [(c.value, c.gradient, c.hessian) if isinstance(c, Jet) else (c, 0.0, 0.0) for c in choices]
        return Jet(*(np.where(condition, first, second) for first, second in zip(*parts, strict=True)))


def value_of(x: Values) -> Values:
    """Return a Jet's value without its derivatives. Anything else is returned as it is."""
    return x.value if isinstance(x, Jet) else x


def _add(x: Values, y: Values) -> Jet:
    if not isinstance(x, Jet):
        x, y = y, x
    if isinstance(y, Jet):
        return Jet(x.value + y.value, x.gradient + y.gradient, x.hessian + y.hessian)
    return Jet(x.value + y, x.gradient, x.hessian)


def _multiply(x: Values, y: Values) -> Jet:
    if not isinstance(x, Jet):
        x, y = y, x
    if not isinstance(y, Jet):
        return x.chain(x.value * y, y)
    cross = x.gradient[:, None] * y.gradient
    return Jet(
        x.value * y.value,
        x.value * y.gradient + y.value * x.gradient,
        x.value * y.hessian + y.value * x.hessian + cross + cross.swapaxes(0, 1),
    )


def _logaddexp(x: Values, y: Values) -> Values:
    # Start from the larger term, so that a very small second term costs no accuracy.
    first_larger = value_of(x) >= value_of(y)
    larger: Values = np.where(first_larger, x, y)
    gap: Values = np.where(first_larger, y, x) - larger
    return larger + np.where(gap > -700, np.log1p(np.exp(gap)), 0.0)


# Each gives (f′, f″) from the argument x and the value f.
_UNARY: dict[Any, Callable[[Array, Array], tuple[Values, Values]]] = {
    np.negative: lambda x, f: (-1.0, None),
    np.reciprocal: lambda x, f: (-f * f, 2 * f**3),
    np.sqrt: lambda x, f: (0.5 / f, -0.25 / (f * x)),
    np.exp: lambda x, f: (f, f),
    np.expm1: lambda x, f: (np.exp(x),) * 2,
    np.log: lambda x, f: (1 / x, -1 / (x * x)),
    np.log1p: lambda x, f: (1 / (1 + x), -1 / (1 + x) ** 2),
    special.expit: lambda x, f: (slope := f * special.expit(-x), slope * (1 - 2 * f)),
    special.log_expit: lambda x, f: (slope := special.expit(-x), -slope * np.exp(f)),
    special.log_ndtr: lambda x, f: (slope := np.exp(-x * x / 2 - f) / np.sqrt(2 * np.pi), -slope * (x + slope)),
    special.gammaln: lambda x, f: (special.digamma(x), special.zeta(2, x)),
}
_BINARY: dict[Any, Callable[[Values, Values], Jet]] = {
    np.add: _add,
    np.subtract: lambda x, y: _add(x, -y),
    np.multiply: _multiply,
    np.divide: lambda x, y: _multiply(x, np.reciprocal(y) if isinstance(y, Jet) else np.divide(1.0, y)),
    np.logaddexp: _logaddexp,
}
_COMPARISONS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal}
