import io
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest
from PIL import Image

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.operations.schemas.requests import Request
from service.operations.schemas.results import Estimate, Result
from service.rendering import formats_for, render, text
from tests.rendering.reading import LEAKS, Report, answered, csv_rows, svg_text

EXAMPLES = [(path, title) for path, operation in OPERATIONS.items() for title in operation.examples]


@pytest.mark.parametrize(("path", "title"), EXAMPLES)
def test_every_format_that_is_offered_can_be_read(path, title):
    request, result = answered(path, OPERATIONS[path].examples[title])
    found = {format: render(path, request, result, format) for format in formats_for(path)}

    rows = csv_rows(found["csv"])
    assert rows
    assert all(None not in row and None not in row.values() for row in rows), "every row is as wide as the header"
    report = Report(found["html"])
    assert "table" in report.tags
    assert all(address.startswith("data:") for address in report.addresses)
    assert not LEAKS.search(report.text)
    for warning in result["warnings"]:
        assert text.message(warning["message"]) in report.text
        assert warning["message"] in rows[0]["warnings"]
    assert all(name in report.text for name, value in result["settings"].items() if value)
    book = openpyxl.load_workbook(io.BytesIO(found["xlsx"]))
    assert book["All figures"].max_row == len(rows) + 1
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snbd"), "no formula or error"
    if "svg" in found:
        assert len(words := svg_text(found["svg"])) > 5
        assert not LEAKS.search(" ".join(words))
        assert Image.open(io.BytesIO(found["png"])).width == 1200
        assert "img" in report.tags


def test_the_same_request_gives_the_same_bytes_in_any_thread():
    request, result = answered("/v1/fits", OPERATIONS["/v1/fits"].examples["Failures and suspensions"])
    formats = ["svg", "png", "csv"]
    alone = [render("/v1/fits", request, result, format) for format in formats]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda format: render("/v1/fits", request, result, format), formats * 3))
    assert together == alone * 3
    assert b"date" not in alone[0].lower()
    assert Image.open(io.BytesIO(alone[1])).text == {}


class Step(JsonObject):
    n: int
    gain: Estimate | None


class NewResult(Result):
    score: float
    life: Estimate
    steps: list[Step] | None = None


@pytest.fixture
def new_route(monkeypatch):
    def run(request: Request, progress) -> NewResult: ...

    operation = Operation("/v1/new", "Something new", run, None, {})
    monkeypatch.setitem(OPERATIONS, operation.path, operation)
    return operation.path


def test_a_route_with_no_view_gets_a_table_and_a_report(new_route):
    figures = {"score": 0.25, "life": {"estimate": 10, "lower": 8, "upper": None}, "settings": {}, "warnings": []}
    rows = csv_rows(render(new_route, Request, figures, "csv"))
    assert [(row["quantity"], row["estimate"], row["lower"]) for row in rows] == [
        ("score", "0.25", ""),
        ("life", "10", "8"),
    ]

    listing = figures | {"steps": [{"n": 1, "gain": {"estimate": 2.5, "lower": 2, "upper": 3}}, {"n": 2, "gain": None}]}
    assert render(new_route, Request, listing, "csv").decode().splitlines() == [
        "n,gain.estimate,gain.lower,gain.upper,warnings",
        "1,2.5,2,3,",
        "2,,,,",
    ]
    report = Report(render(new_route, Request, listing, "html")).text
    assert all(words in report for words in ("Something new", "10 (lower bound 8)", "2.5 (2 to 3)"))


def test_a_route_with_no_view_has_no_picture(new_route):
    assert formats_for(new_route) == ("csv", "html", "xlsx")
    with pytest.raises(Problem) as caught:
        render(new_route, Request, {"settings": {}, "warnings": []}, "svg")
    assert caught.value.status == 406
