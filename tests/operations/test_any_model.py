"""Every family, with a covariance, through every route that takes a model; and requests of extreme magnitudes."""

from contextlib import suppress
from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.operations.problems import Problem
from service.operations.registry import SUBJECTS
from service.reliability.distributions import FAMILIES
from tests.support import call, warning_codes

VALUES = {"shape": 1.6, "scale": 100, "rate": 0.01, "location": 10, "c": 2, "k": 1.5, "proportion": 0.9}
VALUES |= {"proportion_1": 0.2, "shape_1": 0.7, "scale_1": 40, "shape_2": 3, "scale_2": 150}
TRIED = ("Regression", "Repairable systems", "Test plans", "Systems")
OPERATIONS = [it for subject in SUBJECTS if subject.name in TRIED for it in subject.operations]
EXAMPLES = [(operation.path, body) for operation in OPERATIONS for body in operation.examples.values()]
EXTREMES = [0, -1, 1, 2, 1e-300, 1e-99, 1e-17, 1e-6, 0.5, 1 - 1e-16, 1e6, 10**12, 1e99, 1e300, None, "1", [], {}, True]


@pytest.fixture(params=FAMILIES)
def model(request):
    family = FAMILIES[request.param]
    values = VALUES | ({"mu": 4.5, "sigma": 0.5} if family.positive else {"mu": 100, "sigma": 12})
    parameters = {name: values[name] for name in family.parameters}
    covariance = np.diag([(0.02 * value) ** 2 for value in parameters.values()])
    return {"distribution": family.name, "parameters": parameters, "covariance": covariance}


def test_a_test_to_the_third_failure_of_nine_is_a_seven_of_nine_system(model):
    plan = call("/v1/test-plans/duration", {"model": model, "units": 9, "failures": 3, "replications": 500})
    system = {"k_of_n": {"k": 7, "of": [{"model": model, "count": 9}]}}
    result = call("/v1/systems", {"system": system, "probabilities": [0.5, 0.025, 0.975], "replications": 100})
    assert [row["estimate"] for row in result["quantiles"]] == pytest.approx(list(plan["duration"].values()))
    assert result["mean_life"]["estimate"] == pytest.approx(plan["mean_duration"])
    assert ("may_never_end" in warning_codes(plan)) == (model["distribution"] == "weibull_defective")
    assert all(row["lower"] < row["estimate"] < row["upper"] for row in result["quantiles"])


def test_a_system_of_one_part_has_the_parts_mean(model):
    expected = call("/v1/evaluations", {"model": model})["mean_life"]["estimate"]
    found = call("/v1/systems", {"system": {"model": model}, "bounds": "none"})["mean_life"]["estimate"]
    assert found == pytest.approx(expected)
    if expected is not None:
        assert call("/v1/availability", {"model": model, "mttr": expected})["inherent"] == pytest.approx(0.5)


def test_a_demonstration_gives_back_its_reliability(model):
    body = {"model": model, "mission_time": 60, "units": 15, "confidence": 0.9}
    test_time = call("/v1/test-plans/demonstration", {**body, "reliability": 0.95})["test_time"]
    assert call("/v1/test-plans/demonstration", {**body, "test_time": test_time})["reliability"] == pytest.approx(0.95)


def test_burn_in_is_conditional_reliability(model):
    before, after = call("/v1/evaluations", {"model": model, "times": [20, 80]})["points"]
    result = call("/v1/burn-in", {"model": model, "mission_time": 60, "burn_in_time": 20})
    assert result["with_burn_in"]["mission_reliability"] == pytest.approx(after["reliability"] / before["reliability"])


def places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node[:2]):
        yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


@pytest.mark.parametrize(("path", "example"), EXAMPLES)
@settings(max_examples=25)
@given(st.data())
def test_any_change_to_an_example_is_answered_or_refused(path, example, data):
    body = deepcopy(example) | ({"replications": 50} if "times" in example and path == "/v1/systems" else {})
    for node, key in data.draw(st.lists(st.sampled_from(list(places(body))), max_size=2)):
        node[key] = data.draw(st.sampled_from(EXTREMES))
    with suppress(Problem):
        assert call(path, body)["settings"]
