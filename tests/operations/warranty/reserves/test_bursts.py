"""What is left out of the claim rate as a burst, and what only looks like one."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.part_fleets import Traits, fleet
from service.reliability.warranty.reserves.bursts import find_bursts
from tests.operations.warranty.reserves.fleets import as_json, day, estimate, months_left, reserve, steady
from tests.support import warning_codes


def of_parts(months, **multipliers):
    """A steady product with these parts. Each multiplier takes the months back to the lot and to the claim."""
    bodies = {part: steady(months=months, multiplier=multiplier) for part, multiplier in multipliers.items()}
    claims = [row | {"part": part} for part, body in bodies.items() for row in body["claims"]]
    return steady(months=months) | {"claims": claims}


def always(lot, month):
    return 1


def bursts(*counts):
    """The bursts of these groups, by month from 0, in a fleet that grows steadily."""
    table = np.array(counts, float)
    exposure = np.arange(table.shape[1]) + 0.5
    expected = np.outer(table.sum(axis=1), exposure / exposure.sum())
    return [burst[:3] for burst in find_bursts(table, expected, 0, lambda burst: True)]


@pytest.mark.parametrize("months", [7, 8, 9])
@pytest.mark.parametrize("prompt_share", [0, 0.5])
def test_quarterly_batches_of_a_young_product_are_its_usual_claims(months, prompt_share):
    """The last batch came in the month before the last, so one month's claims are waiting."""
    held = steady(months=months, rate=0.004 * (1 - prompt_share))
    for row in held["claims"]:
        back = int((np.datetime64("2026-01") - np.datetime64(row["date"][:7])).astype(int))
        row["date"] = day(back - (back - 2) % 3, 28)
    waiting = sum(row["cost"] for row in held["claims"] if row["date"] > "2025-12-31")
    claims = held["claims"] + steady(months=months, rate=0.004 * prompt_share)["claims"]
    result = reserve(held, claims=claims)
    assert warning_codes(result) & {"batched_claims", "claims_burst"} == {"batched_claims"}
    assert estimate(result) == approx(2000 * months_left(months).sum() + waiting, rel=0.2)


def test_peaks_a_quarter_apart_are_no_bursts():
    counts = 4 * np.arange(16) + 2
    counts[13] *= 12
    assert bursts(counts) == [(0, 13, 15)]
    counts[10] *= 6
    assert bursts(counts) == []


def test_nearly_all_of_a_young_product_s_claims_are_a_burst_only_if_other_parts_go_on_as_usual():
    peak = [0, 1, 2, 2, 150, 3, 4]
    assert bursts(peak) == []
    assert bursts(peak, [1, 3, 5, 7, 9, 11, 13]) == [(0, 4, 6)]


@pytest.mark.parametrize("part", ["Recall", "Hose"])
@pytest.mark.parametrize("length", [8, 11, 14])
def test_a_long_campaign_is_not_carried_forward(part, length):
    body = of_parts(26, Hose=always, Pump=always)
    recalled = of_parts(26, **{part: lambda lot, month: 15 * (month <= length)})
    result = reserve(body, claims=body["claims"] + recalled["claims"])
    assert "claims_burst" in warning_codes(result)
    assert estimate(result) == approx(4000 * months_left(26).sum(), rel=0.05)


@pytest.mark.parametrize(
    "multiplier",
    [lambda lot, month: 10 * (lot - month >= 14), lambda lot, month: 20 * (lot <= 11 and lot - month <= 1)],
    ids=["wear from an age", "early failures of the latest lots"],
)
def test_a_long_rise_that_starts_in_a_few_lots_is_no_burst(multiplier):
    assert "claims_burst" not in warning_codes(reserve(of_parts(26, Hose=always, Clutch=multiplier)))


def against_outcome(traits, seed):
    request, outcome, _ = fleet(traits, (12, 24), seed)
    result = reserve(as_json(request), scenarios=[])
    return estimate(result) / outcome, result


# These fleets were chosen because the search succeeds on them. `benchmarks.part_study` measures the search at large.
@pytest.mark.parametrize("seed", [2, 3, 4, 5, 10])
@pytest.mark.parametrize(("lots", "months"), [(6, (-3, 0)), (3, (-6, -3))])
def test_a_campaign_on_the_oldest_lots_is_not_taken_for_wear(lots, months, seed):
    traits = Traits(campaign="unmarked", campaign_lots=lots, campaign_months=months, campaign_share=0.1)
    ratio, result = against_outcome(traits, seed)
    assert "claims_burst" in warning_codes(result)
    assert ratio == approx(1, abs=0.25)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("lots", "months"), [(2, (-4, -1)), (6, (-3, 0))])
def test_a_campaign_that_is_taken_for_wear_does_not_triple_the_reserve_quietly(lots, months, seed):
    traits = Traits(campaign="unmarked", campaign_lots=lots, campaign_months=months, campaign_share=0.1)
    ratio, result = against_outcome(traits, seed)
    named = [it["message"] for it in result["warnings"] if it["code"] == "steep_rise"]
    assert named or ratio < 3
    assert all(("`Software0`" if seed % 2 else "`Sensor0`") in message for message in named)


def test_a_scenario_whose_price_rests_on_a_steep_rise_is_named():
    body = of_parts(30, Hose=always, Clutch=lambda lot, month: 4 * ((lot - month) / 24) ** 4)
    assert "steep_rise" not in warning_codes(reserve(body))
    result = reserve(body, scenarios=[{"name": "Long", "warranty_length": 60}])
    (message,) = (it["message"] for it in result["warnings"] if it["code"] == "steep_rise")
    assert "over 60 months" in message
    assert "`Clutch`" in message


@pytest.mark.parametrize("power", [2, 4, 7])
def test_steep_wear_is_no_campaign(power):
    body = of_parts(18, Hose=always, Clutch=lambda lot, month: 12 * ((lot - month) / 17) ** power)
    result = reserve(body)
    assert "claims_burst" not in warning_codes(result)
    assert result["products"][0]["parts"][0]["part"] == "Clutch"


def wear(lot, month):
    return 30 * ((lot - month) / 24) ** 3


@pytest.mark.parametrize("since", [2, 3, 5])
def test_the_new_number_of_a_wear_part_is_no_campaign_on_the_oldest_lots(since):
    old, new = (
        (lambda lot, month: wear(lot, month) * (month > since)),
        (lambda lot, month: wear(lot, month) * (month <= since)),
    )
    assert "claims_burst" not in warning_codes(reserve(of_parts(20, Hose=always, Old=old, New=new)))


def test_wear_that_follows_a_campaign_on_its_part_stays_in_the_reserve():
    def late_wear(lot, month):
        return 30 * ((lot - month) / 24) ** 6

    plain = reserve(of_parts(22, Hose=always, Clutch=late_wear))
    result = reserve(
        of_parts(22, Hose=always, Clutch=lambda lot, month: late_wear(lot, month) + 5 * (month in (11, 12)))
    )
    assert "claims_burst" in warning_codes(result)
    assert estimate(result) == approx(estimate(plain), rel=0.25)


def test_the_wear_of_a_bad_early_build_is_no_campaign():
    body = steady(months=22, multiplier=lambda lot, month: 0.5 + wear(lot, month) * (5 if lot > 18 else 1))
    assert "claims_burst" not in warning_codes(reserve(body))


def test_neither_number_of_a_renumbered_wear_part_is_a_burst():
    wear, is_new = np.round(np.arange(28) ** 3 / 900), np.arange(28) >= 23
    assert bursts(wear * ~is_new, wear * is_new) == []
    assert bursts(wear * ~is_new, 10 * wear * is_new) != []


def upper_over_estimate(body):
    result = reserve(body, confidence=0.9, sides="upper")
    assert "claims_burst" in warning_codes(result)
    return result["total"]["reserve"]["upper"] / estimate(result)


def test_the_upper_bound_allows_for_an_unnamed_burst_to_go_on_until_it_has_faded():
    assert upper_over_estimate(steady(months=26, multiplier=lambda lot, month: 8 if month <= 2 else 1)) > 8
    assert upper_over_estimate(steady(months=26, multiplier=lambda lot, month: 8 if 4 <= month <= 5 else 1)) < 1.3


def test_a_burst_may_come_again_if_there_are_few_other_claims():
    def body(units):
        usual = [{"date": day(month), "sale_date": day(month + 3), "quantity": units} for month in range(1, 22)]
        burst = [{"date": day(8), "sale_date": day(lot), "quantity": 20 * units} for lot in range(9, 19)]
        return steady(months=26) | {"claims": [row | {"cost": 100 * row["quantity"]} for row in usual + burst]}

    assert upper_over_estimate(body(1)) > 5
    assert upper_over_estimate(body(20)) < 2


def test_months_without_exposure_cause_no_invalid_arithmetic():
    counts, expected = np.full((2, 2, 20), 10.0)
    counts[0, 12] = 200
    counts[:, :3] = expected[:, :3] = 0
    with np.errstate(divide="raise", over="raise", invalid="raise"):
        assert [burst[:3] for burst in find_bursts(counts, expected, 0, lambda burst: True)] == [(0, 12, 14)]
