"""The route's counts, lives and tests, against a plain loop over the rules and against scipy."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from benchmarks.work_order_study import Plant
from tests.remedies import offered
from tests.support import call, refusal, warning_codes

PATH = "/v1/work-orders"
FIRST = date(2024, 1, 1)
YEAR = {"start": "2024-01-01", "as_of": "2024-12-31"}


def day(number):
    return str(FIRST + timedelta(int(number)))


def order(asset, number, work="corrective", component="seal", **more):
    return {"asset": asset, "date": day(number), "type": work, "component": component} | more


def analyse(*orders, **more):
    return call(PATH, {"work_orders": orders} | YEAR | more)


def by_asset(result, member="failures"):
    return {row["asset"]: row[member] for row in result["assets"]}


def lives_by_the_rules(orders, watches, component):
    found = {True: [], False: []}
    for asset, (installed, removed) in watches.items():
        begin, end = max(installed, 0), min(removed, 365)
        events = defaultdict(bool)
        for own, number, work, part in orders:
            if (own, part) == (asset, component) and begin <= number <= end and work != "inspection":
                events[number] |= work == "corrective"
        born = begin if installed >= 0 and begin <= end else None
        for number, failed in [*sorted(events.items()), (end, False)]:
            if born is not None and number > born:
                found[failed].append(number - born)
            born = number
    return found[True], found[False]


@pytest.mark.parametrize("seed", range(25))
def test_random_logs_give_the_lives_that_the_rules_do(seed):
    random = np.random.default_rng(seed)
    days = np.array([-30, -1, 0, 1, 40, 41, 100, 180, 250, 364, 365, 366, 400])  # few, so that many coincide
    watches = {name: sorted(random.choice(days, 2).tolist()) for name in "BCDEFGH"} | {"A": (-30, 400)}
    choices = list(watches)[2:], days, ["corrective", "corrective", "overhaul", "inspection"], ["belt", "seal"]
    orders = list(zip(*(random.choice(own, 90).tolist() for own in choices), strict=True))
    register = [{"asset": name, "installed": day(one), "removed": day(other)} for name, (one, other) in watches.items()]
    result = analyse(*(order(*row) for row in orders), assets=register, distribution="exponential")
    for row in result["components"]:
        failures, suspensions = lives_by_the_rules(orders, watches, row["component"])
        assert (row["failures"], row["suspensions"]) == (len(failures), len(suspensions))
        if failures:
            assert row["model"]["parameters"]["rate"] == pytest.approx(len(failures) / sum(failures + suspensions))
    inside = [row for row in orders if max(watches[row[0]][0], 0) <= row[1] <= min(watches[row[0]][1], 365)]
    assert result["reconciliation"]["work_orders"]["used"] == len(inside)
    assert result["total"]["failures"] == len({row for row in inside if row[2] == "corrective"})
    assert result["total"]["days"] == sum(max(min(end, 365) - max(begin, 0), 0) for begin, end in watches.values())
    reordered = analyse(*(order(*row) for row in orders[::-1]), assets=register[::-1], distribution="exponential")
    assert list(by_asset(reordered).items()) == list(by_asset(result).items())


def test_a_component_has_scipy_s_weibull_and_its_model_gives_an_interval():
    ages = [61, 48, 75, 55, 66, 39]
    result = analyse(*(order("A", end) for end in np.cumsum(ages)), assets=[{"asset": "A", "installed": day(0)}])
    (seal,) = result["components"]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(ages, right=[365 - sum(ages)]), floc=0)
    assert seal["model"]["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert (seal["pattern"], seal["oldest_age"]) == ("wear_out", 75)
    plan = call("/v1/maintenance", {"model": seal["model"], "preventive_cost": 1, "failure_cost": 10})
    assert plan["bounds"]["interval"]["lower"] < plan["interval"] < min(ages)


def test_bounds_and_p_values_are_the_exact_ones_where_failures_do_not_come_in_runs():
    orders = [order("A", number) for number in range(10, 360, 22)] + [order("B", 50), order("B", 300)]
    result = analyse(*orders, assets=[{"asset": name} for name in "ABCD"])
    assert result["total"]["dispersion"] == 1
    assert result["total"]["mtbf"] == pytest.approx(
        {"estimate": 1460 / 18, "lower": 2920 / stats.chi2.ppf(0.975, 38), "upper": 2920 / stats.chi2.ppf(0.025, 36)}
    )
    assert list(by_asset(result, "p_value").values()) == pytest.approx(stats.binom.sf([15, 1, -1, -1], 18, 0.25))
    assert by_asset(result, "bad_actor") == {"A": True, "B": False, "C": False, "D": False}


def test_bad_actors_allow_for_the_number_of_assets():
    orders = [order("A", number) for number in (20, 110, 200, 290)] + [order(name, 150) for name in range(40)]
    top = analyse(*orders)["assets"][0]
    assert top["p_value"] < 0.05
    assert not top["bad_actor"]


def test_runs_of_repeat_repairs_widen_the_bounds_and_are_named():
    result = call(PATH, Plant(repeats=0.5).log(np.random.default_rng(0)))
    assert result["total"]["dispersion"] == pytest.approx(3, rel=0.35)  # (1 + q)/(1 − q) for geometric runs
    assert (
        result["total"]["mtbf"]["upper"] / result["total"]["mtbf"]["estimate"]
        > 1 + 3 / result["total"]["failures"] ** 0.5
    )
    assert "repeat_repairs" in warning_codes(result)


@pytest.mark.parametrize(
    ("plant", "codes"),
    [
        (Plant(shape=2.5, scale=400), set()),
        (Plant(shape=2.5, scale=400, spread=0.6), {"lives_differ_by_asset"}),
        (Plant(shape=2.5, scale=400, unrecorded=0.1), {"failures_without_component"}),
        (Plant(assets=60, scale=100, spread=0.5), {"assets_differ", "lives_differ_by_asset"}),
    ],
)
def test_broken_assumptions_are_named_and_a_sound_log_is_quiet(plant, codes):
    found = warning_codes(call(PATH, plant.log(np.random.default_rng(1))))
    assert found >= codes
    assert bool(found) == bool(codes)


def test_the_rows_of_one_event_add_their_amounts():
    result = analyse(
        order("A", 9, cost=100, downtime=2),
        order("A", 9, "overhaul", "SEAL", cost=30, downtime=1),
        order("A", 9, "inspection", cost=7, downtime=7),
        order("A", 90, "overhaul", cost=40),
        order("B", 50),
    )
    assert (result["total"]["failures"], result["total"]["cost"], result["total"]["mttr"]) == (2, 130, 3)
    assert by_asset(result, "cost") == {"A": 130, "B": None}
    assert [(row["failure_cost"], row["renewal_cost"]) for row in result["components"]] == [(130, 40)]
    assert warning_codes(result) >= {"cost_incomplete", "downtime_incomplete"}


def test_costs_that_are_all_zero_are_absent():
    result = analyse(order("A", 9, cost=0))
    assert (result["total"]["cost"], by_asset(result, "cost")) == (None, {"A": None})
    assert "no_failure_costs" in warning_codes(result)


@pytest.mark.parametrize(
    ("work", "meaning"),
    [
        ("Corrective Maintenance", "failure"),
        ("EM", "failure"),
        ("PM01 - Breakdown", "failure"),
        ("Unplanned maintenance", "failure"),
        ("Planned replacement", "renewal"),
        ("Planned Maintenance", "other"),
        ("PM", "other"),
        ("Lubrication", "other"),
    ],
)
def test_usual_types(work, meaning):
    assert analyse(order("A", 9, work))["types"] == [{"type": work, "meaning": meaning, "work_orders": 1}]


@pytest.mark.parametrize("work", ["PM01", "Replacement", "PM - Corrective", "Repair (planned for later)"])
def test_an_unclear_type_is_refused_with_remedies_that_settle_it(work):
    body = {"work_orders": [order("A", 9), order("A", 30, work)]} | YEAR
    (error,) = refusal(PATH, body).errors
    assert (error.pointer, work in error.detail) == ("/work_orders/1/type", True)
    assert offered(PATH, body) == [f"{kind}_types={work}" for kind in ("failure", "renewal", "other")]


def test_a_blank_type_among_others_must_be_listed():
    orders = order("A", 9), order("A", 30, None)
    assert "(blank)" in refusal(PATH, {"work_orders": orders} | YEAR).detail
    assert analyse(*orders, other_types=["(blank)"])["total"]["failures"] == 1


def test_listed_types_override_the_usual_ones_and_settle_what_a_pm_does():
    orders = order("A", 9), order("A", 30, "PM"), order("A", 90)
    assert "preventive_work_assumed" in warning_codes(analyse(*orders))
    result = analyse(*orders, renewal_types=["pm"])
    assert "preventive_work_assumed" not in warning_codes(result)
    assert result["components"][0]["suspensions"] == 2
    assert analyse(*orders, other_types=["corrective"])["total"]["mtbf"] == pytest.approx(
        {"estimate": None, "lower": 365 / -np.log(0.025), "upper": None}
    )


def test_assets_are_matched_without_leading_zeros_or_case_unless_the_register_tells_them_apart():
    orders = order("000000000010004706", 9), order(10004706, 30), order("p-1", 40), order("007", 50), order("X", 60)
    result = analyse(*orders, assets=[{"asset": name} for name in ("10004706", "P-1", "7", "007")])
    assert by_asset(result) == {"10004706": 2, "P-1": 1, "007": 1, "X": 1, "7": 0}
    assert warning_codes(result) >= {"assets_not_in_register", "similar_assets"}


def test_the_work_orders_stand_in_for_a_missing_period():
    result = call(PATH, {"work_orders": [order("A", 9), order("A", 109, "inspection")]})
    assert (result["settings"]["start"], result["settings"]["as_of"], result["total"]["days"]) == (
        day(9),
        day(109),
        100,
    )
    assert warning_codes(result) >= {"start_assumed", "as_of_assumed", "no_register"}


def test_a_period_that_the_log_does_not_fill_is_named():
    orders = [order("A", number) for number in range(5, 365, 12)]
    assert "gap_in_log" not in warning_codes(analyse(*orders))
    assert "gap_in_log" in warning_codes(analyse(*orders, start="2023-01-01"))
    assert "gap_in_log" in warning_codes(call(PATH, {"work_orders": [*orders, order("A", 3000)]}))


def test_without_components_no_life_is_fitted():
    result = analyse(order("A", 9, component=None), order("A", 90, component=" "))
    assert (result["total"]["failures"], result["components"]) == (2, [])
    assert "no_components" in warning_codes(result)


def test_failures_of_an_unknown_component_are_named():
    assert "component_unknown" in warning_codes(analyse(order("A", 9), order("A", 90, component="Unknown")))
    assert "component_unknown" not in warning_codes(analyse(order("A", 9, component="General")))


def test_no_failures_cost_nothing_in_a_log_that_has_costs():
    result = analyse(order("A", 9, "inspection", cost=50))
    assert (result["total"]["cost"], by_asset(result, "cost"), result["total"]["downtime"]) == (0, {"A": 0}, None)


def test_a_period_with_no_work_order_is_answered_where_there_is_a_register():
    result = analyse(order("A", 900), assets=[{"asset": "A"}])
    assert (result["total"]["failures"], result["total"]["days"]) == (0, 365)
    assert result["reconciliation"]["work_orders"]["left_out"] == 1
    assert "gap_in_log" in warning_codes(result)


def test_a_register_alone_bounds_the_mtbf():
    result = analyse(assets=[{"asset": "A", "installed": "1948-05-01"}, {"asset": "B", "removed": "2020-01-01"}])
    assert (result["total"]["days"], result["reconciliation"]["assets"]["left_out"]) == (365, 1)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"work_orders": []}, "/work_orders"),
        ({"work_orders": [order(" ", 9)]}, "/work_orders/0/asset"),
        ({"work_orders": [{"date": day(9)}]}, "/work_orders/0/asset"),
        ({"work_orders": [order("A", 9, downtime=-1)]}, "/work_orders/0/downtime"),
        ({"work_orders": [order("A", 900)]}, "/as_of"),
        ({"start": "2025-01-01"}, "/start"),
        ({"assets": [{"asset": "A", "installed": day(9), "removed": day(1)}]}, "/assets/0/removed"),
        ({"assets": [{"asset": "A", "installed": day(1)}, {"asset": "A"}]}, "/assets/1/installed"),
        ({"failure_types": ["X"], "other_types": ["x"]}, "/other_types"),
    ],
)
def test_refusals_name_their_place(change, pointer):
    assert refusal(PATH, {"work_orders": [order("A", 9)]} | YEAR | change).errors[0].pointer == pointer
