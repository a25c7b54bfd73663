"""/v1/test-plans/demonstration: the plan, and the chance of passing it."""

import numpy as np

from service.operations.test_plans.demonstration import DemonstrationRequest, DemonstrationResult
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis, share_axis
from service.rendering.chart import GREEN, Chart, Layer, Line, Points, floats
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight
from service.rendering.views.regression.wording import WordedView


class DemonstrationView(WordedView[DemonstrationRequest, DemonstrationResult]):
    title = "Demonstration test plan"

    @property
    def goal(self) -> str:
        return "mtbf" if self.result.plan == "mtbf" else "reliability"

    def shown(self, value: float | None) -> str:
        return text.number(value) if self.goal == "mtbf" else text.percent(value, 4)

    @property
    def instruction(self) -> str:
        result = self.result
        test = f"Run for {self.ages.amount(text.rounded_up(result.total_time), 'a time')} in all"
        if result.units is not None:
            each = "the equivalent of one mission" if self.request.acceleration_factor else "one mission"
            if result.test_time is not None:
                each = self.ages.amount(text.rounded_up(result.test_time), "a time")
            test = f"Test {text.counted(result.units, 'unit')} for {each} each"
        allowed = result.allowed_failures
        return f"{test}, with {'at most ' + text.counted(allowed, 'failure') if allowed else 'no failures'}"

    def findings(self) -> list[str]:
        result, request = self.result, self.request
        goal = "an MTBF" if self.goal == "mtbf" else "a reliability"
        claim = f"{goal} of at least {self.shown(getattr(result, self.goal))}"
        claim += f" {self.ages.unit}".rstrip() if self.goal == "mtbf" else ""
        if request.mission_time:
            claim += f" over a mission of {self.ages.after(text.exact(request.mission_time))}"
        claim += " in use" if request.acceleration_factor else ""
        assumptions = {
            "mtbf": "a constant failure rate, and that failed units are replaced",
            "weibull": f"a Weibull shape of {text.exact(request.shape)}",
            "model": "that lives have the form of the model that was sent",
            "binomial": "that units fail independently",
        }
        return [
            f"{self.instruction}. Passing shows {claim}, with {text.percent(result.confidence, 4)} confidence.",
            ""
            if result.pass_probability is None
            else f"A product whose true {text.name(self.goal)} is {self.shown(request.good)} passes with a "
            f"probability of {text.percent(result.pass_probability)}.",
            f"A product that only just meets the requirement passes with a probability of "
            f"{text.percent(self.consumer_risk)}"
            + (", so it must be better than that to be likely to pass." if self.consumer_risk < 0.5 else "."),
            self._acceleration_finding(),
            self._prior_finding(),
            f"The plan assumes {assumptions[result.plan]}.",
        ]

    @property
    def consumer_risk(self) -> float:
        risk = self.result.consumer_risk
        return 1 - self.result.achieved_confidence if risk is None else risk

    def _acceleration_finding(self) -> str:
        if not (factor := self.request.acceleration_factor):
            return ""
        time, worth = self.result.test_time or self.result.total_time, ""
        if time:
            on_test, in_use = (
                self.ages.amount(it, "a time") for it in (text.rounded_up(time), text.number(time * factor))
            )
            worth = f", so {on_test} on test stands for {in_use} in use"
        return f"Units are assumed to age {text.exact(factor)} times as fast on test{worth}."

    def _prior_finding(self) -> str:
        if not (prior := self.request.prior):
            return ""
        mean = prior.a / (prior.a + prior.b)
        return (
            f"The confidence includes a prior that puts the reliability at {text.percent(mean)}, "
            f"with the weight of {text.counted(prior.a + prior.b, 'tested unit')}. Before the test, that prior gives "
            "the "
            f"requirement a probability of {text.percent(self.result.prior_confidence)}."
        )

    def highlights(self) -> list[Highlight]:
        result = self.result
        values = {
            "Units": result.units,
            self.ages.heading("Time for each"): result.test_time,
            self.ages.heading("Total time"): result.total_time,
            "Failures allowed": result.allowed_failures,
        }
        return [Highlight(label, text.rounded_up(value)) for label, value in values.items() if value is not None]

    def plot(self) -> list[Chart]:
        result, curve = self.result, self.result.operating_characteristic
        required = getattr(result, self.goal), self.consumer_risk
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
            across = LogAxis(f"True MTBF ({self.ages.unit or 'in the unit of the request'})")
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
