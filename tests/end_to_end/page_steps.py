"""What a user does on the page at `/`."""

import json

from playwright.sync_api import expect

from tests.support import ROOT

EXPORTS = ROOT / "service" / "api" / "page" / "examples"
SALES, CLAIMS = EXPORTS / "sales.csv", EXPORTS / "claims.csv"
LIVES = "hours,state\n410,F\n675,F\n820,F\n1010,F\n1185,F\n1500,S\n"


def made_up(content, name="table.csv"):
    return {"name": name, "mimeType": "text/csv", "buffer": content.encode() if isinstance(content, str) else content}


def start(page, *files):
    """Opens the page as a new tab would, and chooses the files."""
    if page.url.startswith("http"):
        page.evaluate("sessionStorage.clear()")
    page.goto("/")
    if files:
        choose(page, *files)


def until_read(page):
    page.wait_for_function("() => !document.getElementById('reading-status').textContent")


def choose(page, *files):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files([it if isinstance(it, dict) else made_up(it.read_bytes(), it.name) for it in files])
    until_read(page)


def paste(page, cells):
    page.get_by_role("button", name="Paste cells").click()
    page.get_by_label("Cells copied").fill(cells)
    page.get_by_role("button", name="Use these cells").click()
    until_read(page)


def pick(page, path):
    page.locator("#any-analysis").select_option(path)
    until_read(page)


def picked(page):
    return page.locator("#any-analysis").input_value()


def option(page, name):
    return page.locator(f"[id='option-{name}']")


def enter(page, name, text):
    """Gives an option by its name in the API, opening the fold that it is in."""
    control = option(page, name)
    if not control.is_visible():
        page.locator("details", has=control).locator("summary").click()
    if control.evaluate("it => it.tagName") == "SELECT":
        control.select_option(text)
    else:
        control.fill(text)
        control.blur()
    until_read(page)


def use_of(page, column):
    return page.get_by_label(f"Use of the column {column}", exact=True)


def click(page, words, within="main"):
    page.locator(within).get_by_role("button", name=words).click()
    until_read(page)


def until_answered(page):
    page.wait_for_function("() => document.getElementById('cancel').hidden")
    until_read(page)


def run(page):
    page.get_by_role("button", name="Make the report").click()
    until_answered(page)


def make_report(page):
    run(page)
    assert page.locator("#run-refusal").text_content() == ""
    expect(page.locator("#result-heading")).to_be_focused()
    return page.frame_locator("#report").locator("body")


def download(page, name):
    with page.expect_download() as caught:
        page.get_by_role("button", name=name, exact=True).click()
    return caught.value


def shown_result(page):
    return json.loads(download(page, "JSON").path().read_bytes())


def result(page):
    make_report(page)
    return shown_result(page)
