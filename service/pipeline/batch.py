"""Many requests as one. Each is packed as bytes, so that any worker can answer any range of them."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import orjson
from marshmallow import ValidationError

from service import VERSION
from service.limits import limits
from service.operations import batches
from service.operations.json_objects import Json, dump, schema_of
from service.operations.operation import AnyOperation
from service.operations.problems import ErrorEntry, Problem, check_limit, from_validation, invalid_member
from service.operations.registry import OPERATIONS
from service.operations.schemas.fields import nearest, shown
from service.operations.schemas.requests import Request
from service.pipeline import parsing
from service.pipeline.messages import Outcome, Part, Submission, attempt
from service.pipeline.packing import pack, unpack
from service.reliability.errors import Notice
from service.reliability.progress import Progress, no_progress
from service.tables import Reading, read_document
from service.tables.json_memory import parse_json

SAMPLE_SIZE = 24  # requests that are costed to judge a large batch
SECONDS_PER_ITEM = 2e-4  # to unpack, validate and write one, on top of its own cost
# Requests of a route that has `run_all` wait until they add up to this much estimated work, and are answered together.
TOGETHER_SECONDS = 0.7

_ENVELOPE, _ITEM = schema_of(batches.BatchEnvelope)(), schema_of(batches.BatchItem)()
_ITEM_MEMBERS = frozenset(_ITEM.fields)


# The request, and None or the problem that it is already known to have. A third entry marks a group of a table.
Item = Sequence[Any]


class Loaded(NamedTuple):
    request: Request | None  # None if it is not valid
    seconds: float
    reading: Reading | None = None


class _Waiting(NamedTuple):
    """A valid request that waits to be answered together with others of its route."""

    place: int
    item: Item
    loaded: Loaded

    @property
    def path(self) -> str:
        return str(self.item[0]["path"])


@dataclass(frozen=True)
class Batch:
    requests: list[Item]
    seconds: float
    table: Reading | None = None  # where the requests are a table's groups
    loaded: dict[int, Loaded] = field(default_factory=dict)  # by place: the requests that are validated already

    @classmethod
    def of_requests(cls, reading: Reading) -> "Batch":
        try:
            requests = _ENVELOPE.load(reading.body).requests
        except ValidationError as error:
            raise from_validation(error) from None
        items = [_item(request, _too_deep(request)) for request in requests]
        return cls._costed(items, None)

    @classmethod
    def of_groups(cls, operation: AnyOperation, table: Reading) -> "Batch":
        groups = table.groups or {}
        check_limit("batch", len(groups), "groups")
        if not groups:
            raise invalid_member("", "The table has no rows to group.")
        items: list[Item] = [
            (*_item({"id": value, "path": operation.path, "body": group.body}, group.problem), True)
            for value, group in groups.items()
        ]
        return cls._costed(items, table)

    @classmethod
    def _costed(cls, items: list[Item], table: Reading | None) -> "Batch":
        """Estimate the batch's cost from a sample. Before refusing it as too large, add up every item's own cost."""
        sample = {index: _load(items[index]) for index in range(0, len(items), math.ceil(len(items) / SAMPLE_SIZE))}
        seconds = sum(it.seconds for it in sample.values()) * len(items) / len(sample)
        if seconds > limits().work_seconds:
            seconds = 0.0
            for index, item in enumerate(items):
                seconds += (sample.get(index) or _load(item)).seconds
                check_limit("work_seconds", seconds, f"seconds of estimated work in the first {index + 1:,} requests")
        return cls(items, seconds, table, sample)

    @cached_property
    def items(self) -> list[bytes]:
        return list(map(pack, self.requests))

    def parsed(self) -> bytes:
        """Pack what `gather` needs of the table. The rows are left out, because the items hold them."""
        if self.table is None:
            return b""
        groups = {value: replace(group, body=None) for value, group in (self.table.groups or {}).items()}
        return parsing.kept(replace(self.table, groups=groups))

    def is_within(self, seconds: float) -> bool:
        """Return whether the batch takes at most `seconds`. Every item is costed, as a sample can miss heavy ones."""
        for index, item in enumerate(self.requests):
            self.loaded[index] = self.loaded.get(index) or _load(item)
            if (seconds := seconds - self.loaded[index].seconds) < 0:
                return False
        return True

    def run(self, progress: Progress = no_progress) -> bytes:
        part = _answer_all(self.requests, 0, math.inf, self.loaded)
        return gather([part.entries], part.answered, part.failures, self.table)


def table_of(submission: Submission, kept: Reading | None) -> Reading | None:
    """The table that a queued batch was grouped from, for its settings and its rows' places."""
    return None if submission.path == batches.PATH else kept or submission.reading()


def answer_items(items: Sequence[bytes], start: int, deadline: float = math.inf) -> Part:
    """Answer `items` in order until `deadline`, and always the first. `start` is its place in the batch."""
    return _answer_all(map(unpack, items), start, deadline, {})


def _answer_all(items: Iterable[Item], start: int, deadline: float, loaded: dict[int, Loaded]) -> Part:
    requests: list[Any] = []
    outcomes: dict[int, Outcome] = {}
    waiting: list[_Waiting] = []
    for index, item in enumerate(items, start):
        requests.append(item[0])
        known = loaded.pop(index, None)
        if _can_wait(item) and (known := known or _load(item)).request:
            if waiting and (waiting[0].path != item[0]["path"] or _is_full(waiting, known)):
                outcomes |= _answer_together(waiting)
                waiting = []
            waiting.append(_Waiting(index, item, known))
        else:
            outcomes[index] = attempt(partial(_answer, item, index, known))
        if time.monotonic() > deadline:
            break
    outcomes |= _answer_together(waiting)
    entries = [_entry(request, outcomes[index]) for index, request in enumerate(requests, start)]
    return Part(b",".join(entries), len(entries), sum(outcome.status != 200 for outcome in outcomes.values()))


def _can_wait(item: Item) -> bool:
    request, problem = item[:2]
    operation = OPERATIONS.get(request["path"]) if not problem and _is_plain(request) else None
    return bool(operation and operation.run_all)


def _is_full(waiting: Sequence[_Waiting], another: Loaded) -> bool:
    """Whether one more request would be too much work to answer together with those that wait."""
    return sum(it.loaded.seconds for it in waiting) + another.seconds > TOGETHER_SECONDS


def _answer_together(waiting: Sequence[_Waiting]) -> dict[int, Outcome]:
    """Answer valid requests of one route.

    After a fault, or a lack of memory, each is answered alone. So a request fails only if it would fail by itself.
    """
    if len(waiting) > 1:
        with suppress(Exception):
            answers = OPERATIONS[waiting[0].path].answer_all([it.loaded.request for it in waiting])
            pairs = zip(waiting, answers, strict=True)
            return {it.place: attempt(partial(_written, it.loaded, answer)) for it, answer in pairs}
    return {it.place: attempt(partial(_answer, it.item, it.place, it.loaded)) for it in waiting}


def _written(loaded: Loaded, answer: Json | Problem) -> bytes:
    assert loaded.reading
    if isinstance(answer, Problem):
        raise loaded.reading.locate(answer)
    return orjson.dumps(loaded.reading.annotate(answer))


def refuse_items(items: Sequence[bytes], problem: Problem) -> Part:
    outcome = Outcome.of_problem(problem)
    return Part(b",".join(_entry(unpack(item)[0], outcome) for item in items), len(items), len(items))


def gather(parts: Sequence[bytes], count: int, failures: int, table: Reading | None) -> bytes:
    entries = b"[%b]" % b",".join(_in_terms_of(table, parts) if table else parts)
    warnings = list(table.warnings) if table else []
    if failures:
        message = f"{failures:,} of {count:,} requests failed: see each one's `status` and `body`."
        warnings.append(Notice("items_failed", message))
    return orjson.dumps(
        {
            "results": orjson.Fragment(entries),
            "succeeded": count - failures,
            "failed": failures,
            "version": VERSION,
            "settings": table.settings if table else {},
            "warnings": dump(warnings),
        },
        option=orjson.OPT_SERIALIZE_NUMPY,
    )


def _item(request: Any, problem: Problem | None) -> Item:
    return ({"id": _label(request)}, problem.document()) if problem else (request, None)


def _too_deep(request: Any) -> Problem | None:
    try:
        orjson.dumps([request])
    except orjson.JSONEncodeError:  # what was read from JSON can be written again, unless it is too deep
        return Problem(413, "too_large", "The request is nested past the limit of 250 levels.")
    return None


def _answer(item: Item, index: int, loaded: Loaded | None) -> bytes:
    request, problem, *is_group = item
    if problem:
        raise Problem.of_document(problem)
    operation = _operation_for(request, index)
    reading = (loaded and loaded.reading) or _reading(request["body"], operation, any(is_group))
    try:
        result = operation.answer((loaded and loaded.request) or operation.load(reading.body)[0])
    except Problem as refusal:
        raise reading.locate(refusal) from None
    return orjson.dumps(reading.annotate(result))


def _reading(body: Any, operation: AnyOperation, is_group: bool) -> Reading:
    reading = Reading(body) if is_group else read_document(body, [], operation)
    if reading.groups is not None:
        raise invalid_member("/group_by", "This request would give a batch, and a batch cannot hold another batch.")
    return reading


def _operation_for(request: Any, index: int) -> AnyOperation:
    if not _is_plain(request):
        try:
            _ITEM.load(request)
        except ValidationError as error:
            raise from_validation(ValidationError({"requests": {index: error.messages}})) from None
    path = request["path"]
    if path in OPERATIONS:
        return OPERATIONS[path]
    pointer = f"/requests/{index}/path"
    if path == batches.PATH:
        raise invalid_member(pointer, "A batch cannot hold another batch.")
    detail = f"There is no computation at {shown(path)}. The nearest is `{nearest(path, OPERATIONS)}`."
    raise Problem(404, "not_found", detail, [ErrorEntry(pointer=pointer, detail=detail)])


def _is_plain(request: Any) -> bool:
    """Whether an item is plainly right, which spares nearly all of them the slower schema."""
    return (
        type(request) is dict
        and request.keys() <= _ITEM_MEMBERS
        and type(request.get("path")) is str
        and type(request.get("body")) is dict
        and batches.is_label(request.get("id", ""))
    )


def _label(request: Any) -> str | int | None:
    label = request.get("id") if isinstance(request, dict) else None
    return label if batches.is_label(label) else None


def _entry(request: Any, outcome: Outcome) -> bytes:
    return b'{"id":%b,"status":%d,"body":%b}' % (orjson.dumps(_label(request)), outcome.status, outcome.body)


def _in_terms_of(table: Reading, parts: Sequence[bytes]) -> Iterator[bytes]:
    """Yield the entries, with how each group was read, and with the table's rows and columns in their errors.

    One part is parsed at a time, since that takes about ten times its size in memory.
    """
    entries = (entry for part in parts for entry in parse_json(b"[%b]" % part))
    for entry, group in zip(entries, (table.groups or {}).values(), strict=True):
        if entry["status"] == 200:
            entry["body"] = group.annotate(entry["body"])
        elif not group.problem:
            entry["body"] = group.locate(Problem.of_document(entry["body"])).document()
        yield orjson.dumps(entry, option=orjson.OPT_SERIALIZE_NUMPY)


def _load(item: Item) -> Loaded:
    try:
        operation = _operation_for(item[0], 0)
        reading = _reading(item[0]["body"], operation, any(item[2:]))
        request, seconds = operation.load(reading.body)
    except Exception:  # it fails alone, and in the same way, when it is answered
        return Loaded(None, SECONDS_PER_ITEM)
    return Loaded(request, SECONDS_PER_ITEM + seconds, reading)
