"""POST /v1/degradations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from service.operations.degradation.destructive import destructive_result
from service.operations.degradation.processes import process_result
from service.operations.degradation.pseudo_failures import pseudo_failure_result, pseudo_failure_seconds
from service.operations.degradation.schemas import (
    STRICT_SIGNIFICANCE,
    USE_PATHS,
    DegradationRequest,
    DegradationResult,
    DegradingUnit,
)
from service.operations.operation import Operation
from service.reliability.degradation.paths import curvature_p_value
from service.reliability.degradation.processes import setbacks
from service.reliability.degradation.time_scaling import PROFILE_PASSES
from service.reliability.errors import Notice, Remedy
from service.reliability.progress import Progress


def run(request: DegradationRequest, progress: Progress) -> DegradationResult:
    if request.is_destructive:
        result = destructive_result(request)
    else:
        result = pseudo_failure_result(request, progress) if request.by_paths else process_result(request)
        result.warnings.extend(_reading_cautions(request, result.units))
    return replace(result, warnings=[*_unused_members(request), *result.warnings])


def _unused_members(request: DegradationRequest) -> Iterator[Notice]:
    names = [] if request.by_paths else ["path", "distribution"]
    names += ["initial_value"] if request.is_destructive else ["value_transform", "time_transform"]
    if unused := [name for name in names if getattr(request, name) is not None]:
        is_for_paths = not request.is_destructive and set(unused) <= {"path", "distribution"}
        message = f"`{request.method}` does not use `{'` or `'.join(unused)}`."
        yield Notice("unused_member", message, (USE_PATHS,) * is_for_paths)
    if request.stress_unit and not request.relation:
        remedy = Remedy("Give the relation of life to stress", ask="relation")
        yield Notice("unused_member", "`stress_unit` is not used without a `relation`.", (remedy,))


def _reading_cautions(request: DegradationRequest, rows: list[DegradingUnit]) -> Iterator[Notice]:
    units, gap = request.units, request.gap
    readings = units.readings
    if (p_value := curvature_p_value(readings, request.form)) < STRICT_SIGNIFICANCE:
        message = f"The readings curve away from the fitted path (p = {p_value:.2g}), so lives can be badly wrong."
        if request.by_paths:
            advice, remedy = "Try another `path`.", Remedy("Choose another form of path", ask="path")
        else:
            advice = "A degradation process assumes a steady rate of wear. Try the method `pseudo_failures`."
            remedy = Remedy("Choose another method", ask="method")
        yield Notice("path_bends", f"{message} {advice}", (remedy,))
    reached = np.maximum.reduceat((readings.value - request.threshold) * np.sign(gap), readings.first) >= 0
    if (failed := reached & np.array([row.remaining_life.estimate != 0 for row in rows])).any():
        message = (
            f"A reading of {units.named(failed)} has already reached the threshold, but the model still gives it some "
            "remaining life. Unless that reading is in error, the unit has failed."
        )
        yield Notice("threshold_reached", message)
    if (renewed := np.bincount(readings.steps.unit, setbacks(readings.steps, gap), readings.units) > 0).any():
        message = (
            f"The readings of {units.named(renewed)} jump back away from the threshold, as they would after a "
            "replacement or a typing error. The jump was treated as part of the wear, so lives can be badly wrong. "
            "Send a replaced part as a new unit."
        )
        yield Notice("readings_leap_back", message)


def cost(request: DegradationRequest) -> float:
    readings = request.units.readings
    seconds = 0.003 + 1e-6 * readings.time.size + 1.5e-5 * readings.units
    if request.by_paths:
        return seconds + pseudo_failure_seconds(request)
    profile = PROFILE_PASSES * (4e-5 + 3e-8 * readings.time.size) if request.relation else 0
    return seconds + profile + 0.005 + 3e-5 * (readings.units + 2 * request.points)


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
    "time_unit": "km",
}
# The percentage of light that LEDs have lost after 0, 500, 1,000, 1,500 and 2,000 hours, by temperature.
_LEDS = {
    85: ((0, 2.1, 4.4, 6.3, 8.6), (0, 2.8, 5.3, 8.2, 10.8), (0, 1.8, 3.9, 5.6, 7.5), (0, 2.5, 4.7, 7.3, 9.5)),
    105: (
        (0, 5.2, 10.9, 16.0, 21.6),
        (0, 6.6, 12.8, 19.6, 25.8),
        (0, 4.6, 9.0, 13.9, 18.3),
        (0, 5.9, 12.0, 17.6, 23.7),
    ),
    125: (
        (0, 11.6, 23.8, 35.1, 47.2),
        (0, 14.9, 29.2, 44.3, 58.7),
        (0, 10.7, 21.0, 32.0, 42.3),
        (0, 13.1, 26.6, 39.4, 52.9),
    ),
}
# The strength in newtons of three glued joints, by temperature and weeks in the oven.
_JOINTS = {
    (50, 0): (101, 96, 104),
    (50, 4): (93, 88, 95),
    (50, 16): (86, 80, 83),
    (65, 4): (84, 79, 87),
    (65, 16): (66, 71, 69),
    (80, 4): (70, 74, 67),
    (80, 16): (48, 52, 50),
}
_IN_OVENS = {"relation": "arrhenius", "stress_unit": "celsius", "probabilities": [0.1, 0.5]}

OPERATION = Operation(
    path="/v1/degradations",
    summary="Estimate life and remaining life from readings of wear, before anything fails",
    run=run,
    title="Degradation",
    cost=cost,
    examples={
        "Brake pads, by a line for each": _EXAMPLE,
        "Brake pads, as a gamma process": _EXAMPLE | {"method": "gamma_process"},
        "LEDs at three temperatures": _IN_OVENS
        | {
            "units": [
                {"stress": celsius, "times": list(range(0, 2_500, 500)), "values": list(lost)}
                for celsius, leds in _LEDS.items()
                for lost in leds
            ],
            "threshold": 30,
            "use_stress": 55,
            "distribution": "lognormal",
            "time_unit": "hours",
        },
        "Glued joints, each broken to measure it": _IN_OVENS
        | {
            "units": [
                {"stress": celsius, "times": [weeks], "values": [newtons]}
                for (celsius, weeks), joints in _JOINTS.items()
                for newtons in joints
            ],
            "method": "destructive",
            "value_transform": "log",
            "time_transform": "sqrt",
            "threshold": 50,
            "use_stress": 25,
            "time_unit": "weeks",
        },
    },
    layouts=("readings",),
)
