"""How shares are packed, and what release 0.2.0 left in Redis for one: its items, their answers and its result."""

import gzip
import math
from pathlib import Path

import numpy as np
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


@pytest.mark.parametrize("answered", [0, 2, 4])
def test_a_reserve_that_the_release_split_still_finishes(answered):
    work = read(Submission(PATH, orjson.dumps(STORED["body"]), "application/json", {}))
    parts = OLD_PARTS[:answered] + [shares.answer_items([item], b"").entries for item in OLD_ITEMS[answered:]]
    assert [orjson.loads(part)["status"] for part in parts] == [200] * 4
    assert shares.resume(shares.AnsweredRound(b"", parts, OLD_ITEMS.__getitem__), lambda: work) == work.run()


def test_what_json_loses_is_packed_exactly():
    table = np.arange(6.0).reshape(2, 3).T
    value = {None: (math.inf, -math.inf, math.nan), 3: [np.float64(0.1), np.bool_(True), np.datetime64("2025-01-31")]}
    found, restored = packing.unpack_exactly(packing.pack_exactly((value, table)))
    assert repr(found) == repr(value)
    assert (restored.tolist(), restored.strides) == (table.tolist(), table.strides)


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
