"""One table of units joined to their claims gives a forecast and a reserve the same units and claims."""

from datetime import date, timedelta

import pytest

from service.operations.registry import OPERATIONS
from tests.remedies import apply_remedies
from tests.tables.exports.fleet import text
from tests.tables.layouts.routes import answer, refusal, warned
from tests.tables.remedies import checked_reading, offered
from tests.tables.support import codes, read, refused

RESERVE = "as_of=2025-12-31&warranty_length=36&cost_per_claim=100"
FORECAST = "as_of=2025-12-31&warranty_length=36&distribution=weibull&interval=poisson"
HEADER = "Serial,Sale Date,Claim Date,Claim Status"
UNITS, ACCEPTED, REJECTED = 120, 16, 8


def rows(accepted="Approved", rejected="Rejected", none=""):
    """Every fifth unit has a claim, and every third claim is rejected."""
    for unit in range(UNITS):
        sold = date(2024, 1, 3) + timedelta(4 * unit)
        claim = [sold + timedelta(30 + 7 * unit % 170), rejected if unit % 15 == 5 else accepted]
        yield [f"S{unit:04}", sold, *(["", none] if unit % 5 else claim)]


def table(header, cells):
    return text(header, cells).decode()


def counts(content, query=""):
    """The units and claims that both routes find."""
    sample = answer("warranty/forecasts", content, f"{FORECAST}&{query}")["fit"]["sample"]
    total = answer("warranty/reserves", content, f"{RESERVE}&{query}")["total"]
    assert (sample["units"], sample["failures"]) == (total["units"], total["claims_to_date"])
    return sample["units"], sample["failures"]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        (HEADER, ("Approved", "Withdrawn")),
        (HEADER, ("Paid", "Voided", "NULL")),
        ("SERNR,FKDAT,QMDAT,Status", ("NOCO", "DLFL OSNO")),
        ("Serial,Billing Date,Reported On,Status", ("Closed", "Denied", "In service")),
        ("Seriennummer,Rechnungsdatum,Meldungsdatum,Entscheidung", ("Anerkannt", "Abgelehnt")),
        ("N° de série,Date de facture,Date de réclamation,Statut", ("Payée", "Refusée")),
        ("Número de serie,Fecha de factura,Fecha de reclamación,Estado", ("Aprobada", "Rechazada")),
        ("序列号,销售日期,索赔日期,状态", ("已批准", "已拒绝")),
        ("serial_no,posting_date,complaint_date,docstatus", ("1", "2")),
        ("s.serial,s.date,c.date,c.status", ("done", "cancel")),
        ("Serial,Handed Over,Claim Date,Status", ("Approved", "Deleted")),
        ("Serial,Sale Date,Claim Date,Ergebnis", ("Paid", "Rejected")),
        ("Serial,Ship Date,RMA Date,Approved", ("Yes", "No")),
        ("Serial,Ship Date,RMA Date,Under Warranty", ("Yes", "No")),
        ("Serial,Ship Date,RMA Date,Deleted", ("", "X")),
        ("Serial,Ship Date,RMA Date,Rejected", ("0", "1", "0")),
        ("Serial,Sale Date,Claim Date,approved", ("Yes", "No", "No")),
        ("Serial,Sale Date,Claim Date,approved", ("Yes", "No", "Yes")),
        ("Serial,Sale Date,Claim Date,Is Accepted", ("1", "0", "1")),
        ("Serial,Sale Date,Claim Date,Rejected", ("No", "Yes", "No")),
        ("Serial,Sale Date,Claim Date,Denied", ("FALSE", "TRUE", "FALSE")),
        ("Serial,Sale Date,Claim Date,Under Warranty", ("Yes", "No", "No")),
        ("Serial,Sale Date,Claim Date,Under Warranty", ("Yes", "No", "Yes")),
        ("Serial,Sale Date,Claim Date,Warranty", ("Yes", "No", "Yes")),
    ],
)
def test_names_and_statuses_are_read_alike(header, words):
    assert counts(table(header, rows(*words))) == (UNITS, ACCEPTED)


@pytest.mark.parametrize(("route", "query"), [("forecasts", FORECAST), ("reserves", RESERVE)])
def test_a_flag_that_varies_on_units_with_no_claim_is_passed_over_with_a_warning(route, query):
    cells = [[*row[:3], "No" if unit < 40 else "Yes"] for unit, row in enumerate(rows())]
    content = table("Serial,Sale Date,Claim Date,Under Warranty", cells)
    applied = apply_remedies(f"/v1/warranty/{route}", content, dict(pair.split("=") for pair in query.split("&")))
    [result] = [one.answer for one in applied if "Under Warranty" in one.remedy.get("set", {}).values()]
    assert counts(content) == (UNITS, 24)
    assert (result["total"]["claims_to_date"] if route == "reserves" else result["fit"]["sample"]["failures"]) == 16


def test_an_odometer_does_not_make_the_table_life_data():
    cells = [[*row, 900 + 13 * unit * unit] for unit, row in enumerate(rows())]
    assert counts(table("VIN,Retail Date,Reported On,Status,Mileage", cells)) == (UNITS, ACCEPTED)


def test_the_date_of_failure_stands_in_for_that_of_the_report():
    cells = [[*row[:2], row[2] if unit else "", row[3], row[2]] for unit, row in enumerate(rows())]
    assert counts(table(f"{HEADER},Failure Date", cells)) == (UNITS, ACCEPTED)


def test_a_rejected_claim_does_not_count_its_unit_again():
    cells = list(rows())
    again = [[*cells[unit][:2], "2025-11-20", "Rejected"] for unit in (0, 5)]
    assert counts(table(HEADER, again + cells)) == (UNITS, ACCEPTED)


@pytest.mark.parametrize("route", ["forecasts", "backtests", "screenings", "shape-trends", "reserves"])
def test_an_unknown_status_is_refused_once_with_remedies(route):
    content, query = table(HEADER, rows(rejected="Open")), RESERVE if route == "reserves" else "as_of=2025-12-31"
    [error] = refusal(f"warranty/{route}", content, query).errors
    assert (error.row, error.column) == (7, "Claim Status")
    assert offered(error) == [{"accepted_values": "Open"}, {"rejected_values": "Open"}]


def test_listed_statuses_are_read_alike():
    content = table(HEADER, rows("Goodwill", "Open"))
    assert counts(content, "accepted_values=Goodwill,Open") == (UNITS, ACCEPTED + REJECTED)
    assert counts(content, "accepted_values=Goodwill&rejected_values=open") == (UNITS, ACCEPTED)


def test_a_remedy_keeps_the_statuses_that_are_listed_already():
    query = dict(pair.split("=") for pair in f"{RESERVE}&accepted_values=Goodwill".split("&"))
    applied = apply_remedies("/v1/warranty/reserves", table(HEADER, rows("Goodwill", "Open")), query)
    assert [one.answer["total"]["claims_to_date"] for one in applied] == [ACCEPTED + REJECTED, ACCEPTED]


def test_the_status_of_a_claim_after_as_of_need_not_be_known():
    cells = [*rows(), ["S9999", "2025-03-01", "2026-01-15", "Open"]]
    assert counts(table(HEADER, cells)) == (UNITS + 1, ACCEPTED)


def test_claims_with_no_status_are_accepted_with_a_warning():
    content = table(HEADER, rows(rejected=""))
    assert counts(content) == (UNITS, ACCEPTED + REJECTED)
    assert "blank_status" in warned(answer("warranty/forecasts", content, FORECAST))


def test_statuses_in_an_unknown_language_are_named():
    content = text("Serial,Sale Date,Claim Date,Tila", rows("Hyväksytty", "Hylätty"))
    [warning] = checked_reading(content, None, {}, OPERATIONS["/v1/warranty/forecasts"]).warnings
    assert (warning.code, offered(warning)) == ("column_ignored", [{"status_column": "Tila"}])


def test_a_column_that_only_repeats_the_dates_is_no_status_of_claims():
    content = table("Serial,Sale Date,Return Date,Status", rows("Claimed", "Claimed", "Active"))
    assert answer("warranty/forecasts", content, FORECAST)["fit"]["sample"]["failures"] == ACCEPTED + REJECTED


def test_a_claim_on_part_of_a_line_is_not_taken_for_the_whole_line_in_silence():
    lines = "FKDAT,LFIMG,QMDAT,RKMNG\n2025-01-15,40,,\n2025-01-20,10,2025-06-01,2\n2025-02-11,25,,\n"
    [error] = refused(lines).errors
    assert (error.row, error.column) == (3, "RKMNG")
    assert codes(read(lines.replace("RKMNG", "Zeile"))) == ["quantity_assumed"]


def test_claims_that_are_all_open_are_refused():
    assert "'Open'" in refused(table(HEADER, rows("Open", "Open", "No claim"))).detail


def test_json_claims_take_the_words_that_files_do():
    cells = list(rows("Anerkannt", "Abgelehnt"))
    sales = [{"serial": serial, "date": str(sold)} for serial, sold, *_ in cells]
    claims = [{"serial": serial, "date": str(day), "status": status} for serial, _, day, status in cells if day]
    total = answer("warranty/reserves", {"sales": sales, "claims": claims}, RESERVE)["total"]
    assert total["claims_to_date"] == ACCEPTED


def test_a_question_about_a_column_is_asked_once_and_faulty_cells_are_listed():
    errors = refused("time,censor\n5,1\nsoon,0\n7,1\nlate,0\n9,0\n").errors
    assert [(error.row, error.column) for error in errors] == [(2, "censor"), (3, "time"), (5, "time")]
    assert offered(errors[0]) == [{"failure_values": "1"}, {"failure_values": "0"}]


@pytest.mark.parametrize(
    ("header", "row", "remedies"),
    [
        ("time,status", "{}:30,F", ["time_column"]),
        ("time,count", "{0},{0}.5", ["count_column"]),
        ("time,status", "{0} h,F\n{0} days,F", []),
    ],
)
def test_a_column_that_is_wrong_throughout_is_refused_once(header, row, remedies):
    [error] = refusal("fits", "\n".join([header, *map(row.format, range(1, 31))])).errors
    assert [remedy.ask for remedy in error.remedies] == remedies


def test_a_forecast_warns_of_the_flagged_sales_that_a_reserve_leaves_out():
    content = table("Serial,Sale Date,Claim Date,Cancelled", rows("No", "Yes", "No"))
    assert answer("warranty/reserves", content, RESERVE)["total"]["units"] == UNITS - REJECTED
    [warning] = read(content).warnings
    assert offered(warning) == [{"cancelled_column": "Cancelled"}]
    sample = answer("warranty/forecasts", content, f"{FORECAST}&cancelled_column=Cancelled")["fit"]["sample"]
    assert (sample["units"], sample["failures"]) == (UNITS, ACCEPTED)

    cells = [[*row[:3], "X" if unit == 1 else ""] for unit, row in enumerate(rows())]
    [warning] = read(table("Serial,Sale Date,Claim Date,Cancelled", cells)).warnings
    assert "'X' in row 3" in warning.message and not warning.remedies


def test_a_column_that_was_only_guessed_to_hold_statuses_can_be_set_aside():
    content = table("Serial,Sale Date,Claim Date,Comment", rows("leak", "duplicate"))
    assert {"status_column": "none"} in offered(refused(content).errors[0])
    sample = answer("warranty/forecasts", content, f"{FORECAST}&status_column=none")["fit"]["sample"]
    assert sample["failures"] == ACCEPTED + REJECTED
