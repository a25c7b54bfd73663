"""A Postman collection (format 2.1) with every route's examples, each with its checks."""

import json
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from service.api.reference import messages
from service.api.reference.components import Json
from service.api.reference.computations import ROUTES, Route
from service.api.reference.document import SUMMARY, TAGS, TITLE
from service.api.reference.other_routes import JOBS, SERVICE
from service.api.reference.samples import sample_for
from service.api.responses import PROBLEM_JSON
from service.pipeline.formats import JSON, offered

FORMAT = "https://schema.getpostman.com/json/collection/v2.1.0/collection.json"
DESCRIPTION = f"""\
{SUMMARY}

Set the variable `baseUrl`, and `apiKey` if the service has keys. Run the Jobs folder in order. For the uploads, set \
Postman's working directory to the top of the Fieldlife checkout, or choose the files in `examples/` yourself."""

# Heavy work then answers like light work.
_WAIT = {"Prefer": "wait=120"}
_FITS = next(route for route in ROUTES if route.path == "/v1/fits")
_FIT = next(iter(_FITS.examples.values()))
_JOB = "/v1/jobs/{{jobId}}"


def collection_json() -> str:
    folders = [_folder(tag, TAGS[tag], items) for tag in TAGS if (items := _computations(tag))]
    collection = {
        "info": {"name": TITLE, "description": DESCRIPTION, "schema": FORMAT},
        "auth": {"type": "bearer", "bearer": [{"key": "token", "value": "{{apiKey}}", "type": "string"}]},
        "variable": _pairs({"baseUrl": "http://127.0.0.1:8000", "apiKey": "", "jobId": "", "idempotencyKey": ""}),
        "item": [
            *folders,
            _folder("Files, plots and errors", "Uploads, the other formats, and a refusal.", _files_and_formats()),
            _folder(JOBS, "One job from start to end, then one that is cancelled.", _job_flow()),
            _folder(SERVICE, TAGS[SERVICE], _service()),
        ],
    }
    return json.dumps(collection, indent=2, ensure_ascii=False) + "\n"


def _computations(tag: str) -> list[Json]:
    return [_folder(route.path, f"{route.summary}.", _examples(route)) for route in ROUTES if route.tag == tag]


def _examples(route: Route) -> list[Json]:
    checks = _result_checks(route)
    items = [_item(title, "POST", route.path, checks, _json(body), _WAIT) for title, body in route.examples.items()]
    if route.table_reader:
        sample = sample_for(route.table_reader)
        body, headers = {"mode": "raw", "raw": sample.text}, {"Content-Type": "text/csv", **_WAIT}
        items.append(_item(f"{sample.title}, as CSV", "POST", route.path, checks, body, headers, sample.query))
    return items


def _files_and_formats() -> list[Json]:
    by_part = {"as_of": "2025-12-31", "horizon": "6", "group_by": "part_number"}
    every_part = [*_answers(200), _check("Every part has a forecast", "pm.response.json().failed", "eql(0)")]
    pointer = _check("Points to the member", "pm.response.json().errors[0].pointer", 'eql("/distribution")')
    lives, records = _upload("life_data.csv"), _upload("records.csv")
    misspelt, refused = _json({**_FIT, "distribution": "wiebull"}), [*_answers(422, PROBLEM_JSON), pointer]
    by_part_title = "Upload records, and forecast each part number"
    return [
        _item("How it would be read", "POST", "/v1/readings", _answers(200), lives, query={"path": _FITS.path}),
        _item("Upload life data", "POST", _FITS.path, _result_checks(_FITS), lives, _WAIT),
        _item(by_part_title, "POST", "/v1/warranty/forecasts", every_part, records, _WAIT, by_part),
        *(
            _item(f"A fit as {name.upper()}", "POST", _FITS.path, _is(name), _json(_FIT), query={"format": name})
            for name in offered(_FITS.path)
            if name != JSON
        ),
        _item("A misspelt distribution", "POST", _FITS.path, refused, misspelt),
    ]


def _job_flow() -> list[Json]:
    bootstrap = _json({**_FIT, "bounds": "bootstrap"})
    long_work = _json({"data": {"failures": list(range(100, 300, 2))}, "bounds": "bootstrap", "replications": 10**6})
    once = {"Prefer": "respond-async", "Idempotency-Key": "{{idempotencyKey}}"}
    keep_id = 'pm.collectionVariables.set("jobId", pm.response.json().id);'
    location = _check("Says where", 'pm.response.headers.get("Location")', "include(pm.response.json().id)")
    same_job = _check("Is the same job", "pm.response.json().id", 'eql(pm.collectionVariables.get("jobId"))')
    queue = _item("Queue a fit", "POST", _FITS.path, [*_answers(202), location, keep_id], bootstrap, once)
    new_key = 'pm.collectionVariables.set("idempotencyKey", pm.variables.replaceIn("{{$guid}}"));'
    queue["event"].insert(0, _event("prerequest", [new_key]))
    return [
        queue,
        _item("Retry with the same key", "POST", _FITS.path, [*_answers(202), same_job], bootstrap, once),
        _item("Wait for the job", "GET", _JOB, _has_status("succeeded"), headers=_WAIT),
        _item("Its result", "GET", f"{_JOB}/result", _result_checks(_FITS)),
        _item("Its plot", "GET", f"{_JOB}/result", _is("png"), query={"format": "png"}),
        _item("Its workbook, as a file", "GET", f"{_JOB}/download", [_status(200)], query={"format": "xlsx"}),
        _item("Delete it", "DELETE", _JOB, [_status(204)]),
        _item("It is gone", "GET", _JOB, _answers(404, PROBLEM_JSON)),
        _item("Heavy work is queued unasked", "POST", _FITS.path, [*_answers(202), keep_id], long_work),
        _item("Your jobs", "GET", "/v1/jobs", _answers(200)),
        _item("Cancel it", "POST", f"{_JOB}/cancel", _has_status("cancelled")),
    ]


def _service() -> list[Json]:
    return [
        _item("Liveness", "GET", "/health/live", _has_status("ok")),
        _item("Readiness", "GET", "/health/ready", _has_status("ok")),
        _item("Metrics", "GET", "/metrics", _answers(200, "text/plain")),
        _item("The OpenAPI document", "GET", "/openapi.yaml", _answers(200, "application/yaml")),
        _item("The reference", "GET", "/docs", _is("html")),
        _item("The front page", "GET", "/", _is("html")),
    ]


def _folder(name: str, description: str, items: list[Json]) -> Json:
    return {"name": name, "description": description, "item": items}


def _item(
    name: str,
    method: str,
    path: str,
    checks: Sequence[str],
    body: Json | None = None,
    headers: Mapping[str, str] | None = None,
    query: Mapping[str, str] | None = None,
) -> Json:
    url = "{{baseUrl}}" + path + (f"?{urlencode(query)}" if query else "")
    request = {"method": method, "url": url, "header": _pairs(headers or {})} | ({"body": body} if body else {})
    return {"name": name, "request": request, "event": [_event("test", checks)]}


def _pairs(values: Mapping[str, str]) -> list[Json]:
    return [{"key": key, "value": value} for key, value in values.items()]


def _event(moment: str, lines: Sequence[str]) -> Json:
    return {"listen": moment, "script": {"type": "text/javascript", "exec": list(lines)}}


def _json(body: Mapping[str, Any]) -> Json:
    members = ",\n".join(f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in body.items())
    return {"mode": "raw", "raw": f"{{\n{members}\n}}", "options": {"raw": {"language": "json"}}}


def _upload(name: str) -> Json:
    return {"mode": "formdata", "formdata": [{"key": "file", "type": "file", "src": f"examples/{name}"}]}


def _check(name: str, value: str, expectation: str) -> str:
    return f'pm.test("{name}", () => pm.expect({value}).to.{expectation});'


def _status(status: int) -> str:
    return _check(f"Answers {status}", "pm.response.code", f"eql({status})")


def _answers(status: int, media_type: str = "application/json") -> list[str]:
    kind = _check(f"Is {media_type}", 'pm.response.headers.get("Content-Type")', f'include("{media_type}")')
    return [_status(status), kind]


def _is(format_name: str) -> list[str]:
    return _answers(200, messages.media_type(format_name))


def _has_status(status: str) -> list[str]:
    return [*_answers(200), _check(f"Is {status}", "pm.response.json().status", f'eql("{status}")')]


def _result_checks(route: Route) -> list[str]:
    required = [field.data_key or name for name, field in route.result_schema().fields.items() if field.required]
    has_members = _check("Has its members", "pm.response.json()", f"include.all.keys({json.dumps(required)})")
    return [*_answers(200), has_members]
