"""The request of /v1/growth."""

from typing import Any

import numpy as np
from marshmallow import ValidationError, post_load
from marshmallow.fields import Nested

from service.operations.legacy import Request, results
from service.operations.problems import check_limit
from service.operations.repairable.fleet_field import MOST_COUNT, FleetField
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.row_spec import NUMBERS
from service.reliability.errors import InvalidInput
from service.reliability.repairable.growth import GroupedTest, TimedTest
from service.reliability.repairable.histories import Histories

# Crow's bounds sum over the likely counts. Long before this they equal Fisher's.
MOST_FOR_CROW = 10**7


class FailureTimes(fields.Items):
    """A long list of good times goes to numpy whole; any other is read item by item, to name what is wrong."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **options: Any) -> Any:
        if isinstance(value, list) and value:
            check_limit(self.limit, len(value), f"entries in `{attr}`", f"/{attr}")
            if set(map(type, value)) <= NUMBERS and min(value) >= LEAST_AGE and max(value) <= GREATEST_AGE:
                return np.array(value, float)
            for index, item in enumerate(value):
                if type(item) not in NUMBERS or not LEAST_AGE <= item <= GREATEST_AGE:
                    try:
                        self.inner.deserialize(item)
                    except ValidationError as error:
                        raise ValidationError({index: error.messages}) from None
        return np.array(super()._deserialize(value, attr, data, **options), float)


class GrowthInterval(fields.Strict):
    start = fields.not_negative("0 for the first interval, and then the end of the one before.", required=True)
    end = fields.positive(required=True)
    count = fields.Whole("Failures in (start, end].", most=MOST_COUNT, required=True)


class GrowthRequest(fields.Strict):
    failures = FailureTimes(fields.positive(), "The cumulative test time at each failure, in order.", limit="rows")
    intervals = fields.Items(Nested(GrowthInterval), "In place of `failures`: counts by test time.", fewest=1)
    systems = FleetField("In place of `failures`: several systems that follow one curve, as for /v1/recurrences.")
    end_time = fields.positive("When the test stopped, if not at the last failure or the last interval's end.")
    bounds = fields.Choice(
        "`crow` holds on small samples, and is the default where it applies: to `failures`, and to `systems` that all "
        "run from 0 to one `end`.",
        ("crow", "fisher"),
    )
    confidence = fields.confidence()
    sides = fields.sides()
    target_mtbf = fields.positive("An instantaneous MTBF, to find the test time that reaches it.")
    times = fields.Items(fields.positive(), "Test times at which to report the fitted curve.", load_default=list)
    replications = fields.Whole(
        "Simulated tests behind the Cramér-von Mises p-value.", least=99, limit="replications", load_default=5_000
    )
    seed = fields.seed()

    @post_load
    def _as_test(self, request: Request, **_: Any) -> Request:
        if "systems" in request:
            fields.forbid(request, ["failures", "intervals", "end_time"], "With `systems`, each has its own.")
            test = request["test"] = TimedTest(request["systems"].histories)
            exact = test.is_one_process and test.failures <= MOST_FOR_CROW
            if request.setdefault("bounds", "crow" if exact else "fisher") == "crow" and not exact:
                raise ValidationError(
                    f"`crow` needs systems that all run from 0 to one `end`, and at most {MOST_FOR_CROW:,} failures. "
                    "Use `fisher`.",
                    "bounds",
                )
        elif "intervals" in request:
            fields.forbid(request, ["failures"], "Send `failures` or `intervals`, not both.")
            if request.setdefault("bounds", "fisher") != "fisher":
                raise ValidationError("`crow` needs the time of each failure. Use `fisher`.", "bounds")
            request["test"] = _grouped(request["intervals"], request.get("end_time"))
        else:
            fields.require(
                request, ["failures"], "Send the cumulative test time at each failure, or `intervals`, or `systems`."
            )
            request.setdefault("bounds", "crow")
            request["test"] = _timed(request["failures"], request.get("end_time"))
        if results.level_of(request).tail >= 1:
            raise ValidationError("Too near 0 to compute with.", "confidence")
        return request


def _timed(times: np.ndarray, end: float | None) -> TimedTest:
    if (backwards := np.diff(times) < 0).any():
        raise InvalidInput(
            "Is before the failure ahead of it. Send cumulative test times in order, not times between failures.",
            f"/failures/{backwards.argmax() + 1}",
        )
    last = float(times.max(initial=0))
    _check_end(end, last)
    # A test whose stated end is its last failure was stopped by that failure.
    ends = np.array([np.nan if end in (None, last) else end])
    return TimedTest(Histories.of(np.zeros(1), ends, np.zeros(times.size, np.intp), times, np.ones(times.size), None))


def _grouped(intervals: list[Request], end: float | None) -> GroupedTest:
    last = 0.0
    for index, interval in enumerate(intervals):
        if abs(interval["start"] - last) > 1e-12 * last:
            raise InvalidInput(
                f"Must be {last:g}: intervals run on from 0 with no gap. Give a count of 0 where nothing failed.",
                f"/intervals/{index}/start",
            )
        if interval["end"] <= max(last, interval["start"]):
            raise InvalidInput("Must be after the start.", f"/intervals/{index}/end")
        last = interval["end"]
    _check_end(end, last)
    rows = [(interval["end"], interval["count"]) for interval in intervals] + [(end, 0)] * (end not in (None, last))
    ends, counts = np.array(rows, float).T
    if counts.sum() > MOST_COUNT:
        raise InvalidInput(f"The counts add up to more than {MOST_COUNT:,}.", "/intervals")
    return GroupedTest(ends, counts)


def _check_end(end: float | None, last: float) -> None:
    if end is not None and end < last:
        raise InvalidInput(f"Must not be before the last time in the data, {last:g}.", "/end_time")
