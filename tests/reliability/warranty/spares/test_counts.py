"""The predictive distribution and the shrinkage, against simulation and closed forms."""

import numpy as np
import pytest
from scipy import stats

from service.reliability.warranty.spares.counts import Demand
from service.reliability.warranty.spares.shares import shrunk_counts


def stock(mean, probability, variance=0.0, pack=1):
    demand = Demand(*np.array([mean, pack * mean, variance, 0, 0], float).reshape(5, 1, 1))
    return demand.stock(probability, np.array([pack])).item()


@pytest.mark.parametrize("mean", [0, 0.01, 0.3, 2, 47.5, 12_345])
@pytest.mark.parametrize("probability", [0.2, 0.9, 0.999])
def test_a_known_rate_gives_the_poisson_quantile(mean, probability):
    assert stock(mean, probability) == stats.poisson.ppf(probability, mean)
    assert stock(3 * mean, probability, pack=3) == 3 * stats.poisson.ppf(probability, mean)


@pytest.mark.parametrize(("mean", "sd"), [(4, 0.5), (60, 0.3), (3000, 0.1)])
def test_an_uncertain_rate_gives_the_quantile_of_a_poisson_count_with_a_lognormal_mean(mean, sd):
    random = np.random.default_rng(0)
    counts = random.poisson(mean * random.lognormal(0, sd, 200_000))
    assert stock(mean, 0.9, (sd * mean) ** 2) == pytest.approx(np.quantile(counts, 0.9), rel=0.02, abs=1)


def test_a_huge_demand_has_the_quantile_of_its_rate():
    assert stock(1e15, 0.9, 1e26) == pytest.approx(1e15 * np.exp(0.01 * stats.norm.ppf(0.9)), rel=1e-4)


@pytest.mark.parametrize("shape", [0.5, 2, 30])
def test_shrunk_counts_are_the_mean_rates_of_the_parts_with_that_count(shape):
    random = np.random.default_rng(1)
    rates = random.gamma(shape, 2 / shape, 20_000)
    counts = random.poisson(rates)
    is_rare = (counts > 0) & (counts < 12)
    rates, counts = rates[is_rare], counts[is_rare]
    means, variations = shrunk_counts(counts.astype(float))
    for count in (1, 3, 6):
        own = counts == count
        assert means[own][0] == pytest.approx(rates[own].mean(), rel=0.08)
        assert variations[own][0] == pytest.approx(rates[own].var() / rates[own].mean() ** 2, abs=0.06)
