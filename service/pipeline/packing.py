"""A document that may hold a table's columns, as bytes for Redis. Unlike a pickle, it runs no code when it is opened.

Plain JSON is packed as itself. Anything else is a zero byte, an outline in JSON, a zero byte, and the arrays' bytes.
In an outline every JSON list starts with the name of what it stands for, so no user's value can pass for another.

`pack_exactly` is for the service's own values, between the rounds of a computation. It also keeps what JSON loses: NaN
and infinities, numpy's types of number, keys that are not text, bytes, and the order of an array in memory.
"""

import math
import sys
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from service import VERSION
from service.operations.json_objects import dump, load_list
from service.operations.problems import ErrorEntry, Problem
from service.operations.repairable.fleet_field import FleetColumns
from service.operations.schemas.json_rows import JsonRows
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
_EXACT = f"exact {VERSION}\0".encode()
_ZSTD = pa.Codec("zstd", 1)
_PLAIN, _TEXTS = (str, int, float), (pa.Array, pa.ChunkedArray)
_TEXT = pa.schema({"text": pa.string()})
_JSON_ONLY = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_PASSTHROUGH_DATETIME


def pack(document: Any) -> bytes:
    """Raises TypeError for what it cannot hold, and for a document that is nested too deeply."""
    try:
        # orjson leaves each result in a buffer of a kilobyte or more; the copy frees the slack.
        return bytes(memoryview(orjson.dumps(document, option=_JSON_ONLY)))
    except orjson.JSONEncodeError:
        return _outlined(document, is_exact=False)


def unpack(packed: bytes) -> Any:
    if not packed.startswith(_MARK):
        return parse_json(packed)
    end = packed.index(_MARK, 1)
    return _restored(parse_json(packed[1:end]), pa.BufferReader(memoryview(packed)[end + 1 :]))


def pack_exactly(value: Any) -> bytes:
    """Pack and compress a value that only this version is to open."""
    packed = _outlined(value, is_exact=True)
    return _EXACT + len(packed).to_bytes(8) + _ZSTD.compress(packed, asbytes=True)


def unpack_exactly(packed: bytes) -> Any:
    """Raises TypeError if this version's `pack_exactly` did not pack it."""
    if not packed.startswith(_EXACT):
        raise TypeError("another version packed this")
    rest = memoryview(packed)[len(_EXACT) :]
    return unpack(_ZSTD.decompress(rest[8:], int.from_bytes(rest[:8]), asbytes=True))


def _outlined(value: Any, is_exact: bool) -> bytes:
    arrays: list[Any] = []
    return b"".join([_MARK, orjson.dumps(_outline(value, arrays, is_exact)), _MARK, *arrays])


def _outline(value: Any, arrays: list[Any], is_exact: bool) -> Any:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        if is_exact and value.ndim > 1 and np.isfortran(value):
            return ["transposed", _outline(value.T, arrays, is_exact)]
        arrays.append(value.ravel().view(np.uint8))
        return ["array", value.dtype.str, value.shape, value.nbytes]
    if is_exact and type(value) is bytes:
        arrays.append(value)
        return ["bytes", len(value)]
    if isinstance(value, np.generic):
        return ["scalar", _outline(np.asarray(value), arrays, is_exact)] if is_exact else value.item()
    if value is None or isinstance(value, _PLAIN):
        return ["float", str(value)] if is_exact and isinstance(value, float) and not math.isfinite(value) else value
    kind: Any = list if isinstance(value, JsonRows) else type(value)
    if kind in (list, tuple):
        return [kind.__name__, *(_outline(item, arrays, is_exact) for item in value)]
    if isinstance(value, _TEXTS):
        texts = value.cast(pa.string())
        texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
        arrays.append(pa.record_batch([texts], _TEXT).serialize())
        return ["texts", arrays[-1].size]
    if isinstance(value, Mapping):
        if is_exact:
            return ["pairs", *(_outline(pair, arrays, is_exact) for pair in value.items())]
        return {name: _outline(member, arrays, is_exact) for name, member in value.items()}
    if isinstance(value, Problem):
        return ["problem", value.status, value.code, value.detail, dump(value.errors)]
    if isinstance(value, Labels):
        value = value.sorted()  # A group has few of its table's levels.
    members = {name: _outline(getattr(value, name), arrays, is_exact) for name in _member_names(kind)}
    if kind in _STORED_NAMES:
        return [_STORED_NAMES[kind], members]
    return ["object", VERSION, kind.__module__, kind.__name__, members]


def _restored(outline: Any, arrays: pa.BufferReader) -> Any:
    if type(outline) not in (list, dict):
        return outline
    match outline:
        case dict():
            return {name: _restored(member, arrays) for name, member in outline.items()}
        case ["array", dtype, shape, size]:
            return np.frombuffer(arrays.read_buffer(size), dtype).reshape(shape).copy()
        case ["object", version, module, name, members] if version == VERSION:
            kind: Any = getattr(sys.modules.get(module), name, None)
            if not _is_record(kind):
                raise TypeError(f"{module}.{name} cannot be unpacked")
            return kind(**_restored(members, arrays))
        case ["transposed", array]:
            return _restored(array, arrays).T
        case ["scalar", array]:
            return _restored(array, arrays)[()]
        case ["bytes", size]:
            return arrays.read(size)
        case ["float", text]:
            return float(text)
        case ["texts", size]:
            return pa.ipc.read_record_batch(pa.py_buffer(arrays.read(size)), _TEXT)[0]
        case ["list", *items]:
            return [_restored(item, arrays) for item in items]
        case ["tuple", *items]:
            return tuple(_restored(item, arrays) for item in items)
        case ["pairs", *items]:
            return dict(_restored(item, arrays) for item in items)
        case ["problem", status, code, detail, errors]:
            return Problem(status, code, detail, load_list(ErrorEntry, errors))
        case [name, members] if name in _STORED_TYPES:
            return _STORED_TYPES[name](**_restored(members, arrays))
    raise TypeError(f"{outline[:1]} cannot be unpacked")


@cache
def _member_names(kind: Any) -> tuple[str, ...]:
    if not _is_record(kind):
        raise TypeError(f"{kind.__name__} cannot be packed")
    return kind._fields if issubclass(kind, tuple) else tuple(field.name for field in fields(kind) if field.init)


def _is_record(kind: Any) -> bool:
    """One of the service's own dataclasses or named tuples."""
    is_own = isinstance(kind, type) and kind.__module__.startswith("service.")
    return is_own and (is_dataclass(kind) or hasattr(kind, "_fields"))
