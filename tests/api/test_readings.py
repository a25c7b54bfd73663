"""`/v1/readings` says what the route itself would do with a file."""

import io
import subprocess
from datetime import date, timedelta

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from service.api.reference.samples import sample_for
from service.pipeline.route_detection import READERS
from tests.api.test_reference import assert_described_result
from tests.support import ROOT
from tests.tables.exports.fleet import text as csv_of
from tests.tables.test_one_reader import HEADER, rows

LIVES = "part,hours,state\n" + "a,410,F\n" * 20 + "b,soon,F\n"


def reading(client, text, **query):
    response = client.post("/v1/readings", data={"file": (io.BytesIO(text.encode()), "a.csv")}, query_string=query)
    assert_described_result("/v1/readings", response)
    return response.json


@pytest.mark.parametrize("path", READERS)
def test_a_route_s_own_sample_suits_it_and_is_read(client, path):
    _, text, query = sample_for(READERS[path])
    assert path in [route["path"] for route in reading(client, text)["suits"]]
    found = reading(client, text, path=path, **query)
    assert found["problem"] is None
    assert found["tables"][0]["rows"][0] == {"row": 2, "cells": text.splitlines()[1].split(",")}


REPAIRS = [
    (pump, 300 * visit + 17 * pump, 50 + 97 * (visit + pump) % 230) for pump in range(1, 5) for visit in range(5)
]
WEAR = [(100 * step, step * 0.3 + 0.1, step * 0.35, step * 0.4) for step in range(1, 7)]
SERVICE = [(f"P{unit}", f"2022-0{unit}-14", f"2023-0{10 - unit}-2{unit}") for unit in range(1, 9)]


@pytest.mark.parametrize(
    ("header", "cells", "path"),
    [
        (
            "Hours,Temp (°C)",
            [(age * (200 - heat), heat) for heat in (85, 125) for age in (3, 5, 8)],
            "accelerated-fits",
        ),
        ("machine,hours", [(f"M{pump}", age) for pump, age, _ in REPAIRS], "recurrences"),
        ("Unit,Age at repair,Cost", REPAIRS, "recurrences"),
        ("Pump,Date", [(f"P{pump}", f"2024-0{1 + age // 300}-1{pump}") for pump, age, _ in REPAIRS], "recurrences"),
        ("Serial,In service,Failed", SERVICE, "fits"),
        ("Pump,In service,Failed", [*SERVICE, ("P9", "2022-03-15", "")], "fits"),
        ("Pump,Installed,Removed,Status", [(*row, "FS"[row[0] > "P5"]) for row in SERVICE], "fits"),
        (
            "Asset,In service date,Failure date",
            [(f"P{it % 2}", "2022-01-14", SERVICE[it][2]) for it in range(8)],
            "recurrences",
        ),
        ("Serial,Sale date,Return date", [*SERVICE, ("P9", "2022-03-15", "")], "warranty/forecasts"),
        ("Failures,Suspensions", [(410, 820), (675, 1300), (520, 700)], "fits"),
        ("Hours,Pad 1,Pad 2,Pad 3", WEAR, "degradations"),
        ("Unit,100,200,300", [(f"U{age}", *wear) for age, *wear in WEAR], "degradations"),
        ("Acme,Bolt", [(410, 820), (675, 1300), (520, 990)], "group-comparisons"),
        ("Acme,Bolt", [(410, 820), (675, "n/a"), (520, 990), (890, 700)], "group-comparisons"),
        ("Hours A,Hours B", [(100, 200), (150, 290), (300, 410), (420, "")], "group-comparisons"),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_the_likeliest_route_is_listed_first(client, header, cells, path):
    text = "\n".join([header, *(",".join(map(str, row)) for row in cells)])
    assert reading(client, text)["suits"][0]["path"] == f"/v1/{path}"


@pytest.mark.parametrize(
    ("name", "path", "table"),
    [
        ("life_data.csv", "fits", None),
        ("failure_modes.csv", "fits", None),
        ("suppliers.csv", "group-comparisons", None),
        ("capacitors.csv", "regressions", None),
        ("brake_pads.csv", "degradations", None),
        ("nevada_chart.csv", "warranty/forecasts", None),
        ("records.csv", "warranty/forecasts", None),
        ("sales.csv", "warranty/reserves", "sales"),
        ("claims.csv", "warranty/reserves", "claims"),
        ("work_orders.csv", "work-orders", "work_orders"),
        ("assets.csv", None, "assets"),
        ("cooling.xml", "fault-trees", None),
    ],
)
def test_each_example_file_is_told_for_what_it_is(client, name, path, table):
    found = reading(client, (ROOT / "examples" / name).read_text())
    assert [route["path"] for route in found["suits"][:1]] == [f"/v1/{path}"] * bool(path)
    assert found.get("table") == table


def test_repeated_failures_with_two_dates_can_still_be_the_claims(client):
    rows = (f"S{place % 2},2022-01-14,{failed}" for place, (*_, failed) in enumerate(SERVICE))
    assert reading(client, "\n".join(["Serial,In service,Failed", *rows]))["table"] == "claims"


@pytest.mark.parametrize(
    ("step", "late", "last"),
    [
        (1, ["2052-01-20"], "2025-01-30"),
        (1, ["2026-01-20", "2205-01-20"], "2025-01-30"),
        (1, ["2025-03-01"], "2025-03-01"),
        (1, ["2026-01-20"] * 5, "2026-01-20"),
        (91, ["2032-08-01"], "2032-08-01"),
    ],
)
def test_only_a_few_dates_far_beyond_the_rest_are_stray(client, step, late, last):
    days = [str(date(2025, 1, 1) + timedelta(step * place)) for place in range(30)]
    text = (
        "sale_date,return_date\n" + "".join(f"{day},\n" for day in days) + "".join(f"{days[0]},{it}\n" for it in late)
    )
    found = reading(client, text, path="/v1/warranty/forecasts")
    named = [warning["message"] for warning in found["warnings"] if warning["code"] == "stray_date"]
    assert found["last_date"] == last
    assert [f"{late[0]} in row 32" in message for message in named] == [True] * (last not in late)


def test_plain_life_data_suits_nothing_that_needs_more(client):
    suits = reading(client, sample_for(READERS["/v1/fits"]).text)["suits"]
    assert {route["layout"] for route in suits} == {"life_data"}
    assert "/v1/accelerated-fits" not in [route["path"] for route in suits]


@pytest.mark.parametrize(("path", "role"), [("/v1/warranty/forecasts", "returns"), ("/v1/regressions", "covariate")])
def test_columns_that_no_option_names_are_shown_as_used(client, path, role):
    (table,) = reading(client, sample_for(READERS[path]).text, path=path)["tables"]
    assert {column["role"] for column in table["columns"][2:]} == {role}


def test_a_separator_at_each_line_s_end_makes_no_used_column(client):
    (table,) = reading(client, "hours,state,\n410,F,\n520,F,\n", path="/v1/fits")["tables"]
    assert [column["role"] for column in table["columns"] if column["role"]] == ["time", "status"]


def test_a_refused_file_comes_with_the_route_s_problem_and_its_row(client):
    found = reading(client, LIVES, path="/v1/fits", show_rows=[15, 17])
    assert found["problem"] == client.post("/v1/fits", data=LIVES).json
    (table,) = found["tables"]
    assert [row["row"] for row in table["rows"]][-3:] == [15, 17, 22]
    assert [column["role"] for column in table["columns"]] == [None, "time", "status"]


def test_a_reserve_s_unknown_status_is_the_problem_until_it_is_listed_or_too_late(client):
    path, text = "/v1/warranty/reserves", csv_of(HEADER, rows(rejected="Open")).decode()
    terms = {"as_of": "2025-12-31", "warranty_length": 36, "cost_per_claim": 100}
    refused = client.post(path, data={"file": (io.BytesIO(text.encode()), "a.csv")}, query_string=terms).json
    assert (refused["errors"][0]["row"], refused["errors"][0]["column"]) == (7, "Claim Status")
    assert reading(client, text, path=path, **terms)["problem"] == refused
    assert reading(client, text, path=path)["problem"] == refused
    assert reading(client, text, path=path, rejected_values="Open")["problem"] is None
    assert reading(client, text, path=path, as_of="2024-02-15")["problem"] is None


def test_the_last_date_is_that_of_any_group_s_sale_or_return(client):
    text = "part,sale_date,return_date\na,2025-01-05,\na,2025-02-01,2025-03-09\nb,2025-01-07,2025-04-02\n"
    assert reading(client, text, path="/v1/warranty/forecasts", group_by="part")["last_date"] == "2025-04-02"


@pytest.mark.parametrize("query", ["path=/v1/systems", "show_rows=0", "path=/v1/fits&decimal=dash", "pth=/v1/fits"])
def test_a_wrong_query_is_refused(client, query):
    assert client.post(f"/v1/readings?{query}", data=LIVES).status_code == 422


@pytest.mark.parametrize(
    "body", [b"", b" \n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"PK\x03\x04cut", b'{"data": 1}', b"a"]
)
@pytest.mark.parametrize("query", ["", "path=/v1/fits", "path=/v1/warranty/reserves"])
def test_what_is_no_table_is_never_a_fault(client, body, query):
    assert client.post(f"/v1/readings?{query}", data=body).status_code in (200, 400, 422)


def test_it_needs_a_key_where_the_service_has_keys(client_with):
    assert client_with(api_keys=("a-long-enough-key",)).post("/v1/readings", data=LIVES).status_code == 401


@pytest.mark.parametrize("query", [{}, {"path": "/v1/fits"}, {"path": "/v1/warranty/reserves"}])
@pytest.mark.parametrize("kind", ["xlsx", "parquet"])
def test_a_packed_file_is_unpacked_once(client, monkeypatch, kind, query):
    content, runs, run = io.BytesIO(), [], subprocess.run
    if kind == "parquet":
        parquet.write_table(pa.table({"hours": [410, 520], "state": ["F", "S"]}), content)
    else:
        book = openpyxl.Workbook()
        for row in (["hours", "state"], [410, "F"], [520, "S"]):
            book.active.append(row)
        book.save(content)
    monkeypatch.setattr(subprocess, "run", lambda *given, **named: runs.append(given) or run(*given, **named))
    assert client.post("/v1/readings", data=content.getvalue(), query_string=query).status_code == 200
    assert len(runs) == 1
