import codecs
import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.rendering.spreadsheet import spreadsheet
from service.rendering.table import ReportTable, figures
from tests.rendering.reading import csv_rows


@pytest.mark.parametrize("words", ["=1+2", "+1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", "  =1", "＝1+2", '"=1'])
def test_text_never_starts_a_formula(words):
    header, row = csv.reader(io.StringIO(spreadsheet([{words: words}], []).decode("utf-8-sig")))
    assert header[0].startswith("'")
    assert row[0].startswith("'")


@given(st.text(' =+-@;,"\t\r\na1'), st.sampled_from(",;\t"))
def test_nor_does_it_where_a_spreadsheet_splits_at_another_sign(words, separator):
    lines = spreadsheet([{"n": 1, "id": words}], []).decode().splitlines()
    assert len(lines) == 2
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in next(csv.reader(lines[1:], delimiter=separator)))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_numbers_keep_every_digit_and_their_sign(value):
    assert float(csv_rows(spreadsheet([{"value": value}], []))[0]["value"]) == value


def test_only_text_beyond_ascii_gets_a_byte_order_mark():
    assert spreadsheet([{"id": 'a, "b"', "ok": True}], []) == b'id,ok,warnings\r\n"a, ""b""",true,\r\n'
    assert spreadsheet([{"id": "Größe"}], []) == codecs.BOM_UTF8 + "id,warnings\r\nGröße,\r\n".encode()


def test_a_member_that_is_a_number_in_one_row_and_an_object_in_another_loses_neither():
    rows = csv_rows(spreadsheet([{"life": 5}, {"life": {"estimate": 6}}], []))
    assert (rows[0]["life"], rows[1]["life.estimate"]) == ("5", "6")


def test_warnings_are_kept_even_with_no_rows():
    assert csv_rows(spreadsheet([], [{"code": "odd", "message": "Look."}])) == [{"warnings": "[odd] Look."}]


def test_a_table_of_figures_leaves_out_those_that_are_null_or_undefined():
    assert figures("Checks", {"null": None, "undefined": math.nan, "zero": 0.0}).cells() == [
        {"name": "zero", "value": 0}
    ]


def test_a_table_joins_a_number_to_its_bounds():
    row = {"time": 1, "cost": 5, "bounds": {"cost": {"lower": 4, "upper": None}}}
    assert ReportTable("Costs", [row]).cells() == [{"time": 1, "cost": {"estimate": 5, "lower": 4, "upper": None}}]
