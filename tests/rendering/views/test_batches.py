import io

import openpyxl
import orjson
import pytest

from service.operations.registry import OPERATIONS
from service.operations.schemas.requests import Request
from service.pipeline.batch import Batch
from service.pipeline.formats import present, source_of
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from service.rendering import render, view_for
from service.tables import Reading
from tests.rendering.reading import AWKWARD_TEXT, Report, csv_rows

PATH = "/v1/batches"


def batch_of(bodies):
    requests = [{"id": name, "path": "/v1/fits", "body": body} for name, body in bodies.items()]
    return orjson.loads(Batch.of_requests(Reading({"requests": requests})).run())


def lives(scale):
    return {"data": {"failures": [scale * life for life in (4, 7, 8, 10, 12)]}}


def test_each_request_has_a_row_with_its_figures_or_its_error():
    result = batch_of({"good": lives(1), "bad": {"data": {"failures": [-1]}}, 7: lives(2)})
    good, bad, last = csv_rows(render(PATH, Request, result, "csv"))
    assert [good["id"], bad["id"], last["id"]] == ["good", "bad", "7"]
    assert float(last["quantiles.0.lower"]) == result["results"][2]["body"]["quantiles"][0]["lower"]
    assert "few_failures" in last["warnings"]
    assert (bad["status"], bad["quantiles.0.lower"]) == ("422", "")
    assert result["results"][1]["body"]["detail"] in bad["error"]


def test_the_report_names_the_weakest_and_those_that_failed():
    report = Report(render(PATH, Request, batch_of({"long": lives(9), "short": lives(1), "bad": {}}), "html")).text
    assert "2 of 3 requests succeeded" in report
    assert "shortest B10 life is that of short" in report
    assert "Requests that failed" in report


def test_the_report_gives_only_the_settings_that_all_requests_share():
    result = batch_of({"one": lives(1) | {"confidence": 0.9}, "other": lives(2)})
    report = Report(render(PATH, Request, result, "html")).text
    assert "plotting_position" in report
    assert "confidence" not in report
    assert "Ranges are" not in report


def test_a_batch_in_which_everything_failed_has_a_report():
    assert "0 of 1 request succeeded" in Report(render(PATH, Request, batch_of({None: {}}), "html")).text


def test_a_long_batch_is_cut_in_the_report_and_whole_in_the_table():
    result = batch_of({index: lives(index + 1) for index in range(230)})
    assert "These are the first 200 of 230 rows" in Report(render(PATH, Request, result, "html")).text
    assert len(csv_rows(render(PATH, Request, result, "csv"))) == 230


@pytest.mark.filterwarnings("ignore:Glyph")
def test_ids_stay_text():
    result = batch_of({words: lives(1) for words in AWKWARD_TEXT})
    report = Report(render(PATH, Request, result, "html"))
    assert "script" not in report.tags
    assert all(address.startswith("data:") for address in report.addresses)
    assert all(words in report.text for words in AWKWARD_TEXT if words.isprintable())
    assert report.text.replace("\n", "").isprintable()
    assert "'=1+2" in [row["id"] for row in csv_rows(render(PATH, Request, result, "csv"))]


@pytest.mark.parametrize("path", OPERATIONS)
def test_a_batch_of_any_route_has_a_report_and_a_workbook(path):
    requests = [{"id": title, "path": path, "body": body} for title, body in OPERATIONS[path].examples.items()]
    result = orjson.loads(Batch.of_requests(Reading({"requests": requests})).run())
    view = view_for(PATH, Request, result)
    assert [type(it.result) for it in view.answered] == [OPERATIONS[path].result] * len(requests)
    report = Report(render(PATH, Request, result, "html")).text
    assert all(title in report for title in OPERATIONS[path].examples)
    assert render(PATH, Request, result, "xlsx").startswith(b"PK")


def test_a_reliability_is_a_percentage_and_a_reliability_index_is_not():
    stress, strength = (
        {"distribution": "normal", "parameters": {"mu": mu, "sigma": sd}} for mu, sd in ((20, 3), (30, 4))
    )
    requests = [{"path": "/v1/stress-strength", "body": {"stress": stress, "strength": strength}}]
    result = orjson.loads(Batch.of_requests(Reading({"requests": requests})).run())
    report = Report(render(PATH, Request, result, "html")).text
    assert result["results"][0]["body"]["reliability_index"] == pytest.approx(2)
    assert "97.7%" in report
    assert "200%" not in report


def workbook_of(path, table, **query):
    submission = Submission(path, table.encode(), "text/csv", query)
    result = read(submission).run()
    book = present(PATH, Request, result, "xlsx", source_of(submission, "xlsx"))
    return orjson.loads(result), openpyxl.load_workbook(io.BytesIO(book))


def test_the_workbook_has_each_group_s_own_forecast():
    lines = [
        f"{part},2024-{1 + row % 9:02}-10,{f'2024-{10 + row % 3}-20' if row % every == 0 else ''}"
        for part, every in (("=fan", 7), ("pump", 11))
        for row in range(400)
    ]
    table = "\n".join(["part,sale_date,return_date", *lines])
    result, book = workbook_of("/v1/warranty/forecasts", table, group_by="part", as_of="2024-12-31", horizon="3")
    heading, *rows = (row for row in book["Forecast"].values if isinstance(row[2], float) or row[0] == "part")
    assert heading[2] == "Returns"
    assert [(row[0], row[2]) for row in rows] == [
        (entry["id"], pytest.approx(period["returns"]["estimate"]))
        for entry in result["results"]
        for period in entry["body"]["periods"]
    ]
    assert {row[0] for row in book["Lots"].values} >= {"=fan", "pump"}


def test_a_view_that_needs_its_request_still_gives_each_group_s_figures():
    rows = [f"{lot},{volts},{age * 900 / volts}" for lot in "ab" for volts in (10, 20) for age in (4, 7, 8, 10, 12)]
    table = "\n".join(["lot,stress,time", *rows])
    _, book = workbook_of("/v1/accelerated-fits", table, group_by="lot", relation="inverse_power", use_stress="5")
    details = [sheet for sheet in book.worksheets[2:] if sheet["A1"].value == "lot"]
    assert details
    assert all({"a", "b"} <= {row[0] for row in sheet.values} for sheet in details)
