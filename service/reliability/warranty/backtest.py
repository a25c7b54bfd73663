"""A backtest: a forecast is made again from earlier cut-offs, and compared with the returns that followed.

Tashman (2000), "Out-of-sample tests of forecasting accuracy: an analysis and review".
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from service.reliability.progress import Progress
from service.reliability.stacks import only
from service.reliability.types import Mask
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import WarrantyFleet
from service.reliability.warranty.forecast import ForecastTask, Plan, ReturnsForecast, forecast_all
from service.reliability.warranty.screening import suspect_lots

MOST_DEFAULT_CUTOFFS = 12


class Exclusion(NamedTuple):
    """The lots to leave out of a fit: those that are `named`, and with `suspects` also those that screening finds."""

    named: Mask
    suspects: bool = False

    def lots(self, chart: NevadaChart) -> Mask:
        """Mark the lots of this chart that are left out."""
        named = self.named[: chart.lots]
        return named | suspect_lots(chart.only(~named)) if self.suspects else named


def default_cutoffs(periods: int, horizon: int) -> list[int]:
    """Return up to twelve evenly spaced cut-offs, from a third of the history to the last that leaves a whole
    horizon.
    """
    last = periods - horizon
    first = min(max(periods // 3, 3), last)
    return np.unique(np.linspace(first, last, MOST_DEFAULT_CUTOFFS).round()).astype(int).tolist()


def outcome(chart: NevadaChart, cutoff: int, horizon: int) -> float:
    """Count the covered returns in the `horizon` periods after the cut-off, from the lots that had shipped by then."""
    period = chart.lot + chart.offset
    covered = chart.offset < chart.clock.periods_within(chart.clock.warranty)
    return float(chart.returns[(chart.lot < cutoff) & (period >= cutoff) & (period < cutoff + horizon) & covered].sum())


def replay(
    chart: NevadaChart, cutoff: int, horizon: int, plan: Plan, exclusion: Exclusion, progress: Progress
) -> ReturnsForecast:
    """Forecast the same returns that `outcome` counts, using only what was known at the cut-off."""
    known = chart.until(cutoff)
    clock = chart.clock
    fleet = WarrantyFleet.of(known, clock, horizon)
    if chart.recorded_age > clock.warranty:
        # Returns go on past the warranty, so the outcome holds all of the period in which it ends.
        end = float(clock.age_after(clock.periods_within(clock.warranty)))
        fleet, clock = replace(fleet, limit=np.full(fleet.limit.size, end)), replace(clock, warranty=end + 1)
    # A chart may leave off the last half period of a warranty, and what is not in the outcome is not forecast.
    fleet = replace(fleet, limit=np.minimum(fleet.limit, np.maximum(clock.age_after(chart.length[:cutoff]), 0)))
    return only(forecast_all([ForecastTask(known.only(~exclusion.lots(known)), fleet, clock, plan)], progress))
