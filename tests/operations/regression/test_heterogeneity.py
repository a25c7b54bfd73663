import numpy as np
import pytest
from scipy import stats

from service.reliability.regression import heterogeneity
from tests.support import call, warning_codes

RNG = np.random.default_rng(0)
AGE, FAILED, GROUP = RNG.weibull(2, 80).round(2) + 0.01, np.arange(80) % 5 < 4, np.arange(80) % 2
ONES, ZEROS = np.ones(80), np.zeros(80, np.intp)


def log_rank(age):
    return stats.logrank(*(stats.CensoredData.right_censored(age[it::2], ~FAILED[it::2]) for it in (0, 1)))


def test_one_stratum_gives_the_log_rank_test():
    age = AGE * (1 + 0.3 * GROUP)
    assert heterogeneity.of_lives(age, FAILED, ONES, ZEROS, ZEROS, GROUP).p_value == pytest.approx(log_rank(age).pvalue)


def test_strata_add_their_expected_failures():
    stratum = np.arange(80) // 50
    whole = heterogeneity.of_lives(AGE, FAILED, ONES, ZEROS, stratum, GROUP)
    columns = AGE, FAILED, ONES, ZEROS, ZEROS, GROUP
    parts = [heterogeneity.of_lives(*(column[stratum == it] for column in columns)) for it in (0, 1)]
    assert whole.expected == pytest.approx(parts[0].expected + parts[1].expected)


def test_slopes_get_the_kruskal_wallis_test():
    assert heterogeneity.of_slopes(AGE, GROUP).p_value == pytest.approx(stats.kruskal(AGE[::2], AGE[1::2]).pvalue)


def test_rates_hold_their_level_among_systems_that_differ():
    rng = np.random.default_rng(1)
    fleets = rng.poisson(rng.gamma(2, 3, (1000, 30))).astype(float)
    found = [heterogeneity.of_rates(it, np.full(30, it.mean()), np.arange(30) % 3).p_value for it in fleets]
    assert 0.025 < np.mean(np.array(found) < 0.05) < 0.08


def test_a_failure_at_age_zero_leaves_the_rank_tests_of_a_comparison():
    age = np.append(0, AGE[1:])
    rows = np.array([{"time": float(time), "group": "AB"[code]} for time, code in zip(age, GROUP, strict=True)])
    result = call(
        "/v1/group-comparisons", {"data": {"failures": list(rows[FAILED]), "suspensions": list(rows[~FAILED])}}
    )
    assert result["log_rank"]["p_value"] == pytest.approx(log_rank(age).pvalue)
    assert [group["model"] is None for group in result["groups"]] == [True, False]
    assert "group_not_fitted" in warning_codes(result)
