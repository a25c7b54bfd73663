"""Rows as CSV (RFC 4180) that a spreadsheet opens, and in which no text can become a formula."""

import csv
import io
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

import orjson

from service.rendering import text
from service.rendering.table import Row, leaves, members

_NUMBERS = (float, int, type(None))
_FORMULA_SIGNS = tuple("=+-@")
# A spreadsheet whose locale splits at semicolons ignores the quotes around any field but the first.
_OTHER_SEPARATOR = ";"


def spreadsheet(rows: Sequence[Row], warnings: Sequence[Row]) -> bytes:
    """The last column holds each row's own warnings, and in the first row those of the whole result."""
    flat = [dict(leaves(row)) for row in rows] or [{}]
    notes = [row.get("warnings", ()) for row in rows] or [()]
    notes[0] = [*warnings, *notes[0]]
    keys = members(flat)
    # An object that is null in some rows has its members' columns already.
    parents = {key.rpartition(".")[0] for key in keys}
    keys = [key for key in keys if key not in parents or any(row.get(key) is not None for row in flat)]
    stream = io.StringIO()
    writer, written_as = csv.writer(stream), cache(_text_cell)
    writer.writerow([*map(written_as, keys), "warnings"])
    for row, cautions in zip(flat, notes, strict=True):
        warnings_text = " ".join(f"[{caution['code']}] {caution['message']}" for caution in cautions)
        cells = [*map(row.get, keys), warnings_text]
        writer.writerow([cell if type(cell) in _NUMBERS else written_as(_as_text(cell)) for cell in cells])
    written = stream.getvalue()
    # Excel needs a byte-order mark to read UTF-8. Programs trip over one, so ASCII goes without.
    return written.encode("ascii" if written.isascii() else "utf-8-sig")


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else orjson.dumps(value).decode()


def _text_cell(words: str) -> str:
    return _OTHER_SEPARATOR.join(map(_disarmed, text.plain(words).split(_OTHER_SEPARATOR)))


def _disarmed(words: str) -> str:
    start = unicodedata.normalize("NFKC", words).lstrip(' "')
    return "'" + words if start.startswith(_FORMULA_SIGNS) else words
