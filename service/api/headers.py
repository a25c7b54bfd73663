"""What a request's headers and query ask for: a format, a preference (RFC 7240), a callback, an idempotency key."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import orjson
from flask import Request
from marshmallow import Schema
from werkzeug.http import parse_accept_header, parse_list_header, parse_options_header

from service.jobs.callback_urls import HttpUrl, listed_for
from service.jobs.callbacks import Callback
from service.jobs.store import Idempotency
from service.limits import limits
from service.operations.problems import Problem, invalid_member
from service.operations.registry import OPERATIONS
from service.operations.schemas.fields import shown
from service.pipeline.formats import JSON, MEDIA_TYPES, offered
from service.pipeline.messages import Submission
from service.reliability.remedies import Remedy
from service.tables.query import joined

_IDEMPOTENCY_KEY = re.compile(r"[ -~]{1,255}")
# Before Java 19, HttpURLConnection sends one of these unasked. Its caller does not want a report.
_JAVA_DEFAULTS = "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "text/html, image/gif, image/jpeg, */*; q=0.2"
_NO_PREFERENCE = frozenset(("", "*", "*/*", *_JAVA_DEFAULTS))
_BARE_FRACTION = re.compile(r"[qQ]=(?=\.)")  # Werkzeug drops a range with `q=.5`


class Preferences(NamedTuple):
    respond_async: bool = False
    wait: int = 0


@lru_cache(maxsize=64)  # A client sends the same header every time.
def _stated(header: str) -> Mapping[str, str]:
    stated: dict[str, str] = {}
    for entry in parse_list_header(header):
        name, _, value = entry.partition(";")[0].partition("=")
        stated.setdefault(name.strip().lower(), value.strip().strip('"'))
    return stated


def preferences(header: str | None) -> Preferences:
    """A preference that is unknown or malformed is ignored, and only its first mention counts."""
    if not header:
        return Preferences()
    stated = _stated(header)
    wait = stated.get("wait", "")
    seconds = min(float(wait), limits().wait_seconds) if wait.isascii() and wait.isdecimal() else 0
    return Preferences("respond-async" in stated, int(seconds))


def query_of(request: Request, schema: Schema | None = None) -> dict[str, str]:
    if not request.query_string:
        return {}
    try:
        arguments = request.args
    except UnicodeDecodeError:
        raise Problem(400, "malformed_request", "The query is not valid UTF-8. Percent-encode it as UTF-8.") from None
    schema = OPERATIONS[request.path].schema if request.path in OPERATIONS else schema
    return {name: joined(name, texts, schema) if texts[1:] else texts[0] for name, texts in arguments.lists()}


def choose_format(request: Request, named: str | None, path: str, default: str = JSON) -> str:
    """The format for a result of `path`: the one `named` in the query, or else the best that `Accept` allows."""
    if named is not None:
        if named not in MEDIA_TYPES:
            detail = f"`format` must be one of {', '.join(offered(path))}, not {shown(named)}."
            raise invalid_member("/format", detail)
        if named not in offered(path):
            raise _not_acceptable(path)
        return named
    accept = request.environ.get("HTTP_ACCEPT", "").strip()
    if accept in _NO_PREFERENCE:
        return default
    if accept == MEDIA_TYPES[JSON]:
        return JSON
    accepted = parse_accept_header(_BARE_FRACTION.sub(r"\g<0>0", accept))
    ranges = {parse_options_header(value)[0].lower(): quality for value, quality in reversed(accepted)}
    best = max((default, *offered(path)), key=lambda name: _rank(ranges, MEDIA_TYPES[name]))
    if not _rank(ranges, MEDIA_TYPES[best])[0]:
        raise _not_acceptable(path)
    return best


def polls_result(named: str | None) -> bool:
    """Whether the query has `poll=result`."""
    if named not in (None, "result"):
        remedy = Remedy("Poll for the result", {"poll": "result"})
        raise invalid_member("/poll", f"Must be `result`, or be left out, not {shown(named)}.", [remedy])
    return named is not None


def callback(named: str | None, allowed: Sequence[HttpUrl]) -> Callback | None:
    """The callback that the query's `callback_url` asks for. A refusal does not reveal which URLs are allowed."""
    if named is None:
        return None
    if not allowed:
        detail = "Callbacks are off. The service's operator turns them on by listing URLs in FIELDLIFE_CALLBACK_URLS."
        raise invalid_member("/callback_url", detail)
    try:
        if listed := listed_for(HttpUrl.parse(named), allowed):
            return Callback(named, listed)
        detail = "The URL must start with one that the service's operator has listed in FIELDLIFE_CALLBACK_URLS."
    except ValueError as error:
        detail = f"The URL {error}."
    raise invalid_member("/callback_url", detail, [Remedy("Give a URL that is allowed", ask="callback_url")])


def idempotency(header: str | None, submission: Submission, callback: Callback | None = None) -> Idempotency | None:
    if header is None:
        return None
    if not _IDEMPOTENCY_KEY.fullmatch(header):
        raise Problem(400, "malformed_request", "Idempotency-Key must be 1 to 255 printable ASCII characters.")
    body = submission.body
    if boundary := parse_options_header(submission.content_type)[1].get("boundary"):
        body = body.replace(b"--" + boundary.encode(), b"--")  # a client draws a new one for each try
    query = {**submission.query, "callback_url": callback.url} if callback else submission.query
    digest = hashlib.sha256(orjson.dumps([submission.path, query], option=orjson.OPT_SORT_KEYS))
    digest.update(body)
    return Idempotency(header, digest.hexdigest())


def _rank(ranges: Mapping[str, float], media_type: str) -> tuple[float, int]:
    """The quality that the most specific matching range gives a media type, and how specific that range is."""
    exact = media_type.partition(";")[0]
    for specificity, candidate in ((2, exact), (1, exact.partition("/")[0] + "/*"), (0, "*/*")):
        if candidate in ranges:
            return ranges[candidate], specificity
    return 0, 0


def _not_acceptable(path: str) -> Problem:
    choices = ", ".join(f"{name} ({MEDIA_TYPES[name]})" for name in offered(path))
    return Problem(406, "not_acceptable", f"A result of {path} comes as {choices}.")
