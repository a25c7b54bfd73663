"""The headers, parameters and responses that routes share."""

from collections.abc import Iterable

from service.api.reference.components import Components, Json, reference
from service.api.responses import PROBLEM_JSON
from service.api.schemas import JobDocument
from service.operations.json_objects import schema_of
from service.operations.problems import ProblemDocument
from service.operations.schemas.requests import Request
from service.pipeline.formats import JSON, MEDIA_TYPES

TEXT: Json = {"type": "string"}
BYTES: Json = {"type": "string", "format": "binary"}
JOB_ID: Json = {"type": "string", "pattern": "^[0-9a-f]{32}$"}

_PROBLEMS = {
    400: ("Malformed", "`malformed_request`: the body or a header cannot be parsed."),
    401: ("Unauthorized", "`unauthorized`: keys are configured, and none matches."),
    404: ("NotFound", "`not_found`: there is no such job, it has expired, or it is another key's."),
    406: ("NotAcceptable", "`not_acceptable`: the result does not come in the format asked for."),
    409: ("Conflict", "`conflict`: an `Idempotency-Key` reused with another request, or a job that has no result."),
    413: ("TooLarge", "`too_large`: past a stated limit, which the message gives."),
    414: ("UrlTooLong", "`too_large`: the URL is too long."),
    415: ("UnsupportedEncoding", "`unsupported_encoding`: a `Content-Encoding` other than gzip."),
    422: (
        "Unprocessable",
        "`invalid_request`: a member is wrong. `not_estimable`: the data cannot identify the model.",
    ),
    429: ("RateLimited", "`rate_limited`: the key has used its requests for this minute, or its share of the queue."),
    431: ("HeadersTooLarge", "`too_large`: a header is too long, or there are too many."),
    500: (
        "Failed",
        "`job_failed`: the job ran out of time, memory or attempts. `internal_error`: a fault in the service.",
    ),
    503: (
        "Unavailable",
        "`queue_unavailable`: Redis is down or the queue is full. Small requests are still answered directly. "
        "`unavailable`: the service has no memory or disk to spare just now, or a process was killed.",
    ),
}
_PROBLEM_HEADERS = {
    401: ["WWW-Authenticate"],
    409: ["Retry-After"],
    415: ["Accept-Encoding"],
    429: ["Retry-After"],
    503: ["Retry-After"],
}

_RESPONSE_HEADERS = {
    "X-Request-Id": (TEXT, "The request's id in the logs: your own, if you sent one."),
    "Location": (TEXT, "The job's address."),
    "Content-Location": (TEXT, "The result's lasting address, if the work was queued and ended within the wait."),
    "Retry-After": ({"type": "integer", "minimum": 0}, "Seconds to wait before asking again."),
    "Preference-Applied": (TEXT, "The part of `Prefer` that was followed."),
    "WWW-Authenticate": (TEXT, "The scheme in which to send a key."),
    "Accept-Encoding": (TEXT, "The encodings that a body may have."),
}
_REQUEST_HEADERS = {
    "Prefer": (
        TEXT,
        "RFC 7240. `respond-async` queues any work. `wait=60` waits up to that many seconds for a job to end.",
    ),
    "Idempotency-Key": (
        {"type": "string", "pattern": "^[ -~]{1,255}$"},
        "Makes a retry safe: the same request with the same key gets the same job.",
    ),
    "Content-Encoding": (TEXT, "`gzip` for a compressed body."),
    "X-Request-Id": (TEXT, "Your own id for the logs: up to 128 letters, digits and `._:-`. Another is replaced."),
}
_JOB_QUERY = {
    "callback_url": (
        TEXT,
        "Queues the work, and posts the job to this URL when it ends, signed as Standard Webhooks describes. "
        "The operator must have allowed the URL.",
    ),
    "poll": (
        TEXT | {"enum": ["result"]},
        "Makes a 202's `Location` a URL that answers 202 until the job ends, and then gives its result.",
    ),
}


def declare(components: Components) -> None:
    """Add what the functions below refer to."""
    shared = components.spec.components
    for name, (schema, description) in _RESPONSE_HEADERS.items():
        shared.header(name, {"description": description, "schema": schema})
    for name, (schema, description) in _REQUEST_HEADERS.items():
        shared.parameter(name, "header", {"description": description, "schema": schema})
    for name, field in schema_of(Request)().fields.items():
        shared.parameter(name, "query", {"description": field.metadata["description"], "schema": TEXT})
    for name, (schema, description) in _JOB_QUERY.items():
        shared.parameter(name, "query", {"description": description, "schema": schema})
    shared.parameter("id", "path", {"description": "The job's `id`.", "schema": JOB_ID})
    content = {PROBLEM_JSON: {"schema": components.schema(schema_of(ProblemDocument))}}
    for status, (name, description) in _PROBLEMS.items():
        shared.response(name, response(description, content, *_PROBLEM_HEADERS.get(status, ())))
    queued = "The work is queued. Ask for the job at `Location`."
    links = {
        name: {"operationId": name, "parameters": {"id": "$response.body#/id"}}
        for name in ("getJob", "getJobResult", "deleteJob")
    }
    shared.response("Queued", job_response(components, queued, "Location", "Preference-Applied") | {"links": links})
    shared.security_scheme("bearer", {"type": "http", "scheme": "bearer", "description": "One of FIELDLIFE_API_KEYS."})
    shared.security_scheme(
        "apiKey", {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key, another way."}
    )


def parameters(*names: str) -> list[Json]:
    return [reference("parameters", name) for name in names]


def format_parameter(formats: Iterable[str]) -> Json:
    """Under `content`, which openapi-python-client passes over: it would read any format as JSON."""
    description = "The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`."
    schema = TEXT | {"enum": list(formats)}
    return {"name": "format", "in": "query", "description": description, "content": {"text/plain": {"schema": schema}}}


def query_parameter(name: str, description: str, schema: Json = TEXT) -> Json:
    return {"name": name, "in": "query", "description": description, "schema": schema}


def response(description: str, content: Json | None = None, *headers: str) -> Json:
    named = {name: reference("headers", name) for name in (*headers, "X-Request-Id")}
    return {"description": description, "headers": named} | ({"content": content} if content else {})


def json_content(schema: Json) -> Json:
    return {MEDIA_TYPES[JSON]: {"schema": schema}}


def result_content(schema: Json, formats: Iterable[str]) -> Json:
    others = (media_type(name) for name in formats if name != JSON)
    return json_content(schema) | {kind: {"schema": TEXT if kind.startswith("text/") else BYTES} for kind in others}


def media_type(format_name: str) -> str:
    return MEDIA_TYPES[format_name].partition(";")[0]


def job_response(components: Components, description: str, *headers: str) -> Json:
    return response(description, json_content(components.schema(schema_of(JobDocument))), "Retry-After", *headers)


def problems(*statuses: int) -> Json:
    """These, and the refusals that any request can get before it reaches a route."""
    return {str(status): reference("responses", _PROBLEMS[status][0]) for status in sorted({*statuses, 400, 414, 431})}
