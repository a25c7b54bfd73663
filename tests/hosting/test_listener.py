import socket

from service.hosting.listener import listen
from service.settings import Settings


def test_a_client_that_connects_before_the_api_starts_is_answered_without_delay():
    with listen("127.0.0.1", 0, Settings()) as listener, socket.create_connection(listener.getsockname()):
        accepted, _ = listener.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
