"""POST /v1/systems."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np

from service.limits import limits
from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.plants.referrals import SIMULATED_MEMBERS
from service.operations.problems import too_large
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.requests import BoundedRequest, member, optional
from service.operations.schemas.results import Bounds, Estimate, Quantile, Result, rows_of
from service.operations.systems.examples import EXAMPLES
from service.operations.systems.fault_tree_request import MOST_NAMES
from service.operations.systems.fault_trees import TOO_MANY_CUT_SETS
from service.operations.systems.importance import SystemMember, ranked_members
from service.operations.systems.system_field import PartsField, SystemField, assemble, read_model
from service.reliability.bounds.parameter_draws import is_uncertain, require_enough_draws
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.systems import system_life
from service.reliability.systems.block_cut_sets import block_cut_sets
from service.reliability.systems.cut_sets import CutSet
from service.reliability.systems.diagram import Node
from service.reliability.systems.diagram_builder import OutOfNodes
from service.reliability.systems.standby import Standby
from service.reliability.systems.system_life import System, SystemFigures, SystemLife, diagrams_in, models_in
from service.reliability.types import Array

DEFAULT_DRAWS = 2_000
# Each draw tabulates a standby block afresh.
STANDBY_DRAWS = 400
# The seconds that it takes to add one standby member's life to the rest: exactly, and in a draw.
SUM_SECONDS, CORNERED_SUM_SECONDS = (0.1, 0.02), (0.4, 0.08)
# Cut sets that nobody asked for are sought only where that is quick.
FEW_PARTS, FEW_NODES, DEFAULT_CUT_SETS = 200, 2**16, 100
BIASED = Notice(
    "biased_estimate",
    "The small biases of the parts' fits add up to more than the estimate's standard error. The bounds are widened for "
    "that, but may still miss the true value more often than stated. Pool the data of similar parts, or fit them to "
    "more failures.",
)
FEW_FAILURES_ADVICE = (
    "The bounds on `mean_life` and `quantiles` may then miss the true value more often than stated. Those of `points` "
    "are more reliable. Pool the data of similar parts, or fit them to more failures."
)
_RELIABILITY = fields.Number(least=0, most=1)
LEAF = {
    "reliability": {
        "type": "number",
        "minimum": 0,
        "maximum": 1,
        "description": "The part's reliability, as a fixed probability.",
    },
    "model": {"type": "object", "description": "The part's life distribution, as a fit returns it."},
}


def _read_part(leaf: dict[str, Any]) -> Model | float:
    if "model" not in leaf:
        return fields.read_member(leaf, "reliability", _RELIABILITY.deserialize)
    fields.forbid(leaf, ["reliability"], "A leaf has a `model` or a `reliability`, not both.")
    return fields.read_member(leaf, "model", read_model)


def _aging_standbys(system: System) -> Iterator[tuple[Standby, bool]]:
    """Each standby block that holds a model, and whether it holds an uncertain one."""
    for diagram in diagrams_in(system):
        for part in diagram.parts:
            if isinstance(part, Standby) and (models := [it for each in part.members for it in models_in(each)]):
                yield part, any(map(is_uncertain, models))


class SystemRequest(BoundedRequest):
    misplaced = SIMULATED_MEMBERS

    system: Node[Any] = member(
        SystemField("The system's block diagram, as nested blocks of parts that fail independently.", LEAF, _read_part),
        echoed=False,
    )
    parts: dict[str, Node[Any]] | None = optional(PartsField(LEAF, _read_part), echoed=False)
    times: list[float] = member(fields.times())
    probabilities: list[float] | None = optional(
        fields.Items(
            fields.Probability(),
            "The fractions failed for which to report the age. The default is 0.1 and 0.5, the B10 life and the "
            "median.",
        )
    )
    importance_time: float | None = optional(
        fields.not_negative(
            "The age at which `importance` is computed. By default, it is the latest of `times`, or else the median "
            "life."
        )
    )
    bounds: str | None = optional(
        fields.Choice(
            "The method for the confidence bounds. The default is `monte_carlo` where a part's model has a "
            "covariance, and otherwise `none`.",
            ("monte_carlo", "none"),
        )
    )
    replications: int | None = optional(
        fields.Whole(
            "The number of random draws of the parts' parameters for the bounds. The default is 2,000, or about 400 "
            "with fitted standby members.",
            least=1,
            limit="replications",
        )
    )
    max_cut_sets: int | None = optional(
        fields.Whole(
            f"How many minimal cut sets to list. By default, 100 are listed for a system of up to {FEW_PARTS} parts.",
            limit="points",
        )
    )
    seed: int = member(fields.seed())
    assembled: System | None = None  # a field, so that a copy of the request does not assemble the diagram again

    @property
    def diagram(self) -> System:
        assert self.assembled
        return self.assembled

    @property
    def leaves(self) -> float:
        """The number of parts, with their copies."""
        return float(self.diagram.copies()[: len(self.diagram.parts)].sum())

    @property
    def draws(self) -> int:
        return (self.replications or 0) if self.bounds == "monte_carlo" else 0

    def resolved(self, body: Mapping[str, Any]) -> Self:
        diagram, notices = assemble(self.system, self.parts or {})
        request = replace(self, assembled=diagram, load_notices=notices)
        if self.max_cut_sets and request.leaves > MOST_NAMES:
            raise too_large(
                f"Cut sets are found only for up to {MOST_NAMES:,} parts, with their copies.", "/max_cut_sets"
            )
        if not (models := models_in(request.diagram)):
            fields.forbid(body, ("probabilities", "importance_time"), "Applies only where a leaf has a `model`.")
        elif self.probabilities is None:
            request = replace(request, probabilities=[0.1, 0.5])
        if not any(map(is_uncertain, models)) and self.bounds == "monte_carlo":
            message = "No part has a model with a covariance, so there is nothing to draw."
            raise InvalidInput(message, "/bounds", [Remedy("Give no bounds", {"bounds": "none"})])
        if not any(map(is_uncertain, models)) or self.bounds == "none":
            return replace(request, bounds="none")
        tail, draws = self.level.tail, DEFAULT_DRAWS
        if any(is_drawn for _, is_drawn in _aging_standbys(request.diagram)):
            draws = round(min(max(STANDBY_DRAWS, 10 / tail), DEFAULT_DRAWS))
        require_enough_draws(self.replications or draws, tail)
        return replace(request, bounds="monte_carlo", replications=self.replications or draws)


class SystemPoint(JsonObject):
    time: float
    reliability: float
    unreliability: Annotated[float, "1 − reliability, computed without loss of precision."]
    bounds: Annotated[
        dict[str, Bounds] | None, "Confidence bounds on `reliability` and `unreliability`, where there are any."
    ] = None


class MemberImportance(SystemMember, component="Importance"):
    reliability: float
    birnbaum: Annotated[
        float,
        "The Birnbaum importance: how much the system's reliability rises for each unit rise in that of this part or "
        "block.",
    ]
    criticality: Annotated[
        float,
        "The probability that repairing this part or block would restore the system, given that the system has failed.",
        InJson.LAST,
    ]
    improvement_potential: Annotated[
        float, "How much the system's reliability would rise if this part or block never failed.", InJson.LAST
    ]


class SystemResult(Result):
    reliability: Annotated[
        float | None, "The probability that the system works. It is given where every part has a fixed reliability."
    ] = None
    unreliability: Annotated[float | None, "1 − reliability, computed without loss of precision."] = None
    points: Annotated[list[SystemPoint], "The system's reliability at each age in `times`."]
    mean_life: Annotated[
        Estimate | None, "The mean life of the system. It is given where a part has a life distribution."
    ] = None
    quantiles: Annotated[
        list[Quantile] | None,
        "The system's B-lives at `probabilities`. They are given where a part has a life distribution.",
    ] = None
    importance: Annotated[
        list[MemberImportance],
        "The importance of each part and named block, with the highest `criticality` × `copies` first.",
    ]
    cut_set_count: Annotated[float | None, "The number of minimal cut sets, where they were sought."] = None
    cut_sets: Annotated[
        list[CutSet] | None, "The most probable minimal cut sets, at the age for which `importance` is computed."
    ] = None


def run(request: SystemRequest, progress: Progress) -> SystemResult:
    life = SystemLife(request.diagram)
    result, is_asked = _life_and_importance(request, life, progress), request.max_cut_sets is not None
    if request.max_cut_sets == 0 or (not is_asked and request.leaves > FEW_PARTS):
        return result
    most_nodes = limits().diagram_nodes if is_asked else FEW_NODES
    log_reliability = life.of_parts(np.array([result.settings.get("importance_time", 0.0)]), np.zeros(1, np.intp))
    try:
        found = block_cut_sets(
            life.diagram, 0 - np.expm1(log_reliability[:, 0]), request.max_cut_sets or DEFAULT_CUT_SETS, most_nodes
        )
    except OutOfNodes:
        return replace(result, warnings=[*result.warnings, *[TOO_MANY_CUT_SETS] * is_asked])
    return replace(result, cut_set_count=found.total, cut_sets=found.leading)


def _life_and_importance(request: SystemRequest, life: SystemLife, progress: Progress) -> SystemResult:
    system, level, times = request.diagram, request.level, np.array(request.times, float)
    if request.probabilities is None:  # Every leaf has a fixed reliability.
        fixed = life.log_reliability(np.zeros(1))
        return SystemResult(
            reliability=np.exp(fixed[0]),
            unreliability=0 - np.expm1(fixed[0]),
            points=_points(times, fixed.repeat(times.size), None, level),
            importance=_importance(life, 0.0),
        )
    probabilities = np.array(request.probabilities, float)
    estimate, ends, notices = life.summary(times, probabilities), None, _cautions(life, request)
    if request.draws:
        draws = system_life.simulate(system, times, probabilities, request.draws, request.seed, progress)
        ends = system_life.bounds(estimate, draws, level)
        notices += [BIASED] * system_life.is_biased(estimate, draws)
        notices += model_cautions.few_failures(models_in(system), FEW_FAILURES_ADVICE)
    if (at := request.importance_time) is None:
        median = dict(zip(request.probabilities, estimate.quantiles[0], strict=True)).get(0.5)
        at = float(max(request.times)) if request.times else life.typical_age(median)
    quantiles, mean = (
        Estimates(estimate[index][0], *(np.full((2, estimate[index].size), np.nan) if ends is None else ends[index]))
        for index in (1, 2)
    )
    return SystemResult(
        points=_points(times, estimate.log_reliability[0], ends, level),
        mean_life=Estimate.single(mean, level),
        quantiles=Quantile.rows(quantiles, level, probability=request.probabilities),
        importance=_importance(life, at),
        settings={"importance_time": at},
        warnings=notices,
    )


def _points(times: Array, log_reliability: Array, ends: SystemFigures | None, level: Level) -> list[SystemPoint]:
    bounds = None
    if ends is not None:
        bounds = [
            {
                "reliability": Bounds.of(np.exp(low), np.exp(high), level),
                "unreliability": Bounds.of(0 - np.expm1(high), 0 - np.expm1(low), level),
            }
            for low, high in ends.log_reliability.T
        ]
    working, failed = np.exp(log_reliability), 0 - np.expm1(log_reliability)
    return rows_of(SystemPoint, time=times, reliability=working, unreliability=failed, bounds=bounds)


def _importance(life: SystemLife, time: float) -> list[MemberImportance]:
    importance = life.importance(time)
    return ranked_members(MemberImportance, life.diagram, importance.improvement_potential, **importance._asdict())


def _cautions(life: SystemLife, request: SystemRequest) -> list[Notice]:
    (_, *members), models = diagrams_in(life.diagram), models_in(life.diagram)
    before_start = -np.expm1(life.log_reliability(np.array([-1e-300]))[0])
    notices = model_cautions.negative_lives(before_start, "Under these models the system fails")
    early = [part.unreliability(0.0) for each in members for part in each.parts if isinstance(part, Model)]
    notices += model_cautions.negative_lives(
        max(early, default=0),
        "A standby member's life is counted as 0 if it is negative. Under its model, a member fails",
    )
    if any(isinstance(part, float) for diagram in (life.diagram, *members) for part in diagram.parts):
        message = (
            "A leaf with a fixed `reliability` has that reliability at every age. It is modelled as failing either at "
            "age 0 or never."
        )
        notices.append(Notice("fixed_leaves", message))
    if request.draws and (exact := sum(model.covariance is None for model in models)):
        message = f"The bounds treat the models that have no covariance ({exact:,} of {len(models):,}) as exact."
        notices.append(Notice("partial_uncertainty", message))
    return notices


def cost(request: SystemRequest) -> float:
    system = request.diagram
    models = models_in(system)
    seconds = 1.5e-5 * len(system.nodes) + 1e-5 * len(request.times) + system.seconds(3, 3)
    seconds += 2e-4 * (request.leaves + request.max_cut_sets) if request.max_cut_sets else 2e-3
    members = list(diagrams_in(system))[1:]
    seconds += sum(2e-4 + 1.5e-5 * len(each.nodes) for each in members)
    standbys = [part for each in (system, *members) for part in each.parts if isinstance(part, Standby)]
    seconds += 5e-6 * sum(sum(standby.counts) for standby in standbys)
    if not models:
        return seconds
    cases = 300 + len(request.times) + 20 * len(request.probabilities or ())
    one = cases * sum(model.family.value_seconds for model in models) + system.seconds(cases, 0)
    draws = request.draws
    rounds = 1 + draws / system_life.draws_at_a_time(system)
    for standby, is_drawn in _aging_standbys(system):
        exact, drawn = _table_seconds(standby)
        seconds += exact + draws * drawn if is_drawn else exact * np.ceil(rounds)
    each_round = 0.01 + system.seconds(0, 50) + 5e-5 * len(models) * bool(draws)
    return seconds + one * (1 + 0.6 * draws) + rounds * each_round


def _table_seconds(standby: Standby) -> Array:
    """The seconds that it takes to tabulate the block's life: once exactly, and then in each draw."""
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
    run=run,
    title="System reliability",
    cost=cost,
    examples=EXAMPLES,
    model_version="2",
)
