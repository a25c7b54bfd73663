"""Each way out of a refusal or a warning is offered, and settles it when applied."""

import pytest

from service.operations.registry import OPERATIONS
from tests.remedies import apply_remedies, offered
from tests.support import call

OVENS, STEPS = OPERATIONS["/v1/accelerated-fits"].examples.values()
CAPACITORS, PUMPS = OPERATIONS["/v1/regressions"].examples.values()
(SUPPLIERS,) = OPERATIONS["/v1/group-comparisons"].examples.values()
# Within the range of the data.
CAPACITORS = CAPACITORS | {"at": [{"celsius": 110, "volts": 40}]}
COX = {name: value for name, value in PUMPS.items() if name != "strata"}
HOLD = "fixed.shape?"


def with_rows(body, kind, *rows):
    return body | {"data": body["data"] | {kind: [*body["data"].get(kind, []), *rows]}}


def failures(member, *rows):
    return {"data": {"failures": [{"time": time, member: value} for time, value in rows]}}


INTERVAL = {"start": 3, "end": 9, "covariates": {"seal": "lip", "rpm": 1800, "site": "north"}}
UNFAILED = {"time": 9, "covariates": {"seal": "none", "rpm": 1800, "site": "north"}}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (CAPACITORS | {"distribution": "lognormal"}, ["fixed.sigma?"]),
        (CAPACITORS | {"fixed": {"shape": 2}}, []),
        (CAPACITORS | {"stress_unit": "kelvin"}, ["stress_unit=celsius", HOLD]),
        (CAPACITORS | {"fixed": {"scale": 2}}, ["fixed?"]),
        (CAPACITORS | {"at": [{"celsius": 65, "volts": 25}]}, ["at?", HOLD]),
        (CAPACITORS | {"terms": ["volt"]}, ["terms?"]),
        (CAPACITORS | {"terms": ["volts", "volts:log"]}, ["terms?"]),
        (CAPACITORS | {"terms": ["volts*celsius"]}, ["terms?", HOLD]),
        (PUMPS | {"distribution": "weibull"}, ["distribution=cox"]),
        (PUMPS | {"strata": "sight"}, ["strata?"]),
        (PUMPS | {"fixed": {"shape": 2}}, ["distribution?"]),
        (COX | {"bounds": "likelihood_ratio"}, ["bounds=fisher", "distribution=weibull"]),
        (COX | {"times": [500]}, ["distribution=weibull"]),
        (with_rows(COX, "intervals", INTERVAL), ["distribution=weibull"]),
        # A family has no strata, so choosing one would only bring the next refusal.
        (PUMPS | {"bounds": "likelihood_ratio"}, ["bounds=fisher"]),
        (with_rows(PUMPS, "intervals", INTERVAL), []),
        (with_rows(PUMPS, "suspensions", UNFAILED), ["terms?"]),
        ({"data": {"failures": [3, 5, 9]}}, ["/v1/fits"]),
    ],
)
def test_regressions(body, expected):
    assert offered("/v1/regressions", body) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (OVENS | {"stress_unit": "celsius"}, ["stress_unit=kelvin", HOLD]),
        (OVENS | {"use_stress": -20}, ["stress_unit?"]),
        (OVENS | {"relation": "exponential", "stress_unit": "fahrenheit"}, ["relation=arrhenius", HOLD]),
        (with_rows(OVENS, "failures", {"time": 5, "stress": -4}), ["stress_unit?"]),
        (STEPS | {"use_stress": 0}, ["relation?"]),
        (OVENS | failures("stress", (5, 400), (8, 400)), ["/v1/fits"]),
        (OVENS | failures("stress", (5, 400), (8, 380)), [HOLD]),
    ],
)
def test_accelerated_fits(body, expected):
    assert offered("/v1/accelerated-fits", body) == expected


def test_the_remedy_for_celsius_taken_as_kelvin_gives_the_right_life():
    (applied, _) = apply_remedies("/v1/regressions", CAPACITORS | {"stress_unit": "kelvin"})
    assert applied.answer["predictions"] == call("/v1/regressions", CAPACITORS)["predictions"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (SUPPLIERS | {"reference": "Cole"}, ["reference?"]),
        (failures("group", (5, "a"), (8, "a")), ["/v1/fits"]),
        (failures("group", (5, "a"), (8, "a"), (6, "b")), ["distribution?"]),
    ],
)
def test_group_comparisons(body, expected):
    assert offered("/v1/group-comparisons", body) == expected
