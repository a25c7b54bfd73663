"""Responses, and the one place where an exception becomes a problem document."""

from collections.abc import Callable
from wsgiref.types import StartResponse, WSGIEnvironment

import orjson
from flask import Flask, Request, Response, current_app, request
from redis import RedisError
from redis.exceptions import AuthenticationError, BusyLoadingError, OutOfMemoryError, ResponseError
from redis.exceptions import TimeoutError as RedisTimeoutError
from werkzeug.exceptions import HTTPException, MethodNotAllowed
from werkzeug.http import HTTP_STATUS_CODES

from service import logs
from service.operations.json_objects import JsonObject, dump
from service.operations.problems import Problem
from service.operations.schemas.fields import nearest
from service.pipeline.formats import JSON, MEDIA_TYPES
from service.pipeline.messages import Outcome, as_problem

PROBLEM_JSON = "application/problem+json"
RETRY_SECONDS = 5
# Plots and reports hold users' text, and are served from this origin: nothing in them may run or load.
DOCUMENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"


_REDIS_TROUBLES = {
    AuthenticationError: "Redis refused the service's password",
    BusyLoadingError: "Redis is loading its data",
    OutOfMemoryError: "Redis is out of memory",
    RedisTimeoutError: "Redis did not answer in time",
    ResponseError: "Redis refused a command",
    RedisError: "Redis cannot be reached",
}


class RateLimited(Problem):
    def __init__(self, detail: str, retry_seconds: int) -> None:
        super().__init__(429, "rate_limited", detail)
        self.retry_seconds = retry_seconds


def json_response(document: JsonObject, status: int = 200) -> Response:
    return Response(orjson.dumps(dump(document)), status, {"Cache-Control": "no-store"}, content_type=MEDIA_TYPES[JSON])


def outcome_response(outcome: Outcome, format_name: str = JSON) -> Response:
    """An outcome whose body, if it is a result, is already in the named format."""
    return Response(outcome.body, outcome.status, _headers_of(outcome, format_name))


def send_outcome(outcome: Outcome, format_name: str, _: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
    """Send what `outcome_response` would, as a WSGI application. This spares light work the cost of a `Response`."""
    headers = [*_headers_of(outcome, format_name), ("Content-Length", str(len(outcome.body)))]
    start_response(f"{outcome.status} {HTTP_STATUS_CODES[outcome.status].upper()}", headers)
    return [outcome.body]


def _headers_of(outcome: Outcome, format_name: str) -> list[tuple[str, str]]:
    if outcome.status != 200:
        return [("Content-Type", PROBLEM_JSON)]
    headers = [("Vary", "Accept, Prefer"), ("Content-Type", MEDIA_TYPES[format_name])]
    if format_name != JSON:
        headers.append(("Content-Security-Policy", DOCUMENT_POLICY))
        headers.append(("Content-Disposition", f'inline; filename="fieldlife.{format_name}"'))
    return headers


def problem_response(problem: Problem) -> Response:
    response = outcome_response(Outcome.of_problem(problem))
    if problem.status in (429, 503):
        response.headers["Retry-After"] = str(getattr(problem, "retry_seconds", RETRY_SECONDS))
    elif problem.status == 401:
        response.headers["WWW-Authenticate"] = 'Bearer realm="fieldlife"'
    elif problem.status == 415:
        response.headers["Accept-Encoding"] = "gzip"
    return response


def queue_unavailable(error: RedisError) -> Problem:
    """Say what is wrong with Redis, in words that hold neither its address nor its password."""
    cause = next(words for kind, words in _REDIS_TROUBLES.items() if isinstance(error, kind))
    return Problem(
        503, "queue_unavailable", f"{cause}, so jobs are unavailable. Small requests are still answered directly."
    )


def error_response(error: Exception) -> Response:
    """The problem document for whatever a route raised."""
    if isinstance(error, RedisError):
        # A connection's error names the address and the cause; a command's error can quote the caller's data.
        cause = {} if isinstance(error, ResponseError) else {"cause": str(error)}
        logs.warning("redis_unavailable", error=type(error).__name__, **cause)
        return problem_response(queue_unavailable(error))
    if isinstance(error, HTTPException):
        return problem_response(Problem(error.code or 400, "malformed_request", error.description or error.name))
    return problem_response(as_problem(error))


def register_error_handlers(app: Flask, identify: Callable[[Request], object]) -> None:
    app.register_error_handler(Exception, error_response)

    @app.errorhandler(HTTPException)
    def wrong_route(error: HTTPException) -> Response:
        try:
            if request.path.startswith("/v1/"):
                identify(request)
        except Problem as problem:
            return problem_response(problem)
        return _routing_response(error)


def _routing_response(error: HTTPException) -> Response:
    if isinstance(error, MethodNotAllowed):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        response = problem_response(Problem(405, "method_not_allowed", f"This route takes {allowed}."))
        response.headers["Allow"] = allowed
        return response
    if error.code == 404:
        routes = (rule.rule.replace("<job_id>", "{id}") for rule in current_app.url_map.iter_rules())
        detail = f"There is no such route. The nearest is `{nearest(request.path, routes)}`."
        return problem_response(Problem(404, "not_found", detail))
    return error_response(error)
