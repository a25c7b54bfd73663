"""Callbacks and `poll=result`, from real workers to receivers on loopback."""

import contextlib
import signal
import threading
from types import SimpleNamespace

import pytest

from service.api.app import create_app
from service.api.health import OVERDUE_SECONDS
from service.api.schemas import JobDocument
from service.jobs import keys
from service.jobs.callback_urls import listed_urls
from service.operations.json_objects import schema_of
from service.settings import Settings
from tests.harness import ENDLESS, FIT, RedisServer, Service, batch_of, eventually, is_running
from tests.receiver import SECRET, Receiver
from tests.support import call
from workers.sender import MOST_PER_RECEIVER


@pytest.fixture(scope="module")
def _site(tmp_path_factory):
    directory = tmp_path_factory.mktemp("callbacks")
    with Receiver() as receiver, Receiver() as other, RedisServer(directory) as redis:
        settings = {"callback_urls": f"{receiver.url}/hooks,{other.url}", "callback_secret": SECRET}
        settings |= {"redis_url": redis.url, "callback_attempts": 3, "job_attempts": 1, "max_job_seconds": 4}
        with Service.serve(directory, workers=1, api_processes=1, stall_seconds=2, **settings) as service:
            yield SimpleNamespace(service=service, receiver=receiver, other=other, redis=redis.client)


@pytest.fixture
def site(_site):
    _site.receiver.answer = lambda message: 204
    return _site


def delivery(service, job, status):
    return eventually(lambda: (found := service.get(job).json["callback"])["status"] == status and found)


def test_the_receiver_gets_the_signed_job_without_its_result(site):
    accepted = site.service.post(site.receiver.route(target="/hooks/erp?token=private"), FIT)
    message = site.receiver.told_of(job := accepted.headers["Location"])
    assert (message.target, message.headers["Content-Type"]) == ("/hooks/erp?token=private", "application/json")
    assert (message.is_signed(), message.is_signed(b"another key")) == (True, False)
    assert delivery(site.service, job, "delivered").items() >= {"attempts": 1, "http_status": 204}.items()
    shown = site.service.get(job).json
    assert schema_of(JobDocument)().validate(shown) == {}
    assert (shown.pop("result"), shown.pop("callback")["next_attempt_at"]) == (call("/v1/fits", FIT), None)
    assert message.json == shown | {"type": "job.succeeded", "timestamp": shown["finished_at"]}
    assert not any(words in site.service.log_path.read_text() for words in ("private", SECRET[6:]))


def test_every_way_of_ending_is_told_once(site):
    service, route = site.service, site.receiver.route()
    killed = service.submit(ENDLESS, route)
    horse = service.horse_at_work(killed)
    cancelled, lost, lost_request = (service.submit(FIT, route) for _ in range(3))
    service.delete(cancelled)
    site.redis.delete(keys.job_key(lost[-32:]), keys.job_key(lost_request[-32:], "body"))
    horse.kill()
    expected = {
        killed: ("failed", "job_failed"),
        cancelled: ("cancelled", None),
        lost: ("failed", "job_failed"),
        lost_request: ("failed", "job_failed"),
        service.submit({"data": {"suspensions": [5]}}, route): ("failed", "not_estimable"),
        service.submit(batch_of(*[FIT] * 5), site.receiver.route("/v1/batches")): ("succeeded", None),
        service.submit(ENDLESS, route): ("failed", "too_large"),
    }
    told = {job: site.receiver.told_of(job).json for job in expected}
    assert {job: (it["status"], it.get("error", {}).get("code")) for job, it in told.items()} == expected
    eventually(lambda: service.metric("fieldlife_callbacks_pending") == 0)
    assert {len(site.receiver.about(job)) for job in expected} == {1}


def test_failures_are_tried_again_with_the_same_message_until_the_last_attempt(site):
    replies = {
        "/hooks/late": [500, (307, {"Location": "/moved"}), 200],
        "/hooks/never": [503] * 3,
        "/hooks/gone": [410],
    }
    site.receiver.answer = lambda message: replies[message.target].pop(0)
    late, never, gone = (site.service.submit(FIT, site.receiver.route(target=target)) for target in replies)
    ends = [delivery(site.service, *end) for end in ((late, "delivered"), (never, "failed"), (gone, "failed"))]
    assert [(end["attempts"], end["http_status"]) for end in ends] == [(3, 200), (3, 503), (1, 410)]
    first, second, third = messages = site.receiver.about(late)
    assert len({(message.headers["webhook-id"], message.body) for message in messages}) == 1
    assert len({message.headers["webhook-timestamp"] for message in messages if message.is_signed()}) == 3
    assert (second.time - first.time >= 1, third.time - second.time >= 2) == (True, True)
    assert site.service.get(f"{never}/result").status == 200


def test_a_slow_receiver_holds_up_neither_jobs_nor_another_receiver(site):
    answering = threading.Event()
    site.receiver.answer = lambda message: answering.wait() and 204
    try:
        held = [site.service.submit(FIT, site.receiver.route()) for _ in range(MOST_PER_RECEIVER + 2)]
        delivery(site.service, site.service.submit(FIT, site.other.route()), "delivered")
        shown = [site.service.get(job).json for job in held]
    finally:
        answering.set()
    assert {(job["status"], job["callback"]["detail"]) for job in shown} == {("succeeded", None)}
    assert sum(job["callback"]["attempts"] for job in shown) == MOST_PER_RECEIVER
    assert {delivery(site.service, job, "delivered")["attempts"] for job in held} == {1}


def test_a_frozen_sender_is_replaced_and_an_idle_one_ends(site):
    def sender_of(job):
        logged = eventually(lambda: [it for it in site.service.events("callback_delivered") if it["job_id"] in job])
        return next(process for process in site.service.family() if process.pid == logged[0]["pid"])

    (frozen := sender_of(site.service.submit(FIT, site.receiver.route()))).suspend()
    sender = sender_of(site.service.submit(FIT, site.receiver.route()))
    assert not is_running(frozen)
    eventually(lambda: not is_running(sender))


def test_callbacks_survive_a_kill_and_go_only_to_urls_that_are_still_listed(tmp_path):
    with contextlib.ExitStack() as stack:
        kept, dropped = (stack.enter_context(Receiver(lambda message: 503)) for _ in range(2))
        settings = {"workers": 1, "api_processes": 1, "callback_secret": SECRET}
        service = stack.enter_context(Service.serve(tmp_path, callback_urls=f"{kept.url},{dropped.url}", **settings))
        jobs = [service.submit(FIT, receiver.route()) for receiver in (kept, dropped)]
        eventually(lambda: all(service.get(job).json["callback"]["http_status"] for job in jobs))
        family = service.family()
        service.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_running, family)))
        kept.answer = dropped.answer = lambda message: 200
        service = stack.enter_context(Service.serve(tmp_path, callback_urls=kept.url, **settings))
        assert delivery(service, jobs[0], "delivered")["attempts"] > 1
        eventually(lambda: "Nothing was sent" in service.get(jobs[1]).json["callback"]["detail"])


def test_readiness_says_when_the_workers_lack_the_callback_settings(tmp_path):
    with Receiver() as receiver, RedisServer(tmp_path) as redis, Service(tmp_path, "worker", redis_url=redis.url):
        settings = Settings(redis_url=redis.url, callback_urls=listed_urls(receiver.url))
        client = create_app(settings).test_client()
        job = client.post(receiver.route(), json=FIT).headers["Location"]
        assert client.get(job, headers={"Prefer": "wait=60"}).json["callback"]["status"] == "pending"
        assert client.get("/health/ready").json["status"] == "ok"
        (line,) = redis.client.keys(keys.callbacks_key("*"))
        redis.client.zincrby(line, -OVERDUE_SECONDS, job[-32:])
        assert "Callbacks are overdue" in client.get("/health/ready").json["detail"]
    assert receiver.received == []


def test_polling_for_the_result_as_logic_apps_do(site):
    ahead = site.service.submit(ENDLESS)
    bodies = FIT, {"data": {"suspensions": [5]}}
    locations = [site.service.submit(body, "/v1/fits?poll=result&format=csv") for body in bodies]
    waiting = site.service.get(locations[0])
    assert (waiting.status, waiting.headers["Retry-After"], waiting.headers["Location"]) == (202, "1", locations[0])
    site.service.delete(ahead)
    for body, location in zip(bodies, locations, strict=True):
        polled = eventually(lambda location=location: (reply := site.service.get(location)).status != 202 and reply)
        inline = site.service.post("/v1/fits?poll=result&format=csv", body)
        assert (polled.status, polled.body) == (inline.status, inline.body)
