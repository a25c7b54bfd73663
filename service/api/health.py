"""Liveness, readiness and Prometheus metrics. None of them needs a key."""

import contextlib
from collections.abc import Iterator

from flask import Flask, Response, current_app
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from redis import RedisError

from service.api.request_metrics import RequestMetrics
from service.api.responses import json_response, queue_unavailable
from service.api.schemas import Liveness, Readiness
from service.jobs.store import JobStore
from service.limits import Limits, limits

OVERDUE_SECONDS = 60
NEARLY_FULL_SHARE = 0.8  # of the limit on stored jobs

_GAUGES = {
    "waiting_tasks": ("fieldlife_queue_depth", "Tasks waiting for a worker. A batch is several."),
    "running_tasks": ("fieldlife_tasks_running", "Tasks that workers hold."),
    "unfinished_jobs": ("fieldlife_jobs_unfinished", "Jobs that are queued or running."),
    "workers": ("fieldlife_workers", "Workers heard from lately."),
    "stored_bytes": ("fieldlife_stored_bytes", "The requests and results of the jobs that are kept."),
    "oldest_job_seconds": ("fieldlife_oldest_job_age_seconds", "The age of the oldest unfinished job."),
    "pending_callbacks": ("fieldlife_callbacks_pending", "Callbacks of ended jobs that are still to be delivered."),
}


class HealthRoutes:
    def __init__(self, store: JobStore) -> None:
        self._store = store

    def register(self, app: Flask) -> None:
        app.add_url_rule("/health/live", view_func=self.live)
        app.add_url_rule("/health/ready", view_func=self.ready)
        app.add_url_rule("/metrics", view_func=self.metrics)

    def live(self) -> Response:
        return json_response(Liveness(status="ok"))

    def ready(self) -> Response:
        try:
            self._store.check_writable()
            census, unsafe = self._store.census(), self._store.setting_faults()
        except RedisError as error:
            raise queue_unavailable(error) from None
        # Jobs are still accepted, so this API host stays in service.
        faults = [] if census.workers else ["No worker is running: jobs wait for one."]
        if census.workers and census.overdue_callback_seconds > OVERDUE_SECONDS:
            faults.append("Callbacks are overdue: the workers lack the callback settings, or a receiver is very slow.")
        if census.stored_bytes > NEARLY_FULL_SHARE * limits().stored_bytes:
            faults.append(
                f"Jobs fill over {NEARLY_FULL_SHARE:.0%} of {Limits.variable('stored_bytes')}, so new ones may be "
                "refused. Delete finished jobs, or lower FIELDLIFE_RESULT_TTL_SECONDS so that later ones expire sooner."
            )
        faults += unsafe
        detail = " ".join(faults) or "Jobs are accepted and run."
        counts = {"workers": census.workers, "unfinished_jobs": census.unfinished_jobs}
        return json_response(Readiness(status="degraded" if faults else "ok", detail=detail, **counts))

    def metrics(self) -> Response:
        text = generate_latest(RequestMetrics.of(current_app)) + generate_latest(_QueueMetrics(self._store))
        return Response(text, content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _QueueMetrics(Collector):
    """Counted in Redis, so every API host reports the same figures."""

    def __init__(self, store: JobStore) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        census, up = None, 0
        with contextlib.suppress(RedisError):
            census = self._store.census()
            self._store.check_writable()
            up = 1
        yield GaugeMetricFamily("fieldlife_redis_up", "Whether Redis takes writes.", value=up)
        if not census:
            return
        for name, (metric, description) in _GAUGES.items():
            yield GaugeMetricFamily(metric, description, value=getattr(census, name))
        outcomes = CounterMetricFamily("fieldlife_jobs", "Jobs that have ended.", labels=["outcome"])
        for outcome in ("succeeded", "failed", "cancelled"):
            outcomes.add_metric([outcome], census.total(outcome))
        yield outcomes
        yield CounterMetricFamily("fieldlife_task_retries", "Tasks put back in the queue.", census.total("retried"))
        description = "Time from a job's acceptance to its first worker."
        yield HistogramMetricFamily("fieldlife_queue_wait_seconds", description, census.waits(), census.total("waited"))
