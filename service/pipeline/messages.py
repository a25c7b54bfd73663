"""What goes into the pipeline and what comes out. Both are bytes, so Redis holds them unchanged."""

import errno
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import orjson

from service import logs
from service.hosting.memory_budget import lack_of_memory
from service.operations.problems import Problem, check_limit, unavailable
from service.operations.registry import OPERATIONS
from service.tables import Reading, read_body
from service.tables.unpacking import ReaderKilled


class Submission(NamedTuple):
    path: str
    body: bytes
    content_type: str | None
    query: Mapping[str, str]

    def reading(self) -> Reading:
        return read_body(self.body, self.content_type, self.query, OPERATIONS.get(self.path))


class Outcome(NamedTuple):
    """An HTTP status with its JSON: a result, or a problem document."""

    status: int
    body: bytes

    @classmethod
    def of_problem(cls, problem: Problem) -> "Outcome":
        return cls(problem.status, orjson.dumps(problem.document(), option=orjson.OPT_SERIALIZE_NUMPY))


class Part(NamedTuple):
    """Answers to consecutive items of a job: a batch's requests, or a computation's shares."""

    entries: bytes  # JSON objects, joined by commas
    answered: int
    failures: int
    changed: Mapping[int, bytes] = MappingProxyType({})  # items to replace, by their place among those answered


class Round(NamedTuple):
    """One round of a computation that is shared among the workers."""

    items: Sequence[bytes]  # empty if the round goes on with those of the last one
    changed: Mapping[int, bytes]  # in that case, any of them to replace
    step: bytes
    journal: bytes
    progress: tuple[float, float]  # of the job, as the round begins and ends


def attempt(work: Callable[[], bytes]) -> Outcome:
    """The outcome of `work`, whatever goes wrong in it."""
    try:
        result = work()
        check_limit("result_bytes", len(result), "bytes of result")
    except Exception as error:
        return Outcome.of_problem(as_problem(error))
    return Outcome(200, result)


def as_problem(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, ReaderKilled):
        return unavailable("The process that was unpacking the file was killed twice.")
    code = error.errno if isinstance(error, OSError) else None
    if isinstance(error, MemoryError) or code == errno.ENOMEM:
        return Problem(413, "too_large", lack_of_memory())
    if code in (errno.ENOSPC, errno.EDQUOT):
        logs.warning("disk_full")
        return unavailable("The service has no disk space left for a temporary file.")
    logs.fault("internal_error", error)
    return Problem(500, "internal_error", "The service had an internal error. Its log has it under the request id.")
