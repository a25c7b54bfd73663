"""`/`. It needs no key, and loads nothing from outside."""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, request
from jinja2.utils import htmlsafe_json_dumps

from service import VERSION
from service.api.page.forms import forms_of
from service.api.reference.computations import ROUTES
from service.api.reference.document import openapi
from service.api.reference.pages import page
from service.api.reference.samples import sample_for
from service.pipeline.route_detection import READERS

FIRST_FIT = '{"data": {"failures": [410, 675, 820, 1010, 1390], "suspensions": [1500, 1500]}}'

blueprint = Blueprint("page", __name__, template_folder="templates", static_folder="static", static_url_path="/page")


@blueprint.get("/")
def home() -> Response:
    # Jinja's `tojson` would sort the members of each example.
    service = htmlsafe_json_dumps({"root": request.script_root, "examples": _examples(), **_forms()})
    return page("home.html", service=service, first_fit=FIRST_FIT, routes=ROUTES, version=VERSION)


@cache
def _forms() -> dict[str, Any]:
    return asdict(forms_of(openapi()))


@cache
def _examples() -> list[dict[str, Any]]:
    """Return the examples that the page offers. Their data is made up."""
    folder = Path(__file__).with_name("examples")
    return [
        {
            "name": "Sales and claims",
            "path": "/v1/warranty/reserves",
            "files": {name: (folder / name).read_text(encoding="utf-8") for name in ("sales.csv", "claims.csv")},
            "values": {
                "title": "Electric scooters",
                "as_of": "2025-12-31",
                "warranty_length": "24",
                "usage_limit": "30000",
                "currency": "USD",
            },
        },
        {
            "name": "Returns by month",
            "path": "/v1/warranty/forecasts",
            "files": {"returns.csv": sample_for(READERS["/v1/warranty/forecasts"]).text},
            "values": {"title": "Controllers", "horizon": "6", "cost_per_return": "85", "currency": "EUR"},
        },
        {
            "name": "A life test",
            "path": "/v1/fits",
            "files": {"life_test.csv": sample_for(READERS["/v1/fits"]).text},
            "values": {"title": "Fan bearings", "times": "500"},
        },
    ]
