"""A forecast of warranty returns from field data: choose a life model, fit it, and predict the returns to come.

`calibrated` forecasts come from the age-period-cohort model of `rate_model`. `poisson` forecasts come from the life
model alone, as in Meeker and Escobar (1998), "Statistical Methods for Reliability Data".
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from service.reliability.bounds.parameter_draws import draw_parameters, is_uncertain
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Refusal, Remedy
from service.reliability.estimators import estimator_for, fit_life_data
from service.reliability.estimators.bayesian.credible import CredibleBounds
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.likelihood.maxima import find_maxima
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.progress import Progress, no_progress, within
from service.reliability.stacks import or_refusal, unless_refused
from service.reliability.types import Array, Values
from service.reliability.warranty.calibration import calibrate
from service.reliability.warranty.chart import Clock, NevadaChart
from service.reliability.warranty.counts import Prediction, mixed_count_quantile, poisson_prediction
from service.reliability.warranty.exposure import SALE_DAYS
from service.reliability.warranty.fleet import WarrantyFleet, expected_returns
from service.reliability.warranty.prediction import ReturnsProjection
from service.reliability.warranty.priors import FORECAST_PRIORS as PRIORS
from service.reliability.warranty.return_rate import Baseline, ReturnRate, fit_together
from service.reliability.warranty.selection import CANDIDATES, Selection, select_family

PARAMETER_DRAWS = 2_000
INTERVALS = ("calibrated", "poisson")
NO_RETURNS = (
    "There are no returns to fit a life distribution to. Send a `model` from a test or a similar product, or fit "
    "`weibull` by a Bayesian `method` with a `prior`. For a worst case, /v1/fits gives a Weibayes `model`."
)


@dataclass(frozen=True)
class Plan:
    """The caller's choices for a forecast: its life model, its kind of bounds, seasons and changes of design."""

    source: Model | Family | None  # a model to use, a family to fit, or None to choose one
    options: FitOptions
    interval: str = "calibrated"
    service_level: float = 0.95
    season: float = 0.0  # periods in a year; 0 for no seasons
    changes: Sequence[int] = ()  # the first lot of each changed design, in order

    @property
    def level(self) -> Level:
        return self.options.level

    @property
    def families(self) -> tuple[Family, ...]:
        """The families whose maximum likelihood is needed, with no parameter fixed."""
        if self.source is None:
            return CANDIDATES
        is_plain = self.options.method == "mle" and not self.options.fixed
        return (self.source,) if isinstance(self.source, Family) and is_plain else ()


class ForecastTask(NamedTuple):
    """One forecast to make: of the returns of `fleet`, from the returns in `history`."""

    history: NevadaChart | LifeData
    fleet: WarrantyFleet
    clock: Clock
    plan: Plan


class ReturnsForecast(NamedTuple):
    """A forecast's `prediction`, with the models and the data that it came from."""

    selection: Selection
    fit: Fit | None  # None for a given model
    data: LifeData  # the data that the model was fitted to, or that a given model is checked against
    ages: Array  # the edges of a chart's periods in `data`
    rate: ReturnRate
    projection: ReturnsProjection | None  # None under `poisson`
    prediction: Prediction
    model_periods: Array  # the returns that the model alone expects

    @property
    def model(self) -> Model:
        return self.rate.baseline.model


def life_data_of(history: NevadaChart | LifeData) -> LifeData:
    """Return a history as life data, whether it is a chart or is life data already."""
    return history.life_data if isinstance(history, NevadaChart) else history


class _Start(NamedTuple):
    """A forecast whose life model has been chosen and fitted. The members are those of `ReturnsForecast`."""

    plan: Plan
    selection: Selection
    fit: Fit | None
    data: LifeData
    ages: Array
    rate: ReturnRate


def forecast_all(tasks: Sequence[ForecastTask], progress: Progress = no_progress) -> list[ReturnsForecast | Refusal]:
    """Forecast each fleet's returns over its horizon. Each gets the forecast that it would get alone.

    Cohorts of life data get no bounds of their own. A task with nothing to fit a model to gets its refusal.
    """
    charts = [(task.history.recorded, task.plan) for task in tasks if isinstance(task.history, NevadaChart)]
    find_maxima([WEIBULL], [chart.life_data.sample for chart, plan in charts if _needs_pilot(chart, plan)])
    fitted, samples = [(task, *_ages_and_data(task)) for task in tasks], defaultdict(list)
    for task, _, data in fitted:
        if isinstance(task.history, NevadaChart) and data.failures >= PRIORS.fewest_returns_for_a_shape:
            samples[task.plan.families].append(data.sample)
    for families, alike in samples.items():
        find_maxima(families, alike)
    return unless_refused(_finish_all, [or_refusal(_start, *own, within(progress, 0, 0.5)) for own in fitted])


def _ages_and_data(task: ForecastTask) -> tuple[Array, LifeData]:
    if not isinstance(task.history, NevadaChart):
        return np.zeros(0), task.history
    ages = fitted_ages(task.history, task.plan)
    return ages, task.history.life_data_at(ages)


def _start(task: ForecastTask, ages: Array, data: LifeData, progress: Progress) -> _Start:
    (history, fleet, clock, plan), fit = task, None
    if isinstance(plan.source, Model):
        selection = Selection(plan.source.family, "The request gave a `model`.")
        baseline = _stated(plan.source, plan.options.seed)
    else:
        selection, fit = _fitted(data, plan.source, plan.options, progress)
        baseline = _baseline(fit, data, plan)
    rate = ReturnRate(history, fleet, clock, baseline, plan.season, plan.changes)
    return _Start(plan, selection, fit, data, ages, rate)


def _finish_all(starts: Sequence[_Start]) -> list[ReturnsForecast]:
    calibrated = [start for start in starts if start.plan.interval == "calibrated"]
    fit_together(rates := [start.rate for start in calibrated])
    projections = {
        start.rate: ReturnsProjection(start.rate, start.fit is not None, calibration)
        for start, calibration in zip(calibrated, calibrate(rates), strict=True)
    }
    return [_finish(start, projections.get(start.rate)) for start in starts]


def _finish(start: _Start, projection: ReturnsProjection | None) -> ReturnsForecast:
    plan, selection, fit, data, ages, rate = start
    by_period, by_cohort = expected_returns(rate.fleet, rate.baseline.model)
    listed = slice(0 if isinstance(rate.history, NevadaChart) else rate.fleet.fielded, None)
    if projection is None:
        prediction = poisson_prediction(by_period, by_cohort[listed], plan.level, plan.service_level)
    else:
        prediction = projection.prediction(listed, plan.level, plan.service_level)
        rate.release_draws()
        if not fit:
            prediction = _around_model(prediction, by_period, by_cohort[listed], rate.fleet.covered, plan)
    return ReturnsForecast(selection, fit, data, ages, rate, projection, prediction, by_period)


def _needs_pilot(chart: NevadaChart, plan: Plan) -> bool:
    """Whether the edges of a recorded chart's periods are moved, as `fitted_ages` describes."""
    averaged, family = plan.interval == "calibrated" and chart.clock.timing == "mid_period", plan.source or WEIBULL
    return bool(averaged and isinstance(family, Family) and family.positive and chart.life_data.failures)


def fitted_ages(chart: NevadaChart, plan: Plan) -> Array:
    """Return the ages at the edges of a lot's recorded periods, as the life model is fitted to them.

    Under `mid_period`, a lot's units are sold on different days and so differ in age. A calibrated fit then moves each
    edge to the age at which a first Weibull fit gives the mean unreliability of those units.
    """
    if not _needs_pilot(chart := chart.recorded, plan):
        return chart.edges
    with suppress(NotEstimable):
        pilot = find_maximum(WEIBULL, chart.life_data.sample).model
        ages = np.clip(
            chart.clock.age_after(np.arange(chart.longest + 1)[:, None]) + SALE_DAYS, 0, chart.clock.warranty
        )
        edges = np.where(chart.edges > 0, pilot.quantile(pilot.unreliability(ages).mean(1)), 0)
        if np.isfinite(edges).all() and (np.diff(edges) > 0)[chart.edges[1:] > 0].all():
            return edges
    return chart.edges


def _fitted(data: LifeData, family: Family | None, options: FitOptions, progress: Progress) -> tuple[Selection, Fit]:
    selection = (
        select_family(data, options.method)
        if family is None
        else Selection(family, "The request named the distribution.")
    )
    chosen = selection.family
    bayesian = estimator_for(chosen, options.method).bayesian
    free = any(name not in options.fixed for name in chosen.parameters)
    if not data.rows or (not data.failures and free and not (bayesian and options.prior)):
        remedies = [Remedy("Give a life model", ask="model"), Remedy("Give a prior for a Bayesian fit", ask="prior")]
        raise NotEstimable(NO_RETURNS, [*remedies, Remedy("Fit a Weibayes model", path="/v1/fits")])
    # A bound on returns is the other bound on life, so the fit gives both.
    return selection, fit_life_data(chosen, data, replace(options, level=Level(options.level.confidence)), progress)


def _baseline(fit: Fit, data: LifeData, plan: Plan) -> Baseline:
    if not (plan.options.prior or plan.options.fixed):
        enough = data.failures >= PRIORS.fewest_returns_to_shape_rate
        return Baseline(fit.model, shapes_rate=plan.source is not None and enough)
    if not isinstance(fit.uncertainty, CredibleBounds):
        return _stated(fit.model, plan.options.seed)
    posterior = fit.uncertainty.reference
    # Systematic resampling, in an order that keeps similar lives together.
    order = np.argsort(fit.model.family.log_sf(data.start.max() or 1.0, list(posterior.thetas.T)))
    picked = np.searchsorted(posterior.weights[order].cumsum(), (np.arange(PARAMETER_DRAWS) + 0.5) / PARAMETER_DRAWS)
    return Baseline(fit.model, shapes_rate=True, stated=True, draws=posterior.thetas[order[picked]], averaged=True)


def _stated(model: Model, seed: int) -> Baseline:
    uncertain = is_uncertain(model) and np.isfinite(np.asarray(model.covariance)).all()
    draws = draw_parameters(model, np.random.default_rng(seed), PARAMETER_DRAWS) if uncertain else None
    return Baseline(model, shapes_rate=True, stated=True, draws=draws)


def _around_model(found: Prediction, by_period: Array, by_cohort: Array, covered: Array, plan: Plan) -> Prediction:
    """Keep a given model's own estimates. Widen the bounds to hold both its count noise and the bounds in `found`."""
    tail, units, cumulative = plan.level.tail, covered.sum(), by_period.cumsum()

    def around(bounds: Estimates, mean: Array, among: Values) -> Estimates:
        lower, upper = (mixed_count_quantile(mean, among, probability) for probability in (tail, 1 - tail))
        return Estimates(mean, np.minimum(bounds.lower, lower), np.maximum(bounds.upper, upper))

    return Prediction(
        around(found.periods, by_period, units),
        around(found.cumulative, cumulative, units),
        around(found.cohorts, by_cohort, covered[covered.size - by_cohort.size :]),
        max(found.spares, float(mixed_count_quantile(cumulative[-1:], units, plan.service_level)[0])),
    )
