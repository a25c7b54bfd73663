"""POST /v1/warranty/shape-trends."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.fitting import FitChoices
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.operations.schemas.requests import RequestObject, member, nested, optional
from service.operations.schemas.results import Bounds, Estimate, Result, rows_of
from service.operations.warranty import examples
from service.operations.warranty.field_data import CleanedDataRequest, refuse_members
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.estimators import fit_seconds
from service.reliability.progress import Progress
from service.reliability.types import Array
from service.reliability.warranty import shape_trend
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import WarrantyFleet, expected_returns
from service.reliability.warranty.forecast import life_data_of
from service.reliability.warranty.shape_trend import USUAL_CUTOFFS, Trend, clean_cut, fit_trend
from service.reliability.warranty.trend_forecast import FieldTrend, cutoff_fits
from service.reliability.warranty.trend_life import unreliability_by_trend

POINTS = 36
FURTHEST = 10_000
FIELD_ONLY = ("cutoffs", "method", "bounds", "prior", "plotting_position", "replications", "timing", "slope_log_sd")
NO_BOUNDS = Bounds(lower=None, upper=None)
RAISE_EARLY_AGE = Remedy("Raise the age up to which returns give the constant a", ask="early_age")
NO_RISING_TREND = Notice(
    "no_rising_trend",
    "The Weibull shape does not rise with the cut-off age, so the constants `a` and `b` should not be used for a "
    "product family.",
)


def _age(description: str = "", **options: Any) -> fields.Number:
    return fields.Number(description, least=1e-6, most=1e12, **options)


class GivenShape(RequestObject):
    time: float = member(_age("The age cut-off."))
    shape: float = member(fields.Number("The Weibull shape from the returns up to that age.", above=0, most=1000))


class WarrantyShapeTrendRequest(CleanedDataRequest, FitChoices):
    fixed: dict[str, float] = dataclasses.field(default_factory=dict)  # not a member of this request
    data: LifeData | None = optional(LifeDataField(), echoed=False)
    shapes: list[GivenShape] | None = optional(
        fields.Items(nested(GivenShape), "Shapes by age cut-off, in place of field data.", fewest=1), echoed=False
    )
    scale: float | None = optional(
        fields.Number("With `shapes`: the Weibull scale that goes with the earliest.", least=1e-6, most=1e100)
    )
    b: float | None = member(
        fields.Number(
            "The family's constant, from an older product's data of the same period and timing.",
            least=1e-100,
            most=1e100,
            load_default=None,
        )
    )
    slope_log_sd: float = member(
        fields.Number(
            "With `b`: how far the product's own rise in shape may be off its family's.",
            least=0,
            most=2,
            load_default=0.2,
        )
    )
    early_age: float = member(
        _age("With `b`, returns up to this age give `a`, and later ones test the trend.", load_default=3.0)
    )
    cutoffs: list[float] | None = optional(
        fields.Items(_age(), "Ages at which to fit a shape; by default 1, 2, 3, 6, 9, 12, 18 and so on.", fewest=1)
    )
    times: list[float] | None = optional(
        fields.Items(_age(), "Ages at which to report the forecast; by default up to 36, evenly spread.", fewest=1)
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        request = self.with_field_data(body, ("lots", "records", "data", "shapes"))
        if self.shapes:
            refuse_members(body, FIELD_ONLY, "Applies to field data, not to `shapes`.")
        else:
            refuse_members(body, ("scale",), "Applies to `shapes` only.")
            self.fit_options(WEIBULL)
        if self.data is not None:
            refuse_failure_at_zero(self.data, body["data"], "weibull")
        if request.chart:
            request.excluded_lots(request.chart)
        if self.end > FURTHEST * self.early_age:
            message = (
                f"Must be at most {FURTHEST:,} times `early_age`. The trend cannot be extrapolated further than that."
            )
            raise InvalidInput(message, "/warranty_length", [RAISE_EARLY_AGE])
        if late := {i: ["Is past `warranty_length`."] for i, time in enumerate(self.times or ()) if time > self.end}:
            raise ValidationError({"times": late})
        return request

    @property
    def end(self) -> float:
        """The age at which the forecast stops."""
        return self.warranty_length or 12 * self.early_age

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"warranty_length": self.end} | (dict.fromkeys(FIELD_ONLY) if self.shapes else {})


class ShapePoint(JsonObject):
    time: Annotated[float, "The age cut-off."]
    shape: Annotated[float, "The Weibull shape from the returns up to that age."]
    bounds: Annotated[dict[str, Bounds], "The bounds of `shape`, under that name; null for given `shapes`."]
    trend: Annotated[float, "a·ln(b·time)."]
    used: Annotated[bool, "Whether the trend was fitted to it."]


class TrendPoint(JsonObject):
    time: float
    shape: Annotated[float | None, "a·ln(b·time)."]
    unreliability: Annotated[float | None, "The fraction failed by then; null for `shapes` without `scale`."]
    bounds: Annotated[dict[str, Bounds], "The bounds of `unreliability`, under that name."]
    plain_unreliability: Annotated[float | None, "The same from one Weibull, fitted to the same returns."]


class TrendForecast(JsonObject):
    points: Annotated[list[TrendPoint], "By age, to the end of the warranty."]
    failed_fraction: Annotated[Estimate | None, "The share of units that fail under warranty."]
    returns: Annotated[Estimate | None, "Returns still to come from the units in the field. Null for `shapes`."]
    plain_returns: Annotated[float | None, "The same from one Weibull, fitted to the same returns."]


class WarrantyShapeTrendResult(Result):
    a: Annotated[float, "The product's constant in shape(t) = a·ln(b·t)."]
    b: Annotated[float | None, "The family's constant: as given, or fitted."]
    r_squared: Annotated[
        float | None, "The share of the shapes' variance that the trend explains; null if `b` is given."
    ]
    shapes: list[ShapePoint]
    bounds: Annotated[dict[str, Bounds], "The bounds of `a` and `b`, where field data gives any."]
    in_family: Annotated[bool | None, "With `b`: whether later shapes follow the trend. Null if there are none."]
    forecast: TrendForecast


def run(request: WarrantyShapeTrendRequest, progress: Progress) -> WarrantyShapeTrendResult:
    ages = np.array(request.times or np.linspace(0, request.end, min(math.ceil(request.end), POINTS) + 1)[1:])
    return _from_shapes(request, request.shapes, ages) if request.shapes else _from_field(request, ages, progress)


def _from_shapes(request: WarrantyShapeTrendRequest, given: list[GivenShape], ages: Array) -> WarrantyShapeTrendResult:
    times, shapes = np.array(sorted((point.time, point.shape) for point in given)).T
    b, notice, in_family = request.b, None, None
    if b is not None:
        shape_trend.require_positive_trend(b, times)
        early = times <= max(request.early_age, times[0])
        if not early.all():
            early_trend = fit_trend(times[early], shapes[early], b)
            notice = shape_trend.departure(early_trend, times[~early], shapes[~early])
            in_family = notice is None
    trend = fit_trend(times, shapes, b)
    failed, plain, in_warranty = [None] * ages.size, [None] * ages.size, None
    if request.scale:
        first = Model(WEIBULL, (shapes[0], request.scale))
        to_the_end = np.append(ages, request.end)
        *failed, last = unreliability_by_trend(trend, first, times[0], to_the_end, request.end).tolist()
        plain, in_warranty = first.unreliability(ages).tolist(), Estimate(estimate=last, lower=None, upper=None)
    points = _trend_points(trend, ages, failed, [NO_BOUNDS] * ages.size, plain)
    constants = _Constants.of(trend, b, times, shapes)
    return WarrantyShapeTrendResult(
        a=trend.a,
        b=constants.b,
        r_squared=constants.r_squared,
        shapes=_shape_points(trend, times, shapes, [NO_BOUNDS] * times.size, [True] * times.size),
        bounds={"a": NO_BOUNDS, "b": NO_BOUNDS},
        in_family=in_family,
        forecast=TrendForecast(points=points, failed_fraction=in_warranty, returns=None, plain_returns=None),
        warnings=[*constants.notices, *([notice] if notice else [])],
    )


def _field_trend(request: WarrantyShapeTrendRequest, progress: Progress) -> tuple[FieldTrend, list[Notice]]:
    history, early_age, b = request.field_data.history, request.early_age, request.b
    edges = None
    if isinstance(history, NevadaChart):
        history = history.only(~request.excluded_lots(history))
        edges = history.recorded.edges
    data = life_data_of(history)
    if not data.failures:
        raise NotEstimable("There are no returns, so no Weibull shape can be estimated.")
    asked = [*(request.cutoffs or USUAL_CUTOFFS * early_age / 3), *([] if b is None else [early_age])]
    cutoffs = sorted({clean_cut(data, age, edges) for age in asked})
    fits, skipped = cutoff_fits(data, cutoffs, request.fit_options(WEIBULL), progress)
    early_cutoff = clean_cut(data, early_age, edges)
    if b is not None and early_cutoff in skipped:
        message = (
            f"No Weibull shape can be estimated from the returns up to age {early_cutoff:g}, so raise `early_age`. "
            f"{skipped[early_cutoff]}"
        )
        raise NotEstimable(message, [RAISE_EARLY_AGE])
    if not fits:
        raise NotEstimable(f"No Weibull shape can be estimated at any cut-off. {skipped[max(skipped)]}")
    notices = []
    if skipped and request.cutoffs:
        named = ", ".join(f"{age:g}" for age in list(skipped)[:10])
        notices.append(
            Notice(
                "cutoffs_skipped", f"No Weibull shape can be estimated at the cut-offs {named}, so they were left out."
            )
        )
    if edges is not None and request.timing == "exact":
        message = (
            "With `timing` set to `exact`, each failure is placed at the end of its period. That raises the shapes at "
            "early ages, and so distorts the trend."
        )
        remedy = Remedy("Spread sales through each period", {"timing": "mid_period"})
        notices.append(Notice("exact_timing", message, (remedy,)))
    end = request.end
    if request.warranty_length is None and (data.last_age > end or request.period not in (None, "month")):
        message = (
            f"The forecast stops at age {end:g}, as no `warranty_length` was sent. The defaults suit ages in months. "
            "Send `warranty_length` and `early_age` in the data's own unit."
        )
        remedy = Remedy("Give the length of the warranty", ask="warranty_length")
        notices.append(Notice("warranty_length_assumed", message, (remedy,)))
    return FieldTrend(data, edges, fits, early_age, end, b, request.slope_log_sd, request.seed), notices


def _from_field(request: WarrantyShapeTrendRequest, ages: Array, progress: Progress) -> WarrantyShapeTrendResult:
    field, level, end = request.field_data, request.level, request.end
    found, skipped = _field_trend(request, progress)
    bounds = [Bounds.of(fit.bounds.lower[0], fit.bounds.upper[0], level) for fit in found.fits]
    constants = _Constants.of(found.trend, found.b, found.times, found.shapes)
    fleet = WarrantyFleet.of(field.history, replace(field.clock, warranty=end), horizon=1, unwatched=field.unwatched)
    to_the_end = replace(fleet, step=end - fleet.age.min(initial=0))
    failed, plain = found.unreliability(ages, level), found.basis.model
    lower, upper = found.constants(level).T
    failed_bounds = Bounds.rows(failed.lower, failed.upper, level)
    return WarrantyShapeTrendResult(
        a=found.trend.a,
        b=constants.b,
        r_squared=constants.r_squared,
        shapes=_shape_points(found.trend, found.times, found.shapes, bounds, found.used.tolist()),
        bounds=dict(zip("ab", Bounds.rows(lower, upper, level), strict=True)),
        in_family=found.departure is None if found.b and found.times[-1] > found.early_cutoff else None,
        forecast=TrendForecast(
            points=_trend_points(found.trend, ages, failed.estimate, failed_bounds, plain.unreliability(ages)),
            failed_fraction=Estimate.single(found.unreliability(np.array([end]), level), level),
            returns=Estimate.single(found.returns(fleet, level), level),
            plain_returns=expected_returns(to_the_end, plain)[0][0],
        ),
        settings={"cutoffs": found.times},
        warnings=[*field.notices, *skipped, *constants.notices, *found.notices()],
    )


class _Constants(NamedTuple):
    b: float | None
    r_squared: float | None
    notices: list[Notice]

    @classmethod
    def of(cls, trend: Trend, given_b: float | None, times: Array, shapes: Array) -> Self:
        if given_b is not None:
            return cls(given_b, None, [])
        b = float(trend.b) if 0 < trend.b < math.inf else None
        return cls(b, trend.r_squared(times, shapes), [NO_RISING_TREND] if b is None or trend.a <= 0 else [])


def _shape_points(
    trend: Trend, times: Array, shapes: Array, bounds: list[Bounds], used: list[bool]
) -> list[ShapePoint]:
    named = [{"shape": ends} for ends in bounds]
    return rows_of(ShapePoint, time=times, shape=shapes, bounds=named, trend=trend.shape(times), used=used)


def _trend_points(
    trend: Trend, ages: Array, failed: Array | Sequence[None], bounds: list[Bounds], plain: Array | Sequence[None]
) -> list[TrendPoint]:
    return rows_of(
        TrendPoint,
        time=ages,
        shape=[shape if shape > 0 else None for shape in trend.shape(ages)],
        unreliability=failed,
        bounds=[{"unreliability": ends} for ends in bounds],
        plain_unreliability=plain,
    )


def cost(request: WarrantyShapeTrendRequest) -> float:
    points = len(request.times or ())
    if request.shapes:
        return 0.005 + 1e-5 * (points + len(request.shapes))
    data = life_data_of(request.field_data.history)
    each = fit_seconds(WEIBULL, data, request.fit_options(WEIBULL)) + 1e-3 + 1e-7 * data.rows
    return 0.1 + 2e-4 * points + 1e-6 * data.rows + each * (len(request.cutoffs or USUAL_CUTOFFS) + 1)


OPERATION = Operation(
    path="/v1/warranty/shape-trends",
    summary="Fit a family's trend in the Weibull shape, and forecast a whole warranty from its first months",
    run=run,
    title="Trend in the Weibull shape",
    main_options=("as_of", "warranty_length"),
    cost=cost,
    examples=examples.SHAPE_TRENDS,
    layouts=("nevada_chart", "records", "life_data"),
    model_version="2",
)
