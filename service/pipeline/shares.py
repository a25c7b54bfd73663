"""One computation as shares, which the queue hands to any worker: a reserve's products, or a plant's replications.

A share is a packed task, and its answer is packed too, and is found again by the share's digest. Only the version that
packed either one can open it. An answer that is missing is worked out when the job is gathered, so a job that an
earlier release split still finishes, and never mixes the figures of two versions.
"""

import base64
import hashlib
import math
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import orjson

from service.operations.plants import operation as plants
from service.operations.plants.request import PlantRequest
from service.operations.problems import Problem
from service.operations.warranty.reserves.operation import seconds
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.valuing import PreparedReserve, earlier_days, opening_day, prepare
from service.pipeline.computation import Computation
from service.pipeline.messages import Part, attempt
from service.pipeline.packing import pack, unpack
from service.reliability.errors import Refusal
from service.reliability.plants.shares import PlantShare
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.reserves.reserve import solve
from service.tables.json_memory import parse_json

# Gathering prepares the products a second time. With two workers, sharing pays only if the fits take twice as long as
# that. They must also take well over the queue's own steps.
LEAST_SECONDS, LEAST_RATIO = 2.0, 2.0


class Sharing(NamedTuple):
    """How a route's work is shared. Its `run` takes a `solver`, which it calls as it would call `solve`."""

    request: type
    task: type
    tasks: Callable[[Any], Iterator[Any]]  # those of a request; none if one worker is as quick
    solve: Callable[..., Any]


def _reserve_tasks(request: WarrantyReserveRequest) -> Iterator[Task]:
    preparing, solving = seconds(request)
    if solving < max(LEAST_SECONDS, LEAST_RATIO * preparing):
        return
    now = prepare(request)
    for prepared in (now, *opening_day(request, now)):
        yield from prepared.tasks
    for _, then in earlier_days(request, now):
        yield from then.tasks if isinstance(then, PreparedReserve) else ()


def _plant_tasks(request: PlantRequest) -> Iterator[PlantShare]:
    if len(tasks := plants.shares(request)) > 1:
        yield from tasks


SHARINGS = (
    Sharing(WarrantyReserveRequest, Task, _reserve_tasks, solve),
    Sharing(PlantRequest, PlantShare, _plant_tasks, plants.solve),
)


def items_of(work: Computation) -> list[bytes]:
    """Return an item for each share. There are none if one worker is as quick, or if the request will be refused."""
    # The type must match exactly, because the requests of other routes extend a reserve's.
    if not (sharing := next((it for it in SHARINGS if type(work.request) is it.request), None)):
        return []
    try:
        with np.errstate(all="ignore"):
            return list(dict.fromkeys(map(_item, sharing.tasks(work.request))))
    except Refusal:
        return []


def answer_items(items: Sequence[bytes], deadline: float = math.inf) -> Part:
    """Answer the items in order until `deadline`. The first is always answered."""
    entries = []
    for item in items:
        label, share = parse_json(item)
        entries.append(b'{"id":"%b","status":%d,"body":%b}' % (label["id"].encode(), *attempt(partial(_answer, share))))
        if time.monotonic() > deadline:
            break
    return Part(b",".join(entries), len(entries), 0)


def gather(work: Computation, parts: Sequence[bytes]) -> bytes:
    """Finish the work from its answered shares.

    A share that was stopped at a limit stops the job. One that failed in any other way is tried again here.
    """
    answers = {}
    for entry in parse_json(b"[%b]" % b",".join(parts)):
        if entry["status"] == 200:
            answers[entry["id"]] = entry["body"]
        elif entry["status"] == 413:
            raise Problem.of_document(entry["body"])

    def solver(task: object, *arguments: Any) -> Any:
        return _opened(answers.get(_digest(pack(task)))) or _solve(task, *arguments)

    run: Callable[..., Any] = work.operation.run
    return replace(work, operation=replace(work.operation, run=partial(run, solver=solver))).run()


def _solve(task: object, *arguments: Any) -> Any:
    return next(it for it in SHARINGS if type(task) is it.task).solve(task, *arguments)


def _item(task: object) -> bytes:
    packed = pack(task)
    return orjson.dumps([{"id": _digest(packed)}, _as_text(packed)])


def _answer(share: object) -> bytes:
    """The answer is null for a share that another version queued."""
    task = _opened(share)
    with np.errstate(all="ignore"):
        return orjson.dumps(task and _as_text(pack(_solve(task))))


def _digest(packed: bytes) -> str:
    return hashlib.sha256(packed).hexdigest()


def _as_text(packed: bytes) -> str:
    return base64.b64encode(zlib.compress(packed, 1)).decode()


def _opened(text: object) -> Any:
    """Return the task or the solution, or None if this version did not pack it."""
    try:
        return unpack(zlib.decompress(base64.b64decode(text))) if isinstance(text, str) else None
    except TypeError:
        return None
