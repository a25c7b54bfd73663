"""The documents that the API itself writes, described for the reference."""

from marshmallow import Schema, fields

from service.jobs.record import STATUSES
from service.operations.json_objects import schema_of
from service.operations.legacy.results import listed, named, nested, text, whole
from service.operations.problems import ProblemDocument


def _choice(description: str, choices: tuple[str, ...]) -> fields.String:
    return fields.String(required=True, metadata={"description": description, "enum": list(choices)})


def _moment(description: str, *, allow_none: bool = True) -> fields.DateTime:
    return fields.DateTime(required=True, allow_none=allow_none, metadata={"description": description})


ProblemSchema = schema_of(ProblemDocument)


class ListedJobSchema(Schema):
    id = text(required=True)
    path = text("The route that the work was posted to.", required=True)
    status = _choice("The last three are final.", STATUSES)
    progress = fields.Float(required=True, metadata={"description": "The share done.", "minimum": 0, "maximum": 1})
    created_at = _moment("When the job was accepted.", allow_none=False)
    started_at = _moment("When a worker first took it.")
    finished_at = _moment("When it ended.")
    expires_at = _moment("When the job and its result will be deleted.")


class JobSchema(ListedJobSchema):
    result = named(None, "Once it has succeeded: what the inline call would have answered.")
    error = nested(ProblemSchema, "Once it has failed: why.")


class JobListSchema(Schema):
    jobs = listed(ListedJobSchema, "Newest first, and without results.", required=True)
    next = text("The next page's address, or null on the last.", required=True, allow_none=True)


class LivenessSchema(Schema):
    status = _choice("The API process answers.", ("ok",))


class ReadinessSchema(Schema):
    status = _choice("`degraded` while no worker runs, or Redis is set so that it could lose jobs.", ("ok", "degraded"))
    detail = text(required=True)
    workers = whole("Workers heard from lately.", required=True)
    unfinished_jobs = whole("Jobs that are queued or running.", required=True)
