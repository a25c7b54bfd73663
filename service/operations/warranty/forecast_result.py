"""The result of /v1/warranty/forecasts."""

from typing import Annotated

from service.operations.json_objects import InJson, JsonObject
from service.operations.schemas.fitting import FitSummary
from service.operations.schemas.results import Estimate, Result
from service.operations.warranty.lots_field import PeriodLabel, label_or_null
from service.reliability.distributions.model import Model
from service.reliability.warranty.periods import Label


class WarrantyCandidate(JsonObject):
    distribution: str
    aic: float
    weight: Annotated[float, "Its Akaike weight among the candidates."]


class WarrantySelection(JsonObject):
    distribution: Annotated[str, "The family in use."]
    reason: Annotated[str, "Why this family is used, in words."]
    candidates: Annotated[
        list[WarrantyCandidate], "The families that `auto` compared, with the best first. Without `auto`, it is empty."
    ]


class ForecastPeriod(JsonObject):
    index: Annotated[int, "1 for the first period of the forecast."]
    period: PeriodLabel
    returns: Annotated[Estimate, "Returns in this period."]
    cumulative: Annotated[Estimate, "Returns from the start of the forecast to the end of this period."]
    cost: Annotated[Estimate | None, "The cost of this period's returns. It is null without `cost_per_return`."]


class PastReturns(JsonObject):
    observed: Annotated[int, "Returns on record."]
    fitted: Annotated[float, "The returns that the model alone expects of the units that were at risk."]
    flag: Annotated[str | None, "`high` or `low` if it stands out from the others; otherwise null."]


class HistoryPeriod(PastReturns):
    index: Annotated[int, "0 for the last period of history, −1 for the one before, and so on.", InJson.FIRST]
    period: Annotated[PeriodLabel, InJson.FIRST]


class ForecastLot(PastReturns):
    period: Annotated[PeriodLabel, InJson.FIRST]
    shipped: Annotated[float, InJson.FIRST]
    future: Annotated[bool, "Whether it comes from `future_shipments`.", InJson.FIRST]
    excluded: Annotated[bool, "Whether it was left out of the fit.", InJson.FIRST]
    retired: Annotated[int, "Its units that left service without failing."] = 0
    at_risk: Annotated[float, "Its survivors that are under warranty during the horizon."]
    returns: Annotated[Estimate, "Its returns over the whole horizon."]


class FlaggedReturns(JsonObject, component="Outlier"):
    kind: Annotated[str, "`lot` or `period`."]
    index: Annotated[int, "Its place in `lots` or in `history`, from 0."]
    period: PeriodLabel
    direction: Annotated[str, "`high` or `low`."]
    observed: int
    expected: Annotated[float, "For a typical lot of its size and age, or a typical period with the same lots."]
    ratio: Annotated[float, "Observed over expected."]
    p_value: Annotated[float, "The chance of a count this extreme, given how much the others vary."]


class UncertaintySource(JsonObject):
    source: Annotated[
        str, "`count_noise`, `parameter_error`, `overdispersion`, `lot_effects`, `calendar_effects` or `model_doubt`."
    ]
    share: Annotated[float, "Its share of the total's variance."]
    standard_deviation: Annotated[float, "The square root of the variance that it adds, in returns."]
    log_sd: Annotated[float | None, "For overdispersion, lots and the calendar: the spread of the log rate of returns."]


class EarlierForecast(JsonObject, component="Replay"):
    cutoff: Annotated[int, "The number of periods of history from which this earlier forecast was made."]
    period: Annotated[Label | None, label_or_null("The last of them.")]
    periods: Annotated[int, "The number of periods that were forecast: the horizon, or as much of it as has passed."]
    actual: Annotated[int, "The returns that followed, from the lots shipped by then."]
    forecast: Annotated[float, "The returns that the earlier forecast expected."]


class OwnBacktest(JsonObject):
    cutoffs: Annotated[
        list[EarlierForecast],
        "The earlier forecasts, with the oldest first. Each is fitted again, but takes the variation between lots "
        "and periods from the whole chart.",
    ]
    error: Annotated[float | None, "The sum of the absolute errors over the sum of the outcomes."]
    width: Annotated[
        float, "The factor by which those errors multiply the model's own standard deviation, in the total's bounds."
    ]
    degrees_of_freedom: Annotated[
        float, "The degrees of freedom of the Student's t distribution that the total's bounds follow."
    ]


class WarrantyForecastResult(Result):
    model: Annotated[Model, "The fitted or given life distribution."]
    fit: Annotated[FitSummary | None, "As /v1/fits gives it, or the given `model` held to the data. Null with none."]
    selection: Annotated[WarrantySelection, "Which family is used, and why."]
    periods: Annotated[list[ForecastPeriod], "One for each period of the horizon."]
    total: Annotated[Estimate, "Returns over the horizon."]
    total_cost: Annotated[
        Estimate | None, "The cost of the returns over the horizon. It is null without `cost_per_return`."
    ]
    model_total: Annotated[float, "The total that the model alone expects, with no lot, calendar or age effect."]
    spares: Annotated[int, "The stock that meets every return in the horizon, with probability `service_level`."]
    at_risk: Annotated[float, "Units under warranty during the horizon, future shipments included."]
    lots: Annotated[list[ForecastLot], "Each lot, then each future shipment. Life `data` has no lots."]
    history: Annotated[list[HistoryPeriod], "Past returns by calendar period. Empty for life `data`."]
    flags: Annotated[list[FlaggedReturns], "Lots and periods whose returns stand out."]
    uncertainty: Annotated[list[UncertaintySource], "What the total's bounds are made of. Empty for `poisson`."]
    # Results stored in format 1 lack these two, and each lot's `retired`.
    backtest: Annotated[
        OwnBacktest | None,
        "How this forecast has done on this product. Null for `poisson`, a given `model`, or too short a history.",
        InJson.ALWAYS,
    ] = None
    retirement_rate: Annotated[float, "The share of units that the forecast takes to retire in its first period."] = 0.0
