"""Listing and cancelling, and whose a job is, on a real Redis with no worker."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from service.api import access, health
from service.api import jobs as jobs_module
from service.api.app import create_app
from service.api.schemas import JobList
from service.jobs import ledger as ledger_module
from service.jobs.store import BLOCK_SECONDS, QUICK_SECONDS
from service.limits import Limits
from service.operations.json_objects import schema_of
from service.settings import CannotStart, Settings
from tests.harness import ASYNC, FIT, eventually


def client_of(redis, **settings):
    return create_app(Settings(redis_url=redis.url, **settings)).test_client()


def submit(client, **headers):
    return client.post("/v1/fits", json=FIT, headers=ASYNC | headers).json["id"]


def pages(client, address, **headers):
    found = []
    while address:
        page = client.get(address, headers=headers).json
        assert schema_of(JobList)().validate(page) == {}
        found.append([job["id"] for job in page["jobs"]])
        address = page["next"]
    return found


def test_jobs_are_listed_newest_first_in_pages(redis, monkeypatch):
    client = client_of(redis)
    assert pages(client, "/v1/jobs") == [[]]
    jobs = [submit(client) for _ in range(6)][::-1]
    for job in jobs[1::2]:
        client.post(f"/v1/jobs/{job}/cancel")
    assert pages(client, "/v1/jobs") == [jobs]
    assert pages(client, "/v1/jobs?limit=3") == [jobs[:3], jobs[3:]]
    assert pages(client, "/v1/jobs?limit=2&status=cancelled") == [[jobs[1], jobs[3]], [jobs[5]]]
    monkeypatch.setattr(jobs_module, "MOST_SEARCHED", 4)
    assert pages(client, "/v1/jobs?status=queued") == [[jobs[0], jobs[2]], [jobs[4]]]


@pytest.mark.parametrize("query", ["status=done", "limit=0", "limit=1001", "limit=²", "before=-1", "state=queued"])
def test_a_wrong_query_is_refused(redis, query):
    assert client_of(redis).get(f"/v1/jobs?{query}").json["code"] == "invalid_request"


def test_only_an_unfinished_jobs_result_is_worth_asking_for_again(redis):
    client = client_of(redis)
    job = f"/v1/jobs/{submit(client)}"
    unfinished, _, cancelled = client.get(f"{job}/result"), client.delete(job), client.get(f"{job}/result")
    assert (unfinished.status_code, unfinished.headers.get("Retry-After")) == (409, "1")
    assert (cancelled.status_code, cancelled.headers.get("Retry-After")) == (409, None)
    assert [client.delete(job).status_code for _ in range(2)] == [204, 404]


@pytest.mark.parametrize("method", ["POST", "GET"])
def test_a_wait_outlasts_a_pause_in_redis(redis, method):
    client = client_of(redis)
    path = "/v1/fits" if method == "POST" else client.post("/v1/fits", json=FIT, headers=ASYNC).headers["Location"]
    asked = {"method": method, "json": FIT, "headers": {"Prefer": "respond-async, wait=60"}}
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(client_of(redis).open, path, **asked)
        eventually(lambda: redis.client.info("clients")["blocked_clients"])
        redis.process.suspend()
        time.sleep(QUICK_SECONDS + BLOCK_SECONDS)
        redis.process.resume()
        client.post(f"/v1/jobs/{client.get('/v1/jobs').json['jobs'][0]['id']}/cancel")
    assert answer.result().json["status"] == "cancelled"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_a_key_that_is_given_a_tenant_keeps_its_jobs(redis, tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(access, "KEYS_FILE_SECONDS", -1)
    old, new, other = ({"X-API-Key": key} for key in ("old", "new", "other"))
    once = {"Idempotency-Key": "once"}
    earlier = submit(client_of(redis, api_keys=("old",)), **old, **once)
    file = tmp_path / "keys"
    file.write_text("\ufeff# tenant key\r\nerp old\r\n\r\n  erp\tnew\r\nshop other", encoding)
    client = client_of(redis, api_keys_file=str(file))
    later = submit(client, **old)
    assert submit(client, **new, **once) == earlier
    assert (pages(client, "/v1/jobs", **new), pages(client, "/v1/jobs", **other)) == ([[later, earlier]], [[]])
    assert client.post(f"/v1/jobs/{earlier}/cancel", headers=other).status_code == 404
    assert client.post(f"/v1/jobs/{earlier}/cancel", headers=new).json["status"] == "cancelled"
    file.write_text("")  # as an editor leaves it for a moment
    assert [client.get("/v1/jobs", headers=headers).status_code for headers in (new, {})] == [200, 401]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("erp a\nsecret", "line 2"),
        ("erp a secret", "line 1"),
        ("e:p secret", "line 1"),
        ("anonymous secret", "line 1"),
        ("erp secret\nshop secret", "line 2 gives a key that an earlier line gives"),
        ("# none yet", "has no line"),
    ],
)
def test_a_wrong_keys_file_stops_start_up_and_is_not_quoted(tmp_path, text, cause):
    (tmp_path / "keys").write_text(text)
    with pytest.raises(CannotStart, match=f"FIELDLIFE_API_KEYS_FILE {cause}") as refusal:
        Settings.read({"FIELDLIFE_API_KEYS_FILE": str(tmp_path / "keys")})
    assert "secret" not in str(refusal.value)


def test_poll_result_answers_202_until_the_job_ends(redis):
    client, once = client_of(redis, public_url="https://localhost", path_prefix="/life"), {"Idempotency-Key": "once"}
    job = f"/v1/jobs/{submit(client, **once)}"
    repeat = client.post("/v1/fits?poll=result&format=csv", json=FIT, headers=ASYNC | once)
    assert repeat.headers["Location"] == f"https://localhost/life{job}/result?poll=result&format=csv"
    for route in ("result", "download"):
        waiting = client.get(f"{job}/{route}?poll=result&format=csv")
        assert (waiting.status_code, waiting.headers["Retry-After"], waiting.json["status"]) == (202, "1", "queued")
        assert waiting.headers["Location"] == f"https://localhost/life{job}/{route}?poll=result&format=csv"
    client.delete(job)
    cancelled = client.get(f"{job}/result?poll=result")
    assert (cancelled.status_code, cancelled.headers.get("Retry-After")) == (409, None)
    wrong = client.post("/v1/fits?poll=yes", json=FIT), client.get(f"{job}/result?poll=")
    assert [reply.json["errors"][0]["pointer"] for reply in wrong] == ["/poll"] * 2


def test_callers_and_the_operator_are_told_when_jobs_fill_the_storage(redis, monkeypatch):
    for module in (health, ledger_module):
        monkeypatch.setattr(module, "limits", lambda: Limits(stored_bytes=25_000))
    client = client_of(redis)
    submit(client)
    assert "FIELDLIFE_MAX_STORED_BYTES" not in client.get("/health/ready").json["detail"]
    submit(client)
    assert "FIELDLIFE_MAX_STORED_BYTES" in client.get("/health/ready").json["detail"]
    assert "DELETE /v1/jobs/{id}" in client.post("/v1/fits", json=FIT, headers=ASYNC).json["detail"]
