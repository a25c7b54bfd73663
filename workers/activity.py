"""Telling a frozen process from a busy one, by what Linux reports in /proc. Elsewhere, no process counts as frozen."""

import contextlib
import re
from pathlib import Path
from typing import NamedTuple

# A process that sleeps may be waiting for Redis, which it gives 30 s. So it gets this much longer than a stopped one.
SLEEPING_ROUNDS = 35


class _Usage(NamedTuple):
    group: int
    is_stopped: bool
    counters: tuple[bytes, ...]  # its processor time, and the times that it has given up the processor


class ActivityWatch:
    """Watches the leader of a process group. The group is active while any of its members is given processor time.

    Code that waits for long in a watched process must therefore wake now and then, as it does when it polls.
    """

    def __init__(self, pid: int, rounds: int) -> None:
        self._pid, self._rounds = pid, rounds
        self._seen: dict[int, _Usage] = {}
        self._quiet = 0

    def is_frozen(self) -> bool:
        """Call this once a second. Calls are counted, since the clock would go on while the caller is frozen too."""
        if (leader := _usage(self._pid)) is None:
            return False
        seen = {self._pid: leader}
        if leader == self._seen.get(self._pid) and not leader.is_stopped:
            seen = _group(self._pid) | seen  # it may be waiting for the reader of a workbook
        self._quiet, self._seen = self._quiet + 1 if seen == self._seen else 0, seen
        return self._quiet >= self._rounds + (0 if leader.is_stopped else SLEEPING_ROUNDS)


def _group(leader: int) -> dict[int, _Usage]:
    pids = (int(entry.name) for entry in Path("/proc").iterdir() if entry.name.isdecimal())
    return {pid: usage for pid in pids if (usage := _usage(pid)) and usage.group == leader}


def _usage(pid: int) -> _Usage | None:
    with contextlib.suppress(OSError):
        # proc_pid_stat(5) numbers these fields from 3: the state, the group (5), and user and system time (14, 15).
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
        switches = re.findall(rb"ctxt_switches:\s*(\d+)", Path(f"/proc/{pid}/status").read_bytes())
        return _Usage(int(fields[2]), fields[0] in (b"T", b"t"), (*fields[11:13], *switches))
    return None
