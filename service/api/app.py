"""The Flask application."""

import threading

from flask import Flask

from service.api import page, reference, responses
from service.api.access import Access
from service.api.computations import ComputationRoutes
from service.api.health import HealthRoutes
from service.api.jobs import JobRoutes
from service.api.lanes import Lanes
from service.api.observation import RequestRecorder
from service.api.request_metrics import RequestMetrics
from service.api.results import Results
from service.api.subprocesses import Subprocesses
from service.jobs.store import JobStore
from service.settings import Settings


def create_app(
    settings: Settings, stopping: threading.Event | None = None, subprocesses: Subprocesses | None = None
) -> Flask:
    """`stopping` is set when the process begins to shut down, and ends every `Prefer: wait`."""
    app = Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False  # a redirect would turn a POST into a GET in many clients
    store, lanes, subprocesses = JobStore(settings), Lanes(), subprocesses or Subprocesses()
    access = Access(settings, store)
    results = Results(store, lanes, subprocesses, settings.deadline_seconds)
    jobs = JobRoutes(store, access, results, stopping or threading.Event(), settings.public_url)
    jobs.register(app)
    serve = ComputationRoutes(settings, store, access, lanes, subprocesses, jobs).register(app)
    HealthRoutes(store).register(app)
    page.ReadingRoutes(access, lanes, subprocesses, settings.deadline_seconds).register(app)
    app.register_blueprint(page.blueprint)
    app.register_blueprint(reference.blueprint)
    responses.register_error_handlers(app, access.identify)
    metrics = RequestMetrics(app, settings.api_processes or 1)
    app.wsgi_app = RequestRecorder(serve, metrics, settings.path_prefix)  # type: ignore[method-assign]
    return app
