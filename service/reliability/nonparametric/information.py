"""The observed information of a nonparametric cumulative hazard H.

A failure in (a, b] adds ln(1 − e⁻ˢ) to the log-likelihood, with s = H(b) − H(a), and so adds e⁻ˢ/(1 − e⁻ˢ)² to the
information on that difference. The matrix is thus the Laplacian of a graph with one edge, of that weight, for each
kind of failure. It is held as those edges.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, cg

from service.reliability.numerics.grid_search import chebyshev_points
from service.reliability.types import Array, Indices

# A banded factorisation takes nodes × width² steps. Past this many, conjugate gradients are cheaper.
MOST_BANDED_STEPS = 2e8
MOST_KNOTS = 400
# Edges whose strengths differ by more than STIFF need the dense form, which is affordable up to MOST_DENSE nodes.
STIFF, MOST_DENSE = 1e9, 600
# Keeps the factorisation positive where edges differ in strength by more than a double can hold.
RIDGE = 1 + 1e-14


@dataclass(frozen=True, eq=False)
class Information:
    """The information matrix, as weighted edges from node `first` to node `stop`.

    Node 0 is held at a cumulative hazard of 0. Nodes 1 to `size` are free.
    """

    size: int
    first: Indices
    stop: Indices
    edge_weights: Array

    def solve(self, loads: Array, *, roughly: bool = False) -> Array:
        """Return the inverse of the matrix times each column of `loads`. With `roughly`, trade accuracy for speed."""
        if self.chained:
            return (loads[::-1].cumsum(0)[::-1] / self._chain_weights[:, None]).cumsum(0)
        if self._needs_cells(MOST_DENSE / 4 if roughly else MOST_DENSE):
            by_cell = loads[::-1].cumsum(0)[::-1]
            return linalg.cho_solve((self._factor_by_cells, False), by_cell, check_finite=False).cumsum(0)
        width = int(((self.stop - self.first) * (self.first > 0)).max(initial=0))
        if width <= 1 or self.size * width**2 <= (MOST_BANDED_STEPS / 10 if roughly else MOST_BANDED_STEPS):
            return linalg.cho_solve_banded((self._factor(width), True), loads, check_finite=False)
        factor, shape = (self._factor(1), True), (self.size, self.size)
        matrix = LinearOperator(shape, self._times, dtype=float)
        preconditioner = LinearOperator(
            shape, lambda x: linalg.cho_solve_banded(factor, x, check_finite=False), dtype=float
        )
        error, steps = (1e-3, 40) if roughly else (1e-6, 10 * self.size)
        return np.stack([cg(matrix, load, rtol=error, maxiter=steps, M=preconditioner)[0] for load in loads.T], axis=1)

    def variances(self) -> Array:
        """Return the diagonal of the inverse. It is exact up to MOST_KNOTS nodes, and interpolated beyond that."""
        if self.chained:
            return (1 / self._chain_weights).cumsum()
        if self._needs_cells(MOST_KNOTS):
            roots = lapack.dtrtri(self._factor_by_cells)[0].cumsum(0)
            return np.vecdot(roots, roots)
        if self.size <= MOST_KNOTS:
            return self.solve(np.eye(self.size)).diagonal().copy()
        across = np.subtract(*self._at_nodes(self.edge_weights))
        # Interpolation in this coordinate is exact where every failure lies in one cell.
        position = np.append(0, (1 / np.maximum(across.cumsum()[:-1], self.edge_weights.min())).cumsum())
        knots = np.unique(position[np.rint(self.size * chebyshev_points(MOST_KNOTS)).astype(int)])
        below = np.minimum(knots.searchsorted(position, "right"), knots.size - 1) - 1
        share, nodes = (position - knots[below]) / np.diff(knots)[below], np.arange(self.size + 1)
        hats = sparse.csr_array((np.append(1 - share, share), (np.tile(nodes, 2), np.append(below, below + 1))))[:, 1:]
        edges = sparse.diags_array(np.sqrt(self.edge_weights)) @ (hats[self.stop] - hats[self.first])
        coarse = (edges.T @ edges).toarray()
        np.fill_diagonal(coarse, RIDGE * coarse.diagonal() + self._diagonal_load)
        return np.interp(position[1:], knots, np.append(0, np.linalg.inv(coarse).diagonal()))

    def _needs_cells(self, most_nodes: float) -> bool:
        """Whether the edges differ so much in strength that the dense form is needed, and it is affordable."""
        return self.size <= most_nodes and bool(self.edge_weights.max() > STIFF * self.edge_weights.min())

    @cached_property
    def chained(self) -> bool:
        """Whether every failure lies in one cell, so that the cells' hazards are independent."""
        return bool((self.stop - self.first == 1).all())

    @property
    def _chain_weights(self) -> Array:
        return np.bincount(self.first, self.edge_weights, self.size).astype(float) + self._diagonal_load

    @cached_property
    def _factor_by_cells(self) -> Array:
        """The upper Cholesky factor in terms of each cell's own hazard. It is dense, but weak edges stay accurate."""
        places = self.first * self.size + self.stop - 1
        spans = np.bincount(places, self.edge_weights, self.size**2).reshape(self.size, -1)
        # Two cells share the edges that begin by the earlier and end with the later or after.
        shared = spans.cumsum(0)[:, ::-1].cumsum(1)[:, ::-1]
        np.fill_diagonal(shared, (1 + 1e-12) * shared.diagonal() + self._diagonal_load)
        return linalg.cholesky(shared, check_finite=False)

    @cached_property
    def _diagonal_load(self) -> float:
        """A tiny addition to the diagonal, so that a node on which the likelihood is flat has a finite variance."""
        return 1e-12 * min(float(self.edge_weights.min(initial=1)), 1)

    def _at_nodes(self, by_edge: Array) -> tuple[Array, ...]:
        """Sum the values of the edges that begin at each node, and those of the edges that end there."""
        return tuple(np.bincount(end, by_edge, self.size + 1).astype(float) for end in (self.first, self.stop))

    def _times(self, x: Array) -> Array:
        padded = np.append(0, x)
        weighted_change = self.edge_weights * (padded[self.stop] - padded[self.first])
        opening, closing = self._at_nodes(weighted_change)
        return (closing - opening)[1:] + self._diagonal_load * x

    def _factor(self, width: int) -> Array:
        """The Cholesky factor of the matrix, less its entries that lie further than `width` from the diagonal."""
        nodes, length = self.size + 1, self.stop - self.first
        # Edges that are too long, or that begin at node 0, are added to node 0's entry, which is not used.
        places = (length * nodes + self.first) * ((length <= width) & (self.first > 0))
        band = -1.0 * np.bincount(places, self.edge_weights, (width + 1) * nodes).reshape(-1, nodes)
        band[0] = RIDGE * np.add(*self._at_nodes(self.edge_weights)) + self._diagonal_load
        return linalg.cholesky_banded(band[:, 1:], lower=True, check_finite=False)
