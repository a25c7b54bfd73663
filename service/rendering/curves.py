"""A plot's curves come from the operation itself, asked again at more points, so they cannot differ from its result."""

from dataclasses import replace
from typing import Any

from service.operations.json_objects import load
from service.operations.operation import Operation, RequestT, ResultT
from service.operations.problems import Problem

# Rendering runs in a thread of the API, so it repeats only work that is this light.
MOST_SECONDS = 1.5


def answer_again(operation: Operation[RequestT, ResultT], request: RequestT, **changes: Any) -> ResultT | None:
    """Answer the request with some members changed. Give None if that would take too long, or is refused."""
    changed = replace(request, **changes)
    if operation.cost(changed) > MOST_SECONDS:
        return None
    try:
        return load(operation.result, operation.answer(changed))
    except Problem:
        return None
