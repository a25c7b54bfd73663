"""Which URLs a callback may go to. A URL that two servers could read in different ways is refused outright."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import unquote

LONGEST_URL = 2_048
_DEFAULT_PORTS = {"http": 80, "https": 443}
_CHARACTERS = re.compile(r"(?:[A-Za-z0-9._~:/?@!$&'()*+,;=\[\]-]|%[0-9A-Fa-f]{2})*")  # those of RFC 3986, but for `#`
_PARTS = re.compile(r"(https?)://([^/?]*)([^?]*)(\?.*)?", re.IGNORECASE)
_AUTHORITY = re.compile(r"((?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?|\[[0-9a-f:.]+\])(?::([0-9]{1,5}))?")


class HttpUrl(NamedTuple):
    scheme: str
    host: str
    port: int
    path: str
    query: str  # with its `?`, if there is one

    @classmethod
    def parse(cls, text: str) -> "HttpUrl":
        """A ValueError says what the URL must be. It never quotes the URL, which may hold a token."""
        if len(text) > LONGEST_URL:
            raise ValueError(f"must have at most {LONGEST_URL:,} characters")
        if not (parts := _PARTS.fullmatch(text)):
            raise ValueError("must be an http:// or https:// URL")
        if not _CHARACTERS.fullmatch(text):
            raise ValueError("must have no space, `#` or other character that a URL writes with a percent sign")
        scheme, authority, path, query = parts.groups(default="")
        if "@" in authority:
            raise ValueError("must have no user name or password")
        address = _AUTHORITY.fullmatch(authority.lower())
        if not address or not 0 < (port := int(address[2] or _DEFAULT_PORTS[scheme.lower()])) < 2**16:
            raise ValueError("must have a valid host and port")
        if not all(map(_is_plain, path.split("/"))):
            raise ValueError("must have no `.` or `..` segment, and no encoded slash or control character, in its path")
        return cls(scheme.lower(), address[1].strip("[]"), port, path or "/", query)

    def allows(self, other: "HttpUrl") -> bool:
        """Whether `other` is at this path or below it, on the same scheme, host and port."""
        if (self.scheme, self.host, self.port) != (other.scheme, other.host, other.port):
            return False
        own, theirs = unquote(self.path), unquote(other.path)
        return theirs == own or theirs.startswith(own.removesuffix("/") + "/")


def listed_urls(text: str) -> tuple[HttpUrl, ...]:
    """Read the operator's list, which has commas between its URLs."""
    urls = tuple(HttpUrl.parse(entry.strip()) for entry in text.strip(",").split(","))
    if any(url.query for url in urls):
        raise ValueError("must have no query: only the scheme, host, port and path are compared")
    return urls


def listed_for(url: HttpUrl, listed: Iterable[HttpUrl]) -> HttpUrl | None:
    """Return the most specific of the listed URLs that allow `url`."""
    return max((entry for entry in listed if entry.allows(url)), key=lambda entry: len(entry.path), default=None)


def _is_plain(segment: str) -> bool:
    """Some servers decode a path twice, fold look-alike characters, or drop what follows a semicolon."""
    try:
        while (decoded := unicodedata.normalize("NFKC", unquote(segment, errors="strict"))) != segment:
            segment = decoded
    except UnicodeDecodeError:
        return False
    return not re.search(r"[/\\\x00-\x1f\x7f]|^ *\.[. ]*(?:[;?#]|$)", segment)
