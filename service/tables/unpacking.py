"""Unpacking a workbook or a Parquet file, which takes a process of its own and most of the time of a reading."""

import json
import signal
import subprocess
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from service.hosting.processes import spare_address_space
from service.operations.problems import Problem

# Of the memory that the work has left, a reader may have this share. Both processes hold its output for a moment.
READER_SHARE = 0.8
_LAUNCHER = Path(__file__).with_name("reader_launcher.py")

T = TypeVar("T")

_unpacked: ContextVar[dict[Hashable, Any]] = ContextVar("unpacked")


@contextmanager
def keeping_unpacked_files() -> Iterator[None]:
    """Within this block, a file that is read several times is unpacked only once."""
    token = _unpacked.set({})
    try:
        yield
    finally:
        _unpacked.reset(token)


def unpack_once(key: Hashable, unpack: Callable[[], T]) -> T:
    """`key` holds the file's bytes, and whatever else decides what `unpack` gives."""
    if (kept := _unpacked.get(None)) is None:
        return unpack()
    if key not in kept:
        kept[key] = unpack()
    return kept[key]


class ReaderKilled(Exception):
    """A reader was killed from outside, twice. It is not a Problem, which would be taken for a fault of the file."""


class ReaderRun(NamedTuple):
    output: bytes | None  # None if the reader ran out of memory or time
    was_short_of_memory: bool  # whether the work's own allowance left the reader less memory than it asked for

    def failure(self, problem: Problem) -> Exception:
        """What to raise if the reader ran out of room. `problem` blames the file."""
        return MemoryError() if self.was_short_of_memory else problem


def run_reader(script: Path, content: bytes, memory_bytes: int, seconds: int, *arguments: object) -> ReaderRun:
    """Call the script's `main` with `content` and `arguments`, in a process that may grow by `memory_bytes`."""
    granted = int(min(memory_bytes, READER_SHARE * max(spare_address_space(), 0)))
    command = [sys.executable, "-P", str(_LAUNCHER), json.dumps([str(script), granted, seconds, arguments])]
    for _ in range(2):
        try:
            done = subprocess.run(command, input=content, capture_output=True, timeout=5 * seconds)
        except subprocess.TimeoutExpired:
            return ReaderRun(None, False)
        if done.returncode >= 0:
            done.check_returncode()
            return ReaderRun(done.stdout, granted < memory_bytes)
        if -done.returncode not in (signal.SIGKILL, signal.SIGTERM):  # Its own limits end it by other signals.
            return ReaderRun(None, granted < memory_bytes and -done.returncode != signal.SIGXCPU)
    raise ReaderKilled
