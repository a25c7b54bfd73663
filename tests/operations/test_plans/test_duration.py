import numpy as np
import pytest
from scipy import stats

from service.operations.registry import OPERATIONS
from tests.support import call, refusal, warning_codes

PATH = "/v1/test-plans/duration"
WEIBULL = {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}}
LIFE = stats.weibull_min(1.8, scale=1200)
EXPONENTIAL = {"distribution": "exponential", "parameters": {"rate": 0.01}}
DEFECTIVE = {"distribution": "weibull_defective", "parameters": {"proportion": 0.3, "shape": 1.5, "scale": 100}}


def exponential_mean(units, failures):
    return (100 / (units - np.arange(failures))).sum()


@pytest.mark.parametrize(("units", "failures"), [(1, 1), (20, 8), (5000, 5000), (10**9, 1000), (10**12, 3)])
def test_the_exponential_mean_is_a_harmonic_sum(units, failures):
    result = call(PATH, {"model": EXPONENTIAL, "units": units, "failures": failures})
    assert result["mean_duration"] == pytest.approx(exponential_mean(units, failures), rel=1e-9, abs=0)
    assert result["duration"]["lower"] < result["mean_duration"] < result["duration"]["upper"]


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
@pytest.mark.parametrize(
    ("name", "parameters", "life"),
    [
        ("gamma", {"shape": 2.5, "scale": 40}, stats.gamma(2.5, scale=40)),
        ("normal", {"mu": 100, "sigma": 20}, stats.norm(100, 20)),
        ("burr12", {"c": 2, "k": 1.5, "scale": 50}, stats.burr12(2, 1.5, scale=50)),
    ],
)
def test_against_tests_in_which_every_unit_is_drawn(name, parameters, life, method):
    ends = np.sort(life.rvs((50_000, 12), random_state=0), axis=1)[:, 4]
    body = {"model": {"distribution": name, "parameters": parameters}, "units": 12, "failures": 5, "confidence": 0.9}
    result = call(PATH, {**body, "method": method, "replications": 50_000, "deadline": ends.mean()})
    assert list(result["duration"].values()) == pytest.approx(np.quantile(ends, [0.5, 0.05, 0.95]), rel=0.015)
    assert result["mean_duration"] == pytest.approx(ends.mean(), rel=0.005)
    assert result["probability_by_deadline"] == pytest.approx((ends <= ends.mean()).mean(), abs=0.01)


def test_simulation_is_seeded_and_reports_progress():
    body = {"model": WEIBULL, "units": 10**12, "failures": 5, "method": "monte_carlo", "replications": 100_000}
    operation, seen = OPERATIONS[PATH], []
    assert operation.answer(operation.load(body)[0], seen.append) == call(PATH, body) != call(PATH, {**body, "seed": 1})
    assert seen == sorted(seen) and len(set(seen)) > 3 and seen[-1] == pytest.approx(1)


def test_the_fewest_units_for_a_deadline():
    units = call(PATH, {"model": WEIBULL, "failures": 8, "deadline": 600, "probability": 0.9})["units"]
    assert stats.binom.sf(7, units - 1, LIFE.cdf(600)) < 0.9 <= stats.binom.sf(7, units, LIFE.cdf(600))


@pytest.mark.parametrize("cost_per_time", [0.01, 3, 500, 40_000])
def test_the_cheapest_plan_by_brute_force(cost_per_time):
    costs = {units: 10 * units + cost_per_time * exponential_mean(units, 6) for units in range(6, 2500)}
    result = call(PATH, {"model": EXPONENTIAL, "failures": 6, "cost_per_unit": 10, "cost_per_time": cost_per_time})
    assert result["units"] == min(costs, key=costs.get)
    assert result["expected_cost"] == pytest.approx(min(costs.values()))


def test_the_cheapest_plan_keeps_to_the_deadline_and_the_most_units():
    body = {"model": WEIBULL, "failures": 8, "cost_per_unit": 150, "cost_per_time": 12}
    deadline = {"deadline": 600, "probability": 0.9}
    assert call(PATH, body)["units"] < 45 == call(PATH, body | deadline)["units"]
    capped = call(PATH, {**body, "max_units": 12})
    assert capped["units"] == 12 and "at_search_limit" in warning_codes(capped)
    assert refusal(PATH, {**body, **deadline, "max_units": 12}).code == "not_estimable"


def test_a_table_holds_the_single_plans():
    table = call(PATH, {"model": WEIBULL, "table": {"units": [5, 10], "failures": [3, 8]}})["table"]
    assert [(row["units"], row["failures"]) for row in table] == [(5, 3), (10, 3), (10, 8)]
    single = call(PATH, {"model": WEIBULL, "units": 10, "failures": 3})
    assert table[1]["duration"] == single["duration"]


def test_predictive_answers_average_over_the_rate():
    model = {**EXPONENTIAL, "covariance": [[(0.01 * 0.3) ** 2]]}
    result = call(PATH, {"model": model, "failures": 5, "deadline": 30, "probability": 0.9, "replications": 40_000})
    failed = -np.expm1(-0.3 * np.exp(0.3 * stats.norm.ppf((np.arange(2000) + 0.5) / 2000)))
    predictive = result["predictive"]
    chances = {units: stats.binom.sf(4, units, failed).mean() for units in range(5, 60)}
    assert predictive["probability_by_deadline"] == pytest.approx(chances[result["units"]], abs=0.004)
    assert predictive["units"] == min(units for units, chance in chances.items() if chance >= 0.9)
    assert predictive["duration"]["lower"] < result["duration"]["lower"]
    assert predictive["duration"]["upper"] > result["duration"]["upper"]


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
def test_a_test_that_may_never_end_has_no_mean(method):
    result = call(PATH, {"model": DEFECTIVE, "units": 20, "failures": 4, "method": method})
    assert result["mean_duration"] is None and result["duration"]["upper"] is None
    assert f"{stats.binom.cdf(3, 20, 0.3):.3g}" in result["warnings"][0]["message"]


def test_only_plans_that_are_sure_to_end_are_priced():
    result = call(PATH, {"model": DEFECTIVE, "failures": 4, "cost_per_unit": 100, "cost_per_time": 1})
    assert stats.binom.cdf(3, result["units"], 0.3) < 1e-9 < stats.binom.cdf(3, result["units"] - 1, 0.3)
    assert result["expected_cost"] == pytest.approx(100 * result["units"] + result["duration"]["estimate"], rel=1e-3)


def test_a_heavy_tail_is_not_mistaken_for_units_that_never_fail():
    model = {"distribution": "loglogistic", "parameters": {"shape": 0.8, "scale": 1}}
    result = call(PATH, {"model": model, "units": 3, "failures": 3})
    assert result["mean_duration"] is None and warning_codes(result) == {"undefined_value"}


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"units": 3, "failures": 4}, "/failures"),
        ({"units": 3}, "/failures"),
        ({"failures": 3}, "/units"),
        ({"failures": 3, "probability": 0.9}, "/deadline"),
        ({"units": 9, "failures": 3, "deadline": 5, "probability": 0.9}, "/probability"),
        ({"failures": 3, "cost_per_unit": 1}, "/cost_per_time"),
        ({"table": {"units": [2], "failures": [3]}}, "/table"),
        ({"units": 9, "failures": 3, "method": "monte_carlo", "replications": 5}, "/replications"),
    ],
)
def test_refusals(body, pointer):
    assert refusal(PATH, {"model": WEIBULL, **body}).errors[0].pointer == pointer
