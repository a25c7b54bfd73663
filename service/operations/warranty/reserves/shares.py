"""A reserve of many products as shares, one for each product, that any worker can answer.

A share and its answer are JSON. An answer is found again by its share's digest, and whatever is missing or does not
open is worked out afresh, so a job outlives a change in their form.
"""

import base64
import contextlib
import dataclasses
import hashlib
import io
import zlib
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import orjson

from service.operations.legacy import Operation, Request
from service.operations.warranty.reserves.backtests import earlier_days
from service.operations.warranty.reserves.operation import OPERATION, run, seconds
from service.operations.warranty.reserves.valuing import Prepared, prepare
from service.reliability.errors import InvalidInput, NotEstimable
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


def shares_of(request: Request) -> dict[str, bytes]:
    """By digest. There are none where one worker would be as quick, or where the request is to be refused."""
    preparing, solving = seconds(request)
    if solving < max(LEAST_SECONDS, LEAST_RATIO * preparing):
        return {}
    try:
        with np.errstate(all="ignore"):
            now = prepare(request)
            shares = dict(map(_share, now.tasks))
            for _, then in earlier_days(request, now.last_known_day):
                shares.update(map(_share, then.tasks if isinstance(then, Prepared) else ()))
    except (InvalidInput, NotEstimable):
        return {}
    return shares


def answer_share(share: Any) -> bytes:
    with np.errstate(all="ignore"):
        return orjson.dumps(_plain(solve(_opened(share))))


def operation_with(answers: Mapping[str, Any]) -> Operation:
    """The operation, using these answers by their shares' digests."""

    def solver(task: Task) -> Solution:
        with contextlib.suppress(KeyError, TypeError):
            return _opened(answers[_share(task)[0]])
        return solve(task)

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


def _opened(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_opened, value))
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return np.load(io.BytesIO(zlib.decompress(base64.b64decode(value["array"]))), allow_pickle=False)
    return _BY_NAME[value["type"]](**{name: _opened(inner) for name, inner in value["fields"].items()})
