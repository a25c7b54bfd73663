"""Warnings about a maintenance log as a whole."""

from collections.abc import Iterator

import numpy as np

from service.operations.schemas.fields import shown, some_of
from service.operations.work_orders.log import MaintenanceLog
from service.operations.work_orders.request import WorkOrderRequest
from service.operations.work_orders.work_types import Work
from service.reliability.errors import Notice, Remedy
from service.reliability.types import Array, Mask
from service.reliability.work_orders.events import NO_COMPONENT
from service.reliability.work_orders.failure_rates import FailureRates
from service.vocabulary import WORDS, key

_GIVE_START = Remedy("Give the first day that the log covers", ask="start")
_GIVE_AS_OF = Remedy("Give the last day that the log covers", ask="as_of")
_RECURRENCES = Remedy("Look for a trend in the assets' failures", path="/v1/recurrences")
# A stretch with no work order gets a warning if it is this long and this unlikely.
LEAST_GAP_DAYS, LEAST_GAP_SHARE, GAP_LEVEL = 31, 0.05, 1e-3
# Assets get a warning if their counts vary this many times more than chance explains, at this level.
LEAST_HETEROGENEITY, HETEROGENEITY_LEVEL = 1.5, 1e-3


def log_cautions(request: WorkOrderRequest, rates: FailureRates, bad_actors: Mask) -> Iterator[Notice]:
    log, failed = request.log, request.log.events.failed
    yield from _of_types(request, rates.total)
    yield from _of_register(log)
    yield from _of_period(request)
    yield from _of_gap(log)
    yield from (*log.notices, *log.orders.notices)
    yield from _of_components(log)
    yield from _of_amounts(log, "cost", log.events.cost[failed])
    yield from _of_amounts(log, "downtime", log.events.downtime[failed])
    yield from _of_differences(rates, bad_actors)


def _of_types(request: WorkOrderRequest, failures: int) -> Iterator[Notice]:
    log, words = request.log, request.work_types
    if not log.types.names and failures:
        message = (
            "No work order has a `type`, so every row was treated as a failure. Any inspections or planned work among "
            "them make the MTBF and the lives too short."
        )
        yield Notice("all_failures_assumed", message, (Remedy("Give each work order its type", ask="work_orders"),))
    if not failures:
        remedies = (Remedy("List the types that mean a failure", ask="failure_types"),)
        yield Notice("no_failures", "No work order is a failure, so the MTBF has only a lower bound.", remedies)
    naming = np.bincount(log.types.codes[log.component_of_orders != NO_COMPONENT], minlength=len(log.types.names))
    for name, count in zip(log.types.names, naming.tolist(), strict=False):
        if count and words.meaning(name) == Work.OTHER and words.may_renew(name):
            yield Notice(
                "preventive_work_assumed",
                f"Work of the type {shown(name)} was assumed to renew nothing, although a component is named on "
                f"{count:,} of those work orders. If that work replaces the component, its estimated lives are too "
                "long. List the type in `renewal_types` if it does, or in `other_types` if it does not.",
                (words.remedy(name, Work.RENEWAL), words.remedy(name, Work.OTHER)),
            )


def _of_register(log: MaintenanceLog) -> Iterator[Notice]:
    if log.register is None:
        yield Notice(
            "no_register",
            "No asset register was sent in `assets`. Assets with no work order are therefore missing, and the MTBF may "
            "be too short. Each asset in the log was assumed to be in service for the whole log.",
            (Remedy("Send the asset register", ask="assets"),),
        )
    elif missing := [log.assets[place] for place in np.flatnonzero(~log.registered).tolist()]:
        yield Notice(
            "assets_not_in_register",
            f"The register lacks {len(missing):,} of the assets that have work orders: {some_of(missing)}. Each was "
            "added, and assumed to be in service for the whole log. If the register has them under other names, they "
            "count twice.",
            (Remedy("Add them to the register, or correct their names", ask="assets"),),
        )


def _of_period(request: WorkOrderRequest) -> Iterator[Notice]:
    log = request.log
    for member, which, day, remedy in (
        ("start", "first", log.start, _GIVE_START),
        ("as_of", "last", log.as_of, _GIVE_AS_OF),
    ):
        if getattr(request, member) is None:
            message = (
                f"No `{member}` was given, so it was set to {day}, the day of the {which} work order. If the log "
                "covers more time than that, the MTBF is too short."
            ) + " If it holds planned work that is not yet due, the MTBF is too long." * (member == "as_of")
            yield Notice(f"{member}_assumed", message, (remedy,))


def _of_gap(log: MaintenanceLog) -> Iterator[Notice]:
    """Seeks the stretch with no work order that holds the greatest share of the days watched."""
    days, watches = log.orders.days("date")[log.orders.used].view(np.int64), log.watches
    start, as_of = (int(day.astype(np.int64)) for day in (log.start, log.as_of))
    edges = np.unique(np.append(days, [start, as_of]))
    changes = [np.bincount(ends - start, minlength=as_of - start + 1) for ends in (watches.first, watches.last)]
    watched_by = np.append(0, (changes[0] - changes[1]).cumsum().cumsum())
    shares = np.diff(watched_by[edges - start]) / watches.days.sum()
    widest = int(shares.argmax())
    share, (begin, end) = shares[widest], edges[widest : widest + 2].astype("datetime64[D]")
    is_unlikely = days.size and shares.size * (1 - share) ** (edges.size - 2) < GAP_LEVEL
    if is_unlikely and share >= LEAST_GAP_SHARE and edges[widest + 1] - edges[widest] >= LEAST_GAP_DAYS:
        yield Notice(
            "gap_in_log",
            f"No work order is dated between {begin} and {end}, which is {share:.0%} of the asset-days observed. If "
            "the log does not cover that time, or a date is mistyped, the MTBF and the lives are too long.",
            (_GIVE_START, _GIVE_AS_OF),
        )


def _of_components(log: MaintenanceLog) -> Iterator[Notice]:
    unnamed = log.events.component == NO_COMPONENT
    failures, renewals = (int((unnamed & own).sum()) for own in (log.events.failed, ~log.events.failed))
    name_them = Remedy("Give each failure and renewal its component", ask="work_orders")
    if failures and not log.components:
        message = (
            "No failure names a `component`, so no life distributions were fitted. Whole assets are not fitted, "
            "because repairing one part does not make an asset new. If your repairs do make it new, give every work "
            "order the same component."
        )
        yield Notice("no_components", message, (name_them, _RECURRENCES))
    elif failures:
        message = (
            f"{failures:,} of the {log.events.failed.sum():,} failures name no component. They count as failures of "
            "their assets, but not of any component. If they were failures of the listed components, the estimated "
            "lives of those components are too long."
        )
        yield Notice("failures_without_component", message, (name_them,))
    vague = [place for place, name in enumerate(log.components) if key(name) in WORDS["unknown_component"]]
    if len(vague) < len(log.components) and (count := np.isin(log.events.component[log.events.failed], vague).sum()):
        message = (
            f"{count:,} of the failures are attributed to {some_of([log.components[place] for place in vague])}, which "
            "was fitted as if it were one component. If they were really failures of the other components, the "
            "estimated lives of those are too long."
        )
        yield Notice("component_unknown", message, (name_them,))
    if renewals and log.components:
        message = (
            f"{renewals:,} of the renewals name no component, and so renewed nothing. For an overhaul that renews "
            "several components, give a row for each."
        )
        yield Notice("renewals_without_component", message, (name_them,))


def _of_amounts(log: MaintenanceLog, member: str, amounts: Array) -> Iterator[Notice]:
    """`amounts` are the failures' costs or downtimes."""
    if member not in log.orders.columns.members or not amounts.size:
        return
    if stated_none := not np.nan_to_num(amounts).any():
        yield Notice(
            f"no_failure_{member}s", f"No failure has a `{member}` other than 0, so it was treated as unknown."
        )
    if not stated_none and (lacking := int(np.isnan(amounts).sum())):
        mean = " `mttr` is the mean downtime of the other failures." if member == "downtime" else ""
        message = f"{lacking:,} of the {amounts.size:,} failures have no `{member}`, so its totals are too low.{mean}"
        yield Notice(f"{member}_incomplete", message)


def _of_differences(rates: FailureRates, bad_actors: Mask) -> Iterator[Notice]:
    ratio, p_value = rates.heterogeneity(~bad_actors)
    if ratio >= LEAST_HETEROGENEITY and p_value < HETEROGENEITY_LEVEL:
        yield Notice(
            "assets_differ",
            f"Apart from any bad actors, the assets' failures vary {ratio:.1f} times as much as chance explains. The "
            "assets may be of different kinds, or have different duties. An asset marked as a bad actor may then "
            "simply be of a kind that fails more often. Send one kind of asset at a time.",
        )
