"""The early warning, on simulated fleets and on fleets whose counts are exact."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest
from pytest import approx

from benchmarks.alert_study import NEWEST, ONE_PLANT, finds, month_number, true_excess
from benchmarks.plant_fleets import EARLY, Defect, PlantTraits, plant_fleet
from service.operations.warranty.alerts.operation import OPERATION
from tests.operations.warranty.reserves.fleets import day
from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/alerts"
SMALL = PlantTraits(parts=8)
LOTS = range(1, 19)  # months before `as_of`


def scanned(fleet, **members):
    return OPERATION.answer(OPERATION.load(fleet.request | members)[0])


def exact(rate=lambda lot, plant, part, age: 4, parts=("Seal", "Valve"), product="Pump", **members):
    """Each lot has 1,000 units from each of two plants, and `rate` claims on a part in each month of age."""
    sales, claims = [], []
    for lot in LOTS:
        for plant in ("North", "South"):
            order = f"{product}-{lot}-{plant}"
            sale = {"product": product, "order": order, "date": day(lot, 2), "build_date": day(lot, 1)}
            sales.append(sale | {"quantity": 1000, "attributes": {"plant": plant}})
            counts = ((age, part, rate(lot, plant, part, age)) for age in range(min(lot, 12)) for part in parts)
            claims += [
                {"order": order, "date": day(lot - age, 28), "part": part, "quantity": count, "cost": 50 * count}
                for age, part, count in counts
                if count
            ]
    terms = {"as_of": "2025-12-31", "warranty_length": 12, "service_delay": 0, "reporting_lag": 0}
    return {"sales": sales, "claims": claims} | terms | members


def north_seals(lot, plant, part, age):
    return 40 if (plant, part) == ("North", "Seal") and lot in (5, 6) else 4


def named(result):
    return [(it["part"], it["attributes"], it["built_from"], it["built_to"]) for it in result["alerts"]]


def test_an_exact_defect_is_placed_counted_and_priced():
    result = call(PATH, exact(north_seals, currency="EUR"))
    assert named(result) == [("Seal", {"plant": "North"}, "2025-07", "2025-08")]
    (alert,) = result["alerts"]
    assert (alert["units"], alert["observed"]) == (2000, 40 * 11)
    assert (alert["expected"], alert["ratio"]["estimate"]) == (approx(44, rel=0.01), approx(10, rel=0.01))
    assert alert["excess_claims"]["estimate"] == approx(36 * (7 + 6), rel=0.1)
    assert alert["excess_cost"]["estimate"] == approx(50 * alert["excess_claims"]["estimate"])
    for words in ("2,000 units of Pump", "July 2025 to August 2025", "plant is North", "440 claims on Seal", "EUR"):
        assert words in alert["summary"]


def test_claims_per_thousand_are_the_counts_where_every_unit_is_old_enough():
    result = call(PATH, exact(north_seals))
    rows = {row["built"]: row for row in result["claims_per_thousand"]}
    assert list(rows) == [day(lot)[:7] for lot in reversed(LOTS)]
    assert rows["2024-09"]["values"] == approx([8 * age for age in range(1, 13)])
    assert (rows["2024-09"]["units"], rows["2024-09"]["complete"]) == (2000, 12)
    assert rows["2025-07"]["values"][:5] == approx([26 * age for age in range(1, 6)])
    of_part = {row["built"]: row["values"][0] for row in result["alerts"][0]["claims_per_thousand"]}
    assert (of_part["2025-06"], of_part["2025-07"]) == (approx(4), approx(40))


@pytest.mark.parametrize("has_dates", [True, False])
def test_claims_per_thousand_of_new_builds_foresee_the_final_counts(has_dates):
    fleet = plant_fleet(PlantTraits(parts=8, monthly_units=20_000, months=12, has_dates=has_dates), 3)
    estimated, final = [], []
    for row in scanned(fleet)["claims_per_thousand"]:
        if row["complete"] < 3 <= len(row["values"]):
            is_own = np.floor(fleet.built) == month_number(fleet, row["built"])
            estimated.append(row["values"][2])
            final.append(1000 * (is_own[fleet.failures.unit] & (fleet.failures.age < 3)).sum() / is_own.sum())
    assert len(final) >= 3
    assert sum(estimated) == approx(sum(final), rel=0.07)


def test_sound_fleets_seldom_raise_an_alert():
    traits = PlantTraits(parts=8, seasons=True, campaign="unmarked", quarterly_share=0.5, repeat_share=0.2)
    assert sum(bool(scanned(plant_fleet(traits, seed))["alerts"]) for seed in range(25)) <= 3


@pytest.mark.parametrize("defect", [ONE_PLANT._replace(ratio=20), NEWEST._replace(ratio=10, part=EARLY)])
def test_one_defect_gives_one_alert_whose_bounds_hold_its_cost(defect):
    held = 0
    for seed in range(6):
        fleet = plant_fleet(replace(SMALL, defects=(defect,)), seed)
        (alert,) = (it for it in scanned(fleet)["alerts"] if finds(it, defect, fleet))
        held += alert["excess_cost"]["lower"] < true_excess(fleet, defect) < alert["excess_cost"]["upper"]
    assert held >= 5


def test_a_defect_that_the_reserve_takes_for_a_burst_is_still_alerted():
    def at_once(lot, plant, part, age):
        return 400 if (lot, part, age) == (6, "Seal", 0) else 4

    body = exact(at_once)
    assert "claims_burst" in warning_codes(call("/v1/warranty/reserves", body))
    result = call(PATH, body)
    assert named(result) == [("Seal", {}, "2025-07", "2025-07")]
    assert result["alerts"][0]["expected"] == approx(2 * 4 * 6, rel=0.1)  # one ratio stands for all ages
    # The defect is over, so it must not be priced at its mean rate so far.
    assert result["alerts"][0]["excess_claims"]["estimate"] < 20


def test_a_campaign_is_named_and_not_alerted():
    result = call(PATH, exact(lambda lot, plant, part, age: 60 if part == "Seal" and lot - age == 4 and lot > 7 else 4))
    assert (result["alerts"], warning_codes(result)) == ([], {"claims_burst"})


def test_a_plant_that_is_bad_on_every_part_gives_one_alert():
    parts = tuple("ABCDEF")
    result = call(PATH, exact(lambda lot, plant, part, age: 16 if (lot, plant) == (7, "South") else 4, parts))
    assert named(result) == [(None, {"plant": "South"}, "2025-06", "2025-06")]


def test_two_problems_give_two_alerts_with_the_dearer_first():
    def two(lot, plant, part, age):
        return 20 if part == "Valve" and lot == 11 else north_seals(lot, plant, part, age)

    result = call(PATH, exact(two))
    assert named(result) == [("Seal", {"plant": "North"}, "2025-07", "2025-08"), ("Valve", {}, "2025-02", "2025-02")]


def test_an_attribute_that_goes_with_the_plant_raises_no_second_alert():
    body = exact(north_seals)
    for sale in body["sales"]:
        sale["attributes"]["supplier"] = {"North": "Acme", "South": "Bolt"}[sale["attributes"]["plant"]]
    assert len(call(PATH, body)["alerts"]) == 1


def test_a_defect_in_one_engine_of_one_plant_names_both():
    fleet = plant_fleet(replace(SMALL, monthly_units=4000, defects=(ONE_PLANT._replace(ratio=30),)), 1)
    sales, claims, random = fleet.request["sales"], fleet.request["claims"], np.random.default_rng(0)
    is_diesel, serials = random.random(len(sales)) < 0.5, claims.members["serial"].to_numpy(False).astype(int)
    bad = serials[claims.members["part"].to_numpy(False) == "P0"]
    is_diesel[bad[(fleet.plant[bad] == 0) & (fleet.built[bad] >= -8) & (fleet.built[bad] < -6)]] = True
    sales.attributes["engine"] = pa.array(np.where(is_diesel, "Diesel", "Petrol"), pa.string())
    assert [it["attributes"] for it in scanned(fleet)["alerts"]] == [{"plant": "North", "engine": "Diesel"}]


@pytest.mark.parametrize(
    "rate",
    [
        pytest.param(lambda lot, plant, part, age: 4 * (part != "New" or plant == "North"), id="optional equipment"),
        pytest.param(lambda lot, plant, part, age: 4 * (part != ("Seal" if lot < 8 else "New")), id="a new number"),
    ],
)
def test_a_part_that_only_some_units_have_is_named_and_not_alerted(rate):
    result = call(PATH, exact(rate, ("Seal", "Valve", "New")))
    assert (result["alerts"], "part_on_some_units" in warning_codes(result)) == ([], True)


def test_a_part_that_never_failed_before_is_alerted():
    result = call(PATH, exact(lambda lot, plant, part, age: 4 if part != "New" else 2 * (lot < 4), ("Seal", "New")))
    assert named(result) == [("New", {}, "2025-10", "2025-12")]
    assert result["alerts"][0]["ratio"]["upper"] is None


def test_one_unit_that_keeps_coming_back_raises_no_alert():
    body = exact()
    body["sales"].append({"product": "Pump", "serial": "X1", "date": day(3), "attributes": {"plant": "North"}})
    body["claims"] += [{"serial": "X1", "date": day(2, 1 + at), "part": "Hose", "cost": 9} for at in range(25)]
    assert call(PATH, body)["alerts"] == []


def test_attributes_are_not_scanned_where_claims_cannot_be_traced():
    body = exact()
    sold = {sale.pop("order"): sale["date"] for sale in body["sales"]}
    for claim in body["claims"]:
        claim["sale_date"] = sold[claim.pop("order")]
    result = call(PATH, body)
    assert (result["alerts"], result["products"][0]["attributes"]) == ([], [])
    assert "claims_not_traced" in warning_codes(result)


def test_months_of_build_are_calendar_months_whatever_the_day():
    result = call(PATH, exact(north_seals, as_of="2025-12-10"))
    assert named(result) == [("Seal", {"plant": "North"}, "2025-07", "2025-08")]


def test_without_costs_an_alert_has_no_cost():
    body = exact(north_seals)
    for claim in body["claims"]:
        del claim["cost"]
    (alert,) = call(PATH, body)["alerts"]
    assert alert["excess_cost"] == {"estimate": None, "lower": None, "upper": None}
    (priced,) = call(PATH, body | {"cost_per_claim": 7})["alerts"]
    assert priced["excess_cost"]["estimate"] == approx(7 * alert["excess_claims"]["estimate"])


def test_the_p_value_is_the_least_false_alarm_probability_that_raises_the_alert():
    fleet = plant_fleet(replace(SMALL, defects=(ONE_PLANT,)), 0)
    p_value = scanned(fleet)["alerts"][0]["p_value"]
    assert 1e-9 < p_value < 0.05
    assert scanned(fleet, false_alarm_probability=1.01 * p_value)["alerts"]
    assert not scanned(fleet, false_alarm_probability=p_value / 10)["alerts"]


def test_the_order_of_the_rows_does_not_matter():
    body = exact(north_seals)
    backwards = call(PATH, body | {"sales": body["sales"][::-1], "claims": body["claims"][::-1]})
    assert backwards["alerts"][0]["summary"] == call(PATH, body)["alerts"][0]["summary"]


@pytest.mark.parametrize(("after", "verdict", "alerts"), [(2, "better", 0), (8, "too_early", 0), (32, "worse", 1)])
def test_a_change_of_design_is_judged_at_equal_ages(after, verdict, alerts):
    def rate(lot, plant, part, age):
        return (after if part == "Seal" and lot <= 9 else 8) * (3 if age == 0 else 1)

    result = call(PATH, exact(rate, design_changes=[{"built_from": "2025-04-01", "part": "seal"}]))
    (change,) = result["design_changes"]
    assert (change["built_from"], change["part"], change["units"]) == ("2025-04-01", "seal", 18_000)
    assert (change["ratio"]["estimate"], change["verdict"]) == (approx(after / 8, rel=0.03), verdict)
    assert change["ratio"]["lower"] < after / 8 < change["ratio"]["upper"]
    assert len(result["alerts"]) == alerts


def test_a_change_with_no_effect_is_seldom_called_better_or_worse():
    def verdict(fleet):
        changes = [{"built_from": str((fleet.first_month - 12).astype("datetime64[D]")), "part": "P1"}]
        return scanned(fleet, design_changes=changes)["design_changes"][0]["verdict"]

    assert sum(verdict(plant_fleet(PlantTraits(parts=4), seed)) != "too_early" for seed in range(20)) <= 2


def test_a_change_that_cannot_be_judged_yet_has_no_ratio():
    changes = [{"built_from": "2026-02-01"}, {"built_from": "2025-04-01", "part": "Gasket"}]
    result = call(PATH, exact(design_changes=changes))
    assert [(it["ratio"]["estimate"], it["verdict"]) for it in result["design_changes"]] == [(None, "too_early")] * 2
    assert warning_codes(result) == {"design_change_unused"}


def test_a_change_is_judged_on_the_products_that_it_was_made_to():
    fixed = exact(lambda lot, plant, part, age: 2 if lot <= 9 else 8)
    other = exact(lambda lot, plant, part, age: 8, product="Fan")
    changes = [{"built_from": "2025-04-01", "product": name} for name in ("Pump", "Fan")]
    body = fixed | {name: fixed[name] + other[name] for name in ("sales", "claims")} | {"design_changes": changes}
    assert [it["ratio"]["estimate"] for it in call(PATH, body)["design_changes"]] == approx([0.25, 1], rel=0.05)


def test_too_few_claims_are_not_passed_off_as_a_sound_fleet():
    result = call(PATH, exact(lambda lot, plant, part, age: int((lot, age, part) == (9, 2, "Seal"))))
    assert (result["alerts"], "not_scanned" in warning_codes(result)) == ([], True)


@pytest.mark.parametrize("value", [0, 0.6, "often"])
def test_a_senseless_false_alarm_probability_is_refused(value):
    assert refusal(PATH, exact(false_alarm_probability=value)).errors[0].pointer == "/false_alarm_probability"


def test_a_long_defect_is_one_alert():
    fleet = plant_fleet(replace(SMALL, months=40, defects=(Defect(8, -24, -6, plant=1),)), 2)
    (alert,) = scanned(fleet)["alerts"]
    assert month_number(fleet, alert["built_from"]) == approx(-24, abs=1)
    assert alert["attributes"] == {"plant": "South"}


def seals(bad, usual=4):
    """`bad` gives the seal's claims in a month for some lots."""
    return lambda lot, plant, part, age: bad.get(lot, usual) if part == "Seal" else 4


def test_two_bad_runs_cannot_pass_for_ordinary_lots():
    result = call(PATH, exact(seals(dict.fromkeys((3, 4, 11, 12), 32))))
    assert sorted(named(result)) == [("Seal", {}, "2025-01", "2025-02"), ("Seal", {}, "2025-09", "2025-10")]


@pytest.mark.parametrize("seed", range(4))
def test_a_defect_that_goes_on_in_many_builds_is_no_campaign(seed):
    fleet = plant_fleet(replace(SMALL, defects=(Defect(10, -10),)), seed)
    failures, (alert,) = fleet.failures, [it for it in scanned(fleet)["alerts"] if it["part"] == "P0"]
    is_since = fleet.built[failures.unit] >= month_number(fleet, alert["built_from"])
    assert alert["observed"] == approx((is_since & (failures.part == 0) & (failures.reported < 0)).sum(), abs=2)


def test_a_fall_in_the_rate_is_named_and_not_alerted():
    result = call(PATH, exact(seals(dict.fromkeys(range(1, 8), 4), usual=40)))
    assert (result["alerts"], warning_codes(result)) == ([], {"claim_rate_fell"})
    assert re.search(r"\(`Seal`, (89|90)% fewer from 2025-06\)", result["warnings"][0]["message"])


@pytest.mark.parametrize(("after", "verdict", "last"), [(4, "better", "2025-04"), (32, "too_early", "2025-12")])
def test_a_fix_is_judged_against_the_defect_that_it_follows(after, verdict, last):
    rates = dict.fromkeys(range(9, 13), 32) | dict.fromkeys(range(1, 9), after)
    result = call(PATH, exact(seals(rates), design_changes=[{"built_from": "2025-05-01", "part": "Seal"}]))
    (change,) = result["design_changes"]
    assert named(result) == [("Seal", {}, "2025-01", last)]
    assert (change["verdict"], change["compared_from"]) == (verdict, "2025-01")
    assert change["ratio"]["estimate"] == approx(after / 32, rel=0.03)


def test_two_bad_dealers_are_each_named():
    fleet = plant_fleet(replace(SMALL, defects=(Defect(20, -12, -6, plant=0),)), 0)
    # The first two dealers sell the bad units, and the others all the rest.
    is_bad = (fleet.plant == 0) & (fleet.built >= -12) & (fleet.built < -6)
    dealers = np.arange(is_bad.size) % np.where(is_bad, 2, 20)
    fleet.request["sales"].attributes["plant"] = pa.array(dealers.astype(str), pa.string())
    assert sorted(it["attributes"].get("plant") for it in scanned(fleet)["alerts"]) == ["0", "1"]


def test_a_defect_that_grows_with_age_is_priced_on_its_own_course():
    def wear(lot, plant, part, age):
        return 4 + round(3 * (age + 0.5) ** 2) * (part == "Seal" and lot == 7)

    (alert,), truth = call(PATH, exact(wear))["alerts"], 2 * sum(wear(7, "", "Seal", age) - 4 for age in range(7, 12))
    assert alert["excess_claims"]["estimate"] == approx(truth, rel=0.4)  # the rise is damped past the oldest age
    assert alert["excess_claims"]["lower"] < truth < alert["excess_claims"]["upper"]


def test_a_campaign_on_a_few_builds_that_is_over_costs_nothing_more():
    def called_in(lot, plant, part, age):
        return 60 if part == "Seal" and lot in (9, 10) and lot - age in (5, 6) else 4

    (alert,) = call(PATH, exact(called_in))["alerts"]
    assert (alert["excess_claims"]["estimate"], alert["excess_cost"]["estimate"]) == (0, 0)
    assert "not expected to make extra claims" in alert["summary"]


def test_units_with_a_longer_cover_are_in_their_products_alert():
    usual, longer = exact(north_seals), exact(north_seals, product="Long")
    for sale in longer["sales"]:
        sale |= {"product": "Pump", "warranty_length": 14}
    (alert,) = call(PATH, usual | {name: usual[name] + longer[name] for name in ("sales", "claims")})["alerts"]
    assert (alert["product"], alert["units"], alert["observed"]) == ("Pump", 4000, 880)


def test_an_order_of_several_rows_is_traced_if_they_agree():
    body = exact(north_seals)
    body["sales"] = [
        sale | {"quantity": 500, "serial": f"{sale['order']}/{at}"} for sale in body["sales"] for at in "AB"
    ]
    assert named(call(PATH, body)) == [("Seal", {"plant": "North"}, "2025-07", "2025-08")]


def test_a_missing_build_date_is_estimated_from_the_sale():
    body = exact(north_seals)
    for at, sale in enumerate(body["sales"]):
        sale["build_date"] = str(np.datetime64(sale["date"]) - 85) if at % 3 else None
    result = call(PATH, body)
    assert named(result) == [("Seal", {"plant": "North"}, "2025-04", "2025-05")]
    assert "no_build_dates" in warning_codes(result)


def test_claims_past_the_cover_are_named():
    assert "claims_outside_cover" in warning_codes(call(PATH, exact(warranty_length=3)))


def test_faster_reports_are_named():
    fleet = plant_fleet(SMALL, 0)
    claims = fleet.request["claims"].members
    is_old = claims["failure_date"] < np.datetime64(fleet.request["as_of"]) - 240
    claims["date"] = np.where(is_old, claims["date"] + 40, claims["date"])
    assert "reporting_lag_changed" in warning_codes(scanned(fleet))


def test_no_claims_give_no_alert_and_say_so():
    result = call(PATH, exact(claims=[], design_changes=[{"built_from": "2025-12-01"}]))
    assert (result["alerts"], warning_codes(result)) == ([], {"not_scanned"})
    assert (result["design_changes"][0]["units"], result["design_changes"][0]["verdict"]) == (2000, "too_early")
