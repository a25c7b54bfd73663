"""POST /v1/warranty/backtests."""

import math
from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields
from service.operations.warranty import examples
from service.operations.warranty.field_data import INPUTS, NoLifeData, field_data
from service.operations.warranty.forecasting import (
    ForecastChoices,
    exclusion_of,
    forecast_seconds,
    plan_of,
    unused_settings,
    with_calendar,
)
from service.operations.warranty.schemas import WarrantyBacktestResult
from service.reliability.errors import NotEstimable, Notice
from service.reliability.progress import Progress, within
from service.reliability.warranty.backtest import default_cutoffs, outcome, replay
from service.reliability.warranty.chart import NevadaChart


class WarrantyBacktestRequest(ForecastChoices):
    data = NoLifeData()
    horizon = fields.Whole("Periods to forecast from each cut-off.", least=1, limit="horizon", load_default=3)
    cutoffs = fields.Items(
        fields.Whole(least=1), "Periods of history to keep; by default up to twelve, spread evenly.", fewest=1
    )

    @post_load(pass_original=True)
    def _read(self, request: Request, body: Any, **_: Any) -> Request:
        plan = plan_of(request, body)
        request["field"] = field_data(request, body, ("lots", "records"))
        request["options"] = with_calendar(plan, request)
        chart, horizon = request["field"].history, request["horizon"]
        exclusion_of(request, chart)
        last = chart.periods - horizon
        if last < 1:
            raise ValidationError(f"Must be shorter than the history, which has {chart.periods} periods.", "horizon")
        cutoffs = request.setdefault("cutoffs", default_cutoffs(chart.periods, horizon))
        message = f"Leaves less than a horizon of the {chart.periods} periods to compare with. The latest is {last}."
        if errors := {index: [message] for index, cutoff in enumerate(cutoffs) if cutoff > last}:
            raise ValidationError({"cutoffs": errors})
        return request


def run(request: Request, progress: Progress) -> Result:
    chart, cutoffs = request["field"].history, request["cutoffs"]
    rows = [
        _replayed(request, chart, cutoff, within(progress, index / len(cutoffs), (index + 1) / len(cutoffs)))
        for index, cutoff in enumerate(cutoffs)
    ]
    made = [row for row in rows if row["skipped"] is None]
    if not made:
        raise NotEstimable(f"No cut-off allows a forecast. At {rows[-1]['cutoff']}: {rows[-1]['skipped']}")
    errors = [abs(row["error"]) for row in made if row["error"] is not None]
    actual = sum(row["actual"] for row in made)
    return {
        "cutoffs": rows,
        "mape": np.mean(errors) if errors else None,
        "bias": sum(row["forecast"] for row in made) / actual - 1 if actual else None,
        "coverage": np.mean([row["covered"] for row in made]),
        "settings": unused_settings(request["options"]),
        "warnings": [*request["field"].notices, *_notices(request, len(rows) - len(made), len(made) - len(errors))],
    }


def _replayed(request: Request, chart: NevadaChart, cutoff: int, progress: Progress) -> Result:
    plan, horizon = request["options"], request["horizon"]
    actual = int(outcome(chart, cutoff, horizon))
    row = {"cutoff": cutoff, "period": chart.calendar.label(cutoff - 1), "actual": actual}
    try:
        found = replay(chart, cutoff, horizon, plan, exclusion_of(request, chart), progress)
    except NotEstimable as error:
        absent = dict.fromkeys(("forecast", "error", "covered", "spares", "distribution"))
        return (
            row
            | absent
            | {"bounds": {"forecast": results.bounds_json(math.nan, math.nan, plan.level)}, "skipped": str(error)}
        )
    estimate, lower, upper = (float(part[-1]) for part in found.prediction.cumulative)
    return row | {
        "forecast": estimate,
        "bounds": {"forecast": results.bounds_json(lower, upper, plan.level)},
        "error": estimate / actual - 1 if actual else None,
        "covered": (plan.level.sides == "upper" or lower <= actual)
        and (plan.level.sides == "lower" or actual <= upper),
        "spares": int(found.prediction.spares),
        "distribution": found.selection.family.name,
        "skipped": None,
    }


def _notices(request: Request, skipped: int, empty: int) -> list[Notice]:
    notices = []
    if skipped:
        message = f"{skipped} of the cut-offs allow no forecast, and count in no summary. `skipped` says why."
        notices.append(Notice("cutoffs_skipped", message))
    if empty:
        notices.append(
            Notice("no_returns", f"Nothing came back after {empty} of the cut-offs, which `mape` leaves out.")
        )
    if unused := [f"`{name}`" for name in ("future_shipments", "cost_per_return") if request[name]]:
        message = (
            f"A backtest counts returns from the lots shipped by each cut-off, and has no use for {', '.join(unused)}."
        )
        notices.append(Notice("unused_member", message))
    if "model" in request:
        message = "A `model` that was fitted to this same history has seen the outcomes, which flatters the backtest."
        notices.append(Notice("given_model", message))
    return notices


OPERATION = Operation(
    path="/v1/warranty/backtests",
    summary="Replay the forecast from earlier cut-offs, and measure its error and coverage",
    request_schema=WarrantyBacktestRequest,
    result_schema=WarrantyBacktestResult,
    run=run,
    cost=lambda request: 0.7 * len(request["cutoffs"]) * forecast_seconds(request),
    examples=examples.BACKTESTS,
    inputs=INPUTS,
    layouts=("nevada_chart", "records"),
)
