"""How a simulated life test ends."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import RequestObject, member, optional
from service.reliability.data.resampling import Scheme
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.simulation import designs

# The member that each type needs.
NEEDS = {"none": None, "type_1": "time", "type_2": "failures", "random": "model", "inspection": "times"}


def _age(description: str = "") -> fields.Number:
    return fields.Number(description, least=LEAST_AGE, most=GREATEST_AGE)


class Censoring(RequestObject):
    type: str = member(
        fields.Choice(
            "How each test ends. `none` runs every unit to failure. Each other type needs the one member that "
            "describes it.",
            NEEDS,
        )
    )
    time: float | None = optional(_age("For `type_1`: the age at which the test stops."))
    failures: int | None = optional(
        fields.Whole("For `type_2`: the number of failures at which the test stops.", least=1)
    )
    model: Model | None = optional(
        model_field("For `random`: the distribution of the ages at which units are suspended.")
    )
    times: list[float] | None = optional(
        fields.Items(
            _age(),
            "For `inspection`: the ages of the inspections, in rising order. Units that survive the last one are "
            "suspensions.",
            fewest=1,
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        for kind, name in NEEDS.items():
            if name and (name in body) != (kind == self.type):
                message = f"Only `{kind}` takes this." if name in body else Mendable(f"`{kind}` needs this.")
                raise ValidationError(message, name)
        if any(early >= late for early, late in pairwise(self.times or ())):
            raise ValidationError("Must rise from each age to the next.", "times")
        if self.model and (not self.model.family.positive or _may_never_fail(self.model)):
            raise ValidationError("Must be a family of positive, finite ages, such as `exponential`.", "model")
        return self

    def design(self, model: Model, units: int) -> Scheme:
        if self.time:
            return designs.until_age(model, units, self.time)
        if self.model:
            return designs.randomly_censored(model, units, self.model)
        if self.times:
            return designs.inspected(model, units, np.array(self.times))
        failures = self.failures or units
        if failures > units:
            remedy = Remedy("Stop at an earlier failure", ask="censoring.failures")
            raise InvalidInput(f"Must be at most `units`, which is {units:,}.", "/censoring/failures", [remedy])
        if _may_never_fail(model):
            message = "Some units never fail, so the test may not end. Use `type_1`, `random` or `inspection`."
            raise InvalidInput(message, "/censoring", [Remedy("Stop the test at a set age", ask="censoring")])
        if designs.may_end_before_zero(model, units, failures):
            raise InvalidInput(
                "The test could end before age 0, where no unit can be suspended. Use a model whose lives are "
                "positive.",
                "/model",
            )
        return designs.until_failure(model, units, failures)


def _may_never_fail(model: Model) -> bool:
    return not model.age_at(np.float64(-40)) < np.inf
