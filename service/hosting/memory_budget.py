"""One budget of memory for all the work in a container, so that the kernel never has to kill a process.

Work first reserves an allowance, and waits if there is no room. Its process is then held to that allowance by a limit
on its address space. Work that outgrows its allowance starts again with a larger one.

The budget is cut into equal shares. Each share is one byte of an empty file, and is reserved by locking that byte.
The kernel frees the locks of a process that dies, so no share is ever lost.
"""

import fcntl
import math
import os
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from service.hosting.processes import (
    holds_more_than,
    limited_address_space,
    mapped_bytes,
    peak_bytes,
    return_free_memory,
)
from service.limits import Limits, limits

SHARES = 64
LOOK_SECONDS = 0.01
BODY_COPIES = 3  # of a body that is being stored: in the API, on its way to Redis, and in Redis's log
# A request's first allowance is a part of the budget, within these bounds, and more for a large body.
REQUEST_PART, LEAST_REQUEST_BYTES, MOST_REQUEST_BYTES = 1 / 16, 56 * 2**20, 2**30
MOST_OVERESTIMATE = 4  # the factor by which an estimate of memory may exceed what the work really needs
# A forked process may keep this much extra memory between tasks. If it keeps more, it exits to free that memory.
# The second figure applies without a budget, and half of it is malloc's own reserve.
KEPT_BYTES, KEPT_WITHOUT_BUDGET_BYTES = 40 * 2**20, 192 * 2**20
_JOBS_TURN = SHARES  # the byte that a job locks while it gathers its shares


class MemoryBudget(NamedTuple):
    total_bytes: int
    api_bytes: int  # the part that jobs leave to the API
    workers: int
    idle_subprocesses: int  # that each API process may keep
    descriptor: int = -1  # of the file whose bytes are locked

    def shares_for(self, size: int) -> int:
        return min(math.ceil(size * SHARES / self.total_bytes), SHARES)

    @property
    def job_shares(self) -> range:
        return range(self.shares_for(self.api_bytes), SHARES)


class Allowance(NamedTuple):
    size: int  # bytes
    can_grow: bool = False  # whether the work will get more if this is too little


class NoRoom(Exception):
    """The budget had no room in the time that the caller could wait."""


class Outgrown(BaseException):
    """The work needs a larger allowance. Not an Exception, so that no computation reports it as its own failure."""


_budget: MemoryBudget | None = None
_in_force = Allowance(0)


def start_budget(budget: MemoryBudget) -> MemoryBudget:
    """Put this process and its forks under the budget. It joins a budget that has a descriptor already."""
    global _budget
    _budget = budget if budget.descriptor >= 0 else budget._replace(descriptor=os.memfd_create("fieldlife-budget"))
    return _budget


def memory_budget() -> MemoryBudget | None:
    return _budget


def request_allowances(extra_bytes: int) -> list[Allowance]:
    """The allowances to try in turn for work in the API, which is likely to need `extra_bytes` for its data."""
    most = max(limits().job_memory_bytes, Limits.job_memory_bytes)  # a low limit on jobs is for the workers
    if not _budget:
        return [Allowance(most)]
    least = min(max(int(REQUEST_PART * _budget.total_bytes), LEAST_REQUEST_BYTES), MOST_REQUEST_BYTES)
    return _doubling(least + extra_bytes, min(most, _budget.total_bytes))


def allowance_beside_jobs(wanted: Allowance, too_little: int) -> Allowance | None:
    """Return a smaller allowance to try when running jobs leave no room for `wanted`, or None if none is worth trying.

    The smaller one is the part of the budget that jobs never take. `too_little` is a size that has already failed.
    """
    if _budget and too_little < _budget.api_bytes < wanted.size <= MOST_OVERESTIMATE * _budget.api_bytes:
        return Allowance(_budget.api_bytes, can_grow=True)
    return None


def job_allowances() -> list[Allowance]:
    """The allowances to try in turn for a job. With the first, every worker can run a job at once."""
    if not _budget:
        return [Allowance(limits().job_memory_bytes)]
    share, shares = _budget.total_bytes // SHARES, len(_budget.job_shares)
    return _doubling(share * max(shares // _budget.workers, 1), min(limits().job_memory_bytes, share * shares))


def _doubling(size: int, most: int) -> list[Allowance]:
    return [Allowance(size, can_grow=True), *_doubling(2 * size, most)] if size < most else [Allowance(most)]


@contextmanager
def reserved_for_request(size: int, wait_seconds: float) -> Iterator[None]:
    """Reserve `size` bytes for the block, or raise NoRoom. Nothing is held while it waits."""
    if not (_budget and size):
        yield
        return
    count, deadline = _budget.shares_for(size), time.monotonic() + wait_seconds
    while True:
        with _lock_owner(_budget) as owner:
            if _gather(owner, range(SHARES), count):
                yield
                return
        if time.monotonic() >= deadline:
            raise NoRoom
        time.sleep(LOOK_SECONDS)


@contextmanager
def reserved_for_job(size: int) -> Iterator[None]:
    """Reserve `size` bytes for the block, however long that takes.

    One job at a time gathers shares as they become free, so that small work cannot keep a large job waiting for ever.
    """
    if not _budget:
        yield
        return
    with _lock_owner(_budget) as owner:
        while not _set_lock(owner, _JOBS_TURN):
            time.sleep(LOOK_SECONDS)
        held: set[int] = set()
        while not _gather(owner, _budget.job_shares[::-1], _budget.shares_for(size), held):
            time.sleep(LOOK_SECONDS)
        _set_lock(owner, _JOBS_TURN, fcntl.F_UNLCK)
        yield


def lack_of_memory() -> str:
    """Explain why work ran out of memory. Raises Outgrown instead if the work can start again with more."""
    if _in_force.can_grow:
        raise Outgrown
    if _budget and 0 < _in_force.size < limits().job_memory_bytes:
        return (
            f"The work needs more than the {_in_force.size >> 20:,} MiB of memory that the service can give it. "
            "Give the service more memory, or send a batch as several smaller ones. "
            "If the data is a table, it needs the least memory as CSV."
        )
    return f"The work needs more memory than it may have ({Limits.variable('job_memory_bytes')})."


class Confinement:
    """Holds a fork to the allowance of each piece of work that it does. Make it while the fork is still idle."""

    def __init__(self) -> None:
        self._idle_mapped, self._idle_resident = mapped_bytes(), peak_bytes()

    @contextmanager
    def to(self, allowance: Allowance) -> Iterator[None]:
        """Within the block, allocations fail once the process has grown by the allowance."""
        global _in_force
        _in_force, start = allowance, mapped_bytes()
        if _budget:  # Earlier work may have left address space that this work could fill without growing.
            start = min(start, self._idle_mapped + KEPT_BYTES)
        with limited_address_space(start + allowance.size):
            yield

    def keeps_too_much(self) -> bool:
        """Return whether the process holds so much memory after its task that it should exit to free it."""
        if not _budget:
            return holds_more_than(self._idle_resident + KEPT_WITHOUT_BUDGET_BYTES)
        if mapped_bytes() > self._idle_mapped + KEPT_BYTES:
            return_free_memory()
        return mapped_bytes() > self._idle_mapped + KEPT_BYTES


@contextmanager
def _lock_owner(budget: MemoryBudget) -> Iterator[int]:
    """Open the file anew. Locks belong to that opening, so threads exclude each other, and closing it frees them."""
    owner = os.open(f"/proc/self/fd/{budget.descriptor}", os.O_RDWR)
    try:
        yield owner
    finally:
        os.close(owner)


def _gather(owner: int, shares: range, count: int, held: set[int] | None = None) -> bool:
    """Lock free shares until `count` are held, and return whether they are."""
    held = set() if held is None else held
    for share in shares:
        if len(held) >= count:
            break
        if _set_lock(owner, share):
            held.add(share)
    return len(held) >= count


def _set_lock(owner: int, byte: int, kind: int = fcntl.F_WRLCK) -> bool:
    try:
        fcntl.fcntl(owner, fcntl.F_OFD_SETLK, struct.pack("hhqqq", kind, os.SEEK_SET, byte, 1, 0))
    except (BlockingIOError, PermissionError):
        return False
    return True
