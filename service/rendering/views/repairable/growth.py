"""/v1/growth: the Duane plot, with the Crow-AMSAA fit."""

import numpy as np

from service.operations.repairable.growth import GrowthResult
from service.operations.repairable.growth_request import GrowthRequest
from service.reliability.repairable.growth import mtbf_curve
from service.rendering import chart, text
from service.rendering.axes import LogAxis
from service.rendering.chart import GREEN, GREY, INK, ORANGE, Chart, Layer, Line, Points, Rule, floats
from service.rendering.table import ReportTable, Rows, figures, listed_rows, quantity_rows
from service.rendering.view import Highlight, View
from service.rendering.views import life

_PROJECTED = {
    "expected_failures": "Expected failures",
    "cumulative_mtbf": "Cumulative MTBF",
    "instantaneous_mtbf": "Instantaneous MTBF",
}
_TRENDS = {
    "improving": "Reliability is growing",
    "worsening": "Reliability is getting worse",
    "none": "The test shows no clear change in reliability",
}


class GrowthView(View[GrowthRequest, GrowthResult]):
    title = "Reliability growth"

    @property
    def bounds_name(self) -> str:
        return f"{self.level} {self.request.bounds_method.capitalize()} bounds"

    def findings(self) -> list[str]:
        result, fleet = self.result, self.request.systems
        each = f", the longest among {len(fleet.ids):,} systems. Times and MTBFs are for one system" if fleet else ""
        return [
            f"{_TRENDS[result.trend.direction]}. At the end of the test the MTBF is "
            f"{text.stated(result.instantaneous_mtbf)}, against "
            f"{text.number(result.cumulative_mtbf.estimate)} over the test as a whole.",
            self._target_finding(),
            f"The growth rate is {text.stated(result.growth_rate)}, where 0 means no change. The test of a constant "
            f"failure rate gives p = {text.number(result.trend.p_value, 2)}.",
            f"The Crow-AMSAA model was fitted to {text.counted(result.failures, 'failure')} in a test time of "
            f"{text.exact(result.end_time)}{each}. Ranges at the end of the test are {self.bounds_name}.",
        ]

    def _target_finding(self) -> str:
        if not (target := self.result.target):
            return ""
        goal = f"The target MTBF of {text.exact(self.request.target_mtbf)}"
        if target.reached:
            return f"{goal} has been reached according to the estimate, although the true MTBF may still be lower."
        if target.additional_time.estimate is None:
            return f"{goal} will not be reached at this rate."
        return (
            f"{goal} needs a further test time of {text.stated(target.additional_time)}, if growth continues at the "
            "same rate."
        )

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of("MTBF now", self.result.instantaneous_mtbf),
            Highlight.of("MTBF over the test", self.result.cumulative_mtbf),
            Highlight.of("Growth rate", self.result.growth_rate),
        ]

    def plot(self) -> list[Chart]:
        result, observed, projections = self.result, self.result.observed, self.result.projections
        end, now, beta = result.end_time, result.instantaneous_mtbf, result.parameters["beta"].estimate
        observed_times, later = [row.time for row in observed], [row.time for row in projections]
        reaching = result.target.total_time.estimate if result.target else None
        times = floats([*observed_times, *later, end, reaching and min(reaching, 100 * end)])
        first, last = np.nanmin(times), np.nanmax(times)
        seen, ahead = floats([first, end]), floats([end, last] if last > end else [])
        projected = [row.instantaneous_mtbf for row in projections]
        fisher_colour = ORANGE if self.request.bounds_method == "fisher" else GREY
        marks: list[Layer] = [
            Points(observed_times, [row.cumulative_mtbf for row in observed], label="Observed, cumulative", colour=INK),
            Line(seen, mtbf_curve(result.cumulative_mtbf.estimate, beta, seen / end), label="Cumulative MTBF"),
            Line(seen, mtbf_curve(now.estimate, beta, seen / end), label="Instantaneous MTBF", colour=ORANGE),
            Line(ahead, mtbf_curve(now.estimate, beta, ahead / end), label="Projected", colour=ORANGE, dashed=True),
            chart.diamonds([end], [now.estimate]),
            chart.whiskers_up([end], [now], self.sides, label=self.bounds_name, colour=ORANGE),
            chart.whiskers_up(later, projected, self.sides, label=f"{self.level} Fisher bounds", colour=fisher_colour),
            Rule(y=self.request.target_mtbf, label="Target", colour=GREEN),
        ]
        across, up = LogAxis("Cumulative test time (in the data's time unit)"), LogAxis("MTBF (in the same unit)")
        subtitle = f"Crow-AMSAA fit: β {text.number(beta)}; MTBF at the end of the test {text.stated(now)}"
        return [Chart("Reliability growth", across, up, marks, subtitle, height=3.5)]

    def tables(self) -> list[ReportTable]:
        result = self.result
        corrected, goodness, duane = result.bias_corrected, result.goodness_of_fit, result.duane
        checks = {
            "Beta, corrected for bias": corrected and corrected.beta,
            "MTBF now, from that beta": corrected and corrected.instantaneous_mtbf,
            "Duane's growth rate": duane and duane.growth_rate,
            "MTBF now, by Duane's line": duane and duane.instantaneous_mtbf,
            "Test of fit, p-value": goodness and goodness.p_value,
            "Test of a constant failure rate, p-value": result.trend.p_value,
        }
        columns = {"time": "Test time", **_PROJECTED}
        return [
            life.parameters_table(result.parameters),
            ReportTable("Projections", result.projections, columns, {"time": text.exact}, "Ranges are Fisher bounds."),
            figures("Cross-checks", checks),
        ]

    def sheet(self) -> Rows:
        projected = listed_rows("projections", self.result.projections, list(_PROJECTED))
        observed = listed_rows("observed", self.result.observed, ["cumulative_mtbf"])
        return [*quantity_rows(self.document), *projected, *observed]
