"""One request's work as items that the queue shares out as it does a batch's. A reserve's products are such items."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import orjson

from service.operations.problems import Problem
from service.operations.warranty.reserves import shares as reserves
from service.pipeline.computation import Computation
from service.pipeline.messages import Part, attempt


def items_of(work: Computation) -> list[bytes]:
    """Empty for work that one worker does whole."""
    found = reserves.shares_of(work.request) if work.operation.path == reserves.OPERATION.path else {}
    return [b'[{"id":"%b"},%b]' % (digest.encode(), share) for digest, share in found.items()]


def answer_items(items: Sequence[bytes], deadline: float = math.inf) -> Part:
    """In order until `deadline`, and always the first."""
    entries = []
    for item in items:
        label, share = orjson.loads(item)
        outcome = attempt(partial(reserves.answer_share, share))
        entries.append(b'{"id":"%b","status":%d,"body":%b}' % (label["id"].encode(), *outcome))
        if time.monotonic() > deadline:
            break
    return Part(b",".join(entries), len(entries), 0)


def gather(work: Computation, parts: Sequence[bytes]) -> bytes:
    """A share that was stopped at a limit stops the job. One that failed otherwise is tried again here."""
    answers = {}
    for entry in orjson.loads(b"[%b]" % b",".join(parts)):
        if entry["status"] == 200:
            answers[entry["id"]] = entry["body"]
        elif entry["status"] == 413:
            raise Problem.of_document(entry["body"])
    return replace(work, operation=reserves.operation_with(answers)).run()
