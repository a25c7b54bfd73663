"""The queue's rules, one step at a time, on a real Redis."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rq import Queue
from rq.job import Job as RqJob
from rq.serializers import JSONSerializer

from service.api.app import create_app
from service.jobs import keys, upkeep
from service.jobs import ledger as ledger_module
from service.jobs import store as store_module
from service.jobs.leases import Lease, Lost
from service.jobs.store import Idempotency, JobStore, Order
from service.limits import Limits
from service.operations import problems as problems_module
from service.operations.problems import Problem
from service.pipeline.messages import Outcome, Part, Submission
from service.pipeline.reading import read
from service.settings import Settings
from service.tenants import ANONYMOUS, Tenant
from tests.harness import ASYNC, FIT, eventually
from workers.task import perform

REQUEST = Submission("/v1/fits", b"0123456789", None, {})
ANSWER = Outcome(200, b'{"a":1}')
A, B = Tenant("a"), Tenant("b")
LASTING_KEYS = {b"fieldlife:totals", b"fieldlife:sweeps", b"rq:queues"}


@pytest.fixture
def limit(monkeypatch):
    def change(**chosen):
        for module in (store_module, ledger_module, problems_module):
            monkeypatch.setattr(module, "limits", lambda: Limits(**chosen))

    return change


def pop(ledger):
    found = Queue.dequeue_any(keys.queues(ledger.redis), None, ledger.redis, serializer=JSONSerializer)
    return found and found[0].id


def claim(ledger, worker="one"):
    task_id = pop(ledger)
    return task_id and Lease.claim(ledger, task_id, worker, attempts=4)


def sweep(ledger, since_last=1):
    now = ledger.now()
    ledger.redis.hset(keys.SWEEPS, mapping={"last": now - since_last, "resumed": 0})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(upkeep, "GAP_SECONDS", 100)  # which a stalled test must not make
        upkeep.sweep(ledger)


def expire(lease, since_last=1):
    lease.ledger.redis.zadd(keys.HELD, {lease.task_id: 0})
    sweep(lease.ledger, since_last)


def in_rq(ledger, job):
    return RqJob.fetch(job, ledger.redis, JSONSerializer)


def places(ledger, owner="a"):
    """Where rq has the owner's jobs."""
    queue = keys.queue_of(ledger.redis, owner)
    names = "started", "deferred", "finished", "failed", "canceled"
    found = {name: getattr(queue, f"{name}_job_registry").get_job_ids(cleanup=False) for name in names}
    return {name: ids for name, ids in (found | {"queued": queue.job_ids}).items() if ids}


def refusal(action, *arguments):
    with pytest.raises(Problem) as caught:
        action(*arguments)
    return caught.value.status, caught.value.code


def test_a_job_is_the_rq_job_of_the_same_id_all_its_life(store, ledger):
    job = store.submit(Order(A, REQUEST))
    assert places(ledger) == {"queued": [job]}
    lease = claim(ledger)
    assert (places(ledger), in_rq(ledger, job).retries_left) == ({"started": [job]}, 3)
    lease.release("died", 1)
    assert (places(ledger), in_rq(ledger, job).number_of_retries) == ({"queued": [job]}, 1)
    claim(ledger).finish(ANSWER)
    assert (places(ledger), in_rq(ledger, job).is_finished) == ({"finished": [job]}, True)
    failed, cancelled = (store.submit(Order(A, REQUEST)) for _ in range(2))
    claim(ledger).finish(Outcome(422, b"{}"))
    store.cancel(store.read(cancelled, A))
    assert places(ledger) == {"finished": [job], "failed": [failed], "canceled": [cancelled]}
    for ended in (job, failed, cancelled):
        store.delete(store.read(ended, A))
    assert set(ledger.redis.keys()) <= LASTING_KEYS


def test_only_the_present_holder_can_finish(store, ledger):
    job = store.submit(Order(A, REQUEST))
    first = claim(ledger)
    expire(first)
    second = claim(ledger)
    assert (second.job.id, second.losses) == (job, 1)
    assert not first.renew()
    assert not first.finish(Outcome(200, b"{}"))
    assert second.finish(ANSWER)
    assert not second.finish(Outcome(200, b"{}"))
    assert store.read(job, A).result_start == ANSWER.body
    assert store.census().total("succeeded") == 1


def test_no_lease_ends_straight_after_a_gap_in_the_sweeps(store, ledger):
    store.submit(Order(A, REQUEST))
    lease = claim(ledger)
    expire(lease, since_last=1_000)
    assert lease.renew()


def test_a_claim_can_be_repeated_by_its_worker_alone(store, ledger):
    job = store.submit(Order(A, REQUEST))
    assert claim(ledger).holder == Lease.claim(ledger, job, "one", 4).holder
    assert Lease.claim(ledger, job, "two", 4) is None


def test_a_job_popped_by_a_worker_that_then_died_is_first_again_at_no_cost(store, ledger):
    jobs = [store.submit(Order(A, REQUEST)) for _ in range(3)]
    assert [pop(ledger), pop(ledger)] == jobs[:2]
    sweep(ledger)
    sweep(ledger)
    assert sorted(places(ledger)["queued"][:2]) == sorted(jobs[:2])
    assert Lease.claim(ledger, jobs[0], "only slow", 4).losses == 0
    assert places(ledger) == {"started": jobs[:1], "queued": jobs[1:]}


def test_a_cancelled_job_stays_cancelled(store, ledger):
    job = store.submit(Order(A, REQUEST))
    lease = claim(ledger)
    for _ in range(2):
        store.cancel(store.read(job, A))
    assert not lease.finish(ANSWER)
    assert not lease.release("died", 1)
    assert claim(ledger) is None
    assert (store.read(job, A).status, store.census().total("cancelled")) == ("cancelled", 1)


@pytest.mark.parametrize("running", [False, True])
@pytest.mark.parametrize(("action", "status"), [("cancel", "cancelled"), ("delete", "failed")])
def test_what_is_done_with_rqs_own_tools_reaches_the_caller(store, ledger, running, action, status):
    job = store.submit(Order(A, REQUEST))
    lease = running and claim(ledger)
    getattr(in_rq(ledger, job), action)()
    sweep(ledger)
    assert (store.read(job, A).status, store.census().unfinished_jobs) == (status, 0)
    assert not (lease and lease.renew())


def test_a_failed_job_that_rq_requeues_stays_failed(store, ledger):
    job = store.submit(Order(A, REQUEST))
    claim(ledger).finish(Outcome(422, b"{}"))
    in_rq(ledger, job).requeue()
    assert claim(ledger) is None
    upkeep.repair(ledger, job)
    assert places(ledger) == {"failed": [job]}


@settings(max_examples=15)
@given(st.integers(1, 20), st.lists(st.sampled_from(["die", "drain", "popped", 1, 2, 5]), max_size=20))
def test_every_item_is_answered_once_and_in_order(store, ledger, count, fates):
    items = [b"%d" % index for index in range(count)]
    job = store.submit(Order(A, REQUEST))
    claim(ledger).split(items)
    assert places(ledger) == {"deferred": [job]}
    fates = iter(fates)
    while (lease := claim(ledger)).start < lease.stop:
        fate = next(fates, count)
        if fate == "die":
            expire(lease)
        elif fate in ("drain", "popped"):
            lease.release("shut down", 0)
            if fate == "popped":
                pop(ledger)
                sweep(ledger)
        else:
            done = lease.items()[:fate]
            lease.finish_part(Part(b",".join(done), len(done), 0), 0)
    assert b",".join(lease.parts()) == b",".join(items)
    lease.finish(ANSWER)
    store.delete(store.read(job, A))
    assert set(ledger.redis.keys()) <= LASTING_KEYS


def test_deaths_are_laid_on_the_one_item_that_causes_them(store, ledger):
    store.submit(Order(A, REQUEST))
    claim(ledger).split([b"good"] * 41 + [b"fatal"] + [b"good"] * 22)
    blamed = []
    while (lease := claim(ledger)).start < lease.stop:
        if b"fatal" in lease.items() and lease.losses < 2:
            lease.release("died", 1)
            continue
        blamed += lease.items() if lease.losses else []
        lease.finish_part(Part(b"", lease.stop - lease.start, 0), 0)
    assert blamed == [b"fatal"]


def test_a_small_batch_passes_a_large_one(store, ledger):
    store.submit(Order(A, REQUEST))
    claim(ledger).split([b"item"] * 1_000)
    for _ in range(10):
        claim(ledger).finish_part(Part(b"", 1, 0), 0)
    small = store.submit(Order(A, REQUEST))
    claim(ledger).split([b"item"])
    assert small in [claim(ledger).job.id for _ in range(3)]


def test_answers_that_redis_lost_are_not_gathered_as_if_whole(store, ledger):
    job = store.submit(Order(A, REQUEST))
    claim(ledger).split([b"0", b"1"])
    claim(ledger).finish_part(Part(b"0", 1, 0), 0)
    ledger.redis.delete(keys.job_key(job, "parts"))
    claim(ledger).finish_part(Part(b"1", 1, 0), 0)
    with pytest.raises(Lost):
        claim(ledger).parts()


def test_idempotency_keys_belong_to_their_owner_and_end_with_their_job(store, ledger):
    order = Order(A, REQUEST, idempotency=Idempotency("key", "print"))
    job = store.submit(order)
    assert store.submit(order) == store.remember(A, order.idempotency) == job
    assert refusal(store.submit, Order(A, REQUEST, idempotency=Idempotency("key", "other"))) == (409, "conflict")
    assert (places(ledger), len(ledger.redis.keys("*:job:*"))) == ({"queued": [job]}, 3)
    assert store.submit(Order(B, REQUEST, idempotency=order.idempotency)) != job
    store.cancel(store.read(job, A))
    store.delete(store.read(job, A))
    again = store.submit(order)
    assert again != job
    ledger.redis.delete(keys.job_key(again))
    assert store.submit(order) != again


@pytest.mark.parametrize(
    ("limits", "tenant", "expected"),
    [
        ({"jobs_per_key": 2}, A, (429, "rate_limited")),
        ({"stored_bytes_per_key": 25_000}, A, (429, "rate_limited")),
        ({"jobs": 2, "jobs_per_key": 1}, Tenant(ANONYMOUS), (503, "queue_unavailable")),
        ({"stored_bytes": 25_000}, Tenant(ANONYMOUS), (503, "queue_unavailable")),
    ],
)
def test_queue_limits(store, ledger, limit, limits, tenant, expected):
    limit(**limits)
    jobs = [store.submit(Order(tenant, REQUEST)) for _ in range(2)]
    assert refusal(store.submit, Order(tenant, REQUEST)) == expected
    assert (len(ledger.redis.keys("fieldlife:job:*:body")), places(ledger, tenant.name)) == (2, {"queued": jobs})
    if tenant == A:
        assert store.submit(Order(B, REQUEST))
    store.cancel(store.read(jobs[0], tenant))
    store.delete(store.read(jobs[0], tenant))
    assert store.submit(Order(tenant, REQUEST))


@pytest.mark.parametrize("stage", ["result", "items", "answers"])
def test_nothing_is_stored_past_a_quota(store, ledger, limit, stage):
    limit(stored_bytes_per_key=50_000)
    job, large = store.submit(Order(A, REQUEST)), b"x" * 30_000
    if stage == "result":
        claim(ledger).finish(Outcome(200, 2 * large))
    else:
        claim(ledger).split([large if stage == "items" else b"item"] * 2)
        while lease := claim(ledger):
            lease.finish_part(Part(large, 1, 0), 0)
    ended = store.read(job, A)
    assert (ended.result_status(), b"FIELDLIFE_MAX_STORED_BYTES_PER_KEY" in ended.result_start) == (413, True)
    assert store.census().stored_bytes < 10_000


GROUPED = Submission("/v1/fits", b"part,time\nA,5\nB,-1\nA,9\nC,4\nC,7\n", None, {"group_by": "part"})


@pytest.mark.parametrize("lost", [(), ("items",), ("parsed",), ("body",)])
def test_groups_that_were_stored_with_the_job_or_else_its_body_give_the_answer(store, ledger, lost):
    work = read(GROUPED)
    job = store.submit(Order(A, GROUPED, parsed=work.parsed(), items=work.items))
    for part in lost:
        assert ledger.redis.delete(keys.job_key(job, part))
    while lease := claim(ledger):
        perform(lease)
    assert ledger.redis.get(keys.job_key(job, "result")) == work.run()
    assert not ledger.redis.exists(keys.job_key(job, "items"))


def test_groups_count_towards_a_quota_and_are_left_out_if_they_do_not_fit(store, ledger, limit):
    limit(stored_bytes_per_key=500_000)
    jobs = [store.submit(Order(A, GROUPED, items=[b"x" * 150_000] * 2)) for _ in range(2)]
    assert ledger.redis.keys(keys.job_key("*", "items")) == [keys.job_key(jobs[0], "items").encode()]
    assert 300_000 < store.census().stored_bytes < 500_000


def test_ended_jobs_count_for_the_memory_that_they_take(store, ledger):
    store.cancel(store.read(store.submit(Order(A, REQUEST)), A))
    taken = sum(ledger.redis.memory_usage(key) for key in ledger.redis.keys("*:job:*"))
    assert 0 < taken <= store.census().stored_bytes


def test_only_the_latest_keys_of_inline_work_are_kept_and_all_those_of_jobs(store, ledger, monkeypatch):
    monkeypatch.setattr(store_module, "MOST_INLINE_KEYS", 2)
    monkeypatch.setattr(store, "_optional", ledger)  # which outwaits a loaded machine
    queued = Idempotency("queued", "print")
    store.remember(A, queued)
    job = store.submit(Order(A, REQUEST, idempotency=queued))
    for key in "wxyz":
        store.remember(A, Idempotency(key, "print"))
    assert {key.split(b":")[-1] for key in ledger.redis.keys("fieldlife:once:*")} == {b"queued", b"y", b"z"}
    assert store.remember(A, queued) == job


def test_a_job_expires_only_after_it_ends_and_leaves_nothing(redis, ledger):
    store = JobStore(Settings(redis_url=redis.url, result_ttl_seconds=1))
    job = store.submit(Order(A, REQUEST, idempotency=Idempotency("key", "print")))
    assert {ledger.redis.ttl(key) for key in ledger.redis.keys("*")} == {-1}
    store.cancel(store.read(job, A))
    eventually(lambda: sweep(ledger) or set(ledger.redis.keys()) <= LASTING_KEYS)
    assert refusal(store.read, job, A) == (404, "not_found")


def test_allowance_is_granted_once(store):
    assert [store.allowance("a", 4, 10)[0] for _ in range(4)] == [4, 4, 2, 0]
    granted, seconds = store.allowance("b", 4, 10)
    assert granted == 4
    assert 0 < seconds <= 60


def test_a_full_redis_is_not_ready_accepts_nothing_and_lets_jobs_be_deleted(redis):
    client = create_app(Settings(redis_url=redis.url)).test_client()
    job = client.post("/v1/fits", json=FIT, headers=ASYNC | {"Idempotency-Key": "k"}).headers["Location"]
    client.delete(job)
    redis.client.config_set("maxmemory", 1)
    try:
        replies = client.get("/health/ready"), client.post("/v1/fits", json=FIT, headers=ASYNC)
        assert client.delete(job).status_code == 204
    finally:
        redis.client.config_set("maxmemory", 0)
    assert [(reply.status_code, "out of memory" in reply.json["detail"]) for reply in replies] == [(503, True)] * 2
    assert set(redis.client.keys()) <= LASTING_KEYS


@pytest.mark.parametrize("name", ["stored_bytes", "stored_bytes_per_key"])
def test_a_job_that_an_empty_queue_has_no_room_for_is_refused_for_good(store, limit, name):
    limit(**{name: 50_000})
    assert refusal(store.submit, Order(A, REQUEST._replace(body=b" " * 50_000))) == (413, "too_large")
    assert refusal(store.submit, Order(A, Submission("/v1/batches", b" " * 25_000, None, {}))) == (413, "too_large")
    assert store.submit(Order(A, REQUEST._replace(body=b" " * 25_000)))


def test_a_task_with_no_memory_to_fetch_its_items_is_refused(store, ledger):
    job = store.submit(Order(A, REQUEST))
    claim(ledger).split([b"item"])

    class ShortOfMemory(Lease):
        def items(self):
            raise MemoryError

    perform(ShortOfMemory(**vars(claim(ledger))))
    assert store.read(job, A).result_status() == 413
