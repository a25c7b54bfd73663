"""The rq worker. rq's loop takes each task from the tenants' queues in turn; this claims it and watches its horse.

`service/private_interfaces.py` lists the methods that are overridden here.
"""

import contextlib
import logging
import os
import secrets
import signal
import socket
import time
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import TypeVar

from redis import RedisError
from redis.client import Pipeline
from rq import Queue, Worker
from rq.exceptions import StopRequested
from rq.job import Job
from rq.serializers import JSONSerializer
from rq.suspension import is_suspended
from rq.worker import DequeueStrategy, WorkerStatus

from service import logs
from service.hosting.processes import tune_memory_for_forking
from service.jobs import keys, long_jobs, upkeep
from service.jobs.connection import connect
from service.jobs.leases import LEASE_SECONDS, Lease
from service.jobs.ledger import Ledger
from service.jobs.overfill import OverfillingRedis
from service.limits import limits
from service.pipeline.reading import warm_up
from service.settings import Settings
from service.tenants import tenant_names
from workers.horse import Died, Horse
from workers.sender import Sender
from workers.task import OUT_OF_TIME, RETRY_SECONDS, reason_to_give_up, refuse

ROUND_SECONDS = 1  # between heartbeats, and between looks at a running horse
WORKER_TTL = 15 + ROUND_SECONDS  # rq blocks on its queues for 15 s less than this
CLEANING_SECONDS = 60  # between rq's own cleanings of its registries
WORKER_TIMEOUT_SECONDS = 3  # it must find a new primary within the sweep's grace

T = TypeVar("T")


def run_worker(settings: Settings) -> None:
    for name in ("rq", "rq.worker", "rq.job"):
        logging.getLogger(name).setLevel(logging.ERROR)
        logging.getLogger(name).addHandler(logging.NullHandler())  # or rq adds handlers of its own
    warm_up()
    tune_memory_for_forking()
    owners = tenant_names(settings.api_keys, settings.api_keys_file)
    sender = Sender(settings)
    logs.info("worker_started")
    # An rq worker's queues are fixed, and it gives up in an outage. So a new tenant or an outage makes a new one.
    while True:
        worker = None
        try:
            worker = LeaseWorker(settings, owners, sender)
            worker.work(logging_level="ERROR", dequeue_strategy=DequeueStrategy.ROUND_ROBIN)
        except RedisError as error:
            logs.warning("redis_unavailable", error=type(error).__name__)
        finally:
            if worker:
                worker.dismiss_horse()
            if worker and worker.drain_deadline is not None:
                sender.stop(worker.drain_deadline - time.monotonic())
        if worker and worker.drain_deadline is not None:
            return
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)  # between two workers there is nothing to drain
        if not (worker and worker.outgrown):
            time.sleep(RETRY_SECONDS)


class LeaseWorker(Worker):
    def __init__(self, settings: Settings, owners: set[str], sender: Sender) -> None:
        self.settings, self.owners, self._sender = settings, owners, sender
        self.ledger = Ledger(settings.redis_url, WORKER_TIMEOUT_SECONDS)
        self._horse: Horse | None = None
        self.drain_deadline: float | None = None
        self.outgrown = False  # there is a queue that it does not listen to
        self._cut_off = self._at_work = self._suspended = False
        self._beaten_at = self._cleaned_at = -float("inf")
        self._heard_at = time.monotonic()
        self._work_began = 0.0  # on the task in hand; it moves on by the time that is spent in waiting
        pool = connect(settings.redis_url, WORKER_TIMEOUT_SECONDS).connection_pool  # rq lengthens its timeout
        redis = OverfillingRedis(connection_pool=pool)
        super().__init__(
            keys.queues(redis, owners),
            name=f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(3)}",
            connection=redis,
            serializer=JSONSerializer,
            maintenance_interval=0,
            worker_ttl=WORKER_TTL,
        )

    def subscribe(self) -> None:
        """No command thread, which makes forking safe. A cancelled job's horse is stopped when its lease is refused."""

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """rq calls this several times for each job, and each write is an fsync. So it acts once a round."""
        if time.monotonic() - self._beaten_at < upkeep.SWEEP_SECONDS:
            return
        self._beaten_at, redis = time.monotonic(), OverfillingRedis(connection_pool=self.ledger.redis.connection_pool)
        try:
            self._sender.stop_if_frozen()
            if self._beaten_at - self._heard_at > LEASE_SECONDS - ROUND_SECONDS or not redis.exists(self.key):
                redis.delete(self.key)  # it has expired, and a later write may have made a part of it again
                self.register_birth()
                self.set_state(self.get_state())
            with redis.pipeline() as own:
                super().heartbeat(LEASE_SECONDS, own)
                own.execute()
            self._heard_at = self._beaten_at
            self.outgrown = not set(keys.queues(redis)) <= set(self.queues)
            self._suspended = self.get_state() == WorkerStatus.IDLE and bool(is_suspended(redis))
            upkeep.sweep(self.ledger)
            self._sender.start_if_due(self.ledger)
            self._cut_off = False
        except RedisError as error:
            if not self._cut_off:
                logs.warning("redis_unavailable", error=type(error).__name__)
            self._cut_off = True
        except Exception as error:  # which must not cost the job in hand
            logs.fault("internal_error", error)

    def run_maintenance_tasks(self) -> None:
        """rq calls this before each wait on its queues, which is a safe place to leave its loop."""
        # rq itself heeds `rq suspend` only at its start and after a job, so an idle worker would begin one more.
        if self._cut_off or self.outgrown or self._suspended or self.drain_deadline is not None:
            raise StopRequested
        self.dismiss_horse(unless_ready=True)
        with contextlib.suppress(RedisError):  # the next heartbeat reports it
            long_jobs.unpark(self.ledger, keys.owners_of(self.queues))
        if time.monotonic() - self._cleaned_at > CLEANING_SECONDS:
            self._cleaned_at = time.monotonic()
            super().run_maintenance_tasks()

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Let the horse finish if it can within the drain time. A second signal ends that time."""
        repeated = self.drain_deadline is not None
        self.drain_deadline = time.monotonic() + (0 if repeated else self.settings.drain_seconds)
        if not self._at_work and not repeated:
            raise SystemExit  # not an Exception, which the Redis client might swallow

    def execute_job(self, job: Job, queue: Queue) -> None:
        self._at_work, attempts = True, self.settings.job_attempts
        try:
            lease = self._retry(partial(Lease.claim, self.ledger, job.id, self.name, attempts))
            if lease is None:
                upkeep.repair(self.ledger, job.id)
                return
            logs.request_id.set(lease.job.fields.get("request_id"))
            if refusal := reason_to_give_up(lease, attempts):
                self._retry(partial(refuse, lease, refusal))  # here, since a horse is what keeps dying
            else:
                self._run(lease)
            if "callback" in lease.job.fields:
                self._sender.start_if_due(self.ledger)
        except RedisError as error:  # a sweep finds the task
            logs.warning("redis_unavailable", error=type(error).__name__)
        finally:
            self._at_work = False
            logs.request_id.set(None)

    def _run(self, lease: Lease) -> None:
        self._work_began = time.monotonic()
        self.dismiss_horse(unless_ready=True)
        horse = self._horse = self._horse or Horse(self.settings.redis_url)
        try:
            horse.begin(lease)
            with contextlib.suppress(RedisError):
                self.set_state(WorkerStatus.BUSY)
            verdict = self._watch(horse, lease)
        except Died as cause:
            verdict = str(cause), 1
        finally:
            self.dismiss_horse(unless_ready=True)
        if verdict is None:
            self.increment_successful_job_count()
        elif self._retry(partial(lease.release, *verdict, time.monotonic() - self._work_began)):
            logs.warning("job_requeued", job_id=lease.job.id, reason=verdict[0])
            self.increment_failed_job_count()

    def dismiss_horse(self, unless_ready: bool = False) -> None:
        if self._horse and not (unless_ready and self._horse.is_ready):
            horse, self._horse = self._horse, None
            horse.kill()

    def _watch(self, horse: Horse, lease: Lease) -> tuple[str, int] | None:
        """Wait for the horse. Return None if it finishes, or else the reason and the tries that this costs."""
        activity = horse.watch(self.settings.stall_seconds)
        round_began = time.monotonic()
        while True:
            if horse.has_finished(ROUND_SECONDS):
                return None
            if self._is_drained():
                return "its worker was shut down", 0
            is_waiting = horse.is_waiting_for_memory
            try:
                if not lease.renew():
                    return "its lease ended", 0
                if activity.is_frozen():
                    return "its process was frozen", 1
            except RedisError:  # the horse works on through an outage, and may be waiting to store its result
                is_waiting = True
            if not self._cut_off or time.monotonic() - round_began < WORKER_TIMEOUT_SECONDS:
                self.heartbeat()
            now = time.monotonic()
            if is_waiting:
                self._work_began += now - round_began
            if now - self._work_began > limits().job_seconds:
                return OUT_OF_TIME, self.settings.job_attempts
            round_began = now

    def _retry(self, step: Callable[[], T]) -> T:
        """Repeat a step until Redis answers it, or until the worker must stop."""
        while True:
            try:
                return step()
            except RedisError:
                if self._is_drained():
                    raise
                time.sleep(RETRY_SECONDS)
                self.heartbeat()

    def _is_drained(self) -> bool:
        return self.drain_deadline is not None and time.monotonic() > self.drain_deadline
