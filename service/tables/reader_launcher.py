"""Runs the reader of a workbook or of a Parquet file under limits on its memory and time.

Neither this nor a reader imports anything of the service, so that the process starts in a moment.
"""

import contextlib
import json
import resource
import runpy
import sys


def main() -> None:
    script, growth_bytes, seconds, arguments = json.loads(sys.argv[1])
    sys.modules["numpy"] = None  # type: ignore[assignment]  # Arrow does without it, and then starts much sooner.
    reader, content = runpy.run_path(script), sys.stdin.buffer.read()
    _limit(resource.RLIMIT_CORE, 0, 0)
    # The soft limit ends the process by SIGXCPU, which tells it from one that was killed from outside.
    _limit(resource.RLIMIT_CPU, seconds, seconds + 2)
    with contextlib.suppress(OSError), open("/proc/self/statm", "rb") as sizes:  # Only Linux enforces this limit.
        most = int(sizes.read().split()[0]) * resource.getpagesize() + growth_bytes
        _limit(resource.RLIMIT_AS, most, most)
    reader["main"](content, *arguments)


def _limit(kind: int, soft: int, hard: int) -> None:
    with contextlib.suppress(ValueError, OSError):  # A lower limit may be in force already.
        resource.setrlimit(kind, (soft, hard))


if __name__ == "__main__":
    main()
