"""What the Bayesian methods refuse, and what they warn of."""

import numpy as np
import pytest
from scipy import signal

from service.reliability.estimators.bayesian.convergence import convergence
from tests.support import call, refusal, warning_codes

METHODS = ["quadrature", "mcmc", "lindley", "tierney_kadane"]
LIVES = (np.random.default_rng(8).weibull(2, 60) * 100).round(1).tolist()
DATA = {"failures": LIVES}
SHAPE_NEAR_TWO = {"distribution": "gamma", "shape": 40, "rate": 20}


def fit(data=DATA, method="quadrature", **members):
    return call("/v1/fits", {"data": data, "method": method, **members})


def refused(data=DATA, method="quadrature", **members):
    return refusal("/v1/fits", {"data": data, "method": method, **members})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "members", "cause"),
    [
        ({"suspensions": [10, 20]}, {}, "no failures"),
        ({"suspensions": [10, 20]}, {"prior": {"shape": SHAPE_NEAR_TWO}}, "no failures"),
        ({"intervals": [[0, 10], [0, 20]]}, {}, "first inspection"),
        ({"failures": [7, 7, 7]}, {}, "one age"),
        ({"failures": [7], "suspensions": [5, 30]}, {}, "2 or more failures"),
        ({"intervals": [[0, 10], [0, 40]], "suspensions": [5, 20]}, {}, "2 or more failures"),
        ({"failures": [3, 8]}, {"distribution": "normal", "prior": {"sigma": {"distribution": "flat"}}}, "3 or more"),
        ({"failures": [3, 8, 9]}, {"prior": {"scale": {"distribution": "flat"}}}, "flat prior"),
    ],
)
def test_an_improper_posterior_is_refused_with_its_cause(method, data, members, cause):
    problem = refused(data, method, **members)
    assert problem.code == "not_estimable"
    assert "improper" in str(problem)
    assert cause in str(problem)


def test_entry_ages_alone_can_leave_the_posterior_improper():
    assert "entry age" in str(refused({"failures": [{"time": time, "entry": 10} for time in (11, 13, 20, 45)]}))


def test_a_prior_that_rules_out_the_common_age_makes_ties_proper():
    prior = {"scale": {"distribution": "uniform", "lower": 20, "upper": 30}}
    assert 0 < fit({"failures": [7, 7, 7]}, prior=prior)["parameters"]["shape"]["upper"] < 5


def test_an_improper_tail_far_below_the_peak_is_named_and_left_out():
    data = {
        "intervals": [{"start": 0, "end": 10, "count": 50}, {"start": 0, "end": 30, "count": 400}],
        "suspensions": [{"time": 10, "count": 950}, {"time": 30, "count": 600}],
    }
    result = fit(data)
    assert "improper_tail" in warning_codes(result)
    assert result["parameters"]["shape"]["estimate"] == pytest.approx(
        np.log(np.log(0.6) / np.log(0.95)) / np.log(3), rel=0.01
    )


def test_a_mean_that_is_infinite_only_in_theory_is_given():
    result = fit()
    assert result["diagnostics"]["far_tail_shares"]["scale"] < 1e-6
    assert result["warnings"] == []


@pytest.mark.parametrize("method", ["quadrature", "mcmc"])
def test_an_infinite_mean_is_null_and_the_model_holds_the_median(method):
    result = fit({"failures": [20, 45, 70], "suspensions": [{"time": 80, "count": 200}]}, method, times=[80])
    scale = result["parameters"]["scale"]
    assert scale["estimate"] is None
    assert scale["lower"] < result["model"]["parameters"]["scale"] < scale["upper"]
    assert result["model"]["parameters"]["scale"] == result["diagnostics"]["posterior_medians"]["scale"]
    assert result["model"].get("covariance") is None
    assert result["reliability"][0]["estimate"] == pytest.approx(200 / 203, abs=1e-3)
    assert "infinite_posterior_mean" in warning_codes(result)


@pytest.mark.parametrize(("failures", "mean"), [(1, None), (2, 20), (3, 15)])
def test_an_exponentials_mean_life_needs_two_failures(failures, mean):
    result = fit({"failures": [{"time": 10, "count": failures}]}, distribution="exponential")
    assert result["mean_life"]["estimate"] == (mean and pytest.approx(mean, rel=1e-3))


def test_an_infinite_variance_leaves_no_standard_error():
    """With the shape held at 1, two failures make the scale an inverse gamma with a mean but no variance."""
    result = fit({"failures": [4, 6]}, fixed={"shape": 1})
    assert result["parameters"]["scale"]["estimate"] == pytest.approx(10, rel=1e-3)
    assert result["parameters"]["scale"]["standard_error"] is None
    assert "infinite_posterior_variance" in warning_codes(result)


def test_means_that_do_not_fit_together_are_flagged():
    """A gamma's shape and scale trade off, so the product of their means is far from the mean life."""
    prior = {"scale": {"distribution": "uniform", "lower": 0, "upper": 400}}
    result = fit({"failures": [85, 95, 100, 105, 120]}, distribution="gamma", prior=prior)
    assert "unrepresentative_model" in warning_codes(result)


@pytest.mark.parametrize("method", ["lindley", "tierney_kadane"])
def test_the_expansions_warn_on_few_failures(method):
    assert "poor_approximation" in warning_codes(fit({"failures": LIVES[:5]}, method, distribution="normal"))


@pytest.mark.parametrize(
    ("data", "prior", "cause"),
    [
        (DATA, {"shape": {"distribution": "uniform", "lower": 4, "upper": 6}}, "rules out"),
        (DATA, {"shape": {"distribution": "lognormal", "mu": 0, "sigma": 0.02}}, "too far from normal"),
        ({"failures": [50]}, {"shape": SHAPE_NEAR_TWO}, "has none"),
    ],
)
def test_lindley_refuses_what_quadrature_can_answer(data, prior, cause):
    assert cause in str(refused(data, "lindley", prior=prior))
    assert fit(data, prior=prior)["parameters"]["shape"]["estimate"] > 0


@pytest.mark.parametrize("method", METHODS)
def test_one_sided_bounds(method):
    both = fit(method=method, confidence=0.8)["quantiles"][0]
    assert fit(method=method, confidence=0.9, sides="lower")["quantiles"][0] == pytest.approx({**both, "upper": None})
    assert fit(method=method, confidence=0.9, sides="upper")["quantiles"][0] == pytest.approx({**both, "lower": None})


@pytest.mark.parametrize("method", METHODS)
def test_what_cannot_vary_is_exact(method):
    result = fit(method=method, fixed={"shape": 2}, times=[0], probabilities=[])
    assert result["reliability"] == [{"time": 0, "estimate": 1, "lower": 1, "upper": 1}]
    assert result["model"]["parameters"]["shape"] == 2
    assert result["settings"]["bounds"] == "credible"
    assert result["settings"]["prior"] == {"scale": {"distribution": "reciprocal"}}
    assert fit(method=method, fixed={"shape": 1, "scale": 90})["mean_life"]["upper"] == pytest.approx(90)


def test_default_chains_are_long_enough_and_seeded():
    result = fit(method="mcmc")
    diagnostics = result["diagnostics"]
    assert diagnostics["effective_sample_size"] >= 4_000
    assert diagnostics["r_hat"] < 1.01
    assert diagnostics["chains"] >= 4
    assert result["settings"]["replications"] == diagnostics["draws"]
    assert result == fit(method="mcmc")
    assert result["parameters"] != fit(method="mcmc", seed=1)["parameters"]


def test_short_chains_are_flagged():
    result = fit(method="mcmc", replications=401)
    assert result["diagnostics"]["draws"] == 401
    assert "poor_convergence" in warning_codes(result)


def test_effective_size_of_an_autoregression():
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((5_100, 8)), axis=0)[100:]
    found = convergence(chains)
    assert found.effective_sample_size == pytest.approx(chains.size * 0.2 / 1.8, rel=0.15)
    assert found.r_hat < 1.01


@pytest.mark.parametrize("change", [lambda chain: chain + 1, lambda chain: chain * 4])
def test_r_hat_sees_a_chain_that_differs(change):
    chains = np.random.default_rng(0).standard_normal((1_000, 4))
    chains[:, 0] = change(chains[:, 0])
    assert convergence(chains).r_hat > 1.05


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({"bounds": "bootstrap"}, "/bounds"),
        ({"confidence": 1 - 1e-9}, "/confidence"),
        ({"method": "mcmc", "replications": 20}, "/replications"),
        ({"distribution": "weibull_mixture"}, "/method"),
        ({"distribution": "weibull_3p", "method": "lindley"}, "/method"),
    ],
)
def test_members_that_do_not_apply_are_refused(members, pointer):
    assert refused(**members).errors[0].pointer == pointer
