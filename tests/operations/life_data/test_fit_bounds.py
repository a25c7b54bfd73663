"""Each kind of bound against a closed form or an independent calculation."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.support import call, refusal, warning_codes

FAILURES, SUSPENSIONS = np.array([410.0, 675, 820, 1010, 1185, 1390]), np.array([900.0, 1500, 1500, 1500])
DATA = {"failures": FAILURES, "suspensions": SUSPENSIONS}
Z = stats.norm.ppf(0.95)


def fit(**members):
    return call("/v1/fits", {"data": DATA, "confidence": 0.9, "probabilities": [0.1], "times": [700], **members})


def ends(estimate):
    return [estimate["lower"], estimate["upper"]]


def weibull_log_likelihood(shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    return life.logpdf(FAILURES).sum() + life.logsf(SUSPENSIONS).sum()


# Each quantity from (shape, scale), and the scale from the quantity and the shape.
QUANTITIES = {
    "scale": (lambda k, s: s, lambda v, k: v),
    "b10": (lambda k, s: s * (-np.log(0.9)) ** (1 / k), lambda v, k: v / (-np.log(0.9)) ** (1 / k)),
    "mean": (lambda k, s: s * special.gamma(1 + 1 / k), lambda v, k: v / special.gamma(1 + 1 / k)),
    "reliability": (lambda k, s: np.exp(-((700 / s) ** k)), lambda v, k: 700 / (-np.log(v)) ** (1 / k)),
}


def reported(result, name):
    members = result["parameters"]["scale"], result["quantiles"][0], result["mean_life"], result["reliability"][0]
    return dict(zip(QUANTITIES, members, strict=True))[name]


def standard_error(function, result):
    theta = np.array(list(result["model"]["parameters"].values()))
    steps = np.diag(1e-4 * theta)

    def slope(f, at):
        return np.array([(f(*(at + step)) - f(*(at - step))) / (2 * step.sum()) for step in steps])

    information = -slope(lambda *at: slope(weibull_log_likelihood, np.array(at)), theta)
    gradient = slope(function, theta)
    return function(*theta), np.sqrt(gradient @ np.linalg.solve(information, gradient))


@pytest.mark.parametrize("name", QUANTITIES)
def test_fisher_bounds_are_symmetric_on_the_linked_scale(name):
    result = fit()
    link, back = (np.log, np.exp)
    if name == "reliability":
        link, back = (lambda r: -np.log(-np.log(r))), (lambda z: np.exp(-np.exp(-z)))
    centre, error = standard_error(lambda *theta: link(QUANTITIES[name][0](*theta)), result)
    assert reported(result, name)["estimate"] == pytest.approx(back(centre))
    assert ends(reported(result, name)) == pytest.approx([back(centre - Z * error), back(centre + Z * error)], rel=1e-5)


@pytest.mark.parametrize("name", QUANTITIES)
def test_wald_bounds_are_the_estimate_plus_and_minus_z_errors(name):
    result = fit(bounds="wald", confidence=0.8)
    centre, error = standard_error(QUANTITIES[name][0], result)
    margin = stats.norm.ppf(0.9) * error
    assert ends(reported(result, name)) == pytest.approx([centre - margin, centre + margin], rel=1e-5)
    if name == "scale":
        assert result["parameters"]["scale"]["standard_error"] == pytest.approx(error, rel=1e-5)


def test_wald_bounds_on_reliability_stay_probabilities():
    assert fit(bounds="wald", times=[200])["reliability"][0]["upper"] == 1


@pytest.mark.parametrize("name", QUANTITIES)
def test_the_profile_likelihood_has_fallen_by_half_z_squared_at_each_bound(name):
    result = fit(bounds="likelihood_ratio")
    lower, upper = ends(reported(result, name))
    assert lower < reported(result, name)["estimate"] < upper
    for bound in lower, upper:
        best = optimize.minimize_scalar(
            lambda k, bound=bound: -weibull_log_likelihood(k, QUANTITIES[name][1](bound, k)), bounds=(0.5, 10)
        )
        assert result["log_likelihood"] + best.fun == pytest.approx(Z**2 / 2, abs=1e-5)


def test_a_mean_that_may_be_infinite_has_no_upper_likelihood_ratio_bound():
    result = fit(data={"failures": [3, 11, 40, 52, 130]}, distribution="loglogistic", bounds="likelihood_ratio")
    assert result["parameters"]["shape"]["lower"] < 1 < result["parameters"]["shape"]["estimate"]
    assert result["mean_life"]["lower"] < result["mean_life"]["estimate"]
    assert result["mean_life"]["upper"] is None
    assert "open_bound" in warning_codes(result)


def test_bootstrap_gives_the_exact_bounds_for_a_normal_sample():
    result = fit(data={"failures": FAILURES}, distribution="normal", bounds="bootstrap", replications=40_000)
    mean, deviation = FAILURES.mean(), FAILURES.std(ddof=1)
    assert ends(result["parameters"]["mu"]) == pytest.approx(
        stats.t.interval(0.9, 5, mean, deviation / 6**0.5), rel=0.01
    )
    sigma = deviation * np.sqrt(5 / stats.chi2.ppf([0.95, 0.05], 5))
    assert ends(result["parameters"]["sigma"]) == pytest.approx(sigma, rel=0.015)
    b10 = mean - deviation / 6**0.5 * stats.nct.ppf([0.95, 0.05], 5, stats.norm.ppf(0.9) * 6**0.5)
    assert ends(result["quantiles"][0]) == pytest.approx(b10, abs=0.05 * deviation)


def test_bootstrap_gives_the_chi_square_bounds_for_a_type_2_exponential_test():
    data = {"failures": [20, 55, 130], "suspensions": [{"time": 130, "count": 7}]}
    result = fit(data=data, distribution="exponential", bounds="bootstrap", replications=40_000)
    assert ends(result["mean_life"]) == pytest.approx(2 * 1115 / stats.chi2.ppf([0.95, 0.05], 6), rel=0.03)
    assert result["diagnostics"]["bootstrap"]["scheme"] == "type_2"
    assert result["diagnostics"]["bootstrap"]["failed_refits"] == 0


def test_bootstrap_gives_the_chi_square_bounds_for_a_gamma_of_known_shape():
    members = {"distribution": "gamma", "fixed": {"shape": 3}, "bounds": "bootstrap", "replications": 10_000}
    result = fit(data={"failures": FAILURES}, **members)
    exact = 2 * FAILURES.sum() / stats.chi2.ppf([0.95, 0.05], 2 * 3 * FAILURES.size)
    assert ends(result["parameters"]["scale"]) == pytest.approx(exact, rel=0.02)


def test_bootstrap_counts_the_samples_with_no_failures():
    data = {"failures": [212, 655], "suspensions": [{"time": 1000, "count": 999_998}]}
    result = fit(data=data, bounds="bootstrap", replications=4000)
    assert result["diagnostics"]["bootstrap"]["failed_refits"] / 4000 == pytest.approx(np.exp(-2), abs=0.02)
    assert "failed_refits" in warning_codes(result)


def test_bootstrap_depends_on_its_seed_alone():
    first, again, other = (fit(bounds="bootstrap", replications=200, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first["quantiles"] != other["quantiles"]


def test_too_few_refits_for_the_confidence_are_refused():
    problem = refusal("/v1/fits", {"data": DATA, "bounds": "bootstrap", "replications": 10})
    assert problem.errors[0].pointer == "/replications"


@pytest.mark.parametrize("bounds", ["fisher", "wald", "likelihood_ratio", "bootstrap"])
@pytest.mark.parametrize("name", QUANTITIES)
def test_one_bound_at_95_is_an_end_of_the_interval_at_90(bounds, name):
    lower, upper = ends(reported(fit(bounds=bounds), name))
    assert ends(reported(fit(bounds=bounds, sides="lower", confidence=0.95), name)) == [pytest.approx(lower), None]
    assert ends(reported(fit(bounds=bounds, sides="upper", confidence=0.95), name)) == [None, pytest.approx(upper)]
    assert reported(fit(bounds=bounds, sides="lower", confidence=0.05), name)["lower"] == pytest.approx(upper)


@pytest.mark.parametrize("bounds", ["fisher", "wald", "likelihood_ratio", "bootstrap"])
def test_what_is_certain_is_its_own_bound(bounds):
    result = fit(bounds=bounds, times=[0], fixed={"shape": 2})
    assert result["reliability"][0] == {"time": 0, "estimate": 1, "lower": 1, "upper": 1}
    assert result["parameters"]["shape"] == {"estimate": 2, "lower": 2, "upper": 2, "standard_error": 0}


def test_weibayes_bounds_a_test_with_no_failures():
    data = {"suspensions": [{"time": 1000, "count": 12}, {"time": 500, "entry": 300}]}
    result = fit(data=data, fixed={"shape": 2}, sides="lower")
    scale = np.sqrt((12e6 + 500**2 - 300**2) / -np.log(0.1))
    for name, (quantity, _) in QUANTITIES.items():
        assert reported(result, name)["estimate"] is None
        assert ends(reported(result, name)) == [pytest.approx(quantity(2, scale)), None]
    assert warning_codes(result) == {"no_failures"}


def test_no_failures_bound_an_exponential_rate_from_above():
    result = fit(data={"suspensions": [400, 600]}, distribution="exponential", sides="lower")
    assert ends(result["parameters"]["rate"]) == [None, pytest.approx(-np.log(0.1) / 1000)]
    assert ends(result["mean_life"]) == [pytest.approx(1000 / -np.log(0.1)), None]


@pytest.mark.parametrize("failures", [[500], [300, 700], [200, 500, 800]])
@pytest.mark.parametrize("distribution", ["exponential", "weibull", "lognormal"])
def test_bootstrap_samples_with_no_failures_do_not_narrow_the_bounds(failures, distribution):
    data = {"failures": failures, "suspensions": [{"time": 1000, "count": 200}]}
    members = {"data": data, "distribution": distribution, "times": [1000]}
    result = fit(**members, bounds="bootstrap")
    exact = stats.beta.ppf(0.05, 200, len(failures) + 1)
    assert 1 - result["reliability"][0]["lower"] > 0.75 * (1 - exact)
    assert result["reliability"][0]["lower"] <= fit(**members, bounds="likelihood_ratio")["reliability"][0]["lower"]
    assert "failed_refits" in warning_codes(result)
