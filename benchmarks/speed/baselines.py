"""What the service's overheads are measured against: an empty Flask route, and a bare rq worker.

python -m benchmarks.speed.baselines flask|rq [REDIS_URL]
"""

import socket
import sys

from flask import Flask
from redis import Redis
from rq import Worker
from rq.serializers import JSONSerializer

from service.api.request_metrics import RequestMetrics
from service.api.server import Server
from service.hosting.container import Container
from service.hosting.sizing import Processes, Sizing
from service.settings import Settings

QUEUE = "bare"
PROCESSES = Sizing.within(Container.read(), Processes(api=None, workers=2)).api_processes


class EmptyServer(Server):
    """The service's own gunicorn settings and worker class."""

    def load(self):
        app = Flask(__name__)
        app.add_url_rule("/v1/fits", "empty", dict, methods=["POST"])
        self._metrics = RequestMetrics(app, PROCESSES)
        return app


if __name__ == "__main__":
    if sys.argv[1] == "rq":
        Worker([QUEUE], connection=Redis.from_url(sys.argv[2]), serializer=JSONSerializer).work(logging_level="ERROR")
    else:
        listener = socket.create_server(("127.0.0.1", 0))
        print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
        EmptyServer(Settings(api_processes=PROCESSES), listener).run()
