"""The request and the result of /v1/regressions."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from marshmallow.fields import Dict, List, String

from service.operations.json_objects import InJson, JsonObject
from service.operations.regression import parts
from service.operations.regression.parts import RatioTest
from service.operations.regression.terms import (
    MOST_COEFFICIENTS,
    Condition,
    CovariatesField,
    FactorChoice,
    TermChoice,
    TermField,
    checked_conditions,
    checked_design,
    complete_covariate,
    spelled_out,
)
from service.operations.schemas import fields
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero, refuse_row
from service.operations.schemas.requests import member, optional
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import Covariate, LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Remedy, offering
from service.reliability.regression.cox import CoxFit, fit_cox
from service.reliability.regression.design import ASK_TERMS, Factor, ModelTerms, as_labels
from service.reliability.remedies import USE_FISHER, USE_WEIBULL
from service.reliability.types import Array

DISTRIBUTIONS = ("weibull", "lognormal", "loglogistic", "exponential", "cox")
# The work of a likelihood-ratio bound grows as the cube of the coefficients.
MOST_PROFILED = 20
ASK_STRATA = Remedy("Choose the covariate whose levels have their own baselines", ask="strata")


class RegressionRequest(parts.FailureTimeChoices):
    data: LifeData = member(LifeDataField("Life data whose rows have `covariates`."), echoed=False)
    distribution: str = member(
        fields.Choice(
            "A distribution for an accelerated failure time model, or `cox` for proportional hazards with no "
            "distribution.",
            DISTRIBUTIONS,
            load_default="weibull",
        )
    )
    terms: Sequence[TermChoice | str] | None = optional(
        fields.Items(
            TermField(),
            "The terms whose effect on life is estimated. By default, each covariate except `strata` is a term, with "
            "no transform.",
        )
    )
    strata: str | None = optional(
        fields.Text("For `cox`: a covariate whose levels each have their own baseline failure rate.")
    )
    at: list[Condition] = member(
        fields.Items(
            CovariatesField(),
            "The conditions for which to predict life. Each gives the values of the covariates.",
            load_default=list,
        )
    )
    stress_unit: str = member(
        parts.stress_unit("The temperature unit of the covariates in `arrhenius` terms. It applies to `at` too.")
    )
    times: Annotated[list[float], InJson.LAST] = member(fields.times("Ages at which to predict reliability."))
    # `resolved` fills in these three.
    design: ModelTerms = field(default=ModelTerms(()))
    stratum: Labels | None = None  # of each row
    conditions: Mapping[str, Covariate] = field(default_factory=dict)  # `at`, as columns

    @cached_property
    def chosen_terms(self) -> list[TermChoice]:
        """The terms, with their default filled in and their short forms spelled out."""
        known = self.data.covariates
        given = [name for name in known if name != self.strata] if self.terms is None else self.terms
        if len(given) > MOST_COEFFICIENTS:
            raise InvalidInput(f"Must hold at most {MOST_COEFFICIENTS} terms.", "/terms")
        return [spelled_out(term, known, index) for index, term in enumerate(given)]

    @cached_property
    def x(self) -> Array:
        """The design matrix of the rows."""
        return self.design.columns(self.data.covariates, self.data.rows)

    @property
    def x_of_conditions(self) -> Array:
        """The x's of each of `at`."""
        design, count = self.design, len(self.at)
        return design.columns(self.conditions, count).T if count else np.empty((0, len(design.term_names)))

    @property
    def strata_of_conditions(self) -> list[int]:
        if self.strata is None or self.stratum is None:
            return [0] * len(self.at)
        codes: dict[str | None, int] = {level: code for code, level in enumerate(self.stratum.levels)}
        return [codes[level] for level in as_labels(self.conditions[self.strata]).texts()]

    @property
    def use_a_family(self) -> tuple[Remedy, ...]:
        """The remedy of leaving the Cox model, which is open only without strata."""
        return (USE_WEIBULL,) if self.strata is None else ()

    def cox_fit(self, start: Array | None = None) -> CoxFit:
        return fit_cox(self.data, self.x, self.design.term_names, self.stratum.codes if self.stratum else None, start)

    def resolved(self, body: Mapping[str, Any]) -> Self:
        data, sent, fixed, stratum = self.data, body["data"], self.fixed, None
        if self.distribution == "cox":
            self._check_cox(sent)
        elif self.strata is not None:
            remedies = [Remedy("Fit a Cox model", {"distribution": "cox"})]
            raise InvalidInput("Only `cox` has strata. Make the covariate a term.", "/strata", remedies)
        else:
            refuse_failure_at_zero(data, sent, self.distribution)
            fixed = parts.check_held_shape(FAMILIES[self.distribution], fixed, "the covariates")
        if not data.rows:
            raise NotEstimable("No unit was observed for any time. Send failures, or suspensions after age 0.")
        if self.terms is None and not data.covariates:
            message = 'No row has `covariates`, such as {"time": 410, "covariates": {"volts": 200}}.'
            raise InvalidInput(message, "/data", [Remedy("Fit the lives without covariates", path="/v1/fits")])
        with offering(ASK_TERMS):
            design = checked_design(self.chosen_terms, data, sent, self.stress_unit)
        if self.bounds == "likelihood_ratio" and len(design.term_names) > MOST_PROFILED:
            message = f"`likelihood_ratio` takes at most {MOST_PROFILED} coefficients."
            raise InvalidInput(message, "/bounds", [USE_FISHER, ASK_TERMS])
        factors = [factor for term in design.terms for factor in term.factors]
        if self.strata is not None:
            with offering(ASK_STRATA):
                stratum = as_labels(complete_covariate(self.strata, "/strata", data, sent))
            factors.append(Factor(self.strata, None, stratum.levels))
        conditions = checked_conditions(self.at, factors, data.covariates)
        return replace(
            self, fixed=fixed, terms=self.chosen_terms, design=design, stratum=stratum, conditions=conditions
        )

    def _check_cox(self, sent: dict[str, Any]) -> None:
        if self.fixed:
            raise InvalidInput("`cox` has no shape to hold.", "/fixed", [parts.ASK_DISTRIBUTION])
        if self.bounds != "fisher":
            raise InvalidInput("`cox` has `fisher` bounds alone.", "/bounds", [USE_FISHER, *self.use_a_family])
        if self.data.has_intervals:
            message = (
                "`cox` needs exact ages at failure, and this row is an interval. Choose a family, such as `weibull`."
            )
            with offering(*self.use_a_family):
                refuse_row(sent, lambda rows: (rows.start < rows.end) & (rows.end < np.inf), message)


class Coefficient(Parameter):
    level: Annotated[
        str | None,
        "The level of a category that this coefficient compares with the reference level. It is null for a numeric "
        "term.",
        InJson.FIRST,
    ]
    life_ratio: Annotated[
        Estimate | None,
        "The factor by which life is multiplied when the term rises by 1, or for this level against the reference. "
        "It is not given for `cox`.",
    ] = None
    hazard_ratio: Annotated[
        Estimate | None,
        "For `cox`: the factor by which the failure rate is multiplied when the term rises by 1, or for this level "
        "against the reference.",
    ] = None


_FACTORS = List(
    Dict(String(), metadata={"description": ""}),
    metadata={"description": "The factors of an interaction, each with its `covariate`."},
)


class FittedTerm(JsonObject, component="Term"):
    name: Annotated[str, "The name of the term, such as `log(volts) × lot`."]
    covariate: str | None = None
    transform: str | None = None
    reference: Annotated[str | None, "For a category: the level with which the other levels are compared."] = None
    interaction: Annotated[list[FactorChoice] | None, _FACTORS] = None
    coefficients: Annotated[
        list[Coefficient],
        "The term's coefficients. A number has one, and a category has one for each level except the reference.",
    ]
    activation_energy: Annotated[
        Estimate | None,
        "For an `arrhenius` term: the activation energy, in electronvolts. For `cox`, it describes the failure rate "
        "instead of life.",
    ] = None
    proportional_hazards_test: Annotated[
        RatioTest | None, "For `cox`: the test of whether this term's effect is the same at every age.", InJson.ALWAYS
    ] = None
    test: Annotated[
        RatioTest | None, "The test of whether this term has an effect, made by dropping it alone from the model."
    ]


class ConditionPrediction(JsonObject):
    at: Annotated[dict[str, Any], "The values of the covariates for this prediction, as they were sent."]
    model: Annotated[
        Model | None,
        "The life distribution under these conditions. You can send it to any route that takes a `model`. It is null "
        "for `cox`.",
        InJson.ALWAYS,
    ] = None
    quantiles: Annotated[
        list[Quantile],
        "The B-lives under these conditions. For `cox`, an estimate is null if it would lie past the end of the data.",
    ]
    reliability: Annotated[
        list[Reliability],
        "The reliability under these conditions at each age in `times`. For `cox`, it is null past the end of the "
        "data.",
    ]


class RegressionResult(Result):
    log_likelihood: Annotated[
        float,
        "The log-likelihood of the fit, with no constant term left out. For `cox`, it is the partial log-likelihood, "
        "with Efron's method for ties.",
    ]
    aic: Annotated[
        float,
        "Akaike's information criterion, for which lower is better. Compare a Cox model's only with those of Cox "
        "models that have the same strata.",
    ]
    aicc: float
    bic: float
    overall_test: Annotated[
        RatioTest | None, "The test of whether any term has an effect, made by dropping all the terms from the model."
    ]
    parameters: Annotated[
        dict[str, Parameter] | None,
        "The parameters that belong to no term: `intercept`, and `shape` or `sigma`. They are not given for `cox`.",
    ] = None
    terms: Annotated[
        list[FittedTerm], "The estimates and tests for each term, in the order in which the terms were sent."
    ]
    proportional_hazards_test: Annotated[
        RatioTest | None, "For `cox`: the proportional hazards test of all terms at once.", InJson.ALWAYS
    ] = None
    predictions: Annotated[list[ConditionPrediction], "One prediction for each set of conditions in `at`."]
    sample: Annotated[SampleCounts, "The numbers of units, failures and rows in the data that was fitted."]
