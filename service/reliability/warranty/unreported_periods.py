"""A chart whose last periods have no returns, where many were due: most likely they have not been entered yet."""

import numpy as np

from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import tally

# Minus the log of the chance below which a silence is no accident, and the shape of the gamma law of periods' levels.
SURPRISE, PERIOD_SHAPE = 9.0, 5.0
# The returns that must be due in an empty period for it to count towards a habit.
DUE_IN_HABIT = 0.6
# A period next to a silence is cut short if it has under this share of those due.
CUT_SHORT = 0.7
# The periods before a silence that give the level, and those in which an earlier one would make it a habit.
LEVEL_PERIODS, HABIT_PERIODS = 6, 60


def could_be_chance(due: Array, known: float) -> bool:
    """Whether periods with these means can all be empty, if levels vary and the rate rests on `known` returns."""
    varying = PERIOD_SHAPE * np.log1p(due / PERIOD_SHAPE).sum()
    return bool(min(varying, known * np.log1p(due.sum() / max(known, 1))) < SURPRISE)


def complete_periods(chart: NevadaChart) -> int:
    """All of them, unless the chart ends in such a silence."""
    counts = np.bincount(chart.lot + chart.offset, chart.returns, chart.periods)
    last = int(counts.nonzero()[0].max(initial=0))
    if last in (0, chart.periods - 1):
        return chart.periods
    returns, at_risk = chart.until(last).by_offset
    chance = np.pad(returns / np.maximum(at_risk, 1), (0, chart.longest - returns.size))
    due = tally(chart, lambda lots, returns, at_risk: at_risk * chance).periods
    before, earlier = (slice(max(last - periods, 0), last) for periods in (LEVEL_PERIODS, HABIT_PERIODS))
    due *= min(counts[before].sum() / max(due[before].sum(), 1e-300), 1.0)
    # Weekends, seasons and returns that are booked in batches fall silent again and again.
    empty = (counts == 0) & (due >= DUE_IN_HABIT)
    runs = runs_of(empty[earlier])
    habit = 1.5 * np.diff(runs).max(initial=0) >= chart.periods - 1 - last
    if habit or could_be_chance(due[last + 1 :], counts[before].sum()):
        return chart.periods
    return last + int(counts[last] >= CUT_SHORT * due[last])
