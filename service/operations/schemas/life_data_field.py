"""Life data in a request: its failures, suspensions and intervals."""

from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from marshmallow import ValidationError, fields

from service.operations.problems import check_limit
from service.operations.schemas.fields import LARGEST_WHOLE, refuse_unknown, shown
from service.operations.schemas.json_rows import JsonRows, by_distinct
from service.operations.schemas.row_columns import (
    MIXED_TYPES,
    RowColumns,
    arrow_covariates,
    check_covariate_count,
    joined,
    read_covariates,
)
from service.operations.schemas.row_spec import AGE, COUNT, LABEL, NULL, NUMBER, Member, RowSpec
from service.reliability.data.labels import Labels
from service.reliability.data.life_data import Covariate, LifeData, failure_at_zero
from service.reliability.errors import InvalidInput, json_pointer
from service.reliability.types import Array, Mask

_LABEL = LABEL._replace(convert=Labels.of, convert_arrow=by_distinct(Labels.of))
# A count that is too large is refused with the sum of them all.
_COUNT = COUNT._replace(faults=lambda counts: COUNT.faults(np.minimum(counts, LARGEST_WHOLE)))
_COVARIATES = Member(
    {"type": "object", "additionalProperties": {"type": ["number", "string", "null"]}},
    {dict},
    'an object, such as {"volts": 200, "lot": "east"}',
    convert_arrow=arrow_covariates,
)
_EXTRAS = {
    "count": _COUNT.described("Units that share this row."),
    "entry": AGE.described("The age at which observation began."),
    "mode": _LABEL.described("The failure mode, where it is known."),
    "stress": NUMBER.described("The stress that the unit ran at."),
    "group": _LABEL.described("The group to compare, such as the supplier.", type=["string", "integer"]),
    "profile": _LABEL.described("In a step-stress test, one of `profiles`, in place of `stress`.", type="string"),
    "covariates": _COVARIATES.described("What may drive life, by name: numbers, and text for categories."),
}
# A file's reader gives an open end as infinity.
_END = AGE._replace(
    schema={"type": ["number", "null"], "minimum": 0}, faults=lambda ends: AGE.faults(np.where(ends < np.inf, ends, 1))
)
_TIME_ROW = RowSpec({"time": AGE, **_EXTRAS}, required=("time",), shorthand=("time",))
_INTERVAL_ROW = RowSpec({"start": AGE, "end": _END, **_EXTRAS}, required=("start", "end"), shorthand=("start", "end"))
KINDS = {"failures": _TIME_ROW, "suspensions": _TIME_ROW, "intervals": _INTERVAL_ROW}

SentRows = list[Any] | JsonRows | RowColumns


class LifeColumns(NamedTuple):
    """One list of life data, checked. Each row is a failure in (start, end], and an infinite end is a suspension."""

    start: Array
    end: Array
    count: Array | None = None  # type: ignore[assignment]
    entry: Array | None = None
    mode: Labels | None = None
    stress: Array | None = None
    group: Labels | None = None
    profile: Labels | None = None
    covariates: Mapping[str, Covariate] | None = None


_TIMES = {"type": "array", "items": {"anyOf": [AGE.schema, _TIME_ROW.schema]}}
_PAIR = {"type": "array", "prefixItems": [AGE.schema, _END.schema], "minItems": 2, "maxItems": 2}


class LifeDataField(fields.Field[LifeData]):
    json_schema: dict[str, Any] = {  # noqa: RUF012
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "failures": {**_TIMES, "description": "Ages at failure."},
            "suspensions": {**_TIMES, "description": "Ages at which units were last seen working."},
            "intervals": {
                "type": "array",
                "items": {"anyOf": [_PAIR, _INTERVAL_ROW.schema]},
                "description": "Failures in (start, end]. Start 0 is left censoring; end null is a suspension.",
            },
        },
    }

    def __init__(self, description: str = "Any mix of failures, suspensions and intervals.", **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> LifeData:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object with failures, suspensions or intervals, not {shown(value)}.")
        refuse_unknown(value, KINDS)
        value = {kind: rows for kind, rows in value.items() if rows is not None}
        for kind, rows in value.items():
            if not isinstance(rows, list | JsonRows | RowColumns):
                raise ValidationError({kind: [f"Must be a list, not {shown(rows)}."]})
        check_limit("rows", sum(map(len, value.values())), "rows of life data", f"/{attr}")

        parts, errors = {}, {}
        for kind in KINDS:
            try:
                if value.get(kind):
                    parts[kind] = _read(kind, value[kind])
            except ValidationError as error:
                errors[kind] = error.messages
        if errors:
            raise ValidationError(errors)
        if not parts:
            raise ValidationError("Holds no rows. Send failures, suspensions or intervals.")
        life_data = _joined(parts)
        if life_data.units > LARGEST_WHOLE:
            raise ValidationError(f"The counts add up to more than {LARGEST_WHOLE:,}.")
        return life_data


def refuse_failure_at_zero(data: LifeData, body: dict[str, Any], distribution: str) -> None:
    """Name the row of `body`, the request's `data` as it was sent, that a family of positive lives cannot have."""
    if data.has_failure_at_zero:
        refuse_row(body, lambda columns: columns.end == 0, failure_at_zero(distribution))


def refuse_row(body: dict[str, Any], is_wrong: Callable[[LifeColumns], Mask | bool], message: str, *path: str) -> None:
    """Name the first wrong row of `body`, the request's `data` as it was sent. This reads every row again."""
    for kind in KINDS:
        if body.get(kind):
            columns = _read(kind, body[kind])
            counted = np.full(columns.start.size, True) if columns.count is None else columns.count > 0
            if (wrong := counted & is_wrong(columns)).any():
                raise InvalidInput(message, json_pointer("data", kind, int(wrong.argmax()), *path))


def unwatched(body: Mapping[str, SentRows]) -> list[tuple[float, float]]:
    """The age and count of suspensions at age 0 or at their entry. They tell a fit nothing, but can still come back."""
    found: list[tuple[float, float]] = []
    for kind in ("suspensions", "intervals"):
        if body.get(kind):
            start, end, count, entry, *_ = _read(kind, body[kind])
            chosen = (end == np.inf) & (start == (0 if entry is None else entry))
            counts = np.ones(start.size) if count is None else count
            found += zip(start[chosen].tolist(), counts[chosen].tolist(), strict=True)
    return found


def as_columns(body: Mapping[str, SentRows]) -> dict[str, RowColumns]:
    """A valid request's `data` as a table's reader would give it."""
    found = {}
    for kind in filter(body.get, KINDS):
        members = {name: column for name, column in _read(kind, body[kind])._asdict().items() if column is not None}
        covariates = members.pop("covariates", {})
        if kind != "intervals":
            members["time"] = members.pop("start")
            del members["end"]
        found[kind] = RowColumns(members, covariates)
    return found


def _read(kind: str, sent: SentRows) -> LifeColumns:
    is_file = isinstance(sent, RowColumns)
    rows = KINDS[kind].load({**sent.members, "covariates": sent.covariates} if isinstance(sent, RowColumns) else sent)
    found = dict(rows.columns)
    if kind == "intervals":
        start, end = found.pop("start"), np.fmin(found.pop("end"), np.inf)  # A null end is NaN, which `fmin` replaces.
        rows.refuse(end < start, "end", "Must not be before the start.")
    else:
        start = found.pop("time")
        end = start if kind == "failures" else np.full(start.size, np.inf)
    if "count" in found and is_file:
        found["count"] = np.nan_to_num(found["count"], nan=1)
    if "entry" in found:
        found["entry"] = entry = np.nan_to_num(found["entry"])
        left_censored = (start == 0) & (end > 0) & (end < np.inf)
        rows.refuse((entry > start) & ~left_censored, "entry", "Must not be after the age at which the unit was seen.")
        rows.refuse((entry >= end) & (entry > 0), "entry", "Must be before the failure.")
    if "covariates" in found:
        found["covariates"] = read_covariates(found["covariates"])
    if is_file:
        found |= {name: column.sorted() for name, column in found.items() if isinstance(column, Labels)}
    return LifeColumns(start, end, **found)


def _joined(parts: dict[str, LifeColumns]) -> LifeData:
    start, end, *others = zip(*parts.values(), strict=True)
    if set(map(type, chain(*others))) == {NULL}:  # The rows have ages only, and no optional member.
        return LifeData.of(np.concatenate(start), np.concatenate(end))
    sizes = [part.start.size for part in parts.values()]
    count, entry, mode, stress, group, profile, covariates = others
    names = dict.fromkeys(chain.from_iterable(filter(None, covariates)))
    check_covariate_count(len(names), sum(sizes))
    columns = {name: [(own or {}).get(name) for own in covariates] for name in names}
    for name, pieces in columns.items():
        if len({type(piece) for piece in pieces if piece is not None}) > 1:
            kind, text = next((k, piece) for k, piece in zip(parts, pieces, strict=True) if isinstance(piece, Labels))
            raise ValidationError({kind: {int(text.missing.argmin()): {"covariates": {name: [MIXED_TYPES]}}}})
    modes = joined(mode, sizes)
    return LifeData.of(
        np.concatenate(start),
        np.concatenate(end),
        joined(count, sizes, 1.0),
        joined(entry, sizes, 0.0),
        None if modes is None else modes.texts(),
        joined(stress, sizes),
        joined(group, sizes),
        joined(profile, sizes),
        {name: joined(pieces, sizes) for name, pieces in columns.items()},
    )
