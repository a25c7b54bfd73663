"""The request of /v1/growth."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.problems import check_limit
from service.operations.repairable.fleet_field import MOST_COUNT, Fleet, FleetField
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.requests import BoundedRequest, RequestObject, member, nested, optional
from service.operations.schemas.row_spec import NUMBERS
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.remedies import USE_FISHER
from service.reliability.repairable.growth import GroupedTest, GrowthTest, TimedTest
from service.reliability.repairable.histories import Histories
from service.reliability.types import Array

# The work of Crow's bounds grows with the failures. With this many, they equal Fisher's.
MOST_FOR_CROW = 10**7


class FailureTimes(fields.Items[float]):
    """A valid list goes to numpy at once. Any other is read item by item, so that the error names the item."""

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


class GrowthInterval(RequestObject):
    start: float = member(
        fields.not_negative(
            "The test time at which the interval starts. It is 0 for the first interval, and then the end of the one "
            "before."
        )
    )
    end: float = member(fields.positive())
    count: int = member(
        fields.Whole("The number of failures after `start`, up to and including `end`.", most=MOST_COUNT)
    )


class GrowthRequest(BoundedRequest):
    failures: Array | list[float] | None = optional(
        FailureTimes(fields.positive(), "The cumulative test time at each failure, in order.", limit="rows"),
        echoed=False,
    )
    intervals: list[GrowthInterval] | None = optional(
        fields.Items(
            nested(GrowthInterval),
            "The number of failures in each interval of test time, in place of `failures`.",
            fewest=1,
        ),
        echoed=False,
    )
    systems: Fleet | None = optional(
        FleetField("In place of `failures`: several systems that follow one curve, as for /v1/recurrences."),
        echoed=False,
    )
    end_time: float | None = optional(
        fields.positive("When the test stopped, if not at the last failure or the last interval's end.")
    )
    bounds: str | None = optional(
        fields.Choice(
            "The method for the confidence bounds. `crow` is accurate for small samples, and is the default where it "
            "applies. It applies to `failures`, and to `systems` that all run from 0 to the same `end`.",
            ("crow", "fisher"),
        )
    )
    target_mtbf: float | None = optional(
        fields.positive(
            "The instantaneous MTBF that you want. The result gives the test time that is needed to reach it."
        )
    )
    times: list[float] = member(
        fields.Items(fields.positive(), "Test times at which to report the fitted curve.", load_default=list)
    )
    replications: int = member(
        fields.Whole(
            "The number of tests to simulate for the p-value of the Cramér-von Mises test of fit.",
            least=99,
            limit="replications",
            load_default=5_000,
        )
    )
    seed: int = member(fields.seed())

    @cached_property
    def test(self) -> GrowthTest:
        if self.systems:
            return TimedTest(self.systems.histories)
        if self.intervals:
            return _grouped(self.intervals, self.end_time)
        return _timed(np.asarray(self.failures), self.end_time)

    @property
    def allows_crow(self) -> bool:
        test = self.test
        return isinstance(test, TimedTest) and (
            not self.systems or (test.is_one_process and test.failures <= MOST_FOR_CROW)
        )

    @property
    def bounds_method(self) -> str:
        return self.bounds or ("crow" if self.allows_crow else "fisher")

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"bounds": self.bounds_method}

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.systems:
            fields.forbid(
                body,
                ["failures", "intervals", "end_time"],
                "This does not apply with `systems`, where each system has its own events and its own end.",
            )
        elif self.intervals:
            fields.forbid(body, ["failures"], "Send `failures` or `intervals`, not both.")
        else:
            why = "Send the cumulative test time at each failure, or `intervals`, or `systems`."
            fields.require(body, ["failures"], why)
        # This also builds the test, which checks the times.
        if not self.allows_crow and self.bounds == "crow":
            systems = f"systems that all run from 0 to one `end`, and at most {MOST_FOR_CROW:,} failures"
            message = f"`crow` needs {systems if self.systems else 'the time of each failure'}. Use `fisher`."
            raise InvalidInput(message, "/bounds", [USE_FISHER])
        if self.level.tail >= 1:
            raise ValidationError("Too near 0 to compute with.", "confidence")
        return self


def _timed(times: Array, end: float | None) -> TimedTest:
    if (backwards := np.diff(times) < 0).any():
        raise InvalidInput(
            "This time is earlier than the previous failure's. Send cumulative test times in order, not times between "
            "failures.",
            f"/failures/{backwards.argmax() + 1}",
        )
    last = float(times.max(initial=0))
    _check_end(end, last)
    # A test whose stated end is its last failure was stopped by that failure.
    ends = np.array([np.nan if end in (None, last) else end])
    return TimedTest(Histories.of(np.zeros(1), ends, np.zeros(times.size, np.intp), times, np.ones(times.size), None))


def _grouped(intervals: list[GrowthInterval], end: float | None) -> GroupedTest:
    last = 0.0
    for index, interval in enumerate(intervals):
        if abs(interval.start - last) > 1e-12 * last:
            raise InvalidInput(
                f"Must be {last:g}, because the intervals must start at 0 and leave no gap. Give a count of 0 where "
                "nothing failed.",
                f"/intervals/{index}/start",
            )
        if interval.end <= max(last, interval.start):
            raise InvalidInput("Must be after the start.", f"/intervals/{index}/end")
        last = interval.end
    _check_end(end, last)
    rows = [(interval.end, interval.count) for interval in intervals] + [(end, 0)] * (end not in (None, last))
    ends, counts = np.array(rows, float).T
    if counts.sum() > MOST_COUNT:
        raise InvalidInput(f"The counts add up to more than {MOST_COUNT:,}.", "/intervals")
    return GroupedTest(ends, counts)


def _check_end(end: float | None, last: float) -> None:
    if end is not None and end < last:
        remedy = Remedy("Give the time at which the test stopped", ask="end_time")
        raise InvalidInput(f"Must not be before the last time in the data, {last:g}.", "/end_time", [remedy])
