"""A one-sided 95% bound is the same side of the two-sided 90% bounds, also for a figure that falls as another rises."""

import numpy as np
import pytest

from service.operations.registry import OPERATIONS
from tests.support import call

# The warranty routes' bounds are predictions, and have tests of their own.
ROUTES = [path for path, it in OPERATIONS.items() if "sides" in it.schema.fields and "/warranty/" not in path]
CASES = {
    f"{path}: {title}": (path, body)
    for path in ROUTES
    for title, body in OPERATIONS[path].examples.items()
    if "Weibayes" not in title  # it has no two-sided bounds
}
CASES["A Cox model's activation energy"] = (
    "/v1/regressions",
    OPERATIONS["/v1/regressions"].examples["Temperature and voltage"] | {"distribution": "cox"},
)
UNCERTAIN_LOCATION = {
    "distribution": "weibull_3p",
    "parameters": {"shape": 2, "scale": 50, "location": 30},
    "covariance": np.diag([0.04, 25, 36]),
}
CASES["Unreliability near an uncertain location"] = (
    "/v1/evaluations",
    {"model": UNCERTAIN_LOCATION, "times": [28, 31]},
)


def bounds_in(value, side, place=""):
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {}
    found = {place: value[side]} if {"lower", "upper"} <= value.keys() and value[side] is not None else {}
    for name, inner in value.items():
        if name != "settings":
            found |= bounds_in(inner, side, f"{place}/{name}")
    return found


@pytest.mark.parametrize("name", CASES)
def test_each_figure_has_the_side_that_was_asked_for(name):
    path, body = CASES[name]
    both = call(path, {**body, "sides": "two", "confidence": 0.9})
    for side, other in (("lower", "upper"), ("upper", "lower")):
        one = call(path, {**body, "sides": side, "confidence": 0.95})
        assert bounds_in(one, side) == pytest.approx(bounds_in(both, side), rel=1e-4)
        assert bounds_in(one, other) == {}
