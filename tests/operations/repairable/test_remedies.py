"""Each way out of a refusal or a warning is offered, and settles it when applied."""

import numpy as np
import pytest

from tests.remedies import offered

FLEET = [{"events": [410, 700, 1010, 1180, 1420, 1530, 1745, 1860], "end": 1950}, {"events": [520, 745], "end": 900}]
LATE = [{"start": 100, "events": [101, 102, 104, 110], "end": 1000}]
COUNTS = [{"start": 0, "end": 250, "count": 21}, {"start": 250, "end": 500, "count": 12}]
BURST = [{"events": [*range(10, 400, 40), *range(400, 460), *range(500, 1000, 40)], "end": 1000}]
WEAR = [{"events": (100 * np.arange(1, 40) ** 0.3).tolist(), "end": 302}]
NORMAL = {"distribution": "normal", "parameters": {"mu": 1, "sigma": 2}}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"systems": [{"events": [], "end": 50}]}, ["process=constant"]),
        ({"systems": [{"events": [50]}]}, ["process=constant"]),
        ({"systems": LATE}, ["process=log_linear"]),
        ({"systems": LATE, "process": "kijima_1"}, ["process=power_law"]),
        ({"systems": [{"events": [5], "end": 9}], "process": "kijima_2"}, ["process=power_law", "process=constant"]),
        ({"systems": [{"events": [], "end": 9}], "process": "kijima_2"}, ["process=constant"]),
        ({"systems": [{"events": [10, 20, 30, 40]}], "process": "kijima_1"}, ["process=power_law"]),
        ({"systems": WEAR, "process": "kijima_1", "horizon": 1e7}, ["horizon?", "process=power_law"]),
        ({"systems": FLEET, "horizon": 5000}, ["horizon?"]),
        ({"systems": BURST}, ["process?"]),
        ({"systems": [system | {"group": "a"} for system in FLEET], "reference": "b"}, ["reference?"]),
    ],
)
def test_recurrences(body, expected):
    assert offered("/v1/recurrences", body) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"failures": [], "end_time": 90}, ["/v1/test-plans/demonstration"]),
        ({"failures": [4, 15, 31], "end_time": 20}, ["end_time?"]),
        ({"intervals": COUNTS, "bounds": "crow"}, ["bounds=fisher"]),
        ({"systems": FLEET, "bounds": "crow"}, ["bounds=fisher"]),
        ({"systems": LATE}, ["/v1/recurrences"]),
        ({"failures": [n * n for n in range(1, 16)], "bounds": "fisher"}, ["bounds=crow"]),
        # With so few failures the warning would remain under Crow's bounds.
        ({"failures": [1, 4, 9], "bounds": "fisher"}, []),
    ],
)
def test_growth(body, expected):
    assert offered("/v1/growth", body) == expected


def test_maintenance_asks_for_a_model_of_positive_lives():
    assert offered("/v1/maintenance", {"model": NORMAL, "preventive_cost": 1, "failure_cost": 9}) == ["model?"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [({"mtbf": 90}, ["mttr?"]), ({"mtbf": 90, "mttr": 5, "mean_down_time": 2}, ["mean_down_time?"])],
)
def test_availability(body, expected):
    assert offered("/v1/availability", body) == expected
