"""A fleet's rate of returns as its own history shows it: the age-period-cohort model, set up for a forecast."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.location_scale import EXPONENTIAL
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Indices
from service.reliability.warranty import exposure
from service.reliability.warranty.chart import Clock, NevadaChart
from service.reliability.warranty.exposure import AgeBins, Counts, Timeline, tally
from service.reliability.warranty.fleet import WarrantyFleet, cumulative_hazard
from service.reliability.warranty.outliers import Outlier, outliers
from service.reliability.warranty.random_effects import AgeCurve, age_edges, bin_ages, lot_effects, period_effects
from service.reliability.warranty.rate_model import ClaimCells, RateFit, fit_rate_model
from service.reliability.warranty.retirement import retirement_hazards
from service.reliability.warranty.unreported_periods import complete_periods

# Lots count until their cover has been over for this many periods, or for two years if that is longer.
EXPIRED_FOR = 24
# Seasons are estimated from this many years on.
FEWEST_YEARS = 2
# The doubt about a stated life model's shape, as a share of the usual; and about its level and slope, if it gives none.
STATED_FREEDOM, STATED_LEVEL, STATED_SLOPE = 0.2, 0.2, 0.1
# Life data has no calendar. Its ages are taken to have built up over at most this many steps of the walks.
LIFE_DATA_STEPS = 36


class Baseline(NamedTuple):
    """The life that the rate starts from."""

    model: Model
    shapes: bool = False  # whether the model's hazard is the prior's course over age; otherwise that is steady
    stated: bool = False  # whether it is the caller's own, in whole or in part, and so binds the level and the slope
    draws: Array | None = None  # if so, rows of the parameters that it may have
    averaged: bool = False  # whether the hazard is the mean over the draws, as for a posterior


@dataclass(frozen=True, eq=False)
class ReturnRate:
    history: NevadaChart | LifeData
    fleet: WarrantyFleet
    clock: Clock
    baseline: Baseline
    season: float = 0.0  # periods in a year; 0 for no seasons
    changes: Sequence[int] = ()  # the first lot of each changed design, in order

    @cached_property
    def chart(self) -> NevadaChart | None:
        """What is on record of the lots that still count."""
        if not isinstance(self.history, NevadaChart):
            return None
        chart = self.history.recorded
        newest = chart.shipped.nonzero()[0].max(initial=0)
        counted = np.arange(chart.lots) > newest - self.clock.warranty - max(EXPIRED_FOR, 2 * self.season)
        return chart if counted.all() else chart.only(counted)

    @cached_property
    def complete_periods(self) -> int:
        assert self.chart
        return complete_periods(self.chart)

    @cached_property
    def timeline(self) -> Timeline:
        if self.chart:
            return Timeline.of(int((self.chart.shipped > 0).argmax()), self.chart.periods, self.fleet.horizon)
        width = math.ceil(min(self.oldest / self.fleet.step / LIFE_DATA_STEPS, 1e9))
        return Timeline(0, width, self.fleet.horizon, width)

    @cached_property
    def seasonal(self) -> bool:
        return bool(self.chart and 0 < FEWEST_YEARS * self.season <= self.timeline.now - self.timeline.first)

    @cached_property
    def shipped_in(self) -> Indices:
        """Each cohort's period. Those of life data are all in the one before the forecast."""
        fielded, now = self.fleet.fielded, self.timeline.now
        past = np.arange(fielded) if self.chart else np.full(fielded, now - 1)
        return np.append(past, now + np.arange(self.fleet.units.size - fielded))

    @cached_property
    def design(self) -> Indices:
        """Each cohort's: 0 for the first."""
        return np.searchsorted(self.changes, self.shipped_in, side="right")

    @cached_property
    def _reach(self) -> float:
        return max(float(self.fleet.age.max(initial=0)), 0) + (self.fleet.horizon + 1) * self.fleet.step

    @cached_property
    def oldest(self) -> float:
        """The oldest age that the data speaks of. With no data, a stated model speaks of all."""
        if self.chart:
            seen = self.chart.clock.age_after(self.chart.length[self.chart.shipped > 0].max(initial=0))
            oldest = min(float(seen), self.chart.clock.warranty)
        else:
            assert isinstance(self.history, LifeData)
            oldest = exposure.oldest_age(self.history)
        return oldest if oldest > 0 else self._reach

    @cached_property
    def bins(self) -> AgeBins:
        youngest = float(np.clip(self.fleet.step / 100, self.oldest / 1e5, self.oldest / 50))
        spread = self.chart and self.clock.timing == "mid_period"
        edges = age_edges(youngest, self.oldest, max(self._reach, self.oldest + self.fleet.step))
        return AgeBins(edges, exposure.SALE_DAYS if spread else np.zeros(1))

    @cached_property
    def cells(self) -> ClaimCells:
        if self.chart:
            cells = exposure.chart_cells(self.chart, self.bins, self.timeline, self.design, len(self.changes) + 1)
            return cells.select(cells.period < self.timeline.level(np.array(self.complete_periods)))
        assert isinstance(self.history, LifeData)
        # A given model may expect nothing where there are failures, and so cannot share them out.
        model = Model(EXPONENTIAL, (1e-3 / self.oldest,)) if self.baseline.stated else self.baseline.model
        return exposure.life_data_cells(self.history, self.bins, model)

    @cached_property
    def _drawn_hazards(self) -> Array:
        """For each draw of the parameters, up to each edge of the bins."""
        assert self.baseline.draws is not None
        found = cumulative_hazard(self.baseline.model, self.bins.edges, list(self.baseline.draws.T[:, :, None]))
        return np.nan_to_num(found, nan=0.0, posinf=1e100)

    def _per_bin(self, cumulative: Array) -> Array:
        between = np.nan_to_num(np.diff(cumulative), nan=1e3).clip(1e-60, 1e3)
        return between / np.diff(self.bins.edges)

    @cached_property
    def _prior_rate(self) -> Array:
        if self.baseline.averaged:
            return self._per_bin(-np.log1p(np.expm1(-self._drawn_hazards).mean(0)))
        return self._per_bin(cumulative_hazard(self.baseline.model, self.bins.edges))

    @cached_property
    def drawn_ratios(self) -> Array | None:
        """Each draw's rate over the prior's, in each bin."""
        if self.baseline.draws is None:
            return None
        return np.tile(self._per_bin(self._drawn_hazards) / self._prior_rate, len(self.changes) + 1)

    @cached_property
    def fit(self) -> RateFit:
        timeline, baseline = self.timeline, self.baseline
        doubts = {}
        if baseline.stated:
            unstated = baseline.draws is None
            doubts = {"freedom": STATED_FREEDOM, "level": STATED_LEVEL * unstated, "slope": STATED_SLOPE * unstated}
        curve = AgeCurve.of(
            bin_ages(self.bins.edges),
            self.oldest,
            np.log(self._prior_rate) if baseline.shapes else None,
            period=self.fleet.step,
            changes=len(self.changes),
            **doubts,
        )
        lots = int(timeline.level(self.shipped_in).max(initial=0)) + 1
        periods = period_effects(timeline.spans.size, self.seasonal * self.season / timeline.width, timeline.spans)
        return fit_rate_model(self.cells, curve, lot_effects(lots, timeline.spans[:lots]), periods)

    @property
    def rates(self) -> Array:
        """By design, and bin of age."""
        return self.fit.rate.reshape(len(self.changes) + 1, -1)

    @cached_property
    def _retirement_hazards(self) -> Array:
        return retirement_hazards(self.chart) if self.chart else np.zeros(1)

    def retirements(self, cohorts: Indices, periods: int) -> Array:
        """The hazard of leaving service unfailed, in each of the next periods."""
        offsets = self.timeline.now - self.shipped_in[cohorts, None] + np.arange(periods)
        return self._retirement_hazards.take(offsets, mode="clip") * (offsets >= 0)

    @property
    def retiring_share(self) -> float:
        """Of the units in the field that are under warranty, in the next period."""
        units = self.fleet.covered[: self.fleet.fielded]
        return float(units @ -np.expm1(-self.retirements(np.arange(units.size), 1)[:, 0]) / max(units.sum(), 1))

    @cached_property
    def observed(self) -> Counts:
        assert self.chart
        return tally(self.chart, lambda lots, returns, at_risk: returns)

    @cached_property
    def expected(self) -> Counts:
        """The returns so far, by the fit."""
        chart, (_, by_lot, by_period), level = self.chart, self.fit.levels, self.timeline.level
        assert chart
        ages = chart.clock.age_after(np.arange(chart.longest + 1))
        hazard = np.array([self.bins.hazards(rate, ages, chart.clock.warranty) for rate in self.rates])

        def mean(lots: Indices, returns: Array, at_risk: Array) -> Array:
            period = np.minimum(lots[:, None] + np.arange(chart.longest), chart.periods - 1)
            multiplier = np.exp(by_lot[level(lots), None] + by_period[level(period)])
            return exposure.exposure_of(returns, at_risk) * hazard[self.design[lots]] * multiplier

        return tally(chart, mean)

    @cached_property
    def outliers(self) -> tuple[list[Outlier], list[Outlier]]:
        """Among the lots, and among the periods: each against what it would have without an effect of its own."""
        if not self.chart:
            return [], []
        lots, periods = (
            outliers(observed, expected / np.exp(effects[self.timeline.level(np.arange(observed.size))]))
            for observed, expected, effects in zip(self.observed, self.expected, self.fit.levels[1:], strict=True)
        )
        return lots, periods
