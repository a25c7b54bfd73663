"""The routes for jobs, health and the reference itself."""

from service.api.jobs import CURSOR, LONGEST_PAGE, PAGE
from service.api.reference import messages
from service.api.reference.components import Components, Json
from service.api.reference.computations import ROUTES
from service.api.schemas import JobList, Liveness, Readiness
from service.jobs.record import STATUSES
from service.operations.json_objects import schema_of
from service.operations.schemas.requests import LABELS
from service.pipeline.formats import MEDIA_TYPES

JOBS, SERVICE = "Jobs", "Service"
_JOB_PROBLEMS = (401, 404, 429, 503)
_SUMMARIES = {
    "listJobs": "Your jobs, newest first",
    "cancelJob": "Cancel a queued or running job. Safe to repeat: a job that has ended stays as it is",
    "getJob": "A job's status and progress, and its result or error once it has ended",
    "deleteJob": "Cancel a queued or running job, or delete a finished one",
    "getJobResult": "What the inline call would have answered: the same status, body and formats",
    "downloadJobResult": "The same as `/result`, as a file to save",
}
_DESCRIPTIONS = {
    "listJobs": "Follow `next` until it is null. With `status`, a page before the last may be short.",
    "getJob": "With `Prefer: wait=60`, the answer comes as soon as the job ends.",
    "getJobResult": "A job that is unfinished or cancelled gives 409. `Prefer: wait=60` waits for its end.",
    "downloadJobResult": "For generated clients that parse one media type, and so need bytes for a report.",
}
_LIST_QUERY: dict[str, tuple[str, Json]] = {
    "status": ("Only the jobs that have this status.", {"type": "string", "enum": list(STATUSES)}),
    "limit": ("The most jobs on a page.", {"type": "integer", "minimum": 1, "maximum": LONGEST_PAGE, "default": PAGE}),
    "before": ("Where the page starts. `next` carries it.", {"type": "string", "pattern": f"^{CURSOR}$"}),
}


def job_paths(components: Components) -> dict[str, Json]:
    any_result = {"anyOf": [components.schema(route.result_schema) for route in ROUTES]}
    result = messages.response("The result.", messages.result_content(any_result, MEDIA_TYPES))
    file = messages.response("The result's bytes.", {"application/octet-stream": {"schema": messages.BYTES}})
    page = messages.response("A page.", messages.json_content(components.schema(schema_of(JobList))))
    job, cancelled = (messages.job_response(components, text) for text in ("The job.", "The job, now cancelled."))
    unfinished = messages.job_response(components, "With `poll=result`: the job has not ended.", "Location")
    deleted = messages.response("The finished job and its result are deleted.")
    job_id, problems = messages.parameters("id"), messages.problems(*_JOB_PROBLEMS)

    query = [messages.query_parameter(name, *described) for name, described in _LIST_QUERY.items()]
    listing = _job_route("listJobs", query, {"200": page, **messages.problems(401, 422, 429, 503)})
    awaited = messages.parameters("id", "Prefer")
    show = _job_route("getJob", awaited, {"200": job, **messages.problems(*_JOB_PROBLEMS, 422)})
    delete = _job_route("deleteJob", job_id, {"200": cancelled, "204": deleted, **problems})

    def result_route(name: str, format_parameter: Json, answer: Json) -> Json:
        parameters = [*job_id, format_parameter, *messages.parameters(*LABELS, "Prefer", "poll")]
        refusals = messages.problems(*_JOB_PROBLEMS, 406, 409, 413, 422, 500)
        return _job_route(name, parameters, {"200": answer, "202": unfinished, **refusals})

    plain_format = {"name": "format", "in": "query", "schema": messages.TEXT | {"enum": list(MEDIA_TYPES)}}
    return {
        "/v1/jobs": {"get": listing},
        "/v1/jobs/{id}/cancel": {"post": _job_route("cancelJob", job_id, {"200": job, **problems})},
        "/v1/jobs/{id}": {"get": show, "delete": delete},
        "/v1/jobs/{id}/result": {"get": result_route("getJobResult", messages.format_parameter(MEDIA_TYPES), result)},
        "/v1/jobs/{id}/download": {"get": result_route("downloadJobResult", plain_format, file)},
    }


def _job_route(name: str, parameters: list[Json], responses: Json) -> Json:
    description = {"description": _DESCRIPTIONS[name]} if name in _DESCRIPTIONS else {}
    heading = {"tags": [JOBS], "summary": _SUMMARIES[name], **description, "operationId": name}
    return heading | {"parameters": parameters + messages.parameters("X-Request-Id"), "responses": responses}


def service_paths(components: Components) -> dict[str, Json]:
    live, ready = (messages.json_content(components.schema(schema_of(kind))) for kind in (Liveness, Readiness))
    document = {"application/yaml": {"schema": {"type": "object"}}}
    return {
        "/health/live": _open_route("getLiveness", "Whether the API process answers", live),
        "/health/ready": _open_route("getReadiness", "Whether Redis answers and workers run", ready, 503),
        "/metrics": _open_route("getMetrics", "Requests, latency, queue and jobs, for Prometheus", {"text/plain": {}}),
        "/openapi.yaml": _open_route("getOpenapi", "This document", document),
        "/docs": _open_route("getDocs", "This document as a page, with calls to try", {"text/html": {}}),
        "/": _open_route("getHome", "A page that turns files into a report", {"text/html": {}}),
    }


def _open_route(name: str, summary: str, content: Json, *problems: int) -> Json:
    content = {kind: described or {"schema": messages.TEXT} for kind, described in content.items()}
    responses = {"200": messages.response(f"{summary}.", content), **messages.problems(*problems)}
    return {"get": {"tags": [SERVICE], "summary": summary, "operationId": name, "security": [], "responses": responses}}
