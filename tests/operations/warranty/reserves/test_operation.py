from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.reserve_fleets import Kind
from benchmarks.reserve_study import SCENARIOS, score
from service.operations.problems import Problem
from tests.operations.warranty.reserves.fleets import (
    PATH,
    day,
    estimate,
    joined,
    months_left,
    reserve,
    simulated,
    steady,
)
from tests.support import refusal, warning_codes

STEADY_CLAIMS = 40 * months_left().sum()


def test_the_totals_bound_covers_one_very_uncertain_product():
    new = {"sales": [{"product": "B", "date": day(1), "quantity": 3_000}], "claims": []}
    result = reserve(joined(steady(units=1_000), new), confidence=0.99)
    known, unknown = (product["reserve"] for product in result["products"])
    assert unknown["upper"] > 4 * unknown["estimate"]
    assert result["total"]["reserve"]["upper"] >= known["estimate"] + unknown["upper"] - 1e-6


def test_a_constant_rate_gives_the_rate_times_the_cover_that_is_left():
    result = reserve(steady())
    assert estimate(result, "claims") == approx(STEADY_CLAIMS, rel=0.01)
    assert estimate(result) == approx(50 * STEADY_CLAIMS, rel=0.01)
    assert estimate(result, "next_12_months") == approx(2000 * np.minimum(months_left(), 12).sum(), rel=0.01)
    assert estimate(result, "cost_per_unit") == approx(0.004 * 24 * 50, rel=0.01)
    assert estimate(result, "unreported") == 0
    assert estimate(result, "present_value") == approx(estimate(result))
    assert result["warnings"] == result["worsening"] == []


@pytest.mark.parametrize("cover", [1.5, 7.3, 120])
def test_a_cover_need_not_be_whole_months_nor_short(cover):
    body = steady(cover=120, units=100_000)
    # The claims of a longer cover would be outside this one.
    claims = [
        row | {"quantity": round(400 * (min(age + 0.5, cover) - max(age - 0.5, 0)))}
        for row in body["claims"]
        if (age := (np.datetime64(row["date"][:7]) - np.datetime64(row["sale_date"][:7])).astype(int)) - 0.5 < cover
    ]
    found = estimate(reserve(body, claims=claims, warranty_length=cover), "claims")
    # Sales are placed to within an eighth of a month.
    assert found == approx(400 * months_left(cover=cover).sum(), rel=0.03, abs=400 / 6)


def test_discounting_and_inflation_follow_their_integrals():
    flat, result = estimate(reserve(steady())), reserve(steady(), discount_rate=0.1)
    force = np.log(1.1) / 12
    assert estimate(result, "present_value") / flat == approx(
        (-np.expm1(-force * months_left()) / force).sum() / months_left().sum(), rel=1e-3
    )
    rising = reserve(steady(), cost_inflation=0.1, discount_rate=0.1)
    assert estimate(rising) / flat == approx(
        (np.expm1(force * months_left()) / force).sum() / months_left().sum(), rel=5e-3
    )
    assert estimate(rising, "present_value") == approx(flat, rel=5e-3)


def test_past_costs_are_brought_to_todays_prices_and_a_trend_is_named():
    body = steady()
    for row in body["claims"]:
        row["cost"] *= 1.12 ** ((np.datetime64(row["date"]) - np.datetime64(body["as_of"])).astype(int) / 365.25)
    result = reserve(body)
    assumed = result["products"][0]["assumptions"]
    assert (assumed["cost_per_claim"], assumed["cost_trend"]) == approx((50, 0.12), rel=0.01)
    assert "cost_trend" in warning_codes(result)
    assert "cost_trend" not in warning_codes(reserve(body, cost_inflation=0.12))


def test_the_parts_add_up():
    body, _ = simulated([Kind(units=(60, 90))] * 3)
    result = reserve(body, opening={"date": "2024-12-31", "reserve": 20_000}, discount_rate=0.05)
    total, periods, moves = result["total"], result["periods"], result["roll_forward"]
    for member in ("claims", "reserve", "unreported", "next_12_months", "present_value"):
        assert total[member]["estimate"] == approx(sum(row[member]["estimate"] for row in result["products"]))
        assert total[member]["lower"] < total[member]["estimate"] < total[member]["upper"]
    assert total["reserve"]["upper"] < sum(row["reserve"]["upper"] for row in result["products"])
    assert sum(row["cost"]["estimate"] for row in periods) == approx(estimate(result))
    assert sum(row["cost"]["estimate"] for row in periods[:12]) == approx(estimate(result, "next_12_months"))
    assert (periods[0]["period"], periods[-1]["remaining"]) == ("2026-01", 0)
    accepted = [row for row in body["claims"] if row["status"] == "Approved"]
    assert (total["units"], total["claims_to_date"]) == (len(body["sales"]), len(accepted))
    assert (
        total["paid"] == approx(sum(row["cost"] for row in accepted)) == sum(row["cost"] for row in result["history"])
    )
    assert moves["paid"] == approx(sum(row["cost"] for row in accepted if row["date"].year == 2025))
    assert 20_000 + moves["accrued"] - moves["paid"] + moves["change_in_estimate"] == approx(moves["closing"])
    assert moves["closing"] == estimate(result, "present_value")

    moves = reserve(body, opening={"date": "2024-12-31", "reserve": 20_000})["roll_forward"]
    per_unit = {row["product"]: row["cost_per_unit"]["estimate"] for row in result["products"]}
    assert moves["accrued"] == approx(
        sum(per_unit[row["product"]] for row in body["sales"] if row["date"].year == 2025)
    )
    assert 20_000 + moves["accrued"] - moves["paid"] + moves["change_in_estimate"] == approx(estimate(result))
    assert moves["closing"] == estimate(result)


def test_a_right_opening_reserve_needs_no_change_in_estimate():
    opening = {"date": "2024-12-31", "reserve": 2000 * months_left(months=18).sum()}
    moves = reserve(steady(), opening=opening)["roll_forward"]
    assert abs(moves["change_in_estimate"]) < 0.01 * moves["closing"]


def test_the_order_of_rows_changes_nothing_but_the_order_of_products():
    body, _ = simulated([Kind(units=(30, 50))] * 2)
    result, reordered = reserve(body), reserve(body, sales=body["sales"][::-1], claims=body["claims"][::-1])
    assert [row["product"] for row in reordered["products"]] == ["P1", "P0"]
    assert reordered["total"]["reserve"] == approx(result["total"]["reserve"])


def test_shelf_time_lag_and_the_unreported_part_match_a_simulation():
    kind = Kind(
        units=(1500, 1500), shelf=(3, 3), lag=(1.5, 1.5), claiming=(0.3, 0.3), lot_sd=0, month_sd=0, covers=(12,)
    )
    body, [product] = simulated([replace(kind, months=(24, 24))])
    result = reserve(body)
    assumed = result["products"][0]["assumptions"]
    assert (assumed["service_delay"], assumed["reporting_lag"]) == approx((3, 1.5), rel=0.05)
    assert assumed["not_in_service"] == (product.started >= 0).sum()
    waiting = product.accepted & (product.failed < 0) & (product.reported > 0)
    assert estimate(result, "unreported") == approx(product.cost[waiting].sum(), rel=0.1)
    assert estimate(result) == approx(product.outcome, rel=0.05)
    assert estimate(result, "cost_per_unit") == approx(
        product.cost[product.accepted].sum() / product.sold.size, rel=0.05
    )


def test_delays_that_are_not_given_are_judged_from_the_end_of_cover():
    kind = Kind(units=(2000, 2000), shelf=(3, 3), covers=(12,), shape=(1, 1))
    body, [product] = simulated([kind], detailed=False)
    result = reserve(body, products=[], warranty_length=12)
    assert estimate(result) == approx(product.outcome, rel=0.12)
    assert result["products"][0]["assumptions"]["service_delay_source"] == "end_of_cover"
    assert warning_codes(result) & {"assumed_shelf_time", "assumed_reporting_lag"} == {"assumed_shelf_time"}
    wrong = reserve(body, products=[], warranty_length=12, service_delay=0, reporting_lag=0)
    assert estimate(wrong) < 0.75 * product.outcome
    assert "claims_outside_cover" in warning_codes(wrong)


def test_units_that_were_never_registered_are_not_taken_to_be_on_the_shelf():
    body, [product] = simulated([Kind(units=(800, 800), covers=(12,))])
    for row in body["sales"][::2]:
        row["service_date"] = None
    result = reserve(body)
    assert estimate(result) == approx(product.outcome, rel=0.2)
    assert "service_dates_incomplete" in warning_codes(result)


def test_a_unit_on_the_shelf_carries_its_whole_cover():
    body = steady() | {"service_delay": 1}
    body["sales"] = [row | {"service_date": row["date"]} for row in body["sales"]]
    shelved = {"product": "A", "date": day(28, 1), "quantity": 20_000, "service_date": None}
    result = reserve(body, sales=[*body["sales"], shelved])
    assert estimate(result, "claims") == approx(STEADY_CLAIMS + 20_000 * 0.004 * 24, rel=0.02)
    assert "long_on_the_shelf" in warning_codes(result)


def test_a_product_with_no_claims_borrows_from_its_family_and_says_so():
    body = joined(steady("A"), steady("B", rate=0.0005, cost=400), steady("New", months=1, units=20))
    new = {}
    for family in ("a", "b", "none"):
        products = [{"product": name, "family": kin} for name, kin in (("A", "a"), ("B", "b"), ("New", family))]
        result = reserve(body, products=products)
        assert {"borrowed_rate", "borrowed_cost"} <= warning_codes(result)
        new[family] = result["products"][2]
    assert [row["assumptions"]["rate_source"] for row in new.values()] == ["family", "family", "all_products"]
    assert new["a"]["claims"]["estimate"] == approx(20 * 0.004 * 23.5, rel=0.1)
    assert new["b"]["reserve"]["estimate"] == approx(20 * 0.0005 * 23.5 * 400, rel=0.2)
    assert new["b"]["claims"]["estimate"] < new["none"]["claims"]["estimate"] < new["a"]["claims"]["estimate"]
    assert new["a"]["reserve"]["upper"] > 3 * new["a"]["reserve"]["estimate"]


def test_a_product_that_the_claims_lack_altogether_is_named():
    result = reserve(joined(steady("A"), steady("B") | {"claims": []}))
    assert any(row["code"] == "claims_missing" and "B" in row["message"] for row in result["warnings"])


def test_with_no_claims_at_all_there_is_no_rate():
    assert refusal(PATH, steady() | {"claims": [], "cost_per_claim": 5}).code == "not_estimable"


def test_a_product_whose_cover_has_all_ended_needs_nothing():
    old = steady("Old", months=60, cover=12)
    old = {
        table: [row for row in old[table] if row.get("sale_date", row["date"]) < "2023"]
        for table in ("sales", "claims")
    }
    result = reserve(joined(steady(), old), products=[{"product": "Old", "warranty_length": 12}])
    assert result["products"][1]["reserve"] == {"estimate": 0, "lower": 0, "upper": 0}
    alone = reserve(steady(cover=12) | old)
    assert (estimate(alone), alone["periods"], warning_codes(alone)) == (0, [], {"stale_sales"})


def test_bad_months_for_every_product_keep_the_totals_bounds_from_shrinking_away():
    shocks = np.random.default_rng(0).lognormal(0, 0.25, 13)
    products = [steady(f"P{index}", 12, 12, multiplier=lambda lot, month: shocks[month]) for index in range(16)]
    result = reserve(joined(*products))
    own, total = (
        np.log(row["reserve"]["estimate"] / row["reserve"]["lower"]) for row in (result["products"][0], result["total"])
    )
    # The lower bound has the shared errors alone. The upper one also allows for each product's own new cause of claims.
    assert 2 * own / 4 < total < own, "sixteen independent products would have a quarter of one's width"


def test_a_bad_lot_and_a_worsening_product_are_ranked_by_cost():
    lot = steady("A", multiplier=lambda lot, month: 4 if lot == 8 else 1)
    worse = steady("B", multiplier=lambda lot, month: 2 if month <= 5 else 1)
    found = reserve(joined(lot, worse, steady("C")))["worsening"]
    assert [(row["product"], row["lot"]) for row in found] == [("B", None), ("A", "2025-05")]
    assert found[1]["excess_cost"] == approx(3 * 2000 * 16.5, rel=0.1)
    assert found[1]["ratio"] == approx(4, rel=0.1)


def test_a_stale_export_is_named_and_does_not_lower_the_rate():
    body = steady()
    result = reserve(body, claims=[row for row in body["claims"] if row["date"] < "2025-09"])
    assert estimate(result, "claims") == approx(STEADY_CLAIMS, rel=0.02)
    assert warning_codes(result) == {"stale_claims"}
    assert {"stale_claims", "stale_sales"} == warning_codes(reserve(body, as_of="2026-04-30"))


def test_claims_that_start_late_do_not_read_as_wear():
    body = steady()
    result = reserve(body, claims=[row for row in body["claims"] if row["date"] > "2025"])
    assert estimate(result, "claims") == approx(STEADY_CLAIMS, rel=0.02)
    assert warning_codes(result) == {"claims_start_late"}


def test_a_backtest_sees_only_what_was_known():
    body, _ = simulated([Kind(units=(150, 150))] * 2)
    result = reserve(body, backtest_dates=["2024-12-31", "2001-01-01"])
    [row] = result["backtests"]
    known = {table: [row for row in body[table] if row["date"].year < 2025] for table in ("sales", "claims")}
    known["sales"] = [
        row | {"service_date": None} if str(row["service_date"]) > "2025" else row for row in known["sales"]
    ]
    then = reserve(body | known, as_of="2024-12-31")["total"]
    assert (row["reserve"], row["cost"]) == (approx(then["reserve"]), approx(then["next_12_months"]))
    sold = {sale["serial"] for sale in known["sales"]}
    since = [
        c["cost"]
        for c in body["claims"]
        if c["date"].year == 2025 and c["serial"] in sold and c["status"] == "Approved"
    ]
    assert (row["actual_claims"], row["actual_cost"]) == (len(since), approx(sum(since)))
    assert "backtest_skipped" in warning_codes(result)


def test_as_of_may_be_any_day():
    body, _ = simulated([Kind(units=(600, 600), covers=(24,))])
    ends = [estimate(reserve(body, as_of=as_of)) for as_of in ("2025-11-30", "2025-12-15", "2025-12-31")]
    assert ends[1] == approx((ends[0] + ends[2]) / 2, rel=0.06)


@pytest.mark.parametrize("scenario", [scenario for scenario in SCENARIOS if scenario.targets], ids=lambda it: it.name)
def test_a_small_run_of_the_study_meets_its_targets(scenario):
    assert score(scenario, range(12)).meets(*scenario.targets)


def test_a_claim_that_is_tied_by_date_does_not_take_another_units_service_date():
    body, _ = simulated([Kind(units=(500, 500), covers=(12,), shelf=(3, 3), shape=(1, 1), comebacks=(0, 0))])
    sold = {row["serial"]: row["date"] for row in body["sales"]}
    result = reserve(body, claims=[row | {"serial": None, "sale_date": sold[row["serial"]]} for row in body["claims"]])
    assert estimate(result) == approx(estimate(reserve(body)), rel=1e-3)
    assert result["warnings"] == []


@pytest.mark.parametrize("seed", range(60))
def test_any_small_untidy_request_is_answered_soundly_or_refused(seed):
    random = np.random.default_rng(seed)
    span = random.choice([2, 40, 400, 3000])

    def rows(count, **choices):
        kept = {name: values for name, values in choices.items() if name in ("date", "serial") or random.random() < 0.6}
        return [{name: values[random.integers(len(values))] for name, values in kept.items()} for _ in range(count)]

    days = [str(np.datetime64("2026-01-02") - back) for back in random.integers(0, span + 2, 12)]
    shared = {"product": ["A", "A", "B", None], "date": days, "serial": [*"abcdefg", None], "order": ["x", "y", None]}
    sales = rows(random.choice([1, 4, 30]), **shared, quantity=[1, 1, 50, 10**9, 0, -1], service_date=[*days, None])
    claims = rows(
        random.choice([1, 5, 60]),
        **shared,
        sale_date=[*days, None],
        failure_date=[*days, None],
        quantity=[1, 1, 1, 10**6, 0, -1],
        cost=[10, 10, 0, 0.01, 1e11, -5, None],
    )
    [terms] = rows(
        1, cost_per_claim=[0, 5], service_delay=[0, 0.1, 36], reporting_lag=[0, 36], cost_inflation=[-0.4, 0.9]
    )
    body = {"sales": sales, "claims": claims, "as_of": "2025-12-31", "backtest_dates": ["2025-12-01"], **terms}
    try:
        result = reserve(body, warranty_length=float(random.choice([0.1, 1, 12, 60])))
    except Problem as problem:
        assert problem.status == 422
        return
    assert "undefined_value" not in warning_codes(result)
    assert [account["read"] for account in result["reconciliation"].values()] == [len(sales), len(claims)]
    for row in (result["total"], *result["products"]):
        assert 0 <= row["reserve"]["lower"] <= row["reserve"]["estimate"] <= row["reserve"]["upper"]
        assert row["unreported"]["estimate"] <= row["reserve"]["estimate"] * (1 + 1e-9)
