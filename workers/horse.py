"""The work horse: a fork of the worker that does its tasks, and can be killed at any moment.

It is kept from one task to the next, since forking and connecting take longer than a small task does.
"""

import contextlib
import mmap
import multiprocessing
import os
import signal
import sys
import time
from multiprocessing.connection import Connection

from service import logs
from service.hosting.memory_budget import (
    Confinement,
    Outgrown,
    job_allowances,
    reserved_for_job,
)
from service.hosting.processes import die_with_parent, return_free_memory
from service.jobs.leases import Lease
from service.jobs.ledger import Ledger
from workers.activity import ActivityWatch
from workers.task import perform

TIMEOUT_SECONDS = 30  # for Redis, since a horse moves large values
IDLE_SECONDS = 15  # an idle horse then ends, which frees its memory and a connection that may have gone stale


class Died(Exception):
    """The horse ended in the middle of a task. The message says how."""


class Horse:
    def __init__(self, redis_url: str) -> None:
        self._channel, far = multiprocessing.Pipe()
        self._waiting = mmap.mmap(-1, 1)  # a flag in shared memory, which the horse sets
        arguments = far, self._channel, self._waiting, redis_url, os.getpid()
        self._process = multiprocessing.get_context("fork").Process(target=_do_tasks, args=arguments, daemon=True)
        self._process.start()
        far.close()
        self._is_spent, self._idle_since = False, time.monotonic()

    @property
    def is_ready(self) -> bool:
        return not self._is_spent and time.monotonic() - self._idle_since < IDLE_SECONDS and self._process.is_alive()

    @property
    def is_waiting_for_memory(self) -> bool:
        return bool(self._waiting[0])

    def begin(self, lease: Lease) -> None:
        self._is_spent = True  # unless it says otherwise when it has finished
        with contextlib.suppress(OSError):  # it has just died, as `has_finished` will tell
            self._channel.send({name: value for name, value in vars(lease).items() if name != "ledger"})

    def watch(self, stall_seconds: int) -> ActivityWatch:
        return ActivityWatch(self._process.pid or 0, stall_seconds)

    def has_finished(self, seconds: float) -> bool:
        """Wait up to `seconds` for the task to finish. Raises Died if the horse has ended."""
        with contextlib.suppress(EOFError, OSError):
            if self._channel.poll(seconds):
                self._is_spent, self._idle_since = self._channel.recv(), time.monotonic()
                return True
            if self._process.is_alive():  # a child of its own may keep a dead one's channel open
                return False
        self._process.join(seconds)
        if self._process.exitcode is None:
            return False
        raise Died(_cause_of_death(self._process.exitcode))

    def kill(self) -> None:
        if self._process.pid and self._process.is_alive():
            with contextlib.suppress(ProcessLookupError):  # it has yet to make its group
                os.killpg(self._process.pid, signal.SIGKILL)  # a workbook or Parquet file has a reader of its own
            self._process.kill()
        self._process.join()
        self._process.close()
        self._channel.close()


def _do_tasks(channel: Connection, workers_end: Connection, waiting: mmap.mmap, redis_url: str, worker: int) -> None:
    die_with_parent(worker)
    workers_end.close()
    os.setpgrp()  # a signal to the worker's group, as from Ctrl-C, is the worker's to act on
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    ledger, confinement = Ledger(redis_url, TIMEOUT_SECONDS), Confinement()
    with contextlib.suppress(EOFError, OSError):  # the worker has gone
        while True:
            channel.send(_do_task(Lease(ledger, **channel.recv()), confinement, waiting))


def _do_task(lease: Lease, confinement: Confinement, waiting: mmap.mmap) -> bool:
    """Do the task once there is memory for it, and return whether this process keeps too much afterwards."""
    logs.request_id.set(lease.job.fields.get("request_id"))
    # Some libraries end the process when they run out of memory, so a task that has died gets all that it may.
    for allowance in job_allowances()[-1 if lease.losses else 0 :]:
        waiting[0] = True
        with reserved_for_job(allowance.size):
            waiting[0] = False
            try:
                with confinement.to(allowance):
                    perform(lease)
                return confinement.keeps_too_much()
            except Outgrown:
                logs.info("job_needs_more_memory", job_id=lease.job.id, bytes_tried=allowance.size)
            except Exception as error:
                logs.fault("task_error", error, job_id=lease.job.id)
                break
            return_free_memory()
    sys.exit(1)


def _cause_of_death(exit_code: int) -> str:
    if exit_code >= 0:
        return "its process ended without storing a result"
    hint = ", as when memory runs out" if -exit_code in (signal.SIGKILL, signal.SIGABRT, signal.SIGSEGV) else ""
    return f"its process was killed by signal {-exit_code}{hint}"
