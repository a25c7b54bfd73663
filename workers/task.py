"""The one task that a work horse runs: a whole request, or its splitting, one of its ranges or their gathering."""

import contextlib
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from redis import RedisError
from redis.exceptions import OutOfMemoryError

from service import logs
from service.jobs.leases import Lease, Lost
from service.jobs.record import Job
from service.limits import Limits, limits
from service.operations import batches
from service.operations.problems import Problem, check_limit
from service.pipeline import batch, parsing, shares
from service.pipeline.computation import Computation
from service.pipeline.messages import Outcome, Round, Submission, as_problem, attempt
from service.pipeline.reading import Work, read
from service.reliability.progress import Progress
from service.tables import Reading

OUT_OF_TIME = "it ran out of time"
REPORT_SECONDS = 0.2
# A batch keeps a worker for this long, plus one item, before other jobs get their turn.
SLICE_SECONDS = 0.75
RETRY_SECONDS = 0.5
# A command that fails this often, while Redis takes others, is at fault itself.
MOST_REFUSALS = 3

T = TypeVar("T")


class Abandoned(BaseException):
    """Nobody wants this task's result any more. Not an Exception, so that no computation catches it."""


def perform(lease: Lease) -> None:
    """Do the task and store its answer, waiting out any outage of Redis."""
    started = time.monotonic()
    try:
        if lease.start < lease.stop:
            _answer_range(lease, started)
        else:
            _answer_job(lease, started)
    except Abandoned:
        logs.info("job_abandoned", job_id=lease.job.id)
    except Lost as cause:
        _retry(lease, partial(lease.abandon, cause))
        logs.warning("job_lost", job_id=lease.job.id)
    except OutOfMemoryError:
        _finish(lease, _no_memory(), started)
    except MemoryError as error:  # in reading from Redis, or in writing to it
        _finish(lease, Outcome.of_problem(as_problem(error)), started)


def refuse(lease: Lease, refusal: Problem) -> None:
    """Store `refusal` as the task's answer."""
    if lease.start == lease.stop:
        if lease.finish(Outcome.of_problem(refusal)):
            logs.info("job_finished", job_id=lease.job.id, route=lease.job.path, status=refusal.status, seconds=0)
        return
    try:
        lease.finish_part(batch.refuse_items(lease.items(), refusal), 0)
    except Lost as cause:
        lease.abandon(cause)
    except OutOfMemoryError:
        lease.finish(_no_memory())


def reason_to_give_up(lease: Lease, attempts: int) -> Problem | None:
    try:
        lease.job.check_format()
        if lease.start < lease.stop and lease.job.is_batch:  # its limits hold for all its items together
            check_limit("result_bytes", lease.job.number("result_bytes"), "bytes of results in this batch")
    except Problem as problem:
        return problem
    if lease.reason == OUT_OF_TIME or (lease.start < lease.stop and lease.job.number("spent") > limits().job_seconds):
        return _past("job_seconds", "seconds")
    if lease.losses >= attempts:
        return Problem(500, "job_failed", f"The work was abandoned after {lease.losses} attempts: {lease.reason}.")
    return None


def _answer_job(lease: Lease, started: float) -> None:
    logs.info("job_started", job_id=lease.job.id, route=lease.job.path, attempt=lease.losses + 1)
    answer = _outcome_or_items(lease)
    if isinstance(answer, Outcome):
        _finish(lease, answer, started)
    elif isinstance(answer, Round):
        _retry(lease, partial(lease.begin_round, answer, time.monotonic() - started))
    else:
        _retry(lease, partial(lease.split, answer))


def _outcome_or_items(lease: Lease) -> Outcome | Round | list[bytes]:
    """Answer the job, or return what to share among the workers: a computation's next round, or a batch's items.

    The list of items is empty if the API has stored them already.
    """
    job = lease.job
    if job.is_batch and job.is_split:
        return _gathered_batch(lease)
    if job.is_batch and _retry(lease, lease.count_items):
        return []
    try:
        if job.is_split:
            found = shares.resume(_answered_round(lease), lambda: cast(Computation, _work(lease)), _reporter(lease))
        elif isinstance(work := _work(lease), batch.Batch):
            return work.items
        else:
            found = shares.start(work, _reporter(lease))
    except (Lost, RedisError):  # An outage is no fault of the request.
        raise
    except Exception as error:
        return Outcome.of_problem(as_problem(error))
    return found if isinstance(found, Round) else attempt(lambda: found)


def _work(lease: Lease) -> Work:
    kept = None if lease.job.is_batch else parsing.restored(_retry(lease, lease.parsed))  # a batch's holds no rows
    return read(_submission(lease, kept), kept)


def _submission(lease: Lease, kept: Reading | None) -> Submission:
    return lease.job.submission(b"") if kept else _retry(lease, lease.submission)  # a large body is slow to fetch


def _gathered_batch(lease: Lease) -> Outcome:
    # Redis is read outside `attempt`: an outage is no fault of the request.
    kept = parsing.restored(parsed := _retry(lease, lease.parsed))
    submission, parts = _submission(lease, kept), _retry(lease, lease.parts)
    if not kept and (parsed or _has_groups_of_format_1(lease.job)):
        # Another version cut the table into groups, and may have read it differently. Their answers are not used.
        return attempt(partial(_run_whole, submission))
    return attempt(partial(_gather, lease.job, parts, submission, kept))


def _has_groups_of_format_1(job: Job) -> bool:
    """That format kept no reading, which would show the version that made it."""
    return job.number("format_version") == 1 and job.path != batches.PATH


def _run_whole(submission: Submission) -> bytes:
    return read(submission).run()


def _gather(job: Job, parts: list[bytes], submission: Submission, kept: Reading | None) -> bytes:
    return batch.gather(parts, int(job.number("items")), int(job.number("failures")), batch.table_of(submission, kept))


def _answered_round(lease: Lease) -> shares.AnsweredRound:
    journal, parts = _retry(lease, lease.journal), _retry(lease, lease.parts)
    return shares.AnsweredRound(journal, parts, lambda place: _retry(lease, partial(lease.item, place)))


def _answer_range(lease: Lease, started: float) -> None:
    items, deadline = _retry(lease, lease.items), started + SLICE_SECONDS
    if lease.job.is_batch:
        part = batch.answer_items(items, lease.start, deadline)
    else:
        part = shares.answer_items(items, _retry(lease, lease.step), deadline)
    seconds = round(time.monotonic() - started, 4)
    if _retry(lease, partial(lease.finish_part, part, seconds)):
        logs.info("batch_part_finished", job_id=lease.job.id, start=lease.start, items=part.answered, seconds=seconds)


def _finish(lease: Lease, outcome: Outcome, started: float) -> None:
    if stored := _retry(lease, partial(lease.finish, outcome)):
        seconds = round(time.monotonic() - started, 4)
        logs.info("job_finished", job_id=lease.job.id, route=lease.job.path, status=stored.status, seconds=seconds)


def _retry(lease: Lease, step: Callable[[], T]) -> T:
    """Repeat a step until Redis answers it. Raises Abandoned if the lease has ended meanwhile."""
    refusals = 0
    while True:
        try:
            return step()
        except RedisError:
            time.sleep(RETRY_SECONDS)
            with contextlib.suppress(RedisError):
                if not lease.renew():
                    raise Abandoned from None
                refusals += 1
            if refusals >= MOST_REFUSALS:
                raise


def _no_memory() -> Outcome:
    detail = "Redis has no memory left for the result. Delete finished jobs, and send the request again."
    return Outcome.of_problem(Problem(413, "too_large", detail))


def _past(name: str, unit: str) -> Problem:
    limit = f"{getattr(limits(), name):,} {unit} ({Limits.variable(name)})"
    return Problem(413, "too_large", f"The job was stopped at its limit of {limit}.")


def _reporter(lease: Lease) -> Progress:
    due, furthest = time.monotonic() + REPORT_SECONDS, lease.job.number("progress")

    def report(done: float) -> None:
        nonlocal due, furthest
        if time.monotonic() < due or not furthest < done <= 1:
            return
        furthest = float(done)
        with contextlib.suppress(RedisError):
            if not lease.renew(progress=furthest):
                raise Abandoned
        due = time.monotonic() + REPORT_SECONDS

    return report
