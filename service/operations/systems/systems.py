"""POST /v1/systems."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.schemas import fields, model_cautions
from service.operations.systems.examples import EXAMPLES
from service.operations.systems.importance import MemberSchema, ranked_members
from service.operations.systems.system_field import PartsField, SystemField, assemble, member, read_model
from service.reliability.bounds.parameter_draws import is_uncertain, require_enough_draws
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.systems import system_life
from service.reliability.systems.standby import Standby
from service.reliability.systems.system_life import System, SystemFigures, SystemLife, diagrams_in, models_in
from service.reliability.types import Array

DEFAULT_DRAWS = 2_000
# Each draw tabulates a standby block afresh.
STANDBY_DRAWS = 400
# To add one standby member's life to the rest: exactly, and in a draw.
SUM_SECONDS, CORNERED_SUM_SECONDS = (0.1, 0.02), (0.4, 0.08)
BIASED = Notice(
    "biased_estimate",
    "The small biases of the parts' fits add up to more than the estimate's standard error. The bounds are widened "
    "for that, but may still cover less than stated. Pool the data of like parts, or fit them to more failures.",
)
FEW_FAILURES_ADVICE = (
    "The bounds on `mean_life` and `quantiles` can then cover less than stated; those of `points` hold better. "
    "Pool the data of like parts, or fit them to more failures."
)
_RELIABILITY = fields.Number(least=0, most=1)
LEAF = {
    "reliability": {"type": "number", "minimum": 0, "maximum": 1, "description": "A leaf's fixed reliability."},
    "model": {"type": "object", "description": "A leaf's life distribution, as a fit returns it."},
}


def _read_part(leaf: dict[str, Any]) -> Model | float:
    if "model" not in leaf:
        return member(leaf, "reliability", _RELIABILITY.deserialize)
    fields.forbid(leaf, ["reliability"], "A leaf has a `model` or a `reliability`, not both.")
    return member(leaf, "model", read_model)


def _aging_standbys(system: System) -> Iterator[tuple[Standby, bool]]:
    """Each standby block that holds a model, and whether it holds an uncertain one."""
    for diagram in diagrams_in(system):
        for part in diagram.parts:
            if isinstance(part, Standby) and (models := [it for each in part.members for it in models_in(each)]):
                yield part, any(map(is_uncertain, models))


class SystemRequest(fields.Strict):
    system = SystemField("Nested blocks of parts that fail independently.", LEAF, _read_part, required=True)
    parts = PartsField(LEAF, _read_part)
    times = fields.times()
    probabilities = fields.Items(fields.Probability(), "Failed fractions whose ages to report (default 0.1 and 0.5).")
    importance_time = fields.not_negative("The age for `importance`. Default: the latest of `times`, or median life.")
    bounds = fields.Choice(
        "Default: `monte_carlo` where a part's model has a covariance, and otherwise `none`.", ("monte_carlo", "none")
    )
    confidence = fields.confidence()
    sides = fields.sides()
    replications = fields.Whole(
        "Draws of the parts' parameters (default 2,000; about 400 with fitted standby members).",
        least=1,
        limit="replications",
    )
    seed = fields.seed()

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        request["system"], request["cautions"] = assemble(request["system"], request.pop("parts", {}))
        if models := models_in(request["system"]):
            request.setdefault("probabilities", [0.1, 0.5])
        else:
            fields.forbid(request, ("probabilities", "importance_time"), "Applies only where a leaf has a `model`.")
        uncertain = any(map(is_uncertain, models))
        if request.setdefault("bounds", "monte_carlo" if uncertain else "none") == "monte_carlo":
            if not uncertain:
                raise ValidationError("No part has a model with a covariance, so there is nothing to draw.", "bounds")
            tail, draws = results.level_of(request).tail, DEFAULT_DRAWS
            if any(is_drawn for _, is_drawn in _aging_standbys(request["system"])):
                draws = round(min(max(STANDBY_DRAWS, 10 / tail), DEFAULT_DRAWS))
            require_enough_draws(request.setdefault("replications", draws), tail)
        return request


class PointSchema(Schema):
    time = results.number(required=True)
    reliability = results.number(required=True)
    unreliability = results.number("1 − reliability, with all its digits.", required=True)
    bounds = results.named(results.BoundsSchema, "On `reliability` and `unreliability`, where there are any.")


class ImportanceSchema(MemberSchema):
    reliability = results.number(required=True)
    birnbaum = results.number("The system's gain in reliability for each unit of gain in this one's.", required=True)
    criticality = results.number("The chance that mending this one restores a failed system.", required=True)
    improvement_potential = results.number("The system's gain if this one never failed.", required=True)


class SystemResult(results.ResultSchema):
    reliability = results.number("Where every leaf has a fixed reliability.")
    unreliability = results.number("1 − reliability, with all its digits.")
    points = results.listed(PointSchema, "At `times`.", required=True)
    mean_life = results.nested(results.EstimateSchema, "Where a leaf has a model.")
    quantiles = results.listed(results.QuantileSchema, "B-lives at `probabilities`, where a leaf has a model.")
    importance = results.listed(
        ImportanceSchema, "Parts and named blocks, by falling `criticality` × `copies`.", required=True
    )


def run(request: Request, progress: Progress) -> Result:
    system, level = request["system"], results.level_of(request)
    life, times = SystemLife(system), np.array(request["times"], float)
    if not models_in(system):
        fixed = life.log_reliability(np.zeros(1))
        return {
            "reliability": np.exp(fixed[0]),
            "unreliability": 0 - np.expm1(fixed[0]),
            "points": _points_json(times, fixed.repeat(times.size), None, level),
            "importance": _importance_json(life, 0.0),
            "warnings": request["cautions"],
        }
    probabilities = np.array(request["probabilities"], float)
    estimate, ends, notices = life.summary(times, probabilities), None, _cautions(life, request)
    if request["bounds"] == "monte_carlo":
        draws = system_life.simulate(system, times, probabilities, request["replications"], request["seed"], progress)
        ends = system_life.bounds(estimate, draws, level)
        notices += [BIASED] * system_life.is_biased(estimate, draws) + model_cautions.few_failures(
            models_in(system), FEW_FAILURES_ADVICE
        )
    at = request["importance_time"] if "importance_time" in request else _importance_time(life, request, estimate)
    quantiles, mean = (
        Estimates(estimate[index][0], *(np.full((2, estimate[index].size), np.nan) if ends is None else ends[index]))
        for index in (1, 2)
    )
    return {
        "points": _points_json(times, estimate.log_reliability[0], ends, level),
        "mean_life": results.estimates_json(mean, level)[0],
        "quantiles": results.estimates_json(quantiles, level, "probability", request["probabilities"]),
        "importance": _importance_json(life, at),
        "settings": {"importance_time": at},
        "warnings": notices,
    }


def _importance_time(life: SystemLife, request: Request, estimate: SystemFigures) -> float:
    if request["times"]:
        return float(max(request["times"]))
    known = dict(zip(request["probabilities"], estimate.quantiles[0], strict=True))
    median = known[0.5] if 0.5 in known else life.quantiles(np.array([0.5]))[0, 0]
    if 0 < median < np.inf:
        return float(median)
    # Half of these systems fail at once, or never do: take the age by which half of the other failures are over.
    first, last = np.exp(life.log_reliability(np.array([0, np.inf])))
    halfway = life.quantiles(np.array([1 - (first + last) / 2]))[0, 0] if first > last else 0.0
    return float(halfway) if 0 < halfway < np.inf else 0.0


def _points_json(times: Array, log_reliability: Array, ends: SystemFigures | None, level: Level) -> list[Result]:
    columns: Result = {
        "time": times,
        "reliability": np.exp(log_reliability),
        "unreliability": 0 - np.expm1(log_reliability),
    }
    if ends is not None:
        # A lower bound on reliability is an upper one on unreliability.
        opposite = Level(level.confidence, {"lower": "upper", "upper": "lower"}.get(level.sides, "two"))
        columns["bounds"] = [
            {
                "reliability": results.bounds_json(np.exp(low), np.exp(high), level),
                "unreliability": results.bounds_json(0 - np.expm1(high), 0 - np.expm1(low), opposite),
            }
            for low, high in ends.log_reliability.T
        ]
    return results.rows_of(columns)


def _importance_json(life: SystemLife, time: float) -> list[Result]:
    importance = life.importance(time)
    return ranked_members(life.diagram, importance._asdict(), importance.improvement_potential)


def _cautions(life: SystemLife, request: Request) -> list[Notice]:
    (_, *members), models = diagrams_in(life.diagram), models_in(life.diagram)
    before_start = -np.expm1(life.log_reliability(np.array([-1e-300]))[0])
    notices = request["cautions"] + model_cautions.negative_lives(before_start, "Under these models the system fails")
    early = [part.unreliability(0.0) for each in members for part in each.parts if isinstance(part, Model)]
    notices += model_cautions.negative_lives(
        max(early, default=0), "A standby member, whose life then counts as 0, fails"
    )
    if any(isinstance(part, float) for diagram in (life.diagram, *members) for part in diagram.parts):
        message = "A leaf with a fixed `reliability` has it at every age: it fails at age 0 or never."
        notices.append(Notice("fixed_leaves", message))
    if request["bounds"] == "monte_carlo" and (exact := sum(model.covariance is None for model in models)):
        message = f"The bounds take the models that have no covariance ({exact:,} of {len(models):,}) as exact."
        notices.append(Notice("partial_uncertainty", message))
    return notices


def cost(request: Request) -> float:
    system = request["system"]
    models = models_in(system)
    seconds = 1.5e-5 * len(system.nodes) + 1e-5 * len(request["times"]) + system.seconds(3, 3)
    members = list(diagrams_in(system))[1:]
    seconds += sum(2e-4 + 1.5e-5 * len(each.nodes) for each in members)
    standbys = [part for each in (system, *members) for part in each.parts if isinstance(part, Standby)]
    seconds += 5e-6 * sum(sum(standby.counts) for standby in standbys)
    if not models:
        return seconds
    cases = 300 + len(request["times"]) + 20 * len(request["probabilities"])
    one = cases * sum(model.family.value_seconds for model in models) + system.seconds(cases, 0)
    draws = request["replications"] if request["bounds"] == "monte_carlo" else 0
    rounds = 1 + draws / system_life.draws_at_a_time(system)
    for standby, is_drawn in _aging_standbys(system):
        exact, drawn = _table_seconds(standby)
        seconds += exact + draws * drawn if is_drawn else exact * np.ceil(rounds)
    return (
        seconds + one * (1 + 0.6 * draws) + rounds * (0.01 + system.seconds(0, 50) + 5e-5 * len(models) * bool(draws))
    )


def _table_seconds(standby: Standby) -> Array:
    """To tabulate the block's life: exactly, and in a draw."""
    models = [model for each in standby.members for model in models_in(each)]
    # A corner, such as a `location`, takes several times the panels, in the table and in each integral.
    one_sum = np.array(CORNERED_SUM_SECONDS if any(model.family.has_threshold for model in models) else SUM_SECONDS)
    if standby.switch_reliability < 1:
        # So does each changeover that stands out as a step of its own, between lives with little scatter.
        early, middle, late = np.transpose([model.quantile(np.array([0.25, 0.5, 0.75])) for model in models[:20]])
        steps = min(np.nan_to_num(middle / (late - early), posinf=1e3).max() ** 2, sum(standby.counts), 25)
        one_sum *= 1 + (steps / 6) ** 2
    return sum(2e-3 + each.seconds(500, 15) for each in standby.members) + (sum(standby.counts) - 1) * one_sum


OPERATION = Operation(
    path="/v1/systems",
    summary="Reliability, life and importance of series, parallel, k-of-n, standby and network blocks",
    request_schema=SystemRequest,
    result_schema=SystemResult,
    run=run,
    cost=cost,
    examples=EXAMPLES,
    inputs=("system", "cautions"),
)
