"""/v1/evaluations: a model's reliability and failure rate."""

import math
from dataclasses import replace
from functools import cached_property

from service.operations.life_data.evaluations import (
    EvaluationPoint,
    EvaluationRequest,
    EvaluationResult,
    evaluate_at_times,
)
from service.operations.schemas.results import Reliability
from service.rendering import chart, text
from service.rendering.chart import Chart, Layer, Rule, floats
from service.rendering.table import ReportTable, Rows, quantity_rows, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life

_COLUMNS = {
    "time": "Age",
    "reliability": "Reliability",
    "hazard": "Failure rate",
    "average_failure_rate": "Average failure rate",
    "failure_rate_fit": "FIT",
    "conditional_reliability": "Lasts that much longer",
    "phase": "Phase",
}


class EvaluationView(View[EvaluationRequest, EvaluationResult]):
    title = "Evaluation of a life model"

    @property
    def unit(self) -> str:
        return (self.request.time_unit or "").removesuffix("s")

    @property
    def age_label(self) -> str:
        return f"Age ({self.unit}s)" if self.unit else life.MODEL_AGE

    @property
    def reliability(self) -> list[Reliability]:
        return life.reliability_of(self.result.points)

    @cached_property
    def curve(self) -> list[EvaluationPoint]:
        """The route's own answer at each age of the plot."""
        asked = [*self.request.times, (self.request.age or 0) + min(self.request.times, default=0)]
        last = 1.05 * max(asked) if max(asked) else life.typical_age(self.request.model)
        return evaluate_at_times(replace(self.request, times=life.ages_to(last).tolist(), age=None))

    def findings(self) -> list[str]:
        bounded = self.request.model.covariance is not None
        return [
            *self._remaining_findings(),
            *life.life_findings(self.result.quantiles, self.reliability),
            *map(self._rate_finding, self.result.points[-1:]),
            f"The model is {text.model(self.request.model)}."
            + (f" Ranges are {self.level} Fisher bounds." if bounded else "")
            + (f" Ages are in {self.unit}s." if self.unit else ""),
        ]

    def _remaining_findings(self) -> list[str]:
        if not (remaining := self.result.remaining_life):
            return []
        aged = f"A unit that has reached age {text.exact(remaining.age)}"
        missions = [
            f"{aged} survives a further time of {text.exact(point.time)} with a probability of "
            f"{text.stated(with_bounds(point, 'conditional_reliability'), text.percent)}."
            for point in self.result.points[:1]
        ]
        whose = "Its" if missions else f"{aged}: its"
        return [*missions, f"{whose} mean remaining life is {text.stated(remaining.mean)}."]

    def _rate_finding(self, point: EvaluationPoint) -> str:
        if math.isnan(point.hazard):
            return ""
        rate = f"{text.stated(with_bounds(point, 'hazard'))} per {self.unit or 'unit of time'}"
        fit = f", or {text.number(point.failure_rate_fit)} FIT" if point.failure_rate_fit else ""
        phase = f" At that age, the phase of life is {text.name(point.phase)}."
        return f"The failure rate at age {text.exact(point.time)} is {rate}{fit}.{phase}"

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result.quantiles, self.reliability, self.result.mean_life)

    def _marks(self, member: str) -> list[Layer]:
        ages, points = floats([point.time for point in self.curve]), self.result.points
        curve = [with_bounds(point, member) for point in self.curve]
        return [
            *chart.line_and_band(ages, curve, self.sides, "Model", f"{self.level} Fisher bounds"),
            chart.diamonds([it.time for it in points], [getattr(it, member) for it in points], "Reported values"),
            Rule(x=self.request.age, label="Age reached"),
        ]

    def plot(self) -> list[Chart]:
        subtitle = text.capital(text.model(self.request.model))
        return [
            life.reliability_chart(self._marks("reliability"), self.age_label, subtitle=subtitle),
            life.hazard_chart(self._marks("hazard"), self.age_label, self.unit or "unit of time"),
        ]

    def tables(self) -> list[ReportTable]:
        points = [vars(point) | {"phase": text.name(point.phase)} for point in self.result.points]
        shown_as = {"time": text.exact, "reliability": text.percent, "conditional_reliability": text.percent}
        remaining = self.result.remaining_life.quantiles if self.result.remaining_life else []
        return [
            ReportTable("At each age", points, _COLUMNS, shown_as),
            life.quantiles_table(self.result.quantiles),
            life.quantiles_table(remaining, "Remaining life", "Further time"),
        ]

    def sheet(self) -> Rows:
        return self.result.points or quantity_rows(self.result)
