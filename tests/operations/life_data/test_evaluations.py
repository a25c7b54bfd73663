import numpy as np
import pytest
from scipy import special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/evaluations"


def model(name, **parameters):
    return {"distribution": name, "parameters": parameters}


@pytest.mark.parametrize(
    ("sent", "lives"),
    [
        (model("weibull", shape=0.6, scale=90), stats.weibull_min(0.6, scale=90)),
        (model("gamma", shape=3, scale=20), stats.gamma(3, scale=20)),
        (model("lognormal", mu=4, sigma=0.8), stats.lognorm(0.8, scale=np.exp(4))),
        (model("normal", mu=60, sigma=15), stats.norm(60, 15)),
        (model("burr12", c=2, k=1.5, scale=70), stats.burr12(2, 1.5, scale=70)),
        (model("weibull_3p", shape=2, scale=50, location=5), stats.weibull_min(2, 5, 50)),
    ],
)
def test_every_function_agrees_with_scipy(sent, lives):
    found = call(PATH, {"model": sent, "times": [30], "age": 40, "time_unit": "days"})
    hazard = lives.pdf(30) / lives.sf(30)
    expected = {
        "unreliability": lives.cdf(30),
        "density": lives.pdf(30),
        "hazard": hazard,
        "average_failure_rate": -lives.logsf(30) / 30,
        "conditional_reliability": lives.sf(70) / lives.sf(40),
        "failure_rate_fit": hazard / 24 * 1e9,
        "failure_rate_percent_per_1000_hours": hazard / 24 * 1e5,
    }
    assert {name: found["points"][0][name] for name in expected} == pytest.approx(expected)
    remaining = found["remaining_life"]
    assert remaining["mean"]["estimate"] == pytest.approx(lives.expect(lb=40, conditional=True) - 40)
    assert remaining["quantiles"][1]["estimate"] == pytest.approx(lives.isf(lives.sf(40) / 2) - 40)


def test_tiny_probabilities_keep_their_digits():
    (point,) = call(PATH, {"model": model("lognormal", mu=10, sigma=1), "times": [1]})["points"]
    assert point["unreliability"] == pytest.approx(stats.norm.cdf(-10), rel=1e-9, abs=0)


def test_a_fitted_model_has_the_fits_bounds_and_an_exponential_does_not_age():
    fit = call("/v1/fits", {"data": {"failures": [3, 8, 20, 41]}, "distribution": "exponential", "times": [10]})
    found = call(PATH, {"model": fit["model"], "times": [10], "age": 500})
    bounds, reliability = found["points"][0]["bounds"], fit["reliability"][0]
    for name in ("reliability", "conditional_reliability"):
        assert bounds[name] == pytest.approx({"lower": reliability["lower"], "upper": reliability["upper"]})
    assert found["remaining_life"]["mean"] == pytest.approx(fit["mean_life"], rel=1e-5)


def test_an_uncertain_location_leaves_early_reliability_uncertain():
    sent = model("weibull_3p", shape=2, scale=50, location=30) | {"covariance": np.diag([0.04, 25, 36])}
    (point,) = call(PATH, {"model": sent, "times": [28]})["points"]
    assert point["reliability"] == 1 > point["bounds"]["reliability"]["lower"]
    assert point["bounds"]["hazard"]["upper"] is None


@pytest.mark.parametrize(
    ("sent", "times", "phases"),
    [
        (model("exponential", rate=2), [0, 5], ["useful_life"] * 2),
        (model("weibull", shape=0.5, scale=9), [0, 5], ["infant_mortality"] * 2),
        (model("lognormal", mu=0, sigma=0.5), [0, 0.5, 20], ["wear_out", "wear_out", "past_peak"]),
        (model("weibull_3p", shape=3, scale=9, location=4), [2, 8], ["failure_free", "wear_out"]),
        (
            model("weibull_competing", shape_1=0.5, scale_1=1e4, shape_2=4, scale_2=100),
            [1, 100],
            ["infant_mortality", "wear_out"],
        ),
    ],
)
def test_the_bathtub_phase(sent, times, phases):
    assert [point["phase"] for point in call(PATH, {"model": sent, "times": times})["points"]] == phases


def test_infinite_lives_and_unreachable_ages():
    found = call(PATH, {"model": model("weibull_defective", proportion=0.2, shape=1, scale=9), "age": 3})
    assert found["remaining_life"]["mean"]["estimate"] is None and found["warnings"]
    assert refusal(PATH, {"model": model("weibull", shape=3, scale=1), "age": 50}).errors[0].pointer == "/age"


def test_the_lower_bound_on_reliability_falls_steadily_past_an_uncertain_location():
    sent = model("weibull_3p", shape=2, scale=80, location=40) | {"covariance": np.diag([0.04, 25, 25])}
    times, random = [35, 39.9, 40.1, 42, 46, 55], np.random.default_rng(0)
    lower = [point["bounds"]["reliability"]["lower"] for point in call(PATH, {"model": sent, "times": times})["points"]]
    shape, scale, location = random.normal([2, 80, 40], [0.2, 5, 5], (20_000, 3)).T[:, :, None]
    drawn = np.quantile(stats.weibull_min.sf(times, shape, location, scale), 0.025, axis=0)
    assert (np.diff(lower) < 0).all()
    assert lower[:-1] == pytest.approx(drawn[:-1], abs=0.015)


def test_a_b_life_has_no_upper_bound_if_too_few_units_may_ever_fail():
    sent = model("weibull_defective", proportion=0.5, shape=2, scale=50) | {"covariance": np.diag([0.0025, 0.04, 9])}
    fewest = special.expit(stats.norm.ppf(0.025) * 0.05 / 0.25)
    found = call(PATH, {"model": sent, "probabilities": [fewest - 0.001, fewest + 0.001]})
    reached, doubtful = found["quantiles"]
    assert reached["upper"] > reached["estimate"]
    assert doubtful["upper"] is None and doubtful["lower"] < doubtful["estimate"]
    assert "open_bound" in warning_codes(found)


@pytest.mark.parametrize(("error", "limited"), [(0.1, True), (0.15, False)])
@pytest.mark.parametrize("name", ["loglogistic", "burr12"])
def test_a_mean_has_no_upper_bound_if_the_tail_may_be_too_heavy(name, error, limited):
    # The tail's index, the shape or c·k, is 1.3, and its logarithm has this error. The mean needs an index above 1.
    if name == "burr12":
        sent = model(name, c=1.3, k=1, scale=50) | {"covariance": np.diag([1.69, 1, 1]) * error**2 / 2}
    else:
        sent = model(name, shape=1.3, scale=50) | {"covariance": np.diag([1.69, 1]) * error**2}
    found = call(PATH, {"model": sent, "age": 20})
    assert (found["mean_life"]["upper"] is not None) == limited
    assert (found["remaining_life"]["mean"]["upper"] is not None) == limited
