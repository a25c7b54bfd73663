"""Computations that are shared in rounds, one task at a time, on a real Redis."""

import orjson
import pytest

from service.jobs import keys
from service.jobs.ledger import quotas_of
from service.jobs.store import Order
from service.operations.plants.examples import EXAMPLES
from service.operations.problems import Problem
from service.pipeline import packing, shares
from service.pipeline.messages import Submission, attempt
from service.pipeline.reading import read
from service.reliability.plants import shares as plant_shares
from service.reliability.warranty.reserves import tasks
from tests.jobs.test_queue import A, claim, limit  # noqa: F401
from tests.operations.plants.plants import PATH as PLANTS
from tests.operations.warranty.reserves.catalogues import catalogue
from tests.operations.warranty.reserves.fleets import PATH, joined, steady
from workers import task
from workers.task import perform, reason_to_give_up, refuse


def submission(path, body):
    return Submission(path, orjson.dumps(body), "application/json", {})


def reserve(**last):
    bodies = (steady(name, **{"months": 8, "cover": 6} | (last if name == "E" else {})) for name in "ABCDE")
    return submission(PATH, joined(*bodies))


RESERVE = reserve()
PLANT = submission(PLANTS, {**next(iter(EXAMPLES.values())), "replications": 70})
EITHER = pytest.mark.parametrize("request_", [RESERVE, PLANT], ids=["reserve", "plant"])
DIED = Problem(500, "job_failed", "Its process died on every try.")


@pytest.fixture(autouse=True)
def _small_shares(monkeypatch):
    monkeypatch.setattr(shares, "LEAST_SECONDS", 0)
    monkeypatch.setattr(tasks, "RANGE_SIZE", 2)
    monkeypatch.setattr(plant_shares, "WIDEST_BATCH", 20)
    monkeypatch.setattr(plant_shares, "SHARE_SECONDS", 1e-9)
    monkeypatch.setattr(task, "SLICE_SECONDS", 0)


@pytest.fixture
def queued(store, ledger):
    """Runs a request to its end, and gives its status and body. The two functions stand in for the workers."""

    def run(request, on_range=perform, on_job=perform):
        job = store.submit(Order(A, request))
        while lease := claim(ledger):
            (on_range if lease.start < lease.stop else on_job)(lease)
        assert not ledger.redis.exists(keys.job_key(job, "items"), keys.job_key(job, "parts"))
        return store.read(job, A).result_status(), ledger.redis.get(keys.job_key(job, "result"))

    return run


def alone(request):
    return attempt(read(request).run)


def test_a_shared_catalogue_gives_the_same_bytes_and_its_progress_only_rises(queued):
    request, seen = submission(PATH, catalogue()), []
    status, result = queued(request, lambda lease: seen.append(lease.job.listed().progress) or perform(lease))
    assert (status, result) == alone(request)
    codes = {warning["code"] for warning in orjson.loads(result)["warnings"]}
    assert codes >= {"borrowed_rate", "borrowed_cost", "claims_stop_at_earlier_cover", "backtest_skipped"}
    assert seen == sorted(seen) and len(set(seen)) > 50 and seen[-1] > 0.9


def test_each_product_is_prepared_once_and_only_within_a_range(queued, monkeypatch):
    fitted, fit = [], tasks.fit_part_mix
    monkeypatch.setattr(
        tasks, "fit_part_mix", lambda history, *more: fitted.append(history.product) or fit(history, *more)
    )

    def lead(lease):
        before = len(fitted)
        perform(lease)
        assert len(fitted) == before

    assert queued(RESERVE, on_job=lead)[0] == 200
    assert sorted(fitted) == list("ABCDE")


def test_a_refusal_in_a_share_is_the_one_that_one_worker_gives(queued):
    request = reserve(units=1, rate=500)
    assert queued(request) == alone(request)
    assert alone(request).status == 422


@EITHER
def test_a_share_that_is_given_up_in_every_round_is_worked_out_between_them(queued, request_):
    assert queued(request_, lambda lease: perform(lease) if lease.start else refuse(lease, DIED)) == alone(request_)


@EITHER
def test_a_task_that_loses_its_lease_changes_nothing_however_late_it_ends(queued, request_):
    lost, tried = [], set()

    def lose_first(lease):
        if (key := (lease.task_id, lease.job.fields.get("round_end"))) not in tried:
            tried.add(key)
            lost.append(lease)
            assert lease.release("its worker was killed", 0)
        else:
            for late in lost[-4:]:
                perform(late)
            perform(lease)

    assert queued(request_, lose_first, lose_first) == alone(request_)


@EITHER
@pytest.mark.parametrize("whose", ["ranges", "job"])
def test_another_versions_work_is_never_used(queued, monkeypatch, request_, whose):
    def as_another_version(lease):
        with monkeypatch.context() as patch:
            if whose == "ranges" or not lease.job.is_split:
                patch.setattr(packing, "_EXACT", b"exact 99.0\0")
            perform(lease)

    assert queued(request_, **{"on_range" if whose == "ranges" else "on_job": as_another_version}) == alone(request_)


def test_the_time_limit_holds_for_all_the_rounds_together(queued, ledger):
    def spend(lease):
        if problem := reason_to_give_up(lease, attempts=4):
            return refuse(lease, problem)
        perform(lease)
        return ledger.redis.hincrbyfloat(keys.job_key(lease.job.id), "spent", 800)  # A round has three ranges.

    status, result = queued(RESERVE, spend)
    assert (status, b"FIELDLIFE_MAX_JOB_SECONDS" in result) == (413, True)


def test_a_job_that_is_cancelled_in_a_later_round_leaves_nothing(store, ledger):
    job = store.submit(Order(A, RESERVE))
    while not (lease := claim(ledger)).job.number("round_start"):
        perform(lease)
    store.cancel(store.read(job, A))
    perform(lease)
    assert (store.read(job, A).status, claim(ledger)) == ("cancelled", None)
    assert not ledger.redis.exists(keys.job_key(job, "items"), keys.job_key(job, "parts"))


def test_what_the_shares_hold_counts_against_the_quota(queued, ledger):
    sizes = []

    def measure(lease):
        sizes.append(sum(map(len, ledger.redis.lrange(keys.job_key(lease.job.id, "items"), 0, -1))))
        assert lease.job.number("working_bytes") == sizes[-1]
        perform(lease)

    assert queued(RESERVE, measure)[0] == 200
    assert max(sizes) > 2 * sizes[0]


@pytest.mark.parametrize("full_at", [0, 1, 6], ids=["when it is dealt", "in the first range", "in a later round"])
def test_a_reserve_whose_shares_have_no_room_is_done_by_one_worker(queued, ledger, full_at):
    progress = []

    def short_of_room(lease):
        record, quotas = keys.job_key(lease.job.id), quotas_of(lease.job.owner)
        room = {"stored_bytes": 1} if len(progress) == full_at else {}
        ledger.redis.hset(record, "quotas", orjson.dumps(quotas | room))
        progress.append(lease.job.listed().progress)
        perform(lease)

    assert queued(RESERVE, short_of_room, short_of_room) == alone(RESERVE)
    assert len(progress) == full_at + 2 and progress == sorted(progress)
    assert not ledger.redis.exists(keys.WAITING, keys.HELD)


def test_the_limit_on_a_result_does_not_hold_for_a_rounds_answers(store, ledger, limit):  # noqa: F811
    store.submit(Order(A, RESERVE))
    while not (lease := claim(ledger)).job.number("result_bytes"):
        perform(lease)
    limit(result_bytes=1)
    assert lease.start < lease.stop and reason_to_give_up(lease, attempts=4) is None


def test_the_work_between_the_rounds_has_all_its_tries_each_time(queued):
    losses, tried = [], set()

    def die_once(lease):
        losses.append(lease.losses)
        if (key := lease.job.fields.get("round_end")) in tried:
            return perform(lease)
        tried.add(key)
        return lease.release("its process was killed", 1)

    assert queued(RESERVE, on_job=die_once) == alone(RESERVE)
    assert len(tried) > 3 and losses == [0, 1] * len(tried)


def test_the_work_between_the_rounds_counts_against_the_time_limit(store, ledger):
    job = store.submit(Order(A, RESERVE))
    claim(ledger).begin_round(shares.start(read(RESERVE)), seconds=3_601)
    assert "FIELDLIFE_MAX_JOB_SECONDS" in reason_to_give_up(claim(ledger), attempts=4).detail
    assert store.read(job, A).status == "running"


def test_shares_that_redis_has_lost_fail_the_job_with_that_reason(queued, ledger):
    def lose(lease):
        ledger.redis.delete(keys.job_key(lease.job.id, "items"))
        perform(lease)

    status, result = queued(RESERVE, lose)
    assert (status, b"gone from Redis" in result) == (500, True)
