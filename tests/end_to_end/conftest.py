import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import PATIENCE, Service

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = "gpu quic background-networking component-update sync"

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def service_url(tmp_path_factory):
    """The address of a real `fieldlife serve` with two workers and no keys."""
    with Service.serve(tmp_path_factory.mktemp("service")) as service:
        yield service.url


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM and os.environ.get("CI") != "true":
        pytest.skip("no chromium on PATH")
    assert CHROMIUM, "CI must have chromium on PATH"
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET.split())]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def page(browser, service_url):
    yield from watched_page(browser, service_url)


@pytest.fixture(scope="module")
def shared_page(browser, service_url):
    """One tab at `/` for a whole module, since a new one takes longer than most steps."""
    for page in watched_page(browser, service_url):
        page.goto("/")
        yield page


def watched_page(browser, service_url):
    """Fails if the page complains, or asks for anything from another origin."""
    page, complaints, requests = browser.new_page(base_url=service_url), [], []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    page.close()
    # Chromium logs each refusal's status, which a page cannot prevent.
    assert [
        words
        for words in complaints
        if not re.search("status of (401|413|422|429|503)|ERR_INTERNET_DISCONNECTED", words)
    ] == []
    assert [url for url in requests if not url.startswith((f"{service_url}/", "data:", "blob:"))] == []
