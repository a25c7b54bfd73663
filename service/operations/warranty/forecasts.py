"""POST /v1/warranty/forecasts."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from marshmallow import post_load

from service.operations.legacy import Operation, Request, Result, model_json, results
from service.operations.legacy.fitting import fit_json
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.operations.warranty import examples
from service.operations.warranty.field_data import INPUTS, excluded_lots, field_data, refuse_members
from service.operations.warranty.forecasting import (
    ForecastChoices,
    exclusion_of,
    forecast_seconds,
    plan_of,
    unused_settings,
    with_calendar,
)
from service.operations.warranty.schemas import WarrantyForecastResult
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators.estimator import Fit
from service.reliability.likelihood import log_likelihood
from service.reliability.progress import Progress
from service.reliability.types import Mask
from service.reliability.warranty.cautions import cautions, fitted_returns
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import WarrantyFleet
from service.reliability.warranty.forecast import Plan, ReturnsForecast, forecast
from service.reliability.warranty.outliers import Outlier
from service.reliability.warranty.periods import Calendar
from service.reliability.warranty.prediction import Projection


class WarrantyForecastRequest(ForecastChoices):
    data = LifeDataField("Life data, whose suspensions are the units still in the field.")
    period_length = fields.Number(
        "With `data` or a `model` alone: the length of a period in their unit of time, by default 1.",
        least=LEAST_AGE,
        most=GREATEST_AGE,
    )
    probabilities = fields.probabilities()
    times = fields.times("Ages at which `fit` reports reliability.")

    @post_load(pass_original=True)
    def _read(self, request: Request, body: Any, **_: Any) -> Request:
        plan = plan_of(request, body)
        needed = not ("model" in request and request["future_shipments"])
        request["field"] = field = field_data(request, body, ("lots", "records", "data"), needed=needed)
        request["options"] = with_calendar(plan, request)
        if isinstance(field.history, NevadaChart):
            refuse_members(request, ("period_length",), "Does not apply to lots or records, whose ages are in periods.")
            excluded_lots(request, field.history)
        else:
            request.setdefault("period_length", 1.0)
        if "data" in request and not isinstance(plan.source, Model) and (plan.source is None or plan.source.positive):
            refuse_failure_at_zero(request["data"], body["data"], request["distribution"])
        return request


def run(request: Request, progress: Progress) -> Result:
    plan, (history, clock, notices, _, unwatched), horizon = request["options"], request["field"], request["horizon"]
    shipments, notices = request["future_shipments"][:horizon], list(notices)
    if len(shipments) < len(request["future_shipments"]):
        notices.append(Notice("shipments_past_horizon", "`future_shipments` past the horizon add nothing to it."))
    fleet = WarrantyFleet.of(history, clock, horizon, shipments, request.get("period_length", 1.0), unwatched)
    chart, excluded = None, np.zeros(0, bool)
    if isinstance(history, NevadaChart):
        chart, excluded = history, exclusion_of(request, history).lots(history)
        history = chart.only(~excluded) if excluded.any() else chart
        notices += _exclusion_notices(chart, excluded)
    found = forecast(history, fleet, clock, plan, progress)
    fit, doubts = _fit_json(found, plan, request)
    by_lot, flagged = _lots_and_history(found, chart, excluded, plan.level)
    settings = {**unused_settings(plan), **(found.fit.settings if found.fit else {})}
    return {
        "model": model_json(found.model),
        "fit": fit,
        "selection": {
            "distribution": found.selection.family.name,
            "reason": found.selection.reason,
            "candidates": [asdict(candidate) for candidate in found.selection.candidates],
        },
        **_periods_json(found, chart, request["cost_per_return"], plan.level),
        "model_total": found.model_periods.sum(),
        "spares": int(found.prediction.spares),
        "at_risk": fleet.covered.sum(),
        **by_lot,
        "uncertainty": _uncertainty_json(found.projection) if found.projection else [],
        "backtest": _backtest_json(found, chart) if chart else None,
        "retirement_rate": found.rate.retiring_share if found.fit and found.projection else 0.0,
        "settings": settings,
        "warnings": [*notices, *cautions(found, plan), *flagged, *doubts, *_reserve_notices(request, fleet)],
    }


def _exclusion_notices(chart: NevadaChart, excluded: Mask) -> list[Notice]:
    if not excluded.any():
        return []
    message = (
        f"{excluded.sum()} of {chart.lots} lots were left out of the fit; `lots` marks them. "
        "Their survivors are forecast like those of a typical lot."
    )
    return [Notice("lots_excluded", message)]


def _fit_json(found: ReturnsForecast, plan: Plan, request: Request) -> tuple[Result | None, list[Notice]]:
    data, model = found.data, found.model
    if not data.rows:
        return None, []
    fit = found.fit or Fit(model, float(log_likelihood(model.family, data.sample, model.theta)[0]), DeltaBounds(model))
    options = replace(plan.options, level=Level(plan.level.confidence))
    document, doubts = fit_json(fit, data, options, request["probabilities"], request["times"])
    # A life with a long tail has no finite mean, and may never reach a quantile. The forecast needs neither.
    for life in (document["mean_life"], *document["quantiles"]):
        if life["estimate"] == np.inf:
            life["estimate"] = None
    # A calibrated rate bends to the returns, so the family's misfit says nothing of the forecast's.
    return document, [doubt for doubt in doubts if not (found.fit and found.projection and doubt.code == "poor_fit")]


def _reserve_notices(request: Request, fleet: WarrantyFleet) -> list[Notice]:
    if request["cost_per_return"] is None:
        return []
    outlasting = fleet.units[fleet.age + fleet.horizon * fleet.step < fleet.limit].sum()
    later = f", and stops while {outlasting:,.0f} units are still under warranty" if outlasting else ""
    message = (
        f"This cost is not a whole warranty reserve: it counts each unit's first return only, at one price{later}. "
        "For a figure to book, send the sales and the claims to /v1/warranty/reserves."
    )
    return [Notice("not_a_whole_reserve", message)]


def _backtest_json(found: ReturnsForecast, chart: NevadaChart) -> Result | None:
    if not (found.fit and found.projection and found.projection.calibration.replays):
        return None
    calibration, timeline = found.projection.calibration, found.rate.timeline
    levels = -(-timeline.horizon // timeline.width)
    rows = [
        {
            "cutoff": (cutoff := timeline.now - replay.actual.size * timeline.width),
            "period": chart.calendar.label(cutoff - 1),
            "periods": replay.actual[:levels].size * timeline.width,
            "actual": round(replay.actual[:levels][-1]),
            "forecast": replay.expected[:levels][-1],
        }
        for replay in calibration.replays
    ]
    actual, missed = sum(row["actual"] for row in rows), sum(abs(row["forecast"] - row["actual"]) for row in rows)
    width, freedom = calibration.at(np.array(levels))
    return {
        "cutoffs": rows,
        "error": missed / actual if actual else None,
        "width": width,
        "degrees_of_freedom": freedom,
    }


def _periods_json(found: ReturnsForecast, chart: NevadaChart | None, price: float | None, level: Level) -> Result:
    def costs(counts: Estimates) -> list[Any]:
        if price is None:
            return [None] * counts.estimate.size
        return results.estimates_json(Estimates(*(price * part for part in counts)), level)

    returns, cumulative, horizon = found.prediction.periods, found.prediction.cumulative, found.model_periods.size
    labels = chart.calendar.labels(chart.periods, chart.periods + horizon) if chart else [None] * horizon
    running = results.estimates_json(cumulative, level)
    columns = zip(labels, results.estimates_json(returns, level), running, costs(returns), strict=True)
    return {
        "periods": [
            {"index": index, "period": label, "returns": own, "cumulative": so_far, "cost": cost}
            for index, (label, own, so_far, cost) in enumerate(columns, 1)
        ],
        "total": running[-1],
        "total_cost": costs(cumulative)[-1],
    }


def _lots_and_history(
    found: ReturnsForecast, chart: NevadaChart | None, excluded: Mask, level: Level
) -> tuple[Result, list[Notice]]:
    fleet = found.rate.fleet
    calendar, now = (chart.calendar, chart.periods) if chart else (Calendar(), 0)
    lots: list[Result] = []
    history: list[Result] = []
    if chart:
        past = fitted_returns(chart, found)
        cells, retired = chart.recorded, np.bincount(chart.lot, chart.retired, chart.lots)
        by_period = np.bincount(cells.lot + cells.offset, cells.returns, now)
        for index, (observed, fitted) in enumerate(zip(by_period.tolist(), past.periods.tolist(), strict=True)):
            history.append({"index": index + 1 - now, "period": calendar.label(index), **_compared(observed, fitted)})
        for index, label in enumerate(chart.labels):
            lot = {"period": label, "shipped": int(chart.shipped[index]), "future": False, "excluded": excluded[index]}
            lots.append(lot | _compared(cells.returned[index], past.lots[index]) | {"retired": int(retired[index])})
    for index, units in enumerate(fleet.units[fleet.fielded :].tolist()):
        lot = {"period": calendar.label(now + index), "shipped": int(units), "future": True, "excluded": False}
        lots.append(lot | _compared(0, 0.0) | {"retired": 0})
    covered = fleet.covered[fleet.units.size - len(lots) :].tolist()
    for lot, units, returns in zip(lots, covered, results.estimates_json(found.prediction.cohorts, level), strict=True):
        lot.update(at_risk=int(units), returns=returns)

    flags = [
        _flag(kind, rows, outlier)
        for kind, rows, outliers in zip(("lot", "period"), (lots, history), found.rate.outliers, strict=True)
        for outlier in outliers
    ]
    return {"lots": lots, "history": history, "flags": flags}, _flag_notices(flags)


def _compared(observed: float, fitted: float) -> Result:
    return {"observed": int(observed), "fitted": fitted, "flag": None}


def _flag(kind: str, rows: list[Result], outlier: Outlier) -> Result:
    """Mark the row, and describe it."""
    rows[outlier.place]["flag"] = outlier.direction
    return {
        "kind": kind,
        "index": outlier.place,
        "period": rows[outlier.place]["period"],
        "direction": outlier.direction,
        "observed": int(outlier.observed),
        "expected": outlier.expected,
        "ratio": outlier.observed / outlier.expected,
        "p_value": outlier.p_value,
    }


def _flag_notices(flags: list[Result]) -> list[Notice]:
    notices = []
    for kind in ("lot", "period"):
        own = sorted((flag for flag in flags if flag["kind"] == kind), key=lambda flag: flag["p_value"])
        if named := [f"{flag['period'] or flag['index']} ({flag['ratio']:.2g} times the usual)" for flag in own]:
            more = f", and {len(named) - 5} more in `flags`" if len(named) > 5 else ""
            notices.append(Notice(f"unusual_{kind}s", f"Returns stand out in {kind} {', '.join(named[:5])}{more}."))
    return notices


def _uncertainty_json(projection: Projection) -> list[Result]:
    parts = projection.contributions()
    total = sum(part.variance for part in parts)
    return [
        {
            "source": part.source,
            "share": part.variance / total if total else 0.0,
            "standard_deviation": np.sqrt(part.variance),
            "log_sd": part.log_sd,
        }
        for part in parts
    ]


OPERATION = Operation(
    path="/v1/warranty/forecasts",
    summary="Forecast returns, their cost and the spares to stock, with bounds on what will really be seen",
    request_schema=WarrantyForecastRequest,
    result_schema=WarrantyForecastResult,
    run=run,
    cost=forecast_seconds,
    examples=examples.FORECASTS,
    inputs=INPUTS,
    layouts=("nevada_chart", "records", "life_data"),
)
