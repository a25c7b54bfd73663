"""The long lists of a JSON text, read into columns without a Python object for each value.

Each list is cut out of the text, and then cut into parts, at places that are found by a quick search. A search may be
misled, as by a bracket inside a string. A wrong cut always leaves a piece that is not valid JSON, so the parsers prove
the cuts right. If they do not, or if a list's rows are not all of one form, the caller parses the text as usual.
"""

import re
import secrets
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import json as arrow_json

from service.operations.schemas.json_rows import ARROW_TYPES, JsonRows, fields_of, plain_numbers, plain_pairs
from service.reliability.numerics.threads import has_room, threaded_map
from service.reliability.types import Array
from service.tables.charsets import count_byte
from service.tables.json_memory import parse_json

LONG_BYTES = 2**15  # A shorter list is parsed with the rest. The columns are taken from this much of a list.
MOST_LISTS = 50  # Lists of rows are few, so the search ends after this many lists of any length.
MOST_COLUMNS = 250
MOST_DEPTH = 2  # of objects within a row, as in OData 2's {"to_Item": {"__deferred": {"uri": "..."}}}
# The objects that one part makes stay in the processor's cache. Below 64 KiB, `parse_json` also skips its memory check.
_NUMBER_PART_BYTES = 60_000
_OBJECT_PART_BYTES, _ROW_BYTES = 2**20, 50
_ARROW_BYTES = 2**25  # its reading thread's stack, and one part's buffers

_LIST_START = re.compile(rb"\s*([-\d\[{])")
# The search for the end of a list of objects also stops at a row that is null, which Arrow must not be given.
_OBJECTS_END = re.compile(rb"\}\s*(?:\]|,\s*null)")
# What separates two rows, by the character that opens a row. Each match ends at the cut.
_SEPARATORS = {b"{": re.compile(rb"\}\s*,(?=\s*\{)"), b"[": re.compile(rb"\]\s*,")}
_NUMBER_SEPARATOR = re.compile(rb",")


class IrregularList(Exception):
    """The list cannot be read as columns."""


def with_long_lists(content: bytes, members: Collection[str], parse: Callable[[bytes], Any]) -> Any:
    """The JSON value, with `JsonRows` for its long lists. `parse` reads the rest of the text.

    The answer is None if there is no long list, if one is irregular, or if one is outside `members`.
    """
    if len(content) < LONG_BYTES or not (spans := list(_long_lists(content))):
        return None
    text, lists, done = memoryview(content), {}, 0
    pieces: list[bytes | memoryview] = []
    for start, stop in spans:
        marker = secrets.token_hex()
        lists[marker] = text[start:stop]
        pieces += [text[done:start], orjson.dumps(marker)]
        done = stop
    whole = {"": parse(b"".join([*pieces, text[done:]]))}
    if isinstance(document := whole[""], dict):
        places = [place for name in members if name in document for place in _places(document, name, lists)]
    else:
        places = list(_places(whole, "", lists))
    if len(places) < len(lists):
        return None
    try:
        for parent, name in places:
            parent[name] = _json_rows(lists[parent[name]])
    except (IrregularList, orjson.JSONDecodeError, pa.ArrowInvalid):
        return None
    return whole[""]


def _long_lists(content: bytes) -> Iterator[tuple[int, int]]:
    """Where each long list seems to start and stop."""
    stop = 0
    for _ in range(MOST_LISTS):
        if (start := content.find(b"[", stop)) < 0:
            return
        if not (opening := _LIST_START.match(content, start + 1)):
            stop = start + 1
            continue
        if opening[1] == b"{":
            stop = end.end() if (end := _OBJECTS_END.search(content, start)) else 0
        elif opening[1] == b"[":  # Pairs of numbers end before the next member's name, or with the text.
            stop = content.rfind(b"]", start, name if (name := content.find(b'"', start)) > 0 else None) + 1
        else:
            stop = content.find(b"]", start) + 1
        if not content.endswith(b"]", 0, stop):
            return
        if stop - start >= LONG_BYTES:
            yield start, stop


def _places(parent: dict[str, Any], name: str, markers: Collection[str]) -> Iterator[tuple[dict[str, Any], str]]:
    """The object and the member's name for each marker at or below this member."""
    if isinstance(value := parent[name], dict):
        for inner in value:
            yield from _places(value, inner, markers)
    elif isinstance(value, str) and value in markers:
        yield parent, name


def _json_rows(text: memoryview) -> JsonRows:
    opening = _LIST_START.match(text, 1)
    assert opening
    separator = _SEPARATORS.get(opening[1], _NUMBER_SEPARATOR)
    if opening[1] == b"{":
        rows = _rows(next(_parts(text, separator, LONG_BYTES)))
        columns, first = _objects(list(_parts(text, separator, _OBJECT_PART_BYTES)), _struct_type(rows)), rows[0]
    else:
        read = _pairs if opening[1] == b"[" else _numbers
        columns = np.concatenate([read(part) for part in _parts(text, separator, _NUMBER_PART_BYTES)])
        first = _rows(next(_parts(text, separator, 0)))[0]
    return JsonRows(columns, first, lambda: parse_json(bytes(text)))


def _parts(text: memoryview, separator: re.Pattern[bytes], size: int) -> Iterator[memoryview]:
    """The list's rows in runs of about `size` bytes, without the brackets."""
    start = 1
    while found := separator.search(text, start + size):
        yield text[start : found.end() - 1]
        start = found.end()
    yield text[start:-1]


def _rows(part: memoryview) -> list[Any]:
    if not (rows := parse_json(b"".join([b"[", part, b"]"]))):  # A comma had no row after it.
        raise IrregularList
    return rows


def _numbers(part: memoryview, convert: Callable[[list[Any]], Array | None] = plain_numbers) -> Array:
    if (numbers := convert(_rows(part))) is None:
        raise IrregularList
    return numbers


def _pairs(part: memoryview) -> Array:
    """Rows such as `[1, 2], [3, 4]` are read without their brackets, since a list for each row doubles the time."""
    codes = np.array(part)
    marks = np.flatnonzero((codes == ord("[")) | (codes == ord("]")) | (codes == ord(",")))
    in_pairs = codes[marks].tobytes() + b"," == b"[,]," * (marks.size // 4 + 1)
    # A digit before each row's comma and closing bracket shows that its two numbers are inside the brackets.
    if not (in_pairs and (codes[marks[1::4] - 1].tobytes() + codes[marks[2::4] - 1].tobytes()).isdigit()):
        return _numbers(part, plain_pairs)
    codes[marks[::2]] = ord(" ")
    return _numbers(codes.data).reshape(-1, 2)


def _struct_type(objects: list[Any], depth: int = 0) -> pa.StructType:
    """The columns of these objects, whose members may be objects too. Left to guess, Arrow would turn text to times."""
    if set(map(type, objects)) != {dict} or depth > MOST_DEPTH:
        raise IrregularList
    if not 0 < len(names := dict.fromkeys(name for row in objects for name in row)) <= MOST_COLUMNS:
        raise IrregularList
    types = {}
    for name in names:
        values = [value for row in objects if (value := row.get(name)) is not None]
        found = set(map(type, values)) or {str}
        kind, *others = {float} if found == {int, float} else found
        types[name] = ARROW_TYPES[kind] if kind in ARROW_TYPES and not others else _struct_type(values, depth + 1)
    return pa.struct(types)


def _objects(parts: list[memoryview], kind: pa.StructType) -> pa.StructArray:
    if _width(kind) > MOST_COLUMNS:
        raise IrregularList
    rows = sum(map(len, parts)) // _ROW_BYTES
    return pa.concat_arrays(list(threaded_map(partial(_read_objects, kind=kind), parts, rows)))


def _width(kind: pa.DataType) -> int:
    return sum(_width(field.type) for field in kind) if pa.types.is_struct(kind) else 1


def _read_objects(part: memoryview, kind: pa.StructType) -> pa.StructArray:
    """Raises ArrowInvalid for a member that `kind` lacks or gives another type, and for one that is repeated."""
    text = b"".join([b'{"rows":[', part, b"]}"])
    # Arrow may end the process if it runs out of memory. The usual parser may still fit, and refuses if it does not.
    if _is_sparse(text, _width(kind)) or not has_room(_ARROW_BYTES + 8 * len(part)):
        raise IrregularList
    table = arrow_json.read_json(
        pa.BufferReader(text),
        arrow_json.ReadOptions(use_threads=False, block_size=len(text) + 1),
        arrow_json.ParseOptions(pa.schema({"rows": pa.list_(kind)}), True, "error"),
    )
    table.validate(full=True)  # The reader does not check that text is UTF-8.
    objects = table["rows"][0].values
    if not _is_finite(objects):
        raise IrregularList
    return objects


def _is_sparse(text: bytes, columns: int) -> bool:
    """Whether the columns would have more cells than the text has bytes, as when rows lack nearly all their members."""
    most_rows, separator = len(text) // columns, _SEPARATORS[b"{"]
    # Braces are quicker to count, but those of nested objects are among them.
    return count_byte(text, b"{") > most_rows and len(separator.findall(text)) > most_rows


def _is_finite(column: pa.Array) -> bool:
    """Arrow reads NaN and Infinity, which are not JSON."""
    if pa.types.is_struct(column.type):
        return all(map(_is_finite, fields_of(column).values()))
    return not pa.types.is_floating(column.type) or pc.all(pc.is_finite(column), min_count=0).as_py()
