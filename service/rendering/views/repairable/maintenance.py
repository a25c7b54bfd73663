"""/v1/maintenance: the cost of each replacement interval, against that of running to failure."""

import numpy as np

from service.operations.repairable.maintenance import OPERATION, MaintenanceRequest, MaintenanceResult
from service.rendering import chart, text
from service.rendering.axes import Axis
from service.rendering.chart import GREY, ORANGE, Chart, Layer, Line, Points, Rule, floats
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows, figures, known_figures, quantity_row, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life

_PLANS = {
    "age": "Replace each part at an age of {}, or when it fails",
    "block": "Replace every part at intervals of {}, and any that fails between",
    "minimal_repair": "Replace the item at intervals of {}, and only repair it between",
}
_FIGURES = {
    "interval": "Best interval",
    "cost_rate": "Cost per unit of time",
    "run_to_failure_cost_rate": "The same, run to failure",
    "saving": "Share saved",
    "failure_probability": "Share that fail within the interval",
}


class MaintenanceView(View[MaintenanceRequest, MaintenanceResult]):
    title = "Preventive replacement"

    def _stated(self, member: str, show: text.Show = text.number) -> str:
        return text.stated(with_bounds(self.result, member), show)

    def findings(self) -> list[str]:
        result, request = self.result, self.request
        basis = (
            f"Lives are taken to be {text.model(request.model)}. A planned replacement costs "
            f"{self.money(request.preventive_cost)}, and a failure {self.money(request.failure_cost)}."
        )
        if result.interval is None:
            return [f"Run to failure, which costs {self._stated('cost_rate')} for each unit of time.", basis]
        against = "With no replacement the cost would grow without limit."
        if result.saving is not None:
            against = f"That is {self._stated('saving', text.percent)} less than running to failure."
        return [
            _PLANS[self.request.policy].format(self._stated("interval")) + ".",
            f"It costs {self._stated('cost_rate')} for each unit of time. {against}",
            f"{text.percent(result.failure_probability)} of new parts fail within the interval.",
            basis,
        ]

    def highlights(self) -> list[Highlight]:
        shows = {"interval": text.number, "cost_rate": text.number, "saving": text.percent}
        known = [key for key in shows if getattr(self.result, key) is not None]
        return [Highlight.of(_FIGURES[key], with_bounds(self.result, key), shows[key]) for key in known]

    def plot(self) -> list[Chart]:
        result, points = self.result, self.result.points
        interval, unplanned = result.interval, result.run_to_failure_cost_rate
        reach = 3 * interval if interval else life.typical_age(self.request.model)
        last = min(max(1.1 * max(self.request.times, default=0), reach), 1e300)
        ages = np.union1d(np.linspace(0, last, 121)[1:], [interval or last])
        curve = (answer_again(OPERATION, self.request, times=ages.tolist()) or result).points
        intervals, rates = floats([row.time for row in curve]), floats([row.cost_rate for row in curve])
        # The cost is unbounded towards an interval of 0, so the frame keeps to the part that matters.
        shown = floats([2 * (result.cost_rate or 0), 1.3 * (unplanned or 0), 1.2 * rates[-1] if curve else 0])
        up = Axis(self.money_label("Cost per unit of time"), include=(0, np.nanmax(shown)), least=0)
        bounds, best = [with_bounds(row, "cost_rate") for row in curve], with_bounds(result, "interval")
        marks: list[Layer] = [
            Line(intervals, rates, label="With planned replacement", framed=False),
            chart.band_of(intervals, bounds, self.sides, label=f"{self.level} bounds", framed=False),
            Rule(y=unplanned, label="Run to failure", colour=GREY),
            Points([row.time for row in points], [row.cost_rate for row in points], label="Reported values"),
            chart.diamonds([interval], [result.cost_rate], "Best interval"),
            chart.whiskers_across([result.cost_rate], [best], self.sides, colour=ORANGE, framed=False),
        ]
        across = Axis("Replacement interval (in the model's time unit)", include=(0, last), least=0)
        verdict = "run to failure" if interval is None else f"replace at {self._stated('interval')}"
        subtitle = f"{text.heading(self.request.policy)} policy: {verdict}"
        return [Chart("Cost of preventive replacement", across, up, marks, subtitle)]

    def tables(self) -> list[ReportTable]:
        columns = {"time": "Interval", "cost_rate": _FIGURES["cost_rate"]}
        others = ReportTable("Other intervals", self.result.points, columns, {"time": text.exact})
        return [figures("The plan", known_figures(self.result, _FIGURES)), others]

    def sheet(self) -> Rows:
        points = self.result.points
        return [
            *(quantity_row(key, with_bounds(self.result, key)) for key in _FIGURES),
            *(quantity_row("points.cost_rate", with_bounds(row, "cost_rate"), row.time) for row in points),
        ]
