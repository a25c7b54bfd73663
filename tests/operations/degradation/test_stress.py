"""Degradation under stress, and destructive readings, against scipy."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.operations.degradation.test_degradations import PATH, estimates
from tests.remedies import offered
from tests.support import call, refusal, warning_codes

LOADS = {"relation": "inverse_power", "use_stress": 10, "threshold": 20}
TIMES = np.arange(11.0)


def loaded(*, spread=0.0, noise=0.0, power=2, each=5):
    """Wiener paths whose time scale goes as a power of the load, and is 1 at a load of 30."""
    random, stress = np.random.default_rng(2), np.repeat([15.0, 30, 45], each)
    pace = (stress[:, None] / 30) ** power
    steps = random.normal(pace, np.sqrt(pace) / 4, (stress.size, 10)) * np.exp(random.normal(0, spread, pace.shape))
    values = np.pad(steps.cumsum(1) + random.normal(0, noise, steps.shape), ((0, 0), (1, 0)))
    return [{"stress": load, "times": TIMES, "values": own} for load, own in zip(stress, values, strict=True)]


def broken(course=lambda age: 2 + age, scatter=lambda age: 0.8, each=6):
    """One reading of each unit. `course` and `scatter` take the age at a load of 30."""
    stress, time = (column.ravel().repeat(each) for column in np.meshgrid([15.0, 30, 45], [0.0, 2, 4, 6]))
    age = time * (stress / 30) ** 2
    values = np.random.default_rng(5).normal(course(age), scatter(age))
    return [{"stress": s, "times": [t], "values": [v]} for s, t, v in zip(stress, time, values, strict=True)]


def columns(units, *names):
    return [np.array([unit[name] for unit in units]).squeeze() for name in names]


@pytest.mark.parametrize("bounds", ["fisher", "likelihood_ratio"])
def test_pseudo_failures_are_an_accelerated_fit_of_the_units_times(bounds):
    members = {"relation": "arrhenius", "stress_unit": "celsius", "use_stress": 5, "bounds": bounds, "times": [50]}
    result = call(PATH, members | {"units": loaded(spread=0.2), "threshold": 20})
    rows = [{"time": unit["failure_time"], "stress": unit["stress"]} for unit in result["units"]]
    fit = call("/v1/accelerated-fits", members | {"data": {"failures": rows}})
    for name in ("model", "parameters", "activation_energy", "quantiles", "reliability", "relation_test"):
        assert result[name] == fit[name]
    assert result["levels"][2]["acceleration_factor"] == fit["levels"][2]["acceleration_factor"]
    assert "`fixed`" not in str(result["warnings"])


def test_a_wiener_fit_is_the_peak_of_scipys_likelihood_and_has_its_expected_information():
    units = loaded()
    result = call(PATH, LOADS | {"units": units, "method": "wiener"})
    stress, values = columns(units, "stress", "values")
    x, steps = np.log(stress / 10).repeat(10), np.diff(values).ravel()

    def deviance(point):
        drift, sigma, pace = *np.exp(point[:2]), np.exp(-point[2] * x)
        return -stats.norm.logpdf(steps, drift * pace, sigma * np.sqrt(pace)).sum()

    best = optimize.minimize(deviance, [-2, -2, -2], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9})
    drift, sigma, slope = estimates(result["parameters"].values())
    assert [np.log(drift), np.log(sigma), slope, -result["log_likelihood"]] == pytest.approx([*best.x, best.fun])
    of_mean = np.array([1 + 0 * x, 0 * x, -x]) * drift / sigma * np.exp(-slope * x / 2)
    of_log_variance = np.array([0 * x, 2 + 0 * x, -x])
    errors = np.sqrt(np.linalg.inv(of_mean @ of_mean.T + of_log_variance @ of_log_variance.T / 2).diagonal())
    assert [it["standard_error"] for it in result["parameters"].values()] == pytest.approx(errors * [drift, sigma, 1])
    assert result["mean_life"]["upper"] == pytest.approx(20 / drift * np.exp(1.959964 * errors[0]))
    left, pace = 20 - values[0, -1], 1.5**-slope
    remaining = stats.invgauss(sigma**2 / drift / left, scale=(left / sigma) ** 2 / pace).ppf([0.5, 0.025, 0.975])
    assert list(result["units"][0]["remaining_life"].values()) == pytest.approx(remaining)
    assert result["levels"][0]["acceleration_factor"]["estimate"] == pytest.approx(pace)


@pytest.mark.parametrize("value_transform", ["linear", "log"])
@pytest.mark.parametrize(("time_transform", "power"), [("linear", 1), ("sqrt", 0.5)])
@pytest.mark.parametrize("threshold", [12, 60])
def test_a_destructive_fit_is_scipys_least_squares(value_transform, time_transform, power, threshold):
    sign, g = np.sign(threshold - 30), np.log if value_transform == "log" else np.asarray
    units = broken(lambda age: 30 + sign * 4 * np.sqrt(age), lambda age: 2)
    members = {"value_transform": value_transform, "time_transform": time_transform, "threshold": threshold}
    result = call(PATH, LOADS | members | {"units": units, "method": "destructive", "times": [0, 150]})
    stress, time, value = columns(units, "stress", "times", "values")

    def path(_, initial, rate, slope):
        return initial + rate * (time * (stress / 10) ** -slope) ** power

    start = [g(30), sign * 0.05, -2]
    (initial, rate, slope), covariance = optimize.curve_fit(path, time, g(value), start, xtol=1e-14, ftol=1e-14)
    sigma = np.std(g(value) - path(time, initial, rate, slope))
    assert estimates(result["parameters"].values()) == pytest.approx([initial, rate, sigma, slope], rel=1e-5)
    errors = [result["parameters"][name]["standard_error"] for name in ("initial", "rate", "slope")]
    assert errors == pytest.approx(np.sqrt(covariance.diagonal() * (1 - 3 / time.size)), rel=1e-4)
    mean = path(time, initial, rate, slope)
    law = stats.lognorm(sigma, scale=np.exp(mean)) if value_transform == "log" else stats.norm(mean, sigma)
    assert result["log_likelihood"] == pytest.approx(law.logpdf(value).sum())

    def reliability(age):
        return stats.norm.cdf(sign * (g(threshold) - initial - rate * np.power(age, power)) / sigma)

    assert reliability(estimates(result["quantiles"])) == pytest.approx([0.9, 0.5], rel=1e-4)
    assert estimates(result["reliability"]) == pytest.approx(reliability([0, 150]), rel=1e-3)
    median = result["quantiles"][1]["estimate"]
    assert result["mean_life"]["estimate"] == pytest.approx(integrate.quad(reliability, 0, 6 * median)[0], rel=1e-4)
    bounds = result["parameters"]["rate"]
    assert bounds["lower"] < rate < bounds["upper"] and bounds["lower"] * bounds["upper"] > 0


def test_new_units_of_a_destructive_test_need_no_stress():
    body, units = LOADS | {"method": "destructive"}, broken()
    bare = [unit | {"stress": None} if unit["times"] == [0] else unit for unit in units]
    assert call(PATH, body | {"units": bare})["quantiles"] == call(PATH, body | {"units": units})["quantiles"]


def test_a_b_life_is_zero_if_more_units_than_that_start_past_the_threshold():
    result = call(PATH, LOADS | {"units": broken(), "method": "destructive", "threshold": 2.6})
    assert result["quantiles"][0]["estimate"] == 0 < result["quantiles"][1]["estimate"]
    assert "failed_from_start" in warning_codes(result)


@pytest.mark.parametrize(
    ("method", "units", "code"),
    [
        ("wiener", loaded(spread=0.4), "units_differ"),
        ("wiener", loaded(noise=0.15), "noisy_readings"),
        ("wiener", loaded(power=-2), "life_rises_with_stress"),
        ("wiener", [it | {"stress": 17} if it["stress"] == 30 else it for it in loaded()], "relation_rejected"),
        ("destructive", broken(lambda age: 2 + 4 * np.sqrt(age)), "path_bends"),
        ("destructive", broken(lambda age: 2 + 6 * np.sqrt(age), each=1), "path_bends"),
        ("destructive", broken(scatter=lambda age: 0.3 + age / 5), "scatter_changes"),
        ("destructive", broken(lambda age: 2 + age / 12), "weak_slope"),
        ("destructive", broken(lambda age: 2 + age / 6), "extrapolation"),
    ],
)
def test_a_broken_assumption_is_noticed(method, units, code):
    assert code in warning_codes(call(PATH, LOADS | {"units": units, "method": method}))


@pytest.mark.parametrize(("method", "units"), [("wiener", loaded()), ("destructive", broken())])
def test_sound_readings_get_no_warning(method, units):
    assert call(PATH, LOADS | {"units": units, "method": method})["warnings"] == []


def test_the_spread_of_rates_between_stresses_does_not_hide_noisy_paths():
    quiet, noisy = (call(PATH, LOADS | {"units": loaded(spread=0.3, noise=noise, each=12)}) for noise in (0, 0.5))
    assert "noisy_paths" in warning_codes(noisy) - warning_codes(quiet)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"relation": None}, "/relation"),
        ({"relation": None, "use_stress": None}, "/relation"),
        ({"use_stress": None}, "/use_stress"),
        ({"use_stress": -1}, "/use_stress"),
        ({"method": "gamma_process"}, "/method"),
        ({"method": "destructive"}, "/units/0/times/1"),
        ({"bounds": "bootstrap"}, "/bounds"),
        ({"distribution": "normal"}, "/distribution"),
        ({"units": [it | {"stress": None} for it in loaded()]}, "/units/0/stress"),
        ({"units": [*loaded()[:2], {"times": [0, 1], "values": [0, 1]}]}, "/units/2/stress"),
        ({"units": [*loaded()[:2], {"stress": 0, "times": [0, 1], "values": [0, 1]}]}, "/units/2/stress"),
        (
            {"units": broken(lambda age: age - 5), "method": "destructive", "value_transform": "log"},
            "/units/0/values/0",
        ),
    ],
)
def test_a_wrong_member_is_named(change, pointer):
    assert refusal(PATH, LOADS | {"units": loaded()} | change).errors[0].pointer == pointer


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"units": loaded()[:5]}, "one stress"),
        ({"units": loaded()[:5], "method": "wiener"}, "one stress"),
        ({"units": loaded(), "method": "wiener", "use_stress": 1e-60}, "too extreme"),
        ({"units": [it for it in broken() if it["stress"] == 30], "method": "destructive"}, "one stress"),
        (
            {
                "units": broken(lambda age: 2 + np.where(age > 0, np.where(age % 4.5, -1, age), 0)),
                "method": "destructive",
            },
            "at most",
        ),
        ({"units": broken()[:18], "method": "destructive"}, "three combinations"),
        ({"units": broken(scatter=lambda age: 0), "method": "destructive"}, "no scatter"),
        ({"units": broken(), "method": "destructive", "threshold": -4}, "towards the threshold"),
    ],
)
def test_readings_that_cannot_give_a_life_in_use(change, cause):
    problem = refusal(PATH, LOADS | change)
    assert problem.code == "not_estimable" and cause in problem.detail


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"units": loaded(), "method": "gamma_process"}, ["method=wiener", "method=pseudo_failures"]),
        ({"units": loaded(), "method": "destructive"}, ["method=pseudo_failures"]),
        ({"units": broken()}, ["method=destructive"]),
    ],
)
def test_remedies(change, expected):
    assert offered(PATH, LOADS | change) == expected


def test_the_stress_of_a_unit_that_never_aged_has_no_effect():
    body = LOADS | {"method": "destructive", "units": broken()}
    unloaded = [unit | {"stress": 0} if unit["times"] == [0] else unit for unit in broken()]
    result, expected = call(PATH, body | {"units": unloaded}), call(PATH, body)
    assert result["quantiles"] == expected["quantiles"]
    for levels in (result["levels"], expected["levels"]):
        assert [(it["stress"], it["units"]) for it in levels] == [(15, 18), (30, 18), (45, 18)]


def test_a_destructive_b_life_of_zero_does_not_claim_an_upper_bound_of_zero():
    result = call(PATH, LOADS | {"method": "destructive", "units": broken(), "threshold": 2.5})
    early, median = result["quantiles"]
    assert (early["estimate"], early["lower"], early["upper"]) == (0, 0, None)
    assert median["upper"] > median["estimate"] > 0


@pytest.mark.parametrize("method", ["pseudo_failures", "wiener"])
def test_one_level_of_stress_is_refused_with_a_way_out(method):
    problem = refusal(PATH, LOADS | {"method": method, "units": loaded(spread=0.2)[:5]})
    assert "Add a second level" in problem.detail
