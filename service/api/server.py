"""gunicorn, set up in code: the application is loaded once, and its processes are forked from that."""

import logging
import os
import shutil
import signal
import socket
import struct
import tempfile
import threading
from typing import Any
from wsgiref.types import WSGIApplication

from gunicorn.app.base import BaseApplication

from service import logs
from service.api.http_worker import HttpWorker, drop_slow_clients, headers_received, metered
from service.api.request_metrics import RequestMetrics
from service.api.subprocesses import Subprocesses
from service.hosting.listener import BACKLOG, url_of
from service.hosting.processes import allow_open_files, die_with_parent, tune_memory_for_forking
from service.settings import Settings

# For each process. Threads are made on demand, and `Lanes` bounds the work that they do.
THREADS, IDLE_CONNECTIONS = 1_000, 1_000
SHARED_MEMORY = "/dev/shm"


class Server(BaseApplication):
    def __init__(self, settings: Settings, listener: socket.socket) -> None:
        # Accepted sockets inherit this: a client that stops reading is dropped.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", settings.client_seconds, 0))
        HttpWorker.client_seconds = settings.client_seconds
        self._settings, self._descriptor, self._master = settings, listener.detach(), os.getpid()
        self._stopping, self._subprocesses = threading.Event(), Subprocesses()
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": [f"fd://{self._descriptor}"],
            "backlog": BACKLOG,
            "workers": self._settings.api_processes,
            "worker_class": HttpWorker,
            "threads": THREADS,
            "worker_connections": THREADS + IDLE_CONNECTIONS,
            "keepalive": 75,  # longer than a load balancer's usual 60 s, so that it is the one to hang up
            "timeout": 120,
            "graceful_timeout": max(2, round(self._settings.drain_seconds)),
            "limit_request_line": 8190,
            "preload_app": True,
            "control_socket_disable": True,  # it would go under $HOME, which two instances share
            "worker_tmp_dir": SHARED_MEMORY if os.access(SHARED_MEMORY, os.W_OK) else None,
            "loglevel": "warning",
            "on_starting": _log_as_json,
            "on_reload": _log_as_json,
            "pre_fork": self._before_fork,
            "post_fork": lambda _, __: self._after_fork(),
            "post_worker_init": lambda _: self._before_serving(),
            "worker_int": lambda _: self._stopping.set(),
            "pre_request": headers_received,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> WSGIApplication:
        # matplotlib reads its directory's name when it is imported.
        from service.api.app import create_app
        from service.pipeline.reading import warm_up

        app = create_app(self._settings, self._stopping, self._subprocesses)
        self._metrics = RequestMetrics.of(app)
        warm_up()
        tune_memory_for_forking()
        return metered(app)

    def _before_fork(self, arbiter: Any, worker: HttpWorker) -> None:
        taken = {other.metrics_slot for other in arbiter.WORKERS.values()}
        self._metrics.slot = worker.metrics_slot = self._metrics.free_slot(taken)

    def _after_fork(self) -> None:
        die_with_parent(self._master)
        self._subprocesses.start()

    def _before_serving(self) -> None:
        drain: Any = signal.getsignal(signal.SIGTERM)

        def end_waits_and_drain(*details: Any) -> None:
            self._stopping.set()
            drain(*details)

        signal.signal(signal.SIGTERM, end_waits_and_drain)
        threading.Thread(target=drop_slow_clients, daemon=True).start()


def _log_as_json(_: Any) -> None:
    logging.getLogger("gunicorn.error").handlers = [logs.LibraryHandler(logging.WARNING)]


def run_api(settings: Settings, listener: socket.socket) -> None:
    allow_open_files(4 * THREADS + IDLE_CONNECTIONS)  # a connection, its Redis connection and its spooled body
    logs.info("api_started", url=url_of(listener))
    master, directory = os.getpid(), None
    if "MPLCONFIGDIR" not in os.environ and not os.access(os.path.expanduser("~"), os.W_OK):
        # matplotlib would make a temporary directory, which the first forked process to exit deletes.
        directory = os.environ["MPLCONFIGDIR"] = tempfile.mkdtemp(prefix="fieldlife-matplotlib-")
    try:
        Server(settings, listener).run()
    finally:
        if directory and os.getpid() == master:  # forked processes leave through here too
            shutil.rmtree(directory, ignore_errors=True)
