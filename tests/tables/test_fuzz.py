"""Whatever arrives is read or refused, and what is written in any dialect is read back."""

import csv
import io
from datetime import date

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.operations.problems import Problem
from service.pipeline.messages import Submission, attempt
from service.tables import QUERY_OPTIONS
from tests.tables.support import read, upload, workbook

SEEDS = [
    "unit,time,status,count,mode,entry\na,704.2,F,1,seal,\nb,1421.5,F,2,,3\nc,2455,S,12,,\nTotal,4580.7,,15,,",
    "start,end,status,stress\n0,3,F,300\n3,,S,310\n,4,F,320",
    "serial,sale_date,return_date,quantity,returns\na,2025-01-04,,3,0\nb,13/01/2025,02/03/2025,1,1",
    "unit,period,shipped,2025-01,2025-02,2025-03\na,2025-01,10,1,2,3\na,2025-02,10,,0,1\nb,2025-03,10,,,1",
    "period,shipped,0,1,2\n1,10,1,2,3\n2,10,0,1,\n3,10,1,,",
    "period,Jan,Feb,Mar\nshipped,10,10,10\nJan,1,,\nFeb,2,0,\nMar,3,1,1",
]
CELLS = [
    *("", " ", "-", "0", "1", "2", "-1", "1e999", "1e300", "9" * 30, "1.234", '"1,234"', "²", "٣", "n/a", "#N/A", '"'),
    *(
        "Total",
        "F",
        "S",
        "time",
        "status",
        "shipped",
        "period",
        "end",
        "censored",
        "unit",
        "{}",
        "\x00",
        "\x1f",
        "a b c",
    ),
    *("2025-01", "2024-12", "2025-02-01", "1900-01", "2199-12-31", "01/02/03", "Feb", "2025", "0000-Q1", "0000-W01"),
    *("2025-W53", "2025-Q1", "45658", "31 Feb 25", "# note", "\n", ",", ";"),
]
VALUES = ["0", "1", "2", "none", "unit", "time", "comma", "dmy", "zero", "next_period", "same_period", "exact", "", "²"]
queries = st.dictionaries(
    st.sampled_from([*QUERY_OPTIONS, "warranty_length", "timing", "period"]), st.sampled_from(VALUES), max_size=2
) | st.sampled_from([{}, {"group_by": "1"}, {"warranty_length": "1"}, {"returns_start": "next_period"}])


@st.composite
def spoilt_tables(draw):
    rows = [line.split(",") for line in draw(st.sampled_from(SEEDS)).split("\n")]
    for _ in range(draw(st.integers(0, 4))):
        row = draw(st.sampled_from(rows))
        row[draw(st.integers(0, len(row) - 1))] = draw(st.sampled_from(CELLS) | st.text(max_size=5))
    if draw(st.booleans()):
        del rows[draw(st.integers(0, len(rows) - 1))]
    return "\n".join(map(draw(st.sampled_from(",;\t")).join, rows)).encode()


@st.composite
def spoilt_bytes(draw, content):
    start = draw(st.integers(0, len(content)))
    return content[:start] + draw(st.binary(max_size=6)) + content[start + draw(st.integers(0, 6)) :]


def is_read_or_refused(content, content_type=None, **query):
    try:
        reading = read(content, content_type, **query)
    except Problem as problem:
        return problem.status in (400, 413, 422) and orjson.dumps(problem.document())
    parts = reading.groups.values() if reading.groups else [reading]
    return all(
        orjson.dumps([one.body, one.settings, one.warnings, one.problem and one.problem.errors]) for one in parts
    )


@settings(max_examples=300)
@given(spoilt_tables(), queries)
def test_spoilt_tables(content, query):
    assert is_read_or_refused(content, **query)


@settings(max_examples=100)
@given(st.binary(max_size=40) | st.sampled_from([*SEEDS, '{"a": [1]}']).map(str.encode).flatmap(spoilt_bytes))
def test_spoilt_bytes(content):
    assert is_read_or_refused(content)


@settings(max_examples=100)
@given(spoilt_bytes(upload((b'name="seed"', b"1"), (b'name="file"; filename="a"', SEEDS[1].encode()))[0]))
def test_spoilt_uploads(content):
    assert is_read_or_refused(content, upload()[1])


@settings(max_examples=12)
@given(spoilt_bytes(workbook([["time", "status"], [5, "F"]])))
def test_spoilt_workbooks(content):
    assert is_read_or_refused(content)


@settings(max_examples=100)
@given(
    st.dictionaries(
        st.sampled_from(["times", "fixed", "fixed.a", "owner.ages", "seed"]) | st.text(max_size=5).map("x.".__add__),
        st.text('0129.,e-[]{}"é', max_size=8),
    )
)
def test_spoilt_queries(query):
    assert is_read_or_refused(SEEDS[1], **query)


@pytest.mark.parametrize("option", [name for name in QUERY_OPTIONS if name.endswith("_column")])
def test_any_role_may_be_named_in_a_table_of_two_dates(option):
    table = b"serial,install date,failure date,note\na,2023-01-04,2023-05-01,leak\nb,2023-02-14,,"
    for path in ("/v1/fits", "/v1/warranty/forecasts"):
        assert attempt(lambda path=path: Submission(path, table, None, {option: "note"}).reading() and b"").status < 500


def written(rows, delimiter, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


dialects = st.tuples(st.sampled_from(",;\t|"), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(1, 10**7), st.text('ab ,;"\n', max_size=6)), min_size=1, max_size=6),
    st.integers(0, 4),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\u202f", ",")]),
    dialects,
)
def test_numbers_are_right_or_the_doubt_is_told(rows, places, marks, dialect):
    times = [number / 10**places for number, _ in rows]
    cells = [f"{time:,.{places}f}".translate({ord(","): marks[0], ord("."): marks[1]}) for time in times]
    content = written(
        [("note", "time", "status"), *((row[1], cell, "F") for row, cell in zip(rows, cells, strict=True))], *dialect
    )
    assert read(content, decimal=marks[1]).body == {"data": {"failures": times}}
    try:
        reading = read(content)
    except Problem as problem:
        assert "ambiguous" in problem.detail
    else:
        # Between commas, a point is a decimal point unless some number shows otherwise.
        assert (
            reading.body == {"data": {"failures": times}} or reading.warnings or (dialect[0], *marks) == (",", ".", ",")
        )


@settings(max_examples=100)
@given(
    st.lists(st.dates(date(2018, 1, 1), date(2026, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d"]),
    dialects,
)
def test_dates_are_right_or_refused_as_ambiguous(days, form, dialect):
    content = written([("sale_date", "return_date"), *((day.strftime(form), "") for day in days)], *dialect)
    try:
        records = read(content).body["records"]
    except Problem as problem:
        assert "date_order" in problem.detail
    else:
        assert [record["sale_date"] for record in records] == list(map(str, days))
