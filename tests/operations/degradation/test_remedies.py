"""Each way out of a refusal or a warning is offered, and settles it when applied."""

import numpy as np
import pytest

from tests.remedies import offered
from tests.support import refusal

PATH = "/v1/degradations"
TIMES = np.arange(12.0)
THRESHOLD = ["threshold?", "initial_value?"]


def units(*paths, times=TIMES):
    return {"units": [{"times": times, "values": path} for path in paths], "threshold": 20}


def wear(rates=(1,) * 8, power=1.0):
    steps = np.random.default_rng(3).gamma(20, 0.05, (len(rates), TIMES.size - 1)) * np.array(rates)[:, None]
    return units(*np.pad(steps.cumsum(1), ((0, 0), (1, 0))) ** power)


ONE_UNIT = units([0, 1, 3, 2.5, 5], times=[0, 1, 2, 3, 4])


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (wear() | {"threshold": 0}, THRESHOLD),
        (wear() | {"threshold": -5}, THRESHOLD),
        (wear() | {"threshold": -5, "method": "wiener"}, THRESHOLD),
        (wear() | {"path": "exponential"}, ["path=linear"]),
        (wear() | {"method": "wiener", "bounds": "bootstrap"}, ["bounds=fisher", "method=pseudo_failures"]),
        (wear() | {"method": "wiener", "path": "power"}, ["method=pseudo_failures"]),
        (wear(np.linspace(0.5, 2, 8)) | {"method": "wiener"}, ["method=pseudo_failures"]),
        (wear(power=1.3), ["path?"]),
        (units([0, 1, 2], times=[0, 1, 1]) | {"method": "wiener"}, ["method=pseudo_failures"]),
        (units([0, 1, 3], times=[1, 2, 3]) | {"method": "wiener"}, ["initial_value?"]),
        (ONE_UNIT, ["method=wiener"]),
        (ONE_UNIT | {"bounds": "likelihood_ratio"}, ["method=wiener&bounds=fisher"]),
        (ONE_UNIT | {"method": "gamma_process"}, ["method=wiener"]),
    ],
)
def test_remedies(body, expected):
    assert offered(PATH, body) == expected


def test_a_failed_fit_gives_its_cause_without_advice_that_this_route_cannot_take():
    detail = refusal(PATH, ONE_UNIT).detail
    assert "the spread of lives cannot be estimated. Send more units" in detail
    assert "`fixed`" not in detail
