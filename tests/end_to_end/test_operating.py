"""What an operator meets: tenants, quotas, a proxy's prefix, a Redis that misbehaves, rq's tools and our own."""

import re
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
from rq.suspension import resume, suspend

from service.jobs import keys
from service.jobs.leases import LEASE_SECONDS
from service.jobs.store import QUICK_SECONDS
from tests.harness import ASYNC, FIT, PATIENCE, SLOW, Client, RedisServer, Service, command, environment, eventually

PREFIX = "/reliability"
QUOTA, MOST_JOBS = 2_000_000, 6
WAIT = {"Prefer": "respond-async, wait=60"}
WIDE = FIT | {"times": list(range(1, 5_000))}  # 30 kB, with a result of 0.5 MB


class Caller(Client):
    """One behind a proxy that strips the prefix."""

    def send(self, method, path, body=None, headers=None):
        return super().send(method, path.removeprefix(PREFIX), body, headers)


@pytest.fixture(scope="module")
def _site(tmp_path_factory):
    directory = tmp_path_factory.mktemp("operating")
    (file := directory / "keys").write_text("erp erp-key\nshop shop-key\n")
    with RedisServer(directory) as redis:
        settings = {"redis_url": redis.url, "api_keys_file": file, "path_prefix": PREFIX, "job_attempts": 1}
        settings |= {"max_stored_bytes_per_key": QUOTA, "max_stored_bytes": 2 * QUOTA, "max_jobs": MOST_JOBS}
        settings["stall_seconds"] = PATIENCE  # these tests stop a work horse to keep its job running
        with Service.serve(directory, workers=1, api_processes=1, **settings) as service:
            erp, shop = (Caller(service.url, {"X-API-Key": key}) for key in ("erp-key", "shop-key"))
            yield SimpleNamespace(redis=redis, service=service, erp=erp, shop=shop, keys_file=file)


@pytest.fixture
def site(_site):
    yield _site
    for caller in (_site.erp, _site.shop):
        while jobs := eventually(lambda caller=caller: [caller.get("/v1/jobs").json["jobs"]])[0]:
            for job in jobs:
                caller.delete(f"/v1/jobs/{job['id']}")
    resume(_site.redis.client)


def pause(site):
    suspend(site.redis.client)
    redis = site.redis.client
    eventually(lambda: [redis.hget(worker, "state") for worker in keys.live_workers(redis)] == [b"suspended"])


def run(site, *words, status=0):
    ended = subprocess.run(words, env=environment(redis_url=site.redis.url), capture_output=True, timeout=PATIENCE)
    assert ended.returncode == status, ended.stderr
    return (ended.stdout + ended.stderr).decode()


def id_of(job):
    return job.rpartition("/")[2]


def test_results_never_pass_a_quota_and_other_tenants_go_on(site):
    pause(site)
    jobs = [site.erp.submit(WIDE) for _ in range(MOST_JOBS)]
    resume(site.redis.client)
    replies = [site.erp.result(job) for job in jobs]
    assert [reply.status for reply in replies] == [200] * 3 + [413] * 3
    assert "FIELDLIFE_MAX_STORED_BYTES_PER_KEY" in replies[-1].json["detail"]
    assert 0.75 * QUOTA < site.service.metric("fieldlife_stored_bytes") <= QUOTA
    assert site.shop.post("/v1/fits", WIDE, WAIT).status == 200


def test_a_result_that_redis_has_no_memory_for_is_a_stated_refusal(site):
    pause(site)
    job = site.erp.submit(FIT | {"times": list(range(1, 10_000))})
    site.redis.client.config_set("maxmemory", site.redis.client.info("memory")["used_memory"] + 700_000)
    try:
        resume(site.redis.client)
        reply = site.erp.result(job)
    finally:
        site.redis.client.config_set("maxmemory", 0)
    assert (reply.status, "Redis has no memory left" in reply.json["detail"]) == (413, True)


def test_an_outage_longer_than_the_lease_restarts_nothing(site):
    retries = site.service.metric("fieldlife_task_retries_total")
    job = site.erp.submit(SLOW)
    (horse := site.service.horse_at_work(job)).suspend()
    site.redis.kill()
    horse.resume()  # to finish while there is nowhere to store its result
    time.sleep(LEASE_SECONDS + 1)
    horse.suspend()
    site.redis.start()
    swept = site.redis.client.hget(keys.SWEEPS, "last")
    eventually(lambda: site.redis.client.hget(keys.SWEEPS, "last") != swept)
    horse.resume()
    assert site.erp.result(job).status == 200
    assert sum(event["job_id"] == id_of(job) for event in site.service.events("job_started")) == 1
    assert site.service.metric("fieldlife_task_retries_total") == retries
    eventually(lambda: site.service.get("/health/ready").json["workers"] == 1)


@pytest.mark.parametrize(
    ("setting", "unsafe", "safe"), [("appendonly", "no", "yes"), ("maxmemory-policy", "allkeys-lru", "noeviction")]
)
def test_readiness_names_a_setting_that_can_lose_jobs(site, setting, unsafe, safe):
    site.redis.client.config_set(setting, unsafe)
    try:
        ready = site.service.get("/health/ready")
    finally:
        site.redis.client.config_set(setting, safe)
    assert (ready.status, ready.json["status"]) == (200, "degraded")
    assert f"`{setting} {unsafe}`" in ready.json["detail"]
    eventually(lambda: site.service.get("/health/ready").json["status"] == "ok")
    eventually(lambda: not site.redis.client.info("persistence")["aof_rewrite_in_progress"])


def test_lost_keys_do_not_fill_the_queue(site):
    pause(site)
    jobs = [site.erp.submit(FIT) for _ in range(MOST_JOBS)]
    assert site.erp.post("/v1/fits", FIT, ASYNC).status == 503
    assert site.service.metric("fieldlife_oldest_job_age_seconds") > 0
    lost = [keys.job_key(id_of(job)) for job in jobs[:4]] + [keys.job_key(id_of(jobs[4]), "body"), keys.WAITING]
    site.redis.client.delete(*lost)
    later = site.erp.submit(FIT)
    resume(site.redis.client)
    assert [site.erp.result(job).status for job in (jobs[5], later)] == [200, 200]
    assert (site.erp.get(jobs[0]).status, site.erp.result(jobs[4]).json["code"]) == (404, "job_failed")
    eventually(lambda: site.service.metric("fieldlife_jobs_unfinished") == 0)
    assert site.service.metric("fieldlife_queue_depth") == site.service.metric("fieldlife_oldest_job_age") == 0


def test_a_hung_redis_is_not_asked_again_by_each_inline_request(site):
    def times_asked():
        return site.redis.client.info("commandstats")["cmdstat_evalsha"]["calls"]

    pause(site)
    (worker := site.service.children("worker")[0]).suspend()
    before = times_asked()
    site.redis.process.suspend()
    try:
        replies = [site.erp.post("/v1/fits", FIT, {"Idempotency-Key": f"hung-{turn}"}) for turn in range(20)]
    finally:
        site.redis.process.resume()
    time.sleep(0.1 * QUICK_SECONDS)  # for what was sent meanwhile to be counted
    asked = times_asked() - before
    worker.resume()
    assert ({reply.status for reply in replies}, asked <= 2) == ({200}, True)
    seeds = iter(range(10**6))
    eventually(
        lambda: site.erp.post("/v1/fits", FIT | {"seed": next(seeds)}, {"Idempotency-Key": "back"}).status == 409
    )


def test_every_address_carries_the_prefix(site):
    job = site.erp.submit(FIT)
    assert job.startswith(f"{PREFIX}/v1/jobs/")
    assert site.erp.post("/v1/fits", FIT, WAIT).headers["Content-Location"].startswith(f"{PREFIX}/v1/jobs/")
    following = site.erp.get("/v1/jobs?limit=1").json["next"]
    assert (following.startswith(PREFIX), site.erp.get(following).json["jobs"][0]["id"]) == (True, id_of(job))
    assert re.search(rf"servers:\s+- url: .?{PREFIX}\b", site.erp.get("/openapi.yaml").body.decode())
    for page in ("/", "/docs"):
        addresses = re.findall(r'(?:href|src)="(/[^"#]*)', site.erp.get(page).body.decode())
        assert addresses
        assert {(address.startswith(PREFIX), site.erp.get(address).status) for address in addresses} == {(True, 200)}


def test_a_tenant_keeps_its_jobs_when_its_key_changes_and_a_new_one_is_served(site):
    job, before = site.erp.submit(FIT), site.keys_file.read_text()
    site.keys_file.write_text("erp next-key\nlab lab-key\n")
    try:
        eventually(lambda: site.erp.get(job).status == 401)
        renewed, lab = (Caller(site.service.url, {"X-API-Key": key}) for key in ("next-key", "lab-key"))
        assert (renewed.result(job).status, lab.get(job).status) == (200, 404)
        own = lab.submit(FIT)
        assert lab.result(own).status == 200
        lab.delete(own)
    finally:
        site.keys_file.write_text(before)
        eventually(lambda: site.erp.get(job).status == 200)


def test_a_repeated_cancel_keeps_the_job(site):
    done = site.erp.submit(FIT)
    result = site.erp.result(done).json
    pause(site)
    job = site.erp.submit(FIT)
    first, second = (site.erp.post(f"{job}/cancel", None) for _ in range(2))
    assert (first.status, first.json["status"], second.status, second.json) == (200, "cancelled", 200, first.json)
    assert site.erp.post(f"{done}/cancel", None).json["result"] == result


def test_tenants_take_turns(site):
    pause(site)
    jobs = [(caller, caller.submit(FIT)) for caller in [site.erp] * 4 + [site.shop] * 2]
    resume(site.redis.client)
    order = sorted(jobs, key=lambda entry: entry[0].until(entry[1], "succeeded")["started_at"])
    callers = [caller for caller, _ in order]
    assert callers[0] != callers[1] != callers[2] != callers[3]
    assert [entry for entry in order if entry[0] is site.erp] == jobs[:4]


def test_rq_info_and_the_operators_command_tell_the_truth(site):
    def rq_info():
        lines = run(site, sys.executable, "-m", "rq.cli", "info", "--raw", "--url", site.redis.url).splitlines()
        assert sum(line.startswith("worker ") for line in lines) == 1
        return next(line for line in lines if line.startswith("queue fieldlife:erp ")).split(maxsplit=2)[2]

    ended = [site.erp.submit(body) for body in (FIT, FIT, {"data": {"suspensions": [5]}})]
    running = site.erp.submit(SLOW)
    site.service.horse_at_work(running).suspend()
    queued, other = [site.erp.submit(FIT) for _ in range(2)], site.shop.submit(FIT)
    assert rq_info() == "2, 1 executing, 2 finished, 1 failed"
    listed = [line.split() for line in run(site, *command("jobs", "list")).splitlines()[1:]]
    assert [row[0] for row in listed] == [id_of(job) for job in reversed([*ended, running, *queued, other])]
    assert (listed[0][1], listed[0][-1]) == ("queued", "shop")

    assert "say which" in run(site, *command("jobs", "purge"), status=1)
    assert run(site, *command("jobs", "cancel", "--tenant", "erp")) == "Cancelled 3.\n"
    assert rq_info() == "0, 0 executing, 2 finished, 1 failed"
    assert site.shop.result(other).status == 200
    assert run(site, *command("jobs", "purge", "--all")) == "Deleted 7.\n"
    assert site.service.metric("fieldlife_stored_bytes") == 0


def test_a_workers_health_check(site):
    assert "1" in run(site, *command("worker", "--check"))
    (worker := site.service.children("worker")[0]).suspend()
    try:
        for key in keys.live_workers(site.redis.client):
            assert 0 < site.redis.client.ttl(key) <= LEASE_SECONDS
            site.redis.client.pexpire(key, 1)
        assert "no worker" in run(site, *command("worker", "--check"), status=1)
    finally:
        worker.resume()
    eventually(lambda: site.service.get("/health/ready").json["workers"] == 1)
