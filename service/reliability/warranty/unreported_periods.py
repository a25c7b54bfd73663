"""Periods at the end of a chart that have no returns, though many were due. Most likely they are not entered yet."""

import numpy as np

from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import tally

# Empty periods are not put down to chance if minus the log of their probability is over the first of these. The second
# is the shape of the gamma distribution by which the levels of periods vary.
LEAST_SURPRISAL, PERIOD_SHAPE = 9.0, 5.0
# An earlier empty period shows that such gaps are usual only if this many returns were due in it.
DUE_IN_EARLIER_GAP = 0.6
# A period next to a gap is incomplete too if it has under this share of the returns due.
CUT_SHORT = 0.7
# So many periods before a gap give the level of returns, and so many are searched for earlier gaps.
LEVEL_PERIODS, EARLIER_PERIODS = 6, 60


def could_be_chance(due: Array, known: float) -> bool:
    """Say whether periods in which these returns were `due` could all be empty by chance.

    The probability is negative binomial. It allows for levels that vary between periods, and for a rate that is
    estimated from only `known` returns.
    """
    varying = PERIOD_SHAPE * np.log1p(due / PERIOD_SHAPE).sum()
    return bool(min(varying, known * np.log1p(due.sum() / max(known, 1))) < LEAST_SURPRISAL)


def complete_periods(chart: NevadaChart) -> int:
    """Return the number of the chart's periods, less any at its end whose returns seem not to have been entered."""
    counts = np.bincount(chart.lot + chart.offset, chart.returns, chart.periods)
    last = int(counts.nonzero()[0].max(initial=0))
    if last in (0, chart.periods - 1):
        return chart.periods
    returns, at_risk = chart.until(last).by_offset
    chance = np.pad(returns / np.maximum(at_risk, 1), (0, chart.longest - returns.size))
    due = tally(chart, lambda lots, returns, at_risk: at_risk * chance).periods
    before, earlier = (slice(max(last - periods, 0), last) for periods in (LEVEL_PERIODS, EARLIER_PERIODS))
    due *= min(counts[before].sum() / max(due[before].sum(), 1e-300), 1.0)
    # Weekends, seasons and returns that are booked in batches leave gaps again and again.
    empty = (counts == 0) & (due >= DUE_IN_EARLIER_GAP)
    runs = runs_of(empty[earlier])
    usual = 1.5 * np.diff(runs).max(initial=0) >= chart.periods - 1 - last
    if usual or could_be_chance(due[last + 1 :], counts[before].sum()):
        return chart.periods
    return last + int(counts[last] >= CUT_SHORT * due[last])
