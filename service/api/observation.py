"""A request's id, its log line and its metrics."""

import re
import time
from collections.abc import Iterable
from random import getrandbits
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from service import logs
from service.api.request_metrics import METHODS, UNMATCHED, RequestMetrics

# Routes leave these in the WSGI environment for the log line.
KEY_NUMBER, JOB_ID = "fieldlife.key_number", "fieldlife.job_id"

_USABLE_ID = re.compile(r"[A-Za-z0-9._:-]{1,128}")
_QUIET_ROUTES = frozenset(("/health/live", "/health/ready", "/metrics"))


class RequestRecorder:
    """Gives each request its id, its log line and its metrics. As WSGI middleware, it sees errors too."""

    def __init__(self, app: WSGIApplication, metrics: RequestMetrics, path_prefix: str = "") -> None:
        self._app, self._metrics, self._path_prefix = app, metrics, path_prefix

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        started = time.perf_counter()
        if self._path_prefix:
            environ["SCRIPT_NAME"] = self._path_prefix  # Flask begins every address that it writes with this
        offered = environ.get("HTTP_X_REQUEST_ID")
        request_id = offered if offered and _USABLE_ID.fullmatch(offered) else f"{getrandbits(96):024x}"
        token = logs.request_id.set(request_id)

        def start(status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Any:
            self._record(environ, int(status[:3]), time.perf_counter() - started)
            headers += (("X-Request-Id", request_id), ("X-Content-Type-Options", "nosniff"))
            return start_response(status, headers, exc_info)

        try:
            return self._app(environ, start)
        finally:
            logs.request_id.reset(token)

    def _record(self, environ: WSGIEnvironment, status: int, seconds: float) -> None:
        # The route's pattern, never the path: a path is the caller's text, and would make labels without end.
        rule = environ["werkzeug.request"].url_rule
        route = rule.rule if rule else UNMATCHED
        method = environ["REQUEST_METHOD"] if environ["REQUEST_METHOD"] in METHODS else "other"
        self._metrics.record(route, method, status, seconds)
        if status != 200 or route not in _QUIET_ROUTES:
            extras = {name.partition(".")[2]: environ[name] for name in (KEY_NUMBER, JOB_ID) if name in environ}
            logs.info("request", method=method, route=route, status=status, seconds=round(seconds, 5), **extras)
