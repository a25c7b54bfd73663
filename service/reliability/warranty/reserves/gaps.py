"""Exports that start late, stop early or have a gap. A month that they lack must not count as one without claims."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import cross_sums
from service.reliability.warranty.reserves.months import month_of
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.triangle import Triangle
from service.reliability.warranty.unreported_periods import CUT_SHORT, LEVEL_PERIODS, could_be_chance


class ReportingWindow(NamedTuple):
    """The months of report whose claims are complete, from `start` to `stop` − 1. Month −1 ends on `as_of`."""

    start: int = -PRIORS.history_months
    stop: int = 0


def stops_early(times: Array) -> bool:
    """Say whether the time from the last of these `times` to `as_of` is far longer than the gaps in their last year."""
    last = times.max()
    gaps = np.diff(np.unique(times[times > last - 12.1]))
    return bool(-last > max(PRIORS.shortest_gap, 1.5 * (gaps.max() if gaps.size else 1.0)))


def window_evidence(triangles: Sequence[Triangle], reported: Array) -> Array:
    """Return the sums over these products that `claims_window` needs. Those of other products can be added to them.

    `reported` has the time of every claim in the export, including those that were left out.
    """
    sums = np.zeros(6)
    if not reported.size:
        return sums
    first, last, windows = _possible_windows(reported)
    if len(windows) > 1:
        before = sum(triangle.counts[:, : max(last - triangle.first, 0)].sum() for triangle in triangles)
        sums[:3] = _due_since(triangles, reported.max()), before, sum(triangle.counts.sum() for triangle in triangles)
    due = {it: _due_before(triangles, first, it) for it in set(windows) if it.start < first < it.stop - 1}
    sums[3 : 3 + len(windows)] = [due.get(window, 0.0) for window in windows]
    return sums


def claims_window(evidence: Array, reported: Array) -> ReportingWindow:
    """Find the months that the export of claims covers, by comparing its first and last dates with the claims due."""
    if not reported.size:
        return ReportingWindow()
    (first, _, windows), (due_since, before_last, claims, *due_before) = _possible_windows(reported), evidence.tolist()
    # The export's last month is incomplete, but is kept where most of the claims are in it.
    chosen = 1 + (2 * before_last < claims) if due_since >= PRIORS.due_after_last_claim else 0
    window = windows[chosen]
    return window._replace(start=first + 1) if due_before[chosen] >= PRIORS.due_before_first_claim else window


def _possible_windows(reported: Array) -> tuple[int, int, list[ReportingWindow]]:
    """Return the months of the first and the last claim, and the windows to choose from.

    The first window ends on `as_of`. If the claims stop early, two more end before and after their last month.
    """
    first, last = month_of(np.array([reported.min(), reported.max() + 0.1])).tolist()
    stops = [0, min(last, 0), min(last + 1, 0)] if stops_early(reported) else [0]
    return first, last, [ReportingWindow(ReportingWindow().start + stop, stop) for stop in stops]


def gap_months(triangle: Triangle, window: ReportingWindow) -> Indices:
    """Return the longest run of months in which one product's claims all but stop, though many were due.

    It is empty if the gap could be chance, if the product often has such gaps, or if the claims arrive just afterwards.
    """
    months, counts, due = _due_by_month(triangle, window)
    runs = runs_of(counts <= PRIORS.gap_claim_share * due).tolist()
    runs = sorted((run for run in runs if due[slice(*run)].sum() >= PRIORS.due_in_gap), key=lambda run: run[0] - run[1])
    if not runs:
        return months[:0]
    (start, stop), *others = runs
    before, after = slice(max(start - LEVEL_PERIODS, 0), start), slice(stop, stop + 2)
    level = min(counts[before].sum() / max(due[before].sum(), 1e-300), 1.0)
    missing = level * due[start:stop]
    # Seasons and claims that are booked in batches leave gaps again and again.
    usual = others and 1.5 * (others[0][1] - others[0][0]) >= stop - start
    if usual or could_be_chance(missing, counts[before].sum()) or (counts - due)[after].sum() > missing.sum() / 2:
        return months[:0]
    short = np.append(counts < CUT_SHORT * level * due, False)
    return months[start - int(short[start - 1]) : stop + int(short[stop])]


def _by_month_and_age(triangle: Triangle, window: ReportingWindow) -> tuple[Indices, Array, Array]:
    """The window's months, and their claims and unit-months under cover by months since the sale."""
    lots, months = triangle.cells(*window)
    ages, cells = (months - triangle.lots[lots]).clip(0), (lots, months - triangle.first)
    shape = window.stop - window.start, ages.max(initial=0) + 1
    counts, covered = (
        cross_sums(months - window.start, ages, values[cells], *shape) for values in (triangle.counts, triangle.covered)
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
    """Return minus the log of the probability that no claim comes after `time`, given those of the year before it."""
    due = 0.0
    for triangle in triangles:
        months = np.arange(triangle.first, 0)
        covered, after_last = triangle.covered[:, : months.size].sum(axis=0), (months + 1 - time).clip(0, 1)
        recent = months > time - 12
        if (watched := (covered * (1 - after_last))[recent].sum()) > 0:
            due += triangle.counts[:, recent].sum() * np.log1p(covered @ after_last / watched)
    return due


def _due_before(triangles: Sequence[Triangle], first: int, window: ReportingWindow) -> float:
    """Return the claims due before the month `first`, at the rates that later months had at the same ages."""
    due = 0.0
    for triangle in triangles:
        months, counts, covered = _by_month_and_age(triangle, window)
        rates = counts[months > first].sum(axis=0) / np.maximum(covered[months > first].sum(axis=0), 1e-300)
        due += (covered[months < first] @ rates).sum()
    return due
