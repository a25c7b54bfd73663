"""The memory that a request takes, in all of a service's processes together. Only Linux tells."""

import contextlib
import math
import re
import sys
import threading
from pathlib import Path

import psutil

from tests.harness import eventually

PAUSE_SECONDS = 0.02


def peak_memory(service, call):
    """The result of `call`, and the sum of the kernel's high-water marks above idle. The service must be fresh.

    Processes come and go meanwhile, so the sum is taken again and again. A fork's idle size is its parent's.
    """
    if sys.platform != "linux":
        return call(), math.nan
    # gunicorn starts its processes one by one, and a late one would count as growth.
    eventually(lambda: len(service.forks("api")) == service.events("sized")[0]["api_processes"])
    idle, sums, done = {}, [], threading.Event()
    for process in service.family():
        with contextlib.suppress(OSError, TypeError):
            Path(f"/proc/{process.pid}/clear_refs").write_text("5")  # resets the mark
            idle[process.pid] = _mark(process)

    def add_up():
        total = 0
        for process in service.family():
            with contextlib.suppress(psutil.Error, OSError, TypeError, KeyError):  # It has just ended.
                if process.pid not in idle:
                    idle[process.pid] = idle[process.ppid()]
                total += max(_mark(process) - idle[process.pid], 0)
        sums.append(total)

    def watch():
        while not done.wait(PAUSE_SECONDS):
            add_up()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = call()
    finally:
        done.set()
        watcher.join()
    add_up()
    return result, max(sums)


def _mark(process):
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
