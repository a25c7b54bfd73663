"""Drawing the stored result of a job."""

from service.api.results import _draw
from service.pipeline.formats import JSON, offered
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from service.tables import exports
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
