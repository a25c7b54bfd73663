import numpy as np
import pytest
from scipy import stats

from tests.support import call, refusal, warning_codes

LIVES = np.array([21.0, 38, 47, 66, 81, 97, 118, 160])
FRACTIONS = (np.arange(1, 9) - 0.3) / 8.4
HAZARDS = -np.log1p(-FRACTIONS)


def fit(data=None, **members):
    return call("/v1/fits", {"data": data or {"failures": LIVES}, "method": "rrx", **members})


def test_both_directions_are_ordinary_least_squares():
    on_x, on_y = stats.linregress(np.log(HAZARDS), np.log(LIVES)), stats.linregress(np.log(LIVES), np.log(HAZARDS))
    assert fit()["model"]["parameters"] == pytest.approx({"shape": 1 / on_x.slope, "scale": np.exp(on_x.intercept)})
    assert fit(method="rry")["model"]["parameters"]["shape"] == pytest.approx(on_y.slope)
    assert fit()["diagnostics"] == pytest.approx({"correlation": on_x.rvalue, "points": 8})


def test_the_exponential_passes_through_the_origin_as_a_gamma_of_shape_1_does():
    rate = fit(distribution="exponential", method="rry")["parameters"]["rate"]
    assert rate["estimate"] == pytest.approx(LIVES @ HAZARDS / (LIVES @ LIVES))
    scale = fit(distribution="gamma", method="rry", fixed={"shape": 1})["parameters"]["scale"]
    assert scale["upper"] == pytest.approx(1 / rate["lower"])


@pytest.mark.parametrize("method", ["rrx", "rry"])
@pytest.mark.parametrize(
    ("name", "truth", "lives"),
    [
        ("gamma", {"shape": 2.7, "scale": 30}, stats.gamma(2.7, scale=30)),
        ("weibull_3p", {"shape": 1.8, "scale": 50, "location": 200}, stats.weibull_min(1.8, 200, 50)),
        ("largest_extreme_value", {"mu": 90, "sigma": 12}, stats.gumbel_r(90, 12)),
        ("loglogistic", {"shape": 3, "scale": 40}, stats.fisk(3, scale=40)),
    ],
)
def test_points_on_a_line_give_it_back_whatever_is_held(name, truth, lives, method):
    for fixed in [{}, truth, *({key: value} for key, value in truth.items())]:
        result = fit({"failures": lives.ppf(FRACTIONS)}, distribution=name, method=method, fixed=fixed)
        assert result["model"]["parameters"] == pytest.approx(truth, rel=1e-5)
        assert [key for key in truth if result["parameters"][key]["standard_error"] == 0] == list(fixed)


@pytest.mark.parametrize(
    "censoring", [{"type": "type_1", "time": 60}, {"type": "inspection", "times": [20, 40, 60, 80]}]
)
def test_fisher_bounds_cover_what_they_state(censoring):
    model = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 100}}
    body = {"model": model, "units": 300, "censoring": censoring, "method": "rry", "confidence": 0.8}
    (found,) = call("/v1/simulations", {**body, "replications": 400})["methods"]
    for judged in [*found["parameters"].values(), *found["quantiles"]]:
        assert judged["coverage"] == pytest.approx(0.8, abs=0.07)


def test_standard_errors_fall_with_the_root_of_huge_counts():
    def error(count):
        data = {"failures": [{"time": time, "count": count} for time in LIVES.tolist()]}
        return fit(data)["parameters"]["scale"]["standard_error"]

    assert error(2_000) == pytest.approx(1000 * error(2 * 10**9), rel=0.01)


def test_bootstrap_and_likelihood_ratio_bounds():
    result = fit(bounds="bootstrap", replications=4000)
    draws = np.sort(np.log(np.random.default_rng(0).standard_exponential((4000, 8))))
    pivots = np.quantile(np.polyfit(np.log(HAZARDS), draws.T, 1)[0], [0.025, 0.975])
    shape = result["parameters"]["shape"]
    assert [shape["lower"], shape["upper"]] == pytest.approx(shape["estimate"] * pivots, rel=0.05)
    profiled, reference = fit(bounds="likelihood_ratio"), fit(method="mle", bounds="likelihood_ratio")
    assert profiled["mean_life"]["lower"] == pytest.approx(reference["mean_life"]["lower"], rel=1e-4)
    assert "bounds_around_maximum" in warning_codes(profiled)


@pytest.mark.parametrize(
    ("data", "members", "cause"),
    [
        ({"suspensions": [5]}, {}, "no failures"),
        ({"failures": [5, 5], "suspensions": [9]}, {}, "2 distinct ages"),
        ({"failures": [{"time": time, "entry": 1} for time in (3, 4, 6)]}, {}, "before age 1"),
        ({"failures": [3, 4, 6]}, {"distribution": "weibull_3p", "fixed": {"location": 3.5}}, "below the first"),
        ({"failures": [10, 90, 96, 99, 100]}, {"distribution": "weibull_3p"}, "No best location"),
    ],
)
def test_refusals_name_the_cause(data, members, cause):
    problem = refusal("/v1/fits", {"data": data, "method": "rrx", **members})
    assert problem.code == "not_estimable" and cause in problem.detail
