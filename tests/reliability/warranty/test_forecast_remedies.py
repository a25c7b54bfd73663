"""The remedies that the mathematics of forecasts and shape trends offers."""

import numpy as np
import pytest

from tests.operations.warranty.test_combined_features import FORECASTS, fleet
from tests.remedies import apply_remedies

TRENDS = "/v1/warranty/shape-trends"
BODY = fleet()[0]
RETURNED = [
    {"sale_date": "2025-01-01", "return_date": str(day)}
    for day in np.arange("2025-01-05", "2025-07-01", 2, dtype="datetime64[D]")
]
UNEVEN = [
    lot | {"returns": [count * (1 + index % 2) for count in lot["returns"]]} for index, lot in enumerate(BODY["lots"])
]
RECORDS = [*RETURNED, {"sale_date": "2025-01-01", "quantity": 5000}]


@pytest.mark.parametrize(
    ("code", "body"),
    [
        ("overdispersed", BODY | {"lots": UNEVEN, "interval": "poisson"}),
        ("retirement_not_forecast", fleet(lease=9)[0] | {"interval": "poisson"}),
        ("records_end_early", {"records": RECORDS, "as_of": "2025-10-31", "horizon": 3}),
    ],
)
def test_the_value_that_a_warning_offers_settles_it(code, body):
    [applied] = (one for one in apply_remedies(FORECASTS, body) if one.question["code"] == code)
    assert code not in [warning["code"] for warning in applied.answer["warnings"]]


@pytest.mark.parametrize(
    ("path", "body", "offered"),
    [
        (FORECASTS, BODY | {"service_delay": 1}, {"service_delay", "reporting_delay"}),
        (FORECASTS, BODY | {"lots": [{"shipped": 9, "returns": [1]}] * 3, "horizon": 1}, {"warranty_length"}),
        (FORECASTS, {"lots": [{"shipped": 9, "returns": [0]}], "horizon": 1}, {"model", "prior", "/v1/fits"}),
        (FORECASTS, {"records": RETURNED, "as_of": "2025-06-30", "horizon": 1}, {"/v1/warranty/reserves"}),
        (TRENDS, {"shapes": [{"time": 3, "shape": 0.5}], "b": 0.1}, {"b"}),
        (TRENDS, {"shapes": [{"time": 3, "shape": 0.5}, {"time": 24, "shape": 0.45}], "b": 25}, {FORECASTS}),
    ],
)
def test_a_choice_that_only_the_caller_can_make_is_named(path, body, offered):
    assert offered <= {one.remedy.get("ask") or one.remedy.get("path") for one in apply_remedies(path, body)}


def test_a_poor_fit_to_lots_asks_for_another_distribution():
    returns = [200, 10, 10, 10, 10, 10, 10, 10, 200, 200]
    body = {"lots": [{"shipped": 1000, "returns": returns[:age]} for age in (10, 9, 8)], "horizon": 2}
    applied = apply_remedies(FORECASTS, body | {"interval": "poisson", "distribution": "weibull"})
    assert [one.remedy.get("ask") for one in applied if one.question.get("code") == "poor_fit"] == ["distribution"]
