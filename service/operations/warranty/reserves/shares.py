"""A reserve of many products as shares, one for each product, that any worker can answer.

A share and its answer are JSON. An answer is found again by its share's digest. Any answer that is missing or does not
open is worked out afresh, so a job that an earlier release split still finishes.
"""

import base64
import dataclasses
import hashlib
import io
import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import orjson

from service.operations.operation import AnyOperation
from service.operations.warranty.reserves.operation import OPERATION, run, seconds
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.valuing import PreparedReserve, earlier_days, prepare
from service.reliability.errors import Refusal
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.claim_rates import BorrowedRate, Experience
from service.reliability.warranty.reserves.costs import Cost
from service.reliability.warranty.reserves.delays import Delay
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.reserve import Solution, Task, solve
from service.reliability.warranty.reserves.run_off import RunOff, Valuation
from service.reliability.warranty.reserves.timing import Timing
from service.reliability.warranty.reserves.triangle import Triangle
from service.reliability.warranty.reserves.worsening import Excess

# Gathering prepares the products a second time, so the fits must take well over that, and over the queue's own steps.
LEAST_SECONDS, LEAST_RATIO = 2.0, 3.0
_TYPES = (
    Task,
    Timing,
    Delay,
    Cost,
    Experience,
    Triangle,
    ReportingWindow,
    BorrowedRate,
    Valuation,
    Solution,
    RunOff,
    FutureAmounts,
    Excess,
)
_BY_NAME: dict[str, Any] = {kind.__name__: kind for kind in _TYPES}


def shares_of(request: WarrantyReserveRequest) -> dict[str, bytes]:
    """Return the shares by their digests. There are none if one worker is as quick, or if the request will be
    refused.
    """
    preparing, solving = seconds(request)
    if solving < max(LEAST_SECONDS, LEAST_RATIO * preparing):
        return {}
    try:
        with np.errstate(all="ignore"):
            now = prepare(request)
            shares = dict(map(_share, now.tasks))
            for _, then in earlier_days(request, now):
                shares.update(map(_share, then.tasks if isinstance(then, PreparedReserve) else ()))
    except Refusal:
        return {}
    return shares


def answer_share(share: Any) -> bytes:
    """Solve one product. The answer is null if another release queued the share in a form that does not open."""
    task = _opened_or_none(share)
    with np.errstate(all="ignore"):
        return orjson.dumps(task and _plain(solve(task)))


def operation_with(answers: Mapping[str, Any]) -> AnyOperation:
    """Return the operation that uses these answers, which are keyed by their shares' digests."""

    def solver(task: Task) -> Solution:
        return _opened_or_none(answers.get(_share(task)[0])) or solve(task)

    return dataclasses.replace(OPERATION, run=partial(run, solver=solver))


def _share(task: Task) -> tuple[str, bytes]:
    share = orjson.dumps(_plain(task))
    return hashlib.sha256(share).hexdigest(), share


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        np.save(file := io.BytesIO(), value, allow_pickle=False)
        return {"array": base64.b64encode(zlib.compress(file.getvalue(), 1)).decode()}
    if isinstance(value, _TYPES):
        names = value._fields if isinstance(value, tuple) else [field.name for field in dataclasses.fields(value)]
        return {"type": type(value).__name__, "fields": {name: _plain(getattr(value, name)) for name in names}}
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _opened_or_none(value: Any) -> Any:
    try:
        return _opened(value)
    except (KeyError, TypeError):  # a type or a member that this release does not have
        return None


def _opened(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_opened, value))
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return np.load(io.BytesIO(zlib.decompress(base64.b64decode(value["array"]))), allow_pickle=False)
    return _BY_NAME[value["type"]](**{name: _opened(inner) for name, inner in value["fields"].items()})
