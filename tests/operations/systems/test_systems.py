import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/systems"


def model(name, covariance=None, **parameters):
    return {"model": {"distribution": name, "parameters": parameters, "covariance": covariance}}


def block(members, share, counts):
    members = [{**member, "count": count} for member, count in zip(members, counts, strict=False)]
    return {"k_of_n": {"k": 1 + round(share * (sum(member["count"] for member in members) - 1)), "of": members}}


leaves = st.one_of(st.floats(0.01, 0.99), st.sampled_from([0, 1])).map(lambda value: {"reliability": value})
trees = st.recursive(
    leaves,
    lambda inner: st.builds(
        block, st.lists(inner, min_size=1, max_size=4), st.floats(0, 1), st.lists(st.integers(1, 2), min_size=4)
    ),
    max_leaves=6,
)


def units_of(node, pointer="/system"):
    if "reliability" in node:
        return [(pointer, node["reliability"])]
    members = enumerate(node["k_of_n"]["of"])
    return [unit for i, member in members for unit in units_of(member, f"{pointer}/k_of_n/of/{i}") * member["count"]]


def works(node, states):
    if "reliability" in node:
        return next(states)
    members = node["k_of_n"]["of"]
    return sum(1 * works(member, states) for member in members for _ in range(member["count"])) >= node["k_of_n"]["k"]


def enumerated(system, reliabilities):
    states = np.array(list(itertools.product([False, True], repeat=len(reliabilities))))
    return np.where(states, reliabilities, 1 - np.array(reliabilities)).prod(1) @ works(system, iter(states.T))


@given(trees)
def test_against_every_state_of_a_small_system(system):
    pointers, values = zip(*units_of(system), strict=True)
    assume(len(values) <= 10)
    result = call(PATH, {"system": system})
    assert result["reliability"] == pytest.approx(enumerated(system, values), abs=1e-13)
    assert {row["pointer"] for row in result["importance"]} == set(pointers)
    for row in result["importance"]:
        unit = pointers.index(row["pointer"])
        failed, perfect = (enumerated(system, [*values[:unit], state, *values[unit + 1 :]]) for state in (0, 1))
        assert row["copies"] == pointers.count(row["pointer"])
        assert row["birnbaum"] == pytest.approx(perfect - failed, abs=1e-11)
        assert row["improvement_potential"] == pytest.approx(perfect - result["reliability"], abs=1e-11)


def test_digits_are_kept_near_zero_and_one():
    nearly_perfect = {"series": [{"parallel": [{"reliability": 0.75, "count": 100}], "count": 3}]}
    result = call(PATH, {"system": nearly_perfect})
    assert result["unreliability"] == pytest.approx(3 * 0.25**100, rel=1e-12, abs=0)
    assert result["importance"][0]["criticality"] == pytest.approx(1 / 3)
    hopeless = {"parallel": [{"series": [{"reliability": 0.25, "count": 100}], "count": 3}]}
    assert call(PATH, {"system": hopeless})["reliability"] == pytest.approx(3 * 0.25**100, rel=1e-12, abs=0)


@pytest.mark.parametrize("counts", [[5], [2, 3], [400], [150, 250], [1] * 300, [10**12], [10**11, 4 * 10**11]])
def test_the_life_of_k_of_n_exponential_parts(counts):
    total = sum(counts)
    needed = total // 2 + 1
    parts = [{**model("exponential", rate=0.5), "count": count} for count in counts]
    result = call(PATH, {"system": {"k_of_n": {"k": needed, "of": parts}}, "probabilities": [0.1]})
    assert result["mean_life"]["estimate"] == pytest.approx(
        2 * (special.psi(total + 1) - special.psi(needed)), rel=1e-8
    )
    b10 = -2 * math.log(stats.beta.isf(0.1, needed, total - needed + 1))
    assert result["quantiles"][0]["estimate"] == pytest.approx(b10, rel=1e-9)


def test_ten_thousand_unlike_weibulls_in_series_are_one_weibull():
    scales = np.random.default_rng(0).uniform(1e3, 1e5, 10_000)
    parts = [model("weibull", shape=1.5, scale=scale) for scale in scales]
    result = call(PATH, {"system": {"series": parts}, "times": [10]})
    whole = stats.weibull_min(1.5, scale=(scales**-1.5).sum() ** (-1 / 1.5))
    assert result["points"][0]["reliability"] == pytest.approx(whole.sf(10), rel=1e-12)
    assert result["mean_life"]["estimate"] == pytest.approx(whole.mean(), rel=1e-9)
    assert result["importance"][0]["pointer"] == f"/system/series/{scales.argmin()}"


def test_parts_of_different_families_with_lives_below_zero():
    system = {"series": [model("normal", mu=2, sigma=3), model("gamma", shape=2, scale=4)]}
    result = call(PATH, {"system": system, "probabilities": [0.1]})
    above = integrate.quad(lambda t: stats.norm.sf(t, 2, 3) * stats.gamma.sf(t, 2, scale=4), 0, 50)[0]
    below = integrate.quad(lambda t: stats.norm.cdf(t, 2, 3), -50, 0)[0]
    assert result["mean_life"]["estimate"] == pytest.approx(above - below)
    assert result["quantiles"][0]["estimate"] == pytest.approx(stats.norm.ppf(0.1, 2, 3))
    assert "negative_lives" in warning_codes(result)


def test_a_fixed_leaf_fails_at_once_or_never():
    parts = [{"reliability": 0.8}, model("exponential", rate=0.1)]
    series = call(PATH, {"system": {"series": parts}})
    assert series["mean_life"]["estimate"] == pytest.approx(8)
    assert [row["estimate"] for row in series["quantiles"]] == pytest.approx([0, 10 * math.log(1.6)])
    parallel = call(PATH, {"system": {"parallel": parts}})
    assert parallel["mean_life"]["estimate"] is None
    assert [row["estimate"] for row in parallel["quantiles"]] == [pytest.approx(10 * math.log(2)), None]


def test_bounds_on_one_uncertain_rate_are_its_own():
    part = {**model("exponential", [[(0.01 * 0.2) ** 2]], rate=0.01), "count": 4}
    result = call(PATH, {"system": {"series": [part]}, "times": [0, 5], "replications": 5000, "confidence": 0.9})
    factor = math.exp(0.2 * stats.norm.ppf(0.95))
    assert list(result["mean_life"].values()) == pytest.approx([25, 25 / factor, 25 * factor], rel=0.02)
    assert result["points"][0]["bounds"]["reliability"] == {"lower": 1, "upper": 1}
    bounds = result["points"][1]["bounds"]["reliability"]
    assert -np.log([bounds["lower"], bounds["upper"]]) == pytest.approx([0.2 * factor, 0.2 / factor], rel=0.02)


def test_copies_of_one_fit_err_together_and_separate_fits_do_not():
    def mean_life(parts):
        return call(PATH, {"system": {"series": parts}, "replications": 400})["mean_life"]

    part = model("exponential", [[0.04]], rate=1)
    shared = mean_life([part] * 9)
    separate = mean_life([model("exponential", [[0.04]], rate=1 + 1e-9 * index) for index in range(9)])
    assert shared == pytest.approx(mean_life([{**part, "count": 9}]))
    assert math.log(shared["upper"] / shared["lower"]) > 2 * math.log(separate["upper"] / separate["lower"])


def test_bounds_hold_the_estimate_however_many_fits_add_their_skew():
    parts = [model("weibull", [[0.25, 8], [8, 2800]], shape=2, scale=300 + index) for index in range(60)]
    result = call(PATH, {"system": {"series": parts}, "times": [10], "replications": 200})
    point, b10 = result["points"][0], result["quantiles"][0]
    assert point["bounds"]["reliability"]["lower"] < point["reliability"] < point["bounds"]["reliability"]["upper"]
    assert b10["lower"] < b10["estimate"] < b10["upper"]
    assert "biased_estimate" in warning_codes(result)


def test_limits():
    system = {"reliability": 0.9}
    for _ in range(32):
        system = {"series": [system]}
    assert call(PATH, {"system": system})["reliability"] == pytest.approx(0.9)
    assert "FIELDLIFE_MAX_DEPTH" in refusal(PATH, {"system": {"series": [system]}}).detail
    assert "FIELDLIFE_MAX_PARTS" in refusal(PATH, {"system": {"series": [{"reliability": 1}] * 100_000}}).detail


@pytest.mark.parametrize(
    ("system", "pointer"),
    [
        ({"series": []}, "/series"),
        ({"series": [{"reliability": 0.9}, {"reliability": 90}]}, "/series/1/reliability"),
        ({"paralel": [{"reliability": 0.9}]}, "/paralel"),
        ({"series": [{"reliability": 0.9}], "reliability": 0.9}, ""),
        ({"reliability": 0.9, "count": 2}, "/count"),
        ({"k_of_n": {"k": 3, "of": [{"reliability": 0.9, "count": 2}]}}, "/k_of_n/k"),
        ({"k_of_n": {"of": [{"reliability": 0.9}]}}, "/k_of_n/k"),
        ({"parallel": [{"reliability": 0.9, "count": 0}]}, "/parallel/0/count"),
        ({"series": [model("weibull", shape=-1, scale=2)]}, "/series/0/model/parameters/shape"),
        ({"model": {"distribution": "weibull", "parameters": {"shape": 1}}}, "/model/parameters/scale"),
        ({"model": 7}, "/model"),
    ],
)
def test_refusals(system, pointer):
    assert refusal(PATH, {"system": system}).errors[0].pointer == f"/system{pointer}"
