"""Matching claims to sales, and the reconciliation of every row."""

import numpy as np
import pytest
from pytest import approx

from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.operations.warranty.reserves.operation import OPERATION
from service.operations.warranty.reserves.records import matched_records
from service.reliability.warranty.reserves.netting import net_of_credits
from tests.operations.warranty.reserves.fleets import AS_OF, PATH, estimate, reasons, reserve, steady
from tests.support import refusal, warning_codes

SALES = [
    {"product": "A", "date": "2025-01-10", "serial": "0017", "order": "SO1"},
    {"product": "B", "date": "2025-02-10", "serial": "17", "order": "SO1"},
    {"product": "A", "date": "2025-03-10", "serial": "ab9", "order": "SO2"},
    {"product": "A", "date": "2025-04-10", "serial": "LOT1", "order": "SO3", "quantity": 40},
    {"product": "A", "date": "2025-05-10", "serial": "LOT1", "order": "SO4", "quantity": 40},
    {"product": "A", "date": "2026-01-10", "serial": "late"},
]
SOUND = {"date": "2025-06-01", "serial": "ab9"}
TERMS = {"as_of": AS_OF, "warranty_length": 12, "cost_per_claim": 10}


def records(sales, claims):
    return matched_records(OPERATION.load({"sales": sales, "claims": claims, **TERMS})[0])


@pytest.mark.parametrize(
    ("tie", "outcome"),
    [
        ({"serial": "0017"}, 0),
        ({"serial": 17}, 1),
        ({"serial": " AB9 "}, 2),
        ({"serial": "ab9", "product": "Spare seal"}, 2),
        ({"serial": "ab9", "product": "B"}, "no_matching_sale"),
        ({"serial": "typo", "order": "SO2"}, 2),
        ({"order": "SO1", "product": "b"}, 1),
        ({"order": "SO1"}, "ambiguous_product"),
        ({"order": "SO2", "product": "Another thing"}, "no_matching_sale"),
        ({"serial": "LOT1", "order": "SO3"}, 3),
        ({"serial": "LOT1", "sale_date": "2025-04-10"}, 3),
        ({"serial": "LOT1"}, 4),
        ({"sale_date": "2025-03-01", "product": "A"}, 2),
        ({"sale_date": "2025-03-10"}, "ambiguous_product"),
        ({"sale_date": "2024-03-10", "product": "A"}, "no_matching_sale"),
        ({"serial": "unknown"}, "no_matching_sale"),
        ({"serial": "late"}, "before_sale"),
        ({"serial": "ab9", "date": "2025-03-09"}, "before_sale"),
        ({"sale_date": "2025-03-10", "product": "A", "date": "2025-03-09"}, "before_sale"),
        ({"product": "A"}, "no_tie"),
    ],
)
def test_a_claim_is_matched_to_its_sale_or_named(tie, outcome):
    found = records(SALES, [SOUND, {"date": "2025-07-01", **tie}])
    if isinstance(outcome, int):
        assert (found.claims.sale[1], found.claims.rows.used[1], found.notices) == (outcome, True, [])
    else:
        assert [(entry.reason, entry.rows.tolist()) for entry in found.claims.rows.left_out] == [(outcome, [1])]
        assert [notice.code for notice in found.notices] == [outcome]


def test_every_row_is_accounted_for_and_rows_that_are_left_out_change_nothing():
    body = steady()
    tied = {"sale_date": "2025-03-16", "date": "2025-07-01", "cost": 7}
    claims = [tied | {"status": "Denied"}, tied | {"date": "2026-01-01"}, tied | {"sale_date": "2001-01-01"}]
    result = reserve(
        body, sales=[*body["sales"], {"product": "A", "date": "2026-01-02"}], claims=body["claims"] + claims
    )
    assert reasons(result, "sales") == {"after_as_of": 1}
    assert reasons(result, "claims") == {"rejected": 1, "after_as_of": 1, "no_matching_sale": 1}
    account, count = result["reconciliation"]["claims"], len(body["claims"])
    assert (account["read"], account["used"], account["left_out"]) == (count + 3, count, 3)
    assert result["total"] == reserve(body)["total"]


def test_a_files_rows_are_counted_once_with_those_that_its_reader_left_out():
    days = np.array(["2025-01-01", "2025-01-01", "2026-02-01"], "datetime64[D]")
    sales = Columns({"date": days}, np.array([2, 2, 5]), (LeftOut("cancelled", "Cancelled.", np.array([3, 4])),))
    account = records(sales, []).sales.rows.reconciliation()
    assert (account.read, account.used) == (4, 1)
    assert [(entry.rows, entry.first_rows) for entry in account.reasons] == [(2, [3, 4]), (1, [5])]


def test_credit_notes_undo_their_own_sale_first():
    credits = [{"serial": "0017"}, {"order": "SO3", "quantity": -5}, {"quantity": -3}, {"serial": "never sold"}]
    found = records(SALES + [{"product": "A", "date": "2025-08-01", "quantity": -1} | row for row in credits], [SOUND])
    assert found.sales.units[:5].tolist() == [0, 1, 1, 35, 37]
    assert [notice.code for notice in found.notices] == ["credit_without_sale"]


@pytest.mark.parametrize("seed", range(30))
def test_netting_agrees_with_a_stack(seed):
    random = np.random.default_rng(seed)
    quantity, keys = random.integers(-9, 10, 40) * 10.0 ** random.integers(0, 3, 40), random.integers(-1, 5, 40)
    days, expected = np.datetime64("2025-01-01") + np.arange(40), quantity.copy()
    for row in np.flatnonzero((quantity < 0) & (keys >= 0)):
        for earlier in np.flatnonzero(keys[:row] == keys[row])[::-1]:
            undone = min(max(expected[earlier], 0), -expected[row])
            expected[[earlier, row]] += -undone, undone
    order = random.permutation(40)
    assert net_of_credits(quantity[order], keys[order], days[order]).tolist() == expected[order].tolist()


def test_a_serial_that_is_sold_twice_is_one_unit_but_a_batch_number_is_not():
    twice = records([*SALES, SALES[2] | {"date": "2025-04-01"}], [SOUND])
    assert [(entry.reason, entry.rows.tolist()) for entry in twice.sales.rows.left_out[1:]] == [
        ("repeated_serial", [2])
    ]
    assert twice.claims.sale.tolist() == [6]
    batch = records([{"date": f"2025-01-0{day}", "serial": "ab9"} for day in range(1, 9)], [SOUND])
    assert batch.sales.rows.used.all()


def test_a_product_whose_sales_were_all_undone_has_no_reserve():
    body = steady()
    undone = [{"product": "B", "date": "2025-01-01", "quantity": quantity} for quantity in (3, -3)]
    row = reserve(body, sales=body["sales"] + undone)["products"][1]
    assert (row["units"], row["reserve"]["estimate"], row["assumptions"]) == (0, 0, None)


def test_credits_lower_the_cost_and_are_no_claims():
    body = steady()
    plain = reserve(body)
    result = reserve(body, claims=body["claims"] + [row | {"cost": -row["cost"] / 5} for row in body["claims"]])
    assert result["total"]["claims_to_date"] == plain["total"]["claims_to_date"]
    assert (result["total"]["paid"], estimate(result)) == approx((0.8 * plain["total"]["paid"], 0.8 * estimate(plain)))


def test_a_reversed_claim_is_undone():
    body = steady()
    extra = body["claims"][-1] | {"quantity": 500, "cost": 25_000}
    result = reserve(body, claims=[*body["claims"], extra, extra | {"quantity": -500, "cost": -25_000}])
    assert result["total"]["reserve"] == approx(reserve(body)["total"]["reserve"])


def test_costs_with_a_ledgers_signs_are_turned():
    body = steady()
    result = reserve(body, claims=[row | {"cost": -row["cost"]} for row in body["claims"]])
    assert (result["total"], warning_codes(result)) == (reserve(body)["total"], {"signs_turned"})


def test_cost_per_claim_stands_in_only_where_there_is_no_cost():
    body = steady()
    assert estimate(reserve(body, cost_per_claim=999)) == approx(estimate(reserve(body)))
    claims = [row | {"cost": None} for row in body["claims"]]
    result = reserve(body, claims=claims, products=[{"product": "A", "cost_per_claim": 20}], cost_per_claim=999)
    assert estimate(result) == approx(20 * estimate(result, "claims"))
    assert result["total"]["paid"] == 20 * result["total"]["claims_to_date"]
    assert refusal(PATH, body | {"claims": claims}).errors[0].pointer == "/cost_per_claim"
    assert "claims_without_cost" in warning_codes(reserve(body, claims=claims[:5] + body["claims"][5:]))


def test_an_unknown_status_is_refused_until_it_is_listed():
    body = {"sales": SALES, "claims": [SOUND | {"status": word} for word in ("PAID", "In_Review", "Z9")], **TERMS}
    error = refusal(PATH, body).errors[0]
    assert error.pointer == "/claims/1/status"
    assert "'In_Review' or 'Z9'" in error.detail
    assert reserve(body, accepted_values=["in review"], rejected_values=["z9"])["total"]["claims_to_date"] == 2


def test_a_mistyped_cost_is_named_and_a_mistyped_quantity_is_refused():
    body = steady()
    typo = body["claims"][0] | {"quantity": 1, "cost": 1e6}
    assert "costly_claim" in warning_codes(reserve(body, claims=[*body["claims"], typo]))
    assert refusal(PATH, body | {"claims": [*body["claims"], typo | {"quantity": 10**7}]}).code == "not_estimable"


def test_a_misspelt_product_is_named():
    assert "product_not_sold" in warning_codes(reserve(steady(), products=[{"product": "AA", "warranty_length": 6}]))


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"sales": None}, "/sales"),
        ({"sales": []}, "/sales"),
        ({"sales": [SALES[-1]]}, "/sales"),
        ({"sales": [SALES[0], 3]}, "/sales/1"),
        ({"sales": [SALES[0], {"product": "A"}]}, "/sales/1/date"),
        ({"sales": [{"date": "31/01/2025"}]}, "/sales/0/date"),
        ({"sales": [{"date": "2025-01-01", "service_date": "1900-01-01"}]}, "/sales/0/service_date"),
        ({"sales": [*SALES, {"date": "2025-01-01", "service_date": "1970-01-01"}]}, "/sales/6/service_date"),
        ({"sales": [{"date": "2025-01-01", "quantity": 1.5}]}, "/sales/0/quantity"),
        ({"sales": [{"date": "2025-01-01", "qty": 1}]}, "/sales/0/qty"),
        ({"claims": [SOUND | {"cost": "12,5"}]}, "/claims/0/cost"),
        ({"claims": [SOUND | {"serial": "unknown"}]}, "/claims/0"),
        ({"claims": [{"date": "2025-06-01"}]}, "/claims/0"),
        ({"warranty_length": None}, "/warranty_length"),
        ({"as_of": None}, "/as_of"),
        ({"products": [{"product": "A"}, {"product": "a"}]}, "/products/1/product"),
        ({"opening": {"date": AS_OF, "reserve": 1}}, "/opening/date"),
        ({"backtest_dates": ["2026-01-01"]}, "/backtest_dates/0"),
        ({"discount_rate": 4}, "/discount_rate"),
        ({"accepted_values": ["x"], "rejected_values": ["X"]}, "/rejected_values"),
    ],
)
def test_a_wrong_member_is_pointed_at(change, pointer):
    body = {"sales": SALES, "claims": [SOUND], **TERMS} | change
    problem = refusal(PATH, {name: value for name, value in body.items() if value is not None})
    assert (problem.code, problem.errors[0].pointer) == ("invalid_request", pointer)


def test_a_batch_that_was_sold_over_many_months_is_a_loose_match():
    sales = [{"date": day, "serial": "LOT1", "quantity": 40} for day in ("2025-01-10", "2025-05-10")]
    claim = {"date": "2025-07-01", "serial": "LOT1"}
    assert [notice.code for notice in records(sales, [claim]).notices] == ["loose_ties"]
    assert records(sales, [claim | {"sale_date": "2025-05-10"}]).notices == []
