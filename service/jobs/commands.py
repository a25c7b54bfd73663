"""`fieldlife jobs`: an operator lists, cancels and purges any tenant's jobs."""

import argparse
import time
from collections.abc import Iterator
from itertools import islice

from service.jobs.record import Job
from service.jobs.store import JobStore
from service.operations.problems import Problem
from service.settings import CannotStart
from service.tenants import Tenant

_ROW = "{:32}  {:9}  {:>8}  {:24}  {:28}  {}"


def list_jobs(store: JobStore, chosen: argparse.Namespace) -> None:
    print(_ROW.format("ID", "STATUS", "PROGRESS", "CREATED", "PATH", "TENANT"))
    for job in islice(_selected(store, chosen), chosen.limit):
        shown = job.listed()
        print(_ROW.format(job.id, job.status, f"{shown.progress:.0%}", shown.created_at, job.path, job.owner))


def cancel_jobs(store: JobStore, chosen: argparse.Namespace) -> None:
    unfinished = [job for job in _selected(store, chosen) if not job.ended]
    for job in unfinished:
        store.cancel(job)
    print(f"Cancelled {len(unfinished):,}.")


def purge_jobs(store: JobStore, chosen: argparse.Namespace) -> None:
    deleted = kept = 0
    for job in _selected(store, chosen):
        if job.ended:
            store.delete(job)
        deleted, kept = deleted + job.ended, kept + (not job.ended)
    print(f"Deleted {deleted:,}." + (f" Left {kept:,} unfinished: cancel those first." if kept else ""))


def _selected(store: JobStore, chosen: argparse.Namespace) -> Iterator[Job]:
    owners = [chosen.tenant] if chosen.tenant else store.owners()
    jobs = iter([_named(store, job_id, owners) for job_id in chosen.ids]) if chosen.ids else store.listed(owners)
    latest = time.time() - chosen.older_than if chosen.older_than else float("inf")
    return (job for job in jobs if chosen.status in (None, job.status) and job.number("created_at") < latest)


def _named(store: JobStore, job_id: str, owners: list[str]) -> Job:
    try:
        return store.read(job_id, Tenant("", tuple(owners)))
    except Problem:
        raise CannotStart(f"there is no job {job_id}, so nothing was done") from None
