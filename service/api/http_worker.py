"""gunicorn's threaded worker, changed so that a slow client holds up nobody else.

As it comes, a few connections that stall in their headers take every thread, for ever, and one that is slow to
hang up stops the whole process for two seconds. `service/private_interfaces.py` lists what this leans on.
"""

import contextlib
import math
import select
import socket
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from http import HTTPStatus
from typing import IO, Any, ClassVar
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import orjson
from gunicorn.http.errors import LimitRequestHeaders, LimitRequestLine, ParseException
from gunicorn.workers.gthread import ThreadWorker

from service import logs
from service.operations.problems import Problem, ProblemCode

SLOWEST_BYTES_PER_SECOND = 2**16  # an upload earns time at this rate
LINGER_SECONDS = 2.0
WATCH_SECONDS = 0.5
DRAINED_BYTES = 2**16  # gunicorn discards less than this of an unread body, and keeps the connection
STEP_BYTES = 2**18
# While a process has few connections, each keeps its thread for a moment after an answer. Handing a connection to the
# main loop and back takes a tenth of a small request's time.
FEW_CONNECTIONS, NEXT_REQUEST_MILLISECONDS = 64, 250


@dataclass
class _Client:
    """A connection that a thread is serving."""

    sock: socket.socket
    deadline: float
    awaited: bool = True  # the thread is waiting for its bytes
    received: int = 0  # of the body
    close_after: Callable[[], None] | None = None

    def is_behind(self, now: float) -> bool:
        return self.awaited and now > self.deadline + self.received / SLOWEST_BYTES_PER_SECOND


_clients: dict[int, _Client] = {}  # by thread


class HttpWorker(ThreadWorker):
    client_seconds: ClassVar[int]  # seconds for a request's headers, and again for its body
    metrics_slot: int

    def handle(self, conn: Any) -> Any:
        while True:
            _clients[threading.get_ident()] = _Client(conn.sock, time.monotonic() + self.client_seconds)
            try:
                keep = super().handle(conn)
            finally:
                del _clients[threading.get_ident()]
            if keep is False:
                _linger(conn.sock, self.client_seconds)
            # gunicorn returns a third value, neither True nor False, for a new connection that has sent nothing yet.
            if keep is not True or self.nr_conns > FEW_CONNECTIONS or not _sends_again_soon(conn):
                return keep

    def handle_error(self, req: Any, client: socket.socket, addr: Any, exc: BaseException) -> None:
        """A problem document for what is not HTTP. gunicorn's own page and log line would quote the request."""
        code: ProblemCode
        if isinstance(exc, LimitRequestLine | LimitRequestHeaders):
            status = 414 if isinstance(exc, LimitRequestLine) else 431
            code, detail = (
                "too_large",
                "The URL or the headers are too large. The URL and each header may have at most 8,190 bytes, and there "
                "may be at most 100 headers.",
            )
        elif isinstance(exc, ParseException):
            status, code, detail = 400, "malformed_request", f"The request is not valid HTTP ({type(exc).__name__})."
        else:
            logs.fault("internal_error", exc)
            status, code, detail = 500, "internal_error", "The service had an internal error."
        logs.info("request", route="unmatched", status=status)
        body = orjson.dumps(Problem(status, code, detail).document())
        head = f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\nConnection: close\r\n"
        head += f"Content-Type: application/problem+json\r\nContent-Length: {len(body)}\r\n\r\n"
        with contextlib.suppress(OSError):
            client.sendall(head.encode() + body)


def headers_received(worker: HttpWorker, request: Any) -> None:
    """gunicorn's `pre_request` hook."""
    client = _clients[threading.get_ident()]
    client.deadline = time.monotonic() + worker.client_seconds
    client.awaited, client.close_after = False, request.force_close


def drop_slow_clients() -> None:
    """Hang up on clients that send too slowly. This runs for ever, in a thread of its own."""
    while True:
        time.sleep(WATCH_SECONDS)
        for client in _clients.copy().values():
            if client.is_behind(time.monotonic()):
                with contextlib.suppress(OSError):
                    client.sock.shutdown(socket.SHUT_RD)  # its thread now reads the end of the stream


def metered(app: WSGIApplication) -> WSGIApplication:
    """WSGI middleware that follows how much of a body has come."""

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        client = _clients[threading.get_ident()]
        length = math.inf if "HTTP_TRANSFER_ENCODING" in environ else int(environ.get("CONTENT_LENGTH") or 0)
        body = environ["wsgi.input"] = _Body(environ["wsgi.input"], client)
        response = app(environ, start_response)
        # gunicorn hangs up on a long body that was refused unread, and would first have promised keep-alive.
        if not body.ended and length - client.received >= DRAINED_BYTES and client.close_after:
            client.close_after()
        return response

    return serve


class _Body:
    def __init__(self, stream: IO[bytes], client: _Client) -> None:
        self._stream, self._client, self.ended = stream, client, False

    def read(self, size: int) -> bytes:
        chunks, self._client.awaited = [], True
        try:
            while size > 0 and not self.ended:
                chunks.append(chunk := self._stream.read(min(size, STEP_BYTES)))
                self._client.received += len(chunk)
                size, self.ended = size - len(chunk), not chunk
        finally:
            self._client.awaited = False
        return b"".join(chunks)


def _sends_again_soon(conn: Any) -> bool:
    """Wait a moment for a kept connection's next request, which may have been read along with the last one."""
    poller = select.poll()
    poller.register(conn.sock, select.POLLIN)
    return bool(conn.parser.unreader.buf.getvalue() or poller.poll(NEXT_REQUEST_MILLISECONDS))


def _linger(client: socket.socket, seconds: float) -> None:
    """Discard what the client is still sending: a reset would keep it from reading an early refusal."""
    deadline = time.monotonic() + seconds
    with contextlib.suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        client.settimeout(LINGER_SECONDS)
        while client.recv(STEP_BYTES) and time.monotonic() < deadline:
            pass
    # gunicorn lingers again, in its main loop; this leaves it nothing to wait for.
    with contextlib.suppress(OSError):
        client.shutdown(socket.SHUT_RD)
