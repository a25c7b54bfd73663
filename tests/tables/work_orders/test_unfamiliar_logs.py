"""Logs whose columns are named in other ways than Maximo's or SAP's. Every table here is made up."""

import pytest

from tests.tables.work_orders.test_exports import answer


def log(header, *cells):
    """Three work orders on two assets, whose further columns have these cells."""
    starts = ("A,2024-02-01 08:00:00", "A,2024-05-01 09:30:00", "B,2024-07-01 10:00:00")
    return "\n".join([header, *(f"{start},{own}" for start, own in zip(starts, cells, strict=True))])


def offers(result):
    """What the warnings about unused columns offer to set."""
    ignored = [warning for warning in result["warnings"] if warning["code"] == "column_ignored"]
    return [remedy["set"] for warning in ignored for remedy in warning["remedies"]]


@pytest.mark.parametrize("title", ["event_time", "Created Time", "failure_timestamp", "BscStartDate"])
def test_a_date_may_be_called_a_time(title):
    result = answer(log(f"asset,{title},type", "CM", "PM", "CM"))
    assert result["total"]["failures"] == 2
    assert "column_assumed" not in {warning["code"] for warning in result["warnings"]}


@pytest.mark.parametrize("title", ["PMType", "Job Kind Class", "X1"])
def test_a_sites_own_codes_are_offered_as_the_types(title):
    orders = log(f"asset,date,{title}", "PM01", "PM02", "PM01")
    assert offers(answer(orders)) == [{"work_orders.type_column": title}]
    chosen = {"work_orders.type_column": title, "failure_types": "PM01", "other_types": "PM02"}
    assert answer(orders, **chosen)["total"]["failures"] == 2


def test_the_type_of_an_asset_is_not_offered_as_the_type_of_work():
    assert offers(answer(log("asset,date,Equipment Type", "pump", "pump", "fan"))) == []


def test_a_total_cost_may_be_named_with_its_noun_first():
    result = answer(log("asset,date,cost_parts,cost_total,cost_planned", "1,10,7", "2,20,7", "3,30,7"))
    assert (result["total"]["cost"], offers(result)) == (60, [])


def test_a_part_of_the_cost_that_was_not_added_is_named():
    orders = log("asset,date,parts_cost,crane_cost,cost_center,est_cost", "1,10,77,5", "2,20,77,5", "3,30,78,5")
    result = answer(orders)
    assert (result["total"]["cost"], offers(result)) == (6, [{"work_orders.cost_column": "crane_cost"}])
    assert answer(orders, **{"work_orders.cost_column": "parts_cost,crane_cost"})["total"]["cost"] == 66


def test_a_short_name_for_the_component_is_offered():
    result = answer(log("asset,date,comp,company", "c1,x", "c2,x", "c1,y"))
    assert offers(result) == [{"work_orders.component_column": "comp"}]


@pytest.mark.parametrize("role", ["cost", "downtime"])
def test_one_spoilt_cell_in_an_optional_column_has_a_way_out(role):
    orders = log(f"asset,date,{role}", "12", "PM01", "3")
    (error,) = answer(orders)["errors"]
    assert (error["row"], error["column"]) == (3, role)
    assert answer(orders, **error["remedies"][0]["set"])["total"]["failures"] == 3


def test_a_column_that_repeats_is_the_first_offer_for_the_asset():
    (error,) = answer("id,building,created\nW1,East,2024-02-01\nW2,East,2024-03-01\nW3,West,2024-04-01")["errors"]
    assert [remedy["set"]["work_orders.asset_column"] for remedy in error["remedies"]] == ["building", "id"]


def test_a_time_of_failure_is_preferred_to_a_date_with_an_unknown_name():
    result = answer(log("asset,failure_timestamp,Invoice Date", "2024-01-20", "2024-04-20", "2024-06-20"))
    assert result["settings"]["files"]["work_orders"]["columns"]["date"] == "failure_timestamp"


def test_a_time_of_entry_gives_way_to_a_date_with_an_unknown_name():
    result = answer(log("asset,Created Time,Date of stop", "2024-01-20", "2024-04-20", "2024-06-20"))
    assert result["settings"]["files"]["work_orders"]["columns"]["date"] == "Date of stop"


@pytest.mark.parametrize("title", ["Cost Total (planned)", "Total Cost (estimated)"])
def test_a_planned_total_gives_way_to_the_cost(title):
    assert answer(log(f"asset,date,{title},Cost", "1,10", "2,20", "3,30"))["total"]["cost"] == 60


@pytest.mark.parametrize(("repeats", "is_warned"), [(1, False), (8, True)])
def test_many_rows_that_share_a_failure_get_a_warning(repeats, is_warned):
    days = [f"A,2024-{month:02}-15" for month in range(1, 13)]
    result = answer("\n".join(["asset,date", *days, *days[:repeats]]))
    said = [warning["message"] for warning in result["warnings"] if warning["code"] == "failures_merged"]
    assert result["total"]["failures"] == 12
    assert ["20 rows of failures were counted as 12" in message for message in said] == [True] * is_warned
