"""Every example with one member changed gets a refusal or a result that fits its schema, never a crash.

MUTATIONS=100000 tries every change, where the suite tries a seeded sample.
"""

import copy
import dataclasses
import functools
import operator
import os
import random

import numpy as np
import orjson
import pytest

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.operations.schemas.fields import Choice
from service.reliability.distributions import FAMILIES
from tests.conformance.subjects import TRUTH

MUTATIONS = int(os.environ.get("MUTATIONS", 60))  # of each operation
COSTLIEST = 0.5  # seconds; costlier requests are validated and costed, but not run

ABSENT = object()
NUMBERS = [0, -1, 1, 2, 0.5, 5e-324, 1e-300, 1e-99, 1e-12, 1 - 1e-16, 1e6, 1e12, 2**53, 1e99, 1e300, 1.7e308, -1e300]
WRONG = [None, True, "", "text", [], [[]], [None], {}, {"": {}}]


def models():
    """Each family, with and without a covariance."""
    for name, family in FAMILIES.items():
        model = {"distribution": name, "parameters": dict(zip(family.parameters, TRUTH[name], strict=True))}
        yield model
        yield model | {"covariance": np.diag(np.square(TRUTH[name]) / 100).tolist()}


def places(value, path=()):
    """Each member's path and value. Of a list, the first and last entries stand for all."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else {0, len(value) - 1} if value else ():
            yield (*path, key), value[key]
            yield from places(value[key], (*path, key))


def changes(operation, example):
    for path, value in places(example):
        others = [ABSENT, *WRONG, *(NUMBERS if isinstance(value, int | float) else [0])]
        if isinstance(value, list):
            others += [value[:1], value[:1] * 3, value[::-1], *([number] * len(value) for number in NUMBERS)]
        yield from ((path, other) for other in others)
        if path[-1] == "model":
            yield from ((path, model) for model in models())
    for name, field in operation.schema.fields.items():
        if isinstance(field, Choice):
            yield from (((name,), choice) for choice in field.choices)
        elif name == "model" and name not in example:
            yield from (((name,), model) for model in models())
        elif name not in example:
            yield from (((name,), other) for other in (*WRONG, *NUMBERS, *([number] for number in NUMBERS)))


def changed(example, path, value):
    body = copy.deepcopy(dict(example))
    parent = functools.reduce(operator.getitem, path[:-1], body)
    if value is ABSENT:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return body


def fault_in(operation, body):
    try:
        request, seconds = operation.load(orjson.loads(orjson.dumps(body)))
        if not seconds >= 0:
            return f"its cost is {seconds}"
        if seconds > COSTLIEST:
            return None
        return operation.result_schema().validate(orjson.loads(orjson.dumps(operation.answer(request))))
    except Problem as problem:
        return None if problem.status in (413, 422) and problem.detail else problem.document()
    except Exception as error:
        return repr(error)


@pytest.mark.parametrize("route", OPERATIONS)
def test_a_changed_example_is_answered_or_refused(route):
    operation = OPERATIONS[route]
    cases = [(title, *change) for title, body in operation.examples.items() for change in changes(operation, body)]
    faults = [
        f"{title}, {path} = {'absent' if value is ABSENT else value}: {fault}"
        for title, path, value in random.Random(0).sample(cases, min(MUTATIONS, len(cases)))
        if (fault := fault_in(operation, changed(operation.examples[title], path, value)))
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("compute", [lambda *_: 1 / 0, lambda *_: {"undeclared": 1}], ids=["crash", "misfit"])
def test_a_fault_is_noticed(compute):
    operation = OPERATIONS["/v1/fits"]
    run = functools.wraps(operation.run)(compute)
    assert fault_in(dataclasses.replace(operation, run=run), next(iter(operation.examples.values())))
