"""A job as Redis holds it, and as a caller sees it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any

import orjson
from marshmallow.fields import Float

from service.operations import batches
from service.operations.json_objects import JsonObject
from service.operations.problems import Problem
from service.pipeline.messages import Submission

# Raise it when a stored field or key changes its meaning, and go on reading the older formats.
FORMAT_VERSION = 2
STATUSES = ("queued", "running", "succeeded", "failed", "cancelled")
# The record has a field for each unfinished task: this, then the task's id. Its value is the holder, if any.
TASK = "task:"
# A long job's `most_running` is its owner's limit on workers: a number, or this.
ALL_BUT_ONE = -1
_MOMENT = {"format": "date-time"}
_PROGRESS = Float(
    required=True,
    metadata={"description": "The share of the job's work that is done, from 0 to 1.", "minimum": 0, "maximum": 1},
)


class CallbackDelivery(JsonObject):
    status: Annotated[
        str,
        "The state of the delivery. It is `waiting` until the job ends. It is then `pending` until it is `delivered`, "
        "or has `failed` for good.",
        {"enum": ["waiting", "pending", "delivered", "failed"]},
    ]
    attempts: Annotated[int, "The number of attempts at delivery that have begun."]
    last_attempt_at: Annotated[str | None, "When the last attempt began.", _MOMENT]
    next_attempt_at: Annotated[str | None, "When the next attempt is due.", _MOMENT]
    http_status: Annotated[
        int | None, "The HTTP status with which the receiver answered the last finished attempt, if it answered."
    ]
    detail: Annotated[str | None, "The outcome of the last finished attempt, in words."]


class ListedJob(JsonObject):
    id: str
    path: Annotated[str, "The route that the work was posted to."]
    status: Annotated[
        str, "The state of the job. The last three of the listed states are final.", {"enum": list(STATUSES)}
    ]
    progress: Annotated[float, _PROGRESS]
    created_at: Annotated[str, "When the job was accepted.", _MOMENT]
    started_at: Annotated[str | None, "When a worker first took the job.", _MOMENT]
    finished_at: Annotated[str | None, "When the job ended.", _MOMENT]
    expires_at: Annotated[str | None, "When the job and its result will be deleted.", _MOMENT]
    callback: Annotated[
        CallbackDelivery | None, "The state of the callback's delivery, if the request had a `callback_url`."
    ] = None


@dataclass(frozen=True)
class Job:
    id: str
    fields: Mapping[str, str]
    result_size: int = 0
    result_start: bytes = b""  # all of it, unless it is large

    @classmethod
    def decode(cls, job_id: str, stored: Mapping[bytes, bytes], *result: Any) -> "Job":
        return cls(job_id, {name.decode(): value.decode() for name, value in stored.items()}, *result)

    @classmethod
    def just_accepted(cls, job_id: str, path: str) -> "Job":
        return cls(job_id, {"path": path, "status": "queued", "created_at": str(time.time())})

    @property
    def status(self) -> str:
        return self.fields["status"]

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def path(self) -> str:
        return self.fields["path"]

    @property
    def owner(self) -> str:
        return self.fields["owner"]

    @property
    def has_result(self) -> bool:
        return "http_status" in self.fields

    @property
    def is_split(self) -> bool:
        return self.number("items") > 0

    @property
    def is_batch(self) -> bool:
        """Other work may be split too, and is then gathered into the one result that its route gives."""
        if self.is_split:
            return "one_result" not in self.fields
        return self.path == batches.PATH or "group_by" in orjson.loads(self.fields["query"])

    @property
    def tasks(self) -> dict[str, str]:
        """Each unfinished task's holder, or "" while it waits."""
        return {name.removeprefix(TASK): holder for name, holder in self.fields.items() if name.startswith(TASK)}

    def number(self, name: str) -> float:
        return float(self.fields.get(name, 0))

    def check_format(self) -> None:
        if self.number("format_version") > FORMAT_VERSION:
            raise Problem(
                409, "conflict", "This job was stored by a later release of Fieldlife, so this release cannot read it."
            )

    def submission(self, body: bytes) -> Submission:
        return Submission(self.path, body, self.fields["content_type"] or None, orjson.loads(self.fields["query"]))

    def result_status(self) -> int:
        """The HTTP status that the inline call would have had."""
        if not self.has_result:
            state = "was cancelled, and has no result" if self.ended else f"is still {self.status}"
            raise Problem(409, "conflict", f"The job {state}.")
        return int(self.fields["http_status"])

    def listed(self) -> ListedJob:
        return ListedJob(
            id=self.id,
            path=self.path,
            status=self.status,
            progress=self._progress(),
            created_at=self._time("created_at") or "",
            started_at=self._time("started_at"),
            finished_at=self._time("finished_at"),
            expires_at=self._time("finished_at", later=self.number("ttl")),
            callback=self._callback() if "callback" in self.fields else None,
        )

    def _callback(self) -> CallbackDelivery:
        return CallbackDelivery(
            status=self.fields["callback"],
            attempts=int(self.number("callback_attempts")),
            last_attempt_at=self._time("callback_tried_at"),
            next_attempt_at=self._time("callback_due_at"),
            http_status=int(self.fields.get("callback_http_status") or 0) or None,
            detail=self.fields.get("callback_detail"),
        )

    def _progress(self) -> float:
        if self.status == "succeeded":
            return 1.0
        done = self.number("progress")
        if self.is_split:
            start, end = self.number("round_start"), float(self.fields.get("round_end", 1))
            done = max(done, start + (end - start) * self.number("done") / self.number("items"))
        return round(min(done, 0.99), 4)

    def _time(self, name: str, later: float = 0) -> str | None:
        if name not in self.fields:
            return None
        moment = datetime.fromtimestamp(self.number(name) + later, UTC)
        return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
