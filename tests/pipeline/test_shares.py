"""A reserve's shares, and what release 0.2.0 left in Redis for one: its items, their answers and its result."""

import gzip
from pathlib import Path

import orjson
import pytest

from service.pipeline import packing, shares
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from service.rendering import formats_for, render, text
from tests.operations.warranty.reserves.fleets import PATH
from tests.rendering.reading import LEAKS, Report, csv_rows, svg_text

STORED = orjson.loads(gzip.decompress((Path(__file__).parent / "reserve_0_2_0.json.gz").read_bytes()))
OLD_ITEMS, OLD_PARTS = ([entry.encode() for entry in STORED[name]] for name in ("items", "parts"))


@pytest.fixture
def work(monkeypatch):
    monkeypatch.setattr(shares, "LEAST_SECONDS", 0)
    monkeypatch.setattr(shares, "LEAST_RATIO", 0)
    return read(Submission(PATH, orjson.dumps(STORED["body"]), "application/json", {}))


def gathered(work, parts, monkeypatch):
    """The result, and how many products had to be solved in gathering it."""
    solved, solve = [], shares._solve
    monkeypatch.setattr(shares, "_solve", lambda task, *more: solved.append(task) or solve(task, *more))
    return shares.gather(work, parts), len(solved)


@pytest.mark.parametrize("missing", [0, 1])
def test_answers_are_used_and_one_that_is_missing_is_worked_out(work, monkeypatch, missing):
    items = shares.items_of(work)
    assert len(items) == 6  # two products: on `as_of`, and on the opening date with the delays of then and of now
    assert gathered(work, [shares.answer_items(items[missing:]).entries], monkeypatch) == (work.run(), missing)


@pytest.mark.parametrize("answered", [0, 2, 4])
def test_a_reserve_that_the_release_split_still_finishes(work, monkeypatch, answered):
    parts = OLD_PARTS[:answered] + [shares.answer_items([item]).entries for item in OLD_ITEMS[answered:]]
    assert [orjson.loads(part)["status"] for part in parts] == [200] * 4
    assert gathered(work, parts, monkeypatch) == (work.run(), 8)


def test_another_versions_answers_are_never_used(work, monkeypatch):
    items = shares.items_of(work)
    answered = shares.answer_items(items[:2]).entries
    monkeypatch.setattr(packing, "VERSION", "99.0")
    assert gathered(work, [answered, shares.answer_items(items[2:]).entries], monkeypatch) == (work.run(), 8)


def test_the_releases_result_is_drawn_in_every_format_without_its_request():
    def load_request():
        pytest.fail("Loading the request would parse the exports again.")

    result = STORED["result"]
    drawn = {name: render(PATH, load_request, result, name) for name in formats_for(PATH)}
    assert drawn.keys() == {"svg", "png", "csv", "html", "xlsx"}
    total, report = text.money(result["total"]["reserve"]["estimate"], "EUR"), Report(drawn["html"]).text
    assert all(words in report for words in (total, "The 2025-09 lot of Pump", "Left out. Sold after 2025-12-31."))
    assert not LEAKS.search(report)
    assert any(total in line for line in svg_text(drawn["svg"]))
    reserves = {row["product"]: float(row["reserve.estimate"]) for row in csv_rows(drawn["csv"])}
    assert reserves == {row["product"]: row["reserve"]["estimate"] for row in result["products"]}
    assert drawn["png"].startswith(b"\x89PNG") and drawn["xlsx"].startswith(b"PK")
