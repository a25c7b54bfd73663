"""One signed POST to a callback's receiver. It follows no redirect and uses no proxy."""

import contextlib
import socket
import ssl
import threading
import time
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from service import VERSION
from service.jobs.callback_signing import signed_headers
from service.jobs.callback_urls import HttpUrl
from service.jobs.callbacks import ANSWER_SECONDS, Answer

# The job shows these in place of the error's own words, which a receiver could choose.
_FAILURES = {
    socket.gaierror: "The receiver's host name was not found.",
    ssl.SSLCertVerificationError: "The receiver's certificate is not trusted, or is for another host.",
    ssl.SSLError: "No TLS connection could be made with the receiver.",
    ConnectionRefusedError: "The receiver refused the connection.",
    OSError: "The connection to the receiver failed.",
    HTTPException: "The receiver's answer was not HTTP.",
}


def post(
    url: HttpUrl, keys: tuple[bytes, ...], message_id: str, body: bytes, seconds: float = ANSWER_SECONDS
) -> Answer:
    headers = {"Content-Type": "application/json", "User-Agent": f"fieldlife/{VERSION}", "Connection": "close"}
    headers |= signed_headers(keys, message_id, int(time.time()), body)
    connection = HTTPConnection(url.host, url.port, seconds)
    if url.scheme == "https":
        connection = HTTPSConnection(url.host, url.port, timeout=seconds, context=_tls_context())
    deadline = time.monotonic() + seconds
    try:
        with contextlib.ExitStack() as stack:
            stack.callback(connection.close)
            connection.connect()
            # The socket's timeout holds for each read, so it would not stop an answer that comes a byte at a time.
            timer = threading.Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
            timer.start()
            stack.callback(timer.cancel)
            connection.request("POST", url.path + url.query, body, headers)
            response = stack.enter_context(connection.getresponse())  # its body is never read
            return _answer(response.status, response.getheader("Retry-After", ""))
    except (OSError, HTTPException) as error:
        if time.monotonic() >= deadline:
            return Answer(f"The receiver did not answer within {seconds:g} seconds.")
        return Answer(next(words for kind, words in _FAILURES.items() if isinstance(error, kind)))


def _answer(status: int, retry_after: str) -> Answer:
    detail = f"The receiver answered {status}." + (" Redirects are not followed." if 300 <= status < 400 else "")
    return Answer(detail, status, _seconds_until(retry_after.strip()), is_final=status == HTTPStatus.GONE)


def _seconds_until(retry_after: str) -> float:
    with contextlib.suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0


def _hang_up(connected: socket.socket) -> None:
    with contextlib.suppress(OSError):
        socket.socket.shutdown(connected, socket.SHUT_RDWR)  # below TLS, whose state the reading thread is using


@cache
def _tls_context() -> ssl.SSLContext:
    return ssl.create_default_context()
