"""The API's listening socket. It is bound first, so that a refusal is quick and `serve` holds it across restarts."""

import errno
import ipaddress
import os
import socket
import time

from service.settings import CannotStart, Settings

BACKLOG = 2048
# The children of a killed `serve` hold the port for a moment longer.
BUSY_PORT_WAIT_SECONDS = 1.0


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise CannotStart(f"--host {host!r} is not a known address") from None
    family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if not (ipaddress.ip_address(address[0]).is_loopback or settings.has_keys or settings.allow_no_keys):
        raise CannotStart(
            f"{host} is open to other machines: set FIELDLIFE_API_KEYS, or FIELDLIFE_ALLOW_NO_KEYS=true to run without "
            "keys"
        )
    deadline = time.monotonic() + BUSY_PORT_WAIT_SECONDS
    while True:
        try:
            listener = socket.create_server(address, family=family, backlog=BACKLOG)
            # gunicorn sets this only once it has started. A client that connected before would wait 40 ms a request.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise CannotStart(f"cannot listen on {host} port {port}: {os.strerror(error.errno or 0)}") from None
            if time.monotonic() > deadline:
                raise CannotStart(f"port {port} on {host} is already in use: choose another with --port") from None
            time.sleep(0.1)


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
