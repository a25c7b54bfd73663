"""The results of the warranty routes, member by member."""

from typing import Any

from marshmallow import Schema

from service.operations.legacy import ModelSchema, results
from service.operations.legacy.fitting import FitSchema
from service.operations.legacy.results import EstimateSchema, ResultSchema, flag, listed, nested, number, text, whole
from service.operations.warranty.lots_field import LabelField

NEEDED: dict[str, Any] = {"required": True}
OR_NULL: dict[str, Any] = {"required": True, "allow_none": True}


def label(description: str = "The period's label; null where the lots' labels do not say how to go on.") -> LabelField:
    return LabelField(description, **OR_NULL)


def estimate(description: str, *, optional: bool = False) -> Any:
    return nested(EstimateSchema, description, required=True, allow_none=optional)


class WarrantyCandidateSchema(Schema):
    distribution = text(**NEEDED)
    aic = number(**NEEDED)
    weight = number("Its Akaike weight among the candidates.", **NEEDED)


class WarrantySelectionSchema(Schema):
    distribution = text("The family in use.", **NEEDED)
    reason = text(**NEEDED)
    candidates = listed(WarrantyCandidateSchema, "What `auto` compared, best first; otherwise empty.", **NEEDED)


class ForecastPeriodSchema(Schema):
    index = whole("1 for the first period of the forecast.", **NEEDED)
    period = label()
    returns = estimate("Returns in this period.")
    cumulative = estimate("Returns from the start of the forecast to the end of this period.")
    cost = estimate("Of this period's returns; null without `cost_per_return`.", optional=True)


class ComparedSchema(Schema):
    observed = whole("Returns on record.", **NEEDED)
    fitted = number("The returns that the model alone expects of the units that were at risk.", **NEEDED)
    flag = text("`high` or `low` if it stands out from the others; otherwise null.", **OR_NULL)


class HistoryPeriodSchema(ComparedSchema):
    index = whole("0 for the last period of history, −1 for the one before, and so on.", **NEEDED)
    period = label()


class ForecastLotSchema(ComparedSchema):
    period = label()
    shipped = number(**NEEDED)
    retired = whole("Its units that left service without failing.")
    at_risk = number("Its survivors that are under warranty during the horizon.", **NEEDED)
    future = flag("Whether it comes from `future_shipments`.", **NEEDED)
    excluded = flag("Whether it was left out of the fit.", **NEEDED)
    returns = estimate("Its returns over the whole horizon.")


class OutlierSchema(Schema):
    kind = text("`lot` or `period`.", **NEEDED)
    index = whole("Its place in `lots` or in `history`, from 0.", **NEEDED)
    period = label()
    direction = text("`high` or `low`.", **NEEDED)
    observed = whole(**NEEDED)
    expected = number("For a typical lot of its size and age, or a typical period with the same lots.", **NEEDED)
    ratio = number("Observed over expected.", **NEEDED)
    p_value = number("The chance of a count so far out, given how much the others vary.", **NEEDED)


class UncertaintySourceSchema(Schema):
    source = text(
        "`count_noise`, `parameter_error`, `overdispersion`, `lot_effects`, `calendar_effects` or `model_doubt`.",
        **NEEDED,
    )
    share = number("Its share of the total's variance.", **NEEDED)
    standard_deviation = number("The root of the variance that it adds, in returns.", **NEEDED)
    log_sd = number("For overdispersion, lots and the calendar: the spread of the log rate of returns.", **NEEDED)


class ReplaySchema(Schema):
    cutoff = whole("Periods of history that were kept.", **NEEDED)
    period = label("The last of them.")
    periods = whole("How far ahead: the horizon, or as much of it as has passed.", **NEEDED)
    actual = whole("The returns that followed, from the lots shipped by then.", **NEEDED)
    forecast = number("Those that were expected.", **NEEDED)


class OwnBacktestSchema(Schema):
    cutoffs = listed(ReplaySchema, "Oldest first. Each is fitted again, with the whole chart's spreads.", **NEEDED)
    error = number("The sum of the absolute errors over the sum of the outcomes.", **NEEDED)
    width = number("What those errors multiply the model's own standard deviation by, in the total's bounds.", **NEEDED)
    degrees_of_freedom = number("Of the Student's t that the total's bounds follow.", **NEEDED)


class WarrantyForecastResult(ResultSchema):
    model = nested(ModelSchema, "The fitted or given life distribution.", **NEEDED)
    fit = nested(FitSchema, "As /v1/fits gives it, or the given `model` held to the data. Null with none.", **OR_NULL)
    selection = nested(WarrantySelectionSchema, "Which family is used, and why.", **NEEDED)
    periods = listed(ForecastPeriodSchema, "One for each period of the horizon.", **NEEDED)
    total = estimate("Returns over the horizon.")
    model_total = number("The total that the model alone expects, with no lot, calendar or age effect.", **NEEDED)
    total_cost = estimate("Null without `cost_per_return`.", optional=True)
    spares = whole("The stock that meets every return in the horizon, with probability `service_level`.", **NEEDED)
    at_risk = number("Units under warranty during the horizon, future shipments included.", **NEEDED)
    lots = listed(ForecastLotSchema, "Each lot, then each future shipment. Life `data` has no lots.", **NEEDED)
    history = listed(HistoryPeriodSchema, "Past returns by calendar period. Empty for life `data`.", **NEEDED)
    flags = listed(OutlierSchema, "Lots and periods whose returns stand out.", **NEEDED)
    uncertainty = listed(UncertaintySourceSchema, "What the total's bounds are made of. Empty for `poisson`.", **NEEDED)
    # Results stored in format 1 lack these two, and each lot's `retired`.
    backtest = nested(
        OwnBacktestSchema,
        "How this forecast has done on this product. Null for `poisson`, a given `model`, or too short a history.",
        allow_none=True,
    )
    retirement_rate = number("The share of units that the forecast takes to retire in its first period.")


class CutoffSchema(Schema):
    cutoff = whole("Periods of history that were kept.", **NEEDED)
    period = label("The last of them.")
    actual = whole("The returns that followed within the horizon, from the lots shipped by then.", **NEEDED)
    forecast = number("The returns that were expected; null if no forecast could be made.", **NEEDED)
    bounds = results.named(results.BoundsSchema, "The bounds of `forecast`, under that name.", **NEEDED)
    error = number("(forecast − actual)/actual; null if nothing came back.", **NEEDED)
    covered = flag("Whether `actual` lies within the bounds.", **OR_NULL)
    spares = whole("The stock that would have been advised.", **OR_NULL)
    distribution = text("The family that was used.", **OR_NULL)
    skipped = text("Why no forecast could be made; otherwise null.", **OR_NULL)


class WarrantyBacktestResult(ResultSchema):
    cutoffs = listed(CutoffSchema, **NEEDED)
    mape = number("The mean absolute `error`, as a fraction.", **NEEDED)
    bias = number("All the forecasts over all the outcomes, less 1.", **NEEDED)
    coverage = number("The share of the forecasts whose bounds held.", **NEEDED)


class RecordErrorSchema(Schema):
    index = whole("Its place in `records`, from 0.", **NEEDED)
    row = whole("Its place from 1; for a file, its row.", **NEEDED)
    code = text(
        "`unreadable_sale_date`, `unreadable_return_date`, `return_before_sale`, `sale_after_as_of`, "
        "`return_after_as_of` or `repeated_serial`.",
        **NEEDED,
    )
    reason = text(**NEEDED)
    member = text("The member at fault.", **NEEDED)
    serial = label("Its serial number, if it has one.")


class WindowSchema(Schema):
    first_period = label("The label of its first lot.")
    last_period = label("The label of its last lot.")
    shipped = whole(**NEEDED)
    returns = whole(**NEEDED)
    shape = estimate("The Weibull shape of its lots; null if their returns do not give one.", optional=True)


class SeparateWindowSchema(WindowSchema):
    shape_ratio = number("Its shape over that of the sound windows, at the ages that both have reached.", **NEEDED)
    early_ratio = number("Its early returns over what its later ones imply, going by the sound windows.", **NEEDED)
    suspect = flag("Whether early returns seem to be missing.", **NEEDED)


class WarrantyScreeningResult(ResultSchema):
    record_errors = listed(RecordErrorSchema, "Records with plain errors, in order, up to `max_errors`.", **NEEDED)
    record_error_counts = results.named(whole(), "How many records have each `code`, listed or not.", **NEEDED)
    expanding_windows = listed(WindowSchema, "The first window of lots, the first two, and so on.", **NEEDED)
    separate_windows = listed(SeparateWindowSchema, "Each window of lots alone.", **NEEDED)
    suspect_periods = listed(LabelField(), "The lots that seem to lack early returns.", **NEEDED)
    clean_shape = estimate("The Weibull shape without the suspect lots.", optional=True)


class ShapePointSchema(Schema):
    time = number("The age cut-off.", **NEEDED)
    shape = number("The Weibull shape from the returns up to that age.", **NEEDED)
    bounds = results.named(
        results.BoundsSchema, "The bounds of `shape`, under that name; null for given `shapes`.", **NEEDED
    )
    trend = number("a·ln(b·time).", **NEEDED)
    used = flag("Whether the trend was fitted to it.", **NEEDED)


class TrendPointSchema(Schema):
    time = number(**NEEDED)
    shape = number("a·ln(b·time).", **NEEDED)
    unreliability = number("The fraction failed by then; null for `shapes` without `scale`.", **NEEDED)
    bounds = results.named(results.BoundsSchema, "The bounds of `unreliability`, under that name.", **NEEDED)
    plain_unreliability = number("The same from one Weibull, fitted to the same returns.", **NEEDED)


class TrendForecastSchema(Schema):
    points = listed(TrendPointSchema, "By age, to the end of the warranty.", **NEEDED)
    failed_fraction = estimate("The share of units that fail under warranty.", optional=True)
    returns = estimate("Returns still to come from the units in the field. Null for `shapes`.", optional=True)
    plain_returns = number("The same from one Weibull, fitted to the same returns.", **NEEDED)


class WarrantyShapeTrendResult(ResultSchema):
    a = number("The product's constant in shape(t) = a·ln(b·t).", **NEEDED)
    b = number("The family's constant: as given, or fitted.", **NEEDED)
    bounds = results.named(results.BoundsSchema, "The bounds of `a` and `b`, where field data gives any.", **NEEDED)
    r_squared = number("The share of the shapes' variance that the trend explains; null if `b` is given.", **NEEDED)
    shapes = listed(ShapePointSchema, **NEEDED)
    in_family = flag("With `b`: whether later shapes follow the trend. Null if there are none.", **OR_NULL)
    forecast = nested(TrendForecastSchema, **NEEDED)


class PolicyCostSchema(Schema):
    claims_per_unit = estimate("Expected claims for each unit sold.")
    cost_per_unit = estimate("Expected cost for each unit sold.")
    total_cost = estimate("For `units`; null without it.", optional=True)


class PolicyLengthSchema(Schema):
    warranty_length = number(**NEEDED)
    failed_fraction = estimate("The share of units whose first failure is under warranty.")
    free_replacement = nested(PolicyCostSchema, "A new unit, covered for the rest of the warranty.", **NEEDED)
    pro_rata = nested(PolicyCostSchema, "A refund that falls evenly to nothing at the warranty's end.", **NEEDED)


class LongestWarrantySchema(Schema):
    free_replacement = estimate("Null `estimate`: no length is too long.")
    pro_rata = estimate("Null `estimate`: no length is too long.")


class WarrantyPolicyResult(ResultSchema):
    lengths = listed(PolicyLengthSchema, "One for each of `warranty_lengths`.", **NEEDED)
    longest_warranty = nested(LongestWarrantySchema, "That meets every target; null without one.", **OR_NULL)
