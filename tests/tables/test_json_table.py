"""Lists of flat objects and OData as tables: as a body, as a file, in a JSON body, and in a batch."""

from datetime import date

import orjson
import pytest

from service.operations.problems import Problem
from service.pipeline import parsing
from service.pipeline.batch import answer_items
from service.pipeline.messages import Submission
from service.pipeline.preview import describe
from service.pipeline.reading import read as read_work
from tests.tables.exports.fleet import ACCEPTED, PATH, TERMS, UNITS, form, reserve, text
from tests.tables.support import read, refused, upload, where

LIVES = [
    {"Hours": "12.500", "Status": "Failed"},
    {"Status": "Running", "Hours": 40},
    {"Hours": 7.5, "Status": "Failed"},
]
WRAPPERS = {
    "list": lambda rows: rows,
    "v4": lambda rows: {"@odata.context": "$metadata#x", "value": [{"@odata.etag": "W/1", **row} for row in rows]},
    "v2": lambda rows: {
        "d": {"__count": "3", "results": [{"__metadata": {}, **row, "to_Item": {"__deferred": {}}} for row in rows]}
    },
}


def stamp(day):
    return f"/Date({(day - date(1970, 1, 1)).days * 86_400_000})/"


SALES = [{"MATNR": u.product, "SERNR": u.serial, "WADAT_IST": stamp(u.sold), "LFIMG": "1.000"} for u in UNITS]
CLAIMS = [
    {"QMDAT": stamp(c.reported), "AUSVN": "0001-01-01T00:00:00Z", "SERNR": c.unit.serial, "DMBTR": f"{c.cost:.3f}"}
    for c in ACCEPTED
]


@pytest.fixture(params=WRAPPERS.values(), ids=WRAPPERS)
def wrapped(request):
    return request.param


@pytest.fixture(scope="module")
def total():
    return reserve()["total"]


def work(body, path=PATH, **query):
    return read_work(Submission(path, orjson.dumps(body), "application/json", query))


def answer(body, path=PATH, **query):
    return orjson.loads(work(body, path, **query).run())


def problem(body, path=PATH, **query):
    with pytest.raises(Problem) as caught:
        answer(body, path, **query)
    return caught.value


def test_a_table_reads_as_its_csv_does(wrapped):
    expected, content = read("Hours,Status\n12.5,Failed\n40,Running\n7.5,Failed\n").body, orjson.dumps(wrapped(LIVES))
    assert read(content, "application/json").body == expected
    assert read(*upload((b'name="file"; filename="a"', content))).body == expected
    assert read(content.decode().encode("utf-16")).body == expected


def test_exports_give_one_reserve_as_files_in_a_body_and_when_queued(wrapped, total):
    tables = {"sales": wrapped(SALES), "claims": wrapped(CLAIMS)}
    assert reserve(**{name: orjson.dumps(table) for name, table in tables.items()})["total"] == total
    inline = work(TERMS | tables | {"products": None, "opening": None})
    assert orjson.loads(inline.run())["total"] == total
    assert read_work(Submission(PATH, b"", None, {}), parsing.restored(inline.parsed())).run() == inline.run()


def test_a_batch_takes_tables_with_their_members_and_options(total):
    lives = {"value": [{"Age": row["Hours"], "Hours": 1, "Status": row["Status"]} for row in LIVES]}
    batch = work(
        {
            "title": None,
            "requests": [
                {"id": None, "path": PATH, "body": TERMS | {"sales": {"value": SALES}, "claims": CLAIMS}},
                {"path": "/v1/fits", "body": lives | {"time_column": "Age", "distribution": "exponential"}},
                {"path": "/v1/fits", "body": lives | {"@odata.nextLink": "more"}},
            ],
        },
        "/v1/batches",
    )
    queued = orjson.loads(b"[%b]" % answer_items(batch.items, 0).entries)
    assert orjson.loads(batch.run())["results"] == queued
    assert [entry["status"] for entry in queued] == [200, 200, 422]
    assert queued[0]["body"]["total"] == total
    assert queued[1]["body"]["parameters"]["rate"]["estimate"] == pytest.approx(2 / 60)


def test_a_table_may_stand_beside_the_routes_own_lists(total):
    claims = [{"date": str(c.reported), "serial": c.unit.serial, "cost": c.cost, "status": None} for c in ACCEPTED]
    products = [{"product": name, "warranty_length": "24", "family": None} for name in ("PUMP", "FAN")]
    body = {"as_of": None, "cost_per_claim": "100", "sales": {"value": SALES}, "claims": claims, "products": products}
    assert answer(body, as_of="2025-12-31")["total"] == total
    products = {"value": [{"No": name, "Warranty_Months": "24.000"} for name in ("PUMP", "FAN")]}
    assert answer(body | {"products": products}, as_of="2025-12-31")["total"] == total


def test_one_misspelt_member_does_not_make_a_list_a_table():
    body = TERMS | {"sales": [{"date": "2025-01-01", "quantiy": 5}], "claims": []}
    assert problem(body).errors[0].pointer == "/sales/0/quantiy"
    assert problem(TERMS | {"sales": SALES, "claims": CLAIMS, "sead": 1}).errors[0].pointer == "/sead"


@pytest.mark.parametrize("rows", [SALES, []])
def test_one_page_of_several_is_refused(rows):
    for page in ({"value": rows, "@odata.nextLink": "x"}, {"d": {"results": rows, "__next": "x"}}):
        for refusal in (problem(TERMS | {"sales": SALES, "claims": page}), problem(page, "/v1/fits")):
            assert (refusal.status, "incomplete" in refusal.detail) == (422, True)


def test_no_claims_yet_is_an_empty_table():
    assert problem(TERMS | {"sales": {"value": SALES}, "claims": {"value": []}}).code == "not_estimable"
    assert "no sales" in problem(TERMS | {"sales": {"value": []}, "claims": CLAIMS}).detail


@pytest.mark.parametrize(
    ("row", "place"),
    [({"Hours": "x", "Status": "Failed"}, (5, "Hours")), ({"Lines": [{}]}, (5, "Lines")), (3, (5, None))],
)
def test_a_fault_is_placed_by_row_and_member(row, place):
    assert where(refused(orjson.dumps([*LIVES, row]))) == place


def test_odoos_related_records_are_read_by_name(total):
    sales = [{"product_id": [7, u.product], "lot_id": [9, u.serial], "date": str(u.sold), "x": False} for u in UNITS]
    assert answer(TERMS | {"sales": sales, "claims": CLAIMS})["total"] == total


def test_odata_dates_are_read_in_a_routes_own_rows_and_in_a_csv(total):
    sales = [{"product": u.product, "serial": u.serial, "date": stamp(u.sold)} for u in UNITS]
    claims = [
        {"date": c["QMDAT"], "failure_date": "0001-01-01", "serial": c["SERNR"], "cost": c["DMBTR"]} for c in CLAIMS
    ]
    assert answer(TERMS | {"sales": sales, "claims": claims})["total"] == total
    assert reserve(sales=text("Item,Serial,Date", [row.values() for row in sales]))["total"] == total


def test_a_preview_shows_the_columns(wrapped):
    body = form({"sales": orjson.dumps(wrapped(SALES)), "claims": orjson.dumps(wrapped(CLAIMS))})
    shown = orjson.loads(describe(Submission("/v1/readings", *body, {"path": PATH})))
    assert {"name": "WADAT_IST", "role": "date"} in shown["tables"][0]["columns"]


@pytest.mark.parametrize(
    ("declared", "sent"), [("iso-8859-1", "latin-1"), ("iso-8859-1", "utf-8"), ("utf-16", "utf-16"), ("cp850", "cp850")]
)
def test_a_fields_declared_charset_is_honoured(declared, sent):
    file, label = (b'name="file"', orjson.dumps(LIVES)), "Größe".encode(sent)
    typed = b'name="label"\r\nContent-Type: text/plain; charset=' + declared.encode()
    assert read(*upload(file, (typed, label))).body["label"] == "Größe"
    assert (
        read(*upload(file, (b'name="_charset_"', declared.encode()), (b'name="label"', label))).body["label"] == "Größe"
    )


def test_the_query_suggests_nothing_far_fetched_and_takes_no_thousands_for_a_list():
    assert "delimiter" not in refused(orjson.dumps(LIVES), usage_limit="5").detail
    assert refused(orjson.dumps(LIVES), times="1,000").errors[0].pointer == "/times"
