"""Plotting positions: the points of a probability plot, on which rank regression is done.

Johnson's adjusted rank rises at each failure by (n + 1 − the rank before)/(1 + the units at risk). Rank i of n is
plotted at (i − a)/(n + 1 − 2a), or at the median of Beta(i, n + 1 − i). With intervals, the points are Turnbull's
estimate. Very many tied ranks are summed by a Gauss rule that keeps about eight digits, so huge counts cost nothing.

Reference: Johnson (1964), The Statistical Treatment of Fatigue Experiments.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.data.replicates import replicate_data
from service.reliability.data.sample import Sample
from service.reliability.nonparametric.risk import RiskTable, risk_table
from service.reliability.nonparametric.turnbull import turnbull
from service.reliability.types import Array, Values

# The a of each plotting position.
OFFSETS = {"benard": 0.3, "mean": 0.0, "hazen": 0.5, "blom": 0.375}
# Up to this many tied failures beyond the first at each age, every one has a point to itself.
MOST_TIES = 20_000
# Past that, a run of ranks spans at most this share of its distance from the first or the last rank.
RUN_SHARE = 1 / 8
BELOW_ONE = 1 - 2.0**-53


class PlottingPoints(NamedTuple):
    """Failed fractions, strictly between 0 and 1, at rising ages."""

    time: Array
    fraction: Array
    weight: Array  # the ranks that a point stands for: 1 unless counts are huge


class Plot(NamedTuple):
    """The points of a probability plot, and the covariance of their errors."""

    points: PlottingPoints
    # Takes rows of coefficients, one for each point. Returns the covariance of the sums Σ coefficient·error, where each
    # error is in the point's cumulative hazard.
    covariance: Callable[[Array], Array]
    overlapping: bool = False  # whether some failure could lie in more than one step of the estimate


def plotting_points(data: LifeData, position: str = "benard") -> PlottingPoints:
    """Return the points of the data's probability plot.

    They are Johnson's adjusted ranks at the given plotting `position`. With intervals they are Turnbull's estimate at
    each distinct end, and `position` is not used. If every unit entered late, the fractions are conditional on
    surviving to `risk.first_entry`.
    """
    return probability_plot(data, position).points


def probability_plot(data: LifeData, position: str) -> Plot:
    """Return the points that `plotting_points` gives, with the covariance of their errors."""
    return _interval_plot(data) if data.has_intervals else _ranked_plot(risk_table(data), data.units, position)


def failed_fraction(rank: Values, units: Values, position: str) -> Array:
    """Return the plotting position of a rank among `units` units. The rank need not be a whole number."""
    # With entry ages an adjusted rank can pass the number of units, where only the mean position is still below 1.
    within = np.minimum(rank, units)
    if position == "median":
        fraction = _beta_median(*np.broadcast_arrays(within, units + 1 - within))
    else:
        fraction = (within - OFFSETS[position]) / (units + 1 - 2 * OFFSETS[position])
    return np.minimum(fraction + (1 - fraction) * (rank - within), BELOW_ONE)


def _beta_median(a: Array, b: Array) -> Array:
    """Return the median of Beta(a, b). For large a and b a series is used, as scipy's inverse is slow and can err."""
    mean = a / (a + b)
    correction = 8 / 405 * ((1 - mean) / a - mean / b + (0.5 - mean) / (a + b))
    median, near = np.array((a - 1 / 3 + correction) / (a + b - 2 / 3)), np.minimum(a, b) < 300
    median[near] = special.betaincinv(a[near], b[near], 0.5)
    return median


def replicate_points(samples: Sample, position: str) -> PlottingPoints:
    """Return a row of plotting points for each replicate. Short rows are padded with weights of 0."""
    failures, _, left, intervals, entries = samples.groups
    if not (left.count.size or intervals.count.size or entries.count.size) and failures.count.max(initial=2) <= 1:
        return _ranked_together(samples, position)
    each = [plotting_points(replicate_data(samples, index), position) for index in range(samples.replicates)]
    time, fraction, weight = map(np.concatenate, zip(*each, strict=True))
    return _padded(PlottingPoints(time, fraction, weight), np.array([points.time.size for points in each]))


def _padded(joined: PlottingPoints, lengths: Array) -> PlottingPoints:
    present = np.arange(max(lengths.max(), 1)) < lengths[:, None]
    fillers = joined.time.max(initial=0) or 1.0, 0.5, 0.0
    padded = PlottingPoints(*(np.full(present.shape, filler) for filler in fillers))
    for rows, values in zip(padded, joined, strict=True):
        rows[present] = values
    return padded


def _ranked_together(samples: Sample, position: str) -> PlottingPoints:
    """Rank all the replicates at once. They must hold only untied exact failures and suspensions."""
    failures, survivals = samples.failures, samples.survivals
    time, count = (
        np.hstack([np.broadcast_to(part, (samples.replicates, part.shape[1])) for part in parts])
        for parts in zip(failures, survivals, strict=True)
    )
    order = time.argsort(axis=1, kind="stable")
    time, count = np.take_along_axis(time, order, 1), np.take_along_axis(count, order, 1)
    failed = (order < failures.count.shape[1]) & (count > 0)
    at_risk = count[:, ::-1].cumsum(1)[:, ::-1]
    units = at_risk[:, :1]
    rank = (units + 1) * -np.expm1(np.where(failed, -np.log1p(1 / at_risk), 0).cumsum(1))
    fraction = failed_fraction(rank[failed], np.broadcast_to(units, rank.shape)[failed], position)
    return _padded(PlottingPoints(time[failed], fraction, np.ones(fraction.size)), failed.sum(1))


def _ranked_plot(table: RiskTable, units: float, position: str) -> Plot:
    # Each failure takes 1/(at risk + 1) of the ranks that are left, so tied failures are evenly spaced.
    log_left = np.append(0, -np.log1p(table.failures / (table.at_risk - table.failures + 1)).cumsum())[:-1]
    before, spacing = (units + 1) * -np.expm1(log_left), (units + 1) * np.exp(log_left) / (table.at_risk + 1)
    if table.failures.sum() <= table.time.size + MOST_TIES:
        age, order = _numbered(table.failures)
        weight = np.ones(age.size)
    else:
        age, order, weight = _summarised(table.failures, before, spacing, units)
    fraction = failed_fraction(before[age] + spacing[age] * order, units, position)
    points = PlottingPoints(table.time[age], fraction, weight)
    return Plot(points, partial(_ranked_covariance, table.at_risk[age] + 1 - order, weight))


def _numbered(ties: Array) -> tuple[np.ndarray, Array]:
    """For each failure, which age it is at, and its place from 1 among the ties there."""
    age = np.repeat(np.arange(ties.size), ties.astype(np.intp))
    return age, np.arange(1, age.size + 1) - (ties.cumsum() - ties)[age]


def _summarised(ties: Array, before: Array, spacing: Array, units: float) -> tuple[np.ndarray, Array, Array]:
    """Three weighted points for each run of tied ranks: Gauss's rule for sums, exact for polynomials of degree 5."""
    geometric_ranks = (1 + RUN_SHARE) ** np.arange(np.log(units) / np.log1p(RUN_SHARE))
    ranks = np.concatenate([geometric_ranks, units + 1 - geometric_ranks])
    at = np.maximum(before.searchsorted(ranks) - 1, 0)
    passed = ties.cumsum() - ties
    cuts = passed[at] + np.clip(np.floor((ranks - before[at]) / spacing[at]), 0, ties[at])
    edges = np.unique(np.concatenate([passed, cuts, [ties.sum()]]))
    age, length = passed.searchsorted(edges[:-1], "right") - 1, np.diff(edges)
    centre = edges[:-1] - passed[age] + (length + 1) / 2
    reach_squared = np.abs(3 * length**2 - 7) / 20
    outer = length * (length**2 - 1) / (24 * reach_squared)
    order = centre[:, None] + np.sqrt(reach_squared)[:, None] * [-1, 0, 1]
    weight = np.stack([outer, length - 2 * outer, outer], axis=1)
    used = weight > 0
    return np.repeat(age, 3)[used.ravel()], order[used], weight[used]


def _ranked_covariance(at_risk: Array, weight: Array, loads: Array) -> Array:
    """The cumulative hazard between failures is exponential, with a standard deviation of 1/(units at risk)."""
    later_loads = loads[:, ::-1].cumsum(1)[:, ::-1] - loads * (1 - 1 / weight) / 2
    return (later_loads * (weight / at_risk**2)) @ later_loads.T


def _interval_plot(data: LifeData) -> Plot:
    estimate = turnbull(data)
    time = np.unique(data.end[data.failed])
    fraction = -np.expm1(-estimate.cumulative_hazard(time))
    inside = (fraction > 0) & (fraction < 1)
    nodes, information = estimate.nodes(time[inside]), estimate.information

    def covariance(loads: Array) -> Array:
        at_nodes = np.stack([np.bincount(nodes, load, information.size + 1)[1:] for load in loads], 1, dtype=float)
        return at_nodes.T @ information.solve(at_nodes)

    points = PlottingPoints(time[inside], fraction[inside], np.ones(nodes.size))
    return Plot(points, covariance, not information.chained)
