"""/v1/maintenance: the cost of each interval against that of running to failure, or its unavailability."""

import numpy as np

from service.operations.repairable.maintenance import OPERATION, CostPoint, MaintenanceRequest, MaintenanceResult
from service.reliability.repairable.inspection import FAILURE_FINDING, INSPECTION
from service.rendering import chart, text
from service.rendering.axes import Axis, share_axis
from service.rendering.chart import GREY, ORANGE, Chart, Layer, Line, Points, Rule, floats
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows, figures, known_figures, quantity_row, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life

_PLANS = {
    "age": "Replace each part at an age of {}, or when it fails",
    "block": "Replace every part at intervals of {}, and also whenever one fails",
    "minimal_repair": "Replace the item at intervals of {}, and repair it if it fails in between",
    INSPECTION: "Inspect at intervals of {}, and repair the defects that are found",
}
_FIGURES = {
    "interval": "Best interval",
    "cost_rate": "Cost per unit of time",
    "run_to_failure_cost_rate": "The same, run to failure",
    "saving": "Share saved",
    "failure_probability": "Share that fail within the interval",
    "unavailability": "Mean unavailability",
    "missed_share": "Share of defects that fail",
}
_HEADINGS = {FAILURE_FINDING: "Failure-finding tests", INSPECTION: "Inspection for defects"}


class MaintenanceView(View[MaintenanceRequest, MaintenanceResult]):
    title = "Preventive replacement"

    def _stated(self, member: str, show: text.Show = text.number) -> str:
        return text.stated(with_bounds(self.result, member), show)

    @property
    def heading(self) -> str:
        return _HEADINGS.get(self.settings["policy"], self.title)

    @property
    def _measure(self) -> str:
        """The member that the result gives for each interval."""
        return "unavailability" if self.settings["policy"] == FAILURE_FINDING else "cost_rate"

    @property
    def _figures(self) -> dict[str, str]:
        """The headings of the figures that this policy has."""
        policy = self.settings["policy"]
        if policy == FAILURE_FINDING:
            return {"interval": "Longest interval"} | {
                key: _FIGURES[key] for key in ("unavailability", "failure_probability")
            }
        lacking = ("unavailability", "failure_probability" if policy == INSPECTION else "missed_share")
        return {key: heading for key, heading in _FIGURES.items() if key not in lacking}

    def _test_findings(self) -> list[str]:
        target = text.exact_percent(self.request.target_unavailability)
        basis = (
            f"Lives are assumed to be {text.model(self.request.model)}. Each test is assumed to find any failure, to "
            "take "
            "no time, and to leave the part as good as new."
        )
        if self.result.interval is None:
            return [f"No test is needed to keep the mean unavailability within {target}.", basis]
        return [
            f"Test at intervals of at most {self._stated('interval')}, for a mean unavailability of {target}.",
            f"{text.percent(self.result.failure_probability)} of tests will find the part failed.",
            basis,
        ]

    def findings(self) -> list[str]:
        result, request = self.result, self.request
        if request.policy == FAILURE_FINDING:
            return self._test_findings()
        repair, failure = self.money(request.preventive_cost), self.money(request.failure_cost)
        failing = f"{text.percent(result.failure_probability)} of new parts fail within the interval."
        basis = (
            f"Lives are assumed to be {text.model(request.model)}. A planned replacement costs {repair}, and a failure "
            f"{failure}."
        )
        if request.policy == INSPECTION:
            failing = f"{text.percent(result.missed_share)} of defects still fail before an inspection finds them."
            basis = (
                f"Defects arise at a rate of {text.exact(request.defect_rate)}, and the delay to failure is assumed to "
                f"be {text.model(request.model)}. An inspection costs {self.money(request.inspection_cost)}, a repair "
                f"{repair}, and a failure {failure}. Each inspection is assumed to find every defect that is "
                "detectable by then."
            )
        if result.interval is None:
            return [f"Run to failure, which costs {self._stated('cost_rate')} for each unit of time.", basis]
        against = "With no replacement the cost would grow without limit."
        if result.saving is not None:
            against = f"That is {self._stated('saving', text.percent)} less than running to failure."
        return [
            _PLANS[self.request.policy].format(self._stated("interval")) + ".",
            f"It costs {self._stated('cost_rate')} for each unit of time. {against}",
            failing,
            basis,
        ]

    def highlights(self) -> list[Highlight]:
        shows = {
            "interval": text.number,
            "cost_rate": text.number,
            "saving": text.percent,
            "unavailability": text.percent,
        }
        known = [key for key in shows if getattr(self.result, key) is not None]
        return [Highlight.of(self._figures[key], with_bounds(self.result, key), shows[key]) for key in known]

    def plot(self) -> list[Chart]:
        result, points = self.result, self.result.points
        interval, unplanned = result.interval, result.run_to_failure_cost_rate
        reach = 3 * interval if interval else life.typical_age(self.request.model)
        last = min(max(1.1 * max(self.request.times, default=0), reach), 1e300)
        ages = np.union1d(np.linspace(0, last, 121)[1:], [interval or last])
        curve = (answer_again(OPERATION, self.request, times=ages.tolist()) or result).points
        if self.request.policy == FAILURE_FINDING:
            return [self._unavailability_chart(curve, last)]
        work, verb = ("inspection", "inspect") if self.request.policy == INSPECTION else ("replacement", "replace")
        intervals, rates = floats([row.time for row in curve]), floats([row.cost_rate for row in curve])
        # The cost is unbounded towards an interval of 0, so the frame keeps to the part that matters.
        shown = floats([2 * (result.cost_rate or 0), 1.3 * (unplanned or 0), 1.2 * rates[-1] if curve else 0])
        up = Axis(self.money_label("Cost per unit of time"), include=(0, np.nanmax(shown)), least=0)
        bounds, best = [with_bounds(row, "cost_rate") for row in curve], with_bounds(result, "interval")
        marks: list[Layer] = [
            Line(intervals, rates, label=f"With planned {work}", framed=False),
            chart.band_of(intervals, bounds, self.sides, label=f"{self.level} bounds", framed=False),
            Rule(y=unplanned, label="Run to failure", colour=GREY),
            Points([row.time for row in points], [row.cost_rate for row in points], label="Reported values"),
            chart.diamonds([interval], [result.cost_rate], "Best interval"),
            chart.whiskers_across([result.cost_rate], [best], self.sides, colour=ORANGE, framed=False),
        ]
        across = Axis(f"{text.capital(work)} interval (in the model's time unit)", include=(0, last), least=0)
        verdict = "run to failure" if interval is None else f"{verb} at {self._stated('interval')}"
        subtitle = f"{text.heading(self.request.policy)} policy: {verdict}"
        return [Chart(f"Cost of preventive {work}", across, up, marks, subtitle)]

    def _unavailability_chart(self, curve: list[CostPoint], last: float) -> Chart:
        result, target = self.result, self.request.target_unavailability
        intervals, shares = floats([row.time for row in curve]), [with_bounds(row, "unavailability") for row in curve]
        reported = [row.time for row in result.points], [row.unavailability for row in result.points]
        longest = with_bounds(result, "interval")
        marks: list[Layer] = [
            Line(intervals, chart.values_of(shares), label="With tests"),
            chart.band_of(intervals, shares, self.sides, label=f"{self.level} bounds", framed=False),
            Rule(y=target, label="Target", colour=GREY),
            Points(*reported, label="Reported values"),
            chart.diamonds([result.interval], [result.unavailability], "Longest interval"),
            chart.whiskers_across([result.unavailability], [longest], self.sides, colour=ORANGE, framed=False),
        ]
        across = Axis("Test interval (in the model's time unit)", include=(0, last), least=0)
        up = share_axis(_FIGURES["unavailability"], (0, target or 0))
        verdict = "No test is needed" if result.interval is None else f"Test at {self._stated('interval')}"
        return Chart("Time spent failed between tests", across, up, marks, verdict)

    def tables(self) -> list[ReportTable]:
        columns = {"time": "Interval", self._measure: _FIGURES[self._measure]}
        others = ReportTable("Other intervals", self.result.points, columns, {"time": text.exact})
        return [figures("The plan", known_figures(self.result, self._figures)), others]

    def sheet(self) -> Rows:
        measure, points = self._measure, self.result.points
        return [
            *(quantity_row(key, with_bounds(self.result, key)) for key in self._figures),
            *(quantity_row(f"points.{measure}", with_bounds(row, measure), row.time) for row in points),
        ]
