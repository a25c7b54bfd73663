"""Real Fieldlife processes for tests and the soak run, and a small client for them."""

import contextlib
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil
from redis import Redis, RedisError

from service.hosting.embedded_redis import EmbeddedRedis

PATIENCE = 120  # seconds; only a failing test waits this long
ASYNC = {"Prefer": "respond-async"}
FIT = {"data": {"failures": [410, 675, 820, 1010, 1185, 1390], "suspensions": [{"time": 1500, "count": 4}]}}


def bootstrap(replications, seed=0):
    """A real fit whose work grows with `replications`: 30,000 take about a second."""
    ages = [10 + (index * 37 % 200) ** 1.1 for index in range(200)]
    return {"data": {"failures": ages}, "bounds": "bootstrap", "replications": replications, "seed": seed}


SLOW = bootstrap(40_000)  # long enough to be caught at work
ENDLESS = bootstrap(1_000_000)  # for tests that stop it


def batch_of(*bodies, path="/v1/fits"):
    return {"requests": [{"id": f"part-{index}", "path": path, "body": body} for index, body in enumerate(bodies)]}


def eventually(condition, seconds=PATIENCE, pause=0.03):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(OSError, http.client.HTTPException, psutil.Error, RedisError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(pause)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def command(*arguments):
    return [sys.executable, "-m", "service.cli", *map(str, arguments)]


def environment(**settings):
    """This process's environment with these settings alone: `api_keys="a"` is FIELDLIFE_API_KEYS=a."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FIELDLIFE_")}
    return kept | {f"FIELDLIFE_{name.upper()}": str(value) for name, value in settings.items()}


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    def __init__(self, url, headers=None):
        self.url, self.headers = url, headers or {}

    def connect(self):
        return http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=PATIENCE)

    def send(self, method, path, body=None, headers=None):
        if isinstance(body, dict | list):
            body = json.dumps(body).encode()
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, path, body, self.headers | (headers or {}))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path, headers=None):
        return self.send("GET", path, headers=headers)

    def post(self, path, body, headers=None):
        return self.send("POST", path, body, headers)

    def delete(self, path):
        return self.send("DELETE", path)

    def submit(self, body, path="/v1/fits", headers=None):
        """Queue a request, and give its job's path."""
        reply = self.post(path, body, ASYNC | (headers or {}))
        assert reply.status == 202, reply.body
        return reply.headers["Location"]

    def until(self, job, *statuses):
        return eventually(lambda: (found := self.get(job).json).get("status") in statuses and found)

    def result(self, job):
        self.until(job, "succeeded", "failed", "cancelled")
        return self.get(f"{job}/result")


class Service(Client):
    """One `fieldlife` command, running. Its log is a file in `directory`."""

    def __init__(self, directory, *arguments, wrapper=(), **settings):
        self.log_path = Path(directory, f"{arguments[0]}-{time.monotonic_ns()}.log")
        with self.log_path.open("wb") as log:
            self.process = psutil.Popen(
                [*wrapper, *command(*arguments)],
                env=environment(**settings),
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        super().__init__("")
        with self._stopped_on_error():
            started = {"serve": "serving", "api": "api_started", "worker": "worker_started"}[arguments[0]]
            self.url = eventually(lambda: self._alive() and self.events(started))[0].get("url", "")

    @classmethod
    def serve(cls, directory, workers=2, port=0, **settings):
        """`fieldlife serve`, once all its workers are at work. With `workers=None`, it chooses their number."""
        options = ["--port", port, "--data-dir", Path(directory, "data")]
        service = cls(directory, "serve", *options, *([] if workers is None else ["--workers", workers]), **settings)
        with service._stopped_on_error():
            workers = service.events("sized")[0]["workers"] if workers is None else workers
            eventually(lambda: service._alive() and len(service.events("worker_started")) >= workers)
            eventually(lambda: service.get("/health/ready").json.get("workers", -1) >= workers)
        return service

    def events(self, name):
        lines = self.log_path.read_text().split("\n")[:-1]
        return [event for line in lines if line.startswith("{") and (event := json.loads(line))["event"] == name]

    def children(self, role):
        """The live processes that `serve` started as "redis", "api" or "worker"."""
        started = {event["child"] for event in self.events("process_started") if event["role"] == role}
        return [child for child in self.process.children() if child.pid in started and is_running(child)]

    def metric(self, name):
        lines = self.get("/metrics").body.decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def horse_at_work(self, job, besides=()):
        """The work horse, once it has begun on `job`."""

        def find():
            started = {event["pid"] for event in self.events("job_started") if job.endswith(event["job_id"])}
            return [horse for horse in self.family() if horse.pid in started and horse not in besides]

        return eventually(find)[0]

    def forks(self, role):
        """The API's serving processes, or the workers' work horses."""
        return [fork for child in self.children(role) for fork in child.children() if is_running(fork)]

    def family(self):
        return [self.process, *self.process.children(recursive=True)]

    def stop(self, number=signal.SIGTERM):
        """Signal the command, wait for it, and give its exit status."""
        if self.process.poll() is None:
            self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE)
        except psutil.TimeoutExpired:
            self.process.kill()
            raise

    def _alive(self):
        assert self.process.poll() is None, self.log_path.read_text()
        assert len(self.events("process_died")) < 5, self.log_path.read_text()
        return True

    @contextlib.contextmanager
    def _stopped_on_error(self):
        try:
            yield
        except BaseException:
            self.stop()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class PeakMemory:
    """Watches the memory of all a service's processes together. Each shared page is counted once."""

    def __init__(self, service):
        self._service, self._ended, self.peak = service, threading.Event(), 0
        self._watcher = threading.Thread(target=self._watch)

    def _watch(self):
        while True:
            self.peak = max(self.peak, sum(map(self._proportional_bytes, self._service.family())))
            if self._ended.wait(0.02):
                return

    @staticmethod
    def _proportional_bytes(process):
        with contextlib.suppress(OSError, IndexError):  # it has just ended
            return 1024 * int(Path(f"/proc/{process.pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
        return 0

    def __enter__(self):
        self._watcher.start()
        return self

    def __exit__(self, *_):
        self._ended.set()
        self._watcher.join()


class RedisServer:
    """A real Redis of its own, on a socket in `directory`, that a test can stop and start."""

    def __init__(self, directory, password=None, port=0):
        self._embedded = EmbeddedRedis(Path(directory))
        self._command = self._embedded.command() + (["--requirepass", password] if password else [])
        self._command += ["--port", str(port), "--bind", "127.0.0.1", "--repl-diskless-sync-delay", "0"]
        self.port = port
        self.socket, self.url = self._embedded.socket, self._embedded.url
        self.client = Redis.from_url(self.url, password=password, protocol=2)
        self.start()

    def start(self):
        self.process = psutil.Popen(self._command)
        eventually(self.client.ping)

    def kill(self):
        if self.process.poll() is None:
            self.process.kill()
            self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.client.close()
        self.socket.unlink(missing_ok=True)
        self._embedded.tidy()
