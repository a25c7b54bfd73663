"""POST /v1/fault-trees."""

from collections import Counter
from typing import Annotated

import numpy as np

from service.limits import Limits, limits
from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import too_large
from service.operations.schemas.results import Result
from service.operations.systems.fault_tree_request import FaultTreeRequest
from service.reliability.errors import NotEstimable, Notice
from service.reliability.progress import Progress
from service.reliability.systems.cut_sets import CutSet, minimal_cut_sets
from service.reliability.systems.diagram_builder import OutOfNodes
from service.reliability.systems.event_importance import TopEvent, can_happen, top_event

SMALLEST_PROBABILITY = 1e-290  # below this, doubles begin to lose digits
NOT_COHERENT = Notice(
    "no_cut_sets",
    "The tree has a `not` or an `xor` gate, so it has no minimal cut sets. Its probability and importance are exact.",
)
TOO_MANY_CUT_SETS = Notice(
    "no_cut_sets", "The minimal cut sets need too much memory to find. The other figures are exact."
)


class EventImportance(JsonObject):
    name: str
    probability: Annotated[
        float,
        "The probability of this event. For a member of a common-cause group, it is the probability of failing alone.",
    ]
    birnbaum: Annotated[
        float,
        "The Birnbaum importance: the top event's probability if this event occurs, minus its probability if this "
        "event does not.",
    ]
    criticality: Annotated[
        float | None, "The share of the top event's probability that would be removed by preventing this event."
    ]
    risk_achievement_worth: Annotated[
        float | None, "The top event's probability if this event occurs, divided by its usual probability."
    ]
    risk_reduction_worth: Annotated[
        float | None,
        "The top event's usual probability, divided by its probability if this event cannot occur. It is null if the "
        "top event is then impossible.",
    ]


class FaultTreeResult(Result):
    probability: Annotated[float, "The exact probability of the top event."]
    cut_set_count: Annotated[
        float | None, "The number of minimal cut sets. Null, with a warning, if they are not known."
    ]
    cut_sets: Annotated[list[CutSet] | None, "The `max_cut_sets` most probable minimal cut sets."]
    importance: Annotated[
        list[EventImportance], "The importance of each event that the top event depends on, in order of name."
    ]


def run(request: FaultTreeRequest, progress: Progress) -> FaultTreeResult:
    tree, most_nodes = request.tree, limits().diagram_nodes
    try:
        diagram, names = tree.diagram(most_nodes, progress)
    except OutOfNodes:
        limit = f"{most_nodes:,} nodes ({Limits.variable('diagram_nodes')})"
        raise too_large(
            f"An exact answer needs too much memory: the tree's decision diagram passed the limit of {limit}. "
            "Solve an independent branch by itself, and put its probability in its place."
        ) from None
    probabilities = np.array([tree.probabilities[name] for name in names])
    top = top_event(diagram, probabilities)
    if top.probability < SMALLEST_PROBABILITY and can_happen(diagram, probabilities):
        raise NotEstimable(
            f"The top event's probability is below {SMALLEST_PROBABILITY:g}, which is too small to compute with."
        )
    progress(0.6)
    found, notices = None, [NOT_COHERENT]
    if tree.is_coherent:
        try:
            found, notices = minimal_cut_sets(diagram, names, probabilities, request.max_cut_sets, most_nodes), []
        except OutOfNodes:
            notices = [TOO_MANY_CUT_SETS]
    if top.probability == 0:
        notices.append(
            Notice(
                "impossible_top_event",
                "The top event cannot happen, so measures that divide by its probability are not given.",
            )
        )
    return FaultTreeResult(
        probability=top.probability,
        cut_set_count=found and found.total,
        cut_sets=found and found.leading,
        importance=[_importance(top, index, name, tree.probabilities[name]) for name, index in _by_name(names)],
        warnings=notices,
    )


def _by_name(names: list[str]) -> list[tuple[str, int]]:
    return sorted((name, index) for index, name in enumerate(names))


def _importance(top: TopEvent, index: int, name: str, probability: float) -> EventImportance:
    def ratio(above: float, below: float) -> float | None:
        return above / below if below > 0 and top.probability > 0 else None

    return EventImportance(
        name=name,
        probability=probability,
        birnbaum=top.birnbaum[index],
        criticality=ratio(top.birnbaum[index] * probability, top.probability),
        risk_achievement_worth=ratio(top.with_event[index], top.probability),
        risk_reduction_worth=ratio(top.probability, top.without_event[index]),
    )


def cost(request: FaultTreeRequest) -> float:
    """The diagram's size is not known before it is built. It grows with the inputs that several gates share."""
    gates = [request.gates[name] for name in request.tree.used if name in request.gates]
    uses = Counter(name for gate in gates for name in gate.inputs)
    steps = sum(len(gate.inputs) * min(gate.needed, len(gate.inputs) - gate.needed + 1) for gate in gates)
    shared = uses.total() - len(uses)
    return 2e-3 + 1e-4 * len(uses) + 5e-6 * steps + min(2e-3 * shared, 20) + 1e-4 * request.max_cut_sets


OPERATION = Operation(
    path="/v1/fault-trees",
    summary="Exact probability, minimal cut sets and importance of a fault tree",
    run=run,
    title="Fault tree",
    cost=cost,
    examples={
        "Two of three pumps, with a common cause": {
            "top": "no_flow",
            "gates": {
                "no_flow": {"type": "or", "inputs": ["power", "pumps"]},
                "pumps": {"type": "at_least", "k": 2, "inputs": ["a", "b", "c"]},
            },
            "events": {"power": {"probability": 0.001}, **{name: {"probability": 0.02} for name in "abc"}},
            "common_causes": [{"name": "pump_ccf", "members": ["a", "b", "c"], "beta": 0.1}],
        },
        "Events with life models": {
            "gates": {
                "overheating": {"type": "and", "inputs": ["fan", "no_trip"]},
                "no_trip": {"type": "or", "inputs": ["sensor", "relay"]},
            },
            "events": {
                "fan": {"model": {"distribution": "weibull", "parameters": {"shape": 2.2, "scale": 30_000}}},
                "sensor": {"model": {"distribution": "exponential", "parameters": {"rate": 2e-6}}},
                "relay": {"probability": 0.003},
            },
            "time": 8_760,
        },
    },
    takes_open_psa=True,
)
