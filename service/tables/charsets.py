"""The encodings of text files."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from service.tables.refusals import ask, malformed

LEGACY = "windows-1252"
_LEGACY_LETTERS = [bytes([byte]).decode(LEGACY, "ignore") or f"%{byte:X}" for byte in range(256)]
_CODE_PAGES = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso8859|mac-|koi8|gb|big5|euc_|shift_jis|tis-")
_BLOCK = 2**20


def marked_encoding(content: bytes) -> str:
    """What a byte-order mark, or the zero bytes of UTF-16 and UTF-32, say; otherwise UTF-8."""
    return json.detect_encoding(content[:4])


def code_page(name: str) -> str | None:
    """Python's name for a text encoding. Its other codecs, such as `punycode`, are not for files."""
    try:
        known = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return known if _CODE_PAGES.match(known) else None


def as_utf8(content: bytes, declared: str | None) -> tuple[bytes, str]:
    """The content without its mark, and the encoding that it had. A mark outranks what was declared."""
    encoding = marked_encoding(content)
    if encoding == "utf-8" and declared:
        encoding = declared
    if encoding in ("utf-8", "utf-8-sig"):
        return content.removeprefix(codecs.BOM_UTF8), "utf-8"
    try:
        return b"".join(text.encode() for text in codecs.iterdecode(blocks(content), encoding)), encoding
    except UnicodeError:
        advice = ask("Save it as UTF-8, or name its `encoding`.", "encoding")
        raise malformed(f"The body is not text in {encoding}.", advice) from None


def decoded(content: bytes, declared: str | None) -> str:
    """A short text. Clients often declare ASCII or Latin-1 by default and send UTF-8, which is then read as that."""
    is_default = declared in ("ascii", "iso8859-1") and is_utf8(content)
    return content.decode("utf-8" if is_default or not declared else declared, "replace")


def legacy_as_utf8(content: bytes) -> bytes:
    """Only the bytes that are not UTF-8 are read as Windows-1252, since files are joined from both."""
    return b"".join(text.encode() for text in codecs.iterdecode(blocks(content), "utf-8", LEGACY))


def _legacy_letter(error: Any) -> tuple[str, int]:
    return _LEGACY_LETTERS[error.object[error.start]], error.start + 1


codecs.register_error(LEGACY, _legacy_letter)


def is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or all(codecs.iterdecode(blocks(content), "utf-8"))
    except UnicodeError:
        return False


def blocks(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _BLOCK] for start in range(0, len(content), _BLOCK))


def count_byte(block: bytes, byte: bytes) -> int:
    """Counts a byte, several times as fast as `bytes.count` does."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(byte))) if byte in block else 0
