"""/v1/warranty/backtests: past forecasts against what followed."""

import numpy as np

from service.operations.warranty.backtests import WarrantyBacktestRequest, WarrantyBacktestResult
from service.rendering import chart, text
from service.rendering.axes import from_zero
from service.rendering.chart import INK, ORANGE, Chart, Layer, Points, floats
from service.rendering.table import ReportTable, Rows, with_bounds
from service.rendering.view import Highlight
from service.rendering.views.warranty.field_view import FieldView, amount, period_axis


class BacktestView(FieldView[WarrantyBacktestRequest, WarrantyBacktestResult]):
    title = "Warranty backtest"

    @property
    def held(self) -> str:
        verdicts = [row.covered for row in self.result.cutoffs if row.covered is not None]
        return f"{sum(verdicts):,} of {len(verdicts):,}"

    def findings(self) -> list[str]:
        mape, bias = self.result.mape, self.result.bias
        skipped = sum(bool(row.skipped) for row in self.result.cutoffs)
        ahead = text.counted(self.request.horizon, self.period)
        return [
            f"Forecasts for {ahead} ahead missed the real returns by {text.percent(mape)} on average."
            if mape is not None
            else "No forecast could be held against any returns.",
            f"The {self.level} bounds held the real count at {self.held} cut-offs.",
            f"Taken together, the forecasts were {text.percent(abs(bias))} too {'high' if bias > 0 else 'low'}."
            if bias
            else "",
            f"At {text.counted(skipped, 'cut-off')} no forecast could be made." if skipped else "",
            "Each forecast uses only the history up to its cut-off, and covers the lots shipped by then.",
        ]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight("Mean error (MAPE)", text.percent(self.result.mape)),
            Highlight("Bias", _signed(self.result.bias)),
            Highlight("Bounds held", self.held, f"stated: {self.level}"),
        ]

    def plot(self) -> list[Chart]:
        rows = self.result.cutoffs
        at, actual = np.arange(len(rows)), floats([row.actual for row in rows])
        forecasts = [with_bounds(row, "forecast") for row in rows]
        missed = np.array([row.covered is False for row in rows], bool)
        beside = at + min(0.25, 0.015 * len(rows))
        marks: list[Layer] = [
            Points(at, floats([row.forecast for row in rows]), label="Forecast", hollow=True),
            chart.whiskers_up(at, forecasts, self.sides, label=f"{self.level} bounds"),
            Points(beside[~missed], actual[~missed], label="Actual", colour=INK, symbol="D"),
            Points(beside[missed], actual[missed], label="Actual, outside the bounds", colour=ORANGE, symbol="D"),
        ]
        labels, cutoffs = [row.period for row in rows], [row.cutoff for row in rows]
        across = period_axis(f"Last {self.period} of history that the forecast saw", labels, cutoffs)
        up = from_zero(f"Returns in the next {text.counted(self.request.horizon, self.period)}")
        subtitle = f"Mean error {text.percent(self.result.mape)}; the bounds held at {self.held} cut-offs"
        return [Chart("Forecasts against what followed", across, up, marks, subtitle)]

    def tables(self) -> list[ReportTable]:
        rows = [vars(row) | {"distribution": text.name(row.distribution or "")} for row in self.result.cutoffs]
        columns = {
            "cutoff": "Cut-off",
            "period": text.capital(self.period),
            "actual": "Actual",
            "forecast": "Forecast",
            "error": "Error",
            "covered": "Within bounds",
            "distribution": "Model",
            "skipped": "Why skipped",
        }
        shown_as = {"forecast": amount, "error": _signed, "period": text.label, "skipped": text.message}
        return [ReportTable("Cut-offs", rows, columns, shown_as)]

    def sheet(self) -> Rows:
        return self.result.cutoffs


def _signed(share: float | None) -> str:
    return ("+" if share and share > 0 else "") + text.percent(share)
