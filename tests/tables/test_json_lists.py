"""A long JSON list that is read straight into columns must give just what its parsed rows give."""

import itertools

import numpy as np
import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.operations.problems import Problem
from service.operations.schemas.json_rows import JsonRows
from service.pipeline import parsing
from service.pipeline.messages import Submission, attempt
from service.pipeline.reading import read
from service.tables import json_lists
from service.tables.json_body import read_json

RANDOM = np.random.default_rng(0)
ROWS = 60
AGES = (100 * RANDOM.weibull(1.5, ROWS)).round(2).tolist()
DAYS = [str(np.datetime64("2023-01-05") + 11 * row) for row in range(ROWS)]
LIVES = [
    {"time": age, "count": 1 + row % 2, "covariates": {"volts": row % 7, "heat": age % 3, "lot": "ab"[row % 2]}}
    for row, age in enumerate(AGES)
]
SALES = [
    {"date": day, "quantity": 50, "serial": row, "attributes": {"plant": "NS"[row % 2], "new": row % 3 == 0}}
    for row, day in enumerate(DAYS)
]
CLAIMS = [{"date": DAYS[row + 5], "serial": row, "cost": AGES[row], "campaign": False} for row in range(ROWS - 5)]
EXPORTS = {"as_of": "2024-10-31", "warranty_length": 12}
REQUESTS = {
    "numbers": ("/v1/fits", {"data": {"failures": AGES, "suspensions": AGES[::2]}}),
    "pairs": ("/v1/fits", {"data": {"intervals": [[age, age + 20] for age in AGES]}}),
    "modes": (
        "/v1/fits",
        {"data": {"failures": [{"time": age, "mode": int(age) % 2} for age in AGES]}, "by_mode": True},
    ),
    "covariates": ("/v1/regressions", {"data": {"failures": LIVES}}),
    "records": (
        "/v1/warranty/forecasts",
        {
            "records": [
                {"sale_date": day, "return_date": None if row % 3 else "2024-10-20", "serial": f"S{row}"}
                for row, day in enumerate(DAYS)
            ],
            "as_of": "2024-10-31",
            "horizon": 3,
        },
    ),
    "exports": ("/v1/warranty/reserves", {"sales": SALES, "claims": CLAIMS, **EXPORTS}),
    "table": (
        "/v1/fits",
        {"value": [{"@odata.etag": "x", "Hours": age, "Failed": age < 90, "__metadata": {"id": 1}} for age in AGES]},
    ),
    "links": (
        "/v1/fits",
        {"d": {"results": [{"Hours": str(age), "Status": "F", "Item": {"__deferred": {"uri": "x"}}} for age in AGES]}},
    ),
    "bare table": ("/v1/fits", [{"Hours": int(age) + 1, "Status": "FS"[age > 90], "Note": None} for age in AGES]),
    "tables": (
        "/v1/warranty/reserves",
        {
            "sales": {"d": {"results": [{"Serial": it["serial"], "Posting Date": it["date"]} for it in SALES]}},
            "claims": {"value": [{"Serial": it["serial"], "Claim Date": it["date"], "Cost": 5.5} for it in CLAIMS]},
            **EXPORTS,
        },
    ),
}


def answer(path, content, long_bytes, query=()):
    """The outcome when lists of this length count as long. Each is then cut into several parts."""
    with pytest.MonkeyPatch.context() as patch:
        for name in "LONG_BYTES", "_NUMBER_PART_BYTES", "_OBJECT_PART_BYTES":
            patch.setattr(json_lists, name, long_bytes)
        return attempt(lambda: read(Submission(path, content, "application/json", dict(query))).run())


@pytest.mark.parametrize("option", [0, orjson.OPT_INDENT_2])
@pytest.mark.parametrize("name", REQUESTS)
def test_a_sound_request_is_answered_without_building_its_rows(name, option, monkeypatch):
    path, body = REQUESTS[name]
    content, read_lists, reader = orjson.dumps(body, option=option), [], json_lists._json_rows
    expected = answer(path, content, 10**9)
    monkeypatch.setattr(json_lists, "_json_rows", lambda text: read_lists.append(reader(text)) or read_lists[-1])
    assert expected.status == 200
    assert answer(path, content, 300) == expected
    assert read_lists
    assert not any("rows" in vars(it) for it in read_lists)


ODD_VALUES = [
    *(b"null", b"true", b"false", b"0", b"-1", b"1.5", b"1.0", b"1e999", b"NaN", b"-Infinity", b"01", b"1.", b""),
    *(b"9007199254740993", b"123456789012345678901234567890", b'"12.50"', b'""', b'"2024-02-30"', b'"2024-01-01"'),
    *(b'"},{"', b'"}]"', b'"]"', b'"\\u00e9\\""', b'"\xff"', b'"\\ud800"', b"[]", b"[1,2]", b"{}", b'{"x":1}'),
    *(b'1,"time":2', b'1,"extra":2', b"1}]", b"1},{", b"1},null,{", b"1],[2", b"1,"),
]


@settings(max_examples=250, deadline=None, derandomize=True)
@given(st.sampled_from(sorted(REQUESTS)), st.integers(0, 10**6), st.sampled_from([None, *ODD_VALUES]))
def test_a_changed_request_gets_the_same_result_or_the_same_refusal(name, place, odd_value):
    path, body = REQUESTS[name]
    body = orjson.loads(orjson.dumps(body))
    parent, key = (leaves := list(leaves_of(body)))[place % len(leaves)]
    if odd_value is None:
        del parent[key]
    else:
        parent[key] = orjson.Fragment(odd_value)
    content = orjson.dumps(body)
    outcome = answer(path, content, 300)
    assert outcome.status != 500
    assert outcome == answer(path, content, 10**9)


@pytest.mark.parametrize("comma", [b",", b", "])
def test_pairs_with_any_byte_moved_are_read_as_the_usual_parser_reads_them(comma, monkeypatch):
    def parsed(content, members):
        try:
            return np.array(read_json(content, row_members=members)["data"], object).tolist()
        except Problem as problem:
            return problem.detail

    monkeypatch.setattr(json_lists, "LONG_BYTES", 10)
    pairs = b"[[1,25],[3.5,4],[-5,6e1]]".replace(b",", comma)
    for old, new in itertools.permutations(range(len(pairs)), 2):
        moved = bytearray(pairs)
        moved.insert(new, moved.pop(old))
        content = b'{"data":%b}' % moved
        assert parsed(content, ["data"]) == parsed(content, []), content


def leaves_of(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves_of(inner) if isinstance(inner, dict | list) else [(value, key)]


def test_numbers_are_read_to_the_last_bit():
    numbers = np.append(RANDOM.lognormal(0, 50, 5_000), [5e-324, 1.7976931348623157e308, 0.1]).tolist()
    content = orjson.dumps({"data": {"plain": numbers, "objects": [{"time": it} for it in numbers]}})
    plain, objects = read_json(content, row_members=["data"])["data"].values()
    assert plain.columns.tolist() == objects.columns.field("time").to_pylist() == numbers


@pytest.mark.parametrize(
    "document",
    [
        {"times": [1.5] * 20_000},
        {"data": {"note": str([1.5] * 20_000)}},
        {"data": [{"failures": [1.5] * 20_000}]},
        {"data": {"failures": [{f"column {row}": 1} for row in range(20_000)]}},
        {"data": {"failures": [dict.fromkeys(map(str, range(200)), 1), *[{}] * 20_000]}},
    ],
    ids=["another member", "inside text", "inside a list", "a name for each row", "nearly empty rows"],
)
def test_a_list_that_columns_do_not_suit_is_left_a_list(document):
    found = read_json(orjson.dumps(document), row_members=["data"])
    assert found == document


@pytest.mark.parametrize("filler", [{}, None])
def test_empty_rows_are_found_before_columns_are_made_for_them(filler, monkeypatch):
    monkeypatch.delattr(json_lists.arrow_json, "read_json")
    rows = [dict.fromkeys(map(str, range(200)), 1)] * 30 + [filler] * 20_000 + [{}]
    assert read_json(orjson.dumps(rows), row_members=["data"]) == rows


def test_rows_with_many_links_are_read_as_columns():
    rows = [{f"link {it}": {"__deferred": {"uri": "x"}} for it in range(100)}] * 30
    assert isinstance(read_json(orjson.dumps(rows), row_members=["data"]), JsonRows)


def test_a_list_is_parsed_as_usual_if_there_is_no_room_for_arrow(monkeypatch):
    monkeypatch.setattr(json_lists, "has_room", lambda size: False)
    assert read_json(orjson.dumps(LIVES * 20), row_members=["data"]) == LIVES * 20


def test_rows_that_were_read_as_columns_still_read_like_the_list():
    rows = [{"time": row, **({"mode": "wear"} if row % 2 else {})} for row in range(5_000)]
    found = read_json(orjson.dumps(rows), row_members=["data"])
    assert isinstance(found, JsonRows)
    assert (len(found), found[0], found[-1], list(found)) == (5_000, rows[0], rows[-1], rows)


def test_a_job_keeps_a_body_in_which_only_one_list_has_many_rows():
    claims = [{"date": DAYS[row % 50 + 5], "sale_date": DAYS[row % 50], "cost": row} for row in range(900)]
    body = {"sales": [{"date": day} for day in DAYS] * 100, "claims": claims}
    submission = Submission("/v1/warranty/reserves", orjson.dumps(body | EXPORTS), "application/json", {})
    work = read(submission)
    assert isinstance(work.reading.body["claims"], JsonRows)
    kept = parsing.restored(work.parsed())
    assert kept.body["claims"] == body["claims"]
    assert read(submission, kept).run() == work.run()


@pytest.mark.parametrize("long_bytes", [300, 10**9])
@pytest.mark.parametrize(
    ("lots", "sizes"),
    [
        ([7, 7.0, 8], {"7": 40, "8": 20}),
        ([7.0, 8.0], {"7": 30, "8": 30}),
        ([2**53, 2**53 + 1, 0.5], {str(2**53): 20, str(2**53 + 1): 20, "0.5": 20}),
    ],
)
def test_numbers_that_name_groups_are_neither_split_nor_merged(lots, sizes, long_bytes):
    rows = [{"Hours": age, "Status": "F", "Lot": lots[row % len(lots)]} for row, age in enumerate(AGES)]
    results = orjson.loads(answer("/v1/fits", orjson.dumps(rows), long_bytes, {"group_by": "Lot"}).body)["results"]
    assert {it["id"]: it["body"]["sample"]["units"] for it in results} == sizes


@pytest.mark.parametrize("long_bytes", [300, 10**9])
def test_products_and_serials_may_be_written_as_whole_floats(long_bytes):
    def reserve(number):
        sales = [{"Item": number(row % 2), "Serial": number(row), "Posting Date": day} for row, day in enumerate(DAYS)]
        claims = [{"Serial": number(it["serial"]), "Claim Date": it["date"], "Cost": 5.5} for it in CLAIMS[::3]]
        return answer("/v1/warranty/reserves", orjson.dumps({"sales": sales, "claims": claims, **EXPORTS}), long_bytes)

    assert [it["product"] for it in orjson.loads(reserve(float).body)["products"]] == ["0", "1"]
    assert reserve(float) == reserve(int)


def test_an_object_in_a_table_is_refused_at_its_own_row():
    rows = [{"Hours": age, "Status": "F", "Lines": {"id": 1} if row == 2 else {}} for row, age in enumerate(AGES)]
    assert orjson.loads(answer("/v1/fits", orjson.dumps(rows), 300).body)["errors"][0]["row"] == 4
