"""The manual: its commands work as written, the figures that it quotes are true, and its links lead somewhere."""

import os
import re
from urllib.parse import unquote

import pytest

from tests.end_to_end.manual import CLIENT_PYTHON, DOCUMENTED_URL, commands, faults_in, parsed, unchecked_figures
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
# Three lives of 100, 200 and 400 hours have an exponential mean of 233.3 hours.
FIT = """```sh
curl -s {url}/v1/fits {options} -d '{{"data": {{"failures": [100, 200, 400]}}, "distribution": "exponential"}}'
```

"""


def name_of(page):
    return str(page.relative_to(ROOT))


def text_of(page):
    return page.read_text(encoding="utf-8")


def links(page):
    for token in parsed(text_of(page)):
        for child in token.children or ():
            if child.type in ("link_open", "image"):
                yield child.attrs.get("href") or child.attrs["src"]
        if token.type in ("html_block", "inline"):
            yield from re.findall(r'<(?:img|a) [^>]*?(?:src|href)="([^"]+)"', token.content)


def anchors(page):
    tokens = parsed(text_of(page))
    titles = (tokens[place + 1].content for place, token in enumerate(tokens) if token.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def target_of(page, link):
    name = unquote(link).partition("#")[0]
    return (page.parent / name).resolve() if name else page


def leads_somewhere(page, link):
    target, anchor = target_of(page, link), unquote(link).partition("#")[2]
    if not (target.exists() and target.is_relative_to(ROOT.resolve())):
        return False
    return not anchor or target.suffix != ".md" or anchor in anchors(target)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(text_of(page))], ids=name_of)
def test_a_page_s_commands_give_what_it_says(page, service_url, tmp_path):
    needs_pandas = any(command.info.strip() == "python" for command in commands(text_of(page)))
    if needs_pandas and not CLIENT_PYTHON.exists() and not os.environ.get("CI"):
        pytest.skip("Its Python examples need pandas and requests in .venv-clients, which .ci/run makes.")
    faults = faults_in(text_of(page), service_url, tmp_path)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("page", GUIDES, ids=name_of)
def test_a_guide_quotes_no_unchecked_figure(page):
    assert unchecked_figures(text_of(page)) == []


def test_an_unchecked_figure_is_noticed():
    page = "```sh\necho 0.9\n```\n\nAt 0.9 it is 1,250, or 2.5 in 12 months.\n<!-- figures: 1,250 = answer.cost -->\n"
    assert unchecked_figures(page) == ["2.5"]


@pytest.mark.parametrize(
    ("block", "is_faulty"),
    [
        ("curl -s {url}/v1/fits -d '[]' -o /dev/null", True),
        ("curl -s {url}/v1/fits -d '[]'  # answers 422", False),
        ("curl -s {url}/health/live  # answers 422", True),
        ("curl -s {url}/v1/fits -d @examples/absent.json | cat", True),
    ],
)
def test_a_broken_command_is_noticed(block, is_faulty, service_url, tmp_path):
    assert bool(faults_in(f"```sh\n{block.format(url=DOCUMENTED_URL)}\n```", service_url, tmp_path)) == is_faulty


@pytest.mark.parametrize("options", ["", "-o fit.json"])
@pytest.mark.parametrize(
    ("text", "is_faulty"),
    [
        ("It is 233.3 hours.\n<!-- figures: 233.3 = answer.mean_life.estimate -->", False),
        ("It is about 230 hours.\n<!-- figures: 230 = answer.mean_life.estimate -->", False),
        ("It is 233.4 hours.\n<!-- figures: 233.4 = answer.mean_life.estimate -->", True),
        ("It is 1,233 hours.\n<!-- figures: 233 = answer.mean_life.estimate -->", True),
        ("It is 233 hours.\n<!-- figures: 233 = answer.absent -->", True),
        ('```json answer\n{"mean_life": {"estimate": 233}}\n```', False),
        ('```json answer\n{"mean_life": {"estimate": 234}}\n```', True),
        ("```text output\nnever printed\n```", True),
    ],
)
def test_a_wrong_figure_is_noticed(text, is_faulty, options, service_url, tmp_path):
    page = FIT.format(url=DOCUMENTED_URL, options=options) + text
    assert bool(faults_in(page, service_url, tmp_path)) == is_faulty


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_page_s_links_and_images_exist(page):
    relative = [link for link in links(page) if not re.match(r"[a-z]+:", link)]
    assert [link for link in relative if not leads_somewhere(page, link)] == []


def test_the_index_reaches_every_page():
    index = ROOT / "docs" / "README.md"
    pages = {page.resolve() for page in (ROOT / "docs").rglob("*.md") if page != index}
    assert pages - {target_of(index, link) for link in links(index)} == set()
