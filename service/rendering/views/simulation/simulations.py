"""/v1/simulations: each method's error and coverage."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from service.operations.json_objects import Json
from service.operations.simulation.simulations import MethodPerformance, SimulationRequest, SimulationResult
from service.reliability.simulation.study import Performance
from service.rendering import text
from service.rendering.axes import Axis, rows_axis
from service.rendering.chart import COLOURS, Chart, Layer, Points, Rule, Whiskers
from service.rendering.table import ReportTable, Rows
from service.rendering.view import View
from service.rendering.views import life

MOST_QUANTITIES = 8
_COLUMNS = {
    "name": "Quantity",
    "true_value": "True value",
    "mean": "Mean estimate",
    "bias": "Bias",
    "root_mean_squared_error": "RMS error",
    "coverage": "Coverage",
}


class JudgedQuantity(NamedTuple):
    member: str  # its path in the result
    name: str
    figures: Performance
    at: float | None = None

    def row(self) -> Json:
        figures = {it.name: getattr(self.figures, it.name) for it in fields(Performance)}
        return {"quantity": self.member, "at": self.at, **figures}


class SimulationView(View[SimulationRequest, SimulationResult]):
    title = "Simulation study"

    @cached_property
    def methods(self) -> dict[str, list[JudgedQuantity]]:
        """The quantities of each method that has figures."""
        return {text.name(entry.method): list(_quantities(entry)) for entry in self.result.methods if entry.mean_life}

    def findings(self) -> list[str]:
        request = self.request
        return [
            self._accuracy(),
            *(self._coverage(method, rows) for method, rows in self.methods.items()),
            f"The study drew {request.replications:,} samples of {text.counted(request.units, 'unit')} from "
            f"{text.model(request.model)}, with {text.number(self.result.mean_failures, 3)} failures in each "
            "on average.",
        ]

    def _accuracy(self) -> str:
        """Methods are judged on the first B-life, or else on the first quantity."""
        chief = {
            method: next((it for it in rows if it.member == "quantiles"), rows[0])
            for method, rows in self.methods.items()
        }
        known = {method: it for method, it in chief.items() if np.isfinite(it.figures.root_mean_squared_error)}
        if not known:
            return ""
        method, (_, name, figures, _) = min(known.items(), key=lambda pair: pair[1].figures.root_mean_squared_error)
        return (
            f"{text.capital(method)} estimates the {name}{' best,' if len(known) > 1 else ''} with a typical (root "
            f"mean squared) error of {text.number(figures.root_mean_squared_error, 3)} and a bias of "
            f"{text.number(figures.bias, 3)}, on a true value of {text.number(figures.true_value)}."
        )

    def _coverage(self, method: str, rows: Sequence[JudgedQuantity]) -> str:
        shares = [row.figures.coverage for row in rows]
        return (
            f"With {method}, {self.level} bounds contained the true value in "
            f"{text.percent(min(shares))} to {text.percent(max(shares))} of the samples, depending on the quantity "
            "estimated."
        )

    def plot(self) -> list[Chart]:
        stated = Rule(x=self.settings["confidence"], label="Stated confidence")
        return [
            self._chart(
                "Error of the estimates",
                "The bias, and one standard deviation on each side",
                Axis("Error, as a share of the true value", percent=True),
                lambda it: np.divide([it.bias, it.standard_deviation], abs(it.true_value)),
                Rule(x=0),
            ),
            self._chart(
                "Coverage of the bounds",
                "With two standard errors of the simulation on each side",
                Axis("Samples whose bounds held the true value", least=0, most=1, percent=True),
                lambda it: (it.coverage, 2 * it.coverage_standard_error),
                stated,
            ),
        ]

    def _chart(
        self, title: str, subtitle: str, across: Axis, measure: Callable[[Performance], ArrayLike], rule: Rule
    ) -> Chart:
        count, marks = len(self.methods), list[Layer]()
        every = next(iter(self.methods.values()))
        names = [text.capital(row.name) for row in every[:MOST_QUANTITIES]]
        for index, ((method, rows), colour) in enumerate(zip(self.methods.items(), cycle(COLOURS), strict=False)):
            centre, reach = np.transpose([measure(row.figures) for row in rows[:MOST_QUANTITIES]])
            y = np.arange(len(names)) + 0.7 * ((index + 0.5) / count - 0.5)
            symbol = "o" if index < len(COLOURS) else "s"
            marks.append(Points(centre, y, label=text.capital(method), colour=colour, symbol=symbol))
            marks.append(Whiskers(centre - reach, y, centre + reach, y, colour=colour))
        note = f"The first {len(names)} of {len(every)} quantities." if len(every) > len(names) else ""
        height = 0.3 + len(names) * (0.18 + 0.11 * count)
        return Chart(title, across, rows_axis(names), [*marks, rule], subtitle, note, height)

    def tables(self) -> list[ReportTable]:
        named = {key: [it.row() | {"name": text.capital(it.name)} for it in rows] for key, rows in self.methods.items()}
        shown_as = {"coverage": text.percent}
        return [ReportTable(text.capital(method), rows, _COLUMNS, shown_as) for method, rows in named.items()]

    def sheet(self) -> Rows:
        return [
            {"method": entry.method, "fitted": entry.fitted, "failed_fits": entry.failed_fits, **row}
            for entry in self.result.methods
            for row in [it.row() for it in _quantities(entry)] or [{}]
        ]


def _quantities(entry: MethodPerformance) -> Iterator[JudgedQuantity]:
    for name, figures in (entry.parameters or {}).items():
        yield JudgedQuantity(f"parameters.{name}", text.name(name), figures)
    if entry.mean_life:
        yield JudgedQuantity("mean_life", "mean life", entry.mean_life)
    for quantile in entry.quantiles or ():
        yield JudgedQuantity("quantiles", life.b_life(quantile.probability), quantile, quantile.probability)
    for point in entry.reliability or ():
        yield JudgedQuantity("reliability", f"reliability at {text.exact(point.time)}", point, point.time)
