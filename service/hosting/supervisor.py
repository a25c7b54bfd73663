"""`fieldlife serve`: start the API, the workers and Redis, restart whatever dies, and stop them in order."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from service import logs
from service.hosting.embedded_redis import EmbeddedRedis, locked_directory
from service.hosting.listener import url_of
from service.hosting.processes import die_with_parent
from service.hosting.sizing import Processes, Sizing, fit_to_container
from service.settings import Settings

TICK_SECONDS = 0.1
# A child that dies sooner than this after its start waits longer each time, up to the longest pause.
STEADY_SECONDS = 3.0
LONGEST_PAUSE_SECONDS = 5.0
EXIT_SECONDS = 4.0  # for a child to exit, on top of its time to drain


@dataclass
class Child:
    role: str
    command: list[str]
    environment: dict[str, str] = field(repr=False)
    descriptors: tuple[int, ...] = ()
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    due: float = 0.0
    pause: float = 0.0

    def keep_running(self) -> None:
        now = time.monotonic()
        if self.process and self.process.poll() is not None:
            logs.warning("process_died", role=self.role, child=self.process.pid, status=self.process.returncode)
            steady = now - self.started > STEADY_SECONDS
            self.pause = 0.0 if steady else min(2 * self.pause + TICK_SECONDS, LONGEST_PAUSE_SECONDS)
            self.process, self.due = None, now + self.pause
        if not self.process and now >= self.due:
            self._start()

    def _start(self) -> None:
        self.started = time.monotonic()
        try:
            self.process = subprocess.Popen(
                self.command,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                pass_fds=self.descriptors,
                start_new_session=True,  # Ctrl-C reaches the supervisor alone, which stops Redis last
                preexec_fn=partial(die_with_parent, os.getpid()) if sys.platform == "linux" else None,
            )
        except OSError as error:
            logs.fault("process_not_started", error, role=self.role, reason=error.strerror)
            self.due = self.started + LONGEST_PAUSE_SECONDS
        else:
            logs.info("process_started", role=self.role, child=self.process.pid)


def serve(settings: Settings, listener: socket.socket, workers: int | None, data_directory: Path) -> None:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda received, _: signals.append(received))
    with locked_directory(data_directory) as directory, contextlib.ExitStack() as shutdown:
        sizing = fit_to_container(settings, Processes(settings.api_processes, workers, not settings.redis_url))
        environment = {**os.environ, "FIELDLIFE_API_PROCESSES": str(sizing.api_processes)}
        storage = []
        if not settings.redis_url:
            redis = EmbeddedRedis(directory)
            redis.stop_leftover()
            environment["FIELDLIFE_REDIS_URL"] = redis.url
            storage.append(Child("redis", redis.command(), environment))
            shutdown.callback(redis.tidy)
            shutdown.callback(_stop, storage, EXIT_SECONDS)
            storage[0].keep_running()
            redis.wait_until_ready(seconds=2)  # a long load goes on behind an API that says so
        shutil.rmtree(directory / "metrics", ignore_errors=True)  # older releases kept files there
        roles = _roles(listener, sizing, environment)
        shutdown.callback(_stop, roles, settings.drain_seconds + EXIT_SECONDS)
        shutdown.callback(listener.close)
        logs.info("serving", url=url_of(listener), docs=f"{url_of(listener)}/docs", data_dir=str(directory))
        while not signals:
            for child in storage + roles:
                child.keep_running()
            time.sleep(TICK_SECONDS)
        logs.info("stopping", signal=signal.Signals(signals[0]).name)


def _roles(listener: socket.socket, sizing: Sizing, environment: dict[str, str]) -> list[Child]:
    # The children join the memory budget through its figures and its open file.
    budget = ["--budget", *map(str, sizing.budget)] if sizing.budget else []
    inherited = (sizing.budget.descriptor,) if sizing.budget else ()

    def command(role: str, *options: str) -> list[str]:
        # -P keeps a `service` or `workers` folder in the current directory from being imported.
        return [sys.executable, "-P", "-m", "service.cli", role, "--supervisor", str(os.getpid()), *options, *budget]

    api = command("api", "--listener", str(listener.fileno()))
    return [
        Child("api", api, environment, (listener.fileno(), *inherited)),
        *(Child("worker", command("worker"), environment, inherited) for _ in range(sizing.workers)),
    ]


def _stop(children: Sequence[Child], seconds: float) -> None:
    processes = [child.process for child in children if child.process]
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + seconds
    for process in processes:
        try:
            process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
