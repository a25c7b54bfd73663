"""A reserve's products as items, which the queue shares among the workers as it does the requests of a batch."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import orjson

from service.operations.problems import Problem
from service.operations.warranty.reserves import shares as reserves
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.pipeline.computation import Computation
from service.pipeline.messages import Part, attempt


def items_of(work: Computation) -> list[bytes]:
    """Return an item for each share, or none if one worker should do the whole work."""
    found = reserves.shares_of(work.request) if isinstance(work.request, WarrantyReserveRequest) else {}
    return [b'[{"id":"%b"},%b]' % (digest.encode(), share) for digest, share in found.items()]


def answer_items(items: Sequence[bytes], deadline: float = math.inf) -> Part:
    """Answer the items in order until `deadline`. The first is always answered."""
    entries = []
    for item in items:
        label, share = orjson.loads(item)
        outcome = attempt(partial(reserves.answer_share, share))
        entries.append(b'{"id":"%b","status":%d,"body":%b}' % (label["id"].encode(), *outcome))
        if time.monotonic() > deadline:
            break
    return Part(b",".join(entries), len(entries), 0)


def gather(work: Computation, parts: Sequence[bytes]) -> bytes:
    """Finish the work from its answered shares.

    A share that was stopped at a limit stops the job. One that failed in any other way is tried again here.
    """
    answers = {}
    for entry in orjson.loads(b"[%b]" % b",".join(parts)):
        if entry["status"] == 200:
            answers[entry["id"]] = entry["body"]
        elif entry["status"] == 413:
            raise Problem.of_document(entry["body"])
    return replace(work, operation=reserves.operation_with(answers)).run()
