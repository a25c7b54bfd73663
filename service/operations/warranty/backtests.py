"""POST /v1/warranty/backtests."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.requests import member, optional
from service.operations.schemas.results import Bounds, Result
from service.operations.warranty import examples
from service.operations.warranty.forecasting import ForecastChoices, forecast_seconds
from service.operations.warranty.lots_field import label_or_null
from service.reliability.errors import NotEstimable, Notice
from service.reliability.progress import Progress, within
from service.reliability.warranty.backtest import default_cutoffs, outcome, replay
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.periods import Label


class WarrantyBacktestRequest(ForecastChoices):
    horizon: int = member(
        fields.Whole("Periods to forecast from each cut-off.", least=1, limit="horizon", load_default=3)
    )
    cutoffs: list[int] | None = optional(
        fields.Items(
            fields.Whole(least=1), "Periods of history to keep; by default up to twelve, spread evenly.", fewest=1
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        request = self.planned(body, ("lots", "records"))
        chart = request.chart
        assert chart
        request.excluded_lots(chart)
        if (last := chart.periods - self.horizon) < 1:
            message = f"Must be shorter than the history, which has {chart.periods} periods."
            raise ValidationError(Mendable(message), "horizon")
        cutoffs = self.cutoffs or default_cutoffs(chart.periods, self.horizon)
        message = (
            f"This cut-off is too late: a full `horizon` must follow it within the history of {chart.periods} periods. "
            f"The latest possible cut-off is {last}."
        )
        if errors := {index: [message] for index, cutoff in enumerate(cutoffs) if cutoff > last}:
            raise ValidationError({"cutoffs": errors})
        return replace(request, cutoffs=cutoffs)


class BacktestCutoff(JsonObject, component="Cutoff"):
    cutoff: Annotated[int, "The number of periods of history from which this forecast was made."]
    period: Annotated[Label | None, label_or_null("The last of them.")]
    actual: Annotated[int, "The returns that followed within the horizon, from the lots shipped by then."]
    forecast: Annotated[float | None, "The returns that were expected; null if no forecast could be made."]
    bounds: Annotated[dict[str, Bounds], "The bounds of `forecast`, under that name."]
    error: Annotated[float | None, "(forecast − actual)/actual; null if nothing came back."]
    covered: Annotated[bool | None, "Whether `actual` lies within the bounds."]
    spares: Annotated[int | None, "The stock that would have been advised."]
    distribution: Annotated[str | None, "The family that was used."]
    skipped: Annotated[str | None, "Why no forecast could be made; otherwise null."]


class WarrantyBacktestResult(Result):
    cutoffs: list[BacktestCutoff]
    mape: Annotated[float | None, "The mean absolute `error`, as a fraction."]
    bias: Annotated[float | None, "The sum of the forecasts divided by the sum of the actual returns, less 1."]
    coverage: Annotated[float, "The share of the forecasts whose bounds contained the actual returns."]


def run(request: WarrantyBacktestRequest, progress: Progress) -> WarrantyBacktestResult:
    chart, cutoffs = request.chart, request.cutoffs
    assert chart and cutoffs
    rows = [
        _replayed(request, chart, cutoff, within(progress, index / len(cutoffs), (index + 1) / len(cutoffs)))
        for index, cutoff in enumerate(cutoffs)
    ]
    made = [row for row in rows if row.skipped is None]
    if not made:
        raise NotEstimable(
            f"No forecast could be made at any cut-off. At cut-off {rows[-1].cutoff}: {rows[-1].skipped}"
        )
    errors = [abs(row.error) for row in made if row.error is not None]
    actual = sum(row.actual for row in made)
    return WarrantyBacktestResult(
        cutoffs=rows,
        mape=float(np.mean(errors)) if errors else None,
        bias=sum(row.forecast or 0 for row in made) / actual - 1 if actual else None,
        coverage=sum(bool(row.covered) for row in made) / len(made),
        warnings=[*request.field_data.notices, *_notices(request, len(rows) - len(made), len(made) - len(errors))],
    )


def _replayed(request: WarrantyBacktestRequest, chart: NevadaChart, cutoff: int, progress: Progress) -> BacktestCutoff:
    level, actual = request.level, int(outcome(chart, cutoff, request.horizon))
    found, skipped, estimate, lower, upper = None, None, math.nan, math.nan, math.nan
    try:
        found = replay(chart, cutoff, request.horizon, request.plan, request.exclusion(chart), progress)
        estimate, lower, upper = (float(part[-1]) for part in found.prediction.cumulative)
    except NotEstimable as error:
        skipped = str(error)
    covered = (level.sides == "upper" or lower <= actual) and (level.sides == "lower" or actual <= upper)
    return BacktestCutoff(
        cutoff=cutoff,
        period=chart.calendar.label(cutoff - 1),
        actual=actual,
        forecast=estimate if found else None,
        bounds={"forecast": Bounds.of(lower, upper, level)},
        error=estimate / actual - 1 if found and actual else None,
        covered=covered if found else None,
        spares=int(found.prediction.spares) if found else None,
        distribution=found.selection.family.name if found else None,
        skipped=skipped,
    )


def _notices(request: WarrantyBacktestRequest, skipped: int, empty: int) -> Iterator[Notice]:
    if skipped:
        message = (
            f"No forecast could be made at {skipped} of the cut-offs, so they are left out of the summary. Each one's "
            "`skipped` gives the reason."
        )
        yield Notice("cutoffs_skipped", message)
    if empty:
        yield Notice(
            "no_returns",
            f"There were no returns after {empty} of the cut-offs. Those cut-offs are left out of `mape`, the mean "
            "absolute percentage error.",
        )
    if unused := [f"`{name}`" for name in ("future_shipments", "cost_per_return") if getattr(request, name)]:
        message = (
            f"A backtest counts returns from the lots shipped by each cut-off, so it does not use {', '.join(unused)}."
        )
        yield Notice("unused_member", message)
    if request.model:
        message = (
            "If the `model` was fitted to this same history, it already reflects the returns being forecast. The "
            "backtest then looks more accurate than a real forecast would be."
        )
        yield Notice("given_model", message)


OPERATION = Operation(
    path="/v1/warranty/backtests",
    summary="Replay the forecast from earlier cut-offs, and measure its error and coverage",
    run=run,
    title="Backtest of a forecast",
    main_options=("as_of", "horizon", "cutoffs"),
    cost=lambda request: 0.7 * len(request.cutoffs or ()) * forecast_seconds(request),
    examples=examples.BACKTESTS,
    layouts=("nevada_chart", "records"),
    model_version="4",
)
