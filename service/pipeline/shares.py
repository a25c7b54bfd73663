"""A reserve of many products as shares, one for each product, which the queue hands to any worker.

A share is a packed `Task`, and its answer is a packed `Solution` that is found again by the share's digest. Only the
version that packed either one can open it. An answer that is missing is worked out when the job is gathered, so a job
that an earlier release split still finishes, and never mixes the figures of two versions.
"""

import base64
import hashlib
import math
import time
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import orjson

from service.operations.problems import Problem
from service.operations.warranty.reserves.operation import run, seconds
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.valuing import PreparedReserve, earlier_days, opening_day, prepare
from service.pipeline.computation import Computation
from service.pipeline.messages import Part, attempt
from service.pipeline.packing import pack, unpack
from service.reliability.errors import Refusal
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.reserves.reserve import Solution, solve
from service.tables.json_memory import parse_json

# Gathering prepares the products a second time. With two workers, sharing pays only if the fits take twice as long as
# that. They must also take well over the queue's own steps.
LEAST_SECONDS, LEAST_RATIO = 2.0, 2.0


def items_of(work: Computation) -> list[bytes]:
    """Return an item for each share. There are none if one worker is as quick, or if the request will be refused."""
    # The requests of other routes may extend a reserve's.
    if type(request := work.request) is not WarrantyReserveRequest:
        return []
    preparing, solving = seconds(request)
    if solving < max(LEAST_SECONDS, LEAST_RATIO * preparing):
        return []
    try:
        with np.errstate(all="ignore"):
            now = prepare(request)
            items = [_item(task) for prepared in (now, *opening_day(request, now)) for task in prepared.tasks]
            for _, then in earlier_days(request, now):
                items += map(_item, then.tasks if isinstance(then, PreparedReserve) else ())
    except Refusal:
        return []
    return list(dict.fromkeys(items))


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

    def solver(task: Task) -> Solution:
        return _opened(answers.get(_digest(pack(task)))) or solve(task)

    return replace(work, operation=replace(work.operation, run=partial(run, solver=solver))).run()


def _item(task: Task) -> bytes:
    packed = pack(task)
    return orjson.dumps([{"id": _digest(packed)}, _as_text(packed)])


def _answer(share: object) -> bytes:
    """The answer is null for a share that another version queued."""
    task = _opened(share)
    with np.errstate(all="ignore"):
        return orjson.dumps(task and _as_text(pack(solve(task))))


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
