"""Work orders as Maximo, SAP PM and spreadsheets write them. Every table here is made up."""

import csv
import io
from datetime import datetime, timedelta

import orjson
import pytest

from service.pipeline.formats import present
from service.pipeline.messages import Submission
from service.pipeline.preview import describe
from service.pipeline.reading import read
from tests.remedies import answer_to, apply_remedies
from tests.rendering.reading import view_of
from tests.support import ROOT, call, warning_codes
from tests.tables.support import upload, workbook

PATH = "/v1/work-orders"
YEAR = {"start": "2024-01-01", "as_of": "2024-12-31"}
ORDERS, ASSETS = ((ROOT / "examples" / name).read_text() for name in ("work_orders.csv", "assets.csv"))
EXAMPLE_PERIOD = {"start": "2023-01-01", "as_of": "2025-12-31"}
JOB_COLUMNS = ("work_orders.number_column", "work_orders.parent_column")
FIGURES = ("total", "assets", "components")


def submission(orders, assets=None, path=PATH, **query):
    parts = {"work_orders": orders, "assets": assets}
    contents = {name: it.encode() if isinstance(it, str) else it for name, it in parts.items() if it}
    body = upload(*((b'name="%b"; filename="a"' % name.encode(), it) for name, it in contents.items()))
    return Submission(path, *(body if assets else (contents["work_orders"], None)), query)


def answer(orders, assets=None, **query):
    """The result or the problem. Every remedy that it offers must settle its question."""
    sent = submission(orders, assets, **YEAR | query)
    apply_remedies(PATH, sent.body, sent.query, sent.content_type)
    return answer_to(sent)


def rows(orders, assets=None, **query):
    """The work orders as the reader gives them."""
    members = submission(orders, assets, **query).reading().body["work_orders"].members
    return {name: own.to_pylist() if hasattr(own, "to_pylist") else own.tolist() for name, own in members.items()}


def left_out(result):
    return {entry["reason"]: entry["rows"] for entry in result["reconciliation"]["work_orders"]["reasons"]}


def failures(result):
    return {row["asset"]: row["failures"] for row in result["assets"]}


def example_body():
    names = ("", "date", "asset", "type", "component", "", "downtime", "cost")
    orders = [
        {
            name: float(cell) if name in ("downtime", "cost") else cell
            for name, cell in zip(names, row, strict=True)
            if name
        }
        for row in list(csv.reader(io.StringIO(ORDERS)))[1:]
        if row[5] != "CAN"
    ]
    assets = [{"asset": row[0], "installed": row[2]} for row in list(csv.reader(io.StringIO(ASSETS)))[1:]]
    return {"work_orders": orders, "assets": assets} | EXAMPLE_PERIOD


def test_files_and_a_workbook_give_what_json_does():
    expected = call(PATH, example_body())
    book = workbook([["Exported by the planner"]], *(list(csv.reader(io.StringIO(it))) for it in (ASSETS, ORDERS)))
    for result in (answer(ORDERS, ASSETS, **EXAMPLE_PERIOD), answer(book, **EXAMPLE_PERIOD)):
        assert [result[name] for name in FIGURES] == [expected[name] for name in FIGURES]
        assert left_out(result) == {"cancelled": 2}


def test_the_report_leads_with_the_bad_actor_and_the_part_that_wears_out():
    first, second, *_ = filter(None, view_of(PATH, example_body()).findings())
    assert first.startswith("Look at CP-06")
    assert second.startswith("SEAL wears out")
    sent = submission(ORDERS, ASSETS, **EXAMPLE_PERIOD)
    assert present(PATH, lambda: None, read(sent).run(), "csv").decode("utf-8-sig").splitlines()[1].startswith("CP-06,")


MAXIMO = """\
WONUM,PARENT,ISTASK,ASSETNUM,WORKTYPE,STATUS,REPORTDATE,FAILDATE,FAILURECODE,PROBLEMCODE,DOWNTIME,ACTTOTALCOST
1,,0,P1,CM,CLOSE,2024-02-03 08:00,2024-02-01 23:00,PUMPS,,1,900
2,1,1,,,CLOSE,2024-02-04 08:00,,PUMPS,SEAL,0,400
3,1,1,P1,CM,CLOSE,2024-03-05 08:00,,PUMPS,,0,500
4,1,0,P1,CM,COMP,2024-02-06 08:00,,PUMPS,BEARING,1,50
5,1,0,P1,CM,COMP,2024-09-06 08:00,,PUMPS,SEAL,1,7
6,,0,P2,EM,CAN,2024-05-01 08:00,,PUMPS,SEAL,0,0
7,,0,,CM,CLOSE,2024-05-02 08:00,,ROOF,LEAK,0,3000
"""


def test_maximo_s_tasks_and_children_are_one_job():
    result, found = answer(MAXIMO), rows(MAXIMO)
    assert list(map(str, found["date"])) == ["2024-02-01"] * 3 + ["2024-02-06", "2024-09-06"]
    assert found["component"] == ["SEAL", "SEAL", "SEAL", "BEARING", "SEAL"]
    assert (result["total"]["failures"], result["total"]["cost"]) == (3, 957)
    assert result["total"]["mttr"] is None  # `DOWNTIME` is a yes or no.
    assert left_out(result) == {"cancelled": 1, "no_asset": 1}
    assert warning_codes(result) >= {"jobs_joined", "rows_left_out"}


def test_an_order_that_is_exported_twice_counts_once():
    table = "Order,Date,Asset,Cost,Downtime\n" + "1,2024-02-01,A,10,3\n" * 2
    table += "1,2024-02-02,A,5,4\n2,2024-06-01,A,1,2\n"
    total = answer(table)["total"]
    assert (total["failures"], total["cost"], total["downtime"]) == (2, 16, 6)


@pytest.mark.parametrize("second", ["2,1,2024-01-05", "1,,2024-01-05", "1,,2023-12-25"])
@pytest.mark.parametrize("start", ["2023-12-01", "2024-01-01"])
def test_a_job_s_work_on_another_component_keeps_its_date_and_downtime(second, start):
    table = "WONUM,PARENT,Date,Asset,Component,Cost,Downtime\n1,,2023-12-25,A,seal,5,6\n"
    table += f"{second},A,bearing,7,4\n3,,2024-03-05,A,seal,5,2\n"
    result, apart = (answer(table, start=start, **more) for more in ({}, dict.fromkeys(JOB_COLUMNS, "none")))
    assert [result[name] for name in FIGURES] == [apart[name] for name in FIGURES]
    assert "jobs_joined" not in warning_codes(result)


def test_children_for_one_component_are_one_event_wherever_their_parent_stands():
    table = "WONUM,PARENT,Date,Asset,Component,Downtime\n2,1,2024-02-03,A,belt,3\n3,1,2024-02-05,A,belt,4\n"
    table += "4,1,2024-02-06,A,seal,1\n1,,2024-02-01,A,seal,2\n"
    assert list(map(str, rows(table)["date"])) == ["2024-02-03"] * 2 + ["2024-02-01"] * 2
    assert [answer(table)["total"][name] for name in ("failures", "mttr")] == [2, 3]


def test_a_word_in_place_of_a_number_joins_no_rows():
    assert answer("WO,Asset,Date\nTBD,A,2024-01-05\nTBD,A,2024-01-12\n3,A,2024-03-05\n")["total"]["failures"] == 3


@pytest.mark.parametrize(("second", "is_warned"), [(500, True), (70, False)])
def test_an_order_s_cost_on_each_component_s_line_is_named(second, is_warned):
    result = answer(f"AUFNR,EQUNR,GSTRP,BAUTL,GKSTI\n1,A,2024-01-05,seal,500\n1,A,2024-01-05,belt,{second}\n")
    assert (result["total"]["cost"], "amounts_repeated" in warning_codes(result)) == (500 + second, is_warned)


def test_an_order_is_dated_by_its_creation_or_else_its_completion_or_else_its_plan():
    table = "asset,planned_date,completed_date,created_date\nA,2024-01-03,2024-01-09,2024-01-02\n"
    table += "A,2024-02-03,2024-02-09,\nA,2024-03-03,,\n"
    assert list(map(str, rows(table)["date"])) == ["2024-01-02", "2024-02-09", "2024-03-03"]


def test_labels_may_begin_with_work_order():
    names = ("Functional Location", "Basic Start Date", "Actual Start Timestamp", "Total Actual Costs", "Type")
    table = ",".join(f"Work Order {name}" for name in names) + "\nL1,2024-01-02,2024-01-05 08:00,70,CM\n"
    found = rows(table)
    assert (found["asset"], str(found["date"][0]), found["cost"]) == (["L1"], "2024-01-05", [70])


def test_downtime_in_hours_and_minutes():
    table = "Asset,Date,Downtime\nA,2024-01-05,1h 30m\nA,2024-02-05,45 min\nA,2024-03-05,1 day 2 hrs 15 mins\n"
    assert rows(table)["downtime"] == [1.5, 0.75, 26.25]


def test_asset_numbers_saved_as_decimals_match_the_register():
    result = answer("Asset,Date\n100.0,2024-01-05\n100,2024-02-05\n101.0,2024-02-05\n", "Asset,Make\n100,X\n101,Y\n")
    assert failures(result) == {"100": 2, "101": 1}


def test_the_report_plots_each_fit_against_its_lives():
    titles = [chart.title for chart in view_of(PATH, example_body()).charts()]
    assert titles[2:4] == ["SEAL: the fit against the lives", "BEARING: the fit against the lives"]


@pytest.mark.parametrize("status", ["CAN - Canceled", "Closed - Cancelled", "Closed (cancelled)"])
def test_a_cancellation_may_stand_beside_a_code_or_another_status(status):
    assert left_out(answer(f"Asset,Date,Status\nA,2024-01-05,Closed\nA,2024-02-05,{status}\n")) == {"cancelled": 1}


def test_parts_of_a_cost_are_added_and_estimates_are_not_costs():
    table = "ASSETNUM,REPORTDATE,ESTLABCOST,ACTLABCOST,ACTMATCOST,ESTDUR\nA,2024-02-01,999,10,2.5,8\n"
    assert (rows(table)["cost"], "downtime" in rows(table)) == ([12.5], False)


def test_currencies_are_not_added_without_rates():
    table = "Asset,Date,Cost,Currency\nA,2024-02-01,10,EUR\nA,2024-03-01,10,USD\n"
    assert answer(table)["errors"][0]["remedies"][0]["ask"] == "work_orders.exchange_rates"
    assert answer(table, **{"work_orders.exchange_rates": "EUR:1,USD:0.5"})["total"]["cost"] == 15


@pytest.mark.parametrize(
    ("status", "reason"),
    [
        ("TECO CNF  PRC  SETC", None),
        ("REL  CANC MANC PRC", None),
        ("CLSD CNF  DLFL", None),
        ("CRTD DLFL MANC", "deleted"),
        ("CLSD NCMP NMAT", "cancelled"),
        ("Cancelled by planner", "cancelled"),
        ("CAN", "cancelled"),
        ("INPRG", None),
    ],
)
def test_statuses(status, reason):
    result = answer(f"Equipment,Bas. start date,System status\n1,13.02.2024,TECO\n1,13.05.2024,{status}\n")
    assert left_out(result) == ({reason: 1} if reason else {})


def test_doubtful_statuses_are_counted_with_a_warning():
    table = "Asset,Date,Type,Status\nA,2024-02-01,CM,To cancel\nA,2024-03-01,OVHL,WSCH\nA,2024-04-01,CM,WAPPR\n"
    assert warning_codes(answer(table)) >= {"status_assumed", "renewals_not_done"}
    assert left_out(answer(table, cancelled_values="WSCH,To cancel")) == {"cancelled": 2}


@pytest.mark.parametrize(
    ("names", "cells", "hours"),
    [
        ("Downtime (min)", "90", 1.5),
        ("downtime_minutes", "90", 1.5),
        ("Days down", "2", 48),
        ("Downtime", "90 min", 1.5),
        ("Downtime", "26:30", 26.5),
        ("AUSZT;MAUEH", "5400;H", 1.5),
        ("AUSZT;MAUEH", "1,5;H", 1.5),
        ("Breakdown duration;Downtime unit", "90;MIN", 1.5),
        ("AUSVN;AUZTV;AUSBS;AUZTB", "20240213;231500;20240214;004500", 1.5),
        (
            "Malfunction Start;Mal. Start (T.);Malfunction End;Malfunction End",
            "13.02.2024;23:15:00;15.02.2024;00:45:00",
            25.5,
        ),
        ("Down from;Down to", "02/13/2024 11:15 AM;02/13/2024 12:45 PM", 1.5),
        ("Down from;Down to", "45335.25;45335.75", 12),
        ("Start time;End time", "23:15;00:45", 1.5),
    ],
)
def test_downtime_becomes_hours(names, cells, hours):
    assert answer(f"Asset;Date;{names}\nA;2024-02-13;{cells}\n")["total"]["mttr"] == pytest.approx(hours)


def test_a_workbook_s_durations_and_times_are_read():
    began = datetime(2024, 2, 13, 22, 30)
    lengths = workbook([["Asset", "Date", "Downtime"], ["A", began, timedelta(hours=26.5)]])
    stops = [["A", began, datetime(2024, 2, 14)], ["B", began, datetime(2024, 2, 14, 1)]]
    ends = workbook([["Asset", "Down from", "Down to"], *stops])
    assert [answer(book)["total"]["mttr"] for book in (lengths, ends)] == [26.5, 2]


def test_long_whole_downtimes_with_no_unit_may_be_minutes():
    table = "Asset,Date,Downtime\nA,2024-02-13,90\n"
    assert "unit_assumed" in warning_codes(answer(table))
    assert answer(table, downtime_unit="minutes")["total"]["mttr"] == 1.5


@pytest.mark.parametrize(
    ("name", "failure", "planned"),
    [("Category", "Breakdown", "Inspection"), ("Planned", "N", "Y"), ("PMNUM", "", "PM-7"), ("MSAUS", "X", "")],
)
def test_another_column_stands_in_for_the_type(name, failure, planned):
    result = answer(f"Asset,Date,{name}\nA,2024-02-13,{failure}\nA,2024-03-13,{planned}\n")
    assert result["total"]["failures"] == 1
    assert "column_assumed" in warning_codes(result)


def test_a_type_of_asset_is_not_taken_for_the_type_of_work():
    assert rows("Asset,Type,Date,Reason\nA,Pump,2024-02-13,Breakdown\n")["type"] == ["Breakdown"]


@pytest.mark.parametrize(
    ("name", "cell", "code"),
    [("PMNUM", "PM-7", "type_contradicted"), ("Description", "Monthly inspection", "planned_work_counted")],
)
def test_a_column_that_calls_a_failure_planned_is_named(name, cell, code):
    table = f"Asset,Date,Work type,{name}\nA,2024-02-13,CM,\nA,2024-03-13,CM,{cell}\n"
    assert code in warning_codes(answer(table))
    assert code not in warning_codes(answer(table.replace(f"CM,{cell}", f"PM,{cell}")))


def test_renewals_can_be_dated_by_the_day_that_they_were_done():
    table = "ASSETNUM,WORKTYPE,REPORTDATE,ACTFINISH\nA,CM,2024-02-01,2024-02-20\nA,OVHL,2024-05-01,2024-06-01\n"
    assert "renewals_done_later" in warning_codes(answer(table))
    assert list(map(str, rows(table, renewal_date_column="ACTFINISH")["date"])) == ["2024-02-01", "2024-06-01"]


LOG = "ASSETNUM,SITEID,REPORTDATE\n0017,NORTH,03/04/2024\n18,NORTH,05/06/2024\n"


def test_a_register_s_notes_are_no_assets_and_its_statuses_end_watches():
    register = """Asset list
ASSETNUM,STATUS,STATUSDATE,INSTALLDATE
17,OPERATING,01/01/2020,13/01/2019
18,DECOMMISSIONED,30/06/2024,13/01/2019

Pump 19,,,
Total,3,,
Exported by: planning,,,
"""
    result = answer(LOG, register)
    assert {row["asset"]: row["days"] for row in result["assets"]} == {"17": 365, "18": 181, "Pump 19": 365}
    assert "removal_undated" in warning_codes(answer(LOG, "Asset,Status\n17,Scrapped\n18,Active\n", date_order="dmy"))


def test_the_register_s_column_is_found_by_its_values():
    result = answer(LOG, "Equipment,Old ref\nFeed pump,17\nFan,18\nMixer,19\n", date_order="dmy")
    assert failures(result) == {"17": 1, "18": 1, "19": 0}
    assert "None of the assets in the work orders" in answer(LOG, "Equipment\nFeed pump\n", date_order="dmy")["detail"]


def test_sites_that_share_a_number_have_different_assets():
    log = LOG + "18,SOUTH,15/06/2024\n"
    assert failures(answer(log)) == {"0017": 1, "NORTH/18": 1, "SOUTH/18": 1}
    assert failures(answer(log.replace("SITEID", "Site"))) == {"0017": 1, "18": 2}
    assert failures(answer(log, "Asset,Site\n17,NORTH\n18,SOUTH\n")) == {"17": 1, "18": 2}


@pytest.mark.parametrize(
    ("row", "column"),
    [("A,2024-02-31,CM,1", "Date"), ("A,2024-02-03,ZX9,1", "Type"), ("A,2024-02-03,CM,long", "Downtime (h)")],
)
def test_a_fault_names_its_row_and_column(row, column):
    (error,) = answer(f"Asset,Date,Type,Downtime (h)\nA,2024-01-05,CM,2\nA,2024-01-25,CM,2\n{row}\n")["errors"]
    assert (error["file"], error["row"], error["column"]) == ("work_orders", 4, column)


def test_swapped_files_and_missing_columns_are_refused():
    assert "Swap them" in answer(ASSETS, ORDERS)["detail"]
    assert "work_orders.asset_column" in answer("Thing,Date\nA,2024-01-05\n")["detail"]
    assert "`work_orders.date_column`" in answer(LOG, **{"work_orders.data_column": "3"})["detail"]


def suggested(table, assets=None):
    return [route["path"] for route in orjson.loads(describe(submission(table, assets, "")))["suits"]]


def test_the_route_is_suggested_only_for_work_orders():
    assert PATH in suggested(ORDERS)
    assert PATH in suggested("AUFNR;AUART;EQUNR;GSTRP\n1;PM01;10004706;15.12.2021\n")
    assert suggested(ORDERS, ASSETS) == [PATH]
    for name in ("assets.csv", "claims.csv", "sales.csv", "records.csv", "life_data.csv"):
        assert PATH not in suggested((ROOT / "examples" / name).read_text())


def test_a_preview_shows_each_table_s_roles():
    sent = submission(ORDERS, ASSETS, "")._replace(query={"path": PATH})
    tables = orjson.loads(describe(sent))["tables"]
    assert [[column["role"] for column in table["columns"]] for table in tables] == [
        ["number", "date", "asset", "type", "component", "status", "downtime", "cost"],
        ["asset", None, "installed"],
    ]


def test_odata_stands_for_a_table_in_a_json_body():
    notification = {
        "TechnicalObject": "000000000010004706",
        "NotificationType": "M2",
        "MalfunctionStartDate": "/Date(1707782400000)/",
        "MaintObjectDowntimeDuration": "5400",
        "MaintObjDowntimeDurationUnit": "H",
    }
    body = {"work_orders": {"value": [notification]}, "assets": [{"asset": 10004706}, {"asset": 7}]}
    result = answer_to(Submission(PATH, orjson.dumps(body | YEAR | {"failure_types": ["M2"]}), None, {}))
    assert (failures(result), result["total"]["mttr"]) == ({"10004706": 1, "7": 0}, 1.5)


def test_json_may_have_nulls_and_decimal_strings():
    order = {"asset": "007", "date": "2024-02-13", "type": None, "cost": "1650.00", "downtime": None}
    result = call(PATH, {"work_orders": [order], "assets": None} | YEAR)
    assert (failures(result), result["total"]["cost"]) == ({"007": 1}, 1650)


@pytest.mark.parametrize("option", ["where", "work_orders.where", "assets.where"])
@pytest.mark.parametrize("condition", ["Asset!=CP-06", "Asset=CP-01,CP-02"])
def test_an_asset_that_is_filtered_out_leaves_both_tables(option, condition):
    def is_kept(row):
        return row["asset"] != "CP-06" if "!" in condition else row["asset"] in ("CP-01", "CP-02")

    body = example_body()
    expected = call(PATH, body | {name: list(filter(is_kept, body[name])) for name in ("work_orders", "assets")})
    result = answer(ORDERS, ASSETS, **EXAMPLE_PERIOD, **{option: condition})
    assert [result[name] for name in FIGURES] == [expected[name] for name in FIGURES]
    assert result["reconciliation"]["work_orders"]["read"] == len(ORDERS.splitlines()) - 1


def test_a_filter_that_empties_a_registered_asset_is_named():
    log, register = LOG + "19,SOUTH,15/06/2024\n", "Asset,Site\n17,NORTH\n18,NORTH\n19,SOUTH\n"
    assert "register_not_filtered" in warning_codes(answer(log, register, where="SITEID=NORTH"))
    log, register = log + "18,SOUTH,16/06/2024\n", register + "18,SOUTH\n"
    assert failures(answer(log, register, **{"assets.where": "Site=NORTH"})) == {"17": 1, "NORTH/18": 1}
