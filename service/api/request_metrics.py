"""Counts of requests and of their durations, over all the processes of one API.

The counts are kept in shared memory that is mapped before the processes are forked. prometheus_client's own way uses
mapped files, and a process that writes to one on a full disk is killed by SIGBUS.
"""

import mmap
import threading
from bisect import bisect_left
from collections.abc import Collection, Iterator
from http import HTTPStatus

import numpy as np
from flask import Flask
from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

UNMATCHED = "unmatched"
METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS", "other")
_STATUSES = tuple(status.value for status in HTTPStatus)
_BUCKET_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, np.inf)


class RequestMetrics(Collector):
    """Each process writes to a slot of its own, so none waits for another. A new process carries on in a dead one's."""

    def __init__(self, app: Flask, processes: int) -> None:
        """Call this once the application has all its routes."""
        app.extensions[__name__] = self
        routes = [rule.rule for rule in app.url_map.iter_rules()]
        self._routes = {route: index for index, route in enumerate(dict.fromkeys([*routes, UNMATCHED]))}
        self._slots = 2 * processes  # on SIGHUP, gunicorn starts the new processes before it stops the old ones
        shape = self._slots, len(self._routes)
        self._requests = _shared_zeros(*shape, len(METHODS), len(_STATUSES))
        self._buckets, self._seconds = _shared_zeros(*shape, len(_BUCKET_SECONDS)), _shared_zeros(*shape)
        self._lock = threading.Lock()
        self.slot = 0

    @staticmethod
    def of(app: Flask) -> "RequestMetrics":
        return app.extensions[__name__]

    def free_slot(self, taken: Collection[int]) -> int:
        return next((slot for slot in range(self._slots) if slot not in taken), 0)

    def record(self, route: str, method: str, status: int, seconds: float) -> None:
        place = self.slot, self._routes[route]
        with self._lock:
            self._requests[*place, METHODS.index(method), _STATUSES.index(status)] += 1
            self._buckets[*place, bisect_left(_BUCKET_SECONDS, seconds)] += 1
            self._seconds[place] += seconds

    def collect(self) -> Iterator[Metric]:
        routes, requests = list(self._routes), self._requests.sum(axis=0)
        counter = CounterMetricFamily(
            "fieldlife_http_requests", "Requests answered.", labels=("route", "method", "status")
        )
        for route, method, status in np.argwhere(requests):
            labels = routes[route], METHODS[method], str(_STATUSES[status])
            counter.add_metric(labels, requests[route, method, status])
        yield counter
        description = "Time from a request's headers to its response."
        histogram = HistogramMetricFamily("fieldlife_http_request_duration_seconds", description, labels=("route",))
        cumulative, seconds = self._buckets.sum(axis=0).cumsum(axis=1), self._seconds.sum(axis=0)
        for route in np.flatnonzero(cumulative[:, -1]):
            buckets = list(zip(map(floatToGoString, _BUCKET_SECONDS), cumulative[route], strict=True))
            histogram.add_metric([routes[route]], buckets, seconds[route])
        yield histogram


def _shared_zeros(*shape: int) -> np.ndarray:
    return np.frombuffer(mmap.mmap(-1, 8 * int(np.prod(shape))), np.float64).reshape(shape)
