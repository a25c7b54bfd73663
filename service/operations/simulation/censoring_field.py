"""How a simulated life test ends."""

from itertools import pairwise
from typing import Any

import numpy as np
from marshmallow import ValidationError, validates_schema
from scipy import special

from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.model_field import model_field
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput
from service.reliability.simulation.designs import CensoringDesign, Inspections, RandomCensoring, UntilAge, UntilFailure

# The member that each type needs.
NEEDS = {"none": None, "type_1": "time", "type_2": "failures", "random": "model", "inspection": "times"}


def _age(description: str = "") -> fields.Number:
    return fields.Number(description, least=LEAST_AGE, most=GREATEST_AGE)


class CensoringSchema(fields.Strict):
    type = fields.Choice("`none` runs every unit to failure; each other type needs one member.", NEEDS, required=True)
    time = _age("For `type_1`: the age at which the test stops.")
    failures = fields.Whole("For `type_2`: the failure at which the test stops.", least=1)
    model = model_field("For `random`: the distribution of the ages at which units are suspended.")
    times = fields.Items(_age(), "For `inspection`: rising ages; survivors are suspended at the last.", fewest=1)

    @validates_schema
    def _own_member_only(self, censoring: dict[str, Any], **_: Any) -> None:
        kind = censoring["type"]
        for other, member in NEEDS.items():
            if member and (member in censoring) != (other == kind):
                raise ValidationError(
                    f"`{kind}` needs this." if other == kind else f"Only `{other}` takes this.", member
                )
        if any(early >= late for early, late in pairwise(censoring.get("times", ()))):
            raise ValidationError("Must rise from each age to the next.", "times")
        if kind == "random" and (not censoring["model"].family.positive or _may_never_fail(censoring["model"])):
            raise ValidationError("Must be a family of positive, finite ages, such as `exponential`.", "model")


def design_of(model: Model, units: int, censoring: dict[str, Any]) -> CensoringDesign:
    if censoring["type"] == "type_1":
        return UntilAge(model, units, censoring["time"])
    if censoring["type"] == "random":
        return RandomCensoring(model, units, censoring["model"])
    if censoring["type"] == "inspection":
        return Inspections(model, units, np.array(censoring["times"]))
    failures = censoring.get("failures", units)
    if failures > units:
        raise InvalidInput(f"Must be at most `units`, which is {units:,}.", "/censoring/failures")
    if _may_never_fail(model):
        raise InvalidInput(
            "Some of this model's units never fail, so the test may not end. Use `type_1`, `random` or `inspection`.",
            "/censoring",
        )
    if failures < units and special.betainc(failures, units - failures + 1, model.unreliability(0.0)) > 1e-6:
        raise InvalidInput(
            "The test could end before age 0, where no unit can be suspended. Shift the model.", "/model"
        )
    return UntilFailure(model, units, failures)


def _may_never_fail(model: Model) -> bool:
    return not model.age_at(np.float64(-40)) < np.inf
