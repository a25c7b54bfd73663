"""POST /v1/warranty/shape-trends."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.fitting import FitChoices, fit_options
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.operations.warranty import examples
from service.operations.warranty.field_data import (
    INPUTS,
    ChartMembers,
    CleaningMembers,
    excluded_lots,
    field_data,
    refuse_members,
)
from service.operations.warranty.schemas import WarrantyShapeTrendResult
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators import fit_seconds
from service.reliability.progress import Progress
from service.reliability.types import Array
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import WarrantyFleet, expected_returns
from service.reliability.warranty.forecast import life_data_of
from service.reliability.warranty.shape_trend import (
    USUAL_CUTOFFS,
    Trend,
    clean_cut,
    departure,
    fit_trend,
    require_positive_trend,
)
from service.reliability.warranty.trend_forecast import FieldTrend, cutoff_fits
from service.reliability.warranty.trend_life import TrendLife

POINTS = 36
FURTHEST = 10_000
FIELD_ONLY = ("cutoffs", "method", "bounds", "prior", "plotting_position", "replications", "timing", "slope_log_sd")
NO_BOUNDS = {"lower": None, "upper": None}


def _age(description: str = "", **options: Any) -> fields.Number:
    return fields.Number(description, least=1e-6, most=1e12, **options)


class GivenShapeSchema(fields.Strict):
    time = _age("The age cut-off.", required=True)
    shape = fields.Number("The Weibull shape from the returns up to that age.", above=0, most=1000, required=True)


class WarrantyShapeTrendRequest(ChartMembers, CleaningMembers, FitChoices):
    class Meta:
        exclude = ("fixed",)

    data = LifeDataField()
    shapes = fields.Items(results.nested(GivenShapeSchema), "Shapes by age cut-off, in place of field data.", fewest=1)
    scale = fields.Number("With `shapes`: the Weibull scale that goes with the earliest.", least=1e-6, most=1e100)
    b = fields.Number(
        "The family's constant, from an older product's data of the same period and timing.",
        least=1e-100,
        most=1e100,
        load_default=None,
    )
    slope_log_sd = fields.Number(
        "With `b`: how far the product's own rise in shape may be off its family's.", least=0, most=2, load_default=0.2
    )
    early_age = _age("With `b`, returns up to this age give `a`, and later ones test the trend.", load_default=3.0)
    cutoffs = fields.Items(
        _age(), "Ages at which to fit a shape; by default 1, 2, 3, 6, 9, 12, 18 and so on.", fewest=1
    )
    times = fields.Items(_age(), "Ages at which to report the forecast; by default up to 36, evenly spread.", fewest=1)

    @post_load(pass_original=True)
    def _read(self, request: Request, body: Any, **_: Any) -> Request:
        request["options"] = fit_options(request | {"fixed": {}}, WEIBULL)
        request["field"] = field = field_data(request, body, ("lots", "records", "data", "shapes"))
        if "shapes" in request:
            refuse_members(body, FIELD_ONLY, "Applies to field data, not to `shapes`.")
        else:
            refuse_members(request, ("scale",), "Applies to `shapes` only.")
        if "data" in request:
            refuse_failure_at_zero(request["data"], body["data"], "weibull")
        if isinstance(field.history, NevadaChart):
            excluded_lots(request, field.history)
        request["assumed_warranty"] = request["warranty_length"] is None
        end = request["warranty_length"] = request["warranty_length"] or 12 * request["early_age"]
        if end > FURTHEST * request["early_age"]:
            message = f"Is over {FURTHEST:,} times `early_age`, further than a trend can be carried."
            raise ValidationError(message, "warranty_length")
        if late := {i: ["Is past `warranty_length`."] for i, time in enumerate(request.get("times", ())) if time > end}:
            raise ValidationError({"times": late})
        return request


def run(request: Request, progress: Progress) -> Result:
    end = request["warranty_length"]
    ages = np.array(request.get("times") or np.linspace(0, end, min(math.ceil(end), POINTS) + 1)[1:])
    return _from_shapes(request, ages) if "shapes" in request else _from_field(request, ages, progress)


def _from_shapes(request: Request, ages: Array) -> Result:
    times, shapes = np.array(sorted((point["time"], point["shape"]) for point in request["shapes"])).T
    b, notice, in_family = request["b"], None, None
    if b is not None:
        require_positive_trend(b, times)
        early = times <= max(request["early_age"], times[0])
        if not early.all():
            notice = departure(fit_trend(times[early], shapes[early], b), times[~early], shapes[~early])
            in_family = notice is None
    trend = fit_trend(times, shapes, b)
    failed, plain = [None] * (ages.size + 1), [None] * ages.size
    if "scale" in request:
        end = request["warranty_length"]
        life = TrendLife.of(trend, np.geomspace(times[0] * 1e-6, times[0], 32), end)
        hazard = life.times((times[0] / request["scale"]) ** shapes[0]).cumulative_hazard(np.append(ages, end))
        failed, plain = (
            (-np.expm1(-hazard[0])).tolist(),
            (-np.expm1(-((ages / request["scale"]) ** shapes[0]))).tolist(),
        )
    document, notices = _trend_json(trend, b, times, shapes, [NO_BOUNDS] * times.size, [True] * times.size)
    return document | {
        "bounds": {"a": NO_BOUNDS, "b": NO_BOUNDS},
        "in_family": in_family,
        "forecast": {
            "points": _points_json(trend, ages, failed[:-1], [NO_BOUNDS] * ages.size, plain),
            "failed_fraction": {"estimate": failed[-1], **NO_BOUNDS} if "scale" in request else None,
            "returns": None,
            "plain_returns": None,
        },
        "settings": dict.fromkeys(FIELD_ONLY),
        "warnings": [*notices, *([notice] if notice else [])],
    }


def _field_trend(request: Request, progress: Progress) -> tuple[FieldTrend, list[Notice]]:
    history, early_age, b = request["field"].history, request["early_age"], request["b"]
    edges = None
    if isinstance(history, NevadaChart):
        history = history.only(~excluded_lots(request, history))
        edges = history.recorded.edges
    data = life_data_of(history)
    if not data.failures:
        raise NotEstimable("There are no returns, so there is no shape to follow.")
    asked = [*request.get("cutoffs", USUAL_CUTOFFS * early_age / 3), *([] if b is None else [early_age])]
    fits, skipped = cutoff_fits(
        data, sorted({clean_cut(data, age, edges) for age in asked}), request["options"], progress
    )
    anchor = clean_cut(data, early_age, edges)
    if b is not None and anchor in skipped:
        raise NotEstimable(f"The returns up to age {anchor:g} give no shape, so raise `early_age`. {skipped[anchor]}")
    if not fits:
        raise NotEstimable(f"No cut-off gives a shape. {skipped[max(skipped)]}")
    notices = []
    if skipped and "cutoffs" in request:
        named = ", ".join(f"{age:g}" for age in list(skipped)[:10])
        notices.append(Notice("cutoffs_skipped", f"The returns give no shape at the cut-offs {named}."))
    if edges is not None and request["timing"] == "exact":
        message = (
            "`exact` puts each failure at the end of its period, which raises early shapes and so bends the trend."
        )
        notices.append(Notice("exact_timing", message))
    end = request["warranty_length"]
    if request["assumed_warranty"] and (data.last_age > end or request.get("period", "month") != "month"):
        message = (
            f"The forecast stops at age {end:g}, as no `warranty_length` was sent. The defaults suit ages in months: "
            "send `warranty_length` and `early_age` in the data's own unit."
        )
        notices.append(Notice("warranty_length_assumed", message))
    return FieldTrend(data, edges, fits, early_age, end, b, request["slope_log_sd"], request["seed"]), notices


def _from_field(request: Request, ages: Array, progress: Progress) -> Result:
    field, level, end = request["field"], results.level_of(request), request["warranty_length"]
    found, skipped = _field_trend(request, progress)
    bounds = [results.bounds_json(fit.bounds.lower[0], fit.bounds.upper[0], level) for fit in found.fits]
    document, notices = _trend_json(found.trend, found.b, found.times, found.shapes, bounds, found.used.tolist())
    fleet = WarrantyFleet.of(field.history, replace(field.clock, warranty=end), horizon=1, unwatched=field.unwatched)
    to_the_end = replace(fleet, step=end - fleet.age.min(initial=0))
    failed, plain = found.unreliability(ages, level), found.basis.model
    lower, upper = found.constants(level).T
    return document | {
        "bounds": dict(zip("ab", results.bounds_rows(lower, upper, level), strict=True)),
        "in_family": found.departure is None if found.b and found.times[-1] > found.early_cutoff else None,
        "forecast": {
            "points": _points_json(
                found.trend,
                ages,
                failed.estimate,
                results.bounds_rows(failed.lower, failed.upper, level),
                plain.unreliability(ages),
            ),
            "failed_fraction": results.estimates_json(found.unreliability(np.array([end]), level), level)[0],
            "returns": results.estimates_json(found.returns(fleet, level), level)[0],
            "plain_returns": expected_returns(to_the_end, plain)[0][0],
        },
        "settings": {"cutoffs": found.times},
        "warnings": [*field.notices, *skipped, *notices, *found.notices()],
    }


def _trend_json(
    trend: Trend, b: float | None, times: Array, shapes: Array, bounds: list[Any], used: list[bool]
) -> tuple[Result, list[Notice]]:
    fitted, notices, r_squared = trend.shape(times), [], None
    if b is None:
        b = float(trend.b) if 0 < trend.b < math.inf else None
        r_squared = 1 - ((shapes - fitted) ** 2).mean() / shapes.var() if np.ptp(shapes) else None
        if b is None or trend.a <= 0:
            message = "The shape does not rise with the cut-off, so these constants describe no family."
            notices.append(Notice("no_rising_trend", message))
    ends = [{"shape": each} for each in bounds]
    rows = results.rows_of({"time": times, "shape": shapes, "bounds": ends, "trend": fitted, "used": used})
    return {"a": trend.a, "b": b, "r_squared": r_squared, "shapes": rows}, notices


def _points_json(trend: Trend, ages: Array, failed: Any, bounds: list[Any], plain: Any) -> list[Result]:
    return [
        {
            "time": age,
            "shape": shape if shape > 0 else None,
            "unreliability": fraction,
            "bounds": {"unreliability": ends},
            "plain_unreliability": plain_fraction,
        }
        for age, shape, fraction, ends, plain_fraction in zip(
            ages, trend.shape(ages), failed, bounds, plain, strict=True
        )
    ]


def cost(request: Request) -> float:
    points = len(request.get("times", ()))
    if "shapes" in request:
        return 0.005 + 1e-5 * (points + len(request["shapes"]))
    data = life_data_of(request["field"].history)
    each = fit_seconds(WEIBULL, data, request["options"]) + 1e-3 + 1e-7 * data.rows
    return 0.1 + 2e-4 * points + 1e-6 * data.rows + each * (len(request.get("cutoffs", USUAL_CUTOFFS)) + 1)


OPERATION = Operation(
    path="/v1/warranty/shape-trends",
    summary="Fit a family's trend in the Weibull shape, and forecast a whole warranty from its first months",
    request_schema=WarrantyShapeTrendRequest,
    result_schema=WarrantyShapeTrendResult,
    run=run,
    cost=cost,
    examples=examples.SHAPE_TRENDS,
    inputs=(*INPUTS, "shapes", "assumed_warranty"),
    layouts=("nevada_chart", "records", "life_data"),
)
