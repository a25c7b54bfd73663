import numpy as np
import pytest
from scipy import special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/maintenance"


def plan(distribution, parameters, covariance=None, **more):
    model = {"distribution": distribution, "parameters": parameters, "covariance": covariance}
    return call(PATH, {"model": model, "preventive_cost": 1, "failure_cost": 10} | more)


@pytest.mark.parametrize("shape", [0.4, 2, 100])
def test_block_costs_match_the_gamma_renewal_series(shape):
    times = shape * np.array([0.3, 1, 2.1, 5, 40])
    renewals = special.gammainc(shape * np.arange(1, 500)[:, None], times).sum(0)
    points = plan("gamma", {"shape": shape, "scale": 1}, policy="block", times=times)["points"]
    assert [row["cost_rate"] for row in points] == pytest.approx((1 + 10 * renewals) / times, rel=1e-5)


def test_minimal_repair_and_its_bounds_in_closed_form():
    def log_interval(shape, scale):
        return np.log(scale) - np.log(10 * (shape - 1)) / shape

    covariance = np.array([[0.04, 0.3], [0.3, 25]])
    result = plan("weibull", {"shape": 2.5, "scale": 100}, covariance, policy="minimal_repair")
    slopes = [(log_interval(2.5 + 1e-6, 100) - log_interval(2.5 - 1e-6, 100)) / 2e-6, 0.01]
    expected = np.exp(
        log_interval(2.5, 100) + stats.norm.ppf([0.5, 0.025, 0.975]) * np.sqrt(slopes @ covariance @ slopes)
    )
    assert [result["interval"], *result["bounds"]["interval"].values()] == pytest.approx(expected, rel=1e-5)
    assert result["run_to_failure_cost_rate"] is None
    assert not result["warnings"]


@pytest.mark.parametrize("policy", ["age", "block"])
def test_the_best_interval_may_be_the_first_possible_failure(policy):
    result = plan("weibull_3p", {"shape": 0.5, "scale": 50, "location": 100}, np.diag([1e-4, 1, 4]), policy=policy)
    assert (result["interval"], result["cost_rate"]) == pytest.approx((100, 0.01))
    assert result["bounds"]["cost_rate"]["upper"] == pytest.approx(0.01 * np.exp(stats.norm.ppf(0.975) * 0.02))


@pytest.mark.parametrize("policy", ["age", "block", "minimal_repair"])
def test_with_no_wear_nothing_beats_running_to_failure(policy):
    result = plan("exponential", {"rate": 0.02}, policy=policy)
    assert (result["interval"], result["cost_rate"]) == (None, pytest.approx(0.2))
    assert warning_codes(result) == {"run_to_failure"}


def test_lives_below_zero_give_no_false_saving():
    assert plan("normal", {"mu": 2, "sigma": 1}, preventive_cost=20)["interval"] is None
    model = {"distribution": "normal", "parameters": {"mu": 0, "sigma": 1}}
    assert "before age 0" in refusal(PATH, {"model": model, "preventive_cost": 1, "failure_cost": 2}).detail


def test_a_fit_that_barely_shows_wear_says_so():
    result = plan("weibull", {"shape": 1.2, "scale": 100}, np.diag([0.04, 25]))
    assert "uncertain_saving" in warning_codes(result)


def test_bounds_without_a_limit_on_the_interval_get_a_warning():
    result = plan(
        "weibull", {"shape": 1.1, "scale": 100}, [[1e4, 0], [0, 10]], policy="minimal_repair", failure_cost=100
    )
    assert result["bounds"]["interval"] == {"lower": 0, "upper": None}
    assert "uncertain_interval" in warning_codes(result)


def test_an_upper_bound_that_was_not_asked_for_gets_no_warning():
    result = plan("weibull", {"shape": 3, "scale": 100}, [[0.01, 0], [0, 10]], sides="lower")
    assert result["bounds"]["interval"]["upper"] is None
    assert "uncertain_interval" not in warning_codes(result)
