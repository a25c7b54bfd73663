"""Frozen dataclasses as JSON. One declaration gives an object's JSON, its marshmallow schema and its loader.

A member's description is a string in its `Annotated` type. A member without a default is required. A member whose
default is `None` or `()` is left out of the JSON while it holds that default. A trailing underscore, as in `from_`,
is not part of the member's name in JSON.
"""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, is_dataclass
from dataclasses import fields as fields_of
from enum import Enum, auto
from functools import cache, partial
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    TypeVar,
    Union,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np
from marshmallow import Schema, fields

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
Json = dict[str, Any]
JsonPath = list[str | int]
_NUMPY_VALUES = np.ndarray, np.generic


def per_type(function: F) -> F:
    """`functools.cache`, whose own annotations do not accept a type as an argument."""
    return cast(F, cache(function))


class InJson(Enum):
    """How a member is written, where that differs from the rule. It goes in the member's `Annotated` type."""

    FIRST = auto()  # before the members that its class inherits
    LAST = auto()  # after the members that subclasses add
    ALWAYS = auto()  # as null while it is None, although the schema does not require it
    REQUIRED = auto()  # the schema requires it, although the class gives it a default


@dataclass_transform(kw_only_default=True, frozen_default=True)
class JsonObject:
    """Every subclass is a frozen dataclass with keyword-only fields.

    `component` names the class in the OpenAPI document, where that name differs from the class's own.
    """

    __component__: ClassVar[str]

    def __init_subclass__(cls, component: str = "") -> None:
        cls.__component__ = component or cls.__name__
        dataclass(frozen=True, kw_only=True)(cls)

    @classmethod
    def _own_schema(cls) -> type[Schema] | None:
        """A request's schema is made from its fields, and not from its types."""
        return None

    @classmethod
    def _is_member(cls, field: Field[Any]) -> bool:
        return True


class JsonForm(NamedTuple):
    """The object that stands in JSON for one of the mathematics' own types, with the way there and back."""

    kind: type
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


JSON_FORMS: dict[type, JsonForm] = {}


class JsonMember(NamedTuple):
    name: str
    key: str  # its name in JSON
    kind: Any
    notes: tuple[Any, ...]  # the rest of its `Annotated` type
    has_default: bool
    is_omitted: bool  # whether it is left out while it is None or ()


@per_type
def members_of(cls: Any) -> tuple[JsonMember, ...]:
    """A dataclass's members, in the order in which they are written."""
    hints, found = get_type_hints(cls, include_extras=True), []
    for field in fields_of(cls):
        if not issubclass(cls, JsonObject) or cls._is_member(field):
            kind, *notes = _unwrapped(hints[field.name])
            has_default = field.default is not MISSING or field.default_factory is not MISSING
            is_omitted = (field.default is None or field.default == ()) and InJson.ALWAYS not in notes
            found.append(
                JsonMember(field.name, field.name.removesuffix("_"), kind, tuple(notes), has_default, is_omitted)
            )
    return tuple(sorted(found, key=lambda member: (InJson.LAST in member.notes) - (InJson.FIRST in member.notes)))


def dump(value: Any, undefined: list[JsonPath] | None = None) -> Any:
    """Copy an object, a list or a mapping into JSON's own types.

    NaN and infinities become null, and their paths are added to `undefined`, each with its last step first.
    """
    return _dumped(_shallow_copier(type(value))(value), [] if undefined is None else undefined)


def _dumped(copy: Any, undefined: list[JsonPath]) -> Any:
    """Turn the values of a shallow copy into JSON's own types, in place."""
    for key, inner in copy.items() if type(copy) is dict else enumerate(copy):
        kind = type(inner)
        if (kind is float and math.isfinite(inner)) or inner is None or kind is str or kind is int:
            continue
        if not (copier := _shallow_copier(kind)) and isinstance(inner, _NUMPY_VALUES):
            inner = inner.tolist()
            copier = _shallow_copier(type(inner))
        if copier:
            known = len(undefined)
            inner = _dumped(copier(inner), undefined)
            if undefined:
                for path in undefined[known:]:
                    path.append(key)
        elif isinstance(inner, float) and not math.isfinite(inner):
            undefined.append([key])
            inner = None
        copy[key] = inner
    return copy


def load(kind: type[T], document: Any) -> T:
    """Read back what `dump` wrote, in this release or in an older one. Nothing is validated.

    A missing member gets its default. Without a default it is read as null, which gives NaN for a `float` and an
    empty list or mapping for those types.
    """
    return _loader(kind)(document)


def load_list(kind: type[T], documents: Sequence[Any]) -> list[T]:
    return list(map(_loader(kind), documents))


@per_type
def schema_of(cls: Any) -> type[Schema]:
    """The marshmallow schema of a dataclass, from which its OpenAPI component is written."""
    if issubclass(cls, JsonObject) and (own := cls._own_schema()):
        return own
    return named_schema(cls, Schema, {member.key: _member_field(member) for member in members_of(cls)})


def named_schema(cls: type, base: type[Schema], members: Mapping[str, Any]) -> type[Schema]:
    """A schema with the dataclass's component name and docstring."""
    # `dataclass` writes the signature where there is no docstring.
    described = (
        inspect.cleandoc(cls.__doc__) if cls.__doc__ and not cls.__doc__.startswith(f"{cls.__name__}(") else None
    )
    unlisted = type("Meta", (base.Meta,), {"register": False})
    name = getattr(cls, "__component__", cls.__name__)
    return type(name, (base,), {**members, "Meta": unlisted, "__doc__": described})


def _unwrapped(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) is Annotated else (hint,)


def _without_none(kind: Any) -> tuple[Any, bool]:
    """The type, and whether it may be None. A choice of several types is read as any value."""
    if get_origin(kind) not in (Union, UnionType):
        return kind, False
    others = [option for option in get_args(kind) if option is not NoneType]
    return others[0] if len(others) == 1 else Any, NoneType in get_args(kind)


@per_type
def _shallow_copier(kind: type) -> Any:
    """What copies one level of such a value into a dictionary or a list. It is None for a single value."""
    if kind in JSON_FORMS:
        form = JSON_FORMS[kind]
        return lambda value: _shallow_copier(form.kind)(form.write(value))
    if not is_dataclass(kind):
        return dict if issubclass(kind, Mapping) else list if issubclass(kind, list | tuple) else None
    names = [(member.key, member.name) for member in members_of(kind)]
    omitted = [member.key for member in members_of(kind) if member.is_omitted]

    def copy(value: Any) -> Json:
        held = value.__dict__
        document = {key: held[name] for key, name in names}
        for key in omitted:
            if (inner := document[key]) is None or (type(inner) is tuple and not inner):
                del document[key]
        return document

    return copy


@per_type
def _loader(hint: Any) -> Callable[[Any], Any]:
    kind, is_nullable = _without_none(_unwrapped(hint)[0])
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is float and not is_nullable:
        return lambda value: math.nan if value is None else value
    if origin in (list, tuple, Sequence):
        item, collect = _loader(arguments[0]), tuple if origin is tuple else list
        return lambda value: None if value is None and is_nullable else collect(map(item, value or ()))
    if origin in (dict, Mapping):
        item = _loader(arguments[1])
        return lambda value: (
            None if value is None and is_nullable else {key: item(inner) for key, inner in (value or {}).items()}
        )
    if kind in JSON_FORMS:
        return lambda value: (
            None if value is None else JSON_FORMS[kind].read(_load_object(JSON_FORMS[kind].kind, value))
        )
    return partial(_load_object, kind) if is_dataclass(kind) else lambda value: value


@per_type
def _member_loaders(cls: type) -> list[tuple[str, str, bool, Callable[[Any], Any]]]:
    # A member that is left out while it is None can be null only if it was infinite or undefined.
    return [
        (it.name, it.key, it.has_default, _loader(float if it.is_omitted and it.kind == float | None else it.kind))
        for it in members_of(cls)
    ]


def _load_object(cls: Any, document: Json | None) -> Any:
    if document is None:
        return None
    loaders = _member_loaders(cls)
    return cls(
        **{name: read(document.get(key)) for name, key, default, read in loaders if key in document or not default}
    )


def _member_field(member: JsonMember) -> fields.Field:
    kind, is_nullable = _without_none(member.kind)
    required = not member.has_default or InJson.REQUIRED in member.notes
    return _field(kind, member.notes, required=required, allow_none=is_nullable and not member.is_omitted)


def _field(kind: Any, notes: Sequence[Any], **options: Any) -> fields.Field:
    """`notes` may hold a description, a dictionary of JSON Schema keywords, or a field to use as it is."""
    metadata = options["metadata"] = dict[str, Any]()
    for note in notes:
        if isinstance(note, fields.Field):
            return note
        metadata |= {"description": note} if isinstance(note, str) else note if isinstance(note, dict) else {}
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Literal:
        metadata["enum"] = list(arguments)
        return fields.String(**options)
    if origin in (list, tuple, Sequence):
        return fields.List(_item_field(arguments[0]), **options)
    if origin in (dict, Mapping):
        return fields.Dict(fields.String(), None if arguments[1] is Any else _item_field(arguments[1]), **options)
    if kind in JSON_FORMS or is_dataclass(kind):
        return fields.Nested(schema_of(JSON_FORMS[kind].kind if kind in JSON_FORMS else kind), **options)
    if kind is float:  # It is null wherever it is infinite or undefined.
        options["allow_none"] = True
        return fields.Float(**options)
    return {int: fields.Integer, str: fields.String, bool: fields.Boolean}.get(kind, fields.Raw)(**options)


def _item_field(hint: Any) -> fields.Field:
    kind, *notes = _unwrapped(hint)
    kind, is_nullable = _without_none(kind)
    return _field(kind, notes, allow_none=is_nullable)
