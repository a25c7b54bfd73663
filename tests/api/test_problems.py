import gc
import gzip
import io
import json
import weakref
from typing import get_args

import pytest
from werkzeug.test import create_environ

from service.operations.json_objects import schema_of
from service.operations.operation import Operation
from service.operations.problems import ProblemCode, ProblemDocument
from tests.harness import ASYNC, ENDLESS, FIT
from tests.support import call

BODY = json.dumps(FIT).encode()
ZIPPED = gzip.compress(BODY)
GZIP = {"Content-Encoding": "gzip"}


def problem(response, status, code):
    assert (response.status_code, response.content_type) == (status, "application/problem+json")
    assert schema_of(ProblemDocument)().validate(response.json) == {}
    assert (response.json["status"], response.json["code"]) == (status, code)
    assert code in get_args(ProblemCode)
    return response.json


@pytest.mark.parametrize("content_type", [None, "application/json", "application/x-www-form-urlencoded"])
def test_light_work_answers_without_redis(client, content_type):
    response = client.post("/v1/fits", data=BODY, content_type=content_type, headers={"Idempotency-Key": "k"})
    assert (response.status_code, response.content_type) == (200, "application/json")
    assert response.json == call("/v1/fits", FIT)


@pytest.mark.parametrize(("body", "headers"), [(FIT, ASYNC), (ENDLESS, {})])
def test_queued_work_is_refused_without_redis(client, body, headers):
    response = client.post("/v1/fits", json=body, headers=headers)
    problem(response, 503, "queue_unavailable")
    assert int(response.headers["Retry-After"]) > 0


def test_health_without_redis(client):
    assert client.get("/health/live").json == {"status": "ok"}
    assert "Redis cannot be reached" in problem(client.get("/health/ready"), 503, "queue_unavailable")["detail"]
    assert "fieldlife_redis_up 0.0" in client.get("/metrics").text


@pytest.mark.parametrize("body", [b"", b'{"data": ', b'{"data": {"failures": [NaN]}}'])
def test_unparsable_body(client, body):
    problem(client.post("/v1/fits", data=body, content_type="application/json"), 400, "malformed_request")


def test_wrong_member_is_pointed_at(client):
    found = problem(client.post("/v1/fits", json={"data": {"failures": [1, -2]}}), 422, "invalid_request")
    assert [error["pointer"] for error in found["errors"]] == ["/data/failures/1"]


def test_unknown_route_names_the_nearest(client):
    assert "`/v1/fits`" in problem(client.post("/v1/fit", json=FIT), 404, "not_found")["detail"]


def test_wrong_method_lists_the_right_ones(client):
    response = client.get("/v1/fits")
    problem(response, 405, "method_not_allowed")
    assert response.headers["Allow"] == "OPTIONS, POST"


@pytest.mark.parametrize("query", ["seed=5&seed=9", "title=a&title=b", "format=csv&format=svg"])
def test_a_repeated_query_name_is_never_half_read(client, query):
    found = problem(client.post(f"/v1/fits?{query}", json=FIT), 422, "invalid_request")
    assert "more than once" in found["detail"]


def test_fault_is_logged_by_request_id_without_its_message(client, monkeypatch, capfd):
    def fail(*_):
        raise ZeroDivisionError("serial SN-4471")

    monkeypatch.setattr(Operation, "answer", fail)
    response = client.post("/v1/fits", json=FIT, headers={"X-Request-Id": "night-run-7"})
    problem(response, 500, "internal_error")
    log = capfd.readouterr().err
    fault = json.loads(log.splitlines()[0])
    assert (fault["error"], fault["request_id"]) == ("ZeroDivisionError", "night-run-7")
    assert "SN-4471" not in log + response.text


def test_unusable_request_id_is_replaced(client):
    assert client.get("/health/live", headers={"X-Request-Id": 'a "b"'}).headers["X-Request-Id"].isalnum()


def test_gzip_body(client):
    assert client.post("/v1/fits", data=ZIPPED, headers=GZIP).json == call("/v1/fits", FIT)


@pytest.mark.parametrize("body", [BODY, ZIPPED[:-9], ZIPPED[:12] + b"\xff" * 40], ids=["plain", "cut", "corrupt"])
def test_broken_gzip(client, body):
    assert "gzip" in problem(client.post("/v1/fits", data=body, headers=GZIP), 400, "malformed_request")["detail"]


def test_other_encoding(client):
    response = client.post("/v1/fits", data=BODY, headers={"Content-Encoding": "br"})
    problem(response, 415, "unsupported_encoding")
    assert response.headers["Accept-Encoding"] == "gzip"


@pytest.mark.parametrize(("pack", "headers"), [(bytes, {}), (gzip.compress, GZIP)])
def test_body_limit_is_exact_and_holds_after_decompression(client, set_limit, pack, headers):
    set_limit("body_bytes", 3_000_000)
    assert client.post("/v1/fits", data=pack(BODY.ljust(3_000_000)), headers=headers).status_code == 200
    found = problem(client.post("/v1/fits", data=pack(BODY.ljust(3_000_001)), headers=headers), 413, "too_large")
    assert "3,000,000" in found["detail"]
    assert "FIELDLIFE_MAX_BODY_BYTES" in found["detail"]


def test_result_limit(client, set_limit):
    set_limit("result_bytes", 100)
    assert "FIELDLIFE_MAX_RESULT_BYTES" in problem(client.post("/v1/fits", json=FIT), 413, "too_large")["detail"]


@pytest.mark.parametrize(("body", "status"), [(BODY, "200"), (b"{", "400"), (b'{"data": 3}', "422")])
def test_a_request_is_freed_without_the_garbage_collector(client, body, status):
    """The service collects cycles seldom, so a cycle would keep the buffers of thousands of requests."""
    environ, statuses = create_environ("/v1/fits", method="POST", input_stream=io.BytesIO(body)), []
    stream = weakref.ref(environ["wsgi.input"])
    gc.disable()
    try:
        client.application(environ, lambda status, *_: statuses.append(status[:3]))
        del environ
        assert (statuses, stream()) == ([status], None)
    finally:
        gc.enable()
