"""/v1/evaluations: a model's reliability and failure rate."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from service.operations.life_data import evaluations
from service.rendering import text
from service.rendering.chart import ORANGE, Chart, Layer, Line, Points, Rule, band_of, column
from service.rendering.legacy import View
from service.rendering.table import Row, Table, quantity_rows, with_bounds
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life

_COLUMNS = {
    "time": "Age",
    "reliability": "Reliability",
    "hazard": "Failure rate",
    "average_failure_rate": "Average failure rate",
    "failure_rate_fit": "FIT",
    "conditional_reliability": "Lasts that much longer",
    "phase": "Phase",
}


class EvaluationView(View):
    title = "Evaluation of a life model"
    plotted = True

    @property
    def unit(self) -> str:
        return self.request.get("time_unit", "").removesuffix("s")

    @property
    def age_label(self) -> str:
        return f"Age ({self.unit}s)" if self.unit else life.MODEL_AGE

    @property
    def reliability(self) -> list[Row]:
        return [{"time": point["time"], **with_bounds(point, "reliability")} for point in self.result["points"]]

    @cached_property
    def curve(self) -> list[Row]:
        """The route's own answer at each age of the plot."""
        asked = [*self.request["times"], self.request.get("age", 0) + min(self.request["times"], default=0)]
        last = 1.05 * max(asked) if max(asked) else life.typical_age(self.request["model"])
        again: dict[str, Any] = self.request | {"times": life.ages_to(last).tolist(), "probabilities": []}
        again.pop("age", None)
        return evaluations.OPERATION.answer(again)["points"]

    def findings(self) -> list[str]:
        bounded = self.request["model"].covariance is not None
        return [
            *self._remaining_findings(),
            *life.life_findings({"reliability": self.reliability, "quantiles": self.result["quantiles"]}),
            *map(self._rate_finding, self.result["points"][-1:]),
            f"The model is {life.described(self.request['model'])}."
            + (f" Ranges are {text.level(self.settings)} Fisher bounds." if bounded else "")
            + (f" Ages are in {self.unit}s." if self.unit else ""),
        ]

    def _remaining_findings(self) -> list[str]:
        if not (remaining := self.result.get("remaining_life")):
            return []
        aged = f"A unit that has reached age {text.exact(remaining['age'])}"
        missions = [
            f"{aged} lasts a further {text.exact(point['time'])} with a probability of "
            f"{text.stated(with_bounds(point, 'conditional_reliability'), text.percent)}."
            for point in self.result["points"][:1]
        ]
        return [
            *missions,
            f"{'Its' if missions else aged + ': its'} mean remaining life is {text.stated(remaining['mean'])}.",
        ]

    def _rate_finding(self, point: Row) -> str:
        if point["hazard"] is None:
            return ""
        rate = f"{text.stated(with_bounds(point, 'hazard'))} per {self.unit or 'unit of time'}"
        fit = f", or {text.number(point['failure_rate_fit'])} FIT" if point.get("failure_rate_fit") else ""
        phase = f" The phase of life there is {text.name(point['phase'])}." if point["phase"] else ""
        return f"The failure rate at age {text.exact(point['time'])} is {rate}{fit}.{phase}"

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result | {"reliability": self.reliability})

    def _marks(self, member: str) -> list[Layer]:
        ages, points = column(self.curve, "time"), self.result["points"]
        bounds = [with_bounds(point, member) for point in self.curve]
        return [
            Line(ages, column(self.curve, member), label="Model"),
            band_of(ages, bounds, self.sides, label=f"{text.level(self.settings)} Fisher bounds"),
            Points(
                column(points, "time"),
                column(points, member),
                label="Reported values",
                colour=ORANGE,
                symbol="D",
                hollow=True,
            ),
            Rule(x=self.request.get("age"), label="Age reached"),
        ]

    def plot(self) -> list[Chart]:
        subtitle = text.capital(life.described(self.request["model"]))
        return [
            life.reliability_chart(self._marks("reliability"), self.age_label, subtitle=subtitle),
            life.hazard_chart(self._marks("hazard"), self.age_label, self.unit or "unit of time"),
        ]

    def tables(self) -> list[Table]:
        figures = [key for key in _COLUMNS if key not in ("time", "phase")]
        points = [
            {"time": point["time"], "phase": text.name(point["phase"] or "")}
            | {key: with_bounds(point, key) for key in figures if key in point}
            for point in self.result["points"]
        ]
        shown_as = {"time": text.exact, "reliability": text.percent, "conditional_reliability": text.percent}
        remaining = self.result.get("remaining_life", {}).get("quantiles", [])
        return [
            Table("At each age", points, _COLUMNS, shown_as),
            life.quantiles_table(self.result["quantiles"]),
            life.quantiles_table(remaining, "Remaining life", "Further time"),
        ]

    def sheet(self) -> Sequence[Row]:
        return self.result["points"] or quantity_rows(self.result)
