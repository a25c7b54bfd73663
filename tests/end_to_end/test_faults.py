"""A 202 is a promise: real processes are killed, and the job still ends with the right answer."""

import signal
from urllib.parse import urlsplit

import pytest

from tests.harness import ENDLESS, FIT, SLOW, Service, batch_of, bootstrap, eventually, is_running
from tests.support import call


@pytest.fixture(scope="module")
def expected():
    return call("/v1/fits", SLOW)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service.serve(tmp_path_factory.mktemp("faults"), workers=1, job_attempts=2) as service:
        yield service


def test_killed_horse(service, expected):
    job = service.submit(SLOW)
    service.horse_at_work(job).kill()
    assert service.result(job).json == expected
    assert any(job.endswith(event["job_id"]) for event in service.events("job_requeued"))


def test_a_horse_serves_again_and_its_death_while_idle_costs_no_try(service):
    jobs = [service.submit(FIT), service.submit(FIT)]
    assert [service.result(job).status for job in jobs] == [200, 200]
    horse = service.horse_at_work(jobs[0])
    assert service.horse_at_work(jobs[1]) == horse
    horse.kill()
    eventually(lambda: not is_running(horse))
    job = service.submit(FIT)
    assert service.result(job).json == call("/v1/fits", FIT)
    assert [event["attempt"] for event in service.events("job_started") if job.endswith(event["job_id"])] == [1]


def test_an_idle_horse_ends_and_gives_its_memory_back(service):
    job = service.submit(FIT)
    assert service.result(job).status == 200
    horse = service.horse_at_work(job)
    eventually(lambda: not is_running(horse))
    assert service.result(service.submit(FIT)).json == call("/v1/fits", FIT)


def test_killed_worker_takes_its_horse_along_and_the_job_runs_again(service, expected):
    job = service.submit(SLOW)
    horse = service.horse_at_work(job)
    horse.suspend()  # it can now end only by dying with its worker
    horse.parent().kill()
    service.horse_at_work(job, besides=[horse])
    assert not is_running(horse)
    assert service.result(job).json == expected


@pytest.mark.parametrize("role", ["redis", "api"])
def test_killed_redis_or_api(service, expected, role):
    running, waiting = service.submit(SLOW), service.submit(FIT)
    (victim,) = service.children(role)
    orphans = service.forks("api") if role == "api" else []
    victim.kill()
    eventually(lambda: not any(map(is_running, orphans)))
    assert service.result(running).json == expected
    assert service.result(waiting).json == call("/v1/fits", FIT)


def test_killed_api_processes(service):
    job = service.submit(FIT)
    for process in service.forks("api"):
        process.kill()
    assert service.result(job).json == call("/v1/fits", FIT)


def test_a_job_that_keeps_dying_fails_with_the_reason(service):
    job = service.submit(ENDLESS)
    first = service.horse_at_work(job)
    first.kill()
    service.horse_at_work(job, besides=[first]).kill()
    reply = service.result(job)
    assert (reply.status, reply.json["code"]) == (500, "job_failed")
    assert "after 2 attempts: its process was killed by signal 9" in reply.json["detail"]


def test_everything_killed_at_once(tmp_path, expected):
    with Service.serve(tmp_path, workers=1) as service:
        done = service.submit(FIT)
        answer = service.result(done).json
        running = service.submit(SLOW)
        service.horse_at_work(running).suspend()
        batch = service.submit(batch_of(FIT, FIT), "/v1/batches")
        for process in service.family():
            process.kill()
    with Service.serve(tmp_path, workers=1, port=urlsplit(service.url).port) as service:
        assert service.result(done).json == answer
        assert [entry["body"] for entry in service.result(batch).json["results"]] == [answer, answer]
        assert service.result(running).json == expected

        family = service.family()
        service.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_running, family)), seconds=10)


def test_sigterm_requeues_without_costing_a_try_or_drains(tmp_path, expected):
    with Service.serve(tmp_path, workers=1, drain_seconds=0) as service:
        job = service.submit(SLOW)
        service.horse_at_work(job).suspend()
        family = service.family()
        assert service.stop() == 0
        assert not any(map(is_running, family))
    with Service.serve(tmp_path, workers=1, job_attempts=1, drain_seconds=50) as service:
        assert service.result(job).json == expected

        service.horse_at_work(service.submit(SLOW))
        assert service.stop() == 0
        assert [event["status"] for event in service.events("job_finished")] == [200, 200]


def test_time_and_memory_limits(tmp_path):
    with Service.serve(tmp_path, workers=1, max_job_seconds=2, max_job_memory_bytes=60_000_000) as service:
        job = service.submit(ENDLESS)
        service.horse_at_work(job).suspend()
        late = service.result(job)
        large = service.result(service.submit({"data": {"failures": list(range(1, 1_500_000))}}))
        assert (late.status, "FIELDLIFE_MAX_JOB_SECONDS" in late.json["detail"]) == (413, True)
        assert (large.status, "FIELDLIFE_MAX_JOB_MEMORY_BYTES" in large.json["detail"]) == (413, True)
        assert service.result(service.submit(bootstrap(200))).status == 200
