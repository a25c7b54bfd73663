"""The rounds of a computation (`reliability/sharing.py`) as a job's items, which the queue hands to any worker.

Each share is an item. The job is split once for each round, and the round's step and a journal are stored with it. The
journal has the results that the computation is to recall when it is run again. Only the version that packed these can
open them. So a job that another version split is worked out whole, and never mixes the figures of two versions. A job
whose shares had no room in the storage has no journal, and is worked out whole too.
"""

import base64
import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import orjson

from service.operations.plants.request import PlantRequest
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.operations.schemas.requests import Request
from service.operations.warranty.reserves import operation as reserves
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.pipeline.computation import Computation
from service.pipeline.messages import Outcome, Part, Round, attempt
from service.pipeline.packing import pack_exactly, unpack_exactly
from service.reliability.errors import InvalidInput, NotEstimable, Refusal, Remedy
from service.reliability.progress import Progress, no_progress
from service.reliability.sharing import RoundStep, Workers
from service.tables import Reading
from service.tables.json_memory import parse_json

# A reserve is shared only if its products take this long. Less would not make up for the queue's own steps.
LEAST_SECONDS = 2.0

T = TypeVar("T")


class Sharing(NamedTuple):
    """How the queue treats a route whose `run` takes `workers`."""

    pays: Callable[[Any], bool] = lambda _: True  # whether it is worth sharing this request
    without_rows: Callable[[Any], Request | None] = lambda _: None  # a request that serves after the first round


# The type must match exactly, because the requests of other routes extend a reserve's.
SHARINGS: dict[type, Sharing] = {
    WarrantyReserveRequest: Sharing(lambda it: reserves.seconds_to_share(it) >= LEAST_SECONDS, reserves.without_rows),
    PlantRequest: Sharing(),
}


class AnsweredRound(NamedTuple):
    """What the queue holds once every range of a round has been answered."""

    journal: bytes
    parts: Sequence[bytes]
    item: Callable[[int], bytes]  # fetches a share that has to be answered again


class _Journal(NamedTuple):
    entries: list[Any]  # packed results, or None for work that has begun and not ended
    work: tuple[str, Request, Reading] | None  # the path, and the request and its reading without their rows


def start(work: Computation, progress: Progress = no_progress) -> bytes | Round:
    """Return the work's first round, or its result if one worker is as quick."""
    sharing = SHARINGS.get(type(work.request))
    if not (sharing and sharing.pays(work.request)):
        return work.run(progress)
    request = sharing.without_rows(work.request)
    kept = (work.operation.path, request, work.reading.without_rows()) if request else None
    return _QueuedWorkers(_Journal([], kept), None, progress).run(work)


def resume(
    answered: AnsweredRound, fetch: Callable[[], Computation], progress: Progress = no_progress
) -> bytes | Round:
    """Go on from a round that has been answered, to the next round or to the result. `fetch` gives the job's work."""
    if (journal := _opened(answered.journal)) is None:
        for entry in _entries(answered.parts):
            _stop_at_limit(entry)
        return fetch().run(progress)
    workers = _QueuedWorkers(journal, answered, no_progress)
    if not journal.work:
        return workers.run(fetch())
    path, request, reading = journal.work
    return workers.run(Computation(OPERATIONS[path], request, 0.0, reading))


def answer_items(items: Sequence[bytes], step: bytes, deadline: float = math.inf) -> Part:
    """Answer the items in order until `deadline`, and always the first. Another version's are answered with null."""
    entries, changed, opened = [], {}, _opened(step)

    def answer(place: int) -> bytes:
        item, text = _apply(opened, items[place])
        if item:
            changed[place] = item
        return orjson.dumps(text)

    for place in range(len(items)):
        outcome = attempt(partial(answer, place)) if isinstance(opened, RoundStep) else Outcome(200, b"null")
        entries.append(b'{"status":%d,"body":%b,"id":null}' % outcome)
        if time.monotonic() > deadline:
            break
    return Part(b",".join(entries), len(entries), 0, changed)


class _RoundBegun(BaseException):
    """Ends the computation until the round has been answered. Not an Exception, so that no computation catches it."""


class _Refused(NamedTuple):
    """A share's refusal, which is raised again where the answers are combined."""

    message: str
    remedies: tuple[Remedy, ...]
    pointer: str | None  # of invalid input

    @classmethod
    def of(cls, refusal: Refusal) -> "_Refused":
        return cls(str(refusal), refusal.remedies, refusal.pointer if isinstance(refusal, InvalidInput) else None)

    def refusal(self) -> Refusal:
        if self.pointer is None:
            return NotEstimable(self.message, self.remedies)
        return InvalidInput(self.message, self.pointer, self.remedies)


class _QueuedWorkers(Workers):
    """Runs a computation as far as its next round.

    The journal has an entry for each `once` and `round`, in the order in which they begin. An entry is None until its
    work ends. It is then that work's result, and the entries of the calls within that work are dropped.
    """

    def __init__(self, journal: _Journal, answered: AnsweredRound | None, progress: Progress) -> None:
        super().__init__()
        self._journal, self._work = journal
        self._place, self._answered = 0, answered
        self._is_split, self._is_alone = answered is not None, False
        self._changed: dict[int, bytes] = {}  # the items that were answered here
        self._progress, self._done = progress, 0.0

    def run(self, work: Computation) -> bytes | Round:
        run: Callable[..., Any] = work.operation.run
        try:
            return replace(work, operation=replace(work.operation, run=partial(run, workers=self))).run(self._report)
        except _RoundBegun as begun:
            step, progress = begun.args
        stored = pack_exactly(_Journal([it() if callable(it) else it for it in self._journal], self._work))
        return Round(list(map(_item, self.shares)), self._changed, pack_exactly(step), stored, progress)

    def deal(self, shares: Sequence[Any]) -> None:
        super().deal(shares)
        self._is_alone |= len(shares) == 1 and not self._is_split

    def round(self, step: RoundStep[Any, Any], combine: Callable[[Iterator[Any]], T], progress: Progress) -> T:
        if self._is_alone:
            return super().round(step, combine, progress)

        def combined() -> T:
            if (answered := self._answered) is None:
                raise _RoundBegun(step, (self._share_of_job(progress, 0.0), self._share_of_job(progress, 1.0)))
            self._answered = None
            return combine(self._answers(step, answered))

        if self._answered:
            self.shares = []  # They were dealt in an earlier run, and the queue has them.
        return self.once(combined)

    def once(self, work: Callable[[], T]) -> T:
        place, self._place = self._place, self._place + 1
        if place == len(self._journal):
            self._journal.append(None)
        elif self._journal[place] is not None:
            return unpack_exactly(self._journal[place])
        result = work()
        # It is packed only if another round follows.
        self._journal[place:], self._place = [partial(pack_exactly, result)], place + 1
        return result

    def _answers(self, step: RoundStep[Any, Any], answered: AnsweredRound) -> Iterator[Any]:
        """A share that was stopped at a limit stops the job. One that failed in any other way is tried again here."""
        for place, entry in enumerate(_entries(answered.parts)):
            _stop_at_limit(entry)
            if not isinstance(text := entry["body"], str):
                item, text = _apply(step, answered.item(place))
                self._changed |= {place: item} if item else {}
            if isinstance(answer := unpack_exactly(base64.b64decode(text)), _Refused):
                raise answer.refusal()
            yield answer

    def _report(self, done: float) -> None:
        self._done = done
        if self._is_alone:
            self._progress(done)

    def _share_of_job(self, progress: Progress, done: float) -> float:
        """How much of the whole job is done when this much of a round is."""
        progress(done)
        return self._done


def _apply(step: RoundStep[Any, Any], item: bytes) -> tuple[bytes | None, str]:
    """Return the item that takes this one's place, if the step changes its share, and the packed answer."""
    share = unpack_exactly(base64.b64decode(parse_json(item)[1]["share"]))
    try:
        with np.errstate(all="ignore"):
            left, answer = step.apply(share, no_progress)
    except Refusal as refusal:
        left, answer = share, _Refused.of(refusal)
    return None if left is share else _item(left), _as_text(answer)


def _item(share: object) -> bytes:
    """An item starts as a batch's does, so that the queue can refuse either in the same way."""
    return orjson.dumps([{"id": ""}, {"share": _as_text(share)}])


def _as_text(value: object) -> str:
    return base64.b64encode(pack_exactly(value)).decode()


def _opened(packed: bytes) -> Any:
    """Return the value, or None if this version did not pack it."""
    with contextlib.suppress(TypeError):
        return unpack_exactly(packed)
    return None


def _entries(parts: Sequence[bytes]) -> Iterator[dict[str, Any]]:
    return (entry for part in parts for entry in parse_json(b"[%b]" % part))


def _stop_at_limit(entry: dict[str, Any]) -> None:
    if entry["status"] == 413:
        raise Problem.of_document(entry["body"])
