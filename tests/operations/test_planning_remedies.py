"""The remedies of the test plans, systems and simulations, applied as a client would apply them."""

import pytest

from tests.operations.test_fit_remedies import offered
from tests.remedies import apply_remedies
from tests.support import call

DURATION, DEMONSTRATION = "/v1/test-plans/duration", "/v1/test-plans/demonstration"
SAMPLE_SIZE, SIMULATIONS = "/v1/test-plans/sample-size", "/v1/simulations"
WEAR = {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}}
FITTED = WEAR | {"covariance": [[0.01, 0], [0, 900]]}
EARLY = {"model": {"distribution": "weibull", "parameters": {"shape": 0.4, "scale": 2e7}}, "mission_time": 8760}
DEADLINE = {"model": WEAR, "failures": 8, "deadline": 600, "probability": 0.9}
STUDY = {"model": WEAR, "units": 40, "replications": 3}


@pytest.mark.parametrize(
    ("path", "body", "expected"),
    [
        (
            DURATION,
            {"model": WEAR, "table": {"units": [5], "failures": [2]}, "method": "monte_carlo"},
            [{"method": "exact"}],
        ),
        (
            DURATION,
            {"model": WEAR, "failures": 8, "cost_per_unit": 1, "cost_per_time": 99, "max_units": 9},
            ["max_units"],
        ),
        (DURATION, DEADLINE | {"method": "monte_carlo", "replications": 5}, [{"replications": "1950"}]),
        (DEMONSTRATION, {"confidence": 0.9}, ["reliability", "units"]),
        (DEMONSTRATION, {"reliability": 0.9, "test_time": 5}, ["shape"]),
        (DEMONSTRATION, {"reliability": 0.9, "good_reliability": 0.8, "pass_probability": 0.9}, ["reliability"]),
        (
            SAMPLE_SIZE,
            {"model": WEAR, "probability": 0.1, "precision": 1 + 1e-9, "test_time": 600},
            ["test_time", "precision"],
        ),
        (SAMPLE_SIZE, {"model": WEAR, "probability": 0.1, "precision": 1 + 1e-9}, ["precision"]),
        ("/v1/burn-in", EARLY | {"target_reliability": 0.99, "max_time": 10}, ["target_reliability", "max_time"]),
        ("/v1/systems", {"system": {"model": WEAR}, "bounds": "monte_carlo"}, [{"bounds": "none"}]),
        ("/v1/systems", {"system": {"model": FITTED}, "replications": 5}, [{"replications": "1950"}]),
        ("/v1/stress-strength", {"stress": WEAR, "strength": FITTED}, ["stress"]),
        (SIMULATIONS, STUDY | {"bounds": "bootstrap", "fit_replications": 5}, [{"fit_replications": "1950"}]),
        (SIMULATIONS, STUDY | {"method": "graphical"}, [{"method": "mle"}]),
        (SIMULATIONS, STUDY | {"methods": ["mle", "graphical"]}, ["methods"]),
        (SIMULATIONS, STUDY | {"methods": ["mle", "quadrature"], "bounds": "wald"}, [{"bounds": "fisher"}]),
        (SIMULATIONS, STUDY | {"censoring": {"type": "type_1", "time": 1e-3}}, ["units", "censoring", "fixed"]),
    ],
)
def test_each_way_out_is_offered_and_works(path, body, expected):
    applied = apply_remedies(path, body)
    assert offered(applied) == expected
    assert not [it for it in applied if it.answer and "errors" in it.answer]


def test_a_deadline_offers_the_units_that_it_needs():
    needed = call(DURATION, DEADLINE)["units"]
    applied = apply_remedies(DURATION, DEADLINE | {"max_units": 10})
    assert offered(applied) == [{"max_units": str(needed)}, "deadline", "failures"]
    assert applied[0].answer["units"] == needed
