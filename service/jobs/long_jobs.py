"""The limit on the workers that one tenant may hold with long jobs.

A worker that takes a long task from a tenant at its limit parks the task, and goes on to the next in the queue. So the
tenant's short jobs pass it too. Parked tasks return to the front of their queue, oldest first, as the others end.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from service.jobs import keys
from service.jobs.keys import live_workers, parked_key, queue_of
from service.jobs.ledger import Change, Ledger, parse_task
from service.jobs.record import ALL_BUT_ONE, TASK


def must_wait(change: Change, task_id: str) -> bool:
    """Whether the owner's long tasks that are running, or were parked before this one, fill its limit."""
    job, redis = change.job, change.ledger.redis
    if not (most := job.number("most_running")):
        return False
    if most == ALL_BUT_ONE:
        most = max(1, len(live_workers(redis)) - 1)
    with redis.pipeline(transaction=False) as reads:
        reads.hgetall(keys.LONG)
        reads.zrange(keys.HELD, 0, -1)
        reads.zrank(parked_key(job.owner), task_id)
        reads.zcard(parked_key(job.owner))
        owners, held, place, parked = reads.execute()
    running = sum(owners.get(task) == job.owner.encode() for task in held)
    return bool(running + (parked if place is None else place) >= most)


def park(change: Change, task_id: str) -> None:
    _queue(change, task_id).remove(task_id, change.writes)  # in case a sweep has put it back meanwhile
    change.writes.zadd(parked_key(change.job.owner), {task_id: change.now}, nx=True)
    change.set({TASK + task_id: ""})  # which makes a rival change to this job start again


def unpark(ledger: Ledger, owners: Sequence[str]) -> None:
    """Queue each owner's oldest parked task, if it may now run. It keeps its place among the parked until it does."""
    with ledger.redis.pipeline(transaction=False) as reads:
        for owner in owners:
            reads.zrange(parked_key(owner), 0, 0)
        oldest = reads.execute()
    for owner, tasks in zip(owners, oldest, strict=True):
        for task_id in map(bytes.decode, tasks):
            ledger.change(parse_task(task_id)[0], partial(_unpark, owner=owner, task_id=task_id))


def _unpark(change: Change, owner: str, task_id: str) -> None:
    if change.job.tasks.get(task_id) != "":
        change.writes.zrem(parked_key(owner), task_id)
    elif not must_wait(change, task_id):
        queue = _queue(change, task_id)
        queue.remove(task_id, change.writes)
        queue.push_job_id(task_id, change.writes, at_front=True)


def _queue(change: Change, task_id: str) -> Any:
    return queue_of(change.ledger.redis, change.job.owner, ranges=task_id != change.job.id)
