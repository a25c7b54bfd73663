"""Receiving a body. The size limit holds before and after decompression. A large body waits for its turn on disk."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from flask import Request
from gunicorn.http.errors import ParseException

from service.hosting.memory_budget import memory_budget
from service.limits import Limits, limits
from service.operations.problems import Problem, check_limit, too_large

CHUNK_BYTES = 2**20
SPOOLED_BYTES = 2**25  # a larger body is kept on disk until its turn
# The memory that reading is likely to take for each byte of text, and for each byte of a workbook or Parquet file.
MEMORY_PER_BYTE, PACKED_MEMORY_PER_BYTE = 16, 80
PACKED_MARKS = (b"PK\x03\x04", b"PAR1")


class Received(NamedTuple):
    size: int
    content: bytes | IO[bytes]

    def may_be_large(self, small_bytes: int) -> bool:
        """A small workbook or Parquet file may unpack to any size."""
        return self.size > small_bytes or not isinstance(self.content, bytes) or self._is_packed()

    def likely_memory(self) -> int:
        """The bytes that reading it is likely to take."""
        return (PACKED_MEMORY_PER_BYTE if self._is_packed() else MEMORY_PER_BYTE) * self.size

    def _is_packed(self) -> bool:
        if isinstance(self.content, bytes):
            start = self.content
        else:
            self.content.seek(0)
            start = self.content.read(CHUNK_BYTES)
        # A single byte is sought many times faster, and lists of numbers have none of these.
        return any(mark[0] in start and mark in start for mark in PACKED_MARKS)

    def take(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        with self.content as spool:
            # The documented `_file` of a spool that is still in memory gives up its bytes with no copy.
            if isinstance(held := getattr(spool, "_file", None), io.BytesIO):
                return held.getvalue()
            spool.seek(0)
            return spool.read()


@contextmanager
def receive(request: Request) -> Iterator[Received]:
    declared = request.content_length
    check_limit("body_bytes", declared or 0, "bytes in the body")
    compressed = _is_gzip(request.environ.get("HTTP_CONTENT_ENCODING", ""))
    # gunicorn ends the stream where the body ends, and then Werkzeug's wrapper is only a cost.
    stream = request.environ["wsgi.input"] if request.environ.get("wsgi.input_terminated") else request.stream
    if declared is not None and declared <= CHUNK_BYTES and not compressed:
        body = _read(stream, declared)
        _check_complete(len(body), declared)
        yield Received(len(body), body)
        return
    with _spool() as spool:
        size = _copy(stream, spool, "The body")
        _check_complete(size, declared)
        if not compressed:
            yield _spooled(size, spool)
            return
        spool.seek(0)
        with _spool() as plain, gzip.GzipFile(fileobj=spool, mode="rb") as unzipped:
            yield _spooled(_copy(unzipped, plain, "Once decompressed, the body"), plain)


def _spool() -> IO[bytes]:
    # Any number of bodies may be arriving at once, and none has reserved memory yet.
    return SpooledTemporaryFile(CHUNK_BYTES if memory_budget() else SPOOLED_BYTES)


def _spooled(size: int, spool: IO[bytes]) -> Received:
    received = Received(size, spool)
    return received if size > CHUNK_BYTES else Received(size, received.take())


def _is_gzip(encoding: str) -> bool:
    encoding = encoding.strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise Problem(415, "unsupported_encoding", "The only supported Content-Encoding is gzip.")
    return encoding.endswith("gzip")


def _copy(source: IO[bytes] | gzip.GzipFile, target: IO[bytes], subject: str) -> int:
    size, limit = 0, limits().body_bytes
    while chunk := _read(source, CHUNK_BYTES):
        size += len(chunk)
        if size > limit:
            detail = f"{subject} is past the limit of {limit:,} bytes ({Limits.variable('body_bytes')})."
            raise too_large(detail)
        target.write(chunk)
    return size


def _read(source: IO[bytes] | gzip.GzipFile, size: int) -> bytes:
    try:
        return source.read(size)
    except (OSError, EOFError, zlib.error, ParseException):
        fault = "is not valid gzip" if isinstance(source, gzip.GzipFile) else "was cut short or badly chunked"
        raise Problem(400, "malformed_request", f"The body {fault}.") from None


def _check_complete(size: int, declared: int | None) -> None:
    # A table that was cut short still parses, and would be fitted without a warning.
    if declared is not None and size != declared:
        raise Problem(400, "malformed_request", f"The body ended after {size:,} of its {declared:,} bytes.")
