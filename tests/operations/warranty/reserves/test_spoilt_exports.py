"""Exports with the faults that real ones have, against the same books without them."""

import numpy as np
import pytest

from service.operations.problems import Problem
from tests.operations.warranty.reserves.fleets import day, estimate, joined, months_left, reasons, reserve, steady
from tests.support import warning_codes


def without(body, months, product="A"):
    """Without the claims of these months back."""
    lost = {day(month)[:7] for month in months}
    return body | {
        "claims": [row for row in body["claims"] if row["product"] != product or row["date"][:7] not in lost]
    }


@pytest.mark.parametrize("months", [[1], [2, 3, 4], range(1, 8)])
def test_a_gap_in_one_products_claims_is_named_and_does_not_lower_its_reserve(months):
    body = joined(steady(months=18, cover=12), steady("B", months=18, cover=12))
    result = reserve(without(body, months))
    assert "claims_gap" in warning_codes(result) and "claims_outside_cover" not in warning_codes(result)
    first, second = (product["reserve"]["estimate"] for product in result["products"])
    assert first == pytest.approx(second, rel=0.03)


def test_a_mistyped_year_does_not_hide_a_stale_export():
    body = steady(months=18, cover=12)
    stale = without(body, range(1, 5))
    stale["claims"].append(body["claims"][0] | {"date": "2052-01-01"})
    assert estimate(reserve(stale)) == pytest.approx(estimate(reserve(body)), rel=0.03)


@pytest.mark.parametrize(
    "multiplier",
    [
        lambda lot, month: 3 * (month % 3 == 2),
        lambda lot, month: month % 12 not in (1, 2, 3),
        lambda lot, month: {3: 0, 2: 2}.get(month, 1),
    ],
    ids=["booked by the quarter", "a season", "booked a month late"],
)
def test_a_silence_that_recurs_or_is_made_up_is_no_gap(multiplier):
    assert "claims_gap" not in warning_codes(reserve(steady(cover=12, multiplier=multiplier)))


@pytest.mark.parametrize("last", [False, True])
def test_monthly_totals_count_from_the_middle_of_their_months(last):
    def moved(date):
        return str((np.datetime64(date, "M") + last).astype("datetime64[D]") - last)

    body = steady(months=12, cover=3)
    sales = [row | {"date": moved(row["date"])} for row in body["sales"]]
    result = reserve(body, sales=sales, claims=[row | {"sale_date": moved(row["sale_date"])} for row in body["claims"]])
    assert "monthly_sales" in warning_codes(result) and reasons(result, "claims") == {}
    assert estimate(result) == pytest.approx(estimate(reserve(body)), rel=0.03)


def test_repairs_that_are_not_billed_yet_do_not_lower_the_cost():
    body = steady(months=18, cover=12)
    result = reserve(body, claims=[row | {"cost": 0} if row["date"] > "2025-10" else row for row in body["claims"]])
    assert "unbilled_claims" in warning_codes(result)
    assert result["products"][0]["assumptions"]["cost_per_claim"] == pytest.approx(50)


def test_claims_that_were_always_free_now_and_then_stay_free():
    body = steady(months=18, cover=12)
    claims = [row | {"cost": row["cost"] * (index % 3 > 0)} for index, row in enumerate(body["claims"])]
    assert "unbilled_claims" not in warning_codes(reserve(body, claims=claims))


def test_an_export_pasted_twice_is_named_without_serials():
    body = steady(months=12, cover=12)
    priced = [row | {"cost": row["cost"] + index} for index, row in enumerate(body["claims"])]
    at_one_price = [row | {"quantity": 1, "cost": 50} for row in body["claims"]]
    assert "repeated_claims" in warning_codes(reserve(body, claims=priced * 2))
    assert "repeated_claims" in warning_codes(reserve(body, claims=at_one_price * 2))
    assert "repeated_claims" in warning_codes(reserve(body, claims=at_one_price[:50] + at_one_price[35:]))


@pytest.mark.parametrize(
    ("again", "share"), [(slice(None), "50%"), (slice(8, 12), "14%"), (slice(11, 12), "4%"), (slice(12), "33%")]
)
@pytest.mark.parametrize("by_date", [False, True])
def test_sales_that_come_twice_are_named_with_their_share(again, share, by_date):
    body = joined(steady(months=12, cover=12), steady("B", months=12, cover=12))
    sales = body["sales"] + body["sales"][again]
    result = reserve(body, sales=sorted(sales, key=lambda row: row["date"]) if by_date else sales)
    [message] = (warning["message"] for warning in result["warnings"] if warning["code"] == "repeated_sales")
    assert f"{share} of the units" in message


@pytest.mark.parametrize("daily", [0.3, 2, 20])
def test_rows_that_are_alike_by_chance_are_told_from_copies(daily):
    random, days = np.random.default_rng(1), np.arange("2025-01-01", "2026-01-01", dtype="datetime64[D]")
    sold = days.repeat(random.poisson(daily, days.size))
    sales = [{"date": str(one)} for one in sold]
    claims = [
        {"sale_date": str(one), "date": str(one + wait), "cost": 50}
        for one, wait in zip(sold, random.integers(1, 365, sold.size), strict=True)
    ]
    body = steady(cover=12) | {"sales": sales, "claims": claims}
    assert not {"repeated_sales", "repeated_claims"} & warning_codes(reserve(body))
    autumn = [row for row in sales if row["date"] > "2025-09"]
    for copies in (sales, sales * 2, autumn):
        assert "repeated_sales" in warning_codes(reserve(body, sales=sales + copies))


def test_credits_that_may_be_purchases_are_named():
    body = steady(months=12, cover=12)
    for quantity, named in ((-500, False), (-4000, True)):
        sales = body["sales"] + [row | {"quantity": quantity} for row in body["sales"]]
        assert ("many_credits" in warning_codes(reserve(body, sales=sales))) is named


def first_day(units, date="2025-12-16"):
    sale = {"product": "NEW", "date": date, "order": "N"}
    return steady() | {"sales": [sale | {"quantity": units}], "claims": [sale | {"cost": 50}]}


@pytest.mark.parametrize("units", [1, 10])
def test_a_claim_on_the_day_of_sale_gives_no_rate_unless_one_can_be_borrowed(units):
    with pytest.raises(Problem, match="NEW have been in service too briefly"):
        reserve(first_day(units))
    new = reserve(joined(steady(), first_day(units)))["products"][1]
    assert 0.004 * 23 < new["claims"]["estimate"] / units < 1


def test_a_backtest_from_a_products_first_days_is_skipped():
    body = joined(steady("NEW", months=12, units=1000), first_day(1, "2024-12-30"))
    result = reserve(body, backtest_dates=["2024-12-31"])
    assert result["backtests"] == [] and "backtest_skipped" in warning_codes(result)


def test_units_with_their_own_cover_are_reserved_for_all_of_it():
    def ordered(body, mark, **more):
        sales = [row | {"order": mark + row["date"], **more} for row in body["sales"]]
        return body | {"sales": sales, "claims": [row | {"order": mark + row["sale_date"]} for row in body["claims"]]}

    body = joined(ordered(steady(cover=12), "a"), ordered(steady(cover=24, units=5000), "b", warranty_length=24))
    found = {product["product"]: product["reserve"]["estimate"] for product in reserve(body)["products"]}
    expected = {"A": 2000 * months_left(cover=12).sum(), "A (24 months)": 1000 * months_left(cover=24).sum()}
    assert found == pytest.approx(expected, rel=0.03)
    assert "loose_ties" in warning_codes(reserve(body, claims=[row | {"order": None} for row in body["claims"]]))
    with pytest.raises(Problem) as caught:
        reserve(body, sales=[row | {"warranty_length": 0} for row in body["sales"]])
    assert caught.value.errors[0].pointer == "/sales/0/warranty_length"


def test_a_service_date_long_before_the_sale_is_named():
    body = steady(months=12, cover=12)
    sales = [row | {"service_date": row["date"]} for row in body["sales"]]
    assert "service_before_sale" not in warning_codes(reserve(body, sales=sales))
    sales[-1]["service_date"] = "2000-01-01"
    assert "service_before_sale" in warning_codes(reserve(body, sales=sales))


def test_the_upper_bound_leaves_room_for_wear_at_ages_that_no_unit_has_reached():
    """The rate triples after 24 months, which the books of the first 24 cannot show."""
    body = steady(months=24, cover=36)
    left = months_left(24, 36)
    bounds = reserve(body)["total"]["reserve"]
    assert bounds["estimate"] == pytest.approx(2000 * left.sum(), rel=0.05)
    assert bounds["upper"] > 2000 * (left + 2 * 12).sum()
