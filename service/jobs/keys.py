"""Where things are in Redis. This module imports no numpy, so that a health check starts quickly."""

from collections.abc import Iterable

from redis import Redis
from rq import Queue, Worker
from rq.serializers import JSONSerializer

from service.tenants import ANONYMOUS

PREFIX = "fieldlife:"

# A task is one rq job to run: a whole job, or a range of its items.
WAITING = PREFIX + "tasks:waiting"  # sorted set: the tasks that should be in rq's queues, by when they joined
HELD = PREFIX + "tasks:held"  # sorted set: the tasks that workers hold, by the end of their lease
LONG = PREFIX + "tasks:long"  # hash: the owner of each held task that counts against a limit on long jobs
UNFINISHED = PREFIX + "unfinished"  # sorted set: jobs, by when they were accepted
RETAINED = PREFIX + "retained"  # sorted set: "ID OWNER" of ended jobs, by when they expire
ACCOUNTS = PREFIX + "accounts"  # hash: what each job counts against the limits, and the sums
TOTALS = PREFIX + "totals"  # hash: counts for the metrics
SWEEPS = PREFIX + "sweeps"  # hash: when the last sweep was, and the first after a gap
RECEIVERS = PREFIX + "receivers"  # set: the receivers that have callbacks to come
PROBE = PREFIX + "probe"  # holds nothing: it is written to see whether Redis takes writes


def job_key(job_id: str, part: str = "") -> str:
    """The record (a hash), or its `body`, `parsed`, `result`, `items` (list), `parts` (hash) or `ended` (stream).

    Its `callback` (hash) can outlast the rest.
    """
    return f"{PREFIX}job:{job_id}:{part}" if part else f"{PREFIX}job:{job_id}"


def index_key(owner: str) -> str:
    """Sorted set: the owner's jobs, by when they were accepted."""
    return f"{PREFIX}jobs:{owner}"


def parked_key(owner: str) -> str:
    """Sorted set: the owner's waiting tasks that its limit on long jobs keeps out of rq's queues, oldest first."""
    return f"{PREFIX}tasks:parked:{owner}"


def callbacks_key(receiver: str) -> str:
    """Sorted set: the ended jobs that the receiver has yet to hear of, by when the next attempt is due."""
    return f"{PREFIX}callbacks:{receiver}"


def once_key(owner: str, idempotency_key: str) -> str:
    """Hash: the `fingerprint` of the request that came with the key, and its `job` if it has one."""
    return f"{PREFIX}once:{owner}:{idempotency_key}"


def queue_of(redis: Redis, owner: str, ranges: bool = False) -> Queue:
    """Ranges have a queue of their own, so that the owner's other jobs pass a large batch."""
    return Queue(PREFIX + owner + (":ranges" if ranges else ""), connection=redis, serializer=JSONSerializer)


def queues(redis: Redis, owners: Iterable[str] = ()) -> list[Queue]:
    """Return the queues of `owners`, and of every other owner that rq knows."""
    known = {queue.name.split(":")[1] for queue in Queue.all(redis) if queue.name.startswith(PREFIX)}
    names = sorted({ANONYMOUS, *owners, *known})
    return [queue_of(redis, owner, ranges) for ranges in (False, True) for owner in names]


def owners_of(known: Iterable[Queue]) -> list[str]:
    return sorted({queue.name.split(":")[1] for queue in known})


def live_workers(redis: Redis) -> list[str]:
    """Return the rq keys of the workers that are alive. rq's own list keeps a dead one until its next cleaning."""
    listed = Worker.all_keys(queue=queue_of(redis, ANONYMOUS))
    with redis.pipeline(transaction=False) as pipeline:
        for key in listed:
            pipeline.exists(key)
        return [key for key, alive in zip(listed, pipeline.execute(), strict=True) if alive]
