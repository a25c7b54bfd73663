"""The fitted process of /v1/recurrences, and its forecast."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from service.operations.repairable.recurrence_schemas import (
    ProcessPoint,
    ProcessSummary,
    RecurrenceForecast,
    RecurrenceRequest,
    RecurrenceTest,
    SystemForecast,
)
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.results import Estimate, Parameter, rows_of
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice, Remedy
from service.reliability.progress import Progress, within
from service.reliability.repairable import kijima, kijima_forecast, parameters, process_checks
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.parameters import FittedParameter
from service.reliability.repairable.poisson_process import ProcessFit, constant_mtbf, fit_process
from service.reliability.repairable.trend import HypothesisTest
from service.reliability.types import Array

# With fewer events than these, Fisher bounds cover too little.
FEW_EVENTS, FEW_FOR_KIJIMA = 30, 100
POOR_FIT = 0.01
# When counts have this many times the process's variance, 90% bounds cover only 87%.
NOTABLE_OVERDISPERSION = 1.2


def summarise_process(request: RecurrenceRequest, times: Array, progress: Progress) -> ProcessSummary:
    histories, level = request.systems.histories, request.level
    if request.process == "constant":
        mtbf = constant_mtbf(histories.total_time, histories.events, bool(histories.failure_terminated.all()), level)
        if not histories.events:
            return _without_events(request, mtbf)
        return replace(_poisson(request, times), mtbf=Estimate.single(mtbf, level))
    summary = _kijima(request, progress) if request.process in kijima.KINDS else _poisson(request, times)
    if (request.horizon or 0) > histories.end.max():
        message = (
            "The `horizon` is longer than any system has run, so the forecast assumes that the fitted process "
            "continues to hold."
        )
        summary.warnings.append(Notice("extrapolation", message, (Remedy("Choose a shorter horizon", ask="horizon"),)))
    return summary


def parameters_of(fitted: Mapping[str, FittedParameter], level: Level) -> dict[str, Parameter]:
    return {name: Parameter.rows(found, level, standard_error=[error])[0] for name, (found, error) in fitted.items()}


def trend_direction(test: HypothesisTest, slowing: bool) -> str:
    return ("improving" if slowing else "worsening") if test.p_value < SIGNIFICANCE else "none"


def _forecast(request: RecurrenceRequest, each: Array, total: Estimates) -> RecurrenceForecast:
    rows = [SystemForecast(id=label, estimate=it) for label, it in zip(request.systems.ids, each.tolist(), strict=True)]
    return RecurrenceForecast(systems=rows, total=Estimate.single(total, request.level))


def _poisson(request: RecurrenceRequest, times: Array) -> ProcessSummary:
    histories, process, level = request.systems.histories, request.process, request.level
    fit, forecast = fit_process(process, histories), None
    goodness = process_checks.goodness_of_fit(histories, fit)
    expected = Estimate.rows(fit.expected(0 * times, times).exp_bounds(level), level)
    rates = Estimate.rows(fit.log_rate(times).exp_bounds(level), level)
    unknown = Estimate(estimate=None, lower=None, upper=None)
    rates = [rate if time or process != "power_law" else unknown for time, rate in zip(times, rates, strict=True)]
    notices = [*_few_events(histories, FEW_EVENTS * (process != "constant")), *unlike_systems(histories, fit)]
    if goodness is not None and goodness.p_value < POOR_FIT:
        message = (
            f"The `{process}` process does not follow the events over age (p = {goodness.p_value:.2g}). Try another, "
            "and compare `fitted` with `mcf`, which assumes no process."
        )
        notices.append(Notice("poor_fit", message, (Remedy("Choose another process", ask="process"),)))
    if request.horizon:
        ahead = histories.end, np.full(histories.systems, request.horizon)
        forecast = _forecast(request, np.exp(fit.expected(*ahead).value), fit.expected_in_all(*ahead).exp_bounds(level))
    return ProcessSummary(
        parameters=parameters_of(parameters.of_poisson_process(process, fit, level), level),
        log_likelihood=fit.log_likelihood,
        fitted=rows_of(ProcessPoint, time=times, expected_events=expected, rate=rates),
        goodness_of_fit=RecurrenceTest.of(goodness),
        forecast=forecast,
        warnings=notices,
    )


def _without_events(request: RecurrenceRequest, mtbf: Estimates) -> ProcessSummary:
    """The constant rate's estimate is 0, and its bounds are the reciprocals of the MTBF's exact ones."""
    systems, rate = request.systems.histories.systems, Estimates(1 / mtbf.estimate, 1 / mtbf.upper, 1 / mtbf.lower)
    total = Estimates(*np.array(rate) * systems * (request.horizon or 0))
    return ProcessSummary(
        parameters=parameters_of({"rate": FittedParameter(rate, None)}, request.level),
        log_likelihood=0.0,
        forecast=_forecast(request, np.zeros(systems), total) if request.horizon else None,
        mtbf=replace(Estimate.single(mtbf, request.level), estimate=None),
        warnings=[Notice("no_events", "With no events the MTBF has only a lower bound, and the rate an upper one.")],
    )


def _kijima(request: RecurrenceRequest, progress: Progress) -> ProcessSummary:
    histories, level = request.systems.histories, request.level
    fit, forecast = kijima.fit_kijima(request.process, histories, within(progress, 0, 0.5)), None
    fitted = parameters_of(parameters.of_kijima(fit, level), level)
    notices = [*_few_events(histories, FEW_FOR_KIJIMA), *_overdispersed(histories, fit.expected_so_far())]
    if fit.q_is_held:
        message = (
            f"The best repair factor, {fit.q:.3g}, is at the edge of its range or on a flat likelihood, so it has "
            "likelihood-ratio bounds. The other bounds treat it as known, and may miss the true value more often than "
            "stated."
        )
        notices.append(Notice("q_at_boundary", message))
    if (histories.count > 1).any():
        message = (
            "Some events happen to one system at the same age. They were treated as occurring at the same hazard rate, "
            "and as followed by a single repair."
        )
        notices.append(Notice("tied_events", message))
    if request.horizon:
        ahead = kijima_forecast.forecast(fit, request.horizon, request.seed, within(progress, 0.5, 1))
        forecast = _forecast(request, ahead.systems, ahead.log_total.exp_bounds(level))
        if ahead.simulation_error > 2 * kijima_forecast.WANTED_ERROR:
            message = (
                f"A single system's forecast has a simulation error of up to {ahead.simulation_error:.1%}. Those "
                "errors average out in `total`."
            )
            notices.append(Notice("rough_forecast", message))
    return ProcessSummary(
        parameters=fitted, log_likelihood=fit.given_q.log_likelihood, forecast=forecast, warnings=notices
    )


def _few_events(histories: Histories, enough: int) -> list[Notice]:
    if histories.events >= enough:
        return []
    message = (
        f"The number of events is only {histories.events:.0f}. Bounds on the process and its forecast may miss the "
        "true value more often than stated."
    )
    return [Notice("few_failures", message)]


def unlike_systems(histories: Histories, fit: ProcessFit) -> list[Notice]:
    return _overdispersed(histories, np.exp(fit.expected(histories.start, histories.end - histories.start).value))


def _overdispersed(histories: Histories, expected: Array) -> list[Notice]:
    if (ratio := process_checks.overdispersion(histories, expected)) is None or ratio < NOTABLE_OVERDISPERSION:
        return []
    message = (
        f"The systems' numbers of events vary {ratio:.2g} times as much as one common process would explain. Either "
        "the systems differ, or events come in clusters. The bounds of the process are therefore too narrow. The "
        "bounds of the mean cumulative function allow for this variation."
    )
    return [Notice("systems_differ", message)]
