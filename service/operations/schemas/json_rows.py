"""A long JSON list that was read straight into columns."""

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import iadd
from typing import Any

import numpy as np
import pyarrow as pa

from service.reliability.types import Array

ARROW_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
_JSON_TYPES = {arrow_type: kind for kind, arrow_type in ARROW_TYPES.items()}


@dataclass(frozen=True, eq=False)
class JsonRows(Sequence[Any]):
    """Takes the place of a list in a body, and reads like that list. Its rows are built only if they are asked for.

    A list of numbers is a vector, and a list of pairs is a matrix. A list of objects is an Arrow array of structs, in
    which a member that a row lacks is null.
    """

    columns: Array | pa.StructArray
    first: Any  # the first row, which is often all that is looked at
    parse: Callable[[], list[Any]]

    @cached_property
    def rows(self) -> list[Any]:
        return self.parse()

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, index: Any) -> Any:
        return self.first if index == 0 else self.rows[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.rows)


def fields_of(objects: pa.StructArray) -> dict[str, pa.Array]:
    """Each member's column, by its name."""
    return dict(zip(objects.type.names, objects.flatten(), strict=True))


def json_type(column: pa.Array) -> type:
    """The Python type that the column's values have in parsed JSON. Whole numbers among others count as floats."""
    return _JSON_TYPES.get(column.type, dict)


def as_floats(column: pa.Array) -> Array:
    """A column of numbers, with NaN for null."""
    return np.array(column.to_numpy(zero_copy_only=False), float)


def as_texts(values: list[Any] | pa.Array) -> pa.StringArray:
    """A column of text, in which a whole number is written out."""
    if not isinstance(values, list):
        return values.cast(pa.string())
    has_numbers = int in set(map(type, values))
    return pa.array([str(one) if type(one) is int else one for one in values] if has_numbers else values, pa.string())


def by_distinct(convert: Callable[[list[Any]], Any]) -> Callable[[pa.Array], Any]:
    """Turn a function of a list of values into one of a column, which converts each distinct value only once."""

    def converted(column: pa.Array) -> Any:
        coded = column.dictionary_encode(null_encoding="encode")
        return convert(coded.dictionary.to_pylist())[coded.indices.to_numpy()]

    return converted


def plain_numbers(values: list[Any]) -> Array | None:
    """The values if all are numbers. `struct` refuses every other JSON type but booleans, which it reads as 0 or 1."""
    try:
        numbers = np.frombuffer(bytearray(struct.Struct(f"{len(values)}d").pack(*values)))
    except struct.error:
        return None
    suspect = len(values) < 100 or ((numbers == 0) | (numbers == 1)).any()
    return None if suspect and bool in set(map(type, values)) else numbers


def plain_pairs(rows: list[Any]) -> Array | None:
    """The rows as a matrix, if each is a list of two numbers."""
    try:
        if not rows or type(rows[0]) is not list or set(map(len, rows)) != {2}:
            return None
    except TypeError:  # A row is a number or a null, and so has no length.
        return None
    # A row may still be a text of two characters or an object of two members. `plain_numbers` refuses their strings.
    numbers = plain_numbers(reduce(iadd, rows, []))  # quicker than `chain`
    return None if numbers is None else numbers.reshape(-1, 2)
