"""/v1/degradations: the readings on their way to the threshold."""

from functools import cached_property

import numpy as np

from service.operations.degradation import degradations
from service.operations.degradation.schemas import DegradationRequest, DegradationResult, DegradingUnit
from service.operations.schemas.results import thinned
from service.reliability.degradation.paths import pseudo_lives
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import GREY, INK, ORANGE, Chart, Layer, Line, Points, Rule, floats, values_of
from service.rendering.curves import answer_again
from service.rendering.probability_plot import AGE
from service.rendering.table import ReportTable, Row, Rows, quantity_row, quantity_rows
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.regression.charts import forest_plot, probability_chart

MOST_DRAWN = 60
_PROCESSES = {"wiener": "Wiener", "gamma_process": "gamma"}


class DegradationView(View[DegradationRequest, DegradationResult]):
    title = "Life from degradation"

    @property
    def by_paths(self) -> bool:
        return self.result.model is not None

    @property
    def method(self) -> str:
        if self.by_paths:
            return f"{self.request.path} paths, and {text.name(self.request.family.name)} lives"
        return f"one {_PROCESSES[self.request.method]} process"

    @cached_property
    def by_urgency(self) -> list[DegradingUnit]:
        units = self.result.units
        return [units[index] for index in values_of([unit.remaining_life for unit in units]).argsort(kind="stable")]

    def findings(self) -> list[str]:
        request, units = self.request, self.by_urgency
        failed = [text.label(unit.id) for unit in units if unit.remaining_life.estimate == 0]
        moving = "rising" if request.gap > 0 else "falling"
        start, due = text.number(request.new_value), [unit for unit in units if unit.remaining_life.estimate]
        return [
            *life.life_findings(self.result.quantiles, self.result.reliability),
            f"Already at the threshold: {text.listed(failed)}." if failed else "",
            *(f"Unit {text.label(it.id)} is due next, with {text.stated(it.remaining_life)} left." for it in due[:1]),
            f"A unit fails on {moving} from {start} to {text.exact(request.threshold)}. The model is "
            f"{self.method}, fitted to {text.counted(len(units), 'unit')}. "
            f"Ranges are {self.level} bounds.",
        ]

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result.quantiles, self.result.reliability, self.result.mean_life)

    @cached_property
    def last_age(self) -> float:
        """An age by which most units reach the threshold."""
        units = self.result.units
        seen = floats([unit.last_time for unit in units])
        ends = seen + values_of([unit.remaining_life for unit in units])
        ends = ends[np.isfinite(ends)]
        return 1.05 * max(seen.max(), min(ends.max(), 3 * np.median(ends)) if ends.size else 0) or 1.0

    def plot(self) -> list[Chart]:
        readings, threshold = self.request.units.readings, self.request.threshold
        every = self.result.units
        drawn = thinned(len(every), MOST_DRAWN)
        marks: list[Layer] = [Rule(y=threshold, label="Threshold", colour=ORANGE)]
        ends = []
        for index in drawn:
            unit, own = every[index], slice(readings.first[index], readings.last[index] + 1)
            label = "Readings" if index == 0 else ""
            marks.append(Line(readings.time[own], readings.value[own], thin=True, dotted=drawn.size < 20, label=label))
            if unit.parameters and None not in unit.parameters.values():
                ages = np.linspace(readings.time[own][0], unit.failure_time or unit.last_time, 40)
                course = ages, self.request.form.value_at(ages, *floats([unit.parameters["a"], unit.parameters["b"]]))
                ends.append(unit.failure_time)
            elif not self.by_paths and (left := unit.remaining_life.estimate):
                course = np.array([0, left]) + unit.last_time, np.array([unit.last_value, threshold])
                ends.append(unit.last_time + left)
            else:
                continue
            label = ("Fitted path" if self.by_paths else "To the median failure") * (len(ends) == 1)
            marks.append(Line(*course, label=label, colour=GREY, thin=True, dashed=True, framed=False))
        marks.append(Points(ends, [threshold] * len(ends), label="Projected failures", colour=INK, framed=False))
        note = f"{drawn.size} of the {len(every):,} units are drawn." if drawn.size < len(every) else ""
        margin = self.request.gap / 20
        up = Axis("Reading (in the data's unit)", include=(threshold + margin,))
        across = Axis(AGE, include=(0, self.last_age), least=0)
        return [Chart("Readings and the threshold", across, up, marks, text.capital(self.method), note, 3.4)]

    def charts(self) -> list[Chart]:
        charts = self.plot()
        ages = life.ages_to(1.3 * max(self.last_age, self.result.mean_life.estimate or 0))
        if again := answer_again(degradations.OPERATION, self.request, times=ages.tolist(), probabilities=[]):
            marks = chart.line_and_band(
                ages, again.reliability, self.sides, "Estimate", f"{self.level} pointwise bounds"
            )
            charts.append(life.reliability_chart(marks, title="Reliability of a new unit"))
        if self.result.model:
            lives = pseudo_lives(self.request.units.readings, floats([unit.failure_time for unit in self.result.units]))
            return [*charts, probability_chart(lives, self.result.model, "Pseudo failure times", AGE)]
        remaining = [(unit.id, unit.remaining_life) for unit in self.by_urgency[:20]]
        across, labels = from_zero("Time from the last reading"), ("Median", f"{self.level} range")
        return [*charts, forest_plot("Remaining life, the shortest first", across, remaining, self.sides, labels)]

    def tables(self) -> list[ReportTable]:
        columns = {
            "id": "Unit",
            "last_time": "Last read at",
            "last_value": "Last reading",
            "a": "a",
            "b": "b",
            "failure_time": "Meets the threshold at",
            "remaining_life": "Remaining life",
        }
        units = [vars(unit) | (unit.parameters or {}) for unit in self.by_urgency]
        return [
            life.quantiles_table(self.result.quantiles),
            ReportTable("Units, the shortest remaining life first", units, columns, {"id": text.label}),
            life.reliability_table(self.result.reliability),
            life.parameters_table(self.result.parameters),
        ]

    def sheet(self) -> Rows:
        overall = quantity_rows(self.result, "units", "model")
        rows: list[Row] = [{"unit": None, **row} for row in overall]
        for unit in self.result.units:
            rows.append({"unit": unit.id, **quantity_row("remaining_life", unit.remaining_life, unit.last_time)})
            if self.by_paths:
                rows.append({"unit": unit.id, **quantity_row("failure_time", unit.failure_time)})
        return rows
