"""Requests that take far more time or memory than they seem to, against one API process."""

import contextlib
import hashlib
import http.client
import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import openpyxl
import psutil
import pytest
from redis import Redis

from service.hosting.embedded_redis import EmbeddedRedis
from service.jobs.keys import job_key
from service.jobs.leases import Lease
from service.jobs.ledger import Ledger
from service.pipeline.messages import Outcome
from service.settings import SHORTEST_DEADLINE_SECONDS
from tests.harness import FIT, Service, batch_of, eventually, is_running

MODEL = {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}}
PROFILED = FIT | {"bounds": "likelihood_ratio"}  # a plain fit needs no subprocess


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    directory = tmp_path_factory.mktemp("overruns")
    with Service.serve(directory, workers=0, api_processes=1, max_draw_seconds=1) as service:
        service.redis_url = EmbeddedRedis(directory / "data").url
        yield service


def duration_table():
    table = {"units": [10**12 - step for step in range(49)], "failures": [5 * 10**11 - step for step in range(49)]}
    return "/v1/test-plans/duration", {"model": MODEL, "units": 20, "failures": 8, "table": table}


def unknown_members():
    bodies = ({f"member_{item}_{index}": 1 for index in range(20)} | FIT for item in range(4_900))
    return "/v1/batches", batch_of(*bodies)


@cache
def long_workbook():
    plain, packed = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append(["time"])
    book.save(plain)
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            rows = b"<row><c><v>410</v></c></row><row><c><v>675</v></c></row>" * 2_450_000 if "sheet1" in name else b""
            target.writestr(name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return "/v1/fits", packed.getvalue()


def subprocesses(service):
    return [child for fork in service.forks("api") for template in fork.children() for child in template.children()]


def finished(service, result, body=FIT):
    """A job with this result, which a real one would take too long to compute."""
    job = service.submit(body)
    Lease.claim(Ledger(service.redis_url, 60), job.rpartition("/")[2], "test", 1).finish(Outcome(200, result))
    return job


@pytest.mark.parametrize("slow_request", [duration_table, unknown_members, long_workbook])
def test_no_request_keeps_a_processor_past_the_deadline(service, slow_request):
    def spent():
        return {process: sum(process.cpu_times()[:2]) for process in service.forks("api")[0].children(recursive=True)}

    path, body = slow_request()
    before, most = spent(), 0
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(service.post, path, body)
        assert service.post("/v1/fits?format=csv", FIT).status == 200
        while not answer.done():
            with contextlib.suppress(psutil.Error):
                most = max([most, *(seconds - before.get(process, 0) for process, seconds in spent().items())])
            with contextlib.suppress(TimeoutError):
                answer.result(0.05)
    assert answer.result().status in (200, 202)
    assert most < SHORTEST_DEADLINE_SECONDS + 0.5


def test_an_idle_subprocess_that_died_is_replaced_unseen(service):
    assert service.post("/v1/fits", PROFILED).status == 200
    idle = subprocesses(service)
    assert idle
    for process in idle:
        process.kill()
    eventually(lambda: not any(map(is_running, idle)))
    assert service.post("/v1/fits", PROFILED).status == 200


def test_an_api_process_that_loses_its_template_is_replaced(service):
    (fork,) = service.forks("api")
    for process in (family := fork.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    eventually(lambda: not any(map(is_running, family)))
    assert service.post("/v1/fits", PROFILED).status == 202
    eventually(lambda: not is_running(fork) and service.post("/v1/fits", PROFILED).status == 200)


def test_many_readers_of_a_large_job_take_little_memory(service):
    result = b'{"values":[%b0]}' % (b"123456789012," * 4_000_000)
    job = finished(service, result)
    (fork,) = service.forks("api")
    before = fork.memory_info().rss
    with contextlib.ExitStack() as stack:
        responses = []
        for path in [job, f"{job}/result"] * 8:
            connection = stack.enter_context(contextlib.closing(service.connect()))
            connection.request("GET", path)
            responses.append(connection.getresponse())
        assert fork.memory_info().rss - before < len(result)
        assert responses[0].read().endswith(b',"result":%b}' % result)
        assert hashlib.sha256(responses[1].read()).digest() == hashlib.sha256(result).digest()

        with Redis.from_url(service.redis_url) as redis:
            redis.delete(job_key(job.rpartition("/")[2], "result"))
        with pytest.raises(http.client.IncompleteRead):
            responses[2].read()


def test_drawing_a_job_has_a_limit(service):
    job = finished(service, b"{}")
    with Redis.from_url(service.redis_url) as redis:
        redis.set(job_key(job.rpartition("/")[2], "body"), long_workbook()[1])
    reply = service.get(f"{job}/result?format=html")
    assert (reply.status, "FIELDLIFE_MAX_DRAW_SECONDS" in reply.json["detail"]) == (413, True)


def answer_after_kills(service, kills, find_victims, send):
    """The answer to `send`, whose first `kills` processes are killed while they work."""
    killed = []
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(send)
        while len(killed) < kills:
            victim = eventually(lambda: [process for process in find_victims() if process not in killed], pause=0.002)[
                0
            ]
            victim.kill()
            killed.append(victim)
        return answer.result()


@pytest.mark.parametrize(("kills", "status"), [(1, 200), (2, 503)])
def test_a_killed_drawing_is_tried_again_and_is_never_called_too_large(service, kills, status):
    def drawing():
        return [process for process in subprocesses(service) if process.status() == psutil.STATUS_RUNNING]

    job = finished(service, service.post("/v1/fits", FIT).body)
    reply = answer_after_kills(service, kills, drawing, lambda: service.get(f"{job}/result?format=html"))
    assert (reply.status, "Retry-After" in reply.headers) == (status, status == 503)
    assert len(service.events("process_died")) >= kills


@pytest.mark.parametrize(("kills", "status"), [(1, 200), (2, 503)])
def test_a_killed_workbook_reader_is_tried_again_and_the_file_is_not_blamed(service, kills, status):
    def readers():
        return [reader for process in subprocesses(service) for reader in process.children()]

    book, content = openpyxl.Workbook(), io.BytesIO()
    for cell in ("hours", *range(100, 20_000)):
        book.active.append([cell])
    book.save(content)
    assert (
        answer_after_kills(service, kills, readers, lambda: service.post("/v1/readings", content.getvalue())).status
        == status
    )
