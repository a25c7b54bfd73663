"""`POST /v1/...`: light work is answered here, and work that is heavy, or proves to be, is queued."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask
from flask import Flask
from redis import RedisError

from service import logs
from service.api import bodies, headers
from service.api.access import Access
from service.api.jobs import JobRoutes
from service.api.lanes import SMALL_BYTES, SMALL_SECONDS, Lanes
from service.api.responses import error_response, send_outcome
from service.api.subprocesses import ROOM_WAIT_SECONDS, Overrun, SubprocessDied, Subprocesses, no_room
from service.hosting.memory_budget import BODY_COPIES, NoRoom, Outgrown, request_allowances, reserved_for_request
from service.jobs.callbacks import Callback
from service.jobs.store import Idempotency, JobStore, Order
from service.operations import batches
from service.operations.schemas.requests import Request
from service.pipeline.batch import Batch
from service.pipeline.formats import JSON, Provenance, present, source_of
from service.pipeline.messages import Outcome, Submission, attempt
from service.pipeline.plain_fits import plain_fit
from service.pipeline.reading import PATHS, Work, read
from service.settings import Settings
from service.tenants import Tenant

# A body this large is seldom read by the deadline. It gets only enough time to be refused for its size, and is then
# queued.
HUGE_BYTES, SIZE_CHECK_SECONDS = 2**27, 0.5
TINY_BYTES = 2**13  # a body this small may be read twice: first without a lane, and again if it needs one
LONG_SECONDS = 1.0  # a job that is estimated at more counts against its tenant's limit on workers


class ToQueue(NamedTuple):
    """Work for the queue, with what has been read of it."""

    parsed: bytes = b""
    items: Sequence[bytes] = ()
    is_long: bool = True  # as work is taken to be if it could not be estimated in time


@dataclass(frozen=True)
class ComputationRoutes:
    settings: Settings
    store: JobStore
    access: Access
    lanes: Lanes
    subprocesses: Subprocesses
    jobs: JobRoutes

    def register(self, app: Flask) -> WSGIApplication:
        """Add the routes, and return a WSGI application that takes their requests past Flask's dispatching.

        Flask's contexts and routing would take a tenth of a small fit's time, and these routes need neither.
        """
        for path in PATHS:  # Flask still answers the other methods, and a path that begins with two slashes.
            app.add_url_rule(path, path, lambda: self.post(flask.request), methods=["POST"])
        rules, flask_app = {rule.rule: rule for rule in app.url_map.iter_rules() if rule.rule in PATHS}, app.wsgi_app

        def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
            if environ["REQUEST_METHOD"] != "POST" or environ.get("PATH_INFO") not in rules:
                return flask_app(environ, start_response)
            request = flask.Request(environ)
            request.url_rule = rules[request.path]
            try:
                try:
                    response = self.post(request)
                except Exception as error:
                    response = error_response(error)
                return response(environ, start_response)
            finally:
                # As Flask does: the request and its environment refer to each other, which would keep both in memory.
                environ["werkzeug.request"] = None

        return serve

    def post(self, request: flask.Request) -> WSGIApplication:
        tenant, path = self.access.admit(request), request.path
        query = headers.query_of(request)
        result_path = batches.PATH if "group_by" in query else path
        format_name = headers.choose_format(request, query.pop("format", None), result_path)
        prefer = headers.preferences(request.environ.get("HTTP_PREFER"))
        polls_result = headers.polls_result(query.pop("poll", None))
        callback = headers.callback(query.pop("callback_url", None), self.settings.callback_urls)
        must_queue = prefer.respond_async or callback is not None
        answer = self._answer_or_queue(request, query, tenant, format_name, must_queue, callback)
        if isinstance(answer, Outcome):
            return partial(send_outcome, answer, format_name)
        return self.jobs.accepted(request, answer, tenant, format_name, prefer, polls_result)

    def _answer_or_queue(
        self,
        request: flask.Request,
        query: dict[str, str],
        tenant: Tenant,
        format_name: str,
        must_queue: bool,
        callback: Callback | None,
    ) -> Outcome | str:
        """Return the outcome of light work, or the id of a job. The body is freed before the caller waits for that."""
        with bodies.receive(request) as received, contextlib.ExitStack() as turn:
            large = received.may_be_large(SMALL_BYTES)
            # A small request may prove quick, and so waits for no lane yet.
            wants_lane = large or received.size > TINY_BYTES or format_name != JSON
            if not (in_lane := wants_lane and turn.enter_context(self.lanes.turn(tenant.name, wait=large))):
                turn.close()
            likely_bytes = received.likely_memory()
            body_bytes = BODY_COPIES * received.size if large else 0
            try:
                turn.enter_context(reserved_for_request(body_bytes, ROOM_WAIT_SECONDS))
            except NoRoom:
                raise no_room() from None
            submission = Submission(request.path, received.take(), request.environ.get("CONTENT_TYPE") or None, query)
            idempotency = headers.idempotency(request.environ.get("HTTP_IDEMPOTENCY_KEY"), submission, callback)
            with contextlib.nullcontext() if in_lane else self.lanes.quick_turn():
                answer = self._try(submission, likely_bytes, format_name, must_queue, in_lane)
            if answer is None:
                turn.enter_context(self.lanes.turn(tenant.name))
                answer = self._try(submission, likely_bytes, format_name, must_queue, in_lane=True)
            if isinstance(answer, ToQueue):
                return self.store.submit(Order(tenant, submission, format_name, idempotency, *answer, callback))
        assert answer
        return self._earlier_job(tenant, idempotency) or answer

    def _try(
        self, submission: Submission, likely_bytes: int, format_name: str, must_queue: bool, in_lane: bool
    ) -> Outcome | ToQueue | None:
        seconds = SIZE_CHECK_SECONDS if len(submission.body) > HUGE_BYTES else self.settings.deadline_seconds
        most = -1 if must_queue else self.settings.inline_seconds
        if format_name == JSON and not must_queue and (fit := plain_fit(submission)) and fit.seconds <= most:
            return attempt(partial(_run, fit, JSON, None))
        # Work that finds no memory here, or too little, waits for it as a job.
        allowance = request_allowances(likely_bytes)[0]
        try:
            with reserved_for_request(allowance.size, seconds if len(submission.body) <= SMALL_BYTES else 0):
                return self.subprocesses.call(seconds, allowance, _answer, submission, format_name, most, in_lane)
        except (Overrun, SubprocessDied, NoRoom, Outgrown) as cause:
            logs.info("inline_overrun", route=submission.path, cause=type(cause).__name__)
            return ToQueue()

    def _earlier_job(self, tenant: Tenant, idempotency: Idempotency | None) -> str:
        # Inline work is safe to repeat, so it goes on without Redis.
        with contextlib.suppress(RedisError):
            return self.store.remember(tenant, idempotency) if idempotency else ""
        return ""


def _answer(submission: Submission, format_name: str, most_seconds: float, in_lane: bool) -> Outcome | ToQueue | None:
    """Read the submission, and run it if it is light. Return None if it is light but must wait for a lane."""
    work = read(submission)
    if work.seconds <= most_seconds:
        if not in_lane and (work.seconds > SMALL_SECONDS or format_name != JSON):
            return None
        if work.is_within(most_seconds):
            return attempt(partial(_run, work, format_name, source_of(submission, format_name)))
    is_long = work.seconds > LONG_SECONDS or not work.is_within(LONG_SECONDS)
    return ToQueue(work.parsed(), work.items if isinstance(work, Batch) and work.table else (), is_long)


def _run(work: Work, format_name: str, source: Provenance | None) -> bytes:
    if isinstance(work, Batch):
        return present(batches.PATH, Request, work.run(), format_name, source)
    return present(work.operation.path, lambda: work.request, work.run(), format_name, source)
