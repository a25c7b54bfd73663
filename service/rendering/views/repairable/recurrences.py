"""/v1/recurrences: the mean cumulative function, with the fitted process over it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from service.operations.legacy import Result
from service.operations.repairable.recurrences import curves_json, step_ages
from service.reliability.errors import InvalidInput
from service.reliability.repairable import kijima, kijima_forecast
from service.rendering import text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import COLOURS, ORANGE, Band, Chart, Layer, Line, Rule, column, limits_of
from service.rendering.legacy import View
from service.rendering.table import Row, Table, figures, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life

_AGE = "Age of a system (in the data's time unit)"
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


class RecurrenceView(View):
    title = "Repairable systems"
    plotted = True

    @cached_property
    def curves(self) -> Result:
        """At every step, whatever `times` were asked for."""
        if not self.request["times"]:
            return self.result
        return curves_json(self.request, step_ages(self.request["systems"].histories))

    def _latest(self, member: str) -> Row | None:
        known = [row for row in self.result.get(member, []) if row["estimate"] is not None]
        return max(known, key=lambda row: row["time"], default=None)

    def findings(self) -> list[str]:
        result, sample, found = self.result, self.result["sample"], []
        if test := result["trend"]["mil_hdbk_189"]:
            found.append(f"{_TRENDS[result['trend']['direction']]} (p = {text.number(test['p_value'], 2)}).")
        if "mtbf" in result:
            found.append(f"At a constant rate, the MTBF is {text.stated(result['mtbf'])}.")
        if events := self._latest("mcf"):
            cost = f", costing {text.stated(spent, self.money)}" if (spent := self._latest("cost_mcf")) else ""
            found.append(f"By age {text.exact(events['time'])} a system averages {text.stated(events)} events{cost}.")
        if gap := self._latest("difference"):
            found.append(f"At age {text.exact(gap['time'])}, {self._compared} is {text.stated(gap)} events a system.")
        if "forecast" in result:
            ahead, total = text.exact(self.request["horizon"]), text.stated(result["forecast"]["total"])
            found.append(f"If every system runs a further {ahead}, the fleet can expect {total} events.")
        if q := result["parameters"].get("q"):
            found.append(f"The repair factor q is {text.stated(q)}: 0 is as good as new, and 1 as bad as old.")
        return [
            *found,
            f"A {_PROCESSES[self.settings['process']]} was fitted to {text.counted(sample['events'], 'event')} of "
            f"{text.counted(sample['systems'], 'system')}. Ranges are {text.level(self.settings)} bounds.",
        ]

    @property
    def _compared(self) -> str:
        reference = self.settings["reference"]
        other = next(row["group"] for row in self.result["groups"] if row["group"] != reference)
        return f"{text.plain(other, 30)} less {text.plain(reference, 30)}"

    def highlights(self) -> list[Highlight]:
        result, latest = self.result, self._latest("mcf")
        shown = {
            f"Events by age {text.number(latest['time'])}" if latest else "": latest,
            "MTBF": result.get("mtbf"),
            "Shape": result["parameters"].get("shape"),
            "Events to come": result.get("forecast", {}).get("total"),
        }
        return [Highlight.of(label, estimate) for label, estimate in shown.items() if estimate]

    def _steps(self, rows: Sequence[Row], label: str, bounds: str = "", **style: Any) -> list[Layer]:
        rows = [{"time": 0, "estimate": 0}, *rows]
        ages = column(rows, "time").repeat(2)[1:]
        value, lower, upper = (each.repeat(2)[:-1] for each in (column(rows, "estimate"), *limits_of(rows, self.sides)))
        return [Line(ages, value, label=label, **style), Band(ages, lower, upper, label=bounds, **style)]

    def _fitted(self) -> Line:
        values = {name: np.float64(row["estimate"]) for name, row in self.result["parameters"].items()}
        ages, process = np.linspace(0, self.curves["mcf"][-1]["time"], 101), self.settings["process"]
        if process == "power_law":
            events = (ages / values["scale"]) ** values["shape"]
        elif process in kijima.KINDS:
            ages, events = ages[::5], np.nan * ages[::5]
            with suppress(InvalidInput):  # too many events to simulate
                events = kijima_forecast.from_new(process, values["shape"], values["scale"], values["q"], ages)
        elif process == "log_linear" and values["slope"]:
            events = np.exp(values["intercept"]) * np.expm1(values["slope"] * ages) / values["slope"]
        else:
            events = ages * values.get("rate", np.exp(values.get("intercept", np.nan)))
        return Line(ages, events, label=f"Fitted {_PROCESSES[process]}", colour=ORANGE, dashed=True, framed=False)

    def plot(self) -> list[Chart]:
        curves, bounds, age = self.curves, f"{text.level(self.settings)} bounds", from_zero(_AGE)
        events, height = from_zero("Mean events a system"), 2.2 if {"groups", "cost_mcf"} & curves.keys() else 3.2
        marks = [*self._steps(curves["mcf"], "Observed", bounds), self._fitted()]
        fitted = {"parameters": {name: row["estimate"] for name, row in self.result["parameters"].items()}}
        subtitle = f"{text.counted(self.result['sample']['systems'], 'system')}; fitted {text.parameters(fitted)}"
        charts = [Chart("Mean cumulative events", age, events, marks, subtitle, height=height)]
        if "cost_mcf" in curves:
            marks = self._steps(curves["cost_mcf"], "Observed", bounds)
            charts.append(
                Chart(
                    "Mean cumulative cost", age, from_zero(self.money_label("Mean cost a system")), marks, height=height
                )
            )
        if groups := curves.get("groups"):
            shown = list(zip(groups, COLOURS, strict=False))
            marks = [mark for row, hue in shown for mark in self._steps(row["mcf"], row["group"], colour=hue)]
            note = f"The first {len(shown)} of {len(groups):,} groups." if len(groups) > len(shown) else ""
            charts.append(Chart("By group", age, events, marks, note=note, height=height))
        return charts

    def charts(self) -> list[Chart]:
        if "difference" not in self.curves:
            return self.plot()
        steps = self._steps(self.curves["difference"], "Observed", f"{text.level(self.settings)} bounds")
        title, up = f"Difference: {self._compared}", Axis("Mean events a system")
        return [*self.plot(), Chart(title, from_zero(_AGE), up, [*steps, Rule(y=0)], height=2.2)]

    def tables(self) -> list[Table]:
        result = self.result
        curves = {"Events": result["mcf"], "Cost": result.get("cost_mcf")}
        curves |= {f"Events, {text.label(row['group'])}": row["mcf"] for row in result.get("groups", [])[:3]}
        curves = {name: rows for name, rows in (curves | {"Difference": result.get("difference")}).items() if rows}
        rows = [
            {"time": cells[0]["time"]}
            | {str(index): cell for index, cell in enumerate(cells) if cell["estimate"] is not None}
            for cells in zip(*curves.values(), strict=True)
        ]
        columns = {"time": "Age"} | {str(index): name for index, name in enumerate(curves)}
        tests = {
            "Laplace's test of a trend": result["trend"]["laplace"],
            "MIL-HDBK-189 test of a trend": result["trend"]["mil_hdbk_189"],
            "Fit of the process": result.get("goodness_of_fit"),
        }
        ahead = sorted(result.get("forecast", {}).get("systems", []), key=lambda row: -(row["estimate"] or 0))
        return [
            life.parameters_table(result["parameters"]),
            figures("Tests, by p-value", {name: test and test["p_value"] for name, test in tests.items()}),
            Table("Mean for one system", rows, columns, {"time": text.exact}),
            Table("Forecast", ahead, {"id": "System", "estimate": "Expected events"}, {"id": text.label}),
        ]

    def sheet(self) -> Sequence[Row]:
        result = self.result
        fitted = [
            quantity_row(f"fitted.{key}", row[key], row["time"])
            for key in ("expected_events", "rate")
            for row in result.get("fitted", [])
        ]
        groups = [
            {**quantity_row(f"groups.{key}", row, row["time"]), "group": group["group"]}
            for group in result.get("groups", [])
            for key in ("mcf", "cost_mcf")
            for row in group.get(key, [])
        ]
        ahead = [
            {**quantity_row("forecast.systems", row["estimate"]), "id": row["id"]}
            for row in result.get("forecast", {}).get("systems", [])
        ]
        return [*quantity_rows(result), *fitted, *groups, *ahead]
