"""The two inspection policies, against quadrature, closed forms and a simulation."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.remedies import offered
from tests.rendering.reading import view_of
from tests.rendering.views.support import labelled
from tests.support import call, refusal, warning_codes

PATH = "/v1/maintenance"
LIVES = [
    ("weibull", {"shape": 0.6, "scale": 80}, stats.weibull_min(0.6, scale=80)),
    ("weibull", {"shape": 6, "scale": 80}, stats.weibull_min(6, scale=80)),
    ("lognormal", {"mu": 4, "sigma": 1.5}, stats.lognorm(1.5, scale=np.exp(4))),
    ("gamma", {"shape": 3, "scale": 20}, stats.gamma(3, scale=20)),
    ("normal", {"mu": 80, "sigma": 10}, stats.norm(80, 10)),
]
COSTS = {
    "policy": "inspection",
    "defect_rate": 0.02,
    "inspection_cost": 150,
    "preventive_cost": 400,
    "failure_cost": 5000,
}
RATE = {"distribution": "exponential", "parameters": {"rate": 0.01}}


def finding(model, target, **more):
    return {"policy": "failure_finding", "model": model, "target_unavailability": target} | more


def mean_failed(life, interval):
    return integrate.quad(life.cdf, 0, interval, epsabs=0, epsrel=1e-10)[0] / interval


@pytest.mark.parametrize("target", [1e-9, 0.02, 0.6])
@pytest.mark.parametrize(("name", "parameters", "life"), LIVES)
def test_the_failure_finding_interval_just_meets_the_target(name, parameters, life, target):
    result = call(PATH, finding({"distribution": name, "parameters": parameters}, target, times=[50]))
    assert mean_failed(life, result["interval"]) == pytest.approx(target, rel=1e-5)
    assert result["unavailability"] <= target
    assert result["points"] == [{"time": 50, "unavailability": pytest.approx(mean_failed(life, 50), rel=1e-6)}]


@pytest.mark.parametrize(("name", "parameters", "life"), LIVES)
def test_the_inspection_interval_is_the_cheapest(name, parameters, life):
    def cost(interval):
        return 150 / interval + 0.02 * (400 + 4600 * mean_failed(life, interval))

    best = optimize.minimize_scalar(cost, bounds=(1, 200), method="bounded", options={"xatol": 1e-6})
    result = call(PATH, COSTS | {"model": {"distribution": name, "parameters": parameters}})
    assert (result["interval"], result["cost_rate"]) == pytest.approx((best.x, best.fun), rel=1e-5)
    assert result["saving"] == pytest.approx(1 - best.fun / 100)


def test_simulated_defects_fail_as_often_as_stated():
    result, random = call(PATH, COSTS | {"model": RATE}), np.random.default_rng(0)
    fails = random.exponential(100, 400_000) < random.uniform(0, result["interval"], 400_000)
    assert result["missed_share"] == pytest.approx(fails.mean(), rel=0.02)


@pytest.mark.parametrize(("cost", "pays"), [(9100, True), (9300, False)])
def test_inspection_pays_only_below_the_gain_over_a_mean_delay(cost, pays):
    result = call(PATH, COSTS | {"model": RATE, "inspection_cost": cost})  # 0.02 × 4,600 × 100 = 9,200
    assert (result["interval"] is not None, "run_to_failure" not in warning_codes(result)) == (pays, pays)


def test_a_failure_finding_interval_has_the_bounds_of_the_mean_life():
    result = call(PATH, finding(RATE | {"covariance": [[0.002**2]]}, 0.05))
    factor = np.exp(stats.norm.ppf(0.975) * 0.2)
    assert result["bounds"]["interval"] == pytest.approx(
        {"lower": result["interval"] / factor, "upper": result["interval"] * factor}, rel=1e-4
    )
    assert result["bounds"]["unavailability"]["lower"] < 0.05 < result["bounds"]["unavailability"]["upper"]


def test_parts_that_seldom_fail_at_all_need_no_test():
    model = {"distribution": "weibull_defective", "parameters": {"proportion": 0.01, "shape": 2, "scale": 50}}
    result = call(PATH, finding(model, 0.05))
    assert (result["interval"], result["unavailability"]) == (None, pytest.approx(0.01))
    assert view_of(PATH, finding(model, 0.05)).findings()[0].startswith("No test is needed")
    assert call(PATH, COSTS | {"model": model})["run_to_failure_cost_rate"] == pytest.approx(1)


def test_a_target_below_the_share_failed_from_the_start_is_refused():
    model = {"distribution": "normal", "parameters": {"mu": 20, "sigma": 10}}
    assert refusal(PATH, finding(model, 0.01)).code == "not_estimable"


def test_each_policy_takes_only_its_own_members():
    assert offered(PATH, {"model": RATE, "policy": "failure_finding"}) == ["target_unavailability?"]
    assert offered(PATH, {"model": RATE, "failure_cost": 9}) == ["preventive_cost?"]
    assert refusal(PATH, finding(RATE, 0.1, failure_cost=9)).errors[0].pointer == "/failure_cost"
    assert {it.pointer for it in refusal(PATH, COSTS | {"model": RATE, "policy": "age"}).errors} == {
        "/defect_rate",
        "/inspection_cost",
    }


def test_the_plots_pass_through_the_results():
    view = view_of(PATH, finding(RATE, 0.05))
    line = labelled(view.plot()[0], "With tests")
    assert np.interp(view.result.interval, line.x, line.y) == pytest.approx(0.05)
    view = view_of(PATH, COSTS | {"model": RATE})
    assert min(labelled(view.plot()[0], "With planned inspection").y) == pytest.approx(view.result.cost_rate)
    assert view.findings()[0].startswith("Inspect at intervals of")
