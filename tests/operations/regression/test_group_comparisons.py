import numpy as np
import pytest
from scipy import stats

from tests.operations.regression.field_rows import as_data, field_rows
from tests.support import call, refusal, warning_codes

PATH = "/v1/group-comparisons"


def exact(**groups):
    return {"failures": [{"time": time, "group": name} for name, times in groups.items() for time in times]}


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic"])
def test_one_shape_for_all_is_the_regression_on_the_group(name):
    rows = field_rows(6, entries=True, intervals=True)
    result = call(PATH, {"data": as_data(rows, group="site"), "distribution": name})
    (term,) = call("/v1/regressions", {"data": as_data(rows), "terms": ["site"], "distribution": name})["terms"]
    between = result["common_distribution_test"]["statistic"] - result["common_shape_test"]["statistic"]
    assert between == pytest.approx(term["test"]["statistic"], abs=1e-5)
    assert result["log_rank"] is None and "no_rank_tests" in warning_codes(result)


def test_exponential_lives_have_a_ratio_in_closed_form():
    data = exact(a=[3, 8, 20, 41], b=[1, 2, 9])
    result = call(PATH, {"data": data, "distribution": "exponential", "reference": "b", "sides": "lower"})
    lower = 4.5 * np.exp(stats.norm.ppf(0.05) * np.sqrt(1 / 4 + 1 / 3))
    assert result["groups"][0]["ratios"][0] == pytest.approx(
        {"probability": 0.1, "estimate": 4.5, "lower": lower, "upper": None}
    )


def test_two_groups_of_many_rows_against_scipy():
    random = np.random.default_rng(0)
    a, b = ((random.weibull(2, 400) + shift).round(1) for shift in (0.1, 0.2))
    result = call(PATH, {"data": exact(a=a, b=b)})
    assert result["log_rank"]["p_value"] == pytest.approx(stats.logrank(a, b).pvalue)


def test_a_group_that_was_never_at_risk_with_the_others_adds_no_degree_of_freedom():
    data = exact(a=[3, 8, 20, 41], b=[1, 2, 9])
    late = [{"time": time, "entry": 50, "group": "c"} for time in (60, 70, 95)]
    two, three = (call(PATH, {"data": each}) for each in (data, {"failures": data["failures"] + late}))
    assert three["log_rank"] == pytest.approx(two["log_rank"]) and three["wilcoxon"] == pytest.approx(two["wilcoxon"])


def test_a_group_with_no_fit_keeps_its_place():
    result = call(PATH, {"data": exact(a=[7, 7], b=[1, 2, 9], c=[3, 5, 8])})
    assert [group["model"] is None for group in result["groups"]] == [True, False, False]
    assert {group["ratios"][0]["estimate"] for group in result["groups"]} == {None}
    assert result["log_rank"] and not result["common_shape_test"] and "group_not_fitted" in warning_codes(result)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [({"reference": "c"}, "/reference"), ({"data": exact(a=[1], b=[2]) | {"suspensions": [4]}}, "/data/suspensions/0")],
)
def test_refusals(change, pointer):
    assert refusal(PATH, {"data": exact(a=[1, 3], b=[2, 5])} | change).errors[0].pointer == pointer
