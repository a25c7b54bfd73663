"""Throughput, queue overhead, scaling and memory."""

import contextlib
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rq import Queue
from rq.serializers import JSONSerializer

from benchmarks.speed import baselines, workloads
from benchmarks.speed.memory import peak_memory
from benchmarks.speed.releases import against_release
from benchmarks.speed.timing import SENT, Row, Target, caller, duration, encoded, figure, interleaved, megabytes
from tests.harness import Client, RedisServer, Service, eventually

HEADING = ("The service", "Fieldlife", "Against")
QUEUED = {"Prefer": "respond-async, wait=60"}


def fit_of(rows, **members):
    return {"data": workloads.life_data(workloads.censored(rows)), **members}


@contextlib.contextmanager
def baseline(*arguments):
    with subprocess.Popen([sys.executable, "-m", baselines.__name__, *arguments], stdout=-1, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def counts(bench):
    if not bench.wants(title := "A fit of 3.5 million units in 36 rows"):
        return
    with (
        caller(bench.service, "/v1/fits", workloads.grouped(7_778)) as many,
        caller(bench.service, "/v1/fits", workloads.grouped(1)) as few,
    ):
        millions, ones = interleaved(lambda: many()[0], lambda: few()[0])
    target = Target(millions / ones, 1.15, None, "× its time", at_most=True)
    yield Row(HEADING, (title, duration(millions), f"counts of 1, {duration(ones)}"), (target,))


def throughput(bench):
    if not bench.wants(title := "Fits of 50 rows under wrk, 16 connections"):
        return
    if not shutil.which("wrk"):
        print("Throughput is left out: it needs wrk on the PATH.", file=sys.stderr)
        return
    script = Path(bench.directory, "fit.lua")
    body = encoded(fit_of(50)).decode()
    script.write_text(
        f'wrk.method = "POST"\nwrk.headers["Content-Type"] = "application/json"\nwrk.body = [=[{body}]=]\n'
    )

    def rate(url):
        command = ["wrk", "-t1", "-c16", "-d2s", "--timeout", "10s", "-s", script, f"{url}/v1/fits"]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        if "Non-2xx" in report or "Socket errors" in report:
            raise RuntimeError(report)
        return float(re.search(r"Requests/sec:\s*([\d.]+)", report)[1])

    with baseline("flask") as process:
        url = process.stdout.readline().strip()
        eventually(lambda: Client(url).post("/v1/fits", b"{}").status == 200)
        ours, empty = interleaved(lambda: rate(bench.service.url), lambda: rate(url))
    target = Target(100 * ours / empty, 30, None, "% of its rate")
    yield Row(HEADING, (title, f"{figure(ours)}/s", f"empty Flask route, {figure(empty)}/s"), (target,))
    if bench.against:
        release = bench.releases.service(bench.against)
        yield against_release(bench, title, lambda: 1 / rate(bench.service.url), lambda: 1 / rate(release.url))


def queue_overhead(bench):
    if not bench.wants(title := "A trivial queued job, with `Prefer: wait`"):
        return
    with RedisServer(tempfile.mkdtemp(dir=bench.directory)) as redis, baseline("rq", redis.url):
        queue = Queue(baselines.QUEUE, connection=redis.client, serializer=JSONSerializer)

        def bare():
            started = time.perf_counter()
            if queue.enqueue("math.sqrt", 4).latest_result(timeout=4).return_value != 2:
                raise RuntimeError("the bare job failed")
            return time.perf_counter() - started

        eventually(lambda: redis.client.scard("rq:workers"))
        with caller(bench.service, "/v1/availability", {"mtbf": 1900, "mttr": 4}, QUEUED) as call:
            ours, theirs = interleaved(lambda: _rested(lambda: call()[0]), lambda: _rested(bare))
    target = Target(ours / theirs, 4, None, "× its time", at_most=True)
    yield Row(HEADING, (title, duration(ours), f"bare rq job, {duration(theirs)}"), (target,))


def _rested(call):
    """A worker tidies up after it has answered; that belongs to neither job."""
    time.sleep(0.05)
    return call()


def scaling(bench):
    if not bench.wants(title := "Eight Monte Carlo jobs on two workers"):
        return
    body = encoded(fit_of(50, bounds="bootstrap", replications=100_000))

    def one_job(target):
        with caller(target, "/v1/fits", body, QUEUED) as call:
            call()

    def eight_jobs(target):
        started = time.perf_counter()
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(one_job, [target] * 8))
        return time.perf_counter() - started

    with Service.serve(tempfile.mkdtemp(dir=bench.directory), workers=1) as single:
        two, one = interleaved(lambda: eight_jobs(bench.service), lambda: eight_jobs(single))
    target = Target(one / two, 1.7, None, "× as fast")
    yield Row(HEADING, (title, duration(two), f"one worker, {duration(one)}"), (target,))
    if bench.against:
        release = bench.releases.service(bench.against)
        row = against_release(
            bench, f"{title}, all eight", lambda: eight_jobs(bench.service), lambda: eight_jobs(release)
        )
        SENT.clear()  # One job alone has been compared already.
        yield row


def memory(bench):
    if not bench.wants(title := "Peak memory above idle, a fit of 1,000,000 rows of JSON"):
        return
    with (
        Service.serve(tempfile.mkdtemp(dir=bench.directory)) as fresh,
        caller(fresh, "/v1/fits", fit_of(1_000_000)) as call,
    ):
        peak = peak_memory(fresh, call)[1]
    yield Row(HEADING, (title, megabytes(peak), ""), (Target(peak / 1e6, 300, None, " MB", at_most=True),))


MEASUREMENTS = counts, throughput, queue_overhead, scaling, memory
