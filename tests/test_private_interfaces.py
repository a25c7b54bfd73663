"""Each of the interfaces in `service/private_interfaces.py`, held to what the service assumes of it."""

import http.client
import inspect
import os
import re
import signal
import socket
import threading
from types import SimpleNamespace

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser, errors
from gunicorn.http.wsgi import create
from gunicorn.workers.gthread import TConn, ThreadWorker
from rq import Queue, Worker
from rq.exceptions import StopRequested
from rq.executions import Execution
from rq.job import JobStatus

from service.api.http_worker import DRAINED_BYTES, FEW_CONNECTIONS, HttpWorker
from service.private_interfaces import PRIVATE_INTERFACES
from tests.harness import RedisServer
from tests.support import ROOT
from workers.worker import ROUND_SECONDS, WORKER_TTL, LeaseWorker

TESTED = set()
GET = b"GET / HTTP/1.1\r\nHost: test\r\n\r\n"


def holds(name):
    TESTED.add(name)
    return lambda test: test


def test_the_list_is_short_whole_and_tested():
    overridden = {
        f"{prefix}.{name}"
        for prefix, ours in (("rq.Worker", LeaseWorker), ("gunicorn.workers.gthread.ThreadWorker", HttpWorker))
        for name in vars(ours)
        if not name.startswith("__") and hasattr(ours.__base__, name)
    }
    assert overridden <= PRIVATE_INTERFACES.keys() == TESTED
    assert len(PRIVATE_INTERFACES) <= 10
    files = [*ROOT.glob("workers/*.py"), *ROOT.glob("service/jobs/*.py"), *ROOT.glob("service/api/*.py")]
    theirs = "".join(inspect.getsource(kind) for kind in (*Worker.__mro__[:-1], *ThreadWorker.__mro__[:-1]))
    for file in files:
        assert not re.findall(r"\b(?!self\b|os\b)\w+\._[a-z]\w*", file.read_text()), file
    for ours in (LeaseWorker, HttpWorker):
        assert [name for name in re.findall(r"self\._\w+", inspect.getsource(ours)) if f"{name} " in theirs] == []


@pytest.fixture(scope="module")
def _redis(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server.client


@pytest.fixture
def queue(_redis):
    _redis.flushall()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    yield Queue("first", connection=_redis)
    for number, handler in handlers.items():
        signal.signal(number, handler)


def work(queue, burst=True, **overrides):
    """Runs rq's loop with these methods, and with no command thread unless `subscribe` is one of them."""
    kind = type("Probe", (Worker,), {"subscribe": lambda self: None} | overrides)
    options = {"connection": queue.connection, "maintenance_interval": 0, "worker_ttl": WORKER_TTL}
    worker = kind([queue, Queue("second", connection=queue.connection)], **options)
    worker.work(burst=burst, logging_level="CRITICAL")
    return worker


@holds("rq.Worker.execute_job")
def test_a_job_is_popped_and_then_left_wholly_to_execute_job(queue):
    job, given = queue.enqueue("os.abort"), []
    work(queue, execute_job=lambda self, job, queue: given.append((job.id, queue.name, queue.count)))
    assert given == [(job.id, "first", 0)]
    assert job.get_status() == JobStatus.QUEUED
    assert queue.started_job_registry.count == queue.connection.exists(queue.intermediate_queue_key) == 0


@holds("rq.Worker.heartbeat")
def test_an_idle_worker_beats_each_round_and_the_beat_alone_sets_its_life(queue):
    lives = []

    def heartbeat(self, timeout=None, pipeline=None):
        lives.append(self.connection.ttl(self.key))
        Worker.heartbeat(self, 500, None)
        if len(lives) == 3:  # before the loop, and before each of two waits
            raise StopRequested

    assert work(queue, burst=False, heartbeat=heartbeat).dequeue_timeout == ROUND_SECONDS
    assert min(lives[1:]) > 400


@holds("rq.Worker.run_maintenance_tasks")
def test_maintenance_comes_before_every_pop_and_can_end_the_loop(queue):
    jobs, done = [queue.enqueue("os.abort").id for _ in range(2)], []

    def stop_after_one(self):
        if done:
            raise StopRequested

    work(queue, execute_job=lambda self, job, queue: done.append(job.id), run_maintenance_tasks=stop_after_one)
    assert (done, queue.job_ids) == (jobs[:1], jobs[1:])


@holds("rq.Worker.request_stop")
def test_both_signals_reach_request_stop(queue):
    received = []
    queue.enqueue("os.abort")
    work(
        queue,
        execute_job=lambda *_: [signal.raise_signal(number) for number in (signal.SIGTERM, signal.SIGINT)],
        request_stop=lambda self, signum, frame: received.append(signum),
    )
    assert received == [signal.SIGTERM, signal.SIGINT]


@holds("rq.Worker.subscribe")
def test_without_subscribe_there_is_no_thread(queue):
    before, seen = set(threading.enumerate()), []
    queue.enqueue("os.abort")
    work(
        queue,
        subscribe=lambda self: seen.append("subscribe"),
        execute_job=lambda *_: seen.append(set(threading.enumerate()) - before),
    )
    assert seen == ["subscribe", set()]


@holds("rq.executions.Execution.create")
def test_an_execution_is_written_through_the_pipeline_and_goes_with_its_job(queue):
    job = queue.enqueue("os.abort")
    job.set_status(JobStatus.STARTED)
    with queue.connection.pipeline() as pipeline:
        Execution.create(job, 100, pipeline, "worker")
        assert queue.started_job_registry.get_job_ids() == []
        pipeline.execute()
        assert queue.started_job_registry.get_job_ids() == [job.id]
        job.delete(pipeline)
        assert queue.started_job_registry.get_job_ids() == [job.id]
        pipeline.execute()
    assert queue.connection.keys() == [b"rq:queues"]


@pytest.fixture
def ends():
    client, server = socket.socketpair()
    with client, server:
        yield client, server


def probe(base=ThreadWorker, **overrides):
    """A worker whose application answers without reading the body."""
    log = SimpleNamespace(debug=print, access=print, exception=print)
    worker = type("Probe", (base,), overrides)(1, os.getpid(), [], None, 30, Config(), log)
    worker.wsgi = lambda environ, start: start("200 OK", [("Content-Length", "0")]) and []
    worker.tmp.close()
    return worker


def connection_of(worker, ends):
    connection = TConn(worker.cfg, ends[1], ("127.0.0.1", 1), ("127.0.0.1", 2))
    assert connection.sock is ends[1]
    return connection


def handled(ends, sent, **overrides):
    """What gunicorn's `handle` gives for these bytes."""
    ends[0].sendall(sent)
    worker = probe(**overrides)
    return worker.handle(connection_of(worker, ends))


@holds("gunicorn.workers.gthread.ThreadWorker.handle")
@pytest.mark.parametrize(("unread", "kept"), [(0, True), (DRAINED_BYTES - 1, True), (DRAINED_BYTES, False)])
def test_handle_serves_one_request_and_says_whether_the_connection_stays(ends, unread, kept):
    ends[0].setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * DRAINED_BYTES)
    sent = b"POST / HTTP/1.1\r\nHost: test\r\nContent-Length: %d\r\n\r\n%b" % (unread, b"x" * unread)
    assert handled(ends, sent) is kept
    assert ends[0].recv(99).startswith(b"HTTP/1.1 200")


def test_a_request_that_was_read_with_the_last_one_waits_in_the_parser_s_buffer(ends):
    ends[0].sendall(2 * GET)
    connection = connection_of(worker := probe(), ends)
    for left in (GET, b""):
        assert worker.handle(connection) is True
        assert connection.parser.unreader.buf.getvalue() == left


def test_nr_conns_counts_the_open_connections():
    accepted = []
    worker = probe(enqueue_req=lambda self, connection: accepted.append(connection))
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.create_connection(listener.getsockname()):
        worker.accept(listener)
    assert worker.nr_conns == 1
    worker.finish_request(*accepted, SimpleNamespace(cancelled=lambda: True))
    assert worker.nr_conns == 0


@pytest.mark.parametrize(
    ("connections", "alive", "answers"),
    [(FEW_CONNECTIONS, True, 3), (FEW_CONNECTIONS + 1, True, 1), (1, False, 1)],
    ids=["few", "many", "stopping"],
)
def test_a_connection_keeps_its_thread_only_in_a_process_that_has_few_and_goes_on(ends, connections, alive, answers):
    worker = probe(HttpWorker, client_seconds=0)
    worker.nr_conns, worker.alive = connections, alive
    ends[0].sendall(3 * GET)
    if not alive:
        ends[0].shutdown(socket.SHUT_WR)
    assert worker.handle(connection_of(worker, ends)) is alive
    assert ends[0].recv(9999).count(b"HTTP/1.1 200") == answers


@holds("gunicorn.workers.gthread.ThreadWorker.handle_error")
@holds("gunicorn.http.errors")
@pytest.mark.parametrize(
    ("sent", "kind"),
    [
        (b"hello\r\n\r\n", errors.ParseException),
        (b"GET /%b HTTP/1.1\r\n\r\n" % (b"a" * 9000), errors.LimitRequestLine),
        (b"GET / HTTP/1.1\r\n" + b"A: b\r\n" * 200 + b"\r\n", errors.LimitRequestHeaders),
    ],
    ids=["not HTTP", "long URL", "many headers"],
)
def test_handle_error_is_given_the_socket_and_the_kind_of_fault(ends, sent, kind):
    given = []
    assert handled(ends, sent, handle_error=lambda self, req, client, addr, exc: given.append((client, exc))) is False
    assert [(client, isinstance(error, kind)) for client, error in given] == [(ends[1], True)]


@holds("gunicorn.http.message.Request.force_close")
def test_force_close_still_shows_after_the_application_has_started_its_response(ends):
    client, server = ends
    client.sendall(GET)
    request = next(RequestParser(Config(), server, ("127.0.0.1", 1)))
    response, _ = create(request, server, ("127.0.0.1", 1), ("127.0.0.1", 2), Config())
    response.start_response("200 OK", [("Content-Length", "0")])
    request.force_close()
    response.close()
    with http.client.HTTPResponse(client) as answer:
        answer.begin()
        assert answer.headers["Connection"] == "close"
