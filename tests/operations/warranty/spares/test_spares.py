"""The stock list of fleets whose demand is known, and its agreement with the reserve."""

import numpy as np
import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks import spares_study
from benchmarks.plant_fleets import PlantTraits, plant_fleet
from service.operations.warranty.spares import stock_list
from service.operations.warranty.spares.examples import EXAMPLES
from service.pipeline import shares
from service.pipeline.messages import Round, Submission
from service.pipeline.reading import read
from service.reliability.warranty.reserves import tasks
from tests.operations.warranty.reserves.fleets import AS_OF, as_json, day, joined, months_left, reserve, steady
from tests.remedies import answer_to, offered
from tests.support import ROOT, call, refusal, warning_codes
from tests.tables.exports.fleet import form
from tests.tables.support import upload

PATH = "/v1/warranty/spares"
SCOOTERS = next(iter(EXAMPLES.values()))
PER_MONTH = 10_000 * 0.004  # the claims of one of `steady`'s lots


def spares(body, **members):
    return call(PATH, body | members)


def by_name(result):
    return {row["part"]: row for row in result["parts"]}


def demand(row, member="lead_time_demand"):
    return row[member]["estimate"]


def monthly(row):
    return np.array([month["demand"]["estimate"] for month in row["periods"]])


def of_part(part, **traits):
    body = steady(**traits)
    claims = [{name: it for name, it in row.items() if name != "cost"} | {"part": part} for row in body["claims"]]
    return body | {"claims": claims}


def with_claims(body, part, lots_and_months, **members):
    rows = [{"sale_date": day(lot), "date": day(month, 20), "part": part} | members for lot, month in lots_and_months]
    return body | {"claims": body["claims"] + rows}


@pytest.mark.parametrize("lead_time", [0.25, 1, 2.5, 12])
def test_a_steady_rate_gives_the_unit_months_under_cover_without_any_costs(lead_time):
    result = spares(of_part("Seal"), lead_time=lead_time, service_level=0.9)
    (seal,), due = result["parts"], PER_MONTH * np.minimum(months_left(), lead_time).sum()
    assert demand(seal) == pytest.approx(due, rel=0.025)
    assert stats.poisson.ppf(0.9, demand(seal)) <= seal["stock_level"] <= 1.08 * stats.poisson.ppf(0.9, due)
    assert monthly(seal).sum() == pytest.approx(PER_MONTH * months_left().sum(), rel=0.02)
    assert (seal["periods"][0]["period"], seal["last_time_buy"]) == ("2026-01", None)
    assert warning_codes(result) == {"no_future_sales"}


def test_a_part_is_added_up_over_the_products_and_the_largest_comes_first():
    fleets = of_part("Belt", product="A"), of_part("Seal", product="B", rate=0.003), of_part("seal", product="C")
    seal, belt = spares(joined(*fleets), lead_time=3)["parts"]
    assert (seal["part"].lower(), belt["part"]) == ("seal", "Belt")
    assert demand(seal) == pytest.approx(1.75 * demand(belt), rel=0.01)


def test_the_months_add_up_to_the_budget_and_a_common_part_has_the_reserve_s_claims():
    body = as_json(plant_fleet(PlantTraits(monthly_units=200, quarterly_share=0.5), 1).request)
    planned = {"future_sales": [{"date": "2026-02-10", "quantity": 900}]}
    for members in (planned, {}):
        listed, booked = spares(body | members, lead_time=2), reserve(body | members)
        assert sum(map(monthly, listed["parts"])) == pytest.approx(
            [it["claims"]["estimate"] for it in booked["budget"]]
        )
    common = [row for row in booked["products"][0]["parts"] if row["claims_to_date"] >= 12]
    assert len(common) > 3
    for row in common:
        assert monthly(by_name(listed)[row["part"]]).sum() == pytest.approx(row["claims"]["estimate"])


def test_future_sales_add_their_own_claims():
    before = spares(of_part("Seal"), lead_time=6)
    after = spares(of_part("Seal"), lead_time=6, future_sales=[{"date": "2026-02-01", "quantity": 50_000}])
    assert demand(after["parts"][0]) - demand(before["parts"][0]) == pytest.approx(50_000 * 0.004 * 5, rel=0.04)
    assert not after["warnings"]


def test_a_last_time_buy_counts_each_unit_until_it_is_retired():
    result = spares(of_part("Seal"), lead_time=3, support_until="2028-12-31", service_life=48)
    (seal,), served = result["parts"], np.minimum(months_left(cover=48), 36).sum()
    assert demand(seal, "last_time_demand") == pytest.approx(PER_MONTH * served, rel=0.03)
    assert seal["extrapolated"] == pytest.approx(1 - months_left().sum() / served, abs=0.02)
    assert demand(seal, "last_time_demand") < seal["last_time_buy"] < seal["last_time_demand"]["upper"]
    past_cover = sum(month["past_cover"] for month in seal["periods"])
    assert monthly(seal).sum() + past_cover == pytest.approx(demand(seal, "last_time_demand"))
    assert "extrapolation" in warning_codes(result)
    alone = spares(of_part("Seal"), lead_time=3)["parts"][0]
    assert (seal["stock_level"], demand(seal)) == (alone["stock_level"], pytest.approx(demand(alone), rel=1e-3))


def test_a_last_time_buy_counts_the_failures_past_the_usage_limit():
    fleet = plant_fleet(PlantTraits(parts=1, monthly_units=6000, usage_limit=20_000), 2)
    until = str((fleet.first_month + 12).astype("datetime64[D]") - 1)
    body = fleet.request | {"lead_time": 12, "support_until": until, "service_life": 84}
    (row,) = spares_study.OPERATION.answer(spares_study.OPERATION.load(body)[0])["parts"]
    in_a_year = (fleet.failures.reported >= 0) & (fleet.failures.reported < 12)
    assert demand(row, "last_time_demand") == pytest.approx(in_a_year.sum(), rel=0.25)
    assert demand(row) == pytest.approx((in_a_year & fleet.failures.is_covered).sum(), rel=0.25)
    assert row["extrapolated"] > 0.5


def test_a_usage_limit_without_readings_makes_the_buy_too_low():
    result = spares(of_part("Seal"), usage_limit=9, support_until="2028-12-31", service_life=48)
    assert warning_codes(result) & {"past_limit_unknown", "usage_unknown"} == {"past_limit_unknown"}
    assert "usage_unknown" in warning_codes(spares(of_part("Seal"), usage_limit=9, lead_time=3))


def test_support_that_outlasts_every_cover_needs_a_service_life():
    body = of_part("Seal") | {"support_until": "2030-12-31"}
    assert offered(PATH, body) == ["service_life?", "support_until=2027-12-31"]
    result = spares(body, support_until="2027-12-31")
    (seal,) = result["parts"]
    assert demand(seal, "last_time_demand") == pytest.approx(monthly(seal).sum())
    assert (seal["stock_level"], seal["extrapolated"]) == (None, 0)
    assert "warranty_demand_only" in warning_codes(result)
    young = spares(of_part("Seal", months=12), support_until="2026-06-30")
    assert "warranty_demand_only" not in warning_codes(young)


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({}, "/lead_time"),
        ({"lead_time": 0}, "/lead_time"),
        ({"lead_time": 121}, "/lead_time"),
        ({"lead_time": 1, "service_level": 95}, "/service_level"),
        ({"support_until": AS_OF}, "/support_until"),
        ({"support_until": "2199-01-01", "service_life": 60}, "/support_until"),
        ({"support_until": "2030-01-01", "service_life": 10}, "/service_life"),
        ({"lead_time": 1, "future_sales": [{"date": AS_OF}]}, "/future_sales/0/date"),
    ],
)
def test_a_wrong_member_is_named(members, pointer):
    problem = refusal(PATH, of_part("Seal") | members).document()
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("invalid_request", pointer)


def test_members_that_only_a_reserve_can_use_are_named_and_change_nothing():
    unused = {
        "discount_rate": 0.05,
        "cost_per_claim": 0,
        "opening": {"date": "2025-06-30", "reserve": 1},
        "backtest_dates": ["2025-06-30"],
        "scenarios": [{"name": "Longer", "warranty_length": 60}],
        "service_life": 60,
    }
    result = spares(SCOOTERS | unused)
    said = " ".join(it["message"] for it in result["warnings"] if it["code"] == "unused_member")
    assert all(f"`{name}`" in said for name in unused)
    assert result["parts"] == spares(SCOOTERS)["parts"]


def test_claims_that_name_no_part_have_their_own_row():
    result = spares(joined(of_part("Seal"), steady("B", rate=0.002)), lead_time=3)
    assert demand(by_name(result)[None]) == pytest.approx(demand(by_name(result)["Seal"]) / 2, rel=0.02)
    assert "claims_without_part" in warning_codes(result)
    assert list(by_name(spares(steady(), lead_time=3))) == [None]


def test_a_campaign_is_listed_but_needs_no_stock():
    result = spares(with_claims(of_part("Seal"), "Bolt", [(9, 3)], quantity=800, campaign=True), lead_time=3)
    assert (by_name(result)["Bolt"]["claims_to_date"], by_name(result)["Bolt"]["stock_level"]) == (800, 0)
    assert "campaigns_left_out" in warning_codes(result)


def test_a_stated_fix_lowers_the_demand_of_the_units_still_to_be_sold():
    body = of_part("Seal", multiplier=lambda lot, month: 0.25 if lot <= 10 else 1)
    body |= {"design_changes": [{"built_from": day(10, 1), "part": "Seal"}], "lead_time": 6}
    planned = spares(body, future_sales=[{"date": "2026-01-01", "quantity": 100_000}])["parts"][0]
    assert demand(planned) - demand(spares(body)["parts"][0]) == pytest.approx(100_000 * 0.001 * 6, rel=0.1)


def test_a_rare_part_that_fails_late_needs_more_than_one_that_fails_early():
    body = with_claims(of_part("Seal"), "Late", [(lot, lot - 20) for lot in range(22, 30)])
    body = with_claims(body, "Early", [(lot, lot - 1) for lot in range(4, 28, 3)])
    parts = by_name(spares(body, lead_time=12))
    assert demand(parts["Late"]) > 2 * demand(parts["Early"])
    assert parts["Late"]["stock_level"] > stats.poisson.ppf(0.95, demand(parts["Late"]))


def test_a_part_that_is_used_four_at_a_time_is_stocked_in_fours():
    cells = [(lot, lot - age) for lot in range(1, 31) for age in range(min(lot, 24)) if (3 * lot + age) % 13 == 0]
    single, fours = (
        by_name(spares(with_claims(of_part("Seal"), "Plug", cells, quantity=each), lead_time=3))["Plug"]
        for each in (1, 4)
    )
    assert demand(fours) == pytest.approx(4 * demand(single), rel=0.15)
    assert fours["stock_level"] % 4 == 0
    assert fours["stock_level"] == pytest.approx(4 * single["stock_level"], abs=4)


def test_thousands_of_rare_parts_give_a_result_of_bounded_size(monkeypatch):
    monkeypatch.setattr(stock_list, "MOST_PERIODS", 5_000)
    body, random = steady(units=2_000), np.random.default_rng(0)
    rows = [row | {"quantity": 1} for row in body["claims"] for _ in range(row["quantity"])]
    claims = [
        row | {"part": f"N{part}"} for row, part in zip(rows, random.integers(2_000, size=len(rows)), strict=True)
    ]
    result = spares(body | {"claims": claims}, lead_time=12)
    assert {len(row["periods"]) for row in result["parts"]} == {5_000 // len(result["parts"])}
    assert {"periods_cut", "unseen_parts"} <= warning_codes(result)
    demands = np.array(list(map(demand, result["parts"])))
    assert demands.sum() == pytest.approx(8 * np.minimum(months_left(), 12).sum(), rel=0.03)
    # All have the same rate, so a part's count of claims says little.
    counts = np.array([row["claims_to_date"] for row in result["parts"]])
    assert demands[counts == 4].mean() < 1.5 * demands[counts == 1].mean()


def test_more_parts_than_the_limit_are_refused():
    claims = [{"sale_date": day(3), "date": day(1), "part": str(part)} for part in range(10_001)]
    assert refusal(PATH, steady() | {"claims": claims, "lead_time": 1}).status == 413


def test_a_fleet_whose_cover_has_ended_needs_parts_only_past_the_cover():
    body = of_part("Seal", cover=6)
    body |= {"sales": body["sales"][:15], "claims": [row for row in body["claims"] if row["sale_date"] <= day(16)]}
    (seal,) = spares(body, lead_time=3, support_until="2026-12-31", service_life=60)["parts"]
    assert seal["stock_level"] == 0
    assert demand(seal, "last_time_demand") == pytest.approx(15 * 12 * PER_MONTH, rel=0.1)
    assert offered(PATH, body | {"support_until": "2026-12-31"}) == ["service_life?"]


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(0.05, 40), st.floats(1, 3), st.floats(0.05, 0.95), st.floats(0, 0.049))
def test_stock_grows_with_the_service_level_and_demand_with_the_lead_time(lead_time, longer, level, higher):
    base = by_name(spares(SCOOTERS, lead_time=lead_time, service_level=level))
    later = by_name(spares(SCOOTERS, lead_time=lead_time * longer))
    for name, surer in by_name(spares(SCOOTERS, lead_time=lead_time, service_level=level + higher)).items():
        row, bounds = base[name], base[name]["lead_time_demand"]
        assert 0 <= row["stock_level"] <= surer["stock_level"]
        assert bounds["lower"] <= demand(row) <= min(bounds["upper"], demand(later[name]) + 1e-9)


def test_the_example_exports_give_the_same_list_without_their_costs():
    def answered(claims):
        files = upload((b'name="sales"', (ROOT / "examples/sales.csv").read_bytes()), (b'name="claims"', claims))
        return answer_to(Submission(PATH, *files, {"as_of": AS_OF, "warranty_length": "24", "lead_time": "3"}))

    claims = (ROOT / "examples/claims.csv").read_bytes()
    priced, bare = answered(claims), answered(b"\n".join(line.rpartition(b",")[0] for line in claims.splitlines()))
    assert [row["stock_level"] for row in bare["parts"]] == [row["stock_level"] for row in priced["parts"]]
    assert warning_codes(bare) == warning_codes(priced)
    assert warning_codes(bare) == {"campaigns_left_out", "no_future_sales", "part_rate_stepped"}


def test_a_stock_list_is_not_split_as_a_reserve_would_be(monkeypatch):
    monkeypatch.setattr(shares, "LEAST_SECONDS", 0)
    monkeypatch.setattr(tasks, "RANGE_SIZE", 1)
    body = joined(steady(), steady("B"))
    assert isinstance(shares.start(read(Submission("/v1/warranty/reserves", orjson.dumps(body), None, {}))), Round)
    assert isinstance(shares.start(read(Submission(PATH, orjson.dumps(body | {"lead_time": 1}), None, {}))), bytes)


def test_a_stock_level_of_90_percent_meets_about_that_share_of_simulated_demands():
    each = [spares_study.outcomes(PlantTraits(monthly_units=600), seed) for seed in range(4)]
    found = spares_study.joined([order for fleet in each for order in fleet])
    assert spares_study.LEAST_MET <= np.mean(found.stock >= found.demand) <= spares_study.MOST_MET


def test_rows_that_each_total_many_repairs_are_not_taken_for_packs():
    (seal,) = spares(of_part("Seal", units=10**9), lead_time=3)["parts"]
    assert demand(seal) < seal["stock_level"] < 1.1 * demand(seal)


def test_a_quantity_beside_a_serial_counts_the_parts_in_a_file():
    sales = "serial,date\n" + "".join(f"S{unit},2025-{unit % 12 + 1:02}-10\n" for unit in range(600))

    def demand(quantity):
        rows = (f"S{unit},2025-{unit % 12 + 3:02}-20,Plug,{quantity}\n" for unit in range(0, 600, 7) if unit % 12 < 10)
        body, content_type = form(
            {"sales": sales.encode(), "claims": f"serial,date,part,qty\n{''.join(rows)}".encode()}
        )
        query = {"as_of": "2025-12-31", "warranty_length": "12", "lead_time": "3"}
        (part,) = answer_to(Submission(PATH, body, content_type, query))["parts"]
        return part

    one, four = demand(1), demand(4)
    assert four["claims_to_date"] == 4 * one["claims_to_date"]
    assert four["stock_level"] % 4 == 0
