"""Slow, stalled and mistaken clients, against one API process."""

import contextlib
import http.client
import json
import signal
import socket
import time
from urllib.parse import urlsplit

import pytest

from service.api.http_worker import FEW_CONNECTIONS, NEXT_REQUEST_MILLISECONDS
from tests.harness import FIT, PATIENCE, Service, eventually

BODY = json.dumps(FIT).encode()
POST = b"POST /v1/fits HTTP/1.1\r\nHost: test\r\n"
WHOLE = POST + b"Content-Length: %d\r\n\r\n%b" % (len(BODY), BODY)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    directory = tmp_path_factory.mktemp("slow")
    with Service.serve(directory, workers=0, api_processes=1, client_seconds=3, max_body_bytes=10**6) as service:
        yield service


@pytest.fixture
def opened(service):
    """Opens a connection and sends these bytes on it."""

    def send(data):
        address = urlsplit(service.url)
        client = stack.enter_context(socket.create_connection((address.hostname, address.port), PATIENCE))
        client.sendall(data)
        return client

    with contextlib.ExitStack() as stack:
        yield send


def answer(client):
    with http.client.HTTPResponse(client) as response:
        response.begin()
        return response.status, json.loads(response.read())


def test_stalled_clients_hold_up_nobody_and_are_dropped(service, opened):
    job = service.submit(FIT)
    waiting = [opened(f"GET {job} HTTP/1.1\r\nHost: test\r\nPrefer: wait=50\r\n\r\n".encode()) for _ in range(40)]
    in_headers = [opened(POST) for _ in range(40)]
    in_body = [opened(POST + b"Content-Length: 500\r\n\r\n{") for _ in range(40)]
    for _ in range(40):  # each reads nothing and never hangs up
        opened(b"GET /health/live HTTP/1.0\r\n\r\n")
    assert service.post("/v1/fits", FIT).status == service.get("/health/ready").status == 200
    assert {client.recv(1) for client in in_headers} == {b""}
    assert {answer(client)[0] for client in in_body} == {400}
    service.delete(job)
    assert {answer(client)[1]["status"] for client in waiting} == {"cancelled"}


def test_without_workers_readiness_says_so(service):
    ready = service.get("/health/ready")
    assert (ready.status, ready.json["status"], ready.json["workers"]) == (200, "degraded", 0)


@pytest.mark.parametrize(
    "rest",
    [
        b"Content-Length: %d\r\n\r\n%b" % (len(BODY) + 1, BODY),
        b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%b\r\n" % (len(BODY), BODY),
        b"Transfer-Encoding: chunked\r\n\r\nzz\r\n",
    ],
)
def test_a_cut_body_is_never_computed(opened, rest):
    client = opened(POST + rest)
    client.shutdown(socket.SHUT_WR)
    status, problem = answer(client)
    assert (status, problem["code"]) == (400, "malformed_request")


def test_chunked_bodies_are_read_and_limited(service):
    assert service.post("/v1/fits", iter([BODY[:9], BODY[9:]])).status == 200
    assert service.post("/v1/fits", iter([b" " * 600_000] * 5)).status == 413


def test_too_large_a_body_is_refused_before_it_is_sent(opened):
    assert answer(opened(POST + b"Content-Length: 2000000\r\n\r\n"))[1]["code"] == "too_large"


def test_a_client_that_sends_it_all_the_same_reads_the_refusal(service):
    assert service.post("/v1/fits", b" " * 30_000_000).json["code"] == "too_large"


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (b"hello\r\n\r\n", 400),
        (b"GET /%b HTTP/1.1\r\n\r\n" % (b"a" * 9000), 414),
        (POST + b"A: b\r\n" * 200 + b"\r\n", 431),
    ],
    ids=["not HTTP", "long URL", "many headers"],
)
def test_what_is_not_http_gets_a_problem_document(opened, sent, status):
    found, problem = answer(opened(sent))
    assert found == problem["status"] == status


def test_a_query_that_is_not_utf8_is_refused(opened):
    status, problem = answer(opened(b"POST /v1/fits?time_column=Dur\xe9e HTTP/1.1\r\nHost: test\r\n\r\n"))
    assert (status, problem["code"]) == (400, "malformed_request")


@pytest.mark.parametrize("chunked", [False, True])
def test_keep_alive_is_promised_only_when_it_is_kept(service, chunked):
    body = BODY + b" " * 200_000
    with contextlib.closing(service.connect()) as connection:
        for path, status, closes in [("/v1/fits", 200, False), ("/v1/fit", 404, True), ("/v1/fits", 200, False)]:
            connection.request("POST", path, iter([body]) if chunked else body)
            response = connection.getresponse()
            response.read()
            assert (response.status, response.will_close) == (status, closes)


@pytest.mark.parametrize("others", [0, FEW_CONNECTIONS])
def test_requests_that_are_sent_at_once_are_answered_in_order(opened, others):
    for _ in range(others):
        assert answer(opened(WHOLE))[0] == 200
    unread = WHOLE.replace(b"/v1/fits", b"/v1/fit")
    client = opened(WHOLE + unread + WHOLE.replace(b"data", b"date") + WHOLE + b"GET /health/live HTTP/1.0\r\n\r\n")
    with client.makefile("rb") as stream:
        statuses = [part[2:5] for part in stream.read().split(b"HTTP/1.")[1:]]
    assert statuses == [b"200", b"404", b"422", b"200", b"200"]


def test_a_kept_connection_is_served_at_once_or_after_a_pause_and_dropped_if_it_stalls(opened):
    client = opened(b"")
    for pause in (0, 0, 2 * NEXT_REQUEST_MILLISECONDS / 1000, 0):
        time.sleep(pause)
        client.sendall(WHOLE)
        assert answer(client)[0] == 200
    client.sendall(POST)
    assert client.recv(1) == b""


def test_a_busy_connection_does_not_hold_back_a_reload(service):
    def is_told_to_close():
        connection.request("POST", "/v1/fits", BODY)
        with connection.getresponse() as response:
            assert (response.status, json.load(response)["model"]["distribution"]) == (200, "weibull")
            return response.will_close

    (old,) = service.forks("api")
    with contextlib.closing(service.connect()) as connection:
        assert not is_told_to_close()
        service.children("api")[0].send_signal(signal.SIGHUP)
        deadline = time.monotonic() + PATIENCE
        while not is_told_to_close():
            assert time.monotonic() < deadline
        assert not is_told_to_close()
    eventually(lambda: old not in service.forks("api"))
