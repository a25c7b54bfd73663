"""A finished job's result as a response: streamed from Redis, or drawn in a subprocess."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import IO

import orjson
from flask import Response
from redis import RedisError

from service.api.bodies import MEMORY_PER_BYTE
from service.api.lanes import Lanes
from service.api.responses import json_response, outcome_response
from service.api.subprocesses import Overrun, Subprocesses
from service.jobs.record import Job
from service.jobs.store import CHUNK_BYTES, JobStore, no_such_job
from service.limits import Limits, limits
from service.operations import batches
from service.operations.problems import Problem
from service.operations.schemas.requests import Request
from service.pipeline.computation import Computation
from service.pipeline.formats import JSON, present, source_of
from service.pipeline.messages import Outcome, Submission
from service.pipeline.reading import read

# A job whose request and result are larger than this is drawn in the slow turn from the start.
QUICKLY_DRAWN_BYTES = 2**22


class Results:
    def __init__(self, store: JobStore, lanes: Lanes, subprocesses: Subprocesses, deadline_seconds: float) -> None:
        self._store, self._lanes, self._subprocesses, self._deadline = store, lanes, subprocesses, deadline_seconds

    def with_job(self, job: Job, status: int = 200) -> Response:
        """The job's document, with its `result` or `error` if it has one."""
        response = json_response(job.listed(), status)
        if not job.has_result:
            return response
        name = orjson.dumps("result" if job.status == "succeeded" else "error")
        head = b"%b,%b:" % (response.get_data().removesuffix(b"}"), name)
        return _streamed(response, chain([head], self._store.result(job), [b"}"]), len(head) + job.result_size + 1)

    def alone(self, job: Job, tenant: str, format_name: str, labels: Mapping[str, str] | None = None) -> Response:
        """Respond with the result alone, as the inline call would have."""
        response = outcome_response(Outcome(job.result_status(), b""), format_name)
        if response.status_code != 200 or format_name == JSON:
            return _streamed(response, self._store.result(job), job.result_size)
        drawing = self._drawing(job, tenant, format_name, labels)
        if len(drawing) <= CHUNK_BYTES:
            return _streamed(response, [drawing], len(drawing))
        spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the response): a slow reader holds no memory
        response.call_on_close(spool.close)
        spool.write(drawing)
        return _streamed(response, _chunks(spool), len(drawing))

    def _drawing(self, job: Job, tenant: str, format_name: str, labels: Mapping[str, str] | None) -> bytes:
        def arguments() -> tuple[object, ...]:
            submission, result = self._store.submission(job), b"".join(self._store.result(job))
            if submission is None and not job.is_batch:
                raise no_such_job()
            return result_path(job), submission, result, format_name, labels

        def draw(seconds: float) -> bytes:
            # Many views never read the request again, so its parsing is left to a larger allowance.
            likely_bytes = 2 * request_size + MEMORY_PER_BYTE * job.result_size
            return self._subprocesses.call_with_retries(seconds, likely_bytes, _draw, arguments)

        most, request_size = limits().draw_seconds, self._store.request_size(job)
        if request_size + job.result_size <= QUICKLY_DRAWN_BYTES:
            with contextlib.suppress(Overrun), self._lanes.turn(tenant):
                return draw(min(self._deadline, most))
        with contextlib.suppress(Overrun), self._lanes.slow_turn:
            return draw(most)
        limit = f"{most:,} seconds ({Limits.variable('draw_seconds')})"
        raise Problem(413, "too_large", f"Writing this as {format_name} passed its limit of {limit}. Ask for JSON.")


def result_path(job: Job) -> str:
    return batches.PATH if job.is_batch else job.path


def _draw(
    path: str, submission: Submission | None, result: bytes, format_name: str, labels: Mapping[str, str] | None
) -> bytes:
    def load_request() -> Request:
        work = read(submission) if submission and path != batches.PATH else None
        return work.request if isinstance(work, Computation) else Request()

    return present(path, load_request, result, format_name, source_of(submission, format_name, labels))


def _streamed(response: Response, chunks: Iterable[bytes], size: int) -> Response:
    response.response = [b"".join(chunks)] if size <= CHUNK_BYTES else _or_hang_up(chunks)
    response.content_length = size
    return response


def _or_hang_up(chunks: Iterable[bytes]) -> Iterator[bytes]:
    try:
        yield from chunks
    except (RedisError, Problem):  # the status has gone out, and a body short of its length is the only sign left
        raise ConnectionAbortedError("The job was deleted, or Redis went away, while its result was sent") from None


def _chunks(spool: IO[bytes]) -> Iterator[bytes]:
    spool.seek(0)
    while chunk := spool.read(CHUNK_BYTES):
        yield chunk
