"""The returns to come under a fitted rate, with prediction bounds by the delta method.

For prediction bounds in general, see Meeker and Escobar (1998), "Statistical Methods for Reliability Data".

In each period t, a cohort's units meet the hazard h_t = rate(age)·exp(lot + period). They also retire at the rate that
other units lately did. The variance of the log of any sum of returns is the fit's variance times width², where the
width comes from the backtest in `calibration`.

The log of a sum is Student's t with a larger scale above its median than below, because real errors are skewed upward.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.types import Array, Indices, Values
from service.reliability.warranty.calibration import Calibration
from service.reliability.warranty.counts import Prediction, mixed_count_quantile
from service.reliability.warranty.exposure import for_each_design
from service.reliability.warranty.fleet import CELLS_AT_A_TIME, CERTAIN, failing
from service.reliability.warranty.outliers import extra_variance
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS
from service.reliability.warranty.rate_model import ClaimCells, Gradients, cross_sums
from service.reliability.warranty.return_rate import ReturnRate

# Cohorts of life data are put in this many groups of similar age, and the cohorts of a group share a variance.
AGE_GROUPS = 48
# Quantiles of the parameters' draws are read up to this normal score, and extrapolated in proportion beyond it.
FARTHEST_SCORE = 2.6
SOURCES = {
    "parameter_error": ("past_counts", "line", "design"),
    "overdispersion": ("overdispersion",),
    "lot_effects": ("lot", "lot_walk"),
    "calendar_effects": ("period", "period_walk", "season"),
    "model_doubt": ("onset", "bend", "wear", "unseen_bend"),
}


class ExpectedReturns(NamedTuple):
    """The expected returns of a forecast: by period, by cohort, and in the cells from which variances are computed."""

    periods: Array
    cohorts: Array
    cells: ClaimCells  # by group of cohorts and level of the calendar, with the expected returns as their counts
    group: Indices  # of each cell


class Contribution(NamedTuple):
    """One source of the uncertainty in a forecast's total. `log_sd` is the size of its effect, if it has one."""

    source: str
    variance: float  # its part of the total's variance
    log_sd: float | None


class _ReturnSums(NamedTuple):
    """Expected returns that are to be given bounds."""

    mean: Array
    units: Values
    variance: Array  # of the log of the mean
    wear: Array  # the variance that is added for upper bounds only
    df: Array
    drawn: Array | None  # the log of the multiplier that each draw of a stated model's parameters gives the mean

    @property
    def upper_scale(self) -> Array:
        """The scale of the log of the mean above its median. It allows for wear and for new causes of failure."""
        scale = np.sqrt(self.variance + self.wear)
        return scale + np.minimum(PRIORS.upward_skew * scale, PRIORS.most_upward_skew)

    def quantile_terms(self, probability: float) -> tuple[Array, ...]:
        """The arguments of `mixed_count_quantile`, each with a value for every sum."""
        scale = self.upper_scale if probability > 0.5 else np.sqrt(self.variance)
        centre, distance = np.zeros(1), special.stdtrit(self.df, probability) * scale
        if self.drawn is not None and (score := special.ndtri(probability)):
            read = np.clip(score, -FARTHEST_SCORE, FARTHEST_SCORE)
            centre, far = np.quantile(self.drawn, [0.5, special.ndtr(read)], axis=1)
            distance = np.hypot(distance, (far - centre) * score / read)
        zeros = np.zeros(self.mean.size)
        return self.mean, *(zeros + term for term in (self.units, probability, centre, np.abs(distance)))


def _quantiles(*wanted: tuple[_ReturnSums, float]) -> list[Array]:
    """Return each sum's quantile at its probability. One search for all of them takes little longer than one alone."""
    terms = zip(*(sums.quantile_terms(probability) for sums, probability in wanted), strict=True)
    ends = np.cumsum([sums.mean.size for sums, _ in wanted])
    return np.split(mixed_count_quantile(*map(np.concatenate, terms)), ends[:-1])


@dataclass(frozen=True, eq=False)
class ReturnsProjection:
    """A fitted rate of returns, carried forward over the horizon."""

    rate: ReturnRate
    retiring: bool  # whether units go on retiring
    calibration: Calibration  # the width and the degrees of freedom of the bounds, from the chart's own backtest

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
        """What is lost where several lots or periods share one level of an effect.

        These are each cohort's own multiplier, the variance of that multiplier, and the variance of a single period.
        """
        rate, timeline = self.rate, self.rate.timeline
        multiplier, variance = np.ones(rate.fleet.units.size), np.zeros(rate.fleet.units.size)
        averaged = 1 - timeline.width / timeline.future_width
        variance[rate.fleet.fielded :] = averaged * rate.fit.sd("lot") ** 2
        by_period = averaged * rate.fit.sd("period") ** 2
        if rate.chart and timeline.width > 1:
            observed, expected = rate.observed.lots, rate.expected.lots
            by_period += extra_variance(rate.observed.periods, rate.expected.periods)
            variance += extra_variance(observed, expected)
            variance[[outlier.place for outlier in rate.outliers[0]]] = PRIORS.outlier_variance
            # Bühlmann credibility.
            own = variance[: observed.size]
            multiplier[: own.size] = (1 + own * observed) / (1 + own * expected)
            own /= 1 + own * observed
        return multiplier, variance, by_period

    @cached_property
    def expected(self) -> ExpectedReturns:
        """The expected returns over the horizon."""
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
        return ExpectedReturns(periods, cohorts, cells, in_group)

    def _gradients(self, sums: Indices, size: int) -> tuple[Gradients, Array]:
        """Return the gradients of `size` sums of the cells, and each sum split by bin of age."""
        fit, cells = self.rate.fit, self.expected.cells
        by_bin = cells.weights * fit.rate
        by_bin /= np.maximum(by_bin.sum(1, keepdims=True), 1e-300)
        return fit.gradients(cells, cells.count, sums, size), cross_sums(
            sums, cells.row, cells.count, size, len(by_bin)
        ) @ by_bin

    @cached_property
    def _by_lead(self) -> tuple[Gradients, Array]:
        timeline = self.rate.timeline
        return self._gradients(self.expected.cells.period - timeline.past, timeline.spans.size - timeline.past)

    def _sums(
        self, gradients: Gradients, by_bin: Array, index: Indices, periods: Indices, mean: Array, units: Values
    ) -> _ReturnSums:
        """`index` is each sum's row in `gradients`, and `periods` is how far ahead it reaches."""
        total, ratios = np.maximum(by_bin.sum(1), 1e-150), self.rate.drawn_ratios
        width, df = self.calibration.at(-(-periods // self.rate.timeline.width))
        variance = (self.rate.fit.variance(gradients) / total**2)[index] * width**2
        drawn = None if ratios is None else np.log(np.maximum(by_bin @ ratios.T / total[:, None], 1e-300))[index]
        wear = (self.rate.fit.prior_variance("unseen_bend", gradients.age) / total**2)[index] * PRIORS.unseen_wear**2
        return _ReturnSums(mean, units, variance, np.minimum(wear, PRIORS.most_unseen_wear**2), df, drawn)

    @cached_property
    def _cumulative(self) -> _ReturnSums:
        (gradients, by_bin), lead = self._by_lead, self._ahead - self.rate.timeline.past
        mean, units = self.expected.periods.cumsum(), self.rate.fleet.covered.sum()
        return self._sums(gradients.cumulative(), by_bin.cumsum(0), lead, np.arange(lead.size) + 1, mean, units)

    def prediction(self, listed: slice, level: Level, service_level: float) -> Prediction:
        """Predict the returns of each period, their running total, the `listed` cohorts' returns and the spares.

        The spares are enough for all the returns with the probability `service_level`.
        """
        expected, covered, lead = self.expected, self.rate.fleet.covered, self._ahead - self.rate.timeline.past
        (first, group), (_, by_cohort, by_period) = self._groups, self._within_levels
        periods = self._sums(*self._by_lead, lead, np.arange(lead.size) + 1, expected.periods, covered.sum())
        gradients, whole = self._gradients(expected.group, first.size), np.full(group[listed].size, lead.size)
        cohorts = self._sums(*gradients, group[listed], whole, expected.cohorts[listed], covered[listed])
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
        """Split the variance of the total among its sources, to first order."""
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
        sds = {
            "overdispersion": float(np.sqrt(fit.overdispersion)),
            "lot_effects": float(np.hypot(fit.sd("lot"), fit.sd("lot_walk"))),
            "calendar_effects": float(np.hypot(fit.sd("period"), fit.sd("period_walk"))),
        }
        noise = Contribution("count_noise", total.mean[-1] * surviving, None)
        return [noise, *(Contribution(source, variance, sds.get(source)) for source, variance in variances.items())]
