"""Rows that belong to one job: the lines of a work order, its tasks, and its child orders.

Counted apart, they would make several failures of one, with lives of a few days between them. Those that name the same
component are given one date instead, so that the route merges them. Work on another component is an event of its own.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.reserves.codes import firsts_of, groups_of, normalised, numbers_of
from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.months import Days
from service.tables.exports.export import Export, Texts, mask_of
from service.tables.exports.statuses import is_mark
from service.tables.options import NO_COLUMN
from service.vocabulary import key

# A child order that is further than this from its parent is a job of its own, as under a blanket order for a year.
LONGEST_JOB = np.timedelta64(14, "D")
_DEEPEST = 8
# Maximo's total for a work order includes the costs of its tasks.
_WITH_TASKS = ("acttotalcost", "actualtotalcost")


@dataclass
class OrderRows:
    """The members of the request, for every row of the table."""

    asset: Texts
    date: Days
    type: Texts
    component: Texts
    cost: Array
    downtime: Array


def join_jobs(orders: Export, rows: OrderRows) -> None:
    if not orders.roles.keys() & {"number", "parent"}:
        return
    numbers, parents = (_numbers(orders, role) for role in ("number", "parent"))
    is_copy = ~firsts_of(groups_of([numbers, *vars(rows).values()]))
    is_copy &= mask_of(numbers.is_valid())
    head, task = _heads(numbers, parents), orders.column("task")
    is_task = np.zeros(orders.size, bool) if task is None else orders.cells(task).where(is_mark)
    is_near = is_task | ~(abs(rows.date - rows.date[head]) > LONGEST_JOB)
    follows = (head != np.arange(orders.size)) & orders.kept & is_near
    rows.asset, rows.type = (_filled_from(texts, head, follows) for texts in (rows.asset, rows.type))
    if not (follows := follows & _same(rows.asset, head) & _same(rows.type, head)).any():
        return
    _share_components(rows, head, follows)
    # A task's own date is often only that of its entry.
    takes_date = follows & (is_task | np.isnat(rows.date)) & ~np.isnat(rows.date[head])
    rows.date = np.where(takes_date, rows.date[head], rows.date)
    first = _firsts_by_component(rows.component, head, follows)
    merges = first != np.arange(orders.size)
    rows.date = np.where(np.isnat(rows.date[first]), rows.date, rows.date[first])
    # The asset stood still once, for the longest time that any of the event's rows states.
    longest = rows.downtime.copy()
    np.fmax.at(longest, first[merges], rows.downtime[merges])
    rows.downtime = np.where(merges, longest[first] * 0, longest)
    # An export with a line for each operation repeats the order's cost on every line.
    rows.cost = np.where(follows & is_copy, rows.cost * 0, rows.cost)
    _warn_of_repeats(orders, rows, head, follows & ~merges & _same(numbers, head))
    if [key(orders.name(column)) in _WITH_TASKS for column in orders.roles.get("cost", ())] == [True]:
        rows.cost = np.where(follows & is_task & ~is_task[head] & (rows.cost[head] > 0), 0, rows.cost)
    if not (joined := merges | takes_date).any():
        return
    apart = {f"{role}_column": NO_COLUMN for role in ("number", "parent") if role in orders.roles}
    orders.warn(
        "jobs_joined",
        f"Tasks, child orders or further lines of one job were given the date of that job, in {orders.where(joined)}. "
        "Each job counts as one event for each of its components. A line that repeats another adds no cost.",
        orders.when("they are separate jobs", **apart),
    )


def _numbers(orders: Export, role: str) -> Texts:
    """The numbers in the rows that are kept. Each of Maximo's sites numbers its own work orders.

    A cell with no digit, such as `TBD`, is no number, and does not join its rows.
    """
    numbers = normalised(orders.texts(orders.column(role)))
    numbers = pc.if_else(pc.and_(pa.array(orders.kept), pc.match_substring_regex(numbers, r"\d")), numbers, None)
    return pc.binary_join_element_wise(orders.texts(orders.column("site")).fill_null(""), numbers, "\t")


def _heads(numbers: Texts, parents: Texts) -> Indices:
    """For each row, the row that heads its job. Where a parent is not in the table, its first child stands in."""
    own = np.arange(len(numbers))
    head = own
    for found in (
        pc.index_in(numbers, numbers, skip_nulls=True),
        pc.index_in(parents, parents, skip_nulls=True),
        pc.index_in(parents, numbers, skip_nulls=True),
    ):
        head = np.where((places := numbers_of(found)) >= 0, places, head)
    for _ in range(_DEEPEST):
        head = head[head]
    return np.where(head[head] == head, head, own)  # Parents that form a circle are ignored.


def _firsts_by_component(components: Texts, head: Indices, follows: Mask) -> Indices:
    """For each row, the first row of its job that names the same component. The head comes before the others."""
    groups = groups_of([np.where(follows, head, np.arange(head.size)), pc.utf8_upper(components)])
    order = np.argsort(follows, kind="stable")
    return order[np.unique(groups[order], return_index=True)[1]][groups]


def _warn_of_repeats(orders: Export, rows: OrderRows, head: Indices, lines: Mask) -> None:
    """`lines` are an order's lines for further components. An export may repeat the order's totals on each."""
    for name, amounts in (("cost", rows.cost), ("downtime", rows.downtime)):
        if (repeats := lines & (amounts > 0) & (amounts == amounts[head])).any():
            orders.warn(
                "amounts_repeated",
                f"The {name} on an order's first line is repeated for another component, in {orders.where(repeats)}. "
                f"It was counted each time. If it is the whole order's {name}, the totals are too high.",
            )


def _filled_from(texts: Texts, head: Indices, follows: Mask) -> Texts:
    return pc.coalesce(texts, texts.take(np.where(follows, head, np.arange(head.size))))


def _same(texts: Texts, head: Indices) -> Mask:
    codes = groups_of([pc.utf8_upper(texts)])
    return codes == codes[head]


def _share_components(rows: OrderRows, head: Indices, follows: Mask) -> None:
    """A row that names no component takes the first that its job names, so that it is no further failure."""
    naming = np.flatnonzero(follows & mask_of(rows.component.is_valid()))
    heads, firsts = np.unique(head[naming], return_index=True)
    source = np.arange(head.size)
    source[heads] = naming[firsts]
    rows.component = _filled_from(pc.coalesce(rows.component, rows.component.take(source)), head, follows)
