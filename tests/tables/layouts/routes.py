"""Tables sent through a whole route, to be compared with the same data as JSON."""

import json
import re
from urllib.parse import parse_qsl

import pytest

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from tests.tables.remedies import checked_reading


def answer(route, body, query=""):
    content = body if isinstance(body, str) else json.dumps(body)
    pairs = dict(parse_qsl(query, keep_blank_values=True))
    reading = checked_reading(content.encode(), None, pairs, OPERATIONS[f"/v1/{route}"])
    return json.loads(read(Submission(f"/v1/{route}", content.encode(), None, pairs), reading).run())


def refusal(route, body, query=""):
    with pytest.raises(Problem) as caught:
        answer(route, body, query)
    assert caught.value.status == 422
    return caught.value


def wording(route, body, query=""):
    """What a refusal or the warnings say."""
    try:
        return " ".join(warning["message"] for warning in answer(route, body, query)["warnings"])
    except Problem as problem:
        return problem.detail


def advice(text, start):
    """The first query that a message gives, of those that start so."""
    return next(query for query in re.findall(r"`([a-z_]+=[^`]*)`", text) if query.startswith(start))


def warned(result):
    return {warning["code"] for warning in result["warnings"]}


def figures(result, path=""):
    """Every number of a result, by its place."""
    if isinstance(result, dict | list):
        members = result.items() if isinstance(result, dict) else enumerate(result)
        parts = (figures(value, f"{path}/{name}") for name, value in members if name not in ("settings", "warnings"))
        return {place: value for part in parts for place, value in part.items()}
    return {path: result} if isinstance(result, int | float) else {}


def assert_same(result, expected):
    assert figures(result) == pytest.approx(figures(expected), rel=1e-6, abs=1e-9)
