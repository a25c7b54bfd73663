import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/test-plans/demonstration"
WEIBULL = {"shape": 1.7, "mission_time": 100, "allowed_failures": 2}


@given(st.floats(0.3, 0.9999), st.floats(0.1, 0.999), st.integers(0, 40))
def test_the_units_are_the_fewest_that_give_the_confidence(reliability, confidence, allowed):
    result = call(PATH, {"reliability": reliability, "confidence": confidence, "allowed_failures": allowed})
    short, enough = stats.binom.sf(allowed, [result["units"] - 1, result["units"]], 1 - reliability)
    assert short < confidence <= enough + 1e-11
    assert result["achieved_confidence"] == pytest.approx(enough)


def test_a_plan_that_gives_exactly_the_confidence_gains_no_unit():
    assert call(PATH, {"reliability": 0.9, "confidence": 0.19})["units"] == 2
    assert call(PATH, {"reliability": 0.1, "confidence": 0.999})["units"] == 3


@pytest.mark.parametrize("sought", ["reliability", "confidence", "units", "test_time"])
def test_each_value_of_a_weibull_plan_follows_from_the_others(sought):
    plan = {"reliability": 0.93, "units": 25, "test_time": 180}
    plan["confidence"] = stats.binom.sf(2, 25, 1 - 0.93 ** (1.8**1.7))
    result = call(PATH, WEIBULL | {name: value for name, value in plan.items() if name != sought})
    assert result["solved_for"] == sought and result[sought] == pytest.approx(plan[sought], rel=1e-9)


@pytest.mark.parametrize("sought", ["mtbf", "confidence", "total_time"])
def test_each_value_of_an_mtbf_plan_follows_from_the_others(sought):
    plan = {"mtbf": 500, "confidence": 0.8, "total_time": 250 * stats.chi2.ppf(0.8, 8)}
    result = call(PATH, {"allowed_failures": 3} | {name: value for name, value in plan.items() if name != sought})
    assert result[sought] == pytest.approx(plan[sought], rel=1e-9)


def test_an_mtbf_plan_is_spread_over_whole_units():
    result = call(PATH, {"mtbf": 1000, "confidence": 0.9, "test_time": 500, "good_mtbf": 4000})
    assert (result["units"], result["total_time"]) == (5, 2500)
    assert result["achieved_confidence"] == pytest.approx(1 - math.exp(-2.5))
    assert result["pass_probability"] == pytest.approx(math.exp(-2500 / 4000))


def test_a_weibull_model_is_its_shape_and_is_the_good_product():
    body = {"reliability": 0.9, "mission_time": 100, "units": 20, "allowed_failures": 2}
    result = call(PATH, {**body, "model": {"distribution": "weibull", "parameters": {"shape": 1.7, "scale": 900}}})
    assert result["test_time"] == pytest.approx(call(PATH, {**body, "shape": 1.7})["test_time"])
    failed = stats.weibull_min.cdf(result["test_time"], 1.7, scale=900)
    assert result["pass_probability"] == pytest.approx(stats.binom.cdf(2, 20, failed))


@pytest.mark.parametrize(("name", "sigma"), [("lognormal", 0.6), ("normal", 15)])
def test_another_model_keeps_its_spread(name, sigma):
    model = {"distribution": name, "parameters": {"mu": 6 if name == "lognormal" else 150, "sigma": sigma}}
    result = call(PATH, {"model": model, "reliability": 0.95, "mission_time": 100, "units": 10})
    shift = sigma * (stats.norm.isf(0.05**0.1) - stats.norm.isf(0.95))
    assert result["test_time"] == pytest.approx(100 * math.exp(shift) if name == "lognormal" else 100 + shift)


def test_a_model_that_cannot_fail_in_the_mission_can_still_fail_the_longer_test():
    model = {"distribution": "weibull_3p", "parameters": {"shape": 2, "scale": 300, "location": 150}}
    result = call(PATH, {"model": model, "reliability": 0.9, "mission_time": 100, "test_time": 180})
    assert result["pass_probability"] == pytest.approx(math.exp(-0.01 * result["units"]))


def test_the_operating_characteristic():
    result = call(PATH, {**WEIBULL, "reliability": 0.9, "test_time": 150})
    assert len(result["operating_characteristic"]) == 21
    for row in result["operating_characteristic"]:
        failed = 1 - row["reliability"] ** (1.5**1.7)
        assert row["pass_probability"] == pytest.approx(stats.binom.cdf(2, result["units"], failed))


def test_the_smallest_plan_that_holds_both_risks():
    result = call(PATH, {"reliability": 0.9, "confidence": 0.9, "good_reliability": 0.97, "pass_probability": 0.9})
    assert (result["units"], result["allowed_failures"]) == next(
        (units, allowed)
        for units in range(1, 200)
        for allowed in range(6)
        if stats.binom.cdf(allowed, units, 0.1) <= 0.1 and stats.binom.cdf(allowed, units, 0.03) >= 0.9
    )


@pytest.mark.parametrize(
    ("body", "code", "pointer"),
    [
        ({}, "invalid_request", ""),
        ({"reliability": 0.9, "confidence": 0.9, "units": 5}, "invalid_request", ""),
        ({"reliability": 0.9, "test_time": 5}, "invalid_request", "/test_time"),
        ({"reliability": 0.9, "shape": 2, "units": 5}, "invalid_request", "/mission_time"),
        ({"reliability": 0.9, "mtbf": 5}, "invalid_request", "/reliability"),
        ({"units": 2, "allowed_failures": 2}, "invalid_request", "/allowed_failures"),
        ({"reliability": 1 - 1e-14}, "not_estimable", ""),
        ({"reliability": 0.9, "good_reliability": 0.8, "pass_probability": 0.9}, "not_estimable", ""),
    ],
)
def test_refusals(body, code, pointer):
    problem = refusal(PATH, body)
    assert (problem.code, problem.errors[0].pointer) == (code, pointer)


@pytest.mark.parametrize(("a", "b", "failures"), [(18.5, 1.2, 1), (0.5, 0.5, 0), (3, 7, 4), (900, 2, 2)])
def test_a_prior_gives_the_posterior_s_confidence_whatever_is_sought(a, b, failures):
    def posterior(units):
        return stats.beta(a + units - failures, b + failures)

    body = {"prior": {"a": a, "b": b}, "allowed_failures": failures}
    plan = call(PATH, body | {"reliability": 0.9, "confidence": 0.8})
    units = next(n for n in range(failures + 1, 999) if posterior(n).sf(0.9) >= 0.8)
    assert (plan["units"], plan["achieved_confidence"]) == (units, pytest.approx(posterior(units).sf(0.9)))
    assert plan["consumer_risk"] == pytest.approx(stats.binom.cdf(failures, units, 0.1))
    assert plan["prior_confidence"] == pytest.approx(stats.beta.sf(0.9, a, b))
    assert ("leans_on_prior" in warning_codes(plan)) == (a > 10)
    assert call(PATH, body | {"units": 30, "reliability": 0.9})["confidence"] == pytest.approx(posterior(30).sf(0.9))
    assert call(PATH, body | {"units": 30, "confidence": 0.8})["reliability"] == pytest.approx(posterior(30).ppf(0.2))


def test_a_prior_shortens_the_plan_that_a_good_product_passes():
    body = {"reliability": 0.9, "confidence": 0.9, "good_reliability": 0.97, "pass_probability": 0.9}
    plan = call(PATH, body | {"prior": {"a": 20, "b": 1}})
    assert stats.binom.cdf(plan["allowed_failures"], plan["units"], 0.03) >= 0.9
    assert stats.beta.sf(0.9, 20 + plan["units"] - plan["allowed_failures"], 1 + plan["allowed_failures"]) >= 0.9
    assert plan["units"] < call(PATH, body)["units"]


LOGNORMAL = {"model": {"distribution": "lognormal", "parameters": {"mu": 9, "sigma": 0.7}}, "mission_time": 1000}


@pytest.mark.parametrize("form", [{"shape": 2, "mission_time": 1000}, LOGNORMAL, {"mtbf": 500}])
def test_a_prior_is_refused_where_the_plan_is_not_binomial(form):
    assert refusal(PATH, form | {"units": 5, "prior": {"a": 9, "b": 1}}).errors[0].pointer == "/prior"


@pytest.mark.parametrize(
    "body",
    [
        *(
            form | known
            for form in ({"shape": 2, "mission_time": 1000}, LOGNORMAL)
            for known in (
                {"reliability": 0.9, "units": 8},
                {"reliability": 0.9, "test_time": 1400},
                {"units": 8, "test_time": 1400},
                {"reliability": 0.9, "units": 8, "test_time": 1400},
            )
        ),
        {"reliability": 0.9, "mission_time": 700},
        {"reliability": 0.9, "mission_time": 700, "prior": {"a": 9, "b": 1}},
        {"mtbf": 500},
        {"mtbf": 500, "units": 4},
        {"mtbf": 500, "test_time": 140},
        {"total_time": 2100},
        {"mtbf": 500, "units": 4, "test_time": 140},
        {"mtbf": 500, "good_mtbf": 1500, "pass_probability": 0.9},
    ],
)
def test_acceleration_divides_the_test_s_times_and_changes_nothing_else(body):
    clock = {name: body[name] / 7 for name in ("test_time", "total_time") if name in body}
    plain, fast = call(PATH, body), call(PATH, body | clock | {"acceleration_factor": 7})
    for name in ("test_time", "total_time"):
        assert fast[name] == (plain[name] and pytest.approx(plain[name] / 7))
    for name in ("units", "allowed_failures", "reliability", "mtbf", "achieved_confidence", "pass_probability"):
        assert fast.get(name) == pytest.approx(plain.get(name))


def test_acceleration_with_no_time_to_shorten_is_noticed():
    assert warning_codes(call(PATH, {"reliability": 0.9, "acceleration_factor": 7})) == {"unused_member"}
