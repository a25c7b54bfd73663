"""POST /v1/test-plans/demonstration."""

from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.reliability.errors import NotEstimable, Notice
from service.reliability.numerics.binomial import MOST_UNITS, fewer_than
from service.reliability.progress import Progress
from service.reliability.test_plans.demonstration import Ageing, MtbfPlan, SurvivalPlan, mtbf_plan, survival_plan

Plan = SurvivalPlan | MtbfPlan

DEFAULT_CONFIDENCE = 0.95
MOST_SEARCHED_FAILURES = 1_000
CURVE_CHANCES = np.array([0.01, *np.arange(1, 20) / 20, 0.99])
SURVIVAL_MEMBERS = ("reliability", "shape", "model", "mission_time", "good_reliability")
MTBF_MEMBERS = ("mtbf", "total_time", "good_mtbf")


class DemonstrationRequest(fields.Strict):
    """Leave out the one value that is to be found."""

    reliability = fields.Probability("The reliability over the mission that passing shows.")
    confidence = fields.Probability("Found if everything else is given; otherwise 0.95 by default.")
    allowed_failures = fields.Whole("The most failures with which the test passes (default 0).", most=10**9)
    units = fields.Whole("Units on test.", least=1, most=MOST_UNITS)
    test_time = fields.positive("How long each unit runs.")
    mission_time = fields.positive("The age at which `reliability` is required.")
    shape = fields.Number("The Weibull shape, which lets test time stand in for units.", least=1e-3, most=1e3)
    model = model_field("In place of `shape`: lives are taken to have this model's form, at any scale.")
    mtbf = fields.positive("In place of `reliability`: the MTBF that passing shows, under a constant failure rate.")
    total_time = fields.positive("For an MTBF plan: the running time of all units together.")
    good_reliability = fields.Probability("The true reliability of a product that ought to pass.")
    good_mtbf = fields.positive("The true MTBF of a product that ought to pass.")
    pass_probability = fields.Probability("The chance that such a product must have. `allowed_failures` is then found.")

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        sought = _check_mtbf(request) if _is_mtbf(request) else _check_survival(request)
        if len(sought) > 1:
            raise ValidationError(f"Only one value can be found, and these are all missing: {', '.join(sought)}.")
        if not sought and "confidence" in request:
            raise ValidationError("Nothing is left to find. Leave out the one value that you want.")
        if sought:
            request.setdefault("confidence", DEFAULT_CONFIDENCE)
        request["solved_for"] = sought[0] if sought else "confidence"
        if "pass_probability" in request:
            _check_search(request)
        else:
            request.setdefault("allowed_failures", 0)
        if not _is_mtbf(request) and request.get("allowed_failures", 0) >= request.get("units", np.inf):
            raise ValidationError("Must be below `units`, or the test cannot fail.", "allowed_failures")
        return request


def _is_mtbf(request: Request) -> bool:
    return any(name in request for name in MTBF_MEMBERS)


def _check_survival(request: Request) -> list[str]:
    """The values that are missing."""
    values = ["reliability", "units"]
    if "shape" in request or "model" in request:
        fields.require(request, ["mission_time"], "It is the age at which the reliability is required.")
        if "model" in request:
            fields.forbid(request, ["shape"], "Send `shape` or a `model`, not both.")
        values.append("test_time")
    else:
        fields.forbid(request, ["test_time"], "Needs `shape` or a `model`. Without one, each unit runs one mission.")
    return [name for name in values if name not in request]


def _check_mtbf(request: Request) -> list[str]:
    fields.forbid(request, SURVIVAL_MEMBERS, "Does not apply to an MTBF plan.")
    spread = "units" in request and "test_time" in request
    if spread:
        fields.forbid(request, ["total_time"], "Follows from `units` and `test_time`: send two of the three at most.")
    return [name for name in ("mtbf", "total_time") if name not in request and not (spread and name == "total_time")]


def _check_search(request: Request) -> None:
    fields.forbid(request, ["allowed_failures"], "Is found from `pass_probability`: send one of the two.")
    required = "mtbf" if _is_mtbf(request) else "reliability"
    if "model" not in request:
        fields.require(request, [f"good_{required}"], "`pass_probability` is the chance for a product this good.")
    if request["solved_for"] in (required, "confidence"):
        raise ValidationError("Applies only where the units or the time are to be found.", "pass_probability")


class ChanceSchema(Schema):
    reliability = results.number("A true reliability over the mission.")
    mtbf = results.number("A true MTBF, in an MTBF plan.")
    pass_probability = results.number(required=True)


class DemonstrationResult(results.ResultSchema):
    plan = results.text("`binomial`, `weibull`, `model` or `mtbf`.", required=True)
    solved_for = results.text("The member that was found.", required=True)
    units = results.whole("Null in an MTBF plan that gives only a total time.", allow_none=True, required=True)
    test_time = results.number("For each unit. Null where the request does not fix it.", required=True)
    total_time = results.number("`units` × `test_time`.", required=True)
    allowed_failures = results.whole(required=True)
    reliability = results.number("What passing shows, except in an MTBF plan.")
    mtbf = results.number("What passing shows, in an MTBF plan.")
    confidence = results.number(required=True)
    achieved_confidence = results.number("At least `confidence`, since units are whole.", required=True)
    pass_probability = results.number("For the good product, or else the `model`; null with neither.", required=True)
    operating_characteristic = results.listed(ChanceSchema, "The chance of passing, by true quality.", required=True)


def run(request: Request, progress: Progress) -> Result:
    required = "mtbf" if _is_mtbf(request) else "reliability"
    if "pass_probability" in request:
        plan = _smallest_fair_plan(request, required)
    else:
        plan = _plan(request, request["allowed_failures"])
    kind = "weibull" if "shape" in request else "model" if "model" in request else "binomial"
    timed = _is_mtbf(request) or "mission_time" in request
    curve = plan.passing_with(CURVE_CHANCES)
    return {
        "plan": "mtbf" if _is_mtbf(request) else kind,
        "solved_for": request["solved_for"],
        "units": plan.units,
        "test_time": plan.test_time if timed else None,
        "total_time": plan.total_time if timed else None,
        "allowed_failures": plan.allowed_failures,
        required: getattr(plan, required),
        "confidence": plan.confidence,
        "achieved_confidence": max(1 - plan.chance_of_passing(getattr(plan, required)), plan.confidence),
        "pass_probability": _pass_probability(request, plan),
        "operating_characteristic": results.rows_of(
            {required: curve[np.isfinite(curve)], "pass_probability": CURVE_CHANCES[np.isfinite(curve)]}
        ),
        "warnings": _cautions(plan),
    }


def _pass_probability(request: Request, plan: Plan) -> float | None:
    if (good := request.get("good_reliability", request.get("good_mtbf"))) is not None:
        return float(plan.chance_of_passing(good))
    if "model" in request:
        return float(
            fewer_than(plan.allowed_failures + 1, plan.units, request["model"].log_reliability(plan.test_time))
        )
    return None


def _plan(request: Request, allowed_failures: int) -> Plan:
    get = request.get
    if _is_mtbf(request):
        total = get(
            "total_time", request["units"] * request["test_time"] if get("units") and get("test_time") else None
        )
        return mtbf_plan(allowed_failures, get("mtbf"), get("confidence"), total, get("units"), get("test_time"))
    mission = get("mission_time", 1.0)
    test_time = get("test_time") if "shape" in request or "model" in request else mission
    ageing = Ageing(get("shape"), get("model"))
    return survival_plan(
        ageing, mission, allowed_failures, get("reliability"), get("confidence"), get("units"), test_time
    )


def _smallest_fair_plan(request: Request, required: str) -> Plan:
    good = request.get(f"good_{required}") or request["model"].reliability(request["mission_time"])
    if good <= request[required]:
        raise NotEstimable(
            f"The good product's {required}, {good:.6g}, is no better than the one to be shown, so no test can tell "
            "them apart. Ask for less, or improve the product."
        )
    most = min(MOST_SEARCHED_FAILURES, np.inf if _is_mtbf(request) else request.get("units", np.inf) - 1)
    # Whole units make the chance uneven, so every number is tried in turn.
    for allowed_failures in range(int(most) + 1):
        plan = _plan(request, allowed_failures)
        if (_pass_probability(request, plan) or 0) >= request["pass_probability"]:
            return plan
    raise NotEstimable(
        f"No plan that allows up to {most:,.0f} failures gives the good product that chance. Lower "
        "`pass_probability` or `confidence`, or allow more units."
    )


def _cautions(plan: Plan) -> list[Notice]:
    if isinstance(plan, MtbfPlan) or 0.2 <= (ratio := plan.test_time / plan.mission_time) <= 5:
        return []
    message = f"The test lasts {ratio:.3g} missions, so the plan leans heavily on the shape that was assumed."
    return [Notice("leans_on_shape", message)]


OPERATION = Operation(
    path="/v1/test-plans/demonstration",
    summary="The units and test time that show a reliability or an MTBF",
    request_schema=DemonstrationRequest,
    result_schema=DemonstrationResult,
    run=run,
    cost=lambda request: 0.5 if "pass_probability" in request else 2e-3,
    examples={
        "Units, with one failure allowed": {"reliability": 0.95, "confidence": 0.9, "allowed_failures": 1},
        "Test time for 12 units": {
            "reliability": 0.95,
            "confidence": 0.9,
            "shape": 1.8,
            "mission_time": 1000,
            "units": 12,
            "good_reliability": 0.99,
        },
        "An MTBF plan that a good product passes": {
            "mtbf": 5000,
            "confidence": 0.9,
            "units": 20,
            "good_mtbf": 15000,
            "pass_probability": 0.9,
        },
    },
    inputs=("model", "solved_for"),
)
