"""POST /v1/test-plans/sequential."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable
from service.operations.schemas import fields
from service.operations.schemas.requests import Request, member, optional
from service.operations.schemas.results import Result, rows_of
from service.reliability.progress import Progress
from service.reliability.test_plans.sequential import DecisionLine, SequentialTest

# Wald's h: −1 is `mtbf`, and 1 is `good_mtbf`.
POWERS = np.arange(-17, 18, 2) / 9


class SequentialRequest(Request):
    mtbf: float = member(
        fields.positive("The MTBF to demonstrate. A product with this MTBF or less should be rejected.")
    )
    good_mtbf: float = member(
        fields.positive("The MTBF of a product that should be accepted. It must be larger than `mtbf`.")
    )
    confidence: float = member(
        fields.Probability("The chance that a product at `mtbf` is rejected.", load_default=0.95)
    )
    pass_probability: float = member(fields.Probability("The chance that a product at `good_mtbf` is accepted."))
    failures: int | None = optional(fields.Whole("The number of failures so far."))
    total_time: float | None = optional(fields.not_negative("The test time so far, summed over all the units on test."))

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.good_mtbf <= self.mtbf * (1 + 1e-6):
            raise ValidationError([Mendable("Must be above `mtbf`, by more than a millionth of it.")], "good_mtbf")
        if self.confidence + self.pass_probability <= 1 + 1e-9:
            message = (
                "Must be above 1 − `confidence`: a good product has to pass more often than a bad one. For a "
                "producer's risk of 10%, send 0.9."
            )
            raise ValidationError([Mendable(message)], "pass_probability")
        if "failures" in body or "total_time" in body:
            fields.require(body, ["failures", "total_time"], "A decision needs both the failures and the time.")
        return self


class SequentialPoint(JsonObject):
    mtbf: Annotated[float, "The product's true MTBF."]
    pass_probability: float
    expected_total_time: Annotated[
        float, "The expected total test time until a decision. A real test takes somewhat longer to reject."
    ]


class SequentialResult(Result):
    accept_line: Annotated[
        DecisionLine, "The line for acceptance. Accept the product once the total test time reaches this line."
    ]
    reject_line: Annotated[
        DecisionLine,
        "The line for rejection. Reject the product if a failure comes at a total test time on or below this line.",
    ]
    decision: Annotated[str, "The decision for the test as it now stands: `accept`, `reject` or `continue`."]
    time_to_accept: Annotated[
        float | None, "The further total test time after which the product is accepted, if nothing fails."
    ]
    operating_characteristic: Annotated[
        list[SequentialPoint],
        "The probability of acceptance and the expected test time for a range of true MTBFs, by Wald's approximations.",
    ]


def run(request: SequentialRequest, progress: Progress) -> SequentialResult:
    test = SequentialTest.of(request.mtbf, request.good_mtbf, request.confidence, request.pass_probability)
    failures, total_time = request.failures or 0, request.total_time or 0.0
    decision, (mtbf, passing, time) = test.decision(failures, total_time), test.characteristic(POWERS)
    return SequentialResult(
        accept_line=test.accept,
        reject_line=test.reject,
        decision=decision,
        time_to_accept=None if decision == "reject" else max(test.accept.at(failures) - total_time, 0.0),
        operating_characteristic=rows_of(
            SequentialPoint, mtbf=mtbf, pass_probability=passing, expected_total_time=time
        ),
    )


OPERATION = Operation(
    path="/v1/test-plans/sequential",
    summary="A sequential test of an MTBF: when to accept, and when to reject",
    run=run,
    title="Sequential test",
    cost=lambda request: 5e-4,
    examples={
        "A test under way": {
            "mtbf": 5000,
            "good_mtbf": 15000,
            "confidence": 0.9,
            "pass_probability": 0.9,
            "failures": 2,
            "total_time": 21000,
        }
    },
)
