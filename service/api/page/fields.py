"""A member or a query option in the OpenAPI document, as the fields of a form."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from service.api.reference.components import Json

Kind = Literal["text", "date", "number", "choice", "flag", "numbers", "texts", "json", "column"]

_LABELS = tomllib.loads(Path(__file__).with_name("labels.toml").read_text("utf-8"))
_ACRONYMS = re.compile(r"\b(mtbf|mttr)\b", re.IGNORECASE)
_PLAIN = ("string", "number", "integer", "boolean")


@dataclass(frozen=True)
class FormField:
    name: str  # as in a query, so that a nested member is dotted
    label: str
    hint: str
    kind: Kind
    # `data` is what a file gives in its place, and `table` says how to read a file.
    part: Literal["member", "data", "table"] = "member"
    required: bool = False
    choices: tuple[tuple[str, str], ...] = ()  # each value, with its label
    default: str = ""
    is_list: bool = False
    preset: str = ""  # what the page sends for an empty field, where its default is not the API's
    key: str = ""  # under which the page keeps its entry


def in_words(name: str) -> str:
    words = name.replace("_", " ").replace(".", ": ")
    return _ACRONYMS.sub(lambda found: found[0].upper(), words[:1].upper() + words[1:])


def label_of(name: str) -> str:
    return _LABELS["members"].get(name) or in_words(name)


def resolved(document: Json, described: Json) -> Json:
    """A schema or a parameter, joined to the component that it refers to. An alternative of null is left out."""
    alternatives = [it for it in described.get("anyOf", ()) if it.get("type") != "null"]
    described = described | alternatives[0] if len(alternatives) == 1 else described
    if "$ref" not in described:
        return described
    _, _, kind, name = described["$ref"].split("/")
    return document["components"][kind][name] | described


def member_fields(document: Json, name: str, schema: Json, *, required: bool, is_data: bool) -> Iterator[FormField]:
    """One field, or one for each member of an object whose members are all plain."""
    schema = resolved(document, schema)
    members = {own: resolved(document, it) for own, it in schema.get("properties", {}).items()}
    if members and not is_data and all(_type_of(it) in _PLAIN for it in members.values()):
        for own, inner in members.items():
            described = inner | {"description": f"{schema.get('description', '')} {inner.get('description', '')}"}
            is_required = required and own in schema.get("required", ())
            yield from member_fields(document, f"{name}.{own}", described, required=is_required, is_data=False)
        return
    items = resolved(document, schema.get("items", {}))
    kind, hint, default = _kind(schema, items), schema.get("description", "").strip(), schema.get("x-default", "")
    if "enum" in items:
        hint += f" Any of {', '.join(items['enum'])}, with commas between."
    elif kind == "json" and (known := members or items.get("properties")):
        hint += f" {'Each item' if items else 'It'} may have {', '.join(known)}."
    yield FormField(
        name,
        label_of(name),
        hint.replace(f" Default: `{json.dumps(default)}`.", ""),
        kind,
        "data" if is_data else "member",
        required,
        _choices(schema.get("enum", ())),
        _as_typed(default),
        _type_of(schema) == "array",
    )


def table_field(name: str, description: str, schema: Json) -> FormField:
    """The field of an option that says how to read a table."""
    choices = _choices(schema.get("x-choices", ()))
    names_a_column = name.endswith("_column") or name == "group_by"
    kind: Kind = "choice" if choices else "column" if names_a_column else "text"
    return FormField(name, label_of(name), description, kind, "table", choices=choices)


def _type_of(schema: Json) -> str | None:
    kinds = schema.get("type")
    kinds = [kind for kind in kinds if kind != "null"] if isinstance(kinds, list) else [kinds]
    if set(kinds) == {"string", "integer"}:  # a label
        return "string"
    return kinds[0] if len(kinds) == 1 else None


def _kind(schema: Json, items: Json) -> Kind:
    match _type_of(schema), _type_of(items):
        case "string", _:
            return "choice" if "enum" in schema else "date" if schema.get("format") == "date" else "text"
        case "number" | "integer", _:
            return "number"
        case "boolean", _:
            return "flag"
        case "array", "number" | "integer":
            return "numbers"
        case "array", "string":
            return "texts"
    return "json"


def _choices(values: Iterable[str | None]) -> tuple[tuple[str, str], ...]:
    return tuple((it, _LABELS["choices"].get(it) or in_words(it)) for it in values if it is not None)


def _as_typed(default: object) -> str:
    if isinstance(default, list):
        return ", ".join(map(_as_typed, default))
    return default if isinstance(default, str) else json.dumps(default).removesuffix(".0")
