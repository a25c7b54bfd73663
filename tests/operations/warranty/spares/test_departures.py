"""Parts whose demand is not what their past curve gives: superseded, seasonal, or shared with an older product."""

import re

import numpy as np
import pytest

from tests.operations.warranty.reserves.fleets import joined, months_left, steady
from tests.operations.warranty.spares.test_spares import by_name, demand, monthly, spares
from tests.support import warning_codes

IN_3_MONTHS = 4 * np.minimum(months_left(), 3).sum()  # the claims of a part whose multiplier is 1


def fleet(product="A", months=30, **multipliers):
    """Each row is one claim. The multipliers are those of `steady`, by part."""
    claims = [
        row | {"part": part, "quantity": 1, "cost": 50}
        for part, multiplier in multipliers.items()
        for row in steady(product, months, units=1000, multiplier=multiplier)["claims"]
        for _ in range(row["quantity"])
    ]
    return steady(product, months, units=1000) | {"claims": claims}


def even(lot, month):
    return 1


def said(result, code):
    return next(warning["message"] for warning in result["warnings"] if warning["code"] == code)


@pytest.mark.parametrize("months", [3, 8, 15])
def test_a_superseded_number_passes_its_demand_to_the_new_one(months):
    body = fleet(Belt=even, Old=lambda lot, month: month > months, New=lambda lot, month: month <= months)
    result = spares(body, lead_time=3, support_until="2027-06-30")
    parts = by_name(result)
    assert demand(parts["New"]) == pytest.approx(IN_3_MONTHS, rel=0.08)
    assert demand(parts["New"], "last_time_demand") == pytest.approx(4 * np.minimum(months_left(), 18).sum(), rel=0.12)
    assert demand(parts["Belt"]) == pytest.approx(IN_3_MONTHS, rel=0.05)
    assert demand(parts["Old"]) < 0.01 * IN_3_MONTHS
    message = said(result, "part_use_shifted")
    assert all(f"{words} in the last {months} months" in message for words in ("`Old` has fallen", "`New` has risen"))
    assert "Belt" not in message


def test_a_rare_part_that_has_only_just_been_used_is_stocked_at_its_recent_level():
    body = fleet(Belt=even, New=lambda lot, month: 0.25 * (month <= 2 and lot % 5 == 0 and lot > month))
    result = spares(body, lead_time=2)
    new = by_name(result)["New"]
    assert new["claims_to_date"] < 12
    assert demand(new) == pytest.approx(new["claims_to_date"], rel=0.25)


@pytest.mark.parametrize("peak", [1, 7])
def test_a_part_follows_its_own_season(peak):
    def season(month):
        return 1 + 0.7 * np.cos(np.pi * (month + peak) / 6)

    result = spares(fleet(Belt=lambda lot, month: 6, Heater=lambda lot, month: season(month)), lead_time=3)
    due = 4 * np.array([(months_left() - ahead).clip(0, 1).sum() * season(-ahead) for ahead in range(12)])
    heater = by_name(result)["Heater"]
    # One wave in the log rate is too shallow for this trough, so the three months of the peak are compared.
    assert monthly(heater)[peak - 1 : peak + 2].sum() == pytest.approx(due[peak - 1 : peak + 2].sum(), rel=0.1)
    assert monthly(heater)[:12].sum() == pytest.approx(due.sum(), rel=0.1)
    assert "`Heater`" in said(result, "part_season")
    assert "part_use_shifted" not in warning_codes(result)


def test_a_season_that_all_parts_share_is_the_product_s():
    def season(lot, month):
        return 2 + np.cos(np.pi * month / 6)

    result = spares(fleet(Belt=season, Seal=season), lead_time=3)
    assert not warning_codes(result) & {"part_season", "part_use_shifted", "part_rate_stepped"}


def test_a_young_product_is_said_to_need_a_part_that_wears_in_an_older_one():
    def wear(lot, month):
        return 3 * ((lot - month) / 24) ** 2

    old = fleet("Old", Seal=even, Clutch=wear)
    result = spares(joined(old, fleet("New", 6, Seal=even)), support_until="2027-12-31")
    more = re.search(r"New \(about (\d+) more of `Clutch`, based on Old\)", said(result, "shared_wear_part"))
    assert int(more[1]) == pytest.approx(6 * 4 * 24, rel=0.2)
    for young in (fleet("New", 6, Fuse=even), fleet("New", 18, Seal=even)):
        assert "shared_wear_part" not in warning_codes(spares(joined(old, young), support_until="2027-12-31"))
