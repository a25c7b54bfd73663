"""What the views of life distributions share: sentences, tables and curves."""

from collections.abc import Mapping, Sequence

import numpy as np

from service.operations.json_objects import dump
from service.operations.life_data.evaluations import EvaluationPoint
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability
from service.operations.systems.systems import SystemPoint
from service.reliability.distributions.model import Model
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, from_zero, share_axis
from service.rendering.chart import Chart, Layer, Line, Points, floats
from service.rendering.probability_plot import AGE, CURVE_POINTS
from service.rendering.table import ReportTable, Rows, with_bounds
from service.rendering.view import Highlight

MODEL_AGE = "Age (in the model's time unit)"
BOUND_COLUMNS = {"lower": "Lower bound", "upper": "Upper bound"}
AS_SHARES = dict.fromkeys(("estimate", "lower", "upper"), text.percent)


def basis(sample: SampleCounts) -> str:
    return f"{text.number(sample.failures)} of {text.counted(sample.units, 'unit')} failed"


def b_life(probability: float) -> str:
    return f"B{text.exact(100 * probability)} life"


def quantile_finding(row: Quantile, what: str = "units") -> str:
    share = text.exact_percent(row.probability)
    if row.estimate is None and not text.span(row):
        return f"The fraction failed never reaches {share}."
    if row.estimate is None:
        return f"The age by which {share} of {what} fail has no estimate ({text.span(row)})."
    return f"{share} of {what} fail by an age of {text.stated(row)}."


def reliability_finding(row: Reliability, what: str = "units") -> str:
    if row.estimate is None and not text.span(row):
        return f"The data does not tell how many {what} survive to age {text.exact(row.time)}."
    if row.estimate is None:
        bounds = text.span(row, text.percent)
        return f"The share of {what} that survive to age {text.exact(row.time)} has no estimate ({bounds})."
    return text.capital(f"{text.stated(row, text.percent)} of {what} survive to age {text.exact(row.time)}.")


def reliability_of(points: Sequence[EvaluationPoint | SystemPoint]) -> list[Reliability]:
    return [Reliability(time=point.time, **vars(with_bounds(point, "reliability"))) for point in points]


def life_findings(
    quantiles: Sequence[Quantile], reliability: Sequence[Reliability], most: int = 2, what: str = "units"
) -> list[str]:
    return [reliability_finding(row, what) for row in reliability[:most]] + [
        quantile_finding(row, what) for row in quantiles[:most]
    ]


def life_highlights(
    quantiles: Sequence[Quantile], reliability: Sequence[Reliability], mean_life: Estimate | None = None
) -> list[Highlight]:
    return [
        *(Highlight.of(b_life(row.probability), row) for row in quantiles[:2]),
        *(Highlight.of(f"Reliability at {text.exact(row.time)}", row, text.percent) for row in reliability[:1]),
        *([Highlight.of("Mean life", mean_life)] if mean_life else []),
    ]


_UNPROVEN = (
    "The estimate is {side} 1, which suggests that the failure rate {trend} with age. "
    "To confirm that would take {bound} bound, which this result does not have."
)


def shape_finding(model: Model, parameters: Mapping[str, Parameter]) -> str:
    """What a Weibull shape says of the cause of failure, as far as its bounds bear out."""
    if model.family.name not in ("weibull", "weibull_3p"):
        return ""
    shape = parameters["shape"]
    lead = f"The Weibull shape is {text.stated(shape)}"
    if shape.standard_error == 0:
        return f"The Weibull shape of {text.exact(shape.estimate)} was assumed, not estimated."
    if shape.lower is not None and shape.lower > 1:
        return f"{lead}. It is above 1, so the failure rate rises with age, as in wear-out."
    if shape.upper is not None and shape.upper < 1:
        return f"{lead}. It is below 1, so the failure rate falls with age, as with early defects."
    if shape.lower is None and (shape.estimate or 0) > 1:
        return f"{lead}. {_UNPROVEN.format(side='above', trend='rises', bound='a lower')}"
    if shape.upper is None and (shape.estimate or 1) < 1:
        return f"{lead}. {_UNPROVEN.format(side='below', trend='falls', bound='an upper')}"
    return f"{lead}. Its bounds do not rule out 1, so the failure rate may be the same at every age."


def parameters_table(parameters: Mapping[str, Estimate], title: str = "Parameters") -> ReportTable:
    rows = [{"name": text.heading(name), **dump(estimate)} for name, estimate in parameters.items()]
    columns = {"name": "Parameter", "estimate": "Estimate", **BOUND_COLUMNS, "standard_error": "Standard error"}
    return ReportTable(title, rows, columns)


def quantiles_table(rows: Rows, title: str = "B-lives", heading: str = "Age") -> ReportTable:
    columns = {"probability": "Fraction failed", "estimate": heading, **BOUND_COLUMNS}
    return ReportTable(title, rows, columns, {"probability": text.exact_percent})


def reliability_table(rows: Rows) -> ReportTable:
    columns = {"time": "Age", "estimate": "Reliability", **BOUND_COLUMNS}
    return ReportTable("Reliability", rows, columns, {"time": text.exact, **AS_SHARES})


def ages_to(last: float, first: float = 0.0) -> Array:
    """The ages at which to draw a curve. They are closer together at the start, where curves bend most."""
    return first + (last - first) * np.linspace(0, 1, CURVE_POINTS) ** 1.5


def typical_age(model: Model) -> float:
    """An age by which nearly every unit that can fail has done so."""
    ages = model.quantile(floats([0.99, 0.9]) * float(model.unreliability(1e300)))
    ages = ages[np.isfinite(ages) & (ages > 0)]
    return float(min(ages[0], 4 * ages[-1])) if ages.size else 1.0


def reliability_chart(
    marks: Sequence[Layer],
    age_label: str = AGE,
    title: str = "Reliability by age",
    *,
    what: str = "Units",
    subtitle: str = "",
    note: str = "",
    height: float = 2.4,
) -> Chart:
    return Chart(title, from_zero(age_label), share_axis(f"{what} surviving"), marks, subtitle, note, height)


def hazard_chart(marks: Sequence[Layer], age_label: str = AGE, unit: str = "unit of time") -> Chart:
    """The frame leaves off the spike that a rate can have at age 0, and most of a very wide band."""
    later = np.concatenate([floats(mark.y)[len(mark.y) // 12 :] for mark in marks if isinstance(mark, Line)])
    asked = [floats(mark.y) for mark in marks if isinstance(mark, Points)]
    rates = np.concatenate([later, *asked])
    highest = rates[np.isfinite(rates)].max(initial=0)
    up = Axis(f"Failures per {unit}", include=(0,), least=0, most=1.6 * highest or np.inf)
    subtitle = "The hazard: how fast the units that still work are failing"
    return Chart("Failure rate by age", from_zero(age_label), up, marks, subtitle, height=2.2)
