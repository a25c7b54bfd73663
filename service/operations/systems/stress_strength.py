"""POST /v1/stress-strength."""

from typing import Annotated

from service.operations.operation import Operation
from service.operations.schemas import model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, member
from service.operations.schemas.results import Bounds, Result
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.systems.stress_strength import interference, interference_bounds, reliability_index

FAR_TAIL, SMALLEST_CHANCE = 1e-6, 1e-280


class StressStrengthRequest(BoundedRequest):
    stress: Model = member(model_field("The distribution of the load on a unit."), echoed=False)
    strength: Model = member(model_field("The distribution of what a unit can bear, in the same unit."), echoed=False)


class StressStrengthResult(Result):
    failure_probability: Annotated[
        float, "The probability that the stress exceeds the strength, computed without loss of precision."
    ]
    reliability: Annotated[
        float, "The probability that the strength withstands the stress, which is 1 − `failure_probability`."
    ]
    reliability_index: Annotated[
        float,
        "The reliability expressed as a number of standard deviations of a normal distribution, Φ⁻¹(reliability).",
    ]
    bounds: Annotated[
        dict[str, Bounds] | None,
        "Confidence bounds on the failure probability, the reliability and the reliability index, where a model has "
        "a covariance.",
    ] = None


def run(request: StressStrengthRequest, progress: Progress) -> StressStrengthResult:
    models, level = (request.stress, request.strength), request.level
    failure, reliability = interference(*models)
    notices, bounds = model_cautions.few_failures(models), None
    if any(map(is_uncertain, models)):
        lower, upper = interference_bounds(*models, failure, reliability, level).T
        found = Bounds.rows(lower, upper, level)
        bounds = dict(zip(("failure_probability", "reliability", "reliability_index"), found, strict=True))
        if any(model.covariance is None for model in models):
            name = "stress" if request.stress.covariance is None else "strength"
            message = f"The model of the {name} has no covariance, so the bounds treat it as exact."
            notices.append(Notice("partial_uncertainty", message, (Remedy("Send a fitted model", ask=name),)))
    if failure < SMALLEST_CHANCE:
        message = (
            f"The probability of failure is below {SMALLEST_CHANCE:g}. It is either 0 or too small to compute "
            "accurately."
        )
        notices.append(Notice("negligible_overlap", message))
    elif failure < FAR_TAIL:
        message = (
            "A probability this small depends on the far tails of the distributions, where there is seldom any data. "
            "Another distribution can change it by a large factor."
        )
        notices.append(Notice("far_tails", message))
    return StressStrengthResult(
        failure_probability=failure,
        reliability=reliability,
        reliability_index=reliability_index(failure, reliability),
        bounds=bounds,
        warnings=notices,
    )


def cost(request: StressStrengthRequest) -> float:
    models = request.stress, request.strength
    integrals = 2 + sum(1 + 2 * len(model.theta) for model in models if is_uncertain(model))
    return integrals * (3e-3 + 8e4 * sum(model.family.value_seconds for model in models))


OPERATION = Operation(
    path="/v1/stress-strength",
    summary="The chance that a random load exceeds a random strength",
    run=run,
    title="Stress and strength",
    cost=cost,
    examples={
        "A load against a fitted strength": {
            "stress": {"distribution": "lognormal", "parameters": {"mu": 5.5, "sigma": 0.15}},
            "strength": {
                "distribution": "weibull",
                "parameters": {"shape": 11, "scale": 480},
                "covariance": [[1.2, 2], [2, 35]],
            },
        }
    },
)
