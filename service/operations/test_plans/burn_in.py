"""POST /v1/burn-in."""

from functools import partial
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.errors import InvalidInput, Notice
from service.reliability.numerics.grid_search import Measure
from service.reliability.progress import Progress
from service.reliability.test_plans.burn_in import BurnIn, BurnInCosts, best_time, first_time
from service.reliability.types import Array

GOALS = ("target_reliability", "target_failure_rate", "burn_in_time")
COSTS = ("cost_per_unit", "cost_per_time", "cost_per_burn_in_failure", "cost_per_field_failure")
CURVE_POINTS = 41


class BurnInRequest(fields.Strict):
    """Send a target, or costs to find the cheapest time, or a time to assess."""

    model = model_field("The life of a new unit, in use.", required=True)
    mission_time = fields.positive("The time in use that matters, such as the warranty.", required=True)
    target_reliability = fields.Probability("The reliability over the mission that a shipped unit must have.")
    target_failure_rate = fields.positive("The hazard that a shipped unit must not pass during the mission.")
    burn_in_time = fields.not_negative("A time to assess, in place of a search.")
    cost_per_unit = fields.not_negative("The cost of burning one unit in at all.")
    cost_per_time = fields.not_negative("The cost of one unit's place in burn-in, for one unit of time.")
    cost_per_burn_in_failure = fields.not_negative("The cost of a unit that fails in burn-in.")
    cost_per_field_failure = fields.positive("The cost of a unit that fails during the mission.")
    acceleration_factor = fields.Number(
        "How many times as fast a unit ages in burn-in.", least=1e-12, most=1e12, load_default=1.0
    )
    max_time = fields.positive("The longest burn-in that a search may choose.")
    max_lost_fraction = fields.Probability("The greatest share of units that a search may lose (default 0.5).")
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        goals = [name for name in GOALS if name in request]
        fields.forbid(request, goals[1:], f"Send just one of {', '.join(GOALS)}.")
        if any(name in request for name in COSTS):
            fields.require(request, ["cost_per_field_failure"], "It is the cost that burn-in saves.")
            request = dict.fromkeys(COSTS, 0.0) | request
        elif not goals:
            raise ValidationError(f"Send one of {', '.join(GOALS)}, or costs with `cost_per_field_failure`.")
        if "burn_in_time" in request:
            fields.forbid(request, ("max_time", "max_lost_fraction"), "Limits a search, and `burn_in_time` needs none.")
        else:
            request.setdefault("max_lost_fraction", 0.5)
        if not request["model"].reliability(0.0) > 1e-6:
            raise InvalidInput("Under this model next to no unit lives past time 0.", "/model")
        return request


class OutcomeSchema(Schema):
    time = results.number("In burn-in.", required=True)
    lost_fraction = results.number("The share of units that fail in burn-in.", required=True)
    mission_reliability = results.number("Of a unit that is shipped.", required=True)
    failure_rate = results.number("The highest hazard during the mission.", required=True)
    average_failure_rate = results.number("Over the mission.", required=True)
    cost = results.number("For each unit shipped, where costs were sent.")
    bounds = results.named(
        results.BoundsSchema, "On `mission_reliability` and `lost_fraction`, where the model has a covariance."
    )


class BurnInResult(results.ResultSchema):
    burn_in_time = results.number("0 if none is needed or none pays; null if no time meets the target.", required=True)
    helps = results.flag("Whether any burn-in within the limits makes shipped units better.", required=True)
    with_burn_in = results.nested(OutcomeSchema, "At that time, or the nearest to a missed target.", required=True)
    without_burn_in = results.nested(OutcomeSchema, required=True)
    curve = results.listed(OutcomeSchema, "From no burn-in to past the time chosen.", required=True)


def run(request: Request, progress: Progress) -> Result:
    plan = BurnIn(request["model"], request["mission_time"], request["acceleration_factor"])
    quality = plan.failure_rate if "target_failure_rate" in request else plan.mission_hazard
    candidates = plan.candidates(request.get("max_lost_fraction", 0.5), request.get("max_time", np.inf))
    best = best_time(quality, candidates)
    time = _choose(plan, request, quality, candidates)
    shown = best if time is None else time
    without, with_it = _outcomes(plan, request, np.array([0, shown]))
    if is_uncertain(plan.model):
        for outcome in (without, with_it):
            outcome["bounds"] = _bounds_json(plan, outcome["time"], request)
    span = min(2 * shown or plan.mission_time / plan.acceleration, max(candidates[-1], shown))
    return {
        "burn_in_time": time,
        "helps": best > 0,
        "with_burn_in": with_it,
        "without_burn_in": without,
        "curve": _outcomes(plan, request, np.linspace(0, span, CURVE_POINTS)),
        "warnings": _cautions(plan, request, time, best, candidates[-1]),
    }


def _costs(request: Request) -> BurnInCosts:
    return BurnInCosts(*(request[name] for name in COSTS))


def _choose(plan: BurnIn, request: Request, quality: Measure, candidates: Array) -> float | None:
    if "burn_in_time" in request:
        return float(request["burn_in_time"])
    if "target_reliability" in request:
        return first_time(quality, -np.log(request["target_reliability"]), candidates)
    if "target_failure_rate" in request:
        return first_time(quality, request["target_failure_rate"], candidates)
    return best_time(partial(plan.cost, costs=_costs(request)), candidates)


def _outcomes(plan: BurnIn, request: Request, times: Array) -> list[Result]:
    hazard = plan.mission_hazard(times)
    columns = {
        "time": times,
        "lost_fraction": plan.lost_fraction(times),
        "mission_reliability": np.exp(-hazard),
        # A falling hazard is often infinite at age 0, which is no cause for a warning.
        "failure_rate": [None if rate == np.inf else rate for rate in plan.failure_rate(times).tolist()],
        "average_failure_rate": hazard / plan.mission_time,
    }
    if "cost_per_field_failure" in request:
        columns["cost"] = plan.cost(times, _costs(request))
    return results.rows_of(columns)


def _bounds_json(plan: BurnIn, time: float, request: Request) -> Result:
    level = results.level_of(request)
    found = DeltaBounds(plan.model).estimates(plan.quantities(time), level)
    return {
        name: results.bounds_json(lower[0], upper[0], level)
        for name, (_, lower, upper) in zip(("mission_reliability", "lost_fraction"), found, strict=True)
    }


def _cautions(plan: BurnIn, request: Request, time: float | None, best: float, longest: float) -> list[Notice]:
    limits = "`max_time` and `max_lost_fraction`"
    findings = [
        (
            not best,
            "burn_in_cannot_help",
            f"Burn-in cannot help: as far as {limits} allow, the hazard over the mission only rises or stays level "
            "with age, so a unit that survives burn-in is no better than a new one.",
        ),
        (
            time is None,
            "target_not_met",
            f"No burn-in within {limits} meets the target. `with_burn_in` is the nearest that it comes.",
        ),
        (
            best and time == 0 and not any(name in request for name in GOALS),
            "burn_in_does_not_pay",
            "Burn-in would make shipped units better, but costs more than it saves.",
        ),
        (
            time and "burn_in_time" not in request and time >= longest * (1 - 1e-9),
            "at_search_limit",
            f"The time is the longest that {limits} allow; a longer one might do better.",
        ),
        (
            time and plan.mission_hazard(np.float64(time)) > plan.mission_hazard(np.float64(0)) * (1 + 1e-9),
            "burn_in_harms",
            "After this burn-in a unit is less likely to survive the mission than a new one.",
        ),
    ]
    early = model_cautions.negative_lives(plan.model.unreliability(0.0), "Under this model a unit fails")
    return [*(Notice(code, message) for found, code, message in findings if found), *early]


_MODEL = {"distribution": "weibull", "parameters": {"shape": 0.4, "scale": 20_000_000}}

OPERATION = Operation(
    path="/v1/burn-in",
    summary="The burn-in time that meets a target or costs least",
    request_schema=BurnInRequest,
    result_schema=BurnInResult,
    run=run,
    cost=lambda request: 5e-3 + 2e5 * request["model"].family.value_seconds,
    examples={
        "A reliability target": {
            "model": _MODEL,
            "mission_time": 8760,
            "target_reliability": 0.97,
            "acceleration_factor": 20,
        },
        "The cheapest time": {
            "model": _MODEL,
            "mission_time": 8760,
            "acceleration_factor": 20,
            "cost_per_time": 0.05,
            "cost_per_burn_in_failure": 40,
            "cost_per_field_failure": 600,
        },
    },
)
