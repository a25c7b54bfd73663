"""POST /v1/survival-curves."""

from itertools import pairwise
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.fitting import SampleSchema
from service.operations.life_data import modes
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.data.ties import with_ties_restored
from service.reliability.errors import NotEstimable, Notice
from service.reliability.life_data.cautions import pooling_notices
from service.reliability.nonparametric.curve import Curve
from service.reliability.nonparametric.survival_curves import (
    METHODS,
    default_boundaries,
    default_method,
    survival_curve,
)
from service.reliability.nonparametric.turnbull import turnbull_seconds
from service.reliability.progress import Progress
from service.reliability.types import Array

MOST_STEPS = 10_000

INSIDE_STEP = Notice(
    "inside_interval",
    "Some of `times` lie inside a step, where the data does not say when the failures came. Reliability there is "
    "interpolated along a straight line, and its bounds take in both ends of the step.",
)
WIDE_STEPS = Notice(
    "conservative_bounds",
    "The data does not say when in each step its failures came. Bounds on `quantiles` and `restricted_mean_life` allow "
    "for any timing, so they can cover more than they state. A fit at /v1/fits gives narrower ones.",
)


class SurvivalCurveRequest(fields.Strict):
    data = LifeDataField(required=True)
    method = fields.Choice("By default `turnbull` if the data has intervals, and otherwise `kaplan_meier`.", METHODS)
    boundaries = fields.Items(
        fields.Number(least=0),
        "For `life_table`: the rising ages that divide its rows. By default the inspection ages, or round steps.",
        fewest=1,
    )
    times = fields.times()
    probabilities = fields.probabilities()
    confidence = fields.confidence()
    sides = fields.sides()
    by_mode = modes.by_mode_field("its cumulative incidence, its curve alone, and the curve if it were cured")

    @post_load
    def _with_method(self, request: Request, **_: Any) -> Request:
        if not request["data"].rows:
            raise NotEstimable("No unit was observed for any time. Send failures, or suspensions after age 0.")
        request["data"] = with_ties_restored(request["data"])
        if request.get("by_mode"):
            request["modes"] = modes.checked_modes(request["data"])
            if request["data"].has_intervals:
                request.setdefault("method", "life_table")
            if request.get("method") == "turnbull":
                raise ValidationError("`turnbull` cannot share a step among modes. Use `life_table`.", "method")
        if "boundaries" not in request:
            request.setdefault("method", default_method(request["data"]))
        elif request.setdefault("method", "life_table") != "life_table":
            raise ValidationError("Only `life_table` takes boundaries.", "boundaries")
        elif any(low >= high for low, high in pairwise(request["boundaries"])) or not request["boundaries"][-1]:
            raise ValidationError("Must rise from each age to the next, and end above 0.", "boundaries")
        return request


class StepSchema(Schema):
    start = results.number("Reliability falls between here and `time`; equal to `time` at an exact age.", required=True)
    time = results.number("The end of the step, at which the other members hold.", required=True)
    at_risk = results.number("Units at risk in the step; an effective number if some are uncertain.", required=True)
    failures = results.number("In the step; an expected number where intervals overlap.", required=True)
    reliability = results.number(required=True)
    standard_error = results.number("Of reliability.", required=True)
    cumulative_hazard = results.number("−ln(reliability); null once reliability is 0.", required=True)
    hazard = results.number("In a life table: failures for each unit of time at risk.")
    bounds = results.named(results.BoundsSchema, "Pointwise bounds on `reliability`.", required=True)


class SurvivalCurveResult(results.ResultSchema):
    curve = results.listed(
        StepSchema, "Reliability is 1 before the first step, and level between steps.", required=True
    )
    reliability = results.listed(results.ReliabilitySchema, "At `times`; null past `last_age`.", required=True)
    quantiles = results.listed(results.QuantileSchema, "Null where the curve never falls so far.", required=True)
    restricted_mean_life = results.nested(results.EstimateSchema, "Of life cut off at `last_age`.", required=True)
    first_age = results.number("0, or the first entry age: the curve is for units that reach it.", required=True)
    last_age = results.number("The curve says nothing of later ages, unless it has reached 0.", required=True)
    sample = results.nested(SampleSchema, required=True)
    diagnostics = results.named(None, "For `turnbull`, its iterations and distance from the optimum.", required=True)
    by_mode = results.listed(modes.ModeCurveSchema, "With `by_mode`: in sorted order.", data_key="modes")


def run(request: Request, progress: Progress) -> Result:
    data, level, times = request["data"], results.level_of(request), np.array(request["times"])
    tabled = request["method"] == "life_table"
    boundaries = request.get("boundaries") or (default_boundaries(data) if tabled else [])
    curve = survival_curve(data, request["method"], boundaries, progress)
    reliability = curve.reliability(times, level)
    quantiles = curve.quantiles(np.array(request["probabilities"]), level)
    by_mode, cautions = modes.curves_json(request, curve, boundaries) if "modes" in request else ({}, [])
    return {
        "curve": _steps_json(curve, level, tabled),
        "reliability": results.estimates_json(results.where_known(reliability), level, "time", request["times"]),
        "quantiles": results.estimates_json(
            results.where_known(quantiles), level, "probability", request["probabilities"]
        ),
        "restricted_mean_life": results.estimates_json(curve.restricted_mean(level), level)[0],
        "first_age": curve.first_age,
        "last_age": curve.last_age,
        "sample": {"units": int(data.units), "failures": int(data.failures), "rows": data.rows},
        "diagnostics": dict(curve.diagnostics),
        **by_mode,
        "settings": {"boundaries": boundaries} if tabled else {},
        "warnings": [
            *curve.notices,
            *_notices(curve, times, reliability, quantiles),
            *pooling_notices(data),
            *cautions,
        ],
    }


def cost(request: Request) -> float:
    data = request["data"]
    estimating = turnbull_seconds(data) if request["method"] == "turnbull" else 5e-7 * data.rows
    points = len(request["times"]) + len(request["probabilities"])
    by_mode = len(request.get("modes", ())) * (0.005 + 2 * estimating + 1e-5 * points)
    return 0.001 + estimating + by_mode + 1e-5 * (min(data.rows, MOST_STEPS) + len(request["times"]))


def _steps_json(curve: Curve, level: Level, tabled: bool) -> list[Result]:
    size = curve.end.size
    shown = np.linspace(0, size - 1, min(size, MOST_STEPS)).round().astype(np.intp)
    estimate, lower, upper = (values[1:][shown] for values in curve.levels(level))
    columns = {
        "start": curve.start[shown],
        "time": curve.end[shown],
        "at_risk": curve.at_risk[shown],
        "failures": curve.failures[shown],
        "reliability": estimate,
        "standard_error": estimate * np.sqrt(curve.variance[shown]),
        "cumulative_hazard": np.where(curve.hazard[shown] < np.inf, curve.hazard[shown], np.array(None)),
    }
    if tabled:
        columns["hazard"] = (curve.failures / (curve.at_risk - curve.failures / 2) / (curve.end - curve.start))[shown]
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [
        dict(zip(columns, row, strict=True), bounds={"reliability": bounds})
        for row, bounds in zip(rows, results.bounds_rows(lower, upper, level), strict=True)
    ]


def _notices(curve: Curve, times: Array, reliability: Estimates, quantiles: Estimates) -> list[Notice]:
    notices = [INSIDE_STEP] if curve.inside_steps(times).any() else []
    if (curve.end > curve.start)[curve.failures > 0].any():
        notices.append(WIDE_STEPS)
    if not np.isfinite(np.append(reliability.estimate, quantiles.estimate)).all():
        message = (
            f"The curve ends at age {curve.last_age:g} with units still working, so reliability at later `times`, and "
            "quantiles that it has not reached, are null. To extrapolate, fit a distribution."
        )
        notices.append(Notice("beyond_data", message))
    if curve.end.size > MOST_STEPS:
        message = f"`curve` lists {MOST_STEPS:,} of the {curve.end.size:,} steps, evenly. All else uses every step."
        notices.append(Notice("curve_thinned", message))
    return notices


OPERATION = Operation(
    path="/v1/survival-curves",
    summary="Estimate reliability with no distribution: Kaplan-Meier, Nelson-Aalen, Turnbull or a life table",
    request_schema=SurvivalCurveRequest,
    result_schema=SurvivalCurveResult,
    run=run,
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
    inputs=("data", "modes"),
    layouts=("life_data",),
)
