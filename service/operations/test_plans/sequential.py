"""POST /v1/test-plans/sequential."""

from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields
from service.reliability.progress import Progress
from service.reliability.test_plans.sequential import SequentialTest

# Wald's h: −1 is `mtbf`, and 1 is `good_mtbf`.
POWERS = np.arange(-17, 18, 2) / 9


class SequentialRequest(fields.Strict):
    mtbf = fields.positive("The MTBF to be shown: a product with no more should fail the test.", required=True)
    good_mtbf = fields.positive("A larger one, which should pass.", required=True)
    confidence = fields.Probability("The chance that a product at `mtbf` is rejected.", load_default=0.95)
    pass_probability = fields.Probability("The chance that a product at `good_mtbf` is accepted.", required=True)
    failures = fields.Whole("So far.")
    total_time = fields.not_negative("So far, summed over the units on test.")

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        if request["good_mtbf"] <= request["mtbf"] * (1 + 1e-6):
            raise ValidationError("Must be above `mtbf`, by more than a millionth of it.", "good_mtbf")
        if request["confidence"] + request["pass_probability"] <= 1 + 1e-9:
            raise ValidationError(
                "Must be above 1 − `confidence`: a good product has to pass more often than a bad one. For a "
                "producer's risk of 10%, send 0.9.",
                "pass_probability",
            )
        if "failures" in request or "total_time" in request:
            fields.require(request, ["failures", "total_time"], "A decision needs both the failures and the time.")
        return request


class LineSchema(Schema):
    intercept = results.number("The total time at no failures.", required=True)
    slope = results.number("The further time for each failure.", required=True)


class SequentialPointSchema(Schema):
    mtbf = results.number("The product's true MTBF.", required=True)
    pass_probability = results.number(required=True)
    expected_total_time = results.number("To a decision. A real test takes somewhat longer to reject.", required=True)


class SequentialResult(results.ResultSchema):
    accept_line = results.nested(LineSchema, "Accept once the total time reaches it.", required=True)
    reject_line = results.nested(LineSchema, "Reject at a failure that comes on or below it.", required=True)
    decision = results.text("`accept`, `reject` or `continue`, for the test as it now stands.", required=True)
    time_to_accept = results.number("The further total time that accepts, if nothing fails.", required=True)
    operating_characteristic = results.listed(SequentialPointSchema, "By Wald's approximations.", required=True)


def run(request: Request, progress: Progress) -> Result:
    test = SequentialTest.of(*(request[name] for name in ("mtbf", "good_mtbf", "confidence", "pass_probability")))
    failures, total_time = request.get("failures", 0), request.get("total_time", 0.0)
    decision, names = test.decision(failures, total_time), ("mtbf", "pass_probability", "expected_total_time")
    return {
        "accept_line": test.accept._asdict(),
        "reject_line": test.reject._asdict(),
        "decision": decision,
        "time_to_accept": None if decision == "reject" else max(test.accept.at(failures) - total_time, 0.0),
        "operating_characteristic": results.rows_of(dict(zip(names, test.characteristic(POWERS), strict=True))),
    }


OPERATION = Operation(
    path="/v1/test-plans/sequential",
    summary="A sequential test of an MTBF: when to accept, and when to reject",
    request_schema=SequentialRequest,
    result_schema=SequentialResult,
    run=run,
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
