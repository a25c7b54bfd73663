import numpy as np
import pytest
from scipy import integrate, stats

from service.reliability.data.life_data import LifeData
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import FitOptions
from service.reliability.goodness_of_fit import events, goodness_of_fit, intervals
from tests.reliability.life_tests import SCHEMES, observed

TRUTH = Model(WEIBULL, (1.5, 100))


def judged(data, family=WEIBULL, **options):
    fit = fit_life_data(family, data, FitOptions(**options))
    return goodness_of_fit(fit.model, data, len(family.parameters) - len(options.get("fixed", ())))


@pytest.mark.parametrize("family", SIMPLE_FAMILIES, ids=lambda family: family.name)
def test_complete_data_gives_the_classical_statistics(family):
    data = LifeData.right_censored(np.ceil(observed("complete", 40, np.random.default_rng(0)).start / 5))
    model = fit_life_data(family, data, FitOptions()).model
    failed, found = np.sort(model.unreliability(data.start)), goodness_of_fit(model, data, len(model.theta))[0]
    assert found.kolmogorov_smirnov == pytest.approx(stats.kstest(failed, "uniform").statistic)
    odd = np.arange(1, 80, 2)
    assert found.anderson_darling == pytest.approx(-40 - odd @ (np.log(failed) + np.log1p(-failed[::-1])) / 40)


def test_censored_distances_are_to_kaplan_meier_up_to_the_last_age():
    times, failed = np.array([20.0, 45, 50, 90, 130, 170]), np.array([1, 0, 1, 1, 0, 0], bool)
    estimate = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf.evaluate

    def weighted_gap(p):
        return (estimate(TRUTH.quantile(p)) - p) ** 2 / (p * (1 - p))

    area = integrate.quad(weighted_gap, 0, TRUTH.unreliability(170), points=TRUTH.unreliability(times[:-1]))[0]
    ages = np.append(times, times - 1e-9)
    found = goodness_of_fit(TRUTH, LifeData.right_censored(times, failed), 0)[0]
    assert found.anderson_darling == pytest.approx(6 * area)
    assert found.kolmogorov_smirnov == pytest.approx(np.abs(estimate(ages) - TRUTH.unreliability(ages)).max())
    assert found.chi_square is None


def test_inspections_are_compared_with_the_life_table_and_agree_with_pearson():
    ends, counts = np.array([30.0, 60, 90, 120, 150]), np.array([1530, 2150, 2080, 1540, 1130, 1570])
    data = LifeData.of(np.append(0, ends), np.append(ends, np.inf), counts)
    model = fit_life_data(WEIBULL, data, FitOptions()).model
    found, failed = goodness_of_fit(model, data, 2)[0], model.unreliability(ends)
    assert found.kolmogorov_smirnov == pytest.approx(np.abs(counts.cumsum()[:-1] / 1e4 - failed).max())
    assert not found.approximate
    pearson = stats.chisquare(counts, 1e4 * np.diff(failed, prepend=0, append=1), ddof=2)
    assert found.chi_square.p_value == pytest.approx(pearson.pvalue, abs=0.02)


@pytest.mark.parametrize(
    ("scheme", "options"),
    [*((scheme, {}) for scheme in SCHEMES), ("random", {"method": "rry"}), ("inspected", {"fixed": {"shape": 1.5}})],
)
def test_p_values_are_uniform_with_estimated_parameters(scheme, options):
    random, units = np.random.default_rng(4), 1000 if scheme == "once" else 150
    chances = [judged(observed(scheme, units, random), **options)[0].chi_square.p_value for _ in range(200)]
    assert stats.kstest(chances, "uniform").pvalue > 0.002
    assert np.mean(np.array(chances) < 0.01) < 0.04


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_wrong_family_is_warned_of(scheme):
    random = np.random.default_rng(5)
    lives = np.where(random.random(3000) < 0.3, 20 * random.weibull(2, 3000), 110 * random.weibull(5, 3000))
    assert [notice.code for notice in judged(observed(scheme, 3000, random, lives))[1]] == ["poor_fit"]


@pytest.mark.parametrize("scheme", ["complete", "random", "entry", "inspected", "mixed"])
def test_binned_data_gives_nearly_the_same_statistics(scheme, monkeypatch):
    random = np.random.default_rng(6)
    data = observed(scheme, 30_000, random, random.gamma(2, 45, 30_000))
    binned = judged(data)[0]
    for module in (events, intervals):
        monkeypatch.setattr(module, "MOST_ROWS", 10**6)
    full = judged(data)[0]
    assert binned.approximate
    for name in ("kolmogorov_smirnov", "anderson_darling"):
        assert getattr(binned, name) == pytest.approx(getattr(full, name), rel=0.1)
    statistic = binned.chi_square.statistic
    if scheme == "inspected":
        # The grid cuts cells inside inspections, so it sees more of them, though never more than one cell for each.
        assert full.chi_square.statistic <= statistic <= 1.05 * deviance_by_inspection(data)
    else:
        assert statistic == pytest.approx(full.chi_square.statistic, rel=0.2)


def deviance_by_inspection(data):
    starts = np.unique(data.start[data.failed])[:, None]
    failed, survived = ((data.start == starts) & data.failed).sum(1), (data.start > starts).sum(1)
    share = failed / (failed + survived)
    saturated = failed @ np.log(share) + survived @ np.log1p(-share)
    return 2 * (saturated - fit_life_data(WEIBULL, data, FitOptions()).log_likelihood)
