"""The charts that the views of regression and degradation share."""

from collections.abc import Sequence

import numpy as np

from service.operations.schemas.results import Estimate
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.types import Array
from service.rendering import chart
from service.rendering.axes import Axis, LogAxis, rows_axis
from service.rendering.chart import GREY, INK, Chart, Layer, Line, Points, Rule, rows_height, values_of
from service.rendering.probability_plot import PlottedData, ProbabilityScales

TEST_COLUMNS = {"statistic": "Chi-square", "degrees_of_freedom": "Degrees of freedom", "p_value": "p-value"}


def probability_chart(residuals: LifeData, model: Model, title: str, across: str) -> Chart:
    """Rows that `model` should fit, on its probability scales."""
    scales, observed = ProbabilityScales(model, across), PlottedData.of(residuals, model, None)
    ages = scales.ages(observed.ends)
    failed = model.unreliability(ages)
    marks = [*observed.marks(), Line(ages, failed, label="The model", framed=False)]
    subtitle = "The points follow the line if the model suits the data"
    return Chart(title, scales.across_to(ages), scales.up_for(observed, failed), marks, subtitle, observed.note)


def forest_plot(
    title: str,
    across: Axis,
    rows: Sequence[tuple[str | int, Estimate]],
    sides: str,
    labels: tuple[str, str],
    *behind: Layer,
) -> Chart:
    """A line for each named estimate, with its bounds. `labels` name the points and the bounds in the legend."""
    places, estimates = np.arange(len(rows)), [estimate for _, estimate in rows]
    points = Points(values_of(estimates), places, label=labels[0])
    marks = [*behind, points, chart.whiskers_across(places, estimates, sides, label=labels[1])]
    return Chart(title, across, rows_axis([name for name, _ in rows]), marks, height=rows_height(len(rows)))


def failures_and_suspensions(data: LifeData, x: Array, y: Array) -> list[Layer]:
    failed = data.failed
    return [
        Points(x[failed], y[failed], label="Failed by" if data.has_intervals else "Failures", colour=INK),
        Points(x[~failed], y[~failed], label="Suspensions", colour=GREY, symbol="^", hollow=True),
    ]


def against_fitted_life(data: LifeData, life: Array, across: str) -> Chart:
    marks = [*failures_and_suspensions(data, life, np.where(data.failed, data.end, data.start) / life), Rule(y=1)]
    subtitle = "A bend or a funnel suggests a missing term, or a shape that changes"
    return Chart(
        "Residuals against fitted life", LogAxis(across), LogAxis("Age ÷ fitted life"), marks, subtitle, height=2.6
    )
