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
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from service import logs
from service.api.channels import receive, send
from service.hosting.processes import MOST_GROWTH_BYTES, die_with_parent, holds_more_than, limit_memory, peak_bytes
from service.limits import Limits, limits
from service.operations.problems import Problem
from service.pipeline.messages import as_problem

MOST_IDLE = 4
# On a crowded host, light work is slow by the clock. It has overrun only once it has had this share of its time on a
# processor, or has been kept waiting for this many times as long.
BUSY_SHARE, STARVED_FACTOR = 0.4, 10
LOOK_SECONDS = 0.1

T = TypeVar("T")


class Overrun(Exception):
    """The work was stopped at its deadline, or its process died."""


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

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        """Call a module-level function in a subprocess. Raises its Problem, or Overrun after about `seconds`."""
        if self._template is None:
            return function(*arguments)
        process = self._take()
        try:
            value, refusal, grown = process.call(seconds, function, arguments)
        except (OSError, EOFError):
            process.channel.close()
            raise Overrun from None
        if grown or len(self._idle) >= MOST_IDLE:
            process.channel.close()
        else:
            self._idle.append(process)
        if refusal:
            raise Problem(*refusal)
        return value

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
            raise Overrun from None
        return _Subprocess(Connection(near.detach()))


class _Subprocess:
    def __init__(self, channel: Connection) -> None:
        self.channel, self._pid, self._used_before = channel, 0, 0.0

    def call(self, seconds: float, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        self._pid = self._pid or self.channel.recv()
        send(self.channel, (function, arguments, logs.request_id.get()))
        started, pause = time.monotonic(), seconds
        while not self.channel.poll(pause):
            if self._has_been_busy(BUSY_SHARE * seconds) or time.monotonic() - started > STARVED_FACTOR * seconds:
                os.killpg(self._pid, signal.SIGKILL)  # a workbook or Parquet file has a reader of its own
                raise EOFError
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
    limit_memory(max(limits().job_memory_bytes, Limits.job_memory_bytes))  # a low limit on jobs is for the workers
    most = peak_bytes() + MOST_GROWTH_BYTES
    channel.send(os.getpid())
    while True:
        function, arguments, request_id = receive(channel)
        logs.request_id.set(request_id)
        try:
            value, refusal = function(*arguments), None
        except Exception as error:
            problem = as_problem(error)
            value, refusal = None, (problem.status, problem.code, problem.detail, problem.errors)
        send(channel, (value, refusal, holds_more_than(most), sum(os.times()[:4])))
        del arguments, value


def _close_sockets(but: int) -> None:
    """Close the inherited sockets, so that the listener closes when the API stops. The log's socket stays open."""
    for descriptor in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):
            if descriptor > 2 and descriptor != but and stat.S_ISSOCK(os.fstat(descriptor).st_mode):
                os.close(descriptor)
