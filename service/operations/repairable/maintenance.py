"""POST /v1/maintenance."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Bounds, Result, rows_of
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.repairable.inspection import FAILURE_FINDING, INSPECTION, DelayTime, FailureFinding
from service.reliability.repairable.maintenance import POLICIES, CostedPolicy, Replacement, renewal_steps

SMALL_SAVING = 0.01
# The best interval gets a warning if a bound is further than this factor from it.
VAGUE_FACTOR = 2
MOST_NEGATIVE_LIVES = 0.1
_COSTS = ("preventive_cost", "failure_cost")
# The members that each policy needs. It takes none of the others.
_NEEDED = dict.fromkeys(POLICIES, _COSTS) | {
    FAILURE_FINDING: ("target_unavailability",),
    INSPECTION: (*_COSTS, "defect_rate", "inspection_cost"),
}


class MaintenanceRequest(BoundedRequest):
    model: Model = member(
        model_field(
            "The life distribution of a new part. For `inspection`, it is the distribution of the delay from a "
            "defect's first sign to the failure."
        ),
        echoed=False,
    )
    preventive_cost: float | None = optional(
        fields.positive(
            "The cost of a planned replacement, or of repairing a defect that an inspection finds. Every policy but "
            "`failure_finding` needs it."
        )
    )
    failure_cost: float | None = optional(
        fields.positive(
            "The whole cost of a failure, its repair included. Every policy but `failure_finding` needs it."
        )
    )
    policy: str = member(
        fields.Choice(
            "`age`: replace at that age, or at failure. `block`: replace at set times, and at each failure. "
            "`minimal_repair`: replace at set times, and between them repair without renewing. "
            "`failure_finding`: test for a hidden failure. `inspection`: look for defects before they fail.",
            _NEEDED,
            load_default="age",
        )
    )
    target_unavailability: float | None = optional(
        fields.Probability(
            "For `failure_finding`: the greatest acceptable share of the time, on average, for which the part is "
            "failed unnoticed."
        )
    )
    defect_rate: float | None = optional(
        fields.positive("For `inspection`: the number of defects that arise per unit of time.")
    )
    inspection_cost: float | None = optional(fields.positive("For `inspection`: the cost of one inspection."))
    times: list[float] = member(
        fields.Items(
            fields.positive(),
            "Other intervals at which to report the cost rate, or the unavailability.",
            load_default=list,
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        needed = _NEEDED[self.policy]
        given = {name: value for names in _NEEDED.values() for name in names if (value := getattr(self, name))}
        fields.forbid(given, given.keys() - set(needed), f"Does not apply to the policy `{self.policy}`.")
        fields.require(given, needed, f"The policy `{self.policy}` needs it.")
        if not (share := self.model.unreliability(0.0)) <= MOST_NEGATIVE_LIVES:
            message = (
                f"The model has {share:.0%} of the parts failing before age 0. Use a family of positive lives, such as "
                "`weibull`."
            )
            raise InvalidInput(message, "/model", [Remedy("Give a model of positive lives", ask="model")])
        return self

    def costed_policy(self) -> CostedPolicy:
        assert self.preventive_cost
        assert self.failure_cost
        terms = self.policy, self.model, self.preventive_cost, self.failure_cost
        if self.defect_rate and self.inspection_cost:
            return DelayTime(*terms, defect_rate=self.defect_rate, inspection_cost=self.inspection_cost)
        return Replacement(*terms)


class CostPoint(JsonObject):
    time: float
    cost_rate: Annotated[
        float | None,
        "The long-run cost per unit of time with this interval. It is given for every policy except `failure_finding`.",
    ] = None
    unavailability: Annotated[
        float | None,
        "For `failure_finding`: the mean share of the time for which the part is failed, with this interval.",
    ] = None
    bounds: Annotated[
        dict[str, Bounds] | None,
        "Confidence bounds on the cost rate or the unavailability, where the model has a covariance.",
    ] = None


class MaintenanceResult(Result):
    interval: Annotated[
        float | None,
        "The interval with the lowest cost. It is null if running to failure is no dearer. For `failure_finding`, it "
        "is the longest interval that meets the target, or null if no test is needed.",
    ]
    cost_rate: Annotated[
        float | None,
        "The long-run cost per unit of time with the chosen `interval`. The costs are null for `failure_finding`.",
    ]
    run_to_failure_cost_rate: Annotated[
        float | None, "The long-run cost per unit of time with no planned work. It is null if that cost is infinite."
    ]
    saving: Annotated[
        float | None,
        "The share of `run_to_failure_cost_rate` that the chosen interval saves. It is null if that rate is infinite.",
    ]
    failure_probability: Annotated[
        float | None, "The chance that a new part, or a new defect, fails within the interval."
    ]
    unavailability: Annotated[float | None, "For `failure_finding`: the mean share of time spent failed."] = None
    missed_share: Annotated[float | None, "For `inspection`: the share of defects that fail before they are found."] = (
        None
    )
    bounds: Annotated[
        dict[str, Bounds] | None,
        "Confidence bounds on the interval, the cost rates and the saving, where the model has a covariance. For "
        "`failure_finding`, they are on the interval and the unavailability.",
    ] = None
    points: Annotated[list[CostPoint], "The cost rate, or the unavailability, for each interval in `times`."]


def run(request: MaintenanceRequest, progress: Progress) -> MaintenanceResult:
    if request.target_unavailability:
        return _failure_finding(FailureFinding(request.model, request.target_unavailability), request)
    model, times, level = request.model, np.array(request.times, float), request.level
    plan = request.costed_policy()
    interval, unplanned = plan.best_interval(), plan.run_to_failure
    rate = unplanned if interval is None else plan.cost_rate(np.array([interval]))[0]
    saving = None if unplanned == np.inf else 0.0 if interval is None else 1 - rate / unplanned
    rates = plan.cost_rate(times)
    rows = Bounds.rows(*plan.bounds(interval, times, level), level) if is_uncertain(model) else []
    bounds = dict(zip(("interval", "cost_rate", "run_to_failure_cost_rate", "saving"), rows, strict=False))
    at_times = [{"cost_rate": row} for row in rows[4:]] if rows else None
    return MaintenanceResult(
        interval=interval,
        cost_rate=rate,
        run_to_failure_cost_rate=None if unplanned == np.inf else unplanned,
        saving=saving,
        failure_probability=interval and abs(model.unreliability(interval)),
        missed_share=plan.missed_share(np.array([interval]))[0] if interval and isinstance(plan, DelayTime) else None,
        bounds=bounds or None,
        points=rows_of(CostPoint, time=times, cost_rate=rates, bounds=at_times),
        warnings=list(_cautions(plan, interval, saving, bounds, level.sides)),
    )


def _failure_finding(plan: FailureFinding, request: MaintenanceRequest) -> MaintenanceResult:
    model, times, level = plan.model, np.array(request.times, float), request.level
    interval = plan.longest_interval()
    rows = Bounds.rows(*plan.bounds(interval, times, level), level) if is_uncertain(model) else []
    at_times = [{"unavailability": row} for row in rows[2:]] if rows else None
    notices = [*model_cautions.negative_lives(model.unreliability(0.0), "Under this model a part fails")]
    if interval is None:
        message = "Under this model so few parts ever fail that the target is met without any test."
        notices.append(Notice("no_test_needed", message))
    elif rows and _is_vague(interval, rows[0], level.sides):
        message = "The data leaves the interval very uncertain. Its lower bound is the safer choice."
        notices.append(Notice("uncertain_interval", message))
    return MaintenanceResult(
        interval=interval,
        cost_rate=None,
        run_to_failure_cost_rate=None,
        saving=None,
        failure_probability=interval and abs(model.unreliability(interval)),
        unavailability=plan.unavailability(np.array([interval]))[0] if interval else model.unreliability(1e300),
        bounds=dict(zip(("interval", "unavailability"), rows, strict=False)) or None,
        points=rows_of(CostPoint, time=times, unavailability=plan.unavailability(times), bounds=at_times),
        warnings=[*notices, *model_cautions.few_failures([model])],
    )


def _cautions(
    plan: CostedPolicy, interval: float | None, saving: float | None, bounds: Mapping[str, Bounds], sides: str
) -> Iterator[Notice]:
    yield from model_cautions.negative_lives(plan.model.unreliability(0.0), "Under this model a part fails")
    least_saving, ends = bounds["saving"].lower if bounds else None, bounds.get("interval")
    work, doubt = "planned replacement", ", and may not show wear-out at all"
    if plan.policy == INSPECTION:
        work, doubt = "inspection", ""
    if interval is None:
        yield Notice("run_to_failure", f"No interval is cheaper than running to failure: {_why_not(plan)}.")
    elif least_saving is not None and least_saving <= 0:
        message = f"The bounds on the saving reach 0, so the data does not show that {work} pays."
        yield Notice("uncertain_saving", message)
    elif ends and _is_vague(interval, ends, sides):
        message = f"The data leaves the best interval very uncertain{doubt}. Its bounds are rough."
        yield Notice("uncertain_interval", message)
    elif saving is not None and saving < SMALL_SAVING:
        message = f"The best interval saves under {SMALL_SAVING:.0%}, so running to failure is about as good."
        yield Notice("small_saving", message)
    yield from model_cautions.few_failures([plan.model])


def _is_vague(interval: float, ends: Bounds, sides: str) -> bool:
    """A null upper bound has no limit, unless it was not asked for."""
    too_long = sides != "lower" and (ends.upper is None or ends.upper > VAGUE_FACTOR * interval)
    return too_long or (ends.lower is not None and interval > VAGUE_FACTOR * ends.lower)


def _why_not(plan: CostedPolicy) -> str:
    if plan.policy == INSPECTION:
        if plan.preventive_cost >= plan.failure_cost:
            return "repairing a defect costs as much as a failure, or more"
        return "an inspection costs more than it saves, since it finds too few defects before they fail"
    if plan.run_to_failure == 0:
        cause = "its hazard rate falls towards 0" if plan.policy == "minimal_repair" else "its mean life is infinite"
        return (
            f"under this model {cause}, so in the very long run failures cost nothing. That depends on ages far beyond "
            "any data. Compare the costs at `times` within the part's service life"
        )
    if plan.policy != "minimal_repair" and plan.preventive_cost >= plan.failure_cost:
        return "a planned replacement costs as much as a failure, or more"
    return "the hazard does not rise enough with age to repay a planned replacement"


def cost(request: MaintenanceRequest) -> float:
    model, times = request.model, np.array(request.times, float)
    versions = 1 + is_uncertain(model) * (2 + 2 * len(model.theta))
    value = 2 * model.family.value_seconds
    if request.policy != "block":
        return 0.02 + versions * (3e4 + 10 * times.size) * value + 1e-5 * times.size
    plan, grids = request.costed_policy(), np.unique(np.ceil(np.log2(times) / 2)).size
    searched = 5 + min(abs(np.log2(plan.failure_cost / plan.preventive_cost)) / 2, 30)
    one_grid = 1e-3 + renewal_steps(model) * (5 * value + 4e-7)
    return 0.02 + (searched + versions * (1 + grids)) * one_grid + 1e-5 * times.size


OPERATION = Operation(
    path="/v1/maintenance",
    summary="The best interval for replacing a part, inspecting it for defects, or testing it for hidden failures",
    run=run,
    title="Maintenance interval",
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
        "Test for a hidden failure": {
            "policy": "failure_finding",
            "model": {"distribution": "weibull", "parameters": {"shape": 1.4, "scale": 90000}},
            "target_unavailability": 0.01,
            "times": [4380, 8760],
        },
        "Inspect for defects": {
            "policy": "inspection",
            "model": {"distribution": "lognormal", "parameters": {"mu": 3.8, "sigma": 0.6}},
            "defect_rate": 0.01,
            "inspection_cost": 80,
            "preventive_cost": 600,
            "failure_cost": 7000,
            "times": [7, 30],
        },
    },
)
