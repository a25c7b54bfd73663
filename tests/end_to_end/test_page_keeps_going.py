"""The page at `/` keeps what its user gave, and offers a way on from each question."""

import io
import subprocess

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.end_to_end.page_steps import (
    CLAIMS,
    LIVES,
    SALES,
    choose,
    click,
    download,
    enter,
    made_up,
    make_report,
    option,
    paste,
    pick,
    picked,
    result,
    run,
    shown_result,
    start,
    until_answered,
    until_read,
    use_of,
)
from tests.harness import PATIENCE
from tests.support import ROOT

EXAMPLES = ROOT / "examples"
HEADER, *CLAIM_ROWS = CLAIMS.read_text().splitlines()
OVENS = "hours,status,temperature\n" + "".join(
    f"{age * (200 - heat) // 50},F,{heat}\n" for heat in (85, 105, 125) for age in (310, 420, 555, 690, 860)
)
REPAIRS = [(pump, 2 * visit + 1, 300 * visit + 17 * pump) for pump in range(1, 5) for visit in range(5)]


@pytest.fixture
def page(shared_page):
    shared_page.set_viewport_size({"width": 1280, "height": 720})
    return shared_page


def claims_with(header, cell_of):
    rows = (f"{row},{cell_of(place)}" for place, row in enumerate(CLAIM_ROWS))
    return made_up("\n".join([f"{HEADER},{header}", *rows]), "claims.csv")


def start_reserve(page, *files):
    start(page, *files)
    enter(page, "as_of", "2025-12-31")
    enter(page, "warranty_length", "24")


def reserve(page):
    return result(page)["total"]["reserve"]["estimate"]


def test_a_corrected_or_further_export_leaves_the_rest_as_it_was(page):
    start_reserve(page, SALES, CLAIMS)
    use_of(page, "Odometer").select_option("")
    choose(page, made_up(CLAIMS.read_text().replace("104.83", "140.83"), "corrected.csv"))
    choose(page, made_up("Item,Warranty months\nCITY-50,36\n", "terms.csv"))
    expect(page.locator("#chosen li")).to_contain_text(["sales.csv", "corrected.csv", "terms.csv"])
    expect(use_of(page, "Odometer")).to_have_value("")
    found = result(page)
    assert found["settings"]["as_of"] == "2025-12-31"
    assert sorted(it["assumptions"]["warranty_length"] for it in found["products"]) == [24, 36]


def test_another_table_is_not_read_with_the_last_one_s_options(page):
    start(page, made_up(LIVES))
    enter(page, "where", "state=F")
    enter(page, "times", "500")
    choose(page, made_up(LIVES.replace("hours,state", "km,status")))
    found = result(page)
    assert (found["settings"]["file"]["rows"], found["settings"]["times"]) == (6, [500])


def test_an_example_s_terms_leave_with_its_files(page):
    start(page)
    click(page, "Sales and claims")
    expect(option(page, "usage_limit")).to_have_value("30000")
    choose(page, SALES, CLAIMS)
    expect(option(page, "usage_limit")).to_have_value("")


def test_a_reserve_s_csv_ends_with_its_total_unless_the_user_says_no(page):
    def first_cells():
        make_report(page)
        return [row.split(",")[0] for row in download(page, "CSV").path().read_text().splitlines()]

    start(page)
    click(page, "Sales and claims")
    *rows, last = first_cells()
    assert last == "Total"
    enter(page, "total_row", "false")
    assert first_cells() == rows


def test_a_date_that_does_not_exist_is_not_passed_over(page):
    start(page, EXAMPLES / "work_orders.csv")
    option(page, "start").press_sequentially("02302022")
    run(page)
    expect(page.locator("#run-refusal")).to_contain_text("Log starts on: This date is incomplete, or does not exist")
    enter(page, "start", "2022-02-28")
    assert result(page)["settings"]["start"] == "2022-02-28"


def test_entries_outlast_another_analysis_and_a_visit_to_the_reference(page):
    start_reserve(page, SALES, CLAIMS)
    enter(page, "discount_rate", "0.04")
    pick(page, "/v1/warranty/forecasts")
    expect(option(page, "warranty_length")).to_have_value("")  # There it counts periods, and not months.
    pick(page, "/v1/maintenance")
    click(page, "Replace at a set age")
    page.get_by_role("link", name="Browse and try the API").click()
    page.go_back()
    expect(option(page, "failure_cost")).not_to_have_value("")
    pick(page, "/v1/warranty/reserves")
    expect(page.locator("#main-fields #option-discount_rate")).to_have_value("0.04")
    settings = result(page)["settings"]
    assert (settings["as_of"], settings["warranty_length"], settings["discount_rate"]) == ("2025-12-31", 24, 0.04)


def test_no_keystroke_is_lost_while_a_file_is_read(page):
    held = []
    start(page, made_up(LIVES))
    page.route("**/v1/readings*", lambda call: held.append(call), times=1)
    page.locator("#files").set_input_files(made_up(LIVES + "1600,S\n"))
    option(page, "title").press_sequentially("Fan bea")
    held[0].continue_()
    until_read(page)
    page.keyboard.type("rings")
    expect(option(page, "title")).to_have_value("Fan bearings")


def test_a_third_part_of_the_cost_is_added_to_the_other_two(page):
    rows = [row.rsplit(",", 1)[0] + ",100,20,3" for row in CLAIM_ROWS]
    claims = "\n".join([HEADER.replace(",Cost", ",Parts Cost,Labour Cost,Q7"), *rows])
    start_reserve(page, SALES, made_up(claims, "claims.csv"))
    two = reserve(page)
    use_of(page, "Q7").select_option("cost_part")
    assert reserve(page) == pytest.approx(two * 123 / 120)


def test_a_remedy_s_value_can_be_changed_and_stays_with_its_analysis(page):
    start(page, made_up(OVENS))
    enter(page, "relation", "arrhenius")
    enter(page, "use_stress", "40")
    click(page, "Use celsius")
    assert result(page)["settings"]["stress_unit"] == "celsius"
    enter(page, "stress_unit", "fahrenheit")
    assert result(page)["settings"]["stress_unit"] == "fahrenheit"
    pick(page, "/v1/fits")
    assert "stress_unit" not in result(page)["settings"]


def test_a_number_with_a_comma_is_asked_about(page):
    start(page, made_up(LIVES))
    enter(page, "times", "200, 1,500")
    run(page)
    expect(page.locator("#run-refusal button")).to_have_text(["It is 1500", "It is 1.5", "It is 1 and 500"])
    click(page, "It is 1500")
    until_answered(page)
    assert shown_result(page)["settings"]["times"] == [200, 1500]


@pytest.mark.parametrize(
    ("kind", "text", "meant"),
    [
        ("numbers", "500,1000;2e3", [500, 1000, 2000]),
        ("numbers", "0.1,0.5", [0.1, 0.5]),
        ("numbers", "0,100,2000", [0, 100, 2000]),
        ("numbers", "1,500,000", [1500000]),
        ("numbers", "1,5", None),
        ("numbers", "1 500", None),
        ("number", "0,95", 0.95),
        ("number", "61,893.50", 61893.5),
        ("number", "1.234,5", 1234.5),
        ("number", "1,500", None),
        ("number", "1e999", None),
        ("number", "soon", None),
    ],
)
def test_a_typed_number_has_one_meaning_or_is_refused(page, kind, text, meant):
    script = """async ([kind, text]) => {
        const { valueOf } = await import("/page/values.js");
        try { return valueOf({ name: "times", kind }, text) } catch (error) { return error.problem ? null : error }
    }"""
    assert page.evaluate(script, [kind, text]) == meant


def test_a_pasted_row_with_no_age_can_be_edited_or_left_out(page):
    cells = LIVES.replace(",", "\t").replace("675", "n/a").replace("820", "lost")
    start(page)
    paste(page, cells)
    click(page, "Edit the cells")
    expect(page.get_by_label("Cells copied")).to_have_value(cells)
    page.get_by_label("Cells copied").fill(cells.replace("lost", "820"))
    click(page, "Use these cells")
    click(page, "Leave out the rows with 'n/a'")
    assert result(page)["sample"]["failures"] == 4
    expect(option(page, "where")).to_be_visible()


@pytest.mark.parametrize(
    ("table", "path"),
    [
        (OVENS, "/v1/accelerated-fits"),
        ("Supplier A,Supplier B\n410,820\n675,1300\n520,990\n890,\n", "/v1/group-comparisons"),
        ((EXAMPLES / "cooling.xml").read_text(), "/v1/fault-trees"),
    ],
    ids=lambda it: it[4:] if it.startswith("/v1/") else "",
)
def test_the_analysis_that_suits_a_file_is_chosen_and_listed_first(page, table, path):
    start(page, made_up(LIVES))
    choose(page, made_up(table))
    assert picked(page) == page.locator("#suited input").first.get_attribute("id") == path


def test_a_bad_cell_among_groups_side_by_side_can_be_edited(page):
    start(page)
    paste(page, "Acme\tBolt\n410\t820\n675\tn/a\n520\t990\n890\t700\n")
    expect(page.locator("#reading-questions")).to_contain_text("Row 3, column “Bolt”")
    click(page, "Edit the cells")
    page.get_by_label("Cells copied").fill("Acme\tBolt\n410\t820\n675\t\n520\t990\n890\t700\n")
    click(page, "Use these cells")
    assert [group["units"] for group in result(page)["groups"]] == [4, 3]


def test_two_dates_are_life_data_alone_and_the_claims_beside_sales(page):
    rows = (f"S{unit},2022-0{unit}-14,2023-0{10 - unit}-2{unit}\n" for unit in range(1, 9))
    dated = made_up("Serial,In service,Failed\n" + "".join(rows))
    start(page, dated)
    assert picked(page) == "/v1/fits"
    assert result(page)["sample"]["failures"] == 8
    start(page, SALES)
    choose(page, dated)
    expect(page.get_by_label("What table.csv holds")).to_have_value("claims")


def test_an_accelerated_test_is_not_advised_to_choose_itself(page):
    rows = (f"{(300 + 37 * unit) * life},F,{heat}\n" for heat, life in ((85, 9), (125, 1)) for unit in range(12))
    start(page, made_up("hours,status,temperature\n" + "".join(rows)))
    assert picked(page) == "/v1/accelerated-fits"
    assert page.locator("#reading-questions").inner_text() == ""
    pick(page, "/v1/fits")
    expect(page.locator("#reading-questions")).to_contain_text("fitted together")


def test_work_orders_with_their_register_and_a_fault_tree_give_reports(page):
    start(page, EXAMPLES / "assets.csv")
    expect(page.get_by_text("Now add the work orders")).to_be_visible()
    choose(page, EXAMPLES / "work_orders.csv")
    assert result(page)["settings"]["files"].keys() == {"work_orders", "assets"}
    choose(page, EXAMPLES / "cooling.xml")
    enter(page, "time", "1000")
    assert result(page)["settings"]["time"] == 1000


def test_a_table_with_unknown_names_offers_its_own_columns(page):
    start(page, made_up("Q7,Q8,Note\n41,7,a\n67,7,b\n82,7,c\n101,7,d\n"))
    click(page, "Use Q7 as “Time column”")
    expect(use_of(page, "Q7")).to_have_value("time")


def test_mixed_currencies_are_settled_by_their_rates(page):
    start_reserve(page, SALES, claims_with("Currency", lambda place: ("USD", "EUR")[place % 2]))
    click(page, "exchange rates")
    page.keyboard.type("USD:1,EUR:2")
    assert reserve(page) > 80_000


def test_a_log_with_dates_only_and_planned_work_is_settled(page):
    rows = (f"P{pump},2024-{month:02}-1{pump},{'Planned' if month == 5 else 'Repair'}\n" for pump, month, _ in REPAIRS)
    start(page, made_up("Pump,Date,Type\n" + "".join(rows)))
    pick(page, "/v1/recurrences")
    click(page, "That work should not count")
    if page.get_by_role("button", name="Every row is an event").count():
        click(page, "Every row is an event")
    click(page, "Give “Watched from”")
    page.keyboard.type("2023-12-01")
    assert result(page)["sample"]["events"] == 16


@pytest.mark.parametrize(("kind", "failures"), [("suspension", 4), ("failure", 5)])
def test_blank_statuses_are_settled(page, kind, failures):
    start(page, made_up(LIVES.replace("675,F", "675,")))
    click(page, f"An empty cell is a {kind}")
    assert result(page)["sample"]["failures"] == failures


def test_one_of_two_sheets_of_claims_is_chosen_and_can_be_changed(page):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    sheets = {"Sales": SALES.read_text().splitlines(), "Claims old": [HEADER, *CLAIM_ROWS[:150]]}
    for name, rows in (sheets | {"Claims new": [HEADER, *CLAIM_ROWS]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split(","))
    book.save(content)
    start_reserve(page, made_up(content.getvalue(), "erp.xlsx"))
    click(page, "Use Claims old")
    page.locator("#sheet-claims").select_option("Claims new")
    assert result(page)["settings"]["files"]["claims"]["rows"] == len(CLAIM_ROWS)


@pytest.mark.parametrize(
    ("path", "labels"),
    [
        ("/v1/warranty/reserves", ["Opening reserve", "Date of the opening reserve", "Backtest dates"]),
        ("/v1/fits", ["Results by failure mode", "Fixed shape"]),
        ("/v1/degradations", ["Wear path"]),
    ],
)
def test_an_option_that_analysts_look_for_has_a_field(page, path, labels):
    pick(page, path)
    assert set(labels) <= set(page.locator("#analysis .field label").all_text_contents())


def test_a_fixed_shape_and_results_by_mode_reach_the_fit(page):
    start(page, EXAMPLES / "failure_modes.csv")
    enter(page, "by_mode", "true")
    assert len(result(page)["modes"]) > 1
    enter(page, "by_mode", "")
    enter(page, "fixed.shape", "2,5")
    assert result(page)["parameters"]["shape"]["estimate"] == 2.5


def test_each_part_of_a_split_forecast_can_be_opened(page):
    start(page, EXAMPLES / "records.csv")
    enter(page, "group_by", "part_number")
    parts = result(page)["results"]
    assert len(parts) > 1
    for part in parts:
        page.get_by_label("Open a part").select_option(label=part["id"])
        expect(page.frame_locator("#report").locator("h1")).to_have_text(part["id"])
        assert shown_result(page)["total"] == part["body"]["total"]
    assert download(page, "Plot").suggested_filename == f"{part['id']}.png"


def test_a_part_whose_rows_give_other_figures_by_themselves_is_not_shown(page):
    start(
        page,
        made_up(
            "lot,hours,state\n"
            + "".join(f"{lot},{age},F\n" for lot, age in zip("aaaAAA", range(410, 999, 99), strict=True))
        ),
    )
    pick(page, "/v1/fits")
    enter(page, "group_by", "lot")
    make_report(page)
    page.get_by_label("Open a part").select_option(label="a")
    expect(page.locator("#result-questions")).to_contain_text("other figures")
    expect(page.locator("#report")).to_be_hidden()


def test_a_mistyped_date_is_named_and_is_not_the_default(page):
    start(page, SALES, made_up(CLAIMS.read_text().replace("2023-10-20", "2032-10-20"), "claims.csv"))
    expect(page.locator("#reading-questions")).to_contain_text("2032-10-20 in row 3 of the claims")
    expect(option(page, "as_of")).to_have_value("2025-12-30")


def test_the_error_of_a_lost_network_goes_with_the_next_try(page):
    start(page, made_up(LIVES))
    page.route("**/v1/**", lambda call: call.abort("internetdisconnected"))
    enter(page, "distribution", "lognormal")
    run(page)
    expect(page.locator("#run-refusal")).to_contain_text("did not answer")
    page.unroute("**/v1/**")
    make_report(page)
    expect(page.locator(".refusal")).to_have_count(0)


def run_curl(page, folder, was="", now=""):
    command = page.locator("#curl").text_content().replace(was, now)
    return subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("source", ["files of an example", "pasted cells", "JSON"])
def test_the_curl_command_runs_without_any_file(page, tmp_path, source):
    start(page)
    if source == "pasted cells":
        paste(page, "hours\tstate\tnote\n410\tF\t$(touch ran) it's\n675\tF\tEND\n820\tF\t`touch ran`\n900\tS\t\\\n")
        enter(page, "fixed", '{"shape": 2}')
    elif source == "JSON":
        pick(page, "/v1/systems")
        click(page, "Fixed reliabilities")
    else:
        click(page, "Sales and claims")
    make_report(page)
    assert run_curl(page, tmp_path).returncode == 0
    assert [file.name for file in tmp_path.iterdir()] == ["report.html"]
    assert (tmp_path / "report.html").read_bytes() == download(page, "Report file").path().read_bytes()


def test_at_390_px_the_report_has_the_whole_width_and_its_figures_show(page):
    page.set_viewport_size({"width": 390, "height": 800})
    start(page)
    click(page, "Sales and claims")
    report = make_report(page)
    assert round(page.locator("#report").bounding_box()["width"]) == page.evaluate("document.body.scrollWidth") == 390
    assert report.evaluate("body => body.scrollWidth") == 390
    assert page.locator("#report").bounding_box()["height"] >= report.evaluate("body => body.scrollHeight")
