"""The `pseudo_failures` method of /v1/degradations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from service.operations.degradation.results import FAR, unit_rows, without_bounds
from service.operations.degradation.schemas import (
    USE_DESTRUCTIVE,
    DegradationLevel,
    DegradationRequest,
    DegradationResult,
    DegradingUnit,
)
from service.operations.degradation.units_field import Units
from service.operations.regression import accelerated_fits
from service.operations.regression.accelerated_fits import AcceleratedResult
from service.operations.regression.accelerated_request import AcceleratedRequest
from service.operations.schemas.fitting import FitSummary, summarise_fit, summary_seconds
from service.reliability.data.life_data import LifeData
from service.reliability.degradation.paths import PathForm, Paths, fit_paths, pseudo_lives
from service.reliability.degradation.processes import ASK_INITIAL_VALUE, ASK_THRESHOLD
from service.reliability.degradation.time_scaling import require_two_stresses
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.progress import Progress

NOISY_SHARE = 0.15


def pseudo_failure_result(request: DegradationRequest, progress: Progress) -> DegradationResult:
    readings, form = request.units.readings, request.form
    paths = fit_paths(readings, form, request.threshold, np.sign(request.gap), request.units.stress)
    if np.isnan(paths.b).all():
        message = (
            f"No degradation path can be fitted, because no unit has readings at two times{' after 0' * form.log_time}."
        )
        raise NotEstimable(message, [] if readings.follows.any() or request.bounds != "fisher" else [USE_DESTRUCTIVE])
    if np.isnan(paths.failure_time).all():
        message = "No unit's path heads towards the threshold. Check `threshold` and `initial_value`."
        raise NotEstimable(message, [ASK_THRESHOLD, ASK_INITIAL_VALUE])
    lives = pseudo_lives(readings, paths.failure_time, request.units.stress)
    a, b, time = (np.where(np.isfinite(column), column, np.array(None)).tolist() for column in paths[:3])
    remaining = without_bounds(np.maximum(paths.failure_time - readings.time[readings.last], 0))
    of_units = [{"a": first, "b": second} for first, second in zip(a, b, strict=True)]
    units = unit_rows(request, remaining, parameters=of_units, failure_time=time)
    result = (_accelerated_fit if request.relation else _plain_fit)(request, lives, units, progress)
    return replace(result, warnings=[*_path_cautions(request.units, paths, form), *result.warnings])


def _plain_fit(
    request: DegradationRequest, lives: LifeData, units: list[DegradingUnit], progress: Progress
) -> DegradationResult:
    try:
        fit = fit_life_data(request.family, lives, request.fit_options, progress)
    except NotEstimable as error:
        advice = "Send more units; or, for few units with many readings, set `method` to `wiener`."
        message = f"The pseudo failure times cannot be fitted. {error.cause} {advice}"
        raise NotEstimable(message, [request.use_wiener]) from None
    if_poor = Remedy("Try another distribution", ask="distribution")  # /v1/comparisons takes no readings.
    summary, notices = summarise_fit(fit, lives, request.fit_options, request, if_poor)
    return _with_lives(summary, units, notices)


def _with_lives(
    fit: FitSummary | AcceleratedResult, units: list[DegradingUnit], notices: list[Notice]
) -> DegradationResult:
    # A fit's own warning would speak of failures, though the units' times were only projected.
    few = (
        f"The fit rests on the projected failure times of only {fit.sample.failures:,} of the units. With so few, the "
        "bounds may miss the true value more often than stated."
    )
    return DegradationResult(
        model=fit.model,
        parameters=fit.parameters,
        log_likelihood=fit.log_likelihood,
        mean_life=fit.mean_life,
        quantiles=fit.quantiles,
        reliability=fit.reliability,
        units=units,
        warnings=[replace(it, message=few) if it.code == "few_failures" else it for it in notices],
    )


def _accelerated_request(request: DegradationRequest, lives: LifeData) -> AcceleratedRequest:
    shared = ("relation", "use_stress", "stress_unit", "bounds", "confidence", "sides", "probabilities", "times")
    members = {name: getattr(request, name) for name in shared}
    return AcceleratedRequest(data=lives, distribution=request.family.name, **members)


def _accelerated_fit(
    request: DegradationRequest, lives: LifeData, units: list[DegradingUnit], progress: Progress
) -> DegradationResult:
    assert request.from_use is not None
    require_two_stresses(request.from_use[request.has_aged])
    try:
        fit = accelerated_fits.run(_accelerated_request(request, lives), progress)
    except NotEstimable as error:
        remedies = [*(it for it in error.remedies if it.ask), request.use_wiener]
        raise NotEstimable(f"The pseudo failure times cannot be fitted. {error.cause}", remedies) from None
    return replace(
        _with_lives(fit, units, fit.warnings),
        activation_energy=fit.activation_energy,
        levels=[
            DegradationLevel(stress=it.stress, units=it.units, acceleration_factor=it.acceleration_factor)
            for it in fit.levels
        ],
        relation_test=fit.relation_test,
    )


def pseudo_failure_seconds(request: DegradationRequest) -> float:
    lives = LifeData.right_censored(np.ones(request.units.readings.units))
    if request.relation:
        return accelerated_fits.cost(_accelerated_request(request, replace(lives, stress=request.units.stress)))
    return summary_seconds(request.family, lives, request.fit_options, request.points)


def _path_cautions(units: Units, paths: Paths, form: PathForm) -> Iterator[Notice]:
    never, pathless = np.isnan(paths.failure_time), np.isnan(paths.b)
    suspended = "Such a unit has no failure time, and counts as a suspension at its last reading."
    if (away := never & ~pathless).any():
        yield Notice("path_heads_away", f"The path of {units.named(away)} never meets the threshold. {suspended}")
    if (never & pathless).any():
        needed = f"readings at two times{' after 0' * form.log_time}"
        message = f"A path needs {needed}, and {units.named(never & pathless)} does not have them. {suspended}"
        yield Notice("too_few_readings", message)
    if (past := paths.failure_time == 0).any():
        message = (
            f"The path of {units.named(past)} starts past the threshold. It counts as failed by its first reading."
        )
        yield Notice("failed_from_start", message)
    if paths.error_share > NOISY_SHARE:
        message = (
            f"Scatter in the readings explains {min(paths.error_share, 1):.0%} of the variance of the units' rates. It "
            "widens the spread of lives, so early B-lives are too short. Take readings for longer, or more often."
        )
        yield Notice("noisy_paths", message)
    if (far := paths.failure_time > FAR * units.readings.time[units.readings.last]).any():
        message = (
            f"The path of {units.named(far)} is extrapolated over {FAR} times as far as its readings. The result "
            "depends on the form of the path, and the bounds assume that the form is right. One nearly flat path can "
            "make early B-lives far too short."
        )
        yield Notice("extrapolation", message)
