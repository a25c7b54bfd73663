"""/v1/growth: the Duane plot, with the Crow-AMSAA fit."""

from collections.abc import Sequence

import numpy as np

from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import LogAxis
from service.rendering.chart import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    Chart,
    Layer,
    Line,
    Points,
    Rule,
    column,
    floats,
    whiskers_up,
)
from service.rendering.legacy import View
from service.rendering.table import Row, Table, figures, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life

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


class GrowthView(View):
    title = "Reliability growth"
    plotted = True

    @property
    def bounds_name(self) -> str:
        return f"{text.level(self.settings)} {self.settings['bounds'].capitalize()} bounds"

    def findings(self) -> list[str]:
        result, fleet = self.result, self.request.get("systems")
        each = f", the longest of {len(fleet.ids):,} systems; times and MTBFs are one system's" if fleet else ""
        return [
            f"{_TRENDS[result['trend']['direction']]}. At the end of the test the MTBF is "
            f"{text.stated(result['instantaneous_mtbf'])}, against "
            f"{text.number(result['cumulative_mtbf']['estimate'])} over the test as a whole.",
            self._target_finding(),
            f"The growth rate is {text.stated(result['growth_rate'])}, where 0 means no change. The test of a constant "
            f"failure rate gives p = {text.number(result['trend']['p_value'], 2)}.",
            f"The Crow-AMSAA model was fitted to {text.counted(result['failures'], 'failure')} in a test time of "
            f"{text.exact(result['end_time'])}{each}. Ranges at the end of the test are {self.bounds_name}.",
        ]

    def _target_finding(self) -> str:
        if not (target := self.result.get("target")):
            return ""
        goal = f"The target MTBF of {text.exact(self.request['target_mtbf'])}"
        if target["reached"]:
            return f"{goal} is reached by the estimate, though its bounds may lie on both sides of it."
        if target["additional_time"]["estimate"] is None:
            return f"{goal} will not be reached at this rate."
        return f"{goal} takes a further {text.stated(target['additional_time'])} of testing, if growth keeps its rate."

    def highlights(self) -> list[Highlight]:
        shown = {
            "MTBF now": "instantaneous_mtbf",
            "MTBF over the test": "cumulative_mtbf",
            "Growth rate": "growth_rate",
        }
        return [Highlight.of(label, self.result[key]) for label, key in shown.items()]

    def plot(self) -> list[Chart]:
        result, observed, projections = self.result, self.result["observed"], self.result["projections"]
        end, now, beta = result["end_time"], result["instantaneous_mtbf"], result["parameters"]["beta"]["estimate"]
        reaching = result.get("target", {}).get("total_time", {}).get("estimate")
        times = floats(
            [*column(observed, "time"), *column(projections, "time"), end, reaching and min(reaching, 100 * end)]
        )
        first, last = np.nanmin(times), np.nanmax(times)

        def mtbf(at: list[float], at_end: Row) -> Array:
            return floats([at_end["estimate"]]) * (floats(at) / end) ** (1 - beta)

        seen, ahead = [first, end], [end, last] if last > end else []
        later = column(projections, "time")
        marks: list[Layer] = [
            Points(
                column(observed, "time"), column(observed, "cumulative_mtbf"), label="Observed, cumulative", colour=INK
            ),
            Line(seen, mtbf(seen, result["cumulative_mtbf"]), label="Cumulative MTBF"),
            Line(seen, mtbf(seen, now), label="Instantaneous MTBF", colour=ORANGE),
            Line(ahead, mtbf(ahead, now), label="Projected", colour=ORANGE, dashed=True),
            Points([end], [now["estimate"]], colour=ORANGE, symbol="D", hollow=True),
            whiskers_up([end], [now], self.sides, label=self.bounds_name, colour=ORANGE),
            whiskers_up(
                later,
                [row["instantaneous_mtbf"] for row in projections],
                self.sides,
                label=f"{text.level(self.settings)} Fisher bounds",
                colour=ORANGE if self.settings["bounds"] == "fisher" else GREY,
            ),
            Rule(y=self.request.get("target_mtbf"), label="Target", colour=GREEN),
        ]
        across, up = LogAxis("Cumulative test time (in the data's time unit)"), LogAxis("MTBF (in the same unit)")
        subtitle = f"Crow-AMSAA fit: β {text.number(beta)}; MTBF at the end of the test {text.stated(now)}"
        return [Chart("Reliability growth", across, up, marks, subtitle, height=3.5)]

    def tables(self) -> list[Table]:
        result = self.result
        corrected, goodness, duane = (result.get(key) or {} for key in ("bias_corrected", "goodness_of_fit", "duane"))
        checks = {
            "Beta, corrected for bias": corrected.get("beta"),
            "MTBF now, from that beta": corrected.get("instantaneous_mtbf"),
            "Duane's growth rate": duane.get("growth_rate"),
            "MTBF now, by Duane's line": duane.get("instantaneous_mtbf"),
            "Test of fit, p-value": goodness.get("p_value"),
            "Test of a constant failure rate, p-value": result["trend"]["p_value"],
        }
        return [
            life.parameters_table(result["parameters"]),
            Table(
                "Projections",
                result["projections"],
                {"time": "Test time", **_PROJECTED},
                {"time": text.exact},
                "With Fisher bounds.",
            ),
            figures("Cross-checks", checks),
        ]

    def sheet(self) -> Sequence[Row]:
        projected = [
            quantity_row(f"projections.{key}", row[key], row["time"])
            for row in self.result["projections"]
            for key in _PROJECTED
        ]
        observed = [
            quantity_row("observed.cumulative_mtbf", row["cumulative_mtbf"], row["time"])
            for row in self.result["observed"]
        ]
        return [*quantity_rows(self.result), *projected, *observed]
