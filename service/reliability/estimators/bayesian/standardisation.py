"""A change of variables that brings a posterior near a standard form, for adaptive quadrature and MCMC.

    uₖ = centreₖ + widthₖ·sinh(vₖ), where centreₖ and widthₖ depend on the coordinates before k

The map is triangular, so its Jacobian is Π widthₖ·cosh(vₖ). In v the mass is compact about 0, even where heavy
censoring has put it on a curved, widening ridge with long tails. The centres and widths are those of each conditional
density, with the later coordinates integrated out. They come from nested grids, which need no derivatives and no
maximum.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from service.reliability.estimators.bayesian.posterior import Posterior
from service.reliability.types import Array, Indices, Mask

# The posterior is followed until its log density has fallen by this much, to about 1e-10 of its peak.
DROP = 23.0
NODES = {1: 41, 2: 25, 3: 15}
# Passes along a line: the innermost are cheap, and may have furthest to go.
MOST_PASSES, MOST_OUTER_PASSES = 40, 16


class GridLines(NamedTuple):
    """Where the mass lies along one coordinate. The arrays share a shape: one entry for each line."""

    centre: Array
    width: Array
    low: Array
    high: Array

    @property
    def span(self) -> tuple[Array, Array]:
        """`low` and `high` as values of v."""
        return np.arcsinh((self.low - self.centre) / self.width), np.arcsinh((self.high - self.centre) / self.width)


class Scan(NamedTuple):
    """The result of scanning one coordinate, and all those inside it, on nested grids."""

    lines: list[Array]  # for this coordinate and each inner one: the members of GridLines along the last axis
    masses: list[Array]  # the log mass of each of those lines
    truncated: Array  # for each line, the share of its mass that may lie beyond the ends that were reached


@dataclass(frozen=True, eq=False)
class Standardisation:
    """The map from standardised coordinates v to the posterior's own coordinates u."""

    posterior: Posterior
    # For each coordinate, on the grid of those before it: centre, offset, ln width, and the span's ends.
    tables: list[Array]
    reference_centres: list[float]
    box: Array  # the least and greatest v that matter, a row for each coordinate
    truncated: float  # the share of the mass that may lie outside the box
    log_mass: float  # roughly, from the scans themselves
    # Whether centres are interpolated in units of their own widths. That is smooth where centre and
    # width grow exponentially together; a straight ridge that only narrows is followed better without it.
    in_widths: bool = True

    def place(self, v: Array) -> tuple[Array, Array]:
        """Return the coordinates u for rows of v, and the logarithm of the map's Jacobian at each."""
        points, log_volume = np.empty_like(v), np.zeros(len(v))
        position: list[Array] = []
        for index, (table, column) in enumerate(zip(self.tables, v.T, strict=True)):
            centre, offset, log_width, first, last = (
                ndimage.map_coordinates(part, position, order=1, mode="nearest") if position else part for part in table
            )
            width = np.exp(log_width)
            middle = self.reference_centres[index] + width * offset if self.in_widths else centre
            points[:, index] = middle + width * np.sinh(column)
            log_volume += log_width + np.log(np.cosh(column))
            if index + 1 < len(self.tables):
                position.append(_position(column, first, last, NODES[len(self.tables)]))
        return points, log_volume

    def log_density(self, v: Array) -> Array:
        """Return the log posterior density per unit volume of v, up to a constant."""
        points, log_volume = self.place(v)
        total = self.posterior.log_density(points) + log_volume
        return np.where(np.isfinite(total), total, -np.inf)


def standardise(posterior: Posterior) -> Standardisation | None:
    """Scan the posterior and return its standardisation, or None if the density was 0 at every point tried."""
    scan = _scan(posterior, np.empty((1, 0)))
    if not np.isfinite(scan.masses[0][0]):
        return None
    tables, reference_centres, box = [], [], []
    for packed, masses in zip(scan.lines, scan.masses, strict=True):
        mass = masses[0]
        # A line with no mass has no place of its own, so it takes its nearest neighbour's.
        if not np.isfinite(mass).all():
            nearest = ndimage.distance_transform_edt(~np.isfinite(mass), return_distances=False, return_indices=True)
            packed = packed[0][tuple(nearest)][None]
        lines = GridLines(*np.moveaxis(packed[0], -1, 0))
        reference_centres.append(float(np.ravel(lines.centre)[np.argmax(mass)]))
        first, last = lines.span
        offset = (lines.centre - reference_centres[-1]) / lines.width
        tables.append(np.array([lines.centre, offset, np.log(lines.width), first, last]))
        matters = mass > np.max(mass) - DROP
        box.append([np.min(first, where=matters, initial=0), np.max(last, where=matters, initial=0)])
    return Standardisation(
        posterior, tables, reference_centres, np.array(box), float(scan.truncated[0]), float(scan.masses[0][0])
    )


def _position(v: Array, first: Array, last: Array, nodes: int) -> Array:
    """The fractional index of v among a line's nodes, linear in u so that a straight ridge is followed exactly."""
    step = (last - first) / (nodes - 1)
    index = np.clip(np.floor((v - first) / step), 0, nodes - 2)
    before, after = np.sinh(first + index * step), np.sinh(first + (index + 1) * step)
    return index + np.clip((np.sinh(v) - before) / (after - before), 0, 1)


def _scan(posterior: Posterior, outer: Array) -> Scan:
    """Locate the mass along the next coordinate, and all those inside it, for each row of the outer ones."""
    count, depth = outer.shape
    nodes, inner = NODES[len(posterior.axes)], len(posterior.axes) - depth - 1
    limits = posterior.limits[depth]
    centre, step = posterior.start(outer)
    centre = np.clip(centre, limits[0] + step, limits[1] - step)
    low, high = np.maximum(centre - 12 * step, limits[0]), np.minimum(centre + 12 * step, limits[1])
    lines = GridLines(centre, step, low, high)
    shapes = [(count, *[nodes] * level) for level in range(inner + 1)]
    found = Scan([np.empty((*shape, 4)) for shape in shapes], [np.empty(shape) for shape in shapes], np.empty(count))
    active = np.arange(count)
    for _ in range(MOST_OUTER_PASSES if inner else MOST_PASSES):
        first, last = lines.span
        v = np.linspace(first, last, nodes, axis=1)
        u = np.clip(lines.centre[:, None] + lines.width[:, None] * np.sinh(v), *limits)
        points = np.column_stack([outer[active].repeat(nodes, 0), u.ravel()])
        log_density, inner_truncated = _log_densities(posterior, points, found, active)
        weights = log_density + np.log(np.cosh(v) * (lines.width * (last - first) / (nodes - 1))[:, None])
        mass = special.logsumexp(weights, axis=1)
        edges = np.exp(log_density - mass[:, None])[:, [0, -1]] * np.abs(u[:, [0, -1]] - lines.centre[:, None])
        truncated = edges.sum(1) + np.vecdot(np.exp(weights - mass[:, None]), inner_truncated)
        better, done = _refit(lines, u, log_density, limits, strict=inner > 0)
        # Inner lines belong to the nodes that were used; the innermost has none, and keeps its better fit.
        kept = lines if inner else GridLines(*np.where(done & np.isfinite(mass), better, lines))
        found.lines[0][active], found.masses[0][active] = np.stack(kept, axis=1), mass
        found.truncated[active] = np.where(np.isfinite(mass), truncated, 0)
        active, lines = active[~done], GridLines(*(part[~done] for part in better))
        if not active.size:
            break
    return found


def _log_densities(posterior: Posterior, points: Array, found: Scan, active: Indices) -> tuple[Array, Array]:
    """The log density at each node with the inner coordinates integrated out. Their lines are kept in `found`."""
    if points.shape[1] == len(posterior.axes):
        log_density = posterior.log_density(points).reshape(active.size, -1)
        return log_density, np.zeros_like(log_density)
    scan = _scan(posterior, points)
    for kept, parts in ((found.lines, scan.lines), (found.masses, scan.masses)):
        for table, part in zip(kept[1:], parts, strict=True):
            table[active] = part.reshape(active.size, *table.shape[1:])
    return scan.masses[0].reshape(active.size, -1), scan.truncated.reshape(active.size, -1)


def _refit(lines: GridLines, u: Array, log_density: Array, limits: Array, strict: bool) -> tuple[GridLines, Mask]:
    """Return grids that fit the log densities better, and whether the old ones were already good enough."""
    rows, final = np.arange(len(u)), u.shape[1] - 1
    top = log_density.argmax(1)
    peak, at_top = log_density[rows, top], u[rows, top]
    fall = np.where(np.isfinite(peak)[:, None], peak[:, None] - log_density, 0.0)
    left, right = _outermost(fall < DROP)
    open_low, open_high = (left == 0) & (lines.low > limits[0]), (right == final) & (lines.high < limits[1])
    length = lines.high - lines.low
    growth = np.where((top == 0) | (top == final), 4.0, 0.75) * length
    low = np.maximum(np.where(open_low, lines.low - growth, u[rows, np.maximum(left - 1, 0)]), limits[0])
    high = np.minimum(np.where(open_high, lines.high + growth, u[rows, np.minimum(right + 1, final)]), limits[1])

    before, after = np.maximum(top - 1, 0), np.minimum(top + 1, final)
    resolved = np.maximum(fall[rows, before], fall[rows, after]) < 4
    start, end = _unit_falls(u, fall)
    gap = u[rows, after] - u[rows, before]
    centre = np.where(resolved, (start + end) / 2, at_top)
    width = np.where(resolved, (end - start) / 2, gap / 4)
    width = np.where((open_low & (top == 0)) | (open_high & (top == final)), np.maximum(width, length / 4), width)

    done = resolved & ~open_low & ~open_high & (right - left >= final // 2)
    if strict:
        done &= (np.abs(centre - lines.centre) < 0.4 * width) & (np.abs(np.log(width / lines.width)) < 0.4)
    # A line that is still high where the computable range ends will never fit, and its `truncated` share says so.
    done |= ((lines.low <= limits[0]) & (fall[:, 0] < 1)) | ((lines.high >= limits[1]) & (fall[:, -1] < 1))
    lost_in_rounding = gap <= 4e-15 * np.abs(at_top)
    return GridLines(centre, width, low, high), done | lost_in_rounding | ~(width > 0) | ~np.isfinite(peak)


def _outermost(inside: Mask) -> tuple[Indices, Indices]:
    return inside.argmax(1), inside.shape[1] - 1 - inside[:, ::-1].argmax(1)


def _unit_falls(u: Array, fall: Array) -> tuple[Array, Array]:
    """Find where the log density is 1 below its maximum on each side.

    The square root of the drop is interpolated, because it is linear for a normal density.
    """
    rows, root = np.arange(len(u)), np.sqrt(np.minimum(fall, 1e4))
    ends = []
    for inside, outwards in zip(_outermost(fall < 1), (-1, 1), strict=True):
        outside = np.clip(inside + outwards, 0, u.shape[1] - 1)
        rise = root[rows, outside] - root[rows, inside]
        share = np.where(rise > 0, (1 - root[rows, inside]) / rise, 0)
        ends.append(u[rows, inside] + share * (u[rows, outside] - u[rows, inside]))
    return ends[0], ends[1]
