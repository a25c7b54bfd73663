"""The documents that the API itself writes."""

from typing import Annotated, Literal

from service.jobs.record import ListedJob
from service.operations.json_objects import Json, JsonObject
from service.operations.problems import ProblemDocument


class JobDocument(ListedJob, component="Job"):
    # These two are streamed from Redis behind the other members.
    result: Annotated[Json | None, "Once it has succeeded: what the inline call would have answered."] = None
    error: Annotated[ProblemDocument | None, "Once it has failed: why."] = None


class JobList(JsonObject):
    jobs: Annotated[list[ListedJob], "Newest first, and without results."]
    next: Annotated[str | None, "The next page's address, or null on the last."]


class Liveness(JsonObject):
    status: Annotated[Literal["ok"], "The API process answers."]


class Readiness(JsonObject):
    status: Annotated[
        Literal["ok", "degraded"],
        "`degraded` while no worker runs, callbacks are overdue, or Redis's settings are unsafe or cannot be checked.",
    ]
    detail: str
    workers: Annotated[int, "Workers heard from lately."]
    unfinished_jobs: Annotated[int, "Jobs that are queued or running."]
