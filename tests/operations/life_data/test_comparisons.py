import numpy as np
import pytest
from scipy import stats

from service.reliability.nonparametric import turnbull
from tests.support import call, refusal, warning_codes

PATH = "/v1/comparisons"
LIVES = stats.lognorm(0.9, scale=50).ppf((np.arange(200) + 0.5) / 200)
DATA = {"failures": LIVES}


def test_the_true_family_wins_and_each_entry_is_the_fit_itself():
    found = call(PATH, {"data": DATA})
    best, criteria = found["ranking"][0], np.array([entry["aicc"] for entry in found["ranking"]])
    fit = call("/v1/fits", {"data": DATA, "distribution": "lognormal"})
    assert all(best[name] == fit[name] for name in fit if name not in ("settings", "version", "model_version"))
    assert (np.diff(criteria) >= 0).all()
    assert best["weight"] == pytest.approx(1 / np.exp((criteria[0] - criteria) / 2).sum())
    assert ("normal", "negative_lives") in [(entry["distribution"], entry["code"]) for entry in found["skipped"]]
    assert len(call(PATH, {"data": DATA, "distributions": ["normal", "gamma"]})["ranking"]) == 2


def test_methods_side_by_side_with_their_mape():
    counts = np.array([30, 52, 61, 857])
    data = {"intervals": [{"start": i, "end": i + 1 if i < 3 else None, "count": int(n)} for i, n in enumerate(counts)]}
    prior = {"shape": {"distribution": "exponential", "mean": 2}}
    found = call(PATH, {"data": data, "methods": ["rrx", "lindley", "mle", "graphical"], "prior": prior})
    assert found["ranking"][0]["method"] == "mle" and len(found["ranking"]) == 3
    assert found["skipped"][0]["method"] == "graphical"
    for entry in found["ranking"]:
        shape, scale = entry["model"]["parameters"].values()
        ratio = stats.weibull_min(shape, scale=scale).cdf([1, 2, 3]) / (counts.cumsum()[:3] / 1000)
        assert entry["mape"] == pytest.approx(np.abs(ratio - 1).mean())


def test_modes_do_not_enter_a_likelihood_that_is_ranked():
    lives = np.append(stats.weibull_min(0.6, scale=30).ppf(np.arange(1, 20) / 24), np.linspace(90, 120, 25)).tolist()
    body = {"distributions": ["weibull", "weibull_competing"]}
    labelled = [{"time": time, "mode": "wear" if time >= 90 else "early"} for time in lives]
    plain, found = (call(PATH, {**body, "data": {"failures": rows}}) for rows in (lives, labelled))
    assert found["ranking"] == plain["ranking"] and "modes_ignored" in warning_codes(found)


def test_thin_and_awkward_data():
    tiny = call(PATH, {"data": {"failures": [50, 51, 53]}})
    assert tiny["settings"]["criterion"] == "aic" and {"too_few_units", "close_call"} <= warning_codes(tiny)
    at_zero = call(PATH, {"data": {"failures": [0, 4, 6, 9, 15]}})
    assert len(at_zero["ranking"]) == 3 and len(at_zero["skipped"]) == 5
    assert refusal(PATH, {"data": {"suspensions": [4]}}).code == "not_estimable"


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({"distributions": ["gamma", "gamma"]}, "/distributions/1"),
        ({"method": "mle", "methods": ["rrx"]}, "/methods"),
        ({"methods": ["graphical"]}, "/methods"),
        ({"fixed": {"shape": 2}}, "/fixed"),
        ({"bounds": "bootstrap", "replications": 3}, "/replications"),
    ],
)
def test_refusals(members, pointer):
    assert refusal(PATH, {"data": DATA, **members}).errors[0].pointer == pointer


def test_the_ranking_stands_without_a_nonparametric_estimate(monkeypatch):
    monkeypatch.setattr(turnbull, "MOST_ITERATIONS", 0)
    data = {"intervals": [[0, 6], [3, 9], [4, 12], [8, 14], [10, 18], [13, 20]], "suspensions": [15, 24, 24]}
    assert refusal("/v1/survival-curves", {"data": data}).code == "not_estimable"
    found = call(PATH, {"data": data, "distributions": ["weibull"]})
    assert found["ranking"][0]["mape"] is None and "undefined_value" in warning_codes(found)


@pytest.mark.parametrize("path", [PATH, "/v1/survival-curves", "/v1/fits"])
def test_pooled_stresses_are_named(path):
    rows = [{"time": time, "stress": 1 + (time < 100)} for time in (10, 14, 19, 25, 200, 260, 330, 500)]
    assert "mixed_stresses" in warning_codes(call(path, {"data": {"failures": rows}}))
    assert "mixed_stresses" not in warning_codes(call(path, {"data": {"failures": rows[:4]}}))


def test_a_winner_far_beyond_the_data_or_with_no_rival_is_named():
    early = {"failures": [5, 9, 14, 20, 22, 31, 35, 36, 41, 44], "suspensions": [{"time": 48, "count": 5000}]}
    once = {"intervals": [{"start": 0, "end": 100, "count": 400}], "suspensions": [{"time": 100, "count": 600}]}
    cautions = {"extrapolation", "no_rival"}
    found = [warning_codes(call(PATH, {"data": data})) & cautions for data in (early, once, DATA)]
    assert found == [{"extrapolation"}, {"no_rival"}, set()]
