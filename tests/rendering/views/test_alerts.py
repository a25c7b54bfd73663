import io

import openpyxl
import pytest

from service.rendering.chart import Points
from tests.operations.warranty.alerts.test_alerts import PATH, exact, north_seals
from tests.rendering.reading import LEAKS, Report, csv_rows, rendered, view_of

NAME = "=<b>Seal</b>"


@pytest.fixture(scope="module")
def body():
    found = exact(north_seals, design_changes=[{"built_from": "2025-09-01", "part": NAME}], reporting_lag=0.5)
    for claim in found["claims"]:
        claim["part"] = claim["part"].replace("Seal", NAME)
    return found


def test_the_report_leads_with_the_alert_and_keeps_names_as_text(body):
    report = Report(rendered(PATH, body, "html"))
    order = (f"440 claims on {NAME}", "The scan looked at", "Changes of design", "Claims per 1,000 units", "Reconcil")
    places = [report.text.index(words) for words in order]
    assert places == sorted(places)
    assert "b" not in report.tags
    assert not LEAKS.search(report.text)
    book = openpyxl.load_workbook(io.BytesIO(rendered(PATH, body, "xlsx")))
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def test_each_alerted_part_and_its_product_have_a_chart_that_marks_the_estimates(body):
    view = view_of(PATH, body)
    of_part, of_product = view.charts()
    assert (of_part.title, of_product.title) == (f"{NAME}, Pump, plant North", "All parts, Pump")
    counted, estimated = [mark for mark in of_product.marks if isinstance(mark, Points)][:2]
    rows = view.result.claims_per_thousand
    assert (counted.hollow, list(counted.y)) == (False, [row.values[0] for row in rows if row.complete])
    assert (estimated.hollow, estimated.x[-1], estimated.y[-1]) == (True, len(rows) - 1, rows[-1].values[0])


def test_the_csv_has_the_same_columns_with_and_without_an_alert(body):
    (alert,), (nothing,) = (csv_rows(rendered(PATH, it, "csv")) for it in (body, exact()))
    assert list(alert) == list(nothing)
    assert (alert["part"], alert["observed"], nothing["observed"]) == (f"'{NAME}", "440", "")


def test_a_fleet_with_no_claims_has_a_report():
    assert "There are no claims to scan." in Report(rendered(PATH, exact(claims=[]), "html")).text
    assert b"There are no claims to scan." in rendered(PATH, exact(claims=[]), "svg")
