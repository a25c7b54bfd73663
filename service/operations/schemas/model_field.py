"""A model in a request or a result. Clients save these, so every form that was ever given must keep loading."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np
from marshmallow import ValidationError, fields

from service.operations.json_objects import JSON_FORMS, JsonForm, schema_of
from service.operations.operation import warn_on_load
from service.operations.schemas.fields import (
    Choice,
    DescribedField,
    Flag,
    Items,
    Number,
    as_number,
    read_members,
    refuse_unknown,
)
from service.operations.schemas.requests import RequestObject, member, optional
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.likelihood.maximum import LARGEST_PARAMETER
from service.reliability.numerics.scales import Scale

# Lets through a covariance that was rounded to four digits on its way.
ROUNDING = 2e-3

POSTERIOR_LOST = Notice(
    "posterior_lost",
    "A `model` from a Bayesian fit holds only the means and covariance of its posterior. Estimates and bounds from it "
    "are not the posterior's own, and with few failures can be far from them. To get the posterior's own, send the "
    "data, `method` and `prior` to /v1/fits (with `times` and `probabilities`) or to /v1/warranty/forecasts.",
)


class ParameterValues(DescribedField[dict[str, float]]):
    """Numbers by parameter name; `check_parameters` holds them to a family."""

    json_schema = {"type": "object", "additionalProperties": {"type": "number"}}  # noqa: RUF012

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> dict[str, float]:
        if not isinstance(value, dict):
            raise ValidationError('Must be an object of numbers by parameter name, such as {"shape": 2}.')
        return {name: as_number(number) for name, number in value.items()}


def check_parameters(family: Family, values: Mapping[str, Any], member: str, *, complete: bool) -> dict[str, float]:
    """The values as floats, or a ValidationError that points into `member`."""
    scales = family.parameters
    readers = {name: partial(_in_range, scale) for name, scale in scales.items() if complete or name in values}
    try:
        refuse_unknown(values, scales)
        return read_members(values, readers, f"`{family.name}` has {', '.join(scales)}.")
    except ValidationError as error:
        raise ValidationError({member: error.messages}) from None


def _in_range(scale: Scale, value: Any) -> float:
    if type(value) is not float or not scale.low < value < scale.high:
        value = Number(above=scale.low, below=scale.high).deserialize(value)
    if abs(value) > LARGEST_PARAMETER or (scale.low == 0 and value < 1 / LARGEST_PARAMETER):
        raise ValidationError(f"Too extreme to compute with: {value:g}.")
    return float(value)


_ORDERS = "; ".join(f"`{name}`: {', '.join(family.parameters)}" for name, family in FAMILIES.items())


class SavedModel(RequestObject, component="Model"):
    distribution: str = member(Choice("The name of the distribution.", FAMILIES))
    parameters: dict[str, float] = member(ParameterValues(f"The family's parameters. {_ORDERS}."))
    covariance: list[Any] | None = optional(
        Items(
            Items(Number()),
            "The parameters' covariance, in the order in which the family lists them. With it, results have bounds.",
            allow_none=True,
        )
    )
    from_posterior: bool | None = optional(
        Flag(
            "Whether the model came from a Bayesian fit. A route that takes such a model gives the warning "
            "`posterior_lost`."
        )
    )

    @classmethod
    def of(cls, model: Model) -> Self:
        covariance = model.covariance
        return cls(
            distribution=model.family.name,
            parameters=model.parameters,
            covariance=covariance.tolist() if covariance is not None and np.isfinite(covariance).all() else None,
            from_posterior=model.from_posterior or None,
        )

    def model(self) -> Model:
        family = FAMILIES[self.distribution]
        theta = tuple(self.parameters[name] for name in family.parameters)
        covariance = np.array(self.covariance, float) if self.covariance else None
        return Model(family, theta, covariance, bool(self.from_posterior))


JSON_FORMS[Model] = JsonForm(SavedModel, SavedModel.of, SavedModel.model)


class ModelField(fields.Nested):
    def _deserialize(self, *given: Any, **options: Any) -> Model:
        saved: SavedModel = super()._deserialize(*given, **options)
        family = FAMILIES[saved.distribution]
        check_parameters(family, saved.parameters, "parameters", complete=True)
        if saved.covariance is not None:
            _check_covariance(family, saved.covariance)
        if saved.from_posterior:
            warn_on_load(POSTERIOR_LOST)
        return saved.model()


def _check_covariance(family: Family, rows: list[list[float]]) -> None:
    size = len(family.parameters)
    if len(rows) != size or any(len(row) != size for row in rows):
        raise ValidationError({"covariance": f"Must be {size} by {size}, in the order {', '.join(family.parameters)}."})
    covariance = np.array(rows)
    if (covariance.diagonal() < 0).any():
        raise ValidationError({"covariance": "A variance, on the diagonal, is negative."})
    deviation = np.sqrt(covariance.diagonal())
    correlation = np.where(covariance == 0, 0, covariance / deviation / deviation[:, None])
    if (
        not (np.abs(correlation) <= 1 + ROUNDING).all()
        or np.abs(correlation - correlation.T).max() > ROUNDING
        or np.linalg.eigvalsh(correlation)[0] < -ROUNDING
    ):
        raise ValidationError({"covariance": "Must be symmetric and positive semi-definite."})


def model_field(description: str = "A life distribution, as a fit returns it.", **options: Any) -> fields.Field[Model]:
    return ModelField(schema_of(SavedModel), metadata={"description": description}, **options)
