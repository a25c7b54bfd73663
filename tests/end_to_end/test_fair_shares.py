"""One tenant's long jobs leave a worker for the others, and a frozen work horse gives its job up."""

from types import SimpleNamespace

import pytest

from tests.harness import ENDLESS, FIT, SLOW, Client, Service, batch_of, bootstrap, eventually, is_running
from tests.support import call


@pytest.fixture(scope="module")
def _site(tmp_path_factory):
    settings = {"api_keys": "erp,shop", "api_processes": 1, "stall_seconds": 2, "job_attempts": 2}
    with Service.serve(tmp_path_factory.mktemp("shares"), workers=2, **settings) as service:
        erp, shop = (Client(service.url, {"X-API-Key": key}) for key in ("erp", "shop"))
        yield SimpleNamespace(service=service, erp=erp, shop=shop)


@pytest.fixture
def site(_site):
    yield _site
    for caller in (_site.erp, _site.shop):
        for job in caller.get("/v1/jobs").json["jobs"]:
            caller.post(f"/v1/jobs/{job['id']}/cancel", None)


def test_long_jobs_leave_a_worker_for_other_tenants_and_for_short_jobs(site):
    jobs = [site.erp.submit(ENDLESS)]
    site.erp.until(jobs[0], "running")
    jobs += [site.erp.submit(ENDLESS) for _ in range(2)]

    def statuses():
        return [site.erp.get(job).json["status"] for job in jobs]

    assert [caller.result(caller.submit(FIT)).status for caller in (site.shop, site.erp)] == [200, 200]
    assert statuses() == ["running", "queued", "queued"]
    assert site.service.metric("fieldlife_queue_depth") == 2
    site.erp.delete(jobs[0])
    site.erp.until(jobs[1], "running")
    site.shop.until(site.shop.submit(ENDLESS), "running")
    assert statuses() == ["cancelled", "running", "queued"]


def test_so_does_work_that_is_shared_among_the_workers(site):
    batch = site.erp.submit(batch_of(ENDLESS, ENDLESS, ENDLESS), "/v1/batches")
    eventually(
        lambda: site.service.metric("fieldlife_queue_depth") in (1, 2) and site.erp.get(batch).json["started_at"]
    )
    assert [site.shop.result(site.shop.submit(FIT)).status for _ in range(2)] == [200, 200]
    assert (site.erp.get(batch).json["progress"], site.service.metric("fieldlife_tasks_running")) == (0, 1)


def test_a_batch_that_is_held_to_one_worker_still_ends_rightly(site):
    bodies = [bootstrap(10_000, seed) for seed in range(4)]
    results = site.erp.result(site.erp.submit(batch_of(*bodies), "/v1/batches")).json["results"]
    assert [entry["body"] for entry in results] == [call("/v1/fits", body) for body in bodies]


def test_a_frozen_horse_is_killed_and_its_job_runs_again(site):
    job = site.erp.submit(SLOW)
    (horse := site.service.horse_at_work(job)).suspend()
    eventually(lambda: not is_running(horse), seconds=40)
    assert site.erp.result(job).json == call("/v1/fits", SLOW)
    reasons = [event["reason"] for event in site.service.events("job_requeued") if job.endswith(event["job_id"])]
    assert reasons == ["its process was frozen"]
