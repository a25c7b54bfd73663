"""`/v1/jobs`: listing, reading, awaiting and cancelling jobs."""

import math
import re
import threading
import time
from itertools import islice
from urllib.parse import urlencode

from flask import Flask, Request, Response, request
from redis import RedisError
from redis.exceptions import TimeoutError as RedisTimeoutError

from service.api import headers
from service.api.access import Access
from service.api.observation import JOB_ID
from service.api.responses import json_response, problem_response
from service.api.results import Results, result_path
from service.api.schemas import JobList
from service.jobs.record import STATUSES, Job
from service.jobs.store import JobStore, no_such_job
from service.operations.problems import Problem, invalid_member
from service.operations.schemas.fields import shown
from service.operations.schemas.requests import LABELS
from service.tenants import Tenant

# Each wait holds a thread. Past this many for one caller in one process, the job is reported without waiting.
WAITS_PER_OWNER = 200
POLL_SECONDS = 1
PAGE, LONGEST_PAGE = 100, 1_000
MOST_SEARCHED = 10_000  # jobs looked at for one page with a `status`
CURSOR = "[0-9]{1,17}"  # microseconds

_JOB_ID = re.compile(r"[0-9a-f]{32}")


class JobRoutes:
    def __init__(
        self, store: JobStore, access: Access, results: Results, stopping: threading.Event, public_url: str = ""
    ) -> None:
        self._store, self._access, self._results, self._stopping = store, access, results, stopping
        self._public_url = public_url
        self._waits: dict[str, threading.Semaphore] = {}

    def register(self, app: Flask) -> None:
        app.add_url_rule("/v1/jobs", view_func=self.index)
        app.add_url_rule("/v1/jobs/<job_id>", view_func=self.show)
        app.add_url_rule("/v1/jobs/<job_id>", view_func=self.delete, methods=["DELETE"])
        app.add_url_rule("/v1/jobs/<job_id>/cancel", view_func=self.cancel, methods=["POST"])
        app.add_url_rule("/v1/jobs/<job_id>/result", view_func=self.result)
        app.add_url_rule("/v1/jobs/<job_id>/download", view_func=self.download)

    def index(self) -> Response:
        tenant, query = self._access.admit(request), _known_query("status", "limit", "before")
        status, limit, before = _page_asked_for(query)
        jobs, page, last = self._store.listed(tenant.names, before), [], None
        for last in islice(jobs, MOST_SEARCHED):
            page += [last.listed()] if status in (None, last.status) else []
            if len(page) == limit:
                break
        following = None
        if last and next(jobs, None):
            cursor = {"before": round(1e6 * last.number("created_at"))}
            following = f"{request.script_root}/v1/jobs?{urlencode(query | cursor)}"
        return json_response(JobList(jobs=page, next=following))

    def show(self, job_id: str) -> Response:
        tenant = self._admit(job_id)
        _known_query()
        return self._job_response(self._awaited(self._store.read(job_id, tenant), tenant))

    def result(self, job_id: str) -> Response:
        tenant = self._admit(job_id)
        job = self._store.read(job_id, tenant)
        labels = _known_query("format", "poll", *LABELS)
        named, polls_result = labels.pop("format", None), headers.polls_result(labels.pop("poll", None))
        format_name = headers.choose_format(request, named, result_path(job), default=job.fields["format"])
        job = self._awaited(job, tenant)
        if polls_result and not job.ended:
            response = self._job_response(job, 202)
            query = urlencode(headers.query_of(request))
            response.headers["Location"] = f"{self._public_url}{request.script_root}{request.path}?{query}"
            return response
        try:
            response = self._results.alone(job, tenant.name, format_name, labels)
        except Problem as problem:
            response = problem_response(problem)
        if not job.ended:  # which tells this 409 from a cancelled job's
            response.headers["Retry-After"] = str(POLL_SECONDS)
        response.headers["Cache-Control"] = "no-store"
        return response

    def download(self, job_id: str) -> Response:
        """The result as plain bytes, for generated clients that can parse only one media type."""
        response = self.result(job_id)
        if response.status_code == 200:
            shown_as = response.headers.get("Content-Disposition", 'inline; filename="fieldlife.json"')
            response.headers["Content-Disposition"] = shown_as.replace("inline", "attachment", 1)
            response.content_type = "application/octet-stream"
        return response

    def cancel(self, job_id: str) -> Response:
        tenant = self._admit(job_id)
        self._store.cancel(self._store.read(job_id, tenant))
        return self._job_response(self._store.read(job_id, tenant))

    def delete(self, job_id: str) -> Response:
        tenant = self._admit(job_id)
        job = self._store.read(job_id, tenant)
        if not job.ended:
            self._store.cancel(job)
            if (job := self._store.read(job_id, tenant)).status == "cancelled":  # or it has just finished
                return self._job_response(job)
        self._store.delete(job)
        response = Response(status=204)
        del response.headers["Content-Type"]
        return response

    def accepted(
        self,
        request: Request,
        job_id: str,
        tenant: Tenant,
        format_name: str,
        prefer: headers.Preferences,
        polls_result: bool,
    ) -> Response:
        """The answer to a POST that became a job: its result if that came within the wait, or else 202."""
        request.environ[JOB_ID] = job_id
        location = f"{request.script_root}/v1/jobs/{job_id}"
        try:
            job = self._after_wait(job_id, tenant, prefer.wait)
        except RedisError:  # it is stored, and the caller needs its id
            job = Job.just_accepted(job_id, request.path)
        if prefer.wait and job.has_result:
            response = self._results.alone(job, tenant.name, format_name)
            response.headers["Content-Location"] = f"{location}/result"
            response.headers["Preference-Applied"] = f"wait={prefer.wait}"
            return response
        response = self._job_response(job, 202)
        response.headers["Location"] = location
        if polls_result:
            # A repeated request may ask for another format than its job has.
            named = "" if format_name == job.fields.get("format") else f"&format={format_name}"
            response.headers["Location"] = f"{self._public_url}{location}/result?poll=result{named}"
            response.headers["Retry-After"] = str(POLL_SECONDS)
        if prefer.respond_async:
            response.headers["Preference-Applied"] = "respond-async"
        return response

    def _after_wait(self, job_id: str, tenant: Tenant, seconds: int) -> Job:
        deadline = time.monotonic() + seconds
        while True:
            try:
                self._wait(job_id, tenant, max(0, deadline - time.monotonic()))
                return self._store.read(job_id, tenant)
            except RedisTimeoutError:  # Redis falls silent while it writes a large body: no reason to end the wait
                if time.monotonic() > deadline or self._stopping.is_set():
                    raise

    def _admit(self, job_id: str) -> Tenant:
        tenant = self._access.admit(request)
        if not _JOB_ID.fullmatch(job_id):
            raise no_such_job()
        request.environ[JOB_ID] = job_id
        return tenant

    def _awaited(self, job: Job, tenant: Tenant) -> Job:
        seconds = headers.preferences(request.environ.get("HTTP_PREFER")).wait
        return job if job.ended or not seconds else self._after_wait(job.id, tenant, seconds)

    def _wait(self, job_id: str, tenant: Tenant, seconds: float) -> None:
        waits = self._waits.setdefault(tenant.name, threading.Semaphore(WAITS_PER_OWNER))
        if seconds and waits.acquire(blocking=False):
            try:
                self._store.wait(job_id, seconds, self._stopping.is_set)
            finally:
                waits.release()

    def _job_response(self, job: Job, status: int = 200) -> Response:
        response = self._results.with_job(job, status)
        if not job.ended:
            response.headers["Retry-After"] = str(POLL_SECONDS)
        return response


def _page_asked_for(query: dict[str, str]) -> tuple[str | None, int, float]:
    status, limit, before = query.get("status"), query.get("limit", str(PAGE)), query.get("before")
    if status not in (None, *STATUSES):
        raise invalid_member("/status", f"Must be one of {', '.join(STATUSES)}, not {shown(status)}.")
    if not re.fullmatch("[0-9]{1,4}", limit) or not 1 <= int(limit) <= LONGEST_PAGE:
        raise invalid_member("/limit", f"Must be a whole number from 1 to {LONGEST_PAGE:,}, not {shown(limit)}.")
    if before is not None and not re.fullmatch(CURSOR, before):
        raise invalid_member("/before", f"Must be copied unchanged from a page's `next`, not {shown(before)}.")
    # Half a microsecond keeps rounding from listing the last job again.
    return status, int(limit), math.inf if before is None else (int(before) - 0.5) / 1e6


def _known_query(*names: str) -> dict[str, str]:
    query = headers.query_of(request)
    if unknown := [name for name in query if name not in names]:
        known = ", ".join(f"`{name}`" for name in names)
        takes = f"only {known}" if names else "no query; plots and reports are at the job's `/result`"
        raise invalid_member("", f"Unknown {shown(unknown[0])}. This route takes {takes}.")
    return query
