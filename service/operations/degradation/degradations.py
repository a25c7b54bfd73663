"""POST /v1/degradations."""

from collections.abc import Iterator

import numpy as np

from service.operations.degradation.schemas import PATH_DEFAULTS, DegradationRequest, DegradationResult
from service.operations.degradation.units_field import Units
from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.fitting import fit_json
from service.operations.schemas import fields
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.life_data import LifeData
from service.reliability.degradation.first_passage import GammaLife, WienerLife
from service.reliability.degradation.paths import PATHS, PathForm, Paths, curvature_p_value, fit_paths, pseudo_lives
from service.reliability.degradation.processes import check_steps, fit_gamma_process, fit_wiener, setbacks
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators import fit_life_data, fit_seconds
from service.reliability.estimators.estimator import FitOptions
from service.reliability.progress import Progress
from service.reliability.types import Array, Mask

PROCESSES = {"wiener": (fit_wiener, WienerLife), "gamma_process": (fit_gamma_process, GammaLife)}
STRICT = 0.01
FEW_STEPS = 50
# A path is carried this many times as far as its readings before a warning.
FAR = 5
NOISY_SHARE = 0.15


def run(request: Request, progress: Progress) -> Result:
    units, pseudo = request["units"], request["method"] == "pseudo_failures"
    result = _pseudo_failures(request, progress) if pseudo else _process(request)
    readings = units.readings
    latest = {"id": units.ids, "last_time": readings.time[readings.last], "last_value": readings.value[readings.last]}
    result["units"] = results.rows_of(latest | result["units"])
    if (p_value := curvature_p_value(readings, PATHS[request["path"] if pseudo else "linear"])) < STRICT:
        advice = "Try another `path`." if pseudo else "A process wears at a steady rate: try `pseudo_failures`."
        message = f"The readings bend away from the model's course (p = {p_value:.2g}), so lives can be far out."
        result["warnings"].append(Notice("path_bends", f"{message} {advice}"))
    result["warnings"] += _reading_cautions(request, result["units"])
    return result


def _reading_cautions(request: Request, rows: list[Result]) -> Iterator[Notice]:
    units, gap = request["units"], _gap(request)
    readings = units.readings
    reached = np.maximum.reduceat((readings.value - request["threshold"]) * np.sign(gap), readings.first) >= 0
    if (failed := reached & np.array([row["remaining_life"]["estimate"] != 0 for row in rows])).any():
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


def _gap(request: Request) -> float:
    return request["threshold"] - request["initial_value"]


def _options(request: Request) -> FitOptions:
    return FitOptions(bounds=request["bounds"], level=results.level_of(request), seed=request["seed"])


def _named(units: Units, which: Mask) -> str:
    return fields.some_of([units.ids[index] for index in np.flatnonzero(which)])


def _pseudo_failures(request: Request, progress: Progress) -> Result:
    units, form, options = request["units"], PATHS[request["path"]], _options(request)
    readings = units.readings
    paths = fit_paths(readings, form, request["threshold"], np.sign(_gap(request)))
    if np.isnan(paths.b).all():
        raise NotEstimable(f"No unit has a path: that needs readings at two times{' after 0' * form.log_time}.")
    if np.isnan(paths.failure_time).all():
        raise NotEstimable("No unit's path heads towards the threshold. Check `threshold` and `initial_value`.")
    lives = pseudo_lives(readings, paths.failure_time)
    try:
        fit = fit_life_data(FAMILIES[request["distribution"]], lives, options, progress)
    except NotEstimable as error:
        cause = str(error).partition(". ")[0]
        advice = "Send more units; or, for few units with many readings, set `method` to `wiener`."
        raise NotEstimable(f"The pseudo failure times cannot be fitted. {cause}. {advice}") from None
    document, notices = fit_json(fit, lives, options, request["probabilities"], request["times"])
    a, b, time = (np.where(np.isfinite(column), column, np.array(None)).tolist() for column in paths[:3])
    left = np.maximum(paths.failure_time - readings.time[readings.last], 0)
    remaining = results.where_known(Estimates(left, *np.full((2, left.size), np.nan)))
    return {
        **{
            key: document[key]
            for key in ("model", "parameters", "log_likelihood", "mean_life", "quantiles", "reliability")
        },
        "units": {
            "parameters": results.rows_of({"a": a, "b": b}),
            "failure_time": time,
            "remaining_life": results.estimates_json(remaining, options.level),
        },
        "warnings": [*_path_cautions(units, paths, form), *notices],
    }


def _path_cautions(units: Units, paths: Paths, form: PathForm) -> Iterator[Notice]:
    never, pathless = np.isnan(paths.failure_time), np.isnan(paths.b)
    suspended = "Such a unit has no failure time, and counts as a suspension at its last reading."
    if (away := never & ~pathless).any():
        yield Notice("path_heads_away", f"The path of {_named(units, away)} never meets the threshold. {suspended}")
    if (never & pathless).any():
        needed = f"readings at two times{' after 0' * form.log_time}"
        yield Notice(
            "too_few_readings", f"A path needs {needed}, and {_named(units, never & pathless)} has none. {suspended}"
        )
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


def _process(request: Request) -> Result:
    units, gap, level = request["units"], _gap(request), results.level_of(request)
    readings, (fit, life) = units.readings, PROCESSES[request["method"]]
    if life is GammaLife:
        _require_steady_wear(units, gap)
    maximum = fit(readings.steps, gap)
    model, family = maximum.model, maximum.model.family
    wanted = [
        *quantities.parameters(family),
        quantities.mean_life(family),
        quantities.quantiles(family, request["probabilities"]),
        quantities.reliability(family, request["times"]),
    ]
    *parameters, mean, quantiles, reliability = DeltaBounds(model).estimates(wanted, level)
    assert model.covariance is not None
    errors = np.sqrt(model.covariance.diagonal())
    left = (request["threshold"] - readings.value[readings.last]) * np.sign(gap)
    remaining = np.zeros((3, left.size))
    remaining[:, left > 0] = life(left[left > 0]).quantile(
        np.array([[0.5], [level.tail], [1 - level.tail]]), model.theta
    )
    return {
        "parameters": {
            name: {**results.single_json(found, level), "standard_error": error}
            for name, found, error in zip(family.parameters, parameters, errors, strict=True)
        },
        "log_likelihood": maximum.log_likelihood,
        "mean_life": results.single_json(mean, level),
        **results.life_json(request, level, quantiles, reliability),
        "units": {"remaining_life": results.estimates_json(Estimates(*remaining), level)},
        "warnings": list(_process_cautions(request, model, errors)),
    }


def _require_steady_wear(units: Units, gap: float) -> None:
    steps = units.readings.steps
    if (wrong := steps.change * np.sign(gap) <= 0).any():
        first = wrong.argmax()
        name, time = units.ids[steps.unit[first]], units.readings.time[units.readings.follows][first]
        raise NotEstimable(
            f"In a gamma process every step moves towards the threshold, but {wrong.sum():,} of {wrong.size:,} do not: "
            f"unit {fields.shown(name)} {'moves away' if steps.change[first] else 'is unchanged'} at time {time:g}. "
            "Set `method` to `wiener`, which allows that."
        )


def _process_cautions(request: Request, model: Model, errors: Array) -> Iterator[Notice]:
    readings = request["units"].readings
    steps, checks = readings.steps, check_steps(readings.steps)
    if unused := [name for name in PATH_DEFAULTS if name in request]:
        yield Notice("unused_member", f"A process has no use for `{'` or `'.join(unused)}`.")
    if steps.change.size < FEW_STEPS:
        message = (
            f"The fit rests on only {steps.change.size} steps between readings, so bounds can cover less than stated."
        )
        yield Notice("few_readings", message)
    watched = abs(steps.change.sum() / _gap(request))
    if watched < 3:
        message = (
            f"All the readings hold only {watched:.2g} lives' worth of wear. A remaining life's range takes the "
            "fitted rate as exact, so it can cover less than stated."
        )
        yield Notice("partial_uncertainty", message)
    if model.family.name == "wiener" and abs(model.theta[0]) < 3 * errors[0]:
        yield Notice(
            "weak_drift", "The drift is under three standard errors from 0, so life may be far longer than its bounds."
        )
    if checks.same_rate < SIGNIFICANCE:
        message = (
            f"Units wear at different rates (p = {checks.same_rate:.2g}), but a process has one rate. Early "
            "B-lives are then too long, and all bounds too narrow. `pseudo_failures` allows for it."
        )
        yield Notice("units_differ", message)
    if checks.no_reversal < STRICT:
        message = (
            f"Steps tend to reverse (p = {checks.no_reversal:.2g}), as errors in readings make them. A process takes "
            "those for wear, and so overstates the spread of lives. `pseudo_failures` averages them out."
        )
        yield Notice("noisy_readings", message)
    first = readings.value[readings.first]
    if first.std() > 0.1 * abs(_gap(request)) or readings.time[readings.first].any():
        message = (
            f"A new unit is taken to start from {request['initial_value']:g} at age 0, but the first readings come "
            "later, or differ widely. Remaining lives do not rest on it. Check `initial_value`."
        )
        yield Notice("uncertain_start", message)


def cost(request: Request) -> float:
    readings, points = request["units"].readings, len(request["probabilities"]) + len(request["times"])
    seconds = 0.003 + 1e-6 * readings.time.size + 1.5e-5 * readings.units
    if request["method"] != "pseudo_failures":
        return seconds + 0.005 + 3e-5 * (readings.units + 2 * points)
    lives = LifeData.right_censored(np.ones(readings.units))
    doubling = 5 if request["bounds"] == "likelihood_ratio" else 200
    return seconds + fit_seconds(FAMILIES[request["distribution"]], lives, _options(request)) * (1 + points / doubling)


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
    request_schema=DegradationRequest,
    result_schema=DegradationResult,
    run=run,
    cost=cost,
    examples={
        "Brake pads, by a line for each": _EXAMPLE,
        "Brake pads, as a gamma process": _EXAMPLE | {"method": "gamma_process"},
    },
    inputs=("units",),
    layouts=("readings",),
)
