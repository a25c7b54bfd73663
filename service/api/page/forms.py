"""The page's forms, derived from the OpenAPI document. A new route or member needs nothing here."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

from service.api.page.fields import FormField, member_fields, resolved, table_field
from service.api.reference.components import Json
from service.api.reference.exports import TABLES_ONLY
from service.operations.schemas.requests import LABELS

# These mean the same to every route, however each describes them.
_ALWAYS_SHARED = (*LABELS, "as_of")
# A person reads the page's CSV, and wants its total. A program, which is the API's caller, adds up the columns itself.
_PRESETS = {("/v1/warranty/reserves", "total_row"): "true"}


@dataclass(frozen=True)
class Form:
    path: str
    title: str
    summary: str
    subject: str
    files: list[str]  # the fields of an upload, of which `file` is a lone one; none where it takes no file
    has_preview: bool  # whether its files are tables
    formats: list[str]
    fields: list[int]  # their places in `Forms.fields`
    main: list[str]  # the names of those that are shown first
    examples: list[tuple[str, Json]]


@dataclass(frozen=True)
class Forms:
    analyses: list[Form]
    fields: list[FormField]  # Most belong to several analyses, and each is listed once.


def forms_of(document: Json) -> Forms:
    places: dict[FormField, int] = {}
    routes = {path: methods.get("post", {}) for path, methods in document["paths"].items()}
    analyses = [_form(document, path, route, places) for path, route in routes.items() if "x-title" in route]
    return Forms(analyses, list(places))


def _form(document: Json, path: str, route: Json, places: dict[FormField, int]) -> Form:
    content = route["requestBody"]["content"]
    upload = content.get("multipart/form-data", {}).get("schema", {}).get("properties", {})
    files = list(upload) or ["file"] * (len(content) > 1)
    query = {it["name"]: it for it in (resolved(document, one) for one in route["parameters"]) if it["in"] == "query"}
    fields = [_with_preset(it, path) for it in _fields(document, route, query, takes_files=bool(files))]
    fields = [replace(it, key=_key(it, "" if upload else path)) for it in fields]
    first = [it.name for it in fields if it.required]
    for name in route["x-main-options"]:
        first += [
            it.name for it in fields if it.name == name or (it.name.startswith(f"{name}.") and it.part != "table")
        ]
    return Form(
        path,
        route["x-title"],
        route["summary"],
        route["tags"][0],
        files,
        bool(upload),
        query["format"]["content"]["text/plain"]["schema"]["enum"],
        [places.setdefault(field, len(places)) for field in fields],
        list(dict.fromkeys(first)),
        [(title, example["value"]) for title, example in content["application/json"]["examples"].items()],
    )


def _fields(document: Json, route: Json, query: dict[str, Json], *, takes_files: bool) -> Iterator[FormField]:
    request = resolved(document, route["requestBody"]["content"]["application/json"]["schema"])
    for name, schema in request["properties"].items():
        if "not" not in schema:  # A member that is declared only to be refused gets no field.
            is_required, is_data = name in request.get("required", ()), takes_files and name not in query
            yield from member_fields(document, name, schema, required=is_required, is_data=is_data)
    for name in route["x-main-options"]:
        # One entry of an object that takes any names, such as `fixed.shape`.
        if "." in name and (parent := request["properties"].get(name.partition(".")[0])):
            entry = resolved(document, parent)["additionalProperties"]
            yield from member_fields(document, name, entry, required=False, is_data=False)
    for name, option in query.items():
        if option.get("x-table-option") and name not in request["properties"]:
            yield table_field(name, option["description"].removeprefix(TABLES_ONLY), option["schema"])


def _with_preset(field: FormField, path: str) -> FormField:
    preset = _PRESETS.get((path, field.name))
    return replace(field, default=preset, preset=preset) if preset else field


def _key(field: FormField, own_path: str) -> str:
    """Analyses of the same files share an entry. But a name may have other choices, or another unit, elsewhere."""
    if field.name in _ALWAYS_SHARED or (field.part == "data" and not own_path):
        return field.name
    meaning = repr((field.hint, field.kind, field.choices, field.preset, own_path))
    return f"{field.name}-{hashlib.sha256(meaning.encode()).hexdigest()[:6]}"
