"""The log-likelihood under independent censoring and left truncation, for any family.

    ℓ = Σ ln f(t)                 over exact failures
      + Σ ln R(t)                 over suspensions
      + Σ ln(R(start) − R(end))   over intervals; ln F(end) for one from 0
      − Σ ln R(entry)             over late entries

Each term is weighted by its row's count. Derivatives are by automatic differentiation. The covariance of the parameters
is J·(−H)⁻¹·J′, the inverse of the observed information carried from the search's coordinates by their Jacobian J.

Reference: Lawless (2003), Statistical Models and Methods for Lifetime Data.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np

from service.reliability.data.sample import Sample, blocks, weighted_sum
from service.reliability.distributions.family import Family
from service.reliability.numerics.jet import Jet, value_of
from service.reliability.numerics.newton import Derivatives
from service.reliability.numerics.scales import REAL
from service.reliability.types import Array, Fixed, Indices, Theta, Values


def log_likelihood(family: Family, sample: Sample, theta: Theta) -> Array:
    """Return the log-likelihood at each of several points. Each parameter is a number, or a vector over the points."""
    columns = [np.reshape(parameter, (-1, 1)) for parameter in theta]
    points = max(sample.replicates, *map(len, columns))
    total = np.full(points, sample.constant)
    for values, count in _terms(family, sample, columns, points):
        total += weighted_sum(values, count)
    return np.where(np.isnan(total), -np.inf, total)


def _terms(family: Family, sample: Sample, theta: Theta, points: int) -> Iterator[tuple[Values, Array]]:
    for time, count in blocks(sample.failures, points):
        yield family.log_pdf(time, theta), count
    for time, count in blocks(sample.survivals, points):
        yield family.log_sf(time, theta), count
    for time, count in blocks(sample.left_censored, points):
        yield family.log_cdf(time, theta), count
    for start, end, count in blocks(sample.intervals, points):
        yield family.log_between(start, end, theta), count
    for time, count in blocks(sample.entries, points):
        yield family.log_sf(time, theta), -count


def summed_derivatives(terms: Iterable[tuple[Values, Array]], constant: float, points: Array) -> Derivatives:
    """Add up a log-likelihood and its derivatives at the points. Each term, usually a Jet, comes with its counts."""
    count, size = points.shape
    value, gradient, hessian = np.full(count, constant), np.zeros((size, count)), np.zeros((size, size, count))
    for term, weights in terms:
        value += weighted_sum(value_of(term), weights)
        if isinstance(term, Jet):
            gradient += weighted_sum(term.gradient, weights)
            hessian += weighted_sum(term.hessian, weights)
    return Derivatives(value, gradient.T, hessian.transpose(2, 0, 1))


class Likelihood(ABC):
    """A log-likelihood in coordinates, one for each free parameter, that suit Newton's method."""

    reach = np.inf  # the longest step that is safe in these coordinates

    def __init__(self, family: Family, sample: Sample, fixed: Fixed) -> None:
        self.family, self.sample, self.fixed = family, sample, fixed

    @abstractmethod
    def point(self, theta: Theta) -> Array:
        """Convert parameters, as numbers or vectors, to coordinates of shape (points, free parameters)."""

    @abstractmethod
    def theta(self, points: Array) -> Theta:
        """Convert coordinates, given along the last axis, to parameters. Fixed parameters are returned as numbers."""

    @abstractmethod
    def jacobian(self, point: Array) -> Array:
        """Return the derivatives of the parameters (rows) with respect to the coordinates (columns) at one point."""

    @abstractmethod
    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        """Return the value and derivatives at each point. `replicates` says which replicate each point is for."""

    def is_flat(self, hessian: Array) -> bool:
        """Return whether the curvature at a maximum is too small to tell from rounding error."""
        return bool(np.linalg.eigvalsh(-hessian)[0] < 1e-6 * max(self.sample.failed_units[0], 10))

    def covariance(self, point: Array, hessian: Array) -> Array:
        """Return the covariance of the family's parameters: the inverse of the observed information at the point."""
        jacobian = self.jacobian(point)
        covariance = jacobian @ np.linalg.inv(-hessian) @ jacobian.T
        return (covariance + covariance.T) / 2


class GeneralLikelihood(Likelihood):
    """The log-likelihood of any family, by automatic differentiation.

    A positive parameter's coordinate is its logarithm, and a proportion's is its logit. A parameter of either sign is
    divided by the scale in `near`.
    """

    reach = 2.0

    def __init__(self, family: Family, sample: Sample, fixed: Fixed, near: Theta) -> None:
        super().__init__(family, sample, fixed)
        named = dict(zip(family.parameters, near, strict=True))
        unit = float(np.mean(named.get("scale", named.get("sigma", 1.0))))
        self.free = {name: scale for name, scale in family.parameters.items() if name not in fixed}
        self.units = np.array([unit if scale is REAL else 1.0 for scale in self.free.values()])

    def point(self, theta: Theta) -> Array:
        named = dict(zip(self.family.parameters, theta, strict=True))
        columns = [np.atleast_1d(scale.forward(named[name])) for name, scale in self.free.items()]
        return np.stack(np.broadcast_arrays(*columns), axis=1) / self.units

    def theta(self, points: Array) -> Theta:
        return self._from_coordinates(list(np.moveaxis(points, -1, 0)))

    def jacobian(self, point: Array) -> Array:
        scales = self.family.parameters.values()
        derivatives = np.diag([scale.slope(value) for scale, value in zip(scales, self.theta(point), strict=True)])
        return derivatives[:, [name in self.free for name in self.family.parameters]] * self.units

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        theta = self._from_coordinates(Jet.variables(points))
        terms = _terms(self.family, self.sample.take(replicates), theta, points.size)
        return summed_derivatives(terms, self.sample.constant, points)

    def _from_coordinates(self, columns: list[Values]) -> Theta:
        free = {
            name: scale.back(column * unit if scale is REAL else column)
            for (name, scale), column, unit in zip(self.free.items(), columns, self.units, strict=True)
        }
        return tuple(free[name] if name in free else np.float64(self.fixed[name]) for name in self.family.parameters)
