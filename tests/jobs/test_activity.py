"""Real processes that work, wait or are stopped, as the worker's watch sees them."""

import os
import signal
import sys
import time

import psutil
import pytest

from tests.harness import eventually
from workers.activity import SLEEPING_ROUNDS, ActivityWatch

ROUNDS = 15
POLLS = "while True: time.sleep(0.001)"
WAITS_FOR_CHILD = f"os.fork() and os.wait()\n{POLLS}"


@pytest.mark.parametrize(
    ("code", "state", "rounds"),
    [
        (POLLS, None, None),
        (WAITS_FOR_CHILD, None, None),
        ("os.kill(os.getpid(), 19)", psutil.STATUS_STOPPED, ROUNDS),
        ("time.sleep(600)", psutil.STATUS_SLEEPING, ROUNDS + SLEEPING_ROUNDS),
    ],
)
def test_only_a_process_that_does_nothing_is_frozen(code, state, rounds):
    command = [sys.executable, "-c", f"import os, time\nprint(flush=True)\n{code}"]
    with psutil.Popen(command, start_new_session=True, stdout=-1) as process:
        try:
            process.stdout.readline()
            eventually(lambda: state in (None, process.status()))
            watch = ActivityWatch(process.pid, ROUNDS)
            verdicts = [time.sleep(0.01) or watch.is_frozen() for _ in range(ROUNDS + SLEEPING_ROUNDS + 5)]
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert (verdicts.index(True) if any(verdicts) else None) == rounds
