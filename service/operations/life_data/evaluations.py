"""POST /v1/evaluations."""

from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.legacy.fitting import negative_lives
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.infinite_life import InfiniteLifeBounds
from service.reliability.bounds.quantities import Estimates, Level, Uncertainty
from service.reliability.distributions.model import Model
from service.reliability.estimators.compound.threshold_bounds import ThresholdBounds
from service.reliability.life_data import evaluation
from service.reliability.progress import Progress
from service.reliability.types import Array

# A year is 365.25 days, and a month is a twelfth of that.
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0, "day": 24.0, "week": 168.0, "month": 730.5, "year": 8766.0}
HOURS = {name + ending: hours for name, hours in _HOURS.items() for ending in ("s", "")}


class EvaluationRequest(fields.Strict):
    model = model_field(required=True)
    times = fields.times("Ages at which to evaluate the model. With `age`, each is also the length of a mission.")
    probabilities = fields.probabilities()
    age = fields.Number("An age that a unit has reached, for conditional reliability and remaining life.", least=0)
    time_unit = fields.Choice("The model's unit of time. With it, hazards are also given in FIT and %/1000 h.", HOURS)
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load
    def _reachable_age(self, request: Request, **_: Any) -> Request:
        if "age" in request and not -request["model"].log_reliability(request["age"]) < evaluation.MOST_HAZARD:
            raise ValidationError("Under this model no unit lives so long. Check the unit of time.", "age")
        return request


class PointSchema(Schema):
    time = results.number(required=True)
    reliability = results.number(required=True)
    unreliability = results.number(required=True)
    density = results.number(required=True)
    hazard = results.number("The failure rate, for each unit of time.", required=True)
    cumulative_hazard = results.number(required=True)
    average_failure_rate = results.number("The cumulative hazard over the time.", required=True)
    hazard_slope = results.number("d ln(hazard)/d ln(time): for a Weibull, the shape less 1.", required=True)
    phase = results.text(f"Of the bathtub curve, from `hazard_slope`: {', '.join(evaluation.PHASES)}.", required=True)
    failure_rate_fit = results.number("With `time_unit`: the hazard in failures per 10⁹ hours.")
    failure_rate_percent_per_1000_hours = results.number("With `time_unit`.")
    conditional_reliability = results.number("With `age`: the chance that a unit of that age lasts `time` longer.")
    bounds = results.named(results.BoundsSchema, "Fisher bounds on the members above, if the model has a covariance.")


class RemainingLifeSchema(Schema):
    age = results.number(required=True)
    reliability = results.nested(results.EstimateSchema, "The chance of reaching `age`.", required=True)
    mean = results.nested(results.EstimateSchema, "The mean further life of the units that reach it.", required=True)
    quantiles = results.listed(results.QuantileSchema, "The further time by which that share fails.", required=True)


class EvaluationResult(results.ResultSchema):
    points = results.listed(PointSchema, "At `times`.", required=True)
    quantiles = results.listed(results.QuantileSchema, "B-lives at `probabilities`.", required=True)
    mean_life = results.nested(results.EstimateSchema, required=True)
    remaining_life = results.nested(RemainingLifeSchema, "With `age`.")


def run(request: Request, progress: Progress) -> Result:
    model, level, probabilities = request["model"], results.level_of(request), request["probabilities"]
    wanted = [quantities.mean_life(model.family), quantities.quantiles(model.family, probabilities)]
    uncertainty = _uncertainty(model)
    mean, lives = uncertainty.estimates(wanted, level)
    document = {
        "points": _points_json(request, level) if request["times"] else [],
        "quantiles": results.estimates_json(lives, level, "probability", probabilities),
        "mean_life": results.estimates_json(mean, level)[0],
    }
    if "age" in request:
        document["remaining_life"] = _remaining_json(model, uncertainty, request["age"], probabilities, level)
    return {**document, "warnings": [*uncertainty.notices, *negative_lives(model)]}


def _points_json(request: Request, level: Level) -> list[Result]:
    model, times = request["model"], np.array(request["times"])
    functions = _life_functions(model, times, request.get("age"), level)
    if "time_unit" in request:
        per_hour = np.array(functions["hazard"]) / HOURS[request["time_unit"]]
        functions["failure_rate_fit"] = Estimates(*1e9 * per_hour)
        functions["failure_rate_percent_per_1000_hours"] = Estimates(*1e5 * per_hour)
    columns = {
        "time": request["times"],
        **{name: found.estimate.tolist() for name, found in functions.items()},
        "phase": evaluation.phases(model, times),
    }
    if model.covariance is not None:
        each = zip(*(results.bounds_rows(found.lower, found.upper, level) for found in functions.values()), strict=True)
        columns["bounds"] = [dict(zip(functions, row, strict=True)) for row in each]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _life_functions(model: Model, times: Array, age: float | None, level: Level) -> dict[str, Estimates]:
    wanted = {
        "density": evaluation.density(model.family, times),
        "hazard": evaluation.hazard(model.family, times),
        "cumulative_hazard": evaluation.cumulative_hazard(model.family, times),
        "hazard_slope": evaluation.hazard_slope(model.family, times),
    }
    if age is not None:
        wanted["conditional_reliability"] = evaluation.conditional_reliability(model.family, age, times)
    found = dict(zip(wanted, DeltaBounds(model).estimates(list(wanted.values()), level), strict=True))
    if _has_uncertain_location(model):
        (reliability,) = _uncertainty(model).estimates([quantities.reliability(model.family, times)], level)
        early, most, upper = times <= model.theta[2], 0 - np.log(reliability.lower), found["cumulative_hazard"].upper
        upper[:] = np.where(early | (most < 0.999 * upper), most, upper)
        # Before the estimated location these have no slope to follow, though the true one may be earlier.
        for name in ("density", "hazard"):
            found[name].upper[early] = np.nan
        if age is not None:
            found["conditional_reliability"].lower[age + times <= model.theta[2]] = np.nan
    total = np.array(found["cumulative_hazard"])
    return {
        "reliability": Estimates(*np.exp(-total[[0, 2, 1]])),
        "unreliability": Estimates(*-np.expm1(-total)),
        **found,
        "average_failure_rate": Estimates(*np.where((times > 0) | (total > 0), total / times, found["hazard"])),
    }


def _has_uncertain_location(model: Model) -> bool:
    return model.family.has_threshold and model.covariance is not None and model.covariance[2, 2] > 0


def _uncertainty(model: Model) -> Uncertainty:
    return (ThresholdBounds if _has_uncertain_location(model) else InfiniteLifeBounds)(model, DeltaBounds(model))


def _remaining_json(
    model: Model, uncertainty: Uncertainty, age: float, probabilities: list[float], level: Level
) -> Result:
    wanted = [
        quantities.reliability(model.family, [age]),
        evaluation.mean_remaining_life(model.family, age),
        evaluation.remaining_quantiles(model.family, age, np.array(probabilities)),
    ]
    reached, mean, lives = uncertainty.estimates(wanted, level)
    return {
        "age": age,
        "reliability": results.estimates_json(reached, level)[0],
        "mean": results.estimates_json(mean, level)[0],
        "quantiles": results.estimates_json(lives, level, "probability", probabilities),
    }


OPERATION = Operation(
    path="/v1/evaluations",
    summary="Evaluate a model: reliability, failure rate, B-lives, remaining life and the bathtub phase",
    request_schema=EvaluationRequest,
    result_schema=EvaluationResult,
    run=run,
    cost=lambda request: 0.01 + 6e-5 * (len(request["times"]) + len(request["probabilities"])),
    examples={
        "Failure rates in FIT": {
            "model": {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 90000}},
            "times": [1000, 8766],
            "time_unit": "hours",
        },
        "Remaining life, with bounds": {
            "model": {
                "distribution": "weibull",
                "parameters": {"shape": 2.4, "scale": 1500},
                "covariance": [[0.09, -4.0], [-4.0, 8100]],
            },
            "age": 1000,
            "times": [250],
        },
    },
)
