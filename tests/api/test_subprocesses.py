"""In a fresh interpreter, since a template must be forked before there are threads."""

import subprocess
import sys

from tests.harness import PATIENCE

SCRIPT = """
import os, subprocess, sys
from service.api.subprocesses import Overrun, SubprocessDied, Subprocesses
from service.hosting.memory_budget import Allowance
from service.operations.problems import Problem, check_limit

def outcome(seconds, function, *arguments):
    try:
        return subprocesses.call(seconds, Allowance(2**32), function, *arguments)
    except Overrun:
        return "overrun"
    except SubprocessDied:
        return "died"
    except Problem as problem:
        return problem.code

def grow(kept):
    grow.held = b"x" * kept
    return len(b"x" * 2**28)

subprocesses = Subprocesses()
subprocesses.start()
first = outcome(60, os.getpid)
assert first == outcome(60, os.getpid) != os.getpid()
assert outcome(60, check_limit, "depth", 10**6, "levels") == "too_large"
assert outcome(60, int, "text") == "internal_error"
assert outcome(0.2, sum, range(10**15)) == "overrun"  # one call into C, which no signal handler would interrupt
assert outcome(60, os._exit, 1) == "died"
assert outcome(60, subprocess.call, ["sh", "-c", "exit 3"]) == 3
assert outcome(0.2, subprocess.call, [sys.executable, "-c", "sum(range(10**11))"]) == "overrun"  # or it holds stdout
second = outcome(60, os.getpid)
assert outcome(60, grow, 0) == 2**28
assert outcome(60, os.getpid) == second or sys.platform != "linux"  # it gave the memory back
assert outcome(60, grow, 2**28) == 2**28
assert len({first, second, outcome(60, os.getpid)}) == 3
"""


def test_a_subprocess_is_kept_until_it_overruns_dies_or_grows():
    ended = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=PATIENCE)
    assert ended.returncode == 0, ended.stderr
