"""/v1/survival-curves: reliability with no distribution assumed."""

from collections.abc import Sequence

import numpy as np

from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import from_zero
from service.rendering.chart import INK, Band, Chart, Layer, Line, Points, column, floats, limits_of
from service.rendering.legacy import View
from service.rendering.probability_plot import AGE
from service.rendering.table import Row, Table, with_bounds
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life


class SurvivalCurveView(View):
    title = "Survival curve"
    plotted = True

    @property
    def method(self) -> str:
        return text.name(self.settings["method"])

    @property
    def bounds_name(self) -> str:
        return f"{text.level(self.settings)} pointwise bounds"

    @property
    def ending(self) -> Row:
        """Reliability where the data ends."""
        steps = self.result["curve"]
        return with_bounds(steps[-1], "reliability") if steps else {"estimate": 1.0, "lower": None, "upper": None}

    def findings(self) -> list[str]:
        result, last = self.result, text.number(self.result["last_age"])
        reached = [row for row in result["quantiles"] if row["estimate"] is not None]
        return [
            *life.life_findings({"reliability": result["reliability"], "quantiles": reached}),
            f"At age {last}, where the data ends, {text.stated(self.ending, text.percent)} of units still work.",
            f"The figures are for units that reach age {text.number(result['first_age'])}, where the data begins."
            if result["first_age"]
            else "",
            f"This is the {self.method} estimate, which assumes no distribution; {life.basis(result['sample'])}. "
            f"Ranges are {self.bounds_name}, and ages are in the data's time unit.",
        ]

    def highlights(self) -> list[Highlight]:
        known = {
            key: [row for row in self.result[key] if row["estimate"] is not None]
            for key in ("quantiles", "reliability")
        }
        mean = Highlight.of(
            f"Mean life up to {text.number(self.result['last_age'])}", self.result["restricted_mean_life"]
        )
        return [*life.life_highlights(known), mean]

    def _corners(self, levels: Array, first: float) -> tuple[Array, Array]:
        """Level between steps, and straight across a step that has a width."""
        steps, begins = self.result["curve"], self.result["first_age"]
        ends = np.stack([column(steps, "start"), column(steps, "time")], axis=1).ravel()
        ages = np.concatenate([[begins], ends, floats([self.result["last_age"]])])
        return np.fmax.accumulate(ages), np.append(first, levels).repeat(2)

    def plot(self) -> list[Chart]:
        steps, data = self.result["curve"], self.request["data"]
        ages, levels = self._corners(column(steps, "reliability"), 1.0)
        bounds = limits_of([with_bounds(step, "reliability") for step in steps], self.sides)
        lower, upper = (self._corners(bound.clip(0, 1), 1.0)[1] for bound in bounds)
        # Within a step the result's bounds take in both of its ends, so the band has square corners.
        lower, upper = lower[1:].repeat(2), upper[:-1].repeat(2)
        suspensions = data.start[data.suspended]
        wide = any(step["start"] != step["time"] for step in steps)
        marks: list[Layer] = [
            Line(ages, levels, label=text.capital(f"{self.method} estimate")),
            Band(ages.repeat(2)[1:-1], lower, upper, label=self.bounds_name),
            Points(
                suspensions,
                np.interp(suspensions, ages, levels),
                label="Suspensions",
                colour=INK,
                symbol="|",
                hollow=True,
            ),
        ]
        note = (
            "Where the curve slopes, the data does not say when within that stretch the failures came." if wide else ""
        )
        subtitle = text.capital(life.basis(self.result["sample"]))
        return [life.reliability_chart(marks, height=3.4, title="Survival curve", subtitle=subtitle, note=note)]

    def charts(self) -> list[Chart]:
        steps = self.result["curve"]
        if not steps:
            return self.plot()
        if "hazard" in steps[0]:
            ages = self._corners(floats([]), 0)[0][1:-1]
            line, title, label = (
                Line(ages, column(steps, "hazard").repeat(2)),
                "Failure rate by age",
                "Failures per unit of time",
            )
            subtitle = "The hazard in each row of the life table"
        else:
            line, title, label = (
                Line(*self._corners(column(steps, "cumulative_hazard"), 0.0)),
                "Cumulative hazard",
                "−ln(reliability)",
            )
            subtitle = "It bends up where the failure rate rises with age, and down where it falls"
        return [*self.plot(), Chart(title, from_zero(AGE), from_zero(label), [line], subtitle, height=2.2)]

    def tables(self) -> list[Table]:
        steps = [
            step
            | {
                "reliability": with_bounds(step, "reliability"),
                "start": None if step["start"] == step["time"] else step["start"],
            }
            for step in self.result["curve"]
        ]
        columns = {
            "start": "From age",
            "time": "Age",
            "at_risk": "At risk",
            "failures": "Failures",
            "reliability": "Reliability",
            "hazard": "Failure rate",
        }
        return [
            life.reliability_table(self.result["reliability"]),
            life.quantiles_table(self.result["quantiles"]),
            Table("The curve", steps, columns, {"reliability": text.percent}),
        ]

    def sheet(self) -> Sequence[Row]:
        return self.result["curve"]
