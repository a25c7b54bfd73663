"""A small made-up company, the files that it might export, and the way to send them."""

import csv
import io
from datetime import date, timedelta
from typing import NamedTuple

import orjson
import pytest
import xlsxwriter

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from tests.tables.remedies import checked_reading

PATH = "/v1/warranty/reserves"
TERMS = {"as_of": "2025-12-31", "warranty_length": "24", "cost_per_claim": "100"}


class Unit(NamedTuple):
    serial: str
    product: str
    order: str
    sold: date
    started: date | None


class Claim(NamedTuple):
    number: int
    unit: Unit
    failed: date
    reported: date
    cost: float
    accepted: bool


def _unit(index):
    sold = date(2024, 1, 3) + timedelta(23 * (index // 8))
    started = sold + timedelta(10 + index % 30)
    product = "PUMP" if index % 8 < 5 else "FAN"
    return Unit(f"S{index:05}", product, f"D{1000 + index // 8}", sold, started if started.year < 2026 else None)


def _claim(number):
    unit = UNITS[7 * (number % 24)]  # so six units claim twice
    failed = unit.started + timedelta(20 + 5 * number)
    return Claim(number + 1, unit, failed, failed + timedelta(number % 9), 40.25 + 70 * number, number % 5 != 2)


UNITS = [_unit(index) for index in range(256)]
CLAIMS = [_claim(number) for number in range(30)]
ACCEPTED = [claim for claim in CLAIMS if claim.accepted]
# Each delivery has five pumps and three fans.
LINES = [UNITS[first + start : first + end] for first in range(0, 256, 8) for start, end in ((0, 5), (5, 8))]
COUNTS = [
    (units, sum(claim.unit.product == product for claim in ACCEPTED)) for product, units in (("PUMP", 160), ("FAN", 96))
]
PAID = sum(claim.cost for claim in ACCEPTED)


def text(header, rows, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([header.split(","), *rows])
    return stream.getvalue().encode()


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, (header, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([header.split(","), *rows]):
                sheet.write_row(number, 0, row)
    return stream.getvalue()


SALES_TABLE = "Item,Serial No,Ship Date", [(unit.product, unit.serial, unit.sold) for unit in UNITS]
CLAIMS_TABLE = "Claim Date,Serial No,Cost", [(claim.reported, claim.unit.serial, claim.cost) for claim in ACCEPTED]
SALES, PLAIN_CLAIMS = text(*SALES_TABLE), text(*CLAIMS_TABLE)


def form(files):
    pairs = files.items() if isinstance(files, dict) else files
    opening = '--cut\r\nContent-Disposition: form-data; name="{}"; filename="export"\r\n\r\n'
    parts = (opening.format(field).encode() + content + b"\r\n" for field, content in pairs)
    return b"".join(parts) + b"--cut--\r\n", "multipart/form-data; boundary=cut"


def reserve(query=None, **files):
    """A member of `query` that is None is left out."""
    files = files if "file" in files else {"sales": SALES, "claims": PLAIN_CLAIMS} | files
    query = {name: value for name, value in (TERMS | (query or {})).items() if value is not None}
    sent = {field: content for field, content in files.items() if content is not None}
    reading = checked_reading(*form(sent), query, OPERATIONS[PATH])
    return orjson.loads(read(Submission(PATH, *form(sent), query), reading).run())


def refusal(query=None, **files):
    with pytest.raises(Problem) as caught:
        reserve(query, **files)
    assert caught.value.status in (400, 422)
    return caught.value


def counts(result):
    return [(product["units"], product["claims_to_date"]) for product in result["products"]]


def left_out(result, table):
    return {entry["reason"]: entry["rows"] for entry in result["reconciliation"][table]["reasons"]}


def warned(result, code):
    return " ".join(warning["message"] for warning in result["warnings"] if warning["code"] == code)


def reader_warnings(result):
    """What the reader warned of, apart from what the reserve did."""
    return {warning["code"] for warning in result["warnings"] if warning["message"].startswith("In `")}


def place(problem):
    return tuple(getattr(problem.errors[0], name) for name in ("file", "row", "column"))
