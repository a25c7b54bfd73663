"""The sender: a fork of the worker that delivers callbacks, so that no job waits for a receiver.

It exists only while callbacks are due, and it shares the worker's memory. Each attempt has a thread of its own.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
import time

from redis import RedisError

from service import logs
from service.hosting.processes import die_with_parent
from service.jobs import callbacks
from service.jobs.callback_urls import HttpUrl, listed_for
from service.jobs.callbacks import ATTEMPT_SECONDS, Answer, DeliveryAttempt
from service.jobs.ledger import Ledger
from service.settings import Settings
from workers.activity import ActivityWatch
from workers.posting import post

# Attempts that one sender makes at once. Past the total, a receiver that has none under way still gets one.
MOST_PER_RECEIVER, MOST_ATTEMPTS_AT_ONCE = 8, 64
POLL_SECONDS, IDLE_SECONDS = 0.1, 5
REDIS_SECONDS, RETRY_SECONDS = 3, 0.5


class Sender:
    """The worker's handle on its sender."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._running: tuple[multiprocessing.process.BaseProcess, ActivityWatch] | None = None

    def start_if_due(self, ledger: Ledger) -> None:
        if self._running and not self._running[0].is_alive():
            self.stop(0)
        if not self._running and self._settings.callback_secret and callbacks.due(ledger, 1):
            arguments = self._settings, os.getpid()
            process = multiprocessing.get_context("fork").Process(target=_send, args=arguments, daemon=True)
            process.start()
            self._running = process, ActivityWatch(process.pid or 0, self._settings.stall_seconds)

    def stop_if_frozen(self) -> None:
        """Call this once a second."""
        if self._running and self._running[1].is_frozen():
            logs.warning("sender_frozen")
            self.stop(0)

    def stop(self, seconds: float) -> None:
        """Give the attempts that are under way this long to end. One that is cut short is made again later."""
        if self._running:
            process, self._running = self._running[0], None
            process.terminate()
            process.join(max(0, seconds))
            process.kill()
            process.join()
            process.close()


def _send(settings: Settings, worker: int) -> None:
    stopping: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: stopping.append(received))
    die_with_parent(worker)
    os.setpgrp()
    logs.request_id.set(None)
    ledger, busy_at = Ledger(settings.redis_url, REDIS_SECONDS), time.monotonic()
    under_way: dict[threading.Thread, str] = {}
    while under_way or not (stopping or time.monotonic() - busy_at > IDLE_SECONDS):
        if not stopping:
            with contextlib.suppress(RedisError):
                _begin_attempts(settings, ledger, under_way)
        if under_way:
            busy_at = time.monotonic()
        time.sleep(POLL_SECONDS)
        under_way = {thread: receiver for thread, receiver in under_way.items() if thread.is_alive()}


def _begin_attempts(settings: Settings, ledger: Ledger, under_way: dict[threading.Thread, str]) -> None:
    for receiver, job_ids in callbacks.due(ledger, MOST_PER_RECEIVER).items():
        for job_id in job_ids:
            own = sum(other == receiver for other in under_way.values())
            if own >= MOST_PER_RECEIVER or (own and len(under_way) >= MOST_ATTEMPTS_AT_ONCE):
                break
            if attempt := DeliveryAttempt.claim(ledger, job_id, receiver):
                thread = threading.Thread(target=_deliver, args=(settings, attempt), daemon=True)
                under_way[thread] = receiver
                thread.start()


def _deliver(settings: Settings, attempt: DeliveryAttempt) -> None:
    deadline = time.monotonic() + ATTEMPT_SECONDS
    try:
        answer = _try(settings, attempt)
    except Exception as error:  # which must count as an attempt, or there would be no last one
        logs.fault("internal_error", error, job_id=attempt.job_id)
        answer = Answer("The service failed to send the callback.")
    while True:
        with contextlib.suppress(RedisError):
            status = attempt.record(answer, settings.callback_attempts)
            event = {"delivered": "callback_delivered", "pending": "callback_postponed", "failed": "callback_failed"}
            log = logs.info if answer.is_success else logs.warning
            return log(event[status], job_id=attempt.job_id, attempt=attempt.number, reason=answer.detail)
        if time.monotonic() > deadline:
            return None
        time.sleep(RETRY_SECONDS)


def _try(settings: Settings, attempt: DeliveryAttempt) -> Answer:
    url = HttpUrl.parse(attempt.url)
    if not listed_for(url, settings.callback_urls):  # not final, as another worker may have a newer list
        return Answer("Nothing was sent, because the worker's FIELDLIFE_CALLBACK_URLS does not allow the URL.")
    return post(url, settings.callback_secret, f"msg_{attempt.job_id}", attempt.message)
