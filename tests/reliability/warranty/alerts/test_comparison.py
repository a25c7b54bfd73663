import numpy as np
import pytest
from scipy import optimize, stats

from service.reliability.bounds.quantities import Level
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.lots import LotCounts, lot_variance

NO_LOTS = 1e-12


def compared(observed, claims, inside, exposure):
    return Comparisons.of(*(np.array(it, float) for it in (observed, claims, inside, exposure)))


def test_one_age_gives_the_ratio_of_the_rates_and_the_binomial_likelihood_ratio():
    one = compared([30], [70], [100], [1000])
    assert one.ratio == pytest.approx((30 / 100) / (40 / 900))
    deviance = 2 * (stats.binom.logpmf(30, 70, 3 / 7) - stats.binom.logpmf(30, 70, 0.1))
    assert one.scores(NO_LOTS)[0] == pytest.approx(np.sqrt(deviance), rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_several_ages_agree_with_a_poisson_regression(seed):
    random = np.random.default_rng(seed)
    exposure = random.uniform(20, 400, (2, 6))
    counts = random.poisson(exposure * random.uniform(0.02, 0.3, 6) * [[3], [1]])

    def misfit(theta):
        return -stats.poisson.logpmf(counts, exposure * np.exp(theta[1:] + np.array([[theta[0]], [0]]))).sum()

    fitted = optimize.minimize(misfit, np.zeros(7)).x[0]
    found = compared(counts[0], counts.sum(axis=0), exposure[0], exposure.sum(axis=0))
    assert np.log(found.ratio) == pytest.approx(fitted, abs=1e-4)


def test_an_age_that_only_one_side_has_reached_says_nothing():
    assert compared([30, 500, 0], [70, 500, 90], [100, 10, 0], [1000, 10, 50]).ratio == pytest.approx(6.75)


def test_no_claims_on_one_side_give_a_finite_ratio_and_an_open_bound():
    none_after, none_before = (compared([it], [20], [500], [1000]).estimate(0.01, Level()) for it in (0, 20))
    assert (none_after.estimate[0], none_after.lower[0]) == (0, 0)
    assert 0.05 < none_after.upper[0] < 0.25
    assert (none_before.estimate[0], none_before.upper[0]) == (pytest.approx(39), np.inf)


def test_bounds_cover_the_ratio_where_lots_differ():
    random, held = np.random.default_rng(1), 0
    for _ in range(300):
        inside, outside = random.poisson([40 * random.lognormal(0, 0.3), 200])
        found = compared([inside], [inside + outside], [1], [11]).estimate(0.09, Level(0.9))
        held += found.lower[0] < 2 < found.upper[0]
    assert 0.85 < held / 300 < 0.95


@pytest.mark.parametrize("sd", [0.15, 0.3, 0.5])
def test_the_variance_of_lots_is_recovered_despite_a_bad_lot(sd):
    random = np.random.default_rng(2)
    expected = random.uniform(2, 40, (30, 26))
    observed = random.poisson(expected * random.gamma(sd**-2, sd**2, expected.shape)).astype(float)
    observed[0, 3] = 50 * expected[0, 3]
    assert np.sqrt(lot_variance(list(map(LotCounts, observed, expected)))) == pytest.approx(sd, rel=0.12)
