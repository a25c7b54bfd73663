"""/v1/survival-curves: reliability with no distribution assumed."""

import numpy as np

from service.operations.life_data.survival_curves import SurvivalCurveRequest, SurvivalCurveResult
from service.operations.schemas.results import Estimate
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import from_zero
from service.rendering.chart import INK, Band, Chart, Layer, Line, Points, floats, limits_of
from service.rendering.probability_plot import AGE
from service.rendering.table import ReportTable, Rows, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views import life


class SurvivalCurveView(View[SurvivalCurveRequest, SurvivalCurveResult]):
    title = "Survival curve"

    @property
    def method(self) -> str:
        return text.name(self.settings["method"])

    @property
    def bounds_name(self) -> str:
        return f"{self.level} pointwise bounds"

    @property
    def ending(self) -> Estimate:
        """Reliability where the data ends."""
        steps = self.result.curve
        return with_bounds(steps[-1], "reliability") if steps else Estimate(estimate=1.0, lower=None, upper=None)

    def findings(self) -> list[str]:
        result, last = self.result, text.number(self.result.last_age)
        reached = [row for row in result.quantiles if row.estimate is not None]
        return [
            *life.life_findings(reached, result.reliability),
            f"At age {last}, where the data ends, {text.stated(self.ending, text.percent)} of units still work.",
            f"The figures are for units that reach age {text.number(result.first_age)}, where the data begins."
            if result.first_age
            else "",
            f"This is the {self.method} estimate, which assumes no distribution. In the data, "
            f"{life.basis(result.sample)}. "
            f"Ranges are {self.bounds_name}, and ages are in the data's time unit.",
        ]

    def highlights(self) -> list[Highlight]:
        quantiles = [row for row in self.result.quantiles if row.estimate is not None]
        reliability = [row for row in self.result.reliability if row.estimate is not None]
        mean = Highlight.of(f"Mean life up to {text.number(self.result.last_age)}", self.result.restricted_mean_life)
        return [*life.life_highlights(quantiles, reliability), mean]

    def _corners(self, levels: Array, first: float) -> tuple[Array, Array]:
        """The corners of a curve that is flat between steps, and slopes across a step that has a width."""
        steps, begins = self.result.curve, self.result.first_age
        ends = floats([(step.start, step.time) for step in steps]).ravel()
        ages = np.concatenate([[begins], ends, floats([self.result.last_age])])
        return np.fmax.accumulate(ages), np.append(first, levels).repeat(2)

    def plot(self) -> list[Chart]:
        steps, data = self.result.curve, self.request.data
        ages, levels = self._corners(floats([step.reliability for step in steps]), 1.0)
        bounds = limits_of([with_bounds(step, "reliability") for step in steps], self.sides)
        lower, upper = (self._corners(bound.clip(0, 1), 1.0)[1] for bound in bounds)
        # Within a step the result's bounds take in both of its ends, so the band has square corners.
        lower, upper = lower[1:].repeat(2), upper[:-1].repeat(2)
        suspensions = data.start[data.suspended]
        surviving = np.interp(suspensions, ages, levels)
        wide = any(step.start != step.time for step in steps)
        marks: list[Layer] = [
            Line(ages, levels, label=text.capital(f"{self.method} estimate")),
            Band(ages.repeat(2)[1:-1], lower, upper, label=self.bounds_name),
            Points(suspensions, surviving, label="Suspensions", colour=INK, symbol="|", hollow=True),
        ]
        note = (
            "Where the curve slopes, the data does not say when within that stretch the failures came." if wide else ""
        )
        subtitle = text.capital(life.basis(self.result.sample))
        return [life.reliability_chart(marks, height=3.4, title="Survival curve", subtitle=subtitle, note=note)]

    def charts(self) -> list[Chart]:
        steps = self.result.curve
        if not steps:
            return self.plot()
        if self.settings["method"] == "life_table":
            ages = self._corners(floats([]), 0)[0][1:-1]
            line = Line(ages, floats([step.hazard for step in steps]).repeat(2))
            title, label = "Failure rate by age", "Failures per unit of time"
            subtitle = "The hazard in each row of the life table"
        else:
            line = Line(*self._corners(floats([step.cumulative_hazard for step in steps]), 0.0))
            title, label = "Cumulative hazard", "−ln(reliability)"
            subtitle = "It bends up where the failure rate rises with age, and down where it falls"
        return [*self.plot(), Chart(title, from_zero(AGE), from_zero(label), [line], subtitle, height=2.2)]

    def tables(self) -> list[ReportTable]:
        steps = [vars(step) | {"start": None if step.start == step.time else step.start} for step in self.result.curve]
        columns = {
            "start": "From age",
            "time": "Age",
            "at_risk": "At risk",
            "failures": "Failures",
            "reliability": "Reliability",
            "hazard": "Failure rate",
        }
        return [
            life.reliability_table(self.result.reliability),
            life.quantiles_table(self.result.quantiles),
            ReportTable("The curve", steps, columns, {"reliability": text.percent}),
        ]

    def sheet(self) -> Rows:
        return self.result.curve
