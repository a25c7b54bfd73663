"""The hazard of leaving service without failing.

It is the usual rate at each age, plus the excess that the latest periods show at all ages. Both are medians. So the end
of a lease is carried on to younger lots, but one mass removal is not.
"""

import numpy as np

from service.reliability.types import Array
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.exposure import exposure_of, lot_tables
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS


def retirement_hazards(chart: NevadaChart) -> Array:
    """Return the hazard of retiring in each period since shipment. The last value serves for all later periods."""
    if not chart.retired.any():
        return np.zeros(1)
    periods = np.arange(max(chart.periods - PRIORS.retirement_periods, 0), chart.periods)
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
    known = (exposed > 0).sum(axis=0) >= PRIORS.retirement_fewest_lots
    by_age = np.zeros(known.size)
    if known.any():
        rates = np.divide(retired, exposed, out=np.full(exposed.shape, np.nan), where=exposed > 0)
        by_age[known] = np.nanmedian(rates[:, known], axis=0)
        by_age[~known] = np.median(by_age[known][-PRIORS.retirement_fewest_lots :])
    more = (retired - exposed * by_age).sum(axis=1) / np.maximum(exposed.sum(axis=1), 1e-9)
    return np.maximum(by_age + np.median(more[-PRIORS.retirement_recent_periods :]), 0)
