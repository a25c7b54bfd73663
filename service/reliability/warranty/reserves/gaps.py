"""Exports that start late, stop early or have a gap. A month that they lack must not count as one without claims."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import table
from service.reliability.warranty.reserves.months import month_of
from service.reliability.warranty.reserves.triangle import HISTORY_MONTHS, Triangle
from service.reliability.warranty.unreported_periods import CUT_SHORT, LEVEL_PERIODS, could_be_chance

SHORTEST_SILENCE = 0.4  # months
# The claims that must have been due in a silence for it to be no accident. A late start is judged more roughly.
DUE_AT_END, DUE_AT_START = 5, 15
SILENT = 0.1  # the most of the claims due that a silent month has
DUE_IN_RUN = 3  # for a run of such months to count at all


class ReportingWindow(NamedTuple):
    """The months whose claims are complete."""

    start: int = -HISTORY_MONTHS
    stop: int = 0


def stops_early(times: Array) -> bool:
    """Whether the silence before `as_of` is well past the gaps that the table's last year of dates has."""
    last = times.max()
    gaps = np.diff(np.unique(times[times > last - 12.1]))
    return bool(-last > max(SHORTEST_SILENCE, 1.5 * (gaps.max() if gaps.size else 1.0)))


def claims_window(triangles: Sequence[Triangle], reported: Array) -> ReportingWindow:
    """`reported` has the time of every claim in the export, whatever became of it."""
    start, stop = ReportingWindow()
    if not reported.size:
        return ReportingWindow()
    first, last = month_of(np.array([reported.min(), reported.max() + 0.1])).tolist()
    if stops_early(reported) and _due_since(triangles, reported.max()) >= DUE_AT_END:
        # The export's last month is incomplete, but is kept where most of the claims are in it.
        before = sum(triangle.counts[:, : max(last - triangle.first, 0)].sum() for triangle in triangles)
        stop = min(last + int(2 * before < sum(triangle.counts.sum() for triangle in triangles)), 0)
        start += stop
    if start < first < stop - 1 and _due_before(triangles, first, ReportingWindow(start, stop)) >= DUE_AT_START:
        start = first + 1
    return ReportingWindow(start, stop)


def silent_months(triangle: Triangle, window: ReportingWindow) -> Indices:
    """A run of months in which one product's claims all but stop, unless that is its habit or they come later."""
    months, counts, due = _due_by_month(triangle, window)
    runs = runs_of(counts <= SILENT * due).tolist()
    runs = sorted((run for run in runs if due[slice(*run)].sum() >= DUE_IN_RUN), key=lambda run: run[0] - run[1])
    if not runs:
        return months[:0]
    (start, stop), *others = runs
    before, after = slice(max(start - LEVEL_PERIODS, 0), start), slice(stop, stop + 2)
    level = min(counts[before].sum() / max(due[before].sum(), 1e-300), 1.0)
    missing = level * due[start:stop]
    # Seasons and claims that are booked in batches fall silent again and again.
    habit = others and 1.5 * (others[0][1] - others[0][0]) >= stop - start
    if habit or could_be_chance(missing, counts[before].sum()) or (counts - due)[after].sum() > missing.sum() / 2:
        return months[:0]
    short = np.append(counts < CUT_SHORT * level * due, False)
    return months[start - int(short[start - 1]) : stop + int(short[stop])]


def _by_month_and_age(triangle: Triangle, window: ReportingWindow) -> tuple[Indices, Array, Array]:
    """The window's months, and their claims and unit-months under cover by months since the sale."""
    lots, months = triangle.cells(*window)
    ages, cells = (months - triangle.lots[lots]).clip(0), (lots, months - triangle.first)
    shape = window.stop - window.start, ages.max(initial=0) + 1
    counts, covered = (
        table(months - window.start, ages, values[cells], *shape) for values in (triangle.counts, triangle.covered)
    )
    return np.arange(*window), counts, covered


def _due_by_month(triangle: Triangle, window: ReportingWindow) -> tuple[Indices, Array, Array]:
    """The months, their claims, and those due at the rates that earlier months had at the same ages."""
    months, counts, covered = _by_month_and_age(triangle, window)
    # Months with no claim at all set no standard, or a long gap would soon look usual.
    earlier = [
        np.vstack([0 * part[0], (part * counts.any(axis=1, keepdims=True)).cumsum(axis=0)[:-1]])
        for part in (counts, covered)
    ]
    due = earlier[0] * covered / np.maximum(np.maximum(earlier[1], covered), 1e-300)
    return months, counts.sum(axis=1), due.sum(axis=1)


def _due_since(triangles: Sequence[Triangle], time: float) -> float:
    """Minus the log of the chance that the claims of the last year and the silence all fell in that year."""
    due = 0.0
    for triangle in triangles:
        months = np.arange(triangle.first, 0)
        covered, silent = triangle.covered[:, : months.size].sum(axis=0), (months + 1 - time).clip(0, 1)
        recent = months > time - 12
        if (watched := (covered * (1 - silent))[recent].sum()) > 0:
            due += triangle.counts[:, recent].sum() * np.log1p(covered @ silent / watched)
    return due


def _due_before(triangles: Sequence[Triangle], first: int, window: ReportingWindow) -> float:
    """At the rates that later lots had at the same ages, since few claims may be due from young units."""
    due = 0.0
    for triangle in triangles:
        months, counts, covered = _by_month_and_age(triangle, window)
        rates = counts[months > first].sum(axis=0) / np.maximum(covered[months > first].sum(axis=0), 1e-300)
        due += (covered[months < first] @ rates).sum()
    return due
