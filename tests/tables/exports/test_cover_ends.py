"""Sales that state the last day of their cover."""

from datetime import date, timedelta

import numpy as np
import orjson
import pytest

from service.tables.exports.cover_ends import covers_of
from tests.tables.exports.fleet import UNITS, reserve, text, warned
from tests.tables.exports.test_details import CLAIMED, SOLD, as_json, codes, member, reading, sales_with

LENGTHS = pytest.mark.parametrize("length", [None, "24"], ids=["inferred", "given"])
SALE_DAYS = [unit.sold for unit in UNITS]
STARTS = [unit.sold + timedelta(3 + 7 * (index % 11)) for index, unit in enumerate(UNITS)]


def years_after(day, years):
    return day.replace(year=day.year + years, day=min(day.day, 28) if day.month == 2 else day.day)


def assert_same_as_json(length, starts, years):
    starts = [day - timedelta((day.month, day.day) == (2, 29)) for day in starts]
    result = reserve({"warranty_length": length}, sales=sales_with({"Warranty End": map(years_after, starts, years)}))
    sold = [
        sale | {"service_date": day, "warranty_length": 12 * own}
        for sale, day, own in zip(SOLD, starts, years, strict=True)
    ]
    assert result["total"] == orjson.loads(as_json(sold, CLAIMED).run())["total"]
    assert not warned(result, "cover_differs")


@LENGTHS
@pytest.mark.parametrize("starts", [SALE_DAYS, STARTS], ids=["at once", "after shelf time"])
@pytest.mark.parametrize("extended", [0, 1], ids=["one cover", "some extended"])
def test_ends_give_the_reserve_of_their_starts(length, starts, extended):
    assert_same_as_json(length, starts, [2 + extended * (index % 5 == 0) for index in range(len(UNITS))])


@pytest.mark.parametrize("length", [None, "12"])
def test_goodwill_after_the_end_is_not_shelf_time(length):
    sold = [date(2023 + month // 12, month % 12 + 1, 12) for month in range(6, 30)]
    sales = text("Order,Sale Date,Qty,Warranty End", [(f"SO-{day}", day, 300, years_after(day, 1)) for day in sold])
    # Each order has 3 claims a month in cover, and as many for ten months after it.
    days = [(day, day + timedelta(15 + round(30.44 * age))) for day in sold for age in range(22)]
    claims = text("Order,Claim Date,Qty", [(f"SO-{day}", at, 3) for day, at in days if at.year < 2026])
    total = reserve({"warranty_length": length, "reporting_lag": "0"}, sales=sales, claims=claims)["total"]
    months_left = sum(max((years_after(day, 1) - date(2025, 12, 31)).days, 0) for day in sold) / 30.44
    assert total["claims"]["estimate"] == pytest.approx(3 * months_left, rel=0.2)


def test_a_blank_end_starts_at_the_sale_only_if_the_others_do():
    for starts, expected in ((SALE_DAYS, SALE_DAYS[0]), (STARTS, None)):
        found = reading(sales=sales_with({"Warranty End": [None, *(years_after(day, 2) for day in starts[1:])]}))
        assert member(found, "service_date", "sales")[:2] == [expected, starts[1]]
        assert "cover_end_missing" in codes(found)


def test_an_end_that_cannot_be_one_is_blank():
    ends = ["2099-12-31", "2001-01-01", *(years_after(day, 2) for day in SALE_DAYS[2:])]
    found = reading(sales=sales_with({"Warranty End": ends}))
    assert member(found, "service_date", "sales") == SALE_DAYS
    assert "cells_ignored" in codes(found)


def test_a_stated_start_is_kept_and_a_missing_one_is_found():
    ends = [years_after(day, 2) for day in STARTS]
    found = reading(sales=sales_with({"Warranty Start": [None, *STARTS[1:]], "Warranty End": ends}))
    assert member(found, "service_date", "sales") == STARTS


def test_another_length_in_the_request_holds_with_a_warning():
    sales = sales_with({"Warranty End": [years_after(day, 1) for day in SALE_DAYS]})
    found = reading(sales=sales)
    assert (member(found, "service_date", "sales"), member(found, "warranty_length", "sales")) == (SALE_DAYS, None)
    assert codes(found) == {"cover_differs"}


@pytest.mark.parametrize("given", [0, 24])
@pytest.mark.parametrize(("shape", "scale"), [(1, 0.5), (1, 2), (2, 1), (2, 2), (4, 1)])
@pytest.mark.parametrize("count", [200, 20_000])
def test_shelf_time_is_not_taken_for_longer_covers(given, shape, scale, count):
    spans = 24 + np.random.default_rng(1).gamma(shape, scale, count)
    assert (covers_of(spans, given) == 24).mean() > 0.995


@pytest.mark.parametrize("length", [1, 3, 9, 13, 15, 18, 24, 120])
def test_spans_that_agree_are_the_cover(length):
    assert set(covers_of(length + np.linspace(-0.05, 0.05, 30), 0)) == {length}
