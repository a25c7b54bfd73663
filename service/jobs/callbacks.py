"""Callbacks as Redis holds them, from a job's acceptance until its receiver has been told of its end.

A callback has a key of its own, so it is still sent if its job is deleted, expires or is lost. The transaction that
ends the job also makes the callback due. The job's record only shows how the delivery is going.
"""

import hashlib
import random
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import orjson

from service.jobs import keys
from service.jobs.callback_urls import HttpUrl
from service.jobs.keys import job_key
from service.jobs.record import Job
from service.operations.json_objects import dump
from service.pipeline.messages import Outcome

if TYPE_CHECKING:
    from service.jobs.ledger import Change, Ledger

ANSWER_SECONDS = 15  # for a receiver; the specification recommends 15 to 30
ATTEMPT_SECONDS = ANSWER_SECONDS + 5  # an attempt that has no outcome by then is made again
LONGEST_PAUSE_SECONDS = 3_600
JITTER = 0.2
LARGEST_ERROR_BYTES = 16_000  # a larger error is left out of the message, which should stay under 20 kB
OVERHEAD_BYTES = 1_000  # what Redis spends on a callback besides its URL and its message
ACCOUNT = ":callback"  # after a job's id, this names its callback in the accounts


class Callback(NamedTuple):
    """A caller's URL, and the operator's listed URL that allows it."""

    url: str
    listed: HttpUrl

    def stored(self, owner: str, path: str) -> dict[Any, str]:
        # Each tenant has its own line for each listed URL, so that a slow receiver holds up only its own callbacks.
        receiver = hashlib.sha256(orjson.dumps([owner, *self.listed])).hexdigest()[:16]
        return {"url": self.url, "receiver": receiver, "owner": owner, "path": path}


class Answer(NamedTuple):
    """How an attempt went."""

    detail: str
    http_status: int | None = None
    retry_seconds: float = 0  # as the receiver asked
    is_final: bool = False  # another attempt would be of no use

    @property
    def is_success(self) -> bool:
        return self.http_status is not None and 200 <= self.http_status < 300


def schedule(change: "Change", ended: Job, outcome: Outcome | None) -> None:
    """Make the job's callback due as part of `change`. It does nothing if the callback is due already."""
    receiver: Any = change.ledger.redis.hget(job_key(ended.id, "callback"), "receiver")
    document = dump(ended.listed())
    document.pop("callback", None)
    if outcome and outcome.status != 200 and len(outcome.body) <= LARGEST_ERROR_BYTES:
        document["error"] = orjson.loads(outcome.body)
    message = orjson.dumps({"type": f"job.{ended.status}", "timestamp": document["finished_at"], **document})
    options = {"message": message.decode(), "overhead": OVERHEAD_BYTES}
    _step(change.ledger, "schedule_callback", ended.id, (receiver or b"").decode(), change.writes, **options)


def schedule_lost(change: "Change", outcome: Outcome) -> None:
    """Tell the receiver, if there is one, that Redis has lost the record of its unfinished job."""
    job_id, redis = change.job.id, change.ledger.redis
    path, created_at = redis.hmget(job_key(job_id, "callback"), ["path", "created_at"])
    if isinstance(path, bytes) and isinstance(created_at, bytes):
        times = {"created_at": created_at.decode(), "finished_at": str(change.now)}
        schedule(change, Job(job_id, {"path": path.decode(), "status": "failed", **times}), outcome)


def due(ledger: "Ledger", most: int) -> dict[str, list[str]]:
    """Return the ids of up to `most` jobs for each receiver that has callbacks due, longest due first."""
    redis: Any = ledger.redis
    if not (receivers := [name.decode() for name in redis.smembers(keys.RECEIVERS)]):
        return {}
    now = ledger.now()
    with redis.pipeline(transaction=False) as reads:
        for receiver in receivers:
            reads.zrangebyscore(keys.callbacks_key(receiver), "-inf", now, 0, most)
        lines = zip(receivers, reads.execute(), strict=True)
    return {receiver: [job_id.decode() for job_id in line] for receiver, line in lines if line}


def pause_after(attempts: int, asked_seconds: float = 0) -> float:
    """The pause doubles from a second to an hour. Jitter spreads the retries of callbacks that failed together."""
    return min(max(2.0 ** (attempts - 1), asked_seconds), LONGEST_PAUSE_SECONDS) * random.uniform(1, 1 + JITTER)


@dataclass(frozen=True)
class DeliveryAttempt:
    """One attempt at a callback. Nobody else makes one for ATTEMPT_SECONDS."""

    ledger: "Ledger"
    job_id: str
    receiver: str
    number: int
    url: str
    message: bytes

    @classmethod
    def claim(cls, ledger: "Ledger", job_id: str, receiver: str) -> "DeliveryAttempt | None":
        """Return None if the callback is no longer due."""
        found = _step(ledger, "claim_callback", job_id, receiver, seconds=ATTEMPT_SECONDS)
        return cls(ledger, job_id, receiver, found[0], found[1].decode(), found[2]) if found else None

    def record(self, answer: Answer, most_attempts: int) -> str:
        """Store how the attempt went, and return the callback's status."""
        is_last = answer.is_final or self.number >= most_attempts
        status = "delivered" if answer.is_success else "failed" if is_last else "pending"
        options = {"status": status, "detail": answer.detail, "http_status": str(answer.http_status or "")}
        pause = pause_after(self.number, answer.retry_seconds)
        _step(self.ledger, "record_callback", self.job_id, self.receiver, attempt=self.number, pause=pause, **options)
        return status


def _step(ledger: "Ledger", step: str, job_id: str, receiver: str, within: Any = None, **options: Any) -> Any:
    named = {
        "record": job_key(job_id),
        "callback": job_key(job_id, "callback"),
        "line": keys.callbacks_key(receiver),
        "receivers": keys.RECEIVERS,
        "accounts": keys.ACCOUNTS,
    }
    return ledger.script(step, named, within, id=job_id, account=job_id + ACCOUNT, receiver=receiver, **options)
