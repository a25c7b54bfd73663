"""The stock list as a report, a plot and a spreadsheet."""

import pytest

from service.operations.warranty.spares.examples import EXAMPLES
from service.rendering.chart import Bars
from service.rendering.views.batch_entries import AnsweredRequest
from tests.rendering.reading import AWKWARD_TEXT, LEAKS, Report, csv_rows, marks, rendered, view_of
from tests.support import call

PATH = "/v1/warranty/spares"
STOCK, LAST_BUY = EXAMPLES.values()


def test_the_csv_and_the_plot_have_each_part_s_stock():
    view, rows = view_of(PATH, LAST_BUY), csv_rows(rendered(PATH, LAST_BUY, "csv"))
    listed = [(part.part, part.stock_level, part.last_time_buy) for part in view.result.parts]
    assert [(row["part"], int(row["stock_level"]), int(row["last_time_buy"])) for row in rows] == listed
    assert list(marks(view.plot()[0], Bars)[0].x) == [stock for _, stock, _ in listed]
    assert list(marks(view.plot()[1], Bars)[0].x) == sorted((buy for _, _, buy in listed), reverse=True)
    assert view.tables()[0].title == view.workbook_tables()[0].title == "Stock list"
    assert f"hold {listed[0][1]} of {listed[0][0]}, " in view.findings()[0]


@pytest.mark.parametrize(("body", "absent"), [(STOCK, "last_time_buy"), (LAST_BUY, "stock_level")])
def test_what_was_not_asked_for_is_left_out(body, absent):
    body = {name: value for name, value in body.items() if (name, absent) != ("lead_time", "stock_level")}
    assert absent not in csv_rows(rendered(PATH, body, "csv"))[0]
    assert not LEAKS.search(Report(rendered(PATH, body, "html")).text)


def test_only_a_last_time_buy_is_said_to_be_less_sure_for_wear():
    assert ["wears" in Report(rendered(PATH, body, "html")).text for body in (STOCK, LAST_BUY)] == [False, True]


def test_the_names_of_parts_stay_text():
    claims = [row | {"part": AWKWARD_TEXT[place % 4]} for place, row in enumerate(STOCK["claims"])]
    report = Report(rendered(PATH, STOCK | {"claims": claims}, "html"))
    assert "script" not in report.tags
    assert all(name in report.text for name in AWKWARD_TEXT[:4])
    assert "'=1+2" in [row["part"] for row in csv_rows(rendered(PATH, STOCK | {"claims": claims}, "csv"))]


def test_a_batch_shows_the_sums_of_a_stock_list():
    result = call(PATH, STOCK)
    stock = sum(row["stock_level"] for row in result["parts"])
    assert AnsweredRequest.of("a", result).chief_figures() == {"Parts": 3, "Stock level": stock, "Last-time buy": None}
