"""/v1/degradations: the readings on their way to the threshold."""

from functools import cached_property

import numpy as np

from service.operations.degradation import degradations
from service.operations.degradation.schemas import DegradationRequest, DegradationResult, DegradingUnit
from service.operations.schemas.results import thinned
from service.reliability.degradation.paths import pseudo_lives
from service.reliability.distributions.model import Model
from service.reliability.regression.failure_time import over_fitted_life
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import GREY, INK, ORANGE, Chart, Layer, Line, Points, Rule, floats, values_of
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Row, Rows, listed_rows, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.degradation.by_stress import PathCharts
from service.rendering.views.regression.charts import forest_plot, probability_chart
from service.rendering.views.regression.wording import WordedView, acceleration_findings, rough

MOST_DRAWN = 60
_PROCESSES = {"wiener": "Wiener", "gamma_process": "gamma"}


class DegradationView(WordedView[DegradationRequest, DegradationResult]):
    title = "Life from degradation"

    @property
    def by_paths(self) -> bool:
        return self.result.model is not None

    @property
    def use(self) -> str:
        """The conditions of a new unit's lives, or nothing where units have no stress."""
        return f"in use at {self.stresses.at(self.request.use_stress)}" if self.request.relation else ""

    @property
    def reading_label(self) -> str:
        """The name of the readings' column, such as `Strength (N)`, unless it says no more than "value"."""
        column = self.column("value")
        return "Reading (in the data's unit)" if column.lower() in ("", "value", "reading") else text.capital(column)

    @property
    def method(self) -> str:
        if self.request.is_destructive:
            form = self.request.destructive_form
            value, age = (
                "the reading's logarithm" if form.log_value else "the reading",
                "the square root of age" if form.time_power < 1 else "age",
            )
            return f"a straight line for {value} against {age}, with normal scatter"
        if self.by_paths:
            return f"one {self.request.path} path for each unit, with {text.name(self.request.family.name)} lives"
        return f"one {_PROCESSES[self.request.method]} process"

    @cached_property
    def by_urgency(self) -> list[DegradingUnit]:
        units = self.result.units
        return [units[index] for index in values_of([unit.remaining_life for unit in units]).argsort(kind="stable")]

    def findings(self) -> list[str]:
        request, result = self.request, self.result
        start = request.new_value
        if request.is_destructive:
            start = request.destructive_form.value_at(np.zeros(1), values_of([result.parameters["initial"]])[0], 0)[0]
        moving = "rising" if request.threshold > start else "falling"
        return [
            *self.ages.findings(result.quantiles, result.reliability, self.use),
            *acceleration_findings(self.stresses, request.use_stress, result.levels or [], result.activation_energy),
            *self._unit_findings(),
            f"A unit fails when its reading, {moving} from {text.number(start)}, reaches "
            f"{text.exact(request.threshold)}. The model is "
            f"{self.method}, fitted to {text.counted(len(result.units), 'unit')}. "
            f"Ranges are {self.level} bounds.",
            f"The {text.name(request.relation)} relation is assumed to hold all the way to the use stress."
            if request.relation
            else "",
        ]

    def _unit_findings(self) -> list[str]:
        if self.request.is_destructive:
            return [
                "All scatter in the readings is treated as a real difference between units. Any error of measurement "
                "therefore makes the early B-lives look too short."
            ]
        units = self.by_urgency
        failed = [text.label(unit.id) for unit in units if unit.remaining_life.estimate == 0]
        return [
            f"Already at the threshold: {'units' if failed[1:] else 'unit'} {text.listed(failed)}." if failed else "",
            *(
                f"Unit {text.label(it.id)} is expected to fail next, with {self.ages.stated(it.remaining_life)} left"
                + ("." if it.stress is None else f" at {self.stresses.at(it.stress)}.")
                for it in [unit for unit in units if unit.remaining_life.estimate][:1]
            ),
        ]

    def highlights(self) -> list[Highlight]:
        return self.ages.highlights(self.result.quantiles, self.result.reliability, self.result.mean_life, self.use)

    @cached_property
    def last_age(self) -> float:
        """An age by which most units reach the threshold."""
        units = self.result.units
        seen = floats([unit.last_time for unit in units])
        ends = seen + values_of([unit.remaining_life for unit in units])
        ends = ends[np.isfinite(ends)]
        return 1.05 * max(seen.max(), min(ends.max(), 3 * np.median(ends)) if ends.size else 0) or 1.0

    def plot(self) -> list[Chart]:
        if self.request.relation or self.request.is_destructive:
            return PathCharts(self.request, self.result, self.ages, self.stresses, self.reading_label).charts()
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
            label = ("Fitted path" if self.by_paths else "Projection to the median failure age") * (len(ends) == 1)
            marks.append(Line(*course, label=label, colour=GREY, thin=True, dashed=True, framed=False))
        marks.append(Points(ends, [threshold] * len(ends), label="Projected failures", colour=INK, framed=False))
        note = f"{drawn.size} of the {len(every):,} units are drawn." if drawn.size < len(every) else ""
        margin = self.request.gap / 20
        up = Axis(self.reading_label, include=(threshold + margin,))
        across = Axis(self.ages.axis(), include=(0, self.last_age), least=0)
        return [Chart("Readings and the threshold", across, up, marks, text.capital(self.method), note, 3.4)]

    def charts(self) -> list[Chart]:
        charts = self.plot()
        seen = 0 if self.request.relation else self.last_age  # The tested units' ages say nothing of life in use.
        ages = life.ages_to(1.3 * max(seen, (1 if seen else 1.5) * (self.result.mean_life.estimate or 0)) or 1.0)
        if again := answer_again(degradations.OPERATION, self.request, times=ages.tolist(), probabilities=[]):
            marks = chart.line_and_band(
                ages, again.reliability, self.sides, "Estimate", f"{self.level} pointwise bounds"
            )
            title = "Reliability of a new unit" + (f" {self.use}".rstrip())
            charts.append(life.reliability_chart(marks, self.ages.axis(), title))
        if self.result.model:
            return [*charts, self._pseudo_failures(self.result.model)]
        if self.request.is_destructive:
            return charts
        remaining = [(unit.id, unit.remaining_life) for unit in self.by_urgency[:20]]
        across, labels = from_zero(self.ages.heading("Time from the last reading")), ("Median", f"{self.level} range")
        title = f"Remaining life{' at the stress of its test' if self.use else ''}, the shortest first"
        return [*charts, forest_plot(title, across, remaining, self.sides, labels)]

    def _pseudo_failures(self, model: Model) -> Chart:
        request, title = self.request, "Pseudo failure times"
        times = floats([unit.failure_time for unit in self.result.units])
        lives = pseudo_lives(request.units.readings, times, request.units.stress)
        if lives.stress is not None:
            slope = values_of([self.result.parameters["slope"]])[0]
            lives, title = (
                over_fitted_life(lives, np.exp(slope * request.distances(lives.stress))),
                f"{title}, converted to the use stress",
            )
        return probability_chart(lives, model, title, self.ages.axis())

    def tables(self) -> list[ReportTable]:
        result, stress = self.result, self.stresses.heading()
        columns = {
            "id": "Unit",
            "stress": stress,
            "last_time": self.ages.heading("Last read at"),
            "last_value": "Last reading",
            "a": "a",
            "b": "b",
            "failure_time": self.ages.heading("Meets the threshold at"),
            "remaining_life": self.ages.heading("Remaining life"),
        }
        units = (
            [] if self.request.is_destructive else [vars(unit) | (unit.parameters or {}) for unit in self.by_urgency]
        )
        note = "Each unit's times are at the stress at which it was tested." if self.use else ""
        of_levels = {"stress": stress, "units": "Units", "acceleration_factor": "Acceleration factor"}
        shown_as = {"id": text.label, "stress": text.exact, "acceleration_factor": rough}
        lives, reliability = self.ages.tables(result.quantiles, result.reliability, self.use)
        return [
            lives,
            *([ReportTable("By stress", result.levels, of_levels, shown_as)] if result.levels else []),
            ReportTable("Units, the shortest remaining life first", units, columns, shown_as, note),
            reliability,
            life.parameters_table(result.parameters),
        ]

    def sheet(self) -> Rows:
        overall = quantity_rows(self.result, "units", "model")
        overall += listed_rows("levels", self.result.levels or [], ["acceleration_factor"], at="stress")
        rows: list[Row] = [{"unit": None, **row} for row in overall]
        for unit in () if self.request.is_destructive else self.result.units:
            rows.append({"unit": unit.id, **quantity_row("remaining_life", unit.remaining_life, unit.last_time)})
            if self.by_paths:
                rows.append({"unit": unit.id, **quantity_row("failure_time", unit.failure_time)})
        return rows
