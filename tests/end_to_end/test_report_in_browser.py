"""Reports and plots in Chromium: from the service, and from a file as after being mailed."""

import re

import pytest

from service.operations.registry import OPERATIONS
from tests.harness import Client
from tests.rendering.reading import AWKWARD_TEXT

FIT = OPERATIONS["/v1/fits"].examples["Failures and suspensions"]
PRINTED_WIDTH = 673  # of A4 less the report's margins, in CSS pixels


@pytest.fixture
def visit(browser):
    """Opens an address, and fails if the page complains or asks for anything else."""
    page, complaints, requests, visited = browser.new_page(), [], [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def open_at(address):
        visited.append(address)
        page.goto(address)
        return page

    yield open_at
    page.close()
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == visited


@pytest.fixture
def mailed(service_url, tmp_path, visit):
    def open_report(path, body):
        reply = Client(service_url).post(path, body, {"Accept": "text/html", "Prefer": "wait=60"})
        assert reply.status == 200, reply.body
        (tmp_path / "report.html").write_bytes(reply.body)
        return visit((tmp_path / "report.html").as_uri())

    return open_report


def pictures_shown(page):
    return page.evaluate("[...document.images].map(image => image.naturalWidth > 0 && image.alt.length > 0)")


def overflows(page, selector):
    return page.eval_on_selector_all(selector, "all => all.some(box => box.scrollWidth > box.clientWidth + 1)")


@pytest.mark.parametrize("path", ["/v1/fits", "/v1/warranty/forecasts", "/v1/warranty/reserves"])
def test_a_mailed_report_shows_its_pictures_and_fits_a_phone_and_a_sheet(mailed, path):
    page = mailed(path, next(iter(OPERATIONS[path].examples.values())))
    assert set(pictures_shown(page)) == {True}
    assert all(page.locator(part).first.is_visible() for part in ("#finding", "table", "#settings"))

    page.set_viewport_size({"width": 375, "height": 700})
    assert not overflows(page, "html, .scroll, td, .highlights div")

    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 1000})
    assert not overflows(page, "html, .scroll")
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5


def test_a_job_s_report_opens_from_the_service(service_url, visit):
    client = Client(service_url)
    job = client.submit(FIT)
    client.until(job, "succeeded")
    page = visit(f"{service_url}{job}/result?format=html")
    assert pictures_shown(page) == [True] * 3
    assert "only 6 failures" in page.inner_text("#warnings")
    assert page.evaluate("getComputedStyle(document.querySelector('#warnings')).borderLeftWidth") == "4px"


def test_users_text_is_shown_and_never_run(mailed):
    names = [*AWKWARD_TEXT, "W" * 200]
    page = mailed("/v1/batches", {"requests": [{"id": name, "path": "/v1/fits", "body": FIT} for name in names]})
    assert page.title() == "Life distribution fit: 9 requests"
    assert pictures_shown(page) == [True]
    assert set(AWKWARD_TEXT[:2]) <= set(page.locator("td").all_inner_texts())
    page.emulate_media(media="print")
    page.set_viewport_size({"width": PRINTED_WIDTH, "height": 1000})
    assert not overflows(page, "html, .scroll")
