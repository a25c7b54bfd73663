"""A document that may hold a table's columns, as bytes for Redis. Unlike a pickle, it runs no code when it is opened.

Plain JSON is packed as itself. Anything else is a zero byte, an outline in JSON, a zero byte, and the arrays' bytes.
In an outline every JSON list starts with the name of what it stands for, so no user's value can pass for another.
"""

import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from service import VERSION
from service.operations.json_objects import dump, load_list
from service.operations.problems import ErrorEntry, Problem
from service.operations.repairable.fleet_field import FleetColumns
from service.operations.schemas.row_columns import RowColumns
from service.operations.warranty.records_field import RecordColumns
from service.operations.warranty.reserves.columns import Columns, LeftOut
from service.reliability.data.labels import Labels
from service.tables.json_memory import parse_json

# What a request's body may hold. Queued groups are stored by these names and their members', so neither may change.
# Any other type goes by its module, and only the version that packed it will open it. So it may be kept only where
# the body can be read anew.
_STORED_TYPES: dict[str, Any] = {
    "labels": Labels,
    "rows": RowColumns,
    "records": RecordColumns,
    "fleet": FleetColumns,
    "export": Columns,
    "left_out": LeftOut,
}
_STORED_NAMES = {kind: name for name, kind in _STORED_TYPES.items()}
_MARK = b"\0"
_TEXT = pa.schema({"text": pa.string()})
_JSON_ONLY = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_PASSTHROUGH_DATETIME


def pack(document: Any) -> bytes:
    """Raises TypeError for what it cannot hold, and for a document that is nested too deeply."""
    try:
        # orjson leaves each result in a buffer of a kilobyte or more; the copy frees the slack.
        return bytes(memoryview(orjson.dumps(document, option=_JSON_ONLY)))
    except orjson.JSONEncodeError:
        arrays: list[Any] = []
        return b"".join([_MARK, orjson.dumps(_outline(document, arrays)), _MARK, *arrays])


def unpack(packed: bytes) -> Any:
    if not packed.startswith(_MARK):
        return parse_json(packed)
    end = packed.index(_MARK, 1)
    return _restored(parse_json(packed[1:end]), pa.BufferReader(memoryview(packed)[end + 1 :]))


def _outline(value: Any, arrays: list[Any]) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays.append(np.ascontiguousarray(value).ravel().view(np.uint8))
        return ["array", value.dtype.str, value.shape, value.nbytes]
    if isinstance(value, pa.Array | pa.ChunkedArray):
        texts = value.cast(pa.string())
        texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
        arrays.append(pa.record_batch([texts], _TEXT).serialize())
        return ["texts", arrays[-1].size]
    if isinstance(value, Mapping):
        return {name: _outline(member, arrays) for name, member in value.items()}
    if type(value) in (list, tuple):
        return [type(value).__name__, *(_outline(item, arrays) for item in value)]
    if isinstance(value, Problem):
        return ["problem", value.status, value.code, value.detail, dump(value.errors)]
    if isinstance(value, Labels):
        value = value.sorted()  # A group has few of its table's levels.
    kind = type(value)
    if not _is_record(kind):
        raise TypeError(f"{kind.__name__} cannot be packed")
    names = kind._fields if isinstance(value, tuple) else [field.name for field in fields(value) if field.init]
    members = {name: _outline(getattr(value, name), arrays) for name in names}
    if kind in _STORED_NAMES:
        return [_STORED_NAMES[kind], members]
    return ["object", VERSION, kind.__module__, kind.__name__, members]


def _restored(outline: Any, arrays: pa.BufferReader) -> Any:
    match outline:
        case dict():
            return {name: _restored(member, arrays) for name, member in outline.items()}
        case ["array", dtype, shape, size]:
            return np.frombuffer(arrays.read_buffer(size), dtype).reshape(shape).copy()
        case ["texts", size]:
            return pa.ipc.read_record_batch(pa.py_buffer(arrays.read(size)), _TEXT)[0]
        case ["list", *items]:
            return [_restored(item, arrays) for item in items]
        case ["tuple", *items]:
            return tuple(_restored(item, arrays) for item in items)
        case ["problem", status, code, detail, errors]:
            return Problem(status, code, detail, load_list(ErrorEntry, errors))
        case [name, members] if name in _STORED_TYPES:
            return _STORED_TYPES[name](**_restored(members, arrays))
        case ["object", version, module, name, members] if version == VERSION:
            kind: Any = getattr(sys.modules.get(module), name, None)
            if not _is_record(kind):
                raise TypeError(f"{module}.{name} cannot be unpacked")
            return kind(**_restored(members, arrays))
        case [name, *_]:
            raise TypeError(f"{name} cannot be unpacked")
    return outline


def _is_record(kind: Any) -> bool:
    """One of the service's own dataclasses or named tuples."""
    is_own = isinstance(kind, type) and kind.__module__.startswith("service.")
    return is_own and (is_dataclass(kind) or hasattr(kind, "_fields"))
