"""Runs jobs through `fieldlife serve` while its processes are killed at random, and checks every answer and callback.

    python -m benchmarks.soak [--jobs 1000] [--kill-every 4] [--seed 0]

It starts its own service and receiver on loopback, signals only that service's processes, and stops by itself.
"""

import argparse
import contextlib
import http.client
import random
import signal
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import orjson
import psutil
from redis import Redis

from service.hosting.embedded_redis import EmbeddedRedis
from service.jobs.leases import LEASE_SECONDS
from tests.harness import ASYNC, FIT, Client, Reply, Service, batch_of, bootstrap, eventually
from tests.receiver import SECRET, Received, Receiver

CALLERS = 8
LOST_AFTER_SECONDS = 300
LONGEST_RUN_SECONDS = 3_600  # whatever is unanswered by then counts against the service
# How often each comes in a round, which is shuffled. "serve" is the supervisor alone; both it and "everything" are
# followed by a restart. A frozen process is stopped for longer than a lease, and then goes on.
VICTIMS = {"horse": 4, "worker": 2, "api subprocess": 2, "api process": 2, "api": 1, "redis": 2, "serve": 1}
VICTIMS |= {"everything": 1, "frozen worker": 1, "frozen redis": 1, "frozen horse": 1, "sender": 2}
FROZEN_SECONDS = LEASE_SECONDS + 3
ROLES = ("api", "worker", "redis")


def request_for(number: int) -> tuple[str, dict[str, Any]]:
    """Each job has an answer of its own, so that one given to the wrong job would show."""
    if number % 10 == 0:
        return "/v1/batches", batch_of(*(FIT | {"times": [number + item]} for item in range(6)))
    return "/v1/fits", bootstrap(200, seed=number)


class UnsteadyReceiver(Receiver):
    """It answers one callback in five with an error, and takes two seconds over one in twenty."""

    def __init__(self, seed: int) -> None:
        super().__init__(self._answer)
        self._random = random.Random(seed)
        self.taken: defaultdict[str, list[Received]] = defaultdict(list)

    def verdict(self, job_id: str, status: str) -> str:
        if not (messages := self.taken.get(job_id)):
            return "lost"
        is_one_message = len({(message.headers["webhook-id"], message.body) for message in messages}) == 1
        is_right = is_one_message and all(it.is_signed() and it.json["status"] == status for it in messages)
        return "right" if is_right else "wrong"

    def _answer(self, message: Received) -> int:
        if (draw := self._random.random()) < 0.2:
            return 503
        time.sleep(2 if draw > 0.95 else 0)
        self.taken[message.json["id"]].append(message)
        return 204


class Soak:
    def __init__(self, directory: Path, seed: int, receiver: UnsteadyReceiver) -> None:
        self.directory, self.random, self.receiver = directory, random.Random(seed), receiver
        self.settings = {"callback_urls": receiver.url, "callback_secret": SECRET}
        self.owed: dict[str, str] = {}  # the status that each job's callback must report
        self.service = Service.serve(directory, **self.settings)
        self.client = Client(self.service.url)
        self.kills: Counter[str] = Counter()
        self.became_jobs = 0
        self.slowest, self.deadline = 0.0, time.monotonic() + LONGEST_RUN_SECONDS

    def run_job(self, number: int) -> str:
        """Queue a job, collect it, compare it with the inline answer, and delete it.

        Two jobs in three have a callback, which may still be undelivered when the job is deleted.
        """
        path, body = request_for(number)
        if number % 25 == 1:
            self._cancel_one(number)
        route = self.receiver.route(path) if number % 3 else path
        accepted = self._retry("POST", route, body, ASYNC | {"Idempotency-Key": str(number)})
        if accepted is None or accepted.status != 202:
            return "refused"
        job, started = accepted.headers["Location"], time.monotonic()
        if route != path:
            self.owed[accepted.json["id"]] = "succeeded"
        queued = self._retry("GET", f"{job}/result", headers={"Prefer": "wait=10"})
        self.slowest = max(self.slowest, time.monotonic() - started)
        if queued is None or queued.status == 404:
            return "lost"
        self._retry("DELETE", job)
        if queued.status != 200:
            return "failed"
        inline = self._inline(path, body, number)
        if inline is None or inline.status != 200:
            return "unchecked"
        return "right" if inline.body == queued.body else "wrong"

    def _cancel_one(self, number: int) -> None:
        once = {"Idempotency-Key": f"cancelled-{number}"}
        if (accepted := self._retry("POST", self.receiver.route(), bootstrap(5_000), once)) and accepted.status == 202:
            ended = self._retry("POST", f"{accepted.headers['Location']}/cancel")
            self.owed[accepted.json["id"]] = ended.json["status"] if ended else "unknown"
            self._retry("DELETE", accepted.headers["Location"])

    def callbacks(self) -> Counter[str]:
        """Wait until no callback is pending, and judge each one that was owed."""
        deadline = time.monotonic() + LOST_AFTER_SECONDS
        while self.service.metric("fieldlife_callbacks_pending") and time.monotonic() < deadline:
            time.sleep(0.5)
        return Counter(self.receiver.verdict(*owed) for owed in self.owed.items())

    def _inline(self, path: str, body: dict[str, Any], number: int) -> Reply | None:
        """A request whose subprocess is killed becomes a job. That is deleted, and the request sent again."""
        once = {"Idempotency-Key": f"inline-{number}"}
        while (reply := self._retry("POST", path, body, once)) and reply.status == 202:
            self.became_jobs += 1
            while (deleted := self._retry("DELETE", reply.headers["Location"])) and deleted.status == 200:
                pass
        return reply

    def run_jobs(self, numbers: range) -> Counter[str]:
        with ThreadPoolExecutor(CALLERS) as pool:
            return Counter(pool.map(self.run_job, numbers))

    def kill_until(self, done: threading.Event, mean_seconds: float) -> None:
        while True:
            kinds = list(Counter(VICTIMS).elements())
            for kind in self.random.sample(kinds, len(kinds)):
                if done.wait(self.random.expovariate(1 / mean_seconds)):
                    return
                while not self._kill(kind):  # until there is one to kill
                    if done.wait(0.02):
                        return
                self.kills[kind] += 1

    def memory(self) -> dict[str, float]:
        """Each role's resident megabytes at rest: the mean over its processes."""
        eventually(lambda: all(map(self.service.children, ROLES)))
        groups = {role: self.service.children(role) for role in ROLES} | {"api": self.service.forks("api")}
        return {role: round(statistics.mean(p.memory_info().rss for p in groups[role]) / 1e6, 1) for role in ROLES}

    def _kill(self, kind: str) -> bool:
        if kind in ("serve", "everything"):
            for process in self.service.family() if kind == "everything" else ():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            self.service.stop(signal.SIGKILL)
            self.service = Service.serve(self.directory, port=urlsplit(self.client.url).port, **self.settings)
            return True
        try:
            candidates = self._processes(kind.removeprefix("frozen "))
            if not candidates:
                return False
            victim = self.random.choice(candidates)
            if kind.startswith("frozen"):
                self._freeze([victim, *victim.children()])
            else:
                victim.kill()
        except psutil.Error:
            return False
        return True

    def _processes(self, kind: str) -> list[psutil.Process]:
        if kind == "api subprocess":
            return [child for fork in self.service.forks("api") for child in fork.children(recursive=True)]
        if event := {"horse": "job_started", "sender": "callback_delivered"}.get(kind):
            pids = {line["pid"] for line in self.service.events(event)}
            return [fork for fork in self.service.forks("worker") if fork.pid in pids]
        return self.service.forks("api") if kind == "api process" else self.service.children(kind)

    def _freeze(self, processes: list[psutil.Process]) -> None:
        def resume(process: psutil.Process) -> None:
            with contextlib.suppress(psutil.NoSuchProcess):  # a frozen horse is killed by its worker
                process.resume()

        with contextlib.ExitStack() as thaw:
            for process in processes:
                process.suspend()
                thaw.callback(resume, process)
            time.sleep(FROZEN_SECONDS)

    def _retry(self, method: str, path: str, body: Any = None, headers: dict[str, str] | None = None) -> Reply | None:
        """Repeat a request, as a caller would, while the service is away or the job unfinished."""
        deadline = min(self.deadline, time.monotonic() + LOST_AFTER_SECONDS)
        while time.monotonic() < deadline:
            with contextlib.suppress(OSError, http.client.HTTPException):
                if (reply := self.client.send(method, path, body, headers)).status not in (409, 503):
                    return reply
            time.sleep(0.2)
        return None


def soak_report(soak: Soak, jobs: int, kill_every: float) -> dict[str, Any]:
    done, started = threading.Event(), time.monotonic()
    with ThreadPoolExecutor(1) as pool:
        killer = pool.submit(soak.kill_until, done, kill_every)
        try:
            outcomes = soak.run_jobs(range(jobs))
        finally:
            done.set()
        killer.result()
    report: dict[str, Any] = {
        "under_kills": outcomes,
        "kills": soak.kills,
        "inline_requests_that_became_jobs": soak.became_jobs,
        "seconds": round(time.monotonic() - started),
    }
    report["slowest_job_seconds"] = round(soak.slowest, 1)
    # Kills would hide a leak, so memory is watched afterwards, on processes that are left alive.
    undisturbed, report["megabytes"] = Counter[str](), []
    step = max(1, jobs // 8)
    for start in range(jobs, jobs + 4 * step, step):
        undisturbed += soak.run_jobs(range(start, start + step))
        report["megabytes"].append(soak.memory())
    report["callbacks"] = soak.callbacks()
    report["callbacks_taken_twice"] = sum(len(messages) > 1 for messages in soak.receiver.taken.values())
    with Redis.from_url(EmbeddedRedis(soak.directory / "data").url) as redis:
        kinds: tuple[str, ...] = "job", "queue:", "wip", "deferred", "finished", "failed", "canceled", "execution"
        kinds += "callbacks", "receivers", "tasks"
        left = [key.decode() for kind in kinds for key in redis.keys(f"rq:{kind}*") + redis.keys(f"fieldlife:{kind}*")]
    return report | {
        "without_kills": undisturbed,
        "tasks_retried": soak.service.metric("fieldlife_task_retries_total"),
        "jobs_left": soak.service.metric("fieldlife_jobs_unfinished"),
        "bytes_left": soak.service.metric("fieldlife_stored_bytes"),
        "keys_left": left,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=1_000)
    parser.add_argument("--kill-every", type=float, default=4.0, help="mean seconds between kills")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the service is stopped too
    with tempfile.TemporaryDirectory() as directory, UnsteadyReceiver(arguments.seed) as receiver:
        soak = Soak(Path(directory), arguments.seed, receiver)
        try:
            report = soak_report(soak, arguments.jobs, arguments.kill_every)
        finally:
            soak.service.stop()
    print(orjson.dumps(report, option=orjson.OPT_INDENT_2).decode())
    sound = set(report["under_kills"] + report["without_kills"] + report["callbacks"]) == {"right"}
    sys.exit(not sound or bool(report["jobs_left"] or report["bytes_left"] or report["keys_left"]))


if __name__ == "__main__":
    main()
