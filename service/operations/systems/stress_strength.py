"""POST /v1/stress-strength."""

from scipy import special

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.reliability.bounds.normal import NormalEstimate
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.systems.stress_strength import index_error, interference

FAR_TAIL, SMALLEST_CHANCE = 1e-6, 1e-280
FEW_FAILURES_ADVICE = "These bounds can then cover less than stated."


class StressStrengthRequest(fields.Strict):
    stress = model_field("The distribution of the load on a unit.", required=True)
    strength = model_field("The distribution of what a unit can bear, in the same unit.", required=True)
    confidence = fields.confidence()
    sides = fields.sides()


class StressStrengthResult(results.ResultSchema):
    failure_probability = results.number("P(stress > strength), with all its digits.", required=True)
    reliability = results.number("1 − that.", required=True)
    reliability_index = results.number("The same as a standard normal deviate: Φ⁻¹(reliability).", required=True)
    bounds = results.named(results.BoundsSchema, "On all three, where a model has a covariance.")


def run(request: Request, progress: Progress) -> Result:
    models, level = (request["stress"], request["strength"]), results.level_of(request)
    failure, reliability = interference(*models)
    index = -special.ndtri(failure) if failure < 0.5 else special.ndtri(reliability)
    result: Result = {"failure_probability": failure, "reliability": reliability, "reliability_index": index}
    notices = model_cautions.few_failures(models, FEW_FAILURES_ADVICE)
    if any(map(is_uncertain, models)):
        _, (low,), (high,) = NormalEstimate(index, index_error(*models, failure)).bounds(level)
        result["bounds"] = {
            "failure_probability": results.bounds_json(special.ndtr(-high), special.ndtr(-low), level),
            "reliability": results.bounds_json(special.ndtr(low), special.ndtr(high), level),
            "reliability_index": results.bounds_json(low, high, level),
        }
        if exact := [name for name in ("stress", "strength") if request[name].covariance is None]:
            message = f"The model of the {exact[0]} has no covariance, so the bounds take it as exact."
            notices.append(Notice("partial_uncertainty", message))
    if failure < SMALLEST_CHANCE:
        message = f"The chance of failure is under {SMALLEST_CHANCE:g}, where its digits are lost, or is truly 0."
        notices.append(Notice("negligible_overlap", message))
    elif failure < FAR_TAIL:
        message = (
            "So small a chance lies in tails that data seldom reaches. Another family can change it many times over."
        )
        notices.append(Notice("far_tails", message))
    return result | {"warnings": notices}


def cost(request: Request) -> float:
    models = request["stress"], request["strength"]
    integrals = 2 + sum(1 + 2 * len(model.theta) for model in models if is_uncertain(model))
    return integrals * (3e-3 + 8e4 * sum(model.family.value_seconds for model in models))


OPERATION = Operation(
    path="/v1/stress-strength",
    summary="The chance that a random load exceeds a random strength",
    request_schema=StressStrengthRequest,
    result_schema=StressStrengthResult,
    run=run,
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
    inputs=("stress", "strength"),
)
