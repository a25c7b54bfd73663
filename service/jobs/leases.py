"""The workers' side of jobs: a task from rq's queue is claimed on a lease, and only its holder may report on it."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import orjson
from rq.executions import Execution
from rq.job import JobStatus

from service.jobs import keys, long_jobs
from service.jobs.census import note_wait
from service.jobs.keys import job_key, live_workers
from service.jobs.ledger import (
    HOW_TO_MAKE_ROOM,
    RECORD_BYTES,
    SMALL_RESULT_BYTES,
    Change,
    Ledger,
    lost,
    parse_task,
    quotas_of,
)
from service.jobs.record import TASK, Job
from service.limits import Limits
from service.operations.problems import Problem
from service.pipeline.messages import Outcome, Part, Round, Submission

# A task whose worker has been silent for this long is given to another.
LEASE_SECONDS = 10
# rq abandons an execution by any client's clock, even straight after an outage. So the lease decides, and rq never.
EXECUTION_SECONDS = 10**8
# Enough to keep the workers busy and show a queue, and so few that another batch soon has its turn.
RANGES_PER_WORKER = 2
# A worker answers only the first of a range's items, so it reads no more than it may need. A share is the larger item.
MOST_ITEMS_READ, MOST_SHARES_READ = 1_000, 12


class Lost(Exception):
    """Redis no longer has this part of the job."""


@dataclass(frozen=True)
class Lease:
    """One task: the items [start, stop) of a job or, where that range is empty, the job itself."""

    ledger: Ledger
    task_id: str
    holder: str
    job: Job
    start: int
    stop: int
    losses: int  # tries that ended without an answer
    reason: str  # why the last of them did

    @classmethod
    def claim(cls, ledger: Ledger, task_id: str, worker: str, attempts: int) -> "Lease | None":
        """Take the task, or return None if it is no longer waiting or must wait longer. It is safe to repeat."""
        job_id, start, stop = parse_task(task_id)

        def claim(change: Change) -> Lease | None:
            job, task, holder = change.job, change.fetch(task_id), change.job.tasks.get(task_id)
            if task is None or holder is None or job.ended or task.get_status(refresh=False) == JobStatus.CANCELED:
                return None
            if holder and not holder.startswith(f"{worker} "):
                return None
            losses = task.number_of_retries or 0
            if not holder and long_jobs.must_wait(change, task_id):
                long_jobs.park(change, task_id)
                return None
            if not holder:
                holder = f"{worker} {secrets.token_hex(4)}"
                task.delete(change.writes)  # in case a sweep has put it back in the queue meanwhile
                task.worker_name, task.started_at = worker, datetime.fromtimestamp(change.now, UTC)
                task.retries_left = max(0, attempts - 1 - losses)
                task.set_status(JobStatus.STARTED, change.writes)
                task.save(change.writes)
                Execution.create(task, EXECUTION_SECONDS, change.writes, worker)
                change.set({TASK + task_id: holder, "status": "running"})
                change.writes.zrem(keys.WAITING, task_id)
                change.writes.zadd(keys.HELD, {task_id: change.now + LEASE_SECONDS})
                if "most_running" in job.fields:
                    change.writes.hset(keys.LONG, task_id, job.owner)
                    change.writes.zrem(keys.parked_key(job.owner), task_id)
                if "started_at" not in job.fields:
                    change.set({"started_at": change.now})
                    note_wait(change.writes, change.now - job.number("created_at"))
            return cls(ledger, task_id, holder, job, start, stop, losses, task.meta.get("reason", ""))

        return ledger.change(job_id, claim, watched=[keys.LONG])

    def submission(self) -> Submission:
        body: Any = self.ledger.redis.get(job_key(self.job.id, "body"))
        if body is None:
            raise Lost("request")
        return self.job.submission(body)

    def parsed(self) -> bytes:
        parsed: Any = self.ledger.redis.get(job_key(self.job.id, "parsed"))
        return parsed or b""

    def count_items(self) -> int:
        """Count the items that are stored. Before the job is split, they are those that the API stored with it."""
        return self.ledger.redis.llen(job_key(self.job.id, "items"))

    def items(self) -> list[bytes]:
        """Return the range's items, or the first of them if they are many."""
        stop = min(self.stop, self.start + (MOST_ITEMS_READ if self.job.is_batch else MOST_SHARES_READ))
        items: Any = self.ledger.redis.lrange(job_key(self.job.id, "items"), self.start, stop - 1)
        if len(items) != stop - self.start:
            raise Lost("list of requests")
        return items

    def item(self, place: int) -> bytes:
        item: Any = self.ledger.redis.lindex(job_key(self.job.id, "items"), place)
        if item is None:
            raise Lost("list of requests")
        return item

    def step(self) -> bytes:
        """Return the step of the round in hand. It is empty if a release that had no rounds split the job."""
        return self._after_items(0)

    def journal(self) -> bytes:
        """Return the journal that goes with `step`. It is also empty once the shares have been dropped."""
        return self._after_items(1)

    def _after_items(self, place: int) -> bytes:
        entry: Any = self.ledger.redis.lindex(job_key(self.job.id, "items"), int(self.job.number("items")) + place)
        return entry or b""

    def parts(self) -> list[bytes]:
        parts: Any = self.ledger.redis.hgetall(job_key(self.job.id, "parts"))
        if len(parts) != self.job.number("parts"):
            raise Lost("list of answers")
        return [parts[start] for start in sorted(parts, key=int)]

    # The methods below return False or None if the job has been cancelled, or the task has passed to another worker.

    def renew(self, **news: float) -> bool:
        """Extend the lease, and record the job's `progress` if that is given."""
        named = {"record": job_key(self.job.id), "held": keys.HELD}
        options = {"task": self.task_id, "holder": self.holder, "lease": LEASE_SECONDS, **news}
        return bool(self.ledger.script("renew", named, None, **options))

    def finish(self, outcome: Outcome) -> Outcome | None:
        """End the job, and return what was stored. That is a refusal if there is no room for `outcome`."""

        def finish(change: Change) -> Outcome:
            stored = (outcome.status == 200 and self._no_room(change, len(outcome.body))) or outcome
            change.end(stored)
            return stored

        small = outcome.status != 200 or len(outcome.body) <= SMALL_RESULT_BYTES
        return self.ledger.change(self.job.id, lambda it: finish(it) if self._holds(it) else None, small=small)

    def abandon(self, cause: Lost) -> bool:
        return bool(self.finish(lost(str(cause))))

    def split(self, items: Sequence[bytes]) -> bool:
        """Share a batch's items among the workers. The job comes back, to be gathered, once all are answered.

        `items` is empty if they are stored already.
        """
        count, item_bytes = len(items) or self.count_items(), sum(map(len, items)) or int(self.job.number("item_bytes"))
        if not count:
            raise Lost("list of requests")

        def split(change: Change) -> None:
            size = item_bytes + change.size_of("parsed")
            if refusal := self._no_room(change, size):
                return change.end(refusal)
            if items:
                change.writes.rpush(job_key(self.job.id, "items"), *items)
            change.set({"items": count, "working_bytes": size})
            change.defer()
            return change.enqueue_ranges(0, count, self._ranges_wanted())

        return self._commit(split)

    def begin_round(self, begun: Round, seconds: float) -> bool:
        """Share a computation's items among the workers, in place of any earlier round and its answers.

        The round's step and journal follow the items in their list. `seconds` were spent in getting to this round.
        """
        key, count = job_key(self.job.id, "items"), len(begun.items) or int(self.job.number("items"))
        changed = {} if begun.items else begun.changed

        def begin_round(change: Change) -> None:
            item_bytes = sum(map(len, begun.items)) or self._item_bytes_with(change, changed)
            size = item_bytes + len(begun.step) + len(begun.journal) + change.size_of("parsed")
            change.set({"items": count, "one_result": 1, "spent": change.job.number("spent") + seconds})
            if self._no_room(change, size):
                return self._stop_sharing(change)
            change.writes.unlink(job_key(self.job.id, "parts"), *([key] if begun.items else []))
            change.writes.ltrim(key, 0, count - 1)
            change.writes.rpush(key, *begun.items, begun.step, begun.journal)
            self._replace_items(change, changed)
            change.set({"item_bytes": item_bytes, "working_bytes": size})
            change.set(dict.fromkeys(("parts", "done", "failures", "result_bytes"), 0))
            change.set(dict(zip(("round_start", "round_end"), begun.progress, strict=True)))
            change.defer()
            return change.enqueue_ranges(0, count, self._ranges_wanted())

        if not begun.items and self.count_items() < count:
            raise Lost("list of requests")
        return self._commit(begin_round)

    def finish_part(self, part: Part, seconds: float) -> bool:
        """The range's first items are answered. The rest go to the back of the queue, for any worker."""
        changed = {self.start + place: item for place, item in part.changed.items()}

        def finish_part(change: Change) -> None:
            job, size, item_bytes = change.job, len(part.entries), self._item_bytes_with(change, changed)
            working_bytes = int(job.number("working_bytes") - job.number("item_bytes")) + item_bytes
            if refusal := self._no_room(change, working_bytes + int(job.number("result_bytes")) + size):
                return change.end(refusal) if job.is_batch else self._stop_sharing(change)
            if changed:
                self._replace_items(change, changed)
                change.set({"item_bytes": item_bytes, "working_bytes": working_bytes})
            change.writes.hset(job_key(job.id, "parts"), str(self.start), part.entries)
            counts = {"parts": 1, "done": part.answered, "failures": part.failures, "result_bytes": size}
            change.set({name: int(job.number(name)) + count for name, count in counts.items()})
            change.set({"spent": job.number("spent") + seconds})
            change.take_out(self.task_id)
            pieces = max(1, self._ranges_wanted() - len(job.tasks) + 1)
            change.enqueue_ranges(self.start + part.answered, self.stop, pieces)
            if job.number("done") + part.answered == job.number("items"):
                change.enqueue(change.take_out(job.id), at_front=True)
            return None

        return self._commit(finish_part)

    def release(self, reason: str, losses: int, seconds: float = 0) -> bool:
        """Put the task back in the queue."""

        def release(change: Change) -> None:
            change.set({"spent": change.job.number("spent") + seconds})
            change.take_back(self.task_id, reason, losses)

        return self._commit(release, small=True)

    def _commit(self, step: Callable[[Change], None], small: bool = False) -> bool:
        def if_held(change: Change) -> bool:
            if held := self._holds(change):
                step(change)
            return held

        return self.ledger.change(self.job.id, if_held, small=small)

    def _holds(self, change: Change) -> bool:
        return change.job.tasks.get(self.task_id) == self.holder and not change.job.ended

    def _stop_sharing(self, change: Change) -> None:
        """Drop the shares, for which there is no room. The job then finds no journal, and one worker does all of it."""
        job = change.job
        for task_id in job.tasks.keys() - {job.id}:
            change.take_out(task_id)
        change.writes.unlink(job_key(job.id, "items"), job_key(job.id, "parts"))
        change.set({"parts": 0, "result_bytes": 0})
        change.charge(change.size_of("body") + change.size_of("parsed") + SMALL_RESULT_BYTES, unfinished=True)
        change.enqueue(change.take_out(job.id), at_front=True)

    def _item_bytes_with(self, change: Change, changed: Mapping[int, bytes]) -> int:
        """The size of the job's items once these have replaced theirs."""
        return int(change.job.number("item_bytes")) + sum(len(new) - len(self.item(at)) for at, new in changed.items())

    def _replace_items(self, change: Change, changed: Mapping[int, bytes]) -> None:
        for place, item in changed.items():
            change.writes.execute_command("LSET", job_key(self.job.id, "items"), place, item)

    def _ranges_wanted(self) -> int:
        return RANGES_PER_WORKER * max(1, len(live_workers(self.ledger.redis)))

    def _no_room(self, change: Change, size: int) -> Outcome | None:
        """Take room for `size` bytes beside the request, before they are sent, or give the job's refusal."""
        job = change.job
        quotas = orjson.loads(job.fields["quotas"]) if "quotas" in job.fields else quotas_of(job.owner)
        needed = RECORD_BYTES + len(job.fields["query"]) + change.size_of("body") + size
        passed = self.ledger.script("make_room", {"accounts": keys.ACCOUNTS}, id=job.id, bytes=needed, limits=quotas)
        if not passed:
            return None
        name = passed.decode()
        whose = "this key's jobs" if name.endswith("per_key") else "all jobs"
        advice = HOW_TO_MAKE_ROOM if needed <= quotas[name] else "Ask for less in one request, or raise the limit."
        detail = (
            f"There is no room for the result: this job needs {needed:,} bytes, and {whose} together may hold "
            f"{quotas[name]:,} ({Limits.variable(name)}). {advice}"
        )
        return Outcome.of_problem(Problem(413, "too_large", detail))
