"""The page's forms follow from the OpenAPI document alone."""

import copy

import pytest

from service.api.page.forms import forms_of
from service.api.reference.computations import ROUTES
from service.api.reference.document import openapi
from service.operations.registry import OPERATIONS

DOCUMENT = openapi()


def fields_of(path, document=DOCUMENT):
    forms = forms_of(document)
    (form,) = (it for it in forms.analyses if it.path == path)
    return {forms.fields[place].name: forms.fields[place] for place in form.fields}


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
def test_every_member_and_main_option_has_a_field(route):
    names = fields_of(route.path).keys()
    members = DOCUMENT["components"]["schemas"][route.request_schema.__name__]["properties"]
    declared = OPERATIONS[route.path].main_options if route.path in OPERATIONS else ()
    wanted = {name for name, member in members.items() if "not" not in member} | set(declared)
    assert wanted <= names | {name.partition(".")[0] for name in names}


def test_a_new_route_and_a_new_member_get_their_fields():
    document = copy.deepcopy(DOCUMENT)
    route = document["paths"]["/v1/new"] = document["paths"]["/v1/burn-in"]
    name = route["post"]["requestBody"]["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
    plan = {"type": "object", "properties": {"oven_count": {"type": "integer", "x-default": 2}}}
    document["components"]["schemas"][name]["properties"]["plan"] = plan
    field = fields_of("/v1/new", document)["plan.oven_count"]
    assert (field.label, field.kind, field.default) == ("Plan: oven count", "number", "2")


def test_an_entry_is_shared_only_where_it_means_the_same():
    reserve, spares, forecast = (fields_of(f"/v1/warranty/{name}") for name in ("reserves", "spares", "forecasts"))
    assert reserve["warranty_length"].key == spares["warranty_length"].key != forecast["warranty_length"].key
    assert reserve["as_of"].key == forecast["as_of"].key
    assert reserve["confidence"].key != fields_of("/v1/maintenance")["confidence"].key
