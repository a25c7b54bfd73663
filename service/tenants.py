"""Whose a key is. Jobs, quotas and the rate limit belong to a tenant, so that its keys can change."""

import codecs
import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

ANONYMOUS = "anonymous"  # the owner of every job when there are no keys

_NAME = re.compile(r"[A-Za-z0-9._-]{1,64}")


class Tenant(NamedTuple):
    name: str
    # A key with no tenant owns its jobs under its digest. They stay in reach once the key is given a tenant.
    earlier_names: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.earlier_names


def is_key(text: str) -> bool:
    return text.isascii() and text.isprintable() and " " not in text


def digest_of(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


def read_keys_file(path: str) -> dict[str, str]:
    """Each key's tenant. A ValueError gives the line's number, and never its text."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    lines = content.decode(encoding, "replace").splitlines()
    names: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if len(words) != 2 or not _NAME.fullmatch(words[0]) or words[0] == ANONYMOUS or not is_key(words[1]):
            raise ValueError(
                f"line {number} must be `tenant key`: a name of up to 64 letters, digits and `._-` "
                f"other than {ANONYMOUS}, then a key of printable ASCII"
            )
        if names.setdefault(words[1], words[0]) != words[0]:
            raise ValueError(f"line {number} gives a key that an earlier line gives to another tenant")
    if not names:
        raise ValueError("has no line of the form `tenant key`")
    return names


def tenants_by_digest(keys: Iterable[str], keys_file: str = "") -> dict[bytes, Tenant]:
    """In the order of `keys`, and then of the file."""
    tenants = {digest: Tenant(digest[:16].hex()) for digest in map(digest_of, keys)}
    digests: dict[str, list[bytes]] = {}
    named = {digest_of(key): name for key, name in read_keys_file(keys_file).items()} if keys_file else {}
    for digest, name in named.items():
        digests.setdefault(name, []).append(digest)
    return tenants | {key: Tenant(name, tuple(own[:16].hex() for own in digests[name])) for key, name in named.items()}


def tenant_names(keys: Iterable[str], keys_file: str = "") -> set[str]:
    return {tenant.name for tenant in tenants_by_digest(keys, keys_file).values()}
