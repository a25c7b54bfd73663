import math

import numpy as np
import pytest
from scipy import optimize, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/burn-in"
LIFE = stats.weibull_min(0.4, scale=2e7)
EARLY = {"model": {"distribution": "weibull", "parameters": {"shape": 0.4, "scale": 2e7}}, "mission_time": 8760}
BATHTUB = {
    "distribution": "weibull_competing",
    "parameters": {"shape_1": 0.5, "scale_1": 1e6, "shape_2": 4, "scale_2": 5000},
}
COSTS = {"cost_per_unit": 0.5, "cost_per_time": 0.002, "cost_per_burn_in_failure": 40, "cost_per_field_failure": 600}


def test_a_reliability_target():
    result = call(PATH, {**EARLY, "target_reliability": 0.97, "acceleration_factor": 20})
    age = optimize.brentq(lambda age: LIFE.sf(age + 8760) / LIFE.sf(age) - 0.97, 0, 1e6)
    assert result["burn_in_time"] == pytest.approx(age / 20, rel=1e-9)
    assert result["with_burn_in"]["lost_fraction"] == pytest.approx(LIFE.cdf(age))
    assert result["without_burn_in"]["mission_reliability"] == pytest.approx(LIFE.sf(8760))
    assert result["helps"] and not result["warnings"]


def test_a_failure_rate_target_has_a_closed_form():
    result = call(PATH, {**EARLY, "target_failure_rate": 5e-6})
    assert result["burn_in_time"] == pytest.approx(2e7 * (5e-6 * 2e7 / 0.4) ** (1 / -0.6), rel=1e-9)


def test_a_hazard_that_is_low_now_but_peaks_within_the_mission_does_not_meet_the_target():
    model = {"distribution": "loglogistic", "parameters": {"shape": 2, "scale": 10}}
    result = call(PATH, {"model": model, "mission_time": 1000, "target_failure_rate": 0.05})
    assert result["without_burn_in"]["failure_rate"] == pytest.approx(0.1)
    assert result["burn_in_time"] is None


def test_the_cheapest_time_against_a_fine_grid():
    time = np.linspace(1, 5000, 50_000)
    shipped = LIFE.sf(time)
    cost = (0.5 + 0.002 * time + 40 * (1 - shipped)) / shipped + 600 * (1 - LIFE.sf(time + 8760) / shipped)
    result = call(PATH, EARLY | COSTS)
    assert result["burn_in_time"] == pytest.approx(time[cost.argmin()], abs=0.1)
    assert result["with_burn_in"]["cost"] == pytest.approx(cost.min())


def test_burn_in_that_helps_but_does_not_pay():
    result = call(PATH, {**EARLY, **COSTS, "cost_per_unit": 50})
    assert result["burn_in_time"] == 0 and result["helps"] and warning_codes(result) == {"burn_in_does_not_pay"}


@pytest.mark.parametrize("shape", [1, 1.01, 3])
@pytest.mark.parametrize("goal", [{"target_reliability": 0.9999}, {"target_failure_rate": 1e-9}, COSTS])
def test_a_level_or_rising_hazard_cannot_be_helped(shape, goal):
    model = {"distribution": "weibull", "parameters": {"shape": shape, "scale": 1000}}
    result = call(PATH, {"model": model, "mission_time": 100, **goal})
    assert result["burn_in_time"] == (0 if goal is COSTS else None)
    assert not result["helps"] and "burn_in_cannot_help" in warning_codes(result)


def test_a_bathtub_has_a_best_time_and_a_target_just_short_of_it_is_found():
    def hazard(age):
        return ((age + 1000) / 1e6) ** 0.5 + ((age + 1000) / 5000) ** 4 - (age / 1e6) ** 0.5 - (age / 5000) ** 4

    best = optimize.minimize_scalar(hazard, bounds=(0, 3000))
    body = {"model": BATHTUB, "mission_time": 1000}
    missed = call(PATH, {**body, "target_reliability": 0.999})
    assert missed["burn_in_time"] is None and missed["with_burn_in"]["time"] == pytest.approx(best.x, rel=1e-4)
    met = call(PATH, {**body, "target_reliability": math.exp(-best.fun) - 1e-10})
    assert best.x * 0.99 < met["burn_in_time"] < best.x


def test_a_defective_share_is_screened_out():
    model = {"distribution": "weibull_defective", "parameters": {"proportion": 0.05, "shape": 1, "scale": 10}}
    result = call(PATH, {"model": model, "mission_time": 1e4, "target_reliability": 0.999999})
    assert result["burn_in_time"] == pytest.approx(-10 * math.log(0.95 / 0.05 * (1 / 0.999999 - 1)))


def test_a_target_that_is_met_already_or_lies_past_the_limits():
    assert call(PATH, {**EARLY, "target_reliability": 0.9})["burn_in_time"] == 0
    limited = call(PATH, {**EARLY, "target_reliability": 0.97, "max_time": 100})
    assert limited["burn_in_time"] is None and limited["with_burn_in"]["time"] == pytest.approx(100)


def test_with_no_burn_in_the_bounds_are_the_fits():
    fit = call("/v1/fits", {"data": {"failures": [1, 9, 70, 400, 2500], "suspensions": [3000] * 9}, "times": [500]})
    bounds = call(PATH, {"model": fit["model"], "mission_time": 500, "burn_in_time": 5})["without_burn_in"]["bounds"]
    assert bounds["mission_reliability"] == pytest.approx(
        {end: fit["reliability"][0][end] for end in ("lower", "upper")}
    )
    assert bounds["lost_fraction"] == {"lower": 0, "upper": 0}


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({}, ""),
        ({"target_reliability": 0.9, "target_failure_rate": 1}, "/target_failure_rate"),
        ({"cost_per_time": 1}, "/cost_per_field_failure"),
        ({"burn_in_time": 1, "max_time": 5}, "/max_time"),
    ],
)
def test_refusals(body, pointer):
    assert refusal(PATH, EARLY | body).errors[0].pointer == pointer
