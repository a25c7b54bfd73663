"""The members and cautions that the routes of regression share."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.schemas import fields
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.model_field import ParameterValues, check_parameters
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Estimate, Parameter
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Level, Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.goodness_of_fit import POOR_FIT_LEVEL, fit_statistics
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.family import RegressionFamily
from service.reliability.regression.transforms import TEMPERATURE_UNITS
from service.reliability.remedies import FREE_A_PARAMETER

# Few products are tested or used below −73 °C, or used above 270 °C.
COLDEST_LIKELY_KELVIN, HOTTEST_LIKELY_CELSIUS = 200, 270
# Bounds need more failures than in a plain fit, because the coefficients are estimated too.
FEW_FAILURES = 60
BOUNDS = ("fisher", "likelihood_ratio")
ASK_DISTRIBUTION = Remedy("Choose another distribution", ask="distribution")
ASK_STRESS_UNIT = Remedy("Give the unit of the temperatures", ask="stress_unit")


def time_unit() -> fields.Text:
    return fields.Text(
        "The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.",
        longest=24,
    )


class FailureTimeChoices(LifeRequest):
    """The members that a regression and an accelerated fit share."""

    fixed: dict[str, float] = member(
        ParameterValues(
            'A value at which to hold the shape instead of estimating it, such as {"shape": 2} or {"sigma": 0.5}.',
            load_default=dict,
        )
    )
    bounds: str = member(fields.Choice("The method for the confidence bounds.", BOUNDS, load_default="fisher"))
    time_unit: str | None = optional(time_unit())


class RatioTest(JsonObject):
    statistic: Annotated[
        float, "The chi-square statistic. For a likelihood-ratio test, it is twice the gain in log-likelihood."
    ]
    degrees_of_freedom: int
    p_value: float

    @classmethod
    def of(cls, test: ChiSquareTest | None) -> Self | None:
        return None if test is None else cls(**vars(test))


def stress_unit(description: str) -> fields.Choice:
    return fields.Choice(description, TEMPERATURE_UNITS, load_default="kelvin")


def check_held_shape(family: Family, fixed: dict[str, float], cause: str) -> dict[str, float]:
    fixed = check_parameters(family, fixed, "fixed", complete=False)
    if (life := RegressionFamily(family).life_name) in fixed:
        raise InvalidInput(
            f"This parameter changes with {cause}, so it cannot be held fixed.", f"/fixed/{life}", [FREE_A_PARAMETER]
        )
    return fixed


def parameters_of(
    fit: FailureTimeFit, uncertainty: Uncertainty, level: Level
) -> tuple[dict[str, Parameter], Parameter, list[Parameter]]:
    """The shape by name, if the family has one; the intercept; and the coefficients in order."""
    family, fixed = fit.family, fit.likelihood.fixed
    wanted = dict(zip(family.parameters, quantities.parameters(family), strict=True))
    errors = dict(zip(wanted, np.sqrt(fit.covariance.diagonal()), strict=True))
    del wanted[family.life_name]
    wanted["intercept"], errors["intercept"] = fit.intercept()
    found = dict(zip(wanted, uncertainty.estimates(list(wanted.values()), level), strict=True))
    found |= {name: Estimates(*np.full((3, 1), value)) for name, value in fixed.items()}
    named = {name: Parameter.rows(found[name], level, standard_error=[errors[name]])[0] for name in found}
    coefficients = [named.pop(name) for name in list(family.parameters)[family.first :]]
    intercept = named.pop("intercept")
    return named, intercept, coefficients


def ratio_for(coefficient: Estimate, change: float = 1.0) -> Estimate:
    """The factor on life or hazard for a `change` in x. It is None where a double cannot hold it.

    A negative change makes the bounds change places.
    """
    ends = (coefficient.upper, coefficient.lower) if change < 0 else (coefficient.lower, coefficient.upper)
    estimate, lower, upper = (
        None if value is None or abs(change * value) > 700 else float(np.exp(change * value))
        for value in (coefficient.estimate, *ends)
    )
    return Estimate(estimate=estimate, lower=lower, upper=upper)


def doubtful_unit(coldest: float, unit: str) -> list[Notice]:
    if unit == "kelvin" and coldest < COLDEST_LIKELY_KELVIN:
        message = (
            f"Temperatures were read in kelvin, and {coldest:g} K is {coldest - 273.15:g} °C. If they are in Celsius "
            "this answer is wrong. Set `stress_unit` to `celsius`."
        )
        remedy = Remedy("The temperatures are in Celsius", {"stress_unit": "celsius"})
        return [Notice("looks_like_celsius", message, (remedy,))]
    if unit == "celsius" and coldest > HOTTEST_LIKELY_CELSIUS:
        message = (
            f"Temperatures were read in Celsius, and even the coldest is {coldest:g} °C. If they are in kelvin this "
            "answer is wrong. Set `stress_unit` to `kelvin`."
        )
        remedy = Remedy("The temperatures are in kelvin", {"stress_unit": "kelvin"})
        return [Notice("looks_like_kelvin", message, (remedy,))]
    return []


def few_failures(fit: FailureTimeFit, data: LifeData, bounds: str) -> list[Notice]:
    if data.failures >= max(FEW_FAILURES, 20 * fit.coefficients.size):
        return []
    message = (
        f"The number of failures in the fit is only {data.failures:.0f}. With so few, bounds may miss the true value "
        "more often than stated."
    )
    if bounds == "fisher":
        message += " `likelihood_ratio` bounds are a little more reliable."
    if remedies := fit.family.hold_shape(fit.likelihood.fixed):
        message += " If the shape is known from earlier tests, hold it with `fixed`."
    return [Notice("few_failures", message, remedies)]


def poor_fit(fits: Sequence[tuple[Model, LifeData]], cause: str) -> list[Notice]:
    """Test each model against its rows by chi-square, with Bonferroni's correction for the number of models."""
    tests = (fit_statistics(model, data, len(model.theta)).chi_square for model, data in fits)
    if not (p_value := len(fits) * min((test.p_value for test in tests if test), default=np.nan)) < POOR_FIT_LEVEL:
        return []
    chance = f"= {p_value:.2g}" if p_value > 1e-6 else "< 1e-6"
    message = (
        f"The failures depart from the {fits[0][0].family.name} model by more than chance explains (p {chance}), so "
        f"B-lives and their bounds can be badly wrong. {cause} Look at the plot, and try another `distribution`."
    )
    return [Notice("poor_fit", message, (ASK_DISTRIBUTION,))]


def rejected(test: ChiSquareTest | None, code: str, finding: str, meaning: str, *remedies: Remedy) -> list[Notice]:
    if test is None or not test.p_value < SIGNIFICANCE:
        return []
    return [Notice(code, f"{finding} (p = {test.p_value:.2g}). {meaning}", remedies)]
