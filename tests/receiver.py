"""A receiver of callbacks on loopback, for tests and the soak run."""

import base64
import hashlib
import hmac
import json
import threading
import time
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlencode

from tests.harness import eventually

KEY = bytes(range(32))
SECRET = "whsec_" + base64.b64encode(KEY).decode()


class Received(NamedTuple):
    target: str
    headers: Message
    body: bytes
    time: float

    @property
    def json(self):
        return json.loads(self.body)

    def is_signed(self, key=KEY):
        """Verify the message as the Standard Webhooks specification tells a receiver to."""
        stamp = self.headers["webhook-timestamp"]
        content = b".".join([self.headers["webhook-id"].encode(), stamp.encode(), self.body])
        expected = "v1," + base64.b64encode(hmac.new(key, content, hashlib.sha256).digest()).decode()
        return expected in self.headers["webhook-signature"].split(" ") and abs(self.time - int(stamp)) < 300


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        length = int(self.headers.get("Content-Length", 0))
        if len(body := self.rfile.read(length)) < length:  # the sender was killed
            return
        self.server.received.append(message := Received(self.path, self.headers, body, time.time()))
        answer = self.server.answer(message)
        if isinstance(answer, int | tuple):
            status, headers = (answer, {}) if isinstance(answer, int) else answer
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
        else:
            for chunk in answer:
                self.wfile.write(chunk)

    do_GET = do_POST  # so that a redirect that was followed would show

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """`answer` gives each message a status, a status and headers, or the chunks of a raw reply."""

    request_queue_size = 128

    def __init__(self, answer=lambda message: 204, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_address[1]}"
        self.answer, self.received = answer, []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def route(self, path="/v1/fits", target="/hooks", **query):
        """The service's `path`, with a callback to this receiver."""
        return f"{path}?{urlencode({'callback_url': self.url + target} | query)}"

    def about(self, job):
        return [message for message in list(self.received) if job.endswith(message.json["id"])]

    def told_of(self, job):
        return eventually(lambda: self.about(job))[0]

    def handle_error(self, request, client_address):
        """A sender that hangs up is no fault of the receiver's."""

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
