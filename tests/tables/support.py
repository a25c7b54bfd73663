"""Reading a made-up file as a route that takes every layout would."""

import io
from dataclasses import replace

import openpyxl
import pytest

from service.operations.life_data import fits
from service.operations.problems import Problem
from service.operations.schemas import fields
from service.operations.schemas.requests import RequestObject, member, nested, optional
from tests.tables.json_rows import json_rows
from tests.tables.remedies import checked_reading


class Owner(RequestObject):
    code: str | None = optional(fields.Text())
    ages: list[float] = member(fields.times())


class AnyTable(fits.FitRequest):
    period: str | None = optional(fields.Choice("", ("month", "week", "day")))
    timing: str | None = optional(fields.Choice("", ("mid_period", "period_start", "exact")))
    warranty_length: int | None = optional(fields.Whole())
    records: str | None = optional(fields.Text())
    verbose: bool | None = optional(fields.Flag())
    label: str | None = optional(fields.Text())
    owner: Owner | None = optional(nested(Owner))


def run(request: AnyTable, progress) -> fits.FitResult:
    return fits.run(request, progress)


OPERATION = replace(fits.OPERATION, run=run, layouts=("life_data", "nevada_chart", "records"))


def read(content, content_type=None, **query):
    reading = checked_reading(content.encode() if isinstance(content, str) else content, content_type, query, OPERATION)
    for each in (reading, *(reading.groups or {}).values()):
        each.body = json_rows(each.body)
    return reading


def refused(content, content_type=None, **query):
    with pytest.raises(Problem) as caught:
        read(content, content_type, **query)
    return caught.value


def where(problem):
    return problem.errors[0].row, problem.errors[0].column


def codes(reading):
    return [warning.code for warning in reading.warnings]


def workbook(*sheets, change=None):
    """An xlsx file with these rows on the sheets S1, S2..."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def upload(*parts):
    """A multipart body of (disposition, content) parts, and its content type."""
    pieces = [b"--edge\r\nContent-Disposition: form-data; %b\r\n\r\n%b\r\n" % part for part in parts]
    return b"".join(pieces) + b"--edge--\r\n", "multipart/form-data; boundary=edge"
