"""The fitted process of /v1/recurrences, and its forecast."""

import numpy as np
from scipy import special

from service.operations.legacy import Request, Result, results
from service.reliability.bounds.normal import NormalEstimate
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.progress import Progress, within
from service.reliability.repairable import kijima, kijima_forecast, process_checks
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.poisson_process import ProcessFit, constant_mtbf, fit_process
from service.reliability.repairable.trend import HypothesisTest
from service.reliability.types import Array

# With fewer events than these, Fisher bounds cover too little.
FEW_EVENTS, FEW_FOR_KIJIMA = 30, 100
POOR_FIT = 0.01
# Counts with this many times the variance of the process cost 90% bounds three points of coverage.
NOTABLE_OVERDISPERSION = 1.2
LARGEST_LOG = 700


def process_json(request: Request, times: Array, progress: Progress) -> Result:
    histories, process, level = request["systems"].histories, request["process"], results.level_of(request)
    if process in kijima.KINDS:
        result = _kijima_json(request, level, progress)
    elif process == "constant":
        mtbf = constant_mtbf(histories.total_time, histories.events, histories.failure_terminated.all(), level)
        result = _poisson_json(request, times, level) if histories.events else _no_events_json(request, mtbf, level)
        result["mtbf"] = results.single_json(mtbf, level) | ({} if histories.events else {"estimate": None})
    else:
        result = _poisson_json(request, times, level)
    if request.get("horizon", 0) > histories.end.max() and process != "constant":
        message = "The `horizon` is longer than any system has run, so the forecast rests on the form of the process."
        result["warnings"].append(Notice("extrapolation", message))
    return result


def hypothesis_test_json(outcome: HypothesisTest | None) -> Result | None:
    if outcome is None:
        return None
    return {name: getattr(outcome, name) for name in ("statistic", "degrees_of_freedom", "p_value")}


def _plain(estimate: NormalEstimate, level: Level) -> Result:
    return {**results.single_json(estimate.bounds(level), level), "standard_error": estimate.error}


def _positive(log: NormalEstimate, level: Level) -> Result:
    value = log.value if abs(log.value) < LARGEST_LOG else np.nan
    return {
        **results.single_json(NormalEstimate(value, log.error).exp_bounds(level), level),
        "standard_error": np.exp(value) * log.error,
    }


def _forecast_json(request: Request, each: Array, total: Estimates, level: Level) -> Result:
    rows = [
        {"id": label, "estimate": value} for label, value in zip(request["systems"].ids, each.tolist(), strict=True)
    ]
    return {"systems": rows, "total": results.single_json(total, level)}


def _poisson_json(request: Request, times: Array, level: Level) -> Result:
    histories, process = request["systems"].histories, request["process"]
    fit = fit_process(process, histories)
    goodness = process_checks.goodness_of_fit(histories, fit)
    expected = results.estimates_json(fit.expected(0 * times, times).exp_bounds(level), level)
    rates = results.estimates_json(fit.log_rate(times).exp_bounds(level), level)
    unknown = results.estimate_json(None, np.nan, np.nan, level)
    rates = [rate if time or process != "power_law" else unknown for time, rate in zip(times, rates, strict=True)]
    result: Result = {
        "parameters": _parameters_json(process, fit, level),
        "log_likelihood": fit.log_likelihood,
        "fitted": results.rows_of({"time": times, "expected_events": expected, "rate": rates}),
        "goodness_of_fit": hypothesis_test_json(goodness),
        "warnings": [*_few_events(histories, FEW_EVENTS * (process != "constant")), *unlike_systems(histories, fit)],
    }
    if goodness is not None and goodness.p_value < POOR_FIT:
        message = (
            f"The `{process}` process does not follow the events over age (p = {goodness.p_value:.2g}). Try another, "
            "and compare `fitted` with `mcf`, which assumes no process."
        )
        result["warnings"].append(Notice("poor_fit", message))
    if "horizon" in request:
        ahead = histories.end, np.full(histories.systems, request["horizon"])
        total = fit.expected_in_all(*ahead).exp_bounds(level)
        result["forecast"] = _forecast_json(request, np.exp(fit.expected(*ahead).value), total, level)
    return result


def _parameters_json(process: str, fit: ProcessFit, level: Level) -> Result:
    if (span := fit.axis.span) is None:
        return {"shape": _positive(fit.log_shape, level), "scale": _positive(fit.log_scale, level)}
    if process == "constant":
        return {"rate": _positive(fit.log_rate(0.0), level)}
    slope = NormalEstimate(fit.slope / span, fit.slope_error / span)
    return {"intercept": _plain(fit.log_rate(0.0), level), "slope": _plain(slope, level)}


def _no_events_json(request: Request, mtbf: Estimates, level: Level) -> Result:
    """The rate's estimate is 0, and its bounds are the exact ones."""
    systems, rate = request["systems"].histories.systems, Estimates(*1 / np.array(mtbf)[[0, 2, 1]])
    result: Result = {
        "parameters": {"rate": {**results.single_json(rate, level), "standard_error": None}},
        "log_likelihood": 0.0,
        "warnings": [Notice("no_events", "With no events the MTBF has only a lower bound, and the rate an upper one.")],
    }
    if "horizon" in request:
        total = Estimates(*np.array(rate) * systems * request["horizon"])
        result["forecast"] = _forecast_json(request, np.zeros(systems), total, level)
    return result


def _kijima_json(request: Request, level: Level, progress: Progress) -> Result:
    histories = request["systems"].histories
    fit = kijima.fit_kijima(request["process"], histories, within(progress, 0, 0.5))
    shape, scale, logit = map(NormalEstimate, fit.point, fit.errors)
    notices = [*_few_events(histories, FEW_FOR_KIJIMA), *_overdispersed(histories, fit.expected_so_far())]
    if fit.q_is_held:
        q = results.estimate_json(fit.q, *fit.q_bounds(level), level) | {"standard_error": None}
        message = (
            f"The best repair factor, {fit.q:.3g}, is at the edge of its range or on a flat likelihood, so its "
            "bounds are likelihood-ratio ones. The other bounds take it as known, and can cover less than stated."
        )
        notices.append(Notice("q_at_boundary", message))
    else:
        q = results.single_json(Estimates(*special.expit(logit.bounds(level))), level)
        q["standard_error"] = fit.q * (1 - fit.q) * logit.error
    if (histories.count > 1).any():
        message = "Some events share one age of one system. They are taken to meet one hazard, and to get one repair."
        notices.append(Notice("tied_events", message))
    result: Result = {
        "parameters": {"shape": _positive(shape, level), "scale": _positive(scale, level), "q": q},
        "log_likelihood": fit.given_q.log_likelihood,
        "warnings": notices,
    }
    if "horizon" in request:
        ahead = kijima_forecast.forecast(fit, request["horizon"], request["seed"], within(progress, 0.5, 1))
        result["forecast"] = _forecast_json(request, ahead.systems, ahead.log_total.exp_bounds(level), level)
        if ahead.simulation_error > 2 * kijima_forecast.WANTED_ERROR:
            message = (
                f"A single system's forecast has a simulation error of up to {ahead.simulation_error:.1%}. Those "
                "errors average out in `total`."
            )
            notices.append(Notice("rough_forecast", message))
    return result


def _few_events(histories: Histories, enough: int) -> list[Notice]:
    if histories.events >= enough:
        return []
    message = f"Events: only {histories.events:.0f}. Bounds on the process and its forecast can cover less than stated."
    return [Notice("few_failures", message)]


def unlike_systems(histories: Histories, fit: ProcessFit) -> list[Notice]:
    return _overdispersed(histories, np.exp(fit.expected(histories.start, histories.end - histories.start).value))


def _overdispersed(histories: Histories, expected: Array) -> list[Notice]:
    if (ratio := process_checks.overdispersion(histories, expected)) is None or ratio < NOTABLE_OVERDISPERSION:
        return []
    message = (
        f"The systems' counts vary {ratio:.2g} times as much as one process allows: systems differ, or events come "
        "in clusters. The bounds of the process are then too narrow. Those of a mean cumulative function allow for it."
    )
    return [Notice("systems_differ", message)]
