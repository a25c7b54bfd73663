"""What earlier releases stored. These files are never edited: every later release must open them.

`format_1.json` is Redis as the first release left it. `format_1.tar.gz` is the whole data directory of its `serve`,
killed in the middle of a job and of a batch, with each job's request and what the release last said of the job.

`format_2.tar.gz` is the same of release 0.2.0. Each job's name starts with its state. A half-done job has had the first
of its two ranges answered. The half-done reserve is too small to be shared among workers, so the release's threshold
for that was lowered. The queued forecast of groups has withdrawn claims, which that release counted.

`format_2_shares.tar.gz` has jobs that were split before computations had rounds, when each share was a whole task. Its
thresholds for sharing were lowered too. An answered job has had all its ranges answered, and has yet to be gathered.
"""

import io
import json
import tarfile
import zipfile
from pathlib import Path

import pytest
from redis import Redis

from service.api.app import create_app
from service.hosting.embedded_redis import EmbeddedRedis
from service.jobs.keys import job_key, queue_of, queues
from service.jobs.record import FORMAT_VERSION
from service.settings import Settings
from tests.harness import FIT, Client, Service, eventually
from tests.snapshots.record import changes, figures
from tests.support import call

STORED = json.loads(Path(__file__).with_name("format_1.json").read_text())
JOBS = STORED["jobs"]
WAIT = {"Prefer": "wait=60"}


@pytest.fixture
def client(redis):
    for command in STORED["commands"]:
        redis.client.execute_command(*command)
    return create_app(Settings(redis_url=redis.url)).test_client()


def test_ended_jobs_open(client):
    for status in ("succeeded", "failed", "cancelled"):
        assert client.get(f"/v1/jobs/{JOBS[status]}").json["status"] == status
    assert client.get(f"/v1/jobs/{JOBS['succeeded']}/result").json["model"]["distribution"] == "weibull"
    assert client.get(f"/v1/jobs/{JOBS['failed']}/result").json["code"] == "not_estimable"
    assert client.delete(f"/v1/jobs/{JOBS['succeeded']}").status_code == 204


def test_unfinished_jobs_are_finished(client, redis, tmp_path):
    expected = call("/v1/fits", FIT)
    with Service(tmp_path, "worker", redis_url=redis.url):
        for status in ("queued", "running"):
            assert client.get(f"/v1/jobs/{JOBS[status]}/result", headers=WAIT).json == expected
        results = client.get(f"/v1/jobs/{JOBS['half_done_batch']}/result", headers=WAIT).json["results"]
    assert [(entry["id"], entry["status"]) for entry in results] == [("part-0", 200), ("part-1", 200)]
    assert results[1]["body"] == expected


def test_unfinished_jobs_are_listed_counted_and_cancelled_before_any_worker_is_upgraded(client):
    assert client.post(f"/v1/jobs/{JOBS['half_done_batch']}/cancel").json["status"] == "cancelled"
    eventually(lambda: {job["id"] for job in client.get("/v1/jobs").json["jobs"]} == set(JOBS.values()))
    assert client.get("/health/ready").json["unfinished_jobs"] == 2


def test_an_owner_whose_jobs_have_all_ended_is_known_to_rq(client, redis):
    redis.client.hset(job_key(JOBS["succeeded"]), "owner", "idle")
    queue = queue_of(redis.client, "idle")
    eventually(lambda: client.get("/health/ready") and queue in queues(redis.client))
    assert queue.finished_job_registry.get_job_ids() == [JOBS["succeeded"]]


def test_a_whole_data_directory_opens(tmp_path):
    with tarfile.open(Path(__file__).with_name("format_1.tar.gz")) as archive:
        archive.extractall(tmp_path, filter="data")
    jobs = json.loads((tmp_path / "jobs.json").read_text())
    with Service.serve(tmp_path, api_keys="alpha-key,beta-key", job_attempts=1) as service:
        for name, stored in jobs.items():
            caller, job, before = Client(service.url, {"X-API-Key": stored["key"]}), stored["job"], stored["document"]
            body = stored["body"].encode()
            assert caller.submit(body, stored["path"], {"Idempotency-Key": name}) == job
            if before["finished_at"]:
                assert caller.get(job).json == before
            else:
                found, again = caller.result(job), caller.result(caller.submit(body, stored["path"]))
                assert (found.status, again.status) == (200, 200)
                # The release itself answered this batch's first two requests.
                answers = [
                    reply.json["results"][2:] if name == "running batch" else reply.body for reply in (found, again)
                ]
                assert answers[0] == answers[1]
            if caller.get(job).json["status"] == "succeeded":
                assert caller.get(f"{job}/result?format=html").status == 200
        alpha = Client(service.url, {"X-API-Key": "alpha-key"})
        assert alpha.post("/v1/fits", FIT | {"seed": 1}, {"Idempotency-Key": "inline"}).status == 409
        assert alpha.get(jobs["cancelled"]["job"]).status == 404

        with Redis.from_url(EmbeddedRedis(tmp_path / "data").url) as redis:
            finished = {job for queue in queues(redis) for job in queue.finished_job_registry.get_job_ids()}
            assert finished >= {jobs[name]["document"]["id"] for name in jobs.keys() - {"failed", "cancelled"}}
            for caller in (alpha, Client(service.url, {"X-API-Key": "beta-key"})):
                for job in caller.get("/v1/jobs").json["jobs"]:
                    assert caller.delete(f"/v1/jobs/{job['id']}").status == 204
            kinds = {key.decode().split(":")[1] for key in redis.keys("fieldlife:*")}
            assert kinds <= {"totals", "sweeps", "once", "inline", "rate", "probe"}


def test_a_later_format_is_refused_not_misread(client, redis):
    redis.client.hset(job_key(JOBS["succeeded"]), "format_version", FORMAT_VERSION + 1)
    assert "later release" in client.get(f"/v1/jobs/{JOBS['succeeded']}").json["detail"]


@pytest.fixture(scope="module")
def format_2(tmp_path_factory):
    """Today's service on the data directory of release 0.2.0, and that release's jobs by name."""
    directory = tmp_path_factory.mktemp("format_2")
    with tarfile.open(Path(__file__).with_name("format_2.tar.gz")) as archive:
        archive.extractall(directory, filter="data")
    with Service.serve(directory) as service:
        yield service, json.loads((directory / "jobs.json").read_text())


KINDS = ("CSV fit", "large JSON fit", "groups", "forecast", "forecast groups", "reserve", "batch")
FINISHED = [f"finished {kind}" for kind in KINDS]
UNFINISHED = [
    *(f"queued {kind}" for kind in KINDS),
    *(f"half-done {kind}" for kind in ("groups", "batch", "reserve")),
    "running CSV fit",
]


@pytest.mark.parametrize("name", FINISHED)
def test_a_result_of_format_2_is_given_as_it_was_stored(format_2, name):
    service, jobs = format_2
    stored = jobs[name]
    assert service.get(stored["job"]).json == stored["document"] | {"result": stored["result"]}


@pytest.mark.parametrize("name", UNFINISHED)
def test_a_job_of_format_2_ends_as_a_new_one_does(format_2, name):
    service, jobs = format_2
    stored = jobs[name]
    assert stored["document"]["finished_at"] is None
    again = service.submit(stored["body"].encode(), stored["path"], {"Content-Type": stored["content_type"]})
    found, fresh = service.result(stored["job"]), service.result(again)
    assert (found.status, fresh.status) == (200, 200)
    if name == "half-done batch":
        # The release itself answered the first half, without the members that were added later.
        assert changes(figures(found.json), figures(fresh.json)) == []
        assert found.json["results"][1:] == fresh.json["results"][1:]
    else:
        assert found.json == fresh.json
    if name.endswith("CSV fit"):
        assert "all_failures_assumed" in [warning["code"] for warning in found.json["warnings"]]


@pytest.mark.parametrize("name", FINISHED + UNFINISHED)
def test_a_result_of_format_2_opens_in_every_format(format_2, name):
    service, jobs = format_2
    job = jobs[name]["job"]
    service.until(job, "succeeded")
    table, report, workbook = (service.get(f"{job}/result?format={kind}") for kind in ("csv", "html", "xlsx"))
    assert (table.status, report.status, workbook.status) == (200, 200, 200)
    assert len(table.body.splitlines()) > 1
    assert b"</html>" in report.body
    assert zipfile.ZipFile(io.BytesIO(workbook.body)).testzip() is None


def test_jobs_that_were_split_without_rounds_end_as_new_ones_do(tmp_path):
    with tarfile.open(Path(__file__).with_name("format_2_shares.tar.gz")) as archive:
        archive.extractall(tmp_path, filter="data")
    with Service.serve(tmp_path) as service:
        for name, stored in json.loads((tmp_path / "jobs.json").read_text()).items():
            found, fresh = service.result(stored["job"]), service.post(stored["path"], stored["body"], WAIT).json
            assert (found.status, changes(figures(found.json), figures(fresh))) == (200, []), name
            assert name.endswith("batch") or found.json == fresh
