"""The members of a request that runs several estimators on the same data."""

from typing import Any

from marshmallow import ValidationError

from service.operations.legacy import Request
from service.operations.legacy.fitting import FitChoices, fit_options
from service.operations.schemas import fields
from service.reliability.distributions.family import Family
from service.reliability.estimators import BAYESIAN_METHODS, METHODS
from service.reliability.estimators.estimator import FitOptions


class SeveralMethods(FitChoices):
    methods = fields.Items(fields.Choice("An estimator.", METHODS), "Estimators to set side by side.", fewest=1)


def listed(request: Request, body: dict[str, Any], one: str, several: str, default: list[str]) -> list[str]:
    """The names under `several`, or the one under `one`. The request keeps only the list."""
    if one in body and several in body:
        raise ValidationError(f"Send `{one}` or `{several}`, not both.", several)
    single = request.pop(one, None)
    names: list[str] = request.setdefault(several, [single] if one in body else default)
    for index, name in enumerate(names):
        if name in names[:index]:
            raise ValidationError({several: {index: [f"`{name}` is listed twice."]}})
    return names


def chosen_methods(request: Request, body: dict[str, Any]) -> list[str]:
    methods = listed(request, body, "method", "methods", ["mle"])
    if request["prior"] and BAYESIAN_METHODS.isdisjoint(methods):
        raise ValidationError("None of the methods takes a prior. Add a Bayesian one.", "prior")
    return methods


def options_for(request: Request, family: Family, method: str) -> FitOptions:
    """The request's options for one of its methods. Only a Bayesian one gets the prior."""
    prior = request["prior"] if method in BAYESIAN_METHODS else {}
    return fit_options({**request, "method": method, "prior": prior}, family)
