"""POST /v1/warranty/policies."""

import math
from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.operations.warranty import examples
from service.operations.warranty.schemas import WarrantyPolicyResult
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.warranty import policies
from service.reliability.warranty.policies import LONGEST, SHORTEST, Target

USUAL_FRACTIONS = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2])
TARGETS = ("target_cost_per_unit", "target_total_cost", "target_failed_fraction")


def _amount(description: str = "", **options: Any) -> fields.Number:
    return fields.Number(description, above=0, least=SHORTEST, most=LONGEST, **options)


class WarrantyPolicyRequest(fields.Strict):
    model = model_field(required=True)
    cost_per_return = _amount("The cost of one free replacement.", required=True)
    price = _amount("The pro rata refund for a failure at age 0; by default `cost_per_return`.")
    units = fields.Whole("Units sold, for total costs.", least=1, load_default=None)
    warranty_lengths = fields.Items(
        _amount(), "In the model's unit of time. By default, about the ages by which 0.5% to 20% fail.", fewest=1
    )
    target_cost_per_unit = _amount("The most that the warranty may cost for each unit sold.", load_default=None)
    target_total_cost = _amount("The most that it may cost for all `units`.", load_default=None)
    target_failed_fraction = fields.Probability(
        "The greatest share of units that may fail under it.", load_default=None
    )
    confidence = fields.confidence()
    sides = fields.sides()

    @post_load
    def _with_defaults(self, request: Request, **_: Any) -> Request:
        if request["target_total_cost"] and not request["units"]:
            raise ValidationError("Missing. `target_total_cost` needs it.", "units")
        request.setdefault("price", request["cost_per_return"])
        if "warranty_lengths" not in request:
            request["warranty_lengths"] = _usual_lengths(request["model"])
        return request


def _usual_lengths(model: Model) -> list[float]:
    ages = model.quantile(USUAL_FRACTIONS * float(model.unreliability(LONGEST)))
    if lengths := sorted({float(f"{age:.2g}") for age in ages if SHORTEST < age < LONGEST}):
        return lengths
    raise ValidationError(
        "Missing, and this model suggests none: its early lives are not positive.", "warranty_lengths"
    )


def run(request: Request, progress: Progress) -> Result:
    model, level, lengths = request["model"], results.level_of(request), np.array(request["warranty_lengths"])
    failed, replaced, refunded = (
        policies.per_unit_estimates(model, per_unit, lengths, level)
        for per_unit in (policies.failed_fraction, policies.replacements, policies.refunded_share)
    )
    columns = {
        "warranty_length": lengths,
        "failed_fraction": results.estimates_json(failed, level),
        "free_replacement": _costs_json(replaced, replaced, request["cost_per_return"], request["units"], level),
        "pro_rata": _costs_json(failed, refunded, request["price"], request["units"], level),
    }
    longest, notices = _longest_json(request, level) if any(request[name] for name in TARGETS) else (None, [])
    if not model.family.positive and (share := float(model.unreliability(0.0))) > 0.01 * failed.estimate.min():
        message = f"The model puts {share:.2%} of lives below zero. They count as failures on the first day."
        notices.append(Notice("negative_lives", message))
    return {"lengths": results.rows_of(columns), "longest_warranty": longest, "warnings": notices}


def _costs_json(claims: Estimates, paid: Estimates, price: float, units: int | None, level: Level) -> list[Result]:
    def times(factor: float) -> list[Any]:
        return results.estimates_json(Estimates(*(factor * part for part in paid)), level)

    totals = times(price * units) if units else [None] * claims.estimate.size
    return [
        {"claims_per_unit": count, "cost_per_unit": each, "total_cost": total}
        for count, each, total in zip(results.estimates_json(claims, level), times(price), totals, strict=True)
    ]


def _longest_json(request: Request, level: Level) -> tuple[Result, list[Notice]]:
    total, fraction = request["target_total_cost"], request["target_failed_fraction"]
    budget = min(request["target_cost_per_unit"] or math.inf, total / request["units"] if total else math.inf)
    found, notices = {}, []
    for policy, per_unit, price in (
        ("free_replacement", policies.replacements, request["cost_per_return"]),
        ("pro_rata", policies.refunded_share, request["price"]),
    ):
        targets = [Target(per_unit, budget / price), Target(policies.failed_fraction, fraction or math.inf)]
        longest = policies.longest_warranty(request["model"], [t for t in targets if t.most < math.inf], level)
        (found[policy],) = results.estimates_json(longest, level)
        if longest.estimate[0] == math.inf:
            found[policy]["estimate"] = None
            notices.append(Notice("target_always_met", f"Under `{policy}`, a warranty of any length meets the target."))
        elif longest.estimate[0] == 0:
            notices.append(
                Notice("target_not_met", f"Under `{policy}`, not even the shortest warranty meets the target.")
            )
    return found, notices


def cost(request: Request) -> float:
    model = request["model"]
    thetas = 1 if model.covariance is None else 1 + 2 * len(model.theta)
    searches = any(request[name] for name in TARGETS) * (1 if model.covariance is None else 3)
    return 0.005 + 0.03 * searches + thetas * 2e-4 * (len(request["warranty_lengths"]) + 100 * searches)


OPERATION = Operation(
    path="/v1/warranty/policies",
    summary="Cost a warranty by its length, and find the longest within a target",
    request_schema=WarrantyPolicyRequest,
    result_schema=WarrantyPolicyResult,
    run=run,
    cost=cost,
    examples=examples.POLICIES,
)
