"""POST /v1/survival-curves."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.life_data import modes
from service.operations.life_data.modes import LifeSummary, ModeCurve
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.life_data_field import LifeDataField
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Bounds, Estimate, Quantile, Reliability, Result, rows_of, thinned
from service.reliability.bounds.quantities import Level
from service.reliability.data.life_data import LifeData
from service.reliability.data.ties import with_ties_restored
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.life_data.cautions import pooling_notices
from service.reliability.nonparametric import survival_curves
from service.reliability.nonparametric.curve import Curve
from service.reliability.nonparametric.survival_curves import METHODS
from service.reliability.nonparametric.turnbull import turnbull_seconds
from service.reliability.progress import Progress
from service.reliability.types import Array

MOST_STEPS = 10_000
FIT_DISTRIBUTION = Remedy("Fit a distribution", path="/v1/fits")
USE_LIFE_TABLE = Remedy("Use a life table", {"method": "life_table"})

INSIDE_STEP = Notice(
    "inside_interval",
    "Some of `times` lie inside a step, where the data does not say when the failures came. Reliability there is "
    "interpolated along a straight line, and its bounds include both ends of the step.",
)
WIDE_STEPS = Notice(
    "conservative_bounds",
    "The data does not say when in each step its failures came. Bounds on `quantiles` and `restricted_mean_life` allow "
    "for any timing, so they may be wider than necessary. A fit at /v1/fits gives narrower ones.",
    (FIT_DISTRIBUTION,),
)


class SurvivalCurveRequest(LifeRequest):
    data: LifeData = member(LifeDataField(), echoed=False)
    method: str | None = optional(
        fields.Choice(
            "The estimator of the curve. The default is `turnbull` if the data has intervals, and otherwise "
            "`kaplan_meier`.",
            METHODS,
        )
    )
    boundaries: list[float] | None = optional(
        fields.Items(
            fields.Number(least=0),
            "For `life_table`: the rising ages that divide its rows. By default the inspection ages, or round steps.",
            fewest=1,
        )
    )
    by_mode: bool | None = optional(
        modes.by_mode_field("its cumulative incidence, its curve alone, and the curve if it were cured")
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if not self.data.rows:
            raise NotEstimable("No unit was observed for any time. Send failures, or suspensions after age 0.")
        request, remedies = replace(self, data=with_ties_restored(self.data)), [USE_LIFE_TABLE]
        if request.failure_modes and self.method == "turnbull":
            raise InvalidInput(
                "`turnbull` cannot divide the failures of a step among modes. Use `life_table`.", "/method", remedies
            )
        if self.boundaries and request.chosen_method != "life_table":
            raise InvalidInput("Only `life_table` takes boundaries.", "/boundaries", remedies)
        if self.boundaries and (any(low >= high for low, high in pairwise(self.boundaries)) or not self.boundaries[-1]):
            raise ValidationError("Must rise from each age to the next, and end above 0.", "boundaries")
        return request

    @cached_property
    def failure_modes(self) -> modes.Modes:
        return modes.checked_modes(self.data) if self.by_mode else {}

    @cached_property
    def chosen_method(self) -> str:
        needs_table = self.boundaries or (self.by_mode and self.data.has_intervals)
        return self.method or ("life_table" if needs_table else survival_curves.default_method(self.data))


class CurveStep(JsonObject, component="Step"):
    start: Annotated[
        float,
        "The age at which the step starts. Reliability falls between this age and `time`. The two are equal for "
        "failures at an exact age.",
    ]
    time: Annotated[float, "The age at which the step ends. The step's reliability is for this age."]
    at_risk: Annotated[
        float,
        "The number of units at risk in the step. It is an effective number if some may not have been at risk "
        "throughout.",
    ]
    failures: Annotated[float, "The number of failures in the step. It is an expected number where intervals overlap."]
    reliability: float
    standard_error: Annotated[float, "The standard error of `reliability`."]
    cumulative_hazard: Annotated[
        float | None, "The cumulative hazard, −ln(reliability). It is null once reliability is 0."
    ]
    hazard: Annotated[
        float | None, "In a life table: the failure rate in this row, in failures per unit of time at risk."
    ] = None
    bounds: Annotated[
        dict[str, Bounds],
        "Confidence bounds on `reliability`. They hold for this age alone, and not for the whole curve at once.",
    ]


class SurvivalCurveResult(Result):
    curve: Annotated[
        list[CurveStep],
        "The steps of the survival curve. Reliability is 1 before the first step, and constant between steps.",
    ]
    reliability: Annotated[
        list[Reliability], "The reliability at each age in `times`. It is null for ages past `last_age`."
    ]
    quantiles: Annotated[
        list[Quantile],
        "The B-lives: the age by which each fraction in `probabilities` has failed. An estimate is null if the curve "
        "never falls that far.",
    ]
    restricted_mean_life: Annotated[
        Estimate, "The mean life when every life longer than `last_age` is counted as ending at that age."
    ]
    first_age: Annotated[
        float,
        "The age at which the curve begins, which is 0 or the first entry age. The curve describes the units that "
        "reach this age.",
    ]
    last_age: Annotated[
        float, "The age at which the data ends. The curve says nothing of later ages, unless it has already reached 0."
    ]
    sample: SampleCounts
    diagnostics: Annotated[
        dict[str, Any], "For `turnbull`: the number of iterations, and how far the solution may be from the optimum."
    ]
    modes: Annotated[list[ModeCurve] | None, "With `by_mode`: the figures for each failure mode, in sorted order."] = (
        None
    )


def run(request: SurvivalCurveRequest, progress: Progress) -> SurvivalCurveResult:
    data, method, level = request.data, request.chosen_method, request.level
    tabled = method == "life_table"
    boundaries = request.boundaries or (survival_curves.default_boundaries(data) if tabled else [])
    curve = survival_curves.survival_curve(data, method, boundaries, progress)
    life = modes.curve_summary(request, curve)
    assert life.restricted_mean_life
    by_mode, cautions = (
        modes.mode_curves(data, request.failure_modes, request, curve, method, boundaries)
        if request.by_mode
        else (None, [])
    )
    return SurvivalCurveResult(
        curve=_steps(curve, level, tabled),
        reliability=life.reliability,
        quantiles=life.quantiles,
        restricted_mean_life=life.restricted_mean_life,
        first_age=curve.first_age,
        last_age=curve.last_age,
        sample=SampleCounts.of(data),
        diagnostics=dict(curve.diagnostics),
        modes=by_mode,
        settings={"method": method, **({"boundaries": boundaries} if tabled else {})},
        warnings=[*curve.notices, *_notices(curve, np.array(request.times), life), *pooling_notices(data), *cautions],
    )


def cost(request: SurvivalCurveRequest) -> float:
    data = request.data
    estimating = turnbull_seconds(data) if request.chosen_method == "turnbull" else 5e-7 * data.rows
    by_mode = len(request.failure_modes) * (0.005 + 2 * estimating + 1e-5 * request.points)
    return 0.001 + estimating + by_mode + 1e-5 * (min(data.rows, MOST_STEPS) + len(request.times))


def _steps(curve: Curve, level: Level, tabled: bool) -> list[CurveStep]:
    shown = thinned(curve.end.size, MOST_STEPS)
    estimate, lower, upper = (values[1:][shown] for values in curve.levels(level))
    return rows_of(
        CurveStep,
        start=curve.start[shown],
        time=curve.end[shown],
        at_risk=curve.at_risk[shown],
        failures=curve.failures[shown],
        reliability=estimate,
        standard_error=estimate * np.sqrt(curve.variance[shown]),
        cumulative_hazard=np.where(curve.hazard[shown] < np.inf, curve.hazard[shown], np.array(None)),
        hazard=curve.actuarial_hazard()[shown] if tabled else None,
        bounds=[{"reliability": bounds} for bounds in Bounds.rows(lower, upper, level)],
    )


def _notices(curve: Curve, times: Array, life: LifeSummary) -> list[Notice]:
    notices = [INSIDE_STEP] if curve.inside_steps(times).any() else []
    if (curve.end > curve.start)[curve.failures > 0].any():
        notices.append(WIDE_STEPS)
    if any(row.estimate is None for row in (*life.reliability, *life.quantiles)):
        message = (
            f"The curve ends at age {curve.last_age:g} with units still working, so reliability at later `times`, and "
            "quantiles that it has not reached, are null. To extrapolate, fit a distribution."
        )
        notices.append(Notice("beyond_data", message, (FIT_DISTRIBUTION,)))
    if curve.end.size > MOST_STEPS:
        message = (
            f"`curve` lists {MOST_STEPS:,} of the {curve.end.size:,} steps, evenly spaced. All other results use every "
            "step."
        )
        notices.append(Notice("curve_thinned", message))
    return notices


OPERATION = Operation(
    path="/v1/survival-curves",
    summary="Estimate reliability with no distribution: Kaplan-Meier, Nelson-Aalen, Turnbull or a life table",
    run=run,
    title="Survival curve",
    main_options=("times", "by_mode"),
    cost=cost,
    examples={
        "Kaplan-Meier": {
            "data": {"failures": [410, 675, 820, 1010, 1185, 1390], "suspensions": [700, {"time": 1500, "count": 3}]},
            "times": [500, 1000],
        },
        "Turnbull, on overlapping inspections": {
            "data": {"intervals": [[0, 6], [3, 9], [4, 12], [8, 14], [10, 18], [13, 20]], "suspensions": [15, 24, 24]},
            "times": [9, 18],
        },
        "Three failure modes": {"data": modes.EXAMPLE, "by_mode": True, "probabilities": [0.1], "times": [1000]},
    },
    layouts=("life_data",),
    model_version="3",
)
