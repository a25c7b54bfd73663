"""POST /v1/evaluations."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.fitting import negative_lives
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.schemas.results import Bounds, Estimate, Quantile, Result, rows_of
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Uncertainty
from service.reliability.distributions.model import Model
from service.reliability.life_data import evaluation
from service.reliability.life_data.evaluation import life_functions, model_uncertainty
from service.reliability.progress import Progress

# A year is 365.25 days, and a month is a twelfth of that.
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0, "day": 24.0, "week": 168.0, "month": 730.5, "year": 8766.0}
HOURS = {name + ending: hours for name, hours in _HOURS.items() for ending in ("s", "")}


class EvaluationRequest(LifeRequest):
    model: Model = member(model_field(), echoed=False)
    times: list[float] = member(
        fields.times("Ages at which to evaluate the model. With `age`, each is also the length of a mission.")
    )
    age: float | None = optional(
        fields.Number("An age that a unit has reached, for conditional reliability and remaining life.", least=0)
    )
    time_unit: str | None = optional(
        fields.Choice(
            "The model's unit of time. If you give it, failure rates are also reported in FIT and in percent per "
            "1,000 hours.",
            HOURS,
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.age is not None and not -self.model.log_reliability(self.age) < evaluation.MOST_HAZARD:
            raise ValidationError(
                Mendable("Under this model no unit survives to this age. Check the unit of time."), "age"
            )
        return self


class EvaluationPoint(JsonObject):
    time: float
    reliability: float
    unreliability: float
    density: float
    hazard: Annotated[float, "The failure rate at this age, in failures per unit of time."]
    cumulative_hazard: float
    hazard_slope: Annotated[
        float,
        "How fast the failure rate changes with age, as d ln(hazard)/d ln(time). For a Weibull, it is the shape "
        "minus 1.",
    ]
    conditional_reliability: Annotated[
        float | None, "With `age`: the chance that a unit of that age lasts `time` longer."
    ] = None
    average_failure_rate: Annotated[
        float, "The average failure rate from age 0 to this age, which is the cumulative hazard divided by `time`."
    ]
    failure_rate_fit: Annotated[
        float | None, "With `time_unit`: the failure rate in FIT, which is failures per 10⁹ hours."
    ] = None
    failure_rate_percent_per_1000_hours: Annotated[
        float | None, "With `time_unit`: the failure rate in percent per 1,000 hours."
    ] = None
    phase: Annotated[str, f"Of the bathtub curve, from `hazard_slope`: {', '.join(evaluation.PHASES)}."]
    bounds: Annotated[
        dict[str, Bounds] | None, "Fisher bounds on this point's figures, by name, if the model has a covariance."
    ] = None


class RemainingLife(JsonObject):
    age: float
    reliability: Annotated[Estimate, "The probability that a new unit survives to `age`."]
    mean: Annotated[Estimate, "The mean remaining life of the units that survive to `age`."]
    quantiles: Annotated[
        list[Quantile], "The further time within which each fraction in `probabilities` of the surviving units fails."
    ]


class EvaluationResult(Result):
    points: Annotated[list[EvaluationPoint], "The model's reliability and failure rate at each age in `times`."]
    quantiles: Annotated[list[Quantile], "The B-lives: the age by which each fraction in `probabilities` has failed."]
    mean_life: Estimate
    remaining_life: Annotated[
        RemainingLife | None, "The remaining life of a unit that has survived to `age`, if the request gave one."
    ] = None


def run(request: EvaluationRequest, progress: Progress) -> EvaluationResult:
    model, level = request.model, request.level
    wanted = [quantities.mean_life(model.family), quantities.quantiles(model.family, request.probabilities)]
    uncertainty = model_uncertainty(model)
    mean, lives = uncertainty.estimates(wanted, level)
    return EvaluationResult(
        points=evaluate_at_times(request) if request.times else [],
        quantiles=request.quantile_rows(lives),
        mean_life=Estimate.single(mean, level),
        remaining_life=None if request.age is None else _remaining(request, uncertainty, request.age),
        warnings=[*uncertainty.notices, *negative_lives(model)],
    )


def evaluate_at_times(request: EvaluationRequest) -> list[EvaluationPoint]:
    model, times, level = request.model, np.array(request.times), request.level
    functions = life_functions(model, times, request.age, level)
    if request.time_unit:
        per_hour = np.array(functions["hazard"]) / HOURS[request.time_unit]
        functions["failure_rate_fit"] = Estimates(*1e9 * per_hour)
        functions["failure_rate_percent_per_1000_hours"] = Estimates(*1e5 * per_hour)
    columns: dict[str, Any] = {name: found.estimate for name, found in functions.items()}
    if model.covariance is not None:
        each = zip(*(Bounds.rows(found.lower, found.upper, level) for found in functions.values()), strict=True)
        columns["bounds"] = [dict(zip(functions, row, strict=True)) for row in each]
    return rows_of(EvaluationPoint, time=request.times, phase=evaluation.phases(model, times), **columns)


def _remaining(request: EvaluationRequest, uncertainty: Uncertainty, age: float) -> RemainingLife:
    model, level = request.model, request.level
    wanted = [
        quantities.reliability(model.family, [age]),
        evaluation.mean_remaining_life(model.family, age),
        evaluation.remaining_quantiles(model.family, age, np.array(request.probabilities)),
    ]
    reached, mean, lives = uncertainty.estimates(wanted, level)
    return RemainingLife(
        age=age,
        reliability=Estimate.single(reached, level),
        mean=Estimate.single(mean, level),
        quantiles=request.quantile_rows(lives),
    )


OPERATION = Operation(
    path="/v1/evaluations",
    summary="Evaluate a model: reliability, failure rate, B-lives, remaining life and the bathtub phase",
    run=run,
    title="Evaluation of a model",
    cost=lambda request: 0.01 + 6e-5 * request.points,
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
    model_version="2",
)
