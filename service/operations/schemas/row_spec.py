"""The one loader of a request's long lists of rows.

A `RowSpec` declares the members of a row. From that it gives the JSON Schema, turns JSON rows into columns, and
checks columns, whether they came as JSON or from a file. Each member is handled as a whole column. A single row is
looked at only to name a fault in it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import chain, repeat
from operator import length_hint
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from marshmallow import ValidationError

from service.operations.problems import MOST_ERRORS, check_limit
from service.operations.schemas.fields import GREATEST_AGE, LARGEST_WHOLE, LEAST_AGE, as_number, refuse_unknown, shown
from service.operations.schemas.json_rows import JsonRows, as_floats, fields_of, json_type, plain_numbers, plain_pairs
from service.reliability.types import Array, Mask

LONGEST_LABEL = 200
NULL = type(None)
NUMBERS = {int, float}

# The rows that break each rule, with the message for them. `{}` in a message stands for the value.
Faults = Iterator[tuple[Mask, str]]
# The steps from a field to the row with this index, which lead through its parent where lists are nested.
RowPath = Callable[[int], tuple[int | str, ...]]


class Member(NamedTuple):
    """One member of a row: its JSON Schema, the JSON values that it takes, and the rules for its column."""

    schema: dict[str, Any]
    types: set[type]
    wanted: str  # completes "Must be ..."
    convert: Callable[[list[Any]], Any] = list  # gives the column of values whose types are right
    faults: Callable[[Any], Faults] = lambda _: iter(())
    fill: Any = None  # stands in where a row lacks the member, or has null for it
    # Does the work of `convert` on an Arrow column whose type is right. It gives None for one that it cannot convert.
    convert_arrow: Callable[[pa.Array], Any] = lambda _: None

    def described(self, description: str, **schema: Any) -> "Member":
        """A copy with a description, and any other keywords for its JSON Schema."""
        return self._replace(schema={**self.schema, **schema, "description": description})


def _age_faults(ages: Array) -> Faults:
    if ages.size and not (ages.min() >= LEAST_AGE and ages.max() <= GREATEST_AGE):
        yield ages < 0, "Must not be negative."
        extreme = (ages > GREATEST_AGE) | ((ages > 0) & (ages < LEAST_AGE))
        yield extreme, f"Must be 0, or between {LEAST_AGE:g} and {GREATEST_AGE:g}."


def _count_faults(counts: Array) -> Faults:
    yield (
        (counts < 0) | (counts > LARGEST_WHOLE) | (counts > np.floor(counts)),
        "Must be a whole number, 0 or more, not {}.",
    )


def _label_faults(labels: list[Any]) -> Faults:
    if max(map(length_hint, labels), default=0) > LONGEST_LABEL:  # A number or a null has the length 0 here.
        lengths = np.fromiter(map(len, map(str, labels)), np.intp, len(labels))
        yield lengths > LONGEST_LABEL, f"Must be at most {LONGEST_LABEL} characters long."


NUMBER = Member(
    {"type": "number"}, NUMBERS, "a number", lambda values: np.array(values, float), convert_arrow=as_floats
)
AGE = NUMBER._replace(schema={"type": "number", "minimum": 0}, faults=_age_faults)
WHOLE = NUMBER._replace(schema={"type": "integer", "minimum": 0}, wanted="a whole number", faults=_count_faults)
COUNT = WHOLE._replace(schema=WHOLE.schema | {"default": 1}, fill=1)
LABEL = Member({"type": ["string", "integer", "null"]}, {str, int}, "text or a whole number")
SHORT_LABEL = LABEL._replace(faults=_label_faults)
LIST = Member({"type": "array"}, {list, np.ndarray}, "a list")


@dataclass(frozen=True, eq=False)
class Rows:
    """A list of rows as columns. A member that no row has is absent, and a number that a row lacks is NaN."""

    columns: dict[str, Any]
    sent: Sequence[Any] | None = None  # the JSON rows; None for a file's columns
    shorthand: tuple[str, ...] = ()
    path: RowPath = lambda index: (index,)

    def refuse(self, wrong: Mask, member: str, message: str) -> None:
        """Refuses the first of the `wrong` rows, each at its `member`. With no member, the whole row is named."""
        if wrong.any():
            errors: dict[Any, Any] = {}
            for index in wrong.nonzero()[0][:MOST_ERRORS].tolist():
                steps, value = self._locate(index, member)
                self._note(errors, index, steps, [message.replace("{}", shown(value))])
            raise ValidationError(errors)

    def error(self, index: int, message: Any, *steps: int | str) -> ValidationError:
        """The refusal of one row, or of what these steps below it lead to."""
        return ValidationError(self._note({}, index, steps, message))

    def _note(self, errors: dict[Any, Any], index: int, steps: tuple[int | str, ...], messages: Any) -> dict[Any, Any]:
        """Adds messages to marshmallow's nested `errors`, at these steps below a row."""
        *parents, last = *self.path(index), *steps
        reduce(lambda inner, step: inner.setdefault(step, {}), parents, errors)[last] = messages
        return errors

    def _locate(self, index: int, member: str) -> tuple[tuple[int | str, ...], Any]:
        """The steps from a row to its member, which depend on the form of the row, and the value there."""
        if self.sent is None:
            value = self.columns[member][index] if member in self.columns else None
            return (member,), float(value) if isinstance(value, float) else str(value)
        row = self.sent[index]
        if member and type(row) is dict:
            return (member,), row.get(member)
        if member in self.shorthand and len(self.shorthand) > 1:
            return (position := self.shorthand.index(member),), row[position]
        return (), row


@dataclass(frozen=True)
class RowSpec:
    """The members of one kind of row.

    A row is an object. If `shorthand` names one member, a row may be that member's bare value. If it names two, a
    row may be a list of their values.
    """

    members: Mapping[str, Member]
    required: tuple[str, ...] = ()
    shorthand: tuple[str, ...] = ()

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of a row that is an object."""
        properties = {name: member.schema for name, member in self.members.items()}
        required = {"required": list(self.required)} if self.required else {}
        return {"type": "object", "additionalProperties": False, **required, "properties": properties}

    def load(self, sent: list[Any] | JsonRows | Mapping[str, Any], path: RowPath = Rows.path) -> Rows:
        """The checked columns of JSON rows or of a file's columns. Raises ValidationError at the rows at fault."""
        if isinstance(sent, list | JsonRows):
            rows = Rows({}, sent, self.shorthand, path)
            rows.columns.update(self._columns(sent, rows) if isinstance(sent, list) else self._read_columns(sent, rows))
        else:
            refuse_unknown(sent, self.members)
            rows = Rows(dict(sent), path=path)
        for name, column in rows.columns.items():
            # JSON has no NaN, and its nulls were refused with the other wrong types.
            if rows.sent is None and not self._takes_null(name) and isinstance(column, np.ndarray):
                rows.refuse(np.isnan(column), name, "Missing.")
            for wrong, message in self.members[name].faults(column):
                rows.refuse(wrong, name, message)
        return rows

    def _takes_null(self, name: str) -> bool:
        member = self.members[name]
        return "null" in member.schema["type"] or name not in self.required

    def _columns(self, sent: list[Any], rows: Rows) -> Iterable[tuple[str, Any]]:
        if len(self.shorthand) == 1 and (numbers := plain_numbers(sent)) is not None:
            return [(self.shorthand[0], numbers)]
        if len(self.shorthand) == 2 and (pairs := plain_pairs(sent)) is not None:
            return zip(self.shorthand, pairs.T, strict=True)
        values = self._values(sent if set(map(type, sent)) <= {dict} else self._as_objects(sent, rows), rows)
        return ((name, self._column(name, own, rows)) for name, own in values.items())

    def _read_columns(self, sent: JsonRows, rows: Rows) -> Iterable[tuple[str, Any]]:
        """Use the columns that are read already. If they do not suit, load the parsed rows, which name any fault."""
        if isinstance(sent.columns, np.ndarray):
            if sent.columns.ndim == len(self.shorthand):
                return zip(self.shorthand, np.atleast_2d(sent.columns.T), strict=True)
        elif self._suits(found := fields_of(sent.columns)):
            names = [name for name in self.members if name in found and found[name].null_count < len(sent)]
            with suppress(ValidationError):
                return [(name, self._arrow_column(name, found[name], rows)) for name in names]
        return self._columns(sent.rows, rows)

    def _suits(self, found: Mapping[str, pa.Array]) -> bool:
        """Arrow cannot tell a member that is null from one that is missing, so a required one must be neither."""
        has_required = all(name in found and not found[name].null_count for name in self.required)
        return has_required and found.keys() <= self.members.keys()

    def _arrow_column(self, name: str, column: pa.Array, rows: Rows) -> Any:
        member, kind = self.members[name], json_type(column)
        if kind in member.types:
            filled = column if member.fill is None else column.fill_null(member.fill)
            if (converted := member.convert_arrow(filled)) is not None:
                return converted
        assert rows.sent is not None
        # Arrow would give an object the members of every other row.
        values = [row.get(name) for row in rows.sent] if kind is dict else column.to_pylist()
        return self._column(name, values, rows)

    def _as_objects(self, sent: list[Any], rows: Rows) -> list[dict[str, Any]]:
        names = self.shorthand
        if len(names) == 1:
            return [row if type(row) is dict else {names[0]: row} for row in sent]
        is_sound = [type(row) is dict or (type(row) is list and 0 < len(row) == len(names)) for row in sent]
        form = f"[{', '.join(names)}], or an object" if names else "an object"
        needed = " and ".join(f"`{name}`" for name in self.required)
        rows.refuse(~np.array(is_sound), "", f"Must be {form}{needed and ' with '}{needed}, not {{}}.")
        return [row if type(row) is dict else dict(zip(names, row, strict=True)) for row in sent]

    def _values(self, objects: list[dict[str, Any]], rows: Rows) -> dict[str, list[Any]]:
        """Each member that is required, or that any row has a value of, as a list over the rows."""
        present = set(self.required).union(*objects)
        if unknown := present.difference(self.members):
            index = next(index for index, row in enumerate(objects) if not unknown.isdisjoint(row))
            try:
                refuse_unknown(objects[index], self.members)
            except ValidationError as error:
                raise rows.error(index, error.messages) from None
        values = {}
        for name in filter(present.__contains__, self.members):
            if name not in self.required:
                if any(row.get(name) is not None for row in objects):
                    values[name] = list(map(dict.get, objects, repeat(name), repeat(self.members[name].fill)))
                continue
            try:
                values[name] = [row[name] for row in objects]
            except KeyError:
                rows.refuse(np.array([name not in row for row in objects]), name, "Missing.")
        return values

    def _column(self, name: str, values: list[Any], rows: Rows) -> Any:
        """numpy would take true and "nan" for numbers, so the types are checked first."""
        member = self.members[name]
        if member.types is NUMBERS:
            if (numbers := plain_numbers(values)) is not None:
                return numbers
            values = list(map(as_number, values)) if str in set(map(type, values)) else values
        if member.fill is not None and NULL in set(map(type, values)):
            values = [member.fill if value is None else value for value in values]
        allowed = member.types | {NULL} if self._takes_null(name) else member.types
        if not set(map(type, values)) <= allowed:
            wrong = np.array([type(value) not in allowed for value in values])
            rows.refuse(wrong, name, f"Must be {member.wanted}, not {{}}.")
        return member.convert(values)


def nested_path(parent: Any, member: str) -> RowPath:
    """For rows that were gathered from the list `member` of each of several parents. `parent` has each row's own."""
    return lambda index: (int(parent[index]), member, index - int(parent.searchsorted(parent[index])))


def nested_numbers(lists: list[Any], name: str, member: Member = NUMBER) -> Array:
    """The numbers of each row's list `name`, end to end, checked by the rules of `member`."""
    if lists and isinstance(lists[0], np.ndarray):  # from a file's reader
        return np.concatenate(lists, dtype=float)
    values, parent = list(chain.from_iterable(lists)), np.arange(len(lists)).repeat(list(map(len, lists)))
    rows = Rows({}, values, path=nested_path(parent, name))
    if (numbers := plain_numbers(values)) is None and (numbers := plain_numbers(list(map(as_number, values)))) is None:
        index = next(index for index, value in enumerate(values) if type(as_number(value)) not in NUMBERS)
        raise rows.error(index, f"Must be {member.wanted}, not {shown(values[index])}.")
    for wrong, message in member.faults(numbers):
        rows.refuse(wrong, "", message)
    return numbers


def require_rows(value: Any, member: str, limit: str) -> None:
    """Refuses a member that is no list, is empty, or is past the limit of that name."""
    if not isinstance(value, list | JsonRows):
        raise ValidationError(f"Must be a list of {member}, not {shown(value)}.")
    if not value:
        raise ValidationError(f"Holds no {member}.")
    check_limit(limit, len(value), member, f"/{member}")
