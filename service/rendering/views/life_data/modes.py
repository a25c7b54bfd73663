"""/v1/fits and /v1/survival-curves where they were asked `by_mode`; otherwise as their plain views."""

from collections.abc import Sequence

import numpy as np

from service.operations.legacy.results import level_of
from service.reliability.estimators.compound.competing import named_modes
from service.reliability.life_data.modes import failing_only
from service.reliability.life_data.series import Series
from service.rendering import text
from service.rendering.axes import from_zero, share_axis
from service.rendering.chart import COLOURS, INK, Band, Chart, Layer, Line, Points, column, limits_of
from service.rendering.legacy import View
from service.rendering.probability_plot import AGE, Observed
from service.rendering.table import Row, Table, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life
from service.rendering.views.life_data.fits import FitView
from service.rendering.views.life_data.survival_curves import SurvivalCurveView

INDEPENDENCE = "Life with a mode cured, or with one alone, takes the modes to be independent, which no data can check."


def _name(mode: Row) -> str:
    return "No mode" if mode["mode"] is None else text.plain(mode["mode"], 40)


class _ModesView(View):
    @property
    def modes(self) -> list[Row]:
        """The most harmful first."""
        return sorted(self.result.get("modes", ()), key=lambda mode: -(mode["share"]["estimate"] or 0))

    def mode_findings(self, when: str) -> list[str]:
        found = []
        for mode in self.modes[:3]:
            found.append(f"{_name(mode)} ends {text.stated(mode['share'], text.percent)} of units {when}.")
            for row in (mode["if_cured"] or {}).get("quantiles", [])[:1]:
                if row["estimate"] is not None:
                    found[-1] += f" Were it cured, the {life.b_life(row['probability'])} would be {text.stated(row)}."
        return [*found, INDEPENDENCE]

    def incidence_chart(self, marks: Sequence[Layer]) -> Chart:
        note = f"The {len(COLOURS)} chief modes of {len(self.modes)} are drawn." if self.modes[len(COLOURS) :] else ""
        subtitle = f"With the other modes competing, and {text.level(self.settings)} pointwise bounds"
        up = share_axis("Units failed by the mode", include=(0,))
        return Chart("Cumulative incidence", from_zero(AGE), up, marks, subtitle, note, 2.6)

    def mode_tables(self, share: str) -> list[Table]:
        overall = [
            {
                "mode": _name(mode),
                "failures": mode["failures"],
                "share": mode["share"],
                "fit": text.model(mode["model"]) if "model" in mode else None,
            }
            for mode in self.modes
        ]

        def by_point(member: str, key: str) -> list[Row]:
            return [
                {
                    "mode": _name(mode),
                    key: row[key],
                    "alone": row,
                    "cured": mode["if_cured"] and mode["if_cured"][member][index],
                    "incidence": mode["incidence"][index] if key == "time" else None,
                }
                for mode in self.modes
                for index, row in enumerate(mode[member])
            ]

        both = {"alone": "With this mode alone", "cured": "With it cured"}
        return [
            Table(
                "Failure modes",
                overall,
                {"mode": "Mode", "failures": "Failures", "share": share, "fit": "Fit"},
                {"share": text.percent},
            ),
            Table(
                "B-lives by mode",
                by_point("quantiles", "probability"),
                {"mode": "Mode", "probability": "Fraction failed", **both},
                {"probability": text.exact_percent},
            ),
            Table(
                "Reliability by mode",
                by_point("reliability", "time"),
                {"mode": "Mode", "time": "Age", **both, "incidence": "Failed by it"},
                {"time": text.exact, **dict.fromkeys((*both, "incidence"), text.percent)},
            ),
        ]

    def mode_sheet(self) -> list[Row]:
        whole = {key: value for key, value in self.result.items() if key not in ("modes", "model", "curve")}
        rows: list[Row] = [{"mode": None, **row} for row in quantity_rows(whole)]
        for mode in self.result["modes"]:
            own = {key: value for key, value in mode.items() if key not in ("mode", "model")}
            distribution = [quantity_row("distribution", mode["model"]["distribution"])] if "model" in mode else []
            rows += [{"mode": mode["mode"] or "(none)", **row} for row in (*distribution, *quantity_rows(own))]
        return rows


class FitByModeView(_ModesView, FitView):
    def findings(self) -> list[str]:
        if not self.modes:
            named = len(named_modes(self.request["data"])) * (self.model.family.name != "weibull_competing")
            pooled = f"The failures have {named:,} modes, which this fit pools. Asking for it by mode fits each."
            return [*super().findings(), pooled if named > 1 else ""]
        basis = (
            f"Each mode was fitted with the others' failures as suspensions, and the fits combined; "
            f"{life.basis(self.result['sample'])}. Ranges are {text.level(self.settings)} bounds."
        )
        return [*life.life_findings(self.result["combined"]), *self.mode_findings("in the long run"), basis]

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result.get("combined", self.result))

    def plot(self) -> list[Chart]:
        if not self.modes:
            return super().plot()
        models = [life.model_of(mode["model"]) for mode in self.modes]
        ages = self.scales.ages(self.observed.ends)
        combined = -np.expm1(sum(model.log_reliability(ages) for model in models))
        marks: list[Layer] = [Line(ages, combined, label="All modes combined", colour=INK, framed=False)]
        fractions = [*self.observed.fraction[:1], *self.observed.fraction[-1:]]
        for mode, model, colour in zip(self.modes, models, COLOURS, strict=False):
            rows = self.request["modes"][mode["mode"]][0]
            observed = Observed.of(failing_only(self.request["data"], rows), model, self.request["plotting_position"])
            fractions += [*observed.fraction[:1]]
            marks.append(Points(observed.time, observed.fraction, label=_name(mode), colour=colour))
            marks.append(Line(ages, model.unreliability(ages), colour=colour, thin=True, framed=False))
        marks.append(Points(self.observed.time, self.observed.fraction, label="All failures", colour=INK, hollow=True))
        subtitle = "Each mode alone, with the others' failures as suspensions"
        plot = Chart(
            "Probability plot by mode",
            self.scales.across_to(ages),
            self.scales.up(fractions),
            marks,
            subtitle,
            height=3.6,
        )

        ages = life.ages_to(ages[-1])
        with np.errstate(all="ignore"):
            incidences = Series(models, ages, level_of(self.settings)).incidences()
        marks = []
        for mode, found, colour in zip(self.modes, incidences, COLOURS, strict=False):
            estimate, lower, upper = (line[:-1] for line in found)
            ends = estimate if self.sides == "upper" else lower, estimate if self.sides == "lower" else upper
            marks += [Line(ages, estimate, label=_name(mode), colour=colour), Band(ages, *ends, colour=colour)]
        return [plot, self.incidence_chart(marks)]

    def charts(self) -> list[Chart]:
        return self.plot() if self.modes else super().charts()

    def tables(self) -> list[Table]:
        if not self.modes:
            return super().tables()
        combined = self.result["combined"]
        return [
            life.quantiles_table(combined["quantiles"], "B-lives, with the modes combined"),
            life.reliability_table(combined["reliability"]),
            *self.mode_tables("Share of all failures, in the long run"),
            life.parameters_table(self.result["parameters"], "One fit to all failures, for comparison"),
        ]

    def sheet(self) -> Sequence[Row]:
        return self.mode_sheet() if self.modes else super().sheet()


class SurvivalCurveByModeView(_ModesView, SurvivalCurveView):
    def findings(self) -> list[str]:
        *first, basis = super().findings()
        return [
            *first,
            *(self.mode_findings(f"by age {text.number(self.result['last_age'])}") if self.modes else []),
            basis,
        ]

    def plot(self) -> list[Chart]:
        marks: list[Layer] = []
        starts = dict(zip(column(self.result["curve"], "time"), column(self.result["curve"], "start"), strict=True))
        for mode, colour in zip(self.modes, COLOURS, strict=False):
            steps = mode["incidence_curve"]
            corners = [age for step in steps for age in (starts.get(step["time"], step["time"]), step["time"])]
            ages = [self.result["first_age"], *corners, self.result["last_age"]]
            lines = (column(steps, "estimate"), *limits_of(steps, self.sides))
            estimate, lower, upper = (np.append(0, line.clip(0, 1)).repeat(2) for line in lines)
            marks += [Line(ages, estimate, label=_name(mode), colour=colour), Band(ages, lower, upper, colour=colour)]
        return [*super().plot(), *([self.incidence_chart(marks)] if marks else [])]

    def tables(self) -> list[Table]:
        *first, curve = super().tables()
        return [*first, *(self.mode_tables("Failed by it, where the data ends") if self.modes else []), curve]

    def sheet(self) -> Sequence[Row]:
        return self.mode_sheet() if self.modes else super().sheet()
