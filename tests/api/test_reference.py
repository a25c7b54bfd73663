"""The OpenAPI document and the Postman collection: current, valid, complete and true."""

import json
import re
from typing import get_args
from urllib.parse import urlencode

import pytest
import yaml
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from service.api.reference.__main__ import FILES
from service.api.reference.computations import ROUTES
from service.api.reference.document import TAGS, openapi
from service.api.reference.postman import collection_json
from service.api.reference.samples import sample_for
from service.operations.problems import ProblemCode
from tests.support import ROOT

DOCUMENT = openapi()
SCHEMAS = DOCUMENT["components"]["schemas"]
DESCRIBED = {(method.upper(), path) for path, methods in DOCUMENT["paths"].items() for method in methods}
EXAMPLES = [
    pytest.param(route.path, body, id=f"{route.path} {title}")
    for route in ROUTES
    for title, body in route.examples.items()
]
TABLE_ROUTES = [pytest.param(route, id=route.path) for route in ROUTES if route.table_reader]


@pytest.fixture
def client(client_with):
    return client_with(inline_seconds=60)


def misfits(value, schema):
    validator = Draft202012Validator({**schema, "components": DOCUMENT["components"]})
    return [error.message for error in validator.iter_errors(value)]


def post(path):
    return DOCUMENT["paths"][path]["post"]


def request_schema(path):
    return post(path)["requestBody"]["content"]["application/json"]["schema"]


def assert_described_result(path, response):
    assert response.status_code == 200, response.text
    assert misfits(response.json, post(path)["responses"]["200"]["content"]["application/json"]["schema"]) == []


@pytest.mark.parametrize("name", FILES)
def test_the_committed_file_is_current(name):
    current = (ROOT / name).read_text(encoding="utf-8") == FILES[name]()
    assert current, f"{name} is out of date: run `make openapi`"


def test_the_served_document_is_valid_openapi(client):
    served = yaml.load(client.get("/openapi.yaml").text, yaml.CSafeLoader)
    assert served == DOCUMENT
    validate(served)


def test_it_describes_every_route_and_no_other(client):
    routes = {
        (method, rule.rule.replace("<job_id>", "{id}"))
        for rule in client.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.rule.startswith(("/docs/", "/page/"))
    }
    assert routes == DESCRIBED
    assert {DOCUMENT["paths"][path][method.lower()]["tags"][0] for method, path in DESCRIBED} == set(TAGS)


def test_the_collection_calls_every_route_and_checks_each_answer():
    def requests(folder):
        for item in folder["item"]:
            yield from requests(item) if "item" in item else [item]

    items = list(requests(json.loads(collection_json())))
    called = {(item["request"]["method"], item["request"]["url"].partition("?")[0]) for item in items}
    assert called == {(method, "{{baseUrl}}" + path.replace("{id}", "{{jobId}}")) for method, path in DESCRIBED}
    assert all("pm.response.code" in item["event"][-1]["script"]["exec"][0] for item in items)


def test_every_code_that_the_service_raises_is_listed():
    source = "".join(path.read_text() for package in ("service", "workers") for path in (ROOT / package).rglob("*.py"))
    raised = set(re.findall(r'Problem\(\s*\d{3},\s*"(\w+)"', source))
    assert len(raised) > 5
    assert raised <= set(get_args(ProblemCode))


def test_every_member_has_a_type():
    kinds = {"type", "$ref", "anyOf", "oneOf", "not"}
    members = {
        f"{name}.{key}": it for name, schema in SCHEMAS.items() for key, it in schema.get("properties", {}).items()
    }
    assert [name for name, member in members.items() if not kinds & member.keys()] == []


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
def test_a_request_is_closed_and_explained_and_its_result_may_grow(route):
    request = SCHEMAS[request_schema(route.path)["$ref"].rpartition("/")[2]]
    assert request["additionalProperties"] is False
    assert [name for name, member in request["properties"].items() if not member.get("description")] == []
    assert "additionalProperties" not in SCHEMAS[route.result_schema.__name__]


@pytest.mark.parametrize(("path", "body"), EXAMPLES)
def test_an_example_fits_its_schema_and_so_does_its_result(client, path, body):
    assert misfits(json.loads(json.dumps(body)), request_schema(path)) == []
    assert_described_result(path, client.post(path, json=body))


@pytest.mark.parametrize("route", TABLE_ROUTES)
@pytest.mark.parametrize("media_type", ["text/csv", "text/tab-separated-values"])
def test_a_table_example_works(client, route, media_type):
    (example,) = post(route.path)["requestBody"]["content"][media_type]["examples"].values()
    address = f"{route.path}?{urlencode(sample_for(route.table_reader).query)}"
    assert_described_result(route.path, client.post(address, data=example["value"], content_type=media_type))


@pytest.mark.parametrize(
    "member",
    [
        {"confidence": 0},
        {"confidence": 1},
        {"confidence": 1e-3},
        {"times": [0]},
        {"times": [-1]},
        {"times": [None]},
        {"seed": 0.5},
        {"seed": 3.0},
        {"shape": 2},
        {"distribution": "wiebull"},
        {"data": {"failures": [3, {"time": 5, "count": 2}], "intervals": [[1, 2], [4, None]]}},
        {"data": {"failures": [3, {"age": 5}]}},
    ],
    ids=json.dumps,
)
def test_the_document_and_the_service_agree_at_the_edges(client, member):
    body = {"data": {"failures": [3, 5, 9]}, **member}
    assert client.post("/v1/fits", json=body).status_code == (422 if misfits(body, request_schema("/v1/fits")) else 200)


@pytest.mark.parametrize("path", ["/", "/docs", "/docs/", "/docs/swagger-ui-bundle.js", "/openapi.yaml"])
def test_the_reference_needs_no_key(client_with, path):
    with client_with(api_keys=("a-long-enough-key",)).get(path) as response:
        assert response.status_code == 200


@pytest.mark.parametrize("name", ["oauth2-redirect.html", "home.html", "..%2Fpages.py"])
def test_only_the_page_s_own_files_are_served(client, name):
    assert client.get(f"/docs/{name}").json["code"] == "not_found"


def test_under_a_prefix_the_links_and_the_server_follow(client):
    base = "https://erp.example/reliability"
    home = client.get("/", base_url=base).text
    assert 'href="/reliability/docs"' in home
    assert f"curl {base}/v1/fits" in home
    assert 'data-url="/reliability/openapi.yaml"' in client.get("/docs", base_url=base).text
    assert "servers:\n- url: /reliability\n" in client.get("/openapi.yaml", base_url=base).text
