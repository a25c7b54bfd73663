"""POST /v1/warranty/policies."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Estimate, Result, rows_of, where_known
from service.operations.warranty import examples
from service.reliability.bounds.quantities import Estimates
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.warranty import policies
from service.reliability.warranty.policies import LONGEST, SHORTEST, Target

USUAL_FRACTIONS = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2])
TARGETS = ("target_cost_per_unit", "target_total_cost", "target_failed_fraction")


def _amount(description: str = "", **options: Any) -> fields.Number:
    return fields.Number(description, above=0, least=SHORTEST, most=LONGEST, **options)


class WarrantyPolicyRequest(BoundedRequest):
    model: Model = member(model_field(), echoed=False)
    cost_per_return: float = member(_amount("The cost of one free replacement."))
    price: float | None = optional(_amount("The pro rata refund for a failure at age 0; by default `cost_per_return`."))
    units: int | None = member(fields.Whole("Units sold, for total costs.", least=1, load_default=None))
    warranty_lengths: list[float] | None = optional(
        fields.Items(
            _amount(), "In the model's unit of time. By default, about the ages by which 0.5% to 20% fail.", fewest=1
        )
    )
    target_cost_per_unit: float | None = member(
        _amount("The most that the warranty may cost for each unit sold.", load_default=None)
    )
    target_total_cost: float | None = member(_amount("The most that it may cost for all `units`.", load_default=None))
    target_failed_fraction: float | None = member(
        fields.Probability("The greatest share of units that may fail under it.", load_default=None)
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.target_total_cost and not self.units:
            raise ValidationError(Mendable("Missing. `target_total_cost` needs it."), "units")
        return replace(self, price=self.refund, warranty_lengths=self.warranty_lengths or _usual_lengths(self.model))

    @property
    def refund(self) -> float:
        return self.price or self.cost_per_return

    @property
    def has_target(self) -> bool:
        return bool(self.target_cost_per_unit or self.target_total_cost or self.target_failed_fraction)


class PolicyCost(JsonObject):
    claims_per_unit: Annotated[Estimate, "Expected claims for each unit sold."]
    cost_per_unit: Annotated[Estimate, "Expected cost for each unit sold."]
    total_cost: Annotated[Estimate | None, "For `units`; null without it."]


class PolicyLength(JsonObject):
    warranty_length: float
    failed_fraction: Annotated[Estimate, "The share of units whose first failure is under warranty."]
    free_replacement: Annotated[PolicyCost, "A new unit, covered for the rest of the warranty."]
    pro_rata: Annotated[PolicyCost, "A refund that falls evenly to nothing at the warranty's end."]


class LongestWarranty(JsonObject):
    free_replacement: Annotated[Estimate, "Null `estimate`: no length is too long."]
    pro_rata: Annotated[Estimate, "Null `estimate`: no length is too long."]


class WarrantyPolicyResult(Result):
    lengths: Annotated[list[PolicyLength], "One for each of `warranty_lengths`."]
    longest_warranty: Annotated[
        LongestWarranty | None, "The longest warranty that meets every target. Null if no target was given."
    ]


def _usual_lengths(model: Model) -> list[float]:
    ages = model.quantile(USUAL_FRACTIONS * float(model.unreliability(LONGEST)))
    if lengths := sorted({float(f"{age:.2g}") for age in ages if SHORTEST < age < LONGEST}):
        return lengths
    message = (
        "Missing. Give the warranty lengths to compare. No default can be chosen, because this model puts its early "
        "failures at or before age 0."
    )
    raise ValidationError(Mendable(message), "warranty_lengths")


def run(request: WarrantyPolicyRequest, progress: Progress) -> WarrantyPolicyResult:
    model, level, lengths = request.model, request.level, np.array(request.warranty_lengths)
    failed, replaced, refunded = (
        policies.per_unit_estimates(model, per_unit, lengths, level)
        for per_unit in (policies.failed_fraction, policies.replacements, policies.refunded_share)
    )

    def costs(claims: Estimates, paid: Estimates, price: float) -> list[PolicyCost]:
        return [
            PolicyCost(
                claims_per_unit=count,
                cost_per_unit=share.times(price),
                total_cost=share.times(price * request.units) if request.units else None,
            )
            for count, share in zip(Estimate.rows(claims, level), Estimate.rows(paid, level), strict=True)
        ]

    rows = rows_of(
        PolicyLength,
        warranty_length=lengths,
        failed_fraction=Estimate.rows(failed, level),
        free_replacement=costs(replaced, replaced, request.cost_per_return),
        pro_rata=costs(failed, refunded, request.refund),
    )
    longest, notices = _longest(request) if request.has_target else (None, [])
    if not model.family.positive and (share := float(model.unreliability(0.0))) > 0.01 * failed.estimate.min():
        message = (
            f"The model has {share:.2%} of the units failing before age 0. They are counted as failures on the first "
            "day."
        )
        notices.append(Notice("negative_lives", message))
    return WarrantyPolicyResult(lengths=rows, longest_warranty=longest, warnings=notices)


def _longest(request: WarrantyPolicyRequest) -> tuple[LongestWarranty, list[Notice]]:
    total, fraction = request.target_total_cost, request.target_failed_fraction
    budget = min(
        request.target_cost_per_unit or math.inf, total / request.units if total and request.units else math.inf
    )
    found, notices = {}, []
    for policy, per_unit, price in (
        ("free_replacement", policies.replacements, request.cost_per_return),
        ("pro_rata", policies.refunded_share, request.refund),
    ):
        targets = [Target(per_unit, budget / price), Target(policies.failed_fraction, fraction or math.inf)]
        longest = policies.longest_warranty(request.model, [t for t in targets if t.most < math.inf], request.level)
        found[policy] = Estimate.single(where_known(longest), request.level)
        if longest.estimate[0] == math.inf:
            notices.append(Notice("target_always_met", f"Under `{policy}`, a warranty of any length meets the target."))
        elif longest.estimate[0] == 0:
            message = f"Under `{policy}`, not even the shortest warranty meets the target."
            notices.append(Notice("target_not_met", message))
    return LongestWarranty(**found), notices


def cost(request: WarrantyPolicyRequest) -> float:
    model = request.model
    thetas = 1 if model.covariance is None else 1 + 2 * len(model.theta)
    searches = request.has_target * (1 if model.covariance is None else 3)
    return 0.005 + 0.03 * searches + thetas * 2e-4 * (len(request.warranty_lengths or ()) + 100 * searches)


OPERATION = Operation(
    path="/v1/warranty/policies",
    summary="Cost a warranty by its length, and find the longest within a target",
    run=run,
    title="Cost of a warranty policy",
    cost=cost,
    examples=examples.POLICIES,
)
