"""The likelihood of a location-scale family whose location is linear in the x's, with derivatives by hand.

As in the plain fit, ages become y = (ln t − centre)/spread, and z = b·y − a − γ·u, with u the whitened x's.
Without entry ages the log-likelihood is concave in (a, γ, b). Then σ = spread/b, and the coefficients of u are σ·γ.

Reference: Pratt (1981), Concavity of the Log Likelihood.
"""

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.data.sample import BLOCK
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.likelihood import Likelihood
from service.reliability.likelihood.location_scale import DistinctIntervals, LocationScaleLikelihood, interval_sums
from service.reliability.numerics.newton import Derivatives
from service.reliability.regression.design import Whitened
from service.reliability.regression.family import RegressionFamily
from service.reliability.types import Array, Fixed, Indices, Theta


class LinearLikelihood(Likelihood):
    """The likelihood in the coordinates a, γ and, unless the shape is held, b."""

    def __init__(
        self, family: RegressionFamily, data: LifeData, x: Whitened, origin: Array, fixed: Fixed, near: Theta
    ) -> None:
        """`near` holds the parameters of a rough model of all the rows, which is used to standardise the ages."""
        super().__init__(family, data.sample, fixed)
        assert isinstance(family.base, LocationScale)
        self.form, self.first, self.whitened, self.origin = family.base, family.first, x, x.at(origin)
        self.plain = plain = LocationScaleLikelihood(family.base, data.sample, fixed, near)
        self.locations = 1 + len(x.u)
        self.size = self.locations + plain.free.stop - 1

        def by_coordinates(rows: slice | Indices, y: Array) -> Array:
            """The derivatives of each row's z."""
            return np.vstack([-np.ones_like(y), -x.u[:, rows], y])

        exact, suspended, left, wide, late = data.sample_rows
        present = [rows for rows in (exact, suspended, left, late) if data.start[rows].size]
        self.groups = [
            (term, by_coordinates(rows, y), count[0])
            for (term, (y, count)), rows in zip(plain.groups, present, strict=True)
        ]
        self.by_location = -by_coordinates(wide, plain.intervals.start)[:-1]

    def point(self, theta: Theta) -> Array:
        mu, sigma = map(np.atleast_1d, self.form.location_scale(theta[: self.first]))
        coefficients = np.reshape(theta[self.first :], (self.locations - 1, mu.size))
        gamma = np.linalg.solve(self.whitened.matrix, coefficients) / sigma
        a = (mu - self.plain.centre) / sigma - self.origin @ gamma
        return np.vstack([a, gamma, self.plain.spread / sigma + 0 * a]).T[:, : self.size]

    def theta(self, points: Array) -> Theta:
        gamma, b = points[..., 1 : self.locations], points[..., self.locations :]
        at_origin = self.plain.theta(np.concatenate([points[..., :1] + (gamma @ self.origin)[..., None], b], axis=-1))
        sigma = self.form.location_scale(at_origin)[1]
        return (*at_origin, *sigma * np.moveaxis(gamma @ self.whitened.matrix.T, -1, 0))

    def jacobian(self, point: Array) -> Array:
        to_plain = np.zeros((self.plain.free.stop, self.size))
        to_plain[0, : self.locations], to_plain[1:, -1] = (1, *self.origin), 1
        theta = self.theta(point)
        coefficients = np.zeros((self.locations - 1, self.size))
        coefficients[:, 1 : self.locations] = self.form.location_scale(theta)[1] * self.whitened.matrix
        coefficients[:, self.locations :] = -np.reshape(theta[self.first :], (-1, 1)) / point[self.locations :]
        return np.vstack([self.plain.jacobian(to_plain @ point) @ to_plain, coefficients])

    def gradient(self, point: Array) -> tuple[float, Array]:
        """Return the log-likelihood and its gradient at one point, without the cost of the Hessian."""
        value, gradient, _ = self.derivatives(point[None], np.arange(1), with_hessian=False)
        return value[0], gradient[0]

    def derivatives(self, points: Array, replicates: Indices, with_hessian: bool = True) -> Derivatives:
        count, size = len(points), self.locations + 1
        full = points if self.size == size else np.column_stack([points, np.ones(count)])
        b, exact = full[:, -1], self.plain.exact_failures
        value = self.plain.constant + exact * np.log(b)
        gradient, hessian = np.zeros((count, size)), np.zeros((count, size, size))
        gradient[:, -1], hessian[:, -1, -1] = exact / b, -exact / (b * b)
        width = max(2 * BLOCK // (count * size), 64)
        block = width if with_hessian else BLOCK  # the Hessian needs smaller blocks to stay in the cache
        for term, design, weights in self.groups:
            for first in range(0, weights.size, block):
                rows, weight = design[:, first : first + block], weights[first : first + block]
                values, slope, curvature = term(full @ rows)
                value += values @ weight
                gradient += (slope * weight) @ rows.T
                if with_hessian:
                    hessian += ((curvature * weight)[:, None] * rows) @ rows.T
        for first in range(0, self.by_location.shape[1], width):
            self._add_intervals(Derivatives(value, gradient, hessian), full, slice(first, first + width))
        return Derivatives(value, gradient[:, : self.size], hessian[:, : self.size, : self.size])

    def _add_intervals(self, total: Derivatives, points: Array, part: slice) -> None:
        """Add the interval rows' terms. Each row has its own a, so `interval_sums` takes it as a separate replicate."""
        rows = self.by_location[:, part]
        a = points[:, :-1] @ rows
        columns = (a, points[:, -1:], *(column[:, part] for column in self.plain.intervals))
        a_column, b, *cells = (np.broadcast_to(column, a.shape).reshape(-1, 1) for column in columns)
        sums = interval_sums(self.form.standard, a_column, b, DistinctIntervals(*cells))
        value, by_a, by_b, by_aa, by_ab, by_bb = (each.reshape(a.shape) for each in sums)
        total.value[:] += value.sum(1)
        total.gradient[:] += np.column_stack([by_a @ rows.T, by_b.sum(1)])
        total.hessian[:, :-1, :-1] += (by_aa[:, None] * rows) @ rows.T
        total.hessian[:, -1, :-1] += by_ab @ rows.T
        total.hessian[:, :-1, -1] += by_ab @ rows.T
        total.hessian[:, -1, -1] += by_bb.sum(1)
