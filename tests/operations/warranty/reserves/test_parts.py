"""Reserves by part, against fleets whose right answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.part_fleets import MATURE, YOUNG, Traits, fleet
from benchmarks.part_study import TARGETS, TRAITS, Score, outcomes
from service.operations.warranty.reserves.columns import Columns
from service.operations.warranty.reserves.operation import OPERATION
from tests.operations.warranty.reserves.fleets import PATH, day, estimate, joined, months_left, reserve, steady
from tests.support import refusal, warning_codes


def rows_of(table):
    """The rows of a simulated fleet's table, as JSON."""
    members = {
        name: [it and str(it) for it in values.tolist()] if name.endswith("date") else values.tolist()
        for name, values in table.members.items()
    }
    return [dict(zip(members, row, strict=True)) for row in zip(*members.values(), strict=True)]


def of_part(part, **members):
    body = steady(**members)
    return body | {"claims": [row | {"part": part} for row in body["claims"]]}


def with_claims(body, *others):
    return body | {"claims": [row for one in (body, *others) for row in one["claims"]]}


def by_part(result):
    return {row["part"]: row for row in result["products"][0]["parts"]}


def answer(request):
    return OPERATION.answer(OPERATION.load(request)[0])


def message(result, code):
    (found,) = (warning["message"] for warning in result["warnings"] if warning["code"] == code)
    return found


def wearing(lot, month):
    """The rate is proportional to the age. A month's claims come at the mean age of its part of the cover."""
    return max(lot - month, 0.25) / 12


def test_each_part_has_its_own_curve_and_cost():
    """Wear of a dear part is carried on past the 20 months seen, beside a cheap part's steady rate."""
    cheap, dear = of_part("Hose", months=20), of_part("Clutch", months=20, cost=900, rate=0.002, multiplier=wearing)
    parts, ages = by_part(reserve(with_claims(cheap, dear))), np.arange(20) + 0.5
    assert list(parts) == ["Clutch", "Hose"]
    assert parts["Hose"]["reserve"]["estimate"] == approx(50 * 40 * months_left(20).sum(), rel=0.05)
    assert parts["Clutch"]["reserve"]["estimate"] == approx(900 * 20 * ((24**2 - ages**2) / 24).sum(), rel=0.03)


@pytest.mark.parametrize(
    "traits", [Traits(campaign="marked"), Traits(True, part_numbers=500), Traits(names_parts=False)]
)
def test_the_parts_add_up_to_their_product(traits):
    (product,) = answer(fleet(traits, MATURE, 1).request)["products"]
    parts = product["parts"]
    for member in ("claims_to_date", "paid"):
        assert sum(part[member] for part in parts) == approx(product[member])
    for member in ("claims", "reserve"):
        assert sum(part[member]["estimate"] for part in parts) == approx(product[member]["estimate"])
        assert all(part[member]["lower"] <= part[member]["estimate"] <= part[member]["upper"] for part in parts)
    reserves = [part["reserve"]["estimate"] for part in parts]
    assert reserves == sorted(reserves, reverse=True)


def test_a_part_is_one_part_in_any_case_and_a_blank_is_none():
    body = with_claims(of_part("Hose"), of_part(" HOSE"), of_part(None))
    parts = by_part(reserve(body))
    assert parts.keys() == {"Hose", None}
    assert parts["Hose"]["reserve"]["estimate"] == approx(2 * parts[None]["reserve"]["estimate"], rel=0.01)


def test_without_parts_the_cost_of_a_claim_follows_its_age():
    body = steady()
    for row in body["claims"]:
        age = (np.datetime64(row["date"][:7]) - np.datetime64(row["sale_date"][:7])).astype(int)
        row["cost"] = row["quantity"] * (50 + 20 * int(age))
    ages = np.minimum(np.arange(30) + 0.5, 24)
    assert estimate(reserve(body)) == approx(40 * (50 * (24 - ages) + 10 * (24**2 - ages**2)).sum(), rel=0.04)


def campaign(**members):
    body = steady(rate=0.05, cost=20, multiplier=lambda lot, month: month in (4, 5))
    return {"claims": [row | members for row in body["claims"]]}


def test_a_marked_campaign_is_paid_and_not_reserved():
    plain, recalled = reserve(steady()), reserve(with_claims(steady(), campaign(campaign=True)))
    count = sum(row["quantity"] for row in campaign()["claims"])
    assert recalled["campaigns"] == {"claims_to_date": count, "paid": 20 * count}
    assert recalled["total"]["claims_to_date"] == plain["total"]["claims_to_date"] + count
    assert recalled["total"]["paid"] == plain["total"]["paid"] + 20 * count
    assert (recalled["total"]["reserve"], recalled["warnings"]) == (plain["total"]["reserve"], [])


@pytest.mark.parametrize(("usual", "recalled"), [("Hose", "Hose"), ("Hose", "Software"), (None, None)])
def test_an_unmarked_burst_is_named_and_not_carried_forward(usual, recalled):
    result = reserve(with_claims(of_part(usual), campaign(part=recalled)))
    assert estimate(result) == approx(2000 * months_left().sum(), rel=0.02)
    assert warning_codes(result) == {"claims_burst"}
    assert "2025-08 to" in message(result, "claims_burst")
    assert (recalled or "claims in") in message(result, "claims_burst")


def test_a_season_that_returns_and_a_new_part_number_are_no_bursts():
    summer = of_part("Compressor", months=40, multiplier=lambda lot, month: 5 if month % 12 in (5, 6) else 1)
    assert "claims_burst" not in warning_codes(reserve(summer))
    old = of_part("Pump A", multiplier=lambda lot, month: month > 4)
    result = reserve(with_claims(old, of_part("Pump B", multiplier=lambda lot, month: month <= 4)))
    assert "claims_burst" not in warning_codes(result)
    assert estimate(result) == approx(2000 * months_left().sum(), rel=0.05)


@pytest.mark.parametrize("waiting", [0, 1, 2])
def test_claims_that_wait_for_a_quarterly_batch_are_still_to_come(waiting):
    """Half the dealers send their claims once a quarter, and last did so `waiting` months before `as_of`."""
    prompt, held = steady(months=36), steady(months=36)
    for row in held["claims"]:
        back = int((np.datetime64("2026-01") - np.datetime64(row["date"][:7])).astype(int))
        row["date"] = day(back - (back - 1 - waiting) % 3, 28)
    result = reserve(with_claims(prompt, held), reporting_lag=0.5)
    held_back = sum(row["cost"] for row in held["claims"] if row["date"] > "2025-12-31")
    assert estimate(result) == approx(4000 * months_left(36).sum() + held_back, rel=0.04)
    assert result["total"]["unreported"]["estimate"] == approx(held_back, abs=0.2 * 2000 * 24)
    assert "every 3 months" in message(result, "batched_claims")


def test_claims_that_stop_at_an_earlier_cover_are_not_evidence_of_no_failures():
    result = reserve(steady(months=60), warranty_length=48)
    assert estimate(result, "cost_per_unit") == approx(0.004 * 50 * 48, rel=0.03)
    assert estimate(result) == approx(2000 * months_left(60, 48).sum(), rel=0.03)
    assert "at 24 months, of 48" in message(result, "claims_stop_at_earlier_cover")


def test_early_failures_that_fade_are_no_earlier_cover():
    fading = steady(months=60, cover=48, rate=0.02, multiplier=lambda lot, month: np.exp((month - lot) / 3))
    assert "claims_stop_at_earlier_cover" not in warning_codes(reserve(fading))


def test_a_stated_fix_is_judged_on_its_own_claims():
    body = with_claims(of_part("Hose"), of_part("Pump", multiplier=lambda lot, month: 0.25 if lot <= 8 else 1))
    result = reserve(body, design_changes=[{"built_from": day(8, 1), "part": "pump"}])
    left, parts = months_left(), by_part(result)
    assert parts["Pump"]["reserve"]["estimate"] == approx(2000 * (left[:8].sum() / 4 + left[8:].sum()), rel=0.03)
    assert parts["Hose"]["reserve"]["estimate"] == approx(2000 * left.sum(), rel=0.03)
    assert estimate(result, "cost_per_unit") == approx(1.25 * 0.004 * 50 * 24, rel=0.03)


def test_a_fix_that_no_claim_has_judged_yet_earns_no_credit_and_widens_the_bounds():
    body = steady()
    plain, changed = reserve(body), reserve(body, design_changes=[{"built_from": "2026-01-01"}])
    assert estimate(changed) == approx(estimate(plain), rel=1e-3)
    assert estimate(changed, "cost_per_unit") == approx(estimate(plain, "cost_per_unit"), rel=1e-3)
    assert changed["total"]["cost_per_unit"]["upper"] > 2 * plain["total"]["cost_per_unit"]["upper"]


def test_a_change_that_names_an_unknown_part_or_product_is_not_passed_over():
    change = {"built_from": "2025-01-01"}
    assert "design_change_unused" in warning_codes(reserve(of_part("Hose"), design_changes=[change | {"part": "Hoze"}]))
    problem = refusal(PATH, steady() | {"design_changes": [change | {"product": "B"}]})
    assert problem.errors[0].pointer == "/design_changes/0/product"


def test_a_lot_is_a_month_of_build():
    """One month's build was sold over a year, and fails six times as often."""
    sales, claims = [], []
    for lot, built, units, rate in [(lot, lot + 1, 9000, 0.004) for lot in range(1, 25)] + [
        (lot, 40, 1000, 0.024) for lot in range(1, 13)
    ]:
        order = f"{lot}-{built}"
        sales.append({"order": order, "date": day(lot), "build_date": day(built), "quantity": units})
        counts = {month: round(units * rate / (1 + (month == lot))) for month in range(1, lot + 1)}
        claims += [
            {"order": order, "date": day(month, 20), "quantity": n, "cost": 50 * n} for month, n in counts.items()
        ]
    result = reserve(steady() | {"sales": sales, "claims": claims})
    assert [row["lot"] for row in result["worsening"] if row["kind"] == "lot"] == [day(40)[:7]]
    assert estimate(result) == approx(50 * (36 * months_left(24).sum() + 24 * months_left(12).sum()), rel=0.04)


def test_scenarios_price_other_covers_and_leave_the_reserve_alone():
    covers = [{"name": "same", "warranty_length": 24}, {"name": 5, "warranty_length": 60}]
    result = reserve(steady(), scenarios=[*covers, {"name": "limited", "warranty_length": 24, "usage_limit": 1e4}])
    same, longer, limited = result["products"][0]["scenarios"]
    assert result["total"]["reserve"] == approx(reserve(steady())["total"]["reserve"], rel=1e-4)
    assert same["cost_per_unit"] == approx(result["total"]["cost_per_unit"])
    assert (longer["name"], longer["claims_per_unit"]["estimate"]) == (5, approx(0.004 * 60, rel=0.02))
    assert limited["cost_per_unit"]["estimate"] is None
    assert warning_codes(result) == {"scenario_not_priced", "scenario_extrapolated"}


def test_a_usage_limit_is_undone_and_another_priced():
    limited = [fleet(Traits(usage_limit=40_000), MATURE, seed) for seed in range(16)]
    results = [answer(it.request) for it in limited]
    prices = [result["products"][0]["scenarios"][0]["cost_per_unit"]["estimate"] for result in results]
    assert sum(prices) == approx(sum(it.scenario_cost for it in limited), rel=0.12)
    assert sum(map(estimate, results)) == approx(sum(it.outcome for it in limited), rel=0.07)


def test_readings_that_cannot_be_a_limit_are_not_taken_for_one():
    request = fleet(Traits(), MATURE, 0).request
    readings = request["claims"].members["usage"]

    def with_readings(values, limit):
        return request | {"claims": Columns(request["claims"].members | {"usage": values}), "usage_limit": limit}

    for tied in (np.ones(readings.size), readings.clip(0, 20_000)):
        assert estimate(answer(with_readings(tied, 500_000))) == approx(estimate(answer(request)), rel=0.02)
    request = fleet(Traits(usage_limit=30_000), MATURE, 0).request
    in_thousands = with_readings(request["claims"].members["usage"] / 1000, 30_000)
    in_thousands |= {table: rows_of(in_thousands[table]) for table in ("sales", "claims")}
    assert refusal(PATH, in_thousands).errors[0].pointer == "/usage_limit"


def test_a_given_cost_and_a_credit_stay_with_their_part():
    hose, pump, belt = of_part("Hose"), of_part("Pump"), of_part("Belt")
    pump["claims"] = [row | {"cost": None} for row in pump["claims"]]
    belt["claims"] += [row | {"cost": -0.8 * row["cost"], "date": row["date"][:8] + "28"} for row in belt["claims"]]
    parts = by_part(reserve(with_claims(hose, pump, belt), cost_per_claim=400))
    costs = {part: row["reserve"]["estimate"] / row["claims"]["estimate"] for part, row in parts.items()}
    assert costs == approx({"Hose": 50, "Pump": 400, "Belt": 10}, rel=0.02)


def test_a_young_product_borrows_only_how_its_own_parts_age():
    """The older product's wearing part is cheap, and the young one's is dear."""

    def product(name, months, part, cost):
        wear = of_part(part, product=name, months=months, cost=cost, rate=0.002, multiplier=wearing)
        return with_claims(of_part("Hose", product=name, months=months), wear)

    young = product("A", 12, "Clutch", 900)
    alike, unlike = (reserve(joined(young, product("B", 40, part, 20)))["products"][0] for part in ("Clutch", "Gear"))
    right = 2000 * months_left(12).sum() + 900 * 20 * ((24**2 - (np.arange(12) + 0.5) ** 2) / 24).sum()
    assert [row["assumptions"]["rate_source"] for row in (alike, unlike)] == ["all_products", "own"]
    assert alike["reserve"]["estimate"] == approx(right, rel=0.1)
    assert unlike["reserve"]["estimate"] == approx(estimate(reserve(young)), rel=1e-3)


def test_a_lender_does_not_lend_its_usage_limit():
    estimates = []
    for limit in (None, 40_000):
        young, old = fleet(Traits(), (14, 14), 3, "A").request, fleet(Traits(usage_limit=limit), MATURE, 3, "B").request
        body = {table: rows_of(old[table]) + rows_of(young[table]) for table in ("sales", "claims")}
        result = answer(young | body | {"products": [{"product": "B", "usage_limit": limit}]})
        (borrower,) = (row for row in result["products"] if row["product"] == "A")
        assert borrower["assumptions"]["rate_source"] == "all_products"
        estimates.append(borrower["reserve"]["estimate"])
    assert estimates[1] == approx(estimates[0], rel=0.1)


def test_a_change_to_the_whole_product_reaches_the_parts_that_fail_late():
    def halved(lot):
        return 0.5 if lot <= 6 else 1

    late = of_part(
        "Clutch", cost=900, rate=0.0002, multiplier=lambda lot, month: halved(lot) * wearing(lot, month) ** 4
    )
    early = [of_part(part, multiplier=lambda lot, month: halved(lot)) for part in ("Hose", "Pump", "Belt")]
    body, change = with_claims(late, *early), [{"built_from": day(6, 1)}]
    assert estimate(reserve(body, design_changes=change), "cost_per_unit") == approx(
        0.5 * (0.004 * 3 * 50 * 24 + 0.0002 * 900 * 12 * 2**5 / 5), rel=0.1
    )


def test_readings_that_stop_short_are_named():
    request = fleet(Traits(usage_limit=30_000), MATURE, 0).request
    stated, unstated, raised = (answer(request | {"usage_limit": limit}) for limit in (30_000, None, 60_000))
    assert "at 30,000" in message(unstated, "usage_limit_assumed")
    assert estimate(unstated) == approx(estimate(stated))
    assert "at 30,000" in message(raised, "readings_stop_at_earlier_limit")
    assert estimate(raised) > 1.5 * estimate(stated)
    assert "usage_unknown" in warning_codes(reserve(steady(), usage_limit=30_000))


def test_future_sales_enter_the_budget_and_never_the_reserve():
    body = joined(steady(), steady("B", cost=100))
    plain = reserve(body)
    assert plain["budget"] == [{key: row[key] for key in ("period", "claims", "cost")} for row in plain["periods"]]
    result = reserve(body, future_sales=[{"product": "b", "date": "2026-03-16", "quantity": 5000}])
    assert result["total"]["reserve"] == approx(plain["total"]["reserve"])
    extra = np.array([row["claims"]["estimate"] for row in result["budget"]])
    extra[: len(plain["budget"])] -= [row["claims"]["estimate"] for row in plain["budget"]]
    assert extra[:12] == approx([0, 0, 10, *[20] * 9], abs=3)
    cost = sum(row["cost"]["estimate"] for row in result["budget"]) - estimate(plain)
    assert cost == approx(5000 * 0.004 * 24 * 100, rel=0.02)


@pytest.mark.parametrize(
    ("sale", "pointer"),
    [
        ({"date": "2025-12-31"}, "date"),
        ({"date": "2040-01-01"}, "date"),
        ({"product": "C"}, "product"),
        ({}, "product"),
    ],
)
def test_a_future_sale_that_cannot_be_budgeted_is_refused(sale, pointer):
    body = joined(steady(), steady("B")) | {"future_sales": [{"date": "2026-02-01"} | sale]}
    assert refusal(PATH, body).errors[0].pointer == f"/future_sales/0/{pointer}"


def changes(result):
    moves = result["roll_forward"]
    assert sum(row["amount"] for row in moves["changes"]) == approx(moves["change_in_estimate"])
    return {row["cause"]: row["amount"] for row in moves["changes"]}


OPENING = {"date": "2024-12-31", "reserve": 2000 * months_left(18).sum()}


def test_the_change_in_estimate_is_put_down_to_its_cause():
    worse = changes(reserve(steady(multiplier=lambda lot, month: 1.5 if month <= 12 else 1), opening=OPENING))
    assert worse.pop("claim_rate") == approx(OPENING["reserve"] / 2, rel=0.1)
    assert max(map(abs, worse.values())) < 0.02 * OPENING["reserve"]

    body = steady()
    body["claims"] = [row | {"cost": row["cost"] * (1.5 if row["date"] > "2025" else 1)} for row in body["claims"]]
    dearer = changes(reserve(body, opening=OPENING | {"reserve": OPENING["reserve"] - 100_000}))
    assert dearer["cost_per_claim"] == approx(OPENING["reserve"] / 2, rel=0.2)
    assert dearer["opening_gap"] == approx(100_000, abs=0.02 * OPENING["reserve"])
    assert abs(dearer["claim_rate"]) + abs(dearer["delays"]) < 0.02 * OPENING["reserve"]


def test_a_burst_is_no_change_in_the_rate_or_in_the_cost():
    found = changes(reserve(with_claims(of_part("Hose"), campaign(part="Software")), opening=OPENING))
    assert found.pop("campaigns") == approx(sum(row["cost"] for row in campaign()["claims"]), rel=0.01)
    assert max(map(abs, found.values())) < 0.02 * OPENING["reserve"]


def test_with_a_discount_rate_the_only_change_of_a_steady_fleet_is_the_unwinding():
    force = np.log(1.08) / 12
    booked = 2000 * (-np.expm1(-force * months_left(18)) / force).sum()
    result = reserve(steady(), opening=OPENING | {"reserve": booked}, discount_rate=0.08)
    found, closing = changes(result), result["roll_forward"]["closing"]
    assert closing == estimate(result, "present_value")
    assert found.pop("unwinding") == approx(12 * force * (booked + closing) / 2, rel=0.05)
    assert max(map(abs, found.values())) < 0.02 * booked


def test_an_opening_date_without_claims_leaves_the_change_unexplained():
    assert changes(reserve(steady(), opening={"date": "2020-01-01", "reserve": 0})).keys() == {"unexplained"}


def test_extended_cover_is_shown_apart():
    longer = steady(months=40, cover=36)
    longer["sales"] = [row | {"warranty_length": 36} for row in longer["sales"]]
    total = reserve(longer, warranty_length=24)["total"]
    beyond = months_left(40, 36) - months_left(40, 24)
    assert total["extended_cover"]["estimate"] == approx(2000 * beyond.sum(), rel=0.02)
    assert "extended_cover" not in reserve(steady())["total"]


def test_sound_fleets_get_none_of_the_new_warnings():
    codes = {"claims_burst", "batched_claims", "claims_stop_at_earlier_cover", "usage_limit_assumed"}
    kinds = [replace(Traits(), seasons=seed % 2 == 1, names_parts=seed % 3 > 0) for seed in range(12)]
    results = [answer(fleet(kind, age, seed).request) for seed, kind in enumerate(kinds) for age in (YOUNG, MATURE)]
    assert sum(bool(warning_codes(result) & codes) for result in results) <= 1


@pytest.mark.parametrize("age", [YOUNG, MATURE])
def test_a_small_run_of_the_study_meets_its_targets(age):
    tables = [outcomes(traits, age, range(100 * row, 100 * row + 5)) for row, traits in enumerate(TRAITS.values())]
    score, target = Score.of(np.vstack(tables)), TARGETS[age]
    assert abs(score.bias) <= target.bias and score.error <= target.error
    assert score.enough >= 0.85 and score.ratio <= target.ratio
