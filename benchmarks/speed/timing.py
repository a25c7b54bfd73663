"""Timed calls to the service, and figures for the table."""

import contextlib
import select
import statistics
import time
from typing import Any, NamedTuple

import orjson

WAIT = {"Prefer": "wait=300"}
LARGE_BYTES = 10**6  # The job of a larger request is deleted once it is timed, so that the storage does not fill.


class SentRequest(NamedTuple):
    path: str
    body: bytes
    headers: dict


# The requests that callers have been made for, since this was last emptied.
SENT: list[SentRequest] = []


class Bench(NamedTuple):
    service: Any
    directory: str
    peers: Any
    only: list[str]
    releases: Any
    against: str | None  # the release to time every row on too

    def wants(self, title):
        return not self.only or any(words.lower() in title.lower() for words in self.only)


class Target(NamedTuple):
    measured: float
    must: float | None
    aim: float | None
    unit: str
    at_most: bool = False

    def _reaches(self, bound):
        return self.measured <= bound if self.at_most else self.measured >= bound

    @property
    def met(self):
        return self.must is None or self._reaches(self.must)

    @property
    def cells(self):
        bounds = (
            "" if bound is None else f"{'≤' if self.at_most else '≥'} {bound:,g}" for bound in (self.must, self.aim)
        )
        verdict = "met" if self.aim is None or self._reaches(self.aim) else "short of the aim"
        return figure(self.measured) + self.unit, *bounds, verdict if self.met else "MISSED"


class Row(NamedTuple):
    heading: tuple[str, ...]  # of its table
    cells: tuple[str, ...]
    targets: tuple[Target, ...] = ()


def encoded(body):
    return body if isinstance(body, bytes) else orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)


@contextlib.contextmanager
def caller(service, path, body, headers=WAIT):
    """A function that sends the request on one kept-alive connection, and gives the seconds and the parsed result."""
    payload, headers = encoded(body), {"Content-Type": "application/json", **headers}
    if (request := SentRequest(path, payload, headers)) not in SENT:
        SENT.append(request)
    with contextlib.closing(service.connect()) as connection:
        connection.timeout = 310

        def call():
            if connection.sock and select.select([connection.sock], [], [], 0)[0]:
                connection.close()  # The service hung up while the other side's slow call was timed.
            started = time.perf_counter()
            connection.request("POST", path, payload, headers)
            response = connection.getresponse()
            raw = response.read()
            job = response.headers["Location"]
            while job and response.status in (202, 409) and response.headers["Retry-After"]:  # A wait may end early.
                connection.request("GET", f"{job}/result", headers=WAIT)
                response = connection.getresponse()
                raw = response.read()
            seconds = time.perf_counter() - started
            if response.status != 200:
                raise RuntimeError(f"{path} answered {response.status}: {raw[:300]!r}")
            if len(payload) > LARGE_BYTES and (stored := job or response.headers["Content-Location"]):
                service.delete(stored.removesuffix("/result"))
            return seconds, orjson.loads(raw)

        yield call


def interleaved(*calls, seconds=1.5):
    """Each call's median time, over at least three rounds. A call gives its own time."""
    rounds, deadline = [], time.monotonic() + seconds
    while len(rounds) < 3 or time.monotonic() < deadline:
        rounds.append([call() for call in calls])
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def figure(value):
    return f"{float(f'{value:.3g}'):,g}"


def duration(seconds):
    return f"{figure(seconds * 1000)} ms" if seconds < 1 else f"{figure(seconds)} s"


def megabytes(size):
    return f"{figure(size / 1e6)} MB"
