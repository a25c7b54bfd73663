"""The members of a request that runs several estimators on the same data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from marshmallow import ValidationError

from service.operations.schemas import fields
from service.operations.schemas.fitting import FitChoices
from service.operations.schemas.requests import optional
from service.reliability.distributions.family import Family
from service.reliability.estimators import BAYESIAN_METHODS, METHODS
from service.reliability.estimators.estimator import FitOptions


class SeveralMethods(FitChoices):
    methods: list[str] | None = optional(
        fields.Items(
            fields.Choice("The name of a fitting method.", METHODS), "The fitting methods to compare.", fewest=1
        )
    )

    @property
    def chosen_methods(self) -> list[str]:
        return self.methods or [self.method]

    def resolved(self, body: Mapping[str, Any]) -> Self:
        check_listed(body, "method", "methods")
        if self.prior and BAYESIAN_METHODS.isdisjoint(self.chosen_methods):
            raise ValidationError("None of the methods takes a prior. Add a Bayesian one.", "prior")
        return self

    def settings(self) -> dict[str, Any]:
        """The settings list `methods`, even where the request sent a single `method`."""
        return {name: it for name, it in super().settings().items() if name != "method"} | {
            "methods": self.chosen_methods
        }

    def options_for(self, family: Family, method: str) -> FitOptions:
        """The options for one of the methods. Only a Bayesian one gets the prior."""
        return replace(self, method=method, prior=self.prior if method in BAYESIAN_METHODS else {}).fit_options(family)


def check_listed(body: Mapping[str, Any], one: str, several: str) -> None:
    """A request may send one name under `one`, or different names under `several`."""
    if one in body and several in body:
        raise ValidationError(f"Send `{one}` or `{several}`, not both.", several)
    names = body.get(several, [])
    for index, name in enumerate(names):
        if name in names[:index]:
            raise ValidationError({several: {index: [f"`{name}` is listed twice."]}})
