"""/v1/warranty/forecasts: the returns so far, and the fan of those to come."""

import re
from collections.abc import Sequence

import numpy as np

from service.operations.json_objects import dump
from service.operations.schemas.results import Estimate
from service.operations.warranty.forecast_result import (
    FlaggedReturns,
    ForecastLot,
    ForecastPeriod,
    HistoryPeriod,
    WarrantyForecastResult,
)
from service.operations.warranty.forecasts import WarrantyForecastRequest
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.warranty.forecast import fitted_ages
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero, share_axis
from service.rendering.chart import GREY, INK, ORANGE, Bars, Chart, Layer, Line, Points, Rule, floats, values_of
from service.rendering.probability_plot import PlottedData, ProbabilityScales
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.warranty.field_view import FieldView, amount, period_axis

_SOURCES = {
    "count_noise": "Chance in the count",
    "parameter_error": "Error in the fit",
    "overdispersion": "Extra scatter in returns",
    "lot_effects": "Differences between lots",
    "calendar_effects": "Differences between periods",
    "model_doubt": "Doubt about the model",
}


class ForecastView(FieldView[WarrantyForecastRequest, WarrantyForecastResult]):
    title = "Warranty forecast"

    @property
    def data_date(self) -> str:
        return super().data_date or last_period(self.result)

    @property
    def horizon(self) -> str:
        count = len(self.result.periods)
        return f"the next {self.period}" if count == 1 else f"the next {count:,} {self.period}s"

    @property
    def bounds_name(self) -> str:
        poisson = self.request.interval == "poisson"
        return f"{self.level} {'Poisson' if poisson else 'prediction'} bounds"

    def findings(self) -> list[str]:
        result = self.result
        cost = f"They should cost {text.stated(result.total_cost, self.money)}." if result.total_cost else ""
        retiring = result.retirement_rate
        caveat = ", which leave out any error in the model" if self.request.interval == "poisson" else ""
        return [
            f"Expect {text.stated(result.total, amount)} returns in {self.horizon}, "
            f"from {text.counted(round(result.at_risk), 'unit')} at risk.",
            cost,
            f"A stock of {text.counted(result.spares, 'spare')} meets every return with a probability of "
            f"{text.exact_percent(self.request.service_level)}.",
            self._track_record(),
            f"About {text.percent(retiring, 2)} of the units should retire next {self.period}." if retiring else "",
            *map(_outlier, result.flags[:3]),
            life.shape_finding(result.fit.model, result.fit.parameters) if result.fit else "",
            f"The life model is {text.model(result.model)}. {_with_proper_names(result.selection.reason)}",
            f"Ranges on returns are {self.bounds_name}{caveat}.",
        ]

    def _track_record(self) -> str:
        backtest = self.result.backtest
        if not backtest or backtest.error is None:
            return ""
        return (
            f"As a test, the forecast was repeated from {text.counted(len(backtest.cutoffs), 'earlier date')}. It "
            f"missed the returns that followed by {text.percent(backtest.error, 2)} on average. The bounds allow for "
            "those errors."
        )

    def highlights(self) -> list[Highlight]:
        result, level = self.result, text.exact_percent(self.request.service_level)
        return [
            *([Highlight.of("Expected cost", result.total_cost, self.money)] if result.total_cost else []),
            Highlight.of("Expected returns", result.total, amount),
            Highlight("Spares to stock", text.number(result.spares), f"for a {level} service level"),
            Highlight("Units at risk", text.number(round(result.at_risk))),
        ]

    def plot(self) -> list[Chart]:
        history, periods = self.result.history, self.result.periods
        past, coming = np.arange(len(history)), len(history) + np.arange(len(periods))
        flagged = [index for index, row in enumerate(history) if row.flag]
        observed = floats([row.observed for row in history])
        marks: list[Layer] = [
            Bars(past, observed, label="Returned", colour=GREY),
            Line(past, floats([row.fitted for row in history]), label="Life model alone", colour=INK, thin=True),
            Points(past[flagged], observed[flagged], label="Stands out", colour=ORANGE, symbol="D"),
            *self._fan(coming, [row.returns for row in periods]),
            Rule(x=len(history) - 0.5 if history else None),
        ]
        across, up = self._period_axis([*history, *periods]), from_zero(f"Returns in the {self.period} (units)")
        subtitle = f"{text.stated(self.result.total, amount)} returns expected in {self.horizon}"
        return [Chart("Warranty returns and forecast", across, up, marks, subtitle)]

    def _period_axis(self, rows: Sequence[HistoryPeriod | ForecastPeriod]) -> Axis:
        labels = [row.period for row in rows]
        name = f"{text.capital(self.period)}s from now" if None in labels else f"Calendar {self.period}"
        return period_axis(name, labels, [row.index for row in rows])

    def _fan(self, at: np.ndarray, estimates: Sequence[Estimate]) -> list[Layer]:
        band = chart.band_of(at, estimates, self.sides, label=self.bounds_name)
        return [Line(at, values_of(estimates), label="Forecast", dotted=True), band]

    def charts(self) -> list[Chart]:
        return [*self.plot(), *self._cumulative(), *self._lots(), *self._probability_plot(), *self._sources()]

    def _cumulative(self) -> list[Chart]:
        periods = self.result.periods
        marks: list[Layer] = [
            *self._fan(np.arange(len(periods)), [row.cumulative for row in periods]),
            Rule(y=self.result.spares, label="Spares to stock", colour=ORANGE),
        ]
        across, up = self._period_axis(periods), from_zero("Returns (units)")
        return [Chart("Returns to come, added up", across, up, marks, height=2.3)] if len(periods) > 1 else []

    def _lots(self) -> list[Chart]:
        lots = [lot for lot in self.result.lots if not lot.future]
        at, shipped = np.arange(len(lots)), floats([row.shipped for row in lots])
        observed = floats([row.observed for row in lots]) / shipped
        odd = [index for index, lot in enumerate(lots) if lot.flag]
        marks: list[Layer] = [
            Bars(at, observed, label="Returned", colour=GREY),
            Line(at, floats([row.fitted for row in lots]) / shipped, label="Fitted model", colour=INK, thin=True),
            Points(at[odd], observed[odd], label="Stands out", colour=ORANGE, symbol="D"),
        ]
        across = period_axis("Lot", [lot.period for lot in lots], range(1, len(lots) + 1))
        up, subtitle = share_axis("Share of the lot", (0,)), "Older lots have had longer to fail"
        return [Chart("Returns so far, by lot", across, up, marks, subtitle, height=2.2)] if len(lots) > 1 else []

    def _probability_plot(self) -> list[Chart]:
        history = self.request.field_data.history
        if not isinstance(history, LifeData):
            excluded = np.array([lot.excluded for lot in self.result.lots[: history.lots]])
            history = history.only(~excluded)
            history = history.life_data_at(fitted_ages(history, self.request.plan))
        if not history.failures:
            return []
        scales = ProbabilityScales(self.result.model, self.age_label)
        observed = PlottedData.of(history, scales.model, self.settings.get("plotting_position"))
        ages = scales.ages(observed.ends)
        failed = scales.model.unreliability(ages)
        marks = [observed.marks()[0], Line(ages, failed, label="Life model", framed=False)]
        up = scales.up_for(observed, failed)
        subtitle = text.capital(text.model(self.result.model))
        return [Chart("The model against the returns", scales.across_to(ages), up, marks, subtitle, observed.note, 2.6)]

    def _sources(self) -> list[Chart]:
        sources = [it for it in self.result.uncertainty if it.share > 0]
        bars = [
            (_SOURCES.get(it.source) or text.heading(it.source), it.share, text.percent(it.share, 2)) for it in sources
        ]
        across = Axis("Share of the total's variance", least=0, percent=True)
        return [chart.bar_chart("What makes the forecast uncertain", across, bars)] if len(bars) > 1 else []

    def tables(self) -> list[ReportTable]:
        result = self.result
        amounts = dict.fromkeys(("returns", "cumulative", "fitted", "at_risk"), amount) | {"cost": self.money}
        periods = [dump(row) | {"period": _label(row)} for row in result.periods]
        lots = [dump(lot) | {"period": _label(lot), "remark": _remark(lot)} for lot in result.lots]
        period = text.capital(self.period)
        by_period = {"period": period, "returns": "Returns", "cumulative": "Cumulative", "cost": "Cost"}
        by_lot = {
            "period": "Lot",
            "shipped": "Shipped",
            "observed": "Returned",
            "fitted": "Fitted",
            "at_risk": "At risk",
            "returns": "Returns to come",
            "remark": "Remark",
        }
        return [
            ReportTable("Forecast", periods, by_period, amounts, "Expected values add up over periods; bounds do not."),
            ReportTable("Lots", lots, by_lot, amounts),
            *self._replays(),
            *([life.parameters_table(result.fit.parameters, "Life model")] if result.fit else []),
        ]

    def _replays(self) -> list[ReportTable]:
        if not (backtest := self.result.backtest):
            return []
        rows = [
            dump(row) | {"period": str(row.cutoff if row.period is None else row.period)} for row in backtest.cutoffs
        ]
        columns = {"period": "Made after", "periods": f"{text.capital(self.period)}s ahead", "forecast": "Forecast"}
        return [ReportTable("How this forecast has done", rows, columns | {"actual": "Returned"}, {"forecast": amount})]

    def sheet(self) -> Rows:
        return self.result.periods


def last_period(result: WarrantyForecastResult) -> str:
    """The label of the last period of history, where it is a date."""
    last = result.history[-1].period if result.history else None
    return last if isinstance(last, str) else ""


def _label(row: ForecastPeriod | ForecastLot | FlaggedReturns) -> str:
    if row.period is not None:
        return str(row.period)
    return text.MISSING if isinstance(row, ForecastLot) else str(row.index)


def _remark(lot: ForecastLot) -> str:
    remarks = ("not yet shipped" * lot.future, "left out of the fit" * lot.excluded, lot.flag)
    return ", ".join(filter(None, remarks))


def _with_proper_names(reason: str) -> str:
    """The API writes a family as its identifier, such as `weibull`."""
    return re.sub(r"\w+", lambda word: text.name(word[0]) if word[0] in FAMILIES else word[0], text.message(reason))


def _outlier(flag: FlaggedReturns) -> str:
    return (
        f"{text.capital(flag.kind)} {_label(flag)} stands out, with {text.counted(flag.observed, 'return')} "
        f"where {amount(flag.expected)} would be typical."
    )
