"""The request and the result of /v1/degradations."""

from typing import Any

import numpy as np
from marshmallow import Schema, post_load
from marshmallow.fields import Raw

from service.operations.degradation.units_field import GREATEST_READING, UnitsField
from service.operations.legacy import ModelSchema, Request, results
from service.operations.schemas import fields
from service.reliability.degradation.paths import PATHS
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.errors import InvalidInput
from service.reliability.estimators.frequentist import BOUNDS

METHODS = ("pseudo_failures", "wiener", "gamma_process")
PATH_DEFAULTS = {"path": "linear", "distribution": "weibull"}


def _reading(description: str, **options: Any) -> fields.Number:
    return fields.Number(description, least=-GREATEST_READING, most=GREATEST_READING, **options)


class DegradationRequest(fields.Strict):
    units = UnitsField(required=True, metadata={"description": "Each unit's readings."})
    threshold = _reading("A unit fails on first rising, or falling, to this value.", required=True)
    initial_value = _reading("A new unit's value; by default the mean of the units' first values.")
    method = fields.Choice("A path for each unit, or one random process for all.", METHODS, load_default=METHODS[0])
    path = fields.Choice("For `pseudo_failures`: a + b·t (the default), a·e^(b·t) or a·t^b.", PATHS)
    distribution = fields.Choice(
        "For `pseudo_failures`: the family of the lives; by default `weibull`.", [each.name for each in SIMPLE_FAMILIES]
    )
    bounds = fields.Choice("How bounds are drawn. A process has `fisher` alone.", BOUNDS, load_default="fisher")
    confidence = fields.confidence()
    sides = fields.sides()
    probabilities = fields.probabilities()
    times = fields.times()
    seed = fields.seed()

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        units = request["units"]
        readings = units.readings
        request.setdefault("initial_value", float(readings.value[readings.first].mean()))
        if np.isclose(request["threshold"], request["initial_value"], rtol=1e-12, atol=1e-100):
            raise InvalidInput("Must differ from a new unit's value, or every unit fails at once.", "/threshold")
        if request["method"] != "pseudo_failures":
            if request["bounds"] != "fisher":
                raise InvalidInput("A process has `fisher` bounds alone.", "/bounds")
            repeated = readings.follows & (np.diff(readings.time, prepend=-1) == 0)
            units.refuse(repeated, "times", "The unit has two readings at this time. A process needs one: their mean.")
            return request
        request = PATH_DEFAULTS | request
        if (form := PATHS[request["path"]]).log_value:
            message = f"Must be above 0: the `{request['path']}` path is fitted to logarithms."
            units.refuse(form.uses(readings) & (readings.value <= 0), "values", message)
            if request["threshold"] <= 0:
                raise InvalidInput(message, "/threshold")
        return request


class DegradingUnitSchema(Schema):
    id = Raw(required=True, metadata={"description": "As sent.", "type": ["string", "integer"]})
    last_time = results.number(required=True)
    last_value = results.number(required=True)
    remaining_life = results.nested(
        results.EstimateSchema,
        "From the last reading. For a process, the median and its range; for a path, what is left, with no bounds.",
        required=True,
    )
    parameters = results.named(results.number(), "For `pseudo_failures`: `a` and `b` of its path.")
    failure_time = results.number("For `pseudo_failures`: where its path meets the threshold; null if it never does.")


class DegradationResult(results.ResultSchema):
    model = results.nested(ModelSchema, "For `pseudo_failures`. Every route that takes a `model` takes it.")
    parameters = results.named(results.ParameterSchema, "Of the process, or of `model`.", required=True)
    log_likelihood = results.number("Of the steps, or of the pseudo failure times.", required=True)
    mean_life = results.nested(results.EstimateSchema, "Of a new unit.", required=True)
    quantiles = results.listed(results.QuantileSchema, "A new unit's B-lives.", required=True)
    reliability = results.listed(results.ReliabilitySchema, "A new unit's, at `times`.", required=True)
    units = results.listed(DegradingUnitSchema, "In the order sent.", required=True)
