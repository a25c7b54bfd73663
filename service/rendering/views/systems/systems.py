"""/v1/systems: the reliability of the whole, and the parts that matter most to it."""

from collections.abc import Sequence

import numpy as np

from service.operations.legacy import Result
from service.operations.systems import systems
from service.rendering import text
from service.rendering.chart import (
    ORANGE,
    Chart,
    Layer,
    Line,
    Points,
    band_of,
    column,
    floats,
    whiskers_up,
)
from service.rendering.curves import answer_again
from service.rendering.legacy import View
from service.rendering.table import Row, Table, quantity_rows, with_bounds
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life
from service.rendering.views.systems.importance import chief_part, importance_chart, importance_table, with_parts

CURVE_AGES = 41


class SystemView(View):
    title = "System reliability"
    plotted = True

    @property
    def ages(self) -> bool:
        """Whether any part has a life model."""
        return "mean_life" in self.result

    @property
    def summary(self) -> Result:
        points = [{"time": point["time"], **with_bounds(point, "reliability")} for point in self.result["points"]]
        return self.result | {"reliability": points}

    @property
    def when(self) -> str:
        return f" at age {text.number(self.settings['importance_time'])}" if self.ages else ""

    def findings(self) -> list[str]:
        found = [f"The system works with a probability of {text.percent(self.result.get('reliability'), 4)}."]
        if self.ages:
            found = [finding.replace(" units ", " systems ") for finding in life.life_findings(self.summary)]
        drawn = self.settings["bounds"] == "monte_carlo"
        return [
            *found,
            chief_part(self.result["importance"], f"the system's failures{self.when}"),
            "Parts are taken to fail independently."
            + (f" Ranges are {text.level(self.settings)} bounds, from draws of their parameters." if drawn else ""),
        ]

    def highlights(self) -> list[Highlight]:
        if self.ages:
            return life.life_highlights(self.summary)
        return [
            Highlight(text.capital(key), text.percent(self.result[key], 4)) for key in ("reliability", "unreliability")
        ]

    def plot(self) -> list[Chart]:
        parts, failures = self.result["importance"], f"system failures{self.when}"
        if self.ages:
            return [self._reliability_chart(), importance_chart(parts, failures)]
        title = f"Importance of the parts, in a system that is {text.percent(self.result['reliability'], 4)} reliable"
        return [importance_chart(parts, failures, title)]

    def _reliability_chart(self) -> Chart:
        points = self.result["points"]
        known = floats(
            [*self.request["times"], *column(self.result["quantiles"], "estimate"), self.settings["importance_time"]]
        )
        ages = np.linspace(0, 1.25 * known[np.isfinite(known)].max() or 1, CURVE_AGES)
        changes = {"times": ages.tolist(), "probabilities": [], "importance_time": 0.0}
        again = answer_again(systems.OPERATION, self.request, **changes) or answer_again(
            systems.OPERATION, self.request, **changes, bounds="none"
        )
        curve = again["points"] if again else []
        times, name = column(points, "time"), f"{text.level(self.settings)} bounds"
        marks: list[Layer] = [
            Line(column(curve, "time"), column(curve, "reliability"), label="The system"),
            band_of(column(curve, "time"), [with_bounds(row, "reliability") for row in curve], self.sides, label=name),
            Points(
                times, column(points, "reliability"), label="Reported values", colour=ORANGE, symbol="D", hollow=True
            ),
            whiskers_up(times, self.summary["reliability"], self.sides, colour=ORANGE),
        ]
        note = "" if curve else "The system is too large to draw its whole curve here. Send more `times` to see it."
        return life.reliability_chart(marks, life.MODEL_AGE, "Reliability of the system", what="Systems", note=note)

    def tables(self) -> list[Table]:
        columns = {
            "reliability": "Reliability",
            "criticality": "Criticality",
            "birnbaum": "Birnbaum",
            "improvement_potential": "Gain if perfect",
        }
        return [
            *(
                [life.reliability_table(self.summary["reliability"]), life.quantiles_table(self.result["quantiles"])]
                if self.ages
                else []
            ),
            importance_table(self.result["importance"], columns, f"Importance{self.when}"),
        ]

    def sheet(self) -> Sequence[Row]:
        whole = quantity_rows(self.summary if self.ages else self.result)
        return with_parts(whole, self.result["importance"])
