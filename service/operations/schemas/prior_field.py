"""Priors in a request. Whether they suit the family is checked by the estimators."""

from typing import Any

from marshmallow import ValidationError

from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.reliability.distributions import FAMILIES
from service.reliability.errors import Remedy
from service.reliability.likelihood.maximum import LARGEST_PARAMETER

# Narrower than this, a prior is lost in the rounding of its parameter.
LEAST_RELATIVE_WIDTH = 1e-9


def _positive(description: str, most: float = LARGEST_PARAMETER) -> fields.Number:
    return fields.Number(description, above=0, least=1 / LARGEST_PARAMETER, most=most)


def _end(description: str) -> fields.Number:
    return fields.Number(description, least=-LARGEST_PARAMETER, most=LARGEST_PARAMETER)


PRIORS: dict[str, tuple[str, dict[str, fields.Number]]] = {
    "gamma": (
        "A gamma prior, whose density is proportional to x^(shape − 1)·exp(−rate·x).",
        {
            "shape": _positive(
                "The shape of the gamma prior, which is not the shape of the life distribution.", most=1e10
            ),
            "rate": _positive("The rate of the gamma prior. The prior's mean is shape/rate."),
        },
    ),
    "exponential": (
        "An exponential prior, whose density is proportional to exp(−x/mean).",
        {"mean": _positive("The prior mean.")},
    ),
    "uniform": (
        "A uniform prior, whose density is constant between `lower` and `upper`.",
        {
            "lower": _end("The least value that the parameter can have."),
            "upper": _end("The greatest value that the parameter can have."),
        },
    ),
    "lognormal": (
        "A lognormal prior, under which the parameter's natural logarithm is normal.",
        {
            "mu": fields.Number("The mean of the logarithm.", least=-300, most=300),
            "sigma": fields.Number("The standard deviation of the logarithm.", least=LEAST_RELATIVE_WIDTH, most=300),
        },
    ),
    "reciprocal": ("An improper prior whose density is 1/x. It is the default for a positive parameter.", {}),
    "flat": (
        "A prior that is constant over the parameter's whole range. It is the default for `mu` and `location`.",
        {},
    ),
}
_DISTRIBUTION = fields.Choice("The prior's family.", PRIORS)
_PARAMETERS = dict.fromkeys(name for family in FAMILIES.values() for name in family.parameters)


def _schema(distribution: str) -> dict[str, Any]:
    description, members = PRIORS[distribution]
    numbers = {name: {"type": "number", **member.metadata} for name, member in members.items()}
    properties = {"distribution": {"type": "string", "enum": [distribution]}, **numbers}
    return fields.object_schema(properties, *properties, title=distribution, description=description)


class PriorField(fields.DescribedField[dict[str, dict[str, Any]]]):
    json_schema = {"type": "object", "additionalProperties": {"oneOf": list(map(_schema, PRIORS))}}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, dict[str, Any]]:
        if not isinstance(value, dict) or "distribution" in value:
            raise ValidationError(
                'Must be an object of priors by parameter name, such as {"shape": {"distribution": "gamma", '
                '"shape": 4, "rate": 2}}.'
            )
        fields.refuse_unknown(value, _PARAMETERS)
        return fields.read_members(value, dict.fromkeys(value, _prior))


def prior_field() -> PriorField:
    description = (
        "For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for a "
        "positive parameter, `flat` for `mu` and `location`, and uniform for a proportion."
    )
    return PriorField(description, load_default=dict)


def _or_fixed(cause: str) -> Mendable:
    remedies = [Remedy("Correct the prior", ask="prior"), Remedy("Hold the parameter at a value", ask="fixed")]
    return Mendable(f"{cause} To hold a parameter, use `fixed`.", remedies=remedies)


def _prior(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValidationError(_or_fixed(f"Must be an object with a `distribution`, not {fields.shown(value)}."))
    distribution = fields.read_member(value, "distribution", _DISTRIBUTION.deserialize, f"One of {', '.join(PRIORS)}.")
    members = PRIORS[distribution][1]
    fields.refuse_unknown(value, ["distribution", *members])
    readers = {name: member.deserialize for name, member in members.items()}
    prior = fields.read_members(value, readers, f"A `{distribution}` prior has {' and '.join(members)}.")
    if distribution == "uniform":
        lower, upper = prior["lower"], prior["upper"]
        if upper <= lower:
            raise ValidationError({"upper": [f"Must be above `lower`, which is {lower:g}."]})
        if upper - lower < max(LEAST_RELATIVE_WIDTH * abs(upper), 1 / LARGEST_PARAMETER):
            raise ValidationError({"upper": [_or_fixed("Too close to `lower` to compute with.")]})
    return {"distribution": distribution, **prior}
