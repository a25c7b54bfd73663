"""The request and the result of /v1/regressions."""

from typing import Any

import numpy as np
from marshmallow import Schema, post_load

from service.operations.legacy import ModelSchema, Request, results
from service.operations.legacy.fitting import SampleSchema
from service.operations.regression import parts
from service.operations.regression.parts import RatioTestSchema
from service.operations.regression.terms import (
    CovariatesField,
    TermField,
    checked_conditions,
    checked_design,
    complete_covariate,
)
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero, refuse_row
from service.reliability.distributions import FAMILIES
from service.reliability.errors import InvalidInput
from service.reliability.regression.design import Factor, as_labels

DISTRIBUTIONS = ("weibull", "lognormal", "loglogistic", "exponential", "cox")
# The work of a likelihood-ratio bound grows as the cube of the coefficients.
MOST_PROFILED = 20


class RegressionRequest(fields.Strict):
    data = LifeDataField("Life data whose rows have `covariates`.", required=True)
    distribution = fields.Choice(
        "A family whose life the terms stretch, or `cox` for proportional hazards with no family.",
        DISTRIBUTIONS,
        load_default="weibull",
    )
    terms = fields.Items(TermField(), "What may drive life. By default each covariate but `strata`, as it stands.")
    strata = fields.Text("For `cox`: a covariate whose levels each have their own baseline.")
    at = fields.Items(CovariatesField(), "Covariates at which to predict.", load_default=list)
    stress_unit = parts.stress_unit("Of the covariates in `arrhenius` terms, in `at` too.")
    fixed = parts.held_shape()
    bounds = parts.bounds_method()
    confidence = fields.confidence()
    sides = fields.sides()
    probabilities = fields.probabilities()
    times = fields.times("Ages at which to predict reliability.")

    @post_load(pass_original=True)
    def _consistent(self, request: Request, body: Any, **_: Any) -> Request:
        data, sent, name = request["data"], body["data"], request["distribution"]
        if name == "cox":
            _check_cox(request, sent)
        else:
            fields.forbid(request, ["strata"], "Only `cox` has strata. Make the covariate a term.")
            refuse_failure_at_zero(data, sent, name)
            request["fixed"] = parts.check_held_shape(FAMILIES[name], request["fixed"], "the covariates")
        request["design"] = design = checked_design(request, sent)
        if request["bounds"] == "likelihood_ratio" and len(design.term_names) > MOST_PROFILED:
            raise InvalidInput(f"`likelihood_ratio` takes at most {MOST_PROFILED} coefficients.", "/bounds")
        factors = [factor for term in design.terms for factor in term.factors]
        if "strata" in request:
            request["stratum"] = as_labels(complete_covariate(request["strata"], "/strata", data, sent))
            factors.append(Factor(request["strata"], None, request["stratum"].levels))
        request["conditions"] = checked_conditions(request, factors)
        return request


def _check_cox(request: Request, sent: dict[str, Any]) -> None:
    if request["fixed"]:
        raise InvalidInput("`cox` has no shape to hold.", "/fixed")
    if request["bounds"] != "fisher":
        raise InvalidInput("`cox` has `fisher` bounds alone.", "/bounds")
    if request["data"].has_intervals:
        message = "`cox` needs exact ages at failure, and this row is an interval. Choose a family, such as `weibull`."
        refuse_row(sent, lambda rows: (rows.start < rows.end) & (rows.end < np.inf), message)


class CoefficientSchema(results.ParameterSchema):
    level = results.text("Of a category, against its reference; null for a number.", required=True, allow_none=True)
    life_ratio = results.nested(results.EstimateSchema, "Life is multiplied by this for each unit of x. Not for `cox`.")
    hazard_ratio = results.nested(results.EstimateSchema, "For `cox`: the hazard's factor for each unit of x.")


class TermSchema(Schema):
    name = results.text("Such as `log(volts) × lot`.", required=True)
    covariate = results.text()
    transform = results.text()
    reference = results.text("Of a category.")
    interaction = results.listed(results.named(None), "The factors, each with its `covariate`.")
    coefficients = results.listed(CoefficientSchema, "One for each x.", required=True)
    test = results.nested(RatioTestSchema, "Of dropping this term alone.", required=True, allow_none=True)
    activation_energy = results.nested(results.EstimateSchema, "In eV, for `arrhenius`; for `cox`, the hazard's.")
    proportional_hazards_test = results.nested(
        RatioTestSchema, "For `cox`: that this term's effect is the same at every age.", allow_none=True
    )


class ConditionPredictionSchema(Schema):
    at = results.named(None, "As sent.", required=True)
    model = results.nested(ModelSchema, "Every route that takes a `model` takes it. Null for `cox`.", allow_none=True)
    quantiles = results.listed(results.QuantileSchema, "B-lives; for `cox`, null past the data.", required=True)
    reliability = results.listed(results.ReliabilitySchema, "At `times`; for `cox`, null past the data.", required=True)


class RegressionResult(results.ResultSchema):
    parameters = results.named(results.ParameterSchema, "`intercept`, and `shape` or `sigma`. Not for `cox`.")
    terms = results.listed(TermSchema, "In the order sent.", required=True)
    log_likelihood = results.number("Of the full density; for `cox`, Efron's partial one.", required=True)
    aic = results.number("A Cox model's is comparable only with those of Cox models of the same strata.", required=True)
    aicc = results.number(required=True)
    bic = results.number(required=True)
    overall_test = results.nested(RatioTestSchema, "Of dropping every term.", required=True, allow_none=True)
    proportional_hazards_test = results.nested(RatioTestSchema, "For `cox`: of all terms at once.", allow_none=True)
    predictions = results.listed(ConditionPredictionSchema, "For each of `at`.", required=True)
    sample = results.nested(SampleSchema, "What was fitted.", required=True)
