"""A fault tree drawn from left to right, as far down as fits on a page."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from service.operations.systems.fault_tree_request import FaultTreeRequest
from service.rendering import text
from service.rendering.axes import Axis
from service.rendering.chart import BLUE, GREY, ORANGE, Boxes, Chart, Line

COLUMNS, MOST_ROWS, MOST_INPUTS = 4, 24, 8
BOX_WIDTH, BOX_HEIGHT = 0.8, 0.84  # of a column and of a row
ROW_INCHES, LETTERS = 0.4, 24


@dataclass
class _Branch:
    name: str
    detail: str
    column: int
    colour: str
    inputs: list["_Branch"] = field(default_factory=list)
    row: float = 0

    def walk(self) -> Iterator["_Branch"]:
        for branch in self.inputs:
            yield from branch.walk()
        yield self


def tree_chart(request: FaultTreeRequest) -> Chart:
    top, is_whole = _branches(request)
    branches, rows = list(top.walk()), 0
    for branch in branches:
        branch.row = (branch.inputs[0].row + branch.inputs[-1].row) / 2 if branch.inputs else -rows
        rows += not branch.inputs
    corners = [corner for branch in branches for one in branch.inputs for corner in _link(branch, one)]
    marks = [Line([x for x, _ in corners], [y for _, y in corners], colour=GREY, thin=True)]
    boxes = []
    for colour, label in ((BLUE, "Gate"), (ORANGE, "Event"), (GREY, "")):
        own = [branch for branch in branches if branch.colour == colour]
        captions = [f"{text.plain(it.name, LETTERS)}\n{it.detail}".strip() for it in own]
        places = [it.column for it in own], [it.row for it in own]
        boxes.append(Boxes(*places, captions=captions, size=(BOX_WIDTH, BOX_HEIGHT), colour=colour, label=label))
    across, up = Axis("", [-0.5, COLUMNS - 0.5], -0.42, COLUMNS - 0.58), Axis("", [0.5 - rows, 0.5], 0.5 - rows, 0.5)
    return Chart(
        "The fault tree" if is_whole else "The top of the fault tree",
        across,
        up,
        [*marks, *boxes],
        "Each gate's inputs are to its right",
        "" if is_whole else "To see what lies under a gate, send the tree again with that gate as `top`.",
        ROW_INCHES * rows,
        has_axes=False,
    )


def _link(gate: _Branch, branch: _Branch) -> list[tuple[float, float | None]]:
    middle, edge = gate.column + 0.5, BOX_WIDTH / 2
    start, end = (gate.column + edge, gate.row), (branch.column - edge, branch.row)
    return [start, (middle, gate.row), (middle, branch.row), end, (middle, None)]


def _branches(request: FaultTreeRequest) -> tuple[_Branch, bool]:
    """Open gates level by level while there is room. Return the top, and whether the whole tree is shown."""
    top = _branch(request, request.tree.top, 0)
    waiting, opened, rows, is_whole = deque([(request.tree.top, top)]), set[str](), 1, True
    while waiting:
        name, branch = waiting.popleft()
        if name not in request.gates:
            continue
        inputs = request.gates[name].inputs
        shown = inputs if len(inputs) <= MOST_INPUTS else inputs[: MOST_INPUTS - 1]
        added = min(len(inputs), MOST_INPUTS) - 1
        if name in opened:
            branch.detail += ", drawn elsewhere"
        elif branch.column == COLUMNS - 1 or rows + added > MOST_ROWS:
            branch.detail, is_whole = f"{branch.detail}, not opened", False
        else:
            opened.add(name)
            rows += added
            branch.inputs = [_branch(request, one, branch.column + 1) for one in shown]
            waiting += zip(shown, branch.inputs, strict=True)
            if more := len(inputs) - len(shown):
                branch.inputs.append(_Branch(f"and {more:,} more inputs", "", branch.column + 1, GREY))
                is_whole = False
    return top, is_whole


def _branch(request: FaultTreeRequest, name: str, column: int) -> _Branch:
    tree = request.tree
    if gate := tree.gates.get(name):
        kind = f"{gate.k} of {len(gate.inputs)}" if gate.type == "at_least" else gate.type.upper()
        return _Branch(name, kind, column, BLUE)
    if name in tree.states:
        return _Branch(name, f"fixed as {str(tree.states[name]).lower()}", column, ORANGE)
    common = f", β = {text.number(tree.cause_of[name].beta)}" if name in tree.cause_of else ""
    return _Branch(name, text.number(tree.events[name]) + common, column, ORANGE)
