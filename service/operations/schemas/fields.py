"""Strict request fields. A null member is absent and a plain decimal string is a number; nothing else is converted."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from marshmallow import Schema, ValidationError, fields, missing, validate
from marshmallow.exceptions import SCHEMA

from service.operations.json_objects import Json
from service.operations.problems import MOST_ERRORS, Mendable, check_limit
from service.operations.schemas.json_rows import JsonRows

T = TypeVar("T")

# Ages outside this range have squares that a double cannot hold.
LEAST_AGE, GREATEST_AGE = 1e-100, 1e100
# Doubles hold whole numbers exactly up to here.
LARGEST_WHOLE = 2**53
# A name is suggested only if it is this alike. `usage_limit` and `delimiter` have 0.6.
LEAST_LIKENESS = 0.7
MOST_NAMED = 12
_DECIMAL = re.compile(r"[+-]?[0-9]{1,100}(\.[0-9]{1,100})?")


def as_number(value: Any) -> Any:
    """The number that a plain decimal string such as "1650.00" stands for. Any other value is left as it is."""
    if type(value) is not str or not _DECIMAL.fullmatch(value):
        return value
    return float(value) if "." in value or len(value) > 18 else int(value)


def without_nulls(value: Any) -> Any:
    """A copy in which no object, at any depth, has a null member."""
    if type(value) is dict:
        return {name: without_nulls(inner) for name, inner in value.items() if inner is not None}
    return list(map(without_nulls, value)) if type(value) is list else value


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list | JsonRows):
        return "an object" if isinstance(value, dict) else "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def some_of(names: Sequence[Any], most: int = 5) -> str:
    """Users' names, few enough for a message."""
    return ", ".join(map(shown, names[:most])) + (f" and {len(names) - most:,} more" if names[most:] else "")


def nearest(name: Any, known: Iterable[str]) -> str:
    return get_close_matches(str(name)[:80].lower(), list(known), n=1, cutoff=0)[0]


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that names what `name` may be a misspelling or a short form of. It is empty if nothing is close."""
    text, names = name[:80].lower(), list(known)
    begun = [one for one in names if min(len(one), len(text)) > 3 and (one.startswith(text) or text.startswith(one))]
    found = get_close_matches(text, names, 1, LEAST_LIKENESS) or get_close_matches(text, begun, 1, 0)
    return f"The nearest known one is `{found[0]}`." if found else ""


def refuse_unknown(
    members: Collection[str], known: Collection[str], misplaced: Mapping[str, str] | None = None
) -> None:
    """`misplaced` holds the message for each member that belongs to another route."""
    if unknown := [name for name in members if name not in known]:
        few = "The known ones are " + ", ".join(f"`{name}`" for name in known) + "." if len(known) <= MOST_NAMED else ""
        hints = {name[:80]: suggestion(name, known) or few for name in unknown[:MOST_ERRORS]}
        messages = {name: f"Unknown member. {hint}".strip() for name, hint in hints.items()}
        raise ValidationError({name: [(misplaced or {}).get(name, message)] for name, message in messages.items()})


class Strict(Schema):
    """The base of every request schema."""

    misplaced: Mapping[str, str] | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._members = {field.data_key or name: field for name, field in self.load_fields.items()}

    def load(self, data: Any, **_: Any) -> Any:
        """Load the members that were sent or are required, and pass them to `built`.

        marshmallow's own loop visits every field and hook, which takes as long as a small fit.
        """
        if not isinstance(body := self.plain(data), dict):
            raise ValidationError({SCHEMA: ["Must be a JSON object."]})
        refuse_unknown(body, self._members, self.misplaced)
        loaded, errors = {}, {}
        for key, field in self._members.items():
            if key in body or field.required:
                try:
                    loaded[field.name] = field.deserialize(body.get(key, missing), key, body)
                except ValidationError as error:
                    errors[key] = error.messages
        if errors:
            raise ValidationError(errors)
        try:
            return self.built(loaded, body)
        except ValidationError as error:
            raise ValidationError(error.normalized_messages()) from None

    def built(self, loaded: dict[Any, Any], body: Mapping[str, Any]) -> Any:
        """Return the loaded members. A request's schema overrides this to build its dataclass, with the defaults."""
        return loaded

    def plain(self, body: Any) -> Any:
        """The body without its null members, and with numbers for its decimal strings. Rows see to their own."""
        if not isinstance(body, dict):
            return body
        found = {}
        for name, value in body.items():
            field = self._members.get(name)
            if isinstance(field, fields.Number):
                value = as_number(value)
            elif type(value) is dict and isinstance(field, DescribedField | fields.Dict):
                value = without_nulls(value)
            if value is not None or field is None:
                found[name] = value
        return found


def _described(description: str, options: dict[str, Any], **keywords: Any) -> dict[str, Any]:
    return {**options, "metadata": {"description": description, **keywords, **options.get("metadata", {})}}


class DescribedField(fields.Field[T]):
    """A field that reads its value itself. Its `json_schema` describes the value in the OpenAPI document."""

    json_schema: Mapping[str, Any]

    def __init__(self, description: str = "", **options: Any) -> None:
        super().__init__(**_described(description, options))


def object_schema(properties: Mapping[str, Any], *required: str, **keywords: Any) -> dict[str, Any]:
    """The JSON Schema of an object that may have no other members."""
    needed = {"required": list(required)} if required else {}
    return {"type": "object", **keywords, "properties": dict(properties), **needed, "additionalProperties": False}


def read_member(value: Mapping[str, Any], name: str, read: Callable[[Any], Any], hint: str = "") -> Any:
    """One member of an object, with any error placed under its name. `hint` says what a missing member should be."""
    if name not in value:
        raise ValidationError({name: [f"Missing. {hint}".strip()]})
    try:
        return read(value[name])
    except ValidationError as error:
        raise ValidationError({name: error.messages}) from None


def read_members(value: Mapping[str, Any], readers: Mapping[str, Callable[..., Any]], hint: str = "") -> Json:
    """Several members, with the errors of all of them reported together."""
    found, errors = {}, Json()
    for name, read in readers.items():
        try:
            found[name] = read_member(value, name, read, hint)
        except ValidationError as error:
            errors |= error.messages_dict
    if errors:
        raise ValidationError(errors)
    return found


class Number(fields.Float):
    """A finite number, or a plain decimal string. `above` and `below` are exclusive."""

    def __init__(
        self,
        description: str = "",
        *,
        above: float | None = None,
        below: float | None = None,
        least: float | None = None,
        most: float | None = None,
        **options: Any,
    ) -> None:
        ends = {"exclusiveMinimum": above, "exclusiveMaximum": below, "minimum": least, "maximum": most}
        if above is not None and least is not None:  # the reference states the tighter of the two
            del ends["exclusiveMinimum" if least > above else "minimum"]
        super().__init__(**_described(description, options, **{k: v for k, v in ends.items() if v is not None}))
        self.above, self.below, self.least, self.most = above, below, least, most

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> float:
        value = as_number(value)
        if type(value) not in (int, float) or not math.isfinite(value):
            raise ValidationError(f"Must be a number, not {shown(value)}.")
        if self.above is not None and value <= self.above:
            raise ValidationError(f"Must be above {self.above:g}, not {value:g}.")
        if self.below is not None and value >= self.below:
            message = f"Must be below {self.below:g}, not {value:g}."
            if self.below == 1 and 1 < value < 100:
                raise ValidationError(Mendable(f"{message} For {value:g}%, send {value / 100:g}.", f"{value / 100:g}"))
            raise ValidationError(message)
        if self.least is not None and value < self.least:
            raise ValidationError(f"Must be at least {self.least:g}, not {value:g}.")
        if self.most is not None and value > self.most:
            raise ValidationError(f"Must be at most {self.most:g}, not {value:g}.")
        return float(value)


class Probability(Number):
    def __init__(self, description: str = "", **options: Any) -> None:
        super().__init__(description, above=0, below=1, **options)


class Whole(fields.Integer):
    """A whole number; 3.0 is one. `limit` names the member of `Limits` that caps it."""

    def __init__(
        self, description: str = "", *, least: int = 0, most: int = LARGEST_WHOLE, limit: str = "", **options: Any
    ) -> None:
        super().__init__(**_described(description, options, minimum=least, maximum=most))
        self.least, self.most, self.limit = least, most, limit

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> int:
        value = as_number(value)
        if not (type(value) is int or (type(value) is float and value.is_integer())):
            raise ValidationError(f"Must be a whole number, not {shown(value)}.")
        if self.limit:
            check_limit(self.limit, value, f"as `{attr}`" if attr else "here", f"/{attr}" if attr else "")
        if value < self.least:
            raise ValidationError(f"Must be at least {self.least:,}, not {shown(value)}.")
        if value > self.most:
            raise ValidationError(f"Must be at most {self.most:,}, not {shown(value)}.")
        return int(value)


class Flag(fields.Boolean):
    def __init__(self, description: str = "", **options: Any) -> None:
        super().__init__(**_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Must be true or false, not {shown(value)}.")
        return value


class Text(fields.String):
    """A user's own label."""

    def __init__(self, description: str = "", *, longest: int = 200, **options: Any) -> None:
        super().__init__(validate=validate.Length(max=longest), **_described(description, options))


class Choice(fields.String):
    def __init__(self, description: str, choices: Iterable[str], **options: Any) -> None:
        self.choices = tuple(choices)
        super().__init__(**_described(description, options, enum=list(self.choices)))

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> str:
        if value not in self.choices:
            message = f"Must be one of {', '.join(self.choices)}, not {shown(value)}."
            hint = f" The nearest is `{nearest(value, self.choices)}`." if isinstance(value, str) else ""
            raise ValidationError(Mendable(message + hint))
        return str(value)


class Items(fields.List[T]):
    """A list whose length is checked against the limit called `limit` before any item is read."""

    def __init__(
        self, item: fields.Field[T], description: str = "", *, fewest: int = 0, limit: str = "points", **options: Any
    ) -> None:
        super().__init__(item, **_described(description, options, **({"minItems": fewest} if fewest else {})))
        self.fewest, self.limit = fewest, limit

    def _deserialize(self, value: Any, attr: Any, data: Any, **options: Any) -> list[Any]:
        if not isinstance(value, list):
            raise ValidationError(f"Must be a list, not {shown(value)}.")
        check_limit(self.limit, len(value), f"entries in `{attr}`", f"/{attr}" if attr else "")
        if len(value) < self.fewest:
            raise ValidationError(f"Must hold at least {self.fewest}, not {len(value)}.")
        return super()._deserialize(value, attr, data, **options)


class OncePerMember(fields.Field[T]):
    """A list of rows that reports each wrong member once, at its first row. Such a fault is often a whole column's."""

    def deserialize(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().deserialize(*arguments, **options)
        except ValidationError as error:
            if isinstance(error.messages, dict):
                firsts: dict[object, tuple[object, object]] = {}
                for row, faults in error.messages.items():
                    firsts.setdefault(tuple(faults) if isinstance(faults, dict) else (), (row, faults))
                error.messages = dict(firsts.values())
            raise


def seed() -> Whole:
    return Whole("Seeds the random numbers: the same request gives the same answer.", load_default=0)


def times(description: str = "Ages at which to report reliability.") -> Items[float]:
    return Items(Number(least=0), description, load_default=list)


def positive(description: str = "", **options: Any) -> Number:
    """A time or a cost above 0, in the range where products of a few stay finite."""
    return Number(description, above=0, least=LEAST_AGE, most=GREATEST_AGE, **options)


def not_negative(description: str = "", **options: Any) -> Number:
    return Number(description, least=0, most=GREATEST_AGE, **options)


def require(body: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    if missing := {name: [Mendable(f"Missing. {why}")] for name in names if name not in body}:
        raise ValidationError(missing)


def forbid(body: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    if unwanted := {name: [why] for name in names if name in body}:
        raise ValidationError(unwanted)
