"""Goodness of fit on data with intervals, with no iteration.

F̂ is one step of Turnbull's self-consistency algorithm from the model: each failure is shared over its interval in
proportion to the model's probability.

The test is the score test of a factor on the hazard in each cell. A cell's score is O − E, where E is the hazard that
units are known to have run through in it, and a failure whose interval spans the hazard s, with c of that in the cell,
adds c/(eˢ − 1) to O. It is taken in the cube-root form 3·O^⅔·(O^⅓ − E^⅓), and whitened by the observed information.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.goodness_of_fit.statistics import (
    FEWEST_IN_CELL,
    TINY,
    ChiSquare,
    GoodnessOfFit,
    cell_ends,
    cell_targets,
    grid_distances,
    perturbed_hazards,
    projected_test,
)
from service.reliability.types import Array, Indices

MOST_ROWS = 2_000
STEPS = 512
BLOCK = 4_096
# Past this, reliability is 0 in a double.
MOST_HAZARD = 750.0
# A failure whose interval has less than this share of the failed fraction so far is counted at its end.
NARROW = 1e-9


class HazardRows(NamedTuple):
    """Some rows of one kind, with the model's cumulative hazard in place of age."""

    start: Array
    end: Array  # of an interval; otherwise equal to `start`
    count: Array  # type: ignore[assignment]


class Hazards(NamedTuple):
    """All the data's rows, by kind, on the scale of the model's cumulative hazard."""

    exact: HazardRows
    intervals: HazardRows
    censored: HazardRows  # suspensions, and entries with negative counts


class HazardGrid(NamedTuple):
    """The cumulative hazards at which the model and the nonparametric estimate are compared."""

    hazard: Array  # rising from 0
    even: bool  # whether its failed fractions are evenly spaced

    def step_of(self, hazard: Array, failed: Array) -> Indices:
        """Return the index of the first grid point at or after each hazard. `failed` is 1 − exp(−hazard)."""
        if not self.even:
            return self.hazard.searchsorted(hazard)
        return np.minimum(np.ceil(failed * (STEPS / -np.expm1(-self.hazard[-1]))), STEPS).astype(np.intp)


def interval_statistics(model: Model, data: LifeData, free: int) -> GoodnessOfFit:
    """Return the goodness of fit on data with intervals. `free` is the number of estimated parameters."""
    origin = -float(model.log_reliability(data.entry.min())) if data.entry is not None and data.entry.all() else 0.0
    hazards = _hazards(model, data, origin)
    grid = _grid(hazards, data.rows)
    failing, at_risk, shared = _shared_out(hazards, grid)
    estimate = (1 - failing / np.maximum(np.maximum(at_risk, failing), TINY)).cumprod()
    before = estimate.copy()
    if not grid.even and hazards.exact.count.size:
        # Exact failures make the estimate jump, where intervals make it slope.
        jumps = np.bincount(grid.hazard.searchsorted(hazards.exact.start), hazards.exact.count, estimate.size)
        before[1:] += estimate[:-1] * jumps[1:] / np.maximum(at_risk[1:], TINY)

    test = None
    if (targets := cell_targets(data.failures, free)) is not None:
        failed = failing.cumsum()
        edges = grid.hazard[cell_ends(failed.searchsorted(targets * (1 - 1e-12)), failed)]
        edges = np.concatenate([[0], edges[edges > 0], grid.hazard[-1:]])
        test = _chi_square(hazards, edges, perturbed_hazards(model, _ages(model, data, edges + origin), free))
    return GoodnessOfFit(*grid_distances(grid.hazard, before, estimate, data.units), grid.even or shared, test)


def _hazards(model: Model, data: LifeData, origin: float) -> Hazards:
    late = slice(0, 0) if data.entry is None else data.entry > 0
    entry = data.start[:0] if data.entry is None else data.entry[late]
    hazard = np.concatenate([data.start, data.end[data.interval], entry])
    for first in range(0, hazard.size, 4 * BLOCK):
        part = hazard[first : first + 4 * BLOCK]
        np.fmin(np.maximum(-origin - model.log_reliability(part), 0), MOST_HAZARD, out=part)
    start, end, entered = np.split(hazard, [data.rows, hazard.size - entry.size])
    if not model.family.positive:
        start[data.interval][data.start[data.interval] == 0] = 0
    censored = np.append(start[data.suspended], entered)
    return Hazards(
        HazardRows(start[data.exact], start[data.exact], data.count[data.exact]),
        HazardRows(start[data.interval], np.maximum(end, start[data.interval]), data.count[data.interval]),
        HazardRows(censored, censored, np.append(data.count[data.suspended], -data.count[late])),
    )


def _grid(hazards: Hazards, rows: int) -> HazardGrid:
    if rows <= MOST_ROWS:
        ends = np.concatenate([[0], hazards.intervals.start, *(kind.end for kind in hazards)])
        return HazardGrid(np.unique(ends), False)
    last = max(TINY, *(kind.end.max(initial=0) for kind in hazards))
    return HazardGrid(np.append(-np.log1p(np.arange(STEPS) / STEPS * np.expm1(-last)), last), True)


def _blocks(rows: HazardRows, size: int) -> Iterator[HazardRows]:
    for first in range(0, rows.count.size, size):
        yield HazardRows(*(column[first : first + size] for column in rows))


def _shared_out(hazards: Hazards, grid: HazardGrid) -> tuple[Array, Array, bool]:
    """The failures and the units at risk in each step, and whether any interval crosses a step's end.

    This is one round of Turnbull's self-consistency iteration from the model: the estimate itself if none crosses.
    """
    size, failed = grid.hazard.size, -np.expm1(-grid.hazard)
    width = np.append(TINY, np.diff(failed) + TINY)
    failing, opening, closing, censored, absent = np.zeros((5, size))
    shared = False
    for start, end, count in _blocks(hazards.intervals, 4 * BLOCK):
        low, high = -np.expm1(-start), -np.expm1(-end)
        first, last = grid.step_of(start, low), grid.step_of(end, high)
        crossing = (first < last - (0 if grid.even else 1)) & (high - low > NARROW * high)
        rate = np.divide(count, high - low, out=np.zeros(count.size), where=crossing)
        opening += np.bincount(first, rate, size)
        closing += np.bincount(last, rate, size)
        head = rate * (failed[first] - low)
        failing += np.bincount(first, head, size)
        failing += np.bincount(last, count - head - rate * (failed[last - 1] - failed[first]), size)
        shared = shared or bool(crossing.any())
    # Steps that an interval covers whole lie after `first` and before `last`.
    failing[1:] += np.maximum((opening[:-1] - closing[1:]).cumsum(), 0) * width[1:]
    for start, _, count in _blocks(hazards.exact, 4 * BLOCK):
        failing += np.bincount(grid.step_of(start, -np.expm1(-start)), count, size)
    for start, _, count in _blocks(hazards.censored, 4 * BLOCK):
        seen = -np.expm1(-start)
        step = grid.step_of(start, seen)
        censored += np.bincount(step, count, size)
        absent += np.bincount(step, count * (failed[step] - seen), size)
    return failing, (failing + censored)[::-1].cumsum()[::-1] - absent / width, shared


def _ages(model: Model, data: LifeData, hazard: Array) -> Array:
    return np.fmin(model.age_at(-hazard), data.last_age)


def _chi_square(hazards: Hazards, edges: Array, perturbed: Array) -> ChiSquare | None:
    """The score test of a factor on the hazard in each cell, along the directions that the data says enough about."""
    cells, tops = edges.size - 1, edges[1:, None]
    explained, run, information = np.zeros(cells), np.zeros(cells), np.zeros((cells, cells))
    for start, end, count in _blocks(hazards.intervals, BLOCK):
        span = end - start
        reached = np.minimum(start, tops)
        inside = np.minimum(end, tops)
        inside -= reached
        inside /= span + TINY
        if not span.all():
            inside += (span == 0) & (end <= tops)
        odds = (span + TINY) / np.expm1(span + TINY)
        run += reached @ count
        explained += inside @ (count * odds)
        information += (inside * (count * odds * (odds + span))) @ inside.T
    for rows in (hazards.exact, hazards.censored):
        for start, _, count in _blocks(rows, BLOCK):
            run += np.minimum(start, tops) @ count
    # The sums so far run from age 0 to the top of each cell.
    by_cell = np.eye(cells) - np.eye(cells, k=-1)
    exact = np.bincount(edges[1:-1].searchsorted(hazards.exact.start), hazards.exact.count, cells)
    explained, information = by_cell @ explained + exact, by_cell @ information @ by_cell.T + np.diag(exact)
    score = 3 * np.cbrt(explained) ** 2 * (np.cbrt(explained) - np.cbrt(by_cell @ run))
    if not np.isfinite(information).all():
        return None
    strength, axes = np.linalg.eigh(information)
    informative = strength > max(FEWEST_IN_CELL / 2, 1e-10 * strength[-1])
    root, axes = np.sqrt(strength[informative]), axes[:, informative]
    rises = np.diff(perturbed)
    return projected_test(score @ axes / root, (rises[1:] / rises[0] - 1) @ axes * root)
