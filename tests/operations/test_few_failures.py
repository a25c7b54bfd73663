"""Where the coverage study finds bounds short, the response says so and names what is better."""

import numpy as np
import pytest

from tests.support import call


def lives(units):
    return (-np.log1p(-(np.arange(units) + 0.5) / units)) ** 0.5


def fitted(units, failures):
    seen = 1000 * lives(units)[:failures]
    data = {"failures": seen, "suspensions": [{"time": seen[-1], "count": units - failures}]}
    return call("/v1/fits", {"data": data})["model"]


def message(path, body, code="few_failures"):
    return " ".join(warning["message"] for warning in call(path, body)["warnings"] if warning["code"] == code)


@pytest.mark.parametrize(("units", "failures", "thin"), [(10, 10, True), (500, 20, True), (400, 400, False)])
def test_a_model_from_few_failures(units, failures, thin):
    model = fitted(units, failures)
    assert ("`likelihood_ratio`" in message("/v1/availability", {"model": model, "mttr": 5})) == thin
    system = {"system": {"parallel": [{"model": model, "count": 2}]}, "replications": 100}
    assert ("`points`" in message("/v1/systems", system)) == thin
    assert not message("/v1/systems", {"system": system["system"], "bounds": "none"})
    plan = {"model": model, "units": 20, "failures": 8}
    assert ("`predictive`" in message("/v1/test-plans/duration", plan, "model_taken_as_exact")) == thin


@pytest.mark.parametrize(
    ("members", "advice"),
    [({"bounds": "fisher"}, "`crow`"), ({"target_mtbf": 90}, "`target`"), ({"times": [900]}, "`projections`")],
)
def test_fisher_bounds_on_a_short_growth_test(members, advice):
    times = np.arange(1, 51) ** 1.6
    assert advice in message("/v1/growth", {"failures": times[:10], **members})
    assert not message("/v1/growth", {"failures": times[:10]})
    assert not message("/v1/growth", {"failures": times, **members})


@pytest.mark.parametrize("bounds", ["fisher", "likelihood_ratio"])
@pytest.mark.parametrize(("units", "thin"), [(6, True), (10, True), (30, False)])
def test_a_small_accelerated_test(bounds, units, thin):
    rows = [{"time": life * 1e4 / stress, "stress": stress} for stress in (10, 20, 40) for life in lives(units)]
    body = {"data": {"failures": rows}, "relation": "inverse_power", "use_stress": 5, "bounds": bounds}
    assert ("`fixed`" in message("/v1/accelerated-fits", body)) == thin


def test_the_warnings_on_a_threshold_agree_about_the_best_bounds():
    body = {"data": {"failures": 500 + 1000 * lives(25)}, "distribution": "weibull_3p"}
    advised = [remedy["set"] for it in call("/v1/fits", body)["warnings"] for remedy in it.get("remedies", ())]
    assert [change["bounds"] for change in advised if "bounds" in change] == ["likelihood_ratio"] * 2
