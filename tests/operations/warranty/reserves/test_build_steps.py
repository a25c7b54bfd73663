"""Parts whose claim rate steps from one month of build on, though no change of design was stated."""

import numpy as np
import pytest

from benchmarks.plant_fleets import Defect, PlantTraits, plant_fleet
from service.operations.warranty.reserves.operation import OPERATION
from service.operations.warranty.reserves.valuing import prepare
from tests.operations.warranty.reserves.fleets import day, joined, months_left, reserve, steady
from tests.support import call, warning_codes

STEPPED = "part_rate_stepped"


def seals_and_belts(seals, belts=lambda lot, month: 1):
    """Each row is one claim. The multipliers are those of `steady`, whose lots count the months back."""
    body = steady(units=1000)
    claims = [
        row | {"part": part, "quantity": 1, "cost": 50}
        for part, multiplier in (("Seal", seals), ("Belt", belts))
        for row in steady(units=1000, multiplier=multiplier)["claims"]
        for _ in range(row["quantity"])
    ]
    return body | {"claims": claims}


def said(result):
    return next(warning for warning in result["warnings"] if warning["code"] == STEPPED)


@pytest.mark.parametrize(("before", "since", "lots"), [(1, 5, 6), (1, 5, 12), (0, 2, 12), (5, 1, 14), (2, 0, 12)])
def test_both_routes_give_each_build_its_own_rate(before, since, lots):
    body = seals_and_belts(lambda lot, month: since if lot <= lots else before)
    due = 4 * months_left() @ np.where(np.arange(30) < lots, since, before)
    booked, listed = reserve(body), call("/v1/warranty/spares", body | {"lead_time": 24})
    parts = {row["part"]: row["claims"]["estimate"] for row in booked["products"][0]["parts"]}
    assert parts == pytest.approx({"Seal": due, "Belt": 4 * months_left().sum()}, rel=0.1)
    demands = {row["part"]: row["lead_time_demand"]["estimate"] for row in listed["parts"]}
    assert demands == pytest.approx(parts, rel=0.01)
    assert said(booked) == said(listed)
    assert all(words in said(booked)["message"] for words in ("`Seal`", day(lots)[:7]))
    assert "Belt" not in said(booked)["message"]
    assert said(booked)["remedies"][0]["path"] == "/v1/warranty/alerts"


def test_a_fault_that_was_later_fixed_is_not_carried_on_to_new_units():
    result = reserve(seals_and_belts(lambda lot, month: 8 if 6 < lot <= 16 else 1))
    assert result["total"]["cost_per_unit"]["estimate"] == pytest.approx(2 * 0.004 * 24 * 50, rel=0.15)
    assert all(day(lot)[:7] in said(result)["message"] for lot in (16, 6))


def test_a_stated_change_is_not_found_again():
    body = seals_and_belts(lambda lot, month: 5 if lot <= 12 else 1)
    assert STEPPED not in warning_codes(reserve(body, design_changes=[{"part": "Seal", "built_from": day(12, 1)}]))


def test_a_step_in_the_calendar_or_in_every_part_is_not_one_part_s_step():
    def newest(lot, month):
        return 3 if lot <= 12 else 1

    assert STEPPED not in warning_codes(reserve(seals_and_belts(lambda lot, month: 2.5 if month <= 12 else 1)))
    assert STEPPED not in warning_codes(reserve(seals_and_belts(newest, newest)))
    assert STEPPED not in warning_codes(reserve(steady(multiplier=newest)))


def test_only_the_product_with_the_step_is_named_and_its_opening_reserve_has_it_too():
    body = joined(seals_and_belts(lambda lot, month: 5 if lot <= 16 else 1), steady("B"))
    result = reserve(body, opening={"date": "2025-09-30", "reserve": 0})
    assert "builds: A (`Seal`" in said(result)["message"]
    changes = {change["cause"]: change["amount"] for change in result["roll_forward"]["changes"]}
    assert abs(changes["claim_rate"]) < 0.03 * result["total"]["reserve"]["estimate"]


@pytest.mark.parametrize("seed", range(4))
def test_very_bad_builds_are_not_left_out_as_a_burst(seed):
    fleet = plant_fleet(PlantTraits(parts=4, defects=(Defect(10, -10),)), seed)
    result, failures = OPERATION.answer(OPERATION.load(fleet.request)[0]), fleet.failures
    (row,) = [row for row in result["products"][0]["parts"] if row["part"] == "P0"]
    to_come = (failures.is_covered & (failures.reported >= 0) & (failures.part == 0)).sum()
    assert warning_codes(result) & {STEPPED, "claims_burst"} == {STEPPED}
    assert row["claims"]["lower"] < to_come < row["claims"]["upper"]


@pytest.mark.parametrize(("lots", "months"), [(18, (4, 5, 6)), (14, (1, 2, 3))])
def test_a_campaign_on_the_newer_builds_stays_a_burst(lots, months):
    result = reserve(seals_and_belts(lambda lot, month: 15 if lot <= lots and month in months else 1))
    assert warning_codes(result) & {STEPPED, "claims_burst"} == {"claims_burst"}
    assert result["total"]["claims"]["estimate"] == pytest.approx(8 * months_left().sum(), rel=0.05)


def test_simulated_fleets_have_a_step_only_where_a_part_went_bad():
    def parts(traits, seed):
        now = prepare(OPERATION.load(plant_fleet(traits, seed).request)[0])
        return {now.records.part_names[step.part] for own in now.steps.values() for step in own}

    assert not any(parts(PlantTraits(seasons=True, lot_sd=0.3), seed) for seed in range(5))
    assert all(parts(PlantTraits(defects=(Defect(5, -12),)), seed) == {"P0"} for seed in range(3))
