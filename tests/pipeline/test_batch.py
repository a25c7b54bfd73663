import orjson
import pytest

from service.operations.operation import Operation
from service.pipeline.batch import SAMPLE_SIZE, answer_items
from service.pipeline.messages import Submission
from service.pipeline.reading import read
from tests.remedies import answer_to, questions

LIVES = {"data": {"failures": [410, 675, 820, 1010, 1185, 1390]}}


@pytest.mark.parametrize("groups", [3, 2 * SAMPLE_SIZE + 5])
def test_each_inline_group_is_validated_once(groups, monkeypatch):
    loads, load = [], Operation.load
    monkeypatch.setattr(Operation, "load", lambda *given: loads.append(1) or load(*given))
    rows = "".join(f"{age + part},F,P{part}\n" for part in range(groups) for age in (410, 675, 820))
    batch = read(Submission("/v1/fits", f"time,status,part\n{rows}".encode(), None, {"group_by": "part"}))
    assert batch.is_within(60)
    assert b'"failed":0' in batch.run()
    assert len(loads) == groups


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/fits", LIVES | {"confidence": 95}),
        ("/v1/fits", LIVES | {"distribution": "weibull_mixture"}),
        ("/v1/fits", {"data": {"suspensions": [410, 675, 820]}, "method": "rrx"}),
    ],
)
def test_a_request_has_the_remedies_in_a_batch_that_it_has_alone(path, body):
    alone = answer_to(Submission(path, orjson.dumps(body), None, {}))
    assert any("In the body" in it["label"] for one in questions(alone) for it in one.get("remedies", ()))
    batch = read(Submission("/v1/batches", orjson.dumps({"requests": [{"path": path, "body": body}]}), None, {}))
    assert orjson.loads(batch.run())["results"][0]["body"] == alone
    assert orjson.loads(answer_items(batch.items, 0).entries)["body"] == alone


def test_a_group_keeps_the_remedies_that_change_the_query():
    query = {"group_by": "part", "confidence": "95"}
    batch = read(Submission("/v1/fits", b"time,status,part\n4,F,a\n7,F,a\n", None, query))
    for entry in orjson.loads(batch.run())["results"][0], orjson.loads(answer_items(batch.items, 0).entries):
        assert entry["body"]["errors"][0]["remedies"][0]["set"] == {"confidence": "0.95"}
