"""The columns beside the dates of records, and records that are not the whole fleet."""

from datetime import date, timedelta

import pytest

from tests.tables.layouts.routes import answer, warned, wording
from tests.tables.remedies import offered
from tests.tables.support import codes, read, refused

DATES = ["2025-01-05,2025-02-10", "2025-01-05,2025-09-30", "2025-03-05,"]


def table(name, values):
    return "\n".join(
        [f"sale_date,failure_date,{name}", *(f"{days},{value}" for days, value in zip(DATES, values, strict=True))]
    )


def returns(reading):
    return [record["return_date"] for record in reading.body["records"]]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("status", ["Failed", "Censored", "Censored"]),
        ("x", "FSS"),
        ("failed", "100"),
        ("censored", ["no", "yes", "yes"]),
    ],
)
def test_a_censored_row_is_no_return_whatever_its_date(name, values):
    reading = read(table(name, values))
    assert (returns(reading), codes(reading)) == (["2025-02-10", None, None], ["dates_not_returns"])


@pytest.mark.parametrize(
    ("name", "values"), [("status", ["Closed", "Paid", ""]), ("status", "FFS"), ("extended", "010"), ("Plant", "132")]
)
def test_other_columns_change_nothing(name, values):
    reading = read(table(name, values))
    assert (returns(reading), codes(reading)) == (["2025-02-10", "2025-09-30", None], [])


def test_a_rejected_claim_is_no_return_unless_the_query_says_so():
    text = table("Decision", ["Paid", "Rejected", ""])
    reading = read(text)
    assert (returns(reading), codes(reading)) == (["2025-02-10", None, None], ["dates_not_returns"])
    assert returns(read(text, **offered(reading.warnings[0])[0])) == ["2025-02-10", "2025-09-30", None]
    listed = {"status_column": "Decision", "suspension_values": "rejected", "failure_values": "paid"}
    assert returns(read(text, **listed)) == ["2025-02-10", None, None]


def test_a_failure_needs_a_date():
    assert "needs the date" in refused(table("status", "FSF"), status_column="status").detail
    assert codes(read(table("status", ["Failed"] * 3))) == ["column_ignored"]


def test_quantities_under_other_names():
    assert [record["quantity"] for record in read(table("LFIMG", [2, 1, 40])).body["records"]] == [2, 1, 40]
    assert "`quantity_column=ZZ1`" in read(table("ZZ1", [2, 1, 40])).warnings[0].message


def fleet(last_return, survivors=500):
    first = date(2025, 1, 1)
    days = (first + timedelta(day) for day in range(20, (last_return - first).days + 1, 3))
    records = [{"sale_date": str(first), "return_date": str(day)} for day in days]
    return {
        "records": [*records, {"sale_date": str(first), "quantity": survivors}],
        "distribution": "weibull",
        "interval": "poisson",
    }


def test_claims_alone_are_not_taken_for_the_fleet_in_silence():
    assert "Every record has a return" in wording("warranty/forecasts", fleet(date(2025, 8, 31), 0), "as_of=2025-08-31")


@pytest.mark.parametrize(("as_of", "is_early"), [("2025-08-31", False), ("2025-09-10", False), ("2025-11-30", True)])
def test_records_that_end_long_before_their_date(as_of, is_early):
    found = warned(answer("warranty/forecasts", fleet(date(2025, 8, 31)), f"as_of={as_of}"))
    assert found & {"records_end_early", "claims_alone"} == ({"records_end_early"} if is_early else set())
