"""JSON, with its size and nesting judged from the bytes before anything is built."""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import orjson

from service.limits import Limits, limits
from service.operations.problems import Problem, too_large
from service.operations.schemas.fields import shown
from service.tables.charsets import as_utf8, blocks, count_byte, is_utf8, marked_encoding
from service.tables.json_lists import with_long_lists
from service.tables.json_memory import parse_json
from service.tables.refusals import malformed

_OPENING = re.compile(r"\s*(```\w*\s*)?(\{|\[\s*([-\d\"\[\]{]|$)|/[/*])")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
# Room for the members that are not rows, however low the limit on rows is set.
_OTHER_VALUES = 1_000_000
_HAND_MADE_BYTES = 2**20  # longer JSON comes from a library, which repeats no member


def looks_like_json(content: bytes) -> bool:
    return content[:1] == b"{" or bool(_OPENING.match(content[:4096].decode(marked_encoding(content), "ignore")))


class ParsedJson(bytes):
    """Stands for a part of a JSON body, so that the readers of files can take that part without parsing it again."""

    value: Any

    @classmethod
    def of(cls, value: Any) -> "ParsedJson":
        content = cls(b"{}")
        content.value = value
        return content


def read_json(
    content: bytes, charset: str | None = None, subject: str = "The body", row_members: Collection[str] = ()
) -> Any:
    """The JSON value, or a Problem that calls the content by its `subject`.

    A long list within one of the top-level `row_members` may come as `JsonRows`. If any such members are named, a
    long list that is the whole document may come in that form too.
    """
    if isinstance(content, ParsedJson):
        return content.value
    # Clients often declare Latin-1 and send UTF-8, which is what JSON must be.
    content, _ = as_utf8(content, charset if charset and not is_utf8(content) else None)
    _check_values(content)
    with contextlib.suppress(Problem):  # A fault is named from the whole text, where its line and column are known.
        if row_members and (document := with_long_lists(content, row_members, _parsed)) is not None:
            return document
    return _parsed(content, subject)


def _parsed(content: bytes, subject: str = "") -> Any:
    _check_nesting(content)
    try:
        document = parse_json(content)
    except orjson.JSONDecodeError as error:
        raise malformed(f"{subject} {_explained(error, content)}") from None
    if len(content) <= _HAND_MADE_BYTES:
        _check_repeats(content, document, subject)
    return document


def _check_repeats(content: bytes, document: Any, subject: str) -> None:
    """orjson keeps the last of two members of one name, so a second `failures` would drop the first unseen."""
    colons = content.count(b":")
    with contextlib.suppress(orjson.JSONEncodeError, RecursionError):  # too deep, and refused later for that
        if _members_outside_lists(document) < colons and orjson.dumps(document).count(b":") < colons:
            json.loads(content, object_pairs_hook=partial(_refuse_repeat, subject))


def _members_outside_lists(value: Any) -> int:
    return len(value) + sum(map(_members_outside_lists, value.values())) if type(value) is dict else 0


def _refuse_repeat(subject: str, members: list[tuple[str, Any]]) -> None:
    for name, count in Counter(name for name, _ in members).items():
        if count > 1:
            raise malformed(f"{subject} has the member {shown(name)} more than once in one object. Give it once.")


def _explained(error: orjson.JSONDecodeError, content: bytes) -> str:
    if not is_utf8(content):
        return "is not valid UTF-8. Save it as UTF-8, or give its `charset` in Content-Type."
    rest = error.doc[error.pos : error.pos + 20]
    hint = ""
    if rest.startswith(("//", "/*", "#")):
        hint = " JSON has no comments."
    elif rest.startswith("```"):
        hint = " Remove the code fence around it."
    elif rest.startswith(("'", "“", "”")):
        hint = " JSON needs straight double quotes."
    elif rest.startswith(("NaN", "Infinity", "-Infinity")):
        hint = " JSON has no NaN or Infinity."
    return f"is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}, near {rest!r}.{hint}"


def _check_values(content: bytes) -> None:
    """Refuses what is far past the limit on rows, and would take seconds and gigabytes to parse."""
    rows = limits().rows
    most = rows + _OTHER_VALUES
    if len(content) < 2 * most:
        return
    counts = np.zeros(4, np.int64)
    for block in blocks(content):
        counts += [count_byte(block, mark) for mark in (b",", b":", b"{", b"[")]
        commas, members, objects, lists = counts.tolist()
        # The other commas part an object's members, of which a row has at most six, or an interval's two ends.
        entries = commas - (members - objects) - lists
        if max(entries, objects + lists, members // 6) > most:
            raise too_large(f"The body holds more entries than the limit of {rows:,} rows ({Limits.variable('rows')}).")


def _check_nesting(content: bytes) -> None:
    # A system's block takes up to three levels, and a batch and a model add a few.
    most = 3 * limits().depth + 16
    if _has_at_most(content, b"[", most // 2) and _has_at_most(content, b"{", most // 2):
        return
    if b"\\" in content:
        content = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    depth, in_string = 0, False
    for block in blocks(content):
        if not (structure := block.translate(None, _NOT_STRUCTURE).replace(b'""', b"")):
            continue
        codes = np.frombuffer(structure, np.uint8)
        inside = np.logical_xor.accumulate(codes == ord('"')) ^ in_string
        depths = depth + np.where(inside, 0, _STEP[codes]).cumsum()
        if depths.max() > most:
            raise too_large(f"The JSON is nested past the limit of {most} levels (set by {Limits.variable('depth')}).")
        depth, in_string = depths[-1], inside[-1]


def _has_at_most(content: bytes, mark: bytes, most: int) -> bool:
    """`find` skips through a long list of numbers many times faster than `count`."""
    position = -1
    for _ in range(most + 1):
        position = content.find(mark, position + 1)
        if position < 0:
            return True
    return False
