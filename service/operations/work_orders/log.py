"""From the rows of a request to the events and watches that the mathematics takes. Every row is accounted for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.operations.schemas.fields import shown
from service.operations.warranty.reserves.codes import named_alike, trimmed
from service.operations.warranty.reserves.columns import Columns
from service.operations.warranty.reserves.reconciliation import TrackedRows
from service.operations.work_orders.register import AssetList, list_assets
from service.operations.work_orders.work_types import Work, WorkTypes
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.types import Array, Indices, Mask
from service.reliability.work_orders.events import NO_COMPONENT, ComponentEvents, Watches
from service.reliability.work_orders.lives import ComponentLives
from service.vocabulary import BLANK

MOST_TYPES_NAMED = 8
_GIVE_PERIOD = (Remedy("Give the first day of the log", ask="start"), Remedy("Give its last day", ask="as_of"))


@dataclass(frozen=True, eq=False)
class TypedRows:
    """The distinct types of the work orders that are used."""

    names: list[str]  # empty if no work order has a type
    meanings: list[Work]
    codes: Indices  # for each work order that is used

    def are(self, work: Work) -> Mask:
        return np.array([meaning == work for meaning in self.meanings or [Work.FAILURE]])[self.codes]


@dataclass(frozen=True, eq=False)
class MaintenanceLog:
    start: np.datetime64
    as_of: np.datetime64
    orders: TrackedRows
    register: TrackedRows | None
    types: TypedRows
    assets: list[str]
    registered: Mask
    watches: Watches
    components: list[str]  # in order of name
    component_of_orders: Indices  # for each work order that is used
    events: ComponentEvents
    notices: list[Notice]

    @cached_property
    def lives(self) -> ComponentLives:
        return ComponentLives(self.events, self.watches)


def read_log(
    work_orders: Columns, assets: Columns | None, start: str | None, as_of: str | None, words: WorkTypes
) -> MaintenanceLog:
    if not len(work_orders) and not (assets and start and as_of):
        raise InvalidInput(
            "Holds no work orders. A log with none needs `assets`, `start` and `as_of`.",
            "/work_orders",
            [Remedy("Send the work orders", ask="work_orders")],
        )
    orders, register = TrackedRows("work_orders", work_orders), TrackedRows("assets", assets) if assets else None
    days, listed = orders.days("date"), list_assets(orders, register)
    first, last = _period(days, start, as_of)
    _leave_out_unwatched(orders, listed, first, last)
    asset = listed.of_orders[orders.used]
    is_watched, watches = _watches(listed, asset, first, last)
    if register:
        unwatched = np.zeros(len(register.columns), bool)
        unwatched[listed.register_rows] = ~is_watched[: listed.register_rows.size]
        register.leave_out(unwatched, "not_in_service", "The asset was not in service at any time that the log covers.")
    types = _types(orders, words)
    failed = types.are(Work.FAILURE)
    renews = failed | types.are(Work.RENEWAL)
    components, component = _components(orders, renews)
    cost, downtime = (_amounts(orders, member)[renews] for member in ("cost", "downtime"))
    places, day = is_watched.cumsum() - 1, days[orders.used].view(np.int64)
    return MaintenanceLog(
        start=first,
        as_of=last,
        orders=orders,
        register=register,
        types=types,
        assets=[listed.names[place] for place in np.flatnonzero(is_watched).tolist()],
        registered=np.flatnonzero(is_watched) < listed.register_rows.size,
        watches=watches,
        components=components,
        component_of_orders=component,
        events=ComponentEvents.merging(
            component[renews], places[asset[renews]], day[renews], failed[renews], cost, downtime
        ),
        notices=listed.notices,
    )


def _period(days: np.ndarray, start: str | None, as_of: str | None) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of the log. The work orders' own dates stand in for one that is not given."""
    first, last = np.datetime64(start) if start else days.min(), np.datetime64(as_of) if as_of else days.max()
    if first >= last:
        message = f"The log would run from {first} to {last}, and so cover no time. `start` must be before `as_of`."
        raise InvalidInput(message, "/start" if start or not as_of else "/as_of", _GIVE_PERIOD)
    return first, last


def _leave_out_unwatched(orders: TrackedRows, listed: AssetList, first: np.datetime64, last: np.datetime64) -> None:
    days = orders.days("date")
    orders.leave_out(days < first, "before_start", f"It is dated before the log starts, on {first}.")
    orders.leave_out(days > last, "after_as_of", f"It is dated after the log ends, on {last}.")
    if days.size and not orders.used.any():
        message = (
            f"No work order is dated between {first} and {last}. Their dates run from {days.min()} to {days.max()}."
        )
        if not listed.register_rows.size:
            raise InvalidInput(message, "/start" if days.min() < first else "/as_of", _GIVE_PERIOD)
        orders.notices.append(Notice("gap_in_log", message, _GIVE_PERIOD))
    for outside, reason, detail in (
        (days < listed.installed[listed.of_orders], "before_installed", "It is dated before its asset was installed."),
        (days > listed.removed[listed.of_orders], "after_removed", "It is dated after its asset was removed."),
    ):
        if entry := orders.leave_out(outside, reason, detail):
            count = f"{len(entry.rows):,} of the work orders ({orders.where(entry.rows)})"
            message = f"Left out: {count}. {detail} If the register's dates are wrong, so is the time in service."
            orders.notices.append(Notice(reason, message, (Remedy("Correct the register", ask="assets"),)))


def _watches(listed: AssetList, used: Indices, first: np.datetime64, last: np.datetime64) -> tuple[Mask, Watches]:
    """Which assets were watched, and their watches. One that is not registered needs a work order that is `used`."""
    begin, end = np.fmax(listed.installed, first).view(np.int64), np.fmin(listed.removed, last).view(np.int64)
    is_known = np.arange(begin.size) < listed.register_rows.size
    is_known[used] = True
    is_watched = is_known & (begin <= end)
    if not (end - begin)[is_watched].any():
        message = f"No asset was in service for a whole day between {first} and {last}."
        raise NotEstimable(message, [Remedy("Correct the register's dates", ask="assets")])
    return is_watched, Watches(begin[is_watched], end[is_watched], (listed.installed >= first)[is_watched])


def _types(orders: TrackedRows, words: WorkTypes) -> TypedRows:
    texts = trimmed(orders.columns.members.get("type"), len(orders.columns))
    if texts.null_count == len(texts):
        return TypedRows([], [], np.zeros(orders.used.sum(), np.intp))
    names, codes = named_alike(texts.filter(orders.used).fill_null(BLANK))
    meanings = list(map(words.meaning, names))
    if unknown := [code for code, meaning in enumerate(meanings) if meaning is None]:
        counts, named = np.bincount(codes), unknown[:MOST_TYPES_NAMED]
        listing = ", ".join(f"{shown(names[code])} ({counts[code]:,} of the rows)" for code in named)
        more = f" and {len(unknown) - len(named):,} more" if unknown != named else ""
        raise InvalidInput(
            f"The meaning of these types of work is not known: {listing}{more}. List each type in one of three places. "
            "Use `failure_types` for the repair of a failure, `renewal_types` for the renewal of a component that has "
            "not failed, and `other_types` for anything else.",
            f"/work_orders/{np.flatnonzero(orders.used)[(codes == unknown[0]).argmax()]}/type",
            [words.remedy(names[code], work) for code in named for work in Work],
        )
    return TypedRows(names, list(filter(None, meanings)), codes)


def _components(orders: TrackedRows, renews: Mask) -> tuple[list[str], Indices]:
    """The components that failed or were renewed, in order of name, and each work order's place among them."""
    names, codes = named_alike(
        trimmed(orders.columns.members.get("component"), len(orders.columns)).filter(orders.used)
    )
    renewed = sorted(np.unique(codes[renews & (codes >= 0)]).tolist(), key=lambda code: names[code].casefold())
    places = np.full(len(names) + 1, NO_COMPONENT)
    places[renewed] = np.arange(len(renewed))
    return [names[code] for code in renewed], places[codes]


def _amounts(orders: TrackedRows, member: str) -> Array:
    """The costs or downtimes of the work orders that are used, with NaN where there is none."""
    return orders.columns.members.get(member, np.full(len(orders.columns), np.nan))[orders.used]
