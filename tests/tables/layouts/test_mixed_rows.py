"""Rows that are not the same kind of thing: stresses, tests, suppliers, planned work and delayed fixes."""

from urllib.parse import urlencode

import numpy as np
import pytest

from tests.tables.layouts.routes import answer, assert_same, refusal, warned


def csv(header, *columns, delimiter=","):
    return "\n".join([header, *(delimiter.join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def notice(result, code):
    return next(warning for warning in result["warnings"] if warning["code"] == code)


def offers(result, code):
    return [remedy.get("set") or remedy.get("path") or remedy["ask"] for remedy in notice(result, code)["remedies"]]


def lives(scales, seed=0, limit=np.inf):
    ages = np.ceil(np.random.default_rng(seed).weibull(2, len(scales)) * scales)
    return np.minimum(ages, limit), np.where(ages < limit, "F", "S")


@pytest.mark.parametrize(
    ("name", "levels"),
    [("Temperatur (°C)", (85, 105, 125)), ("Stress", (10, 20, 30)), ("Lieferant", "ABC"), ("Plant", (11, 12, 13))],
)
def test_groups_whose_lives_differ_are_named_and_each_can_be_fitted_alone(name, levels):
    ages, statuses = lives(np.tile([4000, 1500, 500], 12), limit=5000)
    content = csv(f"Hours,Status,{name}", ages, statuses, list(levels) * 12)
    result = answer("fits", content)
    assert f"`{name}`" in notice(result, "groups_pooled")["message"]
    assert offers(result, "groups_pooled")[:2] == [{"group_by": name}, {"where": f"{name}={levels[0]}"}]
    alone = answer("fits", content, urlencode(offers(result, "groups_pooled")[1]))
    assert_same(alone, answer("fits", csv("Hours,Status", ages[::3], statuses[::3])))


def test_groups_that_are_alike_and_columns_filled_in_afterwards_are_not_named():
    ages, statuses = lives(np.full(300, 1000), limit=1200)
    lots, fate = np.tile(list("ABC"), 100), np.where(statuses == "F", "scrap bin", "shelf")
    part = np.where(statuses == "F", np.where(ages < 600, "seal", "shaft"), "")
    content = csv("Hours,Status,Lot,Went to,Failure Code", ages, statuses, lots, fate, part)
    assert "groups_pooled" not in warned(answer("fits", content))


def test_a_stress_with_many_values_is_sent_to_the_accelerated_fit():
    stress = np.arange(200, 320, 4)
    result = answer("fits", csv("Cycles,Status,Stress (MPa)", *lives(1e6 * (200 / stress) ** 6), stress))
    assert offers(result, "groups_pooled") == ["/v1/accelerated-fits"]


ARRHENIUS = "relation=arrhenius&use_stress=55"


def test_an_accelerated_fit_compares_groups_at_equal_stress():
    heat, scales = np.repeat([125, 150], 24), np.repeat([2000, 300], 24)
    ovens = csv("Hours,Status,Temp C,Oven", *lives(scales), heat, np.repeat(["X", "Y"], 24))
    assert "groups_pooled" not in warned(answer("accelerated-fits", ovens, ARRHENIUS))
    boards = csv("Hours,Status,Temp C,Board", *lives(scales * np.tile([1, 4], 24)), heat, np.tile(["X", "Y"], 24))
    assert {"group_by": "Board"} in offers(answer("accelerated-fits", boards, ARRHENIUS), "groups_pooled")


@pytest.mark.parametrize("name", ["Test_Type", "Prüfart", "Test"])
def test_kinds_of_test_are_named_even_where_each_has_its_own_stress(name):
    kinds, heat = np.repeat(["THB", "HTOL", "HTOL"], 8), np.repeat([85, 125, 150], 8)
    content = csv(f"Hours,Status,Temp C,{name}", *lives(np.repeat([900, 800, 300], 8)), heat, kinds)
    assert {"where": f"{name}=HTOL"} in offers(answer("accelerated-fits", content, ARRHENIUS), "groups_pooled")


def fleet_log(rates):
    rng = np.random.default_rng(1)
    system = np.repeat(np.arange(len(rates)), rng.poisson(rates))
    return csv("Asset,Hours,Site", system, rng.integers(1, 1000, system.size), np.array(["north", "south"])[system % 2])


def test_systems_whose_rates_differ_by_site_are_named_and_grouping_parts_them():
    content = fleet_log([20, 6] * 8)
    assert {"group_by": "Site"} in offers(answer("recurrences", content, "watch_end=1000"), "groups_pooled")
    groups = answer("recurrences", content, "watch_end=1000&group_by=Site")["results"]
    assert [group["body"]["sample"]["systems"] for group in groups] == [8, 8]


def test_one_bad_system_does_not_make_its_site_differ():
    assert "groups_pooled" not in warned(answer("recurrences", fleet_log([90] + [6] * 15), "watch_end=1000"))


@pytest.mark.parametrize(("factor", "is_named"), [(3, True), (1, False)])
def test_units_that_degrade_at_different_rates_are_named(factor, is_named):
    unit, age = np.repeat(np.arange(16), 4), np.tile([0, 100, 200, 300], 16)
    rate = np.random.default_rng(2).lognormal(-5, 0.2, 16) * np.tile([1, factor], 8)
    content = csv("unit,hours,wear,Coating", unit, age, (rate[unit] * age).round(4), np.array(["X", "Y"])[unit % 2])
    assert ("groups_pooled" in warned(answer("degradations", content, "threshold=8"))) == is_named


WATCH = "process=constant&watch_start=2024-01-01&watch_end=2024-12-31"
DAYS = np.datetime64("2024-01-10") + 14 * np.arange(24)


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("Maintenance_Type", ("Corrective", "Preventive", "Predictive")),
        ("WORKTYPE", ("CM", "PM", "INSP")),
        ("Art", ("Ungeplant", "Geplant", "Wartung")),
        ("Tipo", ("Correctivo", "Preventivo", "Inspección")),
        ("Nature", ("Panne", "Préventif", "Graissage")),
        ("event_type", ("failure", "pm_replacement", "inspection")),
        ("Job", ("Unscheduled repair", "Scheduled service", "Routine check, monthly")),
    ],
)
def test_planned_work_is_named_and_the_filter_leaves_the_failures_of_the_whole_fleet(name, kinds):
    assets = [f"P{row % 4}" for row in range(23)] + ["P9"]
    content = csv(f"Equipment;Date;{name}", assets, DAYS, list(kinds) * 8, delimiter=";")
    where, path = offers(answer("recurrences", content, WATCH), "planned_work_counted")
    result = answer("recurrences", content, f"{WATCH}&{urlencode(where)}")
    assert (path, result["mtbf"]["estimate"]) == ("/v1/work-orders", pytest.approx(5 * 365 / 8))
    assert not warned(result) & {"planned_work_counted", "events_assumed"}


def test_two_types_of_work_are_still_refused_and_the_refusal_offers_the_filter():
    content = csv("Equipment,Date,Work", ["P1", "P2", "P3"] * 8, DAYS, ["Corrective", "Preventive"] * 12)
    remedies = refusal("recurrences", content, WATCH).errors[0].remedies
    assert {"where": "Work!=Preventive"} in [remedy.set for remedy in remedies]
    assert answer("recurrences", content, f"{WATCH}&where=Work!=Preventive")["sample"]["events"] == 12


def test_a_mark_of_planned_work_and_types_that_are_not_known_are_named():
    marked = csv("Equipment,Date,Planned", ["P1", "P2", "P3"] * 8, DAYS, [0, 1] * 12)
    assert "where=Planned!=1" in refusal("recurrences", marked, WATCH).detail
    unknown = csv("Equipment,Date,Auftragsart", ["P1", "P2"] * 12, DAYS, ["PM01", "PM02", "PM03"] * 8)
    assert offers(answer("recurrences", unknown, WATCH), "planned_work_counted") == ["where", "/v1/work-orders"]


def test_kinds_of_failure_are_not_planned_work():
    kinds = ["Unplanned stop", "Inspection camera fault", "Non-routine"] * 8
    content = csv("Equipment,Date,Problem", ["P1", "P2"] * 12, DAYS, kinds)
    assert "planned_work_counted" not in warned(answer("recurrences", content, WATCH))


@pytest.mark.parametrize(
    ("name", "cells", "is_named"),
    [
        ("Class", ["A", "BC", "BD"], True),
        ("Mode", ["BD1", "A", "BD2"], True),
        ("Fix", ["immediate", "Delayed", "none"], True),
        ("Fix Effectiveness", [0.7, 0.65, 0.8], True),
        ("Class", ["A", "BC", "BC"], False),
    ],
)
def test_delayed_fixes_in_a_growth_test_are_named(name, cells, is_named):
    result = answer("growth", csv(f"time,{name}", np.arange(1, 13) ** 2, cells * 4), "end_time=150")
    assert ("delayed_fixes" in warned(result)) == is_named
    assert result["cumulative_mtbf"]["estimate"] == pytest.approx(150 / 12)
