"""POST /v1/degradations."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from service.operations.degradation.schemas import USE_PATHS, DegradationRequest, DegradationResult, DegradingUnit
from service.operations.degradation.units_field import Units
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.fitting import summarise_fit, summary_seconds
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.results import Estimate, Parameter, rows_of, where_known
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.life_data import LifeData
from service.reliability.degradation import processes
from service.reliability.degradation.paths import PathForm, Paths, curvature_p_value, fit_paths, pseudo_lives
from service.reliability.degradation.processes import ASK_INITIAL_VALUE, ASK_THRESHOLD, check_steps, setbacks
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.estimators import fit_life_data
from service.reliability.progress import Progress
from service.reliability.types import Array, Mask

# The level of the tests of curvature and of reversing steps.
STRICT_SIGNIFICANCE = 0.01
FEW_STEPS = 50
# A path gets a warning if it is extended to over this many times the age of its last reading.
FAR = 5
NOISY_SHARE = 0.15


def run(request: DegradationRequest, progress: Progress) -> DegradationResult:
    result = _pseudo_failures(request, progress) if request.by_paths else _process(request)
    result.warnings.extend(_reading_cautions(request, result.units))
    return result


def _unit_rows(request: DegradationRequest, remaining: Estimates, **of_paths: Sequence[Any]) -> list[DegradingUnit]:
    readings = request.units.readings
    return rows_of(
        DegradingUnit,
        id=request.units.ids,
        last_time=readings.time[readings.last],
        last_value=readings.value[readings.last],
        remaining_life=Estimate.rows(remaining, request.level),
        **of_paths,
    )


def _reading_cautions(request: DegradationRequest, rows: list[DegradingUnit]) -> Iterator[Notice]:
    units, gap = request.units, request.gap
    readings = units.readings
    if (p_value := curvature_p_value(readings, request.form)) < STRICT_SIGNIFICANCE:
        message = f"The readings bend away from the model's course (p = {p_value:.2g}), so lives can be far out."
        if request.by_paths:
            advice, remedy = "Try another `path`.", Remedy("Choose another form of path", ask="path")
        else:
            advice = "A process wears at a steady rate: try `pseudo_failures`."
            remedy = Remedy("Choose another method", ask="method")
        yield Notice("path_bends", f"{message} {advice}", (remedy,))
    reached = np.maximum.reduceat((readings.value - request.threshold) * np.sign(gap), readings.first) >= 0
    if (failed := reached & np.array([row.remaining_life.estimate != 0 for row in rows])).any():
        message = (
            f"A reading of {_named(units, failed)} has already reached the threshold, yet the model leaves it some "
            "life. Unless that reading is in error, the unit has failed."
        )
        yield Notice("threshold_reached", message)
    if (renewed := np.bincount(readings.steps.unit, setbacks(readings.steps, gap), readings.units) > 0).any():
        message = (
            f"The readings of {_named(units, renewed)} leap back from the threshold, as after a replacement or a slip "
            "in typing. That is taken as part of the wear, so lives can be far out. Send a new part as a new unit."
        )
        yield Notice("readings_leap_back", message)


def _named(units: Units, which: Mask) -> str:
    return fields.some_of([units.ids[index] for index in np.flatnonzero(which)])


def _pseudo_failures(request: DegradationRequest, progress: Progress) -> DegradationResult:
    readings, form, options = request.units.readings, request.form, request.fit_options
    paths = fit_paths(readings, form, request.threshold, np.sign(request.gap))
    if np.isnan(paths.b).all():
        raise NotEstimable(f"No unit has a path: that needs readings at two times{' after 0' * form.log_time}.")
    if np.isnan(paths.failure_time).all():
        message = "No unit's path heads towards the threshold. Check `threshold` and `initial_value`."
        raise NotEstimable(message, [ASK_THRESHOLD, ASK_INITIAL_VALUE])
    lives = pseudo_lives(readings, paths.failure_time)
    try:
        fit = fit_life_data(request.family, lives, options, progress)
    except NotEstimable as error:
        advice = "Send more units; or, for few units with many readings, set `method` to `wiener`."
        message = f"The pseudo failure times cannot be fitted. {error.cause} {advice}"
        raise NotEstimable(message, [_use_wiener(request)]) from None
    summary, notices = summarise_fit(fit, lives, options, request)
    a, b, time = (np.where(np.isfinite(column), column, np.array(None)).tolist() for column in paths[:3])
    left = np.maximum(paths.failure_time - readings.time[readings.last], 0)
    remaining = where_known(Estimates(left, *np.full((2, left.size), np.nan)))
    of_units = [{"a": first, "b": second} for first, second in zip(a, b, strict=True)]
    return DegradationResult(
        model=summary.model,
        parameters=summary.parameters,
        log_likelihood=summary.log_likelihood,
        mean_life=summary.mean_life,
        quantiles=summary.quantiles,
        reliability=summary.reliability,
        units=_unit_rows(request, remaining, parameters=of_units, failure_time=time),
        warnings=[*_path_cautions(request.units, paths, form), *notices],
    )


def _use_wiener(request: DegradationRequest) -> Remedy:
    bounds = {} if request.bounds == "fisher" else {"bounds": "fisher"}
    return Remedy("Fit a Wiener process", {"method": "wiener", **bounds})


def _path_cautions(units: Units, paths: Paths, form: PathForm) -> Iterator[Notice]:
    never, pathless = np.isnan(paths.failure_time), np.isnan(paths.b)
    suspended = "Such a unit has no failure time, and counts as a suspension at its last reading."
    if (away := never & ~pathless).any():
        yield Notice("path_heads_away", f"The path of {_named(units, away)} never meets the threshold. {suspended}")
    if (never & pathless).any():
        needed = f"readings at two times{' after 0' * form.log_time}"
        message = f"A path needs {needed}, and {_named(units, never & pathless)} has none. {suspended}"
        yield Notice("too_few_readings", message)
    if (past := paths.failure_time == 0).any():
        message = (
            f"The path of {_named(units, past)} starts past the threshold. It counts as failed by its first reading."
        )
        yield Notice("failed_from_start", message)
    if paths.error_share > NOISY_SHARE:
        message = (
            f"Scatter in the readings explains {min(paths.error_share, 1):.0%} of the variance of the units' rates. It "
            "widens the spread of lives, so early B-lives are too short. Read for longer, or more often."
        )
        yield Notice("noisy_paths", message)
    if (far := paths.failure_time > FAR * units.readings.time[units.readings.last]).any():
        message = (
            f"The path of {_named(units, far)} is carried over {FAR} times as far as its readings. That rests on the "
            "path's form, which the bounds take for granted. One nearly flat path can make early B-lives far too short."
        )
        yield Notice("extrapolation", message)


def _process(request: DegradationRequest) -> DegradationResult:
    readings, level = request.units.readings, request.level
    if request.method == "wiener":
        maximum = processes.fit_wiener(readings.steps, request.gap)
    else:
        _require_steady_wear(request)
        maximum = processes.fit_gamma_process(readings.steps, request.gap)
    model, family = maximum.model, maximum.model.family
    wanted = [*quantities.parameters(family), quantities.mean_life(family), *request.life_quantities(family)]
    *parameters, mean, quantiles, reliability = DeltaBounds(model).estimates(wanted, level)
    assert model.covariance is not None
    errors = np.sqrt(model.covariance.diagonal())
    rows = Parameter.rows(Estimates(*np.hstack(parameters)), level, standard_error=errors)
    left = (request.threshold - readings.value[readings.last]) * np.sign(request.gap)
    return DegradationResult(
        parameters=dict(zip(family.parameters, rows, strict=True)),
        log_likelihood=maximum.log_likelihood,
        mean_life=Estimate.single(mean, level),
        quantiles=request.quantile_rows(quantiles),
        reliability=request.reliability_rows(reliability),
        units=_unit_rows(request, processes.remaining_lives(model, left, level)),
        warnings=list(_process_cautions(request, model, errors)),
    )


def _require_steady_wear(request: DegradationRequest) -> None:
    units, steps, gap = request.units, request.units.readings.steps, request.gap
    if (wrong := steps.change * np.sign(gap) <= 0).any():
        first = wrong.argmax()
        name, time = units.ids[steps.unit[first]], units.readings.time[units.readings.follows][first]
        raise NotEstimable(
            f"In a gamma process every step moves towards the threshold, but {wrong.sum():,} of {wrong.size:,} do not: "
            f"unit {fields.shown(name)} {'moves away' if steps.change[first] else 'is unchanged'} at time {time:g}. "
            "Set `method` to `wiener`, which allows that.",
            [_use_wiener(request)],
        )


def _process_cautions(request: DegradationRequest, model: Model, errors: Array) -> Iterator[Notice]:
    readings = request.units.readings
    steps, checks = readings.steps, check_steps(readings.steps)
    if unused := [name for name in ("path", "distribution") if getattr(request, name)]:
        yield Notice("unused_member", f"A process has no use for `{'` or `'.join(unused)}`.", (USE_PATHS,))
    if steps.change.size < FEW_STEPS:
        message = (
            f"The fit rests on only {steps.change.size} steps between readings, so bounds can cover less than stated."
        )
        yield Notice("few_readings", message)
    lives_observed = abs(steps.change.sum() / request.gap)
    if lives_observed < 3:
        message = (
            f"All the readings hold only {lives_observed:.2g} lives' worth of wear. A remaining life's range takes the "
            "fitted rate as exact, so it can cover less than stated."
        )
        yield Notice("partial_uncertainty", message)
    if model.family.name == "wiener" and abs(model.theta[0]) < 3 * errors[0]:
        message = "The drift is under three standard errors from 0, so life may be far longer than its bounds."
        yield Notice("weak_drift", message)
    if checks.same_rate < SIGNIFICANCE:
        message = (
            f"Units wear at different rates (p = {checks.same_rate:.2g}), but a process has one rate. Early "
            "B-lives are then too long, and all bounds too narrow. `pseudo_failures` allows for it."
        )
        yield Notice("units_differ", message, (USE_PATHS,))
    if checks.no_reversal < STRICT_SIGNIFICANCE:
        message = (
            f"Steps tend to reverse (p = {checks.no_reversal:.2g}), as errors in readings make them. A process takes "
            "those for wear, and so overstates the spread of lives. `pseudo_failures` averages them out."
        )
        yield Notice("noisy_readings", message, (USE_PATHS,))
    first = readings.value[readings.first]
    if first.std() > 0.1 * abs(request.gap) or readings.time[readings.first].any():
        message = (
            f"A new unit is taken to start from {request.new_value:g} at age 0, but the first readings come "
            "later, or differ widely. Remaining lives do not rest on it. Check `initial_value`."
        )
        yield Notice("uncertain_start", message, (ASK_INITIAL_VALUE,))


def cost(request: DegradationRequest) -> float:
    readings, points = request.units.readings, request.points
    seconds = 0.003 + 1e-6 * readings.time.size + 1.5e-5 * readings.units
    if not request.by_paths:
        return seconds + 0.005 + 3e-5 * (readings.units + 2 * points)
    lives = LifeData.right_censored(np.ones(readings.units))
    return seconds + summary_seconds(request.family, lives, request.fit_options, points)


_PADS = {
    "A": (12.0, 11.3, 10.4, 9.9, 9.0, 8.3),
    "B": (12.1, 11.1, 10.3, 9.2, 8.4, 7.3),
    "C": (11.9, 11.4, 10.6, 10.1, 9.6, 8.8),
    "D": (12.0, 11.2, 10.1, 9.5, 8.6, 7.8),
    "E": (12.0, 11.1, 10.5, 9.7, 8.8, 8.2),
    "F": (12.1, 11.5, 10.7, 9.8, 9.3, 8.5),
}
_EXAMPLE = {
    "units": [{"id": pad, "times": list(range(0, 30_000, 5_000)), "values": list(mm)} for pad, mm in _PADS.items()],
    "threshold": 3,
    "probabilities": [0.1],
    "times": [50_000],
}

OPERATION = Operation(
    path="/v1/degradations",
    summary="Estimate life and remaining life from readings of wear, before anything fails",
    run=run,
    title="Degradation",
    cost=cost,
    examples={
        "Brake pads, by a line for each": _EXAMPLE,
        "Brake pads, as a gamma process": _EXAMPLE | {"method": "gamma_process"},
    },
    layouts=("readings",),
)
