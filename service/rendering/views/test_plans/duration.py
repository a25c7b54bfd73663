"""/v1/test-plans/duration: the chance that a test has ended, and how more units shorten it."""

from collections.abc import Sequence

import numpy as np

from service.operations.json_objects import dump
from service.operations.schemas.results import Estimate
from service.operations.test_plans.duration import DurationPlan, DurationRequest, DurationResult
from service.reliability.test_plans.duration import chance_of_ending, duration_quantile
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis, from_zero, share_axis
from service.rendering.chart import COLOURS, GREY, INK, ORANGE, Chart, Layer, Line, Rule, floats, values_of
from service.rendering.table import ReportTable, Row, Rows
from service.rendering.view import Highlight, View
from service.rendering.views import life

TIME = "Time on test (in the model's time unit)"
_COLUMNS = {
    "units": "Units",
    "failures": "Failures",
    "duration": "Median duration",
    "mean_duration": "Mean duration",
    "probability_by_deadline": "Ends by the deadline",
    "expected_cost": "Expected cost",
}


class DurationView(View[DurationRequest, DurationResult]):
    title = "Duration of a life test"

    def findings(self) -> list[str]:
        model = f"Lives are assumed to be {text.model(self.request.model)}."
        plan, request = self.result, self.request
        basis = (
            f"{model} The test's duration falls within the stated range with a probability of "
            f"{text.exact_percent(request.confidence)}."
        )
        if not (plan.units and plan.duration):
            medians = values_of(_durations(plan.table or []))
            span = f"{text.number(np.nanmin(medians))} to {text.number(np.nanmax(medians))}"
            return [f"The median durations of the {medians.size:,} plans run from {span}.", basis]
        ends = plan.duration.estimate is not None
        return [
            f"A test of {text.counted(plan.units, 'unit')} that stops at failure {plan.failures:,} "
            + (f"has a median duration of {text.stated(plan.duration)}." if ends else "will most likely never end."),
            self._choice(),
            f"The test ends by the deadline of {text.exact(request.deadline)} with a probability of "
            f"{text.percent(plan.probability_by_deadline)}."
            if request.deadline
            else "",
            "Allowing for the uncertainty of the model's parameters, the duration is "
            f"{text.stated(plan.predictive.duration)}."
            if plan.predictive
            else "",
            basis,
        ]

    def _choice(self) -> str:
        if self.request.units:
            return ""
        if self.request.costs:
            return (
                "This is the cheapest number of units, with an expected cost of "
                f"{self.money(self.result.expected_cost)}."
            )
        return (
            f"This is the smallest number of units that gives the {text.exact_percent(self.request.probability)} "
            "chance that was asked for."
        )

    def highlights(self) -> list[Highlight]:
        if not (plan := self.result).duration:
            return []
        return [
            Highlight.of("Median duration", plan.duration),
            Highlight("Mean duration", text.number(plan.mean_duration)),
            Highlight("Units on test", text.number(plan.units), f"until {plan.failures:,} fail"),
        ]

    def plot(self) -> list[Chart]:
        plan = self.result
        chance = [self._chance_chart(plan.units, plan.failures)] if plan.units and plan.failures else []
        return [*chance, *([self._plans_chart(plan.table)] if plan.table else [])]

    def _chance_chart(self, units: int, failures: int) -> Chart:
        model, deadline, predictive = self.request.model, self.request.deadline, self.result.predictive
        ages = duration_quantile(model, units, failures, np.linspace(0.002, 0.995, 200))
        estimates = _durations([self.result]) + ([predictive.duration] if predictive else [])
        known = floats([*ages, deadline, *(value for it in estimates for value in (it.estimate, it.lower, it.upper))])
        known = known[np.isfinite(known)]
        last = known.max() if known.size and known.max() > 0 else life.typical_age(model)
        times = np.unique(np.append(ages[np.isfinite(ages)], np.linspace(known.min(initial=0), 1.05 * last, 100)))
        median = f"Median and {self.level} range"
        marks: list[Layer] = [Line(times, chance_of_ending(model, units, failures, times), label="Under the model")]
        styles = ((0.5, ORANGE, median), (0.45, INK, "The same, with the model's uncertainty"))
        for estimate, (height, colour, label) in zip(estimates, styles, strict=False):
            marks.append(chart.diamonds([estimate.estimate], [height], label, colour))
            marks.append(chart.whiskers_across([height], [estimate], self.sides, colour=colour))
        return Chart(
            "The chance that the test has ended",
            Axis(TIME, least=times[0]),
            share_axis("Probability", (0, 1)),
            [*marks, Rule(x=deadline, label="Deadline", colour=GREY)],
            f"{text.counted(units, 'unit')} on test, until {failures:,} fail",
            height=2.8,
        )

    def _plans_chart(self, table: list[DurationPlan]) -> Chart:
        table = sorted(table, key=lambda plan: plan.units or 0)
        every = sorted({plan.failures or 0 for plan in table})
        shown = every[:: -(-len(every) // len(COLOURS))]
        marks: list[Layer] = []
        for failures, colour in zip(shown, COLOURS, strict=False):
            plans = [plan for plan in table if plan.failures == failures]
            units, medians = floats([plan.units for plan in plans]), values_of(_durations(plans))
            marks.append(Line(units, medians, label=f"Until {failures:,} fail", colour=colour, dotted=True))
            if len(shown) <= 3:
                marks.append(chart.band_of(units, _durations(plans), self.sides, colour=colour))
        wide = (table[-1].units or 0) > 20 * (table[0].units or 0)
        return Chart(
            "Duration by the number of units",
            LogAxis("Units on test") if wide else Axis("Units on test", whole=True),
            from_zero("Duration (model's time unit)"),
            [*marks, Rule(y=self.request.deadline, label="Deadline")],
            "Medians" + (f", with {self.level} ranges" if len(shown) <= 3 else ""),
            f"{len(shown)} of the {len(every):,} numbers of failures are drawn." if shown != every else "",
            height=2.8,
        )

    def tables(self) -> list[ReportTable]:
        shares = {"probability_by_deadline": text.percent}
        return [
            ReportTable("The plan", [self._members(*_COLUMNS)] if self.result.units else [], _COLUMNS, shares),
            ReportTable("Plans side by side", self.result.table or [], _COLUMNS, shares),
        ]

    def sheet(self) -> Rows:
        others = [{"plan": "table", **dump(plan)} for plan in self.result.table or []]
        return [{"plan": "chosen", **self._members(*_COLUMNS, "predictive")}, *others] if self.result.units else others

    def _members(self, *keys: str) -> Row:
        return {key: self.document[key] for key in keys if key in self.document}


def _durations(plans: Sequence[DurationPlan]) -> list[Estimate]:
    return [plan.duration for plan in plans if plan.duration]
