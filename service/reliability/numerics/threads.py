"""Threads for independent passes over large arrays. numpy and Arrow release the interpreter's lock while they work."""

import contextvars
import mmap
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

# Every core also runs a worker process, so one request uses only a few threads.
MOST_THREADS = 4
FEWEST_ROWS = 20_000  # a pass over fewer ends before a thread has started
# Threads need stacks and arrays of their own, and one that starts without memory can hang or end the process.
SPARE_BYTES, SPARE_BYTES_PER_ROW = 2**28, 256

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def thread_count() -> int:
    """Return the number of threads that one request may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def has_room(size: int) -> bool:
    """Return whether the process's limit on its address space leaves `size` bytes free. No memory is touched."""
    try:
        mmap.mmap(-1, size, mmap.MAP_PRIVATE, prot=0).close()
    except OSError:
        return False
    return True


def threaded_map(function: Callable[[Item], Answer], items: Sequence[Item], rows: int) -> Iterator[Answer]:
    """Apply the function to each item, in order, as `map` does, using threads where they pay.

    `rows` is the number of rows that one call passes over. No thread outlives the call, so the process may fork.
    """
    threads = min(thread_count(), len(items)) if rows >= FEWEST_ROWS else 1
    if threads < 2 or not has_room(SPARE_BYTES + SPARE_BYTES_PER_ROW * rows):
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        try:
            # The context holds numpy's handling of overflow.
            futures = [pool.submit(contextvars.copy_context().run, function, item) for item in items]
        except RuntimeError:  # The host allows no more threads.
            pool.shutdown(cancel_futures=True)
            yield from map(function, items)
            return
        while futures:
            yield futures.pop(0).result()
    finally:
        pool.shutdown(cancel_futures=True)
