import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from service.reliability.warranty.counts import mixed_count_quantile, poisson_quantile, quantiles
from service.reliability.warranty.outliers import extra_variance, outliers


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(1, 10**7), st.floats(1e-7, 0.99), st.sampled_from([1e-6, 0.0251, 0.4321, 0.9512, 1 - 1e-6]))
def test_poisson_quantiles_match_scipy(units, share, probability):
    law, found = stats.poisson(units * share), poisson_quantile(units * share, probability)
    assert law.cdf(found - 1) < probability <= law.cdf(found)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(1, 10**7), st.floats(1e-7, 0.99), st.sampled_from([0.005, 0.0251, 0.4321, 0.9512, 0.995]))
def test_with_a_known_hazard_counts_are_binomial_to_within_one(units, share, probability):
    found = mixed_count_quantile(np.array([units * share]), units, probability)
    assert found == pytest.approx(stats.binom.ppf(probability, units, share), abs=1)


@pytest.mark.parametrize("mean", [0.3, 4, 60, 5000])
@pytest.mark.parametrize("log_sd", [0.05, 0.3, 1])
@pytest.mark.parametrize("probability", [0.05, 0.95])
def test_with_a_lognormal_hazard_counts_match_the_mixture_by_quadrature(mean, log_sd, probability):
    means = mean * np.exp(log_sd * stats.norm.ppf((np.arange(2000) + 0.5) / 2000))
    (found,) = mixed_count_quantile(np.array([mean]), 1e9, probability, distance=log_sd * stats.norm.ppf(probability))
    below, up_to = (stats.poisson.cdf(count, means).mean() for count in (found - 1, found))
    assert below - 0.01 < probability < up_to + 0.01


def test_quantiles_go_on_past_the_draws():
    law, wanted = stats.lognorm(0.3, scale=5000), np.array([1e-7, 0.05, 0.95, 1 - 1e-7])
    assert quantiles(law.ppf((np.arange(4000) + 0.5) / 4000), wanted) == pytest.approx(law.ppf(wanted), rel=0.01)


def test_extra_variance_recovers_that_of_a_gamma_mixture():
    random = np.random.default_rng(0)
    expected = random.uniform(1, 50, 5000)
    observed = random.poisson(expected * random.gamma(10, 0.1, 5000))
    assert extra_variance(observed, expected) == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize(("mean", "log_sd"), [(0.5, 0), (30, 0), (300, 0.25)])
def test_ordinary_counts_are_seldom_flagged(mean, log_sd):
    random, alarms = np.random.default_rng(1), 0
    for _ in range(200):
        expected = mean * random.uniform(0.1, 2, 18)
        alarms += bool(outliers(random.poisson(expected * random.lognormal(0, log_sd, 18)).astype(float), expected))
    assert alarms <= 10
