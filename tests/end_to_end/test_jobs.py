"""Jobs and batches as a caller meets them, on a real `fieldlife serve`."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from redis import Redis

from service.api.schemas import JobDocument, Readiness
from service.hosting.embedded_redis import EmbeddedRedis
from service.operations.json_objects import schema_of
from tests.harness import ASYNC, ENDLESS, FIT, SLOW, Service, batch_of, eventually, is_running
from tests.support import OPERATIONS, call

WAIT = {"Prefer": "respond-async, wait=60"}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service.serve(tmp_path_factory.mktemp("jobs")) as service:
        yield service


@pytest.mark.parametrize("path", OPERATIONS)
def test_queued_result_is_the_inline_one(service, path):
    operation = OPERATIONS[path]
    body = min(operation.examples.values(), key=lambda example: operation.load(example)[1])
    queued = service.post(path, body, WAIT)
    assert (queued.status, queued.json) == (200, call(path, body))
    assert queued.body == service.post(path, body, {"Prefer": "wait=60"}).body


def test_a_jobs_life(service):
    accepted = service.post("/v1/fits", FIT, ASYNC)
    job = accepted.headers["Location"]
    assert (accepted.status, job) == (202, f"/v1/jobs/{accepted.json['id']}")
    assert accepted.headers["Preference-Applied"] == "respond-async"
    ended = service.get(job, {"Prefer": "wait=60"}).json
    assert schema_of(JobDocument)().validate(accepted.json) == schema_of(JobDocument)().validate(ended) == {}
    assert (ended["status"], ended["progress"], ended["result"]) == ("succeeded", 1, call("/v1/fits", FIT))
    assert ended["created_at"] <= ended["started_at"] <= ended["finished_at"] < ended["expires_at"]
    assert service.delete(job).status == 204
    assert [service.get(job).status, service.get(f"{job}/result").status, service.delete(job).status] == [404] * 3


def test_a_refusal_in_the_worker_is_the_inline_refusal(service):
    body = {"data": {"suspensions": [5, 6]}}
    inline, job = service.post("/v1/fits", body), service.submit(body)
    for queued in (service.result(job), service.post("/v1/fits", body, WAIT)):
        assert (queued.status, queued.body) == (422, inline.body)
        assert queued.headers["Content-Type"] == "application/problem+json"
    assert (service.get(job).json["status"], service.get(job).json["error"]) == ("failed", inline.json)


def test_a_wrong_request_is_never_queued(service):
    assert service.post("/v1/fits", {"data": {"failures": [-1]}}, ASYNC).status == 422


def test_heavy_work_is_queued_reports_progress_and_can_be_cancelled(service):
    accepted = service.post("/v1/fits", ENDLESS, {"Prefer": "wait=1"})
    job = accepted.headers["Location"]
    assert accepted.status == 202
    assert eventually(lambda: service.get(job).json["progress"]) < 1
    assert service.get(f"{job}/result").json["code"] == "conflict"
    horse = service.horse_at_work(job)
    horse.send_signal(signal.SIGSTOP)  # as deaf as one deep in a long computation
    assert service.delete(job).json["status"] == "cancelled"
    eventually(lambda: not is_running(horse), seconds=10)
    assert "cancelled" in service.get(f"{job}/result").json["detail"]


def test_racing_repeats_make_one_job(service):
    key = {"Idempotency-Key": "night-run-7"}
    with ThreadPoolExecutor(12) as pool:
        jobs = set(pool.map(lambda _: service.submit(FIT, headers=key), range(12)))
    assert len(jobs) == 1
    for headers in (key, key | ASYNC):
        assert service.post("/v1/fits", FIT | {"confidence": 0.9}, headers).json["code"] == "conflict"


def test_a_key_used_inline_is_remembered(service):
    key = {"Idempotency-Key": "inline"}
    assert [service.post("/v1/fits", body, key).status for body in (FIT, FIT, FIT | {"seed": 1})] == [200, 200, 409]


def test_request_id_follows_the_job_and_data_does_not(service):
    service.post("/v1/fits", {"data": {"failures": [918273.645, 2e6, 3e6]}}, WAIT | {"X-Request-Id": "erp-42"})
    eventually(lambda: any(event["request_id"] == "erp-42" for event in service.events("job_finished")))
    log = service.log_path.read_text()
    assert "918273.645" not in log
    assert all(json.loads(line)["event"] for line in log.split("\n")[:-1])


def test_health_and_metrics(service):
    metric = service.metric
    names = (
        "fieldlife_queue_wait_seconds_count",
        'fieldlife_jobs_total{outcome="succeeded"}',
        'fieldlife_http_requests_total{method="POST",route="/v1/fits",status="200"}',
        'fieldlife_http_request_duration_seconds_count{route="/v1/fits"}',
    )
    before = [metric(name) for name in names]
    for _ in range(6):
        service.post("/v1/fits", FIT, WAIT)
    assert [metric(name) - earlier for name, earlier in zip(names, before, strict=True)] == [6] * 4
    ready = service.get("/health/ready").json
    assert schema_of(Readiness)().validate(ready) == {}
    assert (ready["status"], ready["workers"], metric("fieldlife_workers")) == ("ok", 2, 2)


def test_embedded_redis_is_private_durable_and_holds_json(service):
    embedded = EmbeddedRedis(service.log_path.parent / "data")
    assert embedded.socket.stat().st_mode & 0o077 == 0
    assert service.children("redis")[0].net_connections("inet") == []
    job = service.submit(FIT)
    service.result(job)
    with Redis.from_url(embedded.url) as redis:
        assert redis.config_get("append*").items() >= {"appendonly": "yes", "appendfsync": "always"}.items()
        assert json.loads(redis.get(f"fieldlife:job:{job.rpartition('/')[2]}:body")) == FIT


def test_queued_batch_is_the_inline_one(service):
    body = batch_of(*[FIT | {"times": [index]} for index in range(-3, 30)])
    inline = service.post("/v1/batches", body)
    assert (inline.status, inline.json["failed"]) == (200, 3)
    assert service.post("/v1/batches", body, WAIT).body == inline.body


def test_ten_thousand_fits_report_progress_and_let_a_small_job_pass(service):
    bodies = [{"data": {"failures": [index + 1, 2 * index + 3, 5 * index + 7]}} for index in range(10_000)]
    accepted = service.post("/v1/batches", batch_of(*bodies))
    job = accepted.headers["Location"]
    assert eventually(lambda: service.get(job).json["progress"]) < 1
    small = service.post("/v1/fits", FIT, WAIT).headers["Content-Location"].removesuffix("/result")
    ended = service.get(job, {"Prefer": "wait=300"}).json
    assert service.get(small).json["finished_at"] < ended["finished_at"]
    results = ended["result"]["results"]
    assert [(entry["id"], entry["status"]) for entry in results] == [(f"part-{n}", 200) for n in range(10_000)]
    assert [entry["body"] for entry in results[::999]] == [call("/v1/fits", body) for body in bodies[::999]]


def test_cancelling_a_batch_frees_every_worker(service):
    job = service.submit(batch_of(*[SLOW] * 40), "/v1/batches")
    eventually(lambda: service.metric("fieldlife_tasks_running") == 2)
    assert service.delete(job).json["status"] == "cancelled"
    eventually(lambda: b"fieldlife_tasks_running 0.0" in service.get("/metrics").body, seconds=10)
    assert b"fieldlife_queue_depth 0.0" in service.get("/metrics").body


@pytest.mark.parametrize("name", ["svg", "png", "csv", "html"])
def test_a_finished_job_comes_in_every_format(service, name):
    inline = service.post(f"/v1/fits?format={name}", FIT)
    plain, asked = service.submit(FIT), service.submit(FIT, f"/v1/fits?format={name}")
    for queued in (
        service.get(f"{plain}/result?format={name}", {"Prefer": "wait=60"}),
        service.result(asked),  # the format that the POST asked for
        service.post("/v1/fits", FIT, WAIT | {"Accept": inline.headers["Content-Type"]}),
    ):
        assert (queued.status, queued.headers["Content-Type"]) == (200, inline.headers["Content-Type"])
        assert queued.body == inline.body
    assert service.get(f"{asked}/result", {"Accept": "application/json"}).json == call("/v1/fits", FIT)


def test_a_table_and_its_groups_are_answered_alike_inline_and_queued(service):
    rows = ["part,time,status", "pump,410,F", "valve,95,F", "pump,675,F", "seal,0,F", "valve,210,F", "seal,9,F"]
    table = "\n".join([*rows, "hose,soon,F", "pump,900,S"]).encode()
    inline = service.post("/v1/fits?group_by=part&times=100", table)
    pump, valve, seal, hose = inline.json["results"]
    assert [(entry["id"], entry["status"]) for entry in (pump, valve, seal, hose)] == [
        ("pump", 200),
        ("valve", 200),
        ("seal", 422),
        ("hose", 422),
    ]
    alone = call("/v1/fits", {"data": {"failures": [410, 675], "suspensions": [900]}, "times": [100]})
    assert pump["body"]["reliability"] == alone["reliability"]
    assert [entry["body"]["errors"][0]["row"] for entry in (seal, hose)] == [5, 8]
    for path in ("/v1/fits?group_by=part&times=100", "/v1/fits?group_by=part&format=csv"):
        assert service.post(path, table, WAIT).body == service.post(path, table).body
    whole = "\n".join(rows[:4]).encode()
    assert service.post("/v1/fits", whole, WAIT).body == service.post("/v1/fits", whole).body
