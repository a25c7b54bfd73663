import json

import pytest

from service.operations import batches
from service.operations.json_objects import schema_of
from tests.harness import ENDLESS, FIT, batch_of


@pytest.mark.parametrize("example", batches.EXAMPLES.values())
def test_examples_work_and_fit_the_schemas(client, example):
    result = client.post("/v1/batches", json=example).json
    assert (
        schema_of(batches.BatchRequest)().validate(example) == schema_of(batches.BatchResult)().validate(result) == {}
    )
    assert (result["succeeded"], result["failed"], result["warnings"]) == (len(example["requests"]), 0, [])


def test_each_item_is_answered_as_it_would_be_alone(client):
    bodies = [FIT, {"data": {"failures": [-1]}}, {"data": {"suspensions": [5]}}, FIT | {"distribution": "lognormal"}]
    result = client.post("/v1/batches", json=batch_of(*bodies)).json
    alone = [client.post("/v1/fits", json=body) for body in bodies]
    assert [reply.status_code for reply in alone] == [200, 422, 422, 200]
    assert result["results"] == [
        {"id": f"part-{index}", "status": reply.status_code, "body": reply.json} for index, reply in enumerate(alone)
    ]
    assert (result["succeeded"], result["failed"], result["warnings"][0]["code"]) == (2, 2, "items_failed")


@pytest.mark.parametrize(
    ("item", "status", "pointer"),
    [
        (None, 422, "/requests/1"),
        ([], 422, "/requests/1"),
        ({"body": FIT}, 422, "/requests/1/path"),
        ({"path": ["/v1/fits"], "body": FIT}, 422, "/requests/1/path"),
        ({"path": "/v1/fits"}, 422, "/requests/1/body"),
        ({"path": "/v1/fits", "body": "text"}, 422, "/requests/1/body"),
        ({"path": "/v1/fits", "body": FIT, "id": {}}, 422, "/requests/1/id"),
        ({"path": "/v1/fits", "body": FIT, "name": "x"}, 422, "/requests/1/name"),
        ({"path": "/v1/fit", "body": FIT}, 404, "/requests/1/path"),
        ({"path": "/v1/batches", "body": batch_of(FIT)}, 422, "/requests/1/path"),
    ],
)
def test_misshapen_item_fails_alone(client, item, status, pointer):
    good = {"id": 7, "path": "/v1/fits", "body": FIT}
    first, second = client.post("/v1/batches", json={"requests": [good, item]}).json["results"]
    assert (first["id"], first["status"]) == (7, 200)
    assert (second["id"], second["status"], second["body"]["errors"][0]["pointer"]) == (None, status, pointer)


def test_deeply_nested_item_fails_alone(client, set_limit):
    set_limit("depth", 200)
    body = json.dumps(batch_of(FIT, {"data": "deep"})).replace('"deep"', "[" * 400 + "]" * 400)
    results = client.post("/v1/batches", data=body).json["results"]
    assert [(entry["id"], entry["status"]) for entry in results] == [("part-0", 200), ("part-1", 413)]


@pytest.mark.parametrize("body", [{}, [], {"requests": []}, {"requests": {}}, batch_of(FIT) | {"seed": 1}])
def test_wrong_envelope_is_refused_whole(client, body):
    assert client.post("/v1/batches", json=body).json["code"] == "invalid_request"


def test_batch_size_limit(client, set_limit):
    set_limit("batch", 2)
    assert client.post("/v1/batches", json=batch_of(FIT, FIT)).status_code == 200
    assert "FIELDLIFE_MAX_BATCH" in client.post("/v1/batches", json=batch_of(FIT, FIT, FIT)).json["detail"]


def test_items_work_is_limited_in_sum(client):
    reply = client.post("/v1/batches", json=batch_of(*[ENDLESS] * 400))
    assert (reply.status_code, "FIELDLIFE_MAX_WORK_SECONDS" in reply.json["detail"]) == (413, True)


def test_one_heavy_item_in_the_sample_does_not_refuse_the_batch(client):
    reply = client.post("/v1/batches", json=batch_of(ENDLESS, *[FIT] * 3000))
    assert reply.json["code"] == "queue_unavailable"  # it got as far as the queue


def test_a_heavy_item_that_the_sample_misses_is_not_run_inline(client):
    reply = client.post("/v1/batches", json=batch_of(FIT, ENDLESS, *[FIT] * 40))
    assert reply.json["code"] == "queue_unavailable"
