"""Arrow and orjson end the process when they run out of memory, so a reader must refuse before that."""

import subprocess
import sys

import pytest

# Each limit has a fork of its own, from a process with no threads.
SWEEP = """
import os, sys
from service.hosting import processes
processes.pin_blas_threads()
from service.tables.delimited import text_grids
from service.tables.options import Options

processes.tune_memory_for_forking()
content = b"age,state,count\\n" + b"".join(b"%d.5,%s,1\\n" % (age, sys.argv[1].encode()) for age in range(600_000))
for megabytes in [*range(2, 50, 2), 500]:
    if not (child := os.fork()):
        try:
            with processes.limited_address_space(processes.mapped_bytes() + megabytes * 2**20):
                text_grids(content, None, Options())[0].body(1, 3)
        except MemoryError:
            os._exit(3)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""
READ, REFUSED = "0", "3"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize("state", ["F", '"F"'])
def test_a_text_is_read_or_refused_under_every_limit(state):
    done = subprocess.run([sys.executable, "-c", SWEEP, state], capture_output=True, text=True, timeout=120, check=True)
    assert set(done.stdout.split()) == {READ, REFUSED}, done.stderr


JSON_SWEEP = """
import os, sys
from service.hosting import processes
processes.pin_blas_threads()
from service.tables.json_body import read_json

content = b"[%b0]" % ((sys.argv[1].encode() + b",") * 200_000)
for megabytes in [*range(2, 130, 6), 500]:
    if not (child := os.fork()):
        try:
            with processes.limited_address_space(processes.mapped_bytes() + megabytes * 2**20):
                read_json(content)
        except MemoryError:
            os._exit(3)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize("row", ["1234.56789", '{"time":25.5}', '{"date":"2025-01-02T10:00:00","n":[1.5,"größe"]}'])
def test_json_is_read_or_refused_under_every_limit(row):
    command = [sys.executable, "-c", JSON_SWEEP, row]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert set(done.stdout.split()) == {READ, REFUSED}, done.stderr
