import numpy as np
import pytest

from tests.operations.regression.test_accelerated_fits import COUNT, END, ENTRY, LIVES, MIXED, PATH, START, STRESS
from tests.support import call, refusal, warning_codes

PROFILES = {20: [(0, 15), (300, 25), (700, 12)], 30: [(0, 20), (START[16], 40)]}
STEPPED = MIXED | {
    "profiles": {str(key): [{"start": a, "stress": b} for a, b in steps] for key, steps in PROFILES.items()},
    "data": {
        "intervals": [
            row | {"stress": None, "profile": f"{row['stress']:.0f}"} if row["stress"] in PROFILES else row
            for row in MIXED["data"]["intervals"]
        ]
    },
}


def log_likelihood(name, log_life, slope, log_shape):
    law, total = LIVES[name](1, np.exp(log_shape)), 0
    for start, end, count, entry, stress in zip(START, END, COUNT, ENTRY, STRESS, strict=True):
        starts, stresses = np.array(PROFILES.get(stress, [(0, stress)])).T
        lives = np.exp(log_life + slope * np.log(stresses / 10))
        used = np.clip(np.array([[start], [min(end, 1e9)], [entry]]) - starts, 0, np.diff(starts, append=np.inf)) @ (
            1 / lives
        )
        alive = law.sf(used)
        total += count * np.log(
            (law.pdf(used[0]) / lives[starts < end][-1] if start == end else alive[0] - alive[1]) / alive[2]
        )
    return total


@pytest.mark.parametrize("name", LIVES)
def test_the_fit_is_the_peak_of_the_cumulative_exposure_likelihood(name):
    result = call(PATH, STEPPED | {"distribution": name})
    parameters = result["parameters"]
    shape = parameters.get("shape") or parameters.get("sigma") or {"estimate": 1}
    peak = np.array([np.log(result["life"]["estimate"]), parameters["slope"]["estimate"], np.log(shape["estimate"])])
    assert result["log_likelihood"] == pytest.approx(log_likelihood(name, *peak), rel=1e-10)
    for step in 1e-4 * np.eye(3)[: 2 if name == "exponential" else 3]:
        assert log_likelihood(name, *peak + step) == pytest.approx(log_likelihood(name, *peak - step), abs=1e-8)
    assert [level["stress"] for level in result["levels"]] == [45] and result["relation_test"] is None


@pytest.mark.parametrize(
    "change", [{}, {"fixed": {"shape": 2}}, {"bounds": "likelihood_ratio"}, {"distribution": "exponential"}]
)
def test_steps_that_change_nothing_give_the_constant_stress_fit(change):
    level = {str(key): [{"start": start, "stress": key} for start in (0, 100, 450)] for key in PROFILES}
    stepped, constant = call(PATH, STEPPED | change | {"profiles": level}), call(PATH, MIXED | change)
    assert stepped["quantiles"][0] == pytest.approx(constant["quantiles"][0], rel=1e-5)
    assert stepped["parameters"] == {name: pytest.approx(row, rel=1e-5) for name, row in constant["parameters"].items()}


def test_celsius_is_kelvin_less_273_for_steps_and_use_alike():
    def in_unit(unit, offset):
        rows = [row | {"stress": row["stress"] and row["stress"] + offset} for row in STEPPED["data"]["intervals"]]
        profiles = {
            name: [step | {"stress": step["stress"] + offset} for step in steps]
            for name, steps in STEPPED["profiles"].items()
        }
        body = {"data": {"intervals": rows}, "profiles": profiles, "use_stress": offset - 10, "stress_unit": unit}
        return call(PATH, body | {"relation": "arrhenius"})

    celsius = in_unit("celsius", 0)
    assert celsius["quantiles"][0] == pytest.approx(in_unit("kelvin", 273.15)["quantiles"][0])
    assert not warning_codes(celsius) & {"looks_like_celsius", "looks_like_kelvin"}
    assert "looks_like_kelvin" in warning_codes(in_unit("celsius", 300))


def one_profile(times, *steps):
    profiles = {"p": [{"start": start, "stress": stress} for start, stress in steps]}
    return MIXED | {"data": {"failures": [{"time": time, "profile": "p"} for time in times]}, "profiles": profiles}


def test_one_profile_says_little_and_a_step_that_none_reached_says_nothing():
    assert "one_profile" in warning_codes(call(PATH, one_profile([3, 6, 9, 11, 12, 14, 17], (0, 10), (10, 20))))
    assert "one stress" in refusal(PATH, one_profile([3, 6, 10], (0, 10), (10, 20))).detail
    assert "no finite maximum" in refusal(PATH, one_profile([11, 12, 15, 19], (0, 10), (10, 20))).detail


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (one_profile([3], (1, 10)), "/profiles/p/0/start"),
        (one_profile([3], (0, 10), (5, 20), (5, 30)), "/profiles/p/2/start"),
        (one_profile([3], (0, 10), (5, 0)), "/profiles/p/1/stress"),
        (one_profile([3]), "/profiles/p"),
        (STEPPED | {"profiles": {}}, "/data/intervals/0/profile"),
        (STEPPED | {"data": {"failures": [{"time": 3, "stress": 5, "profile": "20"}]}}, "/data/failures/0"),
    ],
)
def test_refusals(body, pointer):
    assert refusal(PATH, body).errors[0].pointer == pointer
