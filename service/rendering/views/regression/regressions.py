"""/v1/regressions: the size of each effect, the residuals, and the predictions."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.operations.regression.parts import RatioTest, ratio_for
from service.operations.regression.regression_schemas import (
    Coefficient,
    ConditionPrediction,
    FittedTerm,
    RegressionRequest,
    RegressionResult,
)
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.results import Estimate, Quantile, Reliability
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.location_scale import EXPONENTIAL
from service.reliability.distributions.model import Model
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.failure_time import over_fitted_life
from service.reliability.regression.family import RegressionFamily
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, from_zero
from service.rendering.chart import COLOURS, GREY, ORANGE, Band, Chart, Layer, Line, Points, Rule, values_of
from service.rendering.table import ReportTable, Row, Rows, figures, quantity_row
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.life_data.fit_band import delta_band
from service.rendering.views.regression.charts import TEST_COLUMNS, against_fitted_life, forest_plot, probability_chart
from service.rendering.views.regression.wording import Stresses, WordedView, compared

MOST_EFFECTS = 30
MOST_TRENDS = 3


class NamedCoefficient(NamedTuple):
    name: str
    term: FittedTerm
    row: Coefficient


class RegressionView(WordedView[RegressionRequest, RegressionResult]):
    title = "What drives life"

    @property
    def is_cox(self) -> bool:
        return self.result.parameters is None

    @property
    def outcome(self) -> str:
        return "the failure rate" if self.is_cox else "life"

    @property
    def ratio_name(self) -> str:
        return "hazard_ratio" if self.is_cox else "life_ratio"

    @cached_property
    def coefficients(self) -> list[NamedCoefficient]:
        return [
            NamedCoefficient(term.name + (f": {row.level}" if row.level else ""), term, row)
            for term in self.result.terms
            for row in term.coefficients
        ]

    @property
    def coefficient_values(self) -> Array:
        return values_of([it.row for it in self.coefficients])

    @cached_property
    def cox(self) -> CoxFit:
        return self.request.cox_fit(self.coefficient_values)

    @cached_property
    def effects(self) -> list[Estimate]:
        """For each coefficient, the factor on life or hazard as its covariate goes from its least to its greatest."""
        # As the temperature rises, 1/kelvin falls.
        return [
            ratio_for(it.row, -span if it.term.transform == "arrhenius" else span)
            for it, span in zip(self.coefficients, np.ptp(self.request.x, axis=1), strict=True)
        ]

    def _quantity(self, covariate: str) -> Stresses:
        """A covariate in an Arrhenius term is a temperature in the request's unit. Any other goes by its name."""
        terms = self.result.terms
        uses = [(term.covariate, term.transform) for term in terms]
        uses += [(factor.covariate, factor.transform) for term in terms for factor in term.interaction or ()]
        if (covariate, "arrhenius") in uses:
            return Stresses.of_temperature(self.request.stress_unit)
        return Stresses.named(covariate)

    @cached_property
    def _units(self) -> list[str]:
        return [self._quantity(name).unit for name in self.request.data.covariates]

    def _value(self, covariate: str, value: float | str) -> str:
        """Such as "85 °C", "a load of 12" or "seal “lip”". Covariates that share a unit are told apart by name."""
        if isinstance(value, str):
            return f"{text.label(covariate)} “{text.label(value)}”"
        quantity = self._quantity(covariate)
        is_shared = quantity.unit and self._units.count(quantity.unit) > 1
        return f"{quantity.value(value)} ({text.label(covariate)})" if is_shared else quantity.at(value)

    def _condition(self, prediction: ConditionPrediction) -> str:
        """Such as "at 85 °C and 12 V, with seal “lip”"."""
        numbers, levels = (
            [self._value(name, value) for name, value in prediction.at.items() if isinstance(value, str) == is_level]
            for is_level in (False, True)
        )
        return ", ".join(f"{lead} {text.listed(its, 12)}" for lead, its in (("at", numbers), ("with", levels)) if its)

    def _effect_finding(self, coefficient: NamedCoefficient, effect: Estimate) -> str:
        term, level = coefficient.term, coefficient.row.level
        name, p_value = str(term.covariate), _p_value(term.test) or 0
        if level:
            first, second = (f"with {self._value(name, str(it))}" for it in (level, term.reference))
        else:
            values = np.asarray(self.request.data.covariates[name])
            first, second = (f"at {self._value(name, float(it))}" for it in (values.max(), values.min()))
        finding = compared(f"{self.outcome} {first}", effect, f"{'the rate' if self.is_cox else 'life'} {second}")
        return f"{finding}, with p {'< 0.001' if p_value < 0.001 else f'= {text.number(p_value, 2)}'}."

    def findings(self) -> list[str]:
        terms = self.result.terms
        clear = {term.name for term in terms if term.test and term.test.p_value < SIGNIFICANCE}
        joint = {factor.covariate for term in terms for factor in term.interaction or ()}
        # One term does not give the whole effect of a covariate that has several.
        split = [name for name, count in Counter(term.covariate for term in terms).items() if name and count > 1]
        plain = [
            (it, effect)
            for it, effect in zip(self.coefficients, self.effects, strict=True)
            if it.term.name in clear and it.term.covariate not in {None, *joint, *split}
        ]
        plain.sort(key=lambda pair: -abs(np.log(pair[1].estimate or 1)))
        interactions = [term.name for term in terms if term.interaction and term.name in clear]
        unclear = [term.name for term in terms if term.name not in clear and term.covariate not in joint]
        form = "Cox proportional hazards" if self.is_cox else text.name(self.request.distribution)
        return [
            *(self._effect_finding(*pair) for pair in plain[:4]),
            f"In these interactions, the effect of one factor depends on the other: {text.listed(interactions)}."
            if interactions
            else "",
            f"The effect of {text.listed(split)} is shared among several terms, which must be read together."
            if split
            else "",
            f"Given the other terms, the data shows no clear effect of {text.listed(unclear)}." if unclear else "",
            *(
                finding
                for each in self.result.predictions[:2]
                for finding in self.ages.findings(*_known(each), self._condition(each), 1)
            ),
            f"The model is {form}. In the data, {life.basis(self.result.sample)}. Each effect assumes that the other "
            "terms stay the same. "
            f"Ranges are {self.level} {text.name(self.request.bounds)} bounds.",
        ]

    def highlights(self) -> list[Highlight]:
        predictions = self.result.predictions
        if len(predictions) != 1:
            return []
        return self.ages.highlights(*_known(predictions[0]), conditions=text.plain(self._condition(predictions[0]), 60))

    def plot(self) -> list[Chart]:
        return [*([self._effects_chart()] if self.effects else []), self._residual_chart()]

    def _effects_chart(self) -> Chart:
        rows = [(it.name, effect) for it, effect in zip(self.coefficients, self.effects[:MOST_EFFECTS], strict=False)]
        across, no_effect = LogAxis(f"Factor on {self.outcome}", include=(1,)), Rule(x=1, label="No effect")
        labels = "Estimate", f"{self.level} bounds"
        chart = forest_plot(f"Effects on {self.outcome}", across, rows, self.sides, labels, no_effect)
        notes = [f"The first {MOST_EFFECTS} of {len(self.effects)} are shown."] if self.effects[MOST_EFFECTS:] else []
        if any(term.interaction for term in self.result.terms):
            notes.append(
                "A term that is also in an interaction is shown where the other factor is 0, or its reference."
            )
        subtitle = "Each number's highest value is compared with its lowest, and each level with its reference"
        return replace(chart, subtitle=subtitle, note=" ".join(notes))

    def _parameter(self, name: str) -> float:
        return values_of([(self.result.parameters or {})[name]])[0]

    @cached_property
    def fitted_life(self) -> Array:
        return np.exp(self._parameter("intercept") + self.coefficient_values @ self.request.x)

    def _residual_chart(self) -> Chart:
        if self.is_cox:
            found, model = self.cox.cox_snell_residuals(), Model(EXPONENTIAL, (1.0,))
            return probability_chart(found, model, "Cox-Snell residuals", "Fitted cumulative hazard")
        family = RegressionFamily(FAMILIES[self.request.distribution])
        shape = self._parameter(family.shape_name) if family.shape_name else 1.0
        found = over_fitted_life(self.request.data, self.fitted_life)
        model = Model(family.base, tuple(family.of_base(0.0, shape)))
        return probability_chart(found, model, "Residuals", "Age ÷ fitted life")

    def charts(self) -> list[Chart]:
        checks = (
            self._trends()
            if self.is_cox
            else [against_fitted_life(self.request.data, self.fitted_life, self.ages.axis("Fitted life"))]
        )
        return [*self.plot(), *self._predicted(), *checks]

    def _trends(self) -> list[Chart]:
        """Charts of effect by age, for the coefficients that are least likely to be constant."""
        tests = [it.term.proportional_hazards_test for it in self.coefficients]
        p_values = np.nan_to_num([test.p_value if test else 1 for test in tests], nan=1)
        sets, by_age, charts = self.cox.likelihood.sets, self.cox.coefficients_by_age(), []
        runs = np.array_split(sets.time.argsort(), min(max(sets.size // 8, 1), 12))
        for index in p_values.argsort(kind="stable")[:MOST_TRENDS]:
            (name, _, row), values = self.coefficients[index], by_age[index]
            means = [[np.average(of[run], weights=sets.failures[run]) for run in runs] for of in (sets.time, values)]
            marks: list[Layer] = [
                Points(sets.time, values, label="Scaled Schoenfeld residuals", colour=GREY, hollow=True),
                Line(*means, label="Their local mean", colour=ORANGE, dotted=True),
                Rule(y=row.estimate, label="The fit", colour=COLOURS[0]),
            ]
            subtitle = (
                "A flat trend means that hazards are proportional. The term's p-value is "
                f"{text.number(p_values[index], 2)}"
            )
            title = f"Effect by age of {text.plain(name, 50)}"
            charts.append(Chart(title, from_zero(self.ages.axis()), Axis("Coefficient"), marks, subtitle, height=2.2))
        return charts

    def _predicted(self) -> list[Chart]:
        marks: list[Layer] = []
        predictions = self.result.predictions[: len(COLOURS)]
        models = [each.model for each in predictions]
        x_at, strata = self.request.x_of_conditions, self.request.strata_of_conditions
        ages = life.ages_to(max((life.typical_age(model) for model in models if model), default=1))
        for index, (each, model, colour) in enumerate(zip(predictions, models, COLOURS, strict=False)):
            if model:
                band = delta_band(model, ages, self.settings)
                x, estimate, lower, upper = ages, model.reliability(ages), band.lower, band.upper
            elif self.is_cox and (curve := self.cox.hazard_curve(x_at[index], strata[index])):
                steps = np.append(0, curve.time)
                estimate, lower, upper = (line.repeat(2) for line in curve.reliability(steps, self.request.level))
                x = np.append(steps.repeat(2)[1:], curve.last_age)
                lower = estimate if self.sides == "upper" else lower
                upper = estimate if self.sides == "lower" else upper
            else:
                continue
            label = text.capital(text.plain(self._condition(each), 50)) or "Any unit"
            marks += [Line(x, estimate, label=label, colour=colour), Band(x, lower, upper, colour=colour)]
        subtitle = f"With {self.level} pointwise Fisher bounds"
        return (
            [life.reliability_chart(marks, self.ages.axis(), title="Predicted reliability", subtitle=subtitle)]
            if marks
            else []
        )

    def tables(self) -> list[ReportTable]:
        result, ratio = self.result, self.ratio_name
        columns = {"name": "Term", "estimate": "Coefficient", **life.BOUND_COLUMNS, "standard_error": "Standard error"}
        tested = [(it.name, it.test, it.proportional_hazards_test, it.activation_energy) for it in result.terms]
        if len(tested) > 1:
            tested.append(("All terms", result.overall_test, result.proportional_hazards_test, None))
        tests = [
            {"name": name, **(vars(test) if test else {}), "constant": _p_value(constant), "energy": energy}
            for name, test, constant, energy in tested
        ]
        of_cox = {"constant": "Proportional hazards, p-value"}
        test_columns = {"name": "Term", **TEST_COLUMNS, **of_cox, "energy": "Activation energy (eV)"}
        predicted = [
            {"at": text.capital(self._condition(each)) or "Any", "figure": name, **vars(row)}
            for each in result.predictions
            for name, row in (
                *((self.ages.heading(life.b_life(row.probability)), row) for row in each.quantiles),
                *((f"Reliability at {self.ages.exact(row.time)}", row) for row in each.reliability),
            )
        ]
        coefficients = [{"name": it.name, **vars(it.row)} for it in self.coefficients]
        quality = {text.heading(key): self.document[key] for key in ("log_likelihood", "aic", "bic")}
        return [
            ReportTable(
                "Predictions",
                predicted,
                {"at": "Conditions", "figure": "", "estimate": "Estimate", **life.BOUND_COLUMNS},
            ),
            ReportTable(
                "Coefficients", coefficients, columns | {ratio: f"{text.heading(ratio)} as the term rises by 1"}
            ),
            ReportTable(
                "Tests of dropping each term",
                tests,
                test_columns,
                note="A p-value below 0.05 is evidence that the term has an effect.",
            ),
            life.parameters_table(result.parameters or {}),
            figures("Quality of the fit", quality),
        ]

    def sheet(self) -> Rows:
        def line(quantity: str, of: str, value: object, at: float | None = None, test: RatioTest | None = None) -> Row:
            return {"quantity": quantity, "of": of, **quantity_row(quantity, value, at), "p_value": _p_value(test)}

        result = self.result
        rows = [line("coefficient", it.name, it.row, test=it.term.test) for it in self.coefficients]
        rows += [line(self.ratio_name, it.name, it.row.hazard_ratio or it.row.life_ratio) for it in self.coefficients]
        for term in result.terms:
            if term.activation_energy:
                rows.append(line("activation_energy", term.name, term.activation_energy))
            if test := term.proportional_hazards_test:
                rows.append(line("proportional_hazards_test", term.name, test.statistic, test=test))
        rows += [line(f"parameters.{name}", "", value) for name, value in (result.parameters or {}).items()]
        for each in result.predictions:
            rows += [line("quantiles", _listed(each), row, row.probability) for row in each.quantiles]
            rows += [line("reliability", _listed(each), row, row.time) for row in each.reliability]
        return [*rows, *(line(key, "", self.document[key]) for key in ("log_likelihood", "aic", "aicc", "bic"))]


def _p_value(test: RatioTest | None) -> float | None:
    return test.p_value if test else None


def _listed(prediction: ConditionPrediction) -> str:
    """A prediction's covariates by their own names, for a spreadsheet."""
    given = (f"{name} {it if isinstance(it, str) else text.exact(it)}" for name, it in prediction.at.items())
    return ", ".join(given) or "any"


def _known(prediction: ConditionPrediction) -> tuple[list[Quantile], list[Reliability]]:
    quantiles = [row for row in prediction.quantiles if row.estimate is not None]
    return quantiles, [row for row in prediction.reliability if row.estimate is not None]
