"""The `wiener` and `gamma_process` methods of /v1/degradations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from service.operations.degradation.results import result_of, with_slope
from service.operations.degradation.schemas import STRICT_SIGNIFICANCE, USE_PATHS, DegradationRequest, DegradationResult
from service.operations.regression import parts
from service.operations.regression.parts import RatioTest
from service.operations.regression.relations import ASK_RELATION, FAR_OUT
from service.operations.schemas import fields
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.reliability.bounds.quantities import Estimates
from service.reliability.degradation import processes
from service.reliability.degradation.accelerated_wiener import fit_accelerated_wiener
from service.reliability.degradation.processes import ASK_INITIAL_VALUE, check_steps
from service.reliability.degradation.readings import Steps
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Notice
from service.reliability.types import Array

FEW_STEPS = 50


def process_result(request: DegradationRequest) -> DegradationResult:
    steps = request.units.readings.steps
    if request.from_use is not None:
        return _accelerated_wiener(request, request.from_use)
    if request.method == "wiener":
        maximum = processes.fit_wiener(steps, request.gap)
    else:
        _require_steady_wear(request)
        maximum = processes.fit_gamma_process(steps, request.gap)
    result = result_of(request, maximum.model, maximum.log_likelihood, _remaining_lives(request, maximum.model))
    return replace(result, warnings=list(_process_cautions(request, maximum.model, steps)))


def _remaining_lives(request: DegradationRequest, model: Model) -> Estimates:
    readings = request.units.readings
    left = (request.threshold - readings.value[readings.last]) * np.sign(request.gap)
    return processes.remaining_lives(model, left, request.level)


def _accelerated_wiener(request: DegradationRequest, from_use: Array) -> DegradationResult:
    fit = fit_accelerated_wiener(request.units.readings.steps, from_use, request.gap)
    at_own_stress = Estimates(*np.array(_remaining_lives(request, fit.model)) * np.exp(fit.slope.value * from_use))
    finding = "The drift and the scatter at each stress do not follow one time scale under this relation"
    meaning = f"{FAR_OUT} `pseudo_failures` does not tie the scatter to the stress."
    result = replace(
        result_of(request, fit.model, fit.log_likelihood, at_own_stress),
        relation_test=RatioTest.of(fit.relation_test),
        warnings=[
            *_process_cautions(request, fit.model, fit.steps),
            *_reading_error_cautions(fit.no_reading_error()),
            *parts.rejected(fit.relation_test, "relation_rejected", finding, meaning, USE_PATHS, ASK_RELATION),
        ],
    )
    return with_slope(request, result, fit.slope, "drift")


def _reading_error_cautions(p_value: float) -> Iterator[Notice]:
    if p_value < SIGNIFICANCE:
        message = (
            f"The readings seem to have measurement errors (p = {p_value:.2g}). A degradation process mistakes them "
            "for wear at the low stresses. It therefore understates both the effect of stress and the life in use. The "
            "method `pseudo_failures` averages the errors out."
        )
        yield Notice("noisy_readings", message, (USE_PATHS,))


def _require_steady_wear(request: DegradationRequest) -> None:
    units, steps, gap = request.units, request.units.readings.steps, request.gap
    if (wrong := steps.change * np.sign(gap) <= 0).any():
        first = wrong.argmax()
        name, time = units.ids[steps.unit[first]], units.readings.time[units.readings.follows][first]
        raise NotEstimable(
            f"In a gamma process every step moves towards the threshold, but {wrong.sum():,} of {wrong.size:,} do not: "
            f"unit {fields.shown(name)} {'moves away' if steps.change[first] else 'is unchanged'} at time {time:g}. "
            "Set `method` to `wiener`, which allows that.",
            [request.use_wiener],
        )


def _process_cautions(request: DegradationRequest, model: Model, steps: Steps) -> Iterator[Notice]:
    """With stresses, the durations of `steps` are times in use."""
    readings, checks = request.units.readings, check_steps(steps)
    if steps.change.size < FEW_STEPS:
        message = (
            f"The fit rests on only {steps.change.size} steps between readings, so bounds may miss the true value more "
            "often than stated."
        )
        yield Notice("few_readings", message)
    lives_observed = abs(steps.change.sum() / request.gap)
    if lives_observed < 3:
        message = (
            f"The total wear in all the readings equals only {lives_observed:.2g} unit lifetimes. The range of a "
            "remaining life treats the fitted rate as exact, so it may miss the true value more often than stated."
        )
        yield Notice("partial_uncertainty", message)
    if model.family.name == "wiener" and abs(model.theta[0]) * np.sqrt(steps.duration.sum()) < 3 * model.theta[1]:
        message = (
            "The estimated drift is less than three standard errors from 0, so life may be far longer than its bounds "
            "suggest."
        )
        yield Notice("weak_drift", message)
    if checks.same_rate < SIGNIFICANCE:
        message = (
            f"Units wear at different rates (p = {checks.same_rate:.2g}), but a degradation process assumes one rate "
            "for all. Early B-lives are then too long, and all bounds too narrow. The method `pseudo_failures` allows "
            "for different rates."
        )
        yield Notice("units_differ", message, (USE_PATHS,))
    if not request.relation and checks.no_reversal < STRICT_SIGNIFICANCE:
        message = (
            f"A change between readings tends to be reversed by the next (p = {checks.no_reversal:.2g}), which "
            "suggests measurement errors. A degradation process mistakes them for wear, and so overstates the spread "
            "of lives. The method `pseudo_failures` averages the errors out."
        )
        yield Notice("noisy_readings", message, (USE_PATHS,))
    first = readings.value[readings.first]
    if first.std() > 0.1 * abs(request.gap) or readings.time[readings.first].any():
        message = (
            f"A new unit is assumed to start from {request.new_value:g} at age 0, but the first readings are later "
            "than age 0 or differ widely. Check `initial_value`. The remaining lives do not depend on it."
        )
        yield Notice("uncertain_start", message, (ASK_INITIAL_VALUE,))
