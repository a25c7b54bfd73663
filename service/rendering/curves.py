"""A plot's curves come from the operation itself, asked again at more points, so they cannot differ from its result."""

from typing import Any

from service.operations.legacy import Operation, Request, Result
from service.operations.problems import Problem

# Rendering runs in a thread of the API, so it repeats only work that is this light.
MOST_SECONDS = 1.5


def answer_again(operation: Operation, request: Request, **changes: Any) -> Result | None:
    """None where the changed request would take too long, or is refused."""
    changed = request | changes
    if operation.cost(changed) > MOST_SECONDS:
        return None
    try:
        return operation.answer(changed)
    except Problem:
        return None
