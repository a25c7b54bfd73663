"""/v1/warranty/shape-trends: the Weibull shape by age, and the forecast that follows from its trend."""

import numpy as np

from service.operations.json_objects import dump
from service.operations.warranty.shape_trends import WarrantyShapeTrendRequest, WarrantyShapeTrendResult
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero, share_axis
from service.rendering.chart import GREY, INK, ORANGE, Chart, Layer, Line, Points, floats, values_of
from service.rendering.table import ReportTable, Rows, with_bounds
from service.rendering.view import Highlight
from service.rendering.views.warranty.field_view import FieldView, amount


class ShapeTrendView(FieldView[WarrantyShapeTrendRequest, WarrantyShapeTrendResult]):
    title = "Trend of the Weibull shape"

    @property
    def formula(self) -> str:
        return f"shape(t) = {text.number(self.result.a)}·ln({text.number(self.result.b)}·t)"

    def findings(self) -> list[str]:
        result, forecast = self.result, self.result.forecast
        failed, returns = forecast.failed_fraction, forecast.returns
        direction = "rises" if result.a > 0 else "falls"
        follows = {True: "follow the family's trend.", False: "leave the family's trend, so its forecast is in doubt."}
        return [
            f"By the trend, {text.stated(failed, text.percent)} of units fail under warranty." if failed else "",
            f"Expect {text.stated(returns, amount)} more returns from the units in the field, "
            f"where one plain Weibull would expect {amount(forecast.plain_returns)}."
            if returns
            else "",
            f"The Weibull shape {direction} as older returns are included: {self.formula}.",
            ""
            if result.r_squared is None
            else f"The trend explains {text.percent(result.r_squared)} of the shapes' variance.",
            "" if result.in_family is None else f"The later shapes {follows[result.in_family]}",
        ]

    def highlights(self) -> list[Highlight]:
        forecast = self.result.forecast
        outcomes = (
            ("Fail under warranty", forecast.failed_fraction, text.percent),
            ("Returns to come", forecast.returns, amount),
        )
        return [
            *(Highlight.of(label, value, show) for label, value, show in outcomes if value),
            *(Highlight.of(f"Constant {key}", with_bounds(self.result, key)) for key in "ab"),
        ]

    def plot(self) -> list[Chart]:
        shapes, points = self.result.shapes, self.result.forecast.points
        times, values = floats([row.time for row in shapes]), floats([row.shape for row in shapes])
        used = np.array([row.used for row in shapes], bool)
        ages = np.geomspace(times.min(), np.append(times, floats([row.time for row in points])).max(), 120)
        a, b = floats([self.result.a, self.result.b])
        estimates = [with_bounds(row, "shape") for row in shapes]
        marks: list[Layer] = [
            Points(times[used], values[used], label="Shape of the returns up to that age", colour=INK),
            Points(times[~used], values[~used], label="Not used for the trend", colour=INK, hollow=True),
            chart.whiskers_up(times, estimates, self.sides, label=f"{self.level} bounds", colour=GREY),
            Line(ages, a * np.log(b * ages), label="Trend"),
        ]
        across, up = from_zero(self.age_label), Axis("Weibull shape (no unit)")
        trend = Chart("Weibull shape by age", across, up, marks, f"Trend: {self.formula}", height=2.6)
        return [trend, *self._forecast()]

    def _forecast(self) -> list[Chart]:
        points = self.result.forecast.points
        times, failed = [row.time for row in points], [with_bounds(row, "unreliability") for row in points]
        marks = chart.line_and_band(times, failed, self.sides, "By the trend", f"{self.level} bounds")
        plain = [row.plain_unreliability for row in points]
        marks.append(Line(times, plain, label="One plain Weibull", colour=ORANGE, dashed=True))
        across, up = from_zero(self.age_label), share_axis("Fraction failed", (0,))
        is_known = np.isfinite(values_of(failed)).any()
        return [Chart("Long-term forecast", across, up, marks, height=2.4)] if is_known else []

    def tables(self) -> list[ReportTable]:
        shapes, points = self.result.shapes, self.result.forecast.points
        shares = {"unreliability": "Failed, by the trend", "plain_unreliability": "Failed, by one Weibull"}
        return [
            ReportTable("Shapes", shapes, {"time": "Age", "shape": "Shape", "trend": "Trend", "used": "Used"}),
            ReportTable(
                "Forecast", points, {"time": "Age", "shape": "Shape", **shares}, dict.fromkeys(shares, text.percent)
            ),
        ]

    def sheet(self) -> Rows:
        lists: dict[str, Rows] = {"shapes": self.result.shapes, "forecast": self.result.forecast.points}
        return [{"list": member, **dump(row)} for member, rows in lists.items() for row in rows]
