"""The members and cautions that the routes of regression share."""

from collections.abc import Sequence

import numpy as np
from marshmallow import Schema

from service.operations.legacy import Result, results
from service.operations.schemas import fields
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.model_field import ParameterValues, check_parameters
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Level, Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice
from service.reliability.goodness_of_fit import POOR_FIT_LEVEL, fit_statistics
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.family import RegressionFamily
from service.reliability.regression.transforms import BOLTZMANN, TEMPERATURE_UNITS

# Few products are tested or used below −73 °C, or used above 270 °C.
COLDEST_LIKELY_KELVIN, HOTTEST_LIKELY_CELSIUS = 200, 270
# The coefficients take up failures too, so bounds need more of them than in a plain fit.
FEW_FAILURES = 60


class RatioTestSchema(Schema):
    statistic = results.number("Chi-square; for a likelihood ratio, twice the gain in log-likelihood.", required=True)
    degrees_of_freedom = results.whole(required=True)
    p_value = results.number(required=True)


def stress_unit(description: str) -> fields.Choice:
    return fields.Choice(description, TEMPERATURE_UNITS, load_default="kelvin")


def bounds_method() -> fields.Choice:
    return fields.Choice("How bounds are drawn.", ("fisher", "likelihood_ratio"), load_default="fisher")


def held_shape() -> ParameterValues:
    return ParameterValues('The shape, held at a value: {"shape": 2} or {"sigma": 0.5}.', load_default=dict)


def check_held_shape(family: Family, fixed: dict[str, float], cause: str) -> dict[str, float]:
    fixed = check_parameters(family, fixed, "fixed", complete=False)
    if (life := RegressionFamily(family).life_name) in fixed:
        raise InvalidInput(f"Changes with {cause}, so it cannot be held.", f"/fixed/{life}")
    return fixed


def chi_square_json(test: ChiSquareTest | None) -> Result | None:
    return test and test._asdict()


def sample_json(data: LifeData) -> Result:
    return {"units": int(data.units), "failures": int(data.failures), "rows": data.rows}


def parameters_json(fit: FailureTimeFit, uncertainty: Uncertainty, level: Level) -> tuple[Result, Result, list[Result]]:
    """The shape by name, if the family has one; the intercept; and the coefficients in order."""
    family, fixed = fit.family, fit.likelihood.fixed
    wanted = dict(zip(family.parameters, quantities.parameters(family), strict=True))
    errors = dict(zip(wanted, np.sqrt(fit.covariance.diagonal()), strict=True))
    del wanted[family.life_name]
    wanted["intercept"], errors["intercept"] = fit.intercept()
    found = dict(zip(wanted, uncertainty.estimates(list(wanted.values()), level), strict=True))
    found |= {name: Estimates(*np.full((3, 1), value)) for name, value in fixed.items()}
    named = {name: {**results.single_json(found[name], level), "standard_error": errors[name]} for name in found}
    coefficients = [named.pop(name) for name in list(family.parameters)[family.first :]]
    intercept = named.pop("intercept")
    return named, intercept, coefficients


def activation_energy(coefficient: Result, of_hazard: bool = False) -> Result:
    """In eV. A hazard falls where life rises, so its coefficient has the other sign, and its bounds change places."""
    sign, ends = (-1, ("estimate", "upper", "lower")) if of_hazard else (1, ("estimate", "lower", "upper"))
    values = (None if coefficient[end] is None else sign * BOLTZMANN * coefficient[end] for end in ends)
    return dict(zip(("estimate", "lower", "upper"), values, strict=True))


def doubtful_unit(coldest: float, unit: str) -> list[Notice]:
    if unit == "kelvin" and coldest < COLDEST_LIKELY_KELVIN:
        message = (
            f"Temperatures are taken in kelvin, and {coldest:g} K is {coldest - 273.15:g} °C. If they are in Celsius "
            "this answer is wrong. Set `stress_unit` to `celsius`."
        )
        return [Notice("looks_like_celsius", message)]
    if unit == "celsius" and coldest > HOTTEST_LIKELY_CELSIUS:
        message = (
            f"Temperatures are taken in Celsius, and even the coldest is {coldest:g} °C. If they are in kelvin this "
            "answer is wrong. Set `stress_unit` to `kelvin`."
        )
        return [Notice("looks_like_kelvin", message)]
    return []


def few_failures(fit: FailureTimeFit, data: LifeData, bounds: str) -> list[Notice]:
    if data.failures >= max(FEW_FAILURES, 20 * fit.coefficients.size):
        return []
    message = f"Failures in the fit: only {data.failures:.0f}. Bounds can cover less than stated on so few."
    if bounds == "fisher":
        message += " `likelihood_ratio` bounds hold a little better."
    if fit.family.shape_name and not fit.likelihood.fixed:
        message += " If the shape is known from earlier tests, hold it with `fixed`."
    return [Notice("few_failures", message)]


def poor_fit(fits: Sequence[tuple[Model, LifeData]], cause: str) -> list[Notice]:
    """The plain fit's chi-square test, of rows that each model should suit. Each is held to its share of the level."""
    tests = (fit_statistics(model, data, len(model.theta)).chi_square for model, data in fits)
    if not (p_value := len(fits) * min((test.p_value for test in tests if test), default=np.nan)) < POOR_FIT_LEVEL:
        return []
    chance = f"= {p_value:.2g}" if p_value > 1e-6 else "< 1e-6"
    message = (
        f"The failures depart from the {fits[0][0].family.name} model by more than chance explains (p {chance}), so "
        f"B-lives and their bounds can be far out. {cause} Look at the plot, and try another `distribution`."
    )
    return [Notice("poor_fit", message)]


def rejected(test: ChiSquareTest | None, code: str, finding: str, meaning: str) -> list[Notice]:
    if test is None or not test.p_value < SIGNIFICANCE:
        return []
    return [Notice(code, f"{finding} (p = {test.p_value:.2g}). {meaning}")]
