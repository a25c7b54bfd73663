"""Every change to a job, each as one transaction over rq's job and the record beside it.

rq's worker makes such a change in several commands, so it can lose a job by dying between two, and can finish one
twice. Here rq's own methods write into a transaction that fails, and is made again, if the record changed meanwhile.
"""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any, TypeVar

import orjson
from redis import WatchError
from redis.client import Pipeline
from redis.exceptions import OutOfMemoryError
from rq.exceptions import InvalidJobOperation, NoSuchJobError
from rq.job import Job as RqJob
from rq.job import JobStatus
from rq.serializers import JSONSerializer

from service.jobs import callbacks, keys
from service.jobs.connection import connect
from service.jobs.keys import job_key, queue_of
from service.jobs.overfill import SCRIPTS, commands_of, overfill
from service.jobs.record import TASK, Job
from service.limits import limits
from service.operations.problems import Problem
from service.pipeline.messages import Outcome
from service.tenants import ANONYMOUS

# What Redis spends on a job besides its request and result. Without it, cancelled jobs would be free.
RECORD_BYTES = 8_000
SMALL_RESULT_BYTES = 4_000  # every accepted job has room for this much
HOW_TO_MAKE_ROOM = (
    "A finished job takes room until it expires, even if its result came as the answer to the POST. "
    "List your jobs with `GET /v1/jobs`, and delete those that you have read with `DELETE /v1/jobs/{id}`."
)

T = TypeVar("T")
_KEPT_PARTS, _WORKING_PARTS = ("", "body", "result", "ended"), ("parsed", "items", "parts")
_ENDED_IN_RQ = {"succeeded": JobStatus.FINISHED, "failed": JobStatus.FAILED, "cancelled": JobStatus.CANCELED}


def range_id(job_id: str, start: int, stop: int) -> str:
    return f"{job_id}-{start}-{stop}"


def parse_task(task_id: str) -> tuple[str, int, int]:
    """Return a task's job and its items [start, stop). The empty range stands for the job itself."""
    job_id, start, stop = task_id.split("-") if "-" in task_id else (task_id, "0", "0")
    return job_id, int(start), int(stop)


def quotas_of(owner: str) -> dict[str, int]:
    names = ["jobs", "stored_bytes"] + ([] if owner == ANONYMOUS else ["jobs_per_key", "stored_bytes_per_key"])
    return {name: getattr(limits(), name) for name in names}


def lost(what: str) -> Outcome:
    detail = f"The job's {what} is gone from Redis: it was evicted or deleted there. Send the request again."
    return Outcome.of_problem(Problem(500, "job_failed", detail))


class Ledger:
    def __init__(self, url: str, timeout: float) -> None:
        self.redis = connect(url, timeout)
        self._scripts = self.redis.register_script(SCRIPTS)

    def script(self, step: str, named_keys: Mapping[str, str], within: Pipeline | None = None, **options: Any) -> Any:
        arguments: list[Any] = [step, orjson.dumps(list(named_keys)), orjson.dumps(options)]
        return self._scripts(list(named_keys.values()), arguments, within)

    def now(self) -> float:
        """Return the time by Redis's clock, which every host shares."""
        moment: Any = self.redis.time()
        return float(moment[0] + moment[1] / 1e6)

    def new_task(self, task_id: str, owner: str, path: str, ttl: int) -> RqJob:
        _, start, stop = parse_task(task_id)
        return RqJob.create(
            "workers.task.perform",  # for dashboards: a worker never runs a function that Redis names
            connection=self.redis,
            serializer=JSONSerializer,
            id=task_id,
            origin=queue_of(self.redis, owner, ranges=start < stop).name,
            description=f"{path}, items {start} to {stop - 1}" if start < stop else path,
            timeout=limits().job_seconds,
            result_ttl=ttl,
            failure_ttl=ttl,
        )

    def change(self, job_id: str, step: Callable[["Change"], T], watched: Sequence[str] = (), small: bool = True) -> T:
        """`step` may be called again, after a clash or a lost reply, and must then find what is left to do.

        It is also called again if one of the `watched` hashes changes. A `small` change is made even in a full Redis.
        """

        def attempt(transaction: Pipeline) -> Any:
            stored: Any = transaction.hgetall(job_key(job_id))
            transaction.multi()
            try:
                return step(Change(self, transaction, Job.decode(job_id, stored), self.now()))
            except InvalidJobOperation:  # rq's job was deleted while it was being read
                raise WatchError from None

        try:
            outcome: Any = self.redis.transaction(attempt, job_key(job_id), *watched, value_from_callable=True)
        except OutOfMemoryError:
            if not small:
                raise
            return self._change_when_full(job_id, step, watched)
        return outcome

    def forget(self, job_id: str, owner: str) -> None:
        """Delete a job that has ended."""
        self.change(job_id, lambda change: change.forget(owner))

    def _change_when_full(self, job_id: str, step: Callable[["Change"], T], watched: Sequence[str]) -> T:
        while True:
            stored: Any = {key: self.redis.hgetall(key) for key in (job_key(job_id), *watched)}
            with self.redis.pipeline() as writes, contextlib.suppress(InvalidJobOperation):
                writes.multi()
                outcome = step(Change(self, writes, Job.decode(job_id, stored[job_key(job_id)]), self.now()))
                if overfill(self.redis, commands_of(writes), stored) is not None:
                    return outcome


@dataclass(frozen=True)
class Change:
    """One job as it stood when the transaction began, and the writes that can be added to that transaction."""

    ledger: Ledger
    writes: Pipeline
    job: Job
    now: float

    def fetch(self, task_id: str) -> RqJob | None:
        try:
            return RqJob.fetch(task_id, self.ledger.redis, JSONSerializer)
        except NoSuchJobError:
            return None

    def take_out(self, task_id: str) -> RqJob:
        """Remove a task from wherever it is, and give its rq job to be put somewhere else."""
        self.writes.hdel(job_key(self.job.id), TASK + task_id)
        self.writes.zrem(keys.WAITING, task_id)
        self.writes.zrem(keys.HELD, task_id)
        if "most_running" in self.job.fields:
            self.writes.hdel(keys.LONG, task_id)
            self.writes.zrem(keys.parked_key(self.job.owner), task_id)
        task = self.fetch(task_id)
        if task is None:
            return self.ledger.new_task(task_id, self.job.owner, self.job.path, int(self.job.number("ttl")))
        task.delete(self.writes)
        return task

    def enqueue(self, task: RqJob, at_front: bool = False) -> None:
        task.set_status(JobStatus.QUEUED, self.writes)
        queue = queue_of(self.ledger.redis, self.job.owner, ranges=task.id != self.job.id)
        queue.enqueue_job(task, self.writes, at_front=at_front)
        self.set({TASK + task.id: ""})
        self.writes.zadd(keys.WAITING, {task.id: self.now})
        if at_front and "most_running" in self.job.fields:  # it also goes ahead of its owner's parked tasks
            self.writes.zadd(keys.parked_key(self.job.owner), {task.id: 0})

    def enqueue_ranges(self, start: int, stop: int, count: int, at_front: bool = False) -> None:
        """Queue the items [start, stop), in at most `count` equal ranges."""
        edges = sorted({start + (stop - start) * index // count for index in range(count + 1)})
        for first, last in pairwise(edges):
            self.enqueue(self.take_out(range_id(self.job.id, first, last)), at_front)

    def defer(self) -> None:
        """Set the job itself aside until its ranges have been answered. It then has all its tries again."""
        task = self.take_out(self.job.id)
        task.number_of_retries, task.meta = None, {}
        task.set_status(JobStatus.DEFERRED, self.writes)
        task.save(self.writes)
        queue_of(self.ledger.redis, self.job.owner).deferred_job_registry.add(task, pipeline=self.writes)

    def take_back(self, task_id: str, reason: str, losses: int) -> None:
        """Put a held task first in its queue. `losses` is 0 when the task is not to blame."""
        task, (_, start, stop) = self.take_out(task_id), parse_task(task_id)
        self.writes.hincrby(keys.TOTALS, "retried")
        if losses and stop - start > 1:
            self.enqueue_ranges(start, stop, 2, at_front=True)  # closes in on the item at fault
            return
        if losses:
            task.number_of_retries, task.meta = (task.number_of_retries or 0) + losses, {"reason": reason}
        if not self.job.is_split:
            self.set({"status": "queued", "progress": 0})
        self.enqueue(task, at_front=True)

    def end(self, outcome: Outcome | None) -> None:
        """End the job with this outcome. None cancels it."""
        job_id = self.job.id
        status = "cancelled" if outcome is None else "succeeded" if outcome.status == 200 else "failed"
        self.set({"status": status, "finished_at": self.now})
        if outcome:
            self.set({"http_status": outcome.status})
            self.writes.set(job_key(job_id, "result"), outcome.body)
        self.writes.hincrby(keys.TOTALS, status)
        self.writes.xadd(job_key(job_id, "ended"), {"status": status})
        self._retain(status, self.now, self.job.number("ttl"), len(outcome.body) if outcome else 0)
        if "callback" in self.job.fields:
            ended = Job(job_id, {**self.job.fields, "status": status, "finished_at": str(self.now)})
            callbacks.schedule(self, ended, outcome)

    def retain_again(self) -> None:
        """Put a job that had already ended back among the ended jobs. It keeps the time that it has left."""
        job, milliseconds = self.job, self.ledger.redis.pttl(job_key(self.job.id))
        seconds = milliseconds / 1000 if milliseconds > 0 else job.number("ttl")
        self._retain(job.status, job.number("finished_at"), seconds, self.size_of("result"))

    def _retain(self, status: str, finished_at: float, seconds: float, result_bytes: int) -> None:
        """Keep an ended job, in rq's registry and in the accounts, until it expires."""
        job, expiry = self.job, self.now + seconds
        for task_id in job.tasks.keys() - {job.id}:
            self.take_out(task_id)
        task, ttl = self.take_out(job.id), max(1, round(seconds))
        task.ended_at = datetime.fromtimestamp(finished_at, UTC)
        task.set_status(_ENDED_IN_RQ[status], self.writes)
        task.save(self.writes)
        self._registries(job.owner)[status].add(task, ttl=ttl, pipeline=self.writes)
        self.writes.unlink(*(job_key(job.id, part) for part in _WORKING_PARTS))
        if status == "succeeded":  # plots and reports are drawn from the request too
            result_bytes += self.size_of("body")
        else:
            self.writes.unlink(job_key(job.id, "body"))
        self.charge(result_bytes, unfinished=False)
        self.writes.zrem(keys.UNFINISHED, job.id)
        self.writes.zadd(keys.RETAINED, {f"{job.id} {job.owner}": expiry})
        kept = [task.key, *(job_key(job.id, part) for part in _KEPT_PARTS)]
        for key in kept + ([job.fields["once"]] if "once" in job.fields else []):
            self.writes.pexpireat(key, int(1000 * expiry))

    def forget(self, owner: str) -> None:
        """Remove all that is left of a job that has ended or lost its record."""
        job_id = self.job.id
        if task := self.fetch(job_id):
            task.delete(self.writes)
        for registry in self._registries(owner).values():
            registry.remove(job_id, self.writes)
        self.writes.unlink(*(job_key(job_id, part) for part in (*_KEPT_PARTS, *_WORKING_PARTS)))
        for key in (keys.index_key(owner), keys.UNFINISHED, keys.WAITING, keys.HELD):
            self.writes.zrem(key, job_id)
        self.writes.zrem(keys.RETAINED, f"{job_id} {owner}")
        self.writes.hdel(keys.LONG, job_id)
        self.ledger.script("discharge", {"accounts": keys.ACCOUNTS}, self.writes, id=job_id)
        if once := self.job.fields.get("once"):
            self.ledger.script("forget_key", {"once": once}, self.writes, job=job_id)

    def charge(self, content_bytes: int, unfinished: bool) -> None:
        size = RECORD_BYTES + len(self.job.fields["query"]) + content_bytes
        entry = {"id": self.job.id, "owner": self.job.owner, "bytes": size, "jobs": int(unfinished)}
        self.ledger.script("charge", {"accounts": keys.ACCOUNTS}, self.writes, **entry)

    def set(self, fields: Mapping[Any, Any]) -> None:
        self.writes.hset(job_key(self.job.id), mapping=fields)

    def size_of(self, part: str) -> int:
        return self.ledger.redis.strlen(job_key(self.job.id, part))

    def _registries(self, owner: str) -> dict[str, Any]:
        queue = queue_of(self.ledger.redis, owner)
        return {
            "succeeded": queue.finished_job_registry,
            "failed": queue.failed_job_registry,
            "cancelled": queue.canceled_job_registry,
        }
