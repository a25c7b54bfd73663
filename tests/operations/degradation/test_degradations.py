import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/degradations"


def worn(count=8, readings=12, *, seed=0, rates=0.0, noise=0.0, power=1.0, steadiness=2.0):
    """Gamma steps with a mean of 1 for each unit of time, read at uneven times."""
    random, units = np.random.default_rng(seed), []
    for name in range(count):
        times = np.append(0, random.uniform(0.5, 1.5, readings - 1).cumsum())
        steps = random.gamma(steadiness * np.diff(times**power), np.exp(random.normal(0, rates)) / steadiness)
        values = np.append(0, steps.cumsum()) + random.normal(0, noise, readings)
        units.append({"id": name, "times": times.tolist(), "values": values.tolist()})
    return units


def steps_of(units):
    return [np.concatenate([np.diff(unit[member]) for unit in units]) for member in ("times", "values")]


def estimates(rows):
    return [row["estimate"] for row in rows]


def test_a_wiener_life_is_inverse_gaussian():
    units = worn()
    result = call(PATH, {"units": units, "threshold": 20, "method": "wiener", "times": [0, 5, 18, 60]})
    drift, sigma = estimates(result["parameters"].values())
    duration, change = steps_of(units)
    assert result["log_likelihood"] == pytest.approx(
        stats.norm(drift * duration, sigma * duration**0.5).logpdf(change).sum()
    )

    def law(distance):
        return stats.invgauss(sigma**2 / drift / distance, scale=(distance / sigma) ** 2)

    assert estimates(result["quantiles"]) == pytest.approx(law(20).ppf([0.1, 0.5]))
    assert estimates(result["reliability"]) == pytest.approx(law(20).sf([0, 5, 18, 60]), rel=1e-6, abs=0)
    remaining = law(20 - units[3]["values"][-1]).ppf([0.5, 0.025, 0.975])
    assert list(result["units"][3]["remaining_life"].values()) == pytest.approx(remaining)


@pytest.mark.parametrize(("threshold", "steadiness"), [(20, 2), (0.05, 0.5), (20, 1e5)])
def test_a_gamma_process_is_the_peak_of_scipys_likelihood(threshold, steadiness):
    units = worn(steadiness=steadiness)
    result = call(PATH, {"units": units, "threshold": threshold, "method": "gamma_process"})
    duration, change = steps_of(units)
    rate, scale = estimates(result["parameters"].values())

    def profile(log_rate):
        return (
            stats.gamma(np.exp(log_rate) * duration, scale=change.sum() / duration.sum() / np.exp(log_rate))
            .logpdf(change)
            .sum()
        )

    best = optimize.minimize_scalar(lambda x: -profile(x), bracket=(np.log(steadiness), np.log(steadiness) + 0.1))
    assert (rate, result["log_likelihood"]) == pytest.approx((np.exp(best.x), -best.fun), rel=1e-4)
    curvature = (2 * profile(best.x) - profile(best.x - 0.02) - profile(best.x + 0.02)) / 0.02**2
    assert result["parameters"]["shape_rate"]["standard_error"] == pytest.approx(rate / np.sqrt(curvature), rel=1e-3)

    def reliability(t):
        return special.gammainc(rate * t, threshold / scale)

    assert reliability(np.array(estimates(result["quantiles"]))) == pytest.approx([0.9, 0.5])
    middle = result["quantiles"][1]["estimate"]
    mean = integrate.quad(reliability, 0, 40 * middle, points=middle * np.array([0.99, 1, 1.01]), limit=200)[0]
    assert result["mean_life"]["estimate"] == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize(
    ("path", "course"),
    [
        ("linear", lambda t, b: 2 + b * t),
        ("exponential", lambda t, b: 2 * np.exp(b * t)),
        ("power", lambda t, b: 2 * t**b),
    ],
)
def test_exact_paths_are_recovered_and_their_lives_fitted(path, course):
    times, slopes = np.array([3.0, 0, 1, 2]), [0.3, 0.4, 0.55, 0.7]
    result = call(
        PATH, {"units": [{"times": times, "values": course(times, b)} for b in slopes], "threshold": 9, "path": path}
    )
    lives = [unit["failure_time"] for unit in result["units"]]
    assert course(np.array(lives), np.array(slopes)) == pytest.approx(9)
    assert [unit["parameters"] for unit in result["units"]] == [pytest.approx({"a": 2, "b": b}) for b in slopes]
    assert estimates(unit["remaining_life"] for unit in result["units"]) == pytest.approx(
        [max(t - 3, 0) for t in lives]
    )
    assert result["quantiles"] == call("/v1/fits", {"data": {"failures": lives}})["quantiles"]


def test_units_with_no_failure_time_stay_in_the_fit():
    odd = {
        "level": {"times": [1, 2, 7], "values": [0.1, 0.1, 0.1]},
        "once": {"times": [4], "values": [3]},
        "past": {"times": [0, 2, 5], "values": [21, 23, 24]},
    }
    result = call(PATH, {"units": [*worn(), *({"id": name} | unit for name, unit in odd.items())], "threshold": 20})
    *lives, level, once, past = (unit["failure_time"] for unit in result["units"])
    assert (level, once, past) == (None, None, 0)
    assert {"path_heads_away", "too_few_readings", "failed_from_start"} <= warning_codes(result)
    fit = call("/v1/fits", {"data": {"failures": lives, "suspensions": [7, 4], "intervals": [[0, 2]]}})
    assert result["log_likelihood"] == pytest.approx(fit["log_likelihood"])


@pytest.mark.parametrize(
    ("units", "code"),
    [(worn(rates=0.6), "units_differ"), (worn(noise=1.5), "noisy_readings"), (worn(power=1.5), "path_bends")],
)
def test_a_broken_assumption_is_noticed_and_a_kept_one_is_not(units, code):
    body = {"threshold": 20, "method": "wiener"}
    assert code in warning_codes(call(PATH, body | {"units": units}))
    assert warning_codes(call(PATH, body | {"units": worn()})) == set()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"threshold": -5}, "towards the threshold"),
        ({"threshold": -5, "method": "wiener"}, "drift"),
        ({"units": worn(noise=1), "method": "gamma_process"}, "moves away"),
        ({"units": [{"times": [0, 1, 2], "values": [0, 1, 1]}], "method": "gamma_process"}, "unchanged at time 2"),
        ({"units": [{"times": [0, 1, 3], "values": [0, 0.1, 0.3]}], "method": "wiener"}, "same rate"),
        ({"units": worn(1)}, "more units"),
        ({"units": worn(3, 1)}, "two times"),
    ],
)
def test_readings_that_cannot_give_a_life(change, cause):
    problem = refusal(PATH, {"units": worn(), "threshold": 20} | change)
    assert problem.code == "not_estimable" and cause in problem.detail


@pytest.mark.parametrize(
    ("unit", "change", "pointer"),
    [
        ({"times": [5, 1, 5], "values": [2, 1, 3]}, {"method": "wiener"}, "/units/1/times/2"),
        ({"times": [5, 1, 0], "values": [2, -1, 0]}, {"path": "power"}, "/units/1/values/1"),
        ({"times": [5, -1], "values": [2, 1]}, {}, "/units/1/times/1"),
        ({"times": [0, 1], "values": [2, None]}, {}, "/units/1/values/1"),
        ({"times": [0, 1], "values": [0, True]}, {}, "/units/1/values/1"),
        ({"id": "0", "times": [0], "values": [2]}, {}, "/units/1/id"),
        ({"times": [0], "values": [0]}, {"threshold": 0}, "/threshold"),
    ],
)
def test_a_fault_is_named_where_it_was_sent(unit, change, pointer):
    assert refusal(PATH, {"units": [*worn(1), unit], "threshold": 20} | change).errors[0].pointer == pointer


def test_scatter_that_passes_for_a_spread_of_rates_is_noticed():
    steady, noisy = (call(PATH, {"units": worn(rates=0.2, noise=noise), "threshold": 20}) for noise in (0, 4))
    assert warning_codes(noisy) - warning_codes(steady) >= {"noisy_paths"}


@pytest.mark.parametrize("method", ["pseudo_failures", "wiener"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0, 3, 6, 9, 12], set()),
        ([0, 6, 12, 18, 24], set()),
        ([0, 3, 6, 21, 17], {"threshold_reached"}),
        ([0, 6, 12, 0, 6], {"readings_leap_back"}),
    ],
)
def test_a_unit_that_has_failed_or_was_renewed_is_named(method, sign, values, expected):
    units = [*worn(), {"id": "odd", "times": [0, 3, 6, 9, 12], "values": values}]
    units = [unit | {"values": sign * np.array(unit["values"])} for unit in units]
    result = call(PATH, {"units": units, "threshold": sign * 20.5, "method": method})
    found = [each for each in result["warnings"] if each["code"] in ("threshold_reached", "readings_leap_back")]
    assert {each["code"] for each in found} == expected
    assert all("odd" in each["message"] for each in found)
