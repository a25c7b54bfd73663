"""`/docs` and `/openapi.yaml`. They need no key, and load nothing from outside."""

from pathlib import Path

import flask_swagger_ui
from flask import Blueprint, Response, abort, render_template, request, send_file

from service.api.reference.document import openapi_yaml

# Reports and Swagger UI have inline styles, and the latter shows a plot from a blob.
POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

_SWAGGER_UI, _OWN = Path(flask_swagger_ui.__file__).with_name("dist"), Path(__file__).with_name("templates")
_ASSETS = {"swagger-ui-bundle.js": _SWAGGER_UI, "swagger-ui.css": _SWAGGER_UI, "docs.js": _OWN, "docs.css": _OWN}

blueprint = Blueprint("reference", __name__, template_folder="templates")


@blueprint.get("/docs/")
@blueprint.get("/docs")
def docs() -> Response:
    return page("docs.html")


@blueprint.get("/docs/<name>")
def asset(name: str) -> Response:
    if name not in _ASSETS:
        abort(404)
    return send_file(_ASSETS[name] / name)


@blueprint.get("/openapi.yaml")
def document() -> Response:
    return Response(openapi_yaml(request.script_root), content_type="application/yaml")


def page(template: str, **values: object) -> Response:
    return Response(render_template(template, **values), headers={"Content-Security-Policy": POLICY})
