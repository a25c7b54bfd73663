import pickle

import orjson
import pytest

from service.operations.life_data import fits
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.tables import QUERY_OPTIONS, read_body
from service.tables.options import STATUS_LISTS
from tests.tables.support import read, refused, upload, workbook

JSON = '{"data": {"failures": [{"time": 5, "mode": "Légé"}]}}'
CSV = b"time,status,mode\n5,F,L\xc3\xa9g\xc3\xa9\n"
BODY = orjson.loads(JSON)


@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded", "application/json", "text/plain"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_json_in_any_unicode_encoding(content_type, encoding):
    reading = read(f"\r\n {JSON}".encode(encoding), content_type)
    assert (reading.body, reading.settings, reading.warnings) == (BODY, {}, [])


def test_a_declared_charset_counts_only_where_the_bytes_are_not_utf8():
    for encoding in ("latin-1", "utf-8"):
        assert read(JSON.encode(encoding), "application/json; charset=ISO-8859-1").body == BODY


@pytest.mark.parametrize("content_type", [None, "text/csv", "application/vnd.ms-excel", "application/octet-stream"])
def test_the_bytes_say_that_it_is_a_table(content_type):
    assert read(b"[Export]\n" + CSV, content_type).body == BODY


@pytest.mark.parametrize(
    ("content", "content_type", "cause"),
    [
        (b" \n", None, "empty"),
        (b'{"data": ', None, "line 1, column 10"),
        (b"// note\n{}", None, "no comments"),
        (JSON.encode("cp1252"), None, "UTF-8"),
        (b"\xff\xfe{", None, "utf-16"),
        (CSV, "application/json", "leave out Content-Type"),
        (CSV.replace(b"\n", b""), None, "--data-binary"),
        (b"not json", None, "not JSON"),
        (b"%PDF-1.7\n1\n2", None, "a PDF"),
        (b"<table><tr><td>time</td>\n", None, "HTML"),
        (CSV, "multipart/form-data", "boundary"),
        (upload((b'name="file"', CSV))[0][:-12], upload()[1], "cut short"),
        (*upload((b'name="data"; filename="a.csv"', CSV)), "files in `data`"),
    ],
)
def test_what_cannot_be_parsed(content, content_type, cause):
    problem = refused(content, content_type)
    assert (problem.status, problem.code) == (400, "malformed_request")
    assert cause in problem.detail


def test_routes_take_only_their_own_layouts():
    with pytest.raises(Problem, match="takes no table"):
        read_body(CSV, "text/csv", {}, None)
    with pytest.raises(Problem, match="holds dated records"):
        read_body(b"sale_date,return_date\n2025-01-01,", None, {}, fits.OPERATION)


@pytest.mark.parametrize(
    "content",
    [CSV, JSON.encode(), workbook([["time", "status", "mode"], [5, "F", "Légé"]])],
    ids=["csv", "json", "xlsx"],
)
def test_an_upload_with_fields(content):
    parts = (b'name="times"', b"1,2"), (b'name="file"; filename="a"', content)
    assert read(*upload(*parts), seed="3").body == BODY | {"times": [1, 2], "seed": 3}


@pytest.mark.parametrize("content", [CSV, JSON])
@pytest.mark.parametrize(
    ("query", "members"),
    [
        ({"times": "100, 2e2,.5", "confidence": "0.9"}, {"times": [100, 200, 0.5], "confidence": 0.9}),
        ({"times": "[1,2]", "probabilities": ""}, {"times": [1, 2], "probabilities": []}),
        ({"times": "1,x", "seed": "nan"}, {"times": [1, "x"], "seed": "nan"}),
        ({"verbose": "True", "label": "12"}, {"verbose": True, "label": "12"}),
        ({"fixed.shape": "2", "fixed": '{"scale": 3}'}, {"fixed": {"shape": 2, "scale": 3}}),
        ({"owner.code": "7", "owner.ages": "7"}, {"owner": {"code": "7", "ages": [7]}}),
    ],
)
def test_query_members_are_typed_by_the_schema(content, query, members):
    assert read(content, **query).body == BODY | members


def test_a_repeated_name_extends_a_list_and_is_otherwise_refused():
    form = upload((b'name="file"', CSV), (b'name="times"', b"2,3"), (b'name="seed"', b"2"))
    assert read(*form, times="1").body["times"] == [1, 2, 3]
    assert "twice" in refused(*form, seed="1").detail


@pytest.mark.parametrize(
    ("content", "query", "cause"),
    [
        (CSV, {"distrbution": "gamma"}, "`distribution`"),
        (CSV, {"groupby": "mode"}, "`group_by`"),
        (CSV, {"fixed": "{shape"}, "not valid JSON"),
        (CSV, {"data.failures": "[1]"}, "the file gives the data"),
        (CSV, {"decimal": "x"}, "point, comma"),
        (CSV, {"encoding": "punycode"}, "`encoding`"),
        (CSV, {"sheet": "1"}, "does not apply"),
        (CSV, {"blank_returns": "zero"}, "does not apply"),
        (CSV, {"count_column": "mod"}, "`mode`"),
        (JSON, {"group_by": "mode"}, "the body is JSON"),
        ('{"fixed": {"shape": 1}}', {"fixed.shape": "2"}, "/fixed/shape: Has one value in the body"),
    ],
)
def test_a_wrong_query(content, query, cause):
    problem = refused(content, **query)
    assert problem.status == 422
    assert cause in problem.detail


def test_no_option_hides_a_member_of_a_route():
    for operation in OPERATIONS.values():
        # A reserve has the lists of statuses as members, and the routes that take records have them as options.
        own = set(STATUS_LISTS) if "exports" in operation.layouts else set()
        assert QUERY_OPTIONS.keys() & operation.schema.load_fields.keys() == own, operation.path


def test_a_reading_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(read(CSV, group_by="mode"))).groups["Légé"].body == BODY


def test_nesting_is_limited_but_brackets_in_text_are_not_nesting():
    assert refused("[" * 113 + "]" * 113).status == 413
    assert refused('{"a":' * 100_000).status == 413
    assert read("[" * 112 + "]" * 112).body
    text = '\\"[{' * 500_000 + "\\"
    assert read(orjson.dumps([text, "", [text]])).body == [text, "", [text]]


def test_json_with_far_too_many_values_is_refused_unparsed(limit):
    limit(rows=10)
    assert "FIELDLIFE_MAX_ROWS" in refused(b"[" + b"1," * 1_100_000).detail


@pytest.mark.parametrize(
    ("limits", "content", "query"),
    [
        ({"rows": 10}, "time,status\n" + "5,F\n" * 11, {}),
        ({"rows": 10}, "time,status\r" + "5,F\r" * 1000, {}),
        ({"rows": 10}, "period,shipped,1,2,3,4\n" + "1,9,1,1,1,1\n" * 3, {}),
        ({"batch": 2}, "part,time,status\na,5,F\nb,5,F\nc,5,F", {"group_by": "part"}),
        ({}, "time,status\n5,F" + "," * 2**21, {}),
        ({}, "time,status\n5,F" + ',"\n"' * 2**19, {}),
        ({}, "time,status" + ",x" * 2**14 + "\n5,F", {}),
        ({}, "time,status" + ",x" * 10_000 + "\n5,F" * 20_000, {}),
    ],
    ids=["rows", "lines", "chart", "groups", "long line", "long row", "columns", "cells"],
)
def test_limits_on_tables(limit, limits, content, query):
    limit(**limits)
    assert refused(content, **query).status == 413


def test_a_table_at_the_limit_is_read(limit):
    limit(rows=10)
    assert len(read("Title\ntime,status\n" + "5,F\n" * 10).body["data"]["failures"]) == 10


def test_a_repeated_member_is_refused_and_colons_in_text_are_not():
    problem = refused('{"data": {"failures": [1, 2], "suspensions": [9], "failures": [3]}}')
    assert (problem.status, "'failures' more than once" in problem.detail) == (400, True)
    assert read('{"label": "a:b\\u003a", "owner": {"label": ":"}}').body["label"] == "a:b:"


@pytest.mark.parametrize("name", ["format", "poll", "callback_url"])
def test_a_form_field_that_belongs_in_the_url_says_so(name):
    parts = (b'name="file"', b"time,status\n1,F\n2,F\n"), (f'name="{name}"'.encode(), b"html")
    with pytest.raises(Problem) as caught:
        read_body(*upload(*parts), {}, OPERATIONS["/v1/fits"])
    assert f"`{name}` cannot be a form field" in caught.value.detail
