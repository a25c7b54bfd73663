"""The queue's figures, for readiness and the metrics."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from redis import Redis
from redis.client import Pipeline

from service.jobs import keys

WAIT_BUCKETS = ("0.1", "0.5", "1", "5", "15", "60", "300", "1800", "+Inf")


@dataclass(frozen=True)
class Census:
    workers: int
    unfinished_jobs: int
    waiting_tasks: int
    running_tasks: int
    stored_bytes: int
    oldest_job_seconds: float
    pending_callbacks: int
    overdue_callback_seconds: float  # how long the callback that has been due the longest has waited for an attempt
    totals: dict[str, float]

    @classmethod
    def take(cls, redis: Redis) -> "Census":
        with redis.pipeline(transaction=False) as pipeline:
            pipeline.hmget(keys.ACCOUNTS, ["jobs", "bytes"])
            pipeline.zcard(keys.WAITING)
            pipeline.zcard(keys.HELD)
            pipeline.zrange(keys.UNFINISHED, 0, 0, withscores=True)
            pipeline.hgetall(keys.TOTALS)
            pipeline.time()
            (jobs, size), waiting, held, oldest, totals, (seconds, microseconds) = pipeline.execute()
        now = seconds + microseconds / 1e6
        age = round(now - oldest[0][1], 3) if oldest else 0.0
        totals = {name.decode(): float(count) for name, count in totals.items()}
        workers, callbacks = len(keys.live_workers(redis)), _callbacks(redis, now)
        return cls(workers, int(jobs or 0), waiting, held, int(size or 0), age, *callbacks, totals)

    def total(self, name: str) -> float:
        """Return the running total named `succeeded`, `failed`, `cancelled`, `retried` or `waited`."""
        return self.totals.get(name, 0)

    def waits(self) -> list[tuple[str, float]]:
        """How many jobs waited up to each number of seconds for their first worker."""
        return list(zip(WAIT_BUCKETS, accumulate(self.total(f"waited:{edge}") for edge in WAIT_BUCKETS), strict=True))


def _callbacks(redis: Redis, now: float) -> tuple[int, float]:
    receivers: Any = redis.smembers(keys.RECEIVERS)
    with redis.pipeline(transaction=False) as pipeline:
        for receiver in receivers:
            pipeline.zcard(line := keys.callbacks_key(receiver.decode()))
            pipeline.zrange(line, 0, 0, withscores=True)
        replies = pipeline.execute()
    earliest = min([now, *(due for first in replies[1::2] for _, due in first)])
    return sum(replies[::2]), round(now - earliest, 3)


def note_wait(writes: Pipeline, seconds: float) -> None:
    writes.hincrby(keys.TOTALS, "waited:" + next(edge for edge in WAIT_BUCKETS if seconds <= float(edge)))
    writes.hincrbyfloat(keys.TOTALS, "waited", round(max(seconds, 0), 6))
