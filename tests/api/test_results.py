"""Drawing the stored result of a job."""

import orjson
import pytest

from service import VERSION
from service.api.results import _draw
from service.pipeline.formats import JSON, offered
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from service.tables import exports
from tests.harness import FIT, batch_of
from tests.support import ROOT
from tests.tables.support import upload

PATH = "/v1/warranty/reserves"


def test_a_queued_reserve_is_drawn_without_parsing_its_exports_again(monkeypatch):
    calls, read_exports = [], exports.read_exports
    monkeypatch.setattr(exports, "read_exports", lambda *given: calls.append(1) or read_exports(*given))
    parts = [(f'name="{name}"'.encode(), (ROOT / f"examples/{name}.csv").read_bytes()) for name in ("sales", "claims")]
    submission = Submission(PATH, *upload(*parts), {"as_of": "2025-12-31", "warranty_length": "24"})
    result = read(submission).run()
    assert len(calls) == 1
    drawn = {name: _draw(PATH, submission, result, name, None) for name in offered(PATH) if name != JSON}
    assert drawn.keys() == {"svg", "png", "csv", "html", "xlsx"} and all(drawn.values())
    assert len(calls) == 1


def test_results_and_batches_name_the_software_that_computed_them(client):
    batch = client.post("/v1/batches", json=batch_of(FIT)).json
    assert batch["version"] == batch["results"][0]["body"]["version"] == VERSION


@pytest.mark.parametrize(("stored", "named"), [("0.0.7", b"Fieldlife 0.0.7"), (None, b"An earlier release")])
def test_a_stored_result_s_report_names_the_release_that_computed_it(client, stored, named):
    result = client.post("/v1/fits", json=FIT).json | {"version": stored}
    result = orjson.dumps({name: value for name, value in result.items() if (name, value) != ("version", None)})
    assert named in _draw("/v1/fits", Submission("/v1/fits", orjson.dumps(FIT), None, {}), result, "html", None)
