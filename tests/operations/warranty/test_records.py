from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from service.operations.warranty.examples import RECORDS
from service.operations.warranty.records_field import RecordsField
from tests.support import call, refusal, warning_codes

FORECASTS, SCREENINGS = "/v1/warranty/forecasts", "/v1/warranty/screenings"
START, AS_OF = date(2024, 12, 2), date(2025, 8, 31)  # a Monday, and a Sunday
PERIOD_OF = {
    "month": lambda day: (day.year - 2024) * 12 + day.month - 12,
    "week": lambda day: (day - START).days // 7,
    "day": lambda day: (day - START).days,
}
FAULTY = [
    {"serial": "A", "sale_date": "2025-01-05", "return_date": None},
    {"serial": "A", "sale_date": "2025-01-05", "return_date": "2025-02-01"},
    {"serial": 7, "sale_date": "2025-03-02", "return_date": "2025-02-02"},
    {"sale_date": "2025-02-30"},
    {"sale_date": "2025-02-03", "return_date": "soon"},
    {"sale_date": "2025-04-01"},
    {"sale_date": "2025-02-03", "return_date": "2025-04-01"},
]


@pytest.mark.parametrize(("period", "next_label"), [("month", "2025-09"), ("week", "2025-W36"), ("day", "2025-09-01")])
def test_records_agree_with_their_lots(period, next_label):
    random, number = np.random.default_rng(0), PERIOD_OF[period]
    sales = [START, *(START + timedelta(int(days)) for days in random.integers(0, 250, 1500))]
    units = [(sold, sold + timedelta(int(900 * random.weibull(1.3)))) for sold in sales]
    records = [
        {"sale_date": sold.isoformat(), "return_date": back.isoformat() if back <= AS_OF else None}
        for sold, back in units
    ]
    shipped, cells = Counter(map(number, sales)), Counter((number(sold), number(back)) for sold, back in units)
    lots = [
        {"shipped": shipped[lot], "returns": [cells[lot, when] for when in range(lot, number(AS_OF) + 1)]}
        for lot in range(max(shipped) + 1)
    ]
    result = call(FORECASTS, {"records": records, "as_of": AS_OF.isoformat(), "period": period, "horizon": 2})
    assert result["total"] == call(FORECASTS, {"lots": lots, "horizon": 2})["total"]
    assert result["periods"][0]["period"] == next_label


def test_an_unfinished_period_is_forecast_whole():
    later = [{"sale_date": "2025-04-02", "quantity": 300}, {"sale_date": "2025-01-09", "return_date": "2025-04-03"}]
    partial = call(FORECASTS, {"records": RECORDS + later, "as_of": "2025-04-10", "interval": "poisson"})
    body = {"records": [*RECORDS, {"sale_date": "2025-01-09"}], "as_of": "2025-03-31", "future_shipments": [300]}
    assert partial["total"] == pytest.approx(call(FORECASTS, body | {"interval": "poisson"})["total"])
    assert "partial_period" in warning_codes(partial)


def test_a_screening_lists_plain_errors():
    result = call(SCREENINGS, {"records": FAULTY + RECORDS, "as_of": "2025-03-31"})
    assert [(error["row"], error["code"]) for error in result["record_errors"]] == [
        (1, "repeated_serial"),
        (3, "return_before_sale"),
        (4, "unreadable_sale_date"),
        (5, "unreadable_return_date"),
        (6, "sale_after_as_of"),
        (7, "return_after_as_of"),
    ]
    assert call(SCREENINGS, {"records": RECORDS, "as_of": "2025-03-31"})["record_errors"] == []
    assert len(call(SCREENINGS, {"records": FAULTY[2:5], "as_of": "2025-03-31"})["record_errors"]) == 3


def test_a_forecast_refuses_plain_errors_or_drops_them():
    body = {"records": FAULTY + RECORDS, "as_of": "2025-03-31", "interval": "poisson"}
    assert [error.pointer for error in refusal(FORECASTS, body).errors] == [
        "/records/0/serial",
        "/records/2/return_date",
        "/records/3/sale_date",
        "/records/4/return_date",
    ]
    dropped = call(FORECASTS, body | {"on_record_error": "drop"})
    sound = [FAULTY[1], {"sale_date": "2025-02-03"}, *RECORDS]
    assert dropped["total"] == call(FORECASTS, body | {"records": sound})["total"]
    assert {"records_dropped", "records_after_as_of"} <= warning_codes(dropped)


@pytest.mark.parametrize(
    ("body", "status", "pointer"),
    [
        ({"records": RECORDS, "as_of": "31/03/2025"}, 422, "/as_of"),
        ({"records": [RECORDS[0], {"sale_date": 45000}]}, 422, "/records/1/sale_date"),
        ({"records": [RECORDS[0] | {"quantity": 1.5}]}, 422, "/records/0/quantity"),
        ({"records": [RECORDS[0] | {"sold": 1}]}, 422, "/records/0/sold"),
        ({"records": [RECORDS[0], 3]}, 422, "/records/1"),
        ({"records": [RECORDS[0], {"sale_date": "0025-01-01"}]}, 413, "/records/1/sale_date"),
    ],
)
def test_refusals_name_the_place(body, status, pointer):
    problem = refusal(FORECASTS, {"as_of": "2025-03-31"} | body)
    assert (problem.status, problem.errors[0].pointer) == (status, pointer)


@pytest.mark.parametrize("route", ["forecasts", "shape-trends"])
@pytest.mark.parametrize("as_of", ["2024-01-01", "2025-01-15"])
def test_records_with_no_whole_period_are_not_estimable(route, as_of):
    assert refusal(f"/v1/warranty/{route}", {"records": RECORDS, "as_of": as_of}).code == "not_estimable"


@pytest.mark.parametrize("stem", ["", "SN-", "x" * 7, "x" * 15, "é" * 40])
def test_serials_repeat_only_where_every_letter_does(stem):
    serials = [f"{stem}{ending}" for ending in ("1", "10", "2", "1\0", "01")]

    def units(serials):
        return RecordsField().deserialize([{"sale_date": "2025-01-01", "serial": serial} for serial in serials]).unit

    distinct = units([*serials, None, None])
    assert distinct is None or len(set(distinct)) == 7
    repeated = units([*serials, None, None, serials[1]])
    assert (len(set(repeated)), repeated[1]) == (7, repeated[-1])
