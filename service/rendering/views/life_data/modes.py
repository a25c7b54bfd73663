"""/v1/fits and /v1/survival-curves where they were asked `by_mode`; otherwise as their plain views."""

from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from service.operations.life_data.modes import ModeCurve, ModeFit
from service.operations.schemas.results import Result
from service.reliability.estimators.compound.competing import named_modes
from service.reliability.life_data.modes import failing_only
from service.reliability.life_data.series import Series
from service.rendering import text
from service.rendering.axes import from_zero, share_axis
from service.rendering.chart import COLOURS, INK, Band, Chart, Layer, Line, Points, limits_of, values_of
from service.rendering.probability_plot import AGE, PlottedData
from service.rendering.table import ReportTable, Row, Rows, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.life_data.fits import FitView
from service.rendering.views.life_data.survival_curves import SurvivalCurveView

INDEPENDENCE = (
    "The figures with one mode removed (cured), or with one mode alone, assume that the modes are independent. The "
    "data cannot check this."
)


ModeT = TypeVar("ModeT", bound=ModeFit | ModeCurve)


def _name(mode: ModeFit | ModeCurve) -> str:
    return "No mode" if mode.mode is None else text.plain(mode.mode, 40)


def _most_harmful_first(modes: Sequence[ModeT] | None) -> list[ModeT]:
    return sorted(modes or (), key=lambda mode: -(mode.share.estimate or 0))


def _findings(modes: Sequence[ModeFit | ModeCurve], when: str) -> list[str]:
    found = []
    for mode in modes[:3]:
        cause = "with no recorded mode" if mode.mode is None else f"by the mode “{_name(mode)}”"
        found.append(f"{text.capital(when)}, {text.stated(mode.share, text.percent)} of units fail {cause}.")
        for row in mode.if_cured.quantiles[:1] if mode.if_cured else ():
            if row.estimate is not None:
                found[-1] += f" Without those failures, the {life.b_life(row.probability)} would be {text.stated(row)}."
    return [*found, INDEPENDENCE]


def _incidence_chart(marks: Sequence[Layer], modes: int, level: str) -> Chart:
    note = f"The {len(COLOURS)} leading modes of {modes} are drawn." if modes > len(COLOURS) else ""
    subtitle = f"The share of units that fail by each mode while all modes act, with {level} pointwise bounds"
    up = share_axis("Units failed by the mode", include=(0,))
    return Chart("Cumulative incidence", from_zero(AGE), up, marks, subtitle, note, 2.6)


def _tables(modes: Sequence[ModeFit | ModeCurve], share: str) -> list[ReportTable]:
    overall = [
        {"mode": _name(mode), "failures": mode.failures, "share": mode.share}
        | {"fit": text.model(mode.model) if isinstance(mode, ModeFit) else None}
        for mode in modes
    ]
    lives = [
        {"mode": _name(mode), "probability": row.probability, "alone": row}
        | {"cured": mode.if_cured and mode.if_cured.quantiles[index]}
        for mode in modes
        for index, row in enumerate(mode.quantiles)
    ]
    reliability = [
        {"mode": _name(mode), "time": row.time, "alone": row, "incidence": mode.incidence[index]}
        | {"cured": mode.if_cured and mode.if_cured.reliability[index]}
        for mode in modes
        for index, row in enumerate(mode.reliability)
    ]
    both = {"alone": "With this mode alone", "cured": "With it cured"}
    of_lives = {"mode": "Mode", "probability": "Fraction failed", **both}
    of_ages = {"mode": "Mode", "time": "Age", **both, "incidence": "Failed by it"}
    shares = dict.fromkeys((*both, "incidence"), text.percent)
    columns = {"mode": "Mode", "failures": "Failures", "share": share, "fit": "Fit"}
    return [
        ReportTable("Failure modes", overall, columns, {"share": text.percent}),
        ReportTable("B-lives by mode", lives, of_lives, {"probability": text.exact_percent}),
        ReportTable("Reliability by mode", reliability, of_ages, {"time": text.exact, **shares}),
    ]


def _sheet(whole: Result, modes: Sequence[ModeFit | ModeCurve]) -> Rows:
    rows: list[Row] = [{"mode": None, **row} for row in quantity_rows(whole, "modes", "model", "curve")]
    for mode in modes:
        own = quantity_rows(mode, "mode", "model")
        distribution = [quantity_row("distribution", mode.model.family.name)] if isinstance(mode, ModeFit) else []
        rows += [{"mode": mode.mode or "(none)", **row} for row in (*distribution, *own)]
    return rows


class FitByModeView(FitView):
    @cached_property
    def modes(self) -> list[ModeFit]:
        return _most_harmful_first(self.result.modes)

    def findings(self) -> list[str]:
        if not (combined := self.result.combined):
            named = len(named_modes(self.request.data)) * (self.model.family.name != "weibull_competing")
            pooled = (
                f"The failures have {named:,} modes, which this fit treats as one. A fit by mode would separate them."
            )
            return [*super().findings(), pooled if named > 1 else ""]
        basis = (
            "Each mode was fitted separately, with failures by other modes counted as suspensions. The fits were "
            "then combined. In the data, "
            f"{life.basis(self.result.sample)}. Ranges are {self.level} bounds."
        )
        lives = life.life_findings(combined.quantiles, combined.reliability)
        return [*lives, *_findings(self.modes, "in the long run"), basis]

    def highlights(self) -> list[Highlight]:
        whole = self.result.combined or self.result
        return life.life_highlights(whole.quantiles, whole.reliability, whole.mean_life)

    def plot(self) -> list[Chart]:
        if not self.modes:
            return super().plot()
        models = [mode.model for mode in self.modes]
        ages = self.scales.ages(self.observed.ends)
        combined = -np.expm1(sum(model.log_reliability(ages) for model in models))
        marks: list[Layer] = [Line(ages, combined, label="All modes combined", colour=INK, framed=False)]
        fractions = [*self.observed.fraction[:1], *self.observed.fraction[-1:]]
        for mode, model, colour in zip(self.modes, models, COLOURS, strict=False):
            rows = self.request.modes_to_fit[mode.mode].rows
            observed = PlottedData.of(failing_only(self.request.data, rows), model, self.request.plotting_position)
            fractions += [*observed.fraction[:1]]
            marks.append(Points(observed.time, observed.fraction, label=_name(mode), colour=colour))
            marks.append(Line(ages, model.unreliability(ages), colour=colour, thin=True, framed=False))
        marks.append(Points(self.observed.time, self.observed.fraction, label="All failures", colour=INK, hollow=True))
        subtitle = "Each mode alone, with the others' failures as suspensions"
        across, up = self.scales.across_to(ages), self.scales.up(fractions)
        plot = Chart("Probability plot by mode", across, up, marks, subtitle, height=3.6)

        ages = life.ages_to(ages[-1])
        incidences = Series(models, ages, self.request.level).incidences()
        marks = []
        for mode, found, colour in zip(self.modes, incidences, COLOURS, strict=False):
            estimate, lower, upper = (line[:-1] for line in found)
            ends = estimate if self.sides == "upper" else lower, estimate if self.sides == "lower" else upper
            marks += [Line(ages, estimate, label=_name(mode), colour=colour), Band(ages, *ends, colour=colour)]
        return [plot, _incidence_chart(marks, len(self.modes), self.level)]

    def charts(self) -> list[Chart]:
        return self.plot() if self.modes else super().charts()

    def tables(self) -> list[ReportTable]:
        if not (combined := self.result.combined):
            return super().tables()
        return [
            life.quantiles_table(combined.quantiles, "B-lives, with the modes combined"),
            life.reliability_table(combined.reliability),
            *_tables(self.modes, "Share of all failures, in the long run"),
            life.parameters_table(self.result.parameters, "One fit to all failures, for comparison"),
        ]

    def sheet(self) -> Rows:
        return _sheet(self.result, self.result.modes) if self.result.modes else super().sheet()


class SurvivalCurveByModeView(SurvivalCurveView):
    @cached_property
    def modes(self) -> list[ModeCurve]:
        return _most_harmful_first(self.result.modes)

    def findings(self) -> list[str]:
        *first, basis = super().findings()
        by_mode = _findings(self.modes, f"by age {text.number(self.result.last_age)}") if self.modes else []
        return [*first, *by_mode, basis]

    def plot(self) -> list[Chart]:
        marks: list[Layer] = []
        starts = {step.time: step.start for step in self.result.curve}
        for mode, colour in zip(self.modes, COLOURS, strict=False):
            steps = mode.incidence_curve
            corners = [age for step in steps for age in (starts.get(step.time, step.time), step.time)]
            ages = [self.result.first_age, *corners, self.result.last_age]
            lines = (values_of(steps), *limits_of(steps, self.sides))
            estimate, lower, upper = (np.append(0, line.clip(0, 1)).repeat(2) for line in lines)
            marks += [Line(ages, estimate, label=_name(mode), colour=colour), Band(ages, lower, upper, colour=colour)]
        return [*super().plot(), _incidence_chart(marks, len(self.modes), self.level)] if marks else super().plot()

    def tables(self) -> list[ReportTable]:
        *first, curve = super().tables()
        return [*first, *(_tables(self.modes, "Failed by it, where the data ends") if self.modes else []), curve]

    def sheet(self) -> Rows:
        return _sheet(self.result, self.result.modes) if self.result.modes else super().sheet()
