"""POST /v1/warranty/forecasts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self, cast

import numpy as np

from service.operations.operation import Operation
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.fitting import FitSummary, summarise_fit
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Estimate, Quantile, rows_of
from service.operations.warranty import examples
from service.operations.warranty.field_data import refuse_members
from service.operations.warranty.forecast_result import (
    EarlierForecast,
    FlaggedReturns,
    ForecastLot,
    ForecastPeriod,
    HistoryPeriod,
    OwnBacktest,
    UncertaintySource,
    WarrantyCandidate,
    WarrantyForecastResult,
    WarrantySelection,
)
from service.operations.warranty.forecasting import ForecastChoices, forecast_seconds
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Level
from service.reliability.data.life_data import LifeData
from service.reliability.errors import Notice, Refusal, Remedy
from service.reliability.estimators.estimator import Fit
from service.reliability.likelihood import log_likelihood
from service.reliability.progress import Progress, no_progress
from service.reliability.stacks import only, or_refusal, unless_refused
from service.reliability.types import Mask
from service.reliability.warranty.cautions import cautions, fitted_returns
from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.fleet import WarrantyFleet
from service.reliability.warranty.forecast import ForecastTask, ReturnsForecast, forecast_all
from service.reliability.warranty.outliers import Outlier
from service.reliability.warranty.periods import Calendar, Label
from service.reliability.warranty.prediction import ReturnsProjection
from service.reliability.warranty.return_rate import fit_together


class WarrantyForecastRequest(LifeRequest, ForecastChoices):
    data: LifeData | None = optional(
        LifeDataField("Life data, whose suspensions are the units still in the field."), echoed=False
    )
    period_length: float | None = optional(
        fields.Number(
            "With `data` or a `model` alone: the length of a period in their unit of time, by default 1.",
            least=LEAST_AGE,
            most=GREATEST_AGE,
        )
    )
    times: list[float] = member(fields.times("Ages at which `fit` reports reliability."))

    def resolved(self, body: Mapping[str, Any]) -> Self:
        request = self.planned(body, ("lots", "records", "data"), needed=not (self.model and self.future_shipments))
        if request.chart:
            refuse_members(body, ("period_length",), "Does not apply to lots or records, whose ages are in periods.")
            request.excluded_lots(request.chart)
            return request
        if self.data is not None and not self.model and self.family.positive:
            refuse_failure_at_zero(self.data, body["data"], self.distribution)
        return replace(request, period_length=self.period_length or 1.0)


class _Prepared(NamedTuple):
    request: WarrantyForecastRequest
    task: ForecastTask
    excluded: Mask  # the lots that are left out of the fit
    notices: list[Notice]


def run(request: WarrantyForecastRequest, progress: Progress) -> WarrantyForecastResult:
    return only(run_all([request], progress))


def run_all(
    requests: Sequence[WarrantyForecastRequest], progress: Progress = no_progress
) -> list[WarrantyForecastResult | Refusal]:
    def results(prepared: list[_Prepared]) -> list[WarrantyForecastResult | Refusal]:
        forecasts = forecast_all([own.task for own in prepared], progress)
        # A chart's outliers come from its fitted rate, even if the forecast does not.
        fit_together([it.rate for it in forecasts if not isinstance(it, Refusal) and it.rate.chart])
        pairs = zip(prepared, forecasts, strict=True)
        return [found if isinstance(found, Refusal) else or_refusal(_result, own, found) for own, found in pairs]

    return unless_refused(results, [or_refusal(_prepared, request) for request in requests])


def _prepared(request: WarrantyForecastRequest) -> _Prepared:
    (history, clock, notices, _, unwatched), plan, chart = request.field_data, request.plan, request.chart
    shipments, notices = request.future_shipments[: request.horizon], list(notices)
    if len(shipments) < len(request.future_shipments):
        message = "Some `future_shipments` come after the end of the `horizon`, so they do not affect the forecast."
        notices.append(Notice("shipments_past_horizon", message, (Remedy("Lengthen the horizon", ask="horizon"),)))
    fleet = WarrantyFleet.of(history, clock, request.horizon, shipments, request.period_length or 1.0, unwatched)
    excluded = request.exclusion(chart).lots(chart) if chart else np.zeros(0, bool)
    if chart and excluded.any():
        history = chart.only(~excluded)
        message = (
            f"{excluded.sum()} of {chart.lots} lots were left out of the fit, and are marked in `lots`. Their units "
            "still in service are forecast like those of a typical lot."
        )
        notices.append(Notice("lots_excluded", message))
    return _Prepared(request, ForecastTask(history, fleet, clock, plan), excluded, notices)


def _result(prepared: _Prepared, found: ReturnsForecast) -> WarrantyForecastResult:
    request, (_, fleet, _, plan), excluded, notices = prepared
    chart = request.chart
    fit, about_fit = _fit_summary(found, request)
    periods = _periods(found, chart, request.cost_per_return, plan.level)
    lots, past = _lots_and_history(found, chart, excluded, plan.level)
    flags = [*_flags("lot", lots, found.rate.outliers[0]), *_flags("period", past, found.rate.outliers[1])]
    notices += [*cautions(found, plan), *_flag_notices(flags), *about_fit, *_reserve_notices(request, fleet)]
    return WarrantyForecastResult(
        model=found.model,
        fit=fit,
        selection=WarrantySelection(
            distribution=found.selection.family.name,
            reason=found.selection.reason,
            candidates=[WarrantyCandidate(**vars(candidate)) for candidate in found.selection.candidates],
        ),
        periods=periods,
        total=periods[-1].cumulative,
        total_cost=None if request.cost_per_return is None else periods[-1].cumulative.times(request.cost_per_return),
        model_total=found.model_periods.sum(),
        spares=int(found.prediction.spares),
        at_risk=fleet.covered.sum(),
        lots=lots,
        history=past,
        flags=flags,
        uncertainty=_uncertainty(found.projection) if found.projection else [],
        backtest=_own_backtest(found, chart) if chart else None,
        retirement_rate=found.rate.retiring_share if found.fit and found.projection else 0.0,
        settings=dict(found.fit.settings) if found.fit else {},
        warnings=notices,
    )


def _fit_summary(found: ReturnsForecast, request: WarrantyForecastRequest) -> tuple[FitSummary | None, list[Notice]]:
    data, model = found.data, found.model
    if not data.rows:
        return None, []
    fit = found.fit or Fit(model, float(log_likelihood(model.family, data.sample, model.theta)[0]), DeltaBounds(model))
    options = replace(request.plan.options, level=Level(request.confidence))
    # /v1/comparisons takes no lots or records, and would not choose as a forecast does.
    changed = "model" if request.model else "distribution"
    summary, notices = summarise_fit(fit, data, options, request, Remedy(f"Try another {changed}", ask=changed))
    # A life with a long tail has no finite mean, and may never reach a quantile. The forecast needs neither.
    mean, *quantiles = (
        replace(life, estimate=None) if life.estimate == np.inf else life
        for life in (summary.mean_life, *summary.quantiles)
    )
    # A calibrated rate bends to the returns, so the family's misfit says nothing of the forecast's.
    notices = [notice for notice in notices if not (found.fit and found.projection and notice.code == "poor_fit")]
    return replace(summary, mean_life=mean, quantiles=cast(list[Quantile], quantiles)), notices


def _reserve_notices(request: WarrantyForecastRequest, fleet: WarrantyFleet) -> list[Notice]:
    if request.cost_per_return is None:
        return []
    outlasting = fleet.units[fleet.age + fleet.horizon * fleet.step < fleet.limit].sum()
    later = f" The forecast also ends while {outlasting:,.0f} units are still under warranty." if outlasting else ""
    message = (
        "This cost is not a whole warranty reserve. It counts only each unit's first return, and gives every return "
        f"the same cost.{later} For a figure to book, send the sales and the claims to /v1/warranty/reserves."
    )
    return [Notice("not_a_whole_reserve", message, (Remedy("Compute a reserve", path="/v1/warranty/reserves"),))]


def _own_backtest(found: ReturnsForecast, chart: NevadaChart) -> OwnBacktest | None:
    if not (found.fit and found.projection and found.projection.calibration.replays):
        return None
    calibration, timeline = found.projection.calibration, found.rate.timeline
    levels = -(-timeline.horizon // timeline.width)
    rows = [
        EarlierForecast(
            cutoff=(cutoff := timeline.now - replay.actual.size * timeline.width),
            period=chart.calendar.label(cutoff - 1),
            periods=replay.actual[:levels].size * timeline.width,
            actual=round(replay.actual[:levels][-1]),
            forecast=replay.expected[:levels][-1],
        )
        for replay in calibration.replays
    ]
    actual, missed = sum(row.actual for row in rows), sum(abs(row.forecast - row.actual) for row in rows)
    width, degrees = map(float, calibration.at(np.array(levels)))
    return OwnBacktest(cutoffs=rows, error=missed / actual if actual else None, width=width, degrees_of_freedom=degrees)


def _periods(
    found: ReturnsForecast, chart: NevadaChart | None, price: float | None, level: Level
) -> list[ForecastPeriod]:
    returns, horizon = Estimate.rows(found.prediction.periods, level), found.model_periods.size
    return rows_of(
        ForecastPeriod,
        index=range(1, horizon + 1),
        period=chart.calendar.labels(chart.periods, chart.periods + horizon) if chart else [None] * horizon,
        returns=returns,
        cumulative=Estimate.rows(found.prediction.cumulative, level),
        cost=[None if price is None else count.times(price) for count in returns],
    )


def _lots_and_history(
    found: ReturnsForecast, chart: NevadaChart | None, excluded: Mask, level: Level
) -> tuple[list[ForecastLot], list[HistoryPeriod]]:
    """The lots that were shipped come first, and those still to ship after them."""
    fleet = found.rate.fleet
    calendar, now, shipped = (chart.calendar, chart.periods, chart.lots) if chart else (Calendar(), 0, 0)
    future = fleet.units[fleet.fielded :]
    lot_flags, period_flags = ({it.place: it.direction for it in outliers} for outliers in found.rate.outliers)
    labels: list[Label | None] = []
    history: list[HistoryPeriod] = []
    units, observed, fitted, retired = np.zeros((4, shipped + future.size))
    if chart:
        past, cells = fitted_returns(chart, found), chart.recorded
        labels += chart.labels
        units[:shipped], observed[:shipped], fitted[:shipped] = chart.shipped, cells.returned, past.lots
        retired[:shipped] = np.bincount(chart.lot, chart.retired, shipped)
        history = rows_of(
            HistoryPeriod,
            index=range(1 - now, 1),
            period=calendar.labels(0, now),
            observed=np.bincount(cells.lot + cells.offset, cells.returns, now).astype(np.int64),
            fitted=past.periods,
            flag=list(map(period_flags.get, range(now))),
        )
    units[shipped:] = future
    lots = rows_of(
        ForecastLot,
        period=[*labels, *calendar.labels(now, now + future.size)],
        shipped=units.astype(np.int64),
        future=np.arange(units.size) >= shipped,
        excluded=np.append(excluded, np.zeros(future.size, bool)),
        observed=observed.astype(np.int64),
        fitted=fitted,
        flag=list(map(lot_flags.get, range(units.size))),
        retired=retired.astype(np.int64),
        at_risk=fleet.covered[fleet.units.size - units.size :].astype(np.int64),
        returns=Estimate.rows(found.prediction.cohorts, level),
    )
    return lots, history


def _flags(kind: str, rows: Sequence[ForecastLot | HistoryPeriod], outliers: Sequence[Outlier]) -> list[FlaggedReturns]:
    return [
        FlaggedReturns(
            kind=kind,
            index=outlier.place,
            period=rows[outlier.place].period,
            direction=outlier.direction,
            observed=int(outlier.observed),
            expected=outlier.expected,
            ratio=outlier.observed / outlier.expected,
            p_value=outlier.p_value,
        )
        for outlier in outliers
    ]


def _flag_notices(flags: list[FlaggedReturns]) -> Iterator[Notice]:
    for kind in ("lot", "period"):
        own = sorted((flag for flag in flags if flag.kind == kind), key=lambda flag: flag.p_value)
        labels = [flag.index if flag.period is None else flag.period for flag in own]
        if named := [f"{label} ({flag.ratio:.2g} times the usual)" for label, flag in zip(labels, own, strict=True)]:
            more = f", and {len(named) - 5} more in `flags`" if len(named) > 5 else ""
            yield Notice(
                f"unusual_{kind}s", f"The number of returns is unusual in {kind} {', '.join(named[:5])}{more}."
            )


def _uncertainty(projection: ReturnsProjection) -> list[UncertaintySource]:
    parts = projection.contributions()
    total = sum(part.variance for part in parts)
    return [
        UncertaintySource(
            source=part.source,
            share=part.variance / total if total else 0.0,
            standard_deviation=np.sqrt(part.variance),
            log_sd=part.log_sd,
        )
        for part in parts
    ]


OPERATION = Operation(
    path="/v1/warranty/forecasts",
    summary="Forecast returns, their cost and the spares to stock, with bounds on what will really be seen",
    run=run,
    title="Returns forecast",
    main_options=("as_of", "horizon", "warranty_length", "cost_per_return", "currency", "group_by"),
    cost=forecast_seconds,
    examples=examples.FORECASTS,
    layouts=("nevada_chart", "records", "life_data"),
    model_version="4",
    run_all=run_all,
)
