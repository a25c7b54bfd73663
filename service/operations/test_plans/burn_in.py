"""POST /v1/burn-in."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import asking_for
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Bounds, Result, rows_of
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.bounds.quantities import Level
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.numerics.grid_search import Measure
from service.reliability.progress import Progress
from service.reliability.test_plans.burn_in import BurnIn, BurnInCosts, best_time, first_time
from service.reliability.types import Array

GOALS = ("target_reliability", "target_failure_rate", "burn_in_time")
DEFAULT_LOST_FRACTION = 0.5
CURVE_POINTS = 41


class BurnInRequest(BoundedRequest):
    """Send a target, or costs to find the cheapest time, or a time to assess."""

    model: Model = member(model_field("The life distribution of a new unit in normal use."), echoed=False)
    mission_time: float = member(fields.positive("The time in use that matters, such as the warranty."))
    target_reliability: float | None = optional(
        fields.Probability("The reliability over the mission that a shipped unit must have.")
    )
    target_failure_rate: float | None = optional(
        fields.positive("The highest failure rate that a shipped unit may have during the mission.")
    )
    burn_in_time: float | None = optional(
        fields.not_negative("A burn-in time to assess, in place of a search for the best one.")
    )
    cost_per_unit: float | None = optional(
        fields.not_negative("The fixed cost of burning in one unit, however long the burn-in is.")
    )
    cost_per_time: float | None = optional(
        fields.not_negative("The cost of one unit's place in burn-in, for one unit of time.")
    )
    cost_per_burn_in_failure: float | None = optional(fields.not_negative("The cost of a unit that fails in burn-in."))
    cost_per_field_failure: float | None = optional(
        fields.positive("The cost of a unit that fails during the mission.")
    )
    acceleration_factor: float = member(
        fields.Number("How many times as fast a unit ages in burn-in.", least=1e-12, most=1e12, load_default=1.0)
    )
    max_time: float | None = optional(fields.positive("The longest burn-in that a search may choose."))
    max_lost_fraction: float | None = optional(
        fields.Probability(
            "The greatest share of units that may fail in the burn-in that a search chooses. The default is 0.5."
        )
    )

    @property
    def has_target(self) -> bool:
        return bool(self.target_reliability or self.target_failure_rate)

    @property
    def costs(self) -> BurnInCosts | None:
        sent = self.cost_per_unit, self.cost_per_time, self.cost_per_burn_in_failure, self.cost_per_field_failure
        return None if all(cost is None for cost in sent) else BurnInCosts(*(cost or 0.0 for cost in sent))

    def resolved(self, body: Mapping[str, Any]) -> Self:
        goals, defaults = [name for name in GOALS if name in body], dict[str, Any]()
        fields.forbid(body, goals[1:], f"Send just one of {', '.join(GOALS)}.")
        if self.costs:
            fields.require(body, ["cost_per_field_failure"], "It is the cost that burn-in saves.")
            defaults = {f"cost_{name}": cost for name, cost in self.costs._asdict().items()}
        elif not goals:
            remedies = asking_for([*GOALS, "cost_per_field_failure"])
            raise InvalidInput(f"Send one of {', '.join(GOALS)}, or costs with `cost_per_field_failure`.", "", remedies)
        if self.burn_in_time is not None:
            fields.forbid(
                body,
                ("max_time", "max_lost_fraction"),
                "This setting limits the search for a burn-in time, so it cannot be used with a given `burn_in_time`.",
            )
        elif self.max_lost_fraction is None:
            defaults["max_lost_fraction"] = DEFAULT_LOST_FRACTION
        if not self.model.reliability(0.0) > 1e-6:
            raise InvalidInput("Under this model almost no unit lives past time 0.", "/model")
        return replace(self, **defaults)


class BurnInOutcome(JsonObject, component="Outcome"):
    time: Annotated[float, "The length of the burn-in."]
    lost_fraction: Annotated[float, "The share of units that fail in burn-in."]
    mission_reliability: Annotated[float, "The probability that a shipped unit survives the mission."]
    failure_rate: Annotated[float | None, "The highest failure rate of a shipped unit during the mission."]
    average_failure_rate: Annotated[float, "The average failure rate of a shipped unit over the mission."]
    cost: Annotated[float | None, "The expected cost for each unit shipped, where costs were sent."] = None
    bounds: Annotated[
        dict[str, Bounds] | None,
        "Confidence bounds on `mission_reliability` and `lost_fraction`, where the model has a covariance.",
    ] = None


class BurnInResult(Result):
    burn_in_time: Annotated[
        float | None,
        "The burn-in time to use. It is 0 if no burn-in is needed or none pays, and null if no time meets the target.",
    ]
    helps: Annotated[bool, "Whether any burn-in within the limits makes shipped units better."]
    with_burn_in: Annotated[
        BurnInOutcome,
        "The outcome of a burn-in of `burn_in_time`. If no time meets the target, it is the outcome that comes "
        "nearest.",
    ]
    without_burn_in: BurnInOutcome
    curve: Annotated[
        list[BurnInOutcome], "The outcomes for a range of burn-in times, from 0 to beyond the chosen time."
    ]


def run(request: BurnInRequest, progress: Progress) -> BurnInResult:
    plan = BurnIn(request.model, request.mission_time, request.acceleration_factor)
    quality = plan.failure_rate if request.target_failure_rate else plan.mission_hazard
    candidates = plan.candidates(request.max_lost_fraction or DEFAULT_LOST_FRACTION, request.max_time or np.inf)
    best, time = best_time(quality, candidates), _choose(plan, request, quality, candidates)
    shown = best if time is None else time
    without, with_it = _outcomes(plan, request.costs, np.array([0, shown]))
    if is_uncertain(plan.model):
        without, with_it = (_with_bounds(plan, it, request.level) for it in (without, with_it))
    span = min(2 * shown or plan.mission_time / plan.acceleration, max(candidates[-1], shown))
    return BurnInResult(
        burn_in_time=time,
        helps=best > 0,
        with_burn_in=with_it,
        without_burn_in=without,
        curve=_outcomes(plan, request.costs, np.linspace(0, span, CURVE_POINTS)),
        warnings=list(_cautions(plan, request, time, best, candidates[-1])),
    )


def _choose(plan: BurnIn, request: BurnInRequest, quality: Measure, candidates: Array) -> float | None:
    if request.target_reliability:
        return first_time(quality, -np.log(request.target_reliability), candidates)
    if request.target_failure_rate:
        return first_time(quality, request.target_failure_rate, candidates)
    if request.burn_in_time is None and request.costs:
        return best_time(partial(plan.cost, costs=request.costs), candidates)
    return request.burn_in_time


def _outcomes(plan: BurnIn, costs: BurnInCosts | None, times: Array) -> list[BurnInOutcome]:
    hazard = plan.mission_hazard(times)
    return rows_of(
        BurnInOutcome,
        time=times,
        lost_fraction=plan.lost_fraction(times),
        mission_reliability=np.exp(-hazard),
        # A falling hazard is often infinite at age 0, which is no cause for a warning.
        failure_rate=[None if rate == np.inf else rate for rate in plan.failure_rate(times).tolist()],
        average_failure_rate=hazard / plan.mission_time,
        cost=plan.cost(times, costs) if costs else None,
    )


def _with_bounds(plan: BurnIn, outcome: BurnInOutcome, level: Level) -> BurnInOutcome:
    found = DeltaBounds(plan.model).estimates(plan.quantities(outcome.time), level)
    named = zip(("mission_reliability", "lost_fraction"), found, strict=True)
    return replace(outcome, bounds={name: Bounds.of(it.lower[0], it.upper[0], level) for name, it in named})


def _cautions(plan: BurnIn, request: BurnInRequest, time: float | None, best: float, last: float) -> Iterator[Notice]:
    """`last` is the longest time that the search may choose."""
    limits = "`max_time` and `max_lost_fraction`"
    binding = "max_time" if last >= (request.max_time or np.inf) else "max_lost_fraction"
    longer = Remedy("Allow a longer burn-in", ask=binding)
    if not best:
        message = (
            f"Burn-in cannot help. Within what {limits} allow, the hazard over the mission only rises or stays level "
            "with age. A unit that survives burn-in is therefore no better than a new one."
        )
        yield Notice("burn_in_cannot_help", message)
    if time is None:
        message = f"No burn-in within {limits} meets the target. `with_burn_in` shows the best that can be reached."
        target = "target_reliability" if request.target_reliability else "target_failure_rate"
        easier = Remedy("Set an easier target", ask=target)
        yield Notice("target_not_met", message, (easier, longer) if best > last * (1 - 1e-9) else (easier,))
    if best and time == 0 and not request.has_target and request.burn_in_time is None:
        yield Notice("burn_in_does_not_pay", "Burn-in would make shipped units better, but costs more than it saves.")
    if time and request.burn_in_time is None and time >= last * (1 - 1e-9):
        message = f"The time is the longest that {limits} allow; a longer one might do better."
        yield Notice("at_search_limit", message, (longer,))
    if time and plan.harms(time):
        message = "After this burn-in a unit is less likely to survive the mission than a new one."
        yield Notice("burn_in_harms", message)
    yield from model_cautions.negative_lives(plan.model.unreliability(0.0), "Under this model a unit fails")


_MODEL = {"distribution": "weibull", "parameters": {"shape": 0.4, "scale": 20_000_000}}

OPERATION = Operation(
    path="/v1/burn-in",
    summary="The burn-in time that meets a target or costs least",
    run=run,
    title="Burn-in",
    cost=lambda request: 5e-3 + 2e5 * request.model.family.value_seconds,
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
