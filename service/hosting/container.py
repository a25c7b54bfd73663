"""The limits that a container sets on processors and memory, as Linux's control groups (cgroups) state them.

Both versions of cgroups are read. A group is also bound by the limits of every group above it.
"""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

_NO_LIMIT_FROM = 2**60  # version 1 writes "no limit" as nearly 2**63


class Container(NamedTuple):
    cores: int
    memory_bytes: int | None  # None if there is no limit

    @classmethod
    def read(cls, root: Path = Path("/")) -> "Container":
        """`root` is the directory that holds `proc` and `sys`."""
        host_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return cls(min([host_cores, *_core_limits(root)]), min(_memory_limits(root), default=None))


def _core_limits(root: Path) -> Iterator[int]:
    quotas = [_numbers(group / "cpu.max") for group in _groups(root, "")]
    for group in _groups(root, "cpu"):
        quotas.append(_numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us"))
    for quota in quotas:
        if len(quota) == 2 and min(quota) > 0:  # No limit is written as `max` or as -1.
            yield math.ceil(quota[0] / quota[1])


def _memory_limits(root: Path) -> Iterator[int]:
    # Above `memory.high` the kernel slows a group down almost to a stop, so that is a limit too.
    files = [group / name for group in _groups(root, "") for name in ("memory.max", "memory.high")]
    files += [group / "memory.limit_in_bytes" for group in _groups(root, "memory")]
    return (limit for file in files for limit in _numbers(file) if 0 < limit < _NO_LIMIT_FROM)


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The directories of this process's group and of those above it. The controller "" stands for version 2.

    Inside a container, the group's own directory may be mounted as the top one, and then the others do not exist.
    """
    top, parts = root / "sys/fs/cgroup" / controller, list[str]()
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(",") and ".." not in path.split("/"):
                parts = [part for part in path.split("/") if part]
    return (top.joinpath(*parts[:depth]) for depth in range(len(parts) + 1))


def _numbers(file: Path) -> list[int]:
    try:
        return [int(word) for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
