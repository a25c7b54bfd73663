import multiprocessing
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from service.hosting import memory_budget
from service.hosting.memory_budget import MemoryBudget, NoRoom, job_allowances, reserved_for_job, reserved_for_request
from tests.harness import PATIENCE, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a budget")
SHARE = 2**24


@pytest.fixture(autouse=True)
def budget(monkeypatch):
    monkeypatch.setattr(memory_budget, "_budget", None)
    started = memory_budget.start_budget(MemoryBudget(64 * SHARE, 16 * SHARE, workers=4, idle_subprocesses=1))
    yield started
    os.close(started.descriptor)


def has_room(shares):
    try:
        with reserved_for_request(shares * SHARE, 0):
            return True
    except NoRoom:
        return False


def test_a_job_starts_with_its_workers_part_and_may_grow_to_all_that_the_api_leaves():
    assert job_allowances() == [(12 * SHARE, True), (24 * SHARE, True), (48 * SHARE, False)]
    with reserved_for_job(48 * SHARE):
        assert (has_room(16), has_room(17)) == (True, False)
    assert has_room(64)


def test_a_large_job_waits_for_room_and_later_work_cannot_overtake_it():
    is_running = threading.Event()

    def large_job():
        with reserved_for_job(48 * SHARE):
            is_running.set()

    with ThreadPoolExecutor(1) as pool:
        with reserved_for_job(12 * SHARE):
            pool.submit(large_job)
            eventually(lambda: not has_room(17))
            assert not is_running.is_set()
        assert is_running.wait(PATIENCE)


def test_a_killed_process_gives_its_shares_back():
    def hold():
        with reserved_for_request(40 * SHARE, PATIENCE):
            threading.Event().wait()

    holder = multiprocessing.get_context("fork").Process(target=hold, daemon=True)
    holder.start()
    eventually(lambda: not has_room(25))
    holder.kill()
    holder.join()
    assert has_room(64)
