"""A fleet's rate of returns, estimated from its own history by the age-period-cohort model of `rate_model`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS
from service.reliability.warranty.random_effects import AgeCurve, age_edges, bin_ages, lot_effects, period_effects
from service.reliability.warranty.rate_fitting import RateModel, fit_rate_models
from service.reliability.warranty.rate_model import ClaimCells, RateFit
from service.reliability.warranty.retirement import retirement_hazards
from service.reliability.warranty.unreported_periods import complete_periods


class Baseline(NamedTuple):
    """The life model from which the rate starts, and how firmly the rate is held to it."""

    model: Model
    shapes_rate: bool = False  # whether its hazard is the prior mean of the age curve, in place of a steady rate
    stated: bool = False  # whether the caller stated it, in whole or in part, so that the curve stays close to it
    draws: Array | None = None  # draws of a stated model's parameters, one in each row
    averaged: bool = False  # whether the hazard is the mean over the draws, as for a posterior


@dataclass(frozen=True, eq=False)
class ReturnRate:
    """The age-period-cohort model, set up for one forecast and fitted to `history` when it is first needed."""

    history: NevadaChart | LifeData
    fleet: WarrantyFleet
    clock: Clock
    baseline: Baseline
    season: float = 0.0  # periods in a year; 0 for no seasons
    changes: Sequence[int] = ()  # the first lot of each changed design, in order

    @cached_property
    def chart(self) -> NevadaChart | None:
        """The recorded part of the chart, without the lots whose cover ended long ago. It is None for life data."""
        if not isinstance(self.history, NevadaChart):
            return None
        chart = self.history.recorded
        newest = chart.shipped.nonzero()[0].max(initial=0)
        counted = np.arange(chart.lots) > newest - self.clock.warranty - max(PRIORS.expired_periods, 2 * self.season)
        return chart if counted.all() else chart.only(counted)

    @cached_property
    def complete_periods(self) -> int:
        """The number of calendar periods whose returns seem to have been entered."""
        assert self.chart
        return complete_periods(self.chart)

    @cached_property
    def timeline(self) -> Timeline:
        """The levels of the lot and period effects, over the history and the horizon."""
        if self.chart:
            return Timeline.of(int((self.chart.shipped > 0).argmax()), self.chart.periods, self.fleet.horizon)
        width = math.ceil(min(self.oldest / self.fleet.step / PRIORS.life_data_walk_steps, 1e9))
        return Timeline(0, width, self.fleet.horizon, width)

    @cached_property
    def seasonal(self) -> bool:
        """Whether the history is long enough for seasons to be estimated."""
        return bool(
            self.chart and 0 < PRIORS.fewest_years_for_seasons * self.season <= self.timeline.now - self.timeline.first
        )

    @cached_property
    def shipped_in(self) -> Indices:
        """The period in which each cohort shipped. Cohorts of life data all count as shipped just before the
        forecast.
        """
        fielded, now = self.fleet.fielded, self.timeline.now
        past = np.arange(fielded) if self.chart else np.full(fielded, now - 1)
        return np.append(past, now + np.arange(self.fleet.units.size - fielded))

    @cached_property
    def design(self) -> Indices:
        """The design of each cohort, counted from 0."""
        return np.searchsorted(self.changes, self.shipped_in, side="right")

    @cached_property
    def _reach(self) -> float:
        return max(float(self.fleet.age.max(initial=0)), 0) + (self.fleet.horizon + 1) * self.fleet.step

    @cached_property
    def oldest(self) -> float:
        """The oldest age in the data. With no data it is the oldest age forecast, since a stated model covers
        all ages.
        """
        if self.chart:
            seen = self.chart.clock.age_after(self.chart.length[self.chart.shipped > 0].max(initial=0))
            oldest = min(float(seen), self.chart.clock.warranty)
        else:
            assert isinstance(self.history, LifeData)
            oldest = exposure.oldest_age(self.history)
        return oldest if oldest > 0 else self._reach

    @cached_property
    def bins(self) -> AgeBins:
        """The bins of age on which the rate is estimated."""
        youngest = float(np.clip(self.fleet.step / 100, self.oldest / 1e5, self.oldest / 50))
        any_day = self.chart and self.clock.timing == "mid_period"
        edges = age_edges(youngest, self.oldest, max(self._reach, self.oldest + self.fleet.step))
        return AgeBins(edges, exposure.SALE_DAYS if any_day else np.zeros(1))

    @cached_property
    def cells(self) -> ClaimCells:
        """The counts and exposures that are fitted."""
        if self.chart:
            cells = exposure.chart_cells(self.chart, self.bins, self.timeline, self.design, len(self.changes) + 1)
            return cells.select(cells.period < self.timeline.level(np.array(self.complete_periods)))
        assert isinstance(self.history, LifeData)
        # A given model may expect nothing where there are failures, and so cannot share them out.
        model = Model(EXPONENTIAL, (1e-3 / self.oldest,)) if self.baseline.stated else self.baseline.model
        return exposure.life_data_cells(self.history, self.bins, model)

    @cached_property
    def _drawn_hazards(self) -> Array:
        """The cumulative hazard at each edge of the bins, with a row for each draw of the parameters."""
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
        """The ratio of each draw's rate to the prior rate in each bin, or None if there are no draws."""
        if self.baseline.draws is None:
            return None
        return np.tile(self._per_bin(self._drawn_hazards) / self._prior_rate, len(self.changes) + 1)

    def release_draws(self) -> None:
        """Free the tables of the draws, which take megabytes, while other forecasts of a batch are still being made."""
        for name in "_drawn_hazards", "drawn_ratios":
            vars(self).pop(name, None)

    @cached_property
    def fit(self) -> RateFit:
        """The fitted model."""
        return fit_rate_models([self.model()])[0]

    def model(self) -> RateModel:
        """Return the model that is to be fitted."""
        timeline, spans, baseline, priors = self.timeline, self.timeline.spans, self.baseline, PRIORS.rate
        if baseline.stated:
            # Draws of the parameters already carry the error in the level and the slope.
            level, slope = (PRIORS.stated_level_sd, PRIORS.stated_slope_sd) if baseline.draws is None else (0.0, 0.0)
            priors = replace(priors, level_sd=level, slope_sd=slope, shape_scale=PRIORS.stated_shape_scale)
        offset = np.log(self._prior_rate) if baseline.shapes_rate else None
        curve = AgeCurve.of(priors, bin_ages(self.bins.edges), self.oldest, offset, self.fleet.step, len(self.changes))
        lots = int(timeline.level(self.shipped_in).max(initial=0)) + 1
        periods = period_effects(priors, spans.size, self.seasonal * self.season / timeline.width, spans)
        return RateModel(priors, self.cells, curve, lot_effects(priors, lots, spans[:lots]), periods)

    @property
    def rates(self) -> Array:
        """The fitted rate, with a row for each design and a column for each bin of age."""
        return self.fit.rate.reshape(len(self.changes) + 1, -1)

    @cached_property
    def _retirement_hazards(self) -> Array:
        return retirement_hazards(self.chart) if self.chart else np.zeros(1)

    def retirements(self, cohorts: Indices, periods: int) -> Array:
        """Return these cohorts' hazard of leaving service without failing, in each of the next `periods`."""
        offsets = self.timeline.now - self.shipped_in[cohorts, None] + np.arange(periods)
        return self._retirement_hazards.take(offsets, mode="clip") * (offsets >= 0)

    @property
    def retiring_share(self) -> float:
        """The share of the covered units in the field that are expected to retire in the next period."""
        units = self.fleet.covered[: self.fleet.fielded]
        return float(units @ -np.expm1(-self.retirements(np.arange(units.size), 1)[:, 0]) / max(units.sum(), 1))

    @cached_property
    def observed(self) -> Counts:
        """The returns so far, by lot and by period."""
        assert self.chart
        return tally(self.chart, lambda lots, returns, at_risk: returns)

    @cached_property
    def expected(self) -> Counts:
        """The returns that the fit expects so far, by lot and by period."""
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
        """The outlying lots and the outlying periods. Each is compared with its fit without its own effect."""
        if not self.chart:
            return [], []
        lots, periods = (
            outliers(observed, expected / np.exp(effects[self.timeline.level(np.arange(observed.size))]))
            for observed, expected, effects in zip(self.observed, self.expected, self.fit.levels[1:], strict=True)
        )
        return lots, periods


def fit_together(rates: Sequence[ReturnRate]) -> None:
    """Give each of these rates its `fit` now. That is quicker than one at a time, and gives the same fits."""
    waiting = [rate for rate in rates if "fit" not in vars(rate)]
    for rate, fit in zip(waiting, fit_rate_models([rate.model() for rate in waiting]), strict=True):
        vars(rate)["fit"] = fit  # where `cached_property` keeps it
