"""/v1/regressions: the size of each effect, the residuals, and the predictions."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from service.operations.legacy.results import level_of
from service.operations.regression.regressions import conditions_of, cox_fit_of, strata_of_conditions
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.location_scale import EXPONENTIAL
from service.reliability.distributions.model import Model
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.failure_time import over_fitted_life
from service.reliability.regression.family import RegressionFamily
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, from_zero, rows_axis
from service.rendering.chart import (
    COLOURS,
    GREY,
    ORANGE,
    Band,
    Chart,
    Layer,
    Line,
    Points,
    Rule,
    column,
    rows_height,
    whiskers_across,
)
from service.rendering.legacy import View
from service.rendering.probability_plot import AGE
from service.rendering.table import Row, Table, figures, quantity_row
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life
from service.rendering.views.life_data.fit_band import delta_band
from service.rendering.views.regression import residuals

MOST_EFFECTS = 30
MOST_TRENDS = 3
ENDS = ("estimate", "lower", "upper")


class RegressionView(View):
    title = "What drives life"
    plotted = True

    @property
    def is_cox(self) -> bool:
        return self.settings["distribution"] == "cox"

    @cached_property
    def coefficients(self) -> list[Row]:
        """Each with its term and its own name."""
        return [
            {"term": term, "name": term["name"] + (f": {row['level']}" if row["level"] else ""), **row}
            for term in self.result["terms"]
            for row in term["coefficients"]
        ]

    @cached_property
    def x(self) -> Array:
        data = self.request["data"]
        return self.request["design"].columns(data.covariates, data.rows)

    @cached_property
    def cox(self) -> CoxFit:
        return cox_fit_of(self.request, self.x, column(self.coefficients, "estimate"))

    @cached_property
    def effects(self) -> list[Row]:
        """The factor on life, or on the hazard, from each x's least value in the data to its greatest."""
        effects: list[Row] = []
        for row, span in zip(self.coefficients, np.ptp(self.x, axis=1), strict=True):
            # As the temperature rises, 1/kelvin falls.
            falling = row["term"].get("transform") == "arrhenius"
            ends = ("estimate", "upper", "lower") if falling else ENDS
            logs = (None if row[end] is None else row[end] * span * (-1 if falling else 1) for end in ends)
            values = (None if each is None or abs(each) > 600 else float(np.exp(each)) for each in logs)
            effects.append({**row, **dict(zip(ENDS, values, strict=True))})
        return effects

    def _effect_finding(self, effect: Row) -> str:
        term, what = effect["term"], "the failure rate" if self.is_cox else "life"
        name, p_value = term["covariate"], text.number((term["test"] or {}).get("p_value"), 2)
        if effect["level"]:
            change = f"Where {name} is {effect['level']} and not {term['reference']}"
        else:
            values = self.request["data"].covariates[name]
            change = f"As {name} goes from {text.exact(values.min())} to {text.exact(values.max())}"
        return f"{change}, {what} is multiplied by {text.stated(effect)}; the term's p-value is {p_value}."

    def findings(self) -> list[str]:
        terms = self.result["terms"]
        clear = {term["name"] for term in terms if term["test"] and term["test"]["p_value"] < SIGNIFICANCE}
        joint = {factor["covariate"] for term in terms for factor in term.get("interaction", ())}
        plain = [
            e for e in self.effects if e["term"]["name"] in clear and e["term"].get("covariate") not in {None, *joint}
        ]
        plain.sort(key=lambda effect: -abs(np.log(effect["estimate"] or 1)))
        interactions = [term["name"] for term in terms if "interaction" in term and term["name"] in clear]
        unclear = [term["name"] for term in terms if term["name"] not in clear and term.get("covariate") not in joint]
        form = "Cox proportional hazards" if self.is_cox else text.name(self.settings["distribution"])
        return [
            *map(self._effect_finding, plain[:4]),
            f"Effects depend on each other: {text.listed(interactions)}." if interactions else "",
            f"Given the other terms, the data shows no clear effect of {text.listed(unclear)}." if unclear else "",
            *(
                f"At {_condition(each)}: {finding}"
                for each in self.result["predictions"][:2]
                for finding in life.life_findings(_known(each), 1)
            ),
            f"The model is {form}; {life.basis(self.result['sample'])}. Each effect holds the other terms level. "
            f"Ranges are {text.level(self.settings)} {text.name(self.settings['bounds'])} bounds.",
        ]

    def highlights(self) -> list[Highlight]:
        predictions = self.result["predictions"]
        return life.life_highlights(_known(predictions[0])) if len(predictions) == 1 else []

    def plot(self) -> list[Chart]:
        return [*([self._effects_chart()] if self.effects else []), self._residual_chart()]

    def _effects_chart(self) -> Chart:
        effects = self.effects[:MOST_EFFECTS]
        rows, what = np.arange(len(effects)), "the failure rate" if self.is_cox else "life"
        label = f"{text.level(self.settings)} bounds"
        marks: list[Layer] = [
            Rule(x=1, label="No effect"),
            Points(column(effects, "estimate"), rows, label="Estimate"),
            whiskers_across(rows, effects, self.sides, label=label),
        ]
        notes = [f"The first {MOST_EFFECTS} of {len(self.effects)} are shown."] if self.effects[MOST_EFFECTS:] else []
        if any("interaction" in term for term in self.result["terms"]):
            notes.append(
                "A term that is also in an interaction is shown where the other factor is 0, or its reference."
            )
        return Chart(
            f"Effects on {what}",
            LogAxis(f"Factor on {what}", include=(1,)),
            rows_axis([effect["name"] for effect in effects]),
            marks,
            "A level against its reference; a number from its lowest value in the data to its highest",
            " ".join(notes),
            rows_height(len(effects)),
        )

    @cached_property
    def fitted_life(self) -> Array:
        return np.exp(
            self.result["parameters"]["intercept"]["estimate"] + column(self.coefficients, "estimate") @ self.x
        )

    def _residual_chart(self) -> Chart:
        if self.is_cox:
            found, model = self.cox.cox_snell_residuals(), Model(EXPONENTIAL, (1.0,))
            return residuals.probability_chart(found, model, "Cox-Snell residuals", "Fitted cumulative hazard")
        family = RegressionFamily(FAMILIES[self.settings["distribution"]])
        shape = self.result["parameters"][family.shape_name]["estimate"] if family.shape_name else 1.0
        found = over_fitted_life(self.request["data"], self.fitted_life)
        model = Model(family.base, tuple(family.of_base(0.0, shape)))
        return residuals.probability_chart(found, model, "Residuals", "Age ÷ fitted life")

    def charts(self) -> list[Chart]:
        checks = (
            self._trends() if self.is_cox else [residuals.against_fitted_life(self.request["data"], self.fitted_life)]
        )
        return [*self.plot(), *self._predicted(), *checks]

    def _trends(self) -> list[Chart]:
        """For the coefficients that are least likely to be constant."""
        p_values = np.nan_to_num(column(self.coefficients, "term", "proportional_hazards_test", "p_value"), nan=1)
        sets, by_age, charts = self.cox.likelihood.sets, self.cox.coefficients_by_age(), []
        runs = np.array_split(sets.time.argsort(), min(max(sets.size // 8, 1), 12))
        for index in p_values.argsort(kind="stable")[:MOST_TRENDS]:
            row, values = self.coefficients[index], by_age[index]
            means = [[np.average(of[run], weights=sets.failures[run]) for run in runs] for of in (sets.time, values)]
            marks: list[Layer] = [
                Points(sets.time, values, label="Scaled Schoenfeld residuals", colour=GREY, hollow=True),
                Line(*means, label="Their local mean", colour=ORANGE, dotted=True),
                Rule(y=row["estimate"], label="The fit", colour=COLOURS[0]),
            ]
            subtitle = f"Level if hazards are proportional; the term's p-value is {text.number(p_values[index], 2)}"
            title = f"Effect by age of {text.plain(row['name'], 50)}"
            charts.append(Chart(title, from_zero(AGE), Axis("Coefficient"), marks, subtitle, height=2.2))
        return charts

    def _predicted(self) -> list[Chart]:
        marks: list[Layer] = []
        predictions = self.result["predictions"][: len(COLOURS)]
        models = [each["model"] and life.model_of(each["model"]) for each in predictions]
        ages = life.ages_to(max((life.typical_age(model) for model in models if model), default=1))
        for index, (each, model, colour) in enumerate(zip(predictions, models, COLOURS, strict=False)):
            if model:
                band = delta_band(model, ages, self.settings)
                x, estimate, lower, upper = ages, model.reliability(ages), band.lower, band.upper
            elif self.is_cox and (
                curve := self.cox.hazard_curve(
                    conditions_of(self.request)[index], strata_of_conditions(self.request)[index]
                )
            ):
                steps = np.append(0, curve.time)
                estimate, lower, upper = (line.repeat(2) for line in curve.reliability(steps, level_of(self.settings)))
                x = np.append(steps.repeat(2)[1:], curve.last_age)
                lower, upper = (
                    estimate if self.sides == "upper" else lower,
                    estimate if self.sides == "lower" else upper,
                )
            else:
                continue
            marks += [
                Line(x, estimate, label=text.plain(_condition(each), 50), colour=colour),
                Band(x, lower, upper, colour=colour),
            ]
        subtitle = f"With {text.level(self.settings)} pointwise Fisher bounds"
        return [life.reliability_chart(marks, title="Predicted reliability", subtitle=subtitle)] if marks else []

    def tables(self) -> list[Table]:
        result, ratio = self.result, "hazard_ratio" if self.is_cox else "life_ratio"
        columns = {"name": "Term", "estimate": "Coefficient", **life.BOUND_COLUMNS, "standard_error": "Standard error"}
        tests = [
            {
                "name": name,
                **(test or {}),
                "constant": (owner.get("proportional_hazards_test") or {}).get("p_value"),
                "energy": owner.get("activation_energy"),
            }
            for name, test, owner in (
                *((term["name"], term["test"], term) for term in result["terms"]),
                *([("All terms", result["overall_test"], result)] if result["terms"][1:] else []),
            )
        ]
        test_columns = {
            "name": "Term",
            "statistic": "Chi-square",
            "degrees_of_freedom": "Degrees of freedom",
            "p_value": "p-value",
            "constant": "Proportional hazards, p-value",
            "energy": "Activation energy (eV)",
        }
        predicted = [
            {"at": _condition(each), "figure": name, **row}
            for each in result["predictions"]
            for name, row in (
                *((life.b_life(row["probability"]), row) for row in each["quantiles"]),
                *((f"Reliability at {text.exact(row['time'])}", row) for row in each["reliability"]),
            )
        ]
        coefficients = [{key: value for key, value in row.items() if key != "term"} for row in self.coefficients]
        return [
            Table("Predictions", predicted, {"at": "At", "figure": "", "estimate": "Estimate", **life.BOUND_COLUMNS}),
            Table("Coefficients", coefficients, columns | {ratio: f"{text.heading(ratio)} for a unit"}),
            Table("Tests of dropping each term", tests, test_columns, note="Below 0.05, a p-value shows an effect."),
            life.parameters_table(result.get("parameters", {})),
            figures("Quality of the fit", {text.heading(key): result[key] for key in ("log_likelihood", "aic", "bic")}),
        ]

    def sheet(self) -> Sequence[Row]:
        def line(quantity: str, subject: str, value: object, at: float | None = None, test: Row | None = None) -> Row:
            return {
                "quantity": quantity,
                "of": subject,
                **quantity_row(quantity, value, at),
                "p_value": (test or {}).get("p_value"),
            }

        result, ratio = self.result, "hazard_ratio" if self.is_cox else "life_ratio"
        rows = [line("coefficient", row["name"], row, test=row["term"]["test"]) for row in self.coefficients]
        rows += [line(ratio, row["name"], row[ratio]) for row in self.coefficients]
        for term in result["terms"]:
            if "activation_energy" in term:
                rows.append(line("activation_energy", term["name"], term["activation_energy"]))
            if test := term.get("proportional_hazards_test"):
                rows.append(line("proportional_hazards_test", term["name"], test["statistic"], test=test))
        rows += [line(f"parameters.{name}", "", value) for name, value in result.get("parameters", {}).items()]
        rows += [
            line(member, _condition(each), row, row[key])
            for each in result["predictions"]
            for member, key in (("quantiles", "probability"), ("reliability", "time"))
            for row in each[member]
        ]
        return [*rows, *(line(key, "", result[key]) for key in ("log_likelihood", "aic", "aicc", "bic"))]


def _condition(prediction: Row) -> str:
    given = prediction["at"].items()
    return (
        ", ".join(f"{name} {value if isinstance(value, str) else text.exact(value)}" for name, value in given) or "any"
    )


def _known(prediction: Row) -> Row:
    return {
        key: [row for row in prediction[key] if row["estimate"] is not None] for key in ("quantiles", "reliability")
    }
