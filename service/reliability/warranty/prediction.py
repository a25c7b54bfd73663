"""The returns to come under a fitted rate, with prediction bounds on what will really be seen.

A cohort of n units meets the hazard h_t = rate(age)·exp(lot + period) in each period t, and retires as others
lately did. The log of any sum of its returns has the fit's variance, by the delta method, times the backtest's width².
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Indices, Values
from service.reliability.warranty.calibration import Calibration, calibrate
from service.reliability.warranty.counts import Prediction, mixed_count_quantile
from service.reliability.warranty.exposure import for_each_design
from service.reliability.warranty.fleet import CELLS_AT_A_TIME, CERTAIN, failing
from service.reliability.warranty.outliers import extra_variance
from service.reliability.warranty.rate_model import ClaimCells, Gradients, table
from service.reliability.warranty.return_rate import ReturnRate

# Cohorts of life data share a variance in this many groups of like age.
AGE_GROUPS = 48
# Wear that has not begun to show can only raise returns, so upper bounds add this many times the unseen bends,
# up to this standard deviation.
UNSEEN_WEAR, MOST_UNSEEN_WEAR = 3.0, 0.5
# Of the multiplier of a lot that stands out from those that share its level.
OUTLIER_VARIANCE = 0.5
# Draws of the parameters are read out to this normal score, and carried on in proportion beyond it.
FARTHEST_SCORE = 2.6
SOURCES = {
    "parameter_error": ("past_counts", "line", "design"),
    "overdispersion": ("overdispersion",),
    "lot_effects": ("lot", "lot_walk"),
    "calendar_effects": ("period", "period_walk", "season"),
    "model_doubt": ("onset", "bend", "wear", "unseen_bend"),
}


class Expected(NamedTuple):
    periods: Array
    cohorts: Array
    cells: ClaimCells  # by group of cohorts and level of the calendar, with the expected returns as their counts
    group: Indices  # of each cell


class Contribution(NamedTuple):
    source: str
    variance: float  # that it adds to the total's
    log_sd: float | None


class _Sums(NamedTuple):
    """Expected returns that are to be given bounds."""

    mean: Array
    units: Values
    variance: Array  # of the log of the mean
    wear: Array  # what the variance is more on the upper side
    freedom: Array
    drawn: Array | None  # the log of what each draw of a stated model's parameters multiplies it by

    def quantile_terms(self, probability: float) -> tuple[Array, ...]:
        """The arguments of `mixed_count_quantile`, each with a value for every sum."""
        variance = self.variance + self.wear * (probability > 0.5)
        centre, reach = np.zeros(1), special.stdtrit(self.freedom, probability) * np.sqrt(variance)
        if self.drawn is not None and (score := special.ndtri(probability)):
            read = np.clip(score, -FARTHEST_SCORE, FARTHEST_SCORE)
            centre, far = np.quantile(self.drawn, [0.5, special.ndtr(read)], axis=1)
            reach = np.hypot(reach, (far - centre) * score / read)
        zeros = np.zeros(self.mean.size)
        return self.mean, *(zeros + term for term in (self.units, probability, centre, np.abs(reach)))


def _quantiles(*wanted: tuple[_Sums, float]) -> list[Array]:
    """Of each of these sums at its probability. One search for all takes little longer than one for each."""
    terms = zip(*(sums.quantile_terms(probability) for sums, probability in wanted), strict=True)
    ends = np.cumsum([sums.mean.size for sums, _ in wanted])
    return np.split(mixed_count_quantile(*map(np.concatenate, terms)), ends[:-1])


@dataclass(frozen=True, eq=False)
class Projection:
    rate: ReturnRate
    retiring: bool  # whether units go on retiring

    @cached_property
    def calibration(self) -> Calibration:
        return calibrate(self.rate.fit, self.rate.cells, self.rate.timeline.past)

    @cached_property
    def _ahead(self) -> Indices:
        """The level of each period of the horizon."""
        timeline = self.rate.timeline
        return timeline.level(timeline.now + np.arange(timeline.horizon))

    @cached_property
    def _groups(self) -> tuple[Indices, Indices]:
        """The first cohort of each group, and each cohort's group. Those of a group share a level and a design."""
        rate, fielded = self.rate, self.rate.fleet.fielded
        key = rate.timeline.level(rate.shipped_in) + rate.design
        if not rate.chart:
            key[:fielded] = np.arange(-fielded, 0) * AGE_GROUPS // max(fielded, 1)
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        return first, group

    @cached_property
    def _within_levels(self) -> tuple[Array, Array, float]:
        """Where several share a level: each cohort's own multiplier, its variance, and a single period's variance."""
        rate, timeline = self.rate, self.rate.timeline
        multiplier, variance = np.ones(rate.fleet.units.size), np.zeros(rate.fleet.units.size)
        averaged = 1 - timeline.width / timeline.future_width
        variance[rate.fleet.fielded :] = averaged * rate.fit.spread("lot") ** 2
        by_period = averaged * rate.fit.spread("period") ** 2
        if rate.chart and timeline.width > 1:
            observed, expected = rate.observed.lots, rate.expected.lots
            by_period += extra_variance(rate.observed.periods, rate.expected.periods)
            variance += extra_variance(observed, expected)
            variance[[outlier.place for outlier in rate.outliers[0]]] = OUTLIER_VARIANCE
            # Bühlmann credibility.
            own = variance[: observed.size]
            multiplier[: own.size] = (1 + own * observed) / (1 + own * expected)
            own /= 1 + own * observed
        return multiplier, variance, by_period

    @cached_property
    def expected(self) -> Expected:
        rate, fleet, warranty = self.rate, self.rate.fleet, self.rate.clock.warranty
        (first, group), (_, by_lot, by_period), levels = self._groups, rate.fit.levels, rate.timeline.spans.size
        lot = rate.timeline.level(rate.shipped_in)
        multiplier = np.exp(by_lot[lot]) * self._within_levels[0]
        # A lot's last units leave cover after its own age has passed the warranty.
        limit = np.where(fleet.limit < warranty, fleet.limit, np.inf)
        periods, cohorts, sums = np.zeros(fleet.horizon), np.zeros(lot.size), np.zeros((2, first.size * levels))
        covered, size = fleet.covered, max(CELLS_AT_A_TIME // fleet.horizon, 1)
        for design, own_rate in enumerate(rate.rates):
            (own,) = ((rate.design == design) & (covered > 0)).nonzero()
            for rows in np.split(own, range(size, own.size, size)):
                ages = np.minimum(fleet.age[rows, None] + np.arange(fleet.horizon + 1) * fleet.step, limit[rows, None])
                hazard = rate.bins.hazards(own_rate, ages, warranty) * multiplier[rows, None]
                hazard = np.minimum(hazard * np.exp(by_period[self._ahead]), CERTAIN)
                leaving = hazard + self.retiring * rate.retirements(rows, fleet.horizon)
                returns = failing(covered[rows, None], leaving) * hazard / np.maximum(leaving, 1e-300)
                periods += returns.sum(0)
                cohorts[rows] = returns.sum(1)
                cell = (group[rows, None] * levels + self._ahead).ravel()
                sums += [np.bincount(cell, part.ravel(), sums.shape[1]) for part in (returns, returns * ages[:, :-1])]
        (kept,) = (sums[0] > 1e-200).nonzero()
        (in_group, period), mean = np.divmod(kept, levels), sums[0, kept]
        ages, row = np.unique((sums[1, kept] / mean / fleet.step).round(3) * fleet.step, return_inverse=True)
        weights = for_each_design(rate.bins.weights(ages, ages + fleet.step, warranty), len(rate.rates))
        row, is_first = row + rate.design[first[in_group]] * ages.size, np.tile(ages <= 0, len(rate.rates))
        cells = ClaimCells(lot[first[in_group]], period, np.ones(kept.size), row, weights, mean, is_first)
        return Expected(periods, cohorts, cells, in_group)

    def _slopes(self, sums: Indices, size: int) -> tuple[Gradients, Array]:
        """Of sums of the cells, and those sums by bin of age."""
        fit, cells = self.rate.fit, self.expected.cells
        by_bin = cells.weights * fit.rate
        by_bin /= np.maximum(by_bin.sum(1, keepdims=True), 1e-300)
        return fit.slopes(cells, cells.count, sums, size), table(
            sums, cells.row, cells.count, size, len(by_bin)
        ) @ by_bin

    @cached_property
    def _by_lead(self) -> tuple[Gradients, Array]:
        timeline = self.rate.timeline
        return self._slopes(self.expected.cells.period - timeline.past, timeline.spans.size - timeline.past)

    def _sums(
        self, slopes: Gradients, by_bin: Array, index: Indices, periods: Indices, mean: Array, units: Values
    ) -> _Sums:
        """`index` is each sum's place among the slopes, and `periods` how far ahead it reaches."""
        total, ratios = np.maximum(by_bin.sum(1), 1e-150), self.rate.drawn_ratios
        width, freedom = self.calibration.at(-(-periods // self.rate.timeline.width))
        variance = (self.rate.fit.variance(slopes) / total**2)[index] * width**2
        drawn = None if ratios is None else np.log(np.maximum(by_bin @ ratios.T / total[:, None], 1e-300))[index]
        wear = (self.rate.fit.prior_variance("unseen_bend", slopes.age) / total**2)[index] * UNSEEN_WEAR**2
        return _Sums(mean, units, variance, np.minimum(wear, MOST_UNSEEN_WEAR**2), freedom, drawn)

    @cached_property
    def _cumulative(self) -> _Sums:
        (slopes, by_bin), lead = self._by_lead, self._ahead - self.rate.timeline.past
        mean, units = self.expected.periods.cumsum(), self.rate.fleet.covered.sum()
        return self._sums(slopes.cumulative(), by_bin.cumsum(0), lead, np.arange(lead.size) + 1, mean, units)

    def prediction(self, listed: slice, level: Level, service_level: float) -> Prediction:
        """With bounds for the `listed` cohorts."""
        expected, covered, lead = self.expected, self.rate.fleet.covered, self._ahead - self.rate.timeline.past
        (first, group), (_, by_cohort, by_period) = self._groups, self._within_levels
        periods = self._sums(*self._by_lead, lead, np.arange(lead.size) + 1, expected.periods, covered.sum())
        slopes, whole = self._slopes(expected.group, first.size), np.full(group[listed].size, lead.size)
        cohorts = self._sums(*slopes, group[listed], whole, expected.cohorts[listed], covered[listed])
        bounded = (
            periods._replace(variance=periods.variance + by_period),
            self._cumulative,
            cohorts._replace(variance=cohorts.variance + by_cohort[listed]),
        )
        *bounds, spares = _quantiles(*product(bounded, (level.tail, 1 - level.tail)), (self._cumulative, service_level))
        own, cumulative, lots = map(Estimates, (sums.mean for sums in bounded), bounds[::2], bounds[1::2])
        # A running total cannot fall, whatever the backtest made of each horizon.
        cumulative = Estimates(*map(np.maximum.accumulate, cumulative))
        return Prediction(own, cumulative, lots, float(spares.max()))

    def contributions(self) -> list[Contribution]:
        """The parts of the total's variance, to first order."""
        fit, total = self.rate.fit, self._cumulative
        parts = fit.variance_by_effect(Gradients(*(part.sum(0, keepdims=True) for part in self._by_lead[0])))
        variances = {
            source: sum(float(parts[name][0]) for name in names if name in parts) for source, names in SOURCES.items()
        }
        # A higher hazard also leaves fewer units to fail.
        surviving = max(1 - total.mean[-1] / max(total.units, 1), 1e-300)
        response = (total.units * surviving * np.log(surviving)) ** 2 if surviving < 0.999 else total.mean[-1] ** 2
        scale = response * total.variance[-1] / max(sum(variances.values()), 1e-300)
        variances = {source: variance * scale for source, variance in variances.items()}
        if total.drawn is not None:
            variances["parameter_error"] += response * float(total.drawn[-1].var())
        spreads = {
            "overdispersion": float(np.sqrt(fit.overdispersion)),
            "lot_effects": float(np.hypot(fit.spread("lot"), fit.spread("lot_walk"))),
            "calendar_effects": float(np.hypot(fit.spread("period"), fit.spread("period_walk"))),
        }
        noise = Contribution("count_noise", total.mean[-1] * surviving, None)
        return [noise, *(Contribution(source, variance, spreads.get(source)) for source, variance in variances.items())]
