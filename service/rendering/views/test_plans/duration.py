"""/v1/test-plans/duration: the chance that a test has ended, and how more units shorten it."""

from collections.abc import Sequence

import numpy as np

from service.reliability.test_plans.duration import chance_of_ending, duration_quantile
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, from_zero, share_axis
from service.rendering.chart import (
    COLOURS,
    GREY,
    INK,
    ORANGE,
    Chart,
    Layer,
    Line,
    Points,
    Rule,
    band_of,
    column,
    floats,
    whiskers_across,
)
from service.rendering.legacy import View
from service.rendering.table import Row, Table
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life

TIME = "Time on test (in the model's time unit)"
_COLUMNS = {
    "units": "Units",
    "failures": "Failures",
    "duration": "Median duration",
    "mean_duration": "Mean duration",
    "probability_by_deadline": "Ends by the deadline",
    "expected_cost": "Expected cost",
}


class DurationView(View):
    title = "Duration of a life test"
    plotted = True

    @property
    def plan(self) -> Row:
        return {key: self.result[key] for key in _COLUMNS if key in self.result}

    def findings(self) -> list[str]:
        model = f"Lives are taken to be {life.described(self.request['model'])}."
        ranges = (
            f"A range holds the test's end with a probability of {text.exact_percent(self.settings['confidence'])}."
        )
        if not self.plan:
            medians = column(self.result["table"], "duration", "estimate")
            span = f"{text.number(np.nanmin(medians))} to {text.number(np.nanmax(medians))}"
            return [f"The median durations of the {medians.size:,} plans run from {span}.", f"{model} {ranges}"]
        plan, predictive = self.plan, self.result.get("predictive")
        ends = plan["duration"]["estimate"] is not None
        return [
            f"A test of {text.counted(plan['units'], 'unit')} that stops at failure {plan['failures']:,} "
            + (f"has a median duration of {text.stated(plan['duration'])}." if ends else "will most likely never end."),
            self._choice(),
            f"It ends by the deadline of {text.exact(self.request['deadline'])} with a probability of "
            f"{text.percent(plan['probability_by_deadline'])}."
            if "deadline" in self.request
            else "",
            f"With the doubt about the model's parameters, the duration is {text.stated(predictive['duration'])}."
            if predictive
            else "",
            f"{model} {ranges}",
        ]

    def _choice(self) -> str:
        if "units" in self.request:
            return ""
        if "expected_cost" in self.plan:
            return f"No number of units is cheaper: the expected cost is {self.money(self.plan['expected_cost'])}."
        return f"No fewer units give the {text.exact_percent(self.request['probability'])} chance that was asked for."

    def highlights(self) -> list[Highlight]:
        if not (plan := self.plan):
            return []
        return [
            Highlight.of("Median duration", plan["duration"]),
            Highlight("Mean duration", text.number(plan["mean_duration"])),
            Highlight("Units on test", text.number(plan["units"]), f"until {plan['failures']:,} fail"),
        ]

    def plot(self) -> list[Chart]:
        return [
            *([self._chance_chart()] if self.plan else []),
            *([self._plans_chart()] if "table" in self.result else []),
        ]

    def _chance_chart(self) -> Chart:
        model, plan, deadline = self.request["model"], self.plan, self.request.get("deadline")
        units, failures = plan["units"], plan["failures"]
        ages = duration_quantile(model, units, failures, np.linspace(0.002, 0.995, 200))
        estimates = [
            plan["duration"],
            *([self.result["predictive"]["duration"]] if "predictive" in self.result else []),
        ]
        known = floats([*ages, deadline, *(value for row in estimates for value in row.values())])
        known = known[np.isfinite(known)]
        last = known.max() if known.size and known.max() > 0 else life.typical_age(model)
        times = np.unique(np.append(ages[np.isfinite(ages)], np.linspace(known.min(initial=0), 1.05 * last, 100)))
        median = f"Median and {text.level(self.settings)} range"
        marks: list[Layer] = [Line(times, chance_of_ending(model, units, failures, times), label="Under the model")]
        styles = ((0.5, ORANGE, median), (0.45, INK, "The same, with doubt about the model"))
        for estimate, (height, colour, label) in zip(estimates, styles, strict=False):
            marks.append(Points([estimate["estimate"]], [height], label=label, colour=colour, symbol="D", hollow=True))
            marks.append(whiskers_across([height], [estimate], self.sides, colour=colour))
        return Chart(
            "The chance that the test has ended",
            Axis(TIME, least=times[0]),
            share_axis("Probability", (0, 1)),
            [*marks, Rule(x=deadline, label="Deadline", colour=GREY)],
            f"{text.counted(units, 'unit')} on test, until {failures:,} fail",
            height=2.8,
        )

    def _plans_chart(self) -> Chart:
        table = sorted(self.result["table"], key=lambda plan: plan["units"])
        every = sorted({plan["failures"] for plan in table})
        shown = every[:: -(-len(every) // len(COLOURS))]
        marks: list[Layer] = []
        for failures, colour in zip(shown, COLOURS, strict=False):
            plans = [plan for plan in table if plan["failures"] == failures]
            units, medians = column(plans, "units"), column(plans, "duration", "estimate")
            marks.append(Line(units, medians, label=f"Until {failures:,} fail", colour=colour, dotted=True))
            if len(shown) <= 3:
                marks.append(band_of(units, [plan["duration"] for plan in plans], self.sides, colour=colour))
        wide = table[-1]["units"] > 20 * table[0]["units"]
        return Chart(
            "Duration by the number of units",
            LogAxis("Units on test") if wide else Axis("Units on test", whole=True),
            from_zero("Duration (model's time unit)"),
            [*marks, Rule(y=self.request.get("deadline"), label="Deadline")],
            "Medians" + (f", with {text.level(self.settings)} ranges" if len(shown) <= 3 else ""),
            f"{len(shown)} of the {len(every):,} numbers of failures are drawn." if shown != every else "",
            height=2.8,
        )

    def tables(self) -> list[Table]:
        shares = {"probability_by_deadline": text.percent}
        return [
            Table("The plan", [self.plan] if self.plan else [], _COLUMNS, shares),
            Table("Plans side by side", self.result.get("table", []), _COLUMNS, shares),
        ]

    def sheet(self) -> Sequence[Row]:
        chosen = {key: self.result[key] for key in (*_COLUMNS, "predictive") if key in self.result}
        others = [{"plan": "table", **plan} for plan in self.result.get("table", [])]
        return [{"plan": "chosen", **chosen}, *others] if chosen else others
