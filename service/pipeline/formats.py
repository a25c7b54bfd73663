"""The last step: a result's JSON as a plot, a table or a report. Only the API imports this, and so matplotlib."""

import hashlib
from collections.abc import Callable, Mapping

from marshmallow import ValidationError

from service.operations import batches
from service.operations.json_objects import schema_of
from service.operations.problems import from_validation
from service.operations.registry import OPERATIONS
from service.operations.schemas.requests import LABELS, Request
from service.pipeline.messages import Submission
from service.rendering import FORMATS, formats_for, render
from service.rendering.source import Provenance
from service.tables.body import table_names
from service.tables.json_memory import parse_json
from service.tables.multipart import read_uploads

__all__ = ["JSON", "MEDIA_TYPES", "Provenance", "offered", "present", "source_of"]

JSON = "json"
MEDIA_TYPES = {JSON: "application/json", **FORMATS}

_LABELS = schema_of(Request)()
_WITH_DIGESTS = ("html", "xlsx")


def offered(path: str) -> tuple[str, ...]:
    return (JSON, *formats_for(path))


def source_of(
    submission: Submission | None, format_name: str, labels: Mapping[str, str] | None = None
) -> Provenance | None:
    """What a format needs of a submission that has been read without fault. `labels` outrank its own."""
    if format_name == JSON:
        return None
    try:
        chosen = _LABELS.load({name: value for name, value in (labels or {}).items() if name in LABELS}).settings()
    except ValidationError as error:
        raise from_validation(error) from None
    if submission is None or format_name not in _WITH_DIGESTS:
        return Provenance(labels=chosen)
    path = submission.path
    if path == batches.PATH:
        body = submission.reading().body
        chosen = {name: body[name] for name in LABELS if body.get(name) is not None} | chosen
        paths = {str(request.get("path")) for request in body["requests"] if isinstance(request, dict)}
        path = paths.pop() if len(paths) == 1 else ""
    return Provenance(_digests(submission), chosen, path)


def present(
    path: str, load_request: Callable[[], Request], result: bytes, format_name: str, source: Provenance | None = None
) -> bytes:
    # From the JSON, inline too, so that a job's stored result is drawn in just the same way.
    return result if format_name == JSON else render(path, load_request, parse_json(result), format_name, source)


def _digests(submission: Submission) -> list[tuple[str, str]]:
    """Of each file alone, so that `sha256sum` gives the same."""
    uploads = read_uploads(submission.body, submission.content_type, table_names(OPERATIONS.get(submission.path)))[0]
    named = [
        one.field if one.field != "file" else one.filename[:80] if len(uploads) > 1 else "the input" for one in uploads
    ]
    return [(name, hashlib.sha256(one.content).hexdigest()) for name, one in zip(named, uploads, strict=True)]
