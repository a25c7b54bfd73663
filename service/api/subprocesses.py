"""Processes that read, compute and draw for one API process. Unlike a thread, one can be stopped when it overruns.

They are kept from one request to the next. Each is forked from a template that was itself forked before the API
process had threads or clients, so it inherits neither a held lock nor a connection.
"""

import contextlib
import os
import signal
import socket
import stat
import threading
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from service import logs
from service.api.channels import receive, send
from service.hosting.memory_budget import (
    Allowance,
    Confinement,
    NoRoom,
    Outgrown,
    allowance_beside_jobs,
    memory_budget,
    request_allowances,
    reserved_for_request,
)
from service.hosting.processes import die_with_parent
from service.operations.problems import Problem, unavailable
from service.pipeline.messages import as_problem

MOST_IDLE = 4
# On a crowded host, light work is slow by the clock. It has overrun only once it has had this share of its time on a
# processor, or has been kept waiting for this many times as long.
BUSY_SHARE, STARVED_FACTOR = 0.4, 10
LOOK_SECONDS = 0.1
ROOM_WAIT_SECONDS = 20  # for memory, where the work cannot be queued

T = TypeVar("T")


class Overrun(Exception):
    """The work was stopped at its deadline."""


class SubprocessDied(Exception):
    """The work's process ended before it answered, as when the kernel or an operator kills it."""


class Subprocesses:
    """Until `start`, as under a test client, work is done in the caller's thread and has no deadline."""

    def __init__(self) -> None:
        self._template: socket.socket | None = None
        self._idle: list[_Subprocess] = []
        self._forking = threading.Lock()

    def start(self) -> None:
        """Call while this process has one thread."""
        parent = os.getpid()
        self._template, orders = socket.socketpair()
        if os.fork() == 0:
            _be_template(orders, parent)
        orders.close()

    def call(self, seconds: float, allowance: Allowance, function: Callable[..., T], *arguments: Any) -> T:
        """Call a module-level function in a subprocess, within an allowance of memory that the caller has reserved.

        Raises the function's Problem, Outgrown, SubprocessDied, or Overrun after about `seconds`.
        """
        if self._template is None:
            return function(*arguments)
        process, is_reusable = self._take(), False
        try:
            value, refusal, is_reusable = process.call(seconds, allowance, function, arguments)
        except (OSError, EOFError):
            raise SubprocessDied from None
        finally:
            budget = memory_budget()
            if is_reusable and len(self._idle) < (budget.idle_subprocesses if budget else MOST_IDLE):
                self._idle.append(process)
            else:
                process.channel.close()
        if isinstance(refusal, Outgrown):
            raise refusal
        if refusal:
            raise Problem(*refusal)
        return value

    def call_with_retries(
        self, seconds: float, likely_bytes: int, function: Callable[..., T], load_arguments: Callable[[], Sequence[Any]]
    ) -> T:
        """Call a function whose work cannot be queued. Raises its Problem, a 503, or Overrun.

        The work waits for memory before its arguments are loaded. It starts again if it needs more memory, and once if
        its process dies. Before it waits for memory that jobs hold, it tries to do with less.
        """
        allowances, has_died = request_allowances(likely_bytes), False
        too_little = 0  # the largest allowance that the work has outgrown
        while True:
            smaller = allowance_beside_jobs(allowances[0], too_little)
            try:
                with reserved_for_request(allowances[0].size, 0 if smaller else ROOM_WAIT_SECONDS):
                    return self.call(seconds, allowances[0], function, *load_arguments())
            except NoRoom:
                if not smaller:
                    raise no_room() from None
                allowances.insert(0, smaller)
            except Outgrown:
                too_little = allowances.pop(0).size
            except SubprocessDied:
                logs.warning("process_died", role="subprocess")
                if has_died:
                    raise unavailable("The process that was doing this work died twice.") from None
                # Some libraries end the process when they run out of memory, so the next try has all that it may.
                allowances, has_died = allowances[-1:], True

    def _take(self) -> "_Subprocess":
        with contextlib.suppress(IndexError):
            while (process := self._idle.pop()).channel.poll():  # an idle one has nothing to say, unless it has died
                process.channel.close()
            return process
        assert self._template
        near, far = socket.socketpair()
        try:
            with self._forking, far:
                socket.send_fds(self._template, [b"+"], [far.fileno()])
        except OSError:
            near.close()
            os.kill(os.getpid(), signal.SIGTERM)  # the template has died, so gunicorn must start this process anew
            raise SubprocessDied from None
        return _Subprocess(Connection(near.detach()))


def no_room() -> Problem:
    return unavailable("The service has no memory free, because other work is using it.")


class _Subprocess:
    def __init__(self, channel: Connection) -> None:
        self.channel, self._pid, self._used_before = channel, 0, 0.0

    def call(
        self, seconds: float, allowance: Allowance, function: Callable[..., Any], arguments: tuple[Any, ...]
    ) -> Any:
        self._pid = self._pid or self.channel.recv()
        send(self.channel, (allowance, function, arguments, logs.request_id.get()))
        started, pause = time.monotonic(), seconds
        while not self.channel.poll(pause):
            if self._has_been_busy(BUSY_SHARE * seconds) or time.monotonic() - started > STARVED_FACTOR * seconds:
                os.killpg(self._pid, signal.SIGKILL)  # a workbook or Parquet file has a reader of its own
                raise Overrun
            pause = LOOK_SECONDS
        *answer, self._used_before = receive(self.channel)
        return answer

    def _has_been_busy(self, seconds: float) -> bool:
        try:
            return _processor_seconds(self._pid) - self._used_before >= seconds
        except OSError:  # without Linux's /proc, the clock alone decides
            return True


def _processor_seconds(pid: int) -> float:
    """Return the processor time of a process and all its children, including those that have ended."""
    ticks = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[11:15]
    seconds = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    for child in Path(f"/proc/{pid}/task/{pid}/children").read_bytes().split():
        with contextlib.suppress(OSError):  # it has just ended
            seconds += _processor_seconds(int(child))
    return seconds


def _be_template(orders: socket.socket, parent: int) -> NoReturn:
    try:
        die_with_parent(parent)
        # A signal to the whole group leaves these to finish what the API process is still answering.
        for number in (signal.SIGCHLD, signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)
        _close_sockets(but=orders.fileno())
        template = os.getpid()
        while descriptors := socket.recv_fds(orders, 1, 1)[1]:
            if os.fork() == 0:
                orders.close()
                die_with_parent(template)
                _answer_calls(Connection(descriptors[0]))
            os.close(descriptors[0])
    finally:
        os._exit(0)


def _answer_calls(channel: Connection) -> NoReturn:
    """Answer calls until the channel closes, which raises EOFError."""
    os.setpgrp()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # or the exit status of its own children is lost
    confinement = Confinement()
    channel.send(os.getpid())
    while True:
        allowance, function, arguments, request_id = receive(channel)
        logs.request_id.set(request_id)
        with confinement.to(allowance):
            value, refusal = _value_or_refusal(function, arguments)
        del arguments
        is_reusable = not isinstance(refusal, Outgrown) and not confinement.keeps_too_much()
        send(channel, (value, refusal, is_reusable, sum(os.times()[:4])))
        del value


def _value_or_refusal(function: Callable[..., Any], arguments: Sequence[Any]) -> tuple[Any, Any]:
    try:
        try:
            return function(*arguments), None
        except Exception as error:
            problem = as_problem(error)
            return None, (problem.status, problem.code, problem.detail, problem.errors)
    except Outgrown:
        return None, Outgrown()


def _close_sockets(but: int) -> None:
    """Close the inherited sockets, so that the listener closes when the API stops. The log's socket stays open."""
    for descriptor in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):
            if descriptor > 2 and descriptor != but and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.close(descriptor)
