"""POST /v1/maintenance."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, member
from service.operations.schemas.results import Bounds, Result, rows_of
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.repairable.maintenance import POLICIES, Replacement, renewal_steps

SMALL_SAVING = 0.01
# The best interval gets a warning if a bound is further than this factor from it.
VAGUE_FACTOR = 2
MOST_NEGATIVE_LIVES = 0.1


class MaintenanceRequest(BoundedRequest):
    model: Model = member(model_field("The life of a new part."), echoed=False)
    preventive_cost: float = member(fields.positive("The cost of a planned replacement."))
    failure_cost: float = member(fields.positive("The whole cost of a failure, its repair included."))
    policy: str = member(
        fields.Choice(
            "`age`: replace at that age, or at failure. `block`: replace at set times, and at each failure. "
            "`minimal_repair`: replace at set times, and between them repair without renewing.",
            POLICIES,
            load_default="age",
        )
    )
    times: list[float] = member(
        fields.Items(fields.positive(), "Intervals whose cost rate to report.", load_default=list)
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if not (share := self.model.unreliability(0.0)) <= MOST_NEGATIVE_LIVES:
            message = f"It puts {share:.0%} of lives below zero. Use a family of positive lives, such as `weibull`."
            raise InvalidInput(message, "/model", [Remedy("Give a model of positive lives", ask="model")])
        return self


class CostPoint(JsonObject):
    time: float
    cost_rate: float
    bounds: Annotated[dict[str, Bounds] | None, "On `cost_rate`, where the model has a covariance."] = None


class MaintenanceResult(Result):
    interval: Annotated[float | None, "The cheapest; null if none beats running to failure."]
    cost_rate: Annotated[float | None, "The long-run cost for each unit of time, at that interval."]
    run_to_failure_cost_rate: Annotated[float | None, "With no planned replacement; null if infinite."]
    saving: Annotated[float | None, "The share of that which the interval saves; null if that is infinite."]
    failure_probability: Annotated[float | None, "The chance that a new part fails within the interval."]
    bounds: Annotated[
        dict[str, Bounds] | None,
        "On the interval, the two cost rates and the saving, where the model has a covariance.",
    ] = None
    points: Annotated[list[CostPoint], "At `times`."]


def run(request: MaintenanceRequest, progress: Progress) -> MaintenanceResult:
    model, times, level = request.model, np.array(request.times, float), request.level
    plan = Replacement(request.policy, model, request.preventive_cost, request.failure_cost)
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
        bounds=bounds or None,
        points=rows_of(CostPoint, time=times, cost_rate=rates, bounds=at_times),
        warnings=list(_cautions(plan, interval, saving, bounds, level.sides)),
    )


def _cautions(
    plan: Replacement, interval: float | None, saving: float | None, bounds: Mapping[str, Bounds], sides: str
) -> Iterator[Notice]:
    yield from model_cautions.negative_lives(plan.model.unreliability(0.0), "Under this model a part fails")
    least_saving, ends = bounds["saving"].lower if bounds else None, bounds.get("interval")
    if interval is None:
        yield Notice("run_to_failure", f"No interval beats running to failure: {_why_not(plan)}.")
    elif least_saving is not None and least_saving <= 0:
        message = "The bounds on the saving reach 0, so the data does not show that planned replacement pays."
        yield Notice("uncertain_saving", message)
    elif ends and _is_vague(interval, ends, sides):
        message = "The data says little of the best interval, and may not show wear at all. Its bounds are rough."
        yield Notice("uncertain_interval", message)
    elif saving is not None and saving < SMALL_SAVING:
        message = f"The best interval saves under {SMALL_SAVING:.0%}, so running to failure is about as good."
        yield Notice("small_saving", message)
    yield from model_cautions.few_failures([plan.model])


def _is_vague(interval: float, ends: Bounds, sides: str) -> bool:
    """A null upper bound has no limit, unless it was not asked for."""
    too_long = sides != "lower" and (ends.upper is None or ends.upper > VAGUE_FACTOR * interval)
    return too_long or (ends.lower is not None and interval > VAGUE_FACTOR * ends.lower)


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


def cost(request: MaintenanceRequest) -> float:
    model, times = request.model, np.array(request.times, float)
    versions = 1 + is_uncertain(model) * (2 + 2 * len(model.theta))
    value = 2 * model.family.value_seconds
    if request.policy != "block":
        return 0.02 + versions * (3e4 + 10 * times.size) * value + 1e-5 * times.size
    grids = np.unique(np.ceil(np.log2(times) / 2)).size
    searched = 5 + min(abs(np.log2(request.failure_cost / request.preventive_cost)) / 2, 30)
    one_grid = 1e-3 + renewal_steps(model) * (5 * value + 4e-7)
    return 0.02 + (searched + versions * (1 + grids)) * one_grid + 1e-5 * times.size


OPERATION = Operation(
    path="/v1/maintenance",
    summary="The replacement interval that costs least, under an age, block or minimal-repair policy",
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
