"""The API's side of jobs. Every method raises RedisError at once while Redis is away."""

import contextlib
import heapq
import math
import secrets
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import orjson
from redis import RedisError, ResponseError
from redis.exceptions import OutOfMemoryError
from redis.exceptions import TimeoutError as RedisTimeoutError

from service import logs
from service.jobs import keys, migration, upkeep
from service.jobs.callbacks import Callback
from service.jobs.census import Census
from service.jobs.connection import confirm_stored, find_primary
from service.jobs.keys import PREFIX, index_key, job_key, once_key, queue_of
from service.jobs.ledger import HOW_TO_MAKE_ROOM, RECORD_BYTES, SMALL_RESULT_BYTES, Change, Ledger, quotas_of
from service.jobs.record import ALL_BUT_ONE, FORMAT_VERSION, TASK, Job
from service.jobs.redis_settings import has_room, setting_faults
from service.limits import Limits, limits
from service.operations.problems import Problem, check_limit
from service.pipeline.messages import Submission
from service.settings import Settings
from service.tenants import Tenant, tenants_by_digest

# A Redis that has hung is given up on this soon, unless it is writing a large body to disk.
QUICK_SECONDS, PATIENT_SECONDS, LARGE_BYTES = 2.0, 30.0, 2**22
OPTIONAL_SECONDS = 0.5  # for rate limits and idempotency keys, which inline work can do without
BLOCK_SECONDS = 1.0  # one blocking read, which must end before the socket's timeout
TIDY_SECONDS = 1.0
CHUNK_BYTES = 2**19  # of a result, in memory for each reader
MOST_INLINE_KEYS = 100_000  # Idempotency-Keys of inline work that are kept for one owner
LISTED_AT_ONCE = 200


class Idempotency(NamedTuple):
    key: str
    fingerprint: str  # of the request that came with the key


@dataclass(frozen=True)
class Order:
    """What a caller asks to have queued."""

    tenant: Tenant
    submission: Submission
    format: str = "json"
    idempotency: Idempotency | None = None
    parsed: bytes = b""  # what the API has read of the body, so that the worker need not read it again
    items: Sequence[bytes] = ()  # a table's groups, if the API has already cut them into a batch's items
    is_long: bool = False  # whether it counts against the tenant's limit on workers
    callback: Callback | None = None


class JobStore:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._ttl = settings, settings.result_ttl_seconds
        self._optional, self._quick, self._patient = (
            Ledger(settings.redis_url, seconds) for seconds in (OPTIONAL_SECONDS, QUICK_SECONDS, PATIENT_SECONDS)
        )
        self._hung = threading.Lock()  # held while Redis does not answer
        self._tidied_at = -math.inf
        find_primary(self._quick.redis)  # so that every process forked from this one knows it

    def submit(self, order: Order) -> str:
        """Store and queue the job in one transaction, and give its id, or that of the job that it repeats."""
        self._tidy()
        verdict, subject = self._admit(order)
        if verdict == b"full":
            before = Census.take(self._quick.redis)
            upkeep.tidy(self._quick)
            if order.parsed or order.items or Census.take(self._quick.redis).stored_bytes < before.stored_bytes:
                verdict, subject = self._admit(replace(order, parsed=b"", items=()))  # which only save the worker time
        elif verdict != b"accepted" and self._dropped_stale_key(order.tenant, order.idempotency, self._quick):
            verdict, subject = self._admit(order)
        if verdict == b"full":
            _check_can_ever_fit(order)
        job_id = _accepted(verdict, subject)
        confirm_stored(self._quick.redis, job_key(job_id))
        return job_id

    def remember(self, tenant: Tenant, idempotency: Idempotency) -> str:
        """Note a key that came with inline work. Gives the id of the job that it already stands for, if any."""
        named = _once_keys(tenant, idempotency) | {"inline": f"{PREFIX}inline:{tenant.name}"}
        options = {"fingerprint": idempotency.fingerprint, "ttl": self._ttl, "most": MOST_INLINE_KEYS}
        with self._unless_hung() as ledger:
            verdict, subject = ledger.script("remember", named, None, **options)
            if verdict != b"noted" and self._dropped_stale_key(tenant, idempotency, ledger):
                verdict, subject = ledger.script("remember", named, None, **options)
            if verdict == b"noted" and subject:
                ledger.script("forget_key", {"once": subject.decode()}, job="")
        return "" if verdict == b"noted" else _accepted(verdict, subject)

    def read(self, job_id: str, tenant: Tenant) -> Job:
        with self._quick.redis.pipeline(transaction=False) as reads:  # the record first: its result is then whole
            reads.hgetall(job_key(job_id))
            reads.strlen(job_key(job_id, "result"))
            reads.getrange(job_key(job_id, "result"), 0, CHUNK_BYTES - 1)
            job = Job.decode(job_id, *reads.execute())
        if job.fields.get("owner") not in tenant.names or (job.has_result and not job.result_size):
            raise no_such_job()
        job.check_format()
        return job

    def result(self, job: Job) -> Iterator[bytes]:
        """Yield the result in chunks, to save memory. Raises a Problem if the job is deleted meanwhile."""
        yield job.result_start
        for start in range(len(job.result_start), job.result_size, CHUNK_BYTES):
            chunk: Any = self._patient.redis.getrange(job_key(job.id, "result"), start, start + CHUNK_BYTES - 1)
            if not chunk:
                raise no_such_job()
            yield chunk

    def listed(self, owners: Sequence[str], before: float = math.inf) -> Iterator[Job]:
        """Return the owners' jobs that were accepted before a time, newest first and without their results."""
        self._tidy()
        indexes = (self._indexed(owner, before) for owner in owners)
        return heapq.merge(*indexes, key=lambda job: job.number("created_at"), reverse=True)

    def owners(self) -> list[str]:
        self._tidy()
        return keys.owners_of(keys.queues(self._quick.redis))

    def wait(self, job_id: str, seconds: float, interrupted: Callable[[], bool]) -> None:
        """Return as soon as the job ends, and otherwise after `seconds`."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and not interrupted():
            block = math.ceil(1000 * min(left, BLOCK_SECONDS))
            if self._quick.redis.xread({job_key(job_id, "ended"): 0}, block=block):
                return
            if self._quick.redis.hget(job_key(job_id), "status") not in (b"queued", b"running"):
                return

    def request_size(self, job: Job) -> int:
        return self._quick.redis.strlen(job_key(job.id, "body"))

    def submission(self, job: Job) -> Submission | None:
        """Return the job's request, or None if it is gone. Format 1 did not keep the request of a batch."""
        body = self._patient.redis.get(job_key(job.id, "body"))
        return job.submission(body) if isinstance(body, bytes) else None

    def cancel(self, job: Job) -> None:
        """Cancel the job, unless it has ended."""

        def cancel(change: Change) -> None:
            if change.job.fields and not change.job.ended:
                change.end(None)

        if migration.is_due(job):
            migration.adopt(self._quick, job.id)
        self._quick.change(job.id, cancel)

    def delete(self, job: Job) -> None:
        """Delete a job that has ended."""
        self._quick.forget(job.id, job.owner)

    def check_writable(self) -> None:
        """Raise RedisError if Redis takes no writes. One that is full, or is a replica, still answers reads."""
        self._quick.redis.set(keys.PROBE, b"", ex=1)

    def census(self) -> Census:
        self._tidy()
        return Census.take(self._quick.redis)

    def setting_faults(self) -> list[str]:
        return setting_faults(self._quick.redis)

    def allowance(self, owner: str, wanted: int, per_minute: int) -> tuple[int, float]:
        """How many of `wanted` requests the owner may still make this minute, and the seconds left of it."""
        with self._unless_hung() as ledger:
            window = {"window": f"{PREFIX}rate:{owner}"}
            granted, milliseconds = ledger.script("allow", window, wanted=wanted, limit=per_minute)
        return granted, milliseconds / 1000

    def _admit(self, order: Order) -> tuple[bytes, bytes]:
        """Store the job if Redis would still have the memory to end it, and every other job."""
        unfinished: Any = self._quick.redis.hget(keys.ACCOUNTS, "jobs")
        sent = len(order.submission.body) + len(order.parsed) + sum(map(len, order.items))
        # What is sent is held twice on its way in, and so is a batch once it is split.
        if has_room(self._quick.redis, 2 * sent + (int(unfinished or 0) + 1) * (RECORD_BYTES + SMALL_RESULT_BYTES)):
            with contextlib.suppress(OutOfMemoryError):
                return self._store(order)
        named, fingerprint = _once_keys(order.tenant, order.idempotency), _fingerprint(order)
        return self._quick.script("recall", named, fingerprint=fingerprint) or (b"full", b"maxmemory")

    def _store(self, order: Order) -> tuple[bytes, bytes]:
        job_id, owner, body = secrets.token_hex(16), order.tenant.name, order.submission.body
        record, ledger = self._record(order) | {TASK + job_id: ""}, self._quick
        item_bytes = sum(map(len, order.items))
        if len(body) + len(order.parsed) + item_bytes >= LARGE_BYTES:
            ledger.redis.ping()
            ledger = self._patient
        if order.items:
            record["item_bytes"] = item_bytes
        size = _stored_size(order)
        queue, task = queue_of(ledger.redis, owner), ledger.new_task(job_id, owner, order.submission.path, self._ttl)
        named = _once_keys(order.tenant, order.idempotency) | {
            "record": job_key(job_id),
            "body": job_key(job_id, "body"),
            "parsed": job_key(job_id, "parsed"),
            "items": job_key(job_id, "items"),
            "callback": job_key(job_id, "callback"),
            "queue": queue.key,
            "rq_job": task.key,
            "index": index_key(owner),
            "accounts": keys.ACCOUNTS,
            "unfinished": keys.UNFINISHED,
            "waiting": keys.WAITING,
        }
        fingerprint = _fingerprint(order)
        options = {"id": job_id, "owner": owner, "bytes": size, "limits": quotas_of(owner), "fingerprint": fingerprint}
        with ledger.redis.pipeline() as transaction:
            transaction.multi()
            transaction.set(named["body"], body)
            if order.parsed:
                transaction.set(named["parsed"], order.parsed)
            if order.items:
                transaction.rpush(named["items"], *order.items)
            if order.callback:
                transaction.hset(named["callback"], mapping=order.callback.stored(owner, order.submission.path))
            transaction.hset(named["record"], mapping=record)
            queue.enqueue_job(task, transaction)
            ledger.script("admit", named, transaction, **options)
            verdict, subject = transaction.execute()[-1]
        return verdict, subject

    def _record(self, order: Order) -> dict[Any, Any]:
        submission, owner = order.submission, order.tenant.name
        record = {
            "format_version": FORMAT_VERSION,
            "status": "queued",
            "owner": owner,
            "request_id": logs.request_id.get() or "",
            "path": submission.path,
            "content_type": submission.content_type or "",
            "query": orjson.dumps(submission.query).decode(),
            "format": order.format,
            "ttl": self._ttl,
            "quotas": orjson.dumps(quotas_of(owner)),  # as this host states them, for the worker that has the result
        }
        if order.callback:
            record["callback"] = "waiting"
        if order.is_long and (most := limits().running_per_key or (self._has_other_tenants() and ALL_BUT_ONE)):
            record["most_running"] = most
        return record | {"once": once_key(owner, order.idempotency.key)} if order.idempotency else record

    def _has_other_tenants(self) -> bool:
        """The API decides this, because a worker's host need not have the keys."""
        try:
            tenants = tenants_by_digest(self._settings.api_keys, self._settings.api_keys_file)
        except ValueError:  # the keys file is being written
            return True
        return len({tenant.name for tenant in tenants.values()}) > 1

    def _dropped_stale_key(self, tenant: Tenant, idempotency: Idempotency | None, ledger: Ledger) -> bool:
        """Whether the key stood for a job that Redis has lost."""
        for key in _once_keys(tenant, idempotency).values():
            job_id: Any = ledger.redis.hget(key, "job")
            if job_id and not ledger.redis.exists(job_key(job_id.decode())):
                ledger.script("forget_key", {"once": key}, job=job_id.decode())
                return True
        return False

    def _indexed(self, owner: str, before: float) -> Iterator[Job]:
        redis: Any = self._quick.redis
        while page := redis.zrevrangebyscore(index_key(owner), f"({before!r}", "-inf", 0, LISTED_AT_ONCE, True):
            with redis.pipeline(transaction=False) as pipeline:
                for job_id, _ in page:
                    pipeline.hgetall(job_key(job_id.decode()))
                records = pipeline.execute()
            before = page[-1][1]
            for (job_id, _), record in zip(page, records, strict=True):
                if record:
                    yield Job.decode(job_id.decode(), record)

    def _tidy(self) -> None:
        if time.monotonic() - self._tidied_at > TIDY_SECONDS:
            self._tidied_at = time.monotonic()
            with contextlib.suppress(ResponseError):  # a replica, or a full Redis, can still be read
                upkeep.tidy(self._quick)

    @contextlib.contextmanager
    def _unless_hung(self) -> Iterator[Ledger]:
        """Once Redis has hung, a thread waits for it in place of each inline request."""
        if self._hung.locked():
            raise RedisTimeoutError
        try:
            yield self._optional
        except RedisTimeoutError:
            if self._hung.acquire(blocking=False):
                threading.Thread(target=self._await_answer, daemon=True).start()
            raise

    def _await_answer(self) -> None:
        while True:
            try:
                self._quick.redis.ping()
            except RedisTimeoutError:
                continue
            except RedisError:  # a refusal is quick
                pass
            self._hung.release()
            return


def no_such_job() -> Problem:
    return Problem(404, "not_found", "There is no such job. It may have expired or been deleted.")


def _once_keys(tenant: Tenant, idempotency: Idempotency | None) -> dict[str, str]:
    if not idempotency:
        return {}
    return {f"once{place}": once_key(name, idempotency.key) for place, name in enumerate(tenant.names, 1)}


def _fingerprint(order: Order) -> str:
    return order.idempotency.fingerprint if order.idempotency else ""


def _stored_size(order: Order) -> int:
    submission, item_bytes = order.submission, sum(map(len, order.items))
    query = orjson.dumps(submission.query).decode()
    if not order.items and Job("", {"path": submission.path, "query": query}).is_batch:
        item_bytes = len(submission.body)  # it is stored again, item by item, when it is split
    return RECORD_BYTES + len(query) + len(submission.body) + len(order.parsed) + item_bytes + SMALL_RESULT_BYTES


def _check_can_ever_fit(order: Order) -> None:
    """Refuse for good a job that an empty queue would refuse too, so that its caller does not try again."""
    size = min(_stored_size(order), _stored_size(replace(order, parsed=b"", items=())))
    for name in quotas_of(order.tenant.name).keys() & {"stored_bytes", "stored_bytes_per_key"}:
        check_limit(name, size, "bytes to store for this job")


def _accepted(verdict: bytes, subject: bytes) -> str:
    if verdict == b"conflict":
        raise Problem(409, "conflict", "This Idempotency-Key was used for a different request. Send a new key.")
    if verdict == b"full":
        raise _full(subject.decode())
    return subject.decode()


def _full(name: str) -> Problem:
    if name == "maxmemory":
        reason = f"Redis would run out of memory (`maxmemory`). {HOW_TO_MAKE_ROOM}"
        return Problem(503, "queue_unavailable", f"The queue is full: {reason}")
    limit = f"{getattr(limits(), name):,}"
    if name.startswith("jobs"):
        reason = f"the limit is {limit} unfinished jobs ({Limits.variable(name)}). Wait for some, or cancel them."
    else:
        reason = f"jobs may hold {limit} bytes ({Limits.variable(name)}). {HOW_TO_MAKE_ROOM}"
    if name.endswith("per_key"):
        return Problem(429, "rate_limited", f"This key's share of the queue is full: {reason}")
    return Problem(503, "queue_unavailable", f"The queue is full: {reason}")
