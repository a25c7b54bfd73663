"""Mending what a dead process, an eviction or rq's own tools left, and removing the jobs that have expired."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from rq.job import JobStatus

from service import logs
from service.jobs import callbacks, keys, migration
from service.jobs.keys import job_key, queue_of
from service.jobs.ledger import Change, Ledger, lost, parse_task
from service.jobs.overfill import OverfillingRedis
from service.jobs.record import FORMAT_VERSION

SWEEP_SECONDS = 0.9
# After a gap this long between sweeps, no lease ends for the grace: time for a holder to give up on its old
# connection and renew.
GAP_SECONDS, GRACE_SECONDS = 4, 5
# Each sweep checks this many accounts for a record, and this many unfinished jobs in full.
AUDITED, SAMPLED = 1_000, 3
BUSY_SECONDS = 0.3  # for work that the next round can go on with


def sweep(ledger: Ledger) -> None:
    """Every worker calls this each second, and one of them does it."""
    timing = {"every": SWEEP_SECONDS, "gap": GAP_SECONDS, "grace": GRACE_SECONDS}
    leases_count = ledger.script("begin_sweep", {"sweeps": keys.SWEEPS}, None, **timing)
    if leases_count is None:
        return
    redis: Any = ledger.redis
    suspects = redis.zrange(keys.HELD, 0, -1) + redis.zrandmember(keys.UNFINISHED, SAMPLED) + _out_of_line(ledger)
    for task_id in _while_there_is_time(dict.fromkeys(suspects), seconds=1):
        repair(ledger, task_id.decode(), bool(leases_count))
    tidy(ledger)


def tidy(ledger: Ledger) -> None:
    """Adopt old jobs, delete expired ones and check the accounts. The API does this too, as there may be no worker."""
    redis: Any = ledger.redis
    for job_id in _while_there_is_time(migration.jobs_left(ledger)):
        migration.adopt(ledger, job_id)
    for entry in _while_there_is_time(redis.zrangebyscore(keys.RETAINED, "-inf", ledger.now(), 0, AUDITED)):
        ledger.forget(*entry.decode().split())
    accounts = redis.hrandfield(keys.ACCOUNTS, AUDITED)
    charged = [name.decode().removeprefix("job:") for name in accounts if name.startswith(b"job:")]
    if charged and redis.exists(*map(job_key, charged)) < len(charged):
        with redis.pipeline(transaction=False) as pipeline:
            for job_id in charged:
                pipeline.exists(job_key(job_id))
            missing = [job_id for job_id, found in zip(charged, pipeline.execute(), strict=True) if not found]
        for name in _while_there_is_time(missing):
            if name.endswith(callbacks.ACCOUNT):
                ledger.script("discharge", {"accounts": keys.ACCOUNTS}, id=name)
            else:
                repair(ledger, name)


def repair(ledger: Ledger, task_id: str, leases_count: bool = False) -> None:
    """Bring a task, its job's record and rq into agreement."""
    job_id = parse_task(task_id)[0]
    if event := ledger.change(job_id, partial(_repair, task_id=task_id, leases_count=leases_count)):
        logs.warning(event, job_id=job_id)


def _repair(change: Change, task_id: str, leases_count: bool) -> str | None:
    job, redis = change.job, change.ledger.redis
    if task_id not in job.tasks:
        change.writes.zrem(keys.WAITING, task_id)
        change.writes.zrem(keys.HELD, task_id)
        change.writes.hdel(keys.LONG, task_id)
        if task_id != job.id and (stray := change.fetch(task_id)):
            stray.delete(change.writes)
    if not job.fields:
        account: Any = redis.hget(keys.ACCOUNTS, f"job:{job.id}")
        change.forget(account.split()[0].decode() if account else "")
        callbacks.schedule_lost(change, lost("record"))
        return "job_lost" if account and account.endswith(b" 1") else None
    if job.number("format_version") > FORMAT_VERSION or migration.is_due(job):
        return None
    if job.ended:  # as after `rq requeue`
        change.retain_again()
        return None
    for known in {job.id, task_id} & {job.id, *job.tasks}:
        task = change.fetch(known)
        if task is None or task.get_status(refresh=False) == JobStatus.CANCELED:
            change.end(None if task else lost("place in the queue"))
            return "job_cancelled_in_rq" if task else "job_lost"
    holder = job.tasks.get(task_id)
    if holder:
        deadline: Any = redis.zscore(keys.HELD, task_id)
        if leases_count and (deadline or 0) < change.now:
            change.take_back(task_id, "its worker stopped answering", 1)
            return "job_recovered"
    elif holder == "" and not _is_in_line(change, task_id):
        # A worker took it, and died or has yet to claim it. If it claims it after all, that undoes this.
        change.enqueue(change.take_out(task_id), at_front=True)
    for other, held in job.tasks.items():
        if other != task_id:  # in case these sets were lost
            change.writes.zadd(keys.HELD if held else keys.WAITING, {other: change.now}, nx=True)
    return None


def _is_in_line(change: Change, task_id: str) -> bool:
    job, redis = change.job, change.ledger.redis
    if queue_of(redis, job.owner, task_id != job.id).get_job_position(task_id) is not None:
        return True
    return redis.zscore(keys.parked_key(job.owner), task_id) is not None


def _out_of_line(ledger: Ledger) -> list[bytes]:
    """The tasks that should be in rq's queues, or parked, and are not."""
    queues = keys.queues(ledger.redis)
    parked = [keys.parked_key(owner) for owner in keys.owners_of(queues)]
    # Redis 6.2 refuses even a transaction of reads when it is full.
    with OverfillingRedis(connection_pool=ledger.redis.connection_pool).pipeline() as pipeline:
        for queue in queues:
            pipeline.llen(queue.key)
        for key in parked:
            pipeline.zcard(key)
        pipeline.zcard(keys.WAITING)
        *lengths, expected = pipeline.execute()
        if sum(lengths) == expected:
            return []
        for queue in queues:
            pipeline.lrange(queue.key, 0, -1)
        for key in parked:
            pipeline.zrange(key, 0, -1)
        pipeline.zrange(keys.WAITING, 0, -1, desc=True)
        *lines, waiting = pipeline.execute()
    in_line = set().union(*lines)
    return [task_id for task_id in waiting if task_id not in in_line]


def _while_there_is_time(entries: Iterable[Any], seconds: float = BUSY_SECONDS) -> Iterable[Any]:
    deadline = time.monotonic() + seconds
    for count, entry in enumerate(entries):
        if count and time.monotonic() > deadline:
            return
        yield entry
