"""The memory that parsing JSON takes. It is judged first, because orjson crashes if it runs out while it builds."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import orjson

from service.hosting.processes import limited_address_space, mapped_bytes, spare_address_space

# orjson maps 12 bytes for each byte of text. It fills one of those, and 16 more for each name or value.
PARSER_MAPS, PARSER_FILLS_PER_TOKEN = 12, 16
# What Python takes, at most, for each of these. A value's figure includes its place in a list.
OBJECT_BYTES, MEMBER_BYTES, LIST_BYTES, VALUE_BYTES, STRING_BYTES = 150, 45, 70, 42, 56
AMPLE_BYTES_PER_BYTE = 100  # no JSON takes more, so with this much to spare nothing is counted


def parse_json(content: bytes) -> Any:
    """Parse JSON that may be large. Raises MemoryError if there is no room for it."""
    try:
        with _room_to_parse(content):
            return orjson.loads(content)
    except orjson.JSONDecodeError as error:
        if "memory" in error.msg.lower():  # orjson has no other way to report that it ran out.
            raise MemoryError from None
        raise


def _room_to_parse(content: bytes) -> AbstractContextManager[None]:
    """Raise MemoryError if the content cannot be parsed. Otherwise return the context in which to parse it.

    In that context, what orjson maps but never fills does not count towards the process's limit.
    """
    if len(content) < 2**16 or (spare := spare_address_space()) > AMPLE_BYTES_PER_BYTE * len(content):
        return nullcontext()
    commas, members, lists, objects, quotes = map(content.count, (b",", b":", b"[", b"{", b'"'))
    values, strings = commas + lists + objects, max(quotes // 2 - members, 0)
    filled = len(content) + PARSER_FILLS_PER_TOKEN * (values + members)
    built = OBJECT_BYTES * objects + MEMBER_BYTES * members + LIST_BYTES * lists + VALUE_BYTES * values
    if filled + built + (STRING_BYTES * strings + len(content) if strings else 0) > spare:
        raise MemoryError
    return limited_address_space(mapped_bytes() + int(spare) + max(PARSER_MAPS * len(content) - filled, 0))
