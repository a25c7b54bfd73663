"""A request's id, its log line and its metrics."""

import os
import re
import time
from collections.abc import Iterable
from functools import cache
from random import getrandbits
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from prometheus_client import REGISTRY, CollectorRegistry, Counter, Histogram
from prometheus_client.multiprocess import MultiProcessCollector

from service import logs

# Routes leave these in the WSGI environment for the log line.
KEY_NUMBER, JOB_ID = "fieldlife.key_number", "fieldlife.job_id"

_USABLE_ID = re.compile(r"[A-Za-z0-9._:-]{1,128}")
_METHODS = frozenset(("GET", "HEAD", "POST", "DELETE", "OPTIONS"))
_QUIET_ROUTES = frozenset(("/health/live", "/health/ready", "/metrics"))

_REQUESTS = Counter("fieldlife_http_requests", "Requests answered.", ("route", "method", "status"))
_LATENCY = Histogram(
    "fieldlife_http_request_duration_seconds",
    "Time from a request's headers to its response.",
    ("route",),
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60),
)


class RequestRecorder:
    """Gives each request its id, its log line and its metrics. As WSGI middleware, it sees errors too."""

    def __init__(self, app: WSGIApplication, path_prefix: str = "") -> None:
        self._app, self._path_prefix = app, path_prefix

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        started = time.perf_counter()
        if self._path_prefix:
            environ["SCRIPT_NAME"] = self._path_prefix  # Flask begins every address that it writes with this
        offered = environ.get("HTTP_X_REQUEST_ID")
        request_id = offered if offered and _USABLE_ID.fullmatch(offered) else f"{getrandbits(96):024x}"
        token = logs.request_id.set(request_id)

        def start(status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Any:
            _record(environ, int(status[:3]), time.perf_counter() - started)
            headers += (("X-Request-Id", request_id), ("X-Content-Type-Options", "nosniff"))
            return start_response(status, headers, exc_info)

        try:
            return self._app(environ, start)
        finally:
            logs.request_id.reset(token)


def request_metrics() -> CollectorRegistry:
    """The metrics of all this host's API processes."""
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return REGISTRY
    registry = CollectorRegistry()
    MultiProcessCollector(registry)
    return registry


def _record(environ: WSGIEnvironment, status: int, seconds: float) -> None:
    # The route's pattern, never the path: a path is the caller's text, and would make labels without end.
    rule = environ["werkzeug.request"].url_rule
    route = rule.rule if rule else "unmatched"
    method = environ["REQUEST_METHOD"] if environ["REQUEST_METHOD"] in _METHODS else "other"
    counter, latency = _instruments(route, method, status)
    counter.inc()
    latency.observe(seconds)
    if status != 200 or route not in _QUIET_ROUTES:
        extras = {name.partition(".")[2]: environ[name] for name in (KEY_NUMBER, JOB_ID) if name in environ}
        logs.info("request", method=method, route=route, status=status, seconds=round(seconds, 5), **extras)


@cache
def _instruments(route: str, method: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(route, method, status), _LATENCY.labels(route)
