import numpy as np
import pytest
from scipy import special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/test-plans/sample-size"


def body(distribution, parameters, **more):
    return {
        "model": {"distribution": distribution, "parameters": parameters},
        "probability": 0.1,
        "precision": 1.2,
    } | more


def test_complete_samples_in_closed_form():
    z, w = stats.norm.ppf(0.1), np.log(-np.log(0.9))
    lognormal = call(PATH, body("lognormal", {"mu": -40, "sigma": 0.7}))
    assert lognormal["variance_factor"] == pytest.approx(0.49 * (1 + z * z / 2))
    assert lognormal["units"] == np.ceil(0.49 * (1 + z * z / 2) * (stats.norm.ppf(0.975) / np.log(1.2)) ** 2)
    weibull = call(PATH, body("weibull", {"shape": 2, "scale": 1e9}))["variance_factor"]
    assert weibull == pytest.approx((1 + 6 / np.pi**2 * (w - 1 + np.euler_gamma) ** 2) / 4)

    gradient = [(np.log(stats.gamma.ppf(0.1, 3 + 1e-5) / stats.gamma.ppf(0.1, 3 - 1e-5))) / 2e-5, 1]
    expected = gradient @ np.linalg.solve([[special.polygamma(1, 3), 1], [1, 3]], gradient)
    assert call(PATH, body("gamma", {"shape": 3, "scale": 5}))["variance_factor"] == pytest.approx(expected, rel=1e-5)


def test_a_large_censored_test_has_the_precision_planned():
    plan = call(PATH, body("loglogistic", {"shape": 2, "scale": 100}, test_time=60, precision=1.02))
    lives = stats.fisk.ppf((np.arange(plan["units"]) + 0.5) / plan["units"], 2, scale=100)
    data = {"failures": lives[lives < 60], "suspensions": [{"time": 60, "count": (lives >= 60).sum()}]}
    (b10,) = call("/v1/fits", {"data": data, "distribution": "loglogistic", "probabilities": [0.1]})["quantiles"]
    assert np.log(b10["upper"] / b10["estimate"]) == pytest.approx(np.log(1.02), rel=2e-3)


def test_bounds_on_the_units_follow_the_spread():
    request = body("lognormal", {"mu": 3, "sigma": 0.5})
    request["model"]["covariance"] = [[0.01, 0], [0, 0.0025]]
    result = call(PATH, request)
    factor = np.exp(stats.norm.ppf(0.975) * 2 * 0.1)
    assert result["bounds"]["variance_factor"]["upper"] == pytest.approx(result["variance_factor"] * factor)


def test_plans_that_cannot_work():
    defective = {"proportion": 0.3, "shape": 2, "scale": 9}
    assert refusal(PATH, body("weibull_defective", defective)).errors[0].pointer == "/test_time"
    assert refusal(PATH, body("weibull_defective", defective, probability=0.5)).errors[0].pointer == "/probability"
    twins = {"shape_1": 2, "scale_1": 9, "shape_2": 2, "scale_2": 20}
    assert "apart" in refusal(PATH, body("weibull_competing", twins)).detail
    assert "few_failures" in warning_codes(call(PATH, body("weibull", {"shape": 9, "scale": 1})))
