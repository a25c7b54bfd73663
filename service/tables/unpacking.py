"""Unpacking a workbook or a Parquet file, which takes a process of its own and most of the time of a reading."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_unpacked: ContextVar[dict[Hashable, Any]] = ContextVar("unpacked")


@contextmanager
def keeping_unpacked_files() -> Iterator[None]:
    """Within this block, a file that is read several times is unpacked only once."""
    token = _unpacked.set({})
    try:
        yield
    finally:
        _unpacked.reset(token)


def unpack_once(key: Hashable, unpack: Callable[[], T]) -> T:
    """`key` holds the file's bytes, and whatever else decides what `unpack` gives."""
    if (kept := _unpacked.get(None)) is None:
        return unpack()
    if key not in kept:
        kept[key] = unpack()
    return kept[key]
