"""/v1/test-plans/sample-size: the precision that each number of units buys."""

import numpy as np

from service.operations.test_plans.sample_size import SampleSizeRequest, SampleSizeResult
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis
from service.rendering.chart import GREEN, ORANGE, Chart, Layer, Line, Rule
from service.rendering.table import ReportTable, Rows, figures, known_figures, quantity_row, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life

_FIGURES = {
    "units": "Units",
    "expected_failures": "Expected failures",
    "achieved_precision": "Upper bound ÷ estimate",
    "quantile": "The age to be estimated",
    "test_time": "Test time",
    "variance_factor": "Variance factor",
}


class SampleSizeView(View[SampleSizeRequest, SampleSizeResult]):
    title = "Sample size"

    def findings(self) -> list[str]:
        result, request = self.result, self.request
        until = "until all have failed"
        if request.test_time is not None:
            until = f"for a time of {text.exact(request.test_time)}"
        elif result.test_time is not None:
            until = f"until {text.percent(request.failure_fraction)} have failed"
        return [
            f"Test {text.stated(with_bounds(result, 'units'))} units {until}. "
            f"About {text.number(result.expected_failures, 3)} will fail.",
            f"The {self.level} bounds on the {life.b_life(request.probability)} should then lie "
            f"within a factor of {text.number(result.achieved_precision)} of its estimate. That is the typical "
            "outcome: about half of such tests do worse.",
            f"Lives are assumed to be {text.model(request.model)}.",
        ]

    def highlights(self) -> list[Highlight]:
        return [Highlight.of(_FIGURES[key], with_bounds(self.result, key)) for key in list(_FIGURES)[:3]]

    def plot(self) -> list[Chart]:
        planned, achieved = self.result.units, self.result.achieved_precision
        needed = with_bounds(self.result, "units")
        units = np.geomspace(max(planned / 5, 1), 5 * planned, 80)
        marks: list[Layer] = [
            Line(units, achieved ** np.sqrt(planned / units)),
            Rule(y=self.request.precision, label="Wanted", colour=GREEN),
            chart.diamonds([planned], [achieved], "The plan"),
            chart.whiskers_across([achieved], [needed], colour=ORANGE, label="Units needed, within the model's bounds"),
        ]
        title, up = f"Precision of the {life.b_life(self.request.probability)}", _FIGURES["achieved_precision"]
        subtitle = f"{text.counted(planned, 'unit')} give a factor of {text.number(achieved)} at {self.level}"
        return [Chart(title, LogAxis("Units on test"), Axis(up, include=(1,), least=1), marks, subtitle)]

    def tables(self) -> list[ReportTable]:
        return [figures("The plan", known_figures(self.result, _FIGURES))]

    def sheet(self) -> Rows:
        return [quantity_row(key, with_bounds(self.result, key)) for key in _FIGURES]
