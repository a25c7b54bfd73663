"""Repairable systems in a request, each with its events and the ages between which it was watched."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from marshmallow import ValidationError, fields

from service.operations.problems import check_limit
from service.operations.schemas.row_spec import AGE, COUNT, LIST, SHORT_LABEL, Rows, RowSpec, nested_path
from service.reliability.data.ties import tied
from service.reliability.errors import Notice
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.trend import rounding_shift
from service.reliability.types import Array, Indices

MOST_COUNT = 10**12
MOST_GROUPS = 1_000
# In standard errors of the trend. It takes a 5% test's false alarms to 8%.
NOTABLE_SHIFT = 0.5


_NUMBER_OR_NULL = ["number", "null"]
_TIME = AGE._replace(schema={"type": "number", "exclusiveMinimum": 0}).described("The system's age at the event.")
_EVENT = RowSpec(
    {
        "time": _TIME,
        "count": COUNT._replace(fill=None).described("The number of events at this age."),
        "cost": AGE.described("The total cost of the events in this row, whatever its `count`.", type=_NUMBER_OR_NULL),
    },
    required=("time",),
    shorthand=("time",),
)
_ID = SHORT_LABEL._replace(schema={"type": ["string", "number", "null"]}, types={str, int, float})
_EVENTS = LIST._replace(fill=[])
_END = AGE._replace(schema={"type": _NUMBER_OR_NULL})
_SYSTEM = RowSpec(
    {
        "id": _ID.described("A label for the results."),
        "events": _EVENTS.described(
            "The system's events, in any order. Each is an age, or an object with further details.",
            items={"anyOf": [_TIME.schema, _EVENT.schema]},
        ),
        "start": AGE.described("The system's age when its observation began.", type=_NUMBER_OR_NULL, default=0),
        "end": _END.described("The system's age when its observation ended. By default, the age at its last event."),
        "group": SHORT_LABEL.described("The group that the system belongs to. Give it for every system, or for none."),
    }
)


@dataclass(frozen=True, eq=False)
class FleetColumns:
    """`systems` before it is checked. A table's reader may send this in place of the list. NaN is an absent value."""

    ids: list[Any]
    start: Array
    end: Array
    group: list[Any] | None
    system: Indices  # of each event, in rising order
    time: Array
    count: Array
    cost: Array | None


class Fleet(NamedTuple):
    histories: Histories
    ids: list[Any]
    groups: list[str]  # in sorted order
    group: Indices  # of each system, where there are groups
    without_cost: int  # rows of events, where others have a cost

    def cautions(self) -> list[Notice]:
        notices = []
        labels = set(self.ids)
        if len(labels) < len(self.ids) and (repeats := len(self.ids) - self.ids.count(None) - len(labels - {None})):
            message = (
                f"Some systems repeat the `id` of an earlier system: {repeats:,}. Each is counted as a separate system."
            )
            notices.append(Notice("repeated_ids", message))
        if gap := self.histories.at_risk.first_gap:
            message = (
                f"No system was observed from age {gap[0]:g} to {gap[1]:g}. The mean cumulative function leaves out "
                "any events at those ages. The fitted process allows for them."
            )
            notices.append(Notice("unwatched_ages", message))
        if rounding_shift(self.histories) > NOTABLE_SHIFT:
            message = (
                "The events' ages are coarsely rounded, but were treated as exact. If they are the ends of periods, or "
                "visits at which events were found, the trend tests and the process are biased towards a rising rate. "
                "In that case, send the middle of each period. The mean cumulative function is valid at the ends of "
                "the periods."
            )
            notices.append(Notice("coarse_ages", message))
        return notices


class FleetField(fields.Field[Fleet]):
    json_schema: dict[str, Any] = {"type": "array", "minItems": 1, "items": _SYSTEM.schema}  # noqa: RUF012

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description}, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Fleet:
        if isinstance(value, FleetColumns):
            given = {name: column for name, column in vars(value).items() if column is not None} | {"id": value.ids}
            systems = _SYSTEM.load({name: given[name] for name in _SYSTEM.members if name in given})
            events, system = {name: given[name] for name in _EVENT.members if name in given}, value.system
            return _fleet(systems, len(value.ids), _EVENT.load(events, nested_path(system, "events")), system)
        if not isinstance(value, list) or not value:
            raise ValidationError('Must be a list of one or more systems, such as {"events": [40], "end": 90}.')
        check_limit("rows", len(value), "systems", f"/{attr}")
        systems = _SYSTEM.load(value)
        lists = systems.columns.get("events", ())
        sizes = np.fromiter(map(len, lists), np.intp, len(lists))
        check_limit("rows", sizes.sum(), "events", f"/{attr}")
        system = np.arange(sizes.size).repeat(sizes)
        rows = _EVENT.load(list(chain.from_iterable(lists)), nested_path(system, "events"))
        return _fleet(systems, len(value), rows, system)


def _fleet(systems: Rows, size: int, events: Rows, system: Indices) -> Fleet:
    """Checks what no single column shows. `system` has each event's place among the `size` systems."""
    start, end = np.nan_to_num(systems.columns.get("start", np.zeros(size))), systems.columns.get("end")
    end = np.full(size, np.nan) if end is None else end
    time, cost = events.columns["time"], events.columns.get("cost")
    count = np.nan_to_num(events.columns.get("count", np.ones(time.size)), nan=1)
    cost = None if cost is None or np.isnan(cost).all() else cost
    if count.sum() > MOST_COUNT:
        raise ValidationError(f"The counts add up to more than {MOST_COUNT:,}.")
    systems.refuse(end <= start, "end", "Must be after the system's `start`, which is 0 by default.")
    without_end = np.isnan(end) & (np.bincount(system, count, size) == 0)
    systems.refuse(without_end, "end", "Missing. A system with no events needs the age at which its observation ended.")
    start, end, time = _with_ties_restored(start, end, time, system)
    histories = Histories.of(start, end, system, time, count, None if cost is None else np.nan_to_num(cost))
    if (outside := (time <= start[system]) | (time > histories.end[system])).any():
        row = int(outside.argmax())
        watch = f"after {start[system[row]]:.15g}, and up to {histories.end[system[row]]:.15g}"
        raise events.error(row, f"The age {time[row]:.15g} is outside the system's observation period: {watch}.")
    without_cost = 0 if cost is None else int((np.isnan(cost) & (count > 0)).sum())
    return Fleet(histories, systems.columns.get("id", [None] * size), *_groups(systems), without_cost)


def _with_ties_restored(start: Array, end: Array, time: Array, system: Indices) -> tuple[Array, ...]:
    """Ages that differ by rounding become one, unless watches are so short for their age that it would tell."""
    if (columns := tied(start, end, time)) is None:
        return start, end, time
    moved = time - columns[2] > 1e-6 * (time - start[system])
    return (start, end, time) if moved.any() or (columns[1] <= columns[0]).any() else columns


def _groups(systems: Rows) -> tuple[list[str], Indices]:
    labels = systems.columns.get("group") or [None]
    if (distinct := set(labels)) == {None}:
        return [], np.empty(0, np.intp)
    if None in distinct:
        raise systems.error(labels.index(None), "Missing. Give it for every system, or for none.", "group")
    if len(names := sorted(set(map(str, distinct)))) > MOST_GROUPS:
        raise systems.error(0, f"{len(names):,} groups is past the limit of {MOST_GROUPS:,}.", "group")
    codes = {label: names.index(str(label)) for label in distinct}
    return names, np.fromiter(map(codes.__getitem__, labels), np.intp, len(labels))
