"""`POST /v1/readings`."""

from functools import cache

from flask import Flask, Response, request

from service.api import bodies, headers
from service.api.access import Access
from service.api.lanes import Lanes
from service.api.responses import outcome_response
from service.api.subprocesses import Overrun, Subprocesses
from service.operations.problems import Problem
from service.pipeline import preview
from service.pipeline.messages import Outcome, Submission

# Every route may try the file, and there is no queue to fall back on.
DEADLINES = 4


class ReadingRoutes:
    def __init__(self, access: Access, lanes: Lanes, subprocesses: Subprocesses, deadline_seconds: float) -> None:
        self._access, self._lanes, self._subprocesses, self._deadline = access, lanes, subprocesses, deadline_seconds

    def register(self, app: Flask) -> None:
        app.add_url_rule(preview.PATH, preview.PATH, self.post, methods=["POST"])

    def post(self) -> Response:
        tenant = self._access.admit(request)
        query = headers.query_of(request, preview.QUERY)
        with bodies.receive(request) as received, self._lanes.turn(tenant.name):
            content_type, seconds = request.environ.get("CONTENT_TYPE") or None, DEADLINES * self._deadline
            arguments = cache(lambda: [Submission(preview.PATH, received.take(), content_type, query)])
            try:
                answer = self._subprocesses.call_with_retries(
                    seconds, received.likely_memory(), preview.describe, arguments
                )
            except Overrun:
                detail = "The file is too large to look at here, but a computation will still take it."
                raise Problem(413, "too_large", detail) from None
        return outcome_response(Outcome(200, answer))
