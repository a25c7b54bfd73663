from datetime import date, timedelta

import pytest

from service.operations.warranty.records_field import day_of
from service.reliability.warranty.records import UNREADABLE
from tests.tables.remedies import offered
from tests.tables.support import codes, read, refused, where

DAYS = [(date(2024, 12, 3), date(2025, 3, 28)), (date(2025, 1, 31), None), (date(2025, 2, 4), date(2025, 5, 6))]
RECORDS = [{"sale_date": str(sale), "return_date": back and str(back)} for sale, back in DAYS]


def table(write):
    return "Date Sold;Return Date\n" + "\n".join(f"{write(sale)};{write(back) if back else ''}" for sale, back in DAYS)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d/%m/%y", "%m/%d/%y"),
        *("%y-%m-%d", "%d %b %Y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%b. %d %Y", "%A, %d %B %Y", "%Y-%b-%d"),
        *("%Y-%m-%dT23:59:59-08:00", "%Y-%m-%d 00:00:00.000", "%m/%d/%Y 1:05 PM", "%Y年%m月%d日", "%d. %m. %Y"),
    ],
)
def test_every_spelling_of_a_date(form):
    reading = read(table(lambda day: day.strftime(form)))
    assert (reading.body, reading.warnings) == ({"records": RECORDS}, [])


def test_spreadsheet_serial_numbers():
    assert read("sale_date,return_date\n45658,45659.75").body["records"] == [
        {"sale_date": "2025-01-01", "return_date": "2025-01-02"}
    ]


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("3rd March 2025", "2025-03-03"),
        ("3. März 2025", "2025-03-03"),
        ("1er août 2025", "2025-08-01"),
        ("3 de mayo de 2025", "2025-05-03"),
        ("mar 3, 2025", "2025-03-03"),
        ("03.04.2025", "2025-04-03"),
        ("04/04/2025", "2025-04-04"),
    ],
)
def test_dates_that_need_no_neighbour(cell, day):
    assert read(f"sale_date;return_date\n{cell};").body["records"][0]["sale_date"] == day


def test_an_ambiguous_date_names_the_option_that_settles_it():
    text = "sale_date,return_date\n01/01/2025,\n03/04/2025,"
    problem = refused(text)
    assert where(problem) == (3, "sale_date")
    assert "is 2025-04-03, add `date_order=dmy`. If '03/04/2025' is 2025-03-04, add `date_order=mdy`" in problem.detail
    assert offered(problem.errors[0]) == [{"date_order": "dmy"}, {"date_order": "mdy"}]
    assert read(text, date_order="mdy").body["records"][1]["sale_date"] == "2025-03-04"
    assert read(text + "13/04/2025").body["records"][1]["sale_date"] == "2025-04-03"


@pytest.mark.parametrize(
    ("rows", "query", "place", "advice"),
    [
        ("13/01/2025,\n01/14/2025,", {}, (3, "sale_date"), "different orders"),
        ("13/01/2025,", {"date_order": "mdy"}, (2, "sale_date"), "in the order mdy"),
        ("2025-02,", {"period": "week"}, (2, "sale_date"), "period=month"),
    ],
)
def test_bad_dates(rows, query, place, advice):
    problem = refused("sale_date,return_date\n" + rows, **query)
    assert where(problem) == place
    assert advice in problem.detail


@pytest.mark.parametrize("cell", ["#N/A", "0000-00-00", "00.00.0000", "9999-12-31", "1900-01-01 00:00:00", "0"])
def test_a_placeholder_is_no_return_and_is_warned_of(cell):
    reading = read(f"sale_date,return_date\n2025-01-01,{cell}\n2025-01-01,NULL")
    assert [record["return_date"] for record in reading.body["records"]] == [None, None]
    assert codes(reading) == ["placeholder_dates"]


@pytest.mark.parametrize("cell", ["2025-02-30", "31/31/2025", "pending", "#REF!", "12"])
def test_what_is_no_date_is_kept_for_the_route_to_judge(cell):
    [record] = read(f"sale_date,return_date\n{cell},{cell}").body["records"]
    assert list(map(day_of, record.values())) == [UNREADABLE, UNREADABLE]


def test_plain_errors_pass_through_and_get_the_rows_of_the_file():
    reading = read(
        "Export\nS/N,sale_date,return_date,Qty\n007,2025-02-01,2025-01-01,1\n\n007,2025-02-01,,3\nTotal,2,1,4"
    )
    assert reading.body["records"] == [
        {"sale_date": "2025-02-01", "return_date": "2025-01-01", "serial": "007", "quantity": 1},
        {"sale_date": "2025-02-01", "return_date": None, "serial": "007", "quantity": 3},
    ]
    result = {"record_errors": [{"index": 0, "row": 1}, {"index": 1, "row": 2}], "settings": {}, "warnings": []}
    result = reading.annotate(reading.annotate(result))
    assert [error["row"] for error in result["record_errors"]] == [3, 5]
    assert result["settings"]["file"]["layout"] == "records"


def test_a_part_return_is_not_taken_for_the_whole_quantity():
    head = "sale_date,return_date,quantity,qty returned\n2025-01-01,,9,0\n2025-01-01,2025-02-01,"
    assert read(head + "2,2").body["records"][1]["quantity"] == 2
    assert where(refused(head + "10,2")) == (3, "qty returned")


def test_two_columns_that_could_be_the_sale_are_both_offered():
    text = "ship date,install date,claim date\n2025-01-01,2025-02-01,"
    reading = read(text)
    assert (reading.body["records"][0]["sale_date"], codes(reading)) == ("2025-01-01", ["column_chosen"])
    assert offered(reading.warnings[0]) == [{"sale_date_column": "ship date"}, {"sale_date_column": "install date"}]
    assert read(text, sale_date_column="install_date").body["records"][0]["sale_date"] == "2025-02-01"


def test_many_distinct_timestamps():
    days = [date(2025, 1, 1) + timedelta(second % 300) for second in range(12_000)]
    rows = [f"{day:%d/%m/%Y} {at // 3600}:{at // 60 % 60:02}:{at % 60:02}," for at, day in enumerate(days)]
    records = read("\n".join(["sale_date,return_date", *rows])).body["records"]
    assert [record["sale_date"] for record in records] == list(map(str, days))
