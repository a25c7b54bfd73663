"""The README and docs/: their `sh` blocks work as written, and their links lead somewhere.

A page's blocks run in order in one shell. A block that means to show a refusal says so in a comment: `# answers 422`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from markdown_it import MarkdownIt

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
DOCUMENTED_URL = "http://127.0.0.1:8000"
# Stands in for curl, to keep the status of every response whatever the command does with its output.
CURL = """#!/bin/sh
{curl} --dump-header "$HEADERS.$$" "$@"
status=$?
[ "$status" = 0 ] || echo "HTTP/- 000" >> "$HEADERS"
cat "$HEADERS.$$" >> "$HEADERS"
exit "$status"
"""


def parsed(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def shell_blocks(page):
    return [token.content for token in parsed(page) if token.type == "fence" and token.info.strip() == "sh"]


def faults_in(blocks, url, directory):
    """Runs the blocks beside a copy of examples/, and describes each one that goes wrong."""
    shutil.copytree(ROOT / "examples", directory / "examples")
    tools = directory / ".tools"
    tools.mkdir()
    (tools / "curl").write_text(CURL.format(curl=shlex.quote(shutil.which("curl"))))
    (tools / "curl").chmod(0o755)
    script = "".join(f"export HEADERS={shlex.quote(f'{tools}/{n}')}\n{block}\n" for n, block in enumerate(blocks))
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script.replace(DOCUMENTED_URL, url)],
        cwd=directory,
        env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=600,
    )
    faults = [f"exit {done.returncode}: {done.stderr.decode(errors='replace')}"] if done.returncode else []
    for number, block in enumerate(blocks):
        headers = (tools / str(number)).read_text() if (tools / str(number)).exists() else ""
        seen = set(re.findall(r"^HTTP/\S+ (\d{3})", headers, re.MULTILINE)) - {"100", "200", "204"}
        meant = set(re.findall(r"# answers (\d{3})", block))
        # A job in place of the result is a fault too, unless the command provides for one.
        allowed = meant | ({"202"} if "Prefer:" in block else set())
        if not meant <= seen <= allowed:
            faults.append(f"answered {sorted(seen)} where {sorted(meant)} was meant:\n{block}")
    return faults


def links(page):
    for token in parsed(page):
        for child in token.children or ():
            if child.type in ("link_open", "image"):
                yield child.attrs.get("href") or child.attrs["src"]
        if token.type in ("html_block", "inline"):
            yield from re.findall(r'<(?:img|a) [^>]*?(?:src|href)="([^"]+)"', token.content)


def anchors(page):
    tokens = parsed(page)
    titles = (tokens[place + 1].content for place, token in enumerate(tokens) if token.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def leads_somewhere(page, link):
    name, _, anchor = unquote(link).partition("#")
    target = (page.parent / name).resolve() if name else page
    if not (target.exists() and target.is_relative_to(ROOT.resolve())):
        return False
    return not anchor or target.suffix != ".md" or anchor in anchors(target)


@pytest.mark.parametrize("page", [page for page in PAGES if shell_blocks(page)], ids=lambda page: page.name)
def test_a_page_s_commands_work(page, service_url, tmp_path):
    faults = faults_in(shell_blocks(page), service_url, tmp_path)
    assert not faults, "\n".join(faults)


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
    assert bool(faults_in([block.format(url=DOCUMENTED_URL)], service_url, tmp_path)) == is_faulty


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_links_and_images_exist(page):
    relative = [link for link in links(page) if not re.match(r"[a-z]+:", link)]
    assert [link for link in relative if not leads_somewhere(page, link)] == []
