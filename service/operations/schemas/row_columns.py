"""Rows of life data as columns, and the covariates that such rows may carry."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
from marshmallow import ValidationError

from service.operations.problems import check_limit
from service.operations.schemas.fields import shown
from service.operations.schemas.json_rows import as_floats, by_distinct, fields_of, json_type, plain_numbers
from service.operations.schemas.row_spec import NULL
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import Covariate
from service.reliability.types import Array, Indices, Mask

MOST_COVARIATES = 200
# Squares of products of two such numbers still fit a double.
GREATEST_COVARIATE = 1e50
MIXED_TYPES = (
    "This value is text, but other rows have numbers. A covariate must be all numbers, or all text (a category)."
)


@dataclass(frozen=True, eq=False)
class RowColumns:
    """What a table's reader puts in a body in place of a list of rows. NaN, or no label, is a member left out."""

    members: Mapping[str, Array | Labels]
    covariates: Mapping[str, Covariate] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.members.values())))

    def take(self, rows: Indices | Mask) -> "RowColumns":
        return RowColumns(*({name: c[rows] for name, c in part.items()} for part in (self.members, self.covariates)))


def read_covariates(sent: list[Any] | Mapping[str, Covariate]) -> dict[str, Covariate]:
    """From each row's object, or from a table's columns. A covariate that no row has a value of is left out."""
    columns = _covariate_columns(sent) if isinstance(sent, list) else sent
    found: dict[str, Covariate] = {}
    for name, column in columns.items():
        if isinstance(column, Labels):
            if (labels := column.sorted()).levels:
                found[name] = labels
            continue
        if (huge := np.abs(column) > GREATEST_COVARIATE).any():
            raise _covariate_error(int(huge.argmax()), name, f"Must be within ±{GREATEST_COVARIATE:g}.")
        if not np.isnan(column).all():
            found[name] = column
    return found


def arrow_covariates(objects: pa.StructArray) -> dict[str, Covariate] | None:
    """The columns of the rows' objects. None if one of them is neither numbers nor text."""
    columns = fields_of(objects)
    if not set(map(json_type, columns.values())) <= {int, float, str}:
        return None
    return {name: (by_distinct(Labels.of) if json_type(it) is str else as_floats)(it) for name, it in columns.items()}


def check_covariate_count(covariates: int, rows: int) -> None:
    if covariates > MOST_COVARIATES:
        raise ValidationError(f"The rows name {covariates:,} covariates, and the limit is {MOST_COVARIATES}.")
    check_limit("rows", rows * covariates // 10, "rows of ten covariates", "/data")


def _covariate_columns(objects: list[Any]) -> dict[str, Covariate]:
    objects = [each or {} for each in objects] if None in objects else objects
    first = list(objects[0])
    if 1 < len(first) <= MOST_COVARIATES and set(map(len, objects)) == {len(first)}:
        # Where every row has the same names, one pass in the rows' own order is several times faster.
        with suppress(KeyError):
            values = list(chain.from_iterable(map(itemgetter(*first), objects)))
            if (numbers := plain_numbers(values)) is not None:
                return dict(zip(first, numbers.reshape(-1, len(first)).T, strict=True))
    names = dict.fromkeys(chain.from_iterable(objects))
    check_covariate_count(len(names), len(objects))
    return {name: _covariate(name, list(map(dict.get, objects, repeat(name)))) for name in names}


def _covariate(name: str, values: list[Any]) -> Covariate:
    if (numbers := plain_numbers(values)) is not None:
        return numbers
    types = set(map(type, values)) - {NULL}
    if types <= {int, float}:
        return np.array(values, float)
    if types == {str}:
        return Labels.of(values)
    for index, value in enumerate(values):
        if type(value) not in (int, float, str, NULL):
            raise _covariate_error(index, name, f"Must be a number, or text for a category, not {shown(value)}.")
    raise _covariate_error(list(map(type, values)).index(str), name, MIXED_TYPES)


def _covariate_error(index: int, name: str, message: str) -> ValidationError:
    return ValidationError({index: {"covariates": {name: [message]}}})


def joined(pieces: Sequence[Any], sizes: Sequence[int], absent: float = np.nan) -> Any:
    """One column from the pieces that several lists of rows have of it; None if none has."""
    if all(piece is None for piece in pieces):
        return None
    pairs = zip(pieces, sizes, strict=True)
    if any(isinstance(piece, Labels) for piece in pieces):
        return Labels.joined([Labels(np.full(size, -1), ()) if piece is None else piece for piece, size in pairs])
    return np.concatenate([np.full(size, absent) if piece is None else piece for piece, size in pairs])
