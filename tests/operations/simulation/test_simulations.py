import numpy as np
import pytest
from scipy import stats

from service.operations.registry import OPERATIONS
from service.reliability.simulation.trials import Trial
from tests.support import call, refusal, warning_codes

PATH = "/v1/simulations"
EXPONENTIAL = {"distribution": "exponential", "parameters": {"rate": 0.01}}
WEIBULL = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 100}}
# Each with the share of WEIBULL's units that fail under it.
PLANS = [
    ({"type": "none"}, 1),
    ({"type": "type_1", "time": 100}, 1 - np.exp(-1)),
    ({"type": "type_2", "failures": 10}, 1 / 3),
    ({"type": "random", "model": WEIBULL}, 1 / 2),
    ({"type": "inspection", "times": [40, 70, 100]}, 1 - np.exp(-1)),
]


def test_an_exponential_under_type_2_matches_its_exact_law():
    censoring = {"type": "type_2", "failures": 8}
    body = {"model": EXPONENTIAL, "units": 10**9, "censoring": censoring, "replications": 40_000}
    (found,) = call(PATH, body)["methods"]
    rate, reach = found["parameters"]["rate"], np.exp(stats.norm.ppf(0.975) / np.sqrt(8))
    assert rate["bias"] == pytest.approx(0.01 / 7, abs=4 * rate["bias_standard_error"])
    assert found["mean_life"]["root_mean_squared_error"] == pytest.approx(100 / np.sqrt(8), rel=0.02)
    covered = np.diff(stats.gamma(8).cdf([8 / reach, 8 * reach]))[0]
    assert rate["coverage"] == pytest.approx(covered, abs=4 * rate["coverage_standard_error"])


@pytest.mark.parametrize(("censoring", "share"), PLANS)
@pytest.mark.parametrize("choices", [{}, {"bounds": "wald", "sides": "lower", "fixed": {"shape": 2}}])
def test_arrays_give_what_single_fits_give(censoring, share, choices, monkeypatch):
    body = {"model": WEIBULL, "units": 30, "censoring": censoring, "replications": 60, "times": [0, 50], **choices}
    together = call(PATH, {**body, "confidence": 0.7})
    monkeypatch.setattr(Trial, "batched", False)
    (fast,), (alone,) = together["methods"], call(PATH, {**body, "confidence": 0.7})["methods"]
    assert together["mean_failures"] == pytest.approx(30 * share, abs=1.2)
    assert fast["parameters"]["scale"] == pytest.approx(alone["parameters"]["scale"], rel=1e-5)
    for name in ("quantiles", "reliability"):
        for ours, theirs in zip(fast[name], alone[name], strict=True):
            assert ours == pytest.approx(theirs, rel=1e-5)


def test_a_wrong_family_is_judged_against_the_true_lives():
    body = {"model": WEIBULL, "distribution": "exponential", "units": 200, "replications": 20, "probabilities": [0.1]}
    (found,) = call(PATH, body)["methods"]
    (life,) = found["quantiles"]
    assert found["parameters"] == {} and life["coverage"] == 0
    assert life["true_value"] == pytest.approx(100 * np.sqrt(-np.log(0.9)))


def test_failed_fits_are_counted_and_progress_rises():
    body = {"model": EXPONENTIAL, "units": 5, "censoring": {"type": "type_1", "time": 20}, "replications": 5000}
    operation, seen = OPERATIONS[PATH], []
    found = operation.answer(operation.load(body)[0], seen.append)
    assert found["methods"][0]["failed_fits"] == pytest.approx(5000 / np.e, rel=0.06)
    assert "failed_fits" in warning_codes(found)
    assert len(seen) > 1 and seen == sorted(seen) and seen[-1] == 1


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({"censoring": {"type": "type_1"}}, "/censoring/time"),
        ({"censoring": {"type": "none", "failures": 3}}, "/censoring/failures"),
        ({"censoring": {"type": "type_2", "failures": 11}}, "/censoring/failures"),
        ({"censoring": {"type": "inspection", "times": [2, 1]}}, "/censoring/times"),
        ({"methods": ["mle", "graphical"]}, "/methods/1"),
        ({"bounds": "bootstrap", "fit_replications": 2}, "/fit_replications"),
        ({"units": 10**12}, "/units"),
        (
            {"model": {"distribution": "weibull_defective", "parameters": {"proportion": 0.5, "shape": 1, "scale": 1}}},
            "/censoring",
        ),
    ],
)
def test_refusals(members, pointer):
    assert refusal(PATH, {"model": WEIBULL, "units": 10, **members}).errors[0].pointer == pointer


@pytest.mark.parametrize(
    ("name", "extra", "key"),
    [("weibull_mixture", {"proportion_1": 0.5}, "scale_1"), ("weibull_competing", {}, "shape_1")],
)
def test_parts_in_another_order_than_a_fits_are_refused(name, extra, key):
    parameters = {"shape_1": 5, "scale_1": 120, "shape_2": 1.5, "scale_2": 20, **extra}
    body = {"model": {"distribution": name, "parameters": parameters}, "units": 50, "replications": 2}
    assert f"/model/parameters/{key}" in refusal(PATH, body).detail
    assert call(PATH, {**body, "distribution": "weibull"})["methods"][0]["fitted"] == 2


def test_a_negative_b_life_is_estimated_as_negative():
    truth = {"distribution": "weibull_3p", "parameters": {"shape": 3, "scale": 100, "location": -10}}
    body = {"model": truth, "units": 400, "replications": 4, "probabilities": [1e-5]}
    (life,) = call(PATH, body)["methods"][0]["quantiles"]
    assert life["true_value"] < 0 and life["mean"] < 0
