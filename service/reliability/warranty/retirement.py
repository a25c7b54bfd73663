"""The hazard of leaving service unfailed: what is usual at each age, plus what the latest periods show at all ages.

Both are medians, so that a lease's end is carried on to younger lots, and one mass removal is not.
"""

import numpy as np

from service.reliability.types import Array
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import exposure_of, lot_tables

# An age has a hazard of its own if at least so many lots passed it in so many of the last periods.
FEWEST_LOTS, PERIODS_BY_AGE = 3, 12
RECENT_PERIODS = 3


def retirement_hazards(chart: NevadaChart) -> Array:
    """By periods since shipment. The last is for all that are later."""
    if not chart.retired.any():
        return np.zeros(1)
    periods = np.arange(max(chart.periods - PERIODS_BY_AGE, 0), chart.periods)
    retired, exposed = np.zeros((2, periods.size, chart.longest + 1))
    recent = chart.lot + chart.offset >= periods[0]
    retired[(chart.lot + chart.offset)[recent] - periods[0], chart.offset[recent]] = chart.retired[recent]
    for lots, returns, at_risk in lot_tables(chart):
        offsets = periods[:, None] - lots
        period, lot = ((offsets >= 0) & (offsets < chart.longest)).nonzero()
        cells = lot, offsets[period, lot]
        leaving = retired[period, cells[1]]
        # `at_risk` lacks half of those that retire, and here it must lack half of the returns instead.
        exposed[period, cells[1]] = exposure_of(leaving, at_risk[cells] + (leaving - returns[cells]) / 2)
    known = (exposed > 0).sum(axis=0) >= FEWEST_LOTS
    by_age = np.zeros(known.size)
    if known.any():
        rates = np.divide(retired, exposed, out=np.full(exposed.shape, np.nan), where=exposed > 0)
        by_age[known] = np.nanmedian(rates[:, known], axis=0)
        by_age[~known] = np.median(by_age[known][-FEWEST_LOTS:])
    more = (retired - exposed * by_age).sum(axis=1) / np.maximum(exposed.sum(axis=1), 1e-9)
    return np.maximum(by_age + np.median(more[-RECENT_PERIODS:]), 0)
