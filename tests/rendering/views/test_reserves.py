import io
import json
import re
from decimal import Decimal
from functools import cache
from html import unescape
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from service.rendering import FORMATS, render, text, view_for
from service.rendering.chart import Bars
from tests.operations.warranty.reserves.fleets import PATH, day, joined, steady
from tests.rendering.reading import AWKWARD_TEXT, LEAKS, Report, answered, csv_rows, marks

NAME = "<b>=Pump</b>"
STORED = Path(__file__).with_name("reserve_of_0.2.0.json")


def never_loaded():
    raise AssertionError("The view loaded the request.")


def drawn(result, format):
    return render(PATH, never_loaded, result, format)


def printed_tables(result):
    """The report's tables by title, each as rows of cells by heading, without the bounds."""
    html = re.sub(r" <small>.*?</small>", "", drawn(result, "html").decode())
    tables = {}
    for title, table in re.findall(r'<h2>([^<]*)</h2>\s*<div class="scroll">(.*?)</table>', html, re.DOTALL):
        headings, *rows = (
            list(map(unescape, re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row)))
            for row in re.findall(r"<tr.*?</tr>", table)
        )
        tables[title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return tables


def figure(cell):
    return Decimal(cell.replace(",", "").replace("−", "-"))


def column(rows, heading):
    return [figure(row[heading]) for row in rows]


def sheets(result):
    book = openpyxl.load_workbook(io.BytesIO(drawn(result, "xlsx")))
    return {sheet.title: list(sheet.iter_rows()) for sheet in book}


@cache
def everything(seed, scale=1.0):
    """The result for three products of thirty parts, with every member that adds a table to the report."""
    random, sales, claims = np.random.default_rng(seed), [], []
    for product in "ABC":
        for lot in range(26, 0, -1):
            sale = {"product": product, "order": f"{product}{lot}", "date": day(lot), "quantity": 300}
            sales.append(sale | ({"warranty_length": 24} if product == "A" and lot % 3 == 0 else {}))
            for age in random.integers(1, 18, 12):
                claim = {
                    "order": sale["order"],
                    "date": day(int(lot - age), int(random.integers(1, 28))),
                    "part": f"Part {int(30 * random.random() ** 2)}",
                    "usage": float(age * random.lognormal(6.5, 0.3)),
                    "cost": scale * round(random.lognormal(4, 0.5), 2),
                    "campaign": bool(random.random() < 0.03),
                }
                claims += [claim] if age < lot else []
    body = {
        "sales": sales,
        "claims": claims,
        "as_of": "2025-12-31",
        "warranty_length": 18,
        "usage_limit": 40_000,
        "service_delay": 0,
        "reporting_lag": 0.5,
        "discount_rate": 0.06,
        "opening": {"date": "2024-12-31", "reserve": scale * random.uniform(1e4, 2e4)},
        "scenarios": [{"name": "Longer", "warranty_length": 30, "usage_limit": 50_000}],
        "future_sales": [{"product": "B", "date": "2026-04-15", "quantity": 2000}],
    }
    return answered(PATH, body)[1]


def test_the_report_leads_with_the_total_and_ends_with_what_it_rests_on():
    body = joined(steady(NAME, multiplier=lambda lot, month: 4 if lot == 8 else 1), steady("Valve"))
    body["claims"].append({"product": "Valve", "date": "2025-05-05", "sale_date": "2001-01-01"})
    more = {"opening": {"date": "2024-12-31", "reserve": 1e6}, "backtest_dates": ["2025-06-30"]}
    _, result = answered(PATH, body | more)
    report, total = Report(drawn(result, "html")), result["total"]["reserve"]["estimate"]
    order = (text.money(total), "Roll-forward", "Getting worse", "Backtest", "Assumptions", "Reconciliation", "Run-off")
    places = [report.text.index(words) for words in order]
    assert places == sorted(places)
    assert f"The 2025-05 lot of {NAME} has had" in report.text
    assert "Left out. The claim matches no sale." in report.text
    assert "b" not in report.tags
    assert not LEAKS.search(report.text)
    assert not re.search("Reserve by part|Campaigns|Budget|extended cover|Unwinding|other covers", report.text)
    rows = csv_rows(drawn(result, "csv"))
    assert sum(float(row["reserve.estimate"]) for row in rows) == approx(total)


@pytest.mark.parametrize(("seed", "scale"), [(0, 1.0), (1, 1.0), (2, 1e3), (3, 1e-2), (4, 1e-3), (5, 1e-6)])
def test_printed_lines_add_up_to_their_printed_totals(seed, scale):
    result = everything(seed, scale)
    tables = printed_tables(result)
    added_down = {
        "Reserve": ("Units sold", "Claims so far", "Their cost", "Claims to come", "Reserve"),
        "Reserve by part": ("Claims so far", "Their cost", "Claims to come", "Reserve"),
        "Roll-forward": ("Amount",),
        "Why the estimate changed": ("Amount",),
        "Current and non-current": ("Due within 12 months", "Due later", "Reserve", "Present value"),
        "Standard and extended cover": ("Standard cover", "Extended cover", "Reserve"),
        "Campaigns": ("Claims so far", "Their cost"),
        "Budget by year": ("Units sold so far", "Future sales", "Budget"),
        "Budget for the next 12 months": ("Units sold so far", "Future sales", "Budget"),
        "Run-off by year": ("Cost",),
    }
    for title, headings in added_down.items():
        for heading in headings:
            *lines, total = column(tables[title], heading)
            assert sum(lines) == total, (title, heading)
    added_across = {
        "Current and non-current": ("Due within 12 months", "Due later", "Reserve"),
        "Standard and extended cover": ("Standard cover", "Extended cover", "Reserve"),
        "Budget by year": ("Units sold so far", "Future sales", "Budget"),
        "Budget for the next 12 months": ("Units sold so far", "Future sales", "Budget"),
    }
    for title, headings in added_across.items():
        for row in tables[title]:
            first, second, total = (figure(row[heading]) for heading in headings)
            assert first + second == total and min(first, second) >= 0, (title, row)

    reserve, months = figure(text.money(result["total"]["reserve"]["estimate"])), tables["Run-off"]
    for title in ("Reserve", "Reserve by part", "Current and non-current", "Standard and extended cover"):
        assert column(tables[title], "Reserve")[-1] == reserve
    assert column(months, "Reserve left") == list(reserve - np.cumsum(column(months, "Cost")))
    assert column(months, "Reserve left")[-1] == 0
    current = column(tables["Current and non-current"], "Due within 12 months")[-1]
    assert column(tables["Run-off by year"], "Cost")[0] == sum(column(months, "Cost")[:12]) == current
    assert column(tables["Why the estimate changed"], "Amount")[-1] == column(tables["Roll-forward"], "Amount")[-2]


def test_a_discounted_roll_forward_shows_the_unwinding_and_closes_at_the_present_value():
    result = everything(0)
    moves, tables = result["roll_forward"], printed_tables(result)
    causes = {change["cause"]: change["amount"] for change in moves["changes"]}
    unwinding = causes.pop("unwinding")
    assert {row[""]: float(figure(row["Amount"])) for row in tables["Roll-forward"]} == approx(
        {
            "Reserve at 2024-12-31": moves["opening"],
            "Accrued for units sold since": moves["accrued"],
            "Claims since": -moves["paid"],
            "Unwinding of the discount": unwinding,
            "Change in estimate": moves["change_in_estimate"] - unwinding,
            "Present value at 2025-12-31": result["total"]["present_value"]["estimate"],
        },
        abs=1,
    )
    printed = column(tables["Why the estimate changed"], "Amount")[:-1]
    assert list(map(float, printed)) == approx(list(causes.values()), abs=1)


def test_the_expected_cost_is_the_amount_to_book_even_beside_an_upper_bound():
    _, result = answered(PATH, steady() | {"sides": "upper", "confidence": 0.9})
    words = Report(drawn(result, "html")).text
    assert f"The amount to book is the expected cost, {text.money(result['total']['reserve']['estimate'])}." in words
    assert "They are not amounts to book." in words


def test_the_report_gathers_the_small_parts_and_the_workbook_lists_them_all():
    result, reserves = everything(0), {}
    for product in result["products"]:
        for row in product["parts"]:
            reserves[row["part"]] = reserves.get(row["part"], 0) + row["reserve"]["estimate"]
    names = sorted(reserves, key=reserves.get, reverse=True)
    shown = [*names[:11], f"{len(names) - 11} other parts"]
    amounts = [*map(reserves.get, names[:11]), sum(map(reserves.get, names[11:]))]
    rows = printed_tables(result)["Reserve by part"][:-1]
    assert [row["Part"] for row in rows] == shown
    assert list(map(float, column(rows, "Reserve"))) == approx(amounts, abs=1)
    chart = view_for(PATH, never_loaded, result).charts()[-1]
    assert chart.y.names == shown
    assert marks(chart, Bars)[0].x == approx(amounts)

    book = sheets(result)
    listed = {row[0].value: row[4].value for row in book["Reserve by part"][1 : len(names) + 2]}
    assert listed.pop("Total") == approx(sum(listed.values()), abs=1e-6)
    assert listed == approx(reserves, abs=0.01)
    assert len(book["Parts by product"]) == 2 + sum(len(product["parts"]) for product in result["products"])


def test_scenarios_usage_campaigns_extended_cover_and_the_budget_are_the_result_s():
    result = everything(0)
    tables, product = printed_tables(result), next(row for row in result["products"] if row["product"] == "B")
    prices = [row for row in tables["Price of other covers"] if row["Product"] == "B"]
    assert [(row["Cover"], row["Months"], row["Usage limit"], row["Cost"]) for row in prices] == [
        ("Today's cover", "18", "40,000", text.money(product["cost_per_unit"]["estimate"])),
        ("Longer", "30", "50,000", text.money(product["scenarios"][0]["cost_per_unit"]["estimate"])),
    ]
    assumed = next(row for row in tables["Assumptions"] if row["Product"] == "B")
    assert assumed["Usage limit"] == "40,000"
    shown = [
        assumed["Usage in a month"],
        tables["Campaigns"][0]["Their cost"],
        tables["Standard and extended cover"][-1]["Extended cover"],
        tables["Budget by year"][0]["Budget"],
    ]
    expected = [
        product["assumptions"]["usage_per_month"],
        result["campaigns"]["paid"],
        result["total"]["extended_cover"]["estimate"],
        sum(month["cost"]["estimate"] for month in result["budget"][:12]),
    ]
    assert [float(figure(cell)) for cell in shown] == approx(expected, abs=1)


def test_the_csv_keeps_its_rows_and_columns_and_appends_the_rest():
    result, (earlier,) = everything(0), csv_rows(STORED.with_suffix(".csv").read_bytes())
    rows = csv_rows(drawn(result, "csv"))
    *kept, last = earlier
    assert (list(rows[0])[: len(kept)], list(rows[0])[-1]) == (kept, last)
    assert [row["product"] for row in rows] == [product["product"] for product in result["products"]]
    for row, product in zip(rows, result["products"], strict=True):
        parts = [float(cell or 0) for key, cell in row.items() if re.fullmatch(r"(other_)?parts\..*estimate", key)]
        assert sum(parts) == approx(float(row["reserve.estimate"]))
        assert (row["parts.0.part"], row["scenarios.0.name"]) == (product["parts"][0]["part"], "Longer")
    assert sum(float(row["all_products.campaigns.paid"] or 0) for row in rows) == result["campaigns"]["paid"]


def test_a_result_that_an_earlier_release_stored_still_draws():
    """The two files are what release 0.2.0 gave for its own example, with a discount rate."""
    result = json.loads(STORED.read_bytes())
    assert all(drawn(result, format) for format in FORMATS)
    assert csv_rows(drawn(result, "csv")) == csv_rows(STORED.with_suffix(".csv").read_bytes())
    *lines, closing = printed_tables(result)["Roll-forward"]
    assert closing == {"": "Reserve at 2025-10-31", "Amount": text.money(result["total"]["reserve"]["estimate"])}
    assert sum(column(lines, "Amount")) == figure(closing["Amount"])


def test_the_names_of_parts_and_scenarios_stay_text():
    body = steady()
    for index, claim in enumerate(body["claims"]):
        claim["part"] = AWKWARD_TEXT[index % len(AWKWARD_TEXT)]
    scenarios = [{"name": name, "warranty_length": 30} for name in AWKWARD_TEXT]
    _, result = answered(PATH, body | {"scenarios": scenarios})
    tables, names = printed_tables(result), set(map(text.plain, AWKWARD_TEXT))
    assert {row["Part"] for row in tables["Reserve by part"]} == names | {"Total"}
    assert {row["Cover"] for row in tables["Price of other covers"]} == names | {"Today's cover"}
    report = Report(drawn(result, "html"))
    assert "script" not in report.tags
    assert all(address.startswith("data:") for address in report.addresses)
    cells = [cell for rows in sheets(result).values() for row in rows for cell in row if cell.value == "=1+2"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert list(csv_rows(drawn(result, "csv"))[0].values()).count("'=1+2") == 2


@pytest.mark.parametrize("units", [1, 10_000_000])
def test_a_budget_keeps_the_whole_reserve_and_gives_future_sales_no_negative_cost(units):
    more = {"service_delay": 3, "reporting_lag": 2, "future_sales": [{"date": "2026-01-05", "quantity": units}]}
    result = answered(PATH, steady() | more)[1]
    tables = printed_tables(result)
    total = tables["Budget by year"][-1]
    assert total["Units sold so far"] == text.money(result["total"]["reserve"]["estimate"])
    assert float(figure(total["Budget"])) == approx(sum(month["cost"]["estimate"] for month in result["budget"]), abs=1)
    assert min(month["future"] for month in view_for(PATH, never_loaded, result).lines.budget) >= 0


def test_more_products_than_a_report_has_room_for_still_add_up():
    result = answered(PATH, steady())[1]
    (product,) = result["products"]
    result["products"] = [product | {"product": f"P{index}"} for index in range(250)]
    result["total"]["reserve"] = {key: value and 250 * value for key, value in product["reserve"].items()}
    rows = printed_tables(result)["Reserve"]
    assert [row["Product"] for row in rows[-2:]] == ["52 other products", "Total"]
    assert sum(column(rows[:-1], "Reserve")) == figure(rows[-1]["Reserve"])


def test_the_csv_ends_with_the_total_only_on_request():
    body = joined(steady("a"), steady("b"))
    plain, (_, result) = csv_rows(drawn(answered(PATH, body)[1], "csv")), answered(PATH, body | {"total_row": True})
    *products, total = csv_rows(drawn(result, "csv"))
    assert products == plain
    assert total["product"] == "Total"
    assert float(total["reserve.upper"]) == result["total"]["reserve"]["upper"]
    assert float(total["reserve.estimate"]) == approx(sum(float(row["reserve.estimate"]) for row in plain))


def test_the_workbook_s_rows_are_tall_enough_for_their_wrapped_text():
    book = openpyxl.load_workbook(io.BytesIO(drawn(everything(0), "xlsx")))
    summary = book["Summary"]
    long_rows = [cell.row for cell in summary["B"] if len(str(cell.value)) > 120]
    assert long_rows
    assert all(summary.row_dimensions[row].height >= 30 for row in long_rows)
    assert book["Reserve"].row_dimensions[1].height >= 30
