"""POST /v1/test-plans/demonstration."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable, asking_for
from service.operations.regression import parts
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import Request, RequestObject, member, nested, optional
from service.operations.schemas.results import Result, rows_of
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.progress import Progress
from service.reliability.test_plans import demonstration
from service.reliability.test_plans.demonstration import (
    NO_PRIOR,
    Ageing,
    BetaPrior,
    DemonstrationPlan,
    MtbfPlan,
    SurvivalPlan,
)

DEFAULT_CONFIDENCE = 0.95
CURVE_CHANCES = np.array([0.01, *np.arange(1, 20) / 20, 0.99])
SURVIVAL_MEMBERS = ("reliability", "shape", "model", "mission_time", "good_reliability")
# A plan gets a warning if its prior lets a product that only just meets the requirement pass more often than this.
LEANS_ON_PRIOR = 0.5


class ReliabilityPrior(RequestObject):
    a: float = member(
        fields.Number(
            "The first parameter of the beta prior. It is roughly the number of successes that the prior is worth.",
            above=0,
            least=1e-6,
            most=1e9,
        )
    )
    b: float = member(
        fields.Number(
            "The second parameter of the beta prior. It is roughly the number of failures that the prior is worth.",
            above=0,
            least=1e-6,
            most=1e9,
        )
    )


class DemonstrationRequest(Request):
    """Leave out the one value that is to be found."""

    reliability: float | None = optional(
        fields.Probability("The reliability over the mission that a passed test demonstrates.")
    )
    confidence: float | None = optional(
        fields.Probability(
            "The confidence with which a passed test demonstrates the requirement. It is computed if everything else "
            "is given, and otherwise defaults to 0.95."
        )
    )
    allowed_failures: int | None = optional(
        fields.Whole("The most failures with which the test passes (default 0).", most=10**9)
    )
    units: int | None = optional(fields.Whole("The number of units on test.", least=1, most=MOST_UNITS))
    test_time: float | None = optional(fields.positive("How long each unit runs."))
    mission_time: float | None = optional(fields.positive("The age at which `reliability` is required."))
    shape: float | None = optional(
        fields.Number(
            "The assumed Weibull shape. With it, a longer test can make up for fewer units.", least=1e-3, most=1e3
        )
    )
    model: Model | None = optional(
        model_field(
            "A life distribution to use in place of `shape`. Lives are assumed to have its form, but may have any "
            "scale."
        ),
        echoed=False,
    )
    mtbf: float | None = optional(
        fields.positive(
            "The MTBF that a passed test demonstrates, in place of `reliability`. It assumes a constant failure rate."
        )
    )
    total_time: float | None = optional(fields.positive("For an MTBF plan: the running time of all units together."))
    good_reliability: float | None = optional(
        fields.Probability("The true reliability of a product that ought to pass.")
    )
    good_mtbf: float | None = optional(fields.positive("The true MTBF of a product that ought to pass."))
    pass_probability: float | None = optional(
        fields.Probability(
            "The probability with which a product at `good_reliability` or `good_mtbf` must pass. If you give it, "
            "`allowed_failures` is computed."
        )
    )
    prior: ReliabilityPrior | None = optional(
        nested(
            ReliabilityPrior,
            "For a binomial plan: a beta prior on the reliability, whose mean is a/(a + b). `confidence` is then the "
            "posterior probability of the requirement, after exactly `allowed_failures` failures.",
        )
    )
    acceleration_factor: float | None = optional(
        fields.Number(
            "The time in use that one unit of time on test is worth. `test_time` and `total_time` are then clock "
            "times, while `mission_time` and the MTBFs stay times in use.",
            above=0,
            least=1e-6,
            most=1e12,
        )
    )
    time_unit: str | None = optional(parts.time_unit())
    solved_for: str = "confidence"

    @property
    def beta_prior(self) -> BetaPrior:
        return BetaPrior(self.prior.a, self.prior.b) if self.prior else NO_PRIOR

    def in_use(self, clock_time: float | None) -> float | None:
        return clock_time and clock_time * (self.acceleration_factor or 1)

    def on_clock(self, time_in_use: float | None) -> float | None:
        """A time that was sent comes back exactly, with no rounding error from the factor."""
        sent = (time for time in (self.test_time, self.total_time) if self.in_use(time) == time_in_use)
        return next(sent, time_in_use and time_in_use / (self.acceleration_factor or 1))

    @property
    def goal(self) -> str:
        """The name of the member that passing the test shows."""
        return "mtbf" if self.mtbf or self.total_time or self.good_mtbf else "reliability"

    @property
    def good(self) -> float | None:
        """The reliability or MTBF of the product that ought to pass."""
        of_model = float(self.model.reliability(self.mission_time)) if self.model else None
        return self.good_reliability or self.good_mtbf or of_model

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.goal == "mtbf" or self.shape or self.model:
            why = "Applies only to a binomial plan, which shows a `reliability` and has no `shape` or `model`."
            fields.forbid(body, ["prior"], why)
        sought = _missing_of_mtbf(body) if self.goal == "mtbf" else _missing_of_survival(body)
        if len(sought) > 1:
            message = (
                f"Only one value can be solved for, but all of these are missing: {', '.join(sought)}. Give all but "
                "one of them."
            )
            raise InvalidInput(message, "", asking_for(sought))
        if not sought and self.confidence:
            raise ValidationError(
                "Every value is given, so there is nothing to solve for. Leave out the value that you want computed."
            )
        request = self
        if sought:
            request = replace(self, solved_for=sought[0], confidence=self.confidence or DEFAULT_CONFIDENCE)
        if self.pass_probability:
            fields.forbid(
                body,
                ["allowed_failures"],
                "`allowed_failures` is computed from `pass_probability`. Send only one of the two.",
            )
            if not self.model:
                fields.require(
                    body,
                    [f"good_{self.goal}"],
                    "`pass_probability` is the chance that a product this good passes the test.",
                )
            if request.solved_for in (self.goal, "confidence"):
                raise ValidationError("Applies only where the units or the time are to be found.", "pass_probability")
            return request
        if self.goal != "mtbf" and (self.allowed_failures or 0) >= (self.units or np.inf):
            raise ValidationError([Mendable("Must be below `units`, or the test cannot fail.")], "allowed_failures")
        return replace(request, allowed_failures=self.allowed_failures or 0)

    def plan(self, allowed_failures: int) -> DemonstrationPlan:
        """The plan, with its times as the time in use that they are worth."""
        units, time = self.units, self.in_use(self.test_time)
        if self.goal == "mtbf":
            total = units * time if units and time else self.in_use(self.total_time)
            return demonstration.mtbf_plan(allowed_failures, self.mtbf, self.confidence, total, units, time)
        mission, ageing = self.mission_time or 1.0, Ageing(self.shape, self.model)
        time = time if self.shape or self.model else mission
        return demonstration.survival_plan(
            ageing, mission, allowed_failures, self.reliability, self.confidence, units, time, self.beta_prior
        )


def _missing_of_survival(body: Mapping[str, Any]) -> list[str]:
    values = ["reliability", "units"]
    if "shape" in body or "model" in body:
        fields.require(body, ["mission_time"], "It is the age at which the reliability is required.")
        if "model" in body:
            fields.forbid(body, ["shape"], "Send `shape` or a `model`, not both.")
        values.append("test_time")
    elif "test_time" in body:
        message = "Needs `shape` or a `model`. Without one, each unit runs one mission."
        raise InvalidInput(message, "/test_time", [Remedy("Give the Weibull shape", ask="shape")])
    return [name for name in values if name not in body]


def _missing_of_mtbf(body: Mapping[str, Any]) -> list[str]:
    fields.forbid(body, SURVIVAL_MEMBERS, "Does not apply to an MTBF plan.")
    if has_total := "units" in body and "test_time" in body:
        fields.forbid(
            body, ["total_time"], "`total_time` follows from `units` and `test_time`. Send at most two of the three."
        )
    return [name for name in (["mtbf"] if has_total else ["mtbf", "total_time"]) if name not in body]


class PassingChance(JsonObject, component="Chance"):
    reliability: Annotated[float | None, "A true reliability over the mission."] = None
    mtbf: Annotated[float | None, "A true MTBF, in an MTBF plan."] = None
    pass_probability: float


class DemonstrationResult(Result):
    plan: Annotated[str, "The kind of plan: `binomial`, `weibull`, `model` or `mtbf`."]
    solved_for: Annotated[str, "The name of the member that was left out of the request and computed."]
    units: Annotated[
        int | None, "The number of units to test. It is null in an MTBF plan that gives only a total time."
    ]
    test_time: Annotated[
        float | None,
        "The clock time for which each unit is tested. It is null where the request does not determine it.",
    ]
    total_time: Annotated[float | None, "The test time of all units together, `units` × `test_time`."]
    allowed_failures: int
    reliability: Annotated[
        float | None, "The reliability that a passed test demonstrates. It is not given in an MTBF plan."
    ] = None
    mtbf: Annotated[float | None, "The MTBF that a passed test demonstrates, in an MTBF plan."] = None
    confidence: float
    achieved_confidence: Annotated[
        float,
        "The confidence that the plan really gives. It can exceed `confidence`, because the number of units is "
        "rounded up.",
    ]
    pass_probability: Annotated[
        float | None,
        "The probability that a product passes if it has `good_reliability` or `good_mtbf`, or else if it follows "
        "`model`. It is null if none of them was sent.",
    ]
    operating_characteristic: Annotated[
        list[PassingChance], "The probability of passing the test, for a range of true reliabilities or MTBFs."
    ]
    prior_confidence: Annotated[
        float | None, "With a `prior`: the probability, before the test, that the product meets the requirement."
    ] = None
    consumer_risk: Annotated[
        float | None,
        "With a `prior`: the chance that a product that only just meets the requirement passes. Without one, that is "
        "1 − `achieved_confidence`.",
    ] = None


def run(request: DemonstrationRequest, progress: Progress) -> DemonstrationResult:
    wanted = request.pass_probability
    plan = _search(request, wanted) if wanted else request.plan(request.allowed_failures or 0)
    is_mtbf, shown = request.goal == "mtbf", plan.mtbf if isinstance(plan, MtbfPlan) else plan.reliability
    curve = plan.passing_with(CURVE_CHANCES)
    known = np.isfinite(curve)
    at_requirement = float(plan.chance_of_passing(shown))
    achieved, before = 1 - at_requirement, None
    if request.prior and isinstance(plan, SurvivalPlan):
        achieved = request.beta_prior.confidence(plan.allowed_failures, plan.units, np.log(shown))
        before = request.beta_prior.confidence(0, 0, np.log(shown))
    return DemonstrationResult(
        plan="mtbf" if is_mtbf else "weibull" if request.shape else "model" if request.model else "binomial",
        solved_for=request.solved_for,
        units=plan.units,
        test_time=request.on_clock(plan.test_time) if is_mtbf or request.mission_time else None,
        total_time=request.on_clock(plan.total_time) if is_mtbf or request.mission_time else None,
        allowed_failures=plan.allowed_failures,
        reliability=None if is_mtbf else shown,
        mtbf=shown if is_mtbf else None,
        confidence=plan.confidence,
        achieved_confidence=max(achieved, plan.confidence),
        pass_probability=_pass_probability(request, plan),
        operating_characteristic=rows_of(
            PassingChance, **{request.goal: curve[known]}, pass_probability=CURVE_CHANCES[known]
        ),
        prior_confidence=before,
        consumer_risk=at_requirement if request.prior else None,
        warnings=list(_cautions(request, plan, at_requirement)),
    )


def _pass_probability(request: DemonstrationRequest, plan: DemonstrationPlan) -> float | None:
    if good := request.good_reliability or request.good_mtbf:
        return float(plan.chance_of_passing(good))
    return plan.chance_for_model(request.model) if request.model and isinstance(plan, SurvivalPlan) else None


def _search(request: DemonstrationRequest, wanted: float) -> DemonstrationPlan:
    if (good := request.good or 0) <= (request.reliability or request.mtbf or 0):
        raise NotEstimable(
            f"The good product's {request.goal}, {good:.6g}, is no better than the one to be shown, so no test can "
            "tell them apart. Ask for less, or improve the product.",
            [Remedy("Lower the requirement", ask=request.goal)],
        )
    units = None if request.goal == "mtbf" else request.units
    return demonstration.smallest_passable_plan(
        request.plan, lambda plan: (_pass_probability(request, plan) or 0) >= wanted, units
    )


def _cautions(request: DemonstrationRequest, plan: DemonstrationPlan, consumer_risk: float) -> Iterator[Notice]:
    if isinstance(plan, MtbfPlan):
        return
    if not 0.2 <= (ratio := plan.test_time / plan.mission_time) <= 5:
        lasts = "is worth" if request.acceleration_factor else "lasts"
        message = f"The test {lasts} {ratio:.3g} missions, so the plan depends heavily on the shape that was assumed."
        yield Notice("leans_on_shape", message)
    if request.prior and consumer_risk > max(LEANS_ON_PRIOR, 1 - plan.confidence):
        message = (
            f"A product that only just meets the requirement passes with a probability of {consumer_risk:.0%}. "
            "So the confidence comes mostly from the prior, which must hold for this product."
        )
        yield Notice("leans_on_prior", message, (Remedy("Use a weaker prior", ask="prior"),))
    if request.acceleration_factor and not request.mission_time:
        message = (
            "Each unit runs for one mission divided by `acceleration_factor`. The factor changes no figure here, "
            "because there is no `mission_time` from which to give the test's time."
        )
        yield Notice("unused_member", message, (Remedy("Give the length of a mission", ask="mission_time"),))


OPERATION = Operation(
    path="/v1/test-plans/demonstration",
    summary="The units and test time that show a reliability or an MTBF",
    run=run,
    title="Demonstration test",
    cost=lambda request: 0.5 if request.pass_probability else 2e-3,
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
        "Fewer units, with a prior from earlier tests": {
            "reliability": 0.95,
            "confidence": 0.9,
            "prior": {"a": 20, "b": 1},
        },
        "A year's use, shown in an oven": {
            "reliability": 0.95,
            "confidence": 0.9,
            "shape": 2,
            "mission_time": 8760,
            "units": 20,
            "acceleration_factor": 12,
            "time_unit": "hours",
        },
    },
)
