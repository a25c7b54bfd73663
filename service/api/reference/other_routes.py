"""The routes for jobs, health and the reference itself."""

from service.api.jobs import CURSOR, LONGEST_PAGE, PAGE
from service.api.reference import messages
from service.api.reference.components import Components, Json
from service.api.reference.computations import ROUTES
from service.api.schemas import JobList, Liveness, Readiness
from service.jobs.record import STATUSES
from service.operations.json_objects import schema_of
from service.pipeline.formats import MEDIA_TYPES

JOBS, SERVICE = "Jobs", "Service"
_JOB_PROBLEMS = (401, 404, 429, 503)
_LIST_QUERY = {
    "status": ("Only the jobs that have this status.", {"type": "string", "enum": list(STATUSES)}),
    "limit": ("The most jobs on a page.", {"type": "integer", "minimum": 1, "maximum": LONGEST_PAGE, "default": PAGE}),
    "before": ("Where the page starts. `next` carries it.", {"type": "string", "pattern": f"^{CURSOR}$"}),
}


def job_paths(components: Components) -> dict[str, Json]:
    any_result = {"anyOf": [components.schema(route.result_schema) for route in ROUTES]}
    result = messages.response("The result.", messages.result_content(any_result, MEDIA_TYPES))
    file = messages.response("The result's bytes.", {"application/octet-stream": {"schema": messages.BYTES}})
    return {
        "/v1/jobs": {
            "get": {
                "tags": [JOBS],
                "summary": "Your jobs, newest first",
                "description": "Follow `next` until it is null. With `status`, a page before the last may be short.",
                "operationId": "listJobs",
                "parameters": [
                    *(
                        {"name": name, "in": "query", "description": description, "schema": schema}
                        for name, (description, schema) in _LIST_QUERY.items()
                    ),
                    *messages.parameters("X-Request-Id"),
                ],
                "responses": {
                    "200": messages.response("A page.", messages.json_content(components.schema(schema_of(JobList)))),
                    **messages.problems(401, 422, 429, 503),
                },
            }
        },
        "/v1/jobs/{id}/cancel": {
            "post": {
                "tags": [JOBS],
                "summary": "Cancel a queued or running job. Safe to repeat: a job that has ended stays as it is",
                "operationId": "cancelJob",
                "parameters": messages.parameters("id", "X-Request-Id"),
                "responses": {
                    "200": messages.job_response(components, "The job."),
                    **messages.problems(*_JOB_PROBLEMS),
                },
            }
        },
        "/v1/jobs/{id}": {
            "get": {
                "tags": [JOBS],
                "summary": "A job's status and progress, and its result or error once it has ended",
                "description": "With `Prefer: wait=60`, the answer comes as soon as the job ends.",
                "operationId": "getJob",
                "parameters": messages.parameters("id", "Prefer", "X-Request-Id"),
                "responses": {
                    "200": messages.job_response(components, "The job."),
                    **messages.problems(*_JOB_PROBLEMS, 422),
                },
            },
            "delete": {
                "tags": [JOBS],
                "summary": "Cancel a queued or running job, or delete a finished one",
                "operationId": "deleteJob",
                "parameters": messages.parameters("id", "X-Request-Id"),
                "responses": {
                    "200": messages.job_response(components, "The job, now cancelled."),
                    "204": messages.response("The finished job and its result are deleted."),
                    **messages.problems(*_JOB_PROBLEMS),
                },
            },
        },
        "/v1/jobs/{id}/result": {
            "get": {
                "tags": [JOBS],
                "summary": "What the inline call would have answered: the same status, body and formats",
                "description": "A job that is unfinished or cancelled gives 409. `Prefer: wait=60` waits for its end.",
                "operationId": "getJobResult",
                "parameters": [
                    *messages.parameters("id"),
                    messages.format_parameter(MEDIA_TYPES),
                    *messages.label_parameters(),
                    *messages.parameters("Prefer", "X-Request-Id"),
                ],
                "responses": {"200": result, **messages.problems(*_JOB_PROBLEMS, 406, 409, 413, 422, 500)},
            }
        },
        "/v1/jobs/{id}/download": {
            "get": {
                "tags": [JOBS],
                "summary": "The same as `/result`, as a file to save",
                "description": "For generated clients that parse one media type, and so need bytes for a report.",
                "operationId": "downloadJobResult",
                "parameters": [
                    *messages.parameters("id"),
                    {"name": "format", "in": "query", "schema": messages.TEXT | {"enum": list(MEDIA_TYPES)}},
                    *messages.label_parameters(),
                    *messages.parameters("Prefer", "X-Request-Id"),
                ],
                "responses": {"200": file, **messages.problems(*_JOB_PROBLEMS, 406, 409, 413, 422, 500)},
            }
        },
    }


def service_paths(components: Components) -> dict[str, Json]:
    live, ready = (
        messages.json_content(components.schema(schema)) for schema in (schema_of(Liveness), schema_of(Readiness))
    )
    return {
        "/health/live": _open_route("getLiveness", "Whether the API process answers", live),
        "/health/ready": _open_route("getReadiness", "Whether Redis answers and workers run", ready, 503),
        "/metrics": _open_route("getMetrics", "Requests, latency, queue and jobs, for Prometheus", {"text/plain": {}}),
        "/openapi.yaml": _open_route(
            "getOpenapi", "This document", {"application/yaml": {"schema": {"type": "object"}}}
        ),
        "/docs": _open_route("getDocs", "This document as a page, with calls to try", {"text/html": {}}),
        "/": _open_route("getHome", "A page that turns files into a report", {"text/html": {}}),
    }


def _open_route(name: str, summary: str, content: Json, *problems: int) -> Json:
    content = {kind: described or {"schema": messages.TEXT} for kind, described in content.items()}
    responses = {"200": messages.response(f"{summary}.", content), **messages.problems(*problems)}
    return {"get": {"tags": [SERVICE], "summary": summary, "operationId": name, "security": [], "responses": responses}}
