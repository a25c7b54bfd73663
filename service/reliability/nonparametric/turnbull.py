"""Turnbull's estimate: the nonparametric maximum of the likelihood under any censoring and left truncation.

With a hazard λⱼ ≥ 0 in each cell, the log-likelihood is Σ failures·ln(1 − exp(−Σλ over their cells)) − Σ survivorsⱼ·λⱼ.
That is concave, with entry ages too, so the Karush-Kuhn-Tucker conditions prove a point to be the maximum. Steps of
the iterative convex minorant algorithm and of EM find the cells that hold failures, and Newton steps on those cells
converge quadratically.

References: Turnbull (1976), The empirical distribution function with arbitrarily grouped, censored and truncated data.
Wellner and Zhan (1997), A hybrid algorithm for computation of the nonparametric maximum likelihood estimator from
censored data.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from service.reliability.data.life_data import LifeData
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.nonparametric.cells import TurnbullCells, innermost_cells
from service.reliability.nonparametric.information import Information
from service.reliability.progress import Progress, no_progress
from service.reliability.remedies import USE_MLE
from service.reliability.types import Array, Indices

# The slope of the log-likelihood that may remain in a cell, as a share of the cell's survivors.
TOLERANCE = 1e-9
# Rounding can stop the search short of that. A slope up to this still leaves six good digits.
ACCEPTABLE = 1e-6
NEGLIGIBLE_FAILURES = 1e-7
MOST_ITERATIONS = 300
HALVINGS = 30
MOST_DROPS = 3
# The first rounds' steps are cut short, and so leave hazard in many cells that later ones empty.
FIRST_ROUNDS, CROWDED_CELLS = 6, 400
# Optimality gaps. Newton's steps overshoot from far away, and need no help when they are near.
FAR, NEAR = 0.5, 0.1


@dataclass(frozen=True, eq=False)
class Turnbull:
    """Turnbull's estimate, as the hazard in each innermost interval."""

    cells: TurnbullCells
    hazard: Array  # in each cell: 0 where no failure is placed, infinite where no unit is known to survive
    information: Information  # its nodes are the cells of finite, positive hazard
    iterations: int
    optimality_gap: float

    def cumulative_hazard(self, ages: Array) -> Array:
        """Return the cumulative hazard at each age. No age may lie strictly inside a cell."""
        return np.append(0, self.hazard.cumsum())[self.cells.end.searchsorted(ages, "right")]

    def expected_failures(self) -> Array:
        """Return the expected failures in each cell. A failure is shared among its cells by their probabilities."""
        cells, size = self.cells, self.hazard.size
        # The sums below cannot pass an infinite hazard; after one, reliability is 0 and no failure is expected.
        total = np.append(0, self.hazard.cumsum())
        reliability, live = np.exp(-total), total[cells.first] < np.inf
        first, stop = cells.first[live], cells.stop[live]
        single = stop - first == 1
        rate = np.where(single, 0, cells.failures[live] / (reliability[first] * -np.expm1(total[first] - total[stop])))
        covering = (np.bincount(first, rate, size + 1) - np.bincount(stop, rate, size + 1)).cumsum()[:-1]
        own = np.bincount(first, cells.failures[live] * single, size)
        return own + np.maximum(covering, 0) * reliability[:-1] * -np.expm1(-self.hazard)

    def nodes(self, ages: Array) -> Indices:
        """Return the node of `information` that holds the cumulative hazard at each age."""
        return self.cells.end[(self.hazard > 0) & (self.hazard < np.inf)].searchsorted(ages, "right")


def turnbull(data: LifeData, progress: Progress = no_progress) -> Turnbull:
    """Compute Turnbull's estimate. Raises NotEstimable if the search does not converge."""
    cells = innermost_cells(data)
    # A cell that no unit is known to outlive ends every life that reaches it, and explains any failure that spans it.
    finite = cells.survivors > 0
    place = np.append(0, finite.cumsum())
    first, stop = place[cells.first], place[cells.stop]
    informative = stop - first == cells.stop - cells.first
    spans = first[informative], stop[informative], cells.failures[informative]
    problem = _LogLikelihood(cells.survivors[finite], *spans)
    point, iterations = _maximise(problem, progress)
    hazard = np.full(finite.size, np.inf)
    hazard[finite] = point.hazard
    return Turnbull(cells, hazard, point.information(), iterations, point.optimality_gap)


def turnbull_seconds(data: LifeData) -> float:
    """Estimate the seconds that `turnbull` takes."""
    return 0.003 + 6e-6 * data.rows


def _sums_before(values: Array) -> Array:
    """The running sum, from 0 to the total."""
    sums = np.zeros(values.size + 1)
    values.cumsum(out=sums[1:])
    return sums


def _steps_of(sums: Array) -> Array:
    """The values whose running sum this is. It is `np.diff` from 0, without that function's overhead."""
    steps = sums.copy()
    steps[1:] -= sums[:-1]
    return steps


class _LogLikelihood:
    """Failures in a single cell are kept apart from the spans, which need differences of cumulative sums."""

    def __init__(self, survivors: Array, first: Indices, stop: Indices, failures: Array) -> None:
        single = stop - first == 1
        self.survivors, self.size = survivors, survivors.size
        self.single, self.singles = first[single], int(single.sum())
        self.first, self.stop = np.append(self.single, first[~single]), np.append(stop[single], stop[~single])
        self.failures = np.append(failures[single], failures[~single])

    def over_spans(self, by_cell: Array) -> Array:
        first, stop = self.first[self.singles :], self.stop[self.singles :]
        total = _sums_before(by_cell)
        spanned = (by_stop := total[stop]) - total[first]
        if (small := np.flatnonzero(spanned < 1e-3 * by_stop)).size:
            # Adding back what the running sum lost to rounding keeps a small hazard that follows large ones.
            lost = _sums_before(by_cell - (total[1:] - total[:-1]))
            spanned[small] += lost[stop[small]] - lost[first[small]]
        return np.concatenate([by_cell[self.single], spanned]) if self.singles else spanned

    def over_cells(self, by_span: Array) -> Array:
        wide = slice(self.singles, None)
        opening, closing = (np.bincount(end[wide], by_span[wide], self.size + 1) for end in (self.first, self.stop))
        return (opening - closing).cumsum()[:-1] + np.bincount(self.single, by_span[: self.singles], self.size)

    @cached_property
    def present(self) -> Array:
        """The units that outlive each cell, or that may have failed in it."""
        return self.survivors + self.over_cells(self.failures)

    def start(self) -> Array:
        """Kaplan-Meier's hazards, with each failure shared equally among its cells.

        This is the maximum itself if no failure has more than one cell.
        """
        in_each = self.failures / (self.stop - self.first)
        failing = np.abs(self.over_cells(in_each))
        failing_later = self.over_cells(in_each * (self.stop - 1)) - np.arange(self.size) * failing
        return np.log1p(failing / (self.survivors + np.maximum(failing_later, 0)))


class _HazardEstimate:
    def __init__(self, problem: _LogLikelihood, hazard: Array) -> None:
        self.problem, self.hazard = problem, hazard
        self.spanned = problem.over_spans(hazard)
        self.odds = 1 / np.expm1(self.spanned)  # of outliving each span
        self.value = -float(problem.failures @ np.log1p(self.odds) + problem.survivors @ hazard)

    @cached_property
    def span_scores(self) -> Array:
        return self.problem.failures * self.odds

    @cached_property
    def gradient(self) -> Array:
        return self.problem.over_cells(self.span_scores) - self.problem.survivors

    @cached_property
    def optimality_gap(self) -> float:
        """How far the optimality conditions are from holding: no slope where there is hazard, and none up elsewhere."""
        excess = np.where(self.hazard > 0, np.abs(self.gradient), self.gradient)
        rounding = 1e-15 * self.span_scores[self.problem.singles :].sum()
        return float(((excess - rounding) / self.problem.survivors).max(initial=0))

    @cached_property
    def edge_weights(self) -> Array:
        return np.maximum(self.span_scores * (1 + self.odds), 1e-200)

    def information(self) -> Information:
        node = np.append(0, (self.hazard > 0).cumsum())
        return Information(int(node[-1]), node[self.problem.first], node[self.problem.stop], self.edge_weights)

    def towards(self, step: Array, trials: int = HALVINGS) -> "_HazardEstimate":
        """The first point along the step, with hazards cut off at 0, that is no lower."""
        for _ in range(trials):
            trial = _HazardEstimate(self.problem, np.maximum(self.hazard + step, 0))
            if trial.value >= self.value - 1e-14 * abs(self.value):
                return trial
            step = step / 2
        return self


def _maximise(problem: _LogLikelihood, progress: Progress) -> tuple[_HazardEstimate, int]:
    point = _HazardEstimate(problem, problem.start())
    iterations, best = 0, np.inf
    while iterations < MOST_ITERATIONS and (gap := point.optimality_gap) > TOLERANCE and not best <= gap <= ACCEPTABLE:
        iterations, best = iterations + 1, min(best, gap)
        supported = np.count_nonzero(point.hazard)
        if gap > NEAR:
            point = _em_step(_minorant_step(point))
        elif (point.gradient[point.hazard == 0] > 0).any():  # Newton's step cannot put hazard in an empty cell.
            point = _minorant_step(point)
        # While cells are still being emptied in bulk, a Newton step is dear and soon undone.
        is_early = iterations <= FIRST_ROUNDS and (supported > CROWDED_CELLS or gap > FAR)
        if np.count_nonzero(point.hazard) > 0.8 * supported and not is_early:
            point = _newton_step(point)
        progress(iterations / (iterations + 10))
    if not point.optimality_gap <= ACCEPTABLE:
        raise NotEstimable(
            f"Turnbull's estimate did not converge in {MOST_ITERATIONS} iterations. The counts may differ by too "
            "many orders of magnitude. Use a `life_table`, or fit a distribution by `mle`.",
            [Remedy("Make a life table", {"method": "life_table"}), USE_MLE],
        )
    # Where the slope at no hazard is exactly 0, the search only approaches it, and leaves a trace of a failure.
    negligible = point.hazard * problem.survivors < NEGLIGIBLE_FAILURES
    if not point.hazard[negligible].any():
        return point, iterations
    cleaned = _HazardEstimate(problem, np.where(negligible, 0, point.hazard))
    return cleaned if cleaned.optimality_gap <= ACCEPTABLE else point, iterations


def _em_step(point: _HazardEstimate) -> _HazardEstimate:
    """Rescales every hazard at once, which Newton's method does slowly when one is far too small."""
    return point.towards(point.hazard * point.gradient / point.problem.present)


def _minorant_step(point: _HazardEstimate) -> _HazardEstimate:
    """Newton's step in the cumulative hazard with a diagonal curvature, made monotone."""
    problem = point.problem
    curvature = sum(np.bincount(end, point.edge_weights, problem.size + 1)[1:] for end in (problem.first, problem.stop))
    curvature = np.maximum(curvature, 1e-12 * problem.survivors)
    target = point.hazard.cumsum() + _steps_of(point.gradient[::-1])[::-1] / curvature
    hazard = _steps_of(np.maximum(isotonic_regression(target, weights=curvature).x, 0))
    return point.towards(hazard - point.hazard)


def _newton_step(point: _HazardEstimate) -> _HazardEstimate:
    """Where a cell's hazard would fall below 0, the step goes as far as that, drops the cell, and is taken afresh."""
    for _ in range(MOST_DROPS):
        support = point.hazard > 0
        loads = _steps_of(point.gradient[support][::-1])[::-1, None]
        step = np.zeros(support.size)
        step[support] = _steps_of(point.information().solve(loads, roughly=True)[:, 0])
        room = np.where(step < 0, point.hazard / -step, np.inf)
        if (reach := room.min(initial=1)) >= 1:
            return point.towards(step)
        if (cut := point.towards(step, 1)) is not point:
            return cut
        point = point.towards(np.where(room == reach, -point.hazard, reach * step))
    return point
