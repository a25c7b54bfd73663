"""POST /v1/maintenance."""

from typing import Any

import numpy as np
from marshmallow import Schema, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.reliability.bounds.model_functions import standard_errors
from service.reliability.bounds.normal import NormalEstimate
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice
from service.reliability.progress import Progress
from service.reliability.repairable.maintenance import POLICIES, Replacement, renewal_steps
from service.reliability.types import Array

SMALL_SAVING = 0.01
VAGUE_FACTOR = 2
MOST_NEGATIVE_LIVES = 0.1
FEW_FAILURES_ADVICE = "These bounds can then cover less than stated."


class MaintenanceRequest(fields.Strict):
    model = model_field("The life of a new part.", required=True)
    preventive_cost = fields.positive("The cost of a planned replacement.", required=True)
    failure_cost = fields.positive("The whole cost of a failure, its repair included.", required=True)
    policy = fields.Choice(
        "`age`: replace at that age, or at failure. `block`: replace at set times, and at each failure. "
        "`minimal_repair`: replace at set times, and between them repair without renewing.",
        POLICIES,
        load_default="age",
    )
    times = fields.Items(fields.positive(), "Intervals whose cost rate to report.", load_default=list)
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load
    def _lives_are_positive(self, request: Request, **_: Any) -> Request:
        if not (share := request["model"].unreliability(0.0)) <= MOST_NEGATIVE_LIVES:
            message = f"It puts {share:.0%} of lives below zero. Use a family of positive lives, such as `weibull`."
            raise InvalidInput(message, "/model")
        return request


class CostPointSchema(Schema):
    time = results.number(required=True)
    cost_rate = results.number(required=True)
    bounds = results.named(results.BoundsSchema, "On `cost_rate`, where the model has a covariance.")


class MaintenanceResult(results.ResultSchema):
    interval = results.number("The cheapest; null if none beats running to failure.", required=True)
    cost_rate = results.number("The long-run cost for each unit of time, at that interval.", required=True)
    run_to_failure_cost_rate = results.number("With no planned replacement; null if infinite.", required=True)
    saving = results.number("The share of that which the interval saves; null if that is infinite.", required=True)
    failure_probability = results.number("The chance that a new part fails within the interval.", required=True)
    points = results.listed(CostPointSchema, "At `times`.", required=True)
    bounds = results.named(
        results.BoundsSchema, "On the interval, the two cost rates and the saving, where the model has a covariance."
    )


def run(request: Request, progress: Progress) -> Result:
    model, times = request["model"], np.array(request["times"], float)
    plan = Replacement(request["policy"], model, request["preventive_cost"], request["failure_cost"])
    interval, unplanned = plan.best_interval(), plan.run_to_failure
    rate = unplanned if interval is None else plan.cost_rate(np.array([interval]))[0]
    result: Result = {
        "interval": interval,
        "cost_rate": rate,
        "run_to_failure_cost_rate": None if unplanned == np.inf else unplanned,
        "saving": None if unplanned == np.inf else 0.0 if interval is None else 1 - rate / unplanned,
        "failure_probability": interval and abs(model.unreliability(interval)),
    }
    points: Result = {"time": times, "cost_rate": plan.cost_rate(times)}
    if is_uncertain(model):
        result["bounds"], points["bounds"] = _bounds_json(plan, interval, times, results.level_of(request))
    return result | {"points": results.rows_of(points), "warnings": _cautions(plan, result)}


def _bounds_json(plan: Replacement, interval: float | None, times: Array, level: Level) -> tuple[Result, list[Result]]:
    def logarithms(model: Model) -> Array:
        varied = plan.under(model)
        unplanned = np.log(varied.run_to_failure)
        if interval is None:
            chief = [np.nan, unplanned, unplanned, np.nan]
        else:
            best = varied.best_near(interval)
            planned = np.log(varied.cost_rate(np.array([best]))[0])
            chief = [np.log(best), planned, unplanned, planned - unplanned]
        return np.append(chief, np.log(varied.cost_rate(times)))

    centre = logarithms(plan.model)
    centre[0] = np.log(interval or np.nan)
    errors = standard_errors(plan.model, logarithms, centre.size)
    _, lower, upper = NormalEstimate(centre, np.where(np.isfinite(centre), errors, np.nan)).exp_bounds(level)
    lower[3], upper[3] = 1 - upper[3], 1 - lower[3]
    rows = results.bounds_rows(lower, upper, level)
    names = ("interval", "cost_rate", "run_to_failure_cost_rate", "saving")
    return dict(zip(names, rows[:4], strict=True)), [{"cost_rate": row} for row in rows[4:]]


def _cautions(plan: Replacement, result: Result) -> list[Notice]:
    notices = model_cautions.negative_lives(plan.model.unreliability(0.0), "Under this model a part fails")
    least_saving = result.get("bounds", {}).get("saving", {}).get("lower")
    if result["interval"] is None:
        notices.append(Notice("run_to_failure", f"No interval beats running to failure: {_why_not(plan)}."))
    elif least_saving is not None and least_saving <= 0:
        message = "The bounds on the saving reach 0, so the data does not show that planned replacement pays."
        notices.append(Notice("uncertain_saving", message))
    elif (ends := result.get("bounds", {}).get("interval")) and max(
        (ends["upper"] or 0) / result["interval"], result["interval"] / (ends["lower"] or np.inf)
    ) > VAGUE_FACTOR:
        message = "The data says little of the best interval, and may not show wear at all. Its bounds are rough."
        notices.append(Notice("uncertain_interval", message))
    elif result["saving"] is not None and result["saving"] < SMALL_SAVING:
        message = f"The best interval saves under {SMALL_SAVING:.0%}, so running to failure is about as good."
        notices.append(Notice("small_saving", message))
    return notices + model_cautions.few_failures([plan.model], FEW_FAILURES_ADVICE)


def _why_not(plan: Replacement) -> str:
    if plan.run_to_failure == 0:
        cause = "its hazard dies away" if plan.policy == "minimal_repair" else "its mean life is infinite"
        return (
            f"under this model {cause}, so in the very long run failures cost nothing. That rests on ages far past "
            "any data; compare the costs at `times` within the part's service life"
        )
    if plan.policy != "minimal_repair" and plan.preventive_cost >= plan.failure_cost:
        return "a planned replacement costs as much as a failure, or more"
    return "the hazard does not rise enough with age to repay a planned replacement"


def cost(request: Request) -> float:
    model, times = request["model"], np.array(request["times"], float)
    versions = 1 + is_uncertain(model) * (2 + 2 * len(model.theta))
    value = 2 * model.family.value_seconds
    if request["policy"] != "block":
        return 0.02 + versions * (3e4 + 10 * times.size) * value + 1e-5 * times.size
    grids = np.unique(np.ceil(np.log2(times) / 2)).size
    searched = 5 + min(abs(np.log2(request["failure_cost"] / request["preventive_cost"])) / 2, 30)
    one_grid = 1e-3 + renewal_steps(model) * (5 * value + 4e-7)
    return 0.02 + (searched + versions * (1 + grids)) * one_grid + 1e-5 * times.size


OPERATION = Operation(
    path="/v1/maintenance",
    summary="The replacement interval that costs least, under an age, block or minimal-repair policy",
    request_schema=MaintenanceRequest,
    result_schema=MaintenanceResult,
    run=run,
    cost=cost,
    examples={
        "Replace at a set age": {
            "model": {
                "distribution": "weibull",
                "parameters": {"shape": 2.8, "scale": 9000},
                "covariance": [[0.1, 30], [30, 230000]],
            },
            "preventive_cost": 400,
            "failure_cost": 3000,
            "times": [2000, 8760],
        },
        "Replace all on a schedule": {
            "model": {"distribution": "lognormal", "parameters": {"mu": 9, "sigma": 0.35}},
            "preventive_cost": 6,
            "failure_cost": 45,
            "policy": "block",
        },
    },
)
