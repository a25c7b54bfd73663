"""What each process asks of the operating system. This module must not import numpy."""

import contextlib
import ctypes
import gc
import math
import os
import resource
import signal
import sys
import threading
import time
from collections.abc import Iterator

_PR_SET_PDEATHSIG = 1
_MAPPED, _RESIDENT = 0, 1  # fields of /proc/self/statm
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


def pin_blas_threads() -> None:
    """Call before numpy loads. The processes already fill the cores, and one thread sums in one order everywhere."""
    os.environ.update(dict.fromkeys(_BLAS_VARIABLES, "1"))


def tune_memory_for_forking() -> None:
    """Keep the collector off the preloaded modules, whose pages the children then share."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)  # a large body is millions of containers, and no cycle
    if _libc and hasattr(_libc, "mallopt"):
        # Left alone, glibc hands each large array back to the kernel, and a third of a large fit is page faults.
        _libc.mallopt(_M_MMAP_THRESHOLD, 2**25)
        _libc.mallopt(_M_TRIM_THRESHOLD, 96 * 2**20)
        _libc.mallopt(_M_ARENA_MAX, 1)  # or each thread keeps freed memory of its own, within the same limit


def die_with_parent(parent: int) -> None:
    """End this process when `parent` ends, even by SIGKILL."""
    if _libc:
        _libc.prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_watch_parent, args=(parent,), daemon=True).start()


def _watch_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


@contextlib.contextmanager
def limited_address_space(most_bytes: int) -> Iterator[None]:
    """Within the block, allocations fail once this process has mapped `most_bytes`. Only Linux enforces it."""
    before = resource.getrlimit(resource.RLIMIT_AS)
    if sys.platform == "linux":
        _set_soft_limit(resource.RLIMIT_AS, most_bytes)
    try:
        yield
    finally:
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, before)


def mapped_bytes() -> int:
    return _held_bytes(_MAPPED) if sys.platform == "linux" else 0


def spare_address_space() -> float:
    """The bytes by which this process may still grow."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY or sys.platform != "linux" else limit - mapped_bytes()


def return_free_memory() -> None:
    gc.collect()
    if _libc and hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)


def holds_more_than(most: int) -> bool:
    if peak_bytes() <= most or sys.platform != "linux":
        return peak_bytes() > most
    return _held_bytes(_RESIDENT) > most


def _held_bytes(field: int) -> int:
    with open("/proc/self/statm", "rb", buffering=0) as sizes:
        return int(sizes.read(256).split()[field]) * resource.getpagesize()


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def allow_open_files(count: int) -> None:
    if 0 <= resource.getrlimit(resource.RLIMIT_NOFILE)[0] < count:
        _set_soft_limit(resource.RLIMIT_NOFILE, count)


def _set_soft_limit(kind: int, wanted: int) -> None:
    hard = resource.getrlimit(kind)[1]
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(kind, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard))
