"""/v1/recurrences: the mean cumulative function, with the fitted process over it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from service.operations.repairable.recurrence_schemas import (
    MeanCumulativePoint,
    MeanCurves,
    RecurrenceRequest,
    RecurrenceResult,
)
from service.operations.repairable.recurrences import mean_curves, step_ages
from service.operations.schemas.results import Estimate
from service.reliability.errors import InvalidInput
from service.reliability.repairable import kijima, kijima_forecast
from service.reliability.repairable.poisson_process import fit_process
from service.rendering import text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import COLOURS, ORANGE, Band, Chart, Layer, Line, Rule, floats, limits_of, values_of
from service.rendering.table import ReportTable, Rows, figures, listed_rows, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.regression.wording import WordedView, rough

_PROCESSES = {
    "power_law": "power-law process",
    "log_linear": "log-linear process",
    "constant": "constant rate",
    "kijima_1": "Kijima type 1 model of imperfect repair",
    "kijima_2": "Kijima type 2 model of imperfect repair",
}
_TRENDS = {
    "improving": "Events come more slowly as the systems age",
    "worsening": "Events come faster as the systems age",
    "none": "The rate of events shows no clear trend with age",
}


def _latest(curve: Sequence[MeanCumulativePoint] | None) -> MeanCumulativePoint | None:
    return max((row for row in curve or () if row.estimate is not None), key=lambda row: row.time, default=None)


def _count(events: float) -> str:
    return text.number(events, 2)


def _events(count: Estimate, adjective: str = "") -> str:
    """Such as "2.4 events (1.9 to 3)"."""
    number, bounds = text.number(count.estimate, 2), text.span(count, _count)
    return f"{number} {adjective}event{'s' * (number != '1')}" + (f" ({bounds})" if bounds else "")


class RecurrenceView(WordedView[RecurrenceRequest, RecurrenceResult]):
    title = "Repairable systems"

    @cached_property
    def curves(self) -> MeanCurves:
        """The curves at every step, whatever `times` were asked for."""
        request = self.request
        return mean_curves(request, step_ages(request.systems.histories))[0] if request.times else self.result

    def findings(self) -> list[str]:
        result, sample, found = self.result, self.result.sample, []
        if test := result.trend.mil_hdbk_189:
            chance = "< 0.001" if test.p_value < 0.001 else f"= {text.number(test.p_value, 2)}"
            found.append(f"{_TRENDS[result.trend.direction]} (p {chance}).")
        if result.mtbf:
            found.append(f"At a constant rate, the MTBF is {self.ages.stated(result.mtbf)}.")
        if events := _latest(result.mcf):
            cost = f", costing {text.stated(spent, self.money)}" if (spent := _latest(result.cost_mcf)) else ""
            found.append(f"By {self.ages.exact(events.time)}, a system has had {_events(events)} on average{cost}.")
        if gap := _latest(result.difference):
            found.append(self._difference_finding(gap))
        if result.forecast:
            ahead, total = self.ages.exact(self.request.horizon, "time"), _events(result.forecast.total)
            found.append(f"If every system runs for a further {ahead}, the fleet can expect {total}.")
        if q := result.parameters.get("q"):
            found.append(
                f"The repair factor q is {text.stated(q, rough)}. At 0 a repair makes the system as good as new, and "
                "at 1 it leaves the system as worn as before."
            )
        return [
            *found,
            f"A {_PROCESSES[self.request.process]} was fitted to {text.counted(sample.events, 'event')} of "
            f"{text.counted(sample.systems, 'system')}. Ranges are {self.level} bounds.",
        ]

    @property
    def _groups(self) -> list[str]:
        """The group that is compared, and then its reference."""
        groups = sorted(self.request.systems.groups, key=lambda name: name == self.request.reference)
        return [f"“{text.plain(name, 30)}”" for name in groups]

    @property
    def _difference_title(self) -> str:
        return f"Difference: {' less '.join(self._groups)}"

    def _difference_finding(self, gap: MeanCumulativePoint) -> str:
        (more, fewer), size = self._groups, Estimate(estimate=gap.estimate, lower=gap.lower, upper=gap.upper)
        if (gap.estimate or 0) < 0:
            estimate, lower, upper = (None if it is None else -it for it in (gap.estimate, gap.upper, gap.lower))
            more, fewer, size = fewer, more, Estimate(estimate=estimate, lower=lower, upper=upper)
        return (
            f"By {self.ages.exact(gap.time)}, a system in {more} has had {_events(size, 'more ')} than one in {fewer}."
        )

    def highlights(self) -> list[Highlight]:
        result, latest, shape = self.result, _latest(self.result.mcf), self.result.parameters.get("shape")
        return [
            *([Highlight.of(f"Events per system by {self.ages.exact(latest.time)}", latest, _count)] if latest else []),
            *([self.ages.highlight("MTBF", result.mtbf)] if result.mtbf else []),
            *([Highlight.of("Shape", shape, rough)] if shape else []),
            *([Highlight.of("Events to come", result.forecast.total, _count)] if result.forecast else []),
        ]

    def _steps(self, curve: Sequence[MeanCumulativePoint], label: str, bounds: str = "", **style: Any) -> list[Layer]:
        rows = [Estimate(estimate=0, lower=None, upper=None), *curve]
        ages = floats([0, *(row.time for row in curve)]).repeat(2)[1:]
        value, lower, upper = (each.repeat(2)[:-1] for each in (values_of(rows), *limits_of(rows, self.sides)))
        return [Line(ages, value, label=label, **style), Band(ages, lower, upper, label=bounds, **style)]

    def _fitted(self) -> Line:
        ages, process = np.linspace(0, self.curves.mcf[-1].time, 101), self.request.process
        events = 0 * ages
        if process in kijima.KINDS:
            shape, scale, q = values_of([self.result.parameters[name] for name in ("shape", "scale", "q")])
            ages, events = ages[::5], np.nan * ages[::5]
            with suppress(InvalidInput):  # too many events to simulate
                events = kijima_forecast.from_new(process, shape, scale, q, ages)
        elif self.result.sample.events:
            events = np.exp(fit_process(process, self.request.systems.histories).expected(0 * ages, ages).value)
        return Line(ages, events, label=f"Fitted {_PROCESSES[process]}", colour=ORANGE, dashed=True, framed=False)

    def plot(self) -> list[Chart]:
        curves, bounds, age = self.curves, f"{self.level} bounds", from_zero(self.ages.axis("Age of a system"))
        events, height = from_zero("Mean events per system"), 2.2 if curves.groups or curves.cost_mcf else 3.2
        marks = [*self._steps(curves.mcf, "Observed", bounds), self._fitted()]
        fitted = ", ".join(f"{text.name(key)} {text.number(it.estimate)}" for key, it in self.result.parameters.items())
        subtitle = f"{text.counted(self.result.sample.systems, 'system')}; fitted {fitted}"
        charts = [Chart("Mean cumulative events", age, events, marks, subtitle, height=height)]
        if curves.cost_mcf:
            marks, cost = self._steps(curves.cost_mcf, "Observed", bounds), self.money_label("Mean cost per system")
            charts.append(Chart("Mean cumulative cost", age, from_zero(cost), marks, height=height))
        if groups := curves.groups:
            shown = list(zip(groups, COLOURS, strict=False))
            marks = [mark for row, hue in shown for mark in self._steps(row.mcf, row.group, colour=hue)]
            note = f"The first {len(shown)} of {len(groups):,} groups." if len(groups) > len(shown) else ""
            charts.append(Chart("By group", age, events, marks, note=note, height=height))
        return charts

    def charts(self) -> list[Chart]:
        if not self.curves.difference:
            return self.plot()
        steps = self._steps(self.curves.difference, "Observed", f"{self.level} bounds")
        title, up = self._difference_title, Axis("Mean events per system")
        return [
            *self.plot(),
            Chart(title, from_zero(self.ages.axis("Age of a system")), up, [*steps, Rule(y=0)], height=2.2),
        ]

    def tables(self) -> list[ReportTable]:
        result = self.result
        of_groups = {f"Events, {text.label(row.group)}": row.mcf for row in (result.groups or [])[:3]}
        difference = {self._difference_title: result.difference} if result.difference else {}
        every = {"Events": result.mcf, "Cost": result.cost_mcf, **of_groups, **difference}
        curves = {name: rows for name, rows in every.items() if rows}
        rows = [
            {"time": cells[0].time}
            | {str(index): cell for index, cell in enumerate(cells) if cell.estimate is not None}
            for cells in zip(*curves.values(), strict=True)
        ]
        columns = {"time": self.ages.heading("Age")} | {str(index): name for index, name in enumerate(curves)}
        tests = {
            "Laplace's test of a trend": result.trend.laplace,
            "MIL-HDBK-189 test of a trend": result.trend.mil_hdbk_189,
            "Fit of the process": result.goodness_of_fit,
        }
        ahead = sorted(result.forecast.systems, key=lambda row: -row.estimate) if result.forecast else []
        return [
            life.parameters_table(result.parameters),
            figures("Tests, by p-value", {name: test and test.p_value for name, test in tests.items()}),
            ReportTable("Mean for one system", rows, columns, {"time": text.exact}),
            ReportTable("Forecast", ahead, {"id": "System", "estimate": "Expected events"}, {"id": text.label}),
        ]

    def sheet(self) -> Rows:
        result = self.result
        fitted = [it for key in ("expected_events", "rate") for it in listed_rows("fitted", result.fitted or (), [key])]
        groups = [
            {**quantity_row(f"groups.{key}", row, row.time), "group": group.group}
            for group in result.groups or ()
            for key, curve in (("mcf", group.mcf), ("cost_mcf", group.cost_mcf))
            for row in curve or ()
        ]
        systems = result.forecast.systems if result.forecast else []
        ahead = [{**quantity_row("forecast.systems", row.estimate), "id": row.id} for row in systems]
        return [*quantity_rows(self.document), *fitted, *groups, *ahead]
