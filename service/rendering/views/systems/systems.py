"""/v1/systems: the reliability of the whole, and the parts that matter most to it."""

import numpy as np

from service.operations.schemas.results import Reliability
from service.operations.systems import systems
from service.operations.systems.systems import SystemRequest, SystemResult
from service.rendering import chart, text
from service.rendering.chart import ORANGE, Chart, Layer, floats, values_of
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows, quantity_rows
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.systems.cut_sets import cut_sets_table
from service.rendering.views.systems.importance import chief_part, importance_chart, importance_table, with_parts

CURVE_AGES = 41


class SystemView(View[SystemRequest, SystemResult]):
    title = "System reliability"

    @property
    def has_lives(self) -> bool:
        """Whether any part has a life model."""
        return self.result.mean_life is not None

    @property
    def reliability(self) -> list[Reliability]:
        return life.reliability_of(self.result.points)

    @property
    def when(self) -> str:
        return f" at age {text.number(self.settings['importance_time'])}" if self.has_lives else ""

    def findings(self) -> list[str]:
        found = [f"The system works with a probability of {text.percent(self.result.reliability, 4)}."]
        if self.has_lives:
            found = life.life_findings(self.result.quantiles or [], self.reliability, what="systems")
        drawn = self.settings["bounds"] == "monte_carlo"
        return [
            *found,
            chief_part(self.result.importance, f"the system's failures{self.when}"),
            "Parts are assumed to fail independently."
            + (
                f" Ranges are {self.level} bounds, which allow for the uncertainty of the parts' fits." if drawn else ""
            ),
        ]

    def highlights(self) -> list[Highlight]:
        if self.has_lives:
            return life.life_highlights(self.result.quantiles or [], self.reliability, self.result.mean_life)
        chances = {"Reliability": self.result.reliability, "Unreliability": self.result.unreliability}
        return [Highlight(name, text.percent(chance, 4)) for name, chance in chances.items()]

    def plot(self) -> list[Chart]:
        parts, failures = self.result.importance, f"system failures{self.when}"
        if self.has_lives:
            return [self._reliability_chart(), importance_chart(parts, failures)]
        title = f"Importance of the parts, in a system that is {text.percent(self.result.reliability, 4)} reliable"
        return [importance_chart(parts, failures, title)]

    def _reliability_chart(self) -> Chart:
        known = floats([*self.request.times, *values_of(self.result.quantiles or []), self.settings["importance_time"]])
        ages = np.linspace(0, 1.25 * known[np.isfinite(known)].max() or 1, CURVE_AGES)
        changes = {"times": ages.tolist(), "probabilities": [], "importance_time": 0.0, "max_cut_sets": 0}
        again = answer_again(systems.OPERATION, self.request, **changes) or answer_again(
            systems.OPERATION, self.request, **changes, bounds="none"
        )
        curve, points = life.reliability_of(again.points if again else []), self.reliability
        times, along = floats([point.time for point in points]), floats([point.time for point in curve])
        marks: list[Layer] = [
            *chart.line_and_band(along, curve, self.sides, "The system", f"{self.level} bounds"),
            chart.diamonds(times, values_of(points), "Reported values"),
            chart.whiskers_up(times, points, self.sides, colour=ORANGE),
        ]
        note = "" if curve else "The system is too large to draw its whole curve here. Send more `times` to see it."
        return life.reliability_chart(marks, life.MODEL_AGE, "Reliability of the system", what="Systems", note=note)

    def tables(self) -> list[ReportTable]:
        columns = {
            "reliability": "Reliability",
            "criticality": "Criticality",
            "birnbaum": "Birnbaum",
            "improvement_potential": "Gain if perfect",
        }
        lives = [life.reliability_table(self.reliability), life.quantiles_table(self.result.quantiles or [])]
        importance = importance_table(self.result.importance, columns, f"Importance{self.when}")
        cut_sets = cut_sets_table(self.result.cut_sets or [], self.result.cut_set_count, self.when)
        return [*lives, importance, cut_sets] if self.has_lives else [importance, cut_sets]

    def sheet(self) -> Rows:
        whole = self.document | {"reliability": self.reliability} if self.has_lives else self.document
        return with_parts(quantity_rows(whole, "cut_set_count"), self.result.importance)
