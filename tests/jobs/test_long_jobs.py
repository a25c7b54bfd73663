"""The limit on the workers that a tenant holds with long jobs, one step at a time, on a real Redis."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.api.app import create_app
from service.jobs import keys, long_jobs
from service.jobs import store as store_module
from service.jobs.leases import Lease
from service.jobs.store import Order
from service.limits import Limits
from service.pipeline.messages import Part
from service.settings import Settings
from tests.harness import ASYNC, ENDLESS, FIT, batch_of
from tests.jobs.test_queue import ANSWER, LASTING_KEYS, REQUEST, A, expire, pop, sweep

LONG = Order(A, REQUEST, is_long=True)


@pytest.fixture
def store(store, monkeypatch):
    monkeypatch.setattr(store_module, "limits", lambda: Limits(running_per_key=2))
    return store


def take_all(ledger):
    """What any number of idle workers would take."""
    leases = []
    while long_jobs.unpark(ledger, ["a"]) or (task_id := pop(ledger)):
        leases += filter(None, [Lease.claim(ledger, task_id, "worker", 4)])
    return leases


def test_long_jobs_keep_their_order_and_short_ones_pass(store, ledger):
    jobs, short = [store.submit(LONG) for _ in range(4)], store.submit(Order(A, REQUEST))
    first, second, passing = take_all(ledger)
    assert [lease.job.id for lease in (first, second, passing)] == [*jobs[:2], short]
    sweep(ledger)
    assert pop(ledger) is None
    first.finish(ANSWER)
    latest = store.submit(LONG)
    assert Lease.claim(ledger, pop(ledger), "a worker that was already waiting", 4) is None
    (third,) = take_all(ledger)
    expire(second)
    assert [lease.job.id for lease in (third, *take_all(ledger))] == [jobs[2], jobs[1]]
    ledger.redis.delete(keys.job_key(jobs[3]))
    third.finish(ANSWER)
    assert [lease.job.id for lease in take_all(ledger) + take_all(ledger)] == [latest]


@settings(max_examples=15)
@given(st.lists(st.sampled_from(["finish", "split", "die", "cancel", "forget", "fill"]), max_size=12))
def test_the_limit_is_always_used_and_never_passed(store, ledger, fates):
    jobs, held, fates = [store.submit(LONG) for _ in range(5)], [], iter(fates)
    while held := [lease for lease in held if lease.renew()] + take_all(ledger):
        assert len(held) == min(2, len(held) + ledger.redis.zcard(keys.WAITING))
        lease, fate = held[0], next(fates, "finish")
        if fate == "die":
            expire(lease)
        elif fate == "cancel":
            store.cancel(store.read(lease.job.id, A))
        elif fate == "forget":
            ledger.redis.delete(keys.parked_key("a"))
            sweep(ledger)
        elif fate == "fill":
            ledger.redis.config_set("maxmemory", 1)
            try:
                lease.release("shut down", 0)
                held += take_all(ledger)
            finally:
                ledger.redis.config_set("maxmemory", 0)
        elif lease.start < lease.stop:
            lease.finish_part(Part(b"", 1, 0), 0)
        elif fate == "split" and not lease.job.is_split:
            lease.split([b"item"] * 3)
        else:
            lease.finish(ANSWER)
    for job in jobs:
        assert store.read(job, A).ended
        store.delete(store.read(job, A))
    assert set(ledger.redis.keys()) <= LASTING_KEYS


@pytest.mark.parametrize(
    ("tenants", "path", "body", "is_limited"),
    [
        ("ab", "/v1/fits", ENDLESS, True),
        ("ab", "/v1/batches", batch_of(FIT, ENDLESS, *[FIT] * 46), True),  # the sample that is costed misses it
        ("ab", "/v1/fits", FIT, False),
        ("a", "/v1/fits", ENDLESS, False),
    ],
)
def test_by_default_only_long_work_is_limited_and_only_among_several_tenants(redis, tenants, path, body, is_limited):
    client = create_app(Settings(redis_url=redis.url, api_keys=tuple(tenants))).test_client()
    job = client.post(path, json=body, headers=ASYNC | {"X-API-Key": "a"}).json["id"]
    assert redis.client.hexists(keys.job_key(job), "most_running") == is_limited
