"""/v1/test-plans/demonstration: the plan, and the chance of passing it."""

import numpy as np

from service.operations.test_plans.demonstration import DemonstrationRequest, DemonstrationResult
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis, share_axis
from service.rendering.chart import GREEN, Chart, Layer, Line, Points, floats
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight, View


class DemonstrationView(View[DemonstrationRequest, DemonstrationResult]):
    title = "Demonstration test plan"

    @property
    def goal(self) -> str:
        return "mtbf" if self.result.plan == "mtbf" else "reliability"

    def shown(self, value: float | None) -> str:
        return text.number(value) if self.goal == "mtbf" else text.percent(value, 4)

    @property
    def instruction(self) -> str:
        result = self.result
        test = f"Run for a time of {text.rounded_up(result.total_time)} in all"
        if result.units is not None:
            each = "one mission" if result.test_time is None else f"a time of {text.rounded_up(result.test_time)}"
            test = f"Test {text.counted(result.units, 'unit')} for {each} each"
        allowed = result.allowed_failures
        return f"{test}, with {'at most ' + text.counted(allowed, 'failure') if allowed else 'no failures'}"

    def findings(self) -> list[str]:
        result, request = self.result, self.request
        goal = "an MTBF" if self.goal == "mtbf" else "a reliability"
        claim = f"{goal} of at least {self.shown(getattr(result, self.goal))}"
        mission = f" over a mission of {text.exact(request.mission_time)}" if request.mission_time else ""
        assumptions = {
            "mtbf": "a constant failure rate, and that failed units are replaced",
            "weibull": f"a Weibull shape of {text.exact(request.shape)}",
            "model": "that lives have the form of the model that was sent",
            "binomial": "only that units fail independently",
        }
        return [
            f"{self.instruction}. Passing shows {claim}{mission}, "
            f"with {text.percent(result.confidence, 4)} confidence.",
            ""
            if result.pass_probability is None
            else f"A product whose true {text.name(self.goal)} is {self.shown(request.good)} passes with a "
            f"probability of {text.percent(result.pass_probability)}.",
            f"A product that only just meets the requirement passes with a probability of "
            f"{text.percent(1 - result.achieved_confidence)}, so it must be better than that to be likely to pass.",
            f"The plan assumes {assumptions[result.plan]}.",
        ]

    def highlights(self) -> list[Highlight]:
        result = self.result
        values = {
            "Units": result.units,
            "Time for each": result.test_time,
            "Total time": result.total_time,
            "Failures allowed": result.allowed_failures,
        }
        return [Highlight(label, text.rounded_up(value)) for label, value in values.items() if value is not None]

    def plot(self) -> list[Chart]:
        result, curve = self.result, self.result.operating_characteristic
        required = getattr(result, self.goal), 1 - result.achieved_confidence
        good = self.request.good, result.pass_probability
        corners = [*((getattr(row, self.goal), row.pass_probability) for row in curve), required, good]
        x, y = zip(*sorted(corner for corner in corners if np.isfinite(floats(corner)).all()), strict=True)
        marks: list[Layer] = [
            Line(x, y),
            chart.diamonds([required[0]], [required[1]], "The requirement"),
            Points([good[0]], [good[1]], label="The good product", colour=GREEN, symbol="s", hollow=True),
        ]
        across: Axis = share_axis("True reliability over the mission", ())
        if self.goal == "mtbf":
            across = LogAxis("True MTBF (in the request's time unit)")
        up = share_axis("Probability of passing", (0, 1))
        return [Chart("The chance of passing the test", across, up, marks, self.instruction, height=2.9)]

    def tables(self) -> list[ReportTable]:
        columns = {self.goal: f"True {text.name(self.goal)}", "pass_probability": "Probability of passing"}
        shown_as = {self.goal: self.shown, "pass_probability": text.percent}
        rows = [row for row in self.result.operating_characteristic if round(100 * row.pass_probability) in _TABLED]
        return [ReportTable("The chance of passing", rows, columns, shown_as)]

    def sheet(self) -> Rows:
        """The plan, repeated beside each point of its curve."""
        plan = {key: value for key, value in self.document.items() if not isinstance(value, list | dict)}
        return [plan | {"operating_characteristic": it} for it in self.result.operating_characteristic] or [plan]


_TABLED = (1, 5, 10, 25, 50, 75, 90, 95, 99)  # percent
