"""/v1/simulations: each method's error and coverage."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, rows_axis
from service.rendering.chart import COLOURS, Chart, Layer, Points, Rule, Whiskers, column
from service.rendering.legacy import View
from service.rendering.table import Row, Table
from service.rendering.views import legacy_life as life

MOST_QUANTITIES = 8
_COLUMNS = {
    "name": "Quantity",
    "true_value": "True value",
    "mean": "Mean estimate",
    "bias": "Bias",
    "root_mean_squared_error": "RMS error",
    "coverage": "Coverage",
}


class SimulationView(View):
    title = "Simulation study"
    plotted = True

    @cached_property
    def methods(self) -> dict[str, list[dict[str, Any]]]:
        """The figures of each method that has any, a row for each quantity."""
        fitted = [entry for entry in self.result["methods"] if "mean_life" in entry]
        return {text.name(entry["method"]): list(_rows(entry)) for entry in fitted}

    def findings(self) -> list[str]:
        settings = self.settings
        return [
            *self._accuracy(),
            *(self._coverage(method, rows) for method, rows in self.methods.items()),
            f"The study drew {settings['replications']:,} samples of {text.counted(settings['units'], 'unit')} from "
            f"{life.described(self.request['model'])}, with {text.number(self.result['mean_failures'], 3)} failures "
            "in each on average.",
        ]

    def _accuracy(self) -> list[str]:
        """Judged on the first B-life, or else on the first quantity."""
        chief = {
            method: next((row for row in rows if row["quantity"] == "quantiles"), rows[0])
            for method, rows in self.methods.items()
        }
        known = {method: row for method, row in chief.items() if row["root_mean_squared_error"] is not None}
        if not known:
            return []
        method, row = min(known.items(), key=lambda pair: pair[1]["root_mean_squared_error"])
        verdict = f"estimates the {row['name']}" + (" best," if len(known) > 1 else "")
        return [
            f"{text.capital(method)} {verdict} with a typical (root mean squared) error of "
            f"{text.number(row['root_mean_squared_error'], 3)} and a bias of {text.number(row['bias'], 3)}, "
            f"on a true value of {text.number(row['true_value'])}."
        ]

    def _coverage(self, method: str, rows: Sequence[Row]) -> str:
        shares = [row["coverage"] for row in rows if row["coverage"] is not None]
        if not shares:
            return ""
        return (
            f"With {method}, {text.level(self.settings)} bounds held the true value in "
            f"{text.percent(min(shares))} to {text.percent(max(shares))} of the samples, by quantity."
        )

    def plot(self) -> list[Chart]:
        stated = Rule(x=self.settings["confidence"], label="Stated confidence")
        return [
            self._chart(
                "Error of the estimates",
                "The bias, and one standard deviation on each side",
                Axis("Error, as a share of the true value", percent=True),
                _relative_error,
                Rule(x=0),
            ),
            self._chart(
                "Coverage of the bounds",
                "With two standard errors of the simulation on each side",
                Axis("Samples whose bounds held the true value", least=0, most=1, percent=True),
                lambda rows: (column(rows, "coverage"), 2 * column(rows, "coverage_standard_error")),
                stated,
            ),
        ]

    def _chart(
        self,
        title: str,
        subtitle: str,
        across: Axis,
        measure: Callable[[Sequence[Row]], tuple[Array, Array]],
        rule: Rule,
    ) -> Chart:
        count, marks = len(self.methods), list[Layer]()
        every = next(iter(self.methods.values()))
        names = [text.capital(row["name"]) for row in every[:MOST_QUANTITIES]]
        for index, ((method, rows), colour) in enumerate(zip(self.methods.items(), cycle(COLOURS), strict=False)):
            centre, reach = measure(rows[:MOST_QUANTITIES])
            y = np.arange(len(names)) + 0.7 * ((index + 0.5) / count - 0.5)
            symbol = "o" if index < len(COLOURS) else "s"
            marks.append(Points(centre, y, label=text.capital(method), colour=colour, symbol=symbol))
            marks.append(Whiskers(centre - reach, y, centre + reach, y, colour=colour))
        note = f"The first {len(names)} of {len(every)} quantities." if len(every) > len(names) else ""
        height = 0.3 + len(names) * (0.18 + 0.11 * count)
        return Chart(title, across, rows_axis(names), [*marks, rule], subtitle, note, height)

    def tables(self) -> list[Table]:
        return [
            Table(
                text.capital(method),
                [row | {"name": text.capital(row["name"])} for row in rows],
                _COLUMNS,
                {"coverage": text.percent},
            )
            for method, rows in self.methods.items()
        ]

    def sheet(self) -> Sequence[Row]:
        return [
            {key: entry[key] for key in ("method", "fitted", "failed_fits")}
            | {key: row[key] for key in row if key != "name"}
            for entry in self.result["methods"]
            for row in (_rows(entry) if "mean_life" in entry else [{}])
        ]


def _rows(entry: Row) -> Iterator[dict[str, Any]]:
    def row(quantity: str, name: str, figures: Row, at: float | None = None) -> dict[str, Any]:
        scores = {key: value for key, value in figures.items() if key not in ("probability", "time")}
        return {"quantity": quantity, "at": at, "name": name, **scores}

    for name, figures in entry["parameters"].items():
        yield row(f"parameters.{name}", text.name(name), figures)
    yield row("mean_life", "mean life", entry["mean_life"])
    for figures in entry["quantiles"]:
        yield row("quantiles", life.b_life(figures["probability"]), figures, figures["probability"])
    for figures in entry["reliability"]:
        yield row("reliability", f"reliability at {text.exact(figures['time'])}", figures, figures["time"])


def _relative_error(rows: Sequence[Row]) -> tuple[Array, Array]:
    size = np.abs(column(rows, "true_value"))
    return column(rows, "bias") / size, column(rows, "standard_deviation") / size
