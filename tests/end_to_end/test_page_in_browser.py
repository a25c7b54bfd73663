"""The page at `/`, as an analyst uses it: from files to a report and its downloads."""

import hashlib
import json
import re
import subprocess

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.end_to_end.page_steps import (
    CLAIMS,
    EXPORTS,
    LIVES,
    SALES,
    choose,
    download,
    enter,
    made_up,
    make_report,
    option,
    pick,
    use_of,
)
from tests.harness import ENDLESS, PATIENCE, Client, Service, eventually
from tests.tables.test_one_reader import HEADER, rows, table

KEY = "a-key-for-the-page"


def test_two_exports_in_any_order_give_a_titled_reserve_and_its_downloads(page, tmp_path):
    page.goto("/")
    choose(page, CLAIMS, SALES)
    expect(use_of(page, "Ship Date")).to_have_value("date")
    expect(page.get_by_label("Data complete up to")).to_have_value("2025-12-30")
    page.get_by_label("Report title").fill("Pump's year")
    page.get_by_label("Warranty length", exact=True).fill("24")
    page.get_by_label("Usage limit", exact=True).fill("30000")
    page.get_by_label("Currency", exact=True).fill("EUR")
    report = make_report(page)

    result = json.loads(download(page, "JSON").path().read_bytes())
    reserve = result["total"]["reserve"]["estimate"]
    assert {product["assumptions"]["usage_limit"] for product in result["products"]} == {30000}
    for words in ("Pump's year", f"€{reserve:,.0f}", hashlib.sha256(SALES.read_bytes()).hexdigest()):
        expect(report).to_contain_text(words)
    workbook = download(page, "Excel workbook")
    workbook.save_as(tmp_path / workbook.suggested_filename)
    assert openpyxl.load_workbook(tmp_path / "Pump-s-year.xlsx")["Summary"]["A1"].value == "Pump's year"

    command = page.locator("#curl").text_content().replace("report.html", str(tmp_path / "report.html"))
    subprocess.run(command, shell=True, cwd=EXPORTS, check=True, capture_output=True, timeout=PATIENCE)
    assert (tmp_path / "report.html").read_bytes() == download(page, "Report file").path().read_bytes()

    page.get_by_label("Warranty length", exact=True).fill("36")
    expect(page.get_by_text("have changed since this report")).to_be_visible()


def test_a_dropped_export_waits_for_its_partner(page):
    def drop(file):
        carried = "([text, name]) => { const it = new DataTransfer(); it.items.add(new File([text], name)); return it }"
        page.dispatch_event(
            "#drop", "drop", {"dataTransfer": page.evaluate_handle(carried, [file.read_text(), file.name])}
        )

    page.goto("/")
    drop(SALES)
    expect(page.get_by_text("Now add the claims")).to_be_visible()
    drop(CLAIMS)
    for column, role in (("Cost", "cost"), ("Causal Part", "part"), ("Odometer", "usage"), ("Campaign", "campaign")):
        expect(use_of(page, column)).to_have_value(role)
    expect(use_of(page, "Build Date")).to_have_value("build_date")
    expect(use_of(page, "Ship Date")).to_have_value("date")
    expect(page.get_by_role("radio", name="Warranty reserve")).to_be_checked()


@pytest.mark.parametrize(
    ("example", "kind"),
    [("Sales and claims", "Warranty reserve"), ("Returns by month", "Warranty forecast"), ("A life test", "Weibull")],
)
def test_an_example_runs_by_keyboard_on_a_phone(page, example, kind):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto("/")
    while page.evaluate("document.activeElement.textContent") != example:
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#run")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.frame_locator("#report").locator("body")).to_contain_text(kind)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_pasted_cells_with_unknown_names_are_given_their_roles(page):
    page.goto("/")
    page.get_by_role("button", name="Paste cells").click()
    page.get_by_label("Cells copied").fill("Q7\tQ8\n" + "".join(f"{age}\t{age * 10}\n" for age in (41, 67, 82, 101)))
    page.get_by_role("button", name="Use these cells").click()
    for column, scale in (("Q8", 810), ("Q7", 81)):
        use_of(page, column).select_option("time")
        make_report(page)
        result = json.loads(download(page, "JSON").path().read_bytes())
        assert result["parameters"]["scale"]["estimate"] == pytest.approx(scale, rel=0.01)


def test_a_refusal_stands_at_its_row_and_column_and_markup_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    page.goto("/")
    choose(page, made_up("hours,state,<b>note\n" + "410,F,a\n" * 300 + f"{markup},F,b\n", f"{markup}.csv"))
    expect(page.locator("td.wrong")).to_have_text(markup)
    expect(page.locator("tr:has(td.wrong) th")).to_have_text("302")
    expect(page.locator("#reading-questions")).to_contain_text("Row 302, column “hours”")
    assert page.locator("main img, main b").count() == 0


def test_a_refusal_s_advice_is_one_click(page):
    page.goto("/")
    choose(page, made_up("hours;state\n1,410;F\n2,675;F\n3,820;F\n"))
    page.get_by_role("button", name="'1,410' is 1.41").click()
    expect(page.locator("#reading-questions .refusal")).to_have_count(0)
    expect(make_report(page)).to_contain_text("comma")


def test_advice_on_a_forecast_s_statuses_is_sent_and_can_be_changed(page):
    page.goto("/")
    choose(page, made_up(table(HEADER, rows(rejected="Open"))))
    pick(page, "/v1/warranty/forecasts")
    expect(option(page, "accepted_values")).to_be_hidden()
    page.get_by_role("button", name="Count 'Open' as accepted").click()
    expect(page.locator("#reading-questions .refusal")).to_have_count(0)
    expect(option(page, "accepted_values")).to_have_value("Open")
    page.get_by_label("Data complete up to").fill("2025-12-31")
    make_report(page)
    assert json.loads(download(page, "JSON").path().read_bytes())["fit"]["sample"]["failures"] == 24

    enter(page, "accepted_values", "")
    expect(page.locator("#reading-questions .refusal")).to_contain_text("'Open'")


def test_advice_on_the_sides_of_the_bounds_is_sent_and_shown(page):
    page.goto("/")
    choose(page, made_up("hours,state\n410,S\n675,S\n820,S\n"))
    expect(use_of(page, "hours")).to_have_value("time")
    page.get_by_role("button", name="Make the report").click()
    page.locator("#run-refusal button").first.click()
    expect(page.locator("#main-fields #option-sides")).to_have_value("lower")
    make_report(page)
    settings = json.loads(download(page, "JSON").path().read_bytes())["settings"]
    assert (settings["distribution"], settings["sides"], settings["confidence"]) == ("exponential", "lower", 0.95)


def test_a_missing_option_is_pointed_out(page):
    page.goto("/")
    choose(page, SALES, CLAIMS)
    page.get_by_role("button", name="Make the report").click()
    expect(page.locator("#run-refusal")).to_contain_text("Warranty length")
    expect(page.get_by_label("Warranty length", exact=True)).to_be_focused()


def test_with_a_key_a_job_is_followed_or_cancelled_and_nothing_is_left(browser, tmp_path):
    with Service.serve(tmp_path, workers=1, api_keys=KEY, inline_seconds=0) as service:
        client, page = Client(service.url, {"X-API-Key": KEY}), browser.new_page()
        page.goto(service.url)
        choose(page, made_up(LIVES))
        expect(page.get_by_label("API key")).to_be_focused()
        page.keyboard.type(KEY)
        page.keyboard.press("Enter")
        expect(use_of(page, "hours")).to_have_value("time")

        blocker = client.submit(ENDLESS)
        page.get_by_role("button", name="Make the report").click()
        expect(page.locator("#run-status")).to_have_text(re.compile("Waiting for a worker"))
        page.get_by_role("button", name="Cancel").click()
        eventually(lambda: len(client.get("/v1/jobs").json["jobs"]) == 1)
        for _ in range(2):
            client.delete(blocker)

        expect(make_report(page)).to_contain_text("Weibull")
        command = page.locator("#curl").text_content()
        assert KEY not in command
        (tmp_path / "table.csv").write_text(LIVES)
        keyless = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
        assert keyless.returncode and "401" in keyless.stderr
        assert download(page, "Plot").path().read_bytes().startswith(b"\x89PNG")
        assert len(client.get("/v1/jobs").json["jobs"]) == 1
        page.goto("about:blank")
        eventually(lambda: not client.get("/v1/jobs").json["jobs"])
        page.close()


def test_a_large_file_is_previewed_from_its_start_and_analysed_whole(page):
    # The preview's megabyte ends inside a quoted cell.
    rows = "".join(f'{100 + index % 900},F,"seized' + "\nand scored" * 40 + '"\n' for index in range(3000))
    page.goto("/")
    choose(page, made_up("hours,state,note\n" + rows))
    expect(use_of(page, "hours")).to_have_value("time")
    expect(page.locator("#reading-questions .refusal")).to_have_count(0)
    expect(make_report(page)).to_contain_text("3,000")


def test_a_file_too_large_to_preview_is_still_analysed(page):
    problem = {"status": 413, "detail": "The file is too large to look at here."}
    page.route("**/v1/readings*", lambda route: route.fulfill(status=413, json=problem))
    page.goto("/")
    choose(page, made_up(LIVES))
    expect(page.locator("#reading-questions")).to_contain_text(problem["detail"])
    expect(make_report(page)).to_contain_text("Weibull")


@pytest.mark.parametrize("status", [429, 503])
def test_a_job_outlasts_a_refused_poll(page, status):
    def queued(route):
        route.continue_(headers=route.request.headers | {"Prefer": "respond-async"})

    refusal = {"status": status, "headers": {"Retry-After": "1"}, "json": {"status": status, "detail": "Not now."}}
    page.route("**/v1/fits*", queued)
    page.route("**/v1/jobs/*", lambda route: route.fulfill(**refusal), times=1)
    page.goto("/")
    choose(page, made_up(LIVES))
    expect(make_report(page)).to_contain_text("Weibull")


def test_several_columns_of_sales_can_be_attributes(page):
    header, *rows = SALES.read_text().splitlines()
    page.goto("/")
    sales = "\n".join([f"{header},Q7,Q8", *(f"{row},North,Red" for row in rows)])
    choose(page, made_up(sales, "sales.csv"), made_up(CLAIMS.read_text(), "claims.csv"))
    for column in ("Q7", "Q8"):
        with page.expect_response("**/v1/readings*attribute_columns*"):
            use_of(page, column).select_option("attribute")
        expect(page.locator("#reading-status")).to_be_empty()
    for column in ("Q7", "Q8"):
        expect(use_of(page, column)).to_have_value("attribute")
