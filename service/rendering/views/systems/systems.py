"""/v1/systems: the reliability of the whole, and the parts that matter most to it."""

from collections.abc import Sequence

import numpy as np

from service.operations.schemas.results import Reliability
from service.operations.systems import systems
from service.operations.systems.systems import SystemPoint, SystemRequest, SystemResult
from service.rendering import text
from service.rendering.chart import ORANGE, Chart, Layer, Line, Points, band_of, floats, values_of, whiskers_up
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows, quantity_rows, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.systems.importance import chief_part, importance_chart, importance_table, with_parts

CURVE_AGES = 41


class SystemView(View[SystemRequest, SystemResult]):
    title = "System reliability"

    @property
    def ages(self) -> bool:
        """Whether any part has a life model."""
        return self.result.mean_life is not None

    @property
    def reliability(self) -> list[Reliability]:
        return _reliability(self.result.points)

    @property
    def when(self) -> str:
        return f" at age {text.number(self.settings['importance_time'])}" if self.ages else ""

    def findings(self) -> list[str]:
        found = [f"The system works with a probability of {text.percent(self.result.reliability, 4)}."]
        if self.ages:
            found = life.life_findings(self.result.quantiles or [], self.reliability, what="systems")
        drawn = self.settings["bounds"] == "monte_carlo"
        return [
            *found,
            chief_part(self.result.importance, f"the system's failures{self.when}"),
            "Parts are taken to fail independently."
            + (f" Ranges are {text.level(self.settings)} bounds, from draws of their parameters." if drawn else ""),
        ]

    def highlights(self) -> list[Highlight]:
        if self.ages:
            return life.life_highlights(self.result.quantiles or [], self.reliability, self.result.mean_life)
        return [
            Highlight(text.capital(key), text.percent(getattr(self.result, key), 4))
            for key in ("reliability", "unreliability")
        ]

    def plot(self) -> list[Chart]:
        parts, failures = self.result.importance, f"system failures{self.when}"
        if self.ages:
            return [self._reliability_chart(), importance_chart(parts, failures)]
        title = f"Importance of the parts, in a system that is {text.percent(self.result.reliability, 4)} reliable"
        return [importance_chart(parts, failures, title)]

    def _reliability_chart(self) -> Chart:
        known = floats([*self.request.times, *values_of(self.result.quantiles or []), self.settings["importance_time"]])
        ages = np.linspace(0, 1.25 * known[np.isfinite(known)].max() or 1, CURVE_AGES)
        changes = {"times": ages.tolist(), "probabilities": [], "importance_time": 0.0}
        again = answer_again(systems.OPERATION, self.request, **changes) or answer_again(
            systems.OPERATION, self.request, **changes, bounds="none"
        )
        curve, points = _reliability(again.points if again else []), self.reliability
        times, along = floats([point.time for point in points]), floats([point.time for point in curve])
        marks: list[Layer] = [
            Line(along, values_of(curve), label="The system"),
            band_of(along, curve, self.sides, label=f"{text.level(self.settings)} bounds"),
            Points(times, values_of(points), label="Reported values", colour=ORANGE, symbol="D", hollow=True),
            whiskers_up(times, points, self.sides, colour=ORANGE),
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
        return [
            *(lives if self.ages else []),
            importance_table(self.result.importance, columns, f"Importance{self.when}"),
        ]

    def sheet(self) -> Rows:
        whole = self.document | {"reliability": self.reliability} if self.ages else self.document
        return with_parts(quantity_rows(whole), self.result.importance)


def _reliability(points: Sequence[SystemPoint]) -> list[Reliability]:
    return [Reliability(time=point.time, **vars(with_bounds(point, "reliability"))) for point in points]
